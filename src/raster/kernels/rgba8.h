/* Colours for an output that `is_rgba8`, in a whole block that the checks need not hear of. */
#pragma once

#include "raster/kernels/blend.h"

ALWAYS_INLINE uint32_t channel_of_byte(const struct color_output *output, uint32_t byte)
{
    return byte % 2 ? byte : byte ^ output->first_channel;
}

ALWAYS_INLINE vf32 byte_to_float(vu32 words, uint32_t byte)
{
    return normalized_to_float((vi32)(words >> 8 * byte & 255), 255);
}

/* What the shader gave, in the order of the bytes. */
ALWAYS_INLINE void load_given_bytes(struct texels *given, const struct color_output *output,
                                    const struct fragment_io *io)
{
#pragma GCC unroll 4
    for (uint32_t byte = 0; byte < 4; byte++)
        given->rows[byte] = vload(io->colors[output->location][channel_of_byte(output, byte)]);
}

/* The same bits as blend_rgba8(), without a way through memory. */
ALWAYS_INLINE vu32 blend_rgba8_over(const struct color_output *output, const struct texels *given, vu32 stored)
{
    vf32 alpha = vclampf((vf32)given->rows[3], 0, 1), rest = 1 - alpha;
    struct texels mixed;
#pragma GCC unroll 4
    for (uint32_t byte = 0; byte < 4; byte++) {
        /* The three colours have one equation. */
        bool is_premultiplied = output->blending.equations[byte < 3 ? 0 : 3].src.operand == OPERAND_ZERO;
        vf32 src = vclampf((vf32)given->rows[byte], 0, 1);
        mixed.rows[byte] = (vu32)((is_premultiplied ? src : src * alpha) + byte_to_float(stored, byte) * rest);
    }
    return pack_four_bytes(&mixed);
}

ALWAYS_INLINE vu32 blend_rgba8(const struct color_output *output, const struct fragment_io *io, vu32 stored)
{
    struct operands in;
    struct texels channels, mixed;
    load_sources(&in, output, io);
#pragma GCC unroll 4
    for (uint32_t byte = 0; byte < 4; byte++)
        in.values[OPERAND_DST + channel_of_byte(output, byte)] = byte_to_float(stored, byte);
    blend_channels(&channels, &in, &output->blending, true);
#pragma GCC unroll 4
    for (uint32_t byte = 0; byte < 4; byte++)
        mixed.rows[byte] = channels.rows[channel_of_byte(output, byte)];
    return pack_four_bytes(&mixed);
}

/* `rows` are those of the first of `count` samples. `io` may be NULL where any blending `is_over`. */
ALWAYS_INLINE void write_rgba8(struct texel_rows rows, size_t sample_B, const struct color_output *output,
                               const struct texels *given, const struct fragment_io *io, const uint32_t *covered,
                               uint32_t count)
{
    if (!output->blending.is_enabled) {
        vu32 words = pack_four_bytes(given);
#pragma GCC unroll 4
        for (uint32_t i = 0; i < count; i++, rows.top += sample_B, rows.bottom += sample_B)
            store_block_of_32(rows.top, rows.bottom,
                              vselect_lanes(covered[i], words, load_block_of_32(rows.top, rows.bottom)));
        return;
    }
    for (uint32_t i = 0; i < count; i++, rows.top += sample_B, rows.bottom += sample_B) {
        vu32 stored = load_block_of_32(rows.top, rows.bottom);
        vu32 words =
            !io || output->blending.is_over ? blend_rgba8_over(output, given, stored) : blend_rgba8(output, io, stored);
        store_block_of_32(rows.top, rows.bottom, vselect_lanes(covered[i], words, stored));
    }
}
