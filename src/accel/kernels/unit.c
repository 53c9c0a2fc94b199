/* The instructions on ray queries. */
#define NARROW_VECTORS

#include "accel/kernels/traverse.h"

ALWAYS_INLINE float get_float(const struct ray_request *request, uint32_t row, uint32_t lane)
{
    float value;
    return *(float *)memcpy(&value, &request->rows[row][lane], sizeof(value));
}

ALWAYS_INLINE void put_float(struct ray_request *request, uint32_t row, uint32_t lane, float value)
{
    memcpy(&request->rows[row][lane], &value, sizeof(value));
}

ALWAYS_INLINE void put_point(struct ray_request *request, uint32_t lane, quad point)
{
    for (uint32_t axis = 0; axis < 3; axis++)
        put_float(request, axis, lane, point[axis]);
}

ALWAYS_INLINE void initialize(const struct ray_request *request, uint32_t lane)
{
    struct ray_query *query = request->queries[lane];
    float zero_if_finite = 0;
#pragma GCC unroll 3
    for (uint32_t axis = 0; axis < 3; axis++) {
        query->origin[axis] = get_float(request, RAY_ROW_ORIGIN + axis, lane);
        query->direction[axis] = get_float(request, RAY_ROW_DIRECTION + axis, lane);
        zero_if_finite += query->origin[axis] * 0 + query->direction[axis] * 0;
    }
    query->t_min = get_float(request, RAY_ROW_T_MIN, lane);
    query->t_max = get_float(request, RAY_ROW_T_MAX, lane);
    query->flags = request->rows[RAY_ROW_FLAGS][lane];
    query->mask = request->rows[RAY_ROW_MASK][lane] & UINT8_MAX;
    query->candidate.instance = query->committed.instance = NULL;
    query->bottom.depth = 0;
    const struct accel_header *header = header_at(request->watch, lane, request->structures[lane], AS_TOP_LEVEL);
    /* A NaN would pass for inside every box. */
    bool is_traced = header && header->kind == ACCEL_INSTANCES && zero_if_finite == 0 && query->t_min <= query->t_max;
    begin_walk(&query->top, request->structures[lane], is_traced ? header : NULL);
}

static void clear(struct ray_query *query)
{
    memset(query, 0, offsetof(struct ray_query, top));
    end_query(query);
}

static void confirm(struct ray_query *query)
{
    if (query->candidate.instance && !query->candidate.is_box && query->candidate.t <= query->t_max)
        commit(query, &query->candidate);
}

static void generate(struct ray_query *query, float t)
{
    struct ray_hit hit = query->candidate;
    hit.t = t;
    if (hit.instance && hit.is_box && t >= query->t_min && t <= query->t_max)
        commit(query, &hit);
}

static void get_of_ray(struct ray_request *request, uint32_t lane, enum ray_operation operation)
{
    const struct ray_query *query = request->queries[lane];
    if (operation == RAY_GET_T_MIN)
        put_float(request, 0, lane, query->t_min);
    else if (operation == RAY_GET_FLAGS)
        request->rows[0][lane] = query->flags;
    else
        put_point(request, lane, quad_of_point(operation == RAY_GET_WORLD_ORIGIN ? query->origin : query->direction));
}

/* SPIR-V's matrices are columns. */
static void put_matrix(struct ray_request *request, uint32_t lane, const float matrix[3][4])
{
    for (uint32_t i = 0; i < RAY_ROW_COUNT; i++)
        put_float(request, i, lane, matrix[i % 3][i / 3]);
}

static void put_positions(struct ray_request *request, uint32_t lane, const struct ray_hit *hit)
{
    if (request->watch)
        watch_position_fetch(request->watch, lane, hit->header);
    for (uint32_t i = 0; i < 9; i++)
        request->rows[i][lane] = hit->is_box ? 0 : hit->words[(size_t)(ROW_POSITIONS + i) * hit->row_words];
}

ALWAYS_INLINE uint32_t word_of_hit(const struct ray_hit *hit, enum ray_operation operation, bool is_committed)
{
    switch (operation) {
    case RAY_GET_TYPE:
        return is_committed + hit->is_box;
    case RAY_GET_FRONT_FACE:
        return hit->is_front;
    case RAY_GET_OPAQUE:
        return hit->is_opaque;
    case RAY_GET_PRIMITIVE:
        return hit->words[ROW_PRIMITIVE];
    case RAY_GET_GEOMETRY:
        return hit->words[(size_t)ROW_GEOMETRY * hit->row_words] & GEOMETRY_INDEX_MASK;
    case RAY_GET_INSTANCE:
        return hit->instance->index;
    case RAY_GET_CUSTOM_INDEX:
        return hit->instance->custom_index;
    default:
        return hit->instance->record_offset;
    }
}

