#include "exec/tile_memory.h"

#include "exec/replay.h"

static bool is_followed(const struct device *device)
{
    return device->checker && device->features.tileMemoryHeap;
}

static void replay_bind(struct replay *replay, const void *arguments)
{
    rasterizer_flush(replay->rasterizer);
    replay->tracker->tile_memory.bound = *(const struct object *const *)arguments;
}

void record_tile_memory_bind(struct command_buffer *buffer, const struct memory *memory)
{
    if (is_followed(buffer->device))
        command_buffer_add(buffer, replay_bind, &memory, sizeof(const struct memory *));
}

static void end_batch(struct replay *replay, const void *unused)
{
    rasterizer_flush(replay->rasterizer);
    access_end_batch(replay->tracker);
}

void submission_end_batch(struct submission *submission, const struct device *device)
{
    if (is_followed(device))
        submission->steps[submission->step_count++] = (struct step){STEP_CALL, .function = end_batch};
}
