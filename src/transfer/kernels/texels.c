/* Kernels that turn texels of any uncompressed format into channels and back. */
#include "format/channel.h"
#include "transfer/kernels.h"

/* Sets `out[i]` to `expression` of `x = in[i]`, a vector at a time. */
#define FOR_VECTORS(out, in, expression)        \
    for (size_t i = 0; i < count; i += LANES) { \
        vu32 x = vload((in) + i);               \
        vstore((out) + i, (vu32)(expression));  \
    }

ALWAYS_INLINE bool is_contiguous(const uint32_t *offsets_B)
{
    return vequal(vload(offsets_B), offsets_B[0] + vlane_index() * 4);
}

ALWAYS_INLINE void load_texels(struct span *words, const uint8_t *row, const uint32_t *offsets_B, uint32_t block_B,
                               uint32_t count)
{
    uint32_t i = 0;
    for (; block_B % 4 == 0 && i + LANES <= count; i += LANES) {
        if (block_B == 4 && is_contiguous(offsets_B + i))
            vstore(words->rows[0] + i, vload(row + offsets_B[i]));
        else
            for (uint32_t word = 0; word < block_B / 4; word++)
                vstore(words->rows[word] + i, vgather(row + (size_t)word * 4, vload(offsets_B + i)));
    }
    for (; i < count; i++) {
        for (uint32_t at_B = 0; at_B < block_B; at_B += 4) {
            uint32_t word = 0;
            memcpy(&word, row + offsets_B[i] + at_B, MIN(4, block_B - at_B));
            words->rows[at_B / 4][i] = word;
        }
    }
}

ALWAYS_INLINE void store_texels(uint8_t *row, const uint32_t *offsets_B, const struct span *words, uint32_t block_B,
                                uint32_t count)
{
    for (uint32_t first = 0; first < count; first += LANES) {
        if (block_B == 4 && first + LANES <= count && is_contiguous(offsets_B + first)) {
            vstore(row + offsets_B[first], vload(words->rows[0] + first));
            continue;
        }
        for (uint32_t i = first; i < MIN(first + LANES, count); i++)
            for (uint32_t at_B = 0; at_B < block_B; at_B += 4)
                memcpy(row + offsets_B[i] + at_B, &words->rows[at_B / 4][i], MIN(4, block_B - at_B));
    }
}

/* Makes the size a constant, so that each copy is one instruction. */
#define WITH_CONSTANT_SIZE(function, a, b, c)       \
    (block_B == 4    ? function(a, b, c, 4, count)  \
     : block_B == 1  ? function(a, b, c, 1, count)  \
     : block_B == 2  ? function(a, b, c, 2, count)  \
     : block_B == 3  ? function(a, b, c, 3, count)  \
     : block_B == 6  ? function(a, b, c, 6, count)  \
     : block_B == 8  ? function(a, b, c, 8, count)  \
     : block_B == 12 ? function(a, b, c, 12, count) \
                     : function(a, b, c, 16, count))

static void load(struct span *words, const uint8_t *row, const uint32_t *offsets_B, uint32_t block_B, uint32_t count)
{
    WITH_CONSTANT_SIZE(load_texels, words, row, offsets_B);
}

static void store(uint8_t *row, const uint32_t *offsets_B, const struct span *words, uint32_t block_B, uint32_t count)
{
    WITH_CONSTANT_SIZE(store_texels, row, offsets_B, words);
}

/* Makes the numeric format of `channel` a constant, so that the loop does not choose it again for each vector. */
#define NUMERIC_CASE(name, out, in, expression) \
    case NUMERIC_##name:                        \
        channel.numeric = NUMERIC_##name;       \
        FOR_VECTORS(out, in, expression) break;
#define FOR_VECTORS_OF_CHANNEL(out, in, expression)                         \
    if (channel.numeric == NUMERIC_UNORM && channel.bits == 8) {            \
        channel = (struct format_channel){NUMERIC_UNORM, 8, channel.shift}; \
        FOR_VECTORS(out, in, expression) return;                            \
    }                                                                       \
    switch (channel.numeric) {                                              \
        NUMERIC_CASE(UNORM, out, in, expression)                            \
        NUMERIC_CASE(SNORM, out, in, expression)                            \
        NUMERIC_CASE(UINT, out, in, expression)                             \
        NUMERIC_CASE(SFLOAT, out, in, expression)                           \
        NUMERIC_CASE(SRGB, out, in, expression)                             \
    default:                                                                \
        FOR_VECTORS(out, in, expression)                                    \
    }

