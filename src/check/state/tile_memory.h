/* Tile memory keeps its contents for one batch of one queue, and only while no other allocation of it is used. */
#pragma once

#include "check/state/storage.h"

/* Comes before a queue's access to a resource in it. */
void tile_memory_access(struct tracker *tracker, struct object_ref memory, const struct object *resource);
void tile_memory_end_batch(struct tracker *tracker);
