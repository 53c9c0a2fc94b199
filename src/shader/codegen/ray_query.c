/* Calls of the ray unit. Where a private variable has a vector for each scalar, a query has a whole one for each lane.
 */
#include "accel/ray_query.h"
#include "shader/codegen/emitter.h"

#define FIELD(name) at_offset(e, e->ray_request, constant_i32(e, offsetof(struct ray_request, name)))

/* An index past the end is clamped. */
static LLVMValueRef lane_queries(struct emitter *e, const struct ir_value *call)
{
    const uint32_t query_B = sizeof(struct ray_query);
    LLVMValueRef at = get_vector(e, call->args[ARG_OFFSET]);
    LLVMTypeRef type = LLVMTypeOf(at);
    at = emit_binary(e, IR_UMIN, at, constant_like(type, call->variable->size_B - query_B));
    at = emit_binary(e, IR_MUL, at, constant_like(type, e->lanes));
    at = emit_binary(e, IR_ADD, at, constant_ramp(scalar_type(e, IR_I32), e->lanes, 0, query_B));
    return at_offset(e, call->variable->address, at);
}

static void pass(struct emitter *e, LLVMValueRef value, LLVMValueRef field)
{
    LLVMSetAlignment(LLVMBuildStore(e->builder, value, field), sizeof(uint32_t));
}

LLVMValueRef emit_ray_query(struct emitter *e, const struct ir_value *call)
{
    if (!e->ray_request) {
        e->ray_request = stack_slot(e, LLVMArrayType2(scalar_type(e, IR_I8), sizeof(struct ray_request)));
        LLVMSetAlignment(e->ray_request, alignof(struct ray_request));
    }
    for (uint32_t row = 0; row < RAY_ROW_COUNT; row++)
        if (call->args[ARG_VALUES + row])
            pass(e, get_vector(e, call->args[ARG_VALUES + row]), FIELD(rows[row]));
    if (call->args[ARG_BASE])
        pass(e, get_vector(e, call->args[ARG_BASE]), FIELD(structures));
    if (call->bits & RAY_MAY_BE_STORED)
        pass(e, pointer_in_environment(e, offsetof(struct shader_environment, device)), FIELD(device));
    pass(e, lane_queries(e, call), FIELD(queries));
    pass(e, mask_bits(e, e->active), FIELD(active_lanes));
    bool is_watched = e->shader->compilation->source->is_watched;
    pass(e,
         is_watched ? pointer_in_environment(e, offsetof(struct shader_environment, watch))
                    : LLVMConstNull(e->pointer_type),
         FIELD(watch));

    LLVMTypeRef types[] = {e->pointer_type, scalar_type(e, IR_I32)};
    LLVMBuildCall2(e->builder, LLVMFunctionType(LLVMVoidTypeInContext(e->context), types, ARRAY_LEN(types), false),
                   pointer_in_environment(e, offsetof(struct shader_environment, ray_query)),
                   (LLVMValueRef[]){e->ray_request, constant_i32(e, call->bits)}, ARRAY_LEN(types), "");

    LLVMValueRef results = LLVMGetPoison(LLVMArrayType2(value_type(e, call), call->count));
    for (uint32_t i = 0; i < call->count; i++)
        results = LLVMBuildInsertValue(e->builder, results,
                                       LLVMBuildLoad2(e->builder, value_type(e, call), FIELD(rows[i]), ""), i, "");
    return results;
}
