/* A subgroup runs the first block that any lane waits for. So after a block, the blocks that may hold lanes are its
 * targets and those that were pending; the first of them comes next, and the rest are pending there. A block with
 * nothing pending has all lanes. One that is entered while it is pending joins lanes that came by different ways, so
 * its phis vary. Shapes decide which branches split the lanes, so both are found together. */
#include "shader/ir/passes.h"
#include "shader/ir/shapes.h"

struct analysis {
    struct ir_shader *shader;
    bool has_changed;
};

static void raise_flag(struct analysis *analysis, bool *flag)
{
    analysis->has_changed |= !*flag;
    *flag = true;
}

static void add_pending(struct analysis *analysis, struct ir_block *at, struct ir_block *block)
{
    if (!block || block == at || ir_block_is_pending(block, at))
        return;
    struct block_set *set = &at->pending;
    /* The array doubles whenever its count reaches a power of two. */
    if (!set->count || is_power_of_two(set->count)) {
        struct ir_block **larger = NEW_ARRAY(analysis->shader->compilation, struct ir_block *, MAX(2 * set->count, 1));
        for (uint32_t i = 0; i < set->count; i++)
            larger[i] = set->blocks[i];
        set->blocks = larger;
    }
    uint32_t place = set->count++;
    for (; place && set->blocks[place - 1]->index > block->index; place--)
        set->blocks[place] = set->blocks[place - 1];
    set->blocks[place] = block;
    analysis->has_changed = true;
}

/* Follows one way on from a block, on which its lanes go to `a`, to `b` as well, or nowhere if there are none. */
static void follow(struct analysis *analysis, const struct ir_block *block, struct ir_block *a, struct ir_block *b)
{
    struct ir_block *next = ir_next_block(block, a, b);
    for (uint32_t i = 0; i < block->pending.count; i++)
        add_pending(analysis, next, block->pending.blocks[i]);
    add_pending(analysis, next, a);
    add_pending(analysis, next, b);
    if (b || next != a)
        raise_flag(analysis, &next->may_be_empty);
}

static void follow_edges(struct analysis *analysis, struct ir_block *block)
{
    for (int i = 0; i < 2; i++)
        if (block->targets[i] && ir_block_is_pending(block->targets[i], block))
            raise_flag(analysis, &block->targets[i]->is_join);
    if (ir_block_is_skippable(block))
        follow(analysis, block, NULL, NULL);
    if (block->condition && !ir_is_uniform(block->condition)) {
        follow(analysis, block, block->targets[0], block->targets[1]);
        return;
    }
    for (int i = 0; i < 2 && block->targets[i]; i++)
        follow(analysis, block, block->targets[i], NULL);
}

/* Whether some lanes may have left the loop while others go round again. */
static bool loop_diverges(const struct ir_block *header)
{
    for (uint32_t i = 0; i < header->pending.count; i++)
        for (uint32_t k = 0; k < header->pending.blocks[i]->predecessors.count; k++)
            if (ir_loop_contains(header, ir_predecessor(header->pending.blocks[i], k)))
                return true;
    return false;
}

static struct ir_shape find_shape(const struct ir_value *value, uint32_t lanes)
{
    struct ir_shape shape = {SHAPE_UNKNOWN};
    if (value->op == IR_PHI) {
        for (uint32_t i = 0; i < value->arg_count; i++)
            shape = shape_of_either(shape, value->args[i]->shape);
        return value->block->is_join ? (struct ir_shape){SHAPE_VARYING} : shape;
    }
    if (value->op != IR_KEEP)
        return shape_of_result(value, lanes);
    for (const struct ir_block *loop = value->block->loop; loop != value->outer_loop->outer_loop;
         loop = loop->outer_loop)
        if (loop_diverges(loop))
            return (struct ir_shape){SHAPE_VARYING};
    return value->args[0]->shape;
}

void ir_find_divergence(struct ir_shader *shader)
{
    struct analysis analysis = {shader, true};
    while (analysis.has_changed) {
        analysis.has_changed = false;
        for (uint32_t i = 0; i < shader->blocks.count; i++) {
            FOR_EACH_VALUE (value, ir_block_at(shader, i)) {
                struct ir_shape old = value->shape;
                value->shape = shape_of_either(old, find_shape(value, shader->compilation->lanes));
                analysis.has_changed |= old.kind != value->shape.kind || old.zero_bits != value->shape.zero_bits;
            }
            follow_edges(&analysis, ir_block_at(shader, i));
        }
    }
}
