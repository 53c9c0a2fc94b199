/* Uses of aliases that no memory dependency separates. Only the latest accesses to aliased memory are remembered, and
 * wherever the model is coarser than the specification, it sees a dependency. */
#pragma once

#include "check/state/barrier.h"

#define HAZARD_LOG_SIZE 256

struct logged_access {
    struct object_ref resource, memory;
    const struct storage *storage; /* only for comparing */
    struct interval bytes;
    struct interval reach; /* as other resources see it: all of an optimal image */
    uint32_t slot;
    uint64_t tick;
    struct origin at;
    enum engine engine;
    bool is_write, is_scratch;
    struct interval available; /* around the bytes of a write that barriers have made so */
    uint8_t ordered, visible;  /* a bit for each engine whose later work is so */
};

struct hazard_log {
    uint32_t count, next;
    struct logged_access accesses[HAZARD_LOG_SIZE];
};

struct region;

/* Does nothing where the region has no alias. `barrier` is that of a transition, or NULL. */
void hazards_note_access(struct tracker *tracker, const struct region *region, bool is_write,
                         const struct barrier *barrier);

/* `scope` is NULL for a barrier on all memory. */
void hazards_note_barrier(struct tracker *tracker, const struct barrier *barrier, const struct region *scope);
