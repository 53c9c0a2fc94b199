#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "shader/codegen/emitter.h"

#define MAX_ELEMENTS (4 * MAX_LANES)

LLVMTypeRef scalar_type(const struct emitter *e, enum ir_type type)
{
    return type == IR_F16   ? LLVMHalfTypeInContext(e->context)
           : type == IR_F32 ? LLVMFloatTypeInContext(e->context)
           : type == IR_F64 ? LLVMDoubleTypeInContext(e->context)
                            : LLVMIntTypeInContext(e->context, ir_bits(type));
}

LLVMTypeRef vector_type(const struct emitter *e, enum ir_type type)
{
    return LLVMVectorType(scalar_type(e, type), e->lanes);
}

LLVMTypeRef value_type(const struct emitter *e, const struct ir_value *value)
{
    return ir_is_varying(value) ? vector_type(e, value->type) : scalar_type(e, value->type);
}

LLVMValueRef constant_ramp(LLVMTypeRef element, uint32_t count, int64_t first, int64_t step)
{
    LLVMValueRef elements[MAX_ELEMENTS];
    for (uint32_t i = 0; i < count; i++)
        elements[i] = LLVMConstInt(element, (uint64_t)first + i * (uint64_t)step, false);
    return LLVMConstVector(elements, count);
}

LLVMValueRef constant_like(LLVMTypeRef type, uint64_t bits)
{
    return LLVMGetTypeKind(type) == LLVMVectorTypeKind
               ? constant_ramp(LLVMGetElementType(type), LLVMGetVectorSize(type), (int64_t)bits, 0)
               : LLVMConstInt(type, bits, false);
}

LLVMValueRef constant_i32(const struct emitter *e, uint64_t bits)
{
    return LLVMConstInt(scalar_type(e, IR_I32), bits, false);
}

LLVMValueRef shuffle(struct emitter *e, LLVMValueRef a, LLVMValueRef b, const uint32_t *indices, uint32_t count)
{
    LLVMValueRef elements[MAX_ELEMENTS];
    for (uint32_t i = 0; i < count; i++)
        elements[i] = constant_i32(e, indices[i]);
    return LLVMBuildShuffleVector(e->builder, a, b ? b : LLVMGetPoison(LLVMTypeOf(a)), LLVMConstVector(elements, count),
                                  "");
}

LLVMValueRef splat(struct emitter *e, LLVMValueRef scalar, uint32_t count)
{
    static const uint32_t zeroes[MAX_ELEMENTS];
    LLVMValueRef empty = LLVMGetPoison(LLVMVectorType(LLVMTypeOf(scalar), count));
    return shuffle(e, LLVMBuildInsertElement(e->builder, empty, scalar, constant_i32(e, 0), ""), NULL, zeroes, count);
}

LLVMValueRef stack_slot(struct emitter *e, LLVMTypeRef type)
{
    return LLVMBuildAlloca(e->entry_builder, type, "");
}

LLVMValueRef at_offset(struct emitter *e, LLVMValueRef pointer, LLVMValueRef offset_B)
{
    return LLVMBuildGEP2(e->builder, scalar_type(e, IR_I8), pointer, &offset_B, 1, "");
}

LLVMValueRef pointer_in_environment(struct emitter *e, size_t offset_B)
{
    return LLVMBuildLoad2(e->builder, e->pointer_type, at_offset(e, e->environment, constant_i32(e, offset_B)), "");
}

LLVMBasicBlockRef new_block(struct emitter *e)
{
    return LLVMAppendBasicBlockInContext(e->context, e->function, "");
}

LLVMValueRef intrinsic(struct emitter *e, const char *name, LLVMTypeRef *types, uint32_t type_count, LLVMValueRef *args,
                       uint32_t arg_count)
{
    LLVMValueRef function =
        LLVMGetIntrinsicDeclaration(e->module, LLVMLookupIntrinsicID(name, strlen(name)), types, type_count);
    return LLVMBuildCall2(e->builder, LLVMGlobalGetValueType(function), function, args, arg_count, "");
}

static void copy_function_attributes(LLVMValueRef to, LLVMValueRef from)
{
    LLVMAttributeRef attributes[16];
    unsigned count = LLVMGetAttributeCountAtIndex(from, LLVMAttributeFunctionIndex);
    assert(count <= ARRAY_LEN(attributes));
    LLVMGetAttributesAtIndex(from, LLVMAttributeFunctionIndex, attributes);
    for (unsigned i = 0; i < count; i++)
        LLVMAddAttributeAtIndex(to, LLVMAttributeFunctionIndex, attributes[i]);
}

