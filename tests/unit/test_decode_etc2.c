/* ETC2 and EAC. */
#include "decode_test.h"

/* For ETC2 and EAC, which fill a block from its first byte's top bit. */
static void put_big_endian(struct block *block, uint32_t value, int count)
{
    while (count--)
        put_at(block, block->next_bit++ ^ 7, value >> count, 1);
}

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

int main(void)
{
    const struct CMUnitTest tests[] = {
        SEEDED(etc2_decodes_the_indexed_modes),
        SEEDED(etc2_punch_through_makes_holes_unless_opaque),
        SEEDED(etc2_planar_is_an_opaque_gradient),
        SEEDED(eac_scales_clamps_and_widens),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
