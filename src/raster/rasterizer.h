/* The rasterizer of one queue. It collects draws, and carries them out together at the next flush: first the vertices
 * of all, in parallel by chunks of primitives, and then the fragments, in parallel by tiles of the screen. */
#pragma once

#include "raster/framebuffer.h"
#include "raster/state.h"

/* A range of a buffer. All zero where none is bound. */
struct bound_range {
    struct use buffer;
    const uint8_t *data;
    uint64_t size_B;
};

/* What is bound for drawing. The rasterizer copies what it needs, and clears the flags. */
struct draw_bindings {
    const struct pipeline *pipeline;
    struct dynamic_state state;
    struct shader_environment environment;
    struct bound_range vertex_buffers[MAX_VERTEX_ATTRIBUTES], index_buffer;
    uint32_t index_B;
    atomic_uint_fast64_t *samples_passed; /* of the active occlusion query, or NULL */
    bool has_new_state, has_new_environment;
};

struct draw_call {
    bool is_indexed;
    uint32_t count, instance_count, first, first_instance;
    int32_t vertex_offset;
    uint32_t draw_index;
};

struct rasterizer;

/* NULL where memory ran out. */
struct rasterizer *rasterizer_create(struct device *device);
void rasterizer_destroy(struct rasterizer *rasterizer);

/* `tracker` is NULL while checks are off. Draws between two flushes have the same rendering. False where memory ran
 * out. */
bool rasterizer_draw(struct rasterizer *rasterizer, struct tracker *tracker, const struct rendering *rendering,
                     struct draw_bindings *bindings, const struct draw_call *call);
/* Accepts NULL. */
void rasterizer_flush(struct rasterizer *rasterizer);
