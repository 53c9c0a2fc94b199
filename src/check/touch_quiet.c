/* Which accesses of a shader need no report. */
#include "check/state/contents.h"
#include "check/state/layouts.h"
#include "check/state/ownership.h"
#include "check/touch.h"

/* The bytes from the start of `bytes` on that an access would leave as they are, with no finding. */
static uint64_t end_of_quiet(const struct touch *touch, struct touched_storage *touched, struct interval bytes)
{
    struct storage *storage = touched->storage;
    const struct tracker *tracker = touch->run->tracker;
    FOR_EACH_RUN (run, bytes) {
        const void *claim = touched->has_claims ? byte_map_get(&storage->claims, &run) : ownership_claim(tracker);
        bool is_quiet = claim == ownership_claim(tracker) || (!claim && !(touch->mode & TOUCH_WRITES));
        is_quiet = is_quiet && (!touched->log.pages || byte_map_get(&touched->log, &run));
        is_quiet = is_quiet && (!touched->writers || byte_map_get(touched->writers, &run) == tracker);
        if (!is_quiet || (storage->lost && contents_at(storage, &run)))
            return run.start;
    }
    return bytes.end;
}

static bool is_part_defined(const struct object *image, struct part part)
{
    struct region region = region_of_part(image, part);
    const struct loss *loss = NULL;
    bool is_defined = part_state(part)->is_known_defined || (contents_are_alike(&region, &loss) && !loss);
    part_state(part)->is_known_defined = is_defined && !part.storage->is_linear;
    return is_defined;
}

static bool is_level_quiet(struct touch *touch, const struct view_level *level)
{
    const struct surface *surface = &level->surface;
    struct touched_storage *touched = touched_at(touch, (uintptr_t)surface->data);
    struct storage *storage = touched->storage;
    uint64_t start_B = (uintptr_t)surface->data - touched->base;
    struct interval bytes = {start_B, start_B + surface->layout.slice_pitch_B * level->extent_px[2]};
    if (!storage->levels)
        return end_of_quiet(touch, touched, bytes) == bytes.end;
    if (touched->log.pages || touched->writers)
        return false;
    for (struct part part = part_at(storage, bytes.start); part.level && part_bytes(part).start < bytes.end;
         part = part_after(part))
        if (!layouts_allow(touch->resource, part, touch->use.layout) ||
            !ownership_has_part(touch->run->tracker, part) || !is_part_defined(touch->resource, part))
            return false;
    return true;
}

uint32_t touch_find_quiet_levels(struct touch *touch, const struct shader_view *view)
{
    uint32_t levels = UINT32_MAX;
    for (uint32_t i = 0; i < view->level_count * view->plane_count; i++)
        levels &= is_level_quiet(touch, &view->levels[i]) ? UINT32_MAX : ~(1u << i);
    return levels;
}

bool touch_box(struct touch *touch, const struct surface *surface, struct box box)
{
    struct touched_storage *touched = touched_at(touch, (uintptr_t)surface->data);
    struct storage *storage = touched->storage;
    struct surface shifted = *surface;
    shifted.data += storage_shift_B(storage, touch->resource);
    struct region region = region_of_box(touch->resource, storage, &shifted, box);
    const struct loss *loss = NULL;
    if (!storage->lost)
        return !touched->writers;
    shader_run_lock(touch->run);
    bool is_quiet = !touched->log.pages && !touched->writers;
    /* A subresource that needs entering is entered only where a fragment reaches it. */
    for (struct part part = part_at(storage, region.hull.start);
         is_quiet && part.level && part_bytes(part).start < region.hull.end; part = part_after(part))
        is_quiet =
            layouts_allow(touch->resource, part, touch->use.layout) && ownership_has_part(touch->run->tracker, part);
    is_quiet = is_quiet && contents_are_alike(&region, &loss) && !loss;
    shader_run_unlock(touch->run);
    return is_quiet;
}

struct interval touch_quiet_around(struct touch *touch, struct interval access, struct interval limits)
{
    struct touched_storage *touched = touch->storages;
    struct storage *storage = touched->storage;
    const struct tracker *tracker = touch->run->tracker;
    uint64_t base = touched->base;
    struct interval before = {limits.start - base, access.start - base};
    if (touched->log.pages)
        byte_map_trim_start(&touched->log, &before, touch);
    if (touched->writers)
        byte_map_trim_start(touched->writers, &before, tracker);
    if (touched->has_claims) {
        struct interval unclaimed = before;
        byte_map_trim_start(&storage->claims, &before, ownership_claim(tracker));
        if (!(touch->mode & TOUCH_WRITES))
            byte_map_trim_start(&storage->claims, &unclaimed, NULL);
        before.start = touch->mode & TOUCH_WRITES ? before.start : MIN(before.start, unclaimed.start);
    }
    if (storage->lost)
        contents_trim_to_defined(storage, &before);
    return (struct interval){before.start + base,
                             end_of_quiet(touch, touched, (struct interval){access.start - base, limits.end - base}) +
                                 base};
}
