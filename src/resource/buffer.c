#include "resource/buffer.h"

#include <unistd.h>
#include <xxhash.h>

#include "base/chain.h"
#include "base/checked.h"
#include "resource/structure.h"

VkBufferUsageFlags2 buffer_effective_usage(const VkBufferCreateInfo *info)
{
    const VkBufferUsageFlags2CreateInfo *usage2 = FIND_IN_CHAIN(info, BUFFER_USAGE_FLAGS_2_CREATE_INFO);
    return usage2 ? usage2->usage : info->usage;
}

void buffer_init(struct buffer *buffer, const struct device *device, const VkBufferCreateInfo *info)
{
    const VkExternalMemoryBufferCreateInfo *external = FIND_IN_CHAIN(info, EXTERNAL_MEMORY_BUFFER_CREATE_INFO);
    const VkDedicatedAllocationBufferCreateInfoNV *dedicated =
        FIND_IN_CHAIN(info, DEDICATED_ALLOCATION_BUFFER_CREATE_INFO_NV);
    buffer->size_B = info->size;
    buffer->flags = info->flags;
    buffer->is_concurrent = info->sharingMode == VK_SHARING_MODE_CONCURRENT;
    buffer->usage = buffer_effective_usage(info);
    buffer->has_early_address = (device->features.bufferDeviceAddressEXT || device->group_size > 1) &&
                                (info->flags & VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT);
    const uint64_t parameters[] = {info->size, info->flags, info->sharingMode, buffer->usage};
    buffer->wishes = (struct memory_wishes){
        .handle_types = external ? external->handleTypes : 0,
        .is_bound_in_blocks = info->flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT,
        .allows_tile_memory = buffer->usage & VK_BUFFER_USAGE_2_TILE_MEMORY_BIT_QCOM,
        .likeness = dedicated && dedicated->dedicatedAllocation ? XXH3_64bits(parameters, sizeof(parameters)) | 1 : 0,
    };
}

/* The one that a replay asks for, or 0. */
static uint64_t wanted_address(const VkBufferCreateInfo *info)
{
    const VkBufferOpaqueCaptureAddressCreateInfo *opaque =
        FIND_IN_CHAIN(info, BUFFER_OPAQUE_CAPTURE_ADDRESS_CREATE_INFO);
    const VkBufferDeviceAddressCreateInfoEXT *plain = FIND_IN_CHAIN(info, BUFFER_DEVICE_ADDRESS_CREATE_INFO_EXT);
    const VkOpaqueCaptureDescriptorDataCreateInfoEXT *described =
        FIND_IN_CHAIN(info, OPAQUE_CAPTURE_DESCRIPTOR_DATA_CREATE_INFO_EXT);
    uint64_t address = plain && plain->deviceAddress ? plain->deviceAddress : opaque ? opaque->opaqueCaptureAddress : 0;
    if (!address && described)
        memcpy(&address, described->opaqueCaptureDescriptorData, sizeof(address));
    return address;
}

VkResult buffer_reserve(struct buffer *buffer, struct device *device, const VkBufferCreateInfo *info)
{
    const VkBufferCreateFlags captured =
        VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT | VK_BUFFER_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT;
    bool is_sparse = buffer->wishes.is_bound_in_blocks;
    /* The address of any other is its memory's. */
    if (!is_sparse && !buffer->has_early_address)
        return VK_SUCCESS;
    uint32_t flags = APERTURE_IS_BUFFER | (is_sparse ? APERTURE_IN_BLOCKS : 0) |
                     (is_sparse && (info->flags & VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT) ? APERTURE_ALLOWS_HOLES : 0) |
                     (info->flags & captured ? APERTURE_IS_REPLAYABLE : 0);
    VkResult result = binding_reserve(device, &buffer->binding, flags, wanted_address(info), buffer->size_B);
    if (result == VK_SUCCESS && is_sparse)
        binding_stand_in(&buffer->binding);
    return result;
}

VkMemoryRequirements buffer_memory_requirements(const struct buffer *buffer,
                                                const struct device_description *description)
{
    uint64_t alignment_B = buffer->wishes.is_bound_in_blocks ? SPARSE_BLOCK_B
                           : buffer->has_early_address       ? (uint64_t)getpagesize()
                                                             : description->layout.buffer_alignment_B;
    if (buffer->usage & STRUCTURE_USAGES)
        alignment_B = MAX(alignment_B, STRUCTURE_ALIGNMENT_B);
    return (VkMemoryRequirements){
        .size = size_align(buffer->size_B, alignment_B),
        .alignment = alignment_B,
        .memoryTypeBits = memory_types_for(
            description, buffer->flags & VK_BUFFER_CREATE_PROTECTED_BIT ? RESOURCE_PROTECTED : RESOURCE_BUFFER,
            &buffer->wishes),
    };
}

VkBufferUsageFlags2 buffer_view_usage(const VkBufferViewCreateInfo *info)
{
    const VkBufferUsageFlags2CreateInfo *own = FIND_IN_CHAIN(info, BUFFER_USAGE_FLAGS_2_CREATE_INFO);
    return own ? own->usage : buffer_from_handle(info->buffer)->usage;
}

void buffer_view_init(struct buffer_view *view, const VkBufferViewCreateInfo *info)
{
    const struct buffer *buffer = buffer_from_handle(info->buffer);
    const struct format *format = format_get(info->format);
    uint64_t offset_B = MIN(info->offset, buffer->size_B);
    uint64_t texel_count = MIN(MIN(info->range, buffer->size_B - offset_B) / format->block_B, INT32_MAX);
    struct surface row = {
        .data = buffer->binding.data ? buffer->binding.data + offset_B : NULL,
        .format = format,
        .layout = {.tiling = tiling_linear(format->block_B),
                   .width_el = texel_count,
                   .height_el = 1,
                   .slice_count = 1,
                   .sample_count = 1,
                   .tile_row_pitch_B = texel_count * format->block_B,
                   .slice_pitch_B = texel_count * format->block_B},
        .holes = binding_holes(&buffer->binding),
    };
    view->buffer = buffer;
    view->buffer_ref = object_ref(buffer);
    view->usage = buffer_view_usage(info);
    shader_view_init_buffer(&view->shader, &view->level, &row);
}
