/* Colours for an output that `is_rgba8`, in a whole block that the checks need not hear of. */
#pragma once

#include "raster/kernels/blend.h"

ALWAYS_INLINE vu32 pack_rgba8(const struct color_output *output, struct texels channels)
{
    vu32 word = {0};
#pragma GCC unroll 4
    for (uint32_t c = 0; c < 4; c++)
        word |= (vu32)encode_channel(channels.rows[c], (struct format_channel){NUMERIC_UNORM, 8}, 255)
                << output->shifts[c];
    return word;
}

/* The same bits as blend_rgba8(), without a way through memory. */
ALWAYS_INLINE vu32 blend_rgba8_over(const struct color_output *output, const struct fragment_io *io, vu32 stored)
{
    struct texels channels = given_color(output, io);
    vf32 alpha = vclampf((vf32)channels.rows[3], 0, 1), rest = 1 - alpha;
#pragma GCC unroll 4
    for (uint32_t c = 0; c < 4; c++) {
        vf32 src = vclampf((vf32)channels.rows[c], 0, 1);
        channels.rows[c] = (vu32)((output->blending.equations[c].src.operand == OPERAND_ZERO ? src : src * alpha) +
                                  normalized_to_float((vi32)(stored >> output->shifts[c] & 255), 255) * rest);
    }
    return pack_rgba8(output, channels);
}

ALWAYS_INLINE vu32 blend_rgba8(const struct color_output *output, const struct fragment_io *io, vu32 stored)
{
    struct operands in;
    struct texels channels;
    load_sources(&in, output, io);
#pragma GCC unroll 4
    for (uint32_t c = 0; c < 4; c++)
        in.values[OPERAND_DST + c] = normalized_to_float((vi32)(stored >> output->shifts[c] & 255), 255);
    blend_channels(&channels, &in, &output->blending, true);
    return pack_rgba8(output, channels);
}

/* `rows` are those of the first of `count` samples. */
ALWAYS_INLINE void write_rgba8(struct texel_rows rows, size_t sample_B, const struct color_output *output,
                               const struct fragment_io *io, const uint32_t *covered, uint32_t count)
{
    if (!output->blending.is_enabled) {
        vu32 words = pack_rgba8(output, given_color(output, io));
        for (uint32_t i = 0; i < count; i++, rows.top += sample_B, rows.bottom += sample_B)
            store_32(&rows, vselect_lanes(covered[i], words, load_32(&rows)));
        return;
    }
    for (uint32_t i = 0; i < count; i++, rows.top += sample_B, rows.bottom += sample_B) {
        vu32 stored = load_32(&rows);
        vu32 words = output->blending.is_over ? blend_rgba8_over(output, io, stored) : blend_rgba8(output, io, stored);
        store_32(&rows, vselect_lanes(covered[i], words, stored));
    }
}
