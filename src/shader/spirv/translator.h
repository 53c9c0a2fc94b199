/* The state of a translation from SPIR-V, and what its files share. */
#pragma once

#include "shader/ir/builder.h"
#include "shader/spirv/grammar.h"

#define MAX_COMPONENTS 4

struct instruction {
    SpvOp op;
    uint32_t type_id, id; /* 0 where it has none */
    const uint32_t *operands;
    uint32_t operand_count;
    const uint32_t *end;
};

enum type_kind {
    TYPE_OTHER, /* void and functions */
    TYPE_SCALAR,
    TYPE_VECTOR,
    TYPE_MATRIX,
    TYPE_ARRAY,
    TYPE_STRUCT,
    TYPE_POINTER,
    TYPE_RAY_QUERY, /* it has no leaves, and lives only in memory */
    TYPE_IMAGE,
    TYPE_SAMPLER,
    TYPE_SAMPLED_IMAGE,
    TYPE_TENSOR, /* its length is its rank */
};

/* What a member's decorations say of the matrices in it. Zero for the natural layout. */
struct matrix_layout {
    uint32_t column_stride_B, row_stride_B;
};

struct member {
    const struct type *type;
    uint32_t first_leaf;
    uint32_t natural_offset_B, explicit_offset_B;
    bool has_explicit_offset;
    struct matrix_layout matrix;
};

/* A value of any type is a flat list of scalars, its leaves. */
struct type {
    enum type_kind kind;

    enum ir_type scalar; /* also of vectors and matrices */
    bool is_signed;
    const struct type *element; /* a component, a column, an element, a pointee or an image */
    uint32_t length;            /* of elements or members; 0 in a run-time array */
    struct member *members;
    uint32_t id; /* of a structure */
    uint32_t leaf_count, depth;
    uint32_t natural_size_B, natural_alignment_B; /* in memory whose layout is Tuff's to choose */
    uint32_t stride_B;                            /* ArrayStride, or 0 */
    bool is_block, is_buffer_block;
    bool is_acceleration_structure; /* a scalar: its address, with which its descriptor begins */
    SpvStorageClass storage;
    struct {
        SpvDim dimension;
        bool is_arrayed, is_storage;
    } image;
};

/* A physical pointer has the first two, of 64 bits each. */
enum pointer_leaf {
    LEAF_BASE,
    LEAF_OFFSET,
    LEAF_BOUND,
    LEAF_DESCRIPTOR, /* the address of the one that it came from, or 0 */
    POINTER_LEAF_COUNT
};

struct value {
    const struct type *type;
    struct ir_value **leaves;
    /* What is known of a pointer beyond its leaves */
    struct ir_variable *variable;
    struct matrix_layout matrix;
    bool is_constant;                  /* it points to a uniform buffer or to push constants */
    const struct set_binding *buffers; /* it points to an array of descriptors, so it is no pointer to a buffer yet */
    uint32_t set;
    struct ir_value *texel; /* it points to a texel, whose address this call gave */
    uint32_t interface_id;  /* it points into this input or output variable */
};

struct decoration {
    struct decoration *next;
    uint32_t member; /* or WHOLE_OBJECT */
    SpvDecoration kind;
    uint32_t operand;
};

#define WHOLE_OBJECT UINT32_MAX

/* What an id stands for. Those of a function are set anew each time that it is inlined. */
struct definition {
    const uint32_t *words; /* of the instruction that defines it */
    struct decoration *decorations;
    struct type *type;
    struct value *value;
    struct value *phi_variable;
    struct label *label;
    struct function *function;
};

struct translator {
    struct compilation *compilation;
    struct ir_shader *ir;
    struct definition *ids;
    struct ir_block *setup; /* the first block of the graph, where variables get their first values */
    uint32_t entry_point;
    uint32_t call_depth;
    uint64_t instructions_left;
    uint64_t shared_used_B; /* without padding */
    bool has_explicit_shared_layout;
    bool has_coherent_memory;    /* other workgroups may change memory while the shader watches it */
    struct ir_block *exit;       /* where invocations go that have terminated */
    struct pointer_list outputs; /* of pointers to the variables */
    bool has_clip_distances, has_cull_distances;
    struct ir_value *weights[2][2][2]; /* of interpolation: by linearity, by centroid, and by vertex */
};

#define FAIL(t, ...) compilation_fail((t)->compilation, __VA_ARGS__)

/* module.c */
struct instruction decode_instruction(const uint32_t *words);
const struct decoration *find_decoration(const struct translator *t, uint32_t id, uint32_t member, SpvDecoration kind);

/* types.c */
void declare_type(struct translator *t, const struct instruction *in);
const struct type *type_of(struct translator *t, uint32_t id);
/* An element or a member, and its first leaf in the whole. */
const struct type *type_part(const struct type *type, uint32_t index, uint32_t *first_leaf);
bool type_is_physical_pointer(const struct type *type);

/* values.c */
struct value *value_of(struct translator *t, uint32_t id);
/* With its leaves still to be set. */
struct value *new_value(struct translator *t, const struct type *type);
struct value *null_value(struct translator *t, const struct type *type);
struct value *new_result(struct translator *t, const struct instruction *in);
uint64_t constant_of(struct translator *t, uint32_t id);
bool translate_constant(struct translator *t, const struct instruction *in);
bool translate_composite(struct translator *t, const struct instruction *in);

