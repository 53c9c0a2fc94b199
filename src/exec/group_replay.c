#include "exec/group_replay.h"

#include "device/lost.h"
#include "exec/replay.h"

void group_take_turn(struct replay *replays, uint32_t device_index)
{
    struct apertures *apertures = &replays->device->apertures;
    if (apertures->device_index == device_index)
        return;
    rasterizer_flush(replays->rasterizer);
    apertures_select(apertures, device_index);
}

/* Returns whether it had any to run. */
static bool run_on_device(struct replay *replays, uint32_t device_index, const struct command *first,
                          const struct command *end, uint32_t others)
{
    struct replay *replay = &replays[device_index];
    bool has_run = false;
    for (const struct command *command = first; command != end; command = command->next) {
        if (!(command->device_mask >> device_index & 1))
            continue;
        group_take_turn(replays, device_index);
        if (replay->tracker)
            replay->tracker->is_repeating = command->device_mask & others;
        replay->rasterizer = replays->rasterizer;
        command_run(command, replay);
        replays->rasterizer = replay->rasterizer;
        has_run = true;
    }
    return has_run;
}

static void run_until(struct replay *replays, const struct command *first, const struct command *end)
{
    struct tracker *tracker = replays->tracker;
    /* The devices share a tracker, and each would push the same labels. */
    struct label_stack labels = tracker ? tracker->labels : (struct label_stack){0};
    FOR_EACH_BIT (bit, replays->device_mask) {
        struct label_stack so_far = tracker ? tracker->labels : labels;
        if (tracker)
            tracker->labels = labels;
        if (!run_on_device(replays, log2_floor(bit), first, end, replays->device_mask & (bit - 1)) && tracker)
            tracker->labels = so_far;
    }
}

void group_replay(const struct command_buffer *buffer, struct replay *replays)
{
    const struct command *first = buffer->first;
    for (const struct command *command = first; command; command = command->next) {
        if (!command->joins_devices)
            continue;
        run_until(replays, first, command);
        first = command->next;
        uint32_t device_mask = replays->device_mask;
        replays->device_mask &= command->device_mask;
        if (command->function && !device_is_lost(replays->device))
            command->function(replays, command->arguments);
        replays->device_mask = device_mask;
    }
    run_until(replays, first, NULL);
}
