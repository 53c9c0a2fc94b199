/* What a write does to the resources that interpret the same memory differently. */
#pragma once

#include "check/state/region.h"

/* Comes before a write to an optimal image or its transition. It then holds its memory, and its aliases have lost it.
 */
void aliases_take_memory(struct tracker *tracker, const struct object *image, struct storage *storage);

/* Whether writing bytes of a linear resource would harm an optimal image. */
bool aliases_are_near(const struct checker *checker, const struct storage *storage, struct interval bytes);
/* For a write to a linear resource. */
void aliases_overwrite(struct tracker *tracker, const struct region *written);

/* Takes back what a write defined in subresources that still need a transition from UNDEFINED. */
void aliases_keep_clobbered(struct storage *storage);
