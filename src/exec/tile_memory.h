/* Tells the checks which tile memory is bound, and when a batch ends. Without them these do nothing. */
#pragma once

#include "exec/scheduler.h"
#include "resource/memory.h"

/* `memory` may be NULL. */
void record_tile_memory_bind(struct command_buffer *buffer, const struct memory *memory);

/* Adds one step at most. */
void submission_end_batch(struct submission *submission, const struct device *device);
