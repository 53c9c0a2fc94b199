/* Operations without memory. The same code serves scalars and vectors. */
#include "shader/codegen/emitter.h"

/* For every operation that is not on memory. */
static const struct lowering {
    LLVMOpcode opcode;
    int predicate;
    const char *intrinsic;
} lowerings[IR_LOAD] = {
    [IR_ADD] = {LLVMAdd},
    [IR_SUB] = {LLVMSub},
    [IR_MUL] = {LLVMMul},
    [IR_UDIV] = {LLVMUDiv},
    [IR_SDIV] = {LLVMSDiv},
    [IR_UREM] = {LLVMURem},
    [IR_SREM] = {LLVMSRem},
    [IR_AND] = {LLVMAnd},
    [IR_OR] = {LLVMOr},
    [IR_XOR] = {LLVMXor},
    [IR_SHL] = {LLVMShl},
    [IR_USHR] = {LLVMLShr},
    [IR_SSHR] = {LLVMAShr},
    [IR_UMIN] = {.intrinsic = "llvm.umin"},
    [IR_UMAX] = {.intrinsic = "llvm.umax"},
    [IR_SMIN] = {.intrinsic = "llvm.smin"},
    [IR_SMAX] = {.intrinsic = "llvm.smax"},
    [IR_POPCOUNT] = {.intrinsic = "llvm.ctpop"},
    [IR_LEADING_ZEROS] = {.intrinsic = "llvm.ctlz"},
    [IR_TRAILING_ZEROS] = {.intrinsic = "llvm.cttz"},
    [IR_REVERSE] = {.intrinsic = "llvm.bitreverse"},
    [IR_FADD] = {LLVMFAdd},
    [IR_FSUB] = {LLVMFSub},
    [IR_FMUL] = {LLVMFMul},
    [IR_FDIV] = {LLVMFDiv},
    [IR_FABS] = {.intrinsic = "llvm.fabs"},
    [IR_FMIN] = {.intrinsic = "llvm.minnum"},
    [IR_FMAX] = {.intrinsic = "llvm.maxnum"},
    [IR_COPYSIGN] = {.intrinsic = "llvm.copysign"},
    [IR_SQRT] = {.intrinsic = "llvm.sqrt"},
    [IR_FLOOR] = {.intrinsic = "llvm.floor"},
    [IR_CEIL] = {.intrinsic = "llvm.ceil"},
    [IR_TRUNC] = {.intrinsic = "llvm.trunc"},
    [IR_ROUND_EVEN] = {.intrinsic = "llvm.nearbyint"},
    [IR_FMA] = {.intrinsic = "llvm.fmuladd"},
    [IR_EQ] = {LLVMICmp, LLVMIntEQ},
    [IR_NE] = {LLVMICmp, LLVMIntNE},
    [IR_ULT] = {LLVMICmp, LLVMIntULT},
    [IR_ULE] = {LLVMICmp, LLVMIntULE},
    [IR_SLT] = {LLVMICmp, LLVMIntSLT},
    [IR_SLE] = {LLVMICmp, LLVMIntSLE},
    [IR_FEQ] = {LLVMFCmp, LLVMRealOEQ},
    [IR_FNE] = {LLVMFCmp, LLVMRealONE},
    [IR_FLT] = {LLVMFCmp, LLVMRealOLT},
    [IR_FLE] = {LLVMFCmp, LLVMRealOLE},
    [IR_UNORDERED] = {LLVMFCmp, LLVMRealUNO},
    [IR_U2F] = {LLVMUIToFP},
    [IR_S2F] = {LLVMSIToFP},
    [IR_F2U] = {LLVMFPToUI},
    [IR_F2S] = {LLVMFPToSI},
    [IR_BITCAST] = {LLVMBitCast},
};

