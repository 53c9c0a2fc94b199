/* A shader that is ready to run, and what one thread needs to run it. */
#pragma once

#include "shader/shader.h"

/* All zero where a pipeline lacks it. */
struct stage {
    struct shader_code code;
    char *name;          /* that of its module, for findings; malloc'ed */
    uint32_t robustness; /* enum robustness */
    uint32_t scratch_B, window_count;
    uint32_t descriptors_needed[MAX_SETS];
    uint32_t stored_sets; /* a bit for each that it uses in a descriptor buffer */
    struct stage_facts facts;
};

/* What keeps it from running safely, or NULL. `tracker` is NULL while checks are off. */
const char *stage_find_obstacle(const struct stage *stage, const struct shader_environment *environment,
                                const struct tracker *tracker);
/* Comes before its shaders run. False, with a finding, where one of its descriptor buffers must not be read. */
bool stage_reach_sets(const struct stage *stage, const struct shader_environment *environment, struct shader_run *run);

/* All zero is empty. */
struct stage_runner {
    uint8_t *scratch;
    size_t capacity_B;
    const struct shader_environment *environment;
    struct shader_environment watched;
    struct watch watch;
};

/* `run` is NULL while checks are off. False where memory ran out. */
bool stage_runner_begin(struct stage_runner *runner, const struct stage *stage,
                        const struct shader_environment *environment, struct shader_run *run);
void stage_runner_finish(struct stage_runner *runner);
