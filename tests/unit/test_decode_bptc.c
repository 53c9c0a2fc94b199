/* BC6H and BC7. */
#include "decode_test.h"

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

int main(void)
{
    const struct CMUnitTest tests[] = {
        SEEDED(bc7_decodes_every_mode),
        SEEDED(bc6h_decodes_every_mode),
        SEEDED(reserved_bptc_modes_are_black),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
