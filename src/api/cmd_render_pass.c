/* Render pass instances. Attachments are written in place, so of the load and store operations only a clear is work. */
#include "api/api.h"
#include "api/recording.h"
#include "api/render_pass.h"
#include "check/rules.h"
#include "exec/barriers.h"

#define COLOR_AND_DEPTH (VK_IMAGE_ASPECT_COLOR_BIT | VK_IMAGE_ASPECT_DEPTH_BIT)
#define ATTACHMENT_ASPECTS (COLOR_AND_DEPTH | VK_IMAGE_ASPECT_STENCIL_BIT)

/* What vkCmdEndRendering has to do. */
struct dynamic_stores {
    struct rendering rendering;
    VkAttachmentStoreOp ops[ATTACHMENT_SLOT_COUNT];
};

/* Begins the devices' part of an instance, whose create-info has this chain. */
static void read_devices(struct command_buffer *commands, const void *chain)
{
    const VkDeviceGroupRenderPassBeginInfo *group =
        chain_find(chain, VK_STRUCTURE_TYPE_DEVICE_GROUP_RENDER_PASS_BEGIN_INFO);
    struct pass_recording *pass = &commands->pass;
    if (group && commands->device->checker)
        check_device_mask(CALL(device_handle(commands->device), commands->origin.command), group->deviceMask,
                          "VUID-VkDeviceGroupRenderPassBeginInfo-deviceMask-00905",
                          "VUID-VkDeviceGroupRenderPassBeginInfo-deviceMask-00906");
    command_buffer_set_device_mask(commands, group ? group->deviceMask : commands->first_device_mask);
    pass->device_mask = commands->device_mask;
    pass->device_area_count =
        group && group->deviceRenderAreaCount == commands->device->group_size ? group->deviceRenderAreaCount : 0;
    for (uint32_t i = 0; i < pass->device_area_count; i++)
        pass->device_areas[i] = group->pDeviceRenderAreas[i];
}

/* Sets the area and the device mask for each area in turn. After the last it returns false, and sets the instance's. */
static bool enter_area(struct command_buffer *commands, uint32_t index)
{
    struct pass_recording *pass = &commands->pass;
    commands->device_mask = pass->device_mask;
    if (index >= pass->device_area_count)
        return index == 0;
    commands->device_mask &= 1u << index;
    pass->area = pass->device_areas[index];
    return true;
}

static void check_feedback_loop(const struct command_buffer *commands, const VkRenderingAttachmentInfo *info)
{
    const struct call *call =
        &(struct call){commands->device, commands->origin.command, {info->imageView}, commands->labels.top};
    const VkAttachmentFeedbackLoopInfoEXT *loop = FIND_IN_CHAIN(info, ATTACHMENT_FEEDBACK_LOOP_INFO_EXT);
    RULE(!loop || !loop->feedbackLoopEnable || commands->device->features.unifiedImageLayouts,
         "VUID-VkAttachmentFeedbackLoopInfoEXT-unifiedImageLayouts-10782",
         "feedbackLoopEnable is set, but the unifiedImageLayouts feature is not enabled");
}

static void read_attachment(struct command_buffer *commands, uint32_t slot, const VkRenderingAttachmentInfo *info,
                            VkRenderingFlags flags)
{
    struct dynamic_stores *stores = commands->pass.stores;
    struct attachment *attachment = &stores->rendering.slots[slot];
    if (!info || !info->imageView)
        return;
    if (commands->device->checker)
        check_feedback_loop(commands, info);
    attachment->view = use_of(info->imageView, info->imageLayout);
    if (!(flags & VK_RENDERING_RESUMING_BIT))
        record_load(commands, &stores->rendering, attachment->view, slot_aspect(slot), info->loadOp, &info->clearValue);
    if (flags & VK_RENDERING_SUSPENDING_BIT)
        return;
    stores->ops[slot] = info->storeOp;
    if (info->resolveMode) {
        attachment->resolve_view = use_of(info->resolveImageView, info->resolveImageLayout);
        attachment->resolve_mode = info->resolveMode;
    }
}

