/* Rays of a subgroup that enter one instance side by side, as those of neighbouring pixels do, share a walk through it.
 * Here a vector holds a lane for each ray, and the arithmetic is that of intersect.h to the bit.
 *
 * A ray drops out at anything but a plain, opaque hit. It has offered the shader no candidate yet, so it can start
 * again on its own. */
#include "accel/kernels/walk.h"

#define MIN_BUNDLE_SIZE 4
#define MAX_DIRECTION_SPREAD 0.125f /* of the longest component */
#define MAX_ORIGIN_SPREAD 0.125f    /* of the structure's longest side */

struct bundle {
    const struct ray_query *first; /* whose flags and instance all have */
    uint32_t lanes;                /* that are still in it */
    /* In the order of the sheared space, along whose last axis they mostly run */
    uint32_t axes[3], near_rows[3], far_rows[3];
    vf32 origin[3], near_scale[3], far_scale[3], shear[2], depth_scale;
    vf32 t_min, least_distance, t_max;
    /* Of the nearest hits */
    uint32_t hit_lanes, front_lanes;
    vf32 u, v;
    vu32 leaf, count, slot;
};

ALWAYS_INLINE float longest_of(quad v)
{
    v = quad_max(v, -v);
    return MAX(MAX(v[0], v[1]), v[2]);
}

/* Those of the lanes that are in the first one's instance go from `*lanes`. Returns those that also run its way. */
ALWAYS_INLINE uint32_t take_companions(struct ray_query *const *queries, uint32_t *lanes)
{
    const struct ray_query *first = queries[__builtin_ctz(*lanes)];
    quad direction = quad_of_point(first->direction), limit = quad_splat(MAX_DIRECTION_SPREAD * longest_of(direction));
    uint32_t inside = 0, alike = 0;
    FOR_EACH_LANE (lane, *lanes) {
        quad difference = quad_of_point(queries[lane]->direction) - direction;
        inside |= (uint32_t)(queries[lane]->instance == first->instance) << lane;
        alike |=
            (uint32_t)(!quad_axes(quad_max(difference, -difference) > limit) & (queries[lane]->flags == first->flags))
            << lane;
    }
    *lanes &= ~inside;
    return inside & alike;
}

/* The lanes outside the bundle repeat its first ray. */
ALWAYS_INLINE void load_rays(struct bundle *bundle, struct ray_query *const *queries, vf32 origin[3], vf32 direction[3])
{
    float rows[8][LANES];
    for (uint32_t lane = 0; lane < LANES; lane++) {
        const struct ray_query *query = bundle->lanes >> lane & 1 ? queries[lane] : bundle->first;
#pragma GCC unroll 3
        for (int axis = 0; axis < 3; axis++) {
            rows[axis][lane] = query->origin[axis];
            rows[3 + axis][lane] = query->direction[axis];
        }
        rows[6][lane] = query->t_min;
        rows[7][lane] = query->t_max;
    }
    for (int axis = 0; axis < 3; axis++) {
        const float *m = bundle->first->instance->to_object[axis];
        origin[axis] = m[0] * (vf32)vload(rows[0]) + m[1] * (vf32)vload(rows[1]) + m[2] * (vf32)vload(rows[2]) + m[3];
        direction[axis] = m[0] * (vf32)vload(rows[3]) + m[1] * (vf32)vload(rows[4]) + m[2] * (vf32)vload(rows[5]);
    }
    bundle->t_min = (vf32)vload(rows[6]);
    bundle->least_distance = vmaxf(bundle->t_min, vsplatf(0));
    bundle->t_max = (vf32)vload(rows[7]);
}

/* Keeps the lanes that agree with the first on a test. */
ALWAYS_INLINE bool keep_agreeing(struct bundle *bundle, uint32_t passing)
{
    bool passes = passing & bundle->lanes & -bundle->lanes;
    bundle->lanes &= passes ? passing : ~passing;
    return passes;
}

/* Leaves out the rays that start far from the first, or differ from it in a sign or in their longest axis. */
ALWAYS_INLINE void aim_bundle(struct bundle *bundle, struct ray_query *const *queries)
{
    const struct bounds *bounds = &bundle->first->bottom.header->bounds;
    float reach = MAX_ORIGIN_SPREAD * longest_of(quad_of_point(bounds->high) - quad_of_point(bounds->low));
    vf32 origin[3], direction[3];
    load_rays(bundle, queries, origin, direction);
    vf32 x = vabsf(direction[0]), y = vabsf(direction[1]);
    uint32_t longest = keep_agreeing(bundle, vlanes_less(vmaxf(y, x), vabsf(direction[2])))
                           ? 2
                           : keep_agreeing(bundle, vlanes_less(x, y));
    for (uint32_t i = 0; i < 3; i++) {
        uint32_t axis = bundle->axes[i] = (longest + 1 + i) % 3;
        vf32 inverse = 1 / direction[axis];
        bool is_backward = keep_agreeing(bundle, vlanes_less(inverse, vsplatf(0)));
        bundle->lanes &= ~vlanes_less(vsplatf(reach), vabsf(origin[axis] - origin[axis][__builtin_ctz(bundle->lanes)]));
        bundle->origin[i] = origin[axis];
        bundle->near_scale[i] = inverse * (1 - BOX_MARGIN);
        bundle->far_scale[i] = inverse * (1 + BOX_MARGIN);
        bundle->near_rows[i] = (axis + 3 * is_backward) * NODE_WIDTH;
        bundle->far_rows[i] = (axis + 3 * !is_backward) * NODE_WIDTH;
        bundle->depth_scale = inverse;
    }
    for (int i = 0; i < 2; i++)
        bundle->shear[i] = direction[bundle->axes[i]] / direction[longest];
}

