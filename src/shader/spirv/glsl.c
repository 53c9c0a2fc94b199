/* GLSL.std.450. Operands of 16-bit floats are widened first, and results narrowed last. */
#include <assert.h>
#include <math.h>

#include "shader/ir/math.h"
#include "shader/spirv/translator.h"

#define OP(op, a, b) ir_binary(ir, IR_##op, a, b)
#define WITH_FLOAT(op, a, b) ir_with_float(ir, IR_##op, a, b)
#define UNARY(op, a) ir_unary(ir, IR_##op, a)
#define LIKE(a, value) ir_float(ir, (a)->type, value)

#define MAX_LEAVES (MAX_COMPONENTS * MAX_COMPONENTS)

struct operands {
    struct ir_value *leaves[3][MAX_LEAVES];
    uint32_t width; /* of the first */
};

static const struct {
    enum GLSLstd450 from;
    enum ir_op to, then; /* a clamp takes its third operand with the second operation */
} direct[] = {
    {GLSLstd450Round, IR_ROUND_EVEN},
    {GLSLstd450RoundEven, IR_ROUND_EVEN},
    {GLSLstd450Trunc, IR_TRUNC},
    {GLSLstd450FAbs, IR_FABS},
    {GLSLstd450Floor, IR_FLOOR},
    {GLSLstd450Ceil, IR_CEIL},
    {GLSLstd450Sqrt, IR_SQRT},
    {GLSLstd450FMin, IR_FMIN},
    {GLSLstd450NMin, IR_FMIN},
    {GLSLstd450UMin, IR_UMIN},
    {GLSLstd450SMin, IR_SMIN},
    {GLSLstd450FMax, IR_FMAX},
    {GLSLstd450NMax, IR_FMAX},
    {GLSLstd450UMax, IR_UMAX},
    {GLSLstd450SMax, IR_SMAX},
    {GLSLstd450FClamp, IR_FMAX, IR_FMIN},
    {GLSLstd450NClamp, IR_FMAX, IR_FMIN},
    {GLSLstd450UClamp, IR_UMAX, IR_UMIN},
    {GLSLstd450SClamp, IR_SMAX, IR_SMIN},
};

static struct ir_value *clamp(struct ir_shader *ir, struct ir_value *x, double low, double high)
{
    return WITH_FLOAT(FMIN, WITH_FLOAT(FMAX, x, low), high);
}

/* sqrt(1 - x^2), in a form that is precise near 1. */
static struct ir_value *other_leg(struct ir_shader *ir, struct ir_value *x)
{
    return UNARY(SQRT, OP(FMUL, OP(FSUB, LIKE(x, 1), x), WITH_FLOAT(FADD, x, 1)));
}

/* ln(x + sqrt(x^2 + addend)), for x from 0 on. */
static struct ir_value *area_function(struct ir_shader *ir, struct ir_value *x, double addend)
{
    struct ir_value *root = UNARY(SQRT, ir_fma(ir, x, x, LIKE(x, addend)));
    return ir_log(ir, OP(FADD, x, ir_select(ir, WITH_FLOAT(FLT, x, 0x1p32), root, x)));
}

static struct ir_value *transcendental(struct ir_shader *ir, enum GLSLstd450 op, struct ir_value *x, struct ir_value *y)
{
    switch (op) {
    case GLSLstd450Sin:
        return ir_sin(ir, x);
    case GLSLstd450Cos:
        return ir_cos(ir, x);
    case GLSLstd450Tan:
        return OP(FDIV, ir_sin(ir, x), ir_cos(ir, x));
    case GLSLstd450Asin:
        return ir_atan2(ir, x, other_leg(ir, x));
    case GLSLstd450Acos:
        return ir_atan2(ir, other_leg(ir, x), x);
    case GLSLstd450Atan:
    case GLSLstd450Atan2:
        return ir_atan2(ir, x, y ? y : LIKE(x, 1));
    case GLSLstd450Sinh:
        return OP(COPYSIGN, WITH_FLOAT(FMUL, OP(FSUB, ir_exp(ir, x), ir_exp(ir, UNARY(FNEG, x))), 0.5), x);
    case GLSLstd450Cosh:
        return WITH_FLOAT(FMUL, OP(FADD, ir_exp(ir, x), ir_exp(ir, UNARY(FNEG, x))), 0.5);
    case GLSLstd450Tanh:
        return ir_tanh(ir, x);
    case GLSLstd450Asinh:
        return OP(COPYSIGN, area_function(ir, UNARY(FABS, x), 1), x);
    case GLSLstd450Acosh:
        return area_function(ir, x, -1);
    case GLSLstd450Atanh:
        return OP(COPYSIGN,
                  WITH_FLOAT(FMUL, ir_log(ir, OP(FDIV, WITH_FLOAT(FADD, x, 1), OP(FSUB, LIKE(x, 1), x))), 0.5), x);
    case GLSLstd450Pow:
        return ir_exp2(ir, OP(FMUL, y, ir_log2(ir, x)));
    case GLSLstd450Exp:
        return ir_exp(ir, x);
    case GLSLstd450Log:
        return ir_log(ir, x);
    case GLSLstd450Exp2:
        return ir_exp2(ir, x);
    default:
        return ir_log2(ir, x);
    }
}

