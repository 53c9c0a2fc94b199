/* Choosing a plane by surface area, from references that are sorted into bins along each axis. */
#pragma once

#include "accel/tree.h"

#define MAX_BINS 16
#define REFERENCE_WORDS 8

/* A reference lies in the bin (centre - origin) * scale of each axis. */
struct grid {
    quad origin, scale;
    uint32_t bin_count;
};

struct bins {
    struct reference boxes[MAX_BINS][3];
    quad_int counts[MAX_BINS];
};

/* The references from `bin` on go to the second side. */
struct plane {
    uint32_t axis, bin;
};

ALWAYS_INLINE struct grid grid_over(struct quad_box centres, uint32_t bin_count)
{
    quad extent = centres.high - centres.low;
    quad_int is_usable = (extent > 1e-30f) & (quad_int){-1, -1, -1};
    quad scale = (float)bin_count / quad_select(is_usable, extent, quad_splat(1));
    return (struct grid){quad_select(is_usable, centres.low, quad_splat(0)),
                         quad_select(is_usable, scale, quad_splat(0)), bin_count};
}

ALWAYS_INLINE struct reference empty_reference(void)
{
    return (struct reference){quad_splat(INFINITY), quad_splat(INFINITY)};
}

ALWAYS_INLINE void join_reference(struct reference *into, const struct reference *other)
{
    for (int word = 0; word < REFERENCE_WORDS; word += LANES)
        vstore((float *)into + word,
               (vu32)vminf((vf32)vload((const float *)other + word), (vf32)vload((float *)into + word)));
}

ALWAYS_INLINE void clear_bins(struct bins *bins, uint32_t bin_count)
{
    for (uint32_t bin = 0; bin < bin_count; bin++) {
        for (int word = 0; word < 3 * REFERENCE_WORDS; word += LANES)
            vstore((float *)bins->boxes[bin] + word, (vu32)vsplatf(INFINITY));
        bins->counts[bin] = (quad_int){0};
    }
}

ALWAYS_INLINE void fill_bins(struct bins *restrict bins, struct grid grid, const struct reference *restrict references,
                             uint32_t count)
{
    quad last = quad_splat((float)(grid.bin_count - 1));
    clear_bins(bins, grid.bin_count);
    for (const struct reference *reference = references; reference < references + count; reference++) {
        quad place = (reference->low - reference->negated_high - grid.origin) * grid.scale;
        quad_int bin = __builtin_convertvector(quad_min(quad_max(place, quad_splat(0)), last), quad_int);
#pragma GCC unroll 3
        for (int axis = 0; axis < 3; axis++) {
            join_reference(&bins->boxes[(uint32_t)bin[axis]][axis], reference);
            ((int32_t *)&bins->counts[(uint32_t)bin[axis]])[axis]++;
        }
    }
}

ALWAYS_INLINE void join_bins(struct bins *into, const struct bins *other, uint32_t bin_count)
{
    for (uint32_t bin = 0; bin < bin_count; bin++) {
        for (int axis = 0; axis < 3; axis++)
            join_reference(&into->boxes[bin][axis], &other->boxes[bin][axis]);
        into->counts[bin] += other->counts[bin];
    }
}

/* The bins on one side of a plane, for each axis at once. */
struct sweep {
    struct reference boxes[3];
    quad_int counts;
};

/* Takes in a bin. Returns the areas times the leaves, which is NaN where there is nothing yet. */
ALWAYS_INLINE quad sweep_on(struct sweep *sweep, const struct bins *bins, uint32_t bin, uint32_t leaf_log2)
{
    quad sides[3];
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        join_reference(&sweep->boxes[axis], &bins->boxes[bin][axis]);
        sides[axis] = sweep->boxes[axis].low + sweep->boxes[axis].negated_high;
    }
    sweep->counts += bins->counts[bin];
    quad xy = __builtin_shufflevector(sides[0], sides[1], 0, 4, 1, 5);
    quad x = __builtin_shufflevector(xy, sides[2], 0, 1, 4, 4), y = __builtin_shufflevector(xy, sides[2], 2, 3, 5, 5);
    quad z = __builtin_shufflevector(__builtin_shufflevector(sides[0], sides[1], 2, 6, 3, 7), sides[2], 0, 1, 6, 6);
    quad_int leaves = (sweep->counts + ((1 << leaf_log2) - 1)) >> leaf_log2;
    return (x * y + z * (x + y)) * __builtin_convertvector(leaves, quad);
}

/* Its bin is 0 where no plane has references on both sides. */
ALWAYS_INLINE struct plane cheapest_plane(const struct bins *bins, uint32_t bin_count, uint32_t leaf_log2)
{
    const struct sweep start = {{empty_reference(), empty_reference(), empty_reference()}};
    struct sweep before = start, after = start;
    quad costs_after[MAX_BINS], least = quad_splat(INFINITY), best_bins = {0};
    for (uint32_t bin = bin_count - 1; bin > 0; bin--)
        costs_after[bin] = sweep_on(&after, bins, bin, leaf_log2);
    for (uint32_t bin = 1; bin < bin_count; bin++) {
        quad cost = sweep_on(&before, bins, bin - 1, leaf_log2) + costs_after[bin];
        best_bins = quad_select(cost < least, quad_splat((float)bin), best_bins);
        least = quad_min(cost, least);
    }
    uint32_t axis = least[1] < least[0];
    axis = least[2] < least[axis] ? 2 : axis;
    return (struct plane){axis, (uint32_t)best_bins[axis]};
}

/* Of the references in a run of bins. */
ALWAYS_INLINE struct quad_box box_of_bins(const struct bins *bins, uint32_t axis, uint32_t first, uint32_t end)
{
    struct reference all = empty_reference();
    for (uint32_t bin = first; bin < end; bin++)
        join_reference(&all, &bins->boxes[bin][axis]);
    return (struct quad_box){all.low, -all.negated_high};
}

ALWAYS_INLINE uint32_t count_before(const struct bins *bins, struct plane plane)
{
    quad_int counts = {0};
    for (uint32_t bin = 0; bin < plane.bin; bin++)
        counts += bins->counts[bin];
    return counts[plane.axis];
}
