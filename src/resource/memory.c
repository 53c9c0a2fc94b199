#include "resource/memory.h"

#include <inttypes.h>

#include "base/checked.h"
#include "base/page_table.h"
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

static const char *allocating_command(const struct memory *memory)
{
    return memory->is_of_swapchain ? "vkCreateSwapchainKHR" : "vkAllocateMemory";
}

static VkResult charge_heap(struct device *device, const struct memory *memory)
{
    const struct memory_model *model = &device->description->memory;
    uint32_t heap = memory->type->heap;
    uint64_t size_B = memory->size_B, count = !memory->is_of_swapchain;
    atomic_uint_fast64_t *used_B = &heap_used_B[heap];
    if (!reserve(&device->allocation_count, count, model->max_allocation_count))
        return explain_failure(device->instance, VK_ERROR_TOO_MANY_OBJECTS,
                               "vkAllocateMemory: %u allocations exist, which is maxMemoryAllocationCount",
                               model->max_allocation_count);
    if (reserve(used_B, size_B, model->heaps[heap].size))
        return VK_SUCCESS;

    device->allocation_count -= count;
    return explain_failure(device->instance, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                           "%s: no room for %s in heap %u, which holds %s and has %s in use",
                           allocating_command(memory), size_text(size_B).text, heap,
                           size_text(model->heaps[heap].size).text, size_text(*used_B).text);
}

static bool is_non_coherent(const struct memory_type *type)
{
    return (type->flags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) && !(type->flags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
}

void memory_source_init(struct memory_source *source, const struct device *device)
{
    const struct memory_model *model = &device->description->memory;
    bool has_caches = false;
    for (uint32_t i = 0; device->checks != CHECKS_OFF && i < model->type_count; i++)
        has_caches |= is_non_coherent(&model->types[i]);
    *source = (struct memory_source){.page_table = has_caches ? page_table_open() : -1};
    garbage_file_init(&source->garbage);
}

void memory_source_finish(struct memory_source *source)
{
    for (size_t i = 0; i < ARRAY_LEN(source->retired); i++)
        pages_free(source->retired[i].pages, source->retired[i].size_B);
    page_table_close(source->page_table);
    garbage_file_finish(&source->garbage);
}

static bool take_pages(struct memory *memory, struct device *device)
{
    struct memory_source *source = &device->memory_source;
    memory->data = pages_alloc(memory_backing_B(memory));
    if (!memory->data || device->checks == CHECKS_OFF)
        return memory->data;
    if (is_non_coherent(memory->type)) {
        memory->host_cache = host_cache_create(memory->data, memory_backing_B(memory),
                                               memory_is_zeroed(memory) ? NULL : &source->garbage, source->page_table);
        return memory->host_cache;
    }
    if (device->checks == CHECKS_ALL && memory_is_host_visible(memory) && !memory_is_zeroed(memory))
        garbage_cover(&source->garbage, memory->data, memory_backing_B(memory));
    return true;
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
    VkResult result = charge_heap(device, memory);
    if (result != VK_SUCCESS)
        return result;

    if (take_pages(memory, device))
        return VK_SUCCESS;
    memory_leave_heap(memory, device);
    return explain_failure(device->instance, VK_ERROR_OUT_OF_DEVICE_MEMORY, "%s: the host has no room for %s",
                           allocating_command(memory), size_text(size_B).text);
}

void memory_leave_heap(struct memory *memory, struct device *device)
{
    heap_used_B[memory->type->heap] -= memory->size_B;
    device->allocation_count -= !memory->is_of_swapchain;
}

void memory_release(struct memory *memory, struct device *device)
{
    struct memory_source *source = &device->memory_source;
    host_cache_destroy(memory->host_cache);
    memory->host_cache = NULL;
    if (!memory->data || device->checks == CHECKS_OFF || !(memory->flags & VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT)) {
        pages_free(memory->data, memory_backing_B(memory));
        return;
    }
    uint32_t slot = source->next_retired++ % ARRAY_LEN(source->retired);
    pages_free(source->retired[slot].pages, source->retired[slot].size_B);
    source->retired[slot].pages = memory->data;
    source->retired[slot].size_B = memory_backing_B(memory);
    pages_retire(memory->data, memory_backing_B(memory));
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
