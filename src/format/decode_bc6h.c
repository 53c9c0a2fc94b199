#include "format/decode_bc.h"

#include "base/util.h"
#include "format/decode_bptc.h"
#include "format/decode_lanes.h"

#define MODE_NUMBERS 32
#define MAX_RUNS 24

static const int4 opaque_black = {0, 0, 0, HALF_ONE};

/* A channel of an endpoint. Endpoints 2 and 3 belong to the second subset. */
enum component {
    END_OF_RUNS,
    R0,
    G0,
    B0,
    R1,
    G1,
    B1,
    R2,
    G2,
    B2,
    R3,
    G3,
    B3
};

/* By mode number. The reserved modes have no subsets. */
static const struct bc6h_mode {
    uint8_t subset_count;
    uint8_t endpoint_bits;
    uint8_t delta_bits[3]; /* 0 where the later endpoints are stored whole. */
} modes[MODE_NUMBERS] = {
    [0] = {2, 10, {5, 5, 5}}, [1] = {2, 7, {6, 6, 6}},   [2] = {2, 11, {5, 4, 4}},  [3] = {1, 10, {0}},
    [6] = {2, 11, {4, 5, 4}}, [7] = {1, 11, {9, 9, 9}},  [10] = {2, 11, {4, 4, 5}}, [11] = {1, 12, {8, 8, 8}},
    [14] = {2, 9, {5, 5, 5}}, [15] = {1, 16, {4, 4, 4}}, [18] = {2, 8, {6, 5, 5}},  [22] = {2, 8, {5, 6, 5}},
    [26] = {2, 8, {5, 5, 6}}, [30] = {2, 6, {0}},
};

/* Adjacent bits of the block that fill a component from bit `from` to bit `to`, which may count down. */
struct run {
    uint8_t component;
    uint8_t to;
    uint8_t from;
};

