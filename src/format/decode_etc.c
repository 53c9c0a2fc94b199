/* ETC2 and EAC. A block is one or two big-endian words, whose indices run down the columns. */
#include "format/decode_etc.h"

#include "base/util.h"
#include "format/decode_bits.h"

/* In a punch-through block that is not opaque, this index is transparent black. */
#define HOLE_INDEX 2

struct rgb {
    int r, g, b;
};

/* The small and the large step from a subblock's base colour. */
static const uint8_t subblock_steps[8][2] = {
    {2, 8}, {5, 17}, {9, 29}, {13, 42}, {18, 60}, {24, 80}, {33, 106}, {47, 183},
};

static const uint8_t t_and_h_distances[8] = {3, 6, 11, 16, 23, 32, 41, 64};

/* The modifiers of indices 4 to 7. Those of indices 0 to 3 mirror them about -1/2. */
static const uint8_t eac_modifiers[16][4] = {
    {2, 5, 8, 14}, {2, 6, 9, 12}, {1, 4, 7, 12}, {1, 3, 5, 12}, {2, 5, 7, 11}, {2, 6, 8, 10},
    {3, 6, 7, 10}, {2, 4, 7, 10}, {1, 5, 7, 9},  {1, 4, 7, 9},  {1, 3, 7, 9},  {1, 4, 6, 9},
    {2, 3, 6, 9},  {0, 1, 2, 9},  {3, 5, 7, 8},  {2, 4, 6, 8},
};

static int column_order(int texel)
{
    return (texel & 3) * 4 + (texel >> 2);
}

static uint8_t clamp_to_byte(int value)
{
    return CLAMP(value, 0, 255);
}

static struct rgba8 brighten(struct rgb base, int step)
{
    return (struct rgba8){
        {clamp_to_byte(base.r + step), clamp_to_byte(base.g + step), clamp_to_byte(base.b + step), 255}};
}

static struct rgb from_444(int r, int g, int b)
{
    return (struct rgb){replicate_to_8_bits(r, 4), replicate_to_8_bits(g, 4), replicate_to_8_bits(b, 4)};
}

static struct rgb from_555(struct rgb color)
{
    return (struct rgb){replicate_to_8_bits(color.r, 5), replicate_to_8_bits(color.g, 5),
                        replicate_to_8_bits(color.b, 5)};
}

static struct rgb from_676(int r, int g, int b)
{
    return (struct rgb){replicate_to_8_bits(r, 6), replicate_to_8_bits(g, 7), replicate_to_8_bits(b, 6)};
}

/* Gives each texel its indexed colour: from the second four of `palette` where its bit in `second_half` is set. */
static void paint(uint64_t word, const struct rgba8 *palette, uint32_t second_half, struct rgba8 *texels)
{
    for (int i = 0; i < TEXELS_4X4; i++) {
        int bit = column_order(i);
        texels[i] =
            palette[bit_field(second_half, i, 1) << 2 | bit_field(word, 16 + bit, 1) << 1 | bit_field(word, bit, 1)];
    }
}

/* The individual and differential modes. */
static void decode_subblocks(uint64_t word, struct rgb first, struct rgb second, bool opaque, struct rgba8 *texels)
{
    struct rgba8 palette[8];
    for (size_t half = 0; half < 2; half++) {
        struct rgb base = half ? second : first;
        const uint8_t *steps = subblock_steps[bit_field(word, half ? 34 : 37, 3)];
        struct rgba8 *colors = &palette[4 * half];
        colors[0] = brighten(base, opaque ? steps[0] : 0);
        colors[1] = brighten(base, steps[1]);
        colors[HOLE_INDEX] = opaque ? brighten(base, -steps[0]) : (struct rgba8){0};
        colors[3] = brighten(base, -steps[1]);
    }
    const uint32_t bottom_rows = 0xff00, right_columns = 0xcccc;
    paint(word, palette, bit_field(word, 32, 1) ? bottom_rows : right_columns, texels);
}