void tuff_CmdBeginRendering(VkCommandBuffer commandBuffer, const VkRenderingInfo *pRenderingInfo)
{
    struct command_buffer *commands = begin_call(commandBuffer, "vkCmdBeginRendering");
    const VkRenderingInfo *info = pRenderingInfo;
    struct dynamic_stores *stores = commands->pass.stores = command_buffer_alloc(commands, sizeof(*stores));
    if (!stores)
        return;
    commands->pass.area = info->renderArea;
    read_devices(commands, info->pNext);
    for (uint32_t area = 0; enter_area(commands, area); area++) {
        stores->rendering = (struct rendering){commands->pass.area, info->layerCount, info->viewMask};
        for (uint32_t i = 0; i < MIN(info->colorAttachmentCount, MAX_COLOR_ATTACHMENTS); i++)
            read_attachment(commands, i, &info->pColorAttachments[i], info->flags);
        read_attachment(commands, DEPTH_SLOT, info->pDepthAttachment, info->flags);
        read_attachment(commands, STENCIL_SLOT, info->pStencilAttachment, info->flags);
        record_begin_rendering(commands, &stores->rendering);
    }
}

void tuff_CmdEndRendering(VkCommandBuffer commandBuffer)
{
    struct command_buffer *commands = begin_call(commandBuffer, "vkCmdEndRendering");
    struct dynamic_stores *stores = commands->pass.stores;
    uint32_t device_mask = commands->device_mask;
    for (uint32_t area = 0; stores && enter_area(commands, area); area++) {
        record_end_rendering(commands);
        stores->rendering.area = commands->pass.area;
        for (uint32_t slot = 0; slot < ATTACHMENT_SLOT_COUNT; slot++)
            record_store(commands, &stores->rendering, stores->rendering.slots[slot].view, slot_aspect(slot),
                         stores->ops[slot]);
    }
    commands->pass = (struct pass_recording){0};
    commands->device_mask = device_mask;
}

static const struct attachment_ops *ops_of(const struct pass_recording *recording, uint32_t attachment,
                                           VkImageAspectFlags aspect)
{
    return &recording->pass->attachments[attachment].ops[aspect == VK_IMAGE_ASPECT_STENCIL_BIT];
}

static struct use use_in_pass(const struct pass_recording *recording, uint32_t attachment, VkImageAspectFlags aspect)
{
    if (attachment >= recording->pass->attachment_count)
        return (struct use){0};
    const struct pass_attachment *state = &recording->attachments[attachment];
    return use_of(state->view, state->layouts[aspect == VK_IMAGE_ASPECT_STENCIL_BIT]);
}

/* The dependencies of a render pass are taken to order everything. */
static const struct barrier full_barrier = {VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
                                            VK_ACCESS_2_MEMORY_WRITE_BIT,
                                            VK_ACCESS_2_MEMORY_READ_BIT | VK_ACCESS_2_MEMORY_WRITE_BIT};

/* Only the layers that the instance renders to take part, but a 3D image has no layers. */
static void add_transition(struct barrier_list *list, const struct pass_recording *recording,
                           const struct image_view *view, struct barrier barrier)
{
    uint32_t view_mask = recording->pass->view_mask;
    barrier.resource = view->image_ref;
    if (view->image->layout.shape.type == VK_IMAGE_TYPE_3D) {
        barrier_list_add(list, &barrier);
        return;
    }
    do {
        struct interval layers = view_mask ? take_views(&view_mask) : (struct interval){0, recording->layer_count};
        layers = interval_common(layers, (struct interval){0, view->range.layerCount});
        barrier.range.baseArrayLayer = view->range.baseArrayLayer + layers.start;
        barrier.range.layerCount = interval_is_empty(layers) ? 0 : interval_size_B(layers);
        barrier_list_add(list, &barrier);
    } while (view_mask);
}

