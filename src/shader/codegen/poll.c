/* The look at the watchdog that a loop takes in each turn: a comparison with memory, and a branch that is never taken.
 * Nothing follows the call on the other way, so it costs the loop no register. */
#include "shader/codegen/emitter.h"

static LLVMValueRef read_watchdog(struct emitter *e, size_t offset_B)
{
    LLVMValueRef load =
        LLVMBuildLoad2(e->builder, scalar_type(e, IR_I64), at_offset(e, e->watchdog, constant_i32(e, offset_B)), "");
    LLVMSetVolatile(load, true);
    return load;
}

void prepare_polls(struct emitter *e)
{
    if (!e->shader->info->facts.polls)
        return;
    e->watchdog = pointer_in_environment(e, offsetof(struct shader_environment, watchdog));
    LLVMBasicBlockRef start = LLVMGetInsertBlock(e->builder);
    e->overdue = new_block(e);
    LLVMPositionBuilderAtEnd(e->builder, e->overdue);
    LLVMTypeRef types[] = {e->pointer_type, scalar_type(e, IR_I32)};
    LLVMValueRef call = LLVMBuildCall2(
        e->builder, LLVMFunctionType(LLVMVoidTypeInContext(e->context), types, ARRAY_LEN(types), false),
        pointer_in_environment(e, offsetof(struct shader_environment, give_up)),
        (LLVMValueRef[]){e->environment, constant_i32(e, e->shader->compilation->source->stage)}, ARRAY_LEN(types), "");
    static const char cold[] = "cold";
    LLVMAddCallSiteAttribute(
        call, LLVMAttributeFunctionIndex,
        LLVMCreateEnumAttribute(e->context, LLVMGetEnumAttributeKindForName(cold, sizeof(cold) - 1), 0));
    LLVMBuildRetVoid(e->builder);
    LLVMPositionBuilderAtEnd(e->builder, start);
}

void note_deadline(struct emitter *e)
{
    if (e->watchdog)
        e->deadline = read_watchdog(e, offsetof(struct watchdog, deadline));
}

void emit_poll(struct emitter *e)
{
    LLVMBasicBlockRef in_time = new_block(e);
    LLVMValueRef now = read_watchdog(e, offsetof(struct watchdog, now));
    LLVMBuildCondBr(e->builder, emit_binary(e, IR_ULT, e->deadline, now), e->overdue, in_time);
    LLVMPositionBuilderAtEnd(e->builder, in_time);
}