static void decode_individual(uint64_t word, struct rgba8 *texels)
{
    struct rgb first = from_444(bit_field(word, 60, 4), bit_field(word, 52, 4), bit_field(word, 44, 4));
    struct rgb second = from_444(bit_field(word, 56, 4), bit_field(word, 48, 4), bit_field(word, 40, 4));
    decode_subblocks(word, first, second, true, texels);
}

static void decode_t(uint64_t word, bool opaque, struct rgba8 *texels)
{
    struct rgb first =
        from_444(bit_field(word, 59, 2) << 2 | bit_field(word, 56, 2), bit_field(word, 52, 4), bit_field(word, 48, 4));
    struct rgb second = from_444(bit_field(word, 44, 4), bit_field(word, 40, 4), bit_field(word, 36, 4));
    int distance = t_and_h_distances[bit_field(word, 34, 2) << 1 | bit_field(word, 32, 1)];
    struct rgba8 palette[4] = {brighten(first, 0), brighten(second, distance), brighten(second, 0),
                               brighten(second, -distance)};
    if (!opaque)
        palette[HOLE_INDEX] = (struct rgba8){0};
    paint(word, palette, 0, texels);
}

static void decode_h(uint64_t word, bool opaque, struct rgba8 *texels)
{
    int packed[2] = {bit_field(word, 56, 7) << 5 | bit_field(word, 51, 2) << 3 | bit_field(word, 47, 3),
                     bit_field(word, 35, 12)};
    /* The order of the two colours carries the lowest bit of the distance. */
    int distance =
        t_and_h_distances[bit_field(word, 34, 1) << 2 | bit_field(word, 32, 1) << 1 | (packed[0] >= packed[1])];
    struct rgba8 palette[4];
    for (size_t i = 0; i < 2; i++) {
        struct rgb base = from_444(packed[i] >> 8, packed[i] >> 4 & 15, packed[i] & 15);
        palette[2 * i] = brighten(base, distance);
        palette[2 * i + 1] = brighten(base, -distance);
    }
    if (!opaque)
        palette[HOLE_INDEX] = (struct rgba8){0};
    paint(word, palette, 0, texels);
}

static uint8_t plane_at(int origin, int right, int below, int x, int y)
{
    return clamp_to_byte(origin + ((x * (right - origin) + y * (below - origin) + 2) >> 2));
}

static void decode_planar(uint64_t word, struct rgba8 *texels)
{
    struct rgb origin = from_676(bit_field(word, 57, 6), bit_field(word, 56, 1) << 6 | bit_field(word, 49, 6),
                                 bit_field(word, 48, 1) << 5 | bit_field(word, 43, 2) << 3 | bit_field(word, 39, 3));
    struct rgb right =
        from_676(bit_field(word, 34, 5) << 1 | bit_field(word, 32, 1), bit_field(word, 25, 7), bit_field(word, 19, 6));
    struct rgb below = from_676(bit_field(word, 13, 6), bit_field(word, 6, 7), bit_field(word, 0, 6));
    for (int y = 0; y < 4; y++) {
        for (int x = 0; x < 4; x++) {
            *texels++ =
                (struct rgba8){{plane_at(origin.r, right.r, below.r, x, y), plane_at(origin.g, right.g, below.g, x, y),
                                plane_at(origin.b, right.b, below.b, x, y), 255}};
        }
    }
}

static bool fits_5_bits(int value)
{
    return value >= 0 && value < 32;
}