static inline struct value *operand(struct translator *t, const struct instruction *in, uint32_t index)
{
    if (index >= in->operand_count)
        FAIL(t, "%s has too few operands", SpvOpToString(in->op));
    return value_of(t, in->operands[index]);
}

/* A scalar stands for a vector of itself. */
static inline struct ir_value *leaf(const struct value *value, uint32_t index)
{
    return value->leaves[value->type->leaf_count == 1 ? 0 : index];
}

/* variables.c */
struct value *global_variable(struct translator *t, const struct instruction *in);
/* A pointer to new private memory. */
struct value *new_private(struct translator *t, const struct type *pointee);
bool is_in_stored_set(const struct translator *t, const struct value *pointer);
void resolve_buffer(struct translator *t, struct value *pointer, struct ir_value *index);

struct ir_value *builtin_component(struct translator *t, SpvBuiltIn builtin, uint32_t i);

/* interface.c. Offsets are in the structure of shader/stage_io.h. */
struct ir_value *load_io(struct translator *t, enum ir_type type, size_t offset_B);
struct ir_value *load_io_row(struct translator *t, enum ir_type type, size_t offset_B);
void store_io_row(struct translator *t, size_t offset_B, struct ir_value *value);
/* Of a variable. `position` is where in the pixel to interpolate, or NULL for where its decorations say. */
struct value *input_value(struct translator *t, uint32_t id, struct ir_value *const *position);
void write_outputs(struct translator *t);

/* fragment.c */
struct qualifiers {
    bool is_flat, is_linear, is_centroid;
};

bool is_fragment_shader(const struct translator *t);
struct ir_value *interpolate(struct translator *t, uint32_t row, enum ir_type type, struct qualifiers qualifiers,
                             struct ir_value *const *position);
struct ir_value *fragment_builtin(struct translator *t, SpvBuiltIn builtin, uint32_t i);
/* Turns an offset into the coordinates in an input attachment. */
void find_own_texel(struct translator *t, struct ir_value *coordinates[3]);
void translate_interpolation(struct translator *t, const struct instruction *in);
bool translate_fragment(struct translator *t, const struct instruction *in);
void demote(struct translator *t);
bool is_helper_flag(const struct translator *t, const struct value *pointer);
/* Helper invocations skip what lies between these two. */
struct ir_block *begin_side_effect(struct translator *t);
void end_side_effect(struct translator *t, struct ir_block *after);

/* memory.c */
bool translate_memory(struct translator *t, const struct instruction *in);
struct ir_address address_of(struct translator *t, const struct value *pointer);
struct ir_address written_address_of(struct translator *t, const struct value *pointer);
/* Of an element of a binding, or 0 outside it. */
struct ir_value *descriptor_address(struct ir_shader *ir, const struct ir_address *element);
struct value *load_value(struct translator *t, const struct value *pointer);
void store_value(struct translator *t, const struct value *pointer, const struct value *value);
/* From what a pointer points to, to the next such thing. */
uint32_t pointer_stride_B(const struct translator *t, const struct value *pointer);
/* Comes before each access of the memory that a pointer points to. `mode` is an enum touch_mode. */
void note_access(struct translator *t, const struct value *pointer, uint32_t mode);
/* Each of these returns false for an instruction of another family. */
bool translate_synchronization(struct translator *t, const struct instruction *in);
bool translate_arithmetic(struct translator *t, const struct instruction *in);
bool translate_conversion(struct translator *t, const struct instruction *in);
bool translate_linear_algebra(struct translator *t, const struct instruction *in);
bool translate_subgroup(struct translator *t, const struct instruction *in);
bool translate_image(struct translator *t, const struct instruction *in);
bool translate_tensor(struct translator *t, const struct instruction *in);
bool translate_ray_query(struct translator *t, const struct instruction *in);

/* ray_query.c. Comes with each new variable, so that a watched shader survives a query that it has not initialised. */
void clear_ray_queries(struct translator *t, const struct value *pointer);

/* glsl.c */
void translate_glsl(struct translator *t, const struct instruction *in);

/* linear_algebra.c */
struct ir_value *dot_product(struct ir_shader *ir, struct ir_value *const *a, struct ir_value *const *b,
                             uint32_t count);
/* Of a square matrix. `inverse` may be NULL. */
struct ir_value *determinant(struct ir_shader *ir, struct ir_value *const *matrix, uint32_t size,
                             struct ir_value **inverse);

/* conversions.c: the same bits, cut into leaves of another width. */
void reinterpret(struct ir_shader *ir, struct ir_value **out, enum ir_type type, struct ir_value *const *in,
                 uint32_t in_count);

/* functions.c */
void translate_instruction(struct translator *t, const struct instruction *in);
/* Inlines a function at the cursor. Returns its result, or NULL. */
struct value *inline_function(struct translator *t, uint32_t id, const uint32_t *argument_ids);

/* structure.c */
struct label {
    const uint32_t *body; /* after the OpLabel */
    const uint32_t *merge, *terminator;
    uint32_t id;
    bool is_visited;
    struct ir_block *block; /* in the present inlining */
};

struct function {
    struct pointer_list labels; /* in structured order */
    bool is_being_inlined;
};

struct function *function_structure(struct translator *t, uint32_t id);
/* The words of a literal of a switch. */
uint32_t switch_literal_words(struct translator *t, const struct instruction *in);
