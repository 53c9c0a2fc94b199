#include "shader/ir/math.h"

#include <math.h>

#define OP(op, a, b) ir_binary(ir, IR_##op, a, b)
#define WITH_FLOAT(op, a, b) ir_with_float(ir, IR_##op, a, b)
#define WITH_INT(op, a, b) ir_with_int(ir, IR_##op, a, b)
#define FLOAT(value) ir_float(ir, IR_F32, value)

/* The coefficients go from the highest power down. */
static struct ir_value *polynomial(struct ir_shader *ir, struct ir_value *x, const double *coefficients, size_t count)
{
    struct ir_value *sum = FLOAT(coefficients[0]);
    for (size_t i = 1; i < count; i++)
        sum = ir_fma(ir, sum, x, FLOAT(coefficients[i]));
    return sum;
}

/* x + c[n] x^3 + c[n-1] x^5 + ..., which keeps a small x exact. */
static struct ir_value *odd_series(struct ir_shader *ir, struct ir_value *x, const double *coefficients, size_t count)
{
    struct ir_value *square = OP(FMUL, x, x);
    return OP(FMUL, x, ir_fma(ir, square, polynomial(ir, square, coefficients, count), FLOAT(1)));
}

static uint32_t mantissa_bits(enum ir_type type)
{
    return type == IR_F64 ? 52 : 23;
}

static int32_t exponent_bias(enum ir_type type)
{
    return type == IR_F64 ? 1023 : 127;
}

/* For the exponent of a normal number. */
static struct ir_value *power_of_two(struct ir_shader *ir, enum ir_type type, struct ir_value *exponent)
{
    struct ir_value *biased =
        ir_convert(ir, IR_URESIZE, ir_int_type(ir_bits(type)), WITH_INT(ADD, exponent, exponent_bias(type)));
    return ir_convert(ir, IR_BITCAST, type, WITH_INT(SHL, biased, mantissa_bits(type)));
}

struct ir_value *ir_ldexp(struct ir_shader *ir, struct ir_value *x, struct ir_value *exponent)
{
    /* Three steps reach from any finite value to any other. The smallest comes first, so that only the last rounds. */
    int64_t limit = exponent_bias(x->type) - 1;
    struct ir_value *steps[3];
    for (int i = 0; i < 3; i++) {
        steps[i] = WITH_INT(SMIN, WITH_INT(SMAX, exponent, -limit), limit);
        exponent = OP(SUB, exponent, steps[i]);
    }
    for (int i = 2; i >= 0; i--)
        x = OP(FMUL, x, power_of_two(ir, x->type, steps[i]));
    return x;
}

struct ir_value *ir_frexp(struct ir_shader *ir, struct ir_value *x, struct ir_value **exponent)
{
    uint32_t shift = mantissa_bits(x->type);
    int64_t bias = exponent_bias(x->type), all_ones = 2 * bias + 1;
    struct ir_value *is_small = WITH_FLOAT(FLT, ir_unary(ir, IR_FABS, x), 1);
    struct ir_value *bits = ir_as_int(ir, ir_select(ir, is_small, WITH_FLOAT(FMUL, x, 0x1p60), x));
    struct ir_value *field = ir_convert(ir, IR_URESIZE, IR_I32, WITH_INT(AND, WITH_INT(USHR, bits, shift), all_ones));
    struct ir_value *is_number = WITH_INT(ULT, WITH_INT(SUB, field, 1), all_ones - 1);

    struct ir_value *excess =
        ir_select(ir, is_small, ir_constant(ir, IR_I32, bias - 1 + 60), ir_constant(ir, IR_I32, bias - 1));
    *exponent = ir_select(ir, is_number, OP(SUB, field, excess), ir_constant(ir, IR_I32, 0));
    bits = WITH_INT(OR, WITH_INT(AND, bits, ~(all_ones << shift)), (bias - 1) << shift);
    return ir_select(ir, is_number, ir_convert(ir, IR_BITCAST, x->type, bits), x);
}

