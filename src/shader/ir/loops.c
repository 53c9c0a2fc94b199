#include "shader/ir/builder.h"
#include "shader/ir/passes.h"

static void find_loops(struct ir_shader *shader)
{
    struct ir_block *loop = NULL;
    for (uint32_t i = 0; i < shader->blocks.count; i++) {
        struct ir_block *block = ir_block_at(shader, i);
        while (loop && !ir_loop_contains(loop, block))
            loop = loop->outer_loop;
        for (uint32_t k = 0; k < block->predecessors.count; k++)
            if (ir_predecessor(block, k)->index >= i)
                block->loop_end = MAX(block->loop_end, ir_predecessor(block, k)->index);
        if (block->loop_end) {
            block->outer_loop = loop;
            loop = block;
        }
        block->loop = loop;
    }
}

/* Lanes leave a loop in different rounds, and each must go on with the value of its own last round. */
static void keep_past_loop(struct ir_shader *shader, struct ir_value **use, struct ir_block *where)
{
    struct ir_value *value = *use;
    struct ir_block *loop = value->block ? value->block->loop : NULL;
    if (!loop || ir_loop_contains(loop, where))
        return;
    while (loop->outer_loop && !ir_loop_contains(loop->outer_loop, where))
        loop = loop->outer_loop;

    if (!value->kept) {
        value->kept = ir_value_create(shader, IR_KEEP, value->type, 1);
        value->kept->args[0] = value;
        value->kept->block = value->block;
        struct ir_value *before = value;
        while (before->next && before->next->op == IR_PHI)
            before = before->next;
        value->kept->next = before->next;
        before->next = value->kept;
    }
    if (!value->kept->outer_loop || loop->index < value->kept->outer_loop->index)
        value->kept->outer_loop = loop;
    *use = value->kept;
}

void ir_close_loops(struct ir_shader *shader)
{
    find_loops(shader);
    ir_visit_uses(shader, keep_past_loop);
}
