/* Blocks are assembled field by field. What they should decode to is worked from the formulas of the Khronos Data
 * Format Specification, here or ahead of time, and shares no code with the decoders. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <string.h>

#include "base/util.h"
#include "format/decode.h"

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

static int seed_random(void **state)
{
    (void)state;
    random_state = 1;
    return 0;
}

static int random_bits(int count)
{
    random_state = random_state * 1664525 + 1013904223;
    return (int)((uint64_t)random_state >> (32 - count));
}

static void put_at(struct block *block, int first, uint32_t value, int count)
{
    for (int i = 0; i < count; i++)
        block->bytes[(first + i) / 8] |= (value >> i & 1) << (first + i) % 8;
}

static void put(struct block *block, uint32_t value, int count)
{
    put_at(block, block->next_bit, value, count);
    block->next_bit += count;
}

static int put_random(struct block *block, int count)
{
    int value = random_bits(count);
    put(block, value, count);
    return value;
}

/* For ETC2 and EAC, which fill a block from its first byte's top bit. */
static void put_big_endian(struct block *block, uint32_t value, int count)
{
    while (count--)
        put_at(block, block->next_bit++ ^ 7, value >> count, 1);
}

static union texels decode(VkFormat format, const struct block *block)
{
    union texels texels;
    decode_block(format, block->bytes, &texels);
    return texels;
}

static int nearest(double value)
{
    return (int)(value < 0 ? value - 0.5 : value + 0.5);
}

static int interpolate(int from, int to, int weight)
{
    return (from * (64 - weight) + to * weight + 32) >> 6;
}

/* ---- BC1 to BC5 ---- */

/* Texel i has code i % 4. */
static void put_bc1_colors(struct block *block, bool greater_first)
{
    const uint32_t greater = 29 << 11 | 60 << 5 | 1, lesser = 20 << 11 | 2 << 5 | 30;
    put(block, greater_first ? greater : lesser, 16);
    put(block, greater_first ? lesser : greater, 16);
    put(block, 0xe4e4e4e4, 32);
}

static const uint8_t bc1_thirds[4][4] = {
    {239, 243, 8, 255}, {165, 8, 247, 255}, {214, 165, 88, 255}, {189, 86, 167, 255}};

static void bc1_with_greater_first_interpolates_thirds(void **state)
{
    (void)state;
    struct block block = {0};
    put_bc1_colors(&block, true);
    union texels texels = decode(VK_FORMAT_BC1_RGBA_UNORM_BLOCK, &block);
    for (int i = 0; i < 16; i++)
        assert_memory_equal(texels.rgba8[i], bc1_thirds[i % 4], 4);
}

static void bc1_otherwise_has_a_midpoint_and_black(void **state)
{
    (void)state;
    struct block block = {0};
    put_bc1_colors(&block, false);
    uint8_t expected[4][4] = {{165, 8, 247, 255}, {239, 243, 8, 255}, {202, 125, 128, 255}, {0, 0, 0, 255}};
    union texels texels = decode(VK_FORMAT_BC1_RGB_UNORM_BLOCK, &block);
    assert_memory_equal(texels.rgba8, expected, sizeof(expected));

    expected[3][3] = 0;
    texels = decode(VK_FORMAT_BC1_RGBA_UNORM_BLOCK, &block);
    assert_memory_equal(texels.rgba8, expected, sizeof(expected));

    texels = decode(VK_FORMAT_BC1_RGBA_UNORM_BLOCK, &(struct block){.bytes = {9, 9, 9, 9, 3}});
    assert_memory_equal(texels.rgba8[0], expected[3], 4);
}

static void bc2_has_explicit_alpha_and_always_four_colors(void **state)
{
    (void)state;
    struct block block = {0};
    for (int i = 0; i < 16; i++)
        put(&block, i, 4);
    put_bc1_colors(&block, false);
    union texels texels = decode(VK_FORMAT_BC2_UNORM_BLOCK, &block);
    for (int i = 0; i < 16; i++) {
        assert_memory_equal(texels.rgba8[i], bc1_thirds[i % 4 ^ 1], 3);
        assert_int_equal(texels.rgba8[i][3], 17 * i);
    }
}

static void put_ramp(struct block *block, int first, int second, bool is_signed, double expected[16])
{
    double from = is_signed ? MAX(first, -127) / 127.0 : first / 255.0;
    double to = is_signed ? MAX(second, -127) / 127.0 : second / 255.0;
    int steps = first > second ? 7 : 5;
    double ramp[8] = {from, to, [6] = is_signed ? -1 : 0, [7] = 1};
    for (int code = 2; code <= steps; code++)
        ramp[code] = from + (to - from) * (code - 1) / steps;
    put(block, first, 8);
    put(block, second, 8);
    for (int i = 0; i < 16; i++)
        expected[i] = ramp[put_random(block, 3)];
}

static void bc3_bc4_and_bc5_round_their_ramps_to_nearest(void **state)
{
    (void)state;
    static const int ends[][2] = {{200, 13}, {13, 200}, {90, 90}, {255, 0}, {0, 255}, {129, 127}};
    for (size_t e = 0; e < ARRAY_LEN(ends); e++) {
        struct block plain = {0}, with_sign = {0};
        double expected[4][16];
        for (int c = 0; c < 2; c++) {
            put_ramp(&plain, ends[e][c], ends[e][!c], false, expected[c]);
            put_ramp(&with_sign, ends[e][c] - 128, ends[e][!c] - 128, true, expected[2 + c]);
        }
        for (int i = 0; i < 16; i++) {
            assert_int_equal(decode(VK_FORMAT_BC3_UNORM_BLOCK, &plain).rgba8[i][3], nearest(255 * expected[0][i]));
            for (int c = 0; c < 2; c++) {
                int unorm = nearest(65535 * expected[c][i]), snorm = nearest(32767 * expected[2 + c][i]);
                assert_int_equal(decode(VK_FORMAT_BC4_UNORM_BLOCK, &plain).unorm16[i][c], c ? 0 : unorm);
                assert_int_equal(decode(VK_FORMAT_BC5_UNORM_BLOCK, &plain).unorm16[i][c], unorm);
                assert_int_equal(decode(VK_FORMAT_BC4_SNORM_BLOCK, &with_sign).snorm16[i][c], c ? 0 : snorm);
                assert_int_equal(decode(VK_FORMAT_BC5_SNORM_BLOCK, &with_sign).snorm16[i][c], snorm);
            }
        }
    }
}

/* ---- BC6H and BC7 ---- */

/* By subset count: the subset of each texel, where a letter marks an anchor. */
static const struct partition {
    int number;
    const char *subsets;
} partitions[4] = {[1] = {0, "a000000000000000"}, [2] = {18, "a0000000b0001110"}, [3] = {1, "a00b0011c2112221"}};

static int subset_of(int subset_count, int texel)
{
    char mark = partitions[subset_count].subsets[texel];
    return mark >= 'a' ? mark - 'a' : mark - '0';
}

static void put_bptc_weights(struct block *block, int subset_count, int bits, int weights[16])
{
    for (int i = 0; i < 16; i++) {
        int index = put_random(block, bits - (partitions[subset_count].subsets[i] >= 'a'));
        weights[i] = nearest(64.0 * index / ((1 << bits) - 1));
    }
}

