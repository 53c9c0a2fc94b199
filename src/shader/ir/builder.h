/* Making values and blocks. Integer operations on constants fold at once. */
#pragma once

#include "shader/ir/ir.h"

struct ir_shader *ir_shader_create(struct compilation *compilation);
struct ir_variable *ir_variable_create(struct ir_shader *shader, uint32_t size_B);

/* A block gets its place in the order when it is begun. */
struct ir_block *ir_block_create(struct ir_shader *shader);
void ir_begin_block(struct ir_shader *shader, struct ir_block *block);
/* These end the current block. */
void ir_jump(struct ir_shader *shader, struct ir_block *target);
void ir_branch(struct ir_shader *shader, struct ir_value *condition, struct ir_block *if_true,
               struct ir_block *if_false);
/* Ends the current block, and begins the one after the barrier. */
void ir_barrier(struct ir_shader *shader);

/* In no block, with null arguments. */
struct ir_value *ir_value_create(struct ir_shader *shader, enum ir_op op, enum ir_type type, uint32_t arg_count);
struct ir_value *ir_append(struct ir_shader *shader, struct ir_value *value);

struct ir_value *ir_constant(struct ir_shader *shader, enum ir_type type, uint64_t bits);
struct ir_value *ir_float(struct ir_shader *shader, enum ir_type type, double value);
struct ir_value *ir_builtin(struct ir_shader *shader, enum ir_op op, uint32_t axis);

struct ir_value *ir_unary(struct ir_shader *shader, enum ir_op op, struct ir_value *a);
struct ir_value *ir_binary(struct ir_shader *shader, enum ir_op op, struct ir_value *a, struct ir_value *b);
/* With a constant of the type of `a`. */
struct ir_value *ir_with_int(struct ir_shader *shader, enum ir_op op, struct ir_value *a, int64_t b);
struct ir_value *ir_with_float(struct ir_shader *shader, enum ir_op op, struct ir_value *a, double b);
struct ir_value *ir_convert(struct ir_shader *shader, enum ir_op op, enum ir_type type, struct ir_value *a);
struct ir_value *ir_select(struct ir_shader *shader, struct ir_value *condition, struct ir_value *a,
                           struct ir_value *b);
struct ir_value *ir_fma(struct ir_shader *shader, struct ir_value *a, struct ir_value *b, struct ir_value *c);
struct ir_value *ir_not(struct ir_shader *shader, struct ir_value *a);
/* The bits of a float, as an integer of its width. */
struct ir_value *ir_as_int(struct ir_shader *shader, struct ir_value *a);
struct ir_value *ir_extract(struct ir_shader *shader, struct ir_value *results, uint32_t index);
void ir_fence(struct ir_shader *shader);

struct ir_address {
    enum ir_space space;
    struct ir_variable *variable;
    struct ir_value *base, *offset, *bound, *tag;
};

/* `count` is at most 4, and 1 in private memory. */
void ir_load(struct ir_shader *shader, const struct ir_address *from, enum ir_type type, uint32_t count,
             struct ir_value **out);
void ir_store(struct ir_shader *shader, const struct ir_address *to, uint32_t count, struct ir_value *const *values);
struct ir_value *ir_atomic(struct ir_shader *shader, const struct ir_address *at, enum ir_op op,
                           struct ir_value *operand, struct ir_value *comparator);
/* One value of a structure that does not change during a dispatch. */
struct ir_value *ir_load_constant(struct ir_shader *shader, enum ir_type type, struct ir_value *base, size_t offset_B);

/* A simpler value that is equal, or NULL. */
struct ir_value *ir_fold(struct ir_shader *shader, const struct ir_value *value);
/* What the operation of `value` makes of these bits. False for one that is not folded. */
bool ir_fold_bits(const struct ir_value *value, uint64_t a, uint64_t b, uint64_t *out);