static void unpack_row(uint32_t *out, const uint32_t *words, struct format_channel channel, uint32_t count)
{
    FOR_VECTORS_OF_CHANNEL(out, words, unpack_channel(x, channel))
}

static void unpack(struct span *channels, const struct span *words, const struct format *format, uint32_t count)
{
    for (uint32_t c = 0; c < 4; c++) {
        struct format_channel channel = format->channels[c];
        if (channel.numeric == NUMERIC_NONE) {
            vu32 value = c < 3 ? vsplat(0) : format_is_integer(format) ? vsplat(1) : (vu32)vsplatf(1);
            for (uint32_t i = 0; i < count; i += LANES)
                vstore(channels->rows[c] + i, value);
        } else if (format->id == VK_FORMAT_E5B9G9R9_UFLOAT_PACK32) {
            FOR_VECTORS(channels->rows[c], words->rows[0], shared_exponent_to_float(x, c))
        } else {
            unpack_row(channels->rows[c], words->rows[channel.shift / 32], channel, count);
        }
    }
}

static void pack_row(uint32_t *words, const uint32_t *in, struct format_channel channel, uint32_t count)
{
    FOR_VECTORS_OF_CHANNEL(words, in, vload(words + i) | pack_channel(x, channel))
}

static void pack(struct span *words, const struct span *channels, const struct format *format, uint32_t count)
{
    if (format->id == VK_FORMAT_E5B9G9R9_UFLOAT_PACK32) {
        FOR_VECTORS(words->rows[0], channels->rows[0],
                    floats_to_shared_exponent(
                        (vf32[]){(vf32)x, (vf32)vload(channels->rows[1] + i), (vf32)vload(channels->rows[2] + i)}))
        return;
    }
    for (uint32_t word = 0; word * 4 < format->block_B; word++)
        memset(words->rows[word], 0, sizeof(words->rows[word]));
    for (uint32_t c = 0; c < 4; c++)
        if (format->channels[c].numeric != NUMERIC_NONE)
            pack_row(words->rows[format->channels[c].shift / 32], channels->rows[c], format->channels[c], count);
}

static void mix(struct span *out, const struct span *a, const struct span *b, const float *weights,
                uint32_t weight_step, uint32_t count)
{
    for (uint32_t i = 0; i < count; i += LANES) {
        vf32 weight = weight_step ? (vf32)vload(weights + i) : vsplatf(*weights);
#pragma GCC unroll 4
        for (uint32_t c = 0; c < 4; c++) {
            vf32 from = (vf32)vload(a->rows[c] + i), to = (vf32)vload(b->rows[c] + i);
            /* Equal ends stay exact, and a tap without weight has no say even if it is not finite. */
            vf32 mixed = vselectf((weight == 0) | (from == to), from, from * (1 - weight) + to * weight);
            /* Which NaN a sum of two yields depends on the order of operands that the compiler chose. */
            vi32 is_nan = (vi32)((vu32)mixed & INT32_MAX) > (int32_t)FLOAT_INFINITY;
            vstore(out->rows[c] + i, vselect(is_nan, vsplat(FLOAT_INFINITY | 0x400000), (vu32)mixed));
        }
    }
}

static void choose(struct span *kept, const struct span *other, bool greater, uint32_t count)
{
    /* Floats that are not negative are ordered like their bits. */
    for (uint32_t i = 0; i < count; i += LANES) {
        vi32 a = (vi32)vload(kept->rows[0] + i), b = (vi32)vload(other->rows[0] + i);
        vstore(kept->rows[0] + i, vselect(greater ? b > a : b < a, (vu32)b, (vu32)a));
    }
}

const struct texel_kernels AT_THIS_LEVEL(texel_kernels) = {
    .load = load,
    .store = store,
    .unpack = unpack,
    .pack = pack,
    .mix = mix,
    .choose = choose,
};
