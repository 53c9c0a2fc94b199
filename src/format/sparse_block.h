/* The standard shapes of sparse image blocks. */
#pragma once

#include "format/format.h"

#define SPARSE_BLOCK_LOG2 16
#define SPARSE_BLOCK_B (UINT64_C(1) << SPARSE_BLOCK_LOG2)

/* In texel blocks. */
struct sparse_block {
    uint32_t width_log2, height_log2, depth_log2;
};

static inline bool format_has_sparse_blocks(const struct format *format)
{
    bool has_them = true;
    for (uint32_t plane = 0; plane < format->plane_count; plane++) {
        uint32_t block_B = format_get(format->planes[plane].format)->block_B;
        has_them &= is_power_of_two(block_B) && block_B <= 16;
    }
    return has_them;
}

/* The shapes are as near to a square or a cube as they can be. Larger texels halve the height first, but more samples
 * the width; in 3D the width goes first, then the depth. `format` is that of one plane. */
static inline struct sparse_block sparse_block_of(const struct format *format, VkImageType type, uint32_t sample_count)
{
    uint32_t size = log2_floor(format->block_B), samples = log2_floor(sample_count | 1);
    if (type == VK_IMAGE_TYPE_3D)
        return (struct sparse_block){6 - (size + 2) / 3, 5 - size / 3, 5 - (size + 1) / 3};
    return (struct sparse_block){8 - size / 2 - (samples + 1) / 2, 8 - (size + 1) / 2 - samples / 2};
}

static inline VkExtent3D sparse_block_extent_px(const struct format *format, VkImageType type, uint32_t sample_count)
{
    struct sparse_block block = sparse_block_of(format, type, sample_count);
    return (VkExtent3D){(uint32_t)format->block_width_px << block.width_log2,
                        (uint32_t)format->block_height_px << block.height_log2, 1u << block.depth_log2};
}
