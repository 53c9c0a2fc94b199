/* Puts the blocks of a function in structured order: each construct whole, before the block where it merges. */
#include "shader/spirv/translator.h"

/* A block whose successors are being visited. */
struct visit {
    struct label *label;
    struct pointer_list successors;
    uint32_t next;
};

uint32_t switch_literal_words(struct translator *t, const struct instruction *in)
{
    return div_round_up(ir_bits(type_of(t, decode_instruction(t->ids[in->operands[0]].words).type_id)->scalar), 32);
}

static void add_successor(struct translator *t, struct visit *visit, uint32_t id)
{
    pointer_list_add(t->compilation, &visit->successors, t->ids[id].label);
}

/* What is visited first ends up last. */
static struct visit *begin_visit(struct translator *t, struct label *label)
{
    struct visit *visit = NEW_ARRAY(t->compilation, struct visit, 1);
    visit->label = label;
    label->is_visited = true;
    if (label->merge) {
        struct instruction merge = decode_instruction(label->merge);
        add_successor(t, visit, merge.operands[0]);
        if (merge.op == SpvOpLoopMerge)
            add_successor(t, visit, merge.operands[1]);
    }
    struct instruction end = decode_instruction(label->terminator);
    if (end.op == SpvOpBranch) {
        add_successor(t, visit, end.operands[0]);
    } else if (end.op == SpvOpBranchConditional) {
        add_successor(t, visit, end.operands[2]);
        add_successor(t, visit, end.operands[1]);
    } else if (end.op == SpvOpSwitch) {
        uint32_t step = switch_literal_words(t, &end) + 1;
        for (uint32_t i = 1; i < end.operand_count; i += step)
            add_successor(t, visit, end.operands[end.operand_count - i]);
    }
    return visit;
}

/* Returns the first block, or NULL. */
static struct label *find_labels(struct translator *t, uint32_t id)
{
    struct label *first = NULL, *label = NULL;
    const uint32_t *words = t->ids[id].words;
    for (struct instruction in; (in = decode_instruction(words)).op != SpvOpFunctionEnd; words = in.end) {
        if (in.op == SpvOpLabel) {
            label = t->ids[in.id].label = NEW_ARRAY(t->compilation, struct label, 1);
            *label = (struct label){.body = in.end, .id = in.id};
            first = first ? first : label;
        } else if (label && (in.op == SpvOpSelectionMerge || in.op == SpvOpLoopMerge)) {
            label->merge = words;
        } else if (label && in.op != SpvOpLine && in.op != SpvOpNoLine && in.op != SpvOpExtInst) {
            label->terminator = words;
        }
    }
    return first;
}

struct function *function_structure(struct translator *t, uint32_t id)
{
    if (t->ids[id].function)
        return t->ids[id].function;
    struct function *function = t->ids[id].function = NEW_ARRAY(t->compilation, struct function, 1);
    struct label *first = find_labels(t, id);
    if (!first)
        FAIL(t, "function %u has no body", id);

    struct pointer_list stack = {0}, finished = {0};
    pointer_list_add(t->compilation, &stack, begin_visit(t, first));
    while (stack.count) {
        struct visit *visit = stack.items[stack.count - 1];
        struct label *next = visit->next < visit->successors.count ? visit->successors.items[visit->next++] : NULL;
        if (!next) {
            pointer_list_add(t->compilation, &finished, visit->label);
            stack.count--;
        } else if (!next->is_visited) {
            pointer_list_add(t->compilation, &stack, begin_visit(t, next));
        }
    }
    while (finished.count)
        pointer_list_add(t->compilation, &function->labels, finished.items[--finished.count]);
    return function;
}