static void decode_colors(uint64_t word, bool punch_through, struct rgba8 *texels)
{
    /* Punch-through gives up the individual mode, and uses the bit that selects it for opacity. */
    bool opaque = bit_field(word, 33, 1);
    if (!opaque && !punch_through) {
        decode_individual(word, texels);
        return;
    }

    /* The other modes are told apart by the first channel in which the differential sum overflows. */
    struct rgb first = {bit_field(word, 59, 5), bit_field(word, 51, 5), bit_field(word, 43, 5)};
    struct rgb second = {first.r + sign_extend(bit_field(word, 56, 3), 3),
                         first.g + sign_extend(bit_field(word, 48, 3), 3),
                         first.b + sign_extend(bit_field(word, 40, 3), 3)};
    if (!fits_5_bits(second.r))
        decode_t(word, opaque, texels);
    else if (!fits_5_bits(second.g))
        decode_h(word, opaque, texels);
    else if (!fits_5_bits(second.b))
        decode_planar(word, texels);
    else
        decode_subblocks(word, from_555(first), from_555(second), opaque, texels);
}

static int eac_modifier(uint64_t word, int index)
{
    int modifier = eac_modifiers[bit_field(word, 48, 4)][index & 3];
    return index < 4 ? -1 - modifier : modifier;
}

static int eac_index(uint64_t word, int texel)
{
    return bit_field(word, 45 - 3 * column_order(texel), 3);
}

/* The 11-bit value of an index, widened to 16 bits by repeating its magnitude. */
ALWAYS_INLINE uint16_t eac_value(uint64_t word, int index, bool is_signed)
{
    int base = bit_field(word, 56, 8);
    int multiplier = bit_field(word, 52, 4);
    int offset = eac_modifier(word, index) * (multiplier ? 8 * multiplier : 1);
    if (!is_signed) {
        int value = CLAMP(8 * base + 4 + offset, 0, 2047);
        return value << 5 | value >> 6;
    }
    int sum = 8 * MAX(sign_extend(base, 8), -127) + offset;
    int magnitude = MIN(sum < 0 ? -sum : sum, 1023);
    int widened = magnitude << 5 | magnitude >> 5;
    return (uint16_t)(sum < 0 ? -widened : widened);
}

ALWAYS_INLINE void decode_eac(const uint8_t *block, size_t channel_count, bool is_signed, void *texels)
{
    uint16_t decoded[TEXELS_4X4][2] = {0};
    for (size_t c = 0; c < channel_count; c++) {
        uint64_t word = load_be64(block + 8 * c);
        uint16_t palette[8];
        for (int index = 0; index < 8; index++)
            palette[index] = eac_value(word, index, is_signed);
        for (int i = 0; i < TEXELS_4X4; i++)
            decoded[i][c] = palette[eac_index(word, i)];
    }
    memcpy(texels, decoded, sizeof(decoded));
}

void decode_etc2_rgb(const uint8_t *block, void *texels)
{
    decode_colors(load_be64(block), false, texels);
}

void decode_etc2_rgb_a1(const uint8_t *block, void *texels)
{
    decode_colors(load_be64(block), true, texels);
}

void decode_etc2_rgba(const uint8_t *block, void *texels)
{
    struct rgba8 *decoded = texels;
    uint64_t word = load_be64(block);
    uint8_t alphas[8];
    for (int index = 0; index < 8; index++)
        alphas[index] = clamp_to_byte(bit_field(word, 56, 8) + bit_field(word, 52, 4) * eac_modifier(word, index));
    decode_colors(load_be64(block + 8), false, decoded);
    for (int i = 0; i < TEXELS_4X4; i++)
        decoded[i].channel[3] = alphas[eac_index(word, i)];
}

void decode_eac_r_unorm(const uint8_t *block, void *texels)
{
    decode_eac(block, 1, false, texels);
}

void decode_eac_r_snorm(const uint8_t *block, void *texels)
{
    decode_eac(block, 1, true, texels);
}

void decode_eac_rg_unorm(const uint8_t *block, void *texels)
{
    decode_eac(block, 2, false, texels);
}

void decode_eac_rg_snorm(const uint8_t *block, void *texels)
{
    decode_eac(block, 2, true, texels);
}
