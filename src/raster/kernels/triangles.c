/* The setup of filled triangles, a vector of them at a time. It gives the same bits as setup.c, which takes those that
 * need clipping or are not compact. */
#include "raster/kernels/kernels.h"
#include "raster/setup.h"

/* The rows of a primitive that differ from lane to lane, which lie side by side in it. */
enum {
    BOUNDS = offsetof(struct primitive, bounds) / 4,
    XS = offsetof(struct primitive, xs) / 4,
    YS = offsetof(struct primitive, ys) / 4,
    ORIGIN = offsetof(struct primitive, interpolants.origin_px) / 4,
    DEPTHS = offsetof(struct primitive, interpolants.depth) / 4,
    INVERSE_WS = offsetof(struct primitive, interpolants.inverse_w) / 4,
    WEIGHTS = offsetof(struct primitive, interpolants.weights) / 4,
    WS = offsetof(struct primitive, interpolants.w) / 4,
    ROW_COUNT = WS + 2,
};
static_assert(BOUNDS == 0 && ROW_COUNT == 28, "the rows must be whole fours, without other members among them");

struct triangles {
    const uint8_t *outputs;
    vu32 offsets_B[3]; /* of each corner's word in the first row */
    vi32 x[3], y[3], area;
    vu32 rows[ROW_COUNT];
};

ALWAYS_INLINE vu32 of_corner(const struct triangles *all, uint32_t corner, uint32_t row)
{
    return vgather(all->outputs + (size_t)row * VECTOR_B, all->offsets_B[corner]);
}

ALWAYS_INLINE vi32 least_of(const vi32 values[3])
{
    return vmin(values[0], vmin(values[1], values[2]));
}

ALWAYS_INLINE vi32 most_of(const vi32 values[3])
{
    return vmax(values[0], vmax(values[1], values[2]));
}

/* Returns the lanes whose bounds hold a sample, and narrows `compact`. */
ALWAYS_INLINE uint32_t find_bounds(struct triangles *all, const struct plan *plan, uint32_t *compact)
{
    const struct rect scissor = plan->viewports[0].triangle_scissor;
    const int32_t inset = plan->fixed->sample_count == 1 ? HALF_PIXEL : 0;
    uint32_t lanes = ALL_LANES;
#pragma GCC unroll 2
    for (uint32_t axis = 0; axis < 2; axis++) {
        vi32 least = least_of(axis ? all->y : all->x), most = most_of(axis ? all->y : all->x);
        vi32 first = vmax((least + MAX(inset - 1, 0)) >> SUBPIXEL_BITS, (vi32)vsplat(axis ? scissor.y0 : scissor.x0));
        vi32 end = vmin(((most - inset) >> SUBPIXEL_BITS) + 1, (vi32)vsplat(axis ? scissor.y1 : scissor.x1));
        all->rows[BOUNDS + axis] = (vu32)first;
        all->rows[BOUNDS + 2 + axis] = (vu32)end;
        lanes &= vlane_bits(first < end);
        *compact &= vlanes_below((vu32)(most - least), COMPACT_PX * SUBPIXEL_ONE);
    }
    return lanes;
}

ALWAYS_INLINE void set_plane(vu32 plane[3], const vf32 per_x[2], const vf32 per_y[2], vf32 a, vf32 b, vf32 c)
{
    plane[0] = (vu32)a;
    plane[1] = (vu32)((b - a) * per_x[0] + (c - a) * per_x[1]);
    plane[2] = (vu32)((b - a) * per_y[0] + (c - a) * per_y[1]);
}

ALWAYS_INLINE void set_corners_and_planes(struct triangles *all)
{
    const vi32 *x = all->x, *y = all->y, is_clockwise = all->area > 0;
#pragma GCC unroll 2
    for (uint32_t axis = 0; axis < 2; axis++) {
        const vi32 *given = axis ? y : x;
        vu32 *corners = &all->rows[axis ? YS : XS];
        corners[0] = corners[3] = (vu32)given[0];
        corners[1] = vselect(is_clockwise, (vu32)given[1], (vu32)given[2]);
        corners[2] = vselect(is_clockwise, (vu32)given[2], (vu32)given[1]);
        all->rows[ORIGIN + axis] = (vu32)(vto_float(given[0]) / SUBPIXEL_ONE);
        all->rows[WS + axis] = of_corner(all, 1 + axis, VERTEX_POSITION + 3);
    }
    const vf32 scale = SUBPIXEL_ONE / vto_float(all->area);
    const vf32 per_x[] = {vto_float(y[2] - y[0]) * scale, vto_float(y[0] - y[1]) * scale};
    const vf32 per_y[] = {vto_float(x[0] - x[2]) * scale, vto_float(x[1] - x[0]) * scale};
    vf32 depths[3], inverse_ws[3];
#pragma GCC unroll 3
    for (uint32_t k = 0; k < 3; k++) {
        depths[k] = (vf32)of_corner(all, k, PROJECTED_DEPTH);
        inverse_ws[k] = (vf32)of_corner(all, k, PROJECTED_INVERSE_W);
    }
    set_plane(&all->rows[DEPTHS], per_x, per_y, depths[0], depths[1], depths[2]);
    set_plane(&all->rows[INVERSE_WS], per_x, per_y, inverse_ws[0], inverse_ws[1], inverse_ws[2]);
    set_plane(&all->rows[WEIGHTS], per_x, per_y, 0 * inverse_ws[0], inverse_ws[1], 0 * inverse_ws[2]);
    set_plane(&all->rows[WEIGHTS + 3], per_x, per_y, 0 * inverse_ws[0], 0 * inverse_ws[1], inverse_ws[2]);
#pragma GCC unroll 7
    for (uint32_t row = 0; row < ROW_COUNT; row += 4)
        vinterleave4(&all->rows[row], &all->rows[row]);
}

