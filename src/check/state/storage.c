#include "check/state/storage.h"

#include <stdlib.h>
#include <string.h>

#include "check/state/loss.h"
#include "check/wording.h"

VkResult shadow_create(struct device *device, struct memory *memory)
{
    struct checker *checker = device->checker;
    if (!checker)
        return VK_SUCCESS;
    struct shadow *shadow = calloc(1, sizeof(*shadow));
    const struct loss *initial = memory_is_zeroed(memory) ? NULL : &never_written;
    if (!shadow || (checker->follows_contents &&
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
    return storage->resource_count > 1 ||
           interval_tree_find(&storage->shadow->bound, bytes, is_another, (void *)&storage->bound);
}

static struct storage *new_storage(const struct call *call, const struct object *resource,
                                   const struct binding *binding, uint64_t size_B)
{
    struct storage *storage = malloc(sizeof(*storage));
    if (!storage)
        return NULL;
    struct shadow *shadow = binding->memory->shadow;
    *storage = (struct storage){
        .bound.bytes = shadow_bytes(shadow, binding->data, size_B),
        .holder.bytes = shadow_bytes(shadow, binding->data, size_B),
        .memory = object_ref(binding->memory),
        .shadow = shadow,
        .resource = resource,
        .resource_count = 1,
        .bound_at = origin_here(call->device->checker, call->command),
        .is_linear = true,
    };
    return storage;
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

VkResult storage_bind_buffer(const struct call *call, struct buffer *buffer)
{
    struct checker *checker = call->device->checker;
    if (!checker)
        return VK_SUCCESS;
    struct storage *storage = buffer->binding.storage =
        new_storage(call, &buffer->base, &buffer->binding, buffer->size_B);
    if (!storage) {
        buffer->binding = (struct binding){0};
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    storage->is_exclusive = !buffer->is_concurrent;
    pthread_mutex_lock(&checker->mutex);
    interval_tree_add(&storage->shadow->bound, &storage->bound);
    forget_losses(storage);
    if (buffer_has_address(buffer)) {
        uint64_t address = (uintptr_t)buffer->binding.data;
        storage->addressable.bytes = (struct interval){address, address + buffer->size_B};
        interval_tree_add(&checker->addressable, &storage->addressable);
    }
    pthread_mutex_unlock(&checker->mutex);
    return VK_SUCCESS;
}

/* The chapter's conditions under which two images read each other's contents. */
static bool is_twin(struct interval_node *node, void *context)
{
    const struct storage *a = CONTAINER_OF(node, struct storage, bound), *b = context;
    const struct image_shape *s = &a->shape, *t = &b->shape;
    if (!(a->flags & VK_IMAGE_CREATE_ALIAS_BIT) || a->bound.bytes.start != b->bound.bytes.start ||
        a->bound.bytes.end != b->bound.bytes.end || s->type != t->type || s->level_count != t->level_count ||
        s->layer_count != t->layer_count || s->sample_count != t->sample_count || s->is_linear != t->is_linear)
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
    interval_tree_add(&storage->shadow->bound, &storage->bound);
    forget_losses(storage);
    return storage;
}

VkResult storage_bind_image(const struct call *call, struct image *image)
{
    struct checker *checker = call->device->checker;
    const struct image_layout *layout = &image->layout;
    for (uint32_t plane = 0; checker && plane < layout->shape.format->plane_count; plane++) {
        struct binding *binding = &image->bindings[plane];
        if (plane && !layout->shape.is_disjoint)
            *binding = image->bindings[0];
        if (binding->storage || !binding->memory)
            continue;
        struct storage *storage = new_storage(
            call, &image->base, binding, layout->shape.is_disjoint ? layout->planes[plane].size_B : layout->size_B);
        if (!storage) {
            memset(binding, 0, (MAX_PLANES - plane) * sizeof(*binding));
            return VK_ERROR_OUT_OF_HOST_MEMORY;
        }
        storage->is_linear = layout->shape.is_linear;
        storage->is_exclusive = !image->is_concurrent;
        storage->shape = layout->shape;
        /* The images that are bound to a swapchain's memory alias consistently without the flag. */
        storage->flags = image->flags | (binding->memory->is_of_swapchain ? VK_IMAGE_CREATE_ALIAS_BIT : 0);
        storage->usage = image->usage | image->stencil_usage;
        storage->first_plane = plane;
        pthread_mutex_lock(&checker->mutex);
        binding->storage = add_image_storage(storage);
        pthread_mutex_unlock(&checker->mutex);
    }
    return VK_SUCCESS;
}

uint32_t storages_of(const struct object *resource, struct storage *storages[MAX_PLANES])
{
    if (resource->type == VK_OBJECT_TYPE_BUFFER)
        return (storages[0] = ((const struct buffer *)resource)->binding.storage) != NULL;
    const struct image *image = (const struct image *)resource;
    uint32_t count = 0;
    for (uint32_t plane = 0; resource->type == VK_OBJECT_TYPE_IMAGE && plane < MAX_PLANES; plane++)
        if (image->bindings[plane].storage && (!plane || image->layout.shape.is_disjoint))
            storages[count++] = image->bindings[plane].storage;
    return count;
}

struct storage *storage_at(const struct object *resource, const uint8_t *data)
{
    struct storage *storages[MAX_PLANES];
    uint32_t count = storages_of(resource, storages);
    for (uint32_t i = 0; i < count; i++) {
        uint64_t at_B = (uintptr_t)data - (uintptr_t)storages[i]->shadow->memory->data;
        if (i + 1 == count || (at_B >= storages[i]->bound.bytes.start && at_B < storages[i]->bound.bytes.end))
            return storages[i];
    }
    return NULL;
}

void storage_unbind(struct checker *checker, struct object *object)
{
    if (object->type == VK_OBJECT_TYPE_DEVICE_MEMORY && ((struct memory *)object)->shadow)
        list_remove(&((struct memory *)object)->shadow->link);
    struct storage *storages[MAX_PLANES];
    for (uint32_t i = 0, count = storages_of(object, storages); i < count; i++) {
        struct storage *storage = storages[i];
        if (--storage->resource_count)
            continue;
        storage->resource = object;
        if (storage->addressable.bytes.start)
            interval_tree_remove(&checker->addressable, &storage->addressable);
        if (!object_is_alive(storage->memory))
            continue;
        interval_tree_remove(&storage->shadow->bound, &storage->bound);
        if (storage->is_holder)
            interval_tree_remove(&storage->shadow->holders, &storage->holder);
    }
}

void storage_release(struct object *object)
{
    struct shadow *shadow = object->type == VK_OBJECT_TYPE_DEVICE_MEMORY ? ((struct memory *)object)->shadow : NULL;
    if (shadow)
        byte_map_finish(&shadow->lost);
    free(shadow);

    struct storage *storages[MAX_PLANES];
    for (uint32_t i = 0, count = storages_of(object, storages); i < count; i++) {
        struct storage *storage = storages[i];
        bool is_repeat = (i > 0 && storage == storages[0]) || (i > 1 && storage == storages[1]);
        if (is_repeat || storage->resource_count || storage->resource != object)
            continue;
        byte_map_finish(&storage->claims);
        byte_map_finish(&storage->own_lost);
        free(storage->claimed_at);
        free(storage->levels);
        free(storage);
    }
}

static VkImageAspectFlags plane_aspect(const struct format *format, uint32_t plane)
{
    if (format_is_multi_planar(format))
        return VK_IMAGE_ASPECT_PLANE_0_BIT << plane;
    return plane ? VK_IMAGE_ASPECT_STENCIL_BIT : format->aspects & -format->aspects;
}

static bool describe_levels(struct storage *storage, const struct image *image, bool has_maintenance9)
{
    const struct image_shape *shape = &image->layout.shape;
    uint32_t first_plane = 0, plane_count = shape->is_disjoint ? 1 : shape->format->plane_count;
    while (image->bindings[first_plane].storage != storage)
        first_plane++;
    bool is_by_slice = shape->type != VK_IMAGE_TYPE_3D ||
                       (has_maintenance9 && (image->flags & VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT));
    size_t level_count = (size_t)plane_count * shape->level_count;
    size_t most_in_level = is_by_slice ? (size_t)shape->layer_count * shape->extent_px.depth : 1;
    storage->levels = calloc(level_count, sizeof(struct storage_level) + most_in_level * sizeof(struct subresource));
    if (!storage->levels)
        return false;

    struct subresource *next = (struct subresource *)(storage->levels + level_count);
    for (; storage->level_count < level_count; storage->level_count++) {
        struct storage_level *level = &storage->levels[storage->level_count];
        level->aspect = plane_aspect(shape->format, first_plane + storage->level_count / shape->level_count);
        level->level = storage->level_count % shape->level_count;
        level->surface = image_surface(image, level->aspect, level->level);
        level->slices_each = is_by_slice ? 1 : level->surface.layout.slice_count;
        level->count = level->surface.layout.slice_count / level->slices_each;
        level->subresources = next;
        for (uint32_t i = 0; i < level->count; i++)
            *next++ = (struct subresource){.layout = image->initial_layout,
                                           .owner = NO_FAMILY,
                                           .released_to = NO_FAMILY,
                                           .changed_through = image};
    }
    return true;
}

bool storage_prepare(struct checker *checker, struct storage *storage, const struct object *resource)
{
    if (storage->lost || !checker->follows_contents)
        return storage->lost;
    if (resource->type == VK_OBJECT_TYPE_IMAGE && !storage->levels &&
        !describe_levels(storage, (const struct image *)resource, checker->device->features.maintenance9))
        return false;
    if (storage->is_linear)
        storage->lost = &storage->shadow->lost;
    else if (byte_map_init(&storage->own_lost, storage->bound.bytes, &never_written))
        storage->lost = &storage->own_lost;
    return storage->lost;
}

struct part part_at(struct storage *storage, uint64_t at_B)
{
    const uint8_t *data = storage->shadow->memory->data + at_B;
    const struct storage_level *level = storage->levels;
    while (level + 1 < storage->levels + storage->level_count && level[1].surface.data <= data)
        level++;
    uint64_t index = level->count == 1 ? 0 : (data - level->surface.data) / level->surface.layout.slice_pitch_B;
    return (struct part){storage, level, (uint32_t)MIN(index, level->count - 1)};
}

struct interval part_bytes(struct part part)
{
    uint64_t size_B = part.level->surface.layout.slice_pitch_B * part.level->slices_each;
    return shadow_bytes(part.storage->shadow, part.level->surface.data + part.index * size_B, size_B);
}

struct box part_box(struct part part)
{
    const struct surface_layout *layout = &part.level->surface.layout;
    return (struct box){
        0, 0, part.index * part.level->slices_each, layout->width_el, layout->height_el, part.level->slices_each};
}

struct part part_after(struct part part)
{
    if (++part.index < part.level->count)
        return part;
    bool is_last = part.level + 1 == part.storage->levels + part.storage->level_count;
    return (struct part){part.storage, is_last ? NULL : part.level + 1};
}

struct part_text part_text(const struct object *image, struct part part)
{
    const struct storage_level *level = part.level;
    char aspect[16] = "", layer[32] = "";
    if (level->aspect & PLANE_ASPECTS)
        snprintf(aspect, sizeof(aspect), "plane %u, ", log2_floor(level->aspect / VK_IMAGE_ASPECT_PLANE_0_BIT));
    else if (level->aspect != VK_IMAGE_ASPECT_COLOR_BIT)
        snprintf(aspect, sizeof(aspect), "%s, ", level->aspect == VK_IMAGE_ASPECT_DEPTH_BIT ? "depth" : "stencil");
    bool is_3d = part.storage->shape.type == VK_IMAGE_TYPE_3D;
    if (!is_3d || level->count > 1)
        snprintf(layer, sizeof(layer), ", %s %u", is_3d ? "slice" : "layer", part.index);
    struct part_text out;
    snprintf(out.text, sizeof(out.text), "%s (%slevel %u%s)", object_text(image).text, aspect, level->level, layer);
    return out;
}
