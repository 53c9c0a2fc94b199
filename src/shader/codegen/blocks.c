/* One subgroup's way through the graph. ir/divergence.c explains which block follows which.
 *
 * A block's mask slot holds the lanes that wait for it, and is zero otherwise. A phi's own slot holds what those lanes
 * brought. Uniform branches stay branches, and a block with nothing pending needs no mask at all. */
#include "shader/codegen/emitter.h"

static bool needs_mask(const struct ir_block *block)
{
    return block->pending.count || block->can_wait;
}

void create_slots(struct emitter *e)
{
    for (uint32_t i = 1; i < e->shader->blocks.count; i++) {
        struct ir_block *block = ir_block_at(e->shader, i);
        block->code = new_block(e);
        block->mask_slot = needs_mask(block) ? stack_slot(e, e->mask_type) : NULL;
        FOR_EACH_VALUE (value, block) {
            value->slot = value->far_uses.count ? stack_slot(e, value_type(e, value)) : NULL;
            value->phi_slot = value->op == IR_PHI ? stack_slot(e, value_type(e, value)) : NULL;
        }
    }
}

/* Tells LLVM that the slot's value is dead, which it cannot see from the paths that skip blocks. */
static void forget(struct emitter *e, LLVMValueRef slot)
{
    if (slot)
        LLVMBuildStore(e->builder, LLVMGetUndef(LLVMGetAllocatedType(slot)), slot);
}

void reset_slots(struct emitter *e)
{
    for (uint32_t i = 1; i < e->shader->blocks.count; i++) {
        const struct ir_block *block = ir_block_at(e->shader, i);
        if (block->mask_slot)
            LLVMBuildStore(e->builder, LLVMConstNull(e->mask_type), block->mask_slot);
        FOR_EACH_VALUE (value, block) {
            forget(e, value->slot);
            forget(e, value->phi_slot);
        }
    }
}

static LLVMValueRef load_slot(struct emitter *e, LLVMValueRef slot)
{
    return LLVMBuildLoad2(e->builder, LLVMGetAllocatedType(slot), slot, "");
}

static LLVMValueRef emit_value(struct emitter *e, const struct ir_value *value)
{
    switch (value->op) {
    case IR_PHI: {
        LLVMValueRef brought = load_slot(e, value->phi_slot);
        forget(e, value->phi_slot);
        return brought;
    }
    case IR_KEEP:
        return ir_is_varying(value) ? LLVMBuildSelect(e->builder, e->active, get_vector(e, value->args[0]),
                                                      load_slot(e, value->slot), "")
                                    : get(e, value->args[0]);
    case IR_EXTRACT:
        return LLVMBuildExtractValue(e->builder, value->args[0]->code, (unsigned)value->bits, "");
    case IR_BALLOT:
    case IR_SHUFFLE:
    case IR_FILL_INACTIVE:
        return emit_across_lanes(e, value);
    case IR_LOAD:
        return emit_load(e, value);
    case IR_STORE:
        emit_store(e, value);
        return NULL;
    case IR_ATOMIC:
        return emit_atomic(e, value);
    case IR_FENCE:
        return LLVMBuildFence(e->builder, LLVMAtomicOrderingAcquireRelease, false, "");
    case IR_TEXTURE:
        return emit_texture(e, value);
    default:
        return emit_arithmetic(e, value);
    }
}

void emit_values(struct emitter *e, const struct ir_block *block)
{
    e->block = block;
    FOR_EACH_VALUE (value, block) {
        value->code = emit_value(e, value);
        if (value->slot)
            LLVMBuildStore(e->builder, value->code, value->slot);
    }
}

/* Lets `lanes` wait for the target, beside any that do already. */
static void send_lanes(struct emitter *e, const struct ir_block *block, const struct ir_block *target,
                       LLVMValueRef lanes)
{
    bool joins = ir_block_is_pending(target, block);
    uint32_t edge = 0;
    while (ir_predecessor(target, edge) != block)
        edge++;
    for (const struct ir_value *phi = target->first; phi && phi->op == IR_PHI; phi = phi->next) {
        LLVMValueRef value = ir_is_varying(phi) ? get_vector(e, phi->args[edge]) : get(e, phi->args[edge]);
        LLVMBuildStore(e->builder,
                       joins ? LLVMBuildSelect(e->builder, lanes, value, load_slot(e, phi->phi_slot), "") : value,
                       phi->phi_slot);
    }
    if (target->mask_slot)
        LLVMBuildStore(e->builder, joins ? emit_binary(e, IR_OR, lanes, load_slot(e, target->mask_slot)) : lanes,
                       target->mask_slot);
}

void emit_jump(struct emitter *e, const struct ir_block *block, struct ir_block *target)
{
    send_lanes(e, block, target, e->active);
    LLVMBuildBr(e->builder, ir_next_block(block, target, NULL)->code);
}

static void emit_branch(struct emitter *e, const struct ir_block *block)
{
    if (ir_is_uniform(block->condition)) {
        LLVMBasicBlockRef ways[] = {new_block(e), new_block(e)};
        LLVMBuildCondBr(e->builder, LLVMBuildFreeze(e->builder, get(e, block->condition), ""), ways[0], ways[1]);
        for (int i = 0; i < 2; i++) {
            LLVMPositionBuilderAtEnd(e->builder, ways[i]);
            emit_jump(e, block, block->targets[i]);
        }
        return;
    }
    LLVMValueRef taken = where_active(e, get_vector(e, block->condition));
    send_lanes(e, block, block->targets[0], taken);
    send_lanes(e, block, block->targets[1], emit_binary(e, IR_XOR, e->active, taken));
    LLVMBuildBr(e->builder, ir_next_block(block, block->targets[0], block->targets[1])->code);
}

/* Skips a block that no lane waits for. What follows may rely on having a lane, as a uniform load does. */
static void enter_block(struct emitter *e, const struct ir_block *block)
{
    e->active = block->pending.count ? load_slot(e, block->mask_slot) : e->all_lanes;
    if (block->mask_slot)
        LLVMBuildStore(e->builder, LLVMConstNull(e->mask_type), block->mask_slot);
    if (!block->may_be_empty || !block->pending.count)
        return;
    LLVMBasicBlockRef body = new_block(e), skip = new_block(e);
    LLVMBuildCondBr(e->builder, emit_binary(e, IR_NE, mask_bits(e, e->active), constant_i32(e, 0)), body, skip);
    LLVMPositionBuilderAtEnd(e->builder, skip);
    for (const struct ir_value *phi = block->first; phi && phi->op == IR_PHI; phi = phi->next)
        forget(e, phi->phi_slot);
    LLVMBuildBr(e->builder, ir_next_block(block, NULL, NULL)->code);
    LLVMPositionBuilderAtEnd(e->builder, body);
}

void emit_block(struct emitter *e, const struct ir_block *block, const struct block_exits *exits)
{
    LLVMPositionBuilderAtEnd(e->builder, block->code);
    enter_block(e, block);
    emit_values(e, block);
    if (block->ends_in_barrier)
        exits->suspend(e, block, exits->context);
    else if (block->condition)
        emit_branch(e, block);
    else if (block->targets[0])
        emit_jump(e, block, block->targets[0]);
    else
        LLVMBuildBr(e->builder, exits->finished);
}
