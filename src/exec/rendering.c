#include "exec/rendering.h"

#include "exec/replay.h"
#include "exec/transfer_commands.h"
#include "transfer/regions.h"

struct attachment_clear {
    uint32_t slot;
    VkClearValue value;
    VkClearRect rect;
};

static bool has_aspect(const struct image_view *view, VkImageAspectFlags aspect)
{
    return view && (view->format->aspects & aspect);
}

static struct box rect_box(VkRect2D rect, uint32_t first_layer, uint32_t layer_count)
{
    return (struct box){rect.offset.x, rect.offset.y, first_layer, rect.extent.width, rect.extent.height, layer_count};
}

static struct clear view_clear(const struct image_view *view, VkImageAspectFlags aspect, const VkClearValue *value,
                               struct box box)
{
    return (struct clear){image_view_surface(view, aspect), box, clear_value_of_aspect(value, aspect)};
}

void record_load_clear(struct command_buffer *buffer, const struct rendering *rendering, const struct image_view *view,
                       VkImageAspectFlags aspect, const VkClearValue *value)
{
    if (!has_aspect(view, aspect))
        return;
    struct clear clear = view_clear(view, aspect, value, rect_box(rendering->area, 0, rendering->layer_count));
    record_clear(buffer, &clear);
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
            .pair = {image_view_surface(attachment->resolve_view, aspect), image_view_surface(attachment->view, aspect),
                     box, box.x, box.y, box.z},
            .mode = attachment->resolve_mode,
        };
        transfer_resolve(replay->device, &resolve);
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
    const struct image_view *view = replay->rendering ? replay->rendering->slots[command->slot].view : NULL;
    if (!has_aspect(view, slot_aspect(command->slot)))
        return;
    struct clear clear =
        view_clear(view, slot_aspect(command->slot), &command->value,
                   rect_box(command->rect.rect, command->rect.baseArrayLayer, command->rect.layerCount));
    transfer_clear(replay->device, &clear);
}

void record_clear_attachment(struct command_buffer *buffer, uint32_t slot, const VkClearValue *value,
                             const VkClearRect *rect)
{
    struct attachment_clear command = {slot, *value, *rect};
    RECORD(buffer, clear_attachment, &command);
}
