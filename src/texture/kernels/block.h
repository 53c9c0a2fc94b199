/* Between two rows of texels and the lanes of a block of fragments, which are quads side by side. */
#pragma once

#include "texture/kernels/unit.h"

#define BLOCK_WIDTH_PX (LANES / 2)

#if LANES == 16
#define ROWS_TO_QUADS 0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15
#define TOP_OF_QUADS 0, 1, 4, 5, 8, 9, 12, 13
#define BOTTOM_OF_QUADS 2, 3, 6, 7, 10, 11, 14, 15
#elif LANES == 8
#define ROWS_TO_QUADS 0, 1, 4, 5, 2, 3, 6, 7
#define TOP_OF_QUADS 0, 1, 4, 5
#define BOTTOM_OF_QUADS 2, 3, 6, 7
#else
#define ROWS_TO_QUADS 0, 1, 2, 3
#define TOP_OF_QUADS 0, 1
#define BOTTOM_OF_QUADS 2, 3
#endif

ALWAYS_INLINE vu32 lane_columns(void)
{
    return (vlane_index() >> 1 & ~1u) | (vlane_index() & 1);
}

ALWAYS_INLINE vu32 lane_rows(void)
{
    return vlane_index() >> 1 & 1;
}

#define DEFINE_NARROW_MOVES(bits)                                                                   \
    typedef uint##bits##_t row_of_##bits __attribute__((vector_size(BLOCK_WIDTH_PX * (bits) / 8))); \
    typedef uint##bits##_t block_of_##bits __attribute__((vector_size(LANES * (bits) / 8)));        \
    ALWAYS_INLINE vu32 load_block_of_##bits(const uint8_t *top, const uint8_t *bottom)              \
    {                                                                                               \
        row_of_##bits upper, lower;                                                                 \
        memcpy(&upper, top, sizeof(upper));                                                         \
        memcpy(&lower, bottom, sizeof(lower));                                                      \
        return __builtin_convertvector(__builtin_shufflevector(upper, lower, ROWS_TO_QUADS), vu32); \
    }                                                                                               \
    ALWAYS_INLINE void store_block_of_##bits(uint8_t *top, uint8_t *bottom, vu32 words)             \
    {                                                                                               \
        block_of_##bits narrow = __builtin_convertvector(words, block_of_##bits);                   \
        row_of_##bits upper = __builtin_shufflevector(narrow, narrow, TOP_OF_QUADS);                \
        row_of_##bits lower = __builtin_shufflevector(narrow, narrow, BOTTOM_OF_QUADS);             \
        memcpy(top, &upper, sizeof(upper));                                                         \
        memcpy(bottom, &lower, sizeof(lower));                                                      \
    }

DEFINE_NARROW_MOVES(8)
DEFINE_NARROW_MOVES(16)
#if VECTOR_B != 32
DEFINE_NARROW_MOVES(32)
#else
/* The compiler would choose permutations across the halves of the vector, which are slow on some processors. */
ALWAYS_INLINE vu32 load_block_of_32(const uint8_t *top, const uint8_t *bottom)
{
    return (vu32)_mm256_shuffle_pd((__m256d)_mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)top)),
                                   (__m256d)_mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)bottom)), 0xc);
}

ALWAYS_INLINE void store_block_of_32(uint8_t *top, uint8_t *bottom, vu32 words)
{
    __m128i left = _mm256_castsi256_si128((__m256i)words), right = _mm256_extracti128_si256((__m256i)words, 1);
    _mm_storeu_si128((void *)top, _mm_unpacklo_epi64(left, right));
    _mm_storeu_si128((void *)bottom, _mm_unpackhi_epi64(left, right));
}
#endif

/* For texels of up to a word. */
ALWAYS_INLINE vu32 load_narrow_block(const uint8_t *top, const uint8_t *bottom, uint32_t texel_B)
{
    return texel_B == 4   ? load_block_of_32(top, bottom)
           : texel_B == 2 ? load_block_of_16(top, bottom)
                          : load_block_of_8(top, bottom);
}

/* For texels of 8 or 16 bytes. */
ALWAYS_INLINE void load_wide_block(struct texels *words, const uint8_t *top, const uint8_t *bottom, uint32_t texel_B)
{
    if (texel_B == 8) {
        vsplit_pairs(words->rows, vload(top), vload(bottom));
        return;
    }
#pragma GCC unroll 4
    for (uint32_t word = 0; word < 4; word++)
        words->rows[word] =
            vselect(lane_rows() == 0, vpermute2(vload(top), vload(top + VECTOR_B), lane_columns() * 4 + word),
                    vpermute2(vload(bottom), vload(bottom + VECTOR_B), lane_columns() * 4 + word));
}

/* Vector `part` of a row whose texels have four words. */
ALWAYS_INLINE vu32 row_part(const struct texels *words, uint32_t row, uint32_t part)
{
    vu32 column = (vlane_index() + part * LANES) / 4, word = vlane_index() % 4;
    vu32 from = (column >> 1) * 4 + (column & 1) + 2 * row + (word & 1) * LANES;
    return vselect(word < 2, vpermute2(words->rows[0], words->rows[1], from),
                   vpermute2(words->rows[2], words->rows[3], from));
}

ALWAYS_INLINE void store_wide_block(uint8_t *top, uint8_t *bottom, const struct texels *words, uint32_t texel_B)
{
    if (texel_B == 8) {
        vu32 rows[2];
        vjoin_pairs(rows, words->rows[0], words->rows[1]);
        vstore(top, rows[0]);
        vstore(bottom, rows[1]);
        return;
    }
#pragma GCC unroll 4
    for (uint32_t i = 0; i < 4; i++)
        vstore((i / 2 ? bottom : top) + (size_t)(i % 2) * VECTOR_B, row_part(words, i / 2, i % 2));
}
