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
    OUTSIDE_NEEDS_CLIPPING = OUTSIDE_DEPTH | OUTSIDE_GUARD | OUTSIDE_CLIP, /* even for a filled triangle */
};

/* A vertex after projection, which may have come from clipping. */
struct corner {
    int32_t x, y; /* in subpixels */
    float depth, inverse_w;
    float weights[2];
};

/* The primitives of a segment, by the places of their corners among its shaded vertices. */
struct assembly {
    uint32_t count, corner_count;
    const uint8_t *outputs;
    uint32_t subgroup_B;
    uint32_t places[3][CHUNK_PRIMITIVES]; /* a point or a line repeats its first */
    uint8_t provoking[CHUNK_PRIMITIVES];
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

/* At the end of the chunk, with only its draw set. NULL where memory ran out. */
ALWAYS_INLINE struct primitive *new_primitive(struct setup *setup)
{
    struct chunk *chunk = setup->chunk;
    size_t used_B = chunk->primitive_count * sizeof(struct primitive);
    if (used_B + sizeof(struct primitive) > chunk->primitives.capacity_B &&
        !growing_reserve(&chunk->primitives, used_B + sizeof(struct primitive), used_B)) {
        setup->batch->lacked_memory = true;
        return NULL;
    }
    struct primitive *primitive = (struct primitive *)chunk->primitives.data + chunk->primitive_count++;
#pragma GCC unroll 4
    for (size_t at_B = 0; at_B < sizeof(*primitive); at_B += 64)
        __builtin_prefetch((const uint8_t *)(primitive + 4) + at_B, 1);
    primitive->draw = setup->draw;
    return primitive;
}

#define MAX_CORNERS (3 + 6 + MAX_CLIP_DISTANCES)

/* clip.c. Of a point, a line or a triangle, whose vertices the setup has. Returns the corners that are left. */
uint32_t clip_primitive(const struct setup *setup, uint32_t vertex_count, struct corner corners[MAX_CORNERS]);

/* setup.c. Adds the shapes of one to the chunk. */
void setup_primitive(struct setup *setup, const struct assembly *assembly, uint32_t index);
