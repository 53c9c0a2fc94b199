#include "shader/ir/shapes.h"

static const struct ir_shape varying = {SHAPE_VARYING}, uniform = {SHAPE_LINEAR};

static struct ir_shape linear(enum ir_type type, uint64_t stride, uint32_t zero_bits)
{
    return (struct ir_shape){SHAPE_LINEAR, ir_sign_extend(type, stride), MIN(zero_bits, 64)};
}

struct ir_shape shape_of_either(struct ir_shape a, struct ir_shape b)
{
    if (a.kind == SHAPE_UNKNOWN || b.kind == SHAPE_UNKNOWN)
        return a.kind == SHAPE_UNKNOWN ? b : a;
    if (a.kind == SHAPE_VARYING || b.kind == SHAPE_VARYING || a.stride != b.stride)
        return varying;
    return (struct ir_shape){SHAPE_LINEAR, a.stride, MIN(a.zero_bits, b.zero_bits)};
}

static struct ir_shape shape_of_product(enum ir_type type, const struct ir_value *a, const struct ir_value *b)
{
    uint32_t zero_bits = a->shape.zero_bits + b->shape.zero_bits;
    if (a->op == IR_CONSTANT || b->op == IR_CONSTANT)
        return linear(type, a->op == IR_CONSTANT ? a->bits * b->shape.stride : b->bits * a->shape.stride, zero_bits);
    return ir_is_uniform(a) && ir_is_uniform(b) ? linear(type, 0, zero_bits) : varying;
}

/* The lanes count up from a multiple of their number, so they differ in their lowest bits alone. This is the shape of
 * an invocation's index, and lets the x and y that a shader takes from it be linear and uniform. */
static struct ir_shape shape_of_split_index(const struct ir_value *value, uint32_t lanes)
{
    uint32_t lane_bits = log2_floor(lanes);
    struct ir_shape index = value->args[0]->shape, remainder = linear(value->type, 1, lane_bits);
    if (index.stride != 1 || index.zero_bits < lane_bits)
        return varying;
    if (value->op == IR_URESIZE || value->op == IR_SRESIZE)
        return remainder;
    if (value->arg_count != 2 || value->args[1]->op != IR_CONSTANT)
        return varying;

    uint64_t constant = value->args[1]->bits;
    bool divides_evenly = constant && constant % lanes == 0;
    switch (value->op) {
    case IR_AND:
        return constant % lanes == lanes - 1 ? remainder : constant % lanes == 0 ? uniform : varying;
    case IR_USHR:
    case IR_SSHR:
        return constant % ir_bits(value->type) >= lane_bits ? uniform : varying;
    case IR_UDIV:
        return divides_evenly ? uniform : varying;
    case IR_UREM:
        return divides_evenly ? remainder : varying;
    default:
        return varying;
    }
}

/* All arguments are linear. */
static struct ir_shape shape_of_arithmetic(const struct ir_value *value, bool is_uniform, uint32_t lanes)
{
    const struct ir_value *a = value->args[0], *b = value->args[value->arg_count > 1];
    assert(a && b);
    uint32_t zero_bits = MIN(a->shape.zero_bits, b->shape.zero_bits);
    if (value->op == IR_ADD)
        return linear(value->type, (uint64_t)a->shape.stride + (uint64_t)b->shape.stride, zero_bits);
    if (value->op == IR_SUB)
        return linear(value->type, (uint64_t)a->shape.stride - (uint64_t)b->shape.stride, zero_bits);
    if (value->op == IR_MUL)
        return shape_of_product(value->type, a, b);
    if (value->op == IR_SHL && b->op == IR_CONSTANT) {
        uint32_t shift = b->bits % ir_bits(value->type);
        return linear(value->type, (uint64_t)a->shape.stride << shift, a->shape.zero_bits + shift);
    }
    bool is_resize = value->op == IR_URESIZE || value->op == IR_SRESIZE;
    if (value->op == IR_WIDEN_INDEX || (is_resize && ir_bits(value->type) < ir_bits(a->type)))
        return linear(value->type, (uint64_t)a->shape.stride, zero_bits);
    if (value->op == IR_SELECT && ir_is_uniform(a))
        return shape_of_either(b->shape, value->args[2]->shape);
    return is_uniform ? uniform : shape_of_split_index(value, lanes);
}

struct ir_shape shape_of_result(const struct ir_value *value, uint32_t lanes)
{
    bool are_linear = true, are_uniform = true;
    for (uint32_t i = 0; i < value->arg_count; i++) {
        are_linear &= !value->args[i] || !ir_is_varying(value->args[i]);
        are_uniform &= !value->args[i] || ir_is_uniform(value->args[i]);
    }
    switch (value->op) {
    case IR_BALLOT:
        return uniform;
    case IR_SHUFFLE:
        return ir_is_uniform(value->args[0]) || ir_is_uniform(value->args[1]) ? uniform : varying;
    case IR_FILL_INACTIVE:
    case IR_ATOMIC:
    case IR_RAY_QUERY:
        return varying;
    case IR_LOAD:
        return are_uniform && value->space != SPACE_PRIVATE ? uniform : varying;
    case IR_STORE:
    case IR_FENCE:
    case IR_TEXTURE:
    case IR_EXTRACT:
        return are_uniform ? uniform : varying;
    default:
        return are_linear ? shape_of_arithmetic(value, are_uniform, lanes) : varying;
    }
}
