/* Render passes and framebuffers, reduced to what loading, clearing and resolving attachments needs. */
#pragma once

#include "exec/rendering.h"

struct subpass {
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
    /* To use it, which is where it is loaded and stored. The first is UINT32_MAX where none does. */
    uint32_t first_subpass, last_subpass;
};

struct render_pass {
    struct object base;
    uint32_t attachment_count;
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
};

DEFINE_HANDLE_CASTS(render_pass, VkRenderPass, RENDER_PASS)
DEFINE_HANDLE_CASTS(framebuffer, VkFramebuffer, FRAMEBUFFER)
