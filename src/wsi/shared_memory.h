/* Memory that a display server can map too. */
#pragma once

#include "base/util.h"

/* All zero is none. */
struct shared_memory {
    uint8_t *data;
    size_t size_B;
};

/* Returns a file descriptor for the server, which the caller closes, or -1. */
int shared_memory_init(struct shared_memory *memory, size_t size_B);
void shared_memory_finish(struct shared_memory *memory);
