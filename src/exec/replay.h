/* The state of a queue while it replays a submission. In a group, each device has one. */
#pragma once

#include "check/access.h"
#include "exec/compute.h"
#include "exec/graphics.h"
#include "exec/rendering.h"
#include "exec/sync.h"

struct replay {
    struct device *device;
    struct tracker *tracker;           /* NULL while checks are off */
    uint32_t device_mask;              /* of those that run the present command buffer; only in the first of a group */
    const struct rendering *rendering; /* NULL outside a render pass instance */
    bool is_discarding; /* conditional rendering leaves out draws, dispatches and clears of attachments */
    struct compute_state compute;
    struct draw_bindings graphics;
    struct rasterizer *rasterizer; /* NULL until the queue first draws */
};

/* Whoever waits for the point then knows that the queue's work so far is done. */
void replay_signal(struct replay *replay, struct sync_point point);
void replay_wait(struct replay *replay, struct sync_point point);
/* The same for a wait that tells the checks nothing. */
void replay_wait_unseen(struct replay *replay, struct sync_point point);
