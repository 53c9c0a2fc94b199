/* Buffers and their views. */
#pragma once

#include "resource/shader_view.h"

struct buffer {
    struct object base;
    uint64_t size_B;
    VkBufferCreateFlags flags;
    VkBufferUsageFlags2 usage;
    bool is_concurrent;
    bool has_early_address; /* one to replay that is not its memory's: in a group, or with VK_EXT_buffer_device_address
                             */
    struct memory_wishes wishes;
    struct binding binding;
};

struct buffer_view {
    struct object base;
    const struct buffer *buffer;
    struct object_ref buffer_ref;
    VkBufferUsageFlags2 usage;
    struct shader_view shader;
    struct view_level level;
};

DEFINE_HANDLE_CASTS(buffer, VkBuffer, BUFFER)
DEFINE_HANDLE_CASTS(buffer_view, VkBufferView, BUFFER_VIEW)

/* The usage in whichever form the program gave it. */
VkBufferUsageFlags2 buffer_effective_usage(const VkBufferCreateInfo *info);

/* Fills in all but `base`, and needs no cleaning up. */
void buffer_init(struct buffer *buffer, const struct device *device, const VkBufferCreateInfo *info);
/* Gives an aperture to a buffer that needs one from the start. */
VkResult buffer_reserve(struct buffer *buffer, struct device *device, const VkBufferCreateInfo *info);

VkMemoryRequirements buffer_memory_requirements(const struct buffer *buffer,
                                                const struct device_description *description);

/* The view's own usage, or else its buffer's. */
VkBufferUsageFlags2 buffer_view_usage(const VkBufferViewCreateInfo *info);
/* Fills in all but `base`. The format must be known. */
void buffer_view_init(struct buffer_view *view, const VkBufferViewCreateInfo *info);

static inline bool buffer_has_address(const struct buffer *buffer)
{
    return buffer->binding.data && (buffer->usage & VK_BUFFER_USAGE_2_SHADER_DEVICE_ADDRESS_BIT);
}

/* Resolves VK_WHOLE_SIZE. */
static inline uint64_t buffer_range_B(const struct buffer *buffer, uint64_t offset_B, uint64_t range_B)
{
    return range_B == VK_WHOLE_SIZE ? buffer->size_B - MIN(offset_B, buffer->size_B) : range_B;
}
