#include "raster/setup.h"

#include <math.h>
#include <stdlib.h>

/* How the shares of the second and the third corner change across the screen. */
struct slopes {
    float per_x[2], per_y[2];
};

/* Twice the area, and positive where the corners go clockwise on the screen. */
static int64_t turn(struct spot a, struct spot b, struct spot c)
{
    return (int64_t)(b.x - a.x) * (c.y - a.y) - (int64_t)(c.x - a.x) * (b.y - a.y);
}

static struct spot spot_of(const struct corner *corner)
{
    return (struct spot){corner->x, corner->y};
}

/* The spots go clockwise. NULL where the shape covers no sample. */
ALWAYS_INLINE struct primitive *add_shape(struct setup *setup, const struct spot *spots, uint32_t count,
                                          struct rect scissor, bool covers_whole_pixels)
{
    struct rect extent = {spots[0].x, spots[0].y, spots[0].x, spots[0].y};
#pragma GCC unroll 4
    for (uint32_t i = 1; i < count; i++)
        extent = (struct rect){MIN(extent.x0, spots[i].x), MIN(extent.y0, spots[i].y), MAX(extent.x1, spots[i].x),
                               MAX(extent.y1, spots[i].y)};
    int32_t inset = covers_whole_pixels || setup->draw->plan->fixed->sample_count == 1 ? HALF_PIXEL : 0;
    struct rect bounds = rect_common(scissor, (struct rect){(extent.x0 + MAX(inset - 1, 0)) >> SUBPIXEL_BITS,
                                                            (extent.y0 + MAX(inset - 1, 0)) >> SUBPIXEL_BITS,
                                                            ((extent.x1 - inset) >> SUBPIXEL_BITS) + 1,
                                                            ((extent.y1 - inset) >> SUBPIXEL_BITS) + 1});
    struct primitive *primitive = rect_is_empty(bounds) ? NULL : new_primitive(setup);
    if (!primitive)
        return NULL;
    primitive->bounds = bounds;
    primitive->corner_count = count;
    primitive->is_compact = count == 3 && MAX(extent.x1 - extent.x0, extent.y1 - extent.y0) < COMPACT_PX * SUBPIXEL_ONE;
    primitive->covers_whole_pixels = covers_whole_pixels;
#pragma GCC unroll 4
    for (uint32_t i = 0; i < 4; i++) {
        primitive->xs[i] = spots[i % count].x;
        primitive->ys[i] = spots[i % count].y;
    }
    const struct interpolants *common = &setup->common;
    struct interpolants *own = &primitive->interpolants;
    own->w[0] = vertex_float(setup, 1, VERTEX_POSITION + 3);
    own->w[1] = vertex_float(setup, 2, VERTEX_POSITION + 3);
    own->is_front = common->is_front;
    own->layer = common->layer;
    own->viewport = common->viewport;
    own->view_index = common->view_index;
#pragma GCC unroll 4
    for (uint32_t i = 0; i < 4; i++)
        own->vertices[i] = common->vertices[i];
    own->inverse_point_size = 0;
    return primitive;
}

ALWAYS_INLINE struct plane plane_through(const struct slopes *slopes, float a, float b, float c)
{
    return (struct plane){a, (b - a) * slopes->per_x[0] + (c - a) * slopes->per_x[1],
                          (b - a) * slopes->per_y[0] + (c - a) * slopes->per_y[1]};
}

ALWAYS_INLINE void set_planes(struct interpolants *out, const struct slopes *slopes, const struct corner *a,
                              const struct corner *b, const struct corner *c)
{
    out->origin_px[0] = (float)a->x / SUBPIXEL_ONE;
    out->origin_px[1] = (float)a->y / SUBPIXEL_ONE;
    out->depth = plane_through(slopes, a->depth, b->depth, c->depth);
    out->inverse_w = plane_through(slopes, a->inverse_w, b->inverse_w, c->inverse_w);
#pragma GCC unroll 2
    for (int i = 0; i < 2; i++)
        out->weights[i] = plane_through(slopes, a->weights[i] * a->inverse_w, b->weights[i] * b->inverse_w,
                                        c->weights[i] * c->inverse_w);
}

