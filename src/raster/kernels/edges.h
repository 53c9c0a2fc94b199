/* The edges of a primitive at the samples of a tile. */
#pragma once

#include "raster/batch.h"

/* Beyond this an edge keeps its sign across a tile. */
#define EDGE_LIMIT (INT32_C(1) << 30)

/* The standard locations in sixteenths of a pixel. Those for `n` samples begin at `n - 1`. */
static const uint8_t sample_locations[2 * MAX_SAMPLES - 1][2] = {
    {8, 8},                                                                   /* 1 */
    {12, 12}, {4, 4},                                                         /* 2 */
    {6, 2},   {14, 6}, {2, 10}, {10, 14},                                     /* 4 */
    {9, 5},   {7, 11}, {13, 9}, {5, 3},   {3, 13}, {1, 7}, {11, 15}, {15, 1}, /* 8 */
};

/* A point is inside where a * x + b * y + c is not negative, in subpixels. */
struct edge {
    int32_t a, b;
    int64_t c;
};

/* A point on an edge belongs to the shape that has it at its top or on its left. */
ALWAYS_INLINE struct edge edge_between(struct spot from, struct spot to)
{
    int32_t a = from.y - to.y, b = to.x - from.x;
    return (struct edge){a, b, -(int64_t)a * from.x - (int64_t)b * from.y - (a < (b <= 0))};
}

/* The edges that cross a part of a tile, in whole pixels from its first block. */
struct crossing {
    uint32_t count;
    int32_t a[4], b[4], c[4][MAX_SAMPLES];
};

/* Only the sign counts, and whole pixels add multiples of SUBPIXEL_ONE. So this is in pixels. */
ALWAYS_INLINE int64_t edge_at(const struct edge *edge, int32_t x_px, int32_t y_px, const uint8_t location[2])
{
    return (int64_t)edge->a * x_px + (int64_t)edge->b * y_px +
           ((edge->c + ((int64_t)edge->a * location[0] + (int64_t)edge->b * location[1]) * (SUBPIXEL_ONE / 16)) >>
            SUBPIXEL_BITS);
}

ALWAYS_INLINE int32_t narrow_edge(int64_t value)
{
    return (int32_t)CLAMP(value, -EDGE_LIMIT, EDGE_LIMIT - 1);
}

/* False where one edge shuts out the whole part. */
ALWAYS_INLINE bool find_crossing(struct crossing *crossing, const struct primitive *primitive, struct rect part,
                                 uint32_t sample_count)
{
    crossing->count = 0;
    for (uint32_t i = 0; i < primitive->corner_count; i++) {
        const struct edge edge = edge_between((struct spot){primitive->xs[i], primitive->ys[i]},
                                              (struct spot){primitive->xs[(i + 1) % 4], primitive->ys[(i + 1) % 4]});
        int64_t across = (int64_t)edge.a * (part.x1 - 1 - part.x0), down = (int64_t)edge.b * (part.y1 - 1 - part.y0);
        int64_t least = INT64_MAX, most = INT64_MIN;
        for (uint32_t sample = 0; sample < sample_count; sample++) {
            int64_t c = edge_at(&edge, part.x0, part.y0,
                                sample_locations[primitive->covers_whole_pixels ? 0 : sample_count - 1 + sample]);
            crossing->c[crossing->count][sample] = narrow_edge(c);
            least = MIN(least, c);
            most = MAX(most, c);
        }
        if (most + MAX(across, 0) + MAX(down, 0) < 0)
            return false;
        crossing->a[crossing->count] = edge.a;
        crossing->b[crossing->count] = edge.b;
        crossing->count += least + MIN(across, 0) + MIN(down, 0) < 0;
    }
    return true;
}
