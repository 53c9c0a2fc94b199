/* Each SIMD level that the machine has gives the bits of the portable one, and those are the right values. */
#include <math.h>

#include "support/test.h"
#include "transfer/kernels.h"

#define AREA_B 8192

static bool is_plain_texel(const struct format *format)
{
    return !format->is_compressed && format->plane_count == 1 && format->chroma == CHROMA_NONE &&
           !format_is_64_bit(format);
}

/* Random bits, with the edges of the conversions mixed in. */
static void random_channels(struct random *random, struct span *span)
{
    static const float edges[] = {0, -0.0f, 1, -1, 0.5f, 65504, 65520, 1e-8f, 6e-5f, INFINITY, -INFINITY, NAN};
    for (size_t i = 0; i < (size_t)4 * SPAN_PX; i++) {
        float value = i % 3 ? (float)random_word(random) / 0x1p31f - 0.5f : RANDOM_PICK(random, edges);
        uint32_t *word = &span->rows[i / SPAN_PX][i % SPAN_PX];
        memcpy(word, &value, sizeof(value));
        if (i % 5 == 0)
            *word = random_word(random);
    }
}

struct texel_results {
    struct span loaded, unpacked, packed, mixed, chosen;
    uint8_t stored[AREA_B];
};

static void run_texel_kernels(const struct texel_kernels *kernels, const struct format *format, uint64_t seed,
                              struct texel_results *out)
{
    struct random random = {seed};
    uint32_t count = seed % 2 ? SPAN_PX : random_between(&random, 1, SPAN_PX), offsets_B[SPAN_PX] = {0};
    uint8_t texels[AREA_B];
    float weights[SPAN_PX];
    struct span a, b;
    random_fill(&random, texels, sizeof(texels));
    random_channels(&random, &a);
    random_channels(&random, &b);
    for (uint32_t i = 0, at = 0; i < SPAN_PX; i++, at += 1 + (random_word(&random) % 32 == 0)) {
        offsets_B[i] = at * format->block_B;
        weights[i] = (float)random_between(&random, 0, 7) / 8;
    }

    memset(out, 0, sizeof(*out));
    kernels->load(&out->loaded, texels, offsets_B, format->block_B, count);
    kernels->unpack(&out->unpacked, &out->loaded, format, SPAN_PX);
    kernels->pack(&out->packed, &a, format, SPAN_PX);
    kernels->store(out->stored, offsets_B, &out->packed, format->block_B, count);
    kernels->mix(&out->mixed, &a, &b, weights, seed % 2, SPAN_PX);
    out->chosen = a;
    kernels->choose(&out->chosen, &b, seed % 2, SPAN_PX);
}

static void texel_kernels_equal_the_portable_ones(void **state)
{
    static struct texel_results expected, actual;
    for (const struct format *format = format_table; format < format_table + FORMAT_COUNT; format++) {
        for (uint64_t seed = 0; seed < 8 && is_plain_texel(format); seed++) {
            run_texel_kernels(texel_kernels(SIMD_PORTABLE), format, seed, &expected);
            for (enum simd_level level = SIMD_AVX2; level <= cpu_simd_level(); level++) {
                run_texel_kernels(texel_kernels(level), format, seed, &actual);
                if (memcmp(&expected, &actual, sizeof(actual)) != 0)
                    fail_msg("%s differs for %s, seed %d", simd_level_names[level], format->name, (int)seed);
            }
        }
    }
}

enum byte_kernel {
    COPY,
    FILL,
    MAP,
    HALVE
};

struct byte_case {
    enum byte_kernel kernel;
    uint32_t block_B;
    struct piece piece;
    struct pattern pattern;
    struct byte_order map;
};

