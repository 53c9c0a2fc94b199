/* Builds and updates of acceleration structures, and builds of micromaps. */
#pragma once

#include "accel/layout.h"
#include "base/pool.h"
#include "check/shader_access.h"
#include "resource/structure.h"

/* The micromap of a geometry, and which of its triangles each primitive has. */
struct opacity_source {
    bool is_given;
    uint32_t index_B, base_triangle; /* no bytes where the primitives count through the triangles */
    uint64_t indices, index_stride_B;
    uint64_t states_B; /* the most that a copy of the states takes */
    struct object_ref micromap;
    /* When the build runs */
    const uint8_t *data; /* NULL without a micromap */
    struct accel_header header;
};

/* One input of a build. The addresses are as the program gave them. */
struct geometry {
    struct accel_geometry facts; /* as the structure will keep them */
    VkAccelerationStructureBuildRangeInfoKHR range;
    uint64_t data, stride_B; /* of vertices, boxes, instances or the pointers to them */
    uint64_t indices, transform;
    const struct format *format;
    uint32_t index_B, vertex_B; /* the latter as far as the position reaches */
    uint32_t last_vertex;       /* that may be read */
    bool has_pointers;
    struct opacity_source opacity;
};

struct accel_build {
    enum accel_kind kind;
    VkFlags flags;
    bool is_update, is_on_host, is_indirect;
    struct object_ref src, dst;
    uint64_t scratch;
    uint32_t geometry_count;
    struct geometry *geometries;
    uint64_t ranges, range_stride_B; /* of an indirect build */

    /* Of a micromap */
    uint64_t triangles, triangle_stride_B, states;
    uint64_t triangle_count, states_B;

    /* When the build runs */
    uint8_t *data;
    uint64_t capacity_B;
    struct accel_header header;
    struct shader_run *run; /* NULL while checks are off */
    bool is_refused;
};

struct accel_sizes {
    uint64_t structure_B, build_scratch_B, update_scratch_B;
};

/* Upper bounds, by the counts in the geometries' facts. They need no geometry in memory, so that a query can add up
 * any number of them. */
struct accel_sizes accel_sizes(enum accel_kind kind, uint32_t geometry_count, uint64_t primitive_count,
                               uint64_t opacity_B);
struct accel_sizes accel_build_sizes(const struct accel_build *build);
uint64_t accel_scratch_B(const struct accel_build *build);

/* An update takes `data` and `header` as a copy of its source. */
void accel_run_build(struct device *device, struct accel_build *build);
