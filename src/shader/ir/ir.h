/* The intermediate form: SSA for one invocation, with scalar values only and all calls inlined.
 *
 * Blocks stand in structured order: a loop is a run of blocks from its header to its only back edge, and a block where
 * paths meet comes after all of them. A subgroup always runs the first block that any of its lanes wait for. */
#pragma once

#include <assert.h>

#include "shader/compilation.h"

enum ir_type {
    IR_VOID,
    IR_BOOL,
    IR_I8,
    IR_I16,
    IR_I32,
    IR_I64,
    IR_F16,
    IR_F32,
    IR_F64
};

enum ir_op {
    /* These belong to no block. */
    IR_CONSTANT,    /* `bits` */
    IR_ENVIRONMENT, /* the address of the struct shader_environment */
    IR_SHARED,      /* the address of the workgroup's memory */
    IR_GROUP_ID,    /* on the axis `bits` */
    IR_SUBGROUP_ID,
    IR_LANE,

    /* Integers. No operand is undefined behaviour: shifts wrap their count, and a zero divisor counts as 1. */
    IR_ADD,
    IR_SUB,
    IR_MUL,
    IR_UDIV,
    IR_SDIV,
    IR_UREM,
    IR_SREM,
    IR_AND,
    IR_OR,
    IR_XOR,
    IR_SHL,
    IR_USHR,
    IR_SSHR,
    IR_UMIN,
    IR_UMAX,
    IR_SMIN,
    IR_SMAX,
    IR_POPCOUNT,
    IR_LEADING_ZEROS,
    IR_TRAILING_ZEROS,
    IR_REVERSE,

    /* Floats. A minimum or maximum prefers a number to a NaN. */
    IR_FADD,
    IR_FSUB,
    IR_FMUL,
    IR_FDIV,
    IR_FNEG,
    IR_FABS,
    IR_FMIN,
    IR_FMAX,
    IR_COPYSIGN,
    IR_SQRT,
    IR_FLOOR,
    IR_CEIL,
    IR_TRUNC,
    IR_ROUND_EVEN,
    IR_FMA, /* fused where the processor can */

    /* Comparisons. Those of floats are false for a NaN, but for the last. */
    IR_EQ,
    IR_NE,
    IR_ULT,
    IR_ULE,
    IR_SLT,
    IR_SLE,
    IR_FEQ,
    IR_FNE,
    IR_FLT,
    IR_FLE,
    IR_UNORDERED,

    /* Conversions */
    IR_URESIZE,
    IR_SRESIZE,
    IR_FRESIZE,
    IR_U2F,
    IR_S2F,
    IR_F2U,
    IR_F2S,
    IR_BITCAST,
    IR_WIDEN_INDEX, /* IR_SRESIZE of an index, which does not overflow between the lanes of an access */

    IR_SELECT,
    IR_PHI,     /* an argument for each predecessor */
    IR_KEEP,    /* its argument as each lane saw it last, for use after a loop */
    IR_EXTRACT, /* result `bits` of a load or a texture operation */

    /* Across lanes. Arithmetic is carried out in inactive lanes too, so these can feed and read it there. */
    IR_BALLOT,
    IR_SHUFFLE,       /* value, lane */
    IR_FILL_INACTIVE, /* value, filler */

    /* These take the arguments of enum ir_memory_argument, and reach `count` values in a row. */
    IR_LOAD,
    IR_STORE,
    IR_ATOMIC, /* with the operation `bits`; an exchange if that is IR_STORE, a conditional one if IR_EQ */
    IR_FENCE,
    IR_TEXTURE, /* with the key `bits` and the arguments of enum ir_texture_argument; gives four words */
    /* With the key `bits`, on the query at ARG_OFFSET of `variable`. ARG_BASE is a structure, and the values are rows.
     */
    IR_RAY_QUERY,
};

enum ir_memory_argument {
    ARG_BASE,   /* 64 bits; NULL for private memory */
    ARG_OFFSET, /* 32 bits below 2^31, or 64 */
    ARG_BOUND,  /* the bytes after the base that may be reached; NULL for no check */
    ARG_TAG,    /* as in shader/watch.h; NULL or a constant descriptor where the access is not watched */
    ARG_VALUES, /* those to store; or an atomic's operand, then its comparator */
};

/* In the `bits` of a load, beside four times the location plus the component. */
#define IR_ATTRIBUTE_LOAD (1u << 16)

enum ir_texture_argument {
    ARG_VIEW,
    ARG_SAMPLER,
    ARG_ROWS, /* by enum texture_row; NULL where unset */
};

enum ir_space {
    SPACE_GLOBAL,
    SPACE_CONSTANT, /* does not change during a dispatch */
    SPACE_SHARED,
    SPACE_PRIVATE,
    SPACE_ROWS, /* of stage_io.h: whole vectors that no other subgroup reaches */
};

/* Memory that each invocation has for itself. */
struct ir_variable {
    uint32_t id, size_B;
    bool is_in_memory; /* after promotion: it is indexed at run time */
    uint32_t frame_offset_B;
    void *address; /* the code generator's */
};

