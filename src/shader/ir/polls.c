/* Finds the loops that must poll the watchdog: all but those that count a short way between constants. Those stay as
 * they are, for LLVM to unroll. */
#include "shader/ir/builder.h"
#include "shader/ir/passes.h"

/* Of a loop and those within it, between two polls. */
#define MAX_UNPOLLED_TURNS 4096

/* A phi of a loop's header that begins at a constant, and that each turn changes by an operation with a constant. */
struct counter {
    const struct ir_value *phi, *next;
    uint64_t value;
};

static bool has_operands(const struct ir_value *value, const struct ir_value *variable)
{
    return value->op < IR_SELECT && value->arg_count == 2 &&
           ((value->args[0] == variable && value->args[1]->op == IR_CONSTANT) ||
            (value->args[1] == variable && value->args[0]->op == IR_CONSTANT));
}

/* For an operation of has_operands(). False where it cannot be folded. */
static bool evaluate(const struct ir_value *value, uint64_t variable, uint64_t *result)
{
    const struct ir_value *a = value->args[0], *b = value->args[1];
    return ir_fold_bits(value, a->op == IR_CONSTANT ? a->bits : variable, b->op == IR_CONSTANT ? b->bits : variable,
                        result);
}

static bool is_counter(const struct ir_block *header, const struct ir_value *phi, struct counter *counter)
{
    if (phi->op != IR_PHI || phi->arg_count != 2)
        return false;
    bool is_first_back = ir_predecessor(header, 0)->index >= header->index;
    *counter = (struct counter){phi, phi->args[!is_first_back], phi->args[is_first_back]->bits};
    return phi->args[is_first_back]->op == IR_CONSTANT && has_operands(counter->next, phi);
}

/* The turns until `test` leaves the loop, where each turn passes it. Above the most where that is not known. */
static uint32_t count_turns(const struct ir_block *header, const struct ir_block *test, struct counter counter)
{
    bool tests_next = test->condition && has_operands(test->condition, counter.next);
    if (!test->condition || (!tests_next && !has_operands(test->condition, counter.phi)))
        return MAX_UNPOLLED_TURNS + 1;
    uint64_t next, holds;
    for (uint32_t turns = 1; turns <= MAX_UNPOLLED_TURNS; turns++, counter.value = next) {
        if (!evaluate(counter.next, counter.value, &next) ||
            !evaluate(test->condition, tests_next ? next : counter.value, &holds))
            break;
        if (!ir_loop_contains(header, test->targets[!holds]))
            return turns;
    }
    return MAX_UNPOLLED_TURNS + 1;
}

/* Each turn passes the loop's first branch, and its last. */
static uint32_t most_turns(const struct ir_shader *shader, const struct ir_block *header)
{
    const struct ir_block *first = header, *last = ir_block_at(shader, header->loop_end);
    while (first != last && !first->condition && first->targets[0] && first->targets[0]->index > first->index &&
           first->targets[0]->loop == header)
        first = first->targets[0];
    uint32_t turns = MAX_UNPOLLED_TURNS + 1;
    FOR_EACH_VALUE (value, header) {
        struct counter counter;
        if (!is_counter(header, value, &counter))
            continue;
        uint32_t by_first = count_turns(header, first, counter), by_last = count_turns(header, last, counter);
        turns = MIN(turns, MIN(by_first, by_last));
    }
    return turns;
}

void ir_place_polls(struct ir_shader *shader)
{
    /* For each header: the most turns without a poll of any loop directly within it. */
    uint32_t *inner_turns = NEW_ARRAY(shader->compilation, uint32_t, shader->blocks.count);
    for (uint32_t i = shader->blocks.count; i-- > 0;) {
        const struct ir_block *header = ir_block_at(shader, i);
        if (header->loop != header)
            continue;
        uint32_t turns = most_turns(shader, header) * MAX(inner_turns[i], 1);
        if (turns > MAX_UNPOLLED_TURNS) {
            ir_block_at(shader, header->loop_end)->polls = true;
            shader->info->facts.polls = true;
        } else if (header->outer_loop) {
            inner_turns[header->outer_loop->index] = MAX(inner_turns[header->outer_loop->index], turns);
        }
    }
}