static uint8_t expected_byte(const struct byte_case *test, uint64_t x, uint64_t y)
{
    const struct piece *piece = &test->piece;
    const uint8_t *row = piece->src + y * piece->src_step_B;
    if (test->kernel == COPY)
        return row[x];
    if (test->kernel == FILL)
        return test->pattern.bytes[x % test->block_B];
    if (test->kernel == MAP) {
        uint8_t byte = row[x - x % 4 + test->map.source[x % 4]];
        return test->map.has_table && x % 4 != test->map.alpha ? test->map.table[byte] : byte;
    }
    const uint8_t *top = row + y * piece->src_step_B + 2 * x - x % test->block_B, *bottom = top + piece->src_step_B;
    return (uint8_t)((top[0] + top[test->block_B] + bottom[0] + bottom[test->block_B] + 2) / 4);
}

static void random_byte_case(struct random *random, struct byte_case *test)
{
    static const uint32_t fill_sizes[] = {1, 2, 3, 4, 6, 8, 12, 16, 24, 32}, halve_sizes[] = {1, 2, 4};
    test->kernel = random_between(random, COPY, HALVE);
    test->block_B = test->kernel == FILL  ? RANDOM_PICK(random, fill_sizes)
                    : test->kernel == MAP ? 4
                                          : RANDOM_PICK(random, halve_sizes);
    test->piece.width_B = (uint64_t)test->block_B * random_between(random, 1, 600 / test->block_B);
    test->piece.rows = random_between(random, 1, 3);
    test->piece.dst_step_B = test->piece.width_B + random_between(random, 0, 70);
    test->piece.src_step_B = test->piece.width_B * (test->kernel == HALVE ? 2 : 1);
    test->piece.streams = random_word(random) % 2;
    random_fill(random, test->pattern.bytes, test->block_B);
    for (size_t i = test->block_B; i < sizeof(test->pattern.bytes); i++)
        test->pattern.bytes[i] = test->pattern.bytes[i - test->block_B];
    random_fill(random, test->map.table, sizeof(test->map.table));
    for (int i = 0; i < 4; i++)
        test->map.source[i] = random_between(random, 0, 3);
    test->map.alpha = random_between(random, 0, 3);
    test->map.has_table = random_word(random) % 2;
}

static void run_byte_case(const struct byte_kernels *kernels, const struct byte_case *test)
{
    if (test->kernel == COPY)
        kernels->copy(&test->piece);
    else if (test->kernel == FILL)
        kernels->fill(&test->piece, &test->pattern);
    else if (test->kernel == MAP)
        kernels->map(&test->piece, &test->map);
    else
        kernels->halve(&test->piece, test->block_B);
    kernels->stream_fence();
}

static void byte_kernels_write_the_right_bytes_and_no_others(void **state)
{
    struct random random = {5};
    for (int round = 0; round < 3000; round++) {
        struct byte_case test;
        random_byte_case(&random, &test);
        /* Of the exact size, so that a sanitizer sees a read past the end. */
        size_t src_B = test.piece.src_step_B * test.piece.rows * (test.kernel == HALVE ? 2 : 1);
        uint8_t *src = random_fill(&random, calloc(src_B, 1), src_B), expected[AREA_B] = {0};
        size_t start_B = random_between(&random, 0, 64);
        test.piece.src = src;
        for (uint64_t y = 0; y < test.piece.rows; y++)
            for (uint64_t x = 0; x < test.piece.width_B; x++)
                expected[start_B + y * test.piece.dst_step_B + x] = expected_byte(&test, x, y);

        for (enum simd_level level = SIMD_PORTABLE; level <= cpu_simd_level(); level++) {
            alignas(64) uint8_t actual[AREA_B] = {0};
            test.piece.dst = actual + start_B;
            run_byte_case(byte_kernels(level), &test);
            if (memcmp(expected, actual, AREA_B) != 0)
                fail_msg("kernel %d of %s is wrong in round %d", test.kernel, simd_level_names[level], round);
        }
        free(src);
    }
}

static float unpack_red(VkFormat format, uint32_t bits)
{
    struct span words = {{{bits}}}, channels;
    texel_kernels(SIMD_PORTABLE)->unpack(&channels, &words, format_get(format), 1);
    float red;
    memcpy(&red, channels.rows[0], sizeof(red));
    return red;
}