LLVMValueRef emit_binary(struct emitter *e, enum ir_op op, LLVMValueRef a, LLVMValueRef b)
{
    const struct lowering *lowering = &lowerings[op];
    if (lowering->intrinsic)
        return simple_intrinsic(e, lowering->intrinsic, (LLVMValueRef[]){a, b}, 2);
    if (lowering->opcode == LLVMICmp)
        return LLVMBuildICmp(e->builder, lowering->predicate, a, b, "");
    if (lowering->opcode == LLVMFCmp)
        return LLVMBuildFCmp(e->builder, lowering->predicate, a, b, "");
    LLVMValueRef result = LLVMBuildBinOp(e->builder, lowering->opcode, a, b, "");
    if (op >= IR_FADD && op <= IR_FMUL && e->shader->may_contract && LLVMIsAInstruction(result))
        LLVMSetFastMathFlags(result, LLVMFastMathAllowContract);
    return result;
}

/* There is no vector division of integers, but the quotient of two doubles is exact for 32 bits. */
static LLVMValueRef divide_through_floats(struct emitter *e, const struct ir_value *value, LLVMValueRef a,
                                          LLVMValueRef b)
{
    bool is_signed = value->op == IR_SDIV || value->op == IR_SREM;
    LLVMTypeRef real = vector_type(e, ir_bits(value->type) > 16 ? IR_F64 : IR_F32);
    LLVMOpcode to_real = is_signed ? LLVMSIToFP : LLVMUIToFP;
    LLVMValueRef ratio = LLVMBuildFDiv(e->builder, LLVMBuildCast(e->builder, to_real, a, real, ""),
                                       LLVMBuildCast(e->builder, to_real, b, real, ""), "");
    LLVMValueRef quotient = LLVMBuildCast(e->builder, is_signed ? LLVMFPToSI : LLVMFPToUI, ratio, LLVMTypeOf(a), "");
    return value->op <= IR_SDIV ? quotient : emit_binary(e, IR_SUB, a, emit_binary(e, IR_MUL, quotient, b));
}

/* The processor traps on a zero divisor and on an overflow, even in an inactive lane. */
static LLVMValueRef divide(struct emitter *e, const struct ir_value *value, LLVMValueRef a, LLVMValueRef b)
{
    const struct ir_value *divisor = value->args[1];
    LLVMTypeRef type = LLVMTypeOf(a);
    if (divisor->op == IR_CONSTANT && divisor->bits && divisor->bits != ir_type_mask(value->type))
        return emit_binary(e, value->op, a, b);

    a = LLVMBuildFreeze(e->builder, a, "");
    b = LLVMBuildFreeze(e->builder, b, "");
    LLVMValueRef traps = emit_binary(e, IR_EQ, b, constant_like(type, 0));
    if (value->op == IR_SDIV || value->op == IR_SREM) {
        LLVMValueRef is_lowest =
            emit_binary(e, IR_EQ, a, constant_like(type, UINT64_C(1) << (ir_bits(value->type) - 1)));
        traps = emit_binary(e, IR_OR, traps,
                            emit_binary(e, IR_AND, is_lowest, emit_binary(e, IR_EQ, b, LLVMConstAllOnes(type))));
    }
    b = LLVMBuildSelect(e->builder, traps, constant_like(type, 1), b, "");
    return ir_is_varying(value) && value->type != IR_I64 ? divide_through_floats(e, value, a, b)
                                                         : emit_binary(e, value->op, a, b);
}

/* SPIR-V leaves a float beyond the range undefined, and processors differ. This saturates, as GPUs do, and takes NaN to
 * 0. LLVM's saturating intrinsics would go lane by lane. */
static LLVMValueRef float_to_integer(struct emitter *e, const struct ir_value *value, LLVMValueRef a)
{
    LLVMTypeRef type = value_type(e, value), real = LLVMTypeOf(a);
    bool is_signed = value->op == IR_F2S;
    uint64_t highest = ir_type_mask(value->type) >> is_signed;
    double limit = (double)highest + 1;
    LLVMValueRef is_low = emit_binary(e, IR_FLE, a, LLVMConstReal(real, is_signed ? -limit : 0));
    LLVMValueRef is_high = emit_binary(e, IR_FLE, LLVMConstReal(real, limit), a);
    LLVMValueRef result = LLVMBuildCast(e->builder, lowerings[value->op].opcode, a, type, "");
    result = LLVMBuildSelect(e->builder, is_low, constant_like(type, is_signed ? highest + 1 : 0), result, "");
    result = LLVMBuildSelect(e->builder, is_high, constant_like(type, highest), result, "");
    result = LLVMBuildSelect(e->builder, emit_binary(e, IR_UNORDERED, a, a), constant_like(type, 0), result, "");
    return LLVMBuildFreeze(e->builder, result, "");
}

