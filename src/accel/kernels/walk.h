/* What the walks of single rays and of bundles share. */
#pragma once

#include <spirv/unified1/spirv.h>

#include "accel/quad.h"
#include "accel/ray_query.h"

/* More than a distance to a box can be off by, and than shearing can move a vertex. */
#define BOX_MARGIN 0x1p-20f
/* A sheared triangle that is smaller, or larger than the inverse, needs more range than floats have. */
#define LEAST_PLAIN_AREA 0x1p-100f

#define RAY_FLAG(name) SpvRayFlags##name##KHRMask
#define INSTANCE_FLAG(name) VK_GEOMETRY_INSTANCE_##name##_BIT_KHR

#define FOR_EACH_LANE(lane, lanes)                                                                           \
    for (uint32_t lane##_rest = (lanes), (lane); lane##_rest && ((lane) = __builtin_ctz(lane##_rest), true); \
         lane##_rest &= lane##_rest - 1)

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

/* What the entries of a node's children are made from. */
struct children {
    const float *distances;
    const uint32_t *counts, *indices;
};

/* Takes the lowest of the children out of `hits`. */
ALWAYS_INLINE uint64_t take_entry(struct children children, uint32_t *hits)
{
    size_t child = __builtin_ctz(*hits);
    uint32_t bits;
    *hits &= *hits - 1;
    memcpy(&bits, &children.distances[child], sizeof(bits));
    return (uint64_t)((bits & ~COUNT_MASK) | children.counts[child]) << 32 | children.indices[child];
}

/* Returns the nearest of the children, and leaves the others on the stack in order. */
ALWAYS_INLINE uint64_t order_children(struct children children, uint32_t hits, uint64_t *stack, uint32_t *depth)
{
    uint64_t nearest = take_entry(children, &hits);
    for (uint32_t base = *depth; hits;) {
        uint64_t entry = take_entry(children, &hits), farther = MAX(entry, nearest);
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

/* The order of entries holds for positive distances alone. */
ALWAYS_INLINE float least_distance(const struct ray_query *query)
{
    return query->t_min > 0 ? query->t_min : 0;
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

/* These four are about the instance that the query is in. */
ALWAYS_INLINE bool ends_up_opaque(const struct ray_query *query, bool is_opaque)
{
    if (query->flags & (RAY_FLAG(Opaque) | RAY_FLAG(NoOpaque)))
        return query->flags & RAY_FLAG(Opaque);
    if (query->instance->flags & (INSTANCE_FLAG(FORCE_OPAQUE) | INSTANCE_FLAG(FORCE_NO_OPAQUE)))
        return query->instance->flags & INSTANCE_FLAG(FORCE_OPAQUE);
    return is_opaque;
}

ALWAYS_INLINE bool culls_opacity(const struct ray_query *query, bool is_opaque)
{
    return query->flags & (is_opaque ? RAY_FLAG(CullOpaque) : RAY_FLAG(CullNoOpaque));
}

ALWAYS_INLINE bool flips_facing(const struct ray_query *query)
{
    return query->instance->flags & INSTANCE_FLAG(TRIANGLE_FLIP_FACING);
}

ALWAYS_INLINE bool culls_facing(const struct ray_query *query, bool is_front)
{
    return (query->flags & (is_front ? RAY_FLAG(CullFrontFacingTriangles) : RAY_FLAG(CullBackFacingTriangles))) &&
           !(query->instance->flags & INSTANCE_FLAG(TRIANGLE_FACING_CULL_DISABLE));
}

/* bundle.c. Takes lanes that have just entered an instance, and ends the walks of those that can go together. */
void AT_THIS_LEVEL(walk_in_bundles)(struct ray_query *const *queries, uint32_t lanes);
