/* Constants, and the instructions that only arrange leaves. */
#include <string.h>

#include "shader/spirv/translator.h"

#define MAX_LEAVES 65536

struct value *value_of(struct translator *t, uint32_t id)
{
    struct definition *definition = &t->ids[id];
    if (!definition->value && definition->words && t->setup) {
        /* A variable comes to be at its first use, so that those of other entry points need no descriptors. */
        struct instruction in = decode_instruction(definition->words);
        if (in.op == SpvOpVariable && in.operands[0] != SpvStorageClassFunction)
            definition->value = global_variable(t, &in);
    }
    if (!definition->value)
        FAIL(t, "id %u is used where it has no value", id);
    return definition->value;
}

struct value *new_value(struct translator *t, const struct type *type)
{
    if (type->leaf_count > MAX_LEAVES)
        FAIL(t, "a value has more than %d scalars; such an array can be used only an element at a time", MAX_LEAVES);
    struct value *value = NEW_ARRAY(t->compilation, struct value, 1);
    value->type = type;
    value->leaves = NEW_ARRAY(t->compilation, struct ir_value *, type->leaf_count);
    return value;
}

struct value *new_result(struct translator *t, const struct instruction *in)
{
    return t->ids[in->id].value = new_value(t, type_of(t, in->type_id));
}

static void set_null(struct ir_shader *ir, const struct type *type, struct ir_value **leaves)
{
    if (type->kind >= TYPE_VECTOR && type->kind <= TYPE_STRUCT) {
        for (uint32_t i = 0, first; i < type->length && type->leaf_count; i++) {
            const struct type *part = type_part(type, i, &first);
            set_null(ir, part, leaves + first);
        }
        return;
    }
    bool has_narrow_offset = type->kind == TYPE_POINTER && !type_is_physical_pointer(type);
    for (uint32_t i = 0; i < type->leaf_count; i++)
        leaves[i] = ir_constant(ir,
                                type->scalar                                                 ? type->scalar
                                : has_narrow_offset && (i == LEAF_OFFSET || i == LEAF_BOUND) ? IR_I32
                                                                                             : IR_I64,
                                0);
}

struct value *null_value(struct translator *t, const struct type *type)
{
    struct value *value = new_value(t, type);
    set_null(t->ir, type, value->leaves);
    return value;
}

uint64_t constant_of(struct translator *t, uint32_t id)
{
    const struct value *value = value_of(t, id);
    if (value->type->kind != TYPE_SCALAR || value->leaves[0]->op != IR_CONSTANT)
        FAIL(t, "id %u must be a constant scalar", id);
    return value->leaves[0]->bits;
}

static uint64_t specialized(struct translator *t, uint32_t id, uint64_t bits)
{
    const VkSpecializationInfo *info = t->compilation->source->specialization;
    const struct decoration *number = find_decoration(t, id, WHOLE_OBJECT, SpvDecorationSpecId);
    for (uint32_t i = 0; number && info && i < info->mapEntryCount; i++) {
        const VkSpecializationMapEntry *entry = &info->pMapEntries[i];
        if (entry->constantID != number->operand)
            continue;
        if (entry->size > sizeof(bits) || size_add(entry->offset, entry->size) > info->dataSize)
            FAIL(t, "specialization constant %u does not lie within its data", entry->constantID);
        bits = 0;
        memcpy(&bits, (const uint8_t *)info->pData + entry->offset, entry->size);
    }
    return bits;
}

static void define_scalar(struct translator *t, const struct instruction *in, uint64_t bits)
{
    struct value *result = new_result(t, in);
    bits = specialized(t, in->id, bits);
    result->leaves[0] = ir_constant(t->ir, result->type->scalar, result->type->scalar == IR_BOOL ? bits != 0 : bits);
}

/* The validator does not look into an OpSpecConstantOp, so its operands are checked here. */
static void translate_specialized_operation(struct translator *t, const struct instruction *in)
{
    struct instruction inner = *in;
    inner.op = *inner.operands++;
    inner.operand_count--;
    const struct type *type = type_of(t, in->type_id);
    bool is_componentwise =
        inner.op != SpvOpVectorShuffle && inner.op != SpvOpCompositeExtract && inner.op != SpvOpCompositeInsert;
    for (uint32_t i = 0; is_componentwise && i < inner.operand_count; i++) {
        const struct type *given = operand(t, &inner, i)->type;
        bool is_number = type->kind <= TYPE_VECTOR && type->scalar && given->kind <= TYPE_VECTOR && given->scalar;
        if ((given->leaf_count != type->leaf_count && given->leaf_count != 1) ||
            (!is_number && inner.op != SpvOpSelect))
            FAIL(t, "the operands of a specialised %s do not suit its type", SpvOpToString(inner.op));
    }
    translate_instruction(t, &inner);
}

bool translate_constant(struct translator *t, const struct instruction *in)
{
    switch (in->op) {
    case SpvOpConstantTrue:
    case SpvOpSpecConstantTrue:
    case SpvOpConstantFalse:
    case SpvOpSpecConstantFalse:
        define_scalar(t, in, in->op == SpvOpConstantTrue || in->op == SpvOpSpecConstantTrue);
        return true;
    case SpvOpConstant:
    case SpvOpSpecConstant:
        define_scalar(t, in, in->operands[0] | (in->operand_count > 1 ? (uint64_t)in->operands[1] << 32 : 0));
        return true;
    case SpvOpConstantNull:
    case SpvOpUndef:
        t->ids[in->id].value = null_value(t, type_of(t, in->type_id));
        return true;
    case SpvOpSpecConstantOp:
        translate_specialized_operation(t, in);
        return true;
    default:
        return false;
    }
}