static LLVMValueRef convert(struct emitter *e, const struct ir_value *value, LLVMValueRef a)
{
    LLVMTypeRef type = value_type(e, value);
    if (value->op == IR_FRESIZE)
        return LLVMBuildFPCast(e->builder, a, type, "");
    if (!lowerings[value->op].opcode)
        return LLVMBuildIntCast2(e->builder, a, type, value->op != IR_URESIZE, "");
    if (value->op == IR_F2U || value->op == IR_F2S)
        return float_to_integer(e, value, a);
    return LLVMBuildCast(e->builder, lowerings[value->op].opcode, a, type, "");
}

LLVMValueRef emit_arithmetic(struct emitter *e, const struct ir_value *value)
{
    LLVMValueRef args[3] = {0};
    for (uint32_t i = 0; i < value->arg_count; i++) {
        bool is_scalar_condition = value->op == IR_SELECT && i == 0 && ir_is_uniform(value->args[0]);
        args[i] = ir_is_varying(value) && !is_scalar_condition ? get_vector(e, value->args[i]) : get(e, value->args[i]);
    }
    enum ir_op op = value->op;
    if (op == IR_SELECT)
        return LLVMBuildSelect(e->builder, args[0], args[1], args[2], "");
    if (op == IR_FNEG)
        return LLVMBuildFNeg(e->builder, args[0], "");
    if (op >= IR_URESIZE)
        return convert(e, value, args[0]);
    if (op >= IR_UDIV && op <= IR_SREM)
        return divide(e, value, args[0], args[1]);
    if (op >= IR_SHL && op <= IR_SSHR)
        args[1] = emit_binary(e, IR_AND, args[1], constant_like(LLVMTypeOf(args[1]), ir_bits(value->type) - 1));
    if (value->arg_count == 2)
        return emit_binary(e, op, args[0], args[1]);

    bool counts_zeros = op == IR_LEADING_ZEROS || op == IR_TRAILING_ZEROS;
    if (counts_zeros)
        args[1] = constant_like(scalar_type(e, IR_BOOL), 0); /* a zero is no poison */
    return simple_intrinsic(e, lowerings[op].intrinsic, args, value->arg_count + counts_zeros);
}

static LLVMValueRef shuffle_lanes(struct emitter *e, const struct ir_value *value)
{
    const struct ir_value *source = value->args[0], *lane = value->args[1];
    if (ir_is_uniform(source))
        return get(e, source);
    LLVMValueRef vector = LLVMBuildFreeze(e->builder, get_vector(e, source), "");
    LLVMValueRef index = ir_is_uniform(lane) ? get(e, lane) : get_vector(e, lane);
    index = emit_binary(e, IR_AND, index, constant_like(LLVMTypeOf(index), e->lanes - 1));
    if (ir_is_uniform(lane))
        return LLVMBuildExtractElement(e->builder, vector, index, "");
    if (LLVMIsConstant(index))
        return LLVMBuildShuffleVector(e->builder, vector, vector, index, "");

    /* LLVM knows this pattern as a variable permutation. */
    LLVMValueRef result = LLVMGetPoison(LLVMTypeOf(vector));
    for (uint32_t i = 0; i < e->lanes; i++) {
        LLVMValueRef from = LLVMBuildExtractElement(e->builder, index, constant_i32(e, i), "");
        result = LLVMBuildInsertElement(e->builder, result, LLVMBuildExtractElement(e->builder, vector, from, ""),
                                        constant_i32(e, i), "");
    }
    return result;
}

LLVMValueRef emit_across_lanes(struct emitter *e, const struct ir_value *value)
{
    if (value->op == IR_SHUFFLE)
        return shuffle_lanes(e, value);
    if (value->op == IR_BALLOT)
        return mask_bits(e, where_active(e, get_vector(e, value->args[0])));
    return LLVMBuildSelect(e->builder, e->active, get_vector(e, value->args[0]), get_vector(e, value->args[1]), "");
}