/* By mode number: everything between the mode and the partition number, lowest bits first. */
/* clang-format off */
static const struct run layouts[MODE_NUMBERS][MAX_RUNS + 1] = {
    [0] = {{G2, 4, 4}, {B2, 4, 4}, {B3, 4, 4}, {R0, 9, 0}, {G0, 9, 0}, {B0, 9, 0}, {R1, 4, 0}, {G3, 4, 4},
           {G2, 3, 0}, {G1, 4, 0}, {B3, 0, 0}, {G3, 3, 0}, {B1, 4, 0}, {B3, 1, 1}, {B2, 3, 0}, {R2, 4, 0},
           {B3, 2, 2}, {R3, 4, 0}, {B3, 3, 3}},
    [1] = {{G2, 5, 5}, {G3, 4, 4}, {G3, 5, 5}, {R0, 6, 0}, {B3, 0, 0}, {B3, 1, 1}, {B2, 4, 4}, {G0, 6, 0},
           {B2, 5, 5}, {B3, 2, 2}, {G2, 4, 4}, {B0, 6, 0}, {B3, 3, 3}, {B3, 5, 5}, {B3, 4, 4}, {R1, 5, 0},
           {G2, 3, 0}, {G1, 5, 0}, {G3, 3, 0}, {B1, 5, 0}, {B2, 3, 0}, {R2, 5, 0}, {R3, 5, 0}},
    [2] = {{R0, 9, 0}, {G0, 9, 0}, {B0, 9, 0}, {R1, 4, 0}, {R0, 10, 10}, {G2, 3, 0}, {G1, 3, 0}, {G0, 10, 10},
           {B3, 0, 0}, {G3, 3, 0}, {B1, 3, 0}, {B0, 10, 10}, {B3, 1, 1}, {B2, 3, 0}, {R2, 4, 0}, {B3, 2, 2},
           {R3, 4, 0}, {B3, 3, 3}},
    [3] = {{R0, 9, 0}, {G0, 9, 0}, {B0, 9, 0}, {R1, 9, 0}, {G1, 9, 0}, {B1, 9, 0}},
    [6] = {{R0, 9, 0}, {G0, 9, 0}, {B0, 9, 0}, {R1, 3, 0}, {R0, 10, 10}, {G3, 4, 4}, {G2, 3, 0}, {G1, 4, 0},
           {G0, 10, 10}, {G3, 3, 0}, {B1, 3, 0}, {B0, 10, 10}, {B3, 1, 1}, {B2, 3, 0}, {R2, 3, 0}, {B3, 0, 0},
           {B3, 2, 2}, {R3, 3, 0}, {G2, 4, 4}, {B3, 3, 3}},
    [7] = {{R0, 9, 0}, {G0, 9, 0}, {B0, 9, 0}, {R1, 8, 0}, {R0, 10, 10}, {G1, 8, 0}, {G0, 10, 10}, {B1, 8, 0},
           {B0, 10, 10}},
    [10] = {{R0, 9, 0}, {G0, 9, 0}, {B0, 9, 0}, {R1, 3, 0}, {R0, 10, 10}, {B2, 4, 4}, {G2, 3, 0}, {G1, 3, 0},
            {G0, 10, 10}, {B3, 0, 0}, {G3, 3, 0}, {B1, 4, 0}, {B0, 10, 10}, {B2, 3, 0}, {R2, 3, 0}, {B3, 1, 1},
            {B3, 2, 2}, {R3, 3, 0}, {B3, 4, 4}, {B3, 3, 3}},
    [11] = {{R0, 9, 0}, {G0, 9, 0}, {B0, 9, 0}, {R1, 7, 0}, {R0, 10, 11}, {G1, 7, 0}, {G0, 10, 11}, {B1, 7, 0},
            {B0, 10, 11}},
    [14] = {{R0, 8, 0}, {B2, 4, 4}, {G0, 8, 0}, {G2, 4, 4}, {B0, 8, 0}, {B3, 4, 4}, {R1, 4, 0}, {G3, 4, 4},
            {G2, 3, 0}, {G1, 4, 0}, {B3, 0, 0}, {G3, 3, 0}, {B1, 4, 0}, {B3, 1, 1}, {B2, 3, 0}, {R2, 4, 0},
            {B3, 2, 2}, {R3, 4, 0}, {B3, 3, 3}},
    [15] = {{R0, 9, 0}, {G0, 9, 0}, {B0, 9, 0}, {R1, 3, 0}, {R0, 10, 15}, {G1, 3, 0}, {G0, 10, 15}, {B1, 3, 0},
            {B0, 10, 15}},
    [18] = {{R0, 7, 0}, {G3, 4, 4}, {B2, 4, 4}, {G0, 7, 0}, {B3, 2, 2}, {G2, 4, 4}, {B0, 7, 0}, {B3, 3, 3},
            {B3, 4, 4}, {R1, 5, 0}, {G2, 3, 0}, {G1, 4, 0}, {B3, 0, 0}, {G3, 3, 0}, {B1, 4, 0}, {B3, 1, 1},
            {B2, 3, 0}, {R2, 5, 0}, {R3, 5, 0}},
    [22] = {{R0, 7, 0}, {B3, 0, 0}, {B2, 4, 4}, {G0, 7, 0}, {G2, 5, 5}, {G2, 4, 4}, {B0, 7, 0}, {G3, 5, 5},
            {B3, 4, 4}, {R1, 4, 0}, {G3, 4, 4}, {G2, 3, 0}, {G1, 5, 0}, {G3, 3, 0}, {B1, 4, 0}, {B3, 1, 1},
            {B2, 3, 0}, {R2, 4, 0}, {B3, 2, 2}, {R3, 4, 0}, {B3, 3, 3}},
    [26] = {{R0, 7, 0}, {B3, 1, 1}, {B2, 4, 4}, {G0, 7, 0}, {B2, 5, 5}, {G2, 4, 4}, {B0, 7, 0}, {B3, 5, 5},
            {B3, 4, 4}, {R1, 4, 0}, {G3, 4, 4}, {G2, 3, 0}, {G1, 4, 0}, {B3, 0, 0}, {G3, 3, 0}, {B1, 5, 0},
            {B2, 3, 0}, {R2, 4, 0}, {B3, 2, 2}, {R3, 4, 0}, {B3, 3, 3}},
    [30] = {{R0, 5, 0}, {G3, 4, 4}, {B3, 0, 0}, {B3, 1, 1}, {B2, 4, 4}, {G0, 5, 0}, {G2, 5, 5}, {B2, 5, 5},
            {B3, 2, 2}, {G2, 4, 4}, {B0, 5, 0}, {G3, 5, 5}, {B3, 3, 3}, {B3, 5, 5}, {B3, 4, 4}, {R1, 5, 0},
            {G2, 3, 0}, {G1, 5, 0}, {G3, 3, 0}, {B1, 5, 0}, {B2, 3, 0}, {R2, 5, 0}, {R3, 5, 0}},
};
/* clang-format on */

