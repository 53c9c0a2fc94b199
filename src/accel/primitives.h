/* Reading the primitives of a build from the program's memory. */
#pragma once

#include <float.h>

#include "accel/build.h"
#include "accel/quad.h"

quad decode_vertex(const struct format *format, const uint8_t *vertex, uint32_t vertex_B);

ALWAYS_INLINE uint32_t read_index(uint64_t address, uint32_t index_B)
{
    uint16_t narrow;
    uint32_t wide;
    if (index_B == sizeof(narrow))
        return *(uint16_t *)memcpy(&narrow, at_address(address), sizeof(narrow));
    return *(uint32_t *)memcpy(&wide, at_address(address), sizeof(wide));
}

/* `corner` counts three for each triangle. */
ALWAYS_INLINE uint64_t vertex_number(const struct geometry *geometry, uint64_t corner)
{
    const VkAccelerationStructureBuildRangeInfoKHR *range = &geometry->range;
    if (!geometry->index_B)
        return range->firstVertex + corner;
    return range->firstVertex +
           read_index(geometry->indices + range->primitiveOffset + corner * geometry->index_B, geometry->index_B);
}

ALWAYS_INLINE uint64_t vertex_address(const struct geometry *geometry, uint64_t number)
{
    return geometry->data + (geometry->index_B ? 0 : geometry->range.primitiveOffset) + number * geometry->stride_B;
}

/* Of a box, an instance, or the pointer to one. */
ALWAYS_INLINE uint64_t element_address(const struct geometry *geometry, uint32_t primitive)
{
    return geometry->data + geometry->range.primitiveOffset + primitive * geometry->stride_B;
}

ALWAYS_INLINE quad read_vertex(const struct geometry *geometry, uint64_t corner)
{
    uint64_t number = vertex_number(geometry, corner);
    const uint8_t *vertex = at_address(vertex_address(geometry, MIN(number, geometry->last_vertex)));
    float point[3];
    if (geometry->vertex_B != sizeof(point))
        return decode_vertex(geometry->format, vertex, geometry->vertex_B);
    return quad_of_point(memcpy(point, vertex, sizeof(point)));
}

/* Returns whether it is active. One that is not finite shrinks to a point, which no ray hits. */
ALWAYS_INLINE bool read_triangle(const struct geometry *geometry, uint32_t primitive, quad v[3])
{
#pragma GCC unroll 3
    for (int i = 0; i < 3; i++)
        v[i] = read_vertex(geometry, 3 * (uint64_t)primitive + i);
    bool is_active = !isunordered(v[0][0], v[1][0]) && !isnan(v[2][0]);
    if (geometry->transform) {
        VkTransformMatrixKHR transform;
        memcpy(&transform, at_address(geometry->transform + geometry->range.transformOffset), sizeof(transform));
        for (int i = 0; i < 3; i++)
            v[i] = transform_point(transform.matrix, v[i]);
    }
    if (quad_axes(v[0] * 0 + v[1] * 0 + v[2] * 0 != 0))
        v[0] = v[1] = v[2] = quad_splat(0);
    return is_active;
}

ALWAYS_INLINE struct quad_box triangle_box(const quad v[3])
{
    return (struct quad_box){quad_min(quad_min(v[0], v[1]), v[2]), quad_max(quad_max(v[0], v[1]), v[2])};
}

/* These return whether it is active. */
bool read_box(const struct geometry *geometry, uint32_t primitive, struct quad_box *box);
bool read_instance(const struct geometry *geometry, uint32_t primitive, VkAccelerationStructureInstanceKHR *instance);

/* The address of the structure that an active instance names. */
uint64_t instance_target(const struct accel_build *build, const VkAccelerationStructureInstanceKHR *instance);
/* In the world. */
struct quad_box instance_box(const struct accel_build *build, const VkAccelerationStructureInstanceKHR *instance);
/* Returns whether it has an inverse. Where it has none, `inverse` is NaN, so that no ray enters the instance. */
bool invert_transform(const float matrix[3][4], float inverse[3][4]);

ALWAYS_INLINE bool read_primitive_box(const struct accel_build *build, const struct geometry *geometry,
                                      uint32_t primitive, struct quad_box *box)
{
    if (build->kind == ACCEL_BOXES)
        return read_box(geometry, primitive, box);
    if (build->kind == ACCEL_INSTANCES) {
        VkAccelerationStructureInstanceKHR instance;
        bool is_active = read_instance(geometry, primitive, &instance);
        *box = is_active ? instance_box(build, &instance) : box_empty();
        return is_active;
    }
    quad vertices[3];
    bool is_active = read_triangle(geometry, primitive, vertices);
    *box = triangle_box(vertices);
    return is_active;
}
