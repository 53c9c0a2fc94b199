/* A render pass instance, in the one form to which dynamic rendering and each subpass are brought. */
#pragma once

#include "check/state/tracker.h"
#include "device/engine_support.h"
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
    uint32_t view_mask; /* where it is not 0, the layers are these */
    struct attachment slots[ATTACHMENT_SLOT_COUNT];
};

static inline VkImageAspectFlags slot_aspect(uint32_t slot)
{
    return slot == DEPTH_SLOT     ? VK_IMAGE_ASPECT_DEPTH_BIT
           : slot == STENCIL_SLOT ? VK_IMAGE_ASPECT_STENCIL_BIT
                                  : VK_IMAGE_ASPECT_COLOR_BIT;
}

static inline const struct image_view *used_view(struct use use)
{
    return (const struct image_view *)use.ref.object;
}

static inline bool view_has_aspect(struct use view, VkImageAspectFlags aspect)
{
    return used_view(view) && (used_view(view)->format->aspects & aspect);
}
