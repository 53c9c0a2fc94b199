/* Points and boxes in vectors of four floats, whose last lane is spare. */
#pragma once

#include <math.h>

#include "accel/layout.h"
#include "base/simd.h"

typedef float quad __attribute__((vector_size(16), aligned(4)));
typedef int32_t quad_int __attribute__((vector_size(16), aligned(4)));

struct quad_box {
    quad low, high;
};

ALWAYS_INLINE quad quad_splat(float value)
{
    return (quad){value, value, value, value};
}

ALWAYS_INLINE quad quad_select(quad_int mask, quad if_set, quad if_clear)
{
    return (quad)((mask & (quad_int)if_set) | (~mask & (quad_int)if_clear));
}

/* These two give `b` where either is NaN. */
ALWAYS_INLINE quad quad_min(quad a, quad b)
{
#ifdef __SSE2__
    return _mm_min_ps(a, b);
#else
    return quad_select(a < b, a, b);
#endif
}

ALWAYS_INLINE quad quad_max(quad a, quad b)
{
#ifdef __SSE2__
    return _mm_max_ps(a, b);
#else
    return quad_select(a > b, a, b);
#endif
}

/* A bit for each of the three axes at which a comparison holds. */
ALWAYS_INLINE uint32_t quad_axes(quad_int mask)
{
#ifdef __SSE2__
    return _mm_movemask_ps((quad)mask) & 7;
#else
    return (mask[0] & 1) | (mask[1] & 2) | (mask[2] & 4);
#endif
}

ALWAYS_INLINE quad quad_of_point(const float point[3])
{
    return (quad){point[0], point[1], point[2]};
}

ALWAYS_INLINE struct quad_box box_empty(void)
{
    return (struct quad_box){quad_splat(INFINITY), quad_splat(-INFINITY)};
}

ALWAYS_INLINE struct quad_box box_union(struct quad_box a, struct quad_box b)
{
    return (struct quad_box){quad_min(a.low, b.low), quad_max(a.high, b.high)};
}

ALWAYS_INLINE quad transform_direction(const float matrix[3][4], quad v)
{
    quad result = {0};
#pragma GCC unroll 3
    for (int row = 0; row < 3; row++)
        result[row] = matrix[row][0] * v[0] + matrix[row][1] * v[1] + matrix[row][2] * v[2];
    return result;
}

ALWAYS_INLINE quad transform_point(const float matrix[3][4], quad point)
{
    return transform_direction(matrix, point) + (quad){matrix[0][3], matrix[1][3], matrix[2][3]};
}
