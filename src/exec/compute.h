/* Compute pipelines, what is bound for them, and dispatches. */
#pragma once

#include "check/access.h"
#include "exec/command_buffer.h"
#include "shader/shader.h"

struct pipeline {
    struct object base;
    char *shader_name;   /* that of its module, for findings; malloc'ed */
    uint32_t robustness; /* enum robustness */
    uint32_t scratch_B, window_count;
    uint32_t descriptors_needed[MAX_SETS];
    struct shader_code code;
};

DEFINE_HANDLE_CASTS(pipeline, VkPipeline, PIPELINE)

struct bound_set {
    uint32_t index;
    const union descriptor *descriptors;
    uint32_t descriptor_count;
    uint32_t dynamic_offsets[MAX_DYNAMIC_BUFFERS];
};

/* What a queue knows of the compute bind point. */
struct compute_state {
    const struct pipeline *pipeline;
    struct shader_environment environment;
};

struct dispatch {
    uint32_t first[3], count[3];
    struct operand indirect; /* where it is set, the counts are read from there */
};

void record_bind_pipeline(struct command_buffer *buffer, const struct pipeline *pipeline);
void record_bind_set(struct command_buffer *buffer, const struct bound_set *set);
void record_push_constants(struct command_buffer *buffer, uint32_t offset_B, uint32_t size_B, const void *values);
void record_dispatch(struct command_buffer *buffer, const struct dispatch *dispatch);
