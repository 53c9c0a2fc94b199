/* Turns a parsed ASTC block into texels: each gets a partition and weights, then a 16-bit colour, then its format. */
#include "format/decode_astc.h"

#include "base/util.h"
#include "format/decode_astc_block.h"
#include "format/decode_astc_endpoints.h"
#include "format/decode_lanes.h"

#define MAX_SIDE_PX 12
#define MAX_TEXELS (MAX_SIDE_PX * MAX_SIDE_PX)
#define SMALL_BLOCK_TEXELS 31
#define HALF_MAX 0x7bff

/* Everything in which the modes differ. */
static const struct mode_traits {
    bool allows_hdr;
    bool centers_endpoints; /* An LDR endpoint gets 0x80 as its low byte, not a copy of itself. */
    bool stores_bytes;      /* The top byte of each channel, not a half float. */
} mode_traits[] = {
    [ASTC_MODE_SRGB8] = {.centers_endpoints = true, .stores_bytes = true},
    [ASTC_MODE_LDR_UNORM8] = {.stores_bytes = true},
    [ASTC_MODE_LDR_FLOAT16] = {0},
    [ASTC_MODE_HDR_FLOAT16] = {.allows_hdr = true},
};

/* The HDR mode could use NaNs instead, but those would spread through filtering. */
static const int4 error_color = {0xffff, 0, 0xffff, 0xffff};

/* The 16-bit colours of a partition. */
struct gradient {
    int4 from, to;
    int hdr_channel_count;
};

/* Divides by 65536 and rounds toward zero, except that the largest value is 1.0. */
ALWAYS_INLINE int4 unorm16_to_half(int4 value)
{
    value -= value == 0xffff; /* Subtracts -1. */
    /* The conversion is exact, whatever rounding mode the application has set. */
    int4 float_bits = (int4) __builtin_convertvector(value, float4);
    int4 normal = (float_bits >> 13) - ((127 + 16 - 15) << 10);
    return choose(value < 4, value << 8, normal);
}

/* Three straight segments bend the mantissa toward an exponential curve. */
ALWAYS_INLINE int4 logarithm_to_half(int4 value)
{
    int4 mantissa = value & 0x7ff;
    int4 bent = choose(mantissa < 512, 3 * mantissa, choose(mantissa < 1536, 4 * mantissa - 512, 5 * mantissa - 2048));
    int4 half = (value >> 11 << 10) + (bent >> 3);
    return choose(half > HALF_MAX, splat(HALF_MAX), half);
}

ALWAYS_INLINE void store_texel(struct mode_traits mode, int4 color, int hdr_channel_count, void *texels, size_t index)
{
    if (mode.stores_bytes) {
        store_bytes(color >> 8, texels, index);
        return;
    }
    int4 halves = unorm16_to_half(color);
    if (hdr_channel_count)
        halves = choose(channel_numbers < hdr_channel_count, logarithm_to_half(color), halves);
    store_halves(halves, texels, index);
}

static struct gradient make_gradient(struct mode_traits mode, int endpoint_mode, const uint8_t *values)
{
    struct astc_endpoints endpoints = astc_decode_endpoints(endpoint_mode, values);
    /* Only this partition is in error; LDR partitions of the same block still decode. */
    if (endpoints.hdr_channel_count && !mode.allows_hdr)
        return (struct gradient){error_color, error_color, 0};

    int4 ends[2];
    memcpy(ends, endpoints.ends, sizeof(ends));
    for (int end = 0; end < 2; end++) {
        int4 linear = mode.centers_endpoints ? ends[end] << 8 | 0x80 : ends[end] << 8 | ends[end];
        ends[end] = choose(channel_numbers < endpoints.hdr_channel_count, ends[end] << 4, linear);
    }
    return (struct gradient){ends[0], ends[1], endpoints.hdr_channel_count};
}

static uint32_t hash_seed(uint32_t seed)
{
    seed ^= seed >> 15;
    seed *= (1U - (1U << 17)) * (1U + (1U << 7)) * (1U + (1U << 4));
    seed ^= seed >> 5;
    seed *= 1U + (1U << 16);
    seed ^= seed >> 7;
    seed ^= seed >> 3;
    seed ^= seed << 6;
    return seed ^ seed >> 17;
}

/* Each partition has a sawtooth over the block, and a texel goes to the first of the highest. */
static void assign_partitions(const struct astc_block *block, struct astc_footprint footprint, uint8_t *partitions)
{
    int seed = block->partition_seed;
    uint32_t hash = hash_seed(seed + 1024 * (block->partition_count - 1));
    int seed_shift = seed & 2 ? 4 : 5;
    int count_shift = block->partition_count == 3 ? 6 : 5;
    int scale = footprint.width_px * footprint.height_px < SMALL_BLOCK_TEXELS ? 2 : 1;

    int4 row_start = {0}, x_slope = {0}, y_slope = {0};
    for (int p = 0; p < block->partition_count; p++) {
        int x_root = bit_field(hash, 8 * p, 4), y_root = bit_field(hash, 8 * p + 4, 4);
        x_slope[p] = scale * (x_root * x_root >> (seed & 1 ? seed_shift : count_shift));
        y_slope[p] = scale * (y_root * y_root >> (seed & 1 ? count_shift : seed_shift));
        row_start[p] = bit_field(hash, 14 - 4 * p, 6);
    }

    for (int y = 0; y < footprint.height_px; y++, row_start += y_slope) {
        int4 height = row_start;
        for (int x = 0; x < footprint.width_px; x++, height += x_slope) {
            /* With its number inverted under the height, one maximum finds the partition and settles ties. */
            int4 ranks = (height & 63) << 2 | (3 - channel_numbers);
            *partitions++ = 3 - (MAX(MAX(ranks[0], ranks[1]), MAX(ranks[2], ranks[3])) & 3);
        }
    }
}

