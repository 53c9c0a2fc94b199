/* The 2D filter for formats of 8-bit UNORM channels. It works on two channels at once, in the halves of a word. */
#include "format/numeric.h"
#include "texture/kernels/addressing.h"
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
ALWAYS_INLINE vu32 mix_quad(const vu32 top[2], const vu32 bottom[2], uint32_t shift, vu16 across, vu16 down)
{
    return (vu32)mix_rows(mix_bytes((vu16)top[0] >> shift & 255, (vu16)top[1] >> shift & 255, across),
                          mix_bytes((vu16)bottom[0] >> shift & 255, (vu16)bottom[1] >> shift & 255, across), down);
}

void filter_bytes(struct texels *out, const struct probe *probe, const struct view_level *level, uint32_t lanes)
{
    const struct format_channel *channels = level->texel_format->channels;
    struct axis_taps x = place_taps(probe, level, 0, probe->sampler->address_modes[0]);
    struct axis_taps y = place_taps(probe, level, 1, probe->sampler->address_modes[1]);
    vu32 slice_B = slice_offsets_B(level, probe->slice);
    vu32 left_B = column_offsets_B(level, x.positions_px[0]), top_B = row_offsets_B(level, y.positions_px[0]) + slice_B;

    vu32 top[2], bottom[2];
    if (!(probe->linear_lanes & lanes)) {
        load_words(top, 1, level, (vu32[]){top_B + left_B}, 1, lanes);
#pragma GCC unroll 4
        for (uint32_t c = 0; c < 4; c++)
            out->rows[c] = (vu32)normalized_to_float((vi32)(top[0] >> channels[c].shift & 255), 255);
        return;
    }

    vu32 right_B = column_offsets_B(level, x.positions_px[1]),
         bottom_B = row_offsets_B(level, y.positions_px[1]) + slice_B;
    load_words(top, 1, level, (vu32[]){top_B + left_B, top_B + right_B}, 2, lanes);
    load_words(bottom, 1, level, (vu32[]){bottom_B + left_B, bottom_B + right_B}, 2, lanes);
    vu16 across = in_both_halves(x.weight), down = in_both_halves(y.weight) << 8;
    vu32 even = mix_quad(top, bottom, 0, across, down), odd = mix_quad(top, bottom, 8, across, down);
    const vu32 bytes[4] = {even & 0xffff, odd & 0xffff, even >> 16, odd >> 16};
#pragma GCC unroll 4
    for (uint32_t c = 0; c < 4; c++)
        out->rows[c] = (vu32)normalized_to_float((vi32)bytes[channels[c].shift / 8], 255 << 8);
}
