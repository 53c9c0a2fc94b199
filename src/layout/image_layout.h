/* The layout of an image in memory: a pure function of its shape and the device's rules.
 *
 * An image is its planes in order. A plane is its levels in order, and a level is a surface with a slice for each
 * layer. In an image of sparse blocks each tile is one, and the levels that are too small for that make a single mip
 * tail in each plane. Sizes saturate at SIZE_OVERFLOW. */
#pragma once

#include "base/checked.h"
#include "device/description.h"
#include "format/modifier.h"
#include "format/sparse_block.h"
#include "layout/surface_layout.h"

/* A 32-bit extent has no more. */
#define MAX_LEVELS 32

struct image_shape {
    const struct format *format;
    VkImageType type;
    VkExtent3D extent_px;
    uint32_t level_count, layer_count, sample_count;
    VkImageTiling tiling;
    const struct modifier *modifier; /* NULL with any other tiling than VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT */
    uint32_t max_alignment_B;        /* that the program asked for, or 0 */
    bool is_linear;
    bool is_bound_in_blocks; /* of SPARSE_BLOCK_B */
    bool has_sparse_blocks;  /* which are boxes of texels too */
    bool has_mip_tail;       /* if any level is small enough */
    bool is_corner_sampled;
    bool aliases_tensors; /* which cannot tell a 1D image from a 2D one of one row */
    bool is_disjoint;     /* each plane has a binding of its own */
};

struct plane_layout {
    const struct format *format;
    uint64_t offset_B; /* in its binding */
    uint64_t size_B;
    uint64_t row_pitch_B; /* where the program chose it, else 0 */
};

struct image_layout {
    struct image_shape shape;
    const struct layout_rules *rules;
    uint32_t alignment_B;
    uint64_t size_B; /* of all planes */
    struct plane_layout planes[MAX_PLANES];
};

struct level_layout {
    uint64_t offset_B; /* in the plane's binding */
    struct surface_layout surface;
};

/* Reads a create-info. Returns NULL, or the reason why no image has such a shape. */
const char *image_shape_init(struct image_shape *shape, const VkImageCreateInfo *info);

/* `rules` must outlive the layout. */
void image_layout_init(struct image_layout *layout, const struct image_shape *shape, const struct layout_rules *rules);

/* Moves the planes of an image that has a modifier. Returns NULL, or the reason why they cannot lie there. */
const char *image_layout_place_planes(struct image_layout *layout, uint32_t count, const VkSubresourceLayout *planes);

/* The first level that is not made of sparse blocks, or the number of levels. */
uint32_t image_first_tail_level(const struct image_layout *layout, uint32_t plane);
/* Of a plane of an image that has sparse blocks. */
VkSparseImageMemoryRequirements image_sparse_requirements(const struct image_layout *layout, uint32_t plane);
VkSparseImageFormatProperties sparse_format_properties(const struct format *format, uint32_t plane, VkImageType type,
                                                       uint32_t sample_count);

/* Corner-sampled levels round up and stop at 2, so that both edges keep a texel. An axis that the image lacks stays 1.
 */
static inline uint32_t level_extent_px(uint32_t base_px, uint32_t level, bool is_corner_sampled)
{
    return is_corner_sampled && base_px > 1 ? MAX(((base_px - 1) >> level) + 1, 2) : MAX(base_px >> level, 1);
}

ALWAYS_INLINE VkExtent3D image_level_extent_px(const struct image_shape *shape, uint32_t plane, uint32_t level)
{
    const struct format_plane *subsampling = &shape->format->planes[plane];
    VkExtent3D extent_px = {level_extent_px(shape->extent_px.width, level, shape->is_corner_sampled),
                            level_extent_px(shape->extent_px.height, level, shape->is_corner_sampled),
                            level_extent_px(shape->extent_px.depth, level, shape->is_corner_sampled)};
    if (plane > 0) {
        extent_px.width = div_round_up(extent_px.width, subsampling->width_divisor);
        extent_px.height = div_round_up(extent_px.height, subsampling->height_divisor);
    }
    return extent_px;
}

struct level_layout image_level_layout(const struct image_layout *layout, uint32_t plane, uint32_t level);
/* The two parts of image_level_layout(). Only the offset costs more at higher levels. */
uint64_t image_level_offset_B(const struct image_layout *layout, uint32_t plane, uint32_t level);
void image_level_surface(struct surface_layout *surface, const struct image_layout *layout, uint32_t plane,
                         uint32_t level);
VkSubresourceLayout image_subresource_layout(const struct image_layout *layout, const VkImageSubresource *subresource);

/* The first slice of an optimal image with one sample. */
struct surface_layout optimal_picture(uint32_t block_B, uint32_t width_el, uint32_t height_el);
