/* The module as a whole: its capabilities, entry point, decorations and declarations. */
#include <string.h>

#include "shader/spirv/spirv.h"
#include "shader/spirv/translator.h"

#define HEADER_WORDS 5
#define MAX_INLINED_INSTRUCTIONS (1 << 22)

struct instruction decode_instruction(const uint32_t *words)
{
    struct instruction in = {.op = words[0] & SpvOpCodeMask, .operands = words + 1, .end = words + (words[0] >> 16)};
    bool has_id, has_type;
    SpvHasResultAndType(in.op, &has_id, &has_type);
    in.type_id = has_type ? *in.operands++ : 0;
    in.id = has_id ? *in.operands++ : 0;
    in.operand_count = (uint32_t)(in.end - in.operands);
    return in;
}

#define FOR_EACH_INSTRUCTION(in, source)                                  \
    for (struct instruction in = {.end = (source)->words + HEADER_WORDS}; \
         (in).end < (source)->words + (source)->word_count && ((in) = decode_instruction((in).end), true);)

const struct decoration *find_decoration(const struct translator *t, uint32_t id, uint32_t member, SpvDecoration kind)
{
    const struct decoration *decoration = t->ids[id].decorations;
    while (decoration && (decoration->member != member || decoration->kind != kind))
        decoration = decoration->next;
    return decoration;
}

static void decorate(struct translator *t, uint32_t id, uint32_t member, SpvDecoration kind, uint32_t operand)
{
    struct decoration *decoration = NEW_ARRAY(t->compilation, struct decoration, 1);
    *decoration = (struct decoration){t->ids[id].decorations, member, kind, operand};
    t->ids[id].decorations = decoration;
    /* Where one operation must keep its rounding, all do. */
    if (kind == SpvDecorationNoContraction ||
        (kind == SpvDecorationFPFastMathMode && !(operand & SpvFPFastMathModeAllowContractMask)))
        t->ir->may_contract = false;
    t->ir->orders_zeroes |= kind == SpvDecorationFPFastMathMode && !(operand & SpvFPFastMathModeNSZMask);
    t->has_coherent_memory |= kind == SpvDecorationVolatile || kind == SpvDecorationCoherent;
}

static void decorate_from_group(struct translator *t, const struct instruction *in)
{
    uint32_t step = in->op == SpvOpGroupMemberDecorate ? 2 : 1;
    for (uint32_t i = 1; i + step <= in->operand_count; i += step)
        for (const struct decoration *d = t->ids[in->operands[0]].decorations; d; d = d->next)
            decorate(t, in->operands[i], step == 2 ? in->operands[i + 1] : WHOLE_OBJECT, d->kind, d->operand);
}

static SpvExecutionModel execution_model(VkShaderStageFlagBits stage)
{
    return stage == VK_SHADER_STAGE_VERTEX_BIT     ? SpvExecutionModelVertex
           : stage == VK_SHADER_STAGE_FRAGMENT_BIT ? SpvExecutionModelFragment
                                                   : SpvExecutionModelGLCompute;
}

/* Everything that comes before the types. */
static void read_preamble(struct translator *t, const struct instruction *in)
{
    const struct shader_source *source = t->compilation->source;
    const uint32_t *operands = in->operands;
    switch (in->op) {
    case SpvOpCapability:
        if (!spirv_capability_is_supported(source->description, operands[0]))
            FAIL(t, "the device does not support the SPIR-V capability %s", SpvCapabilityToString(operands[0]));
        t->has_clip_distances |= operands[0] == SpvCapabilityClipDistance;
        t->has_cull_distances |= operands[0] == SpvCapabilityCullDistance;
        break;
    case SpvOpEntryPoint:
        if (operands[0] == execution_model(source->stage) &&
            strcmp((const char *)&operands[2], source->entry_point) == 0)
            t->entry_point = operands[1];
        break;
    case SpvOpDecorate:
        decorate(t, operands[0], WHOLE_OBJECT, operands[1], in->operand_count > 2 ? operands[2] : 0);
        break;
    case SpvOpMemberDecorate:
        decorate(t, operands[0], operands[1], operands[2], in->operand_count > 3 ? operands[3] : 0);
        break;
    case SpvOpGroupDecorate:
    case SpvOpGroupMemberDecorate:
        decorate_from_group(t, in);
        break;
    default:
        break;
    }
}

static void read_declaration(struct translator *t, const struct instruction *in)
{
    if (strncmp(SpvOpToString(in->op), "OpType", strlen("OpType")) == 0)
        declare_type(t, in);
    else if (in->op == SpvOpVariable && in->operands[0] == SpvStorageClassWorkgroup)
        t->has_explicit_shared_layout |= type_of(t, in->type_id)->element->is_block;
    else if (in->type_id && in->op != SpvOpVariable && in->op != SpvOpExtInst &&
             in->op != SpvOpExtInstWithForwardRefsKHR)
        translate_instruction(t, in);
}

