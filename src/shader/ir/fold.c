/* Constant folding. It covers what specialisation constants need for sizes, and what offsets need to be constant. */
#include "shader/ir/builder.h"

bool ir_fold_bits(const struct ir_value *value, uint64_t a, uint64_t b, uint64_t *out)
{
    enum ir_type type = value->args[0]->type;
    int64_t signed_a = ir_sign_extend(type, a), signed_b = ir_sign_extend(type, b);
    uint32_t shift = b % ir_bits(type);
#define CASE(op, result)                                     \
    case IR_##op:                                            \
        *out = (uint64_t)(result)&ir_type_mask(value->type); \
        return true
    switch (value->op) {
        CASE(ADD, a + b);
        CASE(SUB, a - b);
        CASE(MUL, a * b);
        CASE(UDIV, b ? a / b : a);
        CASE(UREM, b ? a % b : 0);
        CASE(SDIV, signed_b == -1 ? -a : b ? (uint64_t)(signed_a / signed_b) : a);
        CASE(SREM, signed_b == -1 || !b ? 0 : signed_a % signed_b);
        CASE(AND, a & b);
        CASE(OR, a | b);
        CASE(XOR, a ^ b);
        CASE(SHL, a << shift);
        CASE(USHR, a >> shift);
        CASE(SSHR, signed_a >> shift);
        CASE(UMIN, MIN(a, b));
        CASE(EQ, a == b);
        CASE(NE, a != b);
        CASE(ULT, a < b);
        CASE(ULE, a <= b);
        CASE(SLT, signed_a < signed_b);
        CASE(SLE, signed_a <= signed_b);
    case IR_URESIZE:
        CASE(BITCAST, a);
    case IR_SRESIZE:
        CASE(WIDEN_INDEX, signed_a);
    default:
        return false;
    }
#undef CASE
}

static bool is_constant(const struct ir_value *value, uint64_t bits)
{
    return value->op == IR_CONSTANT && value->bits == bits;
}

static struct ir_value *fold_identity(const struct ir_value *value)
{
    struct ir_value *const *args = value->args;
    switch (value->op) {
    case IR_ADD:
    case IR_OR:
        return is_constant(args[0], 0) ? args[1] : is_constant(args[1], 0) ? args[0] : NULL;
    case IR_MUL:
        return is_constant(args[0], 1) ? args[1] : is_constant(args[1], 1) ? args[0] : NULL;
    case IR_UDIV:
        return is_constant(args[1], 1) ? args[0] : NULL;
    case IR_SELECT:
        return args[0]->op == IR_CONSTANT ? args[args[0]->bits ? 1 : 2] : args[1] == args[2] ? args[1] : NULL;
    case IR_BITCAST:
        return args[0]->op == IR_BITCAST && args[0]->args[0]->type == value->type ? args[0]->args[0] : NULL;
    default:
        return NULL;
    }
}

struct ir_value *ir_fold(struct ir_shader *shader, const struct ir_value *value)
{
    if (value->op < IR_ADD || value->op > IR_SELECT)
        return NULL;
    bool are_constant = true;
    for (uint32_t i = 0; i < value->arg_count; i++)
        are_constant &= value->args[i]->op == IR_CONSTANT;
    uint64_t bits, second = value->arg_count > 1 ? value->args[1]->bits : 0;
    return are_constant && ir_fold_bits(value, value->args[0]->bits, second, &bits)
               ? ir_constant(shader, value->type, bits)
               : fold_identity(value);
}