static uint32_t pack_red(VkFormat format, float red)
{
    struct span channels = {0}, words;
    memcpy(channels.rows[0], &red, sizeof(red));
    texel_kernels(SIMD_PORTABLE)->pack(&words, &channels, format_get(format), 1);
    return words.rows[0][0];
}

static void every_code_survives_unpacking_and_packing(void **state)
{
    static const struct {
        VkFormat format;
        uint32_t first, last, step;
    } ranges[] = {
        {VK_FORMAT_R8_UNORM, 0, 255, 1},           {VK_FORMAT_R8_SRGB, 0, 255, 1},
        {VK_FORMAT_R16_UNORM, 0, 65535, 1},        {VK_FORMAT_R16_SNORM, 0x8001, 0xffff, 1},
        {VK_FORMAT_R16_SFLOAT, 0x8000, 0xfc00, 1}, {VK_FORMAT_B10G11R11_UFLOAT_PACK32, 0, 0x7c0, 1},
        {VK_FORMAT_R8_SSCALED, 0, 255, 1},         {VK_FORMAT_X8_D24_UNORM_PACK32, 0, 0xffffff, 0xffffff / 4095},
    };
    for (size_t i = 0; i < ARRAY_LEN(ranges); i++)
        for (uint32_t code = ranges[i].first; code <= ranges[i].last; code += ranges[i].step)
            assert_int_equal(pack_red(ranges[i].format, unpack_red(ranges[i].format, code)), code);
}

static void halves_have_their_values_and_round_to_even(void **state)
{
    for (uint32_t code = 0; code < 0x7c00; code++) {
        double value = code < 1024 ? ldexp(code, -24) : ldexp(1024 + code % 1024, (int)(code / 1024) - 25);
        double step = ldexp(1, (int)MAX(code / 1024, 1) - 25);
        assert_true(unpack_red(VK_FORMAT_R16_SFLOAT, code) == value);
        assert_int_equal(pack_red(VK_FORMAT_R16_SFLOAT, (float)(value + step / 2)), code + code % 2);
    }
    assert_true(isnan(unpack_red(VK_FORMAT_R16_SFLOAT, pack_red(VK_FORMAT_R16_SFLOAT, NAN))));
}

static void srgb_codes_are_the_nearest(void **state)
{
    for (int i = 0; i <= 20000; i++) {
        float linear = (float)i * i / 4e8f;
        double exact = 255 * (linear <= 0.0031308 ? 12.92 * linear : 1.055 * pow(linear, 1 / 2.4) - 0.055);
        assert_true(fabs(pack_red(VK_FORMAT_R8_SRGB, linear) - exact) < 0.501);
    }
}

static void values_out_of_range_are_clamped(void **state)
{
    assert_int_equal(pack_red(VK_FORMAT_R8_UNORM, 7), 255);
    assert_int_equal(pack_red(VK_FORMAT_R8_UNORM, NAN), 0);
    assert_int_equal(pack_red(VK_FORMAT_R8_SNORM, -7), 0x81);
    assert_int_equal(pack_red(VK_FORMAT_R8_SNORM, NAN), 0);
    assert_true(unpack_red(VK_FORMAT_R8_SNORM, 0x80) == -1);
    assert_int_equal(pack_red(VK_FORMAT_B10G11R11_UFLOAT_PACK32, -1), 0);
    assert_int_equal(pack_red(VK_FORMAT_B10G11R11_UFLOAT_PACK32, 1e9f), 0x7bf);
    assert_int_equal(pack_red(VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, 1e9f), 31u << 27 | 511);
    assert_int_equal(pack_red(VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, 0.9999f), 16u << 27 | 256);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(texel_kernels_equal_the_portable_ones),
        cmocka_unit_test(byte_kernels_write_the_right_bytes_and_no_others),
        cmocka_unit_test(every_code_survives_unpacking_and_packing),
        cmocka_unit_test(halves_have_their_values_and_round_to_even),
        cmocka_unit_test(srgb_codes_are_the_nearest),
        cmocka_unit_test(values_out_of_range_are_clamped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
