#include "shader/ir/builder.h"

#include <string.h>

struct ir_shader *ir_shader_create(struct compilation *compilation)
{
    struct ir_shader *shader = NEW_ARRAY(compilation, struct ir_shader, 1);
    shader->compilation = compilation;
    shader->info = NEW_ARRAY(compilation, struct shader_binary, 1);
    shader->prologue = ir_block_create(shader);
    ir_begin_block(shader, shader->prologue);
    return shader;
}

struct ir_variable *ir_variable_create(struct ir_shader *shader, uint32_t size_B)
{
    struct ir_variable *variable = NEW_ARRAY(shader->compilation, struct ir_variable, 1);
    *variable = (struct ir_variable){.id = shader->variables.count, .size_B = size_B};
    pointer_list_add(shader->compilation, &shader->variables, variable);
    return variable;
}

struct ir_block *ir_block_create(struct ir_shader *shader)
{
    return NEW_ARRAY(shader->compilation, struct ir_block, 1);
}

void ir_begin_block(struct ir_shader *shader, struct ir_block *block)
{
    block->index = shader->blocks.count;
    pointer_list_add(shader->compilation, &shader->blocks, block);
    shader->cursor = block;
}

static void add_edge(struct ir_shader *shader, uint32_t which, struct ir_block *target)
{
    shader->cursor->targets[which] = target;
    pointer_list_add(shader->compilation, &target->predecessors, shader->cursor);
}

void ir_jump(struct ir_shader *shader, struct ir_block *target)
{
    add_edge(shader, 0, target);
}

void ir_branch(struct ir_shader *shader, struct ir_value *condition, struct ir_block *if_true,
               struct ir_block *if_false)
{
    if (if_true == if_false || condition->op == IR_CONSTANT) {
        ir_jump(shader, condition->op == IR_CONSTANT && !condition->bits ? if_false : if_true);
        return;
    }
    shader->cursor->condition = condition;
    add_edge(shader, 0, if_true);
    add_edge(shader, 1, if_false);
}

void ir_barrier(struct ir_shader *shader)
{
    struct ir_block *after = ir_block_create(shader);
    shader->cursor->ends_in_barrier = true;
    ir_jump(shader, after);
    ir_begin_block(shader, after);
}

struct ir_value *ir_value_create(struct ir_shader *shader, enum ir_op op, enum ir_type type, uint32_t arg_count)
{
    struct ir_value *value = compilation_alloc(shader->compilation, 1, sizeof(*value) + arg_count * sizeof(value));
    *value = (struct ir_value){.op = op, .type = type, .count = 1, .arg_count = arg_count};
    value->args = (struct ir_value **)(value + 1);
    return value;
}

struct ir_value *ir_append(struct ir_shader *shader, struct ir_value *value)
{
    struct ir_value *folded = ir_fold(shader, value);
    if (folded)
        return folded;
    struct ir_block *block = shader->cursor;
    value->block = block;
    *(block->last ? &block->last->next : &block->first) = value;
    block->last = value;
    return value;
}

struct ir_value *ir_constant(struct ir_shader *shader, enum ir_type type, uint64_t bits)
{
    struct ir_value *value = ir_value_create(shader, IR_CONSTANT, type, 0);
    value->bits = bits & ir_type_mask(type);
    value->shape = (struct ir_shape){SHAPE_LINEAR, 0, value->bits ? __builtin_ctzll(value->bits) : 64};
    return value;
}

struct ir_value *ir_float(struct ir_shader *shader, enum ir_type type, double value)
{
    union {
        float single;
        double wide;
        uint64_t bits;
    } as = {.bits = 0};
    if (type == IR_F64)
        as.wide = value;
    else
        as.single = (float)value;
    return ir_convert(shader, IR_FRESIZE, type, ir_constant(shader, type == IR_F64 ? IR_F64 : IR_F32, as.bits));
}

struct ir_value *ir_builtin(struct ir_shader *shader, enum ir_op op, uint32_t axis)
{
    struct ir_value *value = ir_value_create(shader, op, op == IR_ENVIRONMENT || op == IR_SHARED ? IR_I64 : IR_I32, 0);
    value->bits = axis;
    value->shape = op == IR_LANE ? (struct ir_shape){SHAPE_LINEAR, 1, 64} : (struct ir_shape){SHAPE_LINEAR, 0, 0};
    return value;
}

static struct ir_value *emit(struct ir_shader *shader, enum ir_op op, enum ir_type type, uint32_t arg_count,
                             struct ir_value *const *args)
{
    struct ir_value *value = ir_value_create(shader, op, type, arg_count);
    memcpy(value->args, args, arg_count * sizeof(*args));
    return ir_append(shader, value);
}

