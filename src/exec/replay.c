#include "exec/replay.h"

#include "exec/scheduler.h"

void replay_signal(struct replay *replay, struct sync_point point)
{
    struct clock done = {0};
    rasterizer_flush(replay->rasterizer);
    if (replay->tracker)
        tracker_read_clock(replay->tracker, &done);
    sync_write_after(device_sync(replay->device), point, &done);
}

static void wait_outside(struct replay *replay, struct sync_point point, struct clock *knows)
{
    struct apertures *apertures = &replay->device->apertures;
    uint32_t device_index = apertures->device_index;
    rasterizer_flush(replay->rasterizer);
    apertures_leave(apertures);
    sync_wait_for_point(device_sync(replay->device), point, knows);
    apertures_enter(apertures, device_index);
}

void replay_wait(struct replay *replay, struct sync_point point)
{
    wait_outside(replay, point, replay->tracker ? &replay->tracker->known : &(struct clock){0});
}

void replay_wait_unseen(struct replay *replay, struct sync_point point)
{
    wait_outside(replay, point, &(struct clock){0});
}