ALWAYS_INLINE struct slopes triangle_slopes(const struct corner *a, const struct corner *b, const struct corner *c,
                                            int64_t area)
{
    float scale = SUBPIXEL_ONE / (float)area;
    return (struct slopes){{(float)(c->y - a->y) * scale, (float)(a->y - b->y) * scale},
                           {(float)(a->x - c->x) * scale, (float)(b->x - a->x) * scale}};
}

static void setup_point(struct setup *setup, const struct corner *corner)
{
    float size_px = 1;
    if (setup->draw->plan->pipeline->stages[VERTEX_STAGE].facts.writes_point_size) {
        float given_px = vertex_float(setup, 0, VERTEX_POINT_SIZE);
        /* The vertices of a polygon may have sizes of their own. */
        size_px = given_px + corner->weights[0] * (vertex_float(setup, 1, VERTEX_POINT_SIZE) - given_px) +
                  corner->weights[1] * (vertex_float(setup, 2, VERTEX_POINT_SIZE) - given_px);
        size_px = fminf(fmaxf(size_px, 1), MAX_POINT_SIZE_PX);
    }
    int32_t half = (int32_t)(size_px * HALF_PIXEL + 0.5f), x = corner->x, y = corner->y;
    struct spot square[] = {{x - half, y - half}, {x + half, y - half}, {x + half, y + half}, {x - half, y + half}};
    struct primitive *primitive = add_shape(setup, square, 4, setup->viewport->scissor, false);
    if (!primitive)
        return;
    set_planes(&primitive->interpolants, &(struct slopes){0}, corner, corner, corner);
    primitive->interpolants.inverse_point_size = 1 / size_px;
}

/* A line of Bresenham's has a fragment for each diamond around a pixel's centre that it leaves. So where an end lies in
 * one, past its centre, it counts as lying just before. Takes and gives the position along the major axis. */
static int32_t end_by_diamond(int32_t major, int32_t minor, int32_t direction)
{
    int32_t past = (major & (SUBPIXEL_ONE - 1)) - HALF_PIXEL, aside = (minor & (SUBPIXEL_ONE - 1)) - HALF_PIXEL;
    return past * direction >= 0 && abs(past) + abs(aside) < HALF_PIXEL ? major - past - direction : major;
}

static void outline_bresenham(struct spot spots[4], struct spot from, struct spot to, float width_px)
{
    bool is_steep = abs(to.y - from.y) > abs(to.x - from.x);
    struct spot ends[] = {is_steep ? (struct spot){from.y, from.x} : from, is_steep ? (struct spot){to.y, to.x} : to};
    struct spot step = {ends[1].x - ends[0].x, ends[1].y - ends[0].y};
    int32_t half = (int32_t)fmaxf(roundf(width_px), 1) * HALF_PIXEL;
    /* A wide line is a thin one, moved to its low side and repeated. */
    for (int i = 0; i < 2; i++) {
        int32_t major = end_by_diamond(ends[i].x, ends[i].y - half + HALF_PIXEL, step.x > 0 ? 1 : -1);
        int32_t minor = ends[i].y + (int32_t)((int64_t)(major - ends[i].x) * step.y / step.x);
        spots[i] = is_steep ? (struct spot){minor - half, major} : (struct spot){major, minor - half};
        spots[3 - i] = is_steep ? (struct spot){minor + half, major} : (struct spot){major, minor + half};
    }
}

static void outline_rectangle(struct spot spots[4], struct spot from, struct spot to, float width_px)
{
    float x = (float)(to.x - from.x), y = (float)(to.y - from.y), scale = width_px * HALF_PIXEL / sqrtf(x * x + y * y);
    struct spot aside = {(int32_t)lrintf(y * scale), (int32_t)lrintf(-x * scale)};
    spots[0] = (struct spot){from.x + aside.x, from.y + aside.y};
    spots[1] = (struct spot){to.x + aside.x, to.y + aside.y};
    spots[2] = (struct spot){to.x - aside.x, to.y - aside.y};
    spots[3] = (struct spot){from.x - aside.x, from.y - aside.y};
}

