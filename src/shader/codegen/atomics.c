/* Atomics go lane by lane. Shared memory belongs to one thread, so it needs no locked instructions. */
#include "shader/codegen/emitter.h"

struct lane_operands {
    LLVMValueRef address, operand, comparator;
};

static LLVMValueRef locked_update(struct emitter *e, enum ir_op op, struct lane_operands lane)
{
    static const LLVMAtomicRMWBinOp operations[] = {
        [IR_STORE] = LLVMAtomicRMWBinOpXchg, [IR_ADD] = LLVMAtomicRMWBinOpAdd,   [IR_SUB] = LLVMAtomicRMWBinOpSub,
        [IR_AND] = LLVMAtomicRMWBinOpAnd,    [IR_OR] = LLVMAtomicRMWBinOpOr,     [IR_XOR] = LLVMAtomicRMWBinOpXor,
        [IR_SMIN] = LLVMAtomicRMWBinOpMin,   [IR_SMAX] = LLVMAtomicRMWBinOpMax,  [IR_UMIN] = LLVMAtomicRMWBinOpUMin,
        [IR_UMAX] = LLVMAtomicRMWBinOpUMax,  [IR_FADD] = LLVMAtomicRMWBinOpFAdd,
    };
    if (op != IR_EQ)
        return LLVMBuildAtomicRMW(e->builder, operations[op], lane.address, lane.operand,
                                  LLVMAtomicOrderingAcquireRelease, false);
    LLVMValueRef exchange = LLVMBuildAtomicCmpXchg(e->builder, lane.address, lane.comparator, lane.operand,
                                                   LLVMAtomicOrderingAcquireRelease, LLVMAtomicOrderingAcquire, false);
    return LLVMBuildExtractValue(e->builder, exchange, 0, "");
}

static LLVMValueRef plain_update(struct emitter *e, enum ir_op op, struct lane_operands lane)
{
    LLVMValueRef old = LLVMBuildLoad2(e->builder, LLVMTypeOf(lane.operand), lane.address, ""), updated = lane.operand;
    if (op == IR_EQ)
        updated = LLVMBuildSelect(e->builder, emit_binary(e, IR_EQ, old, lane.comparator), lane.operand, old, "");
    else if (op != IR_STORE)
        updated = emit_binary(e, op, old, lane.operand);
    LLVMBuildStore(e->builder, updated, lane.address);
    return old;
}

static LLVMValueRef spilled(struct emitter *e, LLVMValueRef vector)
{
    LLVMValueRef slot = stack_slot(e, LLVMTypeOf(vector));
    LLVMBuildStore(e->builder, vector, slot);
    return slot;
}

static LLVMValueRef element_address(struct emitter *e, LLVMValueRef slot, LLVMValueRef lane)
{
    return LLVMBuildGEP2(e->builder, LLVMGetElementType(LLVMGetAllocatedType(slot)), slot, &lane, 1, "");
}

static LLVMValueRef element(struct emitter *e, LLVMValueRef slot, LLVMValueRef lane)
{
    return slot ? LLVMBuildLoad2(e->builder, LLVMGetElementType(LLVMGetAllocatedType(slot)),
                                 element_address(e, slot, lane), "")
                : NULL;
}

static LLVMValueRef for_each_lane(struct emitter *e, const struct ir_value *atomic, LLVMValueRef addresses,
                                  LLVMValueRef mask, bool is_locked)
{
    const struct ir_value *comparator = atomic->args[ARG_VALUES + 1];
    struct lane_operands slots = {spilled(e, addresses), spilled(e, get_vector(e, atomic->args[ARG_VALUES])),
                                  comparator ? spilled(e, get_vector(e, comparator)) : NULL};
    LLVMValueRef results = spilled(e, LLVMConstNull(vector_type(e, atomic->type))),
                 waiting = spilled(e, mask_bits(e, mask));
    LLVMBasicBlockRef test = new_block(e), body = new_block(e), done = new_block(e);
    LLVMBuildBr(e->builder, test);

    LLVMPositionBuilderAtEnd(e->builder, test);
    LLVMValueRef bits = LLVMBuildLoad2(e->builder, scalar_type(e, IR_I32), waiting, "");
    LLVMBuildCondBr(e->builder, emit_binary(e, IR_NE, bits, constant_i32(e, 0)), body, done);

    LLVMPositionBuilderAtEnd(e->builder, body);
    LLVMValueRef index =
        simple_intrinsic(e, "llvm.cttz", (LLVMValueRef[]){bits, constant_like(scalar_type(e, IR_BOOL), 1)}, 2);
    struct lane_operands lane = {element(e, slots.address, index), element(e, slots.operand, index),
                                 element(e, slots.comparator, index)};
    LLVMBuildStore(e->builder, (is_locked ? locked_update : plain_update)(e, atomic->bits, lane),
                   element_address(e, results, index));
    LLVMBuildStore(e->builder, emit_binary(e, IR_AND, bits, emit_binary(e, IR_SUB, bits, constant_i32(e, 1))), waiting);
    LLVMBuildBr(e->builder, test);

    LLVMPositionBuilderAtEnd(e->builder, done);
    return LLVMBuildLoad2(e->builder, vector_type(e, atomic->type), results, "");
}

/* A counter that all lanes add to takes one update with their sum. Each lane's result is then a running total. */
static LLVMValueRef add_together(struct emitter *e, const struct ir_value *atomic)
{
    LLVMValueRef zero = LLVMConstNull(vector_type(e, atomic->type));
    LLVMValueRef addends = LLVMBuildSelect(e->builder, e->active, get_vector(e, atomic->args[ARG_VALUES]), zero, ""),
                 totals = addends;
    for (uint32_t step = 1; step < e->lanes; step *= 2)
        totals = emit_binary(e, IR_ADD, totals,
                             LLVMBuildShuffleVector(e->builder, zero, totals,
                                                    constant_ramp(scalar_type(e, IR_I32), e->lanes, e->lanes - step, 1),
                                                    ""));

    struct lane_operands all = {uniform_address(e, atomic, 0, e->sink),
                                simple_intrinsic(e, "llvm.vector.reduce.add", &addends, 1)};
    LLVMValueRef old = (atomic->space == SPACE_SHARED ? plain_update : locked_update)(e, IR_ADD, all);
    LLVMValueRef results = emit_binary(e, IR_ADD, splat(e, old, e->lanes), emit_binary(e, IR_SUB, totals, addends));
    return LLVMBuildSelect(e->builder, emit_binary(e, IR_EQ, all.address, e->sink), zero, results, "");
}

LLVMValueRef emit_atomic(struct emitter *e, const struct ir_value *atomic)
{
    if (atomic->bits == IR_ADD && has_uniform_address(atomic))
        return add_together(e, atomic);
    LLVMValueRef mask, addresses = lane_addresses(e, atomic, 0, &mask);
    return for_each_lane(e, atomic, addresses, mask, atomic->space != SPACE_SHARED);
}