/* A valid module never gets this far with such operands. LLVM would not survive them. */
static void require_same_type(struct ir_shader *shader, const struct ir_value *a, const struct ir_value *b)
{
    if (a->type != b->type)
        compilation_fail(shader->compilation, "the operands of an instruction have different types");
}

struct ir_value *ir_unary(struct ir_shader *shader, enum ir_op op, struct ir_value *a)
{
    return emit(shader, op, op == IR_BALLOT ? IR_I32 : a->type, 1, &a);
}

struct ir_value *ir_binary(struct ir_shader *shader, enum ir_op op, struct ir_value *a, struct ir_value *b)
{
    if (op != IR_SHUFFLE)
        require_same_type(shader, a, b);
    return emit(shader, op, op >= IR_EQ && op <= IR_UNORDERED ? IR_BOOL : a->type, 2, (struct ir_value *[]){a, b});
}

struct ir_value *ir_with_int(struct ir_shader *shader, enum ir_op op, struct ir_value *a, int64_t b)
{
    return ir_binary(shader, op, a, ir_constant(shader, a->type, (uint64_t)b));
}

struct ir_value *ir_with_float(struct ir_shader *shader, enum ir_op op, struct ir_value *a, double b)
{
    return ir_binary(shader, op, a, ir_float(shader, a->type, b));
}

struct ir_value *ir_convert(struct ir_shader *shader, enum ir_op op, enum ir_type type, struct ir_value *a)
{
    return a->type == type ? a : emit(shader, op, type, 1, &a);
}

struct ir_value *ir_select(struct ir_shader *shader, struct ir_value *condition, struct ir_value *a, struct ir_value *b)
{
    require_same_type(shader, a, b);
    return emit(shader, IR_SELECT, a->type, 3, (struct ir_value *[]){condition, a, b});
}

struct ir_value *ir_fma(struct ir_shader *shader, struct ir_value *a, struct ir_value *b, struct ir_value *c)
{
    return emit(shader, IR_FMA, a->type, 3, (struct ir_value *[]){a, b, c});
}

struct ir_value *ir_not(struct ir_shader *shader, struct ir_value *a)
{
    return ir_with_int(shader, IR_XOR, a, -1);
}

struct ir_value *ir_as_int(struct ir_shader *shader, struct ir_value *a)
{
    return ir_convert(shader, IR_BITCAST, ir_int_type(ir_bits(a->type)), a);
}

struct ir_value *ir_extract(struct ir_shader *shader, struct ir_value *results, uint32_t index)
{
    struct ir_value *value = emit(shader, IR_EXTRACT, results->type, 1, &results);
    value->bits = index;
    return value;
}

void ir_fence(struct ir_shader *shader)
{
    ir_append(shader, ir_value_create(shader, IR_FENCE, IR_VOID, 0));
}

static struct ir_value *append_access(struct ir_shader *shader, enum ir_op op, enum ir_type type,
                                      const struct ir_address *address, uint32_t value_count,
                                      struct ir_value *const *values)
{
    struct ir_value *access = ir_value_create(shader, op, type, ARG_VALUES + value_count);
    access->space = address->space;
    access->variable = address->variable;
    access->args[ARG_BASE] = address->base;
    access->args[ARG_OFFSET] = address->offset;
    access->args[ARG_BOUND] = address->bound;
    access->args[ARG_TAG] = address->tag;
    for (uint32_t i = 0; i < value_count; i++)
        access->args[ARG_VALUES + i] = values[i];
    return ir_append(shader, access);
}

void ir_load(struct ir_shader *shader, const struct ir_address *from, enum ir_type type, uint32_t count,
             struct ir_value **out)
{
    struct ir_value *load = append_access(shader, IR_LOAD, type, from, 0, NULL);
    load->count = count;
    for (uint32_t i = 0; i < count; i++)
        out[i] = count == 1 ? load : ir_extract(shader, load, i);
}

void ir_store(struct ir_shader *shader, const struct ir_address *to, uint32_t count, struct ir_value *const *values)
{
    append_access(shader, IR_STORE, values[0]->type, to, count, values)->count = count;
}

struct ir_value *ir_atomic(struct ir_shader *shader, const struct ir_address *at, enum ir_op op,
                           struct ir_value *operand, struct ir_value *comparator)
{
    struct ir_value *atomic =
        append_access(shader, IR_ATOMIC, operand->type, at, 2, (struct ir_value *[]){operand, comparator});
    atomic->bits = op;
    return atomic;
}

struct ir_value *ir_load_constant(struct ir_shader *shader, enum ir_type type, struct ir_value *base, size_t offset_B)
{
    struct ir_value *value;
    struct ir_address address = {
        .space = SPACE_CONSTANT, .base = base, .offset = ir_constant(shader, IR_I32, offset_B)};
    ir_load(shader, &address, type, 1, &value);
    return value;
}
