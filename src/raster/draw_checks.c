/* What draws tell the checks of their buffers and attachments. Their shaders report for themselves. */
#include "raster/batch.h"

void draw_checks_begin(struct draw_checks *checks, struct tracker *tracker, const struct plan *plan)
{
    const struct stage *stages = plan->pipeline->stages;
    checks->tracker = *tracker;
    checks->plan = plan;
    shader_run_begin(&checks->run, &checks->tracker, ENGINE_GRAPHICS, &plan->pipeline->base,
                     stages[FRAGMENT_STAGE].name ? stages[FRAGMENT_STAGE].name : stages[VERTEX_STAGE].name);
    tracker->tick = checks->tracker.tick;
}

bool draw_checks_indices(struct draw *draw, const struct bound_range *range)
{
    struct shader_run *run = &draw->checks->run;
    const struct device *device = run->tracker->checker->device;
    if (!range->buffer.ref.object)
        return true;
    struct touch *touch = touch_resource(run, range->buffer, TOUCH_READS | TOUCH_FETCHES);
    uint64_t first = (uintptr_t)draw->indices, first_B = (uint64_t)draw->call.first * draw->index_B;
    if (touch && draw->index_count)
        touch_runs(touch, &(struct interval){first, first + (uint64_t)draw->index_count * draw->index_B}, 1);
    if (touch && draw->index_count < draw->call.count && !device->features.robustBufferAccess2)
        shader_run_leave_bounds(run, range->buffer.ref.object, TOUCH_READS | TOUCH_FETCHES,
                                (int64_t)MAX(first_B, range->size_B), range->size_B);
    return touch;
}

/* Looking at a whole buffer is worth it only where the draw is about as large. */
#define QUIET_LOOK_B_PER_VERTEX 4096

bool draw_checks_attribute(struct draw *draw, struct attribute_source *source)
{
    const struct bound_range *range = source->range;
    if (!range->buffer.ref.object)
        return true;
    source->touch = touch_resource(&draw->checks->run, range->buffer, TOUCH_READS | TOUCH_FETCHES);
    if (!source->touch)
        return false;
    struct interval all = {(uintptr_t)range->data, (uintptr_t)range->data + range->size_B};
    if (range->size_B && range->size_B / QUIET_LOOK_B_PER_VERTEX < draw->call.count &&
        touch_quiet_around(source->touch, all, all).end == all.end)
        source->touch = NULL;
    return true;
}

static uint32_t touch_mode(bool writes)
{
    return (writes ? TOUCH_WRITES : TOUCH_READS) | TOUCH_ATTACHMENT;
}

bool draw_checks_targets(struct batch *batch, struct draw_checks *first)
{
    const struct rect *area = &batch->area;
    struct box box = {area->x0, area->y0, 0, area->x1 - area->x0, area->y1 - area->y0, batch->layer_count};
    for (uint32_t slot = 0; slot < ATTACHMENT_SLOT_COUNT; slot++) {
        struct target *target = &batch->targets[slot];
        if (!target->is_read && !target->is_written)
            continue;
        struct touch *touch = touch_resource(&first->run, target->use, touch_mode(target->is_written));
        if (!touch)
            return false;
        target->is_observed = !touch_box(touch, &target->level.surface, box);
        for (struct draw_checks *checks = first; checks && target->is_observed; checks = checks->next) {
            checks->reads[slot] = touch_resource(&checks->run, target->use, touch_mode(false));
            checks->writes[slot] =
                target->is_written ? touch_resource(&checks->run, target->use, touch_mode(true)) : NULL;
        }
    }
    return true;
}
