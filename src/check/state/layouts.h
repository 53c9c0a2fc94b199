/* The layout that each subresource is in, and transitions. */
#pragma once

#include "check/state/barrier.h"
#include "check/state/storage.h"

/* Whether an access may name this layout. */
bool layouts_allow(const struct object *image, struct part part, VkImageLayout named);

/* Comes before an access: checks the layout, and takes ownership. */
void layouts_access(struct tracker *tracker, const struct object *image, struct part part, VkImageLayout named);

/* Whether a subresource is among those of a range. */
bool layouts_range_has(const VkImageSubresourceRange *range, const struct image *image, struct part part);

/* Carries out a barrier's transition and its transfer of ownership, on one storage that has been prepared. */
void layouts_transition(struct tracker *tracker, const struct image *image, struct storage *storage,
                        const struct barrier *barrier);
