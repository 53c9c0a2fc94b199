#include "exec/compute.h"

#include <string.h>

#include "device/lost.h"
#include "device/messages.h"
#include "exec/replay.h"

/* A thread takes this share of what is left for each thread, so that runs are long at first and all end together. */
#define SHARE_DIVISOR 4

struct dispatch_job {
    const struct compute_state *state;
    struct shader_run *run; /* NULL while checks are off */
    const uint32_t *first;
    uint64_t group_count;
    uint32_t thread_count;
    atomic_uint_fast64_t next;
};

/* The number of groups from `*first` on that this thread is to run. */
static uint64_t take_groups(struct dispatch_job *job, uint64_t *first)
{
    uint64_t count;
    *first = atomic_load_explicit(&job->next, memory_order_relaxed);
    do {
        uint64_t left = job->group_count - *first;
        count = MIN(left / ((uint64_t)SHARE_DIVISOR * job->thread_count) + 1, left);
    } while (count && !atomic_compare_exchange_weak(&job->next, first, *first + count));
    return count;
}

static void run_groups(void *context, uint32_t thread)
{
    struct dispatch_job *job = context;
    const struct stage *stage = &job->state->pipeline->stages[COMPUTE_STAGE];
    const uint32_t *size = job->state->environment.group_count;
    struct stage_runner runner = {0};
    bool is_ready = stage_runner_begin(&runner, stage, &job->state->environment, job->run);
    for (uint64_t at, left; is_ready && (left = take_groups(job, &at));) {
        for (uint32_t count; left && !device_is_lost(runner.environment->device); at += count, left -= count) {
            uint64_t row = at / size[0];
            count = (uint32_t)MIN(left, size[0] - at % size[0]);
            stage->code.run(runner.environment, runner.scratch, job->first[0] + at % size[0],
                            job->first[1] + row % size[1], job->first[2] + row / size[1], count);
        }
    }
    stage_runner_finish(&runner);
}

/* What keeps the shader from running safely, or NULL. */
static const char *find_obstacle(const struct compute_state *state, const struct tracker *tracker)
{
    if (!state->pipeline)
        return "no compute pipeline is bound";
    return stage_find_obstacle(&state->pipeline->stages[COMPUTE_STAGE], &state->environment, tracker);
}

/* False where memory ran out. */
static bool run_job(struct replay *replay, const uint32_t first[3])
{
    const struct compute_state *state = &replay->compute;
    const uint32_t *count = state->environment.group_count;
    struct pool *pool = &replay->device->pool;
    struct shader_run run;
    struct dispatch_job job = {state, replay->tracker ? &run : NULL, first,
                               size_mul((uint64_t)count[0] * count[1], count[2]), pool->thread_count};
    if (job.run)
        shader_run_begin(&run, replay->tracker, ENGINE_COMPUTE, &state->pipeline->base,
                         state->pipeline->stages[COMPUTE_STAGE].name);
    bool can_run = !job.run || stage_reach_sets(&state->pipeline->stages[COMPUTE_STAGE], &state->environment, &run);
    if (can_run)
        pool_run(pool, (uint32_t)MIN(job.group_count, job.thread_count), run_groups, &job);
    if (job.run)
        shader_run_end(&run);
    return !can_run || job.next >= job.group_count;
}

static void dispatch_groups(struct replay *replay, const void *arguments)
{
    const struct dispatch *dispatch = arguments;
    uint32_t *count = replay->compute.environment.group_count;
    memcpy(count, dispatch->count, sizeof(dispatch->count));
    if (replay->is_discarding ||
        (dispatch->indirect.data && !access_fetch(replay->tracker, &dispatch->indirect, count)))
        return;
    const char *obstacle = find_obstacle(&replay->compute, replay->tracker);
    if (obstacle)
        explain_failure(replay->device->instance, VK_ERROR_VALIDATION_FAILED, "a dispatch was skipped: %s", obstacle);
    else if (!run_job(replay, dispatch->first))
        device_lose_to_memory(replay->device, "a dispatch");
}

void record_dispatch(struct command_buffer *buffer, const struct dispatch *dispatch)
{
    RECORD(buffer, dispatch_groups, dispatch);
}