static void apply_execution_mode(struct translator *t, const struct instruction *in)
{
    const uint32_t *values = in->operands + 2;
    switch (in->operands[1]) {
    case SpvExecutionModeLocalSize:
    case SpvExecutionModeLocalSizeId:
        for (int i = 0; i < 3; i++)
            t->ir->info->group_size[i] =
                in->op == SpvOpExecutionModeId ? (uint32_t)constant_of(t, values[i]) : values[i];
        break;
    case SpvExecutionModeFPFastMathDefault:
        t->ir->may_contract &= (constant_of(t, values[1]) & SpvFPFastMathModeAllowContractMask) != 0;
        t->ir->orders_zeroes |= !(constant_of(t, values[1]) & SpvFPFastMathModeNSZMask);
        break;
    case SpvExecutionModeSignedZeroInfNanPreserve:
        t->ir->orders_zeroes = true;
        break;
    case SpvExecutionModeEarlyFragmentTests:
        t->ir->info->facts.tests_early = true;
        break;
    /* These only promise what the shader does. */
    case SpvExecutionModeDepthReplacing:
    case SpvExecutionModeDepthGreater:
    case SpvExecutionModeDepthLess:
    case SpvExecutionModeDepthUnchanged:
    /* Tuff always behaves so. */
    case SpvExecutionModeOriginUpperLeft:
    case SpvExecutionModeDenormPreserve:
    case SpvExecutionModeRoundingModeRTE:
    case SpvExecutionModeSubgroupUniformControlFlowKHR:
    case SpvExecutionModeMaximallyReconvergesKHR:
        break;
    default:
        FAIL(t, "the execution mode %s is not supported", SpvExecutionModeToString(in->operands[1]));
    }
}

static void find_group_size(struct translator *t)
{
    const struct shader_source *source = t->compilation->source;
    uint32_t *size = t->ir->info->group_size;
    FOR_EACH_INSTRUCTION (in, source) {
        const struct decoration *builtin = in.id ? find_decoration(t, in.id, WHOLE_OBJECT, SpvDecorationBuiltIn) : NULL;
        if (in.op == SpvOpFunction)
            break;
        if ((in.op == SpvOpExecutionMode || in.op == SpvOpExecutionModeId) && in.operands[0] == t->entry_point)
            apply_execution_mode(t, &in);
        /* This comes later in the module, and overrides the mode. */
        if (builtin && builtin->operand == SpvBuiltInWorkgroupSize && in.op != SpvOpVariable)
            for (uint32_t i = 0; i < MIN(3, value_of(t, in.id)->type->leaf_count); i++)
                size[i] = (uint32_t)value_of(t, in.id)->leaves[i]->bits;
    }

    if (source->stage != VK_SHADER_STAGE_COMPUTE_BIT) {
        memcpy(size, (uint32_t[]){t->compilation->lanes, 1, 1}, sizeof(uint32_t[3]));
        t->ir->shared_B = is_fragment_shader(t) ? sizeof(struct fragment_io) : sizeof(struct vertex_io);
    }
    uint32_t max = source->description->properties.limits.maxComputeWorkGroupInvocations;
    uint64_t total = size_mul((uint64_t)size[0] * size[1], size[2]);
    if (total == 0 || total > max)
        FAIL(t, "the workgroup size is %ux%ux%u, but must come to between 1 and %u invocations", size[0], size[1],
             size[2], max);
}

static void read_module(struct translator *t)
{
    const struct shader_source *source = t->compilation->source;
    const uint32_t *words = source->words + HEADER_WORDS;
    FOR_EACH_INSTRUCTION (in, source) {
        if (in.id)
            t->ids[in.id].words = words;
        read_preamble(t, &in);
        words = in.end;
    }
    if (!t->entry_point)
        FAIL(t, "the module has no %s entry point named '%s'",
             SpvExecutionModelToString(execution_model(source->stage)), source->entry_point);
    FOR_EACH_INSTRUCTION (in, source) {
        if (in.op == SpvOpFunction)
            break;
        read_declaration(t, &in);
    }
    find_group_size(t);
}

static bool counts_without_access(const struct translator *t, const struct instruction *variable)
{
    if (variable->operands[0] == SpvStorageClassOutput)
        return variable->operand_count > 1;
    const struct decoration *builtin = find_decoration(t, variable->id, WHOLE_OBJECT, SpvDecorationBuiltIn);
    return builtin ? builtin->operand == SpvBuiltInSampleId || builtin->operand == SpvBuiltInSamplePosition
                   : find_decoration(t, variable->id, WHOLE_OBJECT, SpvDecorationSample) != NULL;
}

/* Variables come into being at their first access. But an output may have only its initialiser, and some inputs ask
 * for sample shading by being there. */
static void use_unaccessed_interface(struct translator *t)
{
    FOR_EACH_INSTRUCTION (in, t->compilation->source) {
        if (in.op != SpvOpEntryPoint || in.operands[1] != t->entry_point)
            continue;
        for (const uint32_t *id = in.operands + 3 + strlen((const char *)&in.operands[2]) / 4; id < in.end; id++) {
            struct instruction variable = decode_instruction(t->ids[*id].words);
            if (counts_without_access(t, &variable))
                value_of(t, *id);
        }
    }
}

struct ir_shader *spirv_translate(struct compilation *compilation)
{
    /* The header's bound on ids may be far above the largest. */
    uint32_t largest_id = 0;
    FOR_EACH_INSTRUCTION (in, compilation->source)
        largest_id = MAX(largest_id, in.id);
    struct translator t = {
        .compilation = compilation,
        .ir = ir_shader_create(compilation),
        .ids = NEW_ARRAY(compilation, struct definition, largest_id + 1),
        .instructions_left = MAX_INLINED_INSTRUCTIONS,
    };
    t.ir->may_contract = true;
    read_module(&t);

    struct ir_block *body = ir_block_create(t.ir);
    t.setup = ir_block_create(t.ir);
    ir_begin_block(t.ir, t.setup);
    ir_jump(t.ir, body);
    ir_begin_block(t.ir, body);
    t.exit = ir_block_create(t.ir);
    inline_function(&t, t.entry_point, NULL);
    use_unaccessed_interface(&t);
    write_outputs(&t);
    ir_jump(t.ir, t.exit);
    ir_begin_block(t.ir, t.exit);
    return t.ir;
}
