#include "check/state/lifetime.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

#include "check/ledger.h"
#include "check/state/mapping.h"
#include "check/state/storage.h"
#include "check/state/tile_memory.h"
#include "check/wording.h"
#include "device/messages.h"
#include "resource/descriptor_table.h"

/* The destroyed objects of each type and size that keep their names and their history. */
#define KEPT_COUNT 1024
#define SMALLEST_SIZE_B 128

/* It lies before its object. */
struct life {
    struct life *next;
    struct life_queue *queue; /* where it will wait to be used again */
    void *charge;             /* taken from the program's allocator, which thus still counts and may refuse it */
    const char *in_use_rule;
    uint32_t used_slot;
    uint64_t used_tick, died_tick;
    struct origin used_at, died_at;
    alignas(max_align_t) uint8_t object[];
};

static const struct life_type {
    VkObjectType type;
    const char *rule; /* against destroying one that is in use */
} life_types[LIFE_TYPE_COUNT] = {
    {VK_OBJECT_TYPE_BUFFER, "VUID-vkDestroyBuffer-buffer-00922"},
    {VK_OBJECT_TYPE_BUFFER_VIEW, "VUID-vkDestroyBufferView-bufferView-00936"},
    {VK_OBJECT_TYPE_IMAGE, "VUID-vkDestroyImage-image-01000"},
    {VK_OBJECT_TYPE_IMAGE_VIEW, "VUID-vkDestroyImageView-imageView-01026"},
    {VK_OBJECT_TYPE_TENSOR_ARM, "VUID-vkDestroyTensorARM-tensor-09730"},
    {VK_OBJECT_TYPE_TENSOR_VIEW_ARM, "VUID-vkDestroyTensorViewARM-tensorView-09750"},
    {VK_OBJECT_TYPE_DEVICE_MEMORY, "VUID-vkFreeMemory-memory-00677"},
    {VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR, "VUID-vkDestroyAccelerationStructureKHR-accelerationStructure-02442"},
    {VK_OBJECT_TYPE_MICROMAP_EXT, "VUID-vkDestroyMicromapEXT-micromap-07441"},
    {VK_OBJECT_TYPE_SWAPCHAIN_KHR},
    {VK_OBJECT_TYPE_SAMPLER, "VUID-vkDestroySampler-sampler-01082"},
};

static size_t type_index(VkObjectType type)
{
    size_t index = 0;
    while (index + 1 < LIFE_TYPE_COUNT && life_types[index].type != type)
        index++;
    return index;
}

static struct life *life_of(const void *object)
{
    return CONTAINER_OF(object, struct life, object);
}

static void queue_add(struct life_queue *queue, struct life *life)
{
    life->next = NULL;
    *(queue->count++ ? queue->end : &queue->first) = life;
    queue->end = &life->next;
}

static struct life *queue_take(struct life_queue *queue)
{
    struct life *life = queue->first;
    queue->first = life->next;
    queue->count--;
    return life;
}

/* Gives back what an object has of the host's memory and addresses. */
static void release(struct device *device, struct object *object)
{
    const struct binding *bindings = bindings_of(object);
    if (object->type == VK_OBJECT_TYPE_DEVICE_MEMORY)
        memory_release((struct memory *)object, device);
    for (uint32_t plane = 0; bindings && plane < (object->type == VK_OBJECT_TYPE_IMAGE ? MAX_PLANES : 1); plane++)
        if (!plane || bindings[plane].aperture != bindings[0].aperture)
            aperture_destroy(bindings[plane].aperture);
}

static void sweep(struct checker *checker)
{
    struct graveyard *graveyard = &checker->graveyard;
    uint64_t oldest_tick = list_is_empty(&graveyard->running)
                               ? UINT64_MAX
                               : CONTAINER_OF(graveyard->running.next, struct tracker, link)->tick;
    while (graveyard->dying.first && graveyard->dying.first->died_tick < oldest_tick) {
        struct life *life = queue_take(&graveyard->dying);
        struct object *object = (struct object *)life->object;
        storage_release(object);
        release(checker->device, object);
        queue_add(life->queue, life);
    }
}

void graveyard_init(struct graveyard *graveyard)
{
    *graveyard = (struct graveyard){0};
    list_init(&graveyard->running);
}

