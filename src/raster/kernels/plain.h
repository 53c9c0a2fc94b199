/* The commonest painting: whole blocks, with at most a depth test before the shader.
 *
 * Blocks wait in a list, and each step runs over all of it. Those loops are predictable, and the processor overlaps
 * their turns. They work on copies of the state, since a store to a texel could otherwise have changed any of it.
 * `sample_count` is a constant throughout. */
#pragma once

#include "raster/kernels/edges.h"
#include "raster/kernels/fragments.h"
#include "raster/kernels/rgba8.h"

#define SHADED_AT_ONCE 16

/* An attachment within one tile. */
struct tile_target {
    uint8_t *start;
    const struct target *target;
    size_t row_step_B, sample_B;
};

ALWAYS_INLINE struct tile_target tile_target_of(const struct painter *painter, uint32_t slot)
{
    const struct target *target = &painter->block.batch->targets[slot];
    return (struct tile_target){painter->block.tile_starts[slot], target, target->row_step_B,
                                target->level.surface.layout.tiling.sample_B};
}

ALWAYS_INLINE struct texel_rows waiting_rows(const struct tile_target *tile, const struct waiting_block *waiting,
                                             uint32_t sample, uint32_t texel_B)
{
    uint8_t *top = tile->start + target_offset_B(tile->target, waiting->x_px, waiting->y_px) + sample * tile->sample_B;
    return (struct texel_rows){top, top + tile->row_step_B, texel_B, .is_whole = true};
}

/* Returns its first texel. */
ALWAYS_INLINE uint8_t *prefetch_block(const struct tile_target *tile, const struct waiting_block *waiting,
                                      uint32_t sample_count)
{
#pragma GCC unroll 4
    for (uint32_t i = 0; i < sample_count; i++) {
        struct texel_rows rows = waiting_rows(tile, waiting, i, 0);
        __builtin_prefetch(rows.top, 1);
        __builtin_prefetch(rows.bottom, 1);
    }
    return waiting_rows(tile, waiting, 0, 0).top;
}

/* Keeps the blocks that pass. `bits` is a constant. */
ALWAYS_INLINE void test_waiting(struct painter *painter, uint32_t sample_count, uint32_t bits)
{
    const struct plan *plan = painter->plan;
    const struct tile_target tile = tile_target_of(painter, DEPTH_SLOT);
    const VkCompareOp compare = plan->state.depth_compare;
    const bool writes = plan->writes_depth;
    struct waiting_block *kept = painter->waiting, *end = kept + painter->waiting_count;
    for (const struct waiting_block *next = kept; next < end; next++) {
        const struct interpolants *primitive = next->primitive;
        const float *range = plan->viewports[primitive->viewport].depth_range, low = range[0], high = range[1];
        const struct block_depths depths = block_depths_of(primitive, next->x_px, next->y_px);
        struct texel_rows rows = waiting_rows(&tile, next, 0, bits == 16 ? 2 : 4);
        prefetch_block(&tile, MIN(next + PREFETCH_DISTANCE, end - 1), sample_count);
        kept->primitive = primitive;
        kept->x_px = next->x_px;
        kept->y_px = next->y_px;
        uint32_t any_passed = 0;
#pragma GCC unroll 4
        for (uint32_t i = 0; i < sample_count; i++) {
            const uint8_t *at = sample_locations[sample_count - 1 + i];
            vf32 depth = depth_at(&depths, (float[]){(float)at[0] / 16, (float)at[1] / 16});
            struct depths stored = stored_depths(load_pixel_words(&rows, ALL_LANES), bits),
                          given = encoded_depths(vclampf(depth, low, high), bits);
            uint32_t passed = next->covered[i] & passing_lanes(compare, given.real, stored.real);
            if (writes)
                store_pixel_words(&rows, vselect_lanes(passed, given.words, stored.words), ALL_LANES);
            any_passed |= kept->covered[i] = passed;
            rows.top += tile.sample_B;
            rows.bottom += tile.sample_B;
        }
        kept += any_passed != 0;
    }
    painter->waiting_count = kept - painter->waiting;
}

