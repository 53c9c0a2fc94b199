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

/* Where `encoding` is a constant, so should `c` be. A channel that the format lacks gets any value. */
ALWAYS_INLINE vu32 unpack_row(const struct view_level *level, enum texel_encoding encoding, const struct texels *words,
                              uint32_t c)
{
    const struct format_channel *channel = &level->texel_format->channels[c];
    if (encoding == ENCODING_UNORM8 || (encoding == ENCODING_SRGB8 && c == 3))
        return (vu32)normalized_to_float((vi32)(words->rows[0] >> channel->shift & 255), 255);
    if (encoding == ENCODING_SRGB8)
        return srgb_to_linear(words->rows[0] >> channel->shift & 255);
    if (encoding == ENCODING_WORDS)
        return words->rows[c];
    if (encoding == ENCODING_HALVES)
        return c < level->channel_count ? half_to_float(words->rows[c / 2] >> c % 2 * 16) : vsplat(0);
    if (encoding == ENCODING_SHARED_EXPONENT)
        return (vu32)(c < 3 ? shared_exponent_to_float(words->rows[0], c) : vsplatf(1));
    /* No format of fields has more than two words. */
    return channel->bits ? unpack_channel(channel->shift < 32 ? words->rows[0] : words->rows[1], *channel) : vsplat(0);
}

ALWAYS_INLINE void unpack_as(struct texels *out, const struct view_level *level, enum texel_encoding encoding,
                             const struct texels *words)
{
#pragma GCC unroll 4
    for (uint32_t c = 0; c < 4; c++)
        out->rows[c] = unpack_row(level, encoding, words, c);
}

/* `out` is not `words`. */
ALWAYS_INLINE void unpack_texels(struct texels *out, const struct view_level *level, const struct texels *words)
{
    if (level->encoding == ENCODING_UNORM8)
        unpack_as(out, level, ENCODING_UNORM8, words);
    else if (level->encoding == ENCODING_SRGB8)
        unpack_as(out, level, ENCODING_SRGB8, words);
    else if (level->encoding == ENCODING_WORDS)
        unpack_as(out, level, ENCODING_WORDS, words);
    else if (level->encoding == ENCODING_HALVES)
        unpack_as(out, level, ENCODING_HALVES, words);
    else
        for (uint32_t c = 0; c < 4; c++)
            out->rows[c] = level->encoding == ENCODING_FIELDS ? unpack_row(level, ENCODING_FIELDS, words, c)
                                                              : unpack_row(level, ENCODING_SHARED_EXPONENT, words, c);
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

/* `numeric`, a constant, is that of all but alpha. */
ALWAYS_INLINE vu32 pack_bytes(const struct view_level *level, const struct texels *given, enum numeric numeric)
{
    const struct format_channel *channels = level->texel_format->channels;
    vu32 word = {0};
#pragma GCC unroll 4
    for (uint32_t c = 0; c < 4; c++)
        if (channels[c].bits)
            word |=
                (vu32)encode_channel(given->rows[c], (struct format_channel){c < 3 ? numeric : NUMERIC_UNORM, 8}, 255)
                << channels[c].shift;
    return word;
}

ALWAYS_INLINE void pack_texels(struct texels *words, const struct view_level *level, const struct texels *given)
{
    const struct format_channel *channels = level->texel_format->channels;
    clear_texels(words);
    if (level->encoding == ENCODING_UNORM8) {
        words->rows[0] = pack_bytes(level, given, NUMERIC_UNORM);
    } else if (level->encoding == ENCODING_SRGB8) {
        words->rows[0] = pack_bytes(level, given, NUMERIC_SRGB);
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
