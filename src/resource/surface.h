/* Texel blocks in memory, as the engines take them: a level of an image, or a part of a buffer laid out like one. */
#pragma once

#include "format/format.h"
#include "layout/surface_layout.h"
#include "resource/binding.h"

struct surface {
    uint8_t *data;
    const struct format *format; /* of a single plane */
    struct surface_layout layout;
    const struct aperture *holes; /* NULL unless it lies in one that allows them */
};

/* In blocks; z counts slices. */
struct box {
    uint32_t x, y, z;
    uint32_t width, height, depth;
};

static inline uint8_t *surface_at(const struct surface *surface, uint32_t x_el, uint32_t y_el, uint32_t slice,
                                  uint32_t sample)
{
    return surface->data + surface_offset_B(&surface->layout, x_el, y_el, slice, sample);
}

static inline bool box_is_empty(const struct box *box)
{
    return !box->width || !box->height || !box->depth;
}
