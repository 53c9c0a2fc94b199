#include <stdlib.h>

#include "shader/ir/builder.h"
#include "shader/ir/passes.h"

struct access {
    struct ir_value *value;
    uint32_t position; /* in the program */
};

/* What one scalar of a variable holds at the edges of a block. */
struct block_state {
    uint32_t round; /* the other members are stale unless this is the present one */
    bool is_live_in;
    struct ir_value *at_start, *stored;
};

struct promotion {
    struct ir_shader *shader;
    struct block_state *states;
    struct ir_block **live;
    uint32_t round, live_count;
};

static int compare_numbers(uint64_t a, uint64_t b)
{
    return (a > b) - (a < b);
}

static int compare_scalars(const struct ir_value *a, const struct ir_value *b)
{
    int order = compare_numbers(a->variable->id, b->variable->id);
    order = order ? order : compare_numbers(a->args[ARG_OFFSET]->bits, b->args[ARG_OFFSET]->bits);
    return order ? order : compare_numbers(a->type, b->type);
}

static int compare_accesses(const void *left, const void *right)
{
    const struct access *a = left, *b = right;
    int order = compare_scalars(a->value, b->value);
    return order ? order : compare_numbers(a->position, b->position);
}

static int compare_blocks(const void *left, const void *right)
{
    return compare_numbers((*(struct ir_block *const *)left)->index, (*(struct ir_block *const *)right)->index);
}

static struct block_state *state_of(struct promotion *promotion, const struct ir_block *block)
{
    struct block_state *state = &promotion->states[block->index];
    if (state->round != promotion->round)
        *state = (struct block_state){.round = promotion->round};
    return state;
}

static void mark_live_in(struct promotion *promotion, struct ir_block *block)
{
    struct block_state *state = state_of(promotion, block);
    if (!state->is_live_in)
        promotion->live[promotion->live_count++] = block;
    state->is_live_in = true;
}

/* NULL while that is not known, which is only so across a back edge. */
static struct ir_value *value_at_end(struct promotion *promotion, const struct ir_block *block)
{
    const struct block_state *state = state_of(promotion, block);
    return state->stored ? state->stored : state->at_start;
}

static struct ir_value *find_value_at_start(struct promotion *promotion, struct ir_block *block, enum ir_type type)
{
    uint32_t count = block->predecessors.count;
    if (count == 0)
        return ir_constant(promotion->shader, type, 0);
    struct ir_value *common = value_at_end(promotion, ir_predecessor(block, 0));
    for (uint32_t i = 1; i < count; i++)
        if (value_at_end(promotion, ir_predecessor(block, i)) != common)
            common = NULL;
    if (common)
        return common;

    struct ir_value *phi = ir_value_create(promotion->shader, IR_PHI, type, count);
    phi->block = block;
    phi->next = block->first;
    block->first = phi;
    return phi;
}

static void promote_scalar(struct promotion *promotion, const struct access *first, const struct access *end)
{
    promotion->round++;
    promotion->live_count = 0;
    for (const struct access *access = first; access < end; access++) {
        struct block_state *state = state_of(promotion, access->value->block);
        if (access->value->op == IR_STORE)
            state->stored = access->value->args[ARG_VALUES];
        else if (!(access->value->replacement = state->stored))
            mark_live_in(promotion, access->value->block);
    }
    for (uint32_t i = 0; i < promotion->live_count; i++)
        for (uint32_t k = 0; k < promotion->live[i]->predecessors.count; k++)
            if (!state_of(promotion, ir_predecessor(promotion->live[i], k))->stored)
                mark_live_in(promotion, ir_predecessor(promotion->live[i], k));

    qsort(promotion->live, promotion->live_count, sizeof(promotion->live[0]), compare_blocks);
    for (uint32_t i = 0; i < promotion->live_count; i++)
        state_of(promotion, promotion->live[i])->at_start =
            find_value_at_start(promotion, promotion->live[i], first->value->type);
    for (uint32_t i = 0; i < promotion->live_count; i++) {
        struct ir_value *phi = state_of(promotion, promotion->live[i])->at_start;
        assert(phi);
        if (phi->op == IR_PHI && phi->block == promotion->live[i] && !phi->args[0])
            for (uint32_t k = 0; k < phi->arg_count; k++)
                phi->args[k] = value_at_end(promotion, ir_predecessor(phi->block, k));
    }
    for (const struct access *access = first; access < end; access++)
        if (access->value->op == IR_LOAD && !access->value->replacement)
            access->value->replacement = state_of(promotion, access->value->block)->at_start;
}

void ir_promote_variables(struct ir_shader *shader)
{
    struct compilation *compilation = shader->compilation;
    struct pointer_list all = {0};
    for (uint32_t i = 0; i < shader->blocks.count; i++) {
        FOR_EACH_VALUE (value, ir_block_at(shader, i)) {
            if (value->variable) {
                pointer_list_add(compilation, &all, value);
                value->variable->is_in_memory |= value->args[ARG_OFFSET]->op != IR_CONSTANT;
            }
        }
    }
    struct access *accesses = NEW_ARRAY(compilation, struct access, all.count), *end = accesses;
    for (uint32_t i = 0; i < all.count; i++)
        if (!((struct ir_value *)all.items[i])->variable->is_in_memory)
            *end++ = (struct access){all.items[i], i};
    qsort(accesses, end - accesses, sizeof(*accesses), compare_accesses);

    struct promotion promotion = {shader, NEW_ARRAY(compilation, struct block_state, shader->blocks.count),
                                  NEW_ARRAY(compilation, struct ir_block *, shader->blocks.count)};
    for (struct access *first = accesses, *next = first; first < end; first = next) {
        while (next < end && compare_scalars(first->value, next->value) == 0)
            next++;
        promote_scalar(&promotion, first, next);
    }
}
