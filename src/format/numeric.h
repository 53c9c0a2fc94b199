/* Conversions between the numeric formats of a channel and 32-bit floats. */
#pragma once

#include "base/simd.h"

#define FLOAT_MANTISSA_BITS 23
#define FLOAT_INFINITY 0x7f800000u
/* The 10-, 11- and 16-bit floats all have 5 bits of exponent, with a bias of 15. */
#define SMALL_FLOAT_REBIAS ((127u - 15) << FLOAT_MANTISSA_BITS)

ALWAYS_INLINE vf32 normalized_to_float(vi32 value, uint32_t max)
{
    /* A product is cheaper than a quotient, but must still give exactly 1 for the largest value, and has no
     * precision to spare at 24 bits. */
    float reciprocal = 1 / (float)max;
    return max <= UINT16_MAX && (float)max * reciprocal == 1 ? vto_float(value) * reciprocal
                                                             : vto_float(value) / (float)max;
}

ALWAYS_INLINE vf32 zero_nans(vf32 value)
{
    return vselectf(((vu32)value & INT32_MAX) > FLOAT_INFINITY, vsplatf(0), value);
}

/* Exactly a half would carry 0.49999997 and the odd integers above 2^23 to the next value. */
#define ALMOST_HALF 0x1.fffffep-2f

/* To the nearest, and away from zero at a tie. */
ALWAYS_INLINE vi32 round_to_int(vf32 value)
{
    return vto_int(value + (vf32)((vu32)vsplatf(ALMOST_HALF) | ((vu32)value & 0x80000000)));
}

/* The same for a value that is not negative. */
ALWAYS_INLINE vi32 round_to_uint(vf32 value)
{
    return vto_int(value + ALMOST_HALF);
}

/* The product with 2^24 - 1 has more bits than a float, so its whole part and its fraction are taken apart. */
ALWAYS_INLINE vi32 float_to_unorm24(vf32 value)
{
    vi32 whole = vto_int(value * 0x1p24f);
    return whole + round_to_int(value * 0x1p24f - vto_float(whole) - value);
}

/* `bits` has no sign. */
ALWAYS_INLINE vf32 small_float_to_float(vu32 bits, uint32_t mantissa_bits)
{
    vu32 exponent = bits >> mantissa_bits;
    vu32 normal = (bits << (FLOAT_MANTISSA_BITS - mantissa_bits)) + SMALL_FLOAT_REBIAS;
    vu32 denormal = (vu32)((vf32)(normal + (1u << FLOAT_MANTISSA_BITS)) - 0x1p-14f);
    return (vf32)vselect(exponent == 0, denormal, vselect(exponent == 31, normal | FLOAT_INFINITY, normal));
}

/* Rounds the magnitude to the nearest even. */
ALWAYS_INLINE vu32 float_to_small_float(vf32 value, uint32_t mantissa_bits)
{
    uint32_t dropped = FLOAT_MANTISSA_BITS - mantissa_bits, infinity = 31u << mantissa_bits;
    vu32 bits = (vu32)value & INT32_MAX;
    /* Adding a float whose last bit is worth the smallest denormal leaves the rounded mantissa at the bottom. */
    vf32 denormal_unit = (vf32)vsplat(SMALL_FLOAT_REBIAS + ((dropped + 1) << FLOAT_MANTISSA_BITS));
    vu32 denormal = (vu32)((vf32)bits + denormal_unit) - (vu32)denormal_unit;
    vu32 normal = (bits - SMALL_FLOAT_REBIAS + ((1u << (dropped - 1)) - 1) + (bits >> dropped & 1)) >> dropped;
    vu32 result = vselect((vf32)bits < 0x1p-14f, denormal, vselect((vf32)bits < 0x1p16f, normal, vsplat(infinity)));
    return vselect(bits > FLOAT_INFINITY, vsplat(infinity | 1u << (mantissa_bits - 1)), result);
}

/* Negative values become 0, and finite values stay finite. */
ALWAYS_INLINE vu32 float_to_unsigned_small_float(vf32 value, uint32_t mantissa_bits)
{
    float largest = 0x1p16f - 0x1p15f / (float)(1u << mantissa_bits);
    vi32 is_kept = ((vu32)value == FLOAT_INFINITY) | (((vu32)value & INT32_MAX) > FLOAT_INFINITY);
    return float_to_small_float(vselectf(is_kept, value, vclampf(value, 0, largest)), mantissa_bits);
}

/* Within 2e-6 of the sRGB curve, for `linear` from 0 to 1. */
ALWAYS_INLINE vf32 linear_to_srgb(vf32 linear)
{
    /* With linear = (1 + m) * 2^-e, the power 1/2.4 is a polynomial in m times a factor for e. */
    static const float factors[16] = {1,
                                      0.749153538f,
                                      0.561231024f,
                                      0.420448208f,
                                      0.314980262f,
                                      0.235968578f,
                                      0.176776695f,
                                      0.132432887f,
                                      0.0992125657f,
                                      0.0743254447f};
    vf32 m = (vf32)(((vu32)linear & 0x7fffff) | (vu32)vsplatf(1)) - 1, m2 = m * m;
    vf32 power = (1.00000155f + m * 0.416548227f) +
                 m2 * ((m * 0.0568269167f - 0.12002457f) + m2 * (m * 0.00523745076f - 0.0237485442f));
    power *= (vf32)vlook_up_16(factors, 127 - ((vu32)linear >> FLOAT_MANTISSA_BITS));
    return vselectf(linear <= 0.0031308f, linear * 12.92f, power * 1.055f - 0.055f);
}

ALWAYS_INLINE vf32 power_of_two(vi32 exponent)
{
    return (vf32)((vu32)(exponent + 127) << FLOAT_MANTISSA_BITS);
}

/* E5B9G9R9 has three mantissas of 9 bits under one exponent, with a bias of 15. */
ALWAYS_INLINE vf32 shared_exponent_to_float(vu32 word, uint32_t channel)
{
    return vto_float((vi32)(word >> 9 * channel & 511)) * power_of_two((vi32)(word >> 27) - 15 - 9);
}

ALWAYS_INLINE vu32 floats_to_shared_exponent(const vf32 rgb[3])
{
    vf32 clamped[3], largest = vsplatf(0x1p-16f);
    for (int i = 0; i < 3; i++) {
        clamped[i] = vclampf(rgb[i], 0, 511.0f / 512 * 0x1p16f);
        largest = vselectf(clamped[i] > largest, clamped[i], largest);
    }
    vi32 exponent = (vi32)((vu32)largest >> FLOAT_MANTISSA_BITS) - 127 + 15 + 1;
    exponent -= round_to_int(largest * power_of_two(15 + 9 - exponent)) == 512; /* true is -1 */

    vu32 word = (vu32)exponent << 27;
    for (int i = 0; i < 3; i++)
        word |= (vu32)round_to_int(clamped[i] * power_of_two(15 + 9 - exponent)) << 9 * i;
    return word;
}
