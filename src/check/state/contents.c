#include "check/state/contents.h"

#include <string.h>

#include "base/garbage.h"
#include "check/state/blocks.h"
#include "check/state/tensors.h"

/* Bounds the work of one look, since the next may have to repeat it. */
#define LONGEST_COMPARISON_B (2 * MIB)

static bool holds_garbage_at_once(const struct storage *storage)
{
    const struct memory *memory = storage->shadow->memory;
    return storage->is_linear && memory_is_host_visible(memory) && !memory->host_cache;
}

void contents_note_untransferred(const struct tracker *tracker, struct storage *storage, struct interval hull)
{
    struct shadow *shadow = storage->shadow;
    if (!holds_garbage_at_once(storage))
        return;
    shadow->untransferred = interval_hull(shadow->untransferred, hull);
    if (!shadow->untransferred_ticks[tracker->slot])
        shadow->untransferred_ticks[tracker->slot] = tracker->tick;
}

/* The host may write only after it has waited for a command, and a queue sees that only by waiting in turn. */
static bool may_host_have_rewritten(const struct tracker *tracker, const struct shadow *shadow)
{
    for (uint32_t slot = 0; shadow->was_mapped && slot < CLOCK_SLOT_COUNT; slot++) {
        uint64_t tick = shadow->untransferred_ticks[slot];
        if (tick && (tracker->family == NO_FAMILY || clock_has_seen(&tracker->known, slot, tick)))
            return true;
    }
    return false;
}

static void forget_untransferred(struct shadow *shadow)
{
    FOR_EACH_RUN (run, shadow->untransferred)
        if (loss_is_untransferred(byte_map_get(&shadow->lost, &run)))
            byte_map_set(&shadow->lost, run, NULL);
    shadow->untransferred = (struct interval){0};
    memset(shadow->untransferred_ticks, 0, sizeof(shadow->untransferred_ticks));
}

bool contents_begin_access(const struct tracker *tracker, struct storage *storage, const struct object *resource)
{
    if (storage->shadow->memory->host_cache)
        host_cache_begin_access(storage->shadow->memory->host_cache);
    if (may_host_have_rewritten(tracker, storage->shadow))
        forget_untransferred(storage->shadow);
    if (!storage_prepare(tracker->checker, storage, resource))
        return false;
    if (storage_is_of_tensor(storage))
        tensors_begin_access(tracker, storage);
    return true;
}

static bool has_host_data(const struct memory *memory, struct interval bytes)
{
    FOR_EACH_RUN (run, bytes)
        if (memory->host_cache ? host_cache_holds_data(memory->host_cache, &run)
                               : !garbage_test(memory->data, memory_backing_B(memory), &run))
            return true;
    return false;
}

/* Whether a run of garbage may be a short value of the host's that equals it by chance. */
static bool may_be_host_data(const struct memory *memory, struct interval run)
{
    struct interval word = interval_widen(run, GARBAGE_WORD_B);
    struct interval near = interval_common(garbage_surroundings(word), (struct interval){0, memory_backing_B(memory)});
    return run.end < word.start + GARBAGE_WORD_B && has_host_data(memory, near);
}

static bool has_host_written(const struct memory *memory, struct interval *run)
{
    return !garbage_test(memory->data, memory_backing_B(memory), run) || may_be_host_data(memory, *run);
}

static const struct loss *contents_of_blocks(struct storage *storage, struct interval *run)
{
    struct backed backed;
    if (!blocks_find(storage, run, &backed))
        return backed.memory.object ? &freed_blocks : storage->aperture->allows_holes ? NULL : &unbound;
    const struct loss *loss = contents_at(&backed.storage, &backed.bytes);
    run->end = run->start + interval_size_B(backed.bytes);
    return loss;
}

const struct loss *contents_at(struct storage *storage, struct interval *run)
{
    const struct memory *memory = storage->shadow->memory;
    if (storage->aperture)
        return contents_of_blocks(storage, run);
    if (memory_is_external(memory))
        return NULL;
    bool is_mapped = storage->is_linear && storage->shadow->was_mapped;
    if (is_mapped)
        run->end = MIN(run->end, run->start + LONGEST_COMPARISON_B);
    const struct loss *loss = byte_map_get(storage->lost, run);
    if (!is_mapped)
        return loss;
    if (memory->host_cache) {
        if (loss_is_untransferred(loss) || (loss && loss->kind == LOSS_ALIKE_ALIAS))
            return host_cache_is_unflushed(memory->host_cache, run, false) ? &unflushed_over_old : loss;
        if (host_cache_is_unflushed(memory->host_cache, run, loss))
            return loss ? &unflushed : &unflushed_over_old;
        return loss && may_be_host_data(memory, *run) ? NULL : loss;
    }
    if (!loss || loss_is_untransferred(loss) || !has_host_written(memory, run))
        return loss;
    byte_map_set(storage->lost, *run, NULL);
    return NULL;
}

void contents_trim_to_defined(struct storage *storage, struct interval *run)
{
    if (!storage->aperture)
        byte_map_trim_start(storage->lost, run, NULL);
    if (!storage->aperture && !storage->shadow->memory->host_cache)
        return;
    FOR_EACH_RUN (part, *run)
        if (contents_at(storage, &part))
            run->start = part.end;
}

