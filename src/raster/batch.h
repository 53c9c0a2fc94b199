/* The draws between two flushes, as the parts of the rasterizer share them. */
#pragma once

#include "raster/rasterizer.h"

#define SUBPIXEL_ONE (1 << SUBPIXEL_BITS)
#define HALF_PIXEL (SUBPIXEL_ONE >> 1)
#define TILE_LOG2 6
#define TILE_PX (1 << TILE_LOG2)
/* Vertices lie within these, so that an edge changes by less than 2^30 across a tile. */
#define GUARD_LOW_PX (-8000)
#define GUARD_HIGH_PX 24000
/* From a corner of such a triangle to any sample of its blocks, the subpixels fit 16 signed bits. */
#define COMPACT_PX 112
#define CHUNK_PRIMITIVES 512

/* The ends are the first pixels outside. */
struct rect {
    int32_t x0, y0, x1, y1;
};

static inline struct rect rect_common(struct rect a, struct rect b)
{
    return (struct rect){MAX(a.x0, b.x0), MAX(a.y0, b.y0), MIN(a.x1, b.x1), MIN(a.y1, b.y1)};
}

static inline bool rect_is_empty(struct rect rect)
{
    return rect.x0 >= rect.x1 || rect.y0 >= rect.y1;
}

/* One aspect of an attachment. */
struct target {
    struct view_level level; /* without data where there is none */
    struct use use;
    uint32_t columns_B[TILE_PX / 2], rows_B[TILE_PX / 2], row_step_B; /* of each second pixel, from its tile's first */
    bool is_read, is_written;                                         /* by any draw */
    bool is_observed;                                                 /* the checks must hear of each pixel */
};

struct viewport {
    float scale[3], offset[3];
    float guard[2][2]; /* by axis: the low and the high bound of x / w */
    float depth_range[2];
    struct rect scissor, triangle_scissor;
};

/* What a blend factor may follow. The first three have four channels. */
enum blend_operand {
    OPERAND_SRC = 0,
    OPERAND_DST = 4,
    OPERAND_SECOND = 8,
    OPERAND_SATURATED = 12,
    OPERAND_ZERO,
    OPERAND_COUNT
};

struct blend_factor {
    uint32_t operand;
    float scale, offset;
};

/* Of one channel. A subtraction is part of the factors. */
struct blend_equation {
    VkBlendOp op;
    struct blend_factor src, dst;
};

struct blending {
    bool is_enabled, has_rare_operands;
    bool is_over; /* each channel adds the destination by one minus the source's alpha, to the source by it or by 1 */
    bool is_clamped;
    float low; /* where it is clamped */
    struct blend_equation equations[4];
};

/* A colour attachment that a draw writes. */
struct color_output {
    uint32_t slot, location;
    struct blending blending;
    bool has_logic_op, keeps_bits;
    uint32_t channels;
    bool is_rgba8;          /* four of 8-bit UNORM, with no mask and no logic */
    uint32_t first_channel; /* of those, in memory: red or blue */
    uint32_t kept_bits[4];  /* of each word of a texel */
};

/* What follows from a pipeline, the dynamic state and the attachments. */
struct plan {
    const struct pipeline *pipeline;
    const struct graphics_state *fixed;
    struct dynamic_state state;
    uint32_t row_count; /* of a subgroup of vertices */
    bool tests_depth, writes_depth, tests_bounds, tests_stencil, writes_stencil;
    bool has_shader;
    enum {
        TESTS_EARLY,
        TESTS_TWICE, /* early without writing, to spare shading */
        TESTS_LATE,
    } order;
    bool shades_samples;
    bool is_plain; /* at most a depth test, and then the shader once for each pixel */
    uint32_t output_count;
    struct color_output outputs[MAX_COLOR_ATTACHMENTS];
    uint32_t viewport_count;
    struct viewport viewports[];
};

/* Where one attribute of a draw lies. */
struct attribute_source {
    const uint8_t *data;
    uint32_t stride_B;
    uint32_t last_index; /* that lies in the buffer */
    bool is_empty;
    bool has_whole_words; /* the last one has room for them too, within 2 GiB */
    /* For the checks */
    const struct bound_range *range;
    struct touch *touch; /* NULL where it needs no reports */
};

struct draw_checks {
    struct draw_checks *next;
    struct tracker tracker;
    struct shader_run run;
    const struct plan *plan;
    struct touch *reads[ATTACHMENT_SLOT_COUNT], *writes[ATTACHMENT_SLOT_COUNT]; /* of targets that are observed */
};

