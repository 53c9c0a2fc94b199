/* Transfers move undefined contents along with their cause. These come after the transfer itself.
 *
 * Untransferred contents look right to the host, so they are reported as they come within its reach. */
#pragma once

#include "check/state/contents.h"

/* The first and the last texel of the source, on an axis, that have weight in a texel of the destination. */
typedef void tap_finder(const void *operation, uint32_t axis, uint32_t dst, uint32_t taps[2]);

/* A source that has no storage, or is not followed, counts as defined. */
void carry_copy(struct tracker *tracker, const struct region *src, const struct region *dst);
/* A channel of the result is undefined where it is in any tap or sample. */
void carry_filter(struct tracker *tracker, const struct region *src, const struct region *dst, tap_finder *find_taps,
                  const void *operation);
