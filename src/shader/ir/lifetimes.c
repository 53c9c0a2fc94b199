#include "shader/ir/dominance.h"
#include "shader/ir/passes.h"

static void note_far_use(struct ir_shader *shader, struct ir_value **use, struct ir_block *where)
{
    struct ir_value *value = *use;
    struct pointer_list *uses = &value->far_uses;
    if (value->block && value->block != where && value->block != shader->prologue &&
        (!uses->count || uses->items[uses->count - 1] != where))
        pointer_list_add(shader->compilation, uses, where);
}

/* Marks the blocks at whose start the value is needed. */
static void mark_live_range(const struct ir_value *value, uint32_t mark, struct ir_block **stack)
{
    uint32_t depth = 0;
    for (uint32_t i = 0; i < value->far_uses.count; i++) {
        struct ir_block *block = value->far_uses.items[i];
        if (block->mark != mark)
            stack[depth++] = block;
        block->mark = mark;
    }
    while (depth) {
        const struct ir_block *block = stack[--depth];
        for (uint32_t i = 0; i < block->predecessors.count; i++) {
            struct ir_block *before = ir_predecessor(block, i);
            if (before != value->block && before->mark != mark) {
                before->mark = mark;
                stack[depth++] = before;
            }
        }
    }
}

static bool is_needed_after(const struct ir_block *barrier, uint32_t mark)
{
    bool is_needed = barrier->targets[0]->mark == mark;
    for (uint32_t i = 0; i < barrier->pending.count; i++)
        is_needed |= barrier->pending.blocks[i]->mark == mark;
    return is_needed;
}

static void find_slots(struct ir_shader *shader)
{
    struct dominance dominance = dominance_find(shader);
    for (uint32_t i = 0; i < shader->blocks.count; i++) {
        FOR_EACH_VALUE (value, ir_block_at(shader, i)) {
            value->needs_slot = value->op == IR_KEEP && ir_is_varying(value);
            for (uint32_t k = 0; k < value->far_uses.count && !value->needs_slot; k++)
                value->needs_slot = !dominance_holds(dominance, value->block, value->far_uses.items[k]);
        }
    }
}

void ir_find_lifetimes(struct ir_shader *shader)
{
    struct compilation *compilation = shader->compilation;
    ir_visit_uses(shader, note_far_use);
    find_slots(shader);

    struct pointer_list barriers = {0};
    for (uint32_t i = 0; i < shader->blocks.count; i++)
        if (ir_block_at(shader, i)->ends_in_barrier)
            pointer_list_add(compilation, &barriers, ir_block_at(shader, i));
    struct ir_block **stack = NEW_ARRAY(compilation, struct ir_block *, shader->blocks.count);
    for (uint32_t i = 0, mark = 0; barriers.count && i < shader->blocks.count; i++) {
        FOR_EACH_VALUE (value, ir_block_at(shader, i)) {
            if (!value->needs_slot)
                continue;
            mark_live_range(value, ++mark, stack);
            for (uint32_t k = 0; k < barriers.count; k++)
                if (is_needed_after(barriers.items[k], mark))
                    pointer_list_add(compilation, &((struct ir_block *)barriers.items[k])->saved, value);
        }
    }
}