/* The lanes whose rays meet a child's box, and where they enter it. */
ALWAYS_INLINE uint32_t lanes_in_child(const struct bundle *bundle, const struct accel_node *node, uint32_t child,
                                      vf32 *near)
{
    const float *planes = (const float *)node->planes + child;
    vf32 far = bundle->t_max;
    *near = bundle->least_distance;
#pragma GCC unroll 3
    for (int i = 0; i < 3; i++) {
        *near = vmaxf((planes[bundle->near_rows[i]] - bundle->origin[i]) * bundle->near_scale[i], *near);
        far = vminf((planes[bundle->far_rows[i]] - bundle->origin[i]) * bundle->far_scale[i], far);
    }
    return ~vlanes_less(far, *near) & bundle->lanes;
}

struct sheared_triangle {
    vf32 z[3], weights[3];
};

/* Returns the lanes whose lines may cross it. `words` is its word in the first row of its leaf. */
ALWAYS_INLINE uint32_t shear_triangle(const struct bundle *bundle, const uint32_t *words, size_t row_words,
                                      struct sheared_triangle *out)
{
    vf32 x[3], y[3], *z = out->z, *w = out->weights;
#pragma GCC unroll 3
    for (size_t i = 0; i < 3; i++) {
        const float *vertex = (const float *)words + (ROW_POSITIONS + 3 * i) * row_words;
        z[i] = vertex[bundle->axes[2] * row_words] - bundle->origin[2];
        x[i] = vertex[bundle->axes[0] * row_words] - bundle->origin[0] - bundle->shear[0] * z[i];
        y[i] = vertex[bundle->axes[1] * row_words] - bundle->origin[1] - bundle->shear[1] * z[i];
    }
#pragma GCC unroll 3
    for (int i = 0; i < 3; i++)
        w[i] = x[(i + 1) % 3] * y[(i + 2) % 3] - y[(i + 1) % 3] * x[(i + 2) % 3];
    return ~(vlanes_less(vminf(vminf(w[0], w[1]), w[2]), vsplatf(0)) &
             vlanes_less(vsplatf(0), vmaxf(vmaxf(w[0], w[1]), w[2])));
}

/* Returns the lanes for which it is now the nearest hit. */
ALWAYS_INLINE uint32_t cross_triangle(struct bundle *bundle, const struct sheared_triangle *triangle, uint32_t geometry,
                                      uint32_t lanes)
{
    const struct ray_query *query = bundle->first;
    const vf32 *w = triangle->weights, *z = triangle->z, zero = {0};
    vf32 area = w[0] + w[1] + w[2], u = w[1] / area, v = w[2] / area;
    vf32 t = (z[0] + (u * (z[1] - z[0]) + v * (z[2] - z[0]))) * bundle->depth_scale;
    uint32_t plain = vlanes_less(zero, vminf(vminf(vabsf(w[0]), vabsf(w[1])), vabsf(w[2]))) &
                     vlanes_less(vsplatf(LEAST_PLAIN_AREA), vabsf(area)) &
                     vlanes_less(vabsf(area), vsplatf(1 / LEAST_PLAIN_AREA));
    uint32_t front = vlanes_less(area, zero) ^ vlanes_less(bundle->depth_scale, zero) ^ -(uint32_t)flips_facing(query);
    uint32_t culled = (culls_facing(query, true) ? front : 0) | (culls_facing(query, false) ? ~front : 0);
    uint32_t hits = lanes & plain & ~culled & vlanes_less(bundle->t_min, t) & vlanes_less(t, bundle->t_max);
    bundle->lanes &= plain | ~lanes;

    bool is_opaque = ends_up_opaque(query, geometry & GEOMETRY_IS_OPAQUE);
    if ((geometry & GEOMETRY_HAS_MICROMAP) || !is_opaque || culls_opacity(query, true)) {
        bundle->lanes &= ~hits;
        return 0;
    }
    bundle->t_max = (vf32)vselect_lanes(hits, (vu32)t, (vu32)bundle->t_max);
    bundle->u = (vf32)vselect_lanes(hits, (vu32)u, (vu32)bundle->u);
    bundle->v = (vf32)vselect_lanes(hits, (vu32)v, (vu32)bundle->v);
    bundle->front_lanes = (bundle->front_lanes & ~hits) | (front & hits);
    bundle->hit_lanes |= hits;
    bundle->lanes &= query->flags & RAY_FLAG(TerminateOnFirstHit) ? ~hits : UINT32_MAX;
    return hits;
}

