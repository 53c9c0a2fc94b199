/* Control flow. Calls are inlined. Phis and results pass through variables, which a later pass turns into SSA. */
#include <string.h>

#include "shader/spirv/translator.h"

#define MAX_CALL_DEPTH 256

/* One inlining of a function. */
struct frame {
    struct ir_block *exit;
    struct value *result; /* a pointer, or NULL */
};

static void translate_extended(struct translator *t, const struct instruction *in)
{
    const char *set = (const char *)decode_instruction(t->ids[in->operands[0]].words).operands;
    if (strcmp(set, "GLSL.std.450") == 0)
        translate_glsl(t, in);
    else if (strncmp(set, "NonSemantic.", strlen("NonSemantic.")) != 0)
        FAIL(t, "the extended instruction set %s is not supported", set);
}

void translate_instruction(struct translator *t, const struct instruction *in)
{
    static bool (*const families[])(struct translator *, const struct instruction *) = {
        translate_memory,          translate_arithmetic,     translate_composite, translate_constant,
        translate_conversion,      translate_linear_algebra, translate_image,     translate_subgroup,
        translate_synchronization, translate_fragment,       translate_tensor,    translate_ray_query,
    };
    if (t->instructions_left-- == 0)
        FAIL(t, "the shader is too large: it has millions of instructions once its calls are inlined");
    switch (in->op) {
    case SpvOpNop:
    case SpvOpLine:
    case SpvOpNoLine:
    case SpvOpSelectionMerge:
    case SpvOpLoopMerge:
    case SpvOpAssumeTrueKHR:
        return;
    case SpvOpExtInst:
    case SpvOpExtInstWithForwardRefsKHR:
        translate_extended(t, in);
        return;
    case SpvOpFunctionCall:
        t->ids[in->id].value = inline_function(t, in->operands[0], in->operands + 1);
        return;
    case SpvOpPhi:
        t->ids[in->id].value = load_value(t, t->ids[in->id].phi_variable);
        return;
    default:
        for (size_t i = 0; i < ARRAY_LEN(families); i++)
            if (families[i](t, in))
                return;
        FAIL(t, "%s is not supported in this stage", SpvOpToString(in->op));
    }
}

/* Gives the target's phis their values for this edge. That does no harm where another edge is taken. */
static struct ir_block *prepare_edge(struct translator *t, const struct label *from, uint32_t target_id)
{
    const struct label *target = t->ids[target_id].label;
    for (struct instruction in = {.end = target->body}; in.end < target->terminator;) {
        in = decode_instruction(in.end);
        if (in.op != SpvOpPhi && in.op != SpvOpLine && in.op != SpvOpNoLine && in.op != SpvOpExtInst)
            break;
        for (uint32_t i = 0; in.op == SpvOpPhi && i < in.operand_count; i += 2) {
            struct value **variable = &t->ids[in.id].phi_variable;
            *variable = *variable ? *variable : new_private(t, type_of(t, in.type_id));
            if (in.operands[i + 1] == from->id)
                store_value(t, *variable, operand(t, &in, i));
        }
    }
    return target->block;
}

static void translate_switch(struct translator *t, const struct label *from, const struct instruction *in)
{
    struct ir_value *selector = operand(t, in, 0)->leaves[0];
    uint32_t words = switch_literal_words(t, in);
    for (const uint32_t *literal = in->operands + 2; literal < in->end; literal += words + 1) {
        uint64_t bits = literal[0] | (words > 1 ? (uint64_t)literal[1] << 32 : 0);
        struct ir_block *target = prepare_edge(t, from, literal[words]), *otherwise = ir_block_create(t->ir);
        ir_branch(t->ir, ir_with_int(t->ir, IR_EQ, selector, (int64_t)bits), target, otherwise);
        if (!otherwise->predecessors.count)
            return;
        ir_begin_block(t->ir, otherwise);
    }
    ir_jump(t->ir, prepare_edge(t, from, in->operands[1]));
}

static void translate_terminator(struct translator *t, const struct frame *frame, const struct label *label)
{
    struct instruction in = decode_instruction(label->terminator);
    switch (in.op) {
    case SpvOpBranch:
        ir_jump(t->ir, prepare_edge(t, label, in.operands[0]));
        break;
    case SpvOpBranchConditional: {
        struct ir_block *if_true = prepare_edge(t, label, in.operands[1]);
        struct ir_block *if_false = prepare_edge(t, label, in.operands[2]);
        ir_branch(t->ir, operand(t, &in, 0)->leaves[0], if_true, if_false);
        break;
    }
    case SpvOpSwitch:
        translate_switch(t, label, &in);
        break;
    case SpvOpReturnValue:
    case SpvOpReturn:
    case SpvOpUnreachable:
        if (in.op == SpvOpReturnValue && frame->result)
            store_value(t, frame->result, operand(t, &in, 0));
        ir_jump(t->ir, frame->exit);
        break;
    case SpvOpKill:
    case SpvOpTerminateInvocation:
        demote(t);
        ir_jump(t->ir, t->exit);
        break;
    default:
        FAIL(t, "%s is not supported in this stage", SpvOpToString(in.op));
    }
}

static void pass_arguments(struct translator *t, const struct instruction *function, const uint32_t *argument_ids)
{
    for (struct instruction in = decode_instruction(function->end); in.op != SpvOpLabel;
         in = decode_instruction(in.end)) {
        if (in.op != SpvOpFunctionParameter)
            continue;
        if (!argument_ids)
            FAIL(t, "the entry point has parameters");
        t->ids[in.id].value = value_of(t, *argument_ids++);
    }
}

struct value *inline_function(struct translator *t, uint32_t id, const uint32_t *argument_ids)
{
    struct function *function = function_structure(t, id);
    if (function->is_being_inlined)
        FAIL(t, "function %u calls itself", id);
    if (++t->call_depth > MAX_CALL_DEPTH)
        FAIL(t, "calls are nested more than %d deep", MAX_CALL_DEPTH);
    function->is_being_inlined = true;

    struct instruction header = decode_instruction(t->ids[id].words);
    const struct type *type = type_of(t, header.type_id);
    struct frame frame = {ir_block_create(t->ir), type->kind == TYPE_OTHER ? NULL : new_private(t, type)};
    struct label **labels = (struct label **)function->labels.items;
    pass_arguments(t, &header, argument_ids);
    for (uint32_t i = 1; i < function->labels.count; i++)
        labels[i]->block = ir_block_create(t->ir);

    /* Nothing branches to the first block, so it goes on with the caller's. */
    for (uint32_t i = 0; i < function->labels.count; i++) {
        if (i && !labels[i]->block->predecessors.count)
            continue;
        if (i)
            ir_begin_block(t->ir, labels[i]->block);
        for (struct instruction in = {.end = labels[i]->body}; in.end < labels[i]->terminator;) {
            in = decode_instruction(in.end);
            translate_instruction(t, &in);
        }
        translate_terminator(t, &frame, labels[i]);
    }
    ir_begin_block(t->ir, frame.exit);
    function->is_being_inlined = false;
    t->call_depth--;
    return frame.result ? load_value(t, frame.result) : NULL;
}