/* Into the layouts of a subpass, or with NULL into the final ones. */
static void record_transitions(struct command_buffer *commands, const struct subpass *subpass)
{
    const struct pass_recording *recording = &commands->pass;
    const struct render_pass *pass = recording->pass;
    struct barrier_list *list =
        record_barriers(commands, 1 + 2 * pass->attachment_count * __builtin_popcount(pass->view_mask | 1));
    barrier_list_add(list, &full_barrier);
    for (uint32_t i = 0; list && i < pass->attachment_count; i++) {
        struct pass_attachment *state = &recording->attachments[i];
        FOR_EACH_BIT (aspect,
                      state->view && (!subpass || subpass->uses[i].is_used) ? state->view->format->aspects : 0) {
            bool is_stencil = aspect == VK_IMAGE_ASPECT_STENCIL_BIT;
            struct barrier barrier = full_barrier;
            barrier.range = state->view->range;
            /* Of depth and stencil, a view as an attachment has all. */
            barrier.range.aspectMask = aspect == VK_IMAGE_ASPECT_COLOR_BIT ? barrier.range.aspectMask : aspect;
            barrier.old_layout = state->layouts[is_stencil];
            barrier.new_layout = state->layouts[is_stencil] =
                subpass ? subpass->uses[i].layouts[is_stencil] : ops_of(recording, i, aspect)->final_layout;
            add_transition(list, recording, state->view, barrier);
        }
    }
}

/* With only some views of the present subpass. */
static struct rendering rendering_of_views(const struct pass_recording *recording, uint32_t views)
{
    return (struct rendering){recording->area, recording->layer_count, recording->pass->view_mask & views};
}

static void begin_area(struct command_buffer *commands, const struct subpass *subpass)
{
    const struct pass_recording *recording = &commands->pass;
    for (uint32_t i = 0; i < recording->pass->attachment_count; i++) {
        struct rendering loaded = rendering_of_views(recording, subpass->uses[i].loaded_views);
        FOR_EACH_BIT (aspect, subpass->uses[i].loaded_views ? ATTACHMENT_ASPECTS : 0)
            record_load(commands, &loaded, use_in_pass(recording, i, aspect), aspect,
                        ops_of(recording, i, aspect)->load, &recording->attachments[i].clear_value);
    }
    struct rendering rendering = rendering_of_views(recording, subpass->view_mask);
    for (uint32_t slot = 0; slot < ATTACHMENT_SLOT_COUNT; slot++)
        rendering.slots[slot] =
            (struct attachment){use_in_pass(recording, subpass->attachments[slot], slot_aspect(slot)),
                                use_in_pass(recording, subpass->resolve_attachments[slot], slot_aspect(slot)),
                                subpass->resolve_modes[slot]};
    record_begin_rendering(commands, &rendering);
}

static void begin_subpass(struct command_buffer *commands)
{
    const struct pass_recording *recording = &commands->pass;
    if (!recording->attachments || recording->subpass >= recording->pass->subpass_count)
        return;
    record_transitions(commands, &recording->pass->subpasses[recording->subpass]);
    for (uint32_t area = 0; enter_area(commands, area); area++)
        begin_area(commands, &recording->pass->subpasses[recording->subpass]);
}

static void end_area(struct command_buffer *commands)
{
    const struct pass_recording *recording = &commands->pass;
    record_end_rendering(commands);
    if (!recording->attachments || recording->subpass >= recording->pass->subpass_count)
        return;
    for (uint32_t i = 0; i < recording->pass->attachment_count; i++) {
        uint32_t views = recording->pass->subpasses[recording->subpass].uses[i].stored_views;
        struct rendering stored = rendering_of_views(recording, views);
        FOR_EACH_BIT (aspect, views ? ATTACHMENT_ASPECTS : 0)
            record_store(commands, &stored, use_in_pass(recording, i, aspect), aspect,
                         ops_of(recording, i, aspect)->store);
    }
}