bool contents_are_defined(struct storage *storage, const struct interval *runs, uint32_t count)
{
    return !storage->aperture && !storage->shadow->memory->host_cache &&
           byte_map_holds(storage->lost, runs, count, NULL);
}

bool contents_define(struct storage *storage, const struct interval *runs, uint32_t count)
{
    if (!storage->aperture)
        return byte_map_set_each(storage->lost, runs, count, NULL);
    bool has_changed = false;
    for (uint32_t i = 0; i < count; i++) {
        FOR_EACH_RUN (run, runs[i]) {
            struct backed backed;
            if (blocks_find(storage, &run, &backed))
                has_changed |= contents_define(&backed.storage, &backed.bytes, 1);
        }
    }
    return has_changed;
}

static bool define_run(const struct region *region, struct interval run, void *context)
{
    contents_define(region->storage, &run, 1);
    return true;
}

void contents_define_region(const struct region *region)
{
    if (region->storage->aperture)
        region_visit(region, define_run, NULL);
    else
        region_paint(region, region->storage->lost, NULL);
}

struct likeness {
    bool has_begun;
    const struct loss *loss;
};

static bool is_like_the_rest(const struct region *region, struct interval bytes, void *context)
{
    struct likeness *likeness = context;
    FOR_EACH_RUN (run, bytes) {
        const struct loss *loss = contents_at(region->storage, &run);
        if (likeness->has_begun && loss != likeness->loss)
            return false;
        *likeness = (struct likeness){true, loss};
    }
    return true;
}

bool contents_are_alike(const struct region *region, const struct loss **loss)
{
    struct likeness likeness = {0};
    bool are_alike =
        contents_are_defined(region->storage, &region->hull, 1) || region_visit(region, is_like_the_rest, &likeness);
    *loss = likeness.loss;
    return are_alike;
}

static void fill_with_garbage(struct storage *storage, struct interval bytes, const struct loss *loss)
{
    bool is_own = storage->is_linear ? !interval_tree_find(&storage->shadow->holders, bytes, NULL, NULL)
                                     : storage->is_holder || !storage_is_aliased(storage, bytes);
    /* Another resource may have the place of one that is gone. */
    bool needs_garbage =
        loss_brings_garbage(loss) || (loss->kind == LOSS_ALIKE_ALIAS && holds_garbage_at_once(storage));
    if (is_own && storage->resource_count && needs_garbage)
        garbage_fill(storage->shadow->memory->data, bytes);
}

static bool spoil_run(const struct region *region, struct interval run, void *context)
{
    contents_spoil(region->storage, run);
    return true;
}

static void visit_blocks(struct storage *storage, struct interval bytes, run_visitor *visit, const void *context)
{
    struct region region = region_of_bytes(storage->resource, storage, bytes);
    blocks_visit(&region, visit, (void *)context);
}

void contents_spoil(struct storage *storage, struct interval bytes)
{
    if (storage->aperture)
        visit_blocks(storage, bytes, spoil_run, NULL);
    if (storage->aperture || holds_garbage_at_once(storage) || memory_is_external(storage->shadow->memory))
        return;
    FOR_EACH_RUN (run, bytes) {
        const struct loss *loss = byte_map_get(storage->lost, &run);
        if (loss)
            fill_with_garbage(storage, run, loss);
    }
}

/* Nothing would tell when the host has rewritten untransferred bytes behind blocks. */
static bool write_run(const struct region *region, struct interval run, void *loss)
{
    contents_write(region->storage, run,
                   loss_is_untransferred(loss) && holds_garbage_at_once(region->storage) ? NULL : loss);
    return true;
}

void contents_write(struct storage *storage, struct interval bytes, const struct loss *loss)
{
    if (storage->aperture) {
        visit_blocks(storage, bytes, write_run, loss);
        return;
    }
    if (memory_is_external(storage->shadow->memory))
        loss = NULL;
    if (loss && holds_garbage_at_once(storage))
        fill_with_garbage(storage, bytes, loss);
    byte_map_set(storage->lost, bytes, loss);
    if (!loss)
        return;
    storage->shadow->has_losses |= storage->is_linear;
    if (storage->is_linear || !storage->levels)
        return;
    FOR_EACH_RUN (run, bytes) {
        struct part part = part_at(storage, run.start);
        part_state(part)->is_known_defined = false;
        /* Padding lies between planes. */
        run.end = part_bytes(part).end > run.start ? part_bytes(part).end : run.start + 1;
    }
}

void contents_lose(struct storage *storage, struct interval bytes, const struct loss *loss, enum loss_reach reach)
{
    struct host_cache *cache = storage->is_linear ? storage->shadow->memory->host_cache : NULL;
    FOR_EACH_RUN (run, bytes) {
        const struct loss *before = contents_at(storage, &run);
        if (before && (reach == REACH_DEFINED || before->kind == LOSS_NEVER_WRITTEN || before == loss))
            continue;
        if (cache && loss_brings_garbage(loss))
            host_cache_discard(cache, run);
        contents_write(storage, run, loss);
    }
}
