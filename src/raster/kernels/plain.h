/* The commonest painting: triangles in whole blocks, with at most a depth test before the shader.
 *
 * Blocks wait in a list, and each step runs over all of it. Those loops are predictable, and the processor overlaps
 * their turns. `sample_count` is a constant throughout. */
#pragma once

#include "raster/kernels/edges.h"
#include "raster/kernels/fragments.h"

#define TOP_LANES (0x3333u & ALL_LANES)

ALWAYS_INLINE void enter_waiting(struct painter *painter, const struct waiting_block *waiting)
{
    painter->block.primitive = waiting->primitive;
    painter->block.x_px = waiting->x_px;
    painter->block.y_px = waiting->y_px;
}

/* Keeps the blocks that pass. `bits` is a constant. */
ALWAYS_INLINE void test_waiting(struct painter *painter, uint32_t sample_count, uint32_t bits)
{
    const struct plan *plan = painter->plan;
    const uint32_t sample_B = painter->block.batch->targets[DEPTH_SLOT].level.surface.layout.tiling.sample_B;
    const VkCompareOp compare = plan->state.depth_compare;
    const bool writes = plan->writes_depth;
    struct waiting_block *kept = painter->waiting, *end = kept + painter->waiting_count;
    for (const struct waiting_block *next = kept; next < end; next++) {
        struct waiting_block waiting = *next;
        enter_waiting(painter, &waiting);
        const float *range = plan->viewports[waiting.primitive->viewport].depth_range;
        struct texel_rows rows = texel_rows_of(&painter->block, DEPTH_SLOT, 0);
        rows.texel_B = bits == 16 ? 2 : 4;
        rows.is_whole = true;
#pragma GCC unroll 4
        for (uint32_t i = 0; i < sample_count; i++) {
            const uint8_t *at = sample_locations[sample_count - 1 + i];
            vf32 depth = depth_at(&painter->block, (float[]){(float)at[0] / 16, (float)at[1] / 16});
            struct depths stored = stored_depths(load_pixel_words(&rows, ALL_LANES), bits),
                          given = encoded_depths(vclampf(depth, range[0], range[1]), bits);
            waiting.covered[i] &= passing_lanes(compare, given.real, stored.real);
            if (writes)
                store_pixel_words(&rows, vselect_lanes(waiting.covered[i], given.words, stored.words), ALL_LANES);
            rows.top += sample_B;
            rows.bottom += sample_B;
        }
        *kept = waiting;
        kept += any_sample(waiting.covered, sample_count) != 0;
    }
    painter->waiting_count = kept - painter->waiting;
}

ALWAYS_INLINE void finish_waiting(struct painter *painter, uint32_t sample_count)
{
    const struct plan *plan = painter->plan;
    uint32_t bits =
        plan->tests_depth ? painter->block.batch->targets[DEPTH_SLOT].level.texel_format->channels[0].bits : 0;
    if (bits == 32)
        test_waiting(painter, sample_count, 32);
    else if (bits == 24)
        test_waiting(painter, sample_count, 24);
    else if (bits)
        test_waiting(painter, sample_count, 16);
    painter->block.is_whole = true;
    for (uint32_t k = 0; plan->has_shader && k < painter->waiting_count; k++) {
        const struct waiting_block *waiting = &painter->waiting[k];
        enter_waiting(painter, waiting);
        painter->io->primitive = waiting->primitive;
        for (uint32_t i = 0; i < plan->output_count; i++) {
            struct texel_rows rows = texel_rows_of(&painter->block, plan->outputs[i].slot, 0);
            __builtin_prefetch(rows.top, 1);
            __builtin_prefetch(rows.bottom, 1);
        }
        run_shader(painter, any_sample(waiting->covered, sample_count));
        for (uint32_t i = 0; i < plan->output_count; i++)
            write_color(&painter->block, &plan->outputs[i], painter->io, waiting->covered, 0, sample_count);
    }
    painter->waiting_count = 0;
}

__attribute__((noinline)) static void paint_waiting(struct painter *painter)
{
    if (painter->plan->fixed->sample_count == 1)
        finish_waiting(painter, 1);
    else
        finish_waiting(painter, MAX_PLAIN_SAMPLES);
}

/* Adds the blocks that a triangle covers within `wanted`. */
ALWAYS_INLINE void cover_plainly(struct painter *painter, const struct primitive *primitive, struct rect wanted,
                                 uint32_t sample_count)
{
    const int32_t left_px = wanted.x0 & -BLOCK_WIDTH_PX, top_px = wanted.y0 & -2;
    const struct edge *edges = primitive->edges;
    vu32 in_block[3];
    uint32_t starts[3][MAX_PLAIN_SAMPLES];
#pragma GCC unroll 3
    for (uint32_t i = 0; i < 3; i++) {
        in_block[i] = lane_columns() * (uint32_t)edges[i].a + (-lane_rows() & (uint32_t)edges[i].b);
#pragma GCC unroll 4
        for (uint32_t sample = 0; sample < sample_count; sample++)
            starts[i][sample] =
                (uint32_t)narrow_edge(edge_at(&edges[i], left_px, top_px, sample_locations[sample_count - 1 + sample]));
    }
    /* One loop, since each of two would end at an unpredictable turn. */
    for (int32_t x = left_px, y = top_px; y < wanted.y1;) {
        uint32_t inside = vlanes_below(lane_columns() + (uint32_t)(x - wanted.x0), wanted.x1 - wanted.x0) &
                          ((y >= wanted.y0) * TOP_LANES | (y + 1 < wanted.y1) * (TOP_LANES << 2));
        struct waiting_block *waiting = &painter->waiting[painter->waiting_count];
        uint32_t covered[MAX_PLAIN_SAMPLES];
#pragma GCC unroll 4
        for (uint32_t sample = 0; sample < sample_count; sample++) {
            vu32 signs = {0};
#pragma GCC unroll 3
            for (uint32_t i = 0; i < 3; i++)
                signs |= in_block[i] +
                         (starts[i][sample] + (uint32_t)(edges[i].a * (x - left_px) + edges[i].b * (y - top_px)));
            waiting->covered[sample] = covered[sample] = inside & vlanes_below(signs, UINT32_C(1) << 31);
        }
        waiting->primitive = &primitive->interpolants;
        waiting->x_px = x;
        waiting->y_px = y;
        painter->waiting_count += any_sample(covered, sample_count) != 0;
        if (painter->waiting_count == MAX_WAITING)
            paint_waiting(painter);
        int32_t ends_row = x + BLOCK_WIDTH_PX >= wanted.x1;
        x += BLOCK_WIDTH_PX - (-ends_row & (x + BLOCK_WIDTH_PX - left_px));
        y += 2 * ends_row;
    }
}