struct ir_value *ir_exp2(struct ir_shader *ir, struct ir_value *x)
{
    /* The Taylor series, ln(2)^n / n!. */
    static const double coefficients[] = {1.525273380405984e-5,
                                          1.540353039338161e-4,
                                          1.333355814642844e-3,
                                          9.618129107628477e-3,
                                          5.550410866482158e-2,
                                          2.402265069591007e-1,
                                          M_LN2,
                                          1};
    /* Selects, unlike a minimum and a maximum, let a NaN through. */
    x = ir_select(ir, OP(FLT, x, FLOAT(-160)), FLOAT(-160), x);
    x = ir_select(ir, OP(FLT, FLOAT(160), x), FLOAT(160), x);
    struct ir_value *whole = ir_unary(ir, IR_ROUND_EVEN, x), *exponent = ir_convert(ir, IR_F2S, IR_I32, whole);
    struct ir_value *half = WITH_INT(SSHR, exponent, 1);
    struct ir_value *power = polynomial(ir, OP(FSUB, x, whole), coefficients, ARRAY_LEN(coefficients));
    return OP(FMUL, OP(FMUL, power, power_of_two(ir, IR_F32, half)), power_of_two(ir, IR_F32, OP(SUB, exponent, half)));
}

struct ir_value *ir_exp(struct ir_shader *ir, struct ir_value *x)
{
    return ir_exp2(ir, WITH_FLOAT(FMUL, x, M_LOG2E));
}

/* The logarithm to the base whose natural logarithm is `unit`. */
static struct ir_value *logarithm(struct ir_shader *ir, struct ir_value *x, double unit)
{
    /* With x = m 2^e and m within a factor of sqrt(2) from 1, ln(m) is 2 atanh((m - 1) / (m + 1)). */
    static const double coefficients[] = {1.0 / 9, 1.0 / 7, 1.0 / 5, 1.0 / 3};
    const int64_t bits_of_root_half = 0x3f3504f3;
    struct ir_value *is_denormal = WITH_FLOAT(FLT, x, 0x1p-126);
    struct ir_value *bits =
        WITH_INT(SUB, ir_as_int(ir, ir_select(ir, is_denormal, WITH_FLOAT(FMUL, x, 0x1p24), x)), bits_of_root_half);
    struct ir_value *e = OP(FSUB, ir_convert(ir, IR_S2F, IR_F32, WITH_INT(SSHR, bits, 23)),
                            ir_select(ir, is_denormal, FLOAT(24), FLOAT(0)));
    struct ir_value *m =
        ir_convert(ir, IR_BITCAST, IR_F32, WITH_INT(ADD, WITH_INT(AND, bits, 0x7fffff), bits_of_root_half));
    struct ir_value *ratio = OP(FDIV, WITH_FLOAT(FSUB, m, 1), WITH_FLOAT(FADD, m, 1));
    struct ir_value *fraction =
        WITH_FLOAT(FMUL, odd_series(ir, ratio, coefficients, ARRAY_LEN(coefficients)), 2 / unit);
    struct ir_value *result = ir_fma(ir, e, FLOAT(M_LN2 / unit), fraction);

    result = ir_select(ir, WITH_FLOAT(FLT, x, INFINITY), result, x);
    return ir_select(ir, WITH_FLOAT(FLE, x, 0), ir_select(ir, WITH_FLOAT(FEQ, x, 0), FLOAT(-INFINITY), FLOAT(NAN)),
                     result);
}

struct ir_value *ir_log2(struct ir_shader *ir, struct ir_value *x)
{
    return logarithm(ir, x, M_LN2);
}

struct ir_value *ir_log(struct ir_shader *ir, struct ir_value *x)
{
    return logarithm(ir, x, 1);
}

