/* Blocks are assembled field by field. What they should decode to is worked from the formulas of the Khronos Data
 * Format Specification, here or ahead of time, and shares no code with the decoders. */
#pragma once

#include "base/util.h"
#include "format/decode.h"
#include "support/test.h"

#define HALF_ONE 0x3c00

struct block {
    uint8_t bytes[16];
    int next_bit;
};

union texels {
    uint8_t bytes[DECODED_BLOCK_MAX_B];
    uint8_t rgba8[144][4];
    uint16_t unorm16[144][2];
    int16_t snorm16[144][2];
    uint16_t half[144][4];
};

static uint32_t random_state;

static inline int seed_random(void **state)
{
    (void)state;
    random_state = 1;
    return 0;
}

static inline int random_bits(int count)
{
    random_state = random_state * 1664525 + 1013904223;
    return (int)((uint64_t)random_state >> (32 - count));
}

static inline void put_at(struct block *block, int first, uint32_t value, int count)
{
    for (int i = 0; i < count; i++)
        block->bytes[(first + i) / 8] |= (value >> i & 1) << (first + i) % 8;
}

static inline void put(struct block *block, uint32_t value, int count)
{
    put_at(block, block->next_bit, value, count);
    block->next_bit += count;
}

static inline int put_random(struct block *block, int count)
{
    int value = random_bits(count);
    put(block, value, count);
    return value;
}

static inline union texels decode(VkFormat format, const struct block *block)
{
    union texels texels;
    decode_block(format, block->bytes, &texels);
    return texels;
}

static inline int nearest(double value)
{
    return (int)(value < 0 ? value - 0.5 : value + 0.5);
}

static inline int interpolate(int from, int to, int weight)
{
    return (from * (64 - weight) + to * weight + 32) >> 6;
}

/* Of ASTC, in the order of VkFormat. */
static const int footprints[14][2] = {
    {4, 4}, {5, 4},  {5, 5},  {6, 5},  {6, 6},   {8, 5},   {8, 6},
    {8, 8}, {10, 5}, {10, 6}, {10, 8}, {10, 10}, {12, 10}, {12, 12},
};

#define SEEDED(test) cmocka_unit_test_setup(test, seed_random)
