/* Which samples of a tile each primitive covers. */
#include "raster/kernels/fragments.h"

/* Beyond this an edge keeps its sign across a tile. */
#define EDGE_LIMIT (INT32_C(1) << 30)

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

/* False where one edge shuts out the whole part. */
ALWAYS_INLINE bool find_crossing(struct crossing *crossing, const struct primitive *primitive, struct rect part,
                                 uint32_t sample_count)
{
    crossing->count = 0;
    for (uint32_t i = 0; i < primitive->edge_count; i++) {
        const struct edge *edge = &primitive->edges[i];
        int64_t across = (int64_t)edge->a * (part.x1 - 1 - part.x0), down = (int64_t)edge->b * (part.y1 - 1 - part.y0);
        int64_t at_start = (int64_t)edge->a * part.x0 + (int64_t)edge->b * part.y0, least = INT64_MAX, most = INT64_MIN;
        for (uint32_t sample = 0; sample < sample_count; sample++) {
            const uint8_t *at = sample_locations[primitive->covers_whole_pixels ? 0 : sample_count - 1 + sample];
            /* Only the sign counts, and whole pixels add multiples of SUBPIXEL_ONE. */
            int64_t c =
                at_start + ((edge->c + ((int64_t)edge->a * at[0] + (int64_t)edge->b * at[1]) * (SUBPIXEL_ONE / 16)) >>
                            SUBPIXEL_BITS);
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

static void paint_one_sample(struct painter *painter, const struct primitive *primitive, struct rect wanted)
{
    paint_part(painter, primitive, wanted, 1);
}

static void paint_samples(struct painter *painter, const struct primitive *primitive, struct rect wanted)
{
    paint_part(painter, primitive, wanted, CLAMP(painter->plan->fixed->sample_count, 2, MAX_SAMPLES));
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
    painter->worker->runner.watch.is_alive = io->is_alive;
    io->sample = 0;
    io->position[0] = io->position[1] = 0.5f;
    for (uint32_t i = 0; i < MAX_SAMPLES; i++)
        for (int axis = 0; axis < 2; axis++)
            io->sample_positions[i][axis] =
                (float)sample_locations[sample_count - 1 + (i & (sample_count - 1))][axis] / 16;
    return true;
}

static void paint_tile(struct batch *batch, struct worker *worker, int32_t tile_x, int32_t tile_y)
{
    const struct rect tile = {tile_x * TILE_PX, tile_y * TILE_PX, (tile_x + 1) * TILE_PX, (tile_y + 1) * TILE_PX};
    struct painter painter = {.block.batch = batch, .worker = worker};
    for (const struct chunk *chunk = batch->chunks; chunk < batch->chunks + batch->chunk_count; chunk++) {
        const struct rect *tiles = &chunk->tiles;
        if (!chunk->primitive_count ||
            rect_is_empty(rect_common(*tiles, (struct rect){tile_x, tile_y, tile_x + 1, tile_y + 1})))
            continue;
        const uint32_t *start = &chunk->starts[(tile_y - tiles->y0) * (tiles->x1 - tiles->x0) + tile_x - tiles->x0];
        for (uint32_t i = start[0]; i < start[1]; i++) {
            const struct primitive *primitive = (const struct primitive *)chunk->primitives.data + chunk->binned[i];
            if ((!painter.plan || primitive->draw != painter.block.draw) &&
                !begin_draw(&painter, batch, primitive->draw))
                return;
            painter.io->primitive = painter.block.primitive = &primitive->interpolants;
            painter.block.layer = primitive->interpolants.layer + primitive->interpolants.view_index;
            (painter.plan->fixed->sample_count == 1 ? paint_one_sample : paint_samples)(
                &painter, primitive, rect_common(tile, primitive->bounds));
        }
    }
    end_draw(&painter);
}

const struct raster_kernels AT_THIS_LEVEL(raster_kernels) = {shade_vertices, paint_tile};
