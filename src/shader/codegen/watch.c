/* The test of an access against its window, and the call outside that. See shader/watch.h. */
#include "shader/codegen/emitter.h"

#define FIELD(name) at_offset(e, e->watch_request, constant_i32(e, offsetof(struct watch_request, name)))
#define LIKELY_WEIGHT 2000

static LLVMValueRef either_form(struct emitter *e, const struct ir_value *value)
{
    return ir_is_uniform(value) ? get(e, value) : get_vector(e, value);
}

static bool is_vector(LLVMValueRef value)
{
    return LLVMGetTypeKind(LLVMTypeOf(value)) == LLVMVectorTypeKind;
}

static LLVMValueRef widened_like(struct emitter *e, LLVMValueRef value, LLVMValueRef other)
{
    return is_vector(other) && !is_vector(value) ? splat(e, value, e->lanes) : value;
}

/* Whether any lane's value lies outside the first and the count at `range`. */
static LLVMValueRef any_outside(struct emitter *e, LLVMValueRef values, LLVMValueRef range)
{
    LLVMTypeRef type = is_vector(values) ? LLVMGetElementType(LLVMTypeOf(values)) : LLVMTypeOf(values);
    /* The low half of a word comes first. */
    LLVMValueRef first = LLVMBuildLoad2(e->builder, type, range, "");
    LLVMValueRef count = LLVMBuildLoad2(e->builder, type, at_offset(e, range, constant_i32(e, sizeof(uint64_t))), "");
    LLVMValueRef is_outside = emit_binary(e, IR_ULE, widened_like(e, count, values),
                                          emit_binary(e, IR_SUB, values, widened_like(e, first, values)));
    return is_vector(values) ? emit_binary(e, IR_NE, mask_bits(e, where_active(e, is_outside)), constant_i32(e, 0))
                             : LLVMBuildFreeze(e->builder, is_outside, "");
}

static uint32_t key_of(const struct ir_value *access)
{
    /* An exchange whose result is unused is only a store. */
    bool reads =
        access->op == IR_LOAD || (access->op == IR_ATOMIC && (access->bits != IR_STORE || access->used_results));
    uint32_t used = access->op == IR_LOAD ? access->used_results : (1u << access->count) - 1;
    return (reads ? TOUCH_READS : 0) | (access->op == IR_LOAD ? 0 : TOUCH_WRITES) |
           (access->args[ARG_OFFSET]->type == IR_I64 ? WATCH_IS_ADDRESS : 0) |
           (access->space == SPACE_CONSTANT ? WATCH_IS_UNIFORM_BUFFER : 0) |
           ir_bits(access->type) / 8 << WATCH_SIZE_SHIFT | access->count << WATCH_COUNT_SHIFT |
           used << WATCH_USED_SHIFT | (access->bits & WATCH_TENSOR_MASK);
}

/* Returns `varies` where it is a vector. */
static uint32_t pass(struct emitter *e, LLVMValueRef value, LLVMValueRef field, uint32_t varies)
{
    LLVMSetAlignment(LLVMBuildStore(e->builder, value, field), sizeof(uint64_t));
    return is_vector(value) ? varies : 0;
}

static LLVMValueRef call_watcher(struct emitter *e, const struct ir_value *access, LLVMValueRef window,
                                 LLVMValueRef tags, LLVMValueRef places)
{
    if (!e->watch_request) {
        e->watch_request = stack_slot(e, LLVMArrayType2(scalar_type(e, IR_I8), sizeof(struct watch_request)));
        LLVMSetAlignment(e->watch_request, alignof(struct watch_request));
    }
    uint32_t key = key_of(access) | pass(e, tags, FIELD(tags), WATCH_TAGS_VARY) |
                   pass(e, places, FIELD(offsets), WATCH_OFFSETS_VARY);
    if (!(key & WATCH_IS_ADDRESS))
        key |= pass(e, either_form(e, access->args[ARG_BASE]), FIELD(bases), WATCH_BASES_VARY);
    LLVMTypeRef word = scalar_type(e, IR_I32),
                types[] = {e->pointer_type, e->pointer_type, e->pointer_type, word, word};
    LLVMValueRef args[] = {pointer_in_environment(e, offsetof(struct shader_environment, watch)), window,
                           e->watch_request, constant_i32(e, key), mask_bits(e, e->active)};
    return LLVMBuildCall2(e->builder, LLVMFunctionType(word, types, ARRAY_LEN(types), false),
                          pointer_in_environment(e, offsetof(struct shader_environment, watch_access)), args,
                          ARRAY_LEN(args), "");
}

static void branch_rarely(struct emitter *e, LLVMValueRef condition, LLVMBasicBlockRef rare, LLVMBasicBlockRef common)
{
    static const char name[] = "branch_weights", kind[] = "prof";
    LLVMMetadataRef weights[] = {LLVMMDStringInContext2(e->context, name, sizeof(name) - 1),
                                 LLVMValueAsMetadata(constant_i32(e, 1)),
                                 LLVMValueAsMetadata(constant_i32(e, LIKELY_WEIGHT))};
    LLVMSetMetadata(LLVMBuildCondBr(e->builder, condition, rare, common),
                    LLVMGetMDKindIDInContext(e->context, kind, sizeof(kind) - 1),
                    LLVMMetadataAsValue(e->context, LLVMMDNodeInContext2(e->context, weights, ARRAY_LEN(weights))));
}

void emit_watch(struct emitter *e, const struct ir_value *access)
{
    const struct ir_value *tag = access->args[ARG_TAG];
    bool is_address = access->args[ARG_OFFSET]->type == IR_I64;
    if (!tag || (tag->op == IR_CONSTANT && !is_address) ||
        (access->op == IR_LOAD && !e->shader->compilation->source->is_watched))
        return;
    LLVMValueRef tags = either_form(e, tag), places = either_form(e, access->args[ARG_OFFSET]);
    if (is_address)
        places = emit_binary(e, IR_ADD, widened_like(e, tags, places), widened_like(e, places, tags));
    LLVMValueRef window =
        at_offset(e, e->windows, constant_i32(e, e->shader->info->window_count++ * sizeof(struct watch_window)));
    LLVMValueRef misses =
        any_outside(e, places, at_offset(e, window, constant_i32(e, offsetof(struct watch_window, first_place))));
    if (tag->block != e->shader->prologue)
        misses = emit_binary(e, IR_OR, misses, any_outside(e, tags, window));

    LLVMBasicBlockRef from[] = {LLVMGetInsertBlock(e->builder), new_block(e)}, after = new_block(e);
    branch_rarely(e, misses, from[1], after);
    LLVMPositionBuilderAtEnd(e->builder, from[1]);
    LLVMValueRef bits = call_watcher(e, access, window, tags, places), *result = &e->active;
    LLVMValueRef allowed[] = {e->active, NULL};
    if (has_uniform_address(access)) {
        result = &e->is_allowed;
        allowed[0] = constant_like(scalar_type(e, IR_BOOL), 1);
        allowed[1] = emit_binary(e, IR_NE, bits, constant_i32(e, 0));
    } else {
        allowed[1] = mask_of_bits(e, bits);
    }
    LLVMBuildBr(e->builder, after);
    LLVMPositionBuilderAtEnd(e->builder, after);
    *result = LLVMBuildPhi(e->builder, LLVMTypeOf(allowed[0]), "");
    LLVMAddIncoming(*result, allowed, from, 2);
}
