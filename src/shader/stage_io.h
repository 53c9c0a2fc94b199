/* What vertex and fragment shaders exchange with the rasterizer. Each runs one subgroup a call. Its `x` has a bit for
 * each lane that runs, and its scratch memory begins with one of these structures. A row has a word for each lane. */
#pragma once

#include "device/engine_support.h"
#include "texture/texture.h"

/* The output of a subgroup of vertices is these rows, each as long as a vector. */
enum vertex_row {
    VERTEX_POSITION = 0,
    VERTEX_POINT_SIZE = 4,
    VERTEX_LAYER,
    VERTEX_VIEWPORT,
    VERTEX_PROJECTED, /* five rows, which are the rasterizer's */
    VERTEX_CLIP_DISTANCES = VERTEX_PROJECTED + 5,
    VERTEX_CULL_DISTANCES = VERTEX_CLIP_DISTANCES + MAX_CLIP_DISTANCES,
    VERTEX_VARYINGS = VERTEX_CULL_DISTANCES + MAX_CLIP_DISTANCES, /* four for each location */
};

struct vertex_io {
    alignas(64) uint32_t vertex_index[MAX_LANES];
    uint32_t attributes[4 * MAX_VERTEX_ATTRIBUTES][MAX_LANES];
    uint8_t *outputs;
    uint32_t instance_index, base_vertex, base_instance, draw_index, view_index;
};

/* A value that is linear on the screen, from a primitive's origin. */
struct plane {
    float at_origin, per_x, per_y;
};

/* What the fragments of a primitive are interpolated from. The weights are of the second and the third vertex before
 * any clipping, so that clipping makes no new attributes. */
struct interpolants {
    float origin_px[2];
    struct plane depth, inverse_w, weights[2]; /* the weights are divided by w */
    float w[2];                                /* of those two vertices */
    float inverse_point_size;
    uint32_t is_front, layer, viewport, view_index;
    /* Each is the vertex's word in the first row of its subgroup's output. The fourth provokes. */
    const uint8_t *vertices[4];
};

/* The second source of blending comes after the attachments. */
#define SECOND_SOURCE MAX_COLOR_ATTACHMENTS

/* The lanes are quads, side by side. */
struct fragment_io {
    alignas(64) uint32_t is_alive[MAX_LANES]; /* 0 in a helper; a discard clears it */
    uint32_t coverage[MAX_LANES];             /* only where the shader's facts ask for it, like the next */
    float centroids[2][MAX_LANES];
    float depth[MAX_LANES];
    uint32_t sample_mask[MAX_LANES];
    uint32_t colors[SECOND_SOURCE + 1][4][MAX_LANES];
    const struct interpolants *primitive;
    uint32_t first_px[2];
    uint32_t sample;
    float position[2]; /* in the pixel: of the sample, or else the centre */
    float sample_positions[MAX_SAMPLES][2];
};

/* What the rasterizer must know of a shader. */
struct stage_facts {
    bool polls;             /* it has a loop that looks at the watchdog */
    uint32_t varying_count; /* of rows, up to the last that it reaches */

    uint8_t attribute_channels[MAX_VERTEX_ATTRIBUTES]; /* a bit for each that it uses */
    uint8_t clip_count, cull_count;
    bool writes_point_size, writes_layer, writes_viewport;

    uint32_t color_outputs; /* a bit for each location */
    bool writes_depth, writes_sample_mask, discards;
    bool has_side_effects, reads_attachments, tests_early;
    bool runs_per_sample, reads_coverage, reads_centroids;
};
