#include "check/stored_access.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "check/wording.h"
#include "resource/descriptor_table.h"

/* A run has one for each content and part that its shaders have read. */
struct decoded {
    struct stored_descriptor stored;
    enum stored_part part;
    const char *fault; /* NULL where it is valid */
    bool is_stray;     /* its address is in no buffer */
    struct object_ref sampler;
    union descriptor descriptor;
    struct buffer_view texels[]; /* one for STORED_TEXELS */
};

struct buffer_search {
    struct interval wanted;
    VkBufferUsageFlags2 usage;
    const struct buffer *best;
    uint64_t best_rank;
};

static bool rank_buffer(struct interval_node *node, void *context)
{
    struct buffer_search *search = context;
    const struct storage *storage = CONTAINER_OF(node, struct storage, addressable);
    const struct buffer *buffer = (const struct buffer *)storage->resource;
    uint64_t rank = (uint64_t)object_is_alive(storage->memory) << 63 |
                    (uint64_t)has_all(buffer->usage, search->usage) << 62 |
                    interval_size_B(interval_common(node->bytes, search->wanted));
    if (!search->best || rank > search->best_rank) {
        search->best = buffer;
        search->best_rank = rank;
    }
    return false;
}

static const struct buffer *find_buffer(const struct checker *checker, uint64_t address, uint64_t size_B,
                                        VkBufferUsageFlags2 usage)
{
    struct buffer_search search = {{address, size_add(address, size_B)}, usage};
    interval_tree_find(&checker->addressable, (struct interval){address, size_add(address, 1)}, rank_buffer, &search);
    return search.best;
}

const struct buffer *buffer_at_address(struct checker *checker, uint64_t address, uint64_t size_B,
                                       VkBufferUsageFlags2 usage)
{
    pthread_mutex_lock(&checker->mutex);
    const struct buffer *buffer = find_buffer(checker, address, size_B, usage);
    pthread_mutex_unlock(&checker->mutex);
    return buffer;
}

/* These four return NULL, or what is wrong with the descriptor. */

static const char *decode_range(const struct checker *checker, struct decoded *decoded)
{
    uint64_t address = decoded->stored.range.address, size_B = decoded->stored.range.size_B;
    const struct buffer *buffer = find_buffer(checker, address, size_B, decoded->stored.range.usage);
    union descriptor *out = &decoded->descriptor;
    decoded->is_stray = !buffer;
    if (!buffer)
        return "has an address that no buffer holds";
    if (decoded->part == STORED_BUFFER) {
        out->range.data = buffer->binding.data + (address - (uintptr_t)buffer->binding.data);
        out->range.size_B = size_B;
        out->range.buffer = buffer;
        out->range.generation = buffer->base.generation;
        return NULL;
    }
    object_init(&decoded->texels->base, VK_OBJECT_TYPE_BUFFER_VIEW);
    out->view.object = &decoded->texels->base;
    out->view.layout = ANY_LAYOUT;
    return stored_descriptor_view_texels(&decoded->stored, buffer, decoded->texels) ? NULL : "has no format";
}

static const char *decode_view(const struct device *device, struct decoded *decoded)
{
    struct object_ref view = descriptor_table_find(device, decoded->stored.image.view_id);
    if (!decoded->stored.image.view_id && device->features.nullDescriptor)
        return NULL;
    bool is_tensor = decoded->part == STORED_TENSOR;
    if (!view.object || view.object->type != (is_tensor ? VK_OBJECT_TYPE_TENSOR_VIEW_ARM : VK_OBJECT_TYPE_IMAGE_VIEW))
        return is_tensor ? "names no tensor view that the device has" : "names no image view that the device has";
    decoded->descriptor.view.object = view.object;
    decoded->descriptor.view.generation = view.generation;
    decoded->descriptor.view.layout = decoded->stored.image.layout;
    return NULL;
}

static const char *decode_sampler(const struct device *device, struct decoded *decoded)
{
    decoded->sampler = descriptor_table_find(device, decoded->stored.image.sampler_id);
    if (!decoded->sampler.object || decoded->sampler.object->type != VK_OBJECT_TYPE_SAMPLER)
        return "names no sampler that the device has";
    decoded->descriptor.view.sampler = (const struct sampler *)decoded->sampler.object;
    return NULL;
}

static const char *decode(const struct checker *checker, struct decoded *decoded)
{
    const struct stored_descriptor *stored = &decoded->stored;
    if (!stored_descriptor_is_sealed(stored))
        return "holds bytes that vkGetDescriptorEXT did not give";
    if (!stored->parts)
        return checker->device->features.nullDescriptor ? NULL
                                                        : "is all zero, but the nullDescriptor feature is not enabled";
    if (!(stored->parts & decoded->part))
        return "is of another type than its binding";
    if (decoded->part == STORED_STRUCTURE) {
        decoded->descriptor.structure_address = stored_structure_address(stored, checker->device);
        return decoded->descriptor.structure_address ? NULL : "names no acceleration structure that the device has";
    }
    return decoded->part & (STORED_IMAGE | STORED_TENSOR) ? decode_view(checker->device, decoded)
           : decoded->part == STORED_SAMPLER              ? decode_sampler(checker->device, decoded)
                                                          : decode_range(checker, decoded);
}

