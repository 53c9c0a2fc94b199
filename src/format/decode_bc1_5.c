/* BC1 to BC5 (S3TC and RGTC). Their texels are defined as real numbers, so each palette entry is worked out as an
 * exact fraction and rounded once. */
#include "format/decode_bc.h"

#include "base/util.h"
#include "format/decode_bits.h"

/* What a colour block means when its first endpoint is not the greater. */
enum low_first {
    LOW_FIRST_FOUR_COLORS,
    LOW_FIRST_OPAQUE_BLACK,
    LOW_FIRST_TRANSPARENT_BLACK,
};

/* Halves round away from zero, so that signed ramps are symmetric. */
ALWAYS_INLINE int divide_to_nearest(int numerator, int denominator)
{
    return (numerator + (numerator < 0 ? -denominator : denominator) / 2) / denominator;
}

/* The weighted mean of the two 5:6:5 endpoints at the bottom of `word`. */
ALWAYS_INLINE struct rgba8 mix_colors(uint64_t word, int share0, int share1)
{
    int red = share0 * bit_field(word, 11, 5) + share1 * bit_field(word, 27, 5);
    int green = share0 * bit_field(word, 5, 6) + share1 * bit_field(word, 21, 6);
    int blue = share0 * bit_field(word, 0, 5) + share1 * bit_field(word, 16, 5);
    int shares = share0 + share1;
    return (struct rgba8){{divide_to_nearest(255 * red, 31 * shares), divide_to_nearest(255 * green, 63 * shares),
                           divide_to_nearest(255 * blue, 31 * shares), 255}};
}

static void decode_colors(const uint8_t *block, enum low_first low_first, struct rgba8 *texels)
{
    uint64_t word = load_le64(block);
    struct rgba8 palette[4] = {mix_colors(word, 1, 0), mix_colors(word, 0, 1)};
    if (low_first == LOW_FIRST_FOUR_COLORS || bit_field(word, 0, 16) > bit_field(word, 16, 16)) {
        palette[2] = mix_colors(word, 2, 1);
        palette[3] = mix_colors(word, 1, 2);
    } else {
        palette[2] = mix_colors(word, 1, 1);
        palette[3].channel[3] = low_first == LOW_FIRST_OPAQUE_BLACK ? 255 : 0;
    }
    for (int i = 0; i < TEXELS_4X4; i++)
        texels[i] = palette[bit_field(word, 32 + 2 * i, 2)];
}

/* The eight values of a one-channel block, scaled so that 1.0 is `one`. */
ALWAYS_INLINE void build_ramp(uint64_t word, bool is_signed, int one, int ramp[8])
{
    int stored_one = is_signed ? 127 : 255;
    int from = is_signed ? sign_extend(bit_field(word, 0, 8), 8) : bit_field(word, 0, 8);
    int to = is_signed ? sign_extend(bit_field(word, 8, 8), 8) : bit_field(word, 8, 8);
    bool seven_steps = from > to;

    /* -128 and -127 both stand for -1.0. */
    from = MAX(from, -127) * one;
    to = MAX(to, -127) * one;
    ramp[0] = divide_to_nearest(from, stored_one);
    ramp[1] = divide_to_nearest(to, stored_one);
    if (seven_steps) {
        for (int step = 1; step < 7; step++)
            ramp[1 + step] = divide_to_nearest((7 - step) * from + step * to, 7 * stored_one);
    } else {
        for (int step = 1; step < 5; step++)
            ramp[1 + step] = divide_to_nearest((5 - step) * from + step * to, 5 * stored_one);
        ramp[6] = is_signed ? -one : 0;
        ramp[7] = one;
    }
}

static int ramp_index(uint64_t word, int texel)
{
    return bit_field(word, 16 + 3 * texel, 3);
}

ALWAYS_INLINE void decode_rgtc(const uint8_t *block, size_t channel_count, bool is_signed, void *texels)
{
    uint16_t decoded[TEXELS_4X4][2] = {0};
    for (size_t c = 0; c < channel_count; c++) {
        uint64_t word = load_le64(block + 8 * c);
        int ramp[8];
        build_ramp(word, is_signed, is_signed ? INT16_MAX : UINT16_MAX, ramp);
        for (int i = 0; i < TEXELS_4X4; i++)
            decoded[i][c] = (uint16_t)ramp[ramp_index(word, i)];
    }
    memcpy(texels, decoded, sizeof(decoded));
}

void decode_bc1_rgb(const uint8_t *block, void *texels)
{
    decode_colors(block, LOW_FIRST_OPAQUE_BLACK, texels);
}

void decode_bc1_rgba(const uint8_t *block, void *texels)
{
    decode_colors(block, LOW_FIRST_TRANSPARENT_BLACK, texels);
}

void decode_bc2(const uint8_t *block, void *texels)
{
    struct rgba8 *decoded = texels;
    uint64_t alphas = load_le64(block);
    decode_colors(block + 8, LOW_FIRST_FOUR_COLORS, decoded);
    for (int i = 0; i < TEXELS_4X4; i++)
        decoded[i].channel[3] = replicate_to_8_bits(bit_field(alphas, 4 * i, 4), 4);
}

void decode_bc3(const uint8_t *block, void *texels)
{
    struct rgba8 *decoded = texels;
    uint64_t alphas = load_le64(block);
    int ramp[8];
    build_ramp(alphas, false, UINT8_MAX, ramp);
    decode_colors(block + 8, LOW_FIRST_FOUR_COLORS, decoded);
    for (int i = 0; i < TEXELS_4X4; i++)
        decoded[i].channel[3] = ramp[ramp_index(alphas, i)];
}

void decode_bc4_unorm(const uint8_t *block, void *texels)
{
    decode_rgtc(block, 1, false, texels);
}

void decode_bc4_snorm(const uint8_t *block, void *texels)
{
    decode_rgtc(block, 1, true, texels);
}

void decode_bc5_unorm(const uint8_t *block, void *texels)
{
    decode_rgtc(block, 2, false, texels);
}

void decode_bc5_snorm(const uint8_t *block, void *texels)
{
    decode_rgtc(block, 2, true, texels);
}
