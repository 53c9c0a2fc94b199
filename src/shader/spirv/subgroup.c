/* Subgroup operations, from ballots and shuffles. A ballot fits its first word. */
#include <math.h>

#include "shader/spirv/translator.h"

#define OP(op, a, b) ir_binary(ir, IR_##op, a, b)
#define WITH_INT(op, a, b) ir_with_int(ir, IR_##op, a, b)

/* In the order of the instructions, from OpGroupNonUniformIAdd on. */
static const enum ir_op reductions[] = {IR_ADD,  IR_FADD, IR_MUL, IR_FMUL, IR_SMIN, IR_UMIN, IR_FMIN, IR_SMAX,
                                        IR_UMAX, IR_FMAX, IR_AND, IR_OR,   IR_XOR,  IR_AND,  IR_OR,   IR_XOR};

static struct ir_value *lane(struct ir_shader *ir)
{
    return ir_builtin(ir, IR_LANE, 0);
}

static struct ir_value *first_active_lane(struct ir_shader *ir)
{
    return ir_unary(ir, IR_TRAILING_ZEROS, ir_unary(ir, IR_BALLOT, ir_constant(ir, IR_BOOL, 1)));
}

static struct ir_value *holds_in_all(struct ir_shader *ir, struct ir_value *condition)
{
    return WITH_INT(EQ, ir_unary(ir, IR_BALLOT, ir_not(ir, condition)), 0);
}

static struct ir_value *identity(struct ir_shader *ir, enum ir_op op, enum ir_type type)
{
    uint64_t largest_signed = ir_type_mask(type) >> 1;
    if (ir_is_float(type))
        return ir_float(ir, type, op == IR_FMUL ? 1 : op == IR_FMIN ? INFINITY : op == IR_FMAX ? -INFINITY : 0);
    return ir_constant(ir, type,
                       op == IR_MUL                    ? 1
                       : op == IR_AND || op == IR_UMIN ? UINT64_MAX
                       : op == IR_SMIN                 ? largest_signed
                       : op == IR_SMAX                 ? ~largest_signed
                                                       : 0);
}

static struct ir_value *from_lane_below(struct ir_shader *ir, struct ir_value *x, uint32_t distance,
                                        struct ir_value *filler)
{
    return ir_select(ir, WITH_INT(ULT, lane(ir), distance), filler, OP(SHUFFLE, x, WITH_INT(SUB, lane(ir), distance)));
}

static struct ir_value *reduce(struct translator *t, const struct instruction *in, struct ir_value *x)
{
    struct ir_shader *ir = t->ir;
    assert(in->op >= SpvOpGroupNonUniformIAdd && in->op - SpvOpGroupNonUniformIAdd < ARRAY_LEN(reductions));
    enum ir_op op = reductions[in->op - SpvOpGroupNonUniformIAdd];
    SpvGroupOperation kind = in->operands[1];
    uint64_t lanes = t->compilation->lanes,
             cluster = kind == SpvGroupOperationClusteredReduce ? constant_of(t, in->operands[3]) : lanes;
    bool is_scan = kind == SpvGroupOperationInclusiveScan || kind == SpvGroupOperationExclusiveScan;
    /* Of a minimum or a maximum, the true identity is a NaN: the result is one where all values are. */
    struct ir_value *neutral = op == IR_FMIN || op == IR_FMAX ? ir_float(ir, x->type, NAN) : identity(ir, op, x->type);

    x = OP(FILL_INACTIVE, x, neutral);
    for (uint32_t step = 1; step < MIN(cluster, lanes); step *= 2)
        x = ir_binary(ir, op, x,
                      is_scan ? from_lane_below(ir, x, step, neutral) : OP(SHUFFLE, x, WITH_INT(XOR, lane(ir), step)));
    if (kind == SpvGroupOperationExclusiveScan)
        return ir_select(ir, OP(EQ, lane(ir), first_active_lane(ir)), identity(ir, op, x->type),
                         from_lane_below(ir, x, 1, neutral));
    return !is_scan && cluster >= lanes ? OP(SHUFFLE, x, ir_constant(ir, IR_I32, 0)) : x;
}