/* Which lanes go which way. The others are culled. */
struct sorting {
    uint32_t compact, others, front;
};

ALWAYS_INLINE struct sorting sort_triangles(struct triangles *all, const struct plan *plan, uint32_t lanes)
{
    vu32 outside_all = vsplat(~OUTSIDE_GUARD), outside_any = {0};
#pragma GCC unroll 3
    for (uint32_t k = 0; k < 3; k++) {
        vu32 outside = of_corner(all, k, PROJECTED_OUTSIDE);
        outside_all &= outside;
        outside_any |= outside;
        all->x[k] = (vi32)of_corner(all, k, PROJECTED_X);
        all->y[k] = (vi32)of_corner(all, k, PROJECTED_Y);
    }
    const vi32 *x = all->x, *y = all->y;
    all->area = (vi32)((vu32)(x[1] - x[0]) * (vu32)(y[2] - y[0]) - (vu32)(x[2] - x[0]) * (vu32)(y[1] - y[0]));
    lanes &= vlanes_equal(outside_all, vsplat(0));
    uint32_t compact = lanes & vlanes_equal(outside_any & OUTSIDE_NEEDS_CLIPPING, vsplat(0));
    uint32_t seen = find_bounds(all, plan, &compact) & ~vlanes_equal((vu32)all->area, vsplat(0));
    uint32_t front = vlane_bits(all->area) ^ (plan->state.front_face == VK_FRONT_FACE_CLOCKWISE ? ALL_LANES : 0);
    seen &= (plan->state.cull_mode & VK_CULL_MODE_FRONT_BIT ? 0 : front) |
            (plan->state.cull_mode & VK_CULL_MODE_BACK_BIT ? 0 : ~front);
    return (struct sorting){compact & seen, lanes & ~compact, front};
}

ALWAYS_INLINE void add_triangle(struct setup *setup, const struct triangles *all, uint32_t lane, uint32_t provoking,
                                bool is_front)
{
    struct primitive *primitive = new_primitive(setup);
    if (!primitive)
        return;
#pragma GCC unroll 7
    for (size_t row = 0; row < ROW_COUNT; row += 4)
        memcpy((uint8_t *)primitive + 4 * row, (const uint8_t *)&all->rows[row] + (size_t)16 * lane, 16);
    primitive->corner_count = 3;
    primitive->is_compact = true;
    primitive->covers_whole_pixels = false;
    struct interpolants *own = &primitive->interpolants;
    own->inverse_point_size = 0;
    own->is_front = is_front;
    own->layer = own->viewport = 0;
    own->view_index = setup->common.view_index;
#pragma GCC unroll 4
    for (uint32_t k = 0; k < 4; k++)
        own->vertices[k] = all->outputs + all->offsets_B[k < 3 ? k : provoking][lane];
}

void set_up_triangles(struct setup *setup, const struct assembly *assembly)
{
    const struct plan *plan = setup->draw->plan;
    struct triangles all;
    all.outputs = assembly->outputs;
    for (uint32_t first = 0; first < assembly->count; first += LANES) {
        uint32_t lanes = ALL_LANES >> (LANES - MIN(LANES, assembly->count - first));
#pragma GCC unroll 3
        for (uint32_t k = 0; k < 3; k++) {
            vu32 places = vselect_lanes(lanes, vload(&assembly->places[k][first]), vsplat(0));
            all.offsets_B[k] = places / LANES * assembly->subgroup_B + places % LANES * 4;
        }
        const struct sorting sorting = sort_triangles(&all, plan, lanes);
        if (sorting.compact)
            set_corners_and_planes(&all);
        FOR_EACH_BIT (bit, sorting.compact | sorting.others) {
            uint32_t lane = first_lane(bit);
            if (bit & sorting.compact)
                add_triangle(setup, &all, lane, assembly->provoking[first + lane], bit & sorting.front);
            else
                setup_primitive(setup, assembly, first + lane);
        }
    }
}
