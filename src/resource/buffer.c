#include "resource/buffer.h"

#include "base/chain.h"
#include "base/checked.h"

VkBufferUsageFlags2 buffer_effective_usage(const VkBufferCreateInfo *info)
{
    const VkBufferUsageFlags2CreateInfo *usage2 = FIND_IN_CHAIN(info, BUFFER_USAGE_FLAGS_2_CREATE_INFO);
    return usage2 ? usage2->usage : info->usage;
}

VkMemoryRequirements buffer_memory_requirements(const struct device_description *description, uint64_t size_B,
                                                VkBufferCreateFlags flags)
{
    return (VkMemoryRequirements){
        .size = size_align(size_B, description->layout.buffer_alignment_B),
        .alignment = description->layout.buffer_alignment_B,
        .memoryTypeBits = description_memory_types(
            description, flags & VK_BUFFER_CREATE_PROTECTED_BIT ? RESOURCE_PROTECTED : RESOURCE_BUFFER),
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
    };
    view->buffer = buffer;
    view->buffer_ref = object_ref(buffer);
    view->usage = buffer_view_usage(info);
    shader_view_init_buffer(&view->shader, &view->level, &row);
}