/* The lane that each lane reads, for the instructions that only move values. NULL for the others. */
static struct ir_value *source_lane(struct translator *t, const struct instruction *in)
{
    struct ir_shader *ir = t->ir;
    if (in->op == SpvOpGroupNonUniformBroadcastFirst)
        return first_active_lane(ir);
    if (in->op >= SpvOpGroupNonUniformIAdd && in->op <= SpvOpGroupNonUniformLogicalXor)
        return NULL;
    struct ir_value *given = ir_convert(ir, IR_URESIZE, IR_I32, operand(t, in, 2)->leaves[0]);
    switch (in->op) {
    case SpvOpGroupNonUniformShuffleXor:
        return OP(XOR, lane(ir), given);
    case SpvOpGroupNonUniformShuffleUp:
        return OP(SUB, lane(ir), given);
    case SpvOpGroupNonUniformShuffleDown:
        return OP(ADD, lane(ir), given);
    case SpvOpGroupNonUniformQuadBroadcast:
        return OP(OR, WITH_INT(AND, lane(ir), ~3), WITH_INT(AND, given, 3));
    case SpvOpGroupNonUniformQuadSwap:
        return OP(XOR, lane(ir), WITH_INT(ADD, given, 1));
    case SpvOpGroupNonUniformRotateKHR: {
        int64_t within = (int64_t)(in->operand_count > 3 ? constant_of(t, in->operands[3]) : t->compilation->lanes) - 1;
        return OP(OR, WITH_INT(AND, lane(ir), ~within), WITH_INT(AND, OP(ADD, lane(ir), given), within));
    }
    default:
        return given;
    }
}

static struct ir_value *all_equal(struct ir_shader *ir, const struct value *value)
{
    struct ir_value *equal = ir_constant(ir, IR_BOOL, 1);
    for (uint32_t i = 0; i < value->type->leaf_count; i++) {
        struct ir_value *x = value->leaves[i];
        equal = OP(AND, equal,
                   ir_binary(ir, ir_is_float(x->type) ? IR_FEQ : IR_EQ, x, OP(SHUFFLE, x, first_active_lane(ir))));
    }
    return holds_in_all(ir, equal);
}

static struct ir_value *read_ballot(struct translator *t, const struct instruction *in)
{
    struct ir_shader *ir = t->ir;
    bool counts = in->op == SpvOpGroupNonUniformBallotBitCount;
    struct ir_value *bits = WITH_INT(AND, operand(t, in, counts ? 2 : 1)->leaves[0], (1 << t->compilation->lanes) - 1);
    if (counts && in->operands[1] != SpvGroupOperationReduce) {
        struct ir_value *bit = ir_constant(ir, IR_I32, in->operands[1] == SpvGroupOperationInclusiveScan ? 2 : 1);
        bits = OP(AND, bits, WITH_INT(SUB, OP(SHL, bit, lane(ir)), 1));
    }
    if (counts || in->op == SpvOpGroupNonUniformBallotFindLSB)
        return ir_unary(ir, counts ? IR_POPCOUNT : IR_TRAILING_ZEROS, bits);
    if (in->op == SpvOpGroupNonUniformBallotFindMSB)
        return OP(SUB, ir_constant(ir, IR_I32, 31), ir_unary(ir, IR_LEADING_ZEROS, bits));
    struct ir_value *index = in->op == SpvOpGroupNonUniformInverseBallot
                                 ? lane(ir)
                                 : ir_convert(ir, IR_URESIZE, IR_I32, operand(t, in, 2)->leaves[0]);
    return WITH_INT(NE, WITH_INT(AND, OP(USHR, bits, index), 1), 0);
}

static struct ir_value *result_leaf(struct translator *t, const struct instruction *in, enum ir_type type, uint32_t i)
{
    struct ir_shader *ir = t->ir;
    if (in->op >= SpvOpGroupNonUniformInverseBallot && in->op <= SpvOpGroupNonUniformBallotFindMSB)
        return ir_convert(ir, IR_URESIZE, type, read_ballot(t, in));
    switch (in->op) {
    case SpvOpGroupNonUniformElect:
        return OP(EQ, lane(ir), first_active_lane(ir));
    case SpvOpGroupNonUniformAll:
        return holds_in_all(ir, operand(t, in, 1)->leaves[0]);
    case SpvOpGroupNonUniformAny:
        return WITH_INT(NE, ir_unary(ir, IR_BALLOT, operand(t, in, 1)->leaves[0]), 0);
    case SpvOpGroupNonUniformAllEqual:
        return all_equal(ir, operand(t, in, 1));
    case SpvOpGroupNonUniformBallot:
        return i == 0 ? ir_unary(ir, IR_BALLOT, operand(t, in, 1)->leaves[0]) : ir_constant(ir, IR_I32, 0);
    default: {
        struct ir_value *source = source_lane(t, in);
        return source ? OP(SHUFFLE, leaf(operand(t, in, 1), i), source) : reduce(t, in, leaf(operand(t, in, 2), i));
    }
    }
}

bool translate_subgroup(struct translator *t, const struct instruction *in)
{
    if ((in->op < SpvOpGroupNonUniformElect || in->op > SpvOpGroupNonUniformQuadSwap) &&
        in->op != SpvOpGroupNonUniformRotateKHR)
        return false;
    if (constant_of(t, in->operands[0]) != SpvScopeSubgroup)
        FAIL(t, "%s works only on subgroups", SpvOpToString(in->op));
    struct value *result = new_result(t, in);
    for (uint32_t i = 0; i < result->type->leaf_count; i++)
        result->leaves[i] = result_leaf(t, in, result->type->scalar, i);
    return true;
}
