/* From the words of four texels to their bilinear mean. 8-bit UNORM channels are mixed in fixed point, two at once in
 * the halves of a word. */
#pragma once

#include "texture/kernels/encoding.h"
#include "texture/kernels/filter.h"

static_assert(FILTER_WEIGHT_BITS == 8, "a weighted byte must fit 16 bits");

ALWAYS_INLINE vu16 in_both_halves(vu32 value)
{
    return (vu16)(value | value << 16);
}

/* From bytes to exact values with 8 bits of fraction. The terms may wrap around, but their sum cannot. */
ALWAYS_INLINE vu16 mix_bytes(vu16 left, vu16 right, vu16 weight)
{
    return (left << 8) + (right - left) * weight;
}

/* `weight` has 16 bits of fraction. Equal values stay exact, and the others are off by less than their last bit. */
ALWAYS_INLINE vu16 mix_rows(vu16 top, vu16 bottom, vu16 weight)
{
    return top - vmultiply_high(top, weight) + vmultiply_high(bottom, weight);
}

/* Bytes 0 and 2 of the four texels where `shift` is 0, and bytes 1 and 3 where it is 8. */
ALWAYS_INLINE vu32 mix_alternate_bytes(const vu32 quad[4], uint32_t shift, vu16 across, vu16 down)
{
    return (vu32)mix_rows(mix_bytes((vu16)quad[0] >> shift & 255, (vu16)quad[1] >> shift & 255, across),
                          mix_bytes((vu16)quad[2] >> shift & 255, (vu16)quad[3] >> shift & 255, across), down);
}

/* `quad` has the words of the four texels, row by row. */
ALWAYS_INLINE void mix_byte_quad(struct texels *out, const struct view_level *level, const vu32 quad[4], vu32 x_weight,
                                 vu32 y_weight)
{
    vu16 across = in_both_halves(x_weight), down = in_both_halves(y_weight) << 8;
    vu32 even = mix_alternate_bytes(quad, 0, across, down), odd = mix_alternate_bytes(quad, 8, across, down);
#pragma GCC unroll 4
    for (uint32_t c = 0; c < 4; c++) {
        uint32_t shift = level->texel_format->channels[c].shift;
        vu32 both = shift & 8 ? odd : even;
        out->rows[c] = (vu32)normalized_to_float((vi32)(shift & 16 ? both >> 16 : both & 0xffff), 255 << 8);
    }
}

/* `encoding` and `is_finite` are constants. */
ALWAYS_INLINE vu32 mix_channel(const struct view_level *level, enum texel_encoding encoding, bool is_finite,
                               const struct texels quad[4], const vf32 weights[2], uint32_t c)
{
    vf32 taps[4];
#pragma GCC unroll 4
    for (uint32_t tap = 0; tap < 4; tap++)
        taps[tap] = (vf32)unpack_row(level, encoding, &quad[tap], c);
    vf32 left = taps[0] - (taps[0] - taps[2]) * weights[1], right = taps[1] - (taps[1] - taps[3]) * weights[1];
    vf32 mean = left - (left - right) * weights[0];
    /* An infinity or an overflow spoils the differences. */
    vi32 is_good = vabsf(mean) < __builtin_inff();
    if (is_finite || __builtin_expect(vlane_bits(is_good) == ALL_LANES, true))
        return (vu32)mean;
    return (vu32)vselectf(
        is_good, mean,
        average(average(taps[0], taps[2], weights[1]), average(taps[1], taps[3], weights[1]), weights[0]));
}
