/* Which samples of a tile each primitive covers. */
#include "raster/kernels/fragments.h"

/* Beyond this an edge keeps its sign across a tile. */
#define EDGE_LIMIT (INT32_C(1) << 30)

#define TOP_LANES (0x3333u & ALL_LANES)

/* The standard locations in sixteenths of a pixel. Those for `n` samples begin at `n - 1`. */
static const uint8_t sample_locations[2 * MAX_SAMPLES - 1][2] = {
    {8, 8},                                                                   /* 1 */
    {12, 12}, {4, 4},                                                         /* 2 */
    {6, 2},   {14, 6}, {2, 10}, {10, 14},                                     /* 4 */
    {9, 5},   {7, 11}, {13, 9}, {5, 3},   {3, 13}, {1, 7}, {11, 15}, {15, 1}, /* 8 */
};

/* The edges that cross a part of a tile, in whole pixels from its first block. */
struct crossing {
    uint32_t count;
    int32_t a[4], b[4], c[4][MAX_SAMPLES];
};

/* Only the sign counts, and whole pixels add multiples of SUBPIXEL_ONE. So this is in pixels. */
ALWAYS_INLINE int64_t edge_at(const struct edge *edge, int32_t x_px, int32_t y_px, const uint8_t location[2])
{
    return (int64_t)edge->a * x_px + (int64_t)edge->b * y_px +
           ((edge->c + ((int64_t)edge->a * location[0] + (int64_t)edge->b * location[1]) * (SUBPIXEL_ONE / 16)) >>
            SUBPIXEL_BITS);
}

/* False where one edge shuts out the whole part. */
ALWAYS_INLINE bool find_crossing(struct crossing *crossing, const struct primitive *primitive, struct rect part,
                                 uint32_t sample_count)
{
    crossing->count = 0;
    for (uint32_t i = 0; i < primitive->edge_count; i++) {
        const struct edge *edge = &primitive->edges[i];
        int64_t across = (int64_t)edge->a * (part.x1 - 1 - part.x0), down = (int64_t)edge->b * (part.y1 - 1 - part.y0);
        int64_t least = INT64_MAX, most = INT64_MIN;
        for (uint32_t sample = 0; sample < sample_count; sample++) {
            int64_t c = edge_at(edge, part.x0, part.y0,
                                sample_locations[primitive->covers_whole_pixels ? 0 : sample_count - 1 + sample]);
            crossing->c[crossing->count][sample] = (int32_t)CLAMP(c, -EDGE_LIMIT, EDGE_LIMIT - 1);
            least = MIN(least, c);
            most = MAX(most, c);
        }
        if (most + MAX(across, 0) + MAX(down, 0) < 0)
            return false;
        crossing->a[crossing->count] = edge->a;
        crossing->b[crossing->count] = edge->b;
        crossing->count += least + MIN(across, 0) + MIN(down, 0) < 0;
    }
    return true;
}

ALWAYS_INLINE void paint_part(struct painter *painter, const struct primitive *primitive, struct rect wanted,
                              uint32_t sample_count)
{
    const struct rect area = painter->block.batch->area,
                      part = {wanted.x0 & -BLOCK_WIDTH_PX, wanted.y0 & -2, wanted.x1, wanted.y1};
    struct crossing crossing;
    if (!find_crossing(&crossing, primitive, part, sample_count))
        return;
    vu32 in_block[4];
    for (uint32_t i = 0; i < crossing.count; i++)
        in_block[i] = lane_columns() * (uint32_t)crossing.a[i] + lane_rows() * (uint32_t)crossing.b[i];
    uint32_t sample_mask = painter->plan->fixed->sample_mask;

    for (int32_t y = part.y0; y < part.y1; y += 2) {
        uint32_t rows = vlanes_below(lane_rows() + (uint32_t)(y - wanted.y0), wanted.y1 - wanted.y0);
        for (int32_t x = part.x0; x < part.x1; x += BLOCK_WIDTH_PX) {
            uint32_t inside = rows & vlanes_below(lane_columns() + (uint32_t)(x - wanted.x0), wanted.x1 - wanted.x0),
                     covered[MAX_SAMPLES];
            for (uint32_t sample = 0; sample < sample_count; sample++)
                covered[sample] = sample_mask >> sample & 1 ? inside : 0;
            for (uint32_t i = 0; i < crossing.count; i++) {
                vu32 values = in_block[i] + (uint32_t)(crossing.a[i] * (x - part.x0) + crossing.b[i] * (y - part.y0));
                for (uint32_t sample = 0; sample < sample_count; sample++)
                    covered[sample] &= vlanes_below(values + (uint32_t)crossing.c[i][sample], UINT32_C(1) << 31);
            }
            if (!any_sample(covered, sample_count))
                continue;
            painter->block.x_px = x;
            painter->block.y_px = y;
            painter->block.is_whole = x >= area.x0 && x + BLOCK_WIDTH_PX <= area.x1 && y >= area.y0 && y + 2 <= area.y1;
            paint_block(painter, covered, sample_count);
        }
    }
}