static const struct bc7_mode {
    int subsets, partition, rotation, selector, color, alpha, endpoints_per_p_bit, index, second_index;
} bc7_modes[8] = {
    {3, 4, 0, 0, 4, 0, 1, 3, 0}, {2, 6, 0, 0, 6, 0, 2, 3, 0}, {3, 6, 0, 0, 5, 0, 0, 2, 0}, {2, 6, 0, 0, 7, 0, 1, 2, 0},
    {1, 0, 2, 1, 5, 6, 0, 2, 3}, {1, 0, 2, 0, 7, 8, 0, 2, 2}, {1, 0, 0, 0, 7, 7, 1, 4, 0}, {2, 6, 0, 0, 5, 5, 1, 2, 0},
};

static void put_bc7_endpoints(struct block *block, const struct bc7_mode *mode, int endpoints[6][4])
{
    for (int c = 0; c < 4; c++) {
        for (int e = 0; e < 2 * mode->subsets; e++)
            endpoints[e][c] = put_random(block, c < 3 ? mode->color : mode->alpha);
    }
    int has_p = mode->endpoints_per_p_bit != 0;
    for (int e = 0, p_bit = 0; e < 2 * mode->subsets; e++) {
        if (has_p && e % mode->endpoints_per_p_bit == 0)
            p_bit = put_random(block, 1);
        for (int c = 0; c < 4; c++) {
            int bits = (c < 3 ? mode->color : mode->alpha) + has_p;
            int high = (endpoints[e][c] << has_p | p_bit) << (8 - bits);
            endpoints[e][c] = c == 3 && !mode->alpha ? 255 : high | high >> bits;
        }
    }
}

static void bc7_decodes_every_mode(void **state)
{
    (void)state;
    for (int round = 0; round < 8 * 50; round++) {
        const struct bc7_mode *mode = &bc7_modes[round % 8];
        struct block block = {0};
        put(&block, 1 << round % 8, round % 8 + 1);
        put(&block, partitions[mode->subsets].number, mode->partition);
        int rotation = put_random(&block, mode->rotation), selector = put_random(&block, mode->selector);
        int endpoints[6][4] = {0}, weights[2][16];
        put_bc7_endpoints(&block, mode, endpoints);
        put_bptc_weights(&block, mode->subsets, mode->index, weights[0]);
        if (mode->second_index)
            put_bptc_weights(&block, mode->subsets, mode->second_index, weights[1]);
        assert_int_equal(block.next_bit, 128);

        union texels texels = decode(VK_FORMAT_BC7_UNORM_BLOCK, &block);
        for (int i = 0; i < 16; i++) {
            int e = 2 * subset_of(mode->subsets, i);
            for (int c = 0; c < 4; c++) {
                int weight = weights[mode->second_index && (c == 3) != selector][i];
                int place = c == rotation - 1 ? 3 : c == 3 && rotation ? rotation - 1 : c;
                assert_int_equal(texels.rgba8[i][place], interpolate(endpoints[e][c], endpoints[e + 1][c], weight));
            }
        }
    }
}

/* Two characters for each endpoint bit of the block: G to R for the red, green and blue of endpoints 0 to 3, then the
 * number of the bit in hexadecimal. */
static const struct bc6h_mode {
    int number;
    const char *layout;
} bc6h_modes[] = {
    {0, "N4O4R4G0G1G2G3G4G5G6G7G8G9H0H1H2H3H4H5H6H7H8H9I0I1I2I3I4I5I6I7I8I9J0J1J2J3J4Q4N0"
        "N1N2N3K0K1K2K3K4R0Q0Q1Q2Q3L0L1L2L3L4R1O0O1O2O3M0M1M2M3M4R2P0P1P2P3P4R3"},
    {1, "N5Q4Q5G0G1G2G3G4G5G6R0R1O4H0H1H2H3H4H5H6O5R2N4I0I1I2I3I4I5I6R3R5R4J0J1J2J3J4J5N0"
        "N1N2N3K0K1K2K3K4K5Q0Q1Q2Q3L0L1L2L3L4L5O0O1O2O3M0M1M2M3M4M5P0P1P2P3P4P5"},
    {2, "G0G1G2G3G4G5G6G7G8G9H0H1H2H3H4H5H6H7H8H9I0I1I2I3I4I5I6I7I8I9J0J1J2J3J4GaN0N1N2N3"
        "K0K1K2K3HaR0Q0Q1Q2Q3L0L1L2L3IaR1O0O1O2O3M0M1M2M3M4R2P0P1P2P3P4R3"},
    {6, "G0G1G2G3G4G5G6G7G8G9H0H1H2H3H4H5H6H7H8H9I0I1I2I3I4I5I6I7I8I9J0J1J2J3GaQ4N0N1N2N3"
        "K0K1K2K3K4HaQ0Q1Q2Q3L0L1L2L3IaR1O0O1O2O3M0M1M2M3R0R2P0P1P2P3N4R3"},
    {10, "G0G1G2G3G4G5G6G7G8G9H0H1H2H3H4H5H6H7H8H9I0I1I2I3I4I5I6I7I8I9J0J1J2J3GaO4N0N1N2N3"
         "K0K1K2K3HaR0Q0Q1Q2Q3L0L1L2L3L4IaO0O1O2O3M0M1M2M3R1R2P0P1P2P3R4R3"},
    {14, "G0G1G2G3G4G5G6G7G8O4H0H1H2H3H4H5H6H7H8N4I0I1I2I3I4I5I6I7I8R4J0J1J2J3J4Q4N0N1N2N3"
         "K0K1K2K3K4R0Q0Q1Q2Q3L0L1L2L3L4R1O0O1O2O3M0M1M2M3M4R2P0P1P2P3P4R3"},
    {18, "G0G1G2G3G4G5G6G7Q4O4H0H1H2H3H4H5H6H7R2N4I0I1I2I3I4I5I6I7R3R4J0J1J2J3J4J5N0N1N2N3"
         "K0K1K2K3K4R0Q0Q1Q2Q3L0L1L2L3L4R1O0O1O2O3M0M1M2M3M4M5P0P1P2P3P4P5"},
    {22, "G0G1G2G3G4G5G6G7R0O4H0H1H2H3H4H5H6H7N5N4I0I1I2I3I4I5I6I7Q5R4J0J1J2J3J4Q4N0N1N2N3"
         "K0K1K2K3K4K5Q0Q1Q2Q3L0L1L2L3L4R1O0O1O2O3M0M1M2M3M4R2P0P1P2P3P4R3"},
    {26, "G0G1G2G3G4G5G6G7R1O4H0H1H2H3H4H5H6H7O5N4I0I1I2I3I4I5I6I7R5R4J0J1J2J3J4Q4N0N1N2N3"
         "K0K1K2K3K4R0Q0Q1Q2Q3L0L1L2L3L4L5O0O1O2O3M0M1M2M3M4R2P0P1P2P3P4R3"},
    {30, "G0G1G2G3G4G5Q4R0R1O4H0H1H2H3H4H5N5O5R2N4I0I1I2I3I4I5Q5R3R5R4J0J1J2J3J4J5N0N1N2N3"
         "K0K1K2K3K4K5Q0Q1Q2Q3L0L1L2L3L4L5O0O1O2O3M0M1M2M3M4M5P0P1P2P3P4P5"},
    {3, "G0G1G2G3G4G5G6G7G8G9H0H1H2H3H4H5H6H7H8H9I0I1I2I3I4I5I6I7I8I9J0J1J2J3J4J5J6J7J8J9"
        "K0K1K2K3K4K5K6K7K8K9L0L1L2L3L4L5L6L7L8L9"},
    {7, "G0G1G2G3G4G5G6G7G8G9H0H1H2H3H4H5H6H7H8H9I0I1I2I3I4I5I6I7I8I9J0J1J2J3J4J5J6J7J8Ga"
        "K0K1K2K3K4K5K6K7K8HaL0L1L2L3L4L5L6L7L8Ia"},
    {11, "G0G1G2G3G4G5G6G7G8G9H0H1H2H3H4H5H6H7H8H9I0I1I2I3I4I5I6I7I8I9J0J1J2J3J4J5J6J7GbGa"
         "K0K1K2K3K4K5K6K7HbHaL0L1L2L3L4L5L6L7IbIa"},
    {15, "G0G1G2G3G4G5G6G7G8G9H0H1H2H3H4H5H6H7H8H9I0I1I2I3I4I5I6I7I8I9J0J1J2J3GfGeGdGcGbGa"
         "K0K1K2K3HfHeHdHcHbHaL0L1L2L3IfIeIdIcIbIa"},
};

