/* Instructions that work on each component by itself. */
#include <math.h>

#include "shader/ir/math.h"
#include "shader/spirv/translator.h"

enum form {
    AS_IS,
    SWAPPED = 1,
    NEGATED = 2
};

static const struct simple_operation {
    SpvOp from;
    enum ir_op to;
    uint32_t form;
} simple_operations[] = {
    {SpvOpIAdd, IR_ADD},
    {SpvOpISub, IR_SUB},
    {SpvOpIMul, IR_MUL},
    {SpvOpUDiv, IR_UDIV},
    {SpvOpSDiv, IR_SDIV},
    {SpvOpUMod, IR_UREM},
    {SpvOpSRem, IR_SREM},
    {SpvOpFAdd, IR_FADD},
    {SpvOpFSub, IR_FSUB},
    {SpvOpFMul, IR_FMUL},
    {SpvOpFDiv, IR_FDIV},
    {SpvOpVectorTimesScalar, IR_FMUL},
    {SpvOpMatrixTimesScalar, IR_FMUL},
    {SpvOpBitwiseAnd, IR_AND},
    {SpvOpBitwiseOr, IR_OR},
    {SpvOpBitwiseXor, IR_XOR},
    {SpvOpLogicalAnd, IR_AND},
    {SpvOpLogicalOr, IR_OR},
    {SpvOpLogicalEqual, IR_EQ},
    {SpvOpLogicalNotEqual, IR_NE},
    {SpvOpShiftLeftLogical, IR_SHL},
    {SpvOpShiftRightLogical, IR_USHR},
    {SpvOpShiftRightArithmetic, IR_SSHR},
    {SpvOpIEqual, IR_EQ},
    {SpvOpINotEqual, IR_NE},
    {SpvOpULessThan, IR_ULT},
    {SpvOpULessThanEqual, IR_ULE},
    {SpvOpUGreaterThan, IR_ULT, SWAPPED},
    {SpvOpUGreaterThanEqual, IR_ULE, SWAPPED},
    {SpvOpSLessThan, IR_SLT},
    {SpvOpSLessThanEqual, IR_SLE},
    {SpvOpSGreaterThan, IR_SLT, SWAPPED},
    {SpvOpSGreaterThanEqual, IR_SLE, SWAPPED},
    {SpvOpFOrdEqual, IR_FEQ},
    {SpvOpFOrdNotEqual, IR_FNE},
    {SpvOpFOrdLessThan, IR_FLT},
    {SpvOpFOrdLessThanEqual, IR_FLE},
    {SpvOpFOrdGreaterThan, IR_FLT, SWAPPED},
    {SpvOpFOrdGreaterThanEqual, IR_FLE, SWAPPED},
    {SpvOpFUnordEqual, IR_FNE, NEGATED},
    {SpvOpFUnordNotEqual, IR_FEQ, NEGATED},
    {SpvOpFUnordLessThan, IR_FLE, SWAPPED | NEGATED},
    {SpvOpFUnordLessThanEqual, IR_FLT, SWAPPED | NEGATED},
    {SpvOpFUnordGreaterThan, IR_FLE, NEGATED},
    {SpvOpFUnordGreaterThanEqual, IR_FLT, NEGATED},
};

static struct ir_value *apply_simple(struct ir_shader *ir, const struct simple_operation *operation, struct ir_value *a,
                                     struct ir_value *b)
{
    if (operation->to >= IR_SHL && operation->to <= IR_SSHR)
        b = ir_convert(ir, IR_URESIZE, a->type, b);
    struct ir_value *result =
        operation->form & SWAPPED ? ir_binary(ir, operation->to, b, a) : ir_binary(ir, operation->to, a, b);
    return operation->form & NEGATED ? ir_not(ir, result) : result;
}

/* With the sign of the divisor. */
static struct ir_value *signed_modulo(struct ir_shader *ir, struct ir_value *a, struct ir_value *b)
{
    struct ir_value *rest = ir_binary(ir, IR_SREM, a, b);
    struct ir_value *signs_differ = ir_with_int(ir, IR_SLT, ir_binary(ir, IR_XOR, rest, b), 0);
    return ir_select(ir, ir_binary(ir, IR_AND, signs_differ, ir_with_int(ir, IR_NE, rest, 0)),
                     ir_binary(ir, IR_ADD, rest, b), rest);
}

static struct ir_value *float_remainder(struct ir_shader *ir, enum ir_op rounding, struct ir_value *a,
                                        struct ir_value *b)
{
    enum ir_type type = a->type;
    a = ir_widen_half(ir, a);
    b = ir_widen_half(ir, b);
    struct ir_value *multiple = ir_binary(ir, IR_FMUL, b, ir_unary(ir, rounding, ir_binary(ir, IR_FDIV, a, b)));
    return ir_convert(ir, IR_FRESIZE, type, ir_binary(ir, IR_FSUB, a, multiple));
}

/* `count` may be the whole width, which one shift cannot do. */
static struct ir_value *low_bits(struct ir_shader *ir, struct ir_value *count)
{
    struct ir_value *mask = ir_not(ir, ir_binary(ir, IR_SHL, ir_constant(ir, count->type, UINT64_MAX), count));
    return ir_select(ir, ir_with_int(ir, IR_ULT, count, ir_bits(count->type)), mask,
                     ir_constant(ir, count->type, UINT64_MAX));
}