ALWAYS_INLINE void shade_block(struct painter *painter, const struct waiting_block *waiting, uint32_t sample_count)
{
    painter->io->primitive = waiting->primitive;
    painter->block.x_px = waiting->x_px;
    painter->block.y_px = waiting->y_px;
    run_shader(painter, any_sample(waiting->covered, sample_count));
}

ALWAYS_INLINE void shade_waiting(struct painter *painter, uint32_t sample_count)
{
    const struct plan *plan = painter->plan;
    const struct waiting_block *end = painter->waiting + painter->waiting_count;
    painter->block.is_whole = true;
    for (const struct waiting_block *waiting = painter->waiting; waiting < end; waiting++) {
        for (uint32_t i = 0; i < plan->output_count; i++) {
            const struct tile_target tile = tile_target_of(painter, plan->outputs[i].slot);
            prefetch_block(&tile, MIN(waiting + PREFETCH_DISTANCE, end - 1), sample_count);
        }
        shade_block(painter, waiting, sample_count);
        for (uint32_t i = 0; i < plan->output_count; i++)
            write_color(&painter->block, &plan->outputs[i], painter->io, waiting->covered, 0, sample_count);
    }
}

/* For one attachment that `is_rgba8`, where any blending `is_over`. A few blocks are shaded and then written, so that
 * no write waits for its shader, or for memory. */
ALWAYS_INLINE void shade_waiting_rgba8(struct painter *painter, uint32_t sample_count)
{
    const struct color_output *output = painter->plan->outputs;
    const struct tile_target tile = tile_target_of(painter, output->slot);
    const struct waiting_block *end = painter->waiting + painter->waiting_count;
    for (const struct waiting_block *group = painter->waiting; group < end;) {
        const uint32_t count = MIN(end - group, SHADED_AT_ONCE);
        struct texels colors[SHADED_AT_ONCE];
        uint8_t *tops[SHADED_AT_ONCE];
        for (uint32_t i = 0; i < count; i++) {
            tops[i] = prefetch_block(&tile, &group[i], sample_count);
            shade_block(painter, &group[i], sample_count);
            load_given_bytes(&colors[i], output, painter->io);
        }
        for (uint32_t i = 0; i < count; i++)
            write_rgba8((struct texel_rows){tops[i], tops[i] + tile.row_step_B}, tile.sample_B, output, &colors[i],
                        NULL, group[i].covered, sample_count);
        group += count;
    }
}

ALWAYS_INLINE void finish_waiting(struct painter *painter, uint32_t sample_count)
{
    const struct plan *plan = painter->plan;
    const struct target *targets = painter->block.batch->targets;
    uint32_t bits = plan->tests_depth ? targets[DEPTH_SLOT].level.texel_format->channels[0].bits : 0;
    if (bits == 32)
        test_waiting(painter, sample_count, 32);
    else if (bits == 24)
        test_waiting(painter, sample_count, 24);
    else if (bits)
        test_waiting(painter, sample_count, 16);
    const struct color_output *output = plan->outputs;
    if (plan->output_count == 1 && output->is_rgba8 && (!output->blending.is_enabled || output->blending.is_over) &&
        !targets[output->slot].is_observed)
        shade_waiting_rgba8(painter, sample_count);
    else if (plan->has_shader)
        shade_waiting(painter, sample_count);
    painter->waiting_count = 0;
}

__attribute__((noinline)) static void paint_waiting(struct painter *painter)
{
    if (painter->plan->fixed->sample_count == 1)
        finish_waiting(painter, 1);
    else
        finish_waiting(painter, MAX_PLAIN_SAMPLES);
}

