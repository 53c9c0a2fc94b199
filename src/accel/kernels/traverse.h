/* A query's way through the two levels. It can stop at any candidate, and go on from there. */
#pragma once

#include "accel/kernels/intersect.h"
#include "accel/opacity.h"
#include "accel/reach.h"

/* The entry of the next leaf that the ray reaches, or 0. */
ALWAYS_INLINE uint64_t next_leaf(struct walk *walk, const struct box_ray *ray, float t_min, float t_max)
{
    const struct accel_node *nodes = (const struct accel_node *)(walk->data + walk->header->nodes_offset_B);
    uint32_t depth = walk->depth, node_count = walk->header->node_count, visits_left = walk->visits_left;
    while (depth) {
        uint64_t entry = walk->stack[--depth];
        if (entry_distance(entry) > t_max)
            continue;
        while (!entry_count(entry) && (uint32_t)entry < node_count && visits_left &&
               depth <= WALK_STACK_SIZE - NODE_WIDTH) {
            const struct accel_node *node = &nodes[(uint32_t)entry];
            float distances[NODE_WIDTH];
            __builtin_prefetch(node->children);
            uint32_t hits = meet_boxes(ray, (const float *)node->planes, NODE_WIDTH, t_min, t_max, distances);
            visits_left--;
            if (!hits)
                break;
            entry =
                order_children((struct children){distances, node->counts, node->children}, hits, walk->stack, &depth);
        }
        if (entry_count(entry) && accel_has_leaf(walk->header, (uint32_t)entry, entry_count(entry))) {
            walk->depth = depth;
            walk->visits_left = visits_left;
            return entry;
        }
    }
    walk->depth = 0;
    return 0;
}

/* The header of the structure at an address, or NULL where there is none that may be traced. */
ALWAYS_INLINE const struct accel_header *header_at(struct watch *watch, uint32_t lane, uint64_t address,
                                                   enum structure_role role)
{
    return !address ? NULL : watch ? watch_structure(watch, lane, address, role) : (void *)at_address(address);
}

ALWAYS_INLINE void begin_walk(struct walk *walk, uint64_t address, const struct accel_header *header)
{
    walk->data = at_address(address);
    walk->header = header;
    walk->visits_left = header ? header->node_count : 0;
    walk->depth = header != NULL;
    walk->stack[0] = 0;
}

/* Decides the opacity of a hit. False where that drops it. */
ALWAYS_INLINE bool passes_opacity(const struct ray_query *query, struct ray_hit *hit)
{
    uint32_t geometry = hit->words[(size_t)ROW_GEOMETRY * hit->row_words], flags = hit->instance->flags;
    hit->is_opaque = geometry & GEOMETRY_IS_OPAQUE;
    if ((geometry & GEOMETRY_HAS_MICROMAP) && !(flags & INSTANCE_FLAG(DISABLE_OPACITY_MICROMAPS))) {
        enum opacity state = opacity_at(query->bottom.data, hit->header, geometry & GEOMETRY_INDEX_MASK,
                                        hit->words[ROW_PRIMITIVE], hit->u, hit->v);
        if ((flags & INSTANCE_FLAG(FORCE_OPACITY_MICROMAP_2_STATE)) ||
            (query->flags & SpvRayFlagsForceOpacityMicromap2StateEXTMask))
            state &= OPACITY_OPAQUE;
        if (state == OPACITY_TRANSPARENT)
            return false;
        hit->is_opaque = state == OPACITY_OPAQUE;
    }
    hit->is_opaque = ends_up_opaque(query, hit->is_opaque);
    return !culls_opacity(query, hit->is_opaque);
}

