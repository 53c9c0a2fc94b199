#include "accel/primitives.h"

#include "accel/reach.h"
#include "format/channel.h"

/* Covers the rounding of a corner on its way into the world, and of a ray on its way out. */
#define INSTANCE_MARGIN 0x1p-20f

quad decode_vertex(const struct format *format, const uint8_t *vertex, uint32_t vertex_B)
{
    uint32_t words[4] = {0};
    quad point = {0};
    memcpy(words, vertex, vertex_B);
    for (int axis = 0; axis < 3 && format->channels[axis].bits; axis++) {
        struct format_channel channel = format->channels[axis];
        point[axis] = ((vf32)unpack_channel(vsplat(words[channel.shift / 32]), channel))[0];
    }
    return point;
}

bool read_box(const struct geometry *geometry, uint32_t primitive, struct quad_box *box)
{
    struct bounds given;
    memcpy(&given, at_address(element_address(geometry, primitive)), sizeof(VkAabbPositionsKHR));
    *box = (struct quad_box){quad_of_point(given.low), quad_of_point(given.high)};
    if (quad_axes(box->low <= box->high) != 7)
        *box = box_empty();
    return !isnan(given.low[0]);
}

bool read_instance(const struct geometry *geometry, uint32_t primitive, VkAccelerationStructureInstanceKHR *instance)
{
    uint64_t address = element_address(geometry, primitive);
    if (geometry->has_pointers)
        memcpy(&address, at_address(address), sizeof(address));
    memcpy(instance, at_address(address), sizeof(*instance));
    return instance->accelerationStructureReference;
}

uint64_t instance_target(const struct accel_build *build, const VkAccelerationStructureInstanceKHR *instance)
{
    uint64_t reference = instance->accelerationStructureReference;
    return build->is_on_host ? structure_address((const struct structure *)object_from_handle(reference)) : reference;
}

struct quad_box instance_box(const struct accel_build *build, const VkAccelerationStructureInstanceKHR *instance)
{
    uint64_t address = instance_target(build, instance);
    const struct accel_header *target =
        build->run ? reach_address(build->run, address, AS_INSTANCE) : (const struct accel_header *)at_address(address);
    struct bounds bounds = {0};
    if (target && target->bounds.low[0] <= target->bounds.high[0])
        bounds = target->bounds;

    const float(*matrix)[4] = instance->transform.matrix;
    quad origin = {matrix[0][3], matrix[1][3], matrix[2][3]}, size = quad_max(origin, -origin);
    struct quad_box box = {origin, origin};
    for (int axis = 0; axis < 3; axis++) {
        quad column = {matrix[0][axis], matrix[1][axis], matrix[2][axis]};
        quad a = column * MAX(bounds.low[axis], -FLT_MAX), b = column * MIN(bounds.high[axis], FLT_MAX);
        box = (struct quad_box){box.low + quad_min(a, b), box.high + quad_max(a, b)};
        size += quad_max(quad_max(a, -a), quad_max(b, -b));
    }
    return (struct quad_box){quad_max(box.low - size * INSTANCE_MARGIN, quad_splat(-INFINITY)),
                             quad_min(box.high + size * INSTANCE_MARGIN, quad_splat(INFINITY))};
}

bool invert_transform(const float matrix[3][4], float inverse[3][4])
{
    double adjugate[3][3], determinant = 0;
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            const float *next = matrix[(column + 1) % 3], *last = matrix[(column + 2) % 3];
            adjugate[row][column] =
                (double)next[(row + 1) % 3] * last[(row + 2) % 3] - (double)next[(row + 2) % 3] * last[(row + 1) % 3];
        }
        determinant += matrix[0][row] * adjugate[row][0];
    }
    bool has_inverse = determinant != 0 && isfinite(determinant);
    double scale = has_inverse ? 1 / determinant : NAN;
    for (int row = 0; row < 3; row++) {
        double shift = 0;
        for (int column = 0; column < 3; column++) {
            inverse[row][column] = (float)(adjugate[row][column] * scale);
            shift -= adjugate[row][column] * scale * matrix[column][3];
        }
        inverse[row][3] = (float)shift;
    }
    return has_inverse;
}