static void end_subpass(struct command_buffer *commands)
{
    for (uint32_t area = 0; enter_area(commands, area); area++)
        end_area(commands);
}

static void begin_pass(struct command_buffer *commands, const VkRenderPassBeginInfo *info)
{
    const VkRenderPassAttachmentBeginInfo *imageless = FIND_IN_CHAIN(info, RENDER_PASS_ATTACHMENT_BEGIN_INFO);
    const struct render_pass *pass = render_pass_from_handle(info->renderPass);
    const struct framebuffer *framebuffer = framebuffer_from_handle(info->framebuffer);
    bool is_imageless = imageless && imageless->attachmentCount;

    struct pass_attachment *attachments = command_buffer_alloc(commands, pass->attachment_count * sizeof(*attachments));
    for (uint32_t i = 0; attachments && i < pass->attachment_count; i++) {
        const struct attachment_ops *ops = pass->attachments[i].ops;
        attachments[i].view = image_view_from_handle(is_imageless ? imageless->pAttachments[i] : framebuffer->views[i]);
        attachments[i].layouts[0] = ops[0].initial_layout;
        attachments[i].layouts[1] = ops[1].initial_layout;
        if (i < info->clearValueCount &&
            (ops[0].load == VK_ATTACHMENT_LOAD_OP_CLEAR || ops[1].load == VK_ATTACHMENT_LOAD_OP_CLEAR))
            attachments[i].clear_value = info->pClearValues[i];
    }
    commands->pass = (struct pass_recording){pass, 0, info->renderArea, framebuffer->layer_count, attachments};
    read_devices(commands, info->pNext);
    begin_subpass(commands);
}

static void next_subpass(struct command_buffer *commands)
{
    uint32_t device_mask = commands->device_mask;
    end_subpass(commands);
    commands->pass.subpass++;
    begin_subpass(commands);
    commands->device_mask = device_mask;
}

static void end_pass(struct command_buffer *commands)
{
    uint32_t device_mask = commands->device_mask;
    end_subpass(commands);
    if (commands->pass.attachments)
        record_transitions(commands, NULL);
    commands->pass.device_mask = 0;
    commands->device_mask = device_mask;
}

void tuff_CmdBeginRenderPass(VkCommandBuffer commandBuffer, const VkRenderPassBeginInfo *pRenderPassBegin,
                             VkSubpassContents contents)
{
    begin_pass(begin_call(commandBuffer, "vkCmdBeginRenderPass"), pRenderPassBegin);
}

void tuff_CmdNextSubpass(VkCommandBuffer commandBuffer, VkSubpassContents contents)
{
    next_subpass(begin_call(commandBuffer, "vkCmdNextSubpass"));
}

void tuff_CmdEndRenderPass(VkCommandBuffer commandBuffer)
{
    end_pass(begin_call(commandBuffer, "vkCmdEndRenderPass"));
}

void tuff_CmdBeginRenderPass2(VkCommandBuffer commandBuffer, const VkRenderPassBeginInfo *pRenderPassBegin,
                              const VkSubpassBeginInfo *pSubpassBeginInfo)
{
    begin_pass(begin_call(commandBuffer, "vkCmdBeginRenderPass2"), pRenderPassBegin);
}

void tuff_CmdNextSubpass2(VkCommandBuffer commandBuffer, const VkSubpassBeginInfo *pSubpassBeginInfo,
                          const VkSubpassEndInfo *pSubpassEndInfo)
{
    next_subpass(begin_call(commandBuffer, "vkCmdNextSubpass2"));
}

void tuff_CmdEndRenderPass2(VkCommandBuffer commandBuffer, const VkSubpassEndInfo *pSubpassEndInfo)
{
    end_pass(begin_call(commandBuffer, "vkCmdEndRenderPass2"));
}