void graveyard_finish(struct checker *checker)
{
    sweep(checker);
    for (size_t type = 0; type < LIFE_TYPE_COUNT; type++) {
        for (size_t size = 0; size < LIFE_SIZE_COUNT; size++) {
            while (checker->graveyard.dead[type][size].first) {
                struct life *life = queue_take(&checker->graveyard.dead[type][size]);
                free(((struct object *)life->object)->name);
                free(life);
            }
        }
    }
}

/* The object is zeroed, but for its generation. */
static struct life *take_life(struct checker *checker, VkObjectType type, size_t size_B)
{
    uint32_t size_index = size_B <= SMALLEST_SIZE_B ? 0 : log2_floor((size_B - 1) / SMALLEST_SIZE_B) + 1;
    assert(size_index < LIFE_SIZE_COUNT);
    struct life_queue *queue = &checker->graveyard.dead[type_index(type)][size_index];
    pthread_mutex_lock(&checker->mutex);
    struct life *life = queue->count > KEPT_COUNT ? queue_take(queue) : NULL;
    uint32_t generation = life ? ((struct object *)life->object)->generation + 1 : 0;
    if (life)
        free(((struct object *)life->object)->name);
    else
        life = malloc(sizeof(*life) + ((size_t)SMALLEST_SIZE_B << size_index));
    if (life) {
        memset(life, 0, sizeof(*life) + size_B);
        life->queue = queue;
        life->in_use_rule = life_types[type_index(type)].rule;
        object_init((struct object *)life->object, type);
        ((struct object *)life->object)->generation = generation;
    }
    pthread_mutex_unlock(&checker->mutex);
    return life;
}

void *resource_create(struct device *device, const VkAllocationCallbacks *allocator, VkObjectType type, size_t size_B)
{
    if (!device->checker)
        return device_new_object(device, allocator, type, size_B);
    const VkAllocationCallbacks *callbacks = device_allocator(device, allocator);
    bool is_charged = callbacks->pfnAllocation != default_allocator.pfnAllocation;
    void *charge = is_charged ? host_alloc(callbacks, size_B, VK_SYSTEM_ALLOCATION_SCOPE_OBJECT) : NULL;
    struct life *life = charge || !is_charged ? take_life(device->checker, type, size_B) : NULL;
    if (!life) {
        host_free(callbacks, charge);
        return NULL;
    }
    life->charge = charge;
    ((struct object *)life->object)->device = device;
    ((struct object *)life->object)->has_own_allocator = allocator;
    return life->object;
}

void resource_set_in_use_rule(void *object, const char *id)
{
    life_of(object)->in_use_rule = id;
}

static void report_destroyed_in_use(struct checker *checker, const struct object *object, const struct origin *used_at)
{
    struct finding finding = {
        .severity = SEVERITY_ERROR, .at = life_of(object)->died_at, .objects = {object}, .cause = {"used", *used_at}};
    report_finding(checker->device, &finding, life_of(object)->in_use_rule,
                   "submitted work uses %s, and the program has not waited for that work", object_text(object).text);
}

void resource_destroy(const struct call *call, const VkAllocationCallbacks *allocator, void *handle)
{
    struct device *device = call->device;
    struct checker *checker = device->checker;
    struct object *object = handle;
    if (object)
        ledger_remove(object);
    if (object && !object->is_destroyed)
        descriptor_table_remove(device, object);
    if (object && !object->is_destroyed && bindings_of(object))
        aperture_retire(bindings_of(object)->aperture);
    if (!object || !checker) {
        if (object)
            release(device, object);
        device_free_object(device, allocator, object);
        return;
    }
    if (object->is_destroyed)
        return;
    struct life *life = life_of(object);
    struct origin here = origin_here(checker, call->command);
    object_drop_private_data(object, &device->allocator);
    host_free(device_allocator(device, allocator), life->charge);

    pthread_mutex_lock(&checker->mutex);
    life->died_at = here;
    life->died_tick = ++checker->tick;
    object->is_destroyed = true;
    if (!clock_has_seen(&device->host_knows, life->used_slot, life->used_tick))
        report_destroyed_in_use(checker, object, &life->used_at);
    storage_unbind(checker, object);
    queue_add(&checker->graveyard.dying, life);
    sweep(checker);
    pthread_mutex_unlock(&checker->mutex);
    messengers_deliver_waiting(device);
}

void lifetime_begin_command(struct tracker *tracker, enum engine engine)
{
    tracker->engine = engine;
    tracker->tick = ++tracker->checker->tick;
    list_append(&tracker->checker->graveyard.running, &tracker->link);
}