/* Where each texel of one axis lies on the weight grid, in sixteenths of a cell. */
static void place_on_grid(int side_px, int grid_side, int positions[MAX_SIDE_PX])
{
    int step = (1024 + side_px / 2) / (side_px - 1) * (grid_side - 1);
    for (int i = 0; i < MAX_SIDE_PX; i++)
        positions[i] = (i * step + 32) >> 6;
}

static void infill_weights(const struct astc_block *block, struct astc_footprint footprint, int plane, uint8_t *weights)
{
    /* The last row and column read past the grid, though with a factor of zero. */
    uint8_t grid[ASTC_MAX_WEIGHTS + MAX_SIDE_PX + 1] = {0};
    int width = block->grid_width;
    for (int i = 0; i < width * block->grid_height; i++)
        grid[i] = block->weights[i * block->plane_count + plane];
    if (width == footprint.width_px && block->grid_height == footprint.height_px) {
        memcpy(weights, grid, ASTC_MAX_WEIGHTS);
        return;
    }

    int columns[MAX_SIDE_PX], rows[MAX_SIDE_PX];
    place_on_grid(footprint.width_px, width, columns);
    place_on_grid(footprint.height_px, block->grid_height, rows);
    for (int y = 0; y < footprint.height_px; y++) {
        int row = (rows[y] >> 4) * width, down = rows[y] & 15;
        for (int x = 0; x < footprint.width_px; x++) {
            const uint8_t *cell = &grid[row + (columns[x] >> 4)];
            int right = columns[x] & 15;
            int diagonal = (right * down + 8) >> 4;
            int sum = cell[0] * (16 - right - down + diagonal) + cell[1] * (right - diagonal) +
                      cell[width] * (down - diagonal) + cell[width + 1] * diagonal;
            *weights++ = (sum + 8) >> 4;
        }
    }
}

static void decode_weighted(const struct astc_block *block, struct astc_footprint footprint, struct mode_traits mode,
                            void *texels)
{
    struct gradient gradients[ASTC_MAX_PARTITIONS] = {0};
    const uint8_t *values = block->colors;
    for (int p = 0; p < block->partition_count; p++) {
        gradients[p] = make_gradient(mode, block->endpoint_modes[p], values);
        values += astc_color_value_count(block->endpoint_modes[p]);
    }

    uint8_t partitions[MAX_TEXELS] = {0};
    if (block->partition_count > 1)
        assign_partitions(block, footprint, partitions);

    uint8_t weights[2][MAX_TEXELS] = {0};
    for (int plane = 0; plane < block->plane_count; plane++)
        infill_weights(block, footprint, plane, weights[plane]);

    int4 in_second_plane = channel_numbers == block->second_plane_channel;
    for (int i = 0; i < footprint.width_px * footprint.height_px; i++) {
        const struct gradient *gradient = &gradients[partitions[i]];
        int4 weight = choose(in_second_plane, splat(weights[1][i]), splat(weights[0][i]));
        store_texel(mode, lerp64(gradient->from, gradient->to, weight), gradient->hdr_channel_count, texels, i);
    }
}

void decode_astc(struct astc_footprint footprint, enum astc_mode mode, const uint8_t *block, void *texels)
{
    struct mode_traits traits = mode_traits[mode];
    struct astc_block parsed;
    enum astc_block_kind kind = astc_parse_block(load_le128(block), footprint, &parsed);
    if (kind == ASTC_BLOCK_WEIGHTED) {
        decode_weighted(&parsed, footprint, traits, texels);
        return;
    }

    ushort4 stored;
    memcpy(&stored, block + 8, sizeof(stored));
    int4 constant = __builtin_convertvector(stored, int4);
    int texel_count = footprint.width_px * footprint.height_px;
    if (kind == ASTC_BLOCK_CONSTANT_HDR && traits.allows_hdr) {
        for (int i = 0; i < texel_count; i++)
            store_halves(constant, texels, i);
    } else {
        int4 color = kind == ASTC_BLOCK_CONSTANT_LDR ? constant : error_color;
        for (int i = 0; i < texel_count; i++)
            store_texel(traits, color, 0, texels, i);
    }
}

/* In units of the smallest denormal. Negative values and NaNs become 0, and infinity the largest half. */
static uint64_t half_to_fixed(uint16_t half)
{
    if (half > HALF_MAX)
        half = half == HALF_MAX + 1 ? HALF_MAX : 0;
    uint32_t exponent = half >> 10;
    return exponent ? (uint64_t)(0x400 | (half & 0x3ff)) << (exponent - 1) : half;
}

/* The mantissas are cut off, not rounded, so going through half floats loses nothing. */
void decode_astc_shared_exponent(struct astc_footprint footprint, enum astc_mode mode, const uint8_t *block,
                                 void *texels)
{
    uint16_t halves[MAX_TEXELS][4];
    decode_astc(footprint, mode, block, halves);
    for (int i = 0; i < footprint.width_px * footprint.height_px; i++) {
        uint64_t r = half_to_fixed(halves[i][0]), g = half_to_fixed(halves[i][1]), b = half_to_fixed(halves[i][2]);
        uint32_t exponent = log2_floor(r | g | b | 0x100) - 8;
        uint32_t word = exponent << 27 | (b >> exponent) << 18 | (g >> exponent) << 9 | r >> exponent;
        memcpy((uint8_t *)texels + i * sizeof(word), &word, sizeof(word));
    }
}