static struct ir_value *highest_bit(struct ir_shader *ir, struct ir_value *x)
{
    return OP(SUB, ir_constant(ir, x->type, ir_bits(x->type) - 1), UNARY(LEADING_ZEROS, x));
}

static struct ir_value *direct_binary(struct ir_shader *ir, enum ir_op op, struct ir_value *x, struct ir_value *y)
{
    struct ir_value *result = ir_binary(ir, op, x, y);
    if (!ir->orders_zeroes || (op != IR_FMIN && op != IR_FMAX))
        return result;
    /* Equal numbers differ at most in the sign of a zero. */
    enum ir_type word = ir_int_type(ir_bits(x->type));
    struct ir_value *merged = ir_binary(ir, op == IR_FMIN ? IR_OR : IR_AND, ir_convert(ir, IR_BITCAST, word, x),
                                        ir_convert(ir, IR_BITCAST, word, y));
    return ir_select(ir, OP(FEQ, x, y), ir_convert(ir, IR_BITCAST, x->type, merged), result);
}

/* NULL where the instruction does not go component by component. */
static struct ir_value *componentwise(struct ir_shader *ir, enum GLSLstd450 op, enum ir_type type, struct ir_value *x,
                                      struct ir_value *y, struct ir_value *z)
{
    for (size_t i = 0; i < ARRAY_LEN(direct); i++) {
        if (direct[i].from == op) {
            struct ir_value *result = y ? direct_binary(ir, direct[i].to, x, y) : ir_unary(ir, direct[i].to, x);
            return z ? direct_binary(ir, direct[i].then, result, z) : result;
        }
    }
    switch (op) {
    case GLSLstd450SAbs:
        return OP(SMAX, x, OP(SUB, ir_constant(ir, x->type, 0), x));
    case GLSLstd450FSign:
        return ir_select(ir, WITH_FLOAT(FEQ, x, 0), x, OP(COPYSIGN, LIKE(x, 1), x));
    case GLSLstd450SSign:
        return ir_with_int(ir, IR_SMIN, ir_with_int(ir, IR_SMAX, x, -1), 1);
    case GLSLstd450Fract:
        return OP(FSUB, x, UNARY(FLOOR, x));
    case GLSLstd450Radians:
    case GLSLstd450Degrees:
        return OP(FMUL, x, ir_widen_half(ir, ir_float(ir, type, op == GLSLstd450Radians ? M_PI / 180 : 180 / M_PI)));
    case GLSLstd450InverseSqrt:
        return OP(FDIV, LIKE(x, 1), UNARY(SQRT, x));
    case GLSLstd450FMix:
        return OP(FADD, OP(FMUL, x, OP(FSUB, LIKE(z, 1), z)), OP(FMUL, y, z));
    case GLSLstd450Step:
        return ir_select(ir, OP(FLT, y, x), LIKE(x, 0), LIKE(x, 1));
    case GLSLstd450SmoothStep: {
        struct ir_value *along = clamp(ir, OP(FDIV, OP(FSUB, z, x), OP(FSUB, y, x)), 0, 1);
        return OP(FMUL, OP(FMUL, along, along), ir_fma(ir, along, LIKE(x, -2), LIKE(x, 3)));
    }
    case GLSLstd450Fma:
        return ir_fma(ir, x, y, z);
    case GLSLstd450Ldexp:
        y = ir_bits(y->type) > 32 ? ir_with_int(ir, IR_SMIN, ir_with_int(ir, IR_SMAX, y, INT32_MIN), INT32_MAX) : y;
        return ir_ldexp(ir, x, ir_convert(ir, IR_SRESIZE, IR_I32, y));
    case GLSLstd450FindILsb:
        return ir_select(ir, ir_with_int(ir, IR_EQ, x, 0), ir_constant(ir, x->type, UINT64_MAX),
                         UNARY(TRAILING_ZEROS, x));
    case GLSLstd450FindSMsb:
        return highest_bit(ir, OP(XOR, x, ir_with_int(ir, IR_SSHR, x, ir_bits(x->type) - 1)));
    case GLSLstd450FindUMsb:
        return highest_bit(ir, x);
    default:
        return op >= GLSLstd450Sin && op <= GLSLstd450Log2 ? transcendental(ir, op, x, y) : NULL;
    }
}