struct draw {
    const struct plan *plan;
    const struct shader_environment *environment;
    struct draw_call call;
    const uint8_t *indices;        /* from the draw's first on */
    uint32_t index_B, index_count; /* those past the count are 0 */
    atomic_uint_fast64_t *samples_passed;
    struct draw_checks *checks; /* NULL while they are off */
    struct attribute_source sources[];
};

/* Primitives of one instance and view, from a strip or list that begins at the element `start`. */
struct segment {
    const struct draw *draw;
    uint32_t instance, view;
    uint32_t start, first_primitive, primitive_count;
};

struct spot {
    int32_t x, y;
};

/* A convex shape on the screen. */
struct primitive {
    struct rect bounds;
    int32_t xs[4], ys[4]; /* of its corners, clockwise and in subpixels; a triangle ends with its first again */
    struct interpolants interpolants;
    const struct draw *draw;
    uint8_t corner_count;
    bool is_compact; /* a triangle that spans less than COMPACT_PX either way */
    bool covers_whole_pixels;
};

/* Memory that is kept from flush to flush. */
struct growing {
    void *data;
    size_t capacity_B;
};

/* Keeps the first `kept_B`. NULL where memory ran out. */
void *growing_reserve(struct growing *array, size_t size_B, size_t kept_B);

struct chunk {
    uint32_t segment_count, input_count;
    struct segment segments[CHUNK_PRIMITIVES / 4];
    struct growing vertices, primitives, bins;
    uint32_t primitive_count;
    /* The tiles that it reaches. For each, `starts` tells where in `binned` the indices of its primitives begin. */
    struct rect tiles;
    const uint32_t *starts, *binned;
};

/* What one thread has for itself. */
struct worker {
    struct stage_runner runner;
    struct growing reaches;
    const struct draw *draw; /* that the runner is ready for */
};

struct batch {
    struct device *device;
    uint32_t lanes;
    struct rect area;
    uint32_t layer_count;
    bool goes_by_lane; /* a target has holes, or tiles that are narrower than a block */
    struct target targets[ATTACHMENT_SLOT_COUNT];
    uint32_t chunk_count;
    struct chunk *chunks;
    atomic_bool lacked_memory;
};

/* Readies a worker for one stage of a draw. */
static inline bool worker_begin(struct worker *worker, struct batch *batch, const struct draw *draw, uint32_t stage)
{
    if (worker->draw == draw)
        return true;
    bool is_ready = stage_runner_begin(&worker->runner, &draw->plan->pipeline->stages[stage], draw->environment,
                                       draw->checks ? &draw->checks->run : NULL);
    worker->draw = is_ready ? draw : NULL;
    if (!is_ready)
        batch->lacked_memory = true;
    return is_ready;
}

/* plan.c. `plan` has room for plan_viewport_count() viewports. */
uint32_t plan_viewport_count(const struct pipeline *pipeline);
void plan_init(struct plan *plan, struct batch *batch, const struct draw_bindings *bindings);

/* draw_checks.c */
void draw_checks_begin(struct draw_checks *checks, struct tracker *tracker, const struct plan *plan);
/* False where the buffer is gone. */
bool draw_checks_indices(struct draw *draw, const struct bound_range *range);
bool draw_checks_attribute(struct draw *draw, struct attribute_source *source);
/* Comes before the fragments. False where an attachment is gone. */
bool draw_checks_targets(struct batch *batch, struct draw_checks *first);

/* geometry.c: shades a chunk's vertices, and sets its primitives up and into bins. */
void process_chunk(struct batch *batch, struct worker *worker, struct chunk *chunk);

struct assembly;
struct setup;

/* The kernels, which are compiled for each SIMD level. */
struct raster_kernels {
    /* Writes the rows of as many subgroups as the vertices fill. */
    void (*run_vertices)(struct worker *worker, const struct segment *segment, const uint32_t *indices, uint32_t count,
                         uint8_t *outputs);
    /* As setup_primitive() for each. They are filled, have no bias, and lie in the first layer and viewport. */
    void (*set_up_triangles)(struct setup *setup, const struct assembly *assembly);
    void (*paint_tile)(struct batch *batch, struct worker *worker, int32_t tile_x, int32_t tile_y);
};

const struct raster_kernels *raster_kernels(enum simd_level level);
