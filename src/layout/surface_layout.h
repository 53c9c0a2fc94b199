/* Where each texel block of one mip level of one plane lies.
 *
 * A surface is a stack of slices (layers, or the depth of a 3D level). A slice is a grid of tiles in row order. A tile
 * holds a small row-major picture for each sample, one after the other. Linear tiling is the case of tiles that are
 * one row high and as wide as any image, so one formula serves both. The blocks of a sparse 3D image are tiles that
 * hold a picture for each of several slices. */
#pragma once

#include "base/checked.h"
#include "base/util.h"

struct tiling {
    uint32_t block_B;
    uint32_t width_log2, height_log2; /* of a tile, in blocks */
    uint32_t row_B;                   /* from a row of a tile to the next; 0 where linear */
    uint32_t sample_B;                /* from a sample's picture to the next */
    uint32_t tile_B;
    uint32_t depth_log2;
};

struct surface_layout {
    struct tiling tiling;
    uint32_t width_el, height_el, slice_count, sample_count;
    uint64_t tile_row_pitch_B, slice_pitch_B; /* the second is a mean where tiles have depth */
    uint32_t first_slice;                     /* within its tile */
};

struct tiling tiling_linear(uint32_t block_B);

ALWAYS_INLINE struct tiling tiling_of_shape(uint32_t block_B, uint32_t width_log2, uint32_t height_log2,
                                            uint32_t depth_log2, uint32_t sample_count)
{
    uint32_t row_B = block_B << width_log2, sample_B = row_B << height_log2;
    return (struct tiling){
        .block_B = block_B,
        .width_log2 = width_log2,
        .height_log2 = height_log2,
        .depth_log2 = depth_log2,
        .row_B = row_B,
        .sample_B = sample_B,
        .tile_B = sample_B * sample_count << depth_log2,
    };
}

/* The largest shapes, up to a page, that divide the standard sparse block shapes of their block size: 2D, 3D and
 * multisampled alike. It is inline, so that kernels for one block size get constants. */
ALWAYS_INLINE struct tiling tiling_optimal(uint32_t block_B, uint32_t sample_count)
{
    return tiling_of_shape(block_B, block_B == 1 ? 6 : block_B <= 8 ? 5 : 4, block_B <= 4 ? 5 : 4, 0, sample_count);
}

static inline bool tiling_is_optimal(const struct tiling *tiling)
{
    struct tiling optimal = tiling_optimal(tiling->block_B, 1);
    return tiling->width_log2 == optimal.width_log2 && tiling->height_log2 == optimal.height_log2 &&
           !tiling->depth_log2;
}

static inline bool tiling_is_linear(const struct tiling *tiling)
{
    return tiling->height_log2 == 0;
}

/* The offset of a block is the sum of a part for x and a part for the rest. */
static inline uint64_t surface_column_offset_B(const struct surface_layout *layout, uint32_t x_el)
{
    const struct tiling *tiling = &layout->tiling;
    uint32_t in_tile_el = x_el & ((1u << tiling->width_log2) - 1);
    return (uint64_t)(x_el >> tiling->width_log2) * tiling->tile_B + (uint64_t)in_tile_el * tiling->block_B;
}

static inline uint64_t surface_row_offset_B(const struct surface_layout *layout, uint32_t y_el, uint32_t slice,
                                            uint32_t sample)
{
    const struct tiling *tiling = &layout->tiling;
    uint32_t in_tile_el = y_el & ((1u << tiling->height_log2) - 1);
    uint32_t picture = (slice + layout->first_slice) & ((1u << tiling->depth_log2) - 1);
    return (slice + layout->first_slice - picture) * layout->slice_pitch_B +
           (y_el >> tiling->height_log2) * layout->tile_row_pitch_B + (uint64_t)(picture + sample) * tiling->sample_B +
           (uint64_t)in_tile_el * tiling->row_B;
}

static inline uint64_t surface_offset_B(const struct surface_layout *layout, uint32_t x_el, uint32_t y_el,
                                        uint32_t slice, uint32_t sample)
{
    return surface_row_offset_B(layout, y_el, slice, sample) + surface_column_offset_B(layout, x_el);
}

/* With its padding. */
static inline uint64_t surface_size_B(const struct surface_layout *layout)
{
    return size_mul(layout->slice_pitch_B,
                    size_align((uint64_t)layout->first_slice + layout->slice_count, 1u << layout->tiling.depth_log2));
}

/* From (x, y), the columns and the rows that lie at constant steps of block_B and surface_row_step_B(). */
static inline uint32_t surface_regular_width_el(const struct surface_layout *layout, uint32_t x_el)
{
    uint32_t width_el = 1u << layout->tiling.width_log2;
    return width_el - (x_el & (width_el - 1));
}

static inline uint32_t surface_regular_height_el(const struct surface_layout *layout, uint32_t y_el)
{
    uint32_t height_el = 1u << layout->tiling.height_log2;
    return tiling_is_linear(&layout->tiling) ? UINT32_MAX : height_el - (y_el & (height_el - 1));
}

static inline uint64_t surface_row_step_B(const struct surface_layout *layout)
{
    return tiling_is_linear(&layout->tiling) ? layout->tile_row_pitch_B : layout->tiling.row_B;
}
