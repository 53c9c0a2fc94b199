/* BC1 to BC5. */
#include "decode_test.h"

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

int main(void)
{
    const struct CMUnitTest tests[] = {
        SEEDED(bc1_with_greater_first_interpolates_thirds),
        SEEDED(bc1_otherwise_has_a_midpoint_and_black),
        SEEDED(bc2_has_explicit_alpha_and_always_four_colors),
        SEEDED(bc3_bc4_and_bc5_round_their_ramps_to_nearest),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
