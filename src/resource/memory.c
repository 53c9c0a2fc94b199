#include "resource/memory.h"

#include <inttypes.h>

#include "base/checked.h"
#include "base/page_table.h"
#include "base/pages.h"
#include "base/text.h"
#include "device/messages.h"
#include "resource/aperture.h"
#include "resource/external_memory.h"
#include "resource/sharing.h"

/* Like a real GPU's, the heaps are shared by all instances of a process. */
static atomic_uint_fast64_t heap_used_B[MAX_GROUP_SIZE][VK_MAX_MEMORY_HEAPS];

static bool is_multi_instance(const struct device_description *description, uint32_t heap)
{
    return description->memory.heaps[heap].flags & VK_MEMORY_HEAP_MULTI_INSTANCE_BIT;
}

static atomic_uint_fast64_t *heap_counter(const struct physical_device *physical, uint32_t heap)
{
    return &heap_used_B[is_multi_instance(&physical->description, heap) ? physical->index : 0][heap];
}

uint64_t heap_usage_B(const struct physical_device *physical, uint32_t heap)
{
    return *heap_counter(physical, heap);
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

/* What is imported has its room elsewhere, and all allocations of tile memory lie over one another. */
static uint64_t charge_B(const struct memory *memory)
{
    return memory->import_type || memory->is_tile_memory ? 0 : memory->size_B;
}

static void refund(struct device *device, const struct memory *memory, uint32_t device_mask)
{
    FOR_EACH_BIT (bit, device_mask)
        *heap_counter(device->physical[log2_floor(bit)], memory->type->heap) -= charge_B(memory);
    device->allocation_count -= !memory->is_of_swapchain;
}

static VkResult charge_heap(struct device *device, const struct memory *memory)
{
    const struct memory_model *model = &device->description->memory;
    uint32_t heap = memory->type->heap;
    uint64_t heap_B = model->heaps[heap].size;
    if (!reserve(&device->allocation_count, !memory->is_of_swapchain, model->max_allocation_count))
        return explain_failure(device->instance, VK_ERROR_TOO_MANY_OBJECTS,
                               "vkAllocateMemory: %u allocations exist, which is maxMemoryAllocationCount",
                               model->max_allocation_count);
    FOR_EACH_BIT (bit, memory->device_mask) {
        atomic_uint_fast64_t *used_B = heap_counter(device->physical[log2_floor(bit)], heap);
        if (memory->size_B <= heap_B && reserve(used_B, charge_B(memory), heap_B))
            continue;
        refund(device, memory, memory->device_mask & (bit - 1));
        return explain_failure(device->instance, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                               "%s: no room for %s in heap %u, which holds %s and has %s in use",
                               allocating_command(memory), size_text(memory->size_B).text, heap, size_text(heap_B).text,
                               size_text(*used_B).text);
    }
    return VK_SUCCESS;
}

void memory_source_init(struct memory_source *source, const struct device *device)
{
    const struct memory_model *model = &device->description->memory;
    bool has_caches = false;
    for (uint32_t i = 0; device->checks != CHECKS_OFF && i < model->type_count; i++)
        has_caches |= memory_type_is_non_coherent(&model->types[i]);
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

static bool is_replayable(const struct memory *memory)
{
    return memory->flags & VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT;
}

static VkResult no_room(const struct memory *memory, struct device *device)
{
    return explain_failure(device->instance, VK_ERROR_OUT_OF_DEVICE_MEMORY, "%s: the host has no room for %s",
                           allocating_command(memory), size_text(memory->size_B).text);
}

static VkResult take_pages(struct memory *memory, struct device *device, uint64_t address)
{
    bool needs_mapping = is_replayable(memory) || memory_is_external(memory) ||
                         device->features.bufferDeviceAddressEXT || device->group_size > 1;
    memory->pages_B = MAX(memory_backing_B(memory), needs_mapping ? PAGES_SMALLEST_MAPPING_B : 1);
    memory->data = is_replayable(memory) ? apertures_take_replayable_pages(&device->apertures, address, memory->pages_B)
                                         : pages_alloc(memory->pages_B);
    if (!memory->data && address && is_replayable(memory))
        return explain_failure(device->instance, VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS,
                               "vkAllocateMemory: the address %#" PRIx64 " is in use, or is not one that Tuff gave",
                               address);
    return memory->data ? VK_SUCCESS : no_room(memory, device);
}

/* Sets up what tells the host's writes from garbage. */
static bool prepare_for_checks(struct memory *memory, struct device *device)
{
    struct memory_source *source = &device->memory_source;
    if (device->checks == CHECKS_OFF || !memory_is_host_visible(memory))
        return true;
    if (memory_type_is_non_coherent(memory->type)) {
        memory->host_cache = host_cache_create(memory->data, memory_backing_B(memory),
                                               memory_is_zeroed(memory) ? NULL : &source->garbage, source->page_table);
        return memory->host_cache;
    }
    if (device->checks == CHECKS_ALL && !memory_is_zeroed(memory)) {
        garbage_cover(&source->garbage, memory->data, memory_backing_B(memory));
        memory->is_in_use = true;
    }
    return true;
}

static VkResult find_storage(struct memory *memory, struct device *device, const struct memory_request *request)
{
    if (memory->import_type & ~FD_HANDLE_TYPES)
        return external_memory_borrow(memory, device, request);
    VkResult result = take_pages(memory, device, request->address);
    if (result != VK_SUCCESS)
        return result;
    if (memory_is_external(memory))
        return (memory->import_type ? external_memory_import : external_memory_create)(memory, device, request);
    if (!prepare_for_checks(memory, device))
        return no_room(memory, device);
    /* Its buffers will have apertures. Moving them later could lose what the host is writing to their neighbours. */
    bool has_early_addresses =
        device->features.bufferDeviceAddressCaptureReplayEXT || (device->group_size > 1 && is_replayable(memory));
    if (has_early_addresses && memory_is_host_visible(memory))
        return memory_share(device, memory, (struct interval){0, memory->pages_B});
    return VK_SUCCESS;
}

VkResult memory_init(struct memory *memory, struct device *device, const struct memory_request *request)
{
    const struct memory_model *model = &device->description->memory;
    if (request->type_index >= model->type_count)
        return explain_failure(device->instance, VK_ERROR_VALIDATION_FAILED,
                               "vkAllocateMemory: memoryTypeIndex is %u, but the device has %u memory types",
                               request->type_index, model->type_count);
    memory->type = &model->types[request->type_index];
    memory->size_B = request->size_B;
    memory->is_tile_memory = memory_type_is_tile_memory(model, memory->type);
    memory->device_mask &= device_full_mask(device);
    if (!memory->device_mask)
        memory->device_mask = is_multi_instance(device->description, memory->type->heap) ? device_full_mask(device) : 1;
    if (!is_power_of_two(memory->device_mask))
        memory->instance_B = size_align(MAX(memory->size_B, 1), SPARSE_BLOCK_B);
    VkResult result = charge_heap(device, memory);
    if (result == VK_SUCCESS && (result = find_storage(memory, device, request)) != VK_SUCCESS)
        memory_leave_heap(memory, device);
    return result;
}

void memory_leave_heap(struct memory *memory, struct device *device)
{
    refund(device, memory, memory->device_mask);
}

void memory_release(struct memory *memory, struct device *device)
{
    struct memory_source *source = &device->memory_source;
    host_cache_destroy(memory->host_cache);
    memory->host_cache = NULL;
    memory_leave_file(memory);
    if (!memory->data || !memory->pages_B)
        return;
    if (device->checks == CHECKS_OFF || !(memory->flags & VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT) ||
        is_replayable(memory)) {
        pages_free(memory->data, memory->pages_B);
        return;
    }
    uint32_t slot = source->next_retired++ % ARRAY_LEN(source->retired);
    pages_free(source->retired[slot].pages, source->retired[slot].size_B);
    source->retired[slot].pages = memory->data;
    source->retired[slot].size_B = memory->pages_B;
    pages_retire(memory->data, memory->pages_B);
}
