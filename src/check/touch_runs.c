/* What the bytes that a shader reports do to the state of their storage. */
#include <stdlib.h>

#include "check/state/blocks.h"
#include "check/state/contents.h"
#include "check/state/layouts.h"
#include "check/state/ownership.h"
#include "check/touch.h"

/* Of the bytes in a block that count. */
#define MAX_PIECES 4

/* Returns whether writes take effect there. */
static bool enter_part(struct touch *touch, struct touched_storage *touched, uint64_t at_B)
{
    struct storage *storage = touched->storage;
    struct part part = part_at(storage, at_B);
    size_t index = part_state(part) - storage->levels[0].subresources;
    atomic_bool *is_entered = atomic_load_explicit(&touched->is_entered, memory_order_acquire);
    if (!is_entered || !is_entered[index]) {
        const struct storage_level *last = &storage->levels[storage->level_count - 1];
        shader_run_lock(touch->run);
        if (!touched->is_entered)
            touched->is_entered =
                calloc(last->subresources + last->count - storage->levels[0].subresources, sizeof(atomic_bool));
        layouts_access(touch->run->tracker, touch->resource, part, touch->use.layout);
        if (touched->is_entered)
            touched->is_entered[index] = true;
        shader_run_unlock(touch->run);
    }
    return !part_state(part)->clobber;
}

static void read_run(struct touch *touch, struct touched_storage *touched, struct interval bytes)
{
    struct tracker *tracker = touch->run->tracker;
    struct storage *storage = touched->storage;
    struct region region = region_of_bytes(touch->resource, storage, bytes);
    shader_run_lock(touch->run);
    ownership_read_buffer(tracker, &region);
    FOR_EACH_RUN (run, bytes) {
        const struct loss *loss = contents_at(storage, &run);
        if (loss == &freed_blocks)
            continue;
        if (loss && !(touch->reported_kinds >> loss->kind & 1))
            loss_report(tracker, loss, storage, touch->resource, run.start,
                        shader_run_action(touch->run, touch->mode).text);
        if (loss) {
            touch->reported_kinds |= 1u << loss->kind;
            contents_spoil(storage, run);
        }
    }
    shader_run_unlock(touch->run);
}

static bool is_readable(const struct touch *touch, const struct touched_storage *touched, struct interval bytes)
{
    struct storage *storage = touched->storage;
    FOR_EACH_RUN (run, bytes) {
        const void *claim = touched->has_claims ? byte_map_get(&storage->claims, &run) : NULL;
        if ((claim && claim != ownership_claim(touch->run->tracker)) || contents_at(storage, &run))
            return false;
    }
    return true;
}

static bool read_runs(struct touch *touch, struct touched_storage *touched, const struct interval *runs, uint32_t count)
{
    struct storage *storage = touched->storage;
    if (!touched->has_claims && contents_are_defined(storage, runs, count))
        return true;
    bool is_quiet = true;
    for (uint32_t i = 0; i < count; i++) {
        if (!is_readable(touch, touched, runs[i])) {
            read_run(touch, touched, runs[i]);
            is_quiet = false;
        }
    }
    return is_quiet;
}

/* The access goes on all the same, since the aperture still has pages there. */
static bool meets_freed_blocks(struct touch *touch, struct storage *storage, const struct interval *runs,
                               uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        FOR_EACH_RUN (run, runs[i]) {
            struct backed backed;
            if (blocks_find(storage, &run, &backed) || !backed.memory.object)
                continue;
            shader_run_lock(touch->run);
            if (!touch->has_met_freed_blocks)
                lifetime_reach_memory(touch->run->tracker, backed.memory, touch->resource);
            touch->has_met_freed_blocks = true;
            shader_run_unlock(touch->run);
            return true;
        }
    }
    return false;
}

bool touch_runs(struct touch *touch, struct interval *runs, uint32_t count)
{
    struct touched_storage *touched = touched_at(touch, runs[0].start);
    struct storage *storage = touched->storage;
    struct tracker *tracker = touch->run->tracker;
    for (uint32_t i = 0; i < count; i++)
        runs[i] = (struct interval){runs[i].start - touched->base, runs[i].end - touched->base};

    bool has_changed = touched->log.pages && byte_map_set_each(&touched->log, runs, count, touch);
    has_changed |= storage->aperture && meets_freed_blocks(touch, storage, runs, count);
    if (storage->lost) {
        bool takes_writes = !storage->levels || enter_part(touch, touched, runs[0].start);
        if (touch->mode & TOUCH_READS)
            has_changed |= !read_runs(touch, touched, runs, count);
        if ((touch->mode & TOUCH_WRITES) && takes_writes)
            has_changed |= contents_define(storage, runs, count);
        if ((touch->mode & TOUCH_WRITES) && touched->has_claims)
            has_changed |= byte_map_set_each(&storage->claims, runs, count, ownership_claim(tracker));
    }
    if (touched->writers)
        has_changed |= byte_map_set_each(touched->writers, runs, count, tracker);
    return !has_changed;
}

void touch_blocks(struct touch *touch, const uint64_t *addresses, uint32_t lanes, uint32_t bytes)
{
    struct interval pieces[MAX_PIECES], runs[MAX_PIECES * 32];
    uint32_t piece_count = 0, count = 0;
    for (uint64_t rest = bytes; rest && piece_count < MAX_PIECES; rest &= rest + (rest & -rest))
        pieces[piece_count++] = (struct interval){__builtin_ctzll(rest), __builtin_ctzll(rest + (rest & -rest))};
    FOR_EACH_BIT (lane, lanes) {
        uint64_t block = addresses[log2_floor(lane)];
        for (uint32_t i = 0; i < piece_count; i++) {
            if (count && runs[count - 1].end == block + pieces[i].start)
                runs[count - 1].end = block + pieces[i].end;
            else
                runs[count++] = (struct interval){block + pieces[i].start, block + pieces[i].end};
        }
    }
    if (count)
        touch_runs(touch, runs, count);
}
