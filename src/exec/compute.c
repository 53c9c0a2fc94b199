#include "exec/compute.h"

#include <stdlib.h>
#include <string.h>

#include "device/messages.h"
#include "exec/replay.h"

/* A thread takes this share of what is left for each thread, so that runs are long at first and all end together. */
#define SHARE_DIVISOR 4

struct pushed_constants {
    uint32_t offset_B, size_B;
    uint8_t values[MAX_PUSH_CONSTANTS_B];
};

struct dispatch_job {
    const struct compute_state *state;
    struct shader_run *run; /* NULL while checks are off */
    const uint32_t *first;
    uint64_t group_count;
    uint32_t thread_count;
    atomic_uint_fast64_t next;
};

static void bind_pipeline(struct replay *replay, const void *arguments)
{
    replay->compute.pipeline = *(const struct pipeline *const *)arguments;
}

void record_bind_pipeline(struct command_buffer *buffer, const struct pipeline *pipeline)
{
    RECORD(buffer, bind_pipeline, &pipeline);
}

static void bind_set(struct replay *replay, const void *arguments)
{
    const struct bound_set *set = arguments;
    struct shader_environment *environment = &replay->compute.environment;
    environment->sets[set->index] = set->descriptors;
    environment->set_sizes_B[set->index] = set->descriptor_count * sizeof(union descriptor);
    memcpy(environment->dynamic_offsets[set->index], set->dynamic_offsets, sizeof(set->dynamic_offsets));
}

void record_bind_set(struct command_buffer *buffer, const struct bound_set *set)
{
    RECORD(buffer, bind_set, set);
}

static void push_constants(struct replay *replay, const void *arguments)
{
    const struct pushed_constants *pushed = arguments;
    memcpy(replay->compute.environment.push_constants + pushed->offset_B, pushed->values, pushed->size_B);
}

void record_push_constants(struct command_buffer *buffer, uint32_t offset_B, uint32_t size_B, const void *values)
{
    struct pushed_constants pushed = {offset_B, size_B};
    if (offset_B > MAX_PUSH_CONSTANTS_B || size_B > MAX_PUSH_CONSTANTS_B - offset_B)
        return;
    memcpy(pushed.values, values, size_B);
    command_buffer_add(buffer, push_constants, &pushed, offsetof(struct pushed_constants, values) + size_B);
}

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
    const struct pipeline *pipeline = job->state->pipeline;
    struct shader_environment environment = job->state->environment;
    struct watch watch;
    const uint32_t *size = environment.group_count;
    size_t windows_B = size_align(pipeline->window_count * sizeof(struct watch_window), SCRATCH_ALIGNMENT_B);
    uint8_t *scratch = aligned_alloc(SCRATCH_ALIGNMENT_B, pipeline->scratch_B + windows_B);
    if (job->run && scratch) {
        watch = (struct watch){job->run, pipeline->robustness};
        environment.watch = &watch;
        environment.windows = memset(scratch + pipeline->scratch_B, 0, windows_B);
    }
    for (uint64_t at, left; scratch && (left = take_groups(job, &at));) {
        for (uint32_t count; left; at += count, left -= count) {
            uint64_t row = at / size[0];
            count = (uint32_t)MIN(left, size[0] - at % size[0]);
            pipeline->code.run(&environment, scratch, job->first[0] + at % size[0], job->first[1] + row % size[1],
                               job->first[2] + row / size[1], count);
        }
    }
    free(scratch);
}

/* What keeps the shader from running safely, or NULL. */
static const char *find_obstacle(const struct compute_state *state)
{
    if (!state->pipeline)
        return "no compute pipeline is bound";
    for (uint32_t i = 0; i < MAX_SETS; i++)
        if (state->pipeline->descriptors_needed[i] > state->environment.set_sizes_B[i] / sizeof(union descriptor))
            return "a descriptor set that the shader uses is not bound, or has another layout";
    return NULL;
}

/* Returns whether all groups ran. */
static bool run_job(struct replay *replay, const uint32_t first[3])
{
    const struct compute_state *state = &replay->compute;
    const uint32_t *count = state->environment.group_count;
    struct pool *pool = &replay->device->pool;
    struct shader_run run;
    struct dispatch_job job = {state, replay->tracker ? &run : NULL, first,
                               size_mul((uint64_t)count[0] * count[1], count[2]), pool->thread_count};
    if (job.run)
        shader_run_begin(&run, replay->tracker, ENGINE_COMPUTE, &state->pipeline->base, state->pipeline->shader_name);
    pool_run(pool, (uint32_t)MIN(job.group_count, job.thread_count), run_groups, &job);
    if (job.run)
        shader_run_end(&run);
    return job.next >= job.group_count;
}

static void dispatch_groups(struct replay *replay, const void *arguments)
{
    const struct dispatch *dispatch = arguments;
    uint32_t *count = replay->compute.environment.group_count;
    memcpy(count, dispatch->count, sizeof(dispatch->count));
    if (dispatch->indirect.data && !access_fetch(replay->tracker, &dispatch->indirect, count))
        return;
    const char *obstacle = find_obstacle(&replay->compute);
    if (!obstacle && !run_job(replay, dispatch->first))
        obstacle = "the host has no memory for its workgroups";
    if (obstacle)
        explain_failure(replay->device->instance, VK_ERROR_VALIDATION_FAILED, "a dispatch was skipped: %s", obstacle);
}

void record_dispatch(struct command_buffer *buffer, const struct dispatch *dispatch)
{
    RECORD(buffer, dispatch_groups, dispatch);
}