void lifetime_end_command(struct tracker *tracker)
{
    list_remove(&tracker->link);
    sweep(tracker->checker);
}

/* `resource` is NULL unless what is gone is its memory. */
static void report_use_after_free(struct tracker *tracker, struct object_ref gone, const struct object *resource)
{
    const struct life *life = life_of(gone.object);
    bool is_remembered = gone.object->generation == gone.generation;
    struct object forgotten = {.type = gone.object->type};
    const struct object *object = is_remembered ? gone.object : &forgotten;
    struct finding finding = {
        .severity = SEVERITY_ERROR,
        .at = tracker->at,
        .objects = {is_remembered ? object : NULL, resource},
        .cause = {is_remembered ? "freed" : NULL, life->died_at},
        .fix = "wait for the fence or semaphore of the last submission that uses it before destroying it",
    };
    if (!is_remembered || life->died_tick < tracker->submitted_tick)
        finding.fix = "keep it until its last use, or renew the commands, descriptors and addresses that lead to it";
    if (resource)
        report_finding(tracker->checker->device, &finding, "use-after-free", "%s is used, but %s of it has been freed",
                       object_text(resource).text, object_text(object).text);
    else
        report_finding(tracker->checker->device, &finding, "use-after-free", "%s is used after it was destroyed",
                       object_text(object).text);
    /* Work that was running or done when the object went has been reported then. */
    if (is_remembered && tracker->family != NO_FAMILY && life->died_tick > tracker->submitted_tick &&
        life->used_tick < tracker->submitted_tick) {
        report_destroyed_in_use(tracker->checker, object, &tracker->at);
        life_of(object)->used_tick = tracker->tick;
    }
}

static bool reach(struct tracker *tracker, struct object_ref ref, const struct object *resource)
{
    if (!object_is_alive(ref)) {
        report_use_after_free(tracker, ref, resource);
        return false;
    }
    struct life *life = life_of(ref.object);
    if (tracker->family != NO_FAMILY) {
        life->used_slot = tracker->slot;
        life->used_tick = tracker->tick;
        life->used_at = tracker->at;
    }
    return true;
}

bool lifetime_reach_memory(struct tracker *tracker, struct object_ref memory, const struct object *resource)
{
    if (!reach(tracker, memory, resource))
        return false;
    if (((const struct memory *)memory.object)->is_tile_memory && tracker->family != NO_FAMILY)
        tile_memory_access(tracker, memory, resource);
    return true;
}

const struct object *lifetime_reach(struct tracker *tracker, struct object_ref ref)
{
    if (!reach(tracker, ref, NULL))
        return NULL;
    if (ref.object->type == VK_OBJECT_TYPE_IMAGE_VIEW)
        return lifetime_reach(tracker, ((const struct image_view *)ref.object)->image_ref);
    if (ref.object->type == VK_OBJECT_TYPE_BUFFER_VIEW)
        return lifetime_reach(tracker, ((const struct buffer_view *)ref.object)->buffer_ref);
    if (ref.object->type == VK_OBJECT_TYPE_TENSOR_VIEW_ARM)
        return lifetime_reach(tracker, ((const struct tensor_view *)ref.object)->tensor_ref);

    struct storage *storages[MAX_PLANES];
    for (uint32_t i = 0, count = storages_of(ref.object, storages); i < count; i++)
        if (!storages[i]->aperture && !lifetime_reach_memory(tracker, storages[i]->memory, ref.object))
            return NULL;
    return ref.object;
}

const struct object *lifetime_find_dead_buffer(const struct checker *checker, uint64_t address)
{
    const struct life_queue *dead = checker->graveyard.dead[type_index(VK_OBJECT_TYPE_BUFFER)];
    const struct object *found = NULL;
    for (size_t i = 0; i <= LIFE_SIZE_COUNT; i++) {
        for (const struct life *life = i < LIFE_SIZE_COUNT ? dead[i].first : checker->graveyard.dying.first; life;
             life = life->next) {
            const struct buffer *buffer = (const struct buffer *)life->object;
            if (buffer->base.type == VK_OBJECT_TYPE_BUFFER && buffer_has_address(buffer) &&
                address - (uintptr_t)buffer->binding.data < buffer->size_B)
                found = &buffer->base;
        }
    }
    return found;
}
