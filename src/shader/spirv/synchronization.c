/* Atomics and barriers. A workgroup runs on one thread and a subgroup in lockstep, so only wider scopes need fences. */
#include "shader/spirv/translator.h"

static const struct {
    SpvOp from;
    enum ir_op to;
} atomics[] = {
    {SpvOpAtomicExchange, IR_STORE}, {SpvOpAtomicCompareExchange, IR_EQ},
    {SpvOpAtomicIIncrement, IR_ADD}, {SpvOpAtomicIDecrement, IR_ADD},
    {SpvOpAtomicIAdd, IR_ADD},       {SpvOpAtomicISub, IR_SUB},
    {SpvOpAtomicSMin, IR_SMIN},      {SpvOpAtomicUMin, IR_UMIN},
    {SpvOpAtomicSMax, IR_SMAX},      {SpvOpAtomicUMax, IR_UMAX},
    {SpvOpAtomicAnd, IR_AND},        {SpvOpAtomicOr, IR_OR},
    {SpvOpAtomicXor, IR_XOR},        {SpvOpAtomicFAddEXT, IR_FADD},
};

static void read_modify_write(struct translator *t, const struct instruction *in, enum ir_op op)
{
    const struct value *pointer = operand(t, in, 0);
    struct ir_address address = written_address_of(t, pointer);
    if (address.space == SPACE_PRIVATE)
        FAIL(t, "%s cannot work on the memory of one invocation", SpvOpToString(in->op));
    note_access(t, pointer, op == IR_STORE ? TOUCH_WRITES : TOUCH_READS | TOUCH_WRITES);

    struct value *result = new_result(t, in);
    struct ir_value *value = in->op == SpvOpAtomicIIncrement   ? ir_constant(t->ir, result->type->scalar, 1)
                             : in->op == SpvOpAtomicIDecrement ? ir_constant(t->ir, result->type->scalar, UINT64_MAX)
                                                               : operand(t, in, op == IR_EQ ? 4 : 3)->leaves[0];
    struct ir_value *comparator = op == IR_EQ ? operand(t, in, 5)->leaves[0] : NULL;
    struct value *kept = new_private(t, result->type);
    struct ir_block *after = begin_side_effect(t);
    result->leaves[0] = ir_atomic(t->ir, &address, op, value, comparator);
    store_value(t, kept, result);
    end_side_effect(t, after);
    t->ids[in->id].value = load_value(t, kept);
}

static void memory_barrier(struct translator *t, uint32_t scope_id, uint32_t semantics_id)
{
    const uint32_t shared_with_others = SpvMemorySemanticsUniformMemoryMask | SpvMemorySemanticsImageMemoryMask;
    uint64_t scope = constant_of(t, scope_id);
    if (scope != SpvScopeWorkgroup && scope != SpvScopeSubgroup && scope != SpvScopeInvocation &&
        (constant_of(t, semantics_id) & shared_with_others))
        ir_fence(t->ir);
}

bool translate_synchronization(struct translator *t, const struct instruction *in)
{
    const uint32_t *size = t->ir->info->group_size;
    switch (in->op) {
    case SpvOpControlBarrier:
        memory_barrier(t, in->operands[1], in->operands[2]);
        if (constant_of(t, in->operands[0]) == SpvScopeWorkgroup && size[0] * size[1] * size[2] > t->compilation->lanes)
            ir_barrier(t->ir);
        return true;
    case SpvOpMemoryBarrier:
        memory_barrier(t, in->operands[0], in->operands[1]);
        return true;
    case SpvOpAtomicLoad:
    case SpvOpAtomicStore:
        /* The processor moves an aligned scalar whole, also as a lane of a vector. */
        ir_fence(t->ir);
        if (in->op == SpvOpAtomicLoad)
            t->ids[in->id].value = load_value(t, operand(t, in, 0));
        else
            store_value(t, operand(t, in, 0), operand(t, in, 3));
        ir_fence(t->ir);
        return true;
    default:
        for (size_t i = 0; i < ARRAY_LEN(atomics); i++) {
            if (atomics[i].from == in->op) {
                read_modify_write(t, in, atomics[i].to);
                return true;
            }
        }
        return false;
    }
}
