/* Follows the peak of a process's memory use, where a report wants it: the moment with the most bytes allocated, and
 * among those the first with the most bytes bound. Each call takes constant time. Thread-safe. */
#pragma once

#include "resource/block_binds.h"

void ledger_add_memory(const struct device *device, struct memory *memory);
/* Adds what is new of a buffer's, an image's or a tensor's bindings. */
void ledger_bind(const struct device *device, struct object *resource);
void ledger_bind_blocks(const struct block_binds *list);

/* These two take any object. */
void ledger_rename(const struct object *object);
void ledger_remove(struct object *object);
