#include "accel/ray_query.h"
#include "shader/ir/builder.h"
#include "shader/ir/passes.h"

void ir_visit_uses(struct ir_shader *shader, use_visitor *visit)
{
    for (uint32_t i = 0; i < shader->blocks.count; i++) {
        struct ir_block *block = ir_block_at(shader, i);
        FOR_EACH_VALUE (value, block)
            for (uint32_t k = 0; k < value->arg_count; k++)
                if (value->args[k])
                    visit(shader, &value->args[k], value->op == IR_PHI ? ir_predecessor(block, k) : block);
        if (block->condition)
            visit(shader, &block->condition, block);
    }
}

static void apply_replacement(struct ir_shader *shader, struct ir_value **use, struct ir_block *where)
{
    struct ir_value *first = *use;
    while ((*use)->replacement)
        *use = (*use)->replacement;
    if (first->replacement)
        first->replacement = *use;
}

/* The one value that a phi chooses from, apart from itself, or NULL. */
static struct ir_value *only_choice(const struct ir_value *phi)
{
    struct ir_value *choice = NULL;
    for (uint32_t i = 0; i < phi->arg_count; i++) {
        struct ir_value *arg = phi->args[i];
        assert(arg);
        bool is_same_constant =
            choice && choice->op == IR_CONSTANT && arg->op == IR_CONSTANT && choice->bits == arg->bits;
        if (arg == phi || arg == choice || is_same_constant)
            continue;
        if (choice)
            return NULL;
        choice = arg;
    }
    return choice;
}

void ir_simplify(struct ir_shader *shader)
{
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        for (uint32_t i = 0; i < shader->blocks.count; i++) {
            FOR_EACH_VALUE (value, ir_block_at(shader, i)) {
                if (value->replacement)
                    continue;
                for (uint32_t k = 0; k < value->arg_count; k++)
                    if (value->args[k])
                        apply_replacement(shader, &value->args[k], NULL);
                value->replacement = value->op == IR_PHI ? only_choice(value) : ir_fold(shader, value);
                has_changed |= value->replacement != NULL;
            }
        }
    }
    ir_visit_uses(shader, apply_replacement);
}

static bool has_effect(const struct ir_value *value)
{
    if (value->op == IR_STORE)
        return !value->variable || value->variable->is_in_memory;
    if (value->op == IR_TEXTURE)
        return (value->bits & TEXTURE_OPERATION_MASK) == TEXTURE_WRITE;
    if (value->op == IR_RAY_QUERY)
        return (value->bits & RAY_OPERATION_MASK) < RAY_GET_T_MIN;
    return value->op == IR_ATOMIC || value->op == IR_FENCE;
}

static void mark_live(struct ir_shader *shader, struct pointer_list *live, struct ir_value *value)
{
    if (value && !value->is_live) {
        value->is_live = true;
        pointer_list_add(shader->compilation, live, value);
    }
}

/* `user` is NULL for a condition. */
static void mark_used(struct ir_shader *shader, struct pointer_list *live, struct ir_value *value,
                      const struct ir_value *user)
{
    if (value)
        value->used_results |= user && user->op == IR_EXTRACT ? 1u << user->bits : 1;
    mark_live(shader, live, value);
}

void ir_remove_dead_values(struct ir_shader *shader)
{
    struct pointer_list live = {0};
    for (uint32_t i = 0; i < shader->blocks.count; i++) {
        mark_used(shader, &live, ir_block_at(shader, i)->condition, NULL);
        FOR_EACH_VALUE (value, ir_block_at(shader, i))
            if (has_effect(value))
                mark_live(shader, &live, value);
    }
    for (uint32_t i = 0; i < live.count; i++)
        for (uint32_t k = 0; k < ((struct ir_value *)live.items[i])->arg_count; k++)
            mark_used(shader, &live, ((struct ir_value *)live.items[i])->args[k], live.items[i]);

    for (uint32_t i = 0; i < shader->blocks.count; i++) {
        for (struct ir_value **link = &ir_block_at(shader, i)->first; *link;) {
            if ((*link)->is_live)
                link = &(*link)->next;
            else
                *link = (*link)->next;
        }
    }
}
