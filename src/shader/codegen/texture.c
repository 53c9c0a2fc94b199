/* Calls of the texture unit. */
#include "shader/codegen/emitter.h"

#define FIELD(name) at_offset(e, e->texture_request, constant_i32(e, offsetof(struct nonuniform_request, name)))

static void call_unit(struct emitter *e, const struct ir_value *call)
{
    const struct ir_value *view = call->args[ARG_VIEW], *sampler = call->args[ARG_SAMPLER];
    bool is_uniform = ir_is_uniform(view) && (!sampler || ir_is_uniform(sampler));
    LLVMValueRef (*fetch)(struct emitter *, const struct ir_value *) = is_uniform ? get : get_vector;
    LLVMValueRef views = fetch(e, view);
    LLVMSetAlignment(LLVMBuildStore(e->builder, views, is_uniform ? FIELD(request.view) : FIELD(views)),
                     sizeof(void *));
    LLVMValueRef samplers = sampler ? fetch(e, sampler) : LLVMConstNull(LLVMTypeOf(views));
    LLVMSetAlignment(LLVMBuildStore(e->builder, samplers, is_uniform ? FIELD(request.sampler) : FIELD(samplers)),
                     sizeof(void *));

    bool has_stored_sets = e->shader->compilation->source->layout->stored_sets;
    bool needs_front = has_stored_sets || !is_uniform;
    size_t function_B = needs_front ? offsetof(struct shader_environment, fronts[has_stored_sets][!is_uniform])
                                    : offsetof(struct shader_environment, texture);
    LLVMValueRef args[] = {e->texture_request, constant_i32(e, call->bits | call->used_results << TEXTURE_USED_SHIFT),
                           e->environment};
    LLVMTypeRef types[] = {e->pointer_type, scalar_type(e, IR_I32), e->pointer_type};
    uint32_t count = needs_front ? 3 : 2;
    LLVMBuildCall2(e->builder, LLVMFunctionType(LLVMVoidTypeInContext(e->context), types, count, false),
                   pointer_in_environment(e, function_B), args, count, "");
}

/* Where all lanes ask the same, lane 0 asks for them. It may be a helper, so the checks must see the others too. */
static LLVMValueRef asking_lanes(struct emitter *e, const struct ir_value *call)
{
    const struct shader_source *source = e->shader->compilation->source;
    if (ir_is_varying(call))
        return mask_bits(e, e->active);
    bool needs_all = source->is_watched && source->stage == VK_SHADER_STAGE_FRAGMENT_BIT;
    return needs_all ? emit_binary(e, IR_OR, mask_bits(e, e->active), constant_i32(e, 1)) : constant_i32(e, 1);
}

LLVMValueRef emit_texture(struct emitter *e, const struct ir_value *call)
{
    if (!e->texture_request) {
        e->texture_request = stack_slot(e, LLVMArrayType2(scalar_type(e, IR_I8), sizeof(struct nonuniform_request)));
        LLVMSetAlignment(e->texture_request, alignof(struct nonuniform_request));
    }
    for (uint32_t row = 0; row < TEXTURE_ROW_COUNT; row++)
        if (call->args[ARG_ROWS + row])
            LLVMBuildStore(e->builder, get_vector(e, call->args[ARG_ROWS + row]), FIELD(request.rows[row]));
    LLVMBuildStore(e->builder, asking_lanes(e, call), FIELD(request.active_lanes));
    if (e->shader->compilation->source->is_watched)
        LLVMBuildStore(e->builder, pointer_in_environment(e, offsetof(struct shader_environment, watch)),
                       FIELD(request.watch));
    call_unit(e, call);

    LLVMValueRef results = LLVMGetPoison(LLVMArrayType2(value_type(e, call), call->count));
    for (uint32_t i = 0; i < call->count; i++)
        results = LLVMBuildInsertValue(
            e->builder, results,
            LLVMBuildLoad2(e->builder, value_type(e, call), FIELD(request.rows[ROW_TEXEL + i]), ""), i, "");
    return results;
}
