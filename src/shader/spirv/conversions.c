/* Conversions of numbers and pointers, and comparisons of pointers. */
#include "shader/ir/math.h"
#include "shader/spirv/translator.h"

void reinterpret(struct ir_shader *ir, struct ir_value **out, enum ir_type type, struct ir_value *const *in,
                 uint32_t in_count)
{
    uint32_t from = ir_bits(in[0]->type), to = ir_bits(type);
    for (uint32_t i = 0; i < in_count * from / to; i++) {
        struct ir_value *bits = ir_constant(ir, ir_int_type(to), 0);
        for (uint32_t at = i * to; at < (i + 1) * to; at += MIN(from, to)) {
            struct ir_value *part = ir_as_int(ir, in[at / from]);
            part = ir_convert(ir, IR_URESIZE, bits->type, at % from ? ir_with_int(ir, IR_USHR, part, at % from) : part);
            bits = ir_binary(ir, IR_OR, bits, at % to ? ir_with_int(ir, IR_SHL, part, at % to) : part);
        }
        out[i] = ir_convert(ir, IR_BITCAST, type, bits);
    }
}

static struct ir_value *pointer_address(struct ir_shader *ir, const struct value *pointer)
{
    /* Private memory has no address, but its pointers can still be compared. */
    struct ir_value *base = pointer->variable ? ir_constant(ir, IR_I64, (pointer->variable->id + UINT64_C(1)) << 32)
                                              : pointer->leaves[LEAF_BASE];
    return ir_binary(ir, IR_ADD, base, ir_convert(ir, IR_SRESIZE, IR_I64, pointer->leaves[LEAF_OFFSET]));
}

/* Also between pointers and integers. */
static void bit_cast(struct translator *t, const struct instruction *in)
{
    const struct value *from = operand(t, in, 0);
    struct value *result = new_result(t, in);
    bool from_pointer = from->type->kind == TYPE_POINTER, to_pointer = result->type->kind == TYPE_POINTER;
    if ((from_pointer && !type_is_physical_pointer(from->type)) ||
        (to_pointer && !type_is_physical_pointer(result->type)))
        FAIL(t, "%s can cast only pointers to physical storage buffers", SpvOpToString(in->op));

    enum ir_type type = to_pointer ? IR_I64 : result->type->scalar;
    struct ir_value *address = from_pointer ? pointer_address(t->ir, from) : NULL;
    struct ir_value *const *leaves = from_pointer ? &address : from->leaves;
    uint32_t count = from_pointer ? 1 : from->type->leaf_count;
    if (in->op != SpvOpBitcast)
        result->leaves[0] = ir_convert(t->ir, IR_URESIZE, type, leaves[0]);
    else if (count * ir_bits(leaves[0]->type) == (to_pointer ? 1 : result->type->leaf_count) * ir_bits(type))
        reinterpret(t->ir, result->leaves, type, leaves, count);
    else
        FAIL(t, "an OpBitcast changes the number of bits");
    if (to_pointer)
        result->leaves[LEAF_OFFSET] = ir_constant(t->ir, IR_I64, 0);
}

static void compare_pointers(struct translator *t, const struct instruction *in)
{
    struct ir_shader *ir = t->ir;
    struct ir_value *a = pointer_address(ir, operand(t, in, 0)), *b = pointer_address(ir, operand(t, in, 1));
    struct value *result = new_result(t, in);
    if (in->op != SpvOpPtrDiff) {
        result->leaves[0] = ir_binary(ir, in->op == SpvOpPtrEqual ? IR_EQ : IR_NE, a, b);
        return;
    }
    struct ir_value *elements =
        ir_with_int(ir, IR_SDIV, ir_binary(ir, IR_SUB, a, b), pointer_stride_B(t, operand(t, in, 0)));
    result->leaves[0] = ir_convert(ir, IR_SRESIZE, result->type->scalar, elements);
}

static struct ir_value *resize_float(struct translator *t, const struct instruction *in, enum ir_type type,
                                     struct ir_value *x)
{
    const struct decoration *mode = find_decoration(t, in->id, WHOLE_OBJECT, SpvDecorationFPRoundingMode);
    if (!mode || mode->operand == SpvFPRoundingModeRTE || type > x->type)
        return ir_convert(t->ir, IR_FRESIZE, type, x);
    if (mode->operand != SpvFPRoundingModeRTZ)
        FAIL(t, "the rounding mode %s is not supported", SpvFPRoundingModeToString(mode->operand));
    return ir_narrow_toward_zero(t->ir, type, x);
}

static void convert_numbers(struct translator *t, const struct instruction *in, enum ir_op op)
{
    const struct value *from = operand(t, in, 0);
    struct value *result = new_result(t, in);
    for (uint32_t i = 0; i < result->type->leaf_count; i++) {
        struct ir_value *x = leaf(from, i);
        result->leaves[i] = in->op == SpvOpQuantizeToF16 ? ir_quantize_to_half(t->ir, x)
                            : op == IR_FRESIZE           ? resize_float(t, in, result->type->scalar, x)
                                                         : ir_convert(t->ir, op, result->type->scalar, x);
    }
}

bool translate_conversion(struct translator *t, const struct instruction *in)
{
    static const struct {
        SpvOp from;
        enum ir_op to;
    } conversions[] = {
        {SpvOpConvertFToU, IR_F2U},  {SpvOpConvertFToS, IR_F2S},       {SpvOpConvertSToF, IR_S2F},
        {SpvOpConvertUToF, IR_U2F},  {SpvOpUConvert, IR_URESIZE},      {SpvOpSConvert, IR_SRESIZE},
        {SpvOpFConvert, IR_FRESIZE}, {SpvOpQuantizeToF16, IR_FRESIZE},
    };
    for (size_t i = 0; i < ARRAY_LEN(conversions); i++) {
        if (conversions[i].from == in->op) {
            convert_numbers(t, in, conversions[i].to);
            return true;
        }
    }
    if (in->op == SpvOpBitcast || in->op == SpvOpConvertPtrToU || in->op == SpvOpConvertUToPtr)
        bit_cast(t, in);
    else if (in->op == SpvOpPtrEqual || in->op == SpvOpPtrNotEqual || in->op == SpvOpPtrDiff)
        compare_pointers(t, in);
    else
        return false;
    return true;
}
