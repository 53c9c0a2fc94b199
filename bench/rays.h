/* What rays.c asks of a ray tracer. rays_vulkan.c and rays_embree.c each make a program with it. */
#pragma once

#include <stdint.h>

struct mesh {
    uint32_t vertex_count, triangle_count;
    float (*vertices)[3]; /* with one to spare, since Embree reads past the last */
    uint32_t (*triangles)[3];
};

struct ray {
    float origin[4], direction[4];
};

struct ray_hit {
    float t; /* 0 for a miss */
    uint32_t triangle;
};

enum build_kind {
    BUILD_WELL,
    BUILD_FAST,
    REFIT,
};

void tracer_open(void);
/* Returns the exit status. */
int tracer_close(void);

/* These return the seconds of one run. The rays go through the last mesh, and each sixteen are a tile of 4x4 pixels. */
double tracer_build(const struct mesh *mesh, enum build_kind kind);
double tracer_trace(const struct ray *rays, uint32_t count, struct ray_hit *hits);
