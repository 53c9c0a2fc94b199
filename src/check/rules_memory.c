#include "base/chain.h"
#include "base/text.h"
#include "check/range.h"
#include "check/rules.h"
#include "check/rules_protected.h"
#include "check/rules_tensor.h"
#include "check/wording.h"
#include "resource/buffer.h"
#include "resource/image.h"

#define DEDICATED_ID(rest) "VUID-VkMemoryDedicatedAllocateInfo-" rest
#define NV_ID(rest) "VUID-VkDedicatedAllocationMemoryAllocateInfoNV-" rest
#define RANGE_ID(rest) "VUID-VkMappedMemoryRange-" rest
#define MAP_ID(original, extensible) \
    (form == FORM_ORIGINAL ? "VUID-vkMapMemory-" original : "VUID-VkMemoryMapInfo-" extensible)

static void check_dedicated(const struct call *call, const VkMemoryDedicatedAllocateInfo *info, uint64_t size_B)
{
    const struct device_description *description = call->device->description;
    const struct image *image = image_from_handle(info->image);
    const struct buffer *buffer = buffer_from_handle(info->buffer);
    RULE(!image || !buffer, DEDICATED_ID("image-01432"), "the memory is dedicated to both an image and a buffer");
    if (image) {
        uint64_t needed_B = image_memory_requirements(image, description, 0).size;
        RULE(!(image->flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT), DEDICATED_ID("image-01434"),
             "%s is sparse, so no memory can be dedicated to it", NAMED(image));
        if (RULE(!(image->flags & VK_IMAGE_CREATE_DISJOINT_BIT), DEDICATED_ID("image-01797"),
                 "%s is disjoint, so no memory can be dedicated to it", NAMED(image)))
            RULE(size_B >= needed_B, DEDICATED_ID("image-02964"),
                 "allocationSize is %" PRIu64 ", but %s needs %" PRIu64, size_B, NAMED(image), needed_B);
    }
    if (buffer) {
        uint64_t needed_B = buffer_memory_requirements(buffer, description).size;
        RULE(!(buffer->flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT), DEDICATED_ID("buffer-01436"),
             "%s is sparse, so no memory can be dedicated to it", NAMED(buffer));
        RULE(size_B >= needed_B, DEDICATED_ID("buffer-02965"), "allocationSize is %" PRIu64 ", but %s needs %" PRIu64,
             size_B, NAMED(buffer), needed_B);
    }
}

static void check_nv_dedicated(const struct call *call, const VkDedicatedAllocationMemoryAllocateInfoNV *info,
                               uint64_t size_B)
{
    const struct image *image = image_from_handle(info->image);
    const struct buffer *buffer = buffer_from_handle(info->buffer);
    if ((!image && !buffer) ||
        !RULE(!image || !buffer, NV_ID("image-00649"), "the memory is dedicated to both an image and a buffer"))
        return;
    const struct object *resource = image ? &image->base : &buffer->base;
    uint64_t needed_B = image ? image_memory_requirements(image, call->device->description, 0).size
                              : buffer_memory_requirements(buffer, call->device->description).size;
    RULE((image ? image->wishes : buffer->wishes).likeness, image ? NV_ID("image-00650") : NV_ID("buffer-00651"),
         "%s was not created with dedicatedAllocation", object_text(resource).text);
    RULE(size_B == needed_B, image ? NV_ID("image-00652") : NV_ID("buffer-00653"),
         "allocationSize is %" PRIu64 ", but %s needs exactly %" PRIu64, size_B, object_text(resource).text, needed_B);
}