static int signed_value(int value, int bits)
{
    return value >= 1 << bits >> 1 ? value - (1 << bits) : value;
}

static int bc6h_unquantize(int value, int bits, bool is_signed)
{
    if (is_signed)
        value = signed_value(value, bits);
    if (bits == 16 || value == 0)
        return value;
    int magnitude = value < 0 ? -value : value;
    bool is_largest = magnitude >= (1 << bits >> is_signed) - 1;
    magnitude = is_largest ? 0xffff >> is_signed : ((magnitude << 16) + 0x8000) >> bits;
    return value < 0 ? -magnitude : magnitude;
}

static void put_bc6h_endpoints(struct block *block, const char *layout, bool is_signed, int endpoints[12])
{
    int stored[12] = {0}, widths[12] = {0};
    for (; *layout; layout += 2) {
        stored[layout[0] - 'G'] |= put_random(block, 1) << (layout[1] >= 'a' ? layout[1] - 'a' + 10 : layout[1] - '0');
        widths[layout[0] - 'G']++;
    }
    for (int i = 0; i < 12; i++) {
        bool is_delta = widths[i] < widths[0];
        int value = is_delta ? stored[i % 3] + signed_value(stored[i], widths[i]) : stored[i];
        endpoints[i] = bc6h_unquantize(value & ((1 << widths[0]) - 1), widths[0], is_signed);
    }
}

static void check_bc6h_mode(const struct bc6h_mode *mode, bool is_signed)
{
    struct block block = {0};
    int subset_count = mode->number % 4 == 3 ? 1 : 2, endpoints[12], weights[16];
    put(&block, mode->number, mode->number < 2 ? 2 : 5);
    put_bc6h_endpoints(&block, mode->layout, is_signed, endpoints);
    put(&block, partitions[subset_count].number, subset_count == 2 ? 5 : 0);
    put_bptc_weights(&block, subset_count, subset_count == 2 ? 3 : 4, weights);
    assert_int_equal(block.next_bit, 128);

    union texels texels = decode(is_signed ? VK_FORMAT_BC6H_SFLOAT_BLOCK : VK_FORMAT_BC6H_UFLOAT_BLOCK, &block);
    for (int i = 0; i < 16; i++) {
        for (int c = 0; c < 3; c++) {
            int e = 6 * subset_of(subset_count, i) + c;
            int value = interpolate(endpoints[e], endpoints[e + 3], weights[i]);
            assert_int_equal(texels.half[i][c],
                             value < 0 ? 0x8000 - value * 31 / 32 : value * 31 / (is_signed ? 32 : 64));
        }
        assert_int_equal(texels.half[i][3], HALF_ONE);
    }
}

static void bc6h_decodes_every_mode(void **state)
{
    (void)state;
    for (size_t m = 0; m < ARRAY_LEN(bc6h_modes); m++) {
        for (int round = 0; round < 100; round++)
            check_bc6h_mode(&bc6h_modes[m], round % 2);
    }
}

static void reserved_bptc_modes_are_black(void **state)
{
    (void)state;
    struct block block;
    memset(block.bytes, 0xa5, sizeof(block.bytes));
    block.bytes[0] = 0;
    union texels texels = decode(VK_FORMAT_BC7_UNORM_BLOCK, &block);
    assert_memory_equal(texels.bytes, (uint8_t[64]){0}, 64);
    for (block.bytes[0] = 19; block.bytes[0] < 32; block.bytes[0] += 4) {
        texels = decode(VK_FORMAT_BC6H_SFLOAT_BLOCK, &block);
        for (int i = 0; i < 16; i++)
            assert_memory_equal(texels.half[i], ((uint16_t[]){0, 0, 0, HALF_ONE}), 8);
    }
}

/* ---- ETC2 and EAC ---- */

/* The upper word of a block, as {value, width} from the top, and the colours of each subblock. */
static const struct etc_case {
    struct etc_field {
        int value, bits;
    } fields[16];
    uint8_t colors[2][4][3];
} etc_individual = {
    {{4, 4}, {14, 4}, {11, 4}, {3, 4}, {9, 4}, {8, 4}, {4, 3}, {0, 3}, {0, 1}, {0, 1}},
    {{{86, 205, 171}, {128, 247, 213}, {50, 169, 135}, {8, 127, 93}},
     {{240, 53, 138}, {246, 59, 144}, {236, 49, 134}, {230, 43, 128}}},
};

static const struct etc_case etc_differential_flipped = {
    {{29, 5}, {-4, 3}, {26, 5}, {-3, 3}, {8, 5}, {3, 3}, {2, 3}, {3, 3}, {1, 1}, {1, 1}},
    {{{248, 223, 75}, {255, 243, 95}, {230, 205, 57}, {210, 185, 37}},
     {{219, 202, 103}, {248, 231, 132}, {193, 176, 77}, {164, 147, 48}}},
};

static const struct etc_case etc_t = {
    {{7, 3}, {3, 2}, {0, 1}, {1, 2}, {1, 4}, {8, 4}, {4, 4}, {12, 4}, {13, 4}, {2, 2}, {1, 1}, {1, 1}},
    {{{221, 17, 136}, {100, 236, 253}, {68, 204, 221}, {36, 172, 189}}},
};

static const struct etc_case etc_h = {
    {{0, 1}, {13, 4}, {0, 3}, {0, 3}, {1, 1}, {1, 1}, {1, 1}, {0, 3}, {4, 4}, {12, 4}, {13, 4}, {1, 1}, {1, 1}, {0, 1}},
    {{{253, 49, 168}, {189, 0, 104}, {100, 236, 253}, {36, 172, 189}}},
};

static void put_etc_fields(struct block *block, const struct etc_field *field)
{
    for (; field->bits; field++)
        put_big_endian(block, field->value, field->bits);
}

static void clear_etc_opaque_bit(struct block *block)
{
    block->bytes[3] &= ~2;
}

/* Texel (x, y) has index (x + 3y) % 4. A bit of `second_subblock` is set for each texel that is in it. */
static void check_etc(VkFormat format, const struct etc_case *etc, uint32_t second_subblock, bool has_holes)
{
    struct block block = {0};
    put_etc_fields(&block, etc->fields);
    for (int bit = 31; bit >= 0; bit--)
        put_big_endian(&block, (bit % 16 / 4 + 3 * (bit % 4)) % 4 >> bit / 16, 1);
    if (has_holes)
        clear_etc_opaque_bit(&block);

    union texels texels = decode(format, &block);
    for (int i = 0; i < 16; i++) {
        int index = (i % 4 + 3 * (i / 4)) % 4;
        const uint8_t *color = etc->colors[second_subblock >> i & 1][index];
        uint8_t expected[4] = {color[0], color[1], color[2], 255};
        if (has_holes && index == 2)
            memset(expected, 0, sizeof(expected));
        assert_memory_equal(texels.rgba8[i], expected, 4);
    }
}

