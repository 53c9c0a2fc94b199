#include "check/state/storage.h"

#include <stdlib.h>
#include <string.h>

#include "check/ledger.h"
#include "check/state/blocks.h"
#include "check/state/loss.h"
#include "check/state/tensors.h"

VkResult shadow_create(struct device *device, struct memory *memory)
{
    struct checker *checker = device->checker;
    if (!checker)
        return VK_SUCCESS;
    struct shadow *shadow = calloc(1, sizeof(*shadow));
    bool is_stand_in = !memory->base.device;
    const struct loss *initial = memory_is_zeroed(memory) || memory_is_external(memory) ? NULL : &never_written;
    if (!shadow || (checker->follows_contents && !is_stand_in &&
                    !byte_map_init(&shadow->lost, (struct interval){0, memory_backing_B(memory)}, initial))) {
        free(shadow);
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    shadow->memory = memory;
    memory->shadow = shadow;
    pthread_mutex_lock(&checker->mutex);
    list_init(&shadow->link);
    if (memory->host_cache)
        list_append(&checker->cached, &shadow->link);
    pthread_mutex_unlock(&checker->mutex);
    return VK_SUCCESS;
}

static bool is_another(struct interval_node *node, void *own)
{
    return node != own;
}

bool storage_is_aliased(const struct storage *storage, struct interval bytes)
{
    if (storage->aperture)
        return storage->may_share_blocks;
    return storage->resource_count > 1 || blocks_are_shown(storage->shadow, bytes, storage->is_behind_blocks) ||
           interval_tree_find(&storage->shadow->bound, bytes, is_another, (void *)&storage->bound);
}

static bool has_own_storage(const struct binding *binding, uint32_t device_index)
{
    return !device_index || binding_is_in_blocks(binding) || binding->offsets_B[device_index] != binding->offsets_B[0];
}

static struct storage *new_storage(const struct call *call, const struct object *resource,
                                   const struct binding *binding, uint32_t device_index, uint64_t size_B)
{
    bool is_in_blocks = binding_is_in_blocks(binding);
    if (is_in_blocks && !binding->memory->shadow && shadow_create(call->device, binding->memory) != VK_SUCCESS)
        return NULL;
    struct storage *storage = malloc(sizeof(*storage));
    if (!storage)
        return NULL;
    struct interval bytes = {binding->offsets_B[device_index], binding->offsets_B[device_index] + size_B};
    *storage = (struct storage){
        .bound.bytes = bytes,
        .holder.bytes = bytes,
        .memory = object_ref(is_in_blocks ? resource : &binding->memory->base),
        .shadow = binding->memory->shadow,
        .resource = resource,
        .resource_count = 1,
        .bound_at = origin_here(call->device->checker, call->command),
        .is_linear = true,
        .aperture = is_in_blocks ? binding->aperture : NULL,
    };
    return storage;
}

/* A storage for each device, or where memory runs out none, and then the binding is undone. */
static bool new_storages(const struct call *call, const struct object *resource, struct binding *binding,
                         uint64_t size_B, struct storage *storages[MAX_GROUP_SIZE])
{
    bool has_all_storages = true;
    for (uint32_t i = 0; i < MAX_GROUP_SIZE; i++) {
        bool is_needed = i < call->device->group_size && has_own_storage(binding, i);
        storages[i] = is_needed ? new_storage(call, resource, binding, i, size_B) : NULL;
        has_all_storages &= storages[i] || !is_needed;
    }
    for (uint32_t i = 0; !has_all_storages && i < MAX_GROUP_SIZE; i++)
        free(storages[i]);
    if (!has_all_storages)
        binding->memory = NULL;
    return has_all_storages;
}

/* What an earlier resource lost here, the new one never had. It inherits what only another family could not have. */
static void forget_losses(struct storage *storage)
{
    struct byte_map *lost = &storage->shadow->lost;
    if (!lost->pages || !storage->is_linear || !storage->shadow->has_losses ||
        storage_is_aliased(storage, storage->bound.bytes))
        return;
    FOR_EACH_RUN (run, storage->bound.bytes) {
        const struct loss *loss = byte_map_get(lost, &run);
        if (loss && loss != &never_written)
            byte_map_set(lost, run, loss_is_untransferred(loss) ? NULL : &never_written);
    }
}

static struct storage *add_storage(struct storage *storage)
{
    if (storage->aperture)
        return storage;
    interval_tree_add(&storage->shadow->bound, &storage->bound);
    forget_losses(storage);
    return storage;
}

VkResult storage_bind_buffer(const struct call *call, struct buffer *buffer)
{
    struct checker *checker = call->device->checker;
    struct storage *storages[MAX_GROUP_SIZE];
    ledger_bind(call->device, &buffer->base);
    if (!checker)
        return VK_SUCCESS;
    if (!new_storages(call, &buffer->base, &buffer->binding, buffer->size_B, storages))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    assert(storages[0]);
    pthread_mutex_lock(&checker->mutex);
    for (uint32_t i = 0; i < MAX_GROUP_SIZE; i++) {
        buffer->binding.storages[i] = storages[i] ? add_storage(storages[i]) : storages[0];
        buffer->binding.storages[i]->is_exclusive = !buffer->is_concurrent;
        buffer->binding.storages[i]->may_share_blocks = buffer->flags & VK_BUFFER_CREATE_SPARSE_ALIASED_BIT;
    }
    if (buffer_has_address(buffer)) {
        uint64_t address = (uintptr_t)buffer->binding.data;
        storages[0]->addressable.bytes = (struct interval){address, address + buffer->size_B};
        interval_tree_add(&checker->addressable, &storages[0]->addressable);
    }
    pthread_mutex_unlock(&checker->mutex);
    return VK_SUCCESS;
}

VkResult storage_bind_tensor(const struct call *call, struct tensor *tensor)
{
    struct checker *checker = call->device->checker;
    struct storage *storages[MAX_GROUP_SIZE];
    ledger_bind(call->device, &tensor->base);
    if (!checker)
        return VK_SUCCESS;
    if (!new_storages(call, &tensor->base, &tensor->binding, tensor->layout.size_B, storages))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    pthread_mutex_lock(&checker->mutex);
    for (uint32_t i = 0; i < MAX_GROUP_SIZE; i++) {
        if (storages[i]) {
            storages[i]->is_linear = tensor->is_linear;
            storages[i]->is_exclusive = !tensor->is_concurrent;
        }
        tensor->binding.storages[i] = storages[i] ? add_storage(storages[i]) : storages[0];
    }
    pthread_mutex_unlock(&checker->mutex);
    return VK_SUCCESS;
}

/* The chapter's conditions under which two images read each other's contents, but for the flag that asks for it. */
bool storages_are_alike(const struct storage *a, const struct storage *b)
{
    const struct image_shape *s = &a->shape, *t = &b->shape;
    if (a->bound.bytes.start != b->bound.bytes.start || a->bound.bytes.end != b->bound.bytes.end ||
        s->type != t->type || s->level_count != t->level_count || s->layer_count != t->layer_count ||
        s->sample_count != t->sample_count || s->tiling != t->tiling || s->modifier != t->modifier)
        return false;
    VkExtent3D a_px = image_level_extent_px(s, a->first_plane, 0), b_px = image_level_extent_px(t, b->first_plane, 0);
    if (memcmp(&a_px, &b_px, sizeof(a_px)) != 0)
        return false;
    if (!s->is_disjoint && !t->is_disjoint)
        return s->format == t->format && a->flags == b->flags && a->usage == b->usage;
    /* A plane of a disjoint image, and an image that stands for it. */
    return (s->is_disjoint || s->format->plane_count == 1) && (t->is_disjoint || t->format->plane_count == 1) &&
           format_get(s->format->planes[a->first_plane].format)->block_B ==
               format_get(t->format->planes[b->first_plane].format)->block_B;
}

static bool is_twin(struct interval_node *node, void *storage)
{
    const struct storage *other = CONTAINER_OF(node, struct storage, bound);
    return (other->flags & VK_IMAGE_CREATE_ALIAS_BIT) && storages_are_alike(other, storage);
}

/* Returns the storage that the image is to use, which is another where it has a twin. */
static struct storage *add_image_storage(struct storage *storage)
{
    struct interval_node *node =
        storage->flags & VK_IMAGE_CREATE_ALIAS_BIT
            ? interval_tree_find(&storage->shadow->bound, storage->bound.bytes, is_twin, storage)
            : NULL;
    if (node) {
        struct storage *twin = CONTAINER_OF(node, struct storage, bound);
        twin->resource_count++;
        free(storage);
        return twin;
    }
    return add_storage(storage);
}

static void describe_image(struct storage *storage, const struct image *image, uint32_t plane)
{
    /* A modifier says what each byte means. */
    storage->is_linear = image->layout.shape.tiling != VK_IMAGE_TILING_OPTIMAL || storage->aperture;
    storage->is_exclusive = !image->is_concurrent;
    storage->may_share_blocks = image->flags & VK_IMAGE_CREATE_SPARSE_ALIASED_BIT;
    storage->shape = image->layout.shape;
    /* The images that are bound to a swapchain's memory alias consistently without the flag. */
    storage->flags = image->flags | (image->bindings[plane].memory->is_of_swapchain ? VK_IMAGE_CREATE_ALIAS_BIT : 0);
    storage->usage = image->usage | image->stencil_usage;
    storage->first_plane = plane;
}

VkResult storage_bind_image(const struct call *call, struct image *image)
{
    struct checker *checker = call->device->checker;
    const struct image_layout *layout = &image->layout;
    ledger_bind(call->device, &image->base);
    for (uint32_t plane = 0; checker && plane < layout->shape.format->plane_count; plane++) {
        struct binding *binding = &image->bindings[plane];
        if (plane && !layout->shape.is_disjoint)
            *binding = image->bindings[0];
        if (binding->storages[0] || !binding->memory)
            continue;
        const struct plane_layout *own = &layout->planes[plane];
        struct storage *storages[MAX_GROUP_SIZE];
        if (!new_storages(call, &image->base, binding,
                          layout->shape.is_disjoint ? own->offset_B + own->size_B : layout->size_B, storages))
            return VK_ERROR_OUT_OF_HOST_MEMORY;
        pthread_mutex_lock(&checker->mutex);
        for (uint32_t i = 0; i < MAX_GROUP_SIZE; i++) {
            if (storages[i])
                describe_image(storages[i], image, plane);
            binding->storages[i] = storages[i] ? add_image_storage(storages[i]) : binding->storages[0];
        }
        pthread_mutex_unlock(&checker->mutex);
    }
    return VK_SUCCESS;
}

const struct binding *bindings_of(const struct object *resource)
{
    return resource->type == VK_OBJECT_TYPE_BUFFER       ? &((const struct buffer *)resource)->binding
           : resource->type == VK_OBJECT_TYPE_IMAGE      ? ((const struct image *)resource)->bindings
           : resource->type == VK_OBJECT_TYPE_TENSOR_ARM ? &((const struct tensor *)resource)->binding
                                                         : NULL;
}

static uint32_t binding_count(const struct object *resource)
{
    bool is_disjoint =
        resource->type == VK_OBJECT_TYPE_IMAGE && ((const struct image *)resource)->layout.shape.is_disjoint;
    return is_disjoint ? MAX_PLANES : bindings_of(resource) != NULL;
}

uint32_t storages_of(const struct object *resource, struct storage *storages[MAX_PLANES])
{
    uint32_t count = 0;
    for (uint32_t plane = 0; plane < binding_count(resource); plane++)
        if ((storages[count] = binding_storage(&bindings_of(resource)[plane], resource)))
            count++;
    if (count && resource->type == VK_OBJECT_TYPE_TENSOR_ARM)
        storages[0] = tensors_storage_in_use(storages[0]);
    return count;
}

/* Those of all devices: each as often as it counts the resource. */
static uint32_t all_storages_of(const struct object *resource, struct storage *storages[MAX_PLANES * MAX_GROUP_SIZE])
{
    uint32_t count = 0;
    for (uint32_t plane = 0; plane < binding_count(resource); plane++) {
        const struct binding *binding = &bindings_of(resource)[plane];
        for (uint32_t i = 0; i < MAX_GROUP_SIZE; i++)
            if (binding->storages[i] && (!i || binding->storages[i] != binding->storages[0]))
                storages[count++] = binding->storages[i];
    }
    return count;
}

const struct binding *binding_with(const struct storage *storage, const struct object *resource)
{
    const struct binding *binding = bindings_of(resource);
    while (resource->type == VK_OBJECT_TYPE_IMAGE && binding_storage(binding, resource) != storage)
        binding++;
    return binding;
}

ptrdiff_t storage_shift_B(const struct storage *storage, const struct object *resource)
{
    return (ptrdiff_t)((uintptr_t)storage->shadow->memory->data + storage->bound.bytes.start -
                       (uintptr_t)binding_with(storage, resource)->data);
}

bool storage_serves_group(const struct storage *storage, const struct object *resource)
{
    return binding_with(storage, resource)->storages[0] == storage;
}

struct storage *storage_at(const struct object *resource, const uint8_t *data)
{
    struct storage *storages[MAX_PLANES];
    uint32_t count = storages_of(resource, storages);
    for (uint32_t i = 0; i < count; i++) {
        /* Planes that are bound apart may yet begin at one offset, and lie further on. */
        const struct storage *storage = storages[i];
        uint64_t first_B = count > 1 ? ((const struct image *)resource)
                                           ->layout.planes[binding_with(storage, resource) - bindings_of(resource)]
                                           .offset_B
                                     : 0;
        if (i + 1 == count || (uintptr_t)data - (uintptr_t)binding_with(storage, resource)->data - first_B <
                                  interval_size_B(storage->bound.bytes) - first_B)
            return storages[i];
    }
    return NULL;
}

void storage_unbind(struct checker *checker, struct object *object)
{
    if (object->type == VK_OBJECT_TYPE_DEVICE_MEMORY && ((struct memory *)object)->shadow)
        list_remove(&((struct memory *)object)->shadow->link);
    if (bindings_of(object) && binding_is_in_blocks(bindings_of(object)))
        blocks_forget(bindings_of(object)->aperture);
    struct storage *storages[MAX_PLANES * MAX_GROUP_SIZE];
    for (uint32_t i = 0, count = all_storages_of(object, storages); i < count; i++) {
        struct storage *storage = storages[i];
        if (--storage->resource_count)
            continue;
        storage->resource = object;
        if (storage->addressable.bytes.start)
            interval_tree_remove(&checker->addressable, &storage->addressable);
        if (!object_is_alive(storage->memory))
            continue;
        interval_tree_remove(&storage->shadow->bound, &storage->bound);
        if (storage->is_holder) {
            interval_tree_remove(&storage->shadow->holders, &storage->holder);
            tensors_inherit(checker, storage);
        }
    }
}

static void shadow_destroy(struct shadow *shadow)
{
    if (!shadow)
        return;
    byte_map_finish(&shadow->lost);
    free(shadow->showings);
    free(shadow);
}

void storage_release(struct object *object)
{
    if (object->type == VK_OBJECT_TYPE_DEVICE_MEMORY)
        shadow_destroy(((struct memory *)object)->shadow);
    else if (bindings_of(object) && bindings_of(object)->aperture)
        shadow_destroy(bindings_of(object)->aperture->stand_in.shadow);

    struct storage *storages[MAX_PLANES * MAX_GROUP_SIZE];
    for (uint32_t i = 0, count = all_storages_of(object, storages); i < count; i++) {
        struct storage *storage = storages[i];
        bool comes_again = false;
        for (uint32_t later = i + 1; later < count; later++)
            comes_again |= storages[later] == storage;
        if (comes_again || storage->resource_count || storage->resource != object)
            continue;
        byte_map_finish(&storage->claims);
        byte_map_finish(&storage->own_lost);
        free(storage->claimed_at);
        free(storage->levels);
        free(storage);
    }
}