static void setup_line(struct setup *setup, const struct corner *from, const struct corner *to)
{
    const struct plan *plan = setup->draw->plan;
    float x = (float)(to->x - from->x), y = (float)(to->y - from->y);
    float width_px = fminf(fmaxf(plan->state.line_width, 1), MAX_LINE_WIDTH_PX);
    if (x == 0 && y == 0)
        return;
    struct spot spots[4];
    (plan->fixed->has_bresenham_lines ? outline_bresenham : outline_rectangle)(spots, spot_of(from), spot_of(to),
                                                                               width_px);
    int64_t area = turn(spots[0], spots[1], spots[2]);
    if (area < 0) {
        struct spot second = spots[1];
        spots[1] = spots[3];
        spots[3] = second;
    }
    struct primitive *primitive =
        area ? add_shape(setup, spots, 4, setup->viewport->scissor, plan->fixed->has_bresenham_lines) : NULL;
    float scale = SUBPIXEL_ONE / (x * x + y * y);
    if (primitive)
        set_planes(&primitive->interpolants, &(struct slopes){{x * scale}, {y * scale}}, from, to, to);
}

static float depth_bias(const struct setup *setup, const struct corner *corners, uint32_t count)
{
    const struct depth_bias *bias = &setup->draw->plan->state.depth_bias;
    const struct format *format = setup->batch->targets[DEPTH_SLOT].level.texel_format;
    /* The largest part of the polygon gives the best slope. */
    uint32_t best = 1;
    int64_t best_area = 0;
    float farthest = 0;
    for (uint32_t i = 0; i < count; i++) {
        int64_t area = i && i + 1 < count ? turn(spot_of(corners), spot_of(corners + i), spot_of(corners + i + 1)) : 0;
        best = llabs(area) > llabs(best_area) ? i : best;
        best_area = llabs(area) > llabs(best_area) ? area : best_area;
        farthest = fmaxf(farthest, fabsf(corners[i].depth));
    }
    struct slopes slopes =
        best_area ? triangle_slopes(corners, corners + best, corners + best + 1, best_area) : (struct slopes){0};
    struct plane depth = plane_through(&slopes, corners[0].depth, corners[best].depth, corners[best + 1].depth);
    int exponent;
    frexpf(farthest, &exponent);
    float unit = format && format->numeric == NUMERIC_UNORM ? 1 / (ldexpf(1, format->channels[0].bits) - 1)
                                                            : ldexpf(1, exponent - 24);
    float offset = fmaxf(fabsf(depth.per_x), fabsf(depth.per_y)) * bias->slope + unit * bias->constant;
    return bias->clamp > 0 ? fminf(offset, bias->clamp) : bias->clamp < 0 ? fmaxf(offset, bias->clamp) : offset;
}

ALWAYS_INLINE void fill_triangle(struct setup *setup, const struct corner *a, const struct corner *b,
                                 const struct corner *c, bool is_clockwise)
{
    int64_t area = turn(spot_of(a), spot_of(b), spot_of(c));
    if (!area || (area > 0) != is_clockwise)
        return;
    struct spot spots[] = {spot_of(a), is_clockwise ? spot_of(b) : spot_of(c), is_clockwise ? spot_of(c) : spot_of(b)};
    struct primitive *primitive = add_shape(setup, spots, 3, setup->viewport->triangle_scissor, false);
    if (!primitive)
        return;
    struct slopes slopes = triangle_slopes(a, b, c, area);
    set_planes(&primitive->interpolants, &slopes, a, b, c);
}

/* Sets the facing. */
ALWAYS_INLINE bool is_culled(struct setup *setup, int64_t area)
{
    const struct dynamic_state *state = &setup->draw->plan->state;
    setup->common.is_front = state->front_face == VK_FRONT_FACE_CLOCKWISE ? area > 0 : area < 0;
    return state->cull_mode & (setup->common.is_front ? VK_CULL_MODE_FRONT_BIT : VK_CULL_MODE_BACK_BIT);
}