static void etc2_decodes_the_indexed_modes(void **state)
{
    (void)state;
    check_etc(VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK, &etc_individual, 0xcccc, false);
    check_etc(VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK, &etc_differential_flipped, 0xff00, false);
    check_etc(VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK, &etc_t, 0, false);
    check_etc(VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK, &etc_h, 0, false);
}

static void etc2_punch_through_makes_holes_unless_opaque(void **state)
{
    (void)state;
    check_etc(VK_FORMAT_ETC2_R8G8B8A1_UNORM_BLOCK, &etc_differential_flipped, 0xff00, false);
    check_etc(VK_FORMAT_ETC2_R8G8B8A1_UNORM_BLOCK, &etc_t, 0, true);
    check_etc(VK_FORMAT_ETC2_R8G8B8A1_UNORM_BLOCK, &etc_h, 0, true);

    struct etc_case without_small_step = etc_differential_flipped;
    memcpy(without_small_step.colors[0][0], (uint8_t[]){239, 214, 66}, 3);
    memcpy(without_small_step.colors[1][0], (uint8_t[]){206, 189, 90}, 3);
    check_etc(VK_FORMAT_ETC2_R8G8B8A1_UNORM_BLOCK, &without_small_step, 0xff00, true);
}

static void etc2_planar_is_an_opaque_gradient(void **state)
{
    (void)state;
    static const struct etc_field fields[] = {
        {0, 1},  {12, 6}, {1, 1}, {1, 1}, {0, 6},  {1, 1},  {7, 3},   {3, 2},  {0, 1}, {6, 3},
        {25, 5}, {1, 1},  {0, 1}, {5, 7}, {37, 6}, {40, 6}, {112, 7}, {45, 6}, {0, 0},
    };
    static const int origin[4] = {48, 129, 251, 255}, right[4] = {203, 10, 150, 255}, below[4] = {162, 225, 182, 255};
    struct block block = {0};
    put_etc_fields(&block, fields);
    union texels texels = decode(VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK, &block);
    clear_etc_opaque_bit(&block);
    union texels punched = decode(VK_FORMAT_ETC2_R8G8B8A1_UNORM_BLOCK, &block);
    for (int i = 0; i < 64; i++) {
        int c = i % 4, x = i / 4 % 4, y = i / 16;
        assert_int_equal(texels.bytes[i],
                         nearest(origin[c] + (x * (right[c] - origin[c]) + y * (below[c] - origin[c])) / 4.0));
        assert_int_equal(punched.bytes[i], texels.bytes[i]);
    }
}

/* All use modifier table 13, in which index 3 is -10, index 4 is 0 and index 7 is 9. */
static const struct eac_case {
    int base, multiplier, index;
    int alpha, unsigned11, signed11;
} eac_cases[] = {
    {103, 2, 3, 83, 668, 664}, {103, 0, 3, 103, 818, 814},    {250, 15, 7, 255, 2047, 1023},
    {5, 15, 3, 0, 0, -1023},   {128, 1, 4, 128, 1028, -1016}, {200, 3, 7, 227, 1820, -232},
};

/* The case's index goes to texel (1, 2) alone. */
static void put_eac(struct block *block, const struct eac_case *eac)
{
    put_etc_fields(block, (struct etc_field[]){{eac->base, 8}, {eac->multiplier, 4}, {13, 4}, {0, 0}});
    for (int i = 0; i < 16; i++)
        put_big_endian(block, i == 6 ? eac->index : 0, 3);
}

static void eac_scales_clamps_and_widens(void **state)
{
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(eac_cases); i++) {
        const struct eac_case *pair[2] = {&eac_cases[i], &eac_cases[(i + 1) % ARRAY_LEN(eac_cases)]};
        struct block block = {0};
        put_eac(&block, pair[0]);
        put_eac(&block, pair[1]);
        assert_int_equal(decode(VK_FORMAT_ETC2_R8G8B8A8_UNORM_BLOCK, &block).rgba8[9][3], pair[0]->alpha);
        for (int c = 0; c < 2; c++) {
            int unorm = pair[c]->unsigned11 * 32 + pair[c]->unsigned11 / 64;
            int snorm = pair[c]->signed11 * 32 + pair[c]->signed11 / 32;
            assert_int_equal(decode(VK_FORMAT_EAC_R11_UNORM_BLOCK, &block).unorm16[9][c], c ? 0 : unorm);
            assert_int_equal(decode(VK_FORMAT_EAC_R11G11_UNORM_BLOCK, &block).unorm16[9][c], unorm);
            assert_int_equal(decode(VK_FORMAT_EAC_R11_SNORM_BLOCK, &block).snorm16[9][c], c ? 0 : snorm);
            assert_int_equal(decode(VK_FORMAT_EAC_R11G11_SNORM_BLOCK, &block).snorm16[9][c], snorm);
        }
    }
}

/* ---- ASTC ---- */

#define TWO_PLANES 0x400
#define LUMINANCE 0
#define HDR_LUMINANCE 2
#define LUMINANCE_ALPHA 4
#define RGBA 12

/* In the order of VkFormat. */
static const int footprints[14][2] = {
    {4, 4}, {5, 4},  {5, 5},  {6, 5},  {6, 6},   {8, 5},   {8, 6},
    {8, 8}, {10, 5}, {10, 6}, {10, 8}, {10, 10}, {12, 10}, {12, 12},
};

static const uint8_t magenta8[4] = {255, 0, 255, 255};
static const uint16_t magenta16[4] = {HALF_ONE, 0, HALF_ONE, HALF_ONE};

/* `pattern` and `scale` are the specification's B and C. A plain range has radix 1. */
struct range {
    int radix, bits, scale;
    const char *pattern;
};

static const struct range weight_ranges[12] = {
    {1, 1, 0, ""},  {3, 0, 0, ""},         {1, 2, 0, ""}, {5, 0, 0, ""},         {3, 1, 50, ""},        {1, 3, 0, ""},
    {5, 1, 28, ""}, {3, 2, 23, "b000b0b"}, {1, 4, 0, ""}, {5, 2, 13, "b0000b0"}, {3, 3, 11, "cb000cb"}, {1, 5, 0, ""},
};

static const struct range color_ranges[17] = {
    {3, 1, 204, ""},         {1, 3, 0, ""},           {5, 1, 113, ""},         {3, 2, 93, "b000b0bb0"},
    {1, 4, 0, ""},           {5, 2, 54, "b0000bb00"}, {3, 3, 44, "cb000cbcb"}, {1, 5, 0, ""},
    {5, 3, 26, "cb0000cbc"}, {3, 4, 22, "dcb000dcb"}, {1, 6, 0, ""},           {5, 4, 13, "dcb0000dc"},
    {3, 5, 11, "edcb000ed"}, {1, 7, 0, ""},           {5, 5, 6, "edcb0000e"},  {3, 6, 5, "fedcb000f"},
    {1, 8, 0, ""},
};

static int sequence_bits(const struct range *range, int count)
{
    int fifteenths = range->radix == 3 ? 24 : range->radix == 5 ? 35 : 0;
    return count * range->bits + (count * fifteenths + 14) / 15;
}

static int unquantize(const struct range *range, int value, int width)
{
    int result = 0;
    if (range->radix == 1) {
        for (int i = 0; i < width; i++)
            result = 2 * result + (value >> (range->bits - 1 - i % range->bits) & 1);
        return result;
    }
    for (const char *letter = range->pattern; *letter; letter++)
        result = 2 * result + (*letter == '0' ? 0 : value >> (*letter - 'a') & 1);
    int a = value & 1 ? (2 << width) - 1 : 0;
    return (a & 1 << (width - 1)) | (((value >> range->bits) * range->scale + result) ^ a) >> 2;
}

