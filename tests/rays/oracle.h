/* A scene as plain numbers, and its hits by testing every primitive in doubles. It shares no code with the driver. */
#pragma once

#include "rays/tracer.h"

#define MAX_MESHES 4
#define MAX_INSTANCES 24
#define BALL_RADIUS 0.4

struct model_geometry {
    uint32_t count;
    bool is_opaque;
    double (*triangles)[3][3]; /* after the geometry's transform; an inactive one has a NaN */
    bool *is_box_active;       /* in place of triangles */
    int32_t *opacity_indices;  /* for each triangle, with the base added; NULL without a micromap */
    VkMicromapUsageEXT usage;
    uint8_t *states;
};

struct model_mesh {
    uint32_t geometry_count;
    struct model_geometry geometries[MAX_GEOMETRIES];
};

struct model {
    struct model_mesh meshes[MAX_MESHES];
    uint32_t instance_count;
    VkAccelerationStructureInstanceKHR instances[MAX_INSTANCES]; /* a reference is 1 + the number of a mesh */
};

/* False where rounding could change the answer. The candidates are those of triangles, if none is ever committed. */
bool oracle_trace(const struct model *model, const struct ray *ray, struct hit *hit);
