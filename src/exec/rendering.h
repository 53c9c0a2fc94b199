/* A render pass instance, in the one form to which dynamic rendering and each subpass are brought. */
#pragma once

#include "check/state/tracker.h"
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
    struct use view, resolve_view; /* either may be NULL */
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

static inline const struct image_view *used_view(struct use use)
{
    return (const struct image_view *)use.ref.object;
}

/* The load and the store operation of one aspect of a view, which may lack it. */
void record_load(struct command_buffer *buffer, const struct rendering *rendering, struct use view,
                 VkImageAspectFlags aspect, VkAttachmentLoadOp op, const VkClearValue *value);
void record_store(struct command_buffer *buffer, const struct rendering *rendering, struct use view,
                  VkImageAspectFlags aspect, VkAttachmentStoreOp op);
void record_begin_rendering(struct command_buffer *buffer, const struct rendering *rendering);
/* Resolves. */
void record_end_rendering(struct command_buffer *buffer);
void record_clear_attachment(struct command_buffer *buffer, uint32_t slot, const VkClearValue *value,
                             const VkClearRect *rect);