static int unquantize_weight(const struct range *range, int value)
{
    static const int bare[6][5] = {[3] = {0, 32, 63}, [5] = {0, 16, 32, 47, 63}};
    int weight = range->bits ? unquantize(range, value, 6) : bare[range->radix][value];
    return weight + (weight > 32);
}

/* For a grid of 4..7 by 2..5. `range` indexes weight_ranges. */
static int block_mode(int width, int height, int range)
{
    int rho = range % 6 + 2;
    return (range / 6) << 9 | (width - 4) << 7 | (height - 2) << 5 | (rho & 1) << 4 | rho >> 1;
}

/* All partitions have the same endpoint mode. */
static struct block astc_block(int mode, int partition_count, int seed, int endpoint_mode)
{
    struct block block = {0};
    put(&block, mode, 11);
    put(&block, partition_count - 1, 2);
    put(&block, seed, partition_count > 1 ? 12 : 0);
    put(&block, endpoint_mode, 4);
    return block;
}

static struct block black_to_white(int mode)
{
    struct block block = astc_block(mode, 1, 0, LUMINANCE);
    put(&block, 0xff00, 16);
    return block;
}

static void put_weight_bits(struct block *block, int first, int value, int count)
{
    for (int i = 0; i < count; i++)
        put_at(block, 127 - first - i, value >> i, 1);
}

static int unorm16_half(int value)
{
    if (value == 0xffff)
        return HALF_ONE;
    int exponent = 0, mantissa = value << 8; /* In units of the smallest half. */
    for (; mantissa >= 2048; mantissa /= 2)
        exponent++;
    return 1024 * exponent + mantissa;
}

static int ldr_half(int from, int to, int weight)
{
    return unorm16_half(interpolate(257 * from, 257 * to, weight));
}

static int hdr_half(int from, int to, int weight)
{
    int value = interpolate(16 * from, 16 * to, weight), m = value % 2048;
    int half = value / 2048 * 1024 + (m < 512 ? 3 * m : m >= 1536 ? 5 * m - 2048 : 4 * m - 512) / 8;
    return MIN(half, 0x7bff);
}

/* Every branch of every mode, and every submode of the HDR ones. */
static const struct endpoint_case {
    int mode;
    uint8_t values[8];
    int from[4], to[4];
} endpoint_cases[] = {
    {0, {121, 66}, {121, 121, 121, 255}, {66, 66, 66, 255}},
    {1, {205, 187}, {179, 179, 179, 255}, {238, 238, 238, 255}},
    {1, {155, 226}, {230, 230, 230, 255}, {255, 255, 255, 255}},
    {2, {188, 232}, {3008, 3008, 3008, 1920}, {3712, 3712, 3712, 1920}},
    {2, {192, 139}, {2232, 2232, 2232, 1920}, {3064, 3064, 3064, 1920}},
    {2, {235, 249}, {3760, 3760, 3760, 1920}, {3984, 3984, 3984, 1920}},
    {3, {110, 170}, {2780, 2780, 2780, 1920}, {2800, 2800, 2800, 1920}},
    {3, {178, 177}, {2760, 2760, 2760, 1920}, {2828, 2828, 2828, 1920}},
    {4, {42, 222, 163, 66}, {42, 42, 42, 163}, {222, 222, 222, 66}},
    {5, {46, 150, 4, 195}, {151, 151, 151, 130}, {162, 162, 162, 99}},
    {5, {41, 84, 1, 103}, {20, 20, 20, 0}, {0, 0, 0, 0}},
    {6, {87, 50, 93, 1}, {0, 0, 0, 255}, {87, 50, 93, 255}},
    {7, {50, 186, 111, 32}, {2800, 2852, 2822, 1920}, {2864, 2916, 2886, 1920}},
    {7, {117, 78, 131, 32}, {1636, 1614, 1642, 1920}, {1636, 1614, 1642, 1920}},
    {7, {157, 38, 80, 138}, {1100, 1076, 1036, 1920}, {1652, 1628, 1588, 1920}},
    {7, {254, 161, 110, 56}, {808, 1072, 704, 1920}, {1256, 1520, 1152, 1920}},
    {7, {173, 134, 175, 253}, {2064, 2720, 2816, 1920}, {3040, 3696, 3792, 1920}},
    {7, {247, 151, 153, 180}, {2144, 0, 0, 1920}, {3808, 736, 800, 1920}},
    {8, {199, 233, 85, 170, 86, 249}, {199, 85, 86, 255}, {233, 170, 249, 255}},
    {8, {222, 77, 59, 185, 166, 96}, {86, 140, 96, 255}, {194, 112, 166, 255}},
    {9, {134, 180, 106, 215, 209, 1}, {195, 181, 104, 255}, {221, 160, 104, 255}},
    {9, {4, 7, 208, 88, 225, 234}, {117, 156, 229, 255}, {121, 172, 240, 255}},
    {10, {128, 183, 84, 7, 136, 86}, {3, 5, 2, 136}, {128, 183, 84, 86}},
    {11, {251, 66, 92, 57, 109, 95}, {4040, 3456, 3848, 1920}, {4056, 3320, 3600, 1920}},
    {11, {255, 162, 43, 22, 163, 83}, {1656, 1768, 416, 1920}, {1696, 2040, 840, 1920}},
    {11, {219, 110, 191, 102, 51, 211}, {1488, 1004, 1460, 1920}, {1748, 1648, 1900, 1920}},
    {11, {133, 190, 252, 10, 100, 102}, {2076, 1692, 2140, 1920}, {2580, 2084, 2540, 1920}},
    {11, {90, 22, 63, 203, 151, 51}, {2076, 2184, 2060, 1920}, {2102, 2228, 2078, 1920}},
    {11, {44, 139, 90, 255, 29, 190}, {3016, 3028, 3138, 1920}, {3034, 3108, 3160, 1920}},
    {11, {254, 108, 219, 232, 82, 2}, {2514, 2437, 2408, 1920}, {2558, 2467, 2454, 1920}},
    {11, {4, 245, 226, 151, 230, 125}, {2695, 2703, 2683, 1920}, {2786, 2820, 2797, 1920}},
    {11, {229, 33, 136, 138, 180, 187}, {3664, 2176, 1664, 1920}, {528, 2208, 1888, 1920}},
    {12, {129, 178, 148, 128, 14, 80, 120, 177}, {129, 148, 14, 120}, {178, 128, 80, 177}},
    {12, {203, 200, 162, 106, 243, 122, 35, 210}, {161, 114, 122, 210}, {223, 202, 243, 35}},
    {13, {186, 56, 123, 144, 43, 222, 82, 91}, {93, 189, 149, 41}, {121, 197, 132, 22}},
    {13, {142, 158, 92, 216, 40, 79, 128, 254}, {104, 74, 0, 191}, {109, 97, 20, 192}},
    {14, {49, 60, 177, 114, 31, 211, 56, 84}, {0, 0, 0, 56}, {0, 0, 196, 84}},
    {15, {85, 23, 108, 165, 194, 247, 5, 41}, {1360, 1728, 2112, 80}, {368, 2640, 3808, 0}},
    {15, {51, 158, 26, 8, 53, 145, 139, 1}, {0, 48, 168, 88}, {344, 200, 408, 96}},
    {15, {219, 164, 217, 193, 64, 224, 68, 224}, {3734, 3678, 3703, 3344}, {3802, 3778, 3803, 3344}},
    {15, {234, 183, 238, 131, 40, 219, 217, 188}, {597, 605, 627, 2848}, {743, 700, 746, 1920}},
};

