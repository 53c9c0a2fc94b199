#include "rays/oracle.h"

#include <math.h>

#define DOUBT 2e-4

struct search {
    const struct ray *ray;
    const VkAccelerationStructureInstanceKHR *instance;
    double origin[3], direction[3]; /* in the instance */
    struct hit *nearest;
    double second_t;
    bool is_doubtful;
};

static double determinant(const double a[3], const double b[3], const double c[3])
{
    return a[0] * (b[1] * c[2] - b[2] * c[1]) - a[1] * (b[0] * c[2] - b[2] * c[0]) + a[2] * (b[0] * c[1] - b[1] * c[0]);
}

/* Cramer's rule for x[0] a + x[1] b + x[2] c = sum. Returns the determinant. */
static double solve(const double a[3], const double b[3], const double c[3], const double sum[3], double x[3])
{
    double whole = determinant(a, b, c);
    x[0] = determinant(sum, b, c) / whole;
    x[1] = determinant(a, sum, c) / whole;
    x[2] = determinant(a, b, sum) / whole;
    return whole;
}

static void enter_instance(struct search *search)
{
    double columns[3][3], from[3], way[3];
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++)
            columns[column][row] = search->instance->transform.matrix[row][column];
        from[row] = (double)search->ray->origin[row] - search->instance->transform.matrix[row][3];
        way[row] = search->ray->direction[row];
    }
    solve(columns[0], columns[1], columns[2], from, search->origin);
    solve(columns[0], columns[1], columns[2], way, search->direction);
}

/* Walks down through the quarters, by their corners in the plane of u and v. */
static uint32_t micro_triangle(struct search *search, double u, double v, uint32_t level)
{
    /* Each corner of a quarter lies midway between two corners of the whole. */
    static const int quarters[4][3][2] = {
        {{0, 0}, {0, 1}, {0, 2}}, {{0, 2}, {1, 2}, {0, 1}}, {{0, 1}, {1, 1}, {1, 2}}, {{1, 2}, {0, 2}, {2, 2}}};
    double corners[3][3] = {{0, 0, 1}, {1, 0, 1}, {0, 1, 1}}, inner[3][3], weights[3];
    uint32_t index = 0;
    for (uint32_t depth = 1; depth <= level; depth++) {
        uint32_t quarter = 0;
        for (;; quarter++) {
            for (int i = 0; i < 9; i++)
                inner[i / 3][i % 3] =
                    (corners[quarters[quarter][i / 3][0]][i % 3] + corners[quarters[quarter][i / 3][1]][i % 3]) / 2;
            solve(inner[0], inner[1], inner[2], (double[]){u, v, 1}, weights);
            if (quarter == 3 || (weights[0] >= 0 && weights[1] >= 0 && weights[2] >= 0))
                break;
        }
        search->is_doubtful |= fmin(fmin(weights[0], weights[1]), weights[2]) < DOUBT * (1 << depth);
        memcpy(corners, inner, sizeof(corners));
        index = 4 * index + quarter;
    }
    return index;
}

static uint32_t micromap_state(struct search *search, const struct model_geometry *geometry, const struct hit *hit)
{
    int32_t index = geometry->opacity_indices[hit->primitive];
    uint32_t bits = geometry->usage.format, level = geometry->usage.subdivisionLevel;
    if (index < 0)
        return -1 - index;
    uint32_t bit = index * (((bits << 2 * level) + 7) / 8 * 8) + bits * micro_triangle(search, hit->u, hit->v, level);
    return geometry->states[bit / 8] >> bit % 8 & (bits == 1 ? 1 : 3);
}

static void consider(struct search *search, const struct model_geometry *geometry, const struct hit *hit, double t)
{
    const struct ray *ray = search->ray;
    uint32_t flags = search->instance->flags;
    bool is_opaque = geometry->is_opaque;
    search->is_doubtful |= fabs(t - ray->t_min) < DOUBT || fabs(t - ray->t_max) < DOUBT;
    if (t < ray->t_min || t > ray->t_max)
        return;
    if (geometry->opacity_indices && !(flags & INSTANCE_FLAG(DISABLE_OPACITY_MICROMAPS))) {
        uint32_t state = micromap_state(search, geometry, hit);
        bool has_two = (flags & INSTANCE_FLAG(FORCE_OPACITY_MICROMAP_2_STATE)) || (ray->flags & RAY_TWO_STATES);
        if (state == 0 || (has_two && state == 2))
            return;
        is_opaque = has_two || state == 1;
    }
    is_opaque = (is_opaque || (flags & INSTANCE_FLAG(FORCE_OPAQUE))) && !(flags & INSTANCE_FLAG(FORCE_NO_OPAQUE));
    is_opaque = (is_opaque || (ray->flags & RAY_OPAQUE)) && !(ray->flags & RAY_NO_OPAQUE);
    if (ray->flags & (is_opaque ? RAY_CULL_OPAQUE : RAY_CULL_NO_OPAQUE))
        return;
    uint32_t candidates = search->nearest->candidates += !is_opaque;
    if ((!is_opaque || hit->type == 2) && (!ray->confirms || hit->primitive % 3 == 2))
        return;
    double nearest_t = search->nearest->type ? search->nearest->t : INFINITY;
    search->second_t = fmin(search->second_t, fmax(t, nearest_t));
    if (t < nearest_t) {
        *search->nearest = *hit;
        search->nearest->t = (float)t;
        search->nearest->candidates = candidates;
        for (int axis = 0; axis < 3; axis++) {
            search->nearest->world_point[axis] = (float)(ray->origin[axis] + t * ray->direction[axis]);
            search->nearest->object_point[axis] = (float)(search->origin[axis] + t * search->direction[axis]);
        }
    }
}

