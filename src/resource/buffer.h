/* Buffers and their views. */
#pragma once

#include "resource/memory.h"

struct buffer {
    struct object base;
    uint64_t size_B;
    VkBufferUsageFlags2 usage;
    struct binding binding;
};

struct buffer_view {
    struct object base;
    const struct buffer *buffer;
    const struct format *format;
    uint64_t offset_B;
    uint64_t texel_count;
};

DEFINE_HANDLE_CASTS(buffer, VkBuffer, BUFFER)
DEFINE_HANDLE_CASTS(buffer_view, VkBufferView, BUFFER_VIEW)

/* The usage in whichever form the program gave it. */
VkBufferUsageFlags2 buffer_effective_usage(const VkBufferCreateInfo *info);

VkMemoryRequirements buffer_memory_requirements(const struct device_description *description, uint64_t size_B);

/* Resolves VK_WHOLE_SIZE. */
static inline uint64_t buffer_range_B(const struct buffer *buffer, uint64_t offset_B, uint64_t range_B)
{
    return range_B == VK_WHOLE_SIZE ? buffer->size_B - MIN(offset_B, buffer->size_B) : range_B;
}
