/* Bit fields and texel types that the block decoders share. */
#pragma once

#include <stdint.h>
#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "blocks are loaded as host integers");

/* Every format but ASTC has 4x4 blocks. */
#define TEXELS_4X4 16

typedef __uint128_t bits128;

struct rgba8 {
    uint8_t channel[4];
};

static inline uint64_t load_le64(const uint8_t *bytes)
{
    uint64_t word;
    memcpy(&word, bytes, sizeof(word));
    return word;
}

static inline uint64_t load_be64(const uint8_t *bytes)
{
    return __builtin_bswap64(load_le64(bytes));
}

static inline bits128 load_le128(const uint8_t *bytes)
{
    return (bits128)load_le64(bytes + 8) << 64 | load_le64(bytes);
}

/* `count` is at most 31, so a field fits an int and takes part in signed arithmetic without a cast. */
static inline int bit_field(uint64_t word, int first, int count)
{
    return (int)(word >> first & ((UINT64_C(1) << count) - 1));
}

static inline int bit_field128(bits128 bits, int first, int count)
{
    return bit_field((uint64_t)(bits >> first), 0, count);
}

/* Removes the lowest `count` bits, at most 31, and returns them. A stream that has run out yields zeros. */
static inline int take_bits(bits128 *stream, int count)
{
    int value = bit_field((uint64_t)*stream, 0, count);
    *stream >>= count & 31; /* The mask spares the compiler the case of a shift by a whole word. */
    return value;
}

/* Reads the low `count` bits of `value` as two's complement. */
static inline int sign_extend(int value, int count)
{
    int sign = 1 << (count - 1);
    return (value & (sign - 1)) - (value & sign);
}

/* Widens a value of 4 to 8 bits by repeating its top bits below it. */
static inline int replicate_to_8_bits(int value, int count)
{
    return value << (8 - count) | value >> (2 * count - 8);
}

static inline uint64_t reverse_bits64(uint64_t word)
{
    word = (word & 0x5555555555555555) << 1 | (word >> 1 & 0x5555555555555555);
    word = (word & 0x3333333333333333) << 2 | (word >> 2 & 0x3333333333333333);
    word = (word & 0x0f0f0f0f0f0f0f0f) << 4 | (word >> 4 & 0x0f0f0f0f0f0f0f0f);
    return __builtin_bswap64(word);
}
