/* One ray against eight boxes or eight triangles.
 *
 * Triangles are sheared into a space in which the ray is an axis. Two that share an edge then compute the same products
 * for it, so no ray slips between them. A ray exactly on an edge or a vertex goes to just one of them. */
#pragma once

#include "accel/kernels/walk.h"

#define FOR_EACH_VECTOR(first) _Pragma("GCC unroll 2") for (uint32_t first = 0; (first) < NODE_WIDTH; (first) += LANES)

struct box_ray {
    vf32 origin[3], near_scale[3], far_scale[3];
    uint32_t near_rows[3], far_rows[3]; /* of the six of a box */
};

struct triangle_ray {
    uint32_t axes[3]; /* it runs mostly along the last */
    float origin[3], shear[2], depth_scale;
};

ALWAYS_INLINE void aim_at_boxes(struct box_ray *ray, quad origin, quad direction)
{
    direction[3] = 1;
    quad inverse = 1 / direction, near_scale = inverse * (1 - BOX_MARGIN), far_scale = inverse * (1 + BOX_MARGIN);
    uint32_t backward = quad_axes(inverse < 0);
#pragma GCC unroll 3
    for (uint32_t axis = 0; axis < 3; axis++) {
        ray->origin[axis] = vsplatf(origin[axis]);
        ray->near_scale[axis] = vsplatf(near_scale[axis]);
        ray->far_scale[axis] = vsplatf(far_scale[axis]);
        ray->near_rows[axis] = axis + 3 * (backward >> axis & 1);
        ray->far_rows[axis] = 2 * axis + 3 - ray->near_rows[axis];
    }
}

ALWAYS_INLINE void aim_at_triangles(struct triangle_ray *ray, quad origin, quad direction)
{
    static const uint8_t cycle[] = {1, 2, 0, 1, 2};
    quad size = quad_max(direction, -direction);
    uint32_t longest = size[1] > size[0];
    longest = size[2] > size[longest] ? 2 : longest;
#pragma GCC unroll 3
    for (uint32_t i = 0; i < 3; i++) {
        ray->axes[i] = cycle[longest + i];
        ray->origin[i] = origin[ray->axes[i]];
    }
    quad shear = (quad){direction[ray->axes[0]], direction[ray->axes[1]], 1} / direction[longest];
    ray->shear[0] = shear[0];
    ray->shear[1] = shear[1];
    ray->depth_scale = shear[2];
}

/* A bit for each box that the ray meets within its limits. A ray in the plane of a face gives NaN, which is passed
 * over, so it counts as inside. */
ALWAYS_INLINE uint32_t meet_boxes(const struct box_ray *ray, const float *rows, size_t row_words, float t_min,
                                  float t_max, float distances[NODE_WIDTH])
{
    uint32_t hits = 0;
    FOR_EACH_VECTOR (first) {
        vf32 near = vsplatf(t_min), far = vsplatf(t_max);
#pragma GCC unroll 3
        for (int axis = 0; axis < 3; axis++) {
            vf32 near_plane = (vf32)vload(rows + ray->near_rows[axis] * row_words + first);
            vf32 far_plane = (vf32)vload(rows + ray->far_rows[axis] * row_words + first);
            near = vmaxf((near_plane - ray->origin[axis]) * ray->near_scale[axis], near);
            far = vminf((far_plane - ray->origin[axis]) * ray->far_scale[axis], far);
        }
        vstore(distances + first, (vu32)near);
        hits |= vlane_bits(near <= far) << first;
    }
    return hits;
}

/* By vertex and by triangle. The weight of a vertex belongs to the edge opposite it. */
struct sheared {
    float x[3][NODE_WIDTH], y[3][NODE_WIDTH], z[3][NODE_WIDTH], weights[3][NODE_WIDTH];
};

/* A bit for each triangle that the ray's line may cross. cross_triangle() decides. */
ALWAYS_INLINE uint32_t shear_triangles(const struct triangle_ray *ray, const float *rows, size_t row_words,
                                       struct sheared *out)
{
    uint32_t hits = 0;
    FOR_EACH_VECTOR (first) {
        vf32 x[3], y[3], z[3], weights[3];
#pragma GCC unroll 3
        for (size_t i = 0; i < 3; i++) {
            const float *vertex = rows + 3 * i * row_words + first;
            z[i] = (vf32)vload(vertex + ray->axes[2] * row_words) - ray->origin[2];
            x[i] = (vf32)vload(vertex + ray->axes[0] * row_words) - ray->origin[0] - ray->shear[0] * z[i];
            y[i] = (vf32)vload(vertex + ray->axes[1] * row_words) - ray->origin[1] - ray->shear[1] * z[i];
        }
#pragma GCC unroll 3
        for (int i = 0; i < 3; i++) {
            weights[i] = x[(i + 1) % 3] * y[(i + 2) % 3] - y[(i + 1) % 3] * x[(i + 2) % 3];
            vstore(out->x[i] + first, (vu32)x[i]);
            vstore(out->y[i] + first, (vu32)y[i]);
            vstore(out->z[i] + first, (vu32)z[i]);
            vstore(out->weights[i] + first, (vu32)weights[i]);
        }
        vi32 has_negative = (weights[0] < 0) | (weights[1] < 0) | (weights[2] < 0);
        vi32 has_positive = (weights[0] > 0) | (weights[1] > 0) | (weights[2] > 0);
        hits |= vlane_bits(~(has_negative & has_positive)) << first;
    }
    return hits;
}

/* For where a float has rounded a weight to 0, or overflowed. The products are exact in doubles. A true 0 gets the
 * sign that it would have if the ray lay a little to the side. */
static inline bool weigh_exactly(const struct sheared *triangles, uint32_t lane, float weights[3])
{
    double exact[3];
    int signs = 0;
    for (int i = 0; i < 3; i++) {
        double x0 = triangles->x[(i + 1) % 3][lane], y0 = triangles->y[(i + 1) % 3][lane];
        double x1 = triangles->x[(i + 2) % 3][lane], y1 = triangles->y[(i + 2) % 3][lane];
        exact[i] = x0 * y1 - y0 * x1;
        double side = exact[i] != 0 ? exact[i] : y0 != y1 ? y0 - y1 : x1 - x0;
        signs += (side > 0) - (side < 0);
    }
    for (int i = 0; i < 3; i++)
        weights[i] = (float)(exact[i] / fabs(exact[0] + exact[1] + exact[2]));
    return signs == 3 || signs == -3;
}

struct crossing {
    float t, u, v;
    bool is_front;
};

ALWAYS_INLINE bool cross_triangle(const struct triangle_ray *ray, const struct sheared *triangles, uint32_t lane,
                                  struct crossing *crossing)
{
    float w[3] = {triangles->weights[0][lane], triangles->weights[1][lane], triangles->weights[2][lane]};
    float size = fabsf(w[0] + w[1] + w[2]);
    bool is_plain = w[0] != 0 && w[1] != 0 && w[2] != 0 && size > LEAST_PLAIN_AREA && size < 1 / LEAST_PLAIN_AREA;
    if (!is_plain && !weigh_exactly(triangles, lane, w))
        return false;
    float area = w[0] + w[1] + w[2], u = w[1] / area, v = w[2] / area, z = triangles->z[0][lane];
    /* Relative to one vertex, so that a triangle that faces the ray squarely has an exact distance. */
    z += u * (triangles->z[1][lane] - z) + v * (triangles->z[2][lane] - z);
    *crossing = (struct crossing){z * ray->depth_scale, u, v, (area < 0) != (ray->depth_scale < 0)};
    return true;
}
