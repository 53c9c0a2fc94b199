/* One subgroup's way through the graph. ir/divergence.c explains which block follows which.
 *
 * Each edge that the subgroup can take carries a waiting list for the next block and for each block pending there: the
 * lanes, and what they bring for its phis. Uniform branches stay branches, and a block with nothing pending needs no
 * mask at all. */
#include "shader/codegen/emitter.h"

struct edge {
    struct edge *next;
    LLVMBasicBlockRef from;
    struct waiting *lists; /* for the block, then for each that is pending there */
};

/* What is known of a block while the function is being emitted. */
struct block_code {
    LLVMBasicBlockRef start;
    uint32_t phi_count;
    struct edge *edges;   /* those that lead to it from before */
    struct waiting *phis; /* in a loop header once it is emitted: the lists, as LLVM phis */
};

static struct block_code *code_of(const struct ir_block *block)
{
    assert(block);
    return block->code;
}

static const struct ir_block *list_owner(const struct ir_block *block, uint32_t list)
{
    return list ? block->pending.blocks[list - 1] : block;
}

static struct waiting new_list(struct emitter *e, const struct ir_block *owner)
{
    uint32_t count = 1 + code_of(owner)->phi_count;
    return (struct waiting){NEW_ARRAY(e->shader->compilation, LLVMValueRef, count), count};
}

static struct waiting empty_list(struct emitter *e, const struct ir_block *owner)
{
    struct waiting list = new_list(e, owner);
    list.values[0] = LLVMConstNull(e->mask_type);
    const struct ir_value *phi = owner->first;
    for (uint32_t i = 1; i < list.count; i++, phi = phi->next)
        list.values[i] = LLVMGetUndef(value_type(e, phi));
    return list;
}

void prepare_blocks(struct emitter *e)
{
    for (uint32_t i = 1; i < e->shader->blocks.count; i++) {
        struct ir_block *block = ir_block_at(e->shader, i);
        struct block_code *code = block->code = NEW_ARRAY(e->shader->compilation, struct block_code, 1);
        code->start = new_block(e);
        FOR_EACH_VALUE (value, block) {
            value->slot = value->needs_slot ? stack_slot(e, value_type(e, value)) : NULL;
            code->phi_count += value->op == IR_PHI;
        }
    }
}

/* The list of a block that is pending at the present one, or NULL. */
static const struct waiting *pending_list(const struct emitter *e, const struct ir_block *owner)
{
    for (uint32_t i = 0; i < e->block->pending.count; i++)
        if (e->block->pending.blocks[i] == owner)
            return &e->pending[i];
    return NULL;
}

/* The target's list with `lanes` added. */
static struct waiting send_lanes(struct emitter *e, const struct ir_block *target, LLVMValueRef lanes)
{
    const struct waiting *before = pending_list(e, target);
    struct waiting list = new_list(e, target);
    uint32_t edge = 0;
    while (ir_predecessor(target, edge) != e->block)
        edge++;
    list.values[0] = before ? emit_binary(e, IR_OR, before->values[0], lanes) : lanes;
    const struct ir_value *phi = target->first;
    for (uint32_t i = 1; i < list.count; i++, phi = phi->next) {
        LLVMValueRef value = ir_is_varying(phi) ? get_vector(e, phi->args[edge]) : get(e, phi->args[edge]);
        list.values[i] = before ? LLVMBuildSelect(e->builder, lanes, value, before->values[i], "") : value;
    }
    return list;
}

/* Lanes that go to a target. */
struct departure {
    struct ir_block *target;
    LLVMValueRef lanes;
};

/* Leaves the present block. Either departure may be absent. */
static void depart(struct emitter *e, struct departure a, struct departure b)
{
    const struct ir_block *next = ir_next_block(e->block, a.target, b.target);
    struct block_code *code = code_of(next);
    struct edge *edge = NEW_ARRAY(e->shader->compilation, struct edge, 1);
    edge->lists = NEW_ARRAY(e->shader->compilation, struct waiting, 1 + next->pending.count);
    for (uint32_t i = 0; i <= next->pending.count; i++) {
        const struct ir_block *owner = list_owner(next, i);
        const struct waiting *before = pending_list(e, owner);
        edge->lists[i] = owner == a.target   ? send_lanes(e, owner, a.lanes)
                         : owner == b.target ? send_lanes(e, owner, b.lanes)
                         : before            ? *before
                                             : empty_list(e, owner);
    }
    edge->from = LLVMGetInsertBlock(e->builder);
    LLVMBuildBr(e->builder, code->start);

    for (uint32_t i = 0; code->phis && i <= next->pending.count; i++)
        for (uint32_t k = 0; k < code->phis[i].count; k++)
            LLVMAddIncoming(code->phis[i].values[k], &edge->lists[i].values[k], &edge->from, 1);
    edge->next = code->edges;
    code->edges = edge;
}

/* With no target, only the pending blocks are left. */
static void emit_jump(struct emitter *e, struct ir_block *target)
{
    depart(e, (struct departure){target, e->active}, (struct departure){0});
}

void enter_graph(struct emitter *e)
{
    for (uint32_t i = 1; i < e->shader->blocks.count; i++)
        FOR_EACH_VALUE (value, ir_block_at(e->shader, i))
            if (value->slot) /* or LLVM would keep it alive from one subgroup to the next */
                LLVMBuildStore(e->builder, LLVMGetUndef(value_type(e, value)), value->slot);
}

