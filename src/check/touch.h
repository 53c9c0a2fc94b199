/* What the files behind shader_access.h share. */
#pragma once

#include "check/shader_access.h"

/* Of a touch, for one storage of its resource. */
struct touched_storage {
    struct storage *storage;
    uint64_t base; /* the address that offset 0 of its memory would have in the resource */
    bool has_claims;
    struct byte_map log;             /* the bytes reached, where aliases need to know them */
    struct byte_map *writers;        /* of the host cache, where there is one and the touch writes */
    atomic_bool *_Atomic is_entered; /* for each subresource */
};

struct touch {
    struct use use;
    uint32_t mode;
    struct shader_run *run;
    const struct object *resource; /* NULL where it is gone, or out of reach by its protection */
    uint32_t quiet_levels;
    uint32_t reported_kinds; /* of losses */
    bool has_met_freed_blocks;
    uint32_t storage_count;
    struct touched_storage storages[MAX_PLANES];
};

static inline void shader_run_lock(const struct shader_run *run)
{
    pthread_mutex_lock(&run->tracker->checker->mutex);
}

static inline void shader_run_unlock(const struct shader_run *run)
{
    pthread_mutex_unlock(&run->tracker->checker->mutex);
}

static inline struct touched_storage *touched_at(struct touch *touch, uint64_t address)
{
    struct touched_storage *touched = touch->storages;
    while (touched + 1 < touch->storages + touch->storage_count &&
           touched->storage !=
               storage_at(touch->resource, (const uint8_t *)address)) /* NOLINT(performance-no-int-to-ptr) */
        touched++;
    return touched;
}

/* Both need the lock. The first is otherwise touch_resource(). */
struct touch *touch_find(struct shader_run *run, struct use use, uint32_t mode);
uint32_t touch_find_quiet_levels(struct touch *touch, const struct shader_view *view);
