/* Draws, and the state that only they have. */
#pragma once

#include "check/access.h"
#include "exec/command_buffer.h"
#include "raster/rasterizer.h"

struct indirect_draws {
    bool is_indexed;
    struct operand first; /* the parameters of the first draw */
    uint32_t count, stride_B;
    struct operand stored_count; /* where it is set, it lowers the count */
};

void record_state(struct command_buffer *buffer, struct state_part part, const void *values);
void record_vertex_buffer(struct command_buffer *buffer, uint32_t binding, struct bound_range range);
void record_index_buffer(struct command_buffer *buffer, struct bound_range range, uint32_t index_B);
void record_draw(struct command_buffer *buffer, const struct draw_call *call);
void record_indirect_draws(struct command_buffer *buffer, const struct indirect_draws *draws);
/* Later commands see all that the draws so far have done. */
void record_draw_flush(struct command_buffer *buffer);
