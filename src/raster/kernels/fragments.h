/* The way of a block of fragments: tests, the shader, and the attachments. */
#pragma once

#include "raster/kernels/color.h"
#include "raster/kernels/depth_stencil.h"

#define QUAD_STARTS 0x1111u

#define MAX_WAITING 64
#define PREFETCH_DISTANCE 4 /* in waiting blocks */
#define MAX_PLAIN_SAMPLES 4

/* A block of a plain shape, between its coverage and its depth test. */
struct waiting_block {
    const struct interpolants *primitive;
    uint32_t x_px, y_px;
    uint32_t covered[MAX_PLAIN_SAMPLES];
};

/* The state of a thread while it paints a tile. */
struct painter {
    struct block block;
    const struct plan *plan;
    const struct stage *stage;
    struct worker *worker;
    struct fragment_io *io;
    uint64_t samples_passed;
    bool is_plain; /* the plan is, and the checks need not hear of depths */
    uint32_t waiting_count;
    struct waiting_block waiting[MAX_WAITING];
};

ALWAYS_INLINE uint32_t any_sample(const uint32_t *covered, uint32_t count)
{
    uint32_t lanes = 0;
#pragma GCC unroll 4
    for (uint32_t i = 0; i < count; i++)
        lanes |= covered[i];
    return lanes;
}

/* The plane of a primitive's depths, from the centres of a block's pixels. */
struct block_depths {
    vf32 centres;
    float per_x, per_y;
};

ALWAYS_INLINE struct block_depths block_depths_of(const struct interpolants *primitive, uint32_t x_px, uint32_t y_px)
{
    const struct plane plane = primitive->depth;
    vf32 x = vto_float((vi32)(lane_columns() + x_px)) + (0.5f - primitive->origin_px[0]);
    vf32 y = vto_float((vi32)(lane_rows() + y_px)) + (0.5f - primitive->origin_px[1]);
    return (struct block_depths){y * plane.per_y + plane.at_origin + x * plane.per_x, plane.per_x, plane.per_y};
}

ALWAYS_INLINE vf32 depth_at(const struct block_depths *depths, const float position[2])
{
    if (position[0] == 0.5f && position[1] == 0.5f)
        return depths->centres;
    return depths->centres + ((position[0] - 0.5f) * depths->per_x + (position[1] - 0.5f) * depths->per_y);
}

ALWAYS_INLINE void test_samples(struct painter *painter, uint32_t *covered, uint32_t first, uint32_t count,
                                bool is_final, bool has_own_depth)
{
    const struct plan *plan = painter->plan;
    const struct block_depths depths =
        block_depths_of(painter->block.primitive, painter->block.x_px, painter->block.y_px);
    for (uint32_t i = 0; i < count && (plan->tests_depth || plan->tests_stencil || plan->tests_bounds); i++) {
        if (covered[i])
            covered[i] = test_sample(&painter->block, first + i,
                                     has_own_depth ? (vf32)vload(painter->io->depth)
                                                   : depth_at(&depths, painter->io->sample_positions[first + i]),
                                     covered[i], is_final);
    }
    for (uint32_t i = 0; i < count && is_final && painter->block.draw->samples_passed; i++)
        painter->samples_passed += __builtin_popcount(covered[i]);
}

/* The centre where all samples are covered, and else the first that is. */
static void describe_coverage(struct fragment_io *io, const uint32_t *covered, uint32_t first, uint32_t count)
{
    vu32 coverage = {0}, centroids[2] = {(vu32)vsplatf(io->position[0]), (vu32)vsplatf(io->position[1])};
    uint32_t whole = ALL_LANES;
    for (uint32_t i = 0; i < count; i++)
        whole &= covered[i];
    for (uint32_t i = count; i-- > 0;) {
        coverage |= (vu32)vlane_mask(covered[i]) & 1u << (first + i);
        for (int axis = 0; axis < 2; axis++)
            centroids[axis] = vselect_lanes(covered[i] & ~whole, (vu32)vsplatf(io->sample_positions[first + i][axis]),
                                            centroids[axis]);
    }
    vstore(io->coverage, coverage);
    vstore(io->centroids[0], centroids[0]);
    vstore(io->centroids[1], centroids[1]);
}