static struct ir_value *length(struct ir_shader *ir, struct ir_value *const *vector, uint32_t width)
{
    return width == 1 ? UNARY(FABS, vector[0]) : UNARY(SQRT, dot_product(ir, vector, vector, width));
}

static struct ir_value *refracted(struct ir_shader *ir, const struct operands *in, uint32_t i)
{
    struct ir_value *const *incident = in->leaves[0], *const *normal = in->leaves[1];
    struct ir_value *cosine = dot_product(ir, normal, incident, in->width), *one = LIKE(cosine, 1);
    struct ir_value *eta = ir_convert(ir, IR_FRESIZE, cosine->type, in->leaves[2][0]);
    struct ir_value *k = OP(FSUB, one, OP(FMUL, OP(FMUL, eta, eta), OP(FSUB, one, OP(FMUL, cosine, cosine))));
    struct ir_value *bend = OP(FMUL, OP(FADD, OP(FMUL, eta, cosine), UNARY(SQRT, k)), normal[i]);
    return ir_select(ir, WITH_FLOAT(FLT, k, 0), LIKE(k, 0), OP(FSUB, OP(FMUL, eta, incident[i]), bend));
}

/* Component `i` of the result. What the components share is computed for each, and merged by LLVM. */
static struct ir_value *geometric(struct ir_shader *ir, enum GLSLstd450 op, const struct operands *in, uint32_t i)
{
    struct ir_value *const *x = in->leaves[0], *const *y = in->leaves[1], *difference[MAX_COMPONENTS] = {0};
    switch (op) {
    case GLSLstd450Length:
        return length(ir, x, in->width);
    case GLSLstd450Distance:
        for (uint32_t k = 0; k < in->width; k++)
            difference[k] = OP(FSUB, x[k], y[k]);
        return length(ir, difference, in->width);
    case GLSLstd450Cross:
        return OP(FSUB, OP(FMUL, x[(i + 1) % 3], y[(i + 2) % 3]), OP(FMUL, y[(i + 1) % 3], x[(i + 2) % 3]));
    case GLSLstd450Normalize:
        return OP(FMUL, x[i], OP(FDIV, LIKE(x[i], 1), length(ir, x, in->width)));
    case GLSLstd450FaceForward:
        return ir_select(ir, WITH_FLOAT(FLT, dot_product(ir, in->leaves[2], y, in->width), 0), x[i], UNARY(FNEG, x[i]));
    case GLSLstd450Reflect:
        return OP(FSUB, x[i], OP(FMUL, WITH_FLOAT(FMUL, dot_product(ir, y, x, in->width), 2), y[i]));
    default:
        return refracted(ir, in, i);
    }
}

static const struct packing {
    enum GLSLstd450 pack, unpack;
    enum ir_type part;
    double scale; /* negative where signed; 0 where the parts are taken as they are */
} packings[] = {
    {GLSLstd450PackSnorm4x8, GLSLstd450UnpackSnorm4x8, IR_I8, -127},
    {GLSLstd450PackUnorm4x8, GLSLstd450UnpackUnorm4x8, IR_I8, 255},
    {GLSLstd450PackSnorm2x16, GLSLstd450UnpackSnorm2x16, IR_I16, -32767},
    {GLSLstd450PackUnorm2x16, GLSLstd450UnpackUnorm2x16, IR_I16, 65535},
    {GLSLstd450PackHalf2x16, GLSLstd450UnpackHalf2x16, IR_F16},
    {GLSLstd450PackDouble2x32, GLSLstd450UnpackDouble2x32, IR_I32},
};

static void pack(struct ir_shader *ir, const struct packing *packing, struct operands *in, struct value *result)
{
    struct ir_value **parts = in->leaves[0];
    for (uint32_t i = 0; i < in->width && packing->part != IR_I32; i++) {
        if (packing->scale)
            parts[i] =
                ir_convert(ir, IR_F2S, IR_I32,
                           UNARY(ROUND_EVEN, WITH_FLOAT(FMUL, clamp(ir, parts[i], packing->scale < 0 ? -1 : 0, 1),
                                                        fabs(packing->scale))));
        parts[i] = ir_convert(ir, packing->scale ? IR_URESIZE : IR_FRESIZE, packing->part, parts[i]);
    }
    reinterpret(ir, result->leaves, result->type->scalar, parts, in->width);
}

