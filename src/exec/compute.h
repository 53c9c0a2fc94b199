/* Dispatches. */
#pragma once

#include "check/access.h"
#include "exec/command_buffer.h"
#include "raster/state.h"

/* What a queue knows of the compute bind point. */
struct compute_state {
    const struct pipeline *pipeline;
    struct shader_environment environment;
};

struct dispatch {
    uint32_t first[3], count[3];
    struct operand indirect; /* where it is set, the counts are read from there */
};

void record_dispatch(struct command_buffer *buffer, const struct dispatch *dispatch);
