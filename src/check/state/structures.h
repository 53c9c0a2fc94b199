/* Acceleration structures by their addresses, which are all that instances and shaders know of them. */
#pragma once

#include "base/interval_tree.h"
#include "check/state/tracker.h"

#define REMEMBERED_STRUCTURE_COUNT 256

/* All zero is empty. */
struct structure_index {
    struct interval_tree placed; /* micromaps too */
    struct {
        uint64_t address;
        struct object_ref ref;
    } destroyed[REMEMBERED_STRUCTURE_COUNT];
    uint32_t next_destroyed;
};

struct storage;
struct structure;

/* These two take the mutex, and accept a NULL checker. The first comes wherever an address may be given out. */
void structures_place(struct checker *checker, struct structure *structure);
void structures_remove(struct checker *checker, struct structure *structure);

/* The acceleration structure that has this address, or else one that had it, or else none. Several may have it. Then
 * this is the one that was built last, and `is_sure` is false. */
struct object_ref structures_find(const struct checker *checker, uint64_t address, bool *is_sure);

struct storage *structure_storage(const struct structure *structure);

/* Comes with each command that may write these bytes of a resource's memory. */
void structures_note_write(const struct tracker *tracker, const struct object *resource, const struct storage *storage,
                           struct interval bytes);