static struct ir_value *bit_field(struct ir_shader *ir, SpvOp op, struct ir_value *const *x)
{
    struct ir_value *const *range = x + (op == SpvOpBitFieldInsert ? 2 : 1);
    struct ir_value *offset = ir_convert(ir, IR_URESIZE, x[0]->type, range[0]);
    struct ir_value *mask = low_bits(ir, ir_convert(ir, IR_URESIZE, x[0]->type, range[1]));
    if (op == SpvOpBitFieldInsert) {
        struct ir_value *changes = ir_binary(ir, IR_XOR, x[0], ir_binary(ir, IR_SHL, x[1], offset));
        return ir_binary(ir, IR_XOR, x[0], ir_binary(ir, IR_AND, changes, ir_binary(ir, IR_SHL, mask, offset)));
    }
    struct ir_value *field = ir_binary(ir, IR_AND, ir_binary(ir, IR_USHR, x[0], offset), mask);
    if (op == SpvOpBitFieldUExtract)
        return field;
    struct ir_value *sign = ir_binary(ir, IR_XOR, mask, ir_with_int(ir, IR_USHR, mask, 1));
    return ir_binary(ir, IR_SUB, ir_binary(ir, IR_XOR, field, sign), sign);
}

/* NULL for an instruction of another family. `half` is 1 for the second member of a pair. */
static struct ir_value *apply_compound(struct ir_shader *ir, SpvOp op, enum ir_type type, uint32_t half,
                                       struct ir_value *const *x)
{
    switch (op) {
    case SpvOpSNegate:
        return ir_binary(ir, IR_SUB, ir_constant(ir, x[0]->type, 0), x[0]);
    case SpvOpFNegate:
        return ir_unary(ir, IR_FNEG, x[0]);
    case SpvOpNot:
    case SpvOpLogicalNot:
        return ir_not(ir, x[0]);
    case SpvOpSMod:
        return signed_modulo(ir, x[0], x[1]);
    case SpvOpFRem:
    case SpvOpFMod:
        return float_remainder(ir, op == SpvOpFRem ? IR_TRUNC : IR_FLOOR, x[0], x[1]);
    case SpvOpIsNan:
        return ir_binary(ir, IR_UNORDERED, x[0], x[0]);
    case SpvOpIsInf:
        return ir_with_float(ir, IR_FEQ, ir_unary(ir, IR_FABS, x[0]), INFINITY);
    case SpvOpBitReverse:
        return ir_unary(ir, IR_REVERSE, x[0]);
    case SpvOpBitCount:
        return ir_convert(ir, IR_URESIZE, type, ir_unary(ir, IR_POPCOUNT, x[0]));
    case SpvOpIAddCarry: {
        struct ir_value *sum = ir_binary(ir, IR_ADD, x[0], x[1]);
        return half ? ir_convert(ir, IR_URESIZE, sum->type, ir_binary(ir, IR_ULT, sum, x[0])) : sum;
    }
    case SpvOpISubBorrow:
        return half ? ir_convert(ir, IR_URESIZE, x[0]->type, ir_binary(ir, IR_ULT, x[0], x[1]))
                    : ir_binary(ir, IR_SUB, x[0], x[1]);
    case SpvOpUMulExtended:
    case SpvOpSMulExtended:
        return half ? ir_multiply_high(ir, x[0], x[1], op == SpvOpSMulExtended) : ir_binary(ir, IR_MUL, x[0], x[1]);
    default:
        return bit_field(ir, op, x);
    }
}

/* The operands that a compound operation takes, or 0 where it is none. */
static uint32_t compound_operand_count(SpvOp op)
{
    static const struct {
        SpvOp op;
        uint32_t count;
    } counts[] = {
        {SpvOpSNegate, 1},
        {SpvOpFNegate, 1},
        {SpvOpNot, 1},
        {SpvOpLogicalNot, 1},
        {SpvOpIsNan, 1},
        {SpvOpIsInf, 1},
        {SpvOpBitReverse, 1},
        {SpvOpBitCount, 1},
        {SpvOpSMod, 2},
        {SpvOpFRem, 2},
        {SpvOpFMod, 2},
        {SpvOpIAddCarry, 2},
        {SpvOpISubBorrow, 2},
        {SpvOpUMulExtended, 2},
        {SpvOpSMulExtended, 2},
        {SpvOpBitFieldSExtract, 3},
        {SpvOpBitFieldUExtract, 3},
        {SpvOpBitFieldInsert, 4},
    };
    for (size_t i = 0; i < ARRAY_LEN(counts); i++)
        if (counts[i].op == op)
            return counts[i].count;
    return 0;
}

bool translate_arithmetic(struct translator *t, const struct instruction *in)
{
    const struct simple_operation *simple = NULL;
    for (size_t i = 0; i < ARRAY_LEN(simple_operations) && !simple; i++)
        if (simple_operations[i].from == in->op)
            simple = &simple_operations[i];
    uint32_t operand_count = simple ? 2 : compound_operand_count(in->op);
    if (!operand_count)
        return false;

    struct value *result = new_result(t, in);
    uint32_t width = result->type->leaf_count / (result->type->kind == TYPE_STRUCT ? 2 : 1);
    for (uint32_t i = 0; i < result->type->leaf_count; i++) {
        struct ir_value *x[4] = {0};
        for (uint32_t k = 0; k < operand_count; k++)
            x[k] = leaf(operand(t, in, k), i % width);
        result->leaves[i] = simple ? apply_simple(t->ir, simple, x[0], x[1])
                                   : apply_compound(t->ir, in->op, result->type->scalar, i / width, x);
    }
    return true;
}
