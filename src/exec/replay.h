/* The state of a queue while it replays a submission. */
#pragma once

#include "check/access.h"
#include "exec/compute.h"
#include "exec/rendering.h"

struct replay {
    struct device *device;
    const struct rendering *rendering; /* NULL outside a render pass instance */
    struct compute_state compute;
    bool has_run_shaders; /* since the last replay_publish() */
};

/* Comes before anything by which the host could learn that the work so far is done. */
static inline void replay_publish(struct replay *replay)
{
    if (replay->has_run_shaders)
        access_shaders_wrote(replay->device);
    replay->has_run_shaders = false;
}
