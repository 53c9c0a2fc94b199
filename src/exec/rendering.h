/* What a render pass instance does besides drawing: loads, stores, clears and resolves. */
#pragma once

#include "exec/command_buffer.h"
#include "raster/framebuffer.h"

/* How a colour format is resolved where the program has no say. */
static inline VkResolveModeFlagBits default_resolve_mode(const struct format *format)
{
    return format_is_integer(format) ? VK_RESOLVE_MODE_SAMPLE_ZERO_BIT : VK_RESOLVE_MODE_AVERAGE_BIT;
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

/* Takes the first run of neighbouring views out of a mask. */
static inline struct interval take_views(uint32_t *view_mask)
{
    uint64_t after = (uint64_t)*view_mask + (*view_mask & -*view_mask);
    struct interval views = {__builtin_ctz(*view_mask), __builtin_ctzll(after)};
    *view_mask &= after;
    return views;
}