static void check_allocate_flags(const struct call *call, const VkMemoryAllocateInfo *info)
{
    const VkMemoryAllocateFlagsInfo *given = FIND_IN_CHAIN(info, MEMORY_ALLOCATE_FLAGS_INFO);
    const VkMemoryOpaqueCaptureAddressAllocateInfo *replay =
        FIND_IN_CHAIN(info, MEMORY_OPAQUE_CAPTURE_ADDRESS_ALLOCATE_INFO);
    VkMemoryAllocateFlags flags = given ? given->flags : 0;
    if (flags & VK_MEMORY_ALLOCATE_DEVICE_MASK_BIT)
        check_device_mask(call, given->deviceMask, "VUID-VkMemoryAllocateFlagsInfo-deviceMask-00675",
                          "VUID-VkMemoryAllocateFlagsInfo-deviceMask-00676");
    bool replays = flags & VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT;
    RULE(!(flags & VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT) || call->device->features.bufferDeviceAddress,
         "VUID-VkMemoryAllocateInfo-flags-03331",
         "flags has VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT, but the bufferDeviceAddress feature is not enabled");
    RULE(!replays || call->device->features.bufferDeviceAddressCaptureReplay, "VUID-VkMemoryAllocateInfo-flags-03330",
         "flags has VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT, but its feature is not enabled");
    RULE(!replay || !replay->opaqueCaptureAddress || replays, "VUID-VkMemoryAllocateInfo-opaqueCaptureAddress-03329",
         "opaqueCaptureAddress is set, but flags lacks VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT");
}

void check_memory_allocate_info(const struct call *call, const VkMemoryAllocateInfo *info)
{
    const struct memory_model *model = &call->device->description->memory;
    check_external_allocation(call, info);
    RULE(call->device->allocation_count < model->max_allocation_count,
         "VUID-vkAllocateMemory-maxMemoryAllocationCount-04101",
         "%u allocations exist, which is maxMemoryAllocationCount; let resources share allocations",
         model->max_allocation_count);
    if (RULE(info->memoryTypeIndex < model->type_count, "VUID-vkAllocateMemory-pAllocateInfo-01714",
             "memoryTypeIndex is %u, but the device has %u memory types", info->memoryTypeIndex, model->type_count)) {
        uint32_t heap = model->types[info->memoryTypeIndex].heap;
        RULE(!memory_type_is_tile_memory(model, &model->types[info->memoryTypeIndex]) ||
                 call->device->features.tileMemoryHeap,
             "VUID-vkAllocateMemory-tileMemoryHeap-10976",
             "memory type %u is tile memory, but the tileMemoryHeap feature is not enabled", info->memoryTypeIndex);
        RULE(info->allocationSize <= model->heaps[heap].size, "VUID-vkAllocateMemory-pAllocateInfo-01713",
             "allocationSize is %s, but memory type %u is in heap %u, which holds %s",
             size_text(info->allocationSize).text, info->memoryTypeIndex, heap,
             size_text(model->heaps[heap].size).text);
    }
    check_allocate_flags(call, info);
    check_tensor_dedication(call, info);
    check_protected_allocation(call, info);
    const VkMemoryDedicatedAllocateInfo *dedicated = FIND_IN_CHAIN(info, MEMORY_DEDICATED_ALLOCATE_INFO);
    if (dedicated) {
        const struct call about = call_about(call, dedicated->image, dedicated->buffer);
        check_dedicated(&about, dedicated, info->allocationSize);
    }
    const VkDedicatedAllocationMemoryAllocateInfoNV *nv =
        FIND_IN_CHAIN(info, DEDICATED_ALLOCATION_MEMORY_ALLOCATE_INFO_NV);
    if (nv) {
        const struct call about = call_about(call, nv->image, nv->buffer);
        check_nv_dedicated(&about, nv, info->allocationSize);
    }
}

