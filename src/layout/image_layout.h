/* The layout of an image in memory: a pure function of its shape and the device's rules.
 *
 * An image is its planes in order. A plane is its levels in order, and a level is a surface with a slice for each
 * layer. Sizes saturate at SIZE_OVERFLOW. */
#pragma once

#include "base/checked.h"
#include "device/description.h"
#include "layout/surface_layout.h"

/* A 32-bit extent has no more. */
#define MAX_LEVELS 32

struct image_shape {
    const struct format *format;
    VkImageType type;
    VkExtent3D extent_px;
    uint32_t level_count, layer_count, sample_count;
    bool is_linear;
    bool is_corner_sampled;
    bool is_disjoint; /* each plane has a binding of its own */
};

struct plane_layout {
    const struct format *format;
    uint64_t offset_B; /* in its binding */
    uint64_t size_B;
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

VkExtent3D image_level_extent_px(const struct image_shape *shape, uint32_t plane, uint32_t level);
struct level_layout image_level_layout(const struct image_layout *layout, uint32_t plane, uint32_t level);
/* The level after `previous`, without the cost of summing those before it. */
struct level_layout image_next_level_layout(const struct image_layout *layout, uint32_t plane, uint32_t level,
                                            const struct level_layout *previous);
VkSubresourceLayout image_subresource_layout(const struct image_layout *layout, const VkImageSubresource *subresource);