static void unpack(struct ir_shader *ir, const struct packing *packing, const struct operands *in, struct value *result)
{
    reinterpret(ir, result->leaves, packing->part, in->leaves[0], 1);
    for (struct ir_value **part = result->leaves; packing->scale && part < result->leaves + result->type->leaf_count;
         part++) {
        *part =
            WITH_FLOAT(FDIV, ir_convert(ir, packing->scale < 0 ? IR_S2F : IR_U2F, IR_F32, *part), fabs(packing->scale));
        *part = packing->scale < 0 ? WITH_FLOAT(FMAX, *part, -1) : *part;
    }
}

static struct ir_value *fit(struct ir_shader *ir, struct ir_value *value, enum ir_type type)
{
    return ir_convert(ir, ir_is_float(type) ? IR_FRESIZE : IR_SRESIZE, type, value);
}

/* Modf and Frexp give their second result in a structure, or through a pointer. */
static void split(struct translator *t, const struct instruction *in, const struct operands *operands,
                  struct value *result)
{
    struct ir_shader *ir = t->ir;
    bool is_struct = result->type->kind == TYPE_STRUCT, is_modf = in->operands[1] <= GLSLstd450ModfStruct;
    struct value *second = new_value(t, is_struct ? result->type->members[1].type : operand(t, in, 3)->type->element);
    for (uint32_t i = 0; i < operands->width; i++) {
        struct ir_value *x = operands->leaves[0][i];
        assert(x);
        struct ir_value *other = is_modf ? UNARY(TRUNC, x) : NULL;
        struct ir_value *first = is_modf
                                     ? OP(COPYSIGN, ir_select(ir, OP(FEQ, x, other), LIKE(x, 0), OP(FSUB, x, other)), x)
                                     : ir_frexp(ir, x, &other);
        result->leaves[i] = fit(ir, first, operand(t, in, 2)->type->scalar);
        second->leaves[i] = fit(ir, other, second->type->scalar);
        if (is_struct)
            result->leaves[operands->width + i] = second->leaves[i];
    }
    if (!is_struct)
        store_value(t, operand(t, in, 3), second);
}

static void compute(struct translator *t, enum GLSLstd450 op, struct operands *in, struct value *result)
{
    for (const struct packing *packing = packings; packing < packings + ARRAY_LEN(packings); packing++) {
        if (op == packing->pack)
            pack(t->ir, packing, in, result);
        if (op == packing->unpack)
            unpack(t->ir, packing, in, result);
    }
    if (op == GLSLstd450Determinant)
        result->leaves[0] = determinant(t->ir, in->leaves[0], (uint32_t)sqrt(in->width), NULL);
    if (op == GLSLstd450MatrixInverse)
        determinant(t->ir, in->leaves[0], (uint32_t)sqrt(in->width), result->leaves);

    for (uint32_t i = 0; i < result->type->leaf_count; i++) {
        struct ir_value **out = &result->leaves[i];
        if (!*out)
            *out = op >= GLSLstd450Length && op <= GLSLstd450Refract
                       ? geometric(t->ir, op, in, i)
                       : componentwise(t->ir, op, result->type->scalar, in->leaves[0][i], in->leaves[1][i],
                                       in->leaves[2][i]);
        if (!*out)
            FAIL(t, "instruction %u of GLSL.std.450 is not supported", op);
        *out = fit(t->ir, *out, result->type->scalar);
    }
}

void translate_glsl(struct translator *t, const struct instruction *in)
{
    enum GLSLstd450 op = in->operands[1];
    if (op >= GLSLstd450InterpolateAtCentroid && op <= GLSLstd450InterpolateAtOffset) {
        translate_interpolation(t, in);
        return;
    }
    struct operands operands = {.width = operand(t, in, 2)->type->leaf_count};
    for (uint32_t k = 0; k < 3 && 2 + k < in->operand_count; k++)
        for (uint32_t i = 0; i < MIN(operand(t, in, 2 + k)->type->leaf_count, MAX_LEAVES); i++)
            operands.leaves[k][i] = ir_widen_half(t->ir, operand(t, in, 2 + k)->leaves[i]);

    if (op == GLSLstd450Modf || op == GLSLstd450ModfStruct || op == GLSLstd450Frexp || op == GLSLstd450FrexpStruct)
        split(t, in, &operands, new_result(t, in));
    else
        compute(t, op, &operands, new_result(t, in));
}
