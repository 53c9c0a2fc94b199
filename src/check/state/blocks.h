/* Resources that are bound in blocks keep no record of their contents. What is known of those stays with the memory,
 * as a buffer would see it, and so follows it through binds and is the same through every alias. */
#pragma once

#include "check/state/region.h"
#include "resource/block_binds.h"

/* What lies behind a run of such a storage. */
struct backed {
    struct object_ref memory; /* NULL in a hole */
    bool is_there;            /* the memory has not been freed; else the rest is unset */
    struct storage storage;   /* stands for the memory */
    struct interval bytes;    /* in it */
};

/* For the first byte of `run`, which is shortened to the bytes that go on from there. Returns `is_there`. Needs no
 * mutex. */
bool blocks_find(const struct storage *storage, struct interval *run, struct backed *backed);

/* As region_visit(), but for the memory behind the region, as regions of that. */
void blocks_visit(const struct region *region, run_visitor *visit, void *context);

/* False, with a finding, where any of the memory behind the region has been freed. */
bool blocks_reach(struct tracker *tracker, const struct region *region);

/* Whether more than `most` blocks of resources show any of these bytes of a memory. */
bool blocks_are_shown(const struct shadow *shadow, struct interval bytes, uint32_t most);

/* Applies a bind, which was made at `at`. */
void blocks_bind(const struct block_bind *bind, const struct origin *at);
/* For a resource that is being destroyed. */
void blocks_forget(const struct aperture *aperture);
