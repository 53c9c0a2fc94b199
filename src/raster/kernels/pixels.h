/* A block of fragments, and its texels in an attachment. */
#pragma once

#include "raster/kernels/kernels.h"
#include "texture/kernels/block.h"

struct block {
    const struct batch *batch;
    const struct draw *draw;
    const struct interpolants *primitive; /* unset on the plain way */
    uint32_t x_px, y_px;
    uint8_t *tile_starts[ATTACHMENT_SLOT_COUNT]; /* in the present layer */
    /* It lies within the render area, and its texels can be moved as rows, whichever lanes count. */
    bool is_whole;
};

/* Of the block at (x_px, y_px), which must reach the rectangle. */
ALWAYS_INLINE uint32_t lanes_in_rect(struct rect rect, int32_t x_px, int32_t y_px)
{
    static const uint16_t before_column[] = {0, 0x5, 0xf, 0x5f, 0xff, 0x5ff, 0xfff, 0x5fff, 0xffff};
    uint32_t columns = before_column[MIN(rect.x1 - x_px, BLOCK_WIDTH_PX)] & ~before_column[MAX(rect.x0 - x_px, 0)];
    return columns & ((y_px >= rect.y0) * 0x3333u | (y_px + 1 < rect.y1) * 0xccccu);
}

/* Of a block, from the start of its tile. */
ALWAYS_INLINE size_t target_offset_B(const struct target *target, uint32_t x_px, uint32_t y_px)
{
    return (size_t)target->columns_B[x_px % TILE_PX / 2] + target->rows_B[y_px % TILE_PX / 2];
}

/* One sample of a block. */
struct texel_rows {
    uint8_t *top, *bottom;
    uint32_t texel_B;
    bool is_whole;
    const uint32_t *columns_B; /* of each second texel, where it is not whole */
    const struct aperture *holes;
};

ALWAYS_INLINE struct texel_rows texel_rows_of(const struct block *block, uint32_t slot, uint32_t sample)
{
    const struct target *target = &block->batch->targets[slot];
    const struct tiling *tiling = &target->level.surface.layout.tiling;
    uint8_t *top = block->tile_starts[slot] + target_offset_B(target, block->x_px, block->y_px) +
                   (size_t)sample * tiling->sample_B;
    return (struct texel_rows){top,
                               top + target->row_step_B,
                               tiling->block_B,
                               block->is_whole,
                               &target->columns_B[block->x_px % TILE_PX / 2],
                               target->level.surface.holes};
}

ALWAYS_INLINE uint8_t *texel_of_lane(const struct texel_rows *rows, uint32_t lane)
{
    return (lane & 2 ? rows->bottom : rows->top) + (rows->columns_B[lane >> 2] - rows->columns_B[0]) +
           (size_t)(lane & 1) * rows->texel_B;
}

#define load_pixels_by_lane AT_THIS_LEVEL(load_pixels_by_lane)
#define store_pixels_by_lane AT_THIS_LEVEL(store_pixels_by_lane)
#define observe_pixels AT_THIS_LEVEL(observe_pixels)

void load_pixels_by_lane(struct texels *words, struct texel_rows rows, uint32_t lanes);
void store_pixels_by_lane(struct texel_rows rows, const struct texels *words, uint32_t lanes);
/* Tells the checks of some channels. `touch` is NULL where they need not know. */
void observe_pixels(struct touch *touch, const struct format *format, struct texel_rows rows, uint32_t lanes,
                    uint32_t channels);

/* For texels of up to a word. */
ALWAYS_INLINE vu32 load_pixel_words(const struct texel_rows *rows, uint32_t lanes)
{
    if (!rows->is_whole) {
        struct texels words;
        load_pixels_by_lane(&words, *rows, lanes);
        return words.rows[0];
    }
    return load_narrow_block(rows->top, rows->bottom, rows->texel_B);
}

/* The other lanes hold what is there already. */
ALWAYS_INLINE void store_pixel_words(const struct texel_rows *rows, vu32 words, uint32_t lanes)
{
    if (!rows->is_whole)
        store_pixels_by_lane(*rows, &(struct texels){{words}}, lanes);
    else if (rows->texel_B == 4)
        store_block_of_32(rows->top, rows->bottom, words);
    else if (rows->texel_B == 2)
        store_block_of_16(rows->top, rows->bottom, words);
    else
        store_block_of_8(rows->top, rows->bottom, words);
}

ALWAYS_INLINE void load_pixels(struct texels *words, const struct texel_rows *rows, uint32_t lanes)
{
    if (rows->texel_B <= 4) {
        words->rows[0] = load_pixel_words(rows, lanes);
    } else if (!rows->is_whole) {
        load_pixels_by_lane(words, *rows, lanes);
    } else {
        load_wide_block(words, rows->top, rows->bottom, rows->texel_B);
    }
}

/* The other lanes hold what is there already. */
ALWAYS_INLINE void store_pixels(const struct texel_rows *rows, const struct texels *words, uint32_t lanes)
{
    if (rows->texel_B <= 4) {
        store_pixel_words(rows, words->rows[0], lanes);
    } else if (!rows->is_whole) {
        store_pixels_by_lane(*rows, words, lanes);
    } else {
        store_wide_block(rows->top, rows->bottom, words, rows->texel_B);
    }
}

ALWAYS_INLINE void observe_target(const struct block *block, uint32_t slot, bool writes, const struct texel_rows *rows,
                                  uint32_t lanes, uint32_t channels)
{
    const struct target *target = &block->batch->targets[slot];
    if (target->is_observed && lanes)
        observe_pixels((writes ? block->draw->checks->writes : block->draw->checks->reads)[slot],
                       target->level.texel_format, *rows, lanes, channels);
}
