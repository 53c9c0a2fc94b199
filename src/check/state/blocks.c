#include "check/state/blocks.h"

#include <stdlib.h>

#include "check/state/ownership.h"

static struct object_ref memory_of(const struct backing *backing)
{
    return (struct object_ref){(const struct object *)backing->memory, backing->generation};
}

bool blocks_find(const struct storage *storage, struct interval *run, struct backed *backed)
{
    const struct backing *first = aperture_backing(storage->aperture, run->start), *next = first + 1;
    uint64_t offset_B = first->offset_B, block_start_B = run->start & -SPARSE_BLOCK_B, size_B = SPARSE_BLOCK_B;
    backed->memory = memory_of(first);
    struct memory *memory = (struct memory *)backed->memory.object;
    for (; block_start_B + size_B < run->end && next->memory == memory; next++, size_B += SPARSE_BLOCK_B)
        if (memory && (next->generation != backed->memory.generation || next->offset_B != offset_B + size_B))
            break;
    run->end = MIN(run->end, block_start_B + size_B);
    backed->is_there = memory && object_is_alive(backed->memory);
    if (!backed->is_there)
        return false;

    /* The last block of an image may be bound to less than a block. */
    uint64_t start_B = offset_B + (run->start - block_start_B),
             end_B = MIN(start_B + interval_size_B(*run), memory_backing_B(memory));
    if (start_B >= end_B) {
        *backed = (struct backed){0};
        return false;
    }
    run->end = run->start + (end_B - start_B);
    backed->bytes = (struct interval){start_B, end_B};
    backed->storage = storage_of_bytes(memory->shadow);
    backed->storage.memory = backed->memory;
    backed->storage.bound.bytes = backed->bytes;
    backed->storage.is_behind_blocks = true;
    return true;
}

struct backed_visit {
    run_visitor *visit;
    void *context;
};

static bool visit_backed(const struct region *region, struct interval bytes, void *context)
{
    const struct backed_visit *visit = context;
    FOR_EACH_RUN (run, bytes) {
        struct backed backed;
        if (!blocks_find(region->storage, &run, &backed))
            continue;
        struct region behind = region_of_bytes(region->resource, &backed.storage, backed.bytes);
        visit->visit(&behind, backed.bytes, visit->context);
    }
    return true;
}

void blocks_visit(const struct region *region, run_visitor *visit, void *context)
{
    region_visit(region, visit_backed, &(struct backed_visit){visit, context});
}

static bool reach_run(const struct region *region, struct interval bytes, void *tracker)
{
    FOR_EACH_RUN (run, bytes) {
        struct backed backed;
        blocks_find(region->storage, &run, &backed);
        if (backed.memory.object && !lifetime_reach_memory(tracker, backed.memory, region->resource))
            return false;
    }
    return true;
}

bool blocks_reach(struct tracker *tracker, const struct region *region)
{
    return region_visit(region, reach_run, tracker);
}

bool blocks_are_shown(const struct shadow *shadow, struct interval bytes, uint32_t most)
{
    for (uint64_t block = bytes.start / SPARSE_BLOCK_B; shadow->showings && block * SPARSE_BLOCK_B < bytes.end; block++)
        if (shadow->showings[block] > most)
            return true;
    return false;
}

static void count_showings(const struct aperture *aperture, uint32_t device_index, struct interval blocks,
                           int32_t change)
{
    blocks = interval_common(blocks, aperture->ever_bound);
    for (uint64_t i = blocks.start; i < blocks.end; i++) {
        const struct backing *backing = &aperture->blocks[device_index][i];
        if (!backing->memory || !object_is_alive(memory_of(backing)))
            continue;
        struct shadow *shadow = backing->memory->shadow;
        if (!shadow->showings && change > 0)
            shadow->showings =
                calloc(memory_backing_B(backing->memory) / SPARSE_BLOCK_B + 1, sizeof(*shadow->showings));
        uint32_t *count = shadow->showings ? &shadow->showings[backing->offset_B / SPARSE_BLOCK_B] : NULL;
        if (count && (*count || change > 0))
            *count += change;
    }
}

void blocks_bind(const struct block_bind *bind, const struct origin *at)
{
    count_showings(bind->aperture, bind->device_index, bind->blocks, -1);
    block_bind_apply(bind);
    count_showings(bind->aperture, bind->device_index, bind->blocks, 1);
    struct storage *storage = bindings_of(bind->resource.object)->storages[bind->device_index];
    ownership_forget_bytes(storage,
                           (struct interval){bind->blocks.start * SPARSE_BLOCK_B, bind->blocks.end * SPARSE_BLOCK_B});
    if (storage && bind->first.memory)
        storage->bound_at = *at;
}

void blocks_forget(const struct aperture *aperture)
{
    for (uint32_t i = 0; i < MAX_GROUP_SIZE && aperture->blocks[i]; i++)
        count_showings(aperture, i, aperture->ever_bound, -1);
}
