/* A query's way through the two levels. It can stop at any candidate, and go on from there. */
#pragma once

#include <spirv/unified1/spirv.h>

#include "accel/kernels/intersect.h"
#include "accel/opacity.h"
#include "accel/ray_query.h"
#include "accel/reach.h"

#define RAY_FLAG(name) SpvRayFlags##name##KHRMask
#define INSTANCE_FLAG(name) VK_GEOMETRY_INSTANCE_##name##_BIT_KHR

/* An entry of a stack is a child's distance, rounded down to make room for its count, and below that its index. So the
 * nearer of two is the lesser. */
#define COUNT_MASK 15u

ALWAYS_INLINE uint32_t entry_count(uint64_t entry)
{
    return entry >> 32 & COUNT_MASK;
}

ALWAYS_INLINE float entry_distance(uint64_t entry)
{
    float distance;
    return *(float *)memcpy(&distance, &(uint32_t){entry >> 32 & ~COUNT_MASK}, sizeof(distance));
}

/* Takes the lowest of the children out of `hits`. */
ALWAYS_INLINE uint64_t take_entry(const struct accel_node *node, const float *distances, uint32_t *hits)
{
    uint32_t child = __builtin_ctz(*hits), bits;
    *hits &= *hits - 1;
    memcpy(&bits, &distances[child], sizeof(bits));
    return (uint64_t)((bits & ~COUNT_MASK) | node->counts[child]) << 32 | node->children[child];
}

/* Returns the nearest of the children, and leaves the others on the stack in order. */
ALWAYS_INLINE uint64_t order_children(const struct accel_node *node, const float *distances, uint32_t hits,
                                      uint64_t *stack, uint32_t *depth)
{
    uint64_t nearest = take_entry(node, distances, &hits);
    for (uint32_t base = *depth; hits;) {
        uint64_t entry = take_entry(node, distances, &hits), farther = MAX(entry, nearest);
        nearest = MIN(entry, nearest);
        for (uint32_t place = base; place < *depth; place++) {
            uint64_t waiting = stack[place];
            stack[place] = MAX(waiting, farther);
            farther = MIN(waiting, farther);
        }
        stack[(*depth)++] = farther;
    }
    return nearest;
}

/* The entry of the next leaf that the ray reaches, or 0. */
ALWAYS_INLINE uint64_t next_leaf(struct walk *walk, const struct ray *ray, float t_min, float t_max)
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
            uint32_t hits = meet_boxes(ray, (const float *)node->planes, NODE_WIDTH, t_min, t_max, distances);
            visits_left--;
            if (!hits)
                break;
            entry = order_children(node, distances, hits, walk->stack, &depth);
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

ALWAYS_INLINE void end_query(struct ray_query *query)
{
    query->top.depth = query->bottom.depth = 0;
}

ALWAYS_INLINE void commit(struct ray_query *query, const struct ray_hit *hit)
{
    query->committed = *hit;
    query->t_max = hit->t;
    if (query->flags & RAY_FLAG(TerminateOnFirstHit))
        end_query(query);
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
    if (flags & (INSTANCE_FLAG(FORCE_OPAQUE) | INSTANCE_FLAG(FORCE_NO_OPAQUE)))
        hit->is_opaque = flags & INSTANCE_FLAG(FORCE_OPAQUE);
    if (query->flags & (RAY_FLAG(Opaque) | RAY_FLAG(NoOpaque)))
        hit->is_opaque = query->flags & RAY_FLAG(Opaque);
    return !(query->flags & (hit->is_opaque ? RAY_FLAG(CullOpaque) : RAY_FLAG(CullNoOpaque)));
}

ALWAYS_INLINE bool passes_facing(const struct ray_query *query, struct ray_hit *hit)
{
    uint32_t flags = hit->instance->flags;
    hit->is_front ^= (flags & INSTANCE_FLAG(TRIANGLE_FLIP_FACING)) != 0;
    uint32_t culling = hit->is_front ? RAY_FLAG(CullFrontFacingTriangles) : RAY_FLAG(CullBackFacingTriangles);
    return !(query->flags & culling) || (flags & INSTANCE_FLAG(TRIANGLE_FACING_CULL_DISABLE));
}

/* Commits the opaque triangles among the lanes. Returns the bit of the first candidate for the shader, or 0. */
ALWAYS_INLINE uint32_t visit_triangles(struct ray_query *query, const struct ray *ray, const uint32_t *rows,
                                       uint32_t count, uint32_t lanes)
{
    struct sheared triangles;
    lanes &= shear_triangles(ray, (const float *)rows + (size_t)ROW_POSITIONS * count, count, &triangles);
    FOR_EACH_BIT (bit, lanes) {
        struct crossing at;
        if (!cross_triangle(ray, &triangles, __builtin_ctz(bit), &at) || !(at.t > query->t_min && at.t < query->t_max))
            continue;
        struct ray_hit hit = {query->instance, query->bottom.header, rows + __builtin_ctz(bit), count, at.t, at.u, at.v,
                              false,           at.is_front};
        if (!passes_facing(query, &hit) || !passes_opacity(query, &hit))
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

ALWAYS_INLINE uint32_t visit_boxes(struct ray_query *query, const struct ray *ray, const uint32_t *rows, uint32_t count,
                                   uint32_t lanes, float t_min)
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
ALWAYS_INLINE bool walk_bottom(struct ray_query *query, float t_min)
{
    struct walk *walk = &query->bottom;
    const enum accel_kind kind = walk->header->kind;
    const uint8_t *leaves = walk->data + walk->header->leaves_offset_B;
    quad origin = transform_point(query->instance->to_object, quad_of_point(query->origin));
    quad direction = transform_direction(query->instance->to_object, quad_of_point(query->direction));
    struct ray ray;
    aim_at_boxes(&ray, origin, direction);
    aim_at_triangles(&ray, origin, direction);
    for (uint64_t leaf; (leaf = next_leaf(walk, &ray, t_min, query->t_max));) {
        const uint32_t *rows = (const uint32_t *)(leaves + (uint32_t)leaf * accel_primitive_B(kind));
        uint32_t count = entry_count(leaf), lanes = ((1u << count) - 1) & ~query->offered_lanes;
        uint32_t bit = kind == ACCEL_TRIANGLES ? visit_triangles(query, &ray, rows, count, lanes)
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
ALWAYS_INLINE bool walk_top(struct ray_query *query, float t_min, struct watch *watch, uint32_t lane)
{
    struct walk *walk = &query->top;
    const struct accel_instance *instances = (const void *)(walk->data + walk->header->leaves_offset_B);
    struct ray ray;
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

ALWAYS_INLINE bool proceed(struct ray_query *query, struct watch *watch, uint32_t lane)
{
    /* The order of entries holds for positive distances alone. */
    float t_min = query->t_min > 0 ? query->t_min : 0;
    query->candidate.instance = NULL;
    do {
        if (query->bottom.depth && walk_bottom(query, t_min))
            return true;
    } while (query->top.depth && walk_top(query, t_min, watch, lane));
    return false;
}
