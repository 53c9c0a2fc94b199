/* Barriers as commands. A queue finishes each command before the next, and a layout never changes where texels lie, so
 * only the checks have work in one. */
#pragma once

#include "check/state/barrier.h"
#include "exec/command_buffer.h"

/* Records a command with no barriers yet, and room for `capacity`. NULL while checks are off, or without memory. */
struct barrier_list *record_barriers(struct command_buffer *buffer, uint32_t capacity);
/* Accepts NULL. */
void barrier_list_add(struct barrier_list *list, const struct barrier *barrier);