ALWAYS_INLINE const uint32_t *leaf_rows(const struct walk *walk, uint32_t first)
{
    return (const uint32_t *)(walk->data + walk->header->leaves_offset_B + first * accel_primitive_B(ACCEL_TRIANGLES));
}

ALWAYS_INLINE void visit_leaf(struct bundle *bundle, uint32_t first, uint32_t count, uint32_t lanes)
{
    const uint32_t *rows = leaf_rows(&bundle->first->bottom, first);
    for (uint32_t slot = 0; slot < count; slot++) {
        struct sheared_triangle triangle;
        uint32_t hits = shear_triangle(bundle, rows + slot, count, &triangle) & lanes & bundle->lanes;
        if (!hits)
            continue;
        hits = cross_triangle(bundle, &triangle, rows[ROW_GEOMETRY * count + slot], hits);
        bundle->leaf = vselect_lanes(hits, vsplat(first), bundle->leaf);
        bundle->count = vselect_lanes(hits, vsplat(count), bundle->count);
        bundle->slot = vselect_lanes(hits, vsplat(slot), bundle->slot);
    }
}

/* Its entries name a child by its place in its parent, where its box is. One ray of each gives its distance. */
ALWAYS_INLINE void push_children(const struct bundle *bundle, const struct accel_node *nodes, uint32_t index,
                                 uint64_t *stack, uint32_t *depth)
{
    static const uint32_t no_counts[NODE_WIDTH];
    float distances[NODE_WIDTH];
    uint32_t places[NODE_WIDTH], hits = 0;
    for (uint32_t child = 0; child < NODE_WIDTH && nodes[index].children[child] != NO_CHILD; child++) {
        vf32 near;
        uint32_t lanes = lanes_in_child(bundle, &nodes[index], child, &near);
        distances[child] = near[__builtin_ctz(lanes | 1u << (LANES - 1))];
        places[child] = index * NODE_WIDTH + child;
        hits |= (uint32_t)(lanes != 0) << child;
    }
    if (hits) {
        uint64_t nearest = order_children((struct children){distances, no_counts, places}, hits, stack, depth);
        stack[(*depth)++] = nearest;
    }
}

ALWAYS_INLINE void walk_together(struct bundle *bundle)
{
    const struct accel_header *header = bundle->first->bottom.header;
    const struct accel_node *nodes = (const void *)(bundle->first->bottom.data + header->nodes_offset_B);
    uint64_t stack[WALK_STACK_SIZE];
    uint32_t depth = 0, visits_left = header->node_count;
    if (visits_left)
        push_children(bundle, nodes, 0, stack, &depth);
    while (depth && bundle->lanes) {
        uint32_t place = (uint32_t)stack[--depth], child = place % NODE_WIDTH;
        const struct accel_node *parent = &nodes[place / NODE_WIDTH];
        vf32 near;
        uint32_t index = parent->children[child], count = parent->counts[child];
        uint32_t lanes = lanes_in_child(bundle, parent, child, &near);
        if (lanes && count && accel_has_leaf(header, index, count)) {
            visit_leaf(bundle, index, count, lanes);
        } else if (lanes && !count && index < header->node_count && visits_left &&
                   depth <= WALK_STACK_SIZE - NODE_WIDTH) {
            visits_left--;
            push_children(bundle, nodes, index, stack, &depth);
        }
    }
}

ALWAYS_INLINE void hand_back(const struct bundle *bundle, struct ray_query *const *queries)
{
    FOR_EACH_LANE (lane, bundle->hit_lanes) {
        struct ray_query *query = queries[lane];
        commit(query, &(struct ray_hit){query->instance, query->bottom.header,
                                        leaf_rows(&query->bottom, bundle->leaf[lane]) + bundle->slot[lane],
                                        bundle->count[lane], bundle->t_max[lane], bundle->u[lane], bundle->v[lane],
                                        .is_front = bundle->front_lanes >> lane & 1, .is_opaque = true});
    }
    FOR_EACH_LANE (lane, bundle->lanes)
        queries[lane]->bottom.depth = 0;
}

void AT_THIS_LEVEL(walk_in_bundles)(struct ray_query *const *queries, uint32_t lanes)
{
    while (__builtin_popcount(lanes) >= MIN_BUNDLE_SIZE) {
        const struct ray_query *first = queries[__builtin_ctz(lanes)];
        uint32_t companions = take_companions(queries, &lanes);
        if (__builtin_popcount(companions) < MIN_BUNDLE_SIZE || first->bottom.header->kind != ACCEL_TRIANGLES)
            continue;
        struct bundle bundle = {first, companions};
        aim_bundle(&bundle, queries);
        if (__builtin_popcount(bundle.lanes) < MIN_BUNDLE_SIZE)
            continue;
        walk_together(&bundle);
        hand_back(&bundle, queries);
    }
}