/* sin(x + phase * pi) */
static struct ir_value *sine(struct ir_shader *ir, struct ir_value *x, double phase)
{
    static const double coefficients[] = {-1.0 / 39916800, 1.0 / 362880, -1.0 / 5040, 1.0 / 120, -1.0 / 6};
    /* Pi in parts so short that their multiples are exact. */
    static const double pi_parts[] = {3.140625, 9.67502593994140625e-4, 1.509957990978376432e-7};
    struct ir_value *turns = ir_unary(ir, IR_ROUND_EVEN, ir_fma(ir, x, FLOAT(M_1_PI), FLOAT(phase)));
    for (size_t i = 0; i < ARRAY_LEN(pi_parts); i++)
        x = ir_fma(ir, WITH_FLOAT(FSUB, turns, phase), FLOAT(-pi_parts[i]), x);
    /* Past 2^24 the reduction fails, and the series would leave the range of a sine. */
    x = ir_select(ir, OP(FLT, FLOAT(2), ir_unary(ir, IR_FABS, x)), OP(FSUB, x, x), x);
    struct ir_value *sign = WITH_INT(SHL, ir_convert(ir, IR_F2S, IR_I32, turns), 31);
    return ir_convert(ir, IR_BITCAST, IR_F32,
                      OP(XOR, ir_as_int(ir, odd_series(ir, x, coefficients, ARRAY_LEN(coefficients))), sign));
}

struct ir_value *ir_sin(struct ir_shader *ir, struct ir_value *x)
{
    return sine(ir, x, 0);
}

struct ir_value *ir_cos(struct ir_shader *ir, struct ir_value *x)
{
    return sine(ir, x, 0.5);
}

struct ir_value *ir_atan2(struct ir_shader *ir, struct ir_value *y, struct ir_value *x)
{
    static const double coefficients[] = {-1.0 / 15, 1.0 / 13, -1.0 / 11, 1.0 / 9, -1.0 / 7, 1.0 / 5, -1.0 / 3};
    struct ir_value *across = ir_unary(ir, IR_FABS, x), *up = ir_unary(ir, IR_FABS, y), *is_steep = OP(FLT, across, up);
    struct ir_value *slope = OP(FDIV, ir_select(ir, is_steep, across, up), ir_select(ir, is_steep, up, across));
    slope = ir_select(ir, OP(FEQ, across, up), ir_select(ir, WITH_FLOAT(FEQ, up, 0), up, FLOAT(1)), slope);

    /* Above tan(pi / 8), measure from the diagonal. */
    struct ir_value *is_diagonal = OP(FLT, FLOAT(M_SQRT2 - 1), slope);
    slope = ir_select(ir, is_diagonal, OP(FDIV, WITH_FLOAT(FSUB, slope, 1), WITH_FLOAT(FADD, slope, 1)), slope);
    struct ir_value *angle = odd_series(ir, slope, coefficients, ARRAY_LEN(coefficients));
    angle = ir_select(ir, is_diagonal, WITH_FLOAT(FADD, angle, M_PI_4), angle);
    angle = ir_select(ir, is_steep, OP(FSUB, FLOAT(M_PI_2), angle), angle);
    angle = ir_select(ir, WITH_INT(SLT, ir_as_int(ir, x), 0), OP(FSUB, FLOAT(M_PI), angle), angle);
    return OP(COPYSIGN, angle, y);
}

struct ir_value *ir_tanh(struct ir_shader *ir, struct ir_value *x)
{
    /* Near 0 the closed form cancels. */
    static const double coefficients[] = {62.0 / 2835, -17.0 / 315, 2.0 / 15, -1.0 / 3};
    struct ir_value *size = ir_unary(ir, IR_FABS, x);
    struct ir_value *far =
        OP(FSUB, FLOAT(1), OP(FDIV, FLOAT(2), WITH_FLOAT(FADD, ir_exp(ir, OP(FADD, size, size)), 1)));
    return ir_select(ir, WITH_FLOAT(FLT, size, 0.25), odd_series(ir, x, coefficients, ARRAY_LEN(coefficients)),
                     OP(COPYSIGN, far, x));
}

