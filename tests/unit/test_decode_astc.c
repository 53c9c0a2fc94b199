/* ASTC, with its HDR modes. */
#include "decode_test.h"

#define TWO_PLANES 0x400
#define LUMINANCE 0
#define HDR_LUMINANCE 2
#define LUMINANCE_ALPHA 4
#define RGBA 12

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

int main(void)
{
    const struct CMUnitTest tests[] = {
        SEEDED(astc_decodes_every_endpoint_mode),
        SEEDED(astc_unquantizes_every_weight),
        SEEDED(astc_unquantizes_every_color),
        SEEDED(astc_digit_codes_reach_every_combination),
        SEEDED(astc_stretches_every_grid_that_fits_the_footprint),
        SEEDED(astc_second_plane_drives_the_selected_channel),
        SEEDED(astc_partitions_follow_the_seed),
        SEEDED(astc_hdr_partition_spoils_only_itself_in_an_ldr_format),
        SEEDED(astc_void_extents_are_one_color),
        SEEDED(astc_illegal_blocks_are_magenta),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
