#include "exec/rendering.h"

#include "exec/replay.h"
#include "exec/transfer_commands.h"
#include "transfer/regions.h"

struct attachment_clear {
    uint32_t slot;
    VkClearValue value;
    VkClearRect rect;
};

/* A load or store operation that moves no bytes. */
struct attachment_mention {
    struct use view;
    struct surface surface;
    struct box box;
    bool discards;
    enum loss_kind loss;
};

static bool has_aspect(struct use view, VkImageAspectFlags aspect)
{
    return used_view(view) && (used_view(view)->format->aspects & aspect);
}

static struct box rect_box(VkRect2D rect, uint32_t first_layer, uint32_t layer_count)
{
    return (struct box){rect.offset.x, rect.offset.y, first_layer, rect.extent.width, rect.extent.height, layer_count};
}

static struct clear view_clear(struct use view, VkImageAspectFlags aspect, const VkClearValue *value, struct box box)
{
    return (struct clear){image_view_surface(used_view(view), aspect), box, clear_value_of_aspect(value, aspect)};
}

static void replay_mention(struct replay *replay, const void *arguments)
{
    const struct attachment_mention *mention = arguments;
    access_attachment(replay->tracker, &(struct operand){mention->view, &mention->surface, mention->box},
                      mention->discards ? &mention->loss : NULL);
}

static void record_mention(struct command_buffer *buffer, const struct rendering *rendering, struct use view,
                           VkImageAspectFlags aspect, bool discards, enum loss_kind loss)
{
    if (!buffer->device->checker || !has_aspect(view, aspect))
        return;
    struct attachment_mention mention = {view, image_view_surface(used_view(view), aspect),
                                         rect_box(rendering->area, 0, rendering->layer_count), discards, loss};
    RECORD(buffer, replay_mention, &mention);
}

void record_load(struct command_buffer *buffer, const struct rendering *rendering, struct use view,
                 VkImageAspectFlags aspect, VkAttachmentLoadOp op, const VkClearValue *value)
{
    if (op == VK_ATTACHMENT_LOAD_OP_CLEAR && has_aspect(view, aspect)) {
        struct clear clear = view_clear(view, aspect, value, rect_box(rendering->area, 0, rendering->layer_count));
        record_clear(buffer, &clear, (struct transfer_uses){view});
    } else if (op != VK_ATTACHMENT_LOAD_OP_NONE) {
        record_mention(buffer, rendering, view, aspect, op == VK_ATTACHMENT_LOAD_OP_DONT_CARE, LOSS_LOAD_OP);
    }
}

void record_store(struct command_buffer *buffer, const struct rendering *rendering, struct use view,
                  VkImageAspectFlags aspect, VkAttachmentStoreOp op)
{
    if (op == VK_ATTACHMENT_STORE_OP_DONT_CARE)
        record_mention(buffer, rendering, view, aspect, true, LOSS_STORE_OP);
}

static void begin_rendering(struct replay *replay, const void *arguments)
{
    replay->rendering = arguments;
}

void record_begin_rendering(struct command_buffer *buffer, const struct rendering *rendering)
{
    RECORD(buffer, begin_rendering, rendering);
}

static void end_rendering(struct replay *replay, const void *arguments)
{
    const struct rendering *rendering = replay->rendering;
    for (uint32_t slot = 0; rendering && slot < ATTACHMENT_SLOT_COUNT; slot++) {
        const struct attachment *attachment = &rendering->slots[slot];
        VkImageAspectFlags aspect = slot_aspect(slot);
        if (!attachment->resolve_mode || !has_aspect(attachment->view, aspect) ||
            !has_aspect(attachment->resolve_view, aspect))
            continue;
        struct box box = rect_box(rendering->area, 0, rendering->layer_count);
        struct resolve resolve = {
            .pair = {image_view_surface(used_view(attachment->resolve_view), aspect),
                     image_view_surface(used_view(attachment->view), aspect), box, box.x, box.y, box.z},
            .mode = attachment->resolve_mode,
        };
        tracked_resolve(replay->device, replay->tracker, &resolve,
                        &(struct transfer_uses){attachment->resolve_view, attachment->view});
    }
    replay->rendering = NULL;
}

void record_end_rendering(struct command_buffer *buffer)
{
    command_buffer_add(buffer, end_rendering, NULL, 0);
}

/* A secondary command buffer learns its attachments only now. */
static void clear_attachment(struct replay *replay, const void *arguments)
{
    const struct attachment_clear *command = arguments;
    struct use view = replay->rendering ? replay->rendering->slots[command->slot].view : (struct use){0};
    if (!has_aspect(view, slot_aspect(command->slot)))
        return;
    struct clear clear =
        view_clear(view, slot_aspect(command->slot), &command->value,
                   rect_box(command->rect.rect, command->rect.baseArrayLayer, command->rect.layerCount));
    tracked_clear(replay->device, replay->tracker, &clear, &(struct transfer_uses){view});
}

void record_clear_attachment(struct command_buffer *buffer, uint32_t slot, const VkClearValue *value,
                             const VkClearRect *rect)
{
    struct attachment_clear command = {slot, *value, *rect};
    RECORD(buffer, clear_attachment, &command);
}