/* Returns the new length of the list, which stays in a register meanwhile. A block without samples is written over. */
ALWAYS_INLINE uint32_t add_waiting(struct painter *painter, uint32_t count, const struct primitive *primitive,
                                   struct spot at_px, const uint32_t *covered, uint32_t sample_count)
{
    if (__builtin_expect(count == MAX_WAITING, false)) {
        painter->waiting_count = count;
        paint_waiting(painter);
        count = 0;
    }
    struct waiting_block *waiting = &painter->waiting[count];
    waiting->primitive = &primitive->interpolants;
    waiting->x_px = at_px.x;
    waiting->y_px = at_px.y;
#pragma GCC unroll 4
    for (uint32_t i = 0; i < sample_count; i++)
        waiting->covered[i] = covered[i];
    return count + (any_sample(covered, sample_count) != 0);
}

ALWAYS_INLINE vu32 in_halves(vu32 high, vu32 low)
{
    return high << 16 | (low & 0xffff);
}

/* Adds the blocks that a compact triangle covers within `wanted`. All its distances fit 16 bits, so that one
 * multiplication of pairs gives an edge's value. */
ALWAYS_INLINE void cover_compact(struct painter *painter, const struct primitive *primitive, struct rect wanted,
                                 uint32_t sample_count)
{
    /* The first three lanes are the edges, as edge_between() makes them. */
    const uint8_t *xs = (const uint8_t *)primitive + offsetof(struct primitive, xs),
                  *ys = (const uint8_t *)primitive + offsetof(struct primitive, ys);
    vu32 a = vload(ys) - vload(ys + sizeof(int32_t)), b = vload(xs + sizeof(int32_t)) - vload(xs);
    const uint8_t(*at)[2] = &sample_locations[sample_count - 1];
    vu32 starts[3], normals[3], biases[MAX_PLAIN_SAMPLES][3]; /* the biases include the step from the first sample */
#pragma GCC unroll 3
    for (uint32_t i = 0; i < 3; i++) {
        starts[i] = vsplat_lane(in_halves(vload(xs), vload(ys)), i);
        normals[i] = vsplat_lane(in_halves(a, b), i);
        biases[0][i] = vsplat_lane((vu32)((vi32)((a << 16) + b) >> 31), i);
#pragma GCC unroll 3
        for (uint32_t sample = 1; sample < sample_count; sample++) {
            vu32 step = in_halves(vsplat(at[sample][0] - at[0][0]) * (SUBPIXEL_ONE / 16),
                                  vsplat(at[sample][1] - at[0][1]) * (SUBPIXEL_ONE / 16));
            biases[sample][i] = biases[0][i] + vdot_halves(step, normals[i]);
        }
    }
    const vu32 in_block = in_halves(lane_columns() * 16 + at[0][0], lane_rows() * 16 + at[0][1]) * (SUBPIXEL_ONE / 16);
    const int32_t left_px = wanted.x0 & -BLOCK_WIDTH_PX;
    uint32_t count = painter->waiting_count;
    /* One loop, since each of two would end at an unpredictable turn. */
    for (int32_t x = left_px, y = wanted.y0 & -2; y < wanted.y1;) {
        vu32 points = in_block + ((uint32_t)x << 24 | (uint16_t)(y << SUBPIXEL_BITS));
        uint32_t inside = lanes_in_rect(wanted, x, y), covered[MAX_PLAIN_SAMPLES];
#pragma GCC unroll 4
        for (uint32_t sample = 0; sample < sample_count; sample++) {
            vu32 signs = {0};
#pragma GCC unroll 3
            for (uint32_t i = 0; i < 3; i++)
                signs |= vdot_halves((vu32)((vu16)points - (vu16)starts[i]), normals[i]) + biases[sample][i];
            covered[sample] = inside & ~vlane_bits((vi32)signs);
        }
        count = add_waiting(painter, count, primitive, (struct spot){x, y}, covered, sample_count);
        int32_t ends_row = x + BLOCK_WIDTH_PX >= wanted.x1;
        x += BLOCK_WIDTH_PX - (-ends_row & (x + BLOCK_WIDTH_PX - left_px));
        y += 2 * ends_row;
    }
    painter->waiting_count = count;
}
