/* The state of code generation, and what its files share.
 *
 * A varying value is a vector with an element for each lane. A linear one is the scalar of lane 0. A value that
 * outlives a barrier or a divergent loop goes through a stack slot, which LLVM turns back into SSA.
 */
#pragma once

#include <llvm-c/Core.h>

#include "shader/ir/ir.h"

/* The lanes that wait for a block: their mask, then the values of the block's phis. */
struct waiting {
    LLVMValueRef *values;
    uint32_t count;
};

struct emitter {
    const struct ir_shader *shader;
    uint32_t lanes;
    LLVMContextRef context;
    LLVMModuleRef module;
    LLVMBuilderRef builder, entry_builder;
    LLVMValueRef function;
    LLVMTypeRef pointer_type, mask_type;

    LLVMValueRef environment, scratch, group_id[3], subgroup_id;
    LLVMValueRef frame;     /* the subgroup's part of the scratch memory */
    LLVMValueRef all_lanes; /* those that are invocations */
    const struct ir_block *block;
    LLVMValueRef active;        /* the lanes that run the block */
    struct waiting *pending;    /* for each block that is pending there */
    uint32_t spelled_out_count; /* of masked accesses that the processor lacks */
    uint32_t shortcut_count;    /* of branches around a masked store */
    LLVMValueRef zeroes, sink, texture_request, ray_request, watch_request; /* on the stack */
    LLVMValueRef windows;
    LLVMValueRef watchdog, deadline; /* NULL unless a loop polls */
    LLVMBasicBlockRef overdue;
    LLVMValueRef is_allowed; /* whether the access to a uniform address may go on; NULL where it is not watched */
};

/* values.c */
LLVMTypeRef scalar_type(const struct emitter *e, enum ir_type type);
LLVMTypeRef vector_type(const struct emitter *e, enum ir_type type);
/* A vector where the value is varying. */
LLVMTypeRef value_type(const struct emitter *e, const struct ir_value *value);
/* Of an integer type, or of a vector of them. */
LLVMValueRef constant_like(LLVMTypeRef type, uint64_t bits);
LLVMValueRef constant_i32(const struct emitter *e, uint64_t bits);
/* first, first + step, ... */
LLVMValueRef constant_ramp(LLVMTypeRef element, uint32_t count, int64_t first, int64_t step);
LLVMValueRef splat(struct emitter *e, LLVMValueRef scalar, uint32_t count);
LLVMValueRef shuffle(struct emitter *e, LLVMValueRef a, LLVMValueRef b, const uint32_t *indices, uint32_t count);
LLVMValueRef stack_slot(struct emitter *e, LLVMTypeRef type);
LLVMValueRef at_offset(struct emitter *e, LLVMValueRef pointer, LLVMValueRef offset_B);
LLVMValueRef pointer_in_environment(struct emitter *e, size_t offset_B);
LLVMBasicBlockRef new_block(struct emitter *e);
/* `types` are those in which the intrinsic is overloaded. */
LLVMValueRef intrinsic(struct emitter *e, const char *name, LLVMTypeRef *types, uint32_t type_count, LLVMValueRef *args,
                       uint32_t arg_count);
/* The same, through a function that all such calls share. Arguments of type i32 must be the same constants in each. */
LLVMValueRef shared_intrinsic(struct emitter *e, const char *name, LLVMTypeRef *types, uint32_t type_count,
                              LLVMValueRef *args, uint32_t arg_count);
/* For an intrinsic that is overloaded in the type of its first argument. */
LLVMValueRef simple_intrinsic(struct emitter *e, const char *name, LLVMValueRef *args, uint32_t arg_count);

/* The value as it is kept: a vector if it is varying, else lane 0. */
LLVMValueRef get(struct emitter *e, const struct ir_value *value);
LLVMValueRef get_vector(struct emitter *e, const struct ir_value *value);
/* Inactive lanes are false whatever `condition` holds there. */
LLVMValueRef where_active(struct emitter *e, LLVMValueRef condition);
/* A mask as a bit for each lane, in 32 bits. */
LLVMValueRef mask_bits(struct emitter *e, LLVMValueRef mask);
LLVMValueRef mask_of_bits(struct emitter *e, LLVMValueRef bits);

/* arithmetic.c */
LLVMValueRef emit_arithmetic(struct emitter *e, const struct ir_value *value);
/* For two scalars or two vectors. */
LLVMValueRef emit_binary(struct emitter *e, enum ir_op op, LLVMValueRef a, LLVMValueRef b);
LLVMValueRef emit_across_lanes(struct emitter *e, const struct ir_value *value);

/* memory.c. Several results are given as an LLVM array. */
LLVMValueRef emit_load(struct emitter *e, const struct ir_value *load);
void emit_store(struct emitter *e, const struct ir_value *store);
/* The address of one component of an access, with the lanes in which it is in bounds. */
LLVMValueRef lane_addresses(struct emitter *e, const struct ir_value *access, uint32_t component, LLVMValueRef *mask);
/* Where the address is uniform. It leads to `otherwise` where it is out of bounds. */
LLVMValueRef uniform_address(struct emitter *e, const struct ir_value *access, uint32_t component,
                             LLVMValueRef otherwise);
bool has_uniform_address(const struct ir_value *access);

/* watch.c. Comes before an access, and narrows `active` or sets `is_allowed` for it. */
void emit_watch(struct emitter *e, const struct ir_value *access);

/* atomics.c */
LLVMValueRef emit_atomic(struct emitter *e, const struct ir_value *atomic);

/* texture.c */
LLVMValueRef emit_texture(struct emitter *e, const struct ir_value *call);

/* ray_query.c */
LLVMValueRef emit_ray_query(struct emitter *e, const struct ir_value *call);

/* poll.c. The first comes once, and the second at the start of each workgroup. */
void prepare_polls(struct emitter *e);
void note_deadline(struct emitter *e);
void emit_poll(struct emitter *e);

/* blocks.c */
struct block_exits {
    LLVMBasicBlockRef finished;
    /* Ends the present block at its barrier, and goes on at the place where it is resumed. */
    void (*suspend)(struct emitter *e, void *context);
    void *context;
};

void prepare_blocks(struct emitter *e);
/* Comes before a subgroup starts or resumes. */
void enter_graph(struct emitter *e);
LLVMBasicBlockRef first_block(const struct emitter *e);
void emit_values(struct emitter *e, const struct ir_block *block);
void emit_block(struct emitter *e, const struct ir_block *block, const struct block_exits *exits);

/* workgroups.c. Returns the bytes of scratch memory that the function needs. */
uint64_t emit_function(struct emitter *e);