static void take_endpoints(bits128 *stream, const struct run *run, int endpoints[4][3])
{
    int components[B3 + 1] = {0};
    for (; run->component != END_OF_RUNS; run++) {
        if (run->to >= run->from) {
            components[run->component] |= take_bits(stream, run->to - run->from + 1) << run->from;
        } else {
            uint64_t reversed = reverse_bits64(take_bits(stream, run->from - run->to + 1));
            components[run->component] |= (int)(reversed >> (63 - run->from));
        }
    }
    memcpy(endpoints, &components[R0], sizeof(int[4][3]));
}

static void apply_deltas(const struct bc6h_mode *mode, int endpoints[4][3])
{
    for (int e = 1; e < 2 * mode->subset_count; e++) {
        for (int c = 0; c < 3; c++) {
            int sum = endpoints[0][c] + sign_extend(endpoints[e][c], mode->delta_bits[c]);
            endpoints[e][c] = sum & ((1 << mode->endpoint_bits) - 1);
        }
    }
}

/* Widens a magnitude to the middle of its interval, except that the extremes stay extreme. */
static int widen(int value, int from_bits, int to_bits)
{
    if (value == 0 || from_bits >= to_bits)
        return value;
    if (value >= (1 << from_bits) - 1)
        return (1 << to_bits) - 1;
    return (2 * value + 1) << (to_bits - from_bits - 1);
}

static int unquantize(int stored, int bits, bool is_signed)
{
    if (!is_signed)
        return widen(stored, bits, 16);
    int value = sign_extend(stored, bits);
    return value < 0 ? -widen(-value, bits - 1, 15) : widen(value, bits - 1, 15);
}

/* The scale takes the top of the integer range to the largest finite half. */
ALWAYS_INLINE int4 to_halves(int4 value, bool is_signed)
{
    if (!is_signed)
        return value * 31 >> 6;
    return choose(value < 0, 0x8000 | -value * 31 >> 5, value * 31 >> 5);
}

ALWAYS_INLINE void decode_mode(bits128 stream, int number, bool is_signed, void *texels)
{
    const struct bc6h_mode *mode = &modes[number];
    int endpoints[4][3];
    take_endpoints(&stream, layouts[number], endpoints);
    if (mode->delta_bits[0])
        apply_deltas(mode, endpoints);
    int4 colors[4] = {0};
    for (int e = 0; e < 2 * mode->subset_count; e++) {
        for (int c = 0; c < 3; c++)
            colors[e][c] = unquantize(endpoints[e][c], mode->endpoint_bits, is_signed);
    }

    bool partitioned = mode->subset_count == 2;
    struct bptc_partition partition = bptc_find_partition(mode->subset_count, take_bits(&stream, partitioned ? 5 : 0));
    uint8_t weights[TEXELS_4X4];
    bptc_take_weights(&stream, partition, partitioned ? 3 : 4, weights);

    for (int i = 0; i < TEXELS_4X4; i++) {
        int e = 2 * bptc_subset(partition, i);
        store_halves(to_halves(lerp64(colors[e], colors[e + 1], splat(weights[i])), is_signed) | opaque_black, texels,
                     i);
    }
}

ALWAYS_INLINE void decode_bc6h(const uint8_t *block, bool is_signed, void *texels)
{
    bits128 stream = load_le128(block);
    int number = take_bits(&stream, block[0] & 2 ? 5 : 2);
    if (modes[number].subset_count) {
        decode_mode(stream, number, is_signed, texels);
        return;
    }
    for (int i = 0; i < TEXELS_4X4; i++)
        store_halves(opaque_black, texels, i);
}

void decode_bc6h_ufloat(const uint8_t *block, void *texels)
{
    decode_bc6h(block, false, texels);
}

void decode_bc6h_sfloat(const uint8_t *block, void *texels)
{
    decode_bc6h(block, true, texels);
}