static void apply_shader_coverage(const struct painter *painter, uint32_t *covered, uint32_t first, uint32_t count)
{
    const struct stage_facts *facts = &painter->stage->facts;
    const struct graphics_state *fixed = painter->plan->fixed;
    const struct fragment_io *io = painter->io;
    for (uint32_t i = 0; i < count; i++) {
        covered[i] &= ~vlanes_equal(vload(io->is_alive), vsplat(0));
        if (facts->writes_sample_mask)
            covered[i] &= ~vlanes_equal(vload(io->sample_mask) >> (first + i) & 1, vsplat(0));
        if (fixed->has_alpha_to_coverage && (facts->color_outputs & 1))
            covered[i] &= vlanes_less(vsplatf(((float)(first + i) + 0.5f) / (float)fixed->sample_count),
                                      (vf32)vload(io->colors[0][3]));
    }
}

static void set_alphas_to_one(const struct painter *painter)
{
    for (const struct color_output *output = painter->plan->outputs;
         output < painter->plan->outputs + painter->plan->output_count; output++)
        if (!format_is_integer(painter->block.batch->targets[output->slot].level.texel_format))
            vstore(painter->io->colors[output->location][3], (vu32)vsplatf(1));
    vstore(painter->io->colors[SECOND_SOURCE][3], (vu32)vsplatf(1));
}

/* For the quads that have one of the lanes. */
ALWAYS_INLINE void run_shader(const struct painter *painter, uint32_t lanes)
{
    struct fragment_io *io = painter->io;
    uint32_t quads = (lanes | lanes >> 1 | lanes >> 2 | lanes >> 3) & QUAD_STARTS;
    vstore(io->is_alive, (vu32)vlane_mask(lanes));
    io->first_px[0] = painter->block.x_px;
    io->first_px[1] = painter->block.y_px;
    painter->stage->code.run(painter->worker->runner.environment, (uint8_t *)io, quads * 15, 0, 0, 1);
}

/* Runs the shader once for `count` samples from `first` on. */
ALWAYS_INLINE void shade_samples(struct painter *painter, uint32_t *covered, uint32_t first, uint32_t count)
{
    const struct plan *plan = painter->plan;
    const struct stage_facts *facts = &painter->stage->facts;
    struct fragment_io *io = painter->io;
    uint32_t lanes = any_sample(covered, count);
    if (!lanes)
        return;
    if (facts->reads_coverage || facts->reads_centroids)
        describe_coverage(io, covered, first, count);
    run_shader(painter, lanes);

    if (facts->discards || facts->writes_sample_mask || plan->fixed->has_alpha_to_coverage)
        apply_shader_coverage(painter, covered, first, count);
    if (plan->fixed->has_alpha_to_one)
        set_alphas_to_one(painter);
    if (plan->order != TESTS_EARLY)
        test_samples(painter, covered, first, count, true, facts->writes_depth);
    for (uint32_t i = 0; i < plan->output_count; i++)
        write_color(&painter->block, &plan->outputs[i], io, covered, first, count);
}

static void shade_each_sample(struct painter *painter, uint32_t *covered, uint32_t sample_count)
{
    struct fragment_io *io = painter->io;
    for (io->sample = 0; io->sample < sample_count; io->sample++) {
        memcpy(io->position, io->sample_positions[io->sample], sizeof(io->position));
        shade_samples(painter, &covered[io->sample], io->sample, 1);
    }
}

/* `covered` has the lanes for each sample. */
ALWAYS_INLINE void paint_block(struct painter *painter, uint32_t *covered, uint32_t sample_count)
{
    const struct plan *plan = painter->plan;
    if (plan->order != TESTS_LATE || !plan->has_shader)
        test_samples(painter, covered, 0, sample_count, plan->order == TESTS_EARLY || !plan->has_shader, false);
    if (plan->has_shader && sample_count > 1 && plan->shades_samples)
        shade_each_sample(painter, covered, sample_count);
    else if (plan->has_shader)
        shade_samples(painter, covered, 0, sample_count);
}
