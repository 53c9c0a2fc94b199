/* The transfer engine's operations as commands. */
#pragma once

#include "exec/command_buffer.h"
#include "transfer/tensor_copy.h"

void record_byte_copy(struct command_buffer *buffer, const struct byte_copy *copy, struct transfer_uses uses);
void record_byte_fill(struct command_buffer *buffer, const struct byte_fill *fill, struct transfer_uses uses);
void record_copy(struct command_buffer *buffer, const struct surface_pair *copy, struct transfer_uses uses);
void record_clear(struct command_buffer *buffer, const struct clear *clear, struct transfer_uses uses);
void record_resolve(struct command_buffer *buffer, const struct resolve *resolve, struct transfer_uses uses);
void record_blit(struct command_buffer *buffer, const struct blit *blit, struct transfer_uses uses);
void record_tensor_copy(struct command_buffer *buffer, const struct tensor_copy *copy, struct transfer_uses uses);
