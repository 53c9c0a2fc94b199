/* Bilinear weights on 8-bit UNORM channels, in fixed point: two channels at once, in the halves of a word. */
#pragma once

#include "format/numeric.h"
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