void check_memory_map(const struct call *call, enum command_form form, const VkMemoryMapInfo *info)
{
    const struct memory *memory = memory_from_handle(info->memory);
    RULE(!memory->is_mapped, MAP_ID("memory-00678", "memory-07958"), "%s is mapped already", NAMED(memory));
    RULE(memory->type->flags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT, MAP_ID("memory-00682", "memory-07962"),
         "%s is not host-visible", NAMED(memory));
    RULE(!memory->instance_B, MAP_ID("memory-00683", "memory-07963"), "%s has an instance on each of several devices",
         NAMED(memory));
    RULE(info->size > 0, MAP_ID("size-00680", "size-07960"), "size is 0");
    uint64_t size_B = info->size == VK_WHOLE_SIZE ? memory->size_B - MIN(info->offset, memory->size_B) : info->size;
    static const struct range_ids ids[] = {
        [FORM_ORIGINAL] = {"offset-00679", "size-00681"},
        [FORM_EXTENSIBLE] = {"offset-07959", "size-07961"},
    };
    check_range(call, form == FORM_ORIGINAL ? "vkMapMemory" : "VkMemoryMapInfo", ids[form], &memory->base,
                memory->size_B, info->offset, size_B);
}

void check_memory_unmap(const struct call *call, enum command_form form, VkDeviceMemory handle)
{
    const struct memory *memory = memory_from_handle(handle);
    RULE(memory->is_mapped,
         form == FORM_ORIGINAL ? "VUID-vkUnmapMemory-memory-00689" : "VUID-VkMemoryUnmapInfo-memory-07964",
         "%s is not mapped", NAMED(memory));
}

void check_mapped_range(const struct call *call, const VkMappedMemoryRange *range)
{
    const struct memory *memory = memory_from_handle(range->memory);
    uint32_t atom_B = call->device->description->memory.non_coherent_atom_B;
    uint64_t start_B = memory->mapping_start_B, end_B = memory->mapping_end_B;
    RULE(range->offset % atom_B == 0, RANGE_ID("offset-00687"),
         "offset is %" PRIu64 ", which is no multiple of nonCoherentAtomSize, %u", range->offset, atom_B);
    if (!RULE(memory->is_mapped, RANGE_ID("memory-00684"), "%s is not mapped", NAMED(memory)))
        return;

    if (range->size == VK_WHOLE_SIZE) {
        RULE(range->offset >= start_B && range->offset < end_B, RANGE_ID("size-00686"),
             "offset is %" PRIu64 ", but %s is mapped from %" PRIu64 " to %" PRIu64, range->offset, NAMED(memory),
             start_B, end_B);
        RULE(end_B % atom_B == 0 || end_B == memory->size_B, RANGE_ID("size-01389"),
             "the mapping ends at %" PRIu64
             ", which is neither a multiple of nonCoherentAtomSize, %u, nor the end of %s",
             end_B, atom_B, NAMED(memory));
        return;
    }
    uint64_t range_end_B = size_add(range->offset, range->size);
    RULE(range->offset >= start_B && range_end_B <= end_B, RANGE_ID("size-00685"),
         "the range is from %" PRIu64 " to %" PRIu64 ", but %s is mapped from %" PRIu64 " to %" PRIu64, range->offset,
         range_end_B, NAMED(memory), start_B, end_B);
    RULE(range->size % atom_B == 0 || range_end_B == memory->size_B, RANGE_ID("size-01390"),
         "size is %" PRIu64 ", which is no multiple of nonCoherentAtomSize, %u, and does not reach the end of %s",
         range->size, atom_B, NAMED(memory));
}

void check_commitment_query(const struct call *call, VkDeviceMemory handle)
{
    const struct memory *memory = memory_from_handle(handle);
    RULE(memory->type->flags & VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT, "VUID-vkGetDeviceMemoryCommitment-memory-00690",
         "%s is not lazily allocated", NAMED(memory));
}

void check_tile_memory_bind(const struct call *call, VkDeviceMemory handle)
{
    const struct memory *memory = memory_from_handle(handle);
    RULE(memory->is_tile_memory, "VUID-VkTileMemoryBindInfoQCOM-memory-10726", "%s is not tile memory", NAMED(memory));
}
