/* Between the words of texels and their channels. */
#pragma once

#include "format/channel.h"
#include "texture/kernels/unit.h"

/* Of the low 16 bits. */
ALWAYS_INLINE vu32 half_to_float(vu32 word)
{
#if VECTOR_B == 64
    return (vu32)_mm512_cvtph_ps(_mm512_cvtepi32_epi16((__m512i)word));
#elif VECTOR_B == 32
    __m256i halves = (__m256i)(word & 0xffff);
    return (vu32)_mm256_cvtph_ps(_mm_packus_epi32(_mm256_castsi256_si128(halves), _mm256_extracti128_si256(halves, 1)));
#else
    return unpack_channel(word, (struct format_channel){NUMERIC_SFLOAT, 16});
#endif
}

ALWAYS_INLINE vu32 float_to_half(vu32 value)
{
#if VECTOR_B == 64
    return (vu32)_mm512_cvtepu16_epi32(_mm512_cvtps_ph((vf32)value, _MM_FROUND_TO_NEAREST_INT));
#elif VECTOR_B == 32
    return (vu32)_mm256_cvtepu16_epi32(_mm256_cvtps_ph((vf32)value, _MM_FROUND_TO_NEAREST_INT));
#else
    return pack_channel(value, (struct format_channel){NUMERIC_SFLOAT, 16});
#endif
}

/* Channels that the format lacks get any value. */
ALWAYS_INLINE void unpack_bytes(struct texels *out, const struct view_level *level, vu32 word)
{
#pragma GCC unroll 4
    for (uint32_t c = 0; c < 4; c++)
        out->rows[c] = (vu32)normalized_to_float((vi32)(word >> level->texel_format->channels[c].shift & 255), 255);
}

/* Channels that the format lacks get any value. */
ALWAYS_INLINE void unpack_texels(struct texels *out, const struct view_level *level, const struct texels *words)
{
    const struct format_channel *channels = level->texel_format->channels;
    switch ((enum texel_encoding)level->encoding) {
    case ENCODING_UNORM8:
        unpack_bytes(out, level, words->rows[0]);
        break;
    case ENCODING_WORDS:
        copy_texels(out, words);
        break;
    case ENCODING_HALVES:
#pragma GCC unroll 4
        for (uint32_t c = 0; c < 4; c++)
            out->rows[c] = c < level->channel_count ? half_to_float(words->rows[c / 2] >> c % 2 * 16) : vsplat(0);
        break;
    case ENCODING_SHARED_EXPONENT:
        for (uint32_t c = 0; c < 4; c++)
            out->rows[c] = (vu32)(c < 3 ? shared_exponent_to_float(words->rows[0], c) : vsplatf(1));
        break;
    default:
        /* No format of fields has more than two words. */
        for (uint32_t c = 0; c < 4; c++)
            out->rows[c] = channels[c].bits
                               ? unpack_channel(channels[c].shift < 32 ? words->rows[0] : words->rows[1], channels[c])
                               : vsplat(0);
        break;
    }
}

/* Four UNORM channels, in the order of their bytes. */
ALWAYS_INLINE vu32 pack_four_bytes(const struct texels *given)
{
    vi32 bytes[4];
#pragma GCC unroll 4
    for (uint32_t i = 0; i < 4; i++)
        bytes[i] = vto_int_or_least(vminf(vsplatf(1), (vf32)given->rows[i]) * 255 + ALMOST_HALF);
    return vpack_bytes(bytes);
}

ALWAYS_INLINE vu32 pack_bytes(const struct view_level *level, const struct texels *given)
{
    const struct format_channel *channels = level->texel_format->channels, byte = {NUMERIC_UNORM, 8};
    vu32 word = {0};
#pragma GCC unroll 4
    for (uint32_t c = 0; c < 4; c++)
        if (channels[c].bits)
            word |= (vu32)encode_channel(given->rows[c], byte, 255) << channels[c].shift;
    return word;
}

ALWAYS_INLINE void pack_texels(struct texels *words, const struct view_level *level, const struct texels *given)
{
    const struct format_channel *channels = level->texel_format->channels;
    clear_texels(words);
    if (level->encoding == ENCODING_UNORM8) {
        words->rows[0] = pack_bytes(level, given);
    } else if (level->encoding == ENCODING_WORDS) {
#pragma GCC unroll 4
        for (uint32_t c = 0; c < 4; c++)
            words->rows[c] = given->rows[c];
    } else if (level->encoding == ENCODING_HALVES) {
#pragma GCC unroll 4
        for (uint32_t c = 0; c < 4; c++)
            if (c < level->channel_count)
                words->rows[c / 2] |= float_to_half(given->rows[c]) << c % 2 * 16;
    } else {
        for (uint32_t c = 0; c < 4; c++) {
            vu32 field = channels[c].bits ? pack_channel(given->rows[c], channels[c]) : vsplat(0);
            if (channels[c].shift < 32)
                words->rows[0] |= field;
            else
                words->rows[1] |= field;
        }
    }
}