ALWAYS_INLINE void get_of_hit(struct ray_request *request, uint32_t lane, enum ray_operation operation,
                              bool is_committed)
{
    const struct ray_query *query = request->queries[lane];
    const struct ray_hit *hit = is_committed ? &query->committed : &query->candidate;
    if (operation == RAY_GET_T) {
        put_float(request, 0, lane, hit->instance ? hit->t : query->t_max);
    } else if (!hit->instance) {
        for (uint32_t row = 0; row < (operation == RAY_GET_TYPE ? 1 : RAY_ROW_COUNT); row++)
            request->rows[row][lane] = 0;
    } else if (operation == RAY_GET_BARYCENTRICS) {
        put_float(request, 0, lane, hit->u);
        put_float(request, 1, lane, hit->v);
    } else if (operation < RAY_GET_OBJECT_ORIGIN) {
        request->rows[0][lane] = word_of_hit(hit, operation, is_committed);
    } else if (operation == RAY_GET_OBJECT_ORIGIN) {
        put_point(request, lane, transform_point(hit->instance->to_object, quad_of_point(query->origin)));
    } else if (operation == RAY_GET_OBJECT_DIRECTION) {
        put_point(request, lane, transform_direction(hit->instance->to_object, quad_of_point(query->direction)));
    } else if (operation == RAY_GET_POSITIONS) {
        put_positions(request, lane, hit);
    } else {
        put_matrix(request, lane, operation == RAY_GET_TO_WORLD ? hit->instance->to_world : hit->instance->to_object);
    }
}

/* Takes the lanes that have no walk in a bottom level into their next instance. Returns those that found one. */
__attribute__((noinline)) static uint32_t enter_instances(const struct ray_request *request, uint32_t lanes)
{
    uint32_t entered = 0;
    FOR_EACH_LANE (lane, lanes) {
        struct ray_query *query = request->queries[lane];
        if (!query->bottom.depth && query->top.depth && walk_top(query, request->watch, lane))
            entered |= 1u << lane;
    }
    return entered;
}

__attribute__((noinline)) static void proceed(struct ray_request *request)
{
    for (uint32_t waiting = request->active_lanes; waiting;) {
        AT_THIS_LEVEL(walk_in_bundles)(request->queries, enter_instances(request, waiting));
        FOR_EACH_LANE (lane, waiting) {
            struct ray_query *query = request->queries[lane];
            query->candidate.instance = NULL;
            bool has_candidate = query->bottom.depth && walk_bottom(query);
            request->rows[0][lane] = has_candidate;
            if (has_candidate || !query->top.depth)
                waiting &= ~(1u << lane);
        }
    }
}

static void change(struct ray_request *request, uint32_t lane, enum ray_operation operation)
{
    struct ray_query *query = request->queries[lane];
    if (operation == RAY_TERMINATE)
        end_query(query);
    else if (operation == RAY_CONFIRM)
        confirm(query);
    else if (operation == RAY_GENERATE)
        generate(query, get_float(request, 0, lane));
    else
        for (size_t i = 0; i < request->rows[0][lane]; i++)
            clear(query + i * request->rows[1][lane]);
}

ALWAYS_INLINE void serve_lanes(struct ray_request *request, enum ray_operation operation, uint32_t key)
{
    FOR_EACH_LANE (lane, request->active_lanes) {
        if (operation >= RAY_GET_TYPE)
            get_of_hit(request, lane, operation, key & RAY_OF_COMMITTED);
        else if (operation >= RAY_GET_T_MIN)
            get_of_ray(request, lane, operation);
        else if (operation == RAY_INITIALIZE)
            initialize(request, lane);
        else
            change(request, lane, operation);
    }
}

ray_function AT_THIS_LEVEL(serve_rays);

void AT_THIS_LEVEL(serve_rays)(struct ray_request *request, uint32_t key)
{
    enum ray_operation operation = key & RAY_OPERATION_MASK;
    /* Those that nearly every ray needs have loops of their own. */
    switch (operation) {
    case RAY_PROCEED:
        proceed(request);
        break;
    case RAY_INITIALIZE:
        if (key & RAY_MAY_BE_STORED)
            resolve_stored_structures(request);
        serve_lanes(request, RAY_INITIALIZE, key);
        break;
    case RAY_GET_TYPE:
        serve_lanes(request, RAY_GET_TYPE, key);
        break;
    case RAY_GET_T:
        serve_lanes(request, RAY_GET_T, key);
        break;
    case RAY_GET_PRIMITIVE:
        serve_lanes(request, RAY_GET_PRIMITIVE, key);
        break;
    default:
        serve_lanes(request, operation, key);
    }
}