/* One that is filled, and needs neither clipping nor a bias. */
static void setup_plain_triangle(struct setup *setup)
{
    const struct corner a = projected_corner(setup, 0), b = projected_corner(setup, 1), c = projected_corner(setup, 2);
    int64_t area = turn(spot_of(&a), spot_of(&b), spot_of(&c));
    if (!is_culled(setup, area))
        fill_triangle(setup, &a, &b, &c, area > 0);
}

static void setup_polygon(struct setup *setup, const struct corner *corners, uint32_t count)
{
    const struct plan *plan = setup->draw->plan;
    int64_t area = 0;
    for (uint32_t i = 1; i + 1 < count; i++)
        area += turn(spot_of(corners), spot_of(corners + i), spot_of(corners + i + 1));
    if (is_culled(setup, area))
        return;

    uint32_t first = setup->chunk->primitive_count;
    for (uint32_t i = 0; i < count; i++) {
        if (plan->fixed->polygon_mode == VK_POLYGON_MODE_POINT)
            setup_point(setup, &corners[i]);
        else if (plan->fixed->polygon_mode == VK_POLYGON_MODE_LINE)
            setup_line(setup, &corners[i], &corners[(i + 1) % count]);
        else if (i + 2 < count)
            fill_triangle(setup, corners, corners + i + 1, corners + i + 2, area > 0);
    }
    float bias =
        plan->state.has_depth_bias && first < setup->chunk->primitive_count ? depth_bias(setup, corners, count) : 0;
    for (uint32_t i = first; bias != 0 && i < setup->chunk->primitive_count; i++)
        ((struct primitive *)setup->chunk->primitives.data)[i].interpolants.depth.at_origin += bias;
}

void setup_primitive(struct setup *setup, const struct assembly *assembly, uint32_t index)
{
    const struct plan *plan = setup->draw->plan;
    const struct stage_facts *facts = &plan->pipeline->stages[VERTEX_STAGE].facts;
    struct interpolants *common = &setup->common;
    const uint32_t vertex_count = assembly->corner_count, lanes = setup->batch->lanes;
#pragma GCC unroll 3
    for (uint32_t k = 0; k < 3; k++) {
        size_t place = assembly->places[k][index];
        common->vertices[k] = assembly->outputs + (place >> log2_floor(lanes)) * assembly->subgroup_B +
                              (place & (lanes - 1)) * sizeof(uint32_t);
    }
    common->vertices[3] = common->vertices[assembly->provoking[index]];
    const uint32_t outside[] = {vertex_word(setup, 0, PROJECTED_OUTSIDE), vertex_word(setup, 1, PROJECTED_OUTSIDE),
                                vertex_word(setup, 2, PROJECTED_OUTSIDE)};
    common->layer = facts->writes_layer ? vertex_word(setup, 3, VERTEX_LAYER) : 0;
    common->viewport = facts->writes_viewport ? vertex_word(setup, 3, VERTEX_VIEWPORT) % MAX_VIEWPORTS : 0;
    if ((outside[0] & outside[1] & outside[2] & ~OUTSIDE_GUARD) ||
        (uint64_t)common->layer + common->view_index >= setup->batch->layer_count)
        return;
    setup->viewport = &plan->viewports[common->viewport];
    bool is_filled = vertex_count == 3 && plan->fixed->polygon_mode == VK_POLYGON_MODE_FILL;
    bool needs_clipping = common->viewport || ((outside[0] | outside[1] | outside[2]) &
                                               (OUTSIDE_NEEDS_CLIPPING | (is_filled ? 0 : OUTSIDE_VIEW)));
    if (is_filled && !needs_clipping && !plan->state.has_depth_bias) {
        setup_plain_triangle(setup);
        return;
    }

    struct corner corners[MAX_CORNERS];
    uint32_t count = needs_clipping ? clip_primitive(setup, vertex_count, corners) : vertex_count;
    for (uint32_t v = 0; !needs_clipping && v < vertex_count; v++)
        corners[v] = projected_corner(setup, v);
    if (count && vertex_count == 3)
        setup_polygon(setup, corners, count);
    else if (count && vertex_count == 2)
        setup_line(setup, &corners[0], &corners[1]);
    else if (count)
        setup_point(setup, corners);
}