LLVMValueRef shared_intrinsic(struct emitter *e, const char *name, LLVMTypeRef *types, uint32_t type_count,
                              LLVMValueRef *args, uint32_t arg_count)
{
    LLVMValueRef inner =
        LLVMGetIntrinsicDeclaration(e->module, LLVMLookupIntrinsicID(name, strlen(name)), types, type_count);
    LLVMTypeRef type = LLVMGlobalGetValueType(inner);
    char own_name[128];
    size_t length;
    snprintf(own_name, sizeof(own_name), "shared.%s", LLVMGetValueName2(inner, &length));

    LLVMValueRef function = LLVMGetNamedFunction(e->module, own_name);
    if (!function) {
        function = LLVMAddFunction(e->module, own_name, type);
        LLVMSetLinkage(function, LLVMInternalLinkage);
        copy_function_attributes(function, e->function);
        LLVMValueRef *passed = NEW_ARRAY(e->shader->compilation, LLVMValueRef, arg_count);
        for (uint32_t i = 0; i < arg_count; i++)
            passed[i] = LLVMTypeOf(args[i]) == scalar_type(e, IR_I32) ? args[i] : LLVMGetParam(function, i);
        LLVMBuilderRef builder = LLVMCreateBuilderInContext(e->context);
        LLVMPositionBuilderAtEnd(builder, LLVMAppendBasicBlockInContext(e->context, function, ""));
        LLVMValueRef result = LLVMBuildCall2(builder, type, inner, passed, arg_count, "");
        LLVMBuildRet(builder, LLVMGetTypeKind(LLVMGetReturnType(type)) == LLVMVoidTypeKind ? NULL : result);
        LLVMDisposeBuilder(builder);
    }
    return LLVMBuildCall2(e->builder, type, function, args, arg_count, "");
}

LLVMValueRef simple_intrinsic(struct emitter *e, const char *name, LLVMValueRef *args, uint32_t arg_count)
{
    return intrinsic(e, name, (LLVMTypeRef[]){LLVMTypeOf(args[0])}, 1, args, arg_count);
}

LLVMValueRef get(struct emitter *e, const struct ir_value *value)
{
    switch (value->op) {
    case IR_CONSTANT:
        return LLVMConstBitCast(
            LLVMConstInt(LLVMIntTypeInContext(e->context, ir_bits(value->type)), value->bits, false),
            scalar_type(e, value->type));
    case IR_ENVIRONMENT:
    case IR_SHARED:
        return LLVMBuildPtrToInt(e->builder, value->op == IR_SHARED ? e->scratch : e->environment,
                                 scalar_type(e, IR_I64), "");
    case IR_GROUP_ID:
        return e->group_id[value->bits];
    case IR_SUBGROUP_ID:
        return e->subgroup_id;
    case IR_LANE:
        return constant_i32(e, 0);
    default:
        return value->slot && value->block != e->block
                   ? LLVMBuildLoad2(e->builder, value_type(e, value), value->slot, "")
                   : value->code;
    }
}

LLVMValueRef get_vector(struct emitter *e, const struct ir_value *value)
{
    if (ir_is_varying(value))
        return get(e, value);
    LLVMValueRef first = splat(e, get(e, value), e->lanes);
    return ir_is_uniform(value)
               ? first
               : LLVMBuildAdd(e->builder, first,
                              constant_ramp(scalar_type(e, value->type), e->lanes, 0, value->shape.stride), "");
}

LLVMValueRef where_active(struct emitter *e, LLVMValueRef condition)
{
    return LLVMBuildAnd(e->builder, e->active, LLVMBuildFreeze(e->builder, condition, ""), "");
}

LLVMValueRef mask_bits(struct emitter *e, LLVMValueRef mask)
{
    LLVMValueRef bits = LLVMBuildBitCast(e->builder, mask, LLVMIntTypeInContext(e->context, e->lanes), "");
    return LLVMBuildZExt(e->builder, bits, scalar_type(e, IR_I32), "");
}

LLVMValueRef mask_of_bits(struct emitter *e, LLVMValueRef bits)
{
    if (e->lanes == MAX_LANES)
        return LLVMBuildBitCast(e->builder,
                                LLVMBuildTrunc(e->builder, bits, LLVMIntTypeInContext(e->context, e->lanes), ""),
                                e->mask_type, "");
    /* Without mask registers, LLVM would build that cast lane by lane. */
    LLVMTypeRef type = vector_type(e, IR_I32);
    LLVMValueRef lane_bits =
        LLVMBuildShl(e->builder, constant_like(type, 1), constant_ramp(scalar_type(e, IR_I32), e->lanes, 0, 1), "");
    return emit_binary(e, IR_EQ, emit_binary(e, IR_AND, splat(e, bits, e->lanes), lane_bits), lane_bits);
}
