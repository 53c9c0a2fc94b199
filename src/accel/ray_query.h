/* The ray unit: what compiled shaders call for each instruction on a ray query.
 *
 * One call serves a subgroup. The unit is thread-safe. Given a sound header, it
 * stays inside a structure and comes to an end, whatever the rest of that holds. */
#pragma once

#include "accel/layout.h"
#include "check/watch.h"
#include "texture/texture.h"

/* Each level leaves seven children waiting at most. */
#define WALK_STACK_SIZE ((NODE_WIDTH - 1) * MAX_NODE_DEPTH + NODE_WIDTH)

enum ray_operation {
    RAY_CLEAR, /* of as many queries as row 0 says, which lie row 1 apart, before their first use */
    RAY_INITIALIZE,
    RAY_PROCEED,
    RAY_TERMINATE,
    RAY_CONFIRM,
    RAY_GENERATE, /* at the distance in row 0 */
    /* The rest change nothing. */
    RAY_GET_T_MIN,
    RAY_GET_FLAGS,
    RAY_GET_WORLD_ORIGIN,
    RAY_GET_WORLD_DIRECTION,
    RAY_GET_TYPE,
    RAY_GET_T,
    RAY_GET_BARYCENTRICS,
    RAY_GET_FRONT_FACE,
    RAY_GET_OPAQUE,
    RAY_GET_PRIMITIVE,
    RAY_GET_GEOMETRY,
    RAY_GET_INSTANCE,
    RAY_GET_CUSTOM_INDEX,
    RAY_GET_RECORD_OFFSET,
    RAY_GET_OBJECT_ORIGIN,
    RAY_GET_OBJECT_DIRECTION,
    RAY_GET_TO_WORLD,
    RAY_GET_TO_OBJECT,
    RAY_GET_POSITIONS,
};

enum ray_key {
    RAY_OPERATION_MASK = 0xff,
    RAY_OF_COMMITTED = 1 << 8,  /* else of the candidate */
    RAY_MAY_BE_STORED = 1 << 9, /* a structure may be given as the marked address of a descriptor in a buffer */
};

/* The operands of RAY_INITIALIZE, in SPIR-V's order. */
enum ray_row {
    RAY_ROW_FLAGS,
    RAY_ROW_MASK,
    RAY_ROW_ORIGIN,
    RAY_ROW_T_MIN = RAY_ROW_ORIGIN + 3,
    RAY_ROW_DIRECTION,
    RAY_ROW_T_MAX = RAY_ROW_DIRECTION + 3,
    RAY_ROW_COUNT = 12 /* for a matrix */
};

struct ray_hit {
    const struct accel_instance *instance; /* NULL for no hit */
    const struct accel_header *header;     /* of the instance's structure */
    const uint32_t *words;                 /* the primitive's word in the first row of its leaf */
    uint32_t row_words;
    float t, u, v;
    bool is_box, is_front, is_opaque;
};

/* A ray's way through one structure. */
struct walk {
    const uint8_t *data;
    const struct accel_header *header;
    uint32_t visits_left, depth;
    uint64_t stack[WALK_STACK_SIZE];
};

/* Each lane has one for each of the shader's variables. */
struct ray_query {
    float origin[3], t_min, direction[3], t_max;
    uint32_t flags, mask;
    struct ray_hit candidate, committed;
    const struct accel_instance *instance; /* that `bottom` is in */
    uint32_t offered_lanes;                /* of the leaf on top of its stack, which the shader has had */
    struct walk top, bottom;
};

struct ray_request {
    alignas(64) uint32_t rows[RAY_ROW_COUNT][MAX_LANES]; /* the operands, and then the results */
    uint64_t structures[MAX_LANES];                      /* the address for RAY_INITIALIZE, or 0 */
    struct ray_query *queries[MAX_LANES];
    uint32_t active_lanes;
    const struct device *device; /* for RAY_MAY_BE_STORED */
    struct watch *watch;         /* NULL while checks are off */
};

/* For RAY_MAY_BE_STORED. Puts the structures in place of their descriptors. */
void resolve_stored_structures(struct ray_request *request);

typedef void ray_function(struct ray_request *request, uint32_t key);

ray_function *ray_unit(enum simd_level level);
