/* The transfer engine's operations as commands. */
#pragma once

#include "exec/command_buffer.h"
#include "transfer/transfer.h"

void record_byte_copy(struct command_buffer *buffer, const struct byte_copy *copy);
void record_byte_fill(struct command_buffer *buffer, const struct byte_fill *fill);
void record_copy(struct command_buffer *buffer, const struct surface_pair *copy);
void record_clear(struct command_buffer *buffer, const struct clear *clear);
void record_resolve(struct command_buffer *buffer, const struct resolve *resolve);
void record_blit(struct command_buffer *buffer, const struct blit *blit);