static double length(const double v[3])
{
    return sqrt(v[0] * v[0] + v[1] * v[1] + v[2] * v[2]);
}

static void try_triangle(struct search *search, const struct model_geometry *geometry, struct hit hit)
{
    double(*v)[3] = geometry->triangles[hit.primitive], first[3], second[3], back[3], from[3], x[3];
    for (int axis = 0; axis < 3; axis++) {
        first[axis] = v[1][axis] - v[0][axis];
        second[axis] = v[2][axis] - v[0][axis];
        back[axis] = -search->direction[axis];
        from[axis] = search->origin[axis] - v[0][axis];
    }
    double facing = solve(first, second, back, from, x), inside = fmin(fmin(x[0], x[1]), 1 - x[0] - x[1]);
    if (isnan(facing) || facing == 0)
        return;
    /* How far a rounding of the ray's origin moves the weights. */
    double blur = 1e-6 * (1 + length(from)) * length(back) * fmax(length(first), length(second)) / fabs(facing);
    search->is_doubtful |= fabs(inside) < blur || (inside > 0 && blur > 4 * DOUBT);
    uint32_t flags = search->instance->flags;
    hit.is_front = (facing > 0) != !!(flags & INSTANCE_FLAG(TRIANGLE_FLIP_FACING));
    bool is_culled = search->ray->flags & (hit.is_front ? RAY_CULL_FRONT : RAY_CULL_BACK);
    if (inside < 0 || (is_culled && !(flags & INSTANCE_FLAG(TRIANGLE_FACING_CULL_DISABLE))))
        return;
    hit.type = 1;
    hit.u = (float)x[0];
    hit.v = (float)x[1];
    for (int i = 0; search->ray->fetches && i < 9; i++)
        hit.positions[i / 3][i % 3] = (float)v[i / 3][i % 3];
    consider(search, geometry, &hit, x[2]);
}

static void try_ball(struct search *search, const struct model_geometry *geometry, struct hit hit)
{
    const double *way = search->direction;
    double from[3] = {search->origin[0] - hit.primitive, search->origin[1], search->origin[2]};
    double a = length(way) * length(way), b = from[0] * way[0] + from[1] * way[1] + from[2] * way[2];
    double depth = b * b / a - length(from) * length(from) + BALL_RADIUS * BALL_RADIUS;
    search->is_doubtful |= fabs(depth) < 10 * DOUBT;
    hit.type = 2;
    if (depth > 0 && geometry->is_box_active[hit.primitive])
        consider(search, geometry, &hit, -b / a - sqrt(depth / a));
}

bool oracle_trace(const struct model *model, const struct ray *ray, struct hit *hit)
{
    struct search search = {ray, .nearest = hit, INFINITY};
    *hit = (struct hit){0};
    for (uint32_t i = 0; i < model->instance_count; i++) {
        const VkAccelerationStructureInstanceKHR *instance = search.instance = &model->instances[i];
        if (!instance->accelerationStructureReference || !(instance->mask & ray->mask))
            continue;
        const struct model_mesh *mesh = &model->meshes[instance->accelerationStructureReference - 1];
        enter_instance(&search);
        for (uint32_t g = 0; g < mesh->geometry_count; g++) {
            const struct model_geometry *geometry = &mesh->geometries[g];
            if (ray->flags & (geometry->triangles ? RAY_SKIP_TRIANGLES : RAY_SKIP_BOXES))
                continue;
            for (uint32_t primitive = 0; primitive < geometry->count; primitive++)
                (geometry->triangles ? try_triangle : try_ball)(
                    &search, geometry,
                    (struct hit){0, i, instance->instanceCustomIndex, instance->instanceShaderBindingTableRecordOffset,
                                 g, primitive});
        }
    }
    return !search.is_doubtful && (!hit->type || search.second_t - hit->t > DOUBT);
}