/* A triangle whose blocks are whole, where the painter is plain. `sample_count` is a constant. */
ALWAYS_INLINE void paint_plain_part(struct painter *painter, const struct primitive *primitive, struct rect wanted,
                                    uint32_t sample_count)
{
    const int32_t left_px = wanted.x0 & -BLOCK_WIDTH_PX, top_px = wanted.y0 & -2;
    const struct edge *edges = primitive->edges;
    vu32 in_row[3];
    uint32_t starts[3][MAX_SAMPLES];
#pragma GCC unroll 3
    for (uint32_t i = 0; i < 3; i++) {
        in_row[i] = lane_columns() * (uint32_t)edges[i].a + (-lane_rows() & (uint32_t)edges[i].b);
#pragma GCC unroll 8
        for (uint32_t sample = 0; sample < sample_count; sample++)
            starts[i][sample] =
                (uint32_t)CLAMP(edge_at(&edges[i], left_px, top_px, sample_locations[sample_count - 1 + sample]),
                                -EDGE_LIMIT, EDGE_LIMIT - 1);
    }
    painter->block.is_whole = true;
    for (int32_t y = top_px; y < wanted.y1; y += 2) {
        uint32_t rows = (y >= wanted.y0 ? TOP_LANES : 0) | (y + 1 < wanted.y1 ? TOP_LANES << 2 : 0);
        for (int32_t x = left_px; x < wanted.x1; x += BLOCK_WIDTH_PX) {
            uint32_t inside = rows & vlanes_below(lane_columns() + (uint32_t)(x - wanted.x0), wanted.x1 - wanted.x0),
                     covered[MAX_SAMPLES];
            vu32 values[3];
#pragma GCC unroll 3
            for (uint32_t i = 0; i < 3; i++)
                values[i] = in_row[i] + (uint32_t)(edges[i].a * (x - left_px) + edges[i].b * (y - top_px));
#pragma GCC unroll 8
            for (uint32_t sample = 0; sample < sample_count; sample++)
                covered[sample] =
                    inside & vlanes_below((values[0] + starts[0][sample]) | (values[1] + starts[1][sample]) |
                                              (values[2] + starts[2][sample]),
                                          UINT32_C(1) << 31);
            if (!any_sample(covered, sample_count))
                continue;
            painter->block.x_px = x;
            painter->block.y_px = y;
            paint_plain_block(painter, covered, sample_count);
        }
    }
}

#define DEFINE_PAINTING(name, template, sample_count)                                                      \
    __attribute__((noinline)) static void name(struct painter *painter, const struct primitive *primitive, \
                                               const struct rect *wanted)                                  \
    {                                                                                                      \
        template(painter, primitive, *wanted, sample_count);                                               \
    }

DEFINE_PAINTING(paint_plain_pixels, paint_plain_part, 1)
DEFINE_PAINTING(paint_plain_samples, paint_plain_part, 4)
DEFINE_PAINTING(paint_pixels, paint_part, 1)
DEFINE_PAINTING(paint_samples, paint_part, CLAMP(painter->plan->fixed->sample_count, 2, MAX_SAMPLES))

ALWAYS_INLINE void paint_primitive(struct painter *painter, const struct primitive *primitive, struct rect wanted,
                                   struct rect whole_blocks)
{
    uint32_t sample_count = painter->plan->fixed->sample_count;
    bool is_plain = painter->is_plain && primitive->edge_count == 3 && wanted.x0 >= whole_blocks.x0 &&
                    wanted.y0 >= whole_blocks.y0 && wanted.x1 <= whole_blocks.x1 && wanted.y1 <= whole_blocks.y1;
    /* A large triangle misses half of the tiles that its bounds reach. */
    if (is_plain && (wanted.x1 - wanted.x0) * (wanted.y1 - wanted.y0) > TILE_PX * TILE_PX / 8 &&
        !find_crossing(&(struct crossing){0}, primitive, wanted, sample_count))
        return;
    if (sample_count == 1)
        (is_plain ? paint_plain_pixels : paint_pixels)(painter, primitive, &wanted);
    else
        (is_plain && sample_count == 4 ? paint_plain_samples : paint_samples)(painter, primitive, &wanted);
}

