/* Which samples of a tile each primitive covers. */
#include "raster/kernels/plain.h"

/* `is_plain` is a constant. */
ALWAYS_INLINE void paint_part(struct painter *painter, const struct primitive *primitive, struct rect wanted,
                              uint32_t sample_count, bool is_plain)
{
    const struct rect area = painter->block.batch->area,
                      part = {wanted.x0 & -BLOCK_WIDTH_PX, wanted.y0 & -2, wanted.x1, wanted.y1};
    struct crossing crossing;
    if (!find_crossing(&crossing, primitive, part, sample_count))
        return;
    vu32 in_block[4];
    for (uint32_t i = 0; i < crossing.count; i++)
        in_block[i] = lane_columns() * (uint32_t)crossing.a[i] + lane_rows() * (uint32_t)crossing.b[i];
    uint32_t sample_mask = is_plain ? UINT32_MAX : painter->plan->fixed->sample_mask,
             waiting_count = painter->waiting_count;

    for (int32_t y = part.y0; y < part.y1; y += 2) {
        for (int32_t x = part.x0; x < part.x1; x += BLOCK_WIDTH_PX) {
            uint32_t inside = lanes_in_rect(wanted, x, y), covered[MAX_SAMPLES];
            for (uint32_t sample = 0; sample < sample_count; sample++)
                covered[sample] = sample_mask >> sample & 1 ? inside : 0;
            for (uint32_t i = 0; i < crossing.count; i++) {
                vu32 values = in_block[i] + (uint32_t)(crossing.a[i] * (x - part.x0) + crossing.b[i] * (y - part.y0));
                for (uint32_t sample = 0; sample < sample_count; sample++)
                    covered[sample] &= ~vlane_bits((vi32)(values + (uint32_t)crossing.c[i][sample]));
            }
            if (is_plain)
                waiting_count =
                    add_waiting(painter, waiting_count, primitive, (struct spot){x, y}, covered, sample_count);
            if (is_plain || !any_sample(covered, sample_count))
                continue;
            painter->block.x_px = x;
            painter->block.y_px = y;
            painter->block.is_whole = x >= area.x0 && x + BLOCK_WIDTH_PX <= area.x1 && y >= area.y0 &&
                                      y + 2 <= area.y1 && !painter->block.batch->goes_by_lane;
            paint_block(painter, covered, sample_count);
        }
    }
    painter->waiting_count = waiting_count;
}

__attribute__((noinline)) static void paint_any_part(struct painter *painter, const struct primitive *primitive,
                                                     const struct rect *wanted)
{
    uint32_t sample_count = painter->plan->fixed->sample_count;
    if (painter->waiting_count)
        paint_waiting(painter);
    painter->io->primitive = painter->block.primitive = &primitive->interpolants;
    if (sample_count == 1)
        paint_part(painter, primitive, *wanted, 1, false);
    else
        paint_part(painter, primitive, *wanted, CLAMP(sample_count, 2, MAX_SAMPLES), false);
}

__attribute__((noinline)) static void paint_plain_part(struct painter *painter, const struct primitive *primitive,
                                                       const struct rect *wanted)
{
    if (painter->plan->fixed->sample_count == 1)
        paint_part(painter, primitive, *wanted, 1, true);
    else
        paint_part(painter, primitive, *wanted, MAX_PLAIN_SAMPLES, true);
}

ALWAYS_INLINE void paint_primitive(struct painter *painter, const struct primitive *primitive, struct rect wanted,
                                   struct rect whole_blocks)
{
    if (!painter->is_plain || wanted.x0 < whole_blocks.x0 || wanted.y0 < whole_blocks.y0 ||
        wanted.x1 > whole_blocks.x1 || wanted.y1 > whole_blocks.y1)
        paint_any_part(painter, primitive, &(struct rect){wanted.x0, wanted.y0, wanted.x1, wanted.y1});
    else if (!primitive->is_compact)
        paint_plain_part(painter, primitive, &(struct rect){wanted.x0, wanted.y0, wanted.x1, wanted.y1});
    else if (painter->plan->fixed->sample_count == 1)
        cover_compact(painter, primitive, wanted, 1);
    else
        cover_compact(painter, primitive, wanted, MAX_PLAIN_SAMPLES);
}

static void enter_layer(struct painter *painter, struct rect tile, uint32_t layer)
{
    struct block *block = &painter->block;
    if (painter->waiting_count)
        paint_waiting(painter);
    for (uint32_t slot = 0; slot < ATTACHMENT_SLOT_COUNT; slot++) {
        const struct surface *surface = &block->batch->targets[slot].level.surface;
        block->tile_starts[slot] = surface->data ? surface_at(surface, tile.x0, tile.y0, layer, 0) : NULL;
    }
}

static void end_draw(struct painter *painter)
{
    if (!painter->plan)
        return;
    if (painter->waiting_count)
        paint_waiting(painter);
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
    painter->is_plain = draw->plan->is_plain && (sample_count == 1 || sample_count == MAX_PLAIN_SAMPLES) &&
                        !draw->samples_passed && !batch->goes_by_lane && !batch->targets[DEPTH_SLOT].is_observed;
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
    struct painter painter;
    memset(&painter, 0, offsetof(struct painter, waiting));
    painter.block.batch = batch;
    painter.worker = worker;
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
            if (layer != primitive->interpolants.layer + primitive->interpolants.view_index)
                enter_layer(&painter, tile, layer = primitive->interpolants.layer + primitive->interpolants.view_index);
            paint_primitive(&painter, primitive, rect_common(tile, primitive->bounds), whole_blocks);
        }
    }
    end_draw(&painter);
}

const struct raster_kernels AT_THIS_LEVEL(raster_kernels) = {shade_vertices, set_up_triangles, paint_tile};