static void check_endpoint_case(const struct endpoint_case *test)
{
    static const int weights[4] = {0, 21, 43, 64};
    struct block block = astc_block(block_mode(4, 4, 2), 1, 0, test->mode);
    for (int i = 0; i < 8; i++)
        put(&block, test->values[i], 8);
    put_weight_bits(&block, 0, 0xe4, 8);
    union texels hdr = decode(VK_FORMAT_ASTC_4x4_SFLOAT_BLOCK, &block);
    union texels ldr = decode(VK_FORMAT_ASTC_4x4_UNORM_BLOCK, &block);
    union texels srgb = decode(VK_FORMAT_ASTC_4x4_SRGB_BLOCK, &block);

    bool is_hdr = (1 << 2 | 1 << 3 | 1 << 7 | 1 << 11 | 1 << 14 | 1 << 15) >> test->mode & 1;
    for (int i = 0; i < 4; i++) {
        for (int c = 0; c < 4; c++) {
            int from = test->from[c], to = test->to[c];
            bool is_logarithmic = is_hdr && !(test->mode == 14 && c == 3);
            assert_int_equal(hdr.half[i][c], (is_logarithmic ? hdr_half : ldr_half)(from, to, weights[i]));
            assert_int_equal(ldr.half[i][c], is_hdr ? magenta16[c] : hdr.half[i][c]);
            assert_int_equal(srgb.rgba8[i][c],
                             is_hdr ? magenta8[c] : interpolate(256 * from + 128, 256 * to + 128, weights[i]) / 256);
        }
    }
}

static void astc_decodes_every_endpoint_mode(void **state)
{
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(endpoint_cases); i++)
        check_endpoint_case(&endpoint_cases[i]);
}

/* Here and below: where the other digits of a group are 0, its code is the first digit itself. */
static void astc_unquantizes_every_weight(void **state)
{
    (void)state;
    for (int r = 0; r < 12; r++) {
        const struct range *range = &weight_ranges[r];
        for (int value = 0; value < range->radix << range->bits; value++) {
            struct block block = black_to_white(block_mode(r < 6 ? 6 : 4, 4, r));
            put_weight_bits(&block, 0, value, 8);
            assert_int_equal(decode(VK_FORMAT_ASTC_6x6_UNORM_BLOCK, &block).half[0][0],
                             ldr_half(0, 255, unquantize_weight(range, value)));
        }
    }
}

/* A block mode that leaves two partitions of four values just enough room for this colour range. */
static int mode_for_color_range(int r)
{
    for (int i = 0; i < 4 * 4 * 12; i++) {
        int width = 4 + i % 4, height = 2 + i / 4 % 4;
        int weight_bits = sequence_bits(&weight_ranges[i / 16], width * height), room = 128 - 29 - weight_bits;
        if (weight_bits >= 24 && room >= sequence_bits(&color_ranges[r], 8) &&
            (r == 16 || room < sequence_bits(&color_ranges[r + 1], 8)))
            return block_mode(width, height, i / 16);
    }
    fail();
    return 0;
}

static void astc_unquantizes_every_color(void **state)
{
    (void)state;
    for (int r = 0; r < 17; r++) {
        const struct range *range = &color_ranges[r];
        for (int value = 0; value < range->radix << range->bits; value++) {
            struct block block = astc_block(mode_for_color_range(r), 2, 1, LUMINANCE_ALPHA);
            put(&block, value, 8);
            union texels texels = decode(VK_FORMAT_ASTC_12x12_SRGB_BLOCK, &block);
            int brightest = 0;
            for (int i = 0; i < 144; i++)
                brightest = MAX(brightest, texels.rgba8[i][0]);
            assert_int_equal(brightest, unquantize(range, value, 8));
        }
    }
}

/* The digits of one code as a decimal number, the first digit lowest. */
static int digits_of_code(int radix, int code)
{
    struct block block = black_to_white(block_mode(6, 4, radix == 3 ? 1 : 3));
    put_weight_bits(&block, 0, code, 8);
    union texels texels = decode(VK_FORMAT_ASTC_6x6_SRGB_BLOCK, &block);
    int digits = 0;
    for (int i = radix == 3 ? 4 : 2; i >= 0; i--)
        digits = 10 * digits + nearest(texels.rgba8[i][0] * (radix - 1) / 255.0);
    return digits;
}

static void astc_digit_codes_reach_every_combination(void **state)
{
    (void)state;
    for (int radix = 3; radix <= 5; radix += 2) {
        bool seen[22222 + 1] = {0};
        int distinct = 0;
        for (int code = 0; code < (radix == 3 ? 256 : 128); code++) {
            int digits = digits_of_code(radix, code);
            distinct += !seen[digits];
            seen[digits] = true;
        }
        assert_int_equal(distinct, radix == 3 ? 243 : 125);
    }
    static const int worked[][3] = {
        {3, 0xb6, 11112}, {3, 0xed, 21221}, {3, 0x37, 1211}, {3, 0xbe, 22112}, {5, 0x53, 223},
        {5, 0x2d, 141},   {5, 0x1e, 344},   {5, 0x07, 444},  {5, 0x57, 423},
    };
    for (size_t i = 0; i < ARRAY_LEN(worked); i++)
        assert_int_equal(digits_of_code(worked[i][0], worked[i][1]), worked[i][2]);
}

/* One block mode for each layout of that field, with weights of one bit or of two. */
static const struct grid {
    int mode, width, height, weight_bits;
} grids[] = {
    {0x042, 4, 4, 2},  {0x0a2, 5, 3, 2},  {0x0a5, 9, 3, 1},  {0x149, 4, 10, 1}, {0x0ae, 3, 7, 2}, {0x1ee, 3, 5, 2},
    {0x024, 12, 3, 1}, {0x0e4, 5, 12, 1}, {0x184, 6, 10, 1}, {0x1a4, 10, 6, 1}, {0x344, 8, 7, 1}, {0x544, 8, 8, 1},
};

static int infill(const struct grid *grid, const int *weights, const int footprint[2], int texel)
{
    int s = ((1024 + footprint[0] / 2) / (footprint[0] - 1) * (texel % footprint[0]) * (grid->width - 1) + 32) / 64;
    int t = ((1024 + footprint[1] / 2) / (footprint[1] - 1) * (texel / footprint[0]) * (grid->height - 1) + 32) / 64;
    const int *p = &weights[s / 16 + t / 16 * grid->width];
    int w11 = (s % 16 * (t % 16) + 8) / 16, w10 = t % 16 - w11, w01 = s % 16 - w11;
    return (p[0] * (16 - w01 - w10 - w11) + p[1] * w01 + p[grid->width] * w10 + p[grid->width + 1] * w11 + 8) / 16;
}

static void astc_stretches_every_grid_that_fits_the_footprint(void **state)
{
    (void)state;
    for (size_t g = 0; g < ARRAY_LEN(grids); g++) {
        const struct grid *grid = &grids[g];
        struct block block = black_to_white(grid->mode);
        int weights[80] = {0};
        for (int i = 0; i < grid->width * grid->height; i++) {
            int value = random_bits(grid->weight_bits);
            put_weight_bits(&block, i * grid->weight_bits, value, grid->weight_bits);
            weights[i] = unquantize_weight(&weight_ranges[grid->weight_bits == 1 ? 0 : 2], value);
        }
        for (int f = 0; f < 14; f++) {
            union texels texels = decode(VK_FORMAT_ASTC_4x4_UNORM_BLOCK + 2 * f, &block);
            bool fits = grid->width <= footprints[f][0] && grid->height <= footprints[f][1];
            for (int i = 0; i < footprints[f][0] * footprints[f][1]; i++)
                assert_int_equal(texels.half[i][1],
                                 fits ? ldr_half(0, 255, infill(grid, weights, footprints[f], i)) : 0);
        }
    }
}