static int compare_decoded(const void *left, const void *right)
{
    return memcmp(left, right, offsetof(struct decoded, part) + sizeof(enum stored_part));
}

/* NULL where memory ran out. Needs the mutex. */
static const struct decoded *find_decoded(struct shader_run *run, const struct stored_descriptor *at,
                                          enum stored_part part)
{
    struct decoded key = {.part = part};
    memcpy(&key.stored, at, sizeof(*at));
    struct decoded **found = tfind(&key, &run->descriptors, compare_decoded);
    if (found)
        return *found;
    struct decoded *decoded = calloc(1, sizeof(key) + (part == STORED_TEXELS ? sizeof(struct buffer_view) : 0));
    if (!decoded || !tsearch(memcpy(decoded, &key, sizeof(key)), &run->descriptors, compare_decoded)) {
        free(decoded);
        run->lacked_memory = true;
        return NULL;
    }
    decoded->fault = decode(run->tracker->checker, decoded);
    return decoded;
}

/* The bound set in whose buffer a descriptor lies, or NULL. */
static const union descriptor *find_set(const struct watch *watch, const struct stored_descriptor *at)
{
    for (const union descriptor *set = watch->stored_sets; set < watch->stored_sets + MAX_SETS; set++)
        if ((uintptr_t)at >= (uintptr_t)set->range.data &&
            (uintptr_t)(at + 1) <= (uintptr_t)set->range.data + set->range.size_B)
            return set;
    return NULL;
}

/* `buffer` is NULL where the descriptor lies in none. Needs the mutex. */
static void report_invalid(struct shader_run *run, const struct buffer *buffer, const struct stored_descriptor *at,
                           const char *fault)
{
    if (run->has_invalid_descriptor)
        return;
    run->has_invalid_descriptor = true;
    struct finding finding = {
        .severity = SEVERITY_ERROR, .at = run->tracker->at, .objects = {buffer ? &buffer->base : NULL}};
    char place[256] = "a descriptor";
    if (buffer)
        snprintf(place, sizeof(place), "the descriptor at byte %td of %s", (const uint8_t *)at - buffer->binding.data,
                 NAMED(buffer));
    report_finding(run->tracker->checker->device, &finding, SCOPED_ID(run->tracker->at.command, "None-08116"),
                   "a shader used %s, which %s", place, fault);
}

/* Needs the mutex. A destroyed view or buffer is reported where the shader reaches it. */
static void report_fault(struct shader_run *run, const struct buffer *buffer, const struct stored_descriptor *at,
                         const struct decoded *decoded)
{
    const struct object *gone =
        decoded->is_stray ? lifetime_find_dead_buffer(run->tracker->checker, decoded->stored.range.address) : NULL;
    if (gone)
        lifetime_reach(run->tracker, object_ref(gone));
    else
        report_invalid(run, buffer, at, decoded->fault);
}

/* Returns whether the buffer's contents have had a finding, which then says why a descriptor is not valid. */
static bool read_bytes(struct shader_run *run, const union descriptor *set, const struct stored_descriptor *at)
{
    struct touch *touch = touch_resource(run, stored_set_use(set), TOUCH_READS | TOUCH_DESCRIPTORS);
    if (touch)
        touch_runs(touch, &(struct interval){(uintptr_t)at, (uintptr_t)(at + 1)}, 1);
    return !touch || touch_has_found_loss(touch);
}

static const union descriptor *read_stored(struct watch *watch, const struct stored_descriptor *at,
                                           enum stored_part part, bool is_use)
{
    struct shader_run *run = watch->run;
    const union descriptor *set = find_set(watch, at);
    bool is_explained = !is_use || (set && read_bytes(run, set, at));

    pthread_mutex_lock(&run->tracker->checker->mutex);
    const struct decoded *decoded = set ? find_decoded(run, at, part) : NULL;
    bool is_valid = decoded && !decoded->fault;
    if (!set && is_use)
        report_invalid(run, NULL, at, "lies beyond the end of its descriptor buffer");
    else if (decoded && decoded->fault && !is_explained)
        report_fault(run, set->range.buffer, at, decoded);
    else if (is_valid && decoded->sampler.object)
        is_valid = is_use ? lifetime_reach(run->tracker, decoded->sampler) != NULL : object_is_alive(decoded->sampler);
    pthread_mutex_unlock(&run->tracker->checker->mutex);
    return is_valid ? &decoded->descriptor : NULL;
}

const union descriptor *watch_stored(struct watch *watch, const struct stored_descriptor *at, enum stored_part part,
                                     bool is_use)
{
    uintptr_t key = (uintptr_t)at << 8 | part;
    struct watched_stored *entry = &watch->stored[((uintptr_t)at / sizeof(*at) + part) % ARRAY_LEN(watch->stored)];
    if (entry->key == key)
        return entry->descriptor;
    const union descriptor *descriptor = read_stored(watch, at, part, is_use);
    if (is_use)
        *entry = (struct watched_stored){key, descriptor};
    return descriptor;
}