LLVMBasicBlockRef first_block(const struct emitter *e)
{
    return code_of(ir_block_at(e->shader, 1))->start;
}

/* Value `index` of a list, from whichever edge was taken. */
static LLVMValueRef merge(struct emitter *e, const struct ir_block *block, uint32_t list, uint32_t index)
{
    struct edge *edges = code_of(block)->edges;
    LLVMValueRef first = edges->lists[list].values[index];
    bool all_agree = block->loop != block;
    for (const struct edge *edge = edges; edge; edge = edge->next)
        all_agree &= edge->lists[list].values[index] == first;
    if (all_agree)
        return first;
    LLVMValueRef phi = LLVMBuildPhi(e->builder, LLVMTypeOf(first), "");
    for (struct edge *edge = edges; edge; edge = edge->next)
        LLVMAddIncoming(phi, &edge->lists[list].values[index], &edge->from, 1);
    return phi;
}

static void take_lists(struct emitter *e, const struct ir_block *block)
{
    struct block_code *code = code_of(block);
    struct waiting *lists = NEW_ARRAY(e->shader->compilation, struct waiting, 1 + block->pending.count);
    for (uint32_t i = 0; i <= block->pending.count; i++) {
        lists[i] = (code->edges ? new_list : empty_list)(e, list_owner(block, i));
        for (uint32_t k = 0; code->edges && k < lists[i].count; k++)
            lists[i].values[k] = merge(e, block, i, k);
    }
    code->phis = block->loop == block && code->edges ? lists : NULL;
    e->block = block;
    e->pending = NEW_ARRAY(e->shader->compilation, struct waiting, block->pending.count);
    for (uint32_t i = 0; i < block->pending.count; i++)
        e->pending[i] = lists[i + 1];
    e->active = block->pending.count ? lists[0].values[0] : e->all_lanes;
    struct ir_value *phi = block->first;
    for (uint32_t i = 1; i < lists[0].count; i++, phi = phi->next)
        phi->code = lists[0].values[i];
}

static LLVMValueRef emit_access(struct emitter *e, const struct ir_value *access)
{
    LLVMValueRef active = e->active, result = NULL;
    emit_watch(e, access);
    if (access->op == IR_STORE)
        emit_store(e, access);
    else
        result = access->op == IR_LOAD ? emit_load(e, access) : emit_atomic(e, access);
    e->active = active;
    e->is_allowed = NULL;
    return result;
}

static LLVMValueRef emit_value(struct emitter *e, const struct ir_value *value)
{
    switch (value->op) {
    case IR_PHI:
        return value->code;
    case IR_KEEP:
        if (!ir_is_varying(value))
            return get(e, value->args[0]);
        if (e->active == e->all_lanes)
            return get_vector(e, value->args[0]);
        return LLVMBuildSelect(e->builder, e->active, get_vector(e, value->args[0]),
                               LLVMBuildLoad2(e->builder, value_type(e, value), value->slot, ""), "");
    case IR_EXTRACT:
        return LLVMBuildExtractValue(e->builder, value->args[0]->code, (unsigned)value->bits, "");
    case IR_BALLOT:
    case IR_SHUFFLE:
    case IR_FILL_INACTIVE:
        return emit_across_lanes(e, value);
    case IR_LOAD:
    case IR_STORE:
    case IR_ATOMIC:
        return emit_access(e, value);
    case IR_FENCE:
        return LLVMBuildFence(e->builder, LLVMAtomicOrderingAcquireRelease, false, "");
    case IR_RAY_QUERY:
        return emit_ray_query(e, value);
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

static void emit_branch(struct emitter *e, const struct ir_block *block)
{
    if (ir_is_uniform(block->condition)) {
        LLVMBasicBlockRef ways[] = {new_block(e), new_block(e)};
        /* The condition may come from a variable that was never written. */
        LLVMBuildCondBr(e->builder, LLVMBuildFreeze(e->builder, get(e, block->condition), ""), ways[0], ways[1]);
        for (int i = 0; i < 2; i++) {
            LLVMPositionBuilderAtEnd(e->builder, ways[i]);
            emit_jump(e, block->targets[i]);
        }
        return;
    }
    LLVMValueRef taken = where_active(e, get_vector(e, block->condition));
    depart(e, (struct departure){block->targets[0], taken},
           (struct departure){block->targets[1], emit_binary(e, IR_XOR, e->active, taken)});
}

/* What follows may rely on having a lane, as a uniform load does. */
static void skip_if_empty(struct emitter *e)
{
    LLVMBasicBlockRef body = new_block(e), skip = new_block(e);
    LLVMBuildCondBr(e->builder, emit_binary(e, IR_NE, mask_bits(e, e->active), constant_i32(e, 0)), body, skip);
    LLVMPositionBuilderAtEnd(e->builder, skip);
    emit_jump(e, NULL);
    LLVMPositionBuilderAtEnd(e->builder, body);
}

void emit_block(struct emitter *e, const struct ir_block *block, const struct block_exits *exits)
{
    LLVMPositionBuilderAtEnd(e->builder, code_of(block)->start);
    take_lists(e, block);
    if (ir_block_is_skippable(block))
        skip_if_empty(e);
    if (block->polls)
        emit_poll(e);
    emit_values(e, block);
    if (block->ends_in_barrier)
        exits->suspend(e, exits->context);
    if (block->condition)
        emit_branch(e, block);
    else if (block->targets[0])
        emit_jump(e, block->targets[0]);
    else
        LLVMBuildBr(e->builder, exits->finished);
}