static void astc_second_plane_drives_the_selected_channel(void **state)
{
    (void)state;
    for (int channel = 0; channel < 4; channel++) {
        struct block block = astc_block(block_mode(4, 4, 0) | TWO_PLANES, 1, 0, LUMINANCE_ALPHA);
        put(&block, 0xff00ff00, 32);
        put_at(&block, 128 - 32 - 2, channel, 2);
        for (int i = 0; i < 16; i++)
            put_weight_bits(&block, 2 * i, i % 3, 2);
        union texels texels = decode(VK_FORMAT_ASTC_4x4_SRGB_BLOCK, &block);
        for (int i = 0; i < 64; i++)
            assert_int_equal(texels.bytes[i], i / 4 % 3 >> (i % 4 == channel) & 1 ? 255 : 0);
    }
}

static int partition_of(int seed, int count, const int footprint[2], int texel)
{
    uint32_t hash = seed + (count - 1) * 1024;
    hash ^= hash >> 15;
    hash -= hash << 17;
    hash += hash << 7;
    hash += hash << 4;
    hash ^= hash >> 5;
    hash += hash << 16;
    hash ^= hash >> 7;
    hash ^= hash >> 3;
    hash ^= hash << 6;
    hash ^= hash >> 17;

    const int shifts[2] = {count == 3 ? 6 : 5, seed & 2 ? 4 : 5};
    const int position[2] = {texel % footprint[0], texel / footprint[0]};
    uint32_t scores[4] = {hash >> 14, hash >> 10, hash >> 6, hash >> 2};
    for (int i = 0; i < 8; i++) {
        uint32_t nibble = hash >> 4 * i & 15;
        scores[i / 2] += (nibble * nibble >> shifts[(seed + i) % 2]) * position[i % 2]
                         << (footprint[0] * footprint[1] < 31);
    }
    int best = 0;
    for (int p = 1; p < count; p++)
        best = scores[p] % 64 > scores[best] % 64 ? p : best;
    return best;
}

static void astc_partitions_follow_the_seed(void **state)
{
    (void)state;
    for (int round = 0; round < 3 * 14 * 20; round++) {
        int count = 2 + round % 3, f = round % 14, seed = random_bits(10);
        struct block block = astc_block(block_mode(4, 4, 2), count, seed, LUMINANCE);
        for (int p = 0; p < count; p++)
            put(&block, 10 + p, 16);
        union texels texels = decode(VK_FORMAT_ASTC_4x4_SRGB_BLOCK + 2 * f, &block);
        for (int i = 0; i < footprints[f][0] * footprints[f][1]; i++)
            assert_int_equal(texels.rgba8[i][0], 10 + partition_of(seed, count, footprints[f], i));
    }
}

static void astc_hdr_partition_spoils_only_itself_in_an_ldr_format(void **state)
{
    (void)state;
    const int seed = 1;
    /* Classes 0 and 1: the first partition is HDR luminance, and the second is RGB with a scale (class 1, mode 2). */
    struct block block = astc_block(block_mode(4, 4, 2), 2, 1 << 10 | seed, HDR_LUMINANCE << 2 | 2);
    put_at(&block, 128 - 32 - 2, 2, 2);
    put(&block, 0x9080, 16);
    put(&block, 0x80604020, 32);
    union texels hdr = decode(VK_FORMAT_ASTC_12x12_SFLOAT_BLOCK, &block);
    union texels ldr = decode(VK_FORMAT_ASTC_12x12_UNORM_BLOCK, &block);

    const uint16_t twos[4] = {0x4000, 0x4000, 0x4000, HALF_ONE};
    const uint16_t scaled[4] = {unorm16_half(0x1010), unorm16_half(0x2020), unorm16_half(0x3030), HALF_ONE};
    int in_second = 0;
    for (int i = 0; i < 144; i++) {
        int partition = partition_of(seed, 2, footprints[13], i);
        assert_memory_equal(hdr.half[i], partition ? scaled : twos, 8);
        assert_memory_equal(ldr.half[i], partition ? scaled : magenta16, 8);
        in_second += partition;
    }
    assert_in_range(in_second, 1, 143);
}

static void check_constant(const struct block *block, const uint8_t *srgb, const uint16_t *ldr, const uint16_t *hdr)
{
    union texels as_srgb = decode(VK_FORMAT_ASTC_12x12_SRGB_BLOCK, block);
    union texels as_ldr = decode(VK_FORMAT_ASTC_12x12_UNORM_BLOCK, block);
    union texels as_hdr = decode(VK_FORMAT_ASTC_12x12_SFLOAT_BLOCK, block);
    for (int i = 0; i < 144; i++) {
        assert_memory_equal(as_srgb.rgba8[i], srgb, 4);
        assert_memory_equal(as_ldr.half[i], ldr, 8);
        assert_memory_equal(as_hdr.half[i], hdr, 8);
    }
}

static const uint16_t void_color[4] = {0x0003, 0x80ff, 0xc123, 0x3c00};

static struct block void_extent(int header, int min_s, int max_s, int min_t, int max_t)
{
    struct block block = {0};
    const int extent[4] = {min_s, max_s, min_t, max_t};
    put(&block, header, 12);
    for (int i = 0; i < 4; i++)
        put(&block, extent[i], 13);
    for (int c = 0; c < 4; c++)
        put(&block, void_color[c], 16);
    return block;
}

static void astc_void_extents_are_one_color(void **state)
{
    (void)state;
    const uint16_t truncated[4] = {0x0300, 0x3807, 0x3a09, 0x3380};
    struct block block = void_extent(0xdfc, 0, 1, 5, 8191);
    check_constant(&block, (uint8_t[]){0x00, 0x80, 0xc1, 0x3c}, truncated, truncated);
    block = void_extent(0xffc, 8191, 8191, 8191, 8191);
    check_constant(&block, magenta8, magenta16, void_color);
}

static void astc_illegal_blocks_are_magenta(void **state)
{
    (void)state;
    const struct block illegal[] = {
        black_to_white(0x040),                                   /* Reserved: no weight range. */
        black_to_white(0x1c4),                                   /* Reserved: beside the void extent. */
        black_to_white(0x564),                                   /* 72 weights. */
        black_to_white(block_mode(5, 4, 11)),                    /* 100 bits of weights. */
        black_to_white(block_mode(7, 2, 1)),                     /* 23 bits of weights. */
        astc_block(block_mode(4, 3, 2), 3, 0, RGBA),             /* 24 colour values. */
        astc_block(block_mode(4, 4, 11), 2, 0, LUMINANCE_ALPHA), /* 19 bits for 8 colour values. */
        astc_block(block_mode(4, 4, 0) | TWO_PLANES, 4, 0, LUMINANCE),
        void_extent(0x9fc, 0, 1, 0, 1), /* A reserved bit is clear. */
        void_extent(0x5fc, 0, 1, 0, 1),
        void_extent(0xdfc, 7, 7, 0, 1), /* The extent is empty. */
        void_extent(0xdfc, 0, 1, 8191, 8191),
    };
    for (size_t i = 0; i < ARRAY_LEN(illegal); i++)
        check_constant(&illegal[i], magenta8, magenta16, magenta16);
}