struct ir_value *ir_widen_half(struct ir_shader *ir, struct ir_value *x)
{
    return x->type == IR_F16 ? ir_convert(ir, IR_FRESIZE, IR_F32, x) : x;
}

struct ir_value *ir_quantize_to_half(struct ir_shader *ir, struct ir_value *x)
{
    struct ir_value *rounded = ir_convert(ir, IR_FRESIZE, x->type, ir_convert(ir, IR_FRESIZE, IR_F16, x));
    return ir_select(ir, WITH_FLOAT(FLT, ir_unary(ir, IR_FABS, x), 0x1p-14), OP(COPYSIGN, ir_float(ir, x->type, 0), x),
                     rounded);
}

struct ir_value *ir_narrow_toward_zero(struct ir_shader *ir, enum ir_type type, struct ir_value *x)
{
    /* Where rounding went outwards, the float before it is the one. That holds for infinity too. */
    struct ir_value *nearest = ir_convert(ir, IR_FRESIZE, type, x), *bits = ir_as_int(ir, nearest);
    struct ir_value *grew =
        OP(FLT, ir_unary(ir, IR_FABS, x), ir_unary(ir, IR_FABS, ir_convert(ir, IR_FRESIZE, x->type, nearest)));
    return ir_convert(ir, IR_BITCAST, type, OP(SUB, bits, ir_convert(ir, IR_URESIZE, bits->type, grew)));
}

struct ir_value *ir_multiply_high(struct ir_shader *ir, struct ir_value *a, struct ir_value *b, bool is_signed)
{
    uint32_t bits = ir_bits(a->type);
    if (bits < 64) {
        enum ir_op widen = is_signed ? IR_SRESIZE : IR_URESIZE;
        enum ir_type wide = ir_int_type(2 * bits);
        return ir_convert(
            ir, IR_URESIZE, a->type,
            WITH_INT(USHR, OP(MUL, ir_convert(ir, widen, wide, a), ir_convert(ir, widen, wide, b)), bits));
    }
    struct ir_value *a0 = WITH_INT(AND, a, UINT32_MAX), *a1 = WITH_INT(USHR, a, 32);
    struct ir_value *b0 = WITH_INT(AND, b, UINT32_MAX), *b1 = WITH_INT(USHR, b, 32);
    struct ir_value *middle = OP(ADD, OP(MUL, a1, b0), WITH_INT(USHR, OP(MUL, a0, b0), 32));
    struct ir_value *carry = WITH_INT(USHR, OP(ADD, OP(MUL, a0, b1), WITH_INT(AND, middle, UINT32_MAX)), 32);
    struct ir_value *high = OP(ADD, OP(ADD, OP(MUL, a1, b1), WITH_INT(USHR, middle, 32)), carry);
    if (!is_signed)
        return high;
    return OP(SUB, high, OP(ADD, OP(AND, WITH_INT(SSHR, a, 63), b), OP(AND, WITH_INT(SSHR, b, 63), a)));
}

struct ir_value *ir_add_saturating(struct ir_shader *ir, struct ir_value *a, struct ir_value *b, bool is_signed)
{
    struct ir_value *sum = OP(ADD, a, b);
    if (!is_signed)
        return ir_select(ir, OP(ULT, sum, a), ir_constant(ir, a->type, UINT64_MAX), sum);
    struct ir_value *overflows = WITH_INT(SLT, OP(AND, OP(XOR, sum, a), OP(XOR, sum, b)), 0);
    return ir_select(ir, overflows,
                     WITH_INT(XOR, WITH_INT(SSHR, a, ir_bits(a->type) - 1), (int64_t)(ir_type_mask(a->type) >> 1)),
                     sum);
}
