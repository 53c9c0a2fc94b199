#include <math.h>

#include "raster/setup.h"

/* The position, and the weights of the second and the third vertex. */
#define VALUE_COUNT 6

struct point {
    double values[VALUE_COUNT];
};

struct outline {
    uint32_t count;
    struct point points[MAX_CORNERS + 1];
};

/* The inside is where the product with a point's values, plus the constant, is not negative. */
struct half_space {
    double factors[VALUE_COUNT], constant;
};

static double distance(const struct half_space *space, const struct point *point)
{
    double sum = space->constant;
    for (int i = 0; i < VALUE_COUNT; i++)
        sum += space->factors[i] != 0 ? space->factors[i] * point->values[i] : 0;
    return sum;
}

/* Always from the inner point, so that primitives which share an edge get the same. */
static struct point crossing(const struct point *inner, double inner_distance, const struct point *outer,
                             double outer_distance)
{
    struct point point;
    double t = inner_distance / (inner_distance - outer_distance);
    for (int i = 0; i < VALUE_COUNT; i++)
        point.values[i] = inner->values[i] + t * (outer->values[i] - inner->values[i]);
    return point;
}

static void cut(struct outline *outline, bool is_closed, const struct half_space *space)
{
    struct outline kept;
    kept.count = 0;
    for (uint32_t i = 0; i < outline->count && kept.count < MAX_CORNERS; i++) {
        const struct point *a = &outline->points[i], *b = &outline->points[(i + 1) % outline->count];
        double from = distance(space, a), to = distance(space, b);
        if (from >= 0)
            kept.points[kept.count++] = *a;
        if ((is_closed || i + 1 < outline->count) && ((from > 0 && to < 0) || (from < 0 && to > 0)))
            kept.points[kept.count++] = from > 0 ? crossing(a, from, b, to) : crossing(b, to, a, from);
    }
    outline->count = MIN(kept.count, MAX_CORNERS);
    memcpy(outline->points, kept.points, outline->count * sizeof(struct point));
}

/* Keeps where the coordinate divided by w lies between the bounds. */
static void cut_axis(struct outline *outline, bool is_closed, int axis, double low, double high)
{
    struct half_space above = {.factors[3] = -low}, below = {.factors[3] = high};
    above.factors[axis] = 1;
    below.factors[axis] = -1;
    cut(outline, is_closed, &above);
    cut(outline, is_closed, &below);
}

static int32_t to_subpixels(float position_px)
{
    return (int32_t)floorf(fminf(fmaxf(position_px, GUARD_LOW_PX - 1), GUARD_HIGH_PX + 1) * SUBPIXEL_ONE + 0.5f);
}

/* In the same steps as kernels/vertices.c, so that a vertex lands alike whether its primitive is clipped or not. */
static struct corner project(const struct viewport *viewport, const struct point *point)
{
    float inverse_w = 1 / (float)point->values[3], window[3];
    for (int axis = 0; axis < 3; axis++)
        window[axis] = (float)point->values[axis] * inverse_w * viewport->scale[axis] + viewport->offset[axis];
    return (struct corner){to_subpixels(window[0]),
                           to_subpixels(window[1]),
                           window[2],
                           inverse_w,
                           {(float)point->values[4], (float)point->values[5]}};
}

uint32_t clip_primitive(const struct setup *setup, uint32_t vertex_count, struct corner corners[MAX_CORNERS])
{
    const struct plan *plan = setup->draw->plan;
    bool is_closed = vertex_count == 3;
    struct outline outline;
    outline.count = vertex_count;
    for (uint32_t v = 0; v < vertex_count; v++)
        for (uint32_t i = 0; i < VALUE_COUNT; i++)
            outline.points[v].values[i] = i < 4 ? vertex_float(setup, v, VERTEX_POSITION + i) : (float)(i - 3 == v);

    for (uint32_t i = 0; i < plan->pipeline->stages[VERTEX_STAGE].facts.clip_count; i++) {
        struct half_space space = {.constant = vertex_float(setup, 0, VERTEX_CLIP_DISTANCES + i)};
        for (uint32_t v = 1; v < vertex_count; v++)
            space.factors[3 + v] = vertex_float(setup, v, VERTEX_CLIP_DISTANCES + i) - space.constant;
        cut(&outline, is_closed, &space);
    }
    if (plan->fixed->clips_depth)
        cut_axis(&outline, is_closed, 2, plan->fixed->has_signed_depth ? -1 : 0, 1);
    /* The scissor does the rest for a filled triangle, with no new vertices to round. */
    bool is_filled = is_closed && plan->fixed->polygon_mode == VK_POLYGON_MODE_FILL;
    for (int axis = 0; axis < 2; axis++) {
        const float *guard = setup->viewport->guard[axis];
        cut_axis(&outline, is_closed, axis, is_filled ? guard[0] : fmaxf(guard[0], -1),
                 is_filled ? guard[1] : fminf(guard[1], 1));
    }
    uint32_t count = 0;
    for (uint32_t i = 0; i < outline.count; i++)
        if (outline.points[i].values[3] > 0)
            corners[count++] = project(setup->viewport, &outline.points[i]);
    return count >= vertex_count ? count : 0;
}
