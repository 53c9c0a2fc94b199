/* Render pass instances. Attachments are written in place, so of the load and store operations only a clear is work. */
#include "api/api.h"
#include "api/render_pass.h"

static void read_attachment(struct command_buffer *commands, struct rendering *rendering, uint32_t slot,
                            const VkRenderingAttachmentInfo *info, VkRenderingFlags flags)
{
    if (!info)
        return;
    struct attachment *attachment = &rendering->slots[slot];
    attachment->view = image_view_from_handle(info->imageView);
    if (info->loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR && !(flags & VK_RENDERING_RESUMING_BIT))
        record_load_clear(commands, rendering, attachment->view, slot_aspect(slot), &info->clearValue);
    if (attachment->view && info->resolveMode && !(flags & VK_RENDERING_SUSPENDING_BIT)) {
        attachment->resolve_view = image_view_from_handle(info->resolveImageView);
        attachment->resolve_mode = info->resolveMode;
    }
}

void tuff_CmdBeginRendering(VkCommandBuffer commandBuffer, const VkRenderingInfo *pRenderingInfo)
{
    struct command_buffer *commands = command_buffer_from_handle(commandBuffer);
    const VkRenderingInfo *info = pRenderingInfo;
    struct rendering rendering = {.area = info->renderArea, .layer_count = info->layerCount};
    for (uint32_t i = 0; i < MIN(info->colorAttachmentCount, MAX_COLOR_ATTACHMENTS); i++)
        read_attachment(commands, &rendering, i, &info->pColorAttachments[i], info->flags);
    read_attachment(commands, &rendering, DEPTH_SLOT, info->pDepthAttachment, info->flags);
    read_attachment(commands, &rendering, STENCIL_SLOT, info->pStencilAttachment, info->flags);
    record_begin_rendering(commands, &rendering);
}

void tuff_CmdEndRendering(VkCommandBuffer commandBuffer)
{
    record_end_rendering(command_buffer_from_handle(commandBuffer));
}

static const struct image_view *view_of(const struct pass_recording *recording, uint32_t attachment)
{
    return attachment < recording->pass->attachment_count ? recording->attachments[attachment].view : NULL;
}

static void begin_subpass(struct command_buffer *commands)
{
    const struct pass_recording *recording = &commands->pass;
    if (!recording->attachments)
        return; /* memory ran out */
    const struct render_pass *pass = recording->pass;
    const struct subpass *subpass = &pass->subpasses[recording->subpass];
    struct rendering rendering = {.area = recording->area, .layer_count = recording->layer_count};
    for (uint32_t slot = 0; slot < ATTACHMENT_SLOT_COUNT; slot++)
        rendering.slots[slot] =
            (struct attachment){view_of(recording, subpass->attachments[slot]),
                                view_of(recording, subpass->resolve_attachments[slot]), subpass->resolve_modes[slot]};

    for (uint32_t i = 0; i < pass->attachment_count; i++)
        if (pass->attachments[i].first_subpass == recording->subpass)
            FOR_EACH_BIT (aspect, pass->attachments[i].cleared_aspects)
                record_load_clear(commands, &rendering, view_of(recording, i), aspect,
                                  &recording->attachments[i].clear_value);
    record_begin_rendering(commands, &rendering);
}

void tuff_CmdBeginRenderPass(VkCommandBuffer commandBuffer, const VkRenderPassBeginInfo *pRenderPassBegin,
                             VkSubpassContents contents)
{
    struct command_buffer *commands = command_buffer_from_handle(commandBuffer);
    const VkRenderPassBeginInfo *info = pRenderPassBegin;
    const VkRenderPassAttachmentBeginInfo *imageless = FIND_IN_CHAIN(info, RENDER_PASS_ATTACHMENT_BEGIN_INFO);
    const struct render_pass *pass = render_pass_from_handle(info->renderPass);
    const struct framebuffer *framebuffer = framebuffer_from_handle(info->framebuffer);
    bool is_imageless = imageless && imageless->attachmentCount;

    struct pass_attachment *attachments = command_buffer_alloc(commands, pass->attachment_count * sizeof(*attachments));
    for (uint32_t i = 0; attachments && i < pass->attachment_count; i++) {
        attachments[i].view = image_view_from_handle(is_imageless ? imageless->pAttachments[i] : framebuffer->views[i]);
        if (i < info->clearValueCount && pass->attachments[i].cleared_aspects)
            attachments[i].clear_value = info->pClearValues[i];
    }
    commands->pass = (struct pass_recording){pass, 0, info->renderArea, framebuffer->layer_count, attachments};
    begin_subpass(commands);
}

void tuff_CmdNextSubpass(VkCommandBuffer commandBuffer, VkSubpassContents contents)
{
    struct command_buffer *commands = command_buffer_from_handle(commandBuffer);
    record_end_rendering(commands);
    commands->pass.subpass++;
    begin_subpass(commands);
}

void tuff_CmdEndRenderPass(VkCommandBuffer commandBuffer)
{
    tuff_CmdEndRendering(commandBuffer);
}

void tuff_CmdBeginRenderPass2(VkCommandBuffer commandBuffer, const VkRenderPassBeginInfo *pRenderPassBegin,
                              const VkSubpassBeginInfo *pSubpassBeginInfo)
{
    tuff_CmdBeginRenderPass(commandBuffer, pRenderPassBegin, pSubpassBeginInfo->contents);
}

void tuff_CmdNextSubpass2(VkCommandBuffer commandBuffer, const VkSubpassBeginInfo *pSubpassBeginInfo,
                          const VkSubpassEndInfo *pSubpassEndInfo)
{
    tuff_CmdNextSubpass(commandBuffer, pSubpassBeginInfo->contents);
}

void tuff_CmdEndRenderPass2(VkCommandBuffer commandBuffer, const VkSubpassEndInfo *pSubpassEndInfo)
{
    tuff_CmdEndRendering(commandBuffer);
}
