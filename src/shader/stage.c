#include "shader/stage.h"

#include <stdlib.h>
#include <string.h>

const char *stage_find_obstacle(const struct stage *stage, const struct shader_environment *environment)
{
    for (uint32_t i = 0; i < MAX_SETS; i++)
        if (stage->descriptors_needed[i] > environment->set_sizes_B[i] / sizeof(union descriptor))
            return "a descriptor set that a shader uses is not bound, or has another layout";
    return NULL;
}

bool stage_runner_begin(struct stage_runner *runner, const struct stage *stage,
                        const struct shader_environment *environment, struct shader_run *run)
{
    size_t windows_B = stage->window_count * sizeof(struct watch_window);
    size_t size_B = size_align(MAX(stage->scratch_B + windows_B, sizeof(struct fragment_io)), SCRATCH_ALIGNMENT_B);
    if (size_B > runner->capacity_B) {
        free(runner->scratch);
        runner->scratch = aligned_alloc(SCRATCH_ALIGNMENT_B, size_B);
        runner->capacity_B = runner->scratch ? size_B : 0;
    }
    runner->environment = environment;
    if ((!run && !windows_B) || !runner->scratch)
        return runner->scratch;
    runner->watch = (struct watch){run, stage->robustness, environment->apertures};
    runner->watched = *environment;
    runner->watched.watch = &runner->watch;
    runner->watched.windows = memset(runner->scratch + stage->scratch_B, 0, windows_B);
    runner->environment = &runner->watched;
    return true;
}

void stage_runner_finish(struct stage_runner *runner)
{
    free(runner->scratch);
}