/* An array whose length is specialised may not match its parts. */
static void copy_leaves(struct translator *t, struct value *to, uint32_t first, const struct value *from,
                        uint32_t from_first, uint32_t count)
{
    if (first + count > to->type->leaf_count || from_first + count > from->type->leaf_count)
        FAIL(t, "a composite does not match the length of its type");
    memcpy(to->leaves + first, from->leaves + from_first, count * sizeof(*to->leaves));
}

static void construct(struct translator *t, const struct instruction *in)
{
    struct value *result = null_value(t, type_of(t, in->type_id));
    for (uint32_t i = 0, first = 0; i < in->operand_count; i++) {
        const struct value *part = operand(t, in, i);
        copy_leaves(t, result, first, part, 0, part->type->leaf_count);
        first += part->type->leaf_count;
    }
    t->ids[in->id].value = result;
}

/* The first leaf of the part that the operands from `first_index` on select. */
static uint32_t find_part(struct translator *t, const struct instruction *in, const struct type *type,
                          uint32_t first_index)
{
    uint32_t total = 0;
    for (uint32_t i = first_index, first; i < in->operand_count; i++, total += first) {
        if (in->operands[i] >= type->length)
            FAIL(t, "%s selects part %u of %u", SpvOpToString(in->op), in->operands[i], type->length);
        type = type_part(type, in->operands[i], &first);
    }
    return total;
}

static struct value *copy_of(struct translator *t, const struct instruction *in, const struct value *original)
{
    struct value *result = new_result(t, in), own = *result;
    *result = *original;
    result->type = own.type;
    result->leaves = own.leaves;
    copy_leaves(t, result, 0, original, 0, own.type->leaf_count);
    return result;
}

static void shuffle(struct translator *t, const struct instruction *in)
{
    struct value *result = null_value(t, type_of(t, in->type_id));
    uint32_t split = operand(t, in, 0)->type->leaf_count;
    for (uint32_t i = 2; i < in->operand_count; i++)
        if (in->operands[i] != UINT32_MAX)
            copy_leaves(t, result, i - 2, operand(t, in, in->operands[i] >= split),
                        in->operands[i] - (in->operands[i] >= split ? split : 0), 1);
    t->ids[in->id].value = result;
}

static void index_dynamically(struct translator *t, const struct instruction *in)
{
    const struct value *vector = operand(t, in, 0);
    struct ir_value *index = operand(t, in, in->operand_count - 1)->leaves[0];
    struct value *result = new_result(t, in);
    result->leaves[0] = vector->leaves[0];
    for (uint32_t i = 0; i < vector->type->leaf_count; i++) {
        struct ir_value *is_chosen = ir_with_int(t->ir, IR_EQ, index, i);
        if (in->op == SpvOpVectorInsertDynamic)
            result->leaves[i] = ir_select(t->ir, is_chosen, operand(t, in, 1)->leaves[0], vector->leaves[i]);
        else
            result->leaves[0] = ir_select(t->ir, is_chosen, vector->leaves[i], result->leaves[0]);
    }
}

static void select_leaves(struct translator *t, const struct instruction *in)
{
    const struct value *condition = operand(t, in, 0), *a = operand(t, in, 1), *b = operand(t, in, 2);
    struct value *result = new_result(t, in);
    if (condition->type->scalar != IR_BOOL)
        FAIL(t, "the condition of an OpSelect is not Boolean");
    for (uint32_t i = 0; i < result->type->leaf_count; i++)
        result->leaves[i] = ir_select(t->ir, leaf(condition, i), leaf(a, i), leaf(b, i));
}

bool translate_composite(struct translator *t, const struct instruction *in)
{
    switch (in->op) {
    case SpvOpConstantComposite:
    case SpvOpSpecConstantComposite:
    case SpvOpCompositeConstruct:
    case SpvOpSampledImage:
        construct(t, in);
        return true;
    case SpvOpCompositeExtract: {
        const struct value *whole = operand(t, in, 0);
        struct value *result = new_result(t, in);
        copy_leaves(t, result, 0, whole, find_part(t, in, whole->type, 1), result->type->leaf_count);
        return true;
    }
    case SpvOpCompositeInsert: {
        const struct value *part = operand(t, in, 0), *whole = operand(t, in, 1);
        copy_leaves(t, copy_of(t, in, whole), find_part(t, in, whole->type, 2), part, 0, part->type->leaf_count);
        return true;
    }
    case SpvOpCopyObject:
    case SpvOpCopyLogical:
    case SpvOpImage:
    case SpvOpExpectKHR:
        copy_of(t, in, operand(t, in, 0));
        return true;
    case SpvOpVectorShuffle:
        shuffle(t, in);
        return true;
    case SpvOpVectorExtractDynamic:
    case SpvOpVectorInsertDynamic:
        index_dynamically(t, in);
        return true;
    case SpvOpSelect:
        select_leaves(t, in);
        return true;
    default:
        return false;
    }
}
