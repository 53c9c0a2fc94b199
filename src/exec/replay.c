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

void replay_wait(struct replay *replay, struct sync_point point)
{
    struct clock unused = {0};
    sync_wait_for_point(device_sync(replay->device), point, replay->tracker ? &replay->tracker->known : &unused);
}