static void enter_layer(struct block *block, struct rect tile, uint32_t layer)
{
    for (uint32_t slot = 0; slot < ATTACHMENT_SLOT_COUNT; slot++) {
        const struct surface *surface = &block->batch->targets[slot].level.surface;
        block->tile_starts[slot] = surface->data ? surface_at(surface, tile.x0, tile.y0, layer, 0) : NULL;
    }
}

static void end_draw(struct painter *painter)
{
    if (painter->samples_passed)
        *painter->block.draw->samples_passed += painter->samples_passed;
    painter->samples_passed = 0;
}

static bool begin_draw(struct painter *painter, struct batch *batch, const struct draw *draw)
{
    end_draw(painter);
    if (!worker_begin(painter->worker, batch, draw, FRAGMENT_STAGE))
        return false;
    struct fragment_io *io = (struct fragment_io *)painter->worker->runner.scratch;
    uint32_t sample_count = draw->plan->fixed->sample_count;
    painter->block.draw = draw;
    painter->plan = draw->plan;
    painter->stage = &draw->plan->pipeline->stages[FRAGMENT_STAGE];
    painter->io = io;
    painter->is_plain = draw->plan->is_plain && !draw->samples_passed && !batch->targets[DEPTH_SLOT].is_observed;
    painter->worker->runner.watch.is_alive = io->is_alive;
    io->sample = 0;
    io->position[0] = io->position[1] = 0.5f;
    for (uint32_t i = 0; i < MAX_SAMPLES; i++)
        for (int axis = 0; axis < 2; axis++)
            io->sample_positions[i][axis] =
                (float)sample_locations[sample_count - 1 + (i & (sample_count - 1))][axis] / 16;
    return true;
}

ALWAYS_INLINE void prefetch_primitive(const struct primitive *primitive)
{
#pragma GCC unroll 4
    for (size_t at_B = 0; at_B < sizeof(*primitive); at_B += 64)
        __builtin_prefetch((const uint8_t *)primitive + at_B);
}

static void paint_tile(struct batch *batch, struct worker *worker, int32_t tile_x, int32_t tile_y)
{
    const struct rect tile = {tile_x * TILE_PX, tile_y * TILE_PX, (tile_x + 1) * TILE_PX, (tile_y + 1) * TILE_PX};
    struct painter painter = {.block.batch = batch, .worker = worker};
    const struct rect area = batch->area, whole_blocks = {(area.x0 + BLOCK_WIDTH_PX - 1) & -BLOCK_WIDTH_PX,
                                                          (area.y0 + 1) & -2, area.x1 & -BLOCK_WIDTH_PX, area.y1 & -2};
    uint32_t layer = UINT32_MAX;
    for (const struct chunk *chunk = batch->chunks; chunk < batch->chunks + batch->chunk_count; chunk++) {
        const struct rect *tiles = &chunk->tiles;
        if (!chunk->primitive_count ||
            rect_is_empty(rect_common(*tiles, (struct rect){tile_x, tile_y, tile_x + 1, tile_y + 1})))
            continue;
        const uint32_t *start = &chunk->starts[(tile_y - tiles->y0) * (tiles->x1 - tiles->x0) + tile_x - tiles->x0];
        for (uint32_t i = start[0]; i < start[1]; i++) {
            const struct primitive *primitive = (const struct primitive *)chunk->primitives.data + chunk->binned[i];
            prefetch_primitive((const struct primitive *)chunk->primitives.data +
                               chunk->binned[MIN(i + 2, start[1] - 1)]);
            if ((!painter.plan || primitive->draw != painter.block.draw) &&
                !begin_draw(&painter, batch, primitive->draw))
                return;
            painter.io->primitive = painter.block.primitive = &primitive->interpolants;
            if (layer != primitive->interpolants.layer + primitive->interpolants.view_index)
                enter_layer(&painter.block, tile,
                            layer = primitive->interpolants.layer + primitive->interpolants.view_index);
            paint_primitive(&painter, primitive, rect_common(tile, primitive->bounds), whole_blocks);
        }
    }
    end_draw(&painter);
}

const struct raster_kernels AT_THIS_LEVEL(raster_kernels) = {shade_vertices, paint_tile};
