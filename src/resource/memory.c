#include "resource/memory.h"

#include <inttypes.h>

#include "base/checked.h"
#include "base/pages.h"
#include "base/text.h"
#include "device/messages.h"

/* Like a real GPU's, the heaps are shared by all instances of a process. */
static atomic_uint_fast64_t heap_used_B[VK_MAX_MEMORY_HEAPS];

uint64_t heap_usage_B(uint32_t heap)
{
    return heap_used_B[heap];
}

/* Adds `amount` unless the sum would pass `limit`. */
static bool reserve(atomic_uint_fast64_t *used, uint64_t amount, uint64_t limit)
{
    uint64_t before = atomic_load(used);
    do {
        if (size_add(before, amount) > limit)
            return false;
    } while (!atomic_compare_exchange_weak(used, &before, before + amount));
    return true;
}

static VkResult charge_heap(struct device *device, uint32_t heap, uint64_t size_B)
{
    const struct memory_model *model = &device->description->memory;
    atomic_uint_fast64_t *used_B = &heap_used_B[heap];
    if (!reserve(&device->allocation_count, 1, model->max_allocation_count))
        return explain_failure(device->instance, VK_ERROR_TOO_MANY_OBJECTS,
                               "vkAllocateMemory: %u allocations exist, which is maxMemoryAllocationCount",
                               model->max_allocation_count);
    if (reserve(used_B, size_B, model->heaps[heap].size))
        return VK_SUCCESS;

    device->allocation_count--;
    return explain_failure(device->instance, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                           "vkAllocateMemory: no room for %s in heap %u, which holds %s and has %s in use",
                           size_text(size_B).text, heap, size_text(model->heaps[heap].size).text,
                           size_text(*used_B).text);
}

static bool is_non_coherent(const struct memory_type *type)
{
    return (type->flags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) && !(type->flags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
}

VkResult memory_init(struct memory *memory, struct device *device, uint32_t type_index, uint64_t size_B)
{
    const struct memory_model *model = &device->description->memory;
    if (type_index >= model->type_count)
        return explain_failure(device->instance, VK_ERROR_VALIDATION_FAILED,
                               "vkAllocateMemory: memoryTypeIndex is %u, but the device has %u memory types",
                               type_index, model->type_count);
    memory->type = &model->types[type_index];
    memory->size_B = size_B;
    VkResult result = charge_heap(device, memory->type->heap, size_B);
    if (result != VK_SUCCESS)
        return result;

    bool needs_cache = device->checks != CHECKS_OFF && is_non_coherent(memory->type);
    memory->data = pages_alloc(size_B);
    if (memory->data && needs_cache)
        memory->host_cache = host_cache_create(memory->data, size_B, model->non_coherent_atom_B);
    if (memory->host_cache) {
        pthread_mutex_lock(&device->cached_memory_mutex);
        list_append(&device->cached_memory, &memory->link);
        pthread_mutex_unlock(&device->cached_memory_mutex);
    }
    if (memory->data && (memory->host_cache || !needs_cache))
        return VK_SUCCESS;

    memory_finish(memory, device);
    return explain_failure(device->instance, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                           "vkAllocateMemory: the host has no room for %s", size_text(size_B).text);
}

void memory_finish(struct memory *memory, struct device *device)
{
    if (memory->host_cache) {
        pthread_mutex_lock(&device->cached_memory_mutex);
        list_remove(&memory->link);
        pthread_mutex_unlock(&device->cached_memory_mutex);
    }
    host_cache_destroy(memory->host_cache);
    pages_free(memory->data, memory->size_B);
    heap_used_B[memory->type->heap] -= memory->size_B;
    device->allocation_count--;
}

VkResult memory_bind(struct device *device, struct binding *binding, struct memory *memory, uint64_t offset_B,
                     uint64_t size_B)
{
    if (!memory)
        return explain_failure(device->instance, VK_ERROR_VALIDATION_FAILED, "cannot bind a resource to null memory");
    if (size_add(offset_B, size_B) > memory->size_B)
        return explain_failure(device->instance, VK_ERROR_VALIDATION_FAILED,
                               "cannot bind %" PRIu64 " bytes at offset %" PRIu64 " of a memory of %" PRIu64 " bytes",
                               size_B, offset_B, memory->size_B);
    *binding = (struct binding){memory, memory->data + offset_B};
    atomic_store_explicit(&memory->is_bound, true, memory_order_relaxed);
    return VK_SUCCESS;
}

void memory_allow_storage(struct device *device, const struct binding *binding, uint64_t size_B)
{
    struct memory *memory = binding->memory;
    if (!memory->host_cache)
        return;
    uint64_t offset_B = binding->data - memory->data;
    pthread_mutex_lock(&device->cached_memory_mutex);
    memory->storage_start_B = memory->storage_end_B ? MIN(memory->storage_start_B, offset_B) : offset_B;
    memory->storage_end_B = MAX(memory->storage_end_B, offset_B + size_B);
    pthread_mutex_unlock(&device->cached_memory_mutex);
}
