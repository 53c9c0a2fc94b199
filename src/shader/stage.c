#include "shader/stage.h"

#include <stdlib.h>
#include <string.h>

#include "check/wording.h"

static void report_other_kind(const struct tracker *tracker, uint32_t set, bool wants_buffer)
{
    report_finding(tracker->checker->device, &(struct finding){.severity = SEVERITY_ERROR, .at = tracker->at},
                   SCOPED_ID(tracker->at.command, wants_buffer ? "None-08115" : "None-08117"),
                   "set %u is bound %s a descriptor buffer, but the pipeline is %s", set,
                   wants_buffer ? "without" : "in", wants_buffer ? "for descriptor buffers" : "not for those");
}

const char *stage_find_obstacle(const struct stage *stage, const struct shader_environment *environment,
                                const struct tracker *tracker)
{
    for (uint32_t i = 0; i < MAX_SETS; i++) {
        bool is_stored = stage->stored_sets >> i & 1;
        const uint64_t sizes_B[] = {environment->set_sizes_B[i], environment->stored_sets[i].range.size_B};
        if (stage->descriptors_needed[i] <= sizes_B[is_stored] / sizeof(union descriptor) &&
            (!is_stored || environment->stored_sets[i].range.data))
            continue;
        if (tracker && sizes_B[!is_stored])
            report_other_kind(tracker, i, is_stored);
        return "a descriptor set that a shader uses is not bound, or has another layout";
    }
    return NULL;
}

bool stage_reach_sets(const struct stage *stage, const struct shader_environment *environment, struct shader_run *run)
{
    FOR_EACH_BIT (set, stage->stored_sets)
        if (!touch_resource(run, stored_set_use(&environment->stored_sets[log2_floor(set)]),
                            TOUCH_READS | TOUCH_DESCRIPTORS))
            return false;
    return true;
}

bool stage_runner_begin(struct stage_runner *runner, const struct stage *stage,
                        const struct shader_environment *environment, struct shader_run *run)
{
    if (stage->facts.polls && !watchdog_start(environment->watchdog))
        return false;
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
    runner->watch = (struct watch){run, stage->robustness, runner->watched.stored_sets, environment->apertures};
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
