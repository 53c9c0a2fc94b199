/* A block of fragments, and its texels in an attachment. A block is two rows, and its lanes are quads side by side. */
#pragma once

#include "raster/kernels/kernels.h"

#define BLOCK_WIDTH_PX (LANES / 2)

#if LANES == 16
#define ROWS_TO_QUADS 0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15
#define TOP_OF_QUADS 0, 1, 4, 5, 8, 9, 12, 13
#define BOTTOM_OF_QUADS 2, 3, 6, 7, 10, 11, 14, 15
#elif LANES == 8
#define ROWS_TO_QUADS 0, 1, 4, 5, 2, 3, 6, 7
#define TOP_OF_QUADS 0, 1, 4, 5
#define BOTTOM_OF_QUADS 2, 3, 6, 7
#else
#define ROWS_TO_QUADS 0, 1, 2, 3
#define TOP_OF_QUADS 0, 1
#define BOTTOM_OF_QUADS 2, 3
#endif

struct block {
    const struct batch *batch;
    const struct draw *draw;
    const struct interpolants *primitive; /* unset on the plain way */
    uint32_t x_px, y_px;
    uint8_t *tile_starts[ATTACHMENT_SLOT_COUNT]; /* in the present layer */
    /* It lies within the render area, and its texels can be moved as rows, whichever lanes count. */
    bool is_whole;
};

ALWAYS_INLINE vu32 lane_columns(void)
{
    return (vlane_index() >> 1 & ~1u) | (vlane_index() & 1);
}

ALWAYS_INLINE vu32 lane_rows(void)
{
    return vlane_index() >> 1 & 1;
}

/* Of the block at (x_px, y_px). */
ALWAYS_INLINE uint32_t lanes_in_rect(struct rect rect, int32_t x_px, int32_t y_px)
{
    return vlanes_below(lane_columns() + (uint32_t)(x_px - rect.x0), rect.x1 - rect.x0) &
           vlanes_below(lane_rows() + (uint32_t)(y_px - rect.y0), rect.y1 - rect.y0);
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

#define DEFINE_NARROW_MOVES(bits)                                                                   \
    typedef uint##bits##_t row_of_##bits __attribute__((vector_size(BLOCK_WIDTH_PX * (bits) / 8))); \
    typedef uint##bits##_t block_of_##bits __attribute__((vector_size(LANES * (bits) / 8)));        \
    ALWAYS_INLINE vu32 load_##bits(const struct texel_rows *rows)                                   \
    {                                                                                               \
        row_of_##bits top, bottom;                                                                  \
        memcpy(&top, rows->top, sizeof(top));                                                       \
        memcpy(&bottom, rows->bottom, sizeof(bottom));                                              \
        return __builtin_convertvector(__builtin_shufflevector(top, bottom, ROWS_TO_QUADS), vu32);  \
    }                                                                                               \
    ALWAYS_INLINE void store_##bits(const struct texel_rows *rows, vu32 words)                      \
    {                                                                                               \
        block_of_##bits narrow = __builtin_convertvector(words, block_of_##bits);                   \
        row_of_##bits top = __builtin_shufflevector(narrow, narrow, TOP_OF_QUADS);                  \
        row_of_##bits bottom = __builtin_shufflevector(narrow, narrow, BOTTOM_OF_QUADS);            \
        memcpy(rows->top, &top, sizeof(top));                                                       \
        memcpy(rows->bottom, &bottom, sizeof(bottom));                                              \
    }

DEFINE_NARROW_MOVES(8)
DEFINE_NARROW_MOVES(16)
DEFINE_NARROW_MOVES(32)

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
    return rows->texel_B == 4 ? load_32(rows) : rows->texel_B == 2 ? load_16(rows) : load_8(rows);
}

/* The other lanes hold what is there already. */
ALWAYS_INLINE void store_pixel_words(const struct texel_rows *rows, vu32 words, uint32_t lanes)
{
    if (!rows->is_whole)
        store_pixels_by_lane(*rows, &(struct texels){{words}}, lanes);
    else if (rows->texel_B == 4)
        store_32(rows, words);
    else if (rows->texel_B == 2)
        store_16(rows, words);
    else
        store_8(rows, words);
}

ALWAYS_INLINE void load_pixels(struct texels *words, const struct texel_rows *rows, uint32_t lanes)
{
    if (rows->texel_B <= 4) {
        words->rows[0] = load_pixel_words(rows, lanes);
    } else if (!rows->is_whole) {
        load_pixels_by_lane(words, *rows, lanes);
    } else if (rows->texel_B == 8) {
#pragma GCC unroll 2
        for (uint32_t word = 0; word < 2; word++)
            words->rows[word] =
                vpermute2(vload(rows->top), vload(rows->bottom), lane_rows() * LANES + lane_columns() * 2 + word);
    } else {
#pragma GCC unroll 4
        for (uint32_t word = 0; word < 4; word++)
            words->rows[word] = vselect(
                lane_rows() == 0, vpermute2(vload(rows->top), vload(rows->top + VECTOR_B), lane_columns() * 4 + word),
                vpermute2(vload(rows->bottom), vload(rows->bottom + VECTOR_B), lane_columns() * 4 + word));
    }
}

/* Vector `part` of a row whose texels have `word_count` words. */
ALWAYS_INLINE vu32 row_part(const struct texels *words, uint32_t word_count, uint32_t row, uint32_t part)
{
    vu32 column = (vlane_index() + part * LANES) / word_count, word = vlane_index() % word_count;
    vu32 from = (column >> 1) * 4 + (column & 1) + 2 * row + (word & 1) * LANES;
    vu32 low = vpermute2(words->rows[0], words->rows[1], from);
    return word_count == 2 ? low : vselect(word < 2, low, vpermute2(words->rows[2], words->rows[3], from));
}

/* The other lanes hold what is there already. */
ALWAYS_INLINE void store_pixels(const struct texel_rows *rows, const struct texels *words, uint32_t lanes)
{
    if (rows->texel_B <= 4) {
        store_pixel_words(rows, words->rows[0], lanes);
    } else if (!rows->is_whole) {
        store_pixels_by_lane(*rows, words, lanes);
    } else if (rows->texel_B == 8) {
        vstore(rows->top, row_part(words, 2, 0, 0));
        vstore(rows->bottom, row_part(words, 2, 1, 0));
    } else {
#pragma GCC unroll 4
        for (uint32_t i = 0; i < 4; i++)
            vstore((i / 2 ? rows->bottom : rows->top) + (size_t)(i % 2) * VECTOR_B, row_part(words, 4, i / 2, i % 2));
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