/* How a value varies across the lanes of a subgroup. */
struct ir_shape {
    enum {
        SHAPE_UNKNOWN,
        SHAPE_LINEAR,
        SHAPE_VARYING
    } kind;
    /* A linear value is that of lane 0 plus `stride` for each lane. With a stride of 0 it is uniform. */
    int64_t stride;
    uint32_t zero_bits; /* at the bottom of lane 0's value */
};

struct ir_value {
    enum ir_op op;
    enum ir_type type; /* of each result */
    enum ir_space space;
    uint32_t count, arg_count;
    struct ir_value **args;
    uint64_t bits;
    struct ir_variable *variable;
    struct ir_block *block;
    struct ir_value *next, *replacement;

    /* From the passes */
    bool is_live;
    uint32_t used_results;       /* a bit each */
    struct ir_value *kept;       /* its IR_KEEP */
    struct ir_block *outer_loop; /* of an IR_KEEP: the outermost loop that a use lies outside of */
    struct ir_shape shape;
    struct pointer_list far_uses; /* the other blocks that use it */
    bool needs_slot;              /* it must pass through memory to reach them */

    void *code, *slot; /* the code generator's */
};

struct block_set {
    struct ir_block **blocks; /* in order */
    uint32_t count;
};

struct ir_block {
    uint32_t index;
    struct ir_value *first, *last; /* phis first */
    /* With a condition, to the first target where it holds. With no target, the shader ends. */
    struct ir_value *condition;
    struct ir_block *targets[2];
    bool ends_in_barrier;
    struct pointer_list predecessors;

    /* From the passes */
    struct ir_block *loop;       /* the header of the innermost loop; itself in a header */
    struct ir_block *outer_loop; /* in a header */
    uint32_t loop_end;           /* in a header: the index of the back edge's block */
    struct block_set pending;    /* where other lanes may be waiting while it runs */

    bool is_join;              /* its lanes may have come at different times */
    bool polls;                /* it ends a turn of a loop that may be endless */
    bool may_be_empty;         /* it may be reached with no lane */
    struct pointer_list saved; /* at a barrier: the values that are needed after it */
    uint32_t mark;             /* for any one pass */

    void *code; /* the code generator's */
};

struct ir_shader {
    struct compilation *compilation;
    struct ir_block *prologue; /* runs once, before all workgroups, and is outside the graph */
    struct pointer_list blocks, variables;
    struct ir_block *cursor; /* where the builder appends */
    uint32_t shared_B;
    bool zeroes_shared, may_contract;
    bool orders_zeroes;         /* in a minimum or a maximum, -0 is less than +0 */
    struct shader_binary *info; /* without code */
};

#define FOR_EACH_VALUE(value, block) for (struct ir_value * (value) = (block)->first; (value); (value) = (value)->next)

static inline struct ir_block *ir_block_at(const struct ir_shader *shader, uint32_t index)
{
    return shader->blocks.items[index];
}

static inline struct ir_block *ir_predecessor(const struct ir_block *block, uint32_t index)
{
    return block->predecessors.items[index];
}

static inline uint32_t ir_bits(enum ir_type type)
{
    static const uint8_t bits[] = {0, 1, 8, 16, 32, 64, 16, 32, 64};
    return bits[type];
}

static inline bool ir_is_float(enum ir_type type)
{
    return type >= IR_F16;
}

/* `bits` is 8, 16, 32 or 64. */
static inline enum ir_type ir_int_type(uint32_t bits)
{
    return IR_I8 + log2_floor(bits / 8);
}

static inline uint64_t ir_type_mask(enum ir_type type)
{
    return UINT64_MAX >> (64 - ir_bits(type));
}

static inline int64_t ir_sign_extend(enum ir_type type, uint64_t bits)
{
    return (int64_t)(bits << (64 - ir_bits(type))) >> (64 - ir_bits(type));
}

static inline bool ir_is_uniform(const struct ir_value *value)
{
    assert(value);
    return value->shape.kind == SHAPE_LINEAR && value->shape.stride == 0;
}

static inline bool ir_is_varying(const struct ir_value *value)
{
    return value->shape.kind == SHAPE_VARYING;
}

static inline bool ir_block_is_pending(const struct ir_block *block, const struct ir_block *at)
{
    for (uint32_t i = 0; i < at->pending.count; i++)
        if (at->pending.blocks[i] == block)
            return true;
    return false;
}

static inline bool ir_loop_contains(const struct ir_block *header, const struct ir_block *block)
{
    return block->index >= header->index && block->index <= header->loop_end;
}

/* What runs after `block` when its lanes have gone to `a` and `b`. Either or both may be NULL. */
static inline struct ir_block *ir_next_block(const struct ir_block *block, struct ir_block *a, struct ir_block *b)
{
    struct ir_block *next = b && b->index < a->index ? b : a;
    struct ir_block *waiting = block->pending.count ? block->pending.blocks[0] : NULL;
    return !next || (waiting && waiting->index < next->index) ? waiting : next;
}

static inline bool ir_block_is_skippable(const struct ir_block *block)
{
    return block->may_be_empty && block->pending.count;
}
