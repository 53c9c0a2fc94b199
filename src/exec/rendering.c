#include "exec/rendering.h"

#include "check/checker.h"
#include "check/rules_protected.h"
#include "device/messages.h"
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

/* The boxes of a rectangle: one for each run of views, or else one for the layers. */
struct boxes {
    uint32_t count;
    struct box boxes[16];
};

static struct boxes boxes_of(VkRect2D rect, uint32_t first_layer, uint32_t layer_count, uint32_t view_mask)
{
    struct boxes all = {0};
    do {
        struct interval layers =
            view_mask ? take_views(&view_mask) : (struct interval){first_layer, (uint64_t)first_layer + layer_count};
        all.boxes[all.count++] = (struct box){rect.offset.x,     rect.offset.y,      layers.start,
                                              rect.extent.width, rect.extent.height, interval_size_B(layers)};
    } while (view_mask);
    return all;
}

static struct boxes render_area(const struct rendering *rendering)
{
    return boxes_of(rendering->area, 0, rendering->layer_count, rendering->view_mask);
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
    if (!buffer->device->checker || !view_has_aspect(view, aspect))
        return;
    struct boxes area = render_area(rendering);
    for (uint32_t i = 0; i < area.count; i++) {
        struct attachment_mention mention = {view, image_view_surface(used_view(view), aspect), area.boxes[i], discards,
                                             loss};
        RECORD(buffer, replay_mention, &mention);
    }
}

static bool is_read_only(VkImageLayout layout)
{
    return layout == VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL || layout == VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL ||
           layout == VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL ||
           layout == VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL || layout == VK_IMAGE_LAYOUT_STENCIL_READ_ONLY_OPTIMAL;
}

void record_load(struct command_buffer *buffer, const struct rendering *rendering, struct use view,
                 VkImageAspectFlags aspect, VkAttachmentLoadOp op, const VkClearValue *value)
{
    if (op == VK_ATTACHMENT_LOAD_OP_CLEAR && view_has_aspect(view, aspect)) {
        struct boxes area = render_area(rendering);
        for (uint32_t i = 0; i < area.count; i++) {
            struct clear clear = view_clear(view, aspect, value, area.boxes[i]);
            record_clear(buffer, &clear, (struct transfer_uses){view});
        }
    } else if (op != VK_ATTACHMENT_LOAD_OP_NONE) {
        record_mention(buffer, rendering, view, aspect, op == VK_ATTACHMENT_LOAD_OP_DONT_CARE,
                       is_read_only(view.layout) ? LOSS_LOAD_OP_READ_ONLY : LOSS_LOAD_OP);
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
    rasterizer_flush(replay->rasterizer);
    replay->rendering = arguments;
    for (uint32_t i = 0; i < MAX_COLOR_ATTACHMENTS; i++)
        replay->graphics.state.locations[i] = i;
}

void record_begin_rendering(struct command_buffer *buffer, const struct rendering *rendering)
{
    buffer->is_rendering = true;
    RECORD(buffer, begin_rendering, rendering);
}

static void resolve_slot(struct replay *replay, uint32_t slot)
{
    const struct attachment *attachment = &replay->rendering->slots[slot];
    VkImageAspectFlags aspect = slot_aspect(slot);
    if (!attachment->resolve_mode || !view_has_aspect(attachment->view, aspect) ||
        !view_has_aspect(attachment->resolve_view, aspect))
        return;
    if (replay->tracker && resource_is_protected(&used_view(attachment->view)->image->base) &&
        !resource_is_protected(&used_view(attachment->resolve_view)->image->base)) {
        explain_failure(replay->device->instance, VK_ERROR_VALIDATION_FAILED,
                        "a resolve was skipped: its source is protected, and its target is not");
        return;
    }
    struct boxes area = render_area(replay->rendering);
    for (const struct box *box = area.boxes; box < area.boxes + area.count; box++) {
        struct resolve resolve = {
            .pair = {image_view_surface(used_view(attachment->resolve_view), aspect),
                     image_view_surface(used_view(attachment->view), aspect), *box, box->x, box->y, box->z},
            .mode = attachment->resolve_mode,
        };
        tracked_resolve(replay->device, replay->tracker, &resolve,
                        &(struct transfer_uses){attachment->resolve_view, attachment->view});
    }
}

static void end_rendering(struct replay *replay, const void *arguments)
{
    rasterizer_flush(replay->rasterizer);
    for (uint32_t slot = 0; replay->rendering && slot < ATTACHMENT_SLOT_COUNT; slot++)
        resolve_slot(replay, slot);
    replay->rendering = NULL;
}

void record_end_rendering(struct command_buffer *buffer)
{
    buffer->is_rendering = false;
    command_buffer_add(buffer, end_rendering, NULL, 0);
}

static bool may_clear(struct tracker *tracker, struct use view)
{
    pthread_mutex_lock(&tracker->checker->mutex);
    /* One that is gone has a finding of its own. */
    bool is_gone = !object_is_alive(view.ref) || !object_is_alive(used_view(view)->image_ref);
    bool is_allowed = is_gone || check_protected_attachment_clear(tracker, &used_view(view)->image->base);
    pthread_mutex_unlock(&tracker->checker->mutex);
    return is_allowed;
}

/* A secondary command buffer learns its attachments only now. */
static void clear_attachment(struct replay *replay, const void *arguments)
{
    const struct attachment_clear *command = arguments;
    struct use view = replay->rendering ? replay->rendering->slots[command->slot].view : (struct use){0};
    if (replay->is_discarding || !view_has_aspect(view, slot_aspect(command->slot)))
        return;
    if (replay->tracker && !may_clear(replay->tracker, view))
        return;
    const VkClearRect *rect = &command->rect;
    struct boxes area = boxes_of(rect->rect, rect->baseArrayLayer, rect->layerCount, replay->rendering->view_mask);
    rasterizer_flush(replay->rasterizer);
    for (uint32_t i = 0; i < area.count; i++) {
        struct clear clear = view_clear(view, slot_aspect(command->slot), &command->value, area.boxes[i]);
        tracked_clear(replay->device, replay->tracker, &clear, &(struct transfer_uses){view});
    }
}

void record_clear_attachment(struct command_buffer *buffer, uint32_t slot, const VkClearValue *value,
                             const VkClearRect *rect)
{
    struct attachment_clear command = {slot, *value, *rect};
    RECORD(buffer, clear_attachment, &command);
}
