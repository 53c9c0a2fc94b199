/* Render passes and framebuffers. */
#pragma once

#include "exec/rendering.h"

/* How a subpass uses an attachment. All zero where it does not. */
struct attachment_use {
    VkImageLayout layouts[2]; /* of colour or depth, and of stencil */
    bool is_used;
    /* The views for which no earlier and no later subpass does. Without multiview all layers are view 0. */
    uint32_t loaded_views, stored_views;
};

struct subpass {
    uint32_t view_mask;
    struct attachment_use *uses; /* for each attachment */
    /* Indices of attachments by slot, or VK_ATTACHMENT_UNUSED. */
    uint32_t attachments[ATTACHMENT_SLOT_COUNT], resolve_attachments[ATTACHMENT_SLOT_COUNT];
    VkResolveModeFlagBits resolve_modes[ATTACHMENT_SLOT_COUNT];
};

/* Of colour or depth, and of stencil. */
struct attachment_ops {
    VkAttachmentLoadOp load;
    VkAttachmentStoreOp store;
    VkImageLayout initial_layout, final_layout;
};

struct attachment_description {
    VkFormat format;
    struct attachment_ops ops[2];
};

struct render_pass {
    struct object base;
    uint32_t attachment_count, subpass_count;
    uint32_t view_mask; /* of all subpasses */
    struct attachment_description *attachments;
    struct subpass subpasses[];
};

struct framebuffer {
    struct object base;
    uint32_t layer_count;
    VkImageView views[]; /* none where it is imageless */
};

/* An attachment of the render pass instance that is being recorded. */
struct pass_attachment {
    const struct image_view *view;
    VkClearValue clear_value;
    VkImageLayout layouts[2]; /* at this point */
};

DEFINE_HANDLE_CASTS(render_pass, VkRenderPass, RENDER_PASS)
DEFINE_HANDLE_CASTS(framebuffer, VkFramebuffer, FRAMEBUFFER)
