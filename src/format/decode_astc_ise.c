#include "format/decode_astc_ise.h"

#include "base/util.h"

enum radix {
    PLAIN = 1,
    TRIT = 3,
    QUINT = 5
};

struct astc_range {
    uint8_t radix;
    uint8_t bits;
    uint8_t digit_scale; /* The specification's C. */
    /* Unquantizing lays copies of some bits side by side, which is one multiplication in 24.8 fixed point. It repeats
     * all bits of a plain value; beside a digit it makes the specification's B from all but the lowest. */
    uint32_t copies;
};

static const struct astc_range weight_ranges[] = {
    {PLAIN, 1, 0, 0x3f00},  /* 0..1 */
    {TRIT, 0, 32, 0},       /* 0..2 */
    {PLAIN, 2, 0, 0x1500},  /* 0..3 */
    {QUINT, 0, 16, 0},      /* 0..4 */
    {TRIT, 1, 50, 0},       /* 0..5 */
    {PLAIN, 3, 0, 0x0900},  /* 0..7 */
    {QUINT, 1, 28, 0},      /* 0..9 */
    {TRIT, 2, 23, 0x4500},  /* 0..11 */
    {PLAIN, 4, 0, 0x0440},  /* 0..15 */
    {QUINT, 2, 13, 0x4200}, /* 0..19 */
    {TRIT, 3, 11, 0x2100},  /* 0..23 */
    {PLAIN, 5, 0, 0x0210},  /* 0..31 */
};

static const struct astc_range color_ranges[] = {
    {PLAIN, 8, 0, 0x0100},   /* 0..255 */
    {TRIT, 6, 5, 0x1010},    /* 0..191 */
    {QUINT, 5, 6, 0x2020},   /* 0..159 */
    {PLAIN, 7, 0, 0x0204},   /* 0..127 */
    {TRIT, 5, 11, 0x2040},   /* 0..95 */
    {QUINT, 4, 13, 0x4080},  /* 0..79 */
    {PLAIN, 6, 0, 0x0410},   /* 0..63 */
    {TRIT, 4, 22, 0x4100},   /* 0..47 */
    {QUINT, 3, 26, 0x8280},  /* 0..39 */
    {PLAIN, 5, 0, 0x0840},   /* 0..31 */
    {TRIT, 3, 44, 0x8500},   /* 0..23 */
    {QUINT, 2, 54, 0x10c00}, /* 0..19 */
    {PLAIN, 4, 0, 0x1100},   /* 0..15 */
    {TRIT, 2, 93, 0x11600},  /* 0..11 */
    {QUINT, 1, 113, 0},      /* 0..9 */
    {PLAIN, 3, 0, 0x2480},   /* 0..7 */
    {TRIT, 1, 204, 0},       /* 0..5 */
};

/* The digits of a group share one code, of which this many bits follow the low bits of each value. */
static const uint8_t trit_code_bits[5] = {2, 2, 1, 2, 1};
static const uint8_t quint_code_bits[3] = {3, 2, 2};

const struct astc_range *astc_weight_range(int index)
{
    return &weight_ranges[index];
}

int astc_sequence_bits(const struct astc_range *range, int count)
{
    int digit_bits = range->radix == TRIT ? (8 * count + 4) / 5 : range->radix == QUINT ? (7 * count + 2) / 3 : 0;
    return count * range->bits + digit_bits;
}

const struct astc_range *astc_color_range(int count, int available_bits)
{
    for (size_t i = 0; i < ARRAY_LEN(color_ranges); i++) {
        if (astc_sequence_bits(&color_ranges[i], count) <= available_bits)
            return &color_ranges[i];
    }
    return NULL;
}

static void split_trits(int code, int trits[5])
{
    int rest = code & 31;
    if (bit_field(code, 2, 3) == 7) {
        rest = code >> 5 << 2 | (code & 3);
        trits[4] = trits[3] = 2;
    } else if (bit_field(code, 5, 2) == 3) {
        trits[4] = 2;
        trits[3] = code >> 7;
    } else {
        trits[4] = code >> 7;
        trits[3] = bit_field(code, 5, 2);
    }

    int low = rest & 3, middle = bit_field(rest, 2, 2), top = rest >> 4;
    if (low == 3) {
        trits[2] = 2;
        trits[1] = top;
        trits[0] = MIN(middle, 2);
    } else {
        trits[2] = middle == 3 ? 2 : top;
        trits[1] = MIN(middle, 2);
        trits[0] = low;
    }
}

static void split_quints(int code, int quints[3])
{
    int low = code & 7, middle = bit_field(code, 3, 2), top = code >> 5;
    if (low >= 6 && top == 0) {
        quints[2] = low == 7 ? 4 : middle;
        quints[1] = quints[0] = 4;
        return;
    }
    quints[2] = low >= 6 ? 4 : top;
    if (low >= 6)
        low = (3 - top) << 1 | (low & 1);
    quints[1] = low == 5 ? 4 : middle;
    quints[0] = low == 5 ? middle : low;
}

static int copy_bits(const struct astc_range *range, int bits)
{
    return (int)(bits * range->copies >> 8);
}

/* To `width` bits. The lowest stored bit mirrors the value into the top half of the range. */
static int unquantize(const struct astc_range *range, int digit, int low_bits, int width)
{
    int value = (digit * range->digit_scale + copy_bits(range, low_bits >> 1)) >> 2;
    return low_bits & 1 ? (1 << width) - 1 - value : value;
}

/* `group` is 5 for trits and 3 for quints. */
ALWAYS_INLINE void unpack_groups(bits128 stream, const struct astc_range *range, int group, int count, int width,
                                 uint8_t *values)
{
    const uint8_t *code_bits = group == 5 ? trit_code_bits : quint_code_bits;
    const struct astc_range local = *range; /* Stores through `values` could otherwise alias it. */
    for (int first = 0; first < count; first += group) {
        int low_bits[5], digits[5], code = 0;
        for (int i = 0, code_size = 0; i < group; code_size += code_bits[i++]) {
            int piece = take_bits(&stream, local.bits + code_bits[i]);
            low_bits[i] = bit_field(piece, 0, local.bits);
            code |= piece >> local.bits << code_size;
        }
        if (group == 5)
            split_trits(code, digits);
        else
            split_quints(code, digits);
        for (int i = 0; i < group; i++)
            values[first + i] =
                local.bits ? unquantize(&local, digits[i], low_bits[i], width) : digits[i] * local.digit_scale;
    }
}

static void unpack(bits128 stream, const struct astc_range *range, int count, int width, uint8_t *values)
{
    /* A last group that is cut short reads zeros, not the next field. */
    stream &= ((bits128)1 << astc_sequence_bits(range, count)) - 1;
    if (range->radix == TRIT) {
        unpack_groups(stream, range, 5, count, width, values);
    } else if (range->radix == QUINT) {
        unpack_groups(stream, range, 3, count, width, values);
    } else {
        for (int i = 0; i < count; i++)
            values[i] = copy_bits(range, take_bits(&stream, range->bits));
    }
}

void astc_unpack_weights(bits128 stream, const struct astc_range *range, int count, uint8_t *weights)
{
    unpack(stream, range, count, 6, weights);
    /* A bare digit is scaled straight to 0..64; the rest have only reached 0..63. */
    if (range->bits) {
        for (int i = 0; i < count; i++)
            weights[i] += weights[i] > 32;
    }
}

void astc_unpack_colors(bits128 stream, const struct astc_range *range, int count, uint8_t *colors)
{
    unpack(stream, range, count, 8, colors);
}
