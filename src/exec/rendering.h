/* A render pass instance, in the one form to which dynamic rendering and each subpass are brought. */
#pragma once

#include "device/engine_support.h"
#include "exec/command_buffer.h"
#include "resource/image.h"

/* After the colour attachments. */
enum {
    DEPTH_SLOT = MAX_COLOR_ATTACHMENTS,
    STENCIL_SLOT,
    ATTACHMENT_SLOT_COUNT
};

struct attachment {
    const struct image_view *view, *resolve_view; /* either may be NULL */
    VkResolveModeFlagBits resolve_mode;
};

struct rendering {
    VkRect2D area;
    uint32_t layer_count;
    struct attachment slots[ATTACHMENT_SLOT_COUNT];
};

static inline VkImageAspectFlags slot_aspect(uint32_t slot)
{
    return slot == DEPTH_SLOT     ? VK_IMAGE_ASPECT_DEPTH_BIT
           : slot == STENCIL_SLOT ? VK_IMAGE_ASPECT_STENCIL_BIT
                                  : VK_IMAGE_ASPECT_COLOR_BIT;
}

/* How a colour format is resolved where the program has no say. */
static inline VkResolveModeFlagBits default_resolve_mode(const struct format *format)
{
    return format_is_integer(format) ? VK_RESOLVE_MODE_SAMPLE_ZERO_BIT : VK_RESOLVE_MODE_AVERAGE_BIT;
}

/* VK_ATTACHMENT_LOAD_OP_CLEAR, for one aspect of a view. */
void record_load_clear(struct command_buffer *buffer, const struct rendering *rendering, const struct image_view *view,
                       VkImageAspectFlags aspect, const VkClearValue *value);
void record_begin_rendering(struct command_buffer *buffer, const struct rendering *rendering);
/* Resolves. */
void record_end_rendering(struct command_buffer *buffer);
void record_clear_attachment(struct command_buffer *buffer, uint32_t slot, const VkClearValue *value,
                             const VkClearRect *rect);