/* Commits the opaque triangles among the lanes. Returns the bit of the first candidate for the shader, or 0. */
ALWAYS_INLINE uint32_t visit_triangles(struct ray_query *query, const struct triangle_ray *ray, const uint32_t *rows,
                                       uint32_t count, uint32_t lanes)
{
    struct sheared triangles;
    lanes &= shear_triangles(ray, (const float *)rows + (size_t)ROW_POSITIONS * count, count, &triangles);
    FOR_EACH_BIT (bit, lanes) {
        struct crossing at;
        if (!cross_triangle(ray, &triangles, __builtin_ctz(bit), &at) || !(at.t > query->t_min && at.t < query->t_max))
            continue;
        struct ray_hit hit = {query->instance,
                              query->bottom.header,
                              rows + __builtin_ctz(bit),
                              count,
                              at.t,
                              at.u,
                              at.v,
                              false,
                              at.is_front != flips_facing(query)};
        if (culls_facing(query, hit.is_front) || !passes_opacity(query, &hit))
            continue;
        if (!hit.is_opaque) {
            query->candidate = hit;
            return bit;
        }
        commit(query, &hit);
        if (query->flags & RAY_FLAG(TerminateOnFirstHit))
            break;
    }
    return 0;
}

ALWAYS_INLINE uint32_t visit_boxes(struct ray_query *query, const struct box_ray *ray, const uint32_t *rows,
                                   uint32_t count, uint32_t lanes, float t_min)
{
    float distances[NODE_WIDTH];
    lanes &=
        meet_boxes(ray, (const float *)rows + (size_t)ROW_POSITIONS * count, count, t_min, query->t_max, distances);
    FOR_EACH_BIT (bit, lanes) {
        uint32_t lane = __builtin_ctz(bit);
        struct ray_hit hit = {query->instance, query->bottom.header, rows + lane,
                              count,           distances[lane],      .is_box = true};
        if (passes_opacity(query, &hit)) {
            query->candidate = hit;
            return bit;
        }
    }
    return 0;
}

/* Returns whether it has stopped at a candidate. */
ALWAYS_INLINE bool walk_bottom(struct ray_query *query)
{
    const float t_min = least_distance(query);
    struct walk *walk = &query->bottom;
    const enum accel_kind kind = walk->header->kind;
    const uint8_t *leaves = walk->data + walk->header->leaves_offset_B;
    quad origin = transform_point(query->instance->to_object, quad_of_point(query->origin));
    quad direction = transform_direction(query->instance->to_object, quad_of_point(query->direction));
    struct box_ray ray;
    struct triangle_ray sheared;
    aim_at_boxes(&ray, origin, direction);
    aim_at_triangles(&sheared, origin, direction);
    for (uint64_t leaf; (leaf = next_leaf(walk, &ray, t_min, query->t_max));) {
        const uint32_t *rows = (const uint32_t *)(leaves + (uint32_t)leaf * accel_primitive_B(kind));
        uint32_t count = entry_count(leaf), lanes = ((1u << count) - 1) & ~query->offered_lanes;
        uint32_t bit = kind == ACCEL_TRIANGLES ? visit_triangles(query, &sheared, rows, count, lanes)
                                               : visit_boxes(query, &ray, rows, count, lanes, t_min);
        query->offered_lanes = bit ? 2 * bit - 1 : 0;
        if (bit) {
            /* With no distance, so that it is the next leaf whatever the shader commits. */
            walk->stack[walk->depth++] = (uint64_t)count << 32 | (uint32_t)leaf;
            return true;
        }
    }
    return false;
}

/* Begins the walk through the next instance. False where none is left. */
ALWAYS_INLINE bool walk_top(struct ray_query *query, struct watch *watch, uint32_t lane)
{
    const float t_min = least_distance(query);
    struct walk *walk = &query->top;
    const struct accel_instance *instances = (const void *)(walk->data + walk->header->leaves_offset_B);
    struct box_ray ray;
    aim_at_boxes(&ray, quad_of_point(query->origin), quad_of_point(query->direction));
    for (uint64_t leaf; (leaf = next_leaf(walk, &ray, t_min, query->t_max));) {
        const struct accel_instance *instance = &instances[(uint32_t)leaf];
        uint64_t address = instance->mask & query->mask ? instance->address : 0;
        const struct accel_header *header = header_at(watch, lane, address, AS_INSTANCE);
        if (header && header->kind <= ACCEL_BOXES &&
            !(query->flags & (header->kind == ACCEL_BOXES ? RAY_FLAG(SkipAABBs) : RAY_FLAG(SkipTriangles)))) {
            query->instance = instance;
            query->offered_lanes = 0;
            begin_walk(&query->bottom, address, header);
            return true;
        }
    }
    return false;
}
