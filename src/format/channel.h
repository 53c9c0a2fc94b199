/* One channel of a vector of texels, from its bits to a 32-bit float or integer and back. */
#pragma once

#include "format/format.h"
#include "format/numeric.h"
#include "format/srgb.h"

ALWAYS_INLINE vu32 srgb_to_linear(vu32 code)
{
    const float *table = srgb_to_linear_table();
#if VECTOR_B == 64
    /* Eight permutations cover the table, in less time than one gather takes. */
    vu32 linear = {0};
#pragma GCC unroll 8
    for (size_t part = 0; part < 8; part++)
        linear = vselect_lanes(vlanes_equal(code >> 5, vsplat(part)),
                               vpermute2(vload(table + 32 * part), vload(table + 32 * part + 16), code), linear);
    return linear;
#else
    return vgather(table, code * 4);
#endif
}

/* `word` is the 32-bit word of each texel that holds the channel. Not for the mantissas of E5B9G9R9. */
ALWAYS_INLINE vu32 unpack_channel(vu32 word, struct format_channel channel)
{
    uint32_t shift = channel.shift % 32, spare_bits = 32 - channel.bits, mask = UINT32_MAX >> spare_bits;
    vu32 field = word >> shift & mask;
    vi32 signed_field = (vi32)(word << (spare_bits - shift)) >> spare_bits;
    switch ((enum numeric)channel.numeric) {
    case NUMERIC_UNORM:
        return (vu32)normalized_to_float((vi32)field, mask);
    case NUMERIC_SNORM:
        return (vu32)vclampf(normalized_to_float(signed_field, mask >> 1), -1, 1);
    case NUMERIC_USCALED:
        return (vu32)vto_float((vi32)field);
    case NUMERIC_SSCALED:
        return (vu32)vto_float(signed_field);
    case NUMERIC_SINT:
        return (vu32)signed_field;
    case NUMERIC_UFLOAT:
        return (vu32)small_float_to_float(field, channel.bits - 5);
    case NUMERIC_SFLOAT:
        return channel.bits == 32 ? word : (vu32)small_float_to_float(field & 0x7fff, 10) | (field & 0x8000) << 16;
    case NUMERIC_SRGB:
        return srgb_to_linear(field);
    case NUMERIC_UINT:
    case NUMERIC_NONE:
        break;
    }
    return field;
}

/* The channel's field, in the low bits of the result. `mask` covers as many bits as the field has. */
ALWAYS_INLINE vi32 encode_channel(vu32 value, struct format_channel channel, uint32_t mask)
{
    float unsigned_max = (float)mask, signed_max = (float)(mask >> 1);
    vf32 real = (vf32)value;
    switch ((enum numeric)channel.numeric) {
    case NUMERIC_UNORM:
        return channel.bits == 24 ? float_to_unorm24(vclampf(real, 0, 1))
                                  : round_to_uint(vclampf(real, 0, 1) * unsigned_max);
    case NUMERIC_SNORM:
        return round_to_int(vclampf(zero_nans(real), -1, 1) * signed_max);
    case NUMERIC_USCALED:
        return round_to_int(vclampf(real, 0, unsigned_max));
    case NUMERIC_SSCALED:
        return round_to_int(vclampf(zero_nans(real), -signed_max - 1, signed_max));
    case NUMERIC_SINT:
        return vclamp((vi32)value, -(int32_t)(mask >> 1) - 1, (int32_t)(mask >> 1));
    case NUMERIC_UFLOAT:
        return (vi32)float_to_unsigned_small_float(real, channel.bits - 5);
    case NUMERIC_SFLOAT:
        return (vi32)(channel.bits == 32 ? value : float_to_small_float(real, 10) | (value >> 16 & 0x8000));
    case NUMERIC_SRGB:
        return round_to_int(linear_to_srgb(vclampf(real, 0, 1)) * unsigned_max);
    case NUMERIC_UINT:
    case NUMERIC_NONE:
        break;
    }
    return (vi32)vselect(value > mask, vsplat(mask), value);
}

/* The channel's bits in their place in their word, with zeros around them. */
ALWAYS_INLINE vu32 pack_channel(vu32 value, struct format_channel channel)
{
    uint32_t mask = UINT32_MAX >> (32 - channel.bits);
    return ((vu32)encode_channel(value, channel, mask) & mask) << channel.shift % 32;
}
