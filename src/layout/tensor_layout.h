/* The layout of a tensor in memory: a pure function of its description.
 *
 * An element lies at the sum of its coordinates times their strides. A tensor that can alias an image is tiled like
 * one, with a texel in its innermost dimension. Then each whole tile before the element adds a skip as well. */
#pragma once

#include "device/engine_support.h"
#include "layout/surface_layout.h"

/* The dimensions that are axes of an image, counted from the innermost. */
enum tensor_axis {
    TENSOR_COMPONENTS,
    TENSOR_X,
    TENSOR_Y,
    TENSOR_Z
};

/* Shaders load these values. */
struct tensor_layout {
    uint32_t rank, element_B, size_B;
    uint32_t sizes[MAX_TENSOR_RANK], strides_B[MAX_TENSOR_RANK]; /* outermost first; 0 beyond the rank */
    struct {
        uint32_t size_log2, skip_B;
    } tiles[2]; /* along x and y; all zero unless it is tiled */
};

/* Returns NULL, or the reason why no tensor has such a description. `size_B` is then unset, and else may be
 * MAX_TENSOR_B + 1 for any size beyond the limit, which leaves the rest unset. */
const char *tensor_layout_init(struct tensor_layout *layout, const VkTensorDescriptionARM *description);

static inline bool tensor_is_tiled(const struct tensor_layout *layout)
{
    return layout->tiles[0].size_log2;
}

/* 1 for an axis beyond the rank. */
static inline uint32_t tensor_axis_size(const struct tensor_layout *layout, enum tensor_axis axis)
{
    return axis < layout->rank ? layout->sizes[layout->rank - 1 - axis] : 1;
}

/* Its three innermost dimensions, as one slice of texels. */
struct surface_layout tensor_picture(const struct tensor_layout *layout);

/* Of the element that holds a byte. */
void tensor_coordinates_at(const struct tensor_layout *layout, uint64_t offset_B,
                           uint32_t coordinates[MAX_TENSOR_RANK]);
