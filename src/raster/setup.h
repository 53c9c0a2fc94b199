/* From shaded vertices to convex shapes on the screen: culling, clipping, and the planes of their values. */
#pragma once

#include <string.h>

#include "raster/batch.h"

/* The rows that follow a vertex's outputs. They are valid for the first viewport. */
enum {
    PROJECTED_X = VERTEX_PROJECTED, /* in subpixels */
    PROJECTED_Y,
    PROJECTED_DEPTH,
    PROJECTED_INVERSE_W,
    PROJECTED_OUTSIDE, /* enum outside */
};

/* A bit for each plane that a vertex lies beyond. */
enum outside {
    OUTSIDE_VIEW = 0xf, /* low and high x, then y */
    OUTSIDE_DEPTH = 0x30,
    OUTSIDE_GUARD = 0x40, /* or it has no projection */
    OUTSIDE_CLIP_SHIFT = 8,
    OUTSIDE_CULL_SHIFT = 16,
    OUTSIDE_CLIP = 0xff << OUTSIDE_CLIP_SHIFT,
};

/* A vertex after projection, which may have come from clipping. */
struct corner {
    int32_t x, y; /* in subpixels */
    float depth, inverse_w;
    float weights[2];
};

/* One primitive of a draw on its way. */
struct setup {
    struct batch *batch;
    struct chunk *chunk;
    const struct draw *draw;
    const struct viewport *viewport;
    struct interpolants common; /* without the planes */
};

static inline uint32_t vertex_word(const struct setup *setup, uint32_t vertex, uint32_t row)
{
    uint32_t word;
    memcpy(&word, setup->common.vertices[vertex] + (size_t)row * setup->batch->lanes * sizeof(word), sizeof(word));
    return word;
}

static inline float vertex_float(const struct setup *setup, uint32_t vertex, uint32_t row)
{
    float real;
    memcpy(&real, setup->common.vertices[vertex] + (size_t)row * setup->batch->lanes * sizeof(real), sizeof(real));
    return real;
}

ALWAYS_INLINE struct corner projected_corner(const struct setup *setup, uint32_t vertex)
{
    return (struct corner){(int32_t)vertex_word(setup, vertex, PROJECTED_X),
                           (int32_t)vertex_word(setup, vertex, PROJECTED_Y),
                           vertex_float(setup, vertex, PROJECTED_DEPTH),
                           vertex_float(setup, vertex, PROJECTED_INVERSE_W),
                           {vertex == 1, vertex == 2}};
}

#define MAX_CORNERS (3 + 6 + MAX_CLIP_DISTANCES)

/* clip.c. Of a point, a line or a triangle, whose vertices the setup has. Returns the corners that are left. */
uint32_t clip_primitive(const struct setup *setup, uint32_t vertex_count, struct corner corners[MAX_CORNERS]);

/* setup.c. These add to the chunk. */
void setup_point(struct setup *setup, const struct corner *corner);
void setup_line(struct setup *setup, const struct corner *from, const struct corner *to);
void setup_polygon(struct setup *setup, const struct corner *corners, uint32_t count);
/* One that is filled, and needs neither clipping nor a bias. */
void setup_plain_triangle(struct setup *setup);
