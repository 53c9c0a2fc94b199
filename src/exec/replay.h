/* The state of a queue while it replays a submission. */
#pragma once

#include "exec/rendering.h"

struct replay {
    struct device *device;
    const struct rendering *rendering; /* NULL outside a render pass instance */
};
