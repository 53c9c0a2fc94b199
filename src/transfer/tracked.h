/* The operations of transfer.h, told to the checks. `tracker` is NULL while those are off. */
#pragma once

#include "check/access.h"
#include "check/command_rules.h"
#include "transfer/transfer.h"

/* The resources behind an operation's surfaces or bytes. */
struct transfer_uses {
    struct use dst, src;
};

static inline struct transfer_uses uses_in_direction(enum copy_direction direction, struct use image, struct use other)
{
    return direction == INTO_IMAGE ? (struct transfer_uses){image, other} : (struct transfer_uses){other, image};
}

#define DECLARE_TRACKED(name, type)                                                         \
    void name(struct device *device, struct tracker *tracker, const struct type *operation, \
              const struct transfer_uses *uses)

DECLARE_TRACKED(tracked_copy_bytes, byte_copy);
DECLARE_TRACKED(tracked_fill_bytes, byte_fill);
DECLARE_TRACKED(tracked_copy, surface_pair);
DECLARE_TRACKED(tracked_clear, clear);
DECLARE_TRACKED(tracked_resolve, resolve);
DECLARE_TRACKED(tracked_blit, blit);