/* ---- Every format ---- */

/* A run of VkFormat values alternates between two decoded formats. */
static const struct family {
    VkFormat first, last, decoded[2];
} families[] = {
    {VK_FORMAT_BC1_RGB_UNORM_BLOCK, VK_FORMAT_BC3_SRGB_BLOCK, {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8G8B8A8_SRGB}},
    {VK_FORMAT_BC4_UNORM_BLOCK, VK_FORMAT_BC5_SNORM_BLOCK, {VK_FORMAT_R16G16_UNORM, VK_FORMAT_R16G16_SNORM}},
    {VK_FORMAT_BC6H_UFLOAT_BLOCK,
     VK_FORMAT_BC6H_SFLOAT_BLOCK,
     {VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R16G16B16A16_SFLOAT}},
    {VK_FORMAT_BC7_UNORM_BLOCK,
     VK_FORMAT_ETC2_R8G8B8A8_SRGB_BLOCK,
     {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8G8B8A8_SRGB}},
    {VK_FORMAT_EAC_R11_UNORM_BLOCK, VK_FORMAT_EAC_R11G11_SNORM_BLOCK, {VK_FORMAT_R16G16_UNORM, VK_FORMAT_R16G16_SNORM}},
    {VK_FORMAT_ASTC_4x4_UNORM_BLOCK,
     VK_FORMAT_ASTC_12x12_SRGB_BLOCK,
     {VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R8G8B8A8_SRGB}},
    {VK_FORMAT_ASTC_4x4_SFLOAT_BLOCK,
     VK_FORMAT_ASTC_12x12_SFLOAT_BLOCK,
     {VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R16G16B16A16_SFLOAT}},
};

static void only_compressed_formats_have_a_decoded_format(void **state)
{
    (void)state;
    for (const struct family *family = families; family < families + ARRAY_LEN(families); family++) {
        for (VkFormat format = family->first; format <= family->last; format++)
            assert_int_equal(decoded_format(format), family->decoded[(format - family->first) % 2]);
    }
    static const VkFormat others[] = {
        VK_FORMAT_UNDEFINED,
        VK_FORMAT_BC1_RGB_UNORM_BLOCK - 1,
        VK_FORMAT_ASTC_12x12_SRGB_BLOCK + 1,
        VK_FORMAT_ASTC_4x4_SFLOAT_BLOCK - 1,
        VK_FORMAT_ASTC_12x12_SFLOAT_BLOCK + 1,
        VK_FORMAT_MAX_ENUM,
    };
    for (size_t i = 0; i < ARRAY_LEN(others); i++)
        assert_int_equal(decoded_format(others[i]), VK_FORMAT_UNDEFINED);
}

static size_t block_size_B(VkFormat format)
{
    bool is_short = format <= VK_FORMAT_BC1_RGBA_SRGB_BLOCK ||
                    (format >= VK_FORMAT_BC4_UNORM_BLOCK && format <= VK_FORMAT_BC4_SNORM_BLOCK) ||
                    (format >= VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK && format <= VK_FORMAT_ETC2_R8G8B8A1_SRGB_BLOCK) ||
                    (format >= VK_FORMAT_EAC_R11_UNORM_BLOCK && format <= VK_FORMAT_EAC_R11_SNORM_BLOCK);
    return is_short ? 8 : 16;
}

static size_t decoded_size_B(VkFormat format)
{
    size_t f = format >= VK_FORMAT_ASTC_4x4_SFLOAT_BLOCK  ? format - VK_FORMAT_ASTC_4x4_SFLOAT_BLOCK
               : format >= VK_FORMAT_ASTC_4x4_UNORM_BLOCK ? (format - VK_FORMAT_ASTC_4x4_UNORM_BLOCK) / 2
                                                          : 0;
    size_t texel_B = decoded_format(format) == VK_FORMAT_R16G16B16A16_SFLOAT ? 8 : 4;
    return texel_B * footprints[f][0] * footprints[f][1];
}

/* The block and the texels are misaligned. The block ends its array, so that a sanitizer sees a read past it. */
static void check_random_block(VkFormat format, VkFormat equivalent)
{
    _Alignas(8) uint8_t input[17], zeros[DECODED_BLOCK_MAX_B + 2] = {0}, ones[DECODED_BLOCK_MAX_B + 2];
    for (size_t i = 0; i < sizeof(input); i++)
        input[i] = random_bits(8);
    memset(ones, 0xff, sizeof(ones));
    const uint8_t *block = input + sizeof(input) - block_size_B(format);
    decode_block(format, block, zeros + 1);
    decode_block(equivalent, block, ones + 1);

    size_t size_B = decoded_size_B(format);
    assert_memory_equal(zeros + 1, ones + 1, size_B);
    assert_true(zeros[0] == 0 && zeros[1 + size_B] == 0 && ones[0] == 0xff && ones[1 + size_B] == 0xff);
}

static void any_bits_fill_exactly_the_texels(void **state)
{
    (void)state;
    for (const struct family *family = families; family < families + ARRAY_LEN(families); family++) {
        for (VkFormat format = family->first; format <= family->last; format++) {
            /* Outside ASTC, the sRGB format that follows a UNORM one decodes to the same bytes. */
            bool has_twin = decoded_format(format) == VK_FORMAT_R8G8B8A8_UNORM;
            for (int round = 0; round < 500; round++)
                check_random_block(format, format + has_twin);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(bc1_with_greater_first_interpolates_thirds, seed_random),
        cmocka_unit_test_setup(bc1_otherwise_has_a_midpoint_and_black, seed_random),
        cmocka_unit_test_setup(bc2_has_explicit_alpha_and_always_four_colors, seed_random),
        cmocka_unit_test_setup(bc3_bc4_and_bc5_round_their_ramps_to_nearest, seed_random),
        cmocka_unit_test_setup(bc7_decodes_every_mode, seed_random),
        cmocka_unit_test_setup(bc6h_decodes_every_mode, seed_random),
        cmocka_unit_test_setup(reserved_bptc_modes_are_black, seed_random),
        cmocka_unit_test_setup(etc2_decodes_the_indexed_modes, seed_random),
        cmocka_unit_test_setup(etc2_punch_through_makes_holes_unless_opaque, seed_random),
        cmocka_unit_test_setup(etc2_planar_is_an_opaque_gradient, seed_random),
        cmocka_unit_test_setup(eac_scales_clamps_and_widens, seed_random),
        cmocka_unit_test_setup(astc_decodes_every_endpoint_mode, seed_random),
        cmocka_unit_test_setup(astc_unquantizes_every_weight, seed_random),
        cmocka_unit_test_setup(astc_unquantizes_every_color, seed_random),
        cmocka_unit_test_setup(astc_digit_codes_reach_every_combination, seed_random),
        cmocka_unit_test_setup(astc_stretches_every_grid_that_fits_the_footprint, seed_random),
        cmocka_unit_test_setup(astc_second_plane_drives_the_selected_channel, seed_random),
        cmocka_unit_test_setup(astc_partitions_follow_the_seed, seed_random),
        cmocka_unit_test_setup(astc_hdr_partition_spoils_only_itself_in_an_ldr_format, seed_random),
        cmocka_unit_test_setup(astc_void_extents_are_one_color, seed_random),
        cmocka_unit_test_setup(astc_illegal_blocks_are_magenta, seed_random),
        cmocka_unit_test_setup(only_compressed_formats_have_a_decoded_format, seed_random),
        cmocka_unit_test_setup(any_bits_fill_exactly_the_texels, seed_random),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
