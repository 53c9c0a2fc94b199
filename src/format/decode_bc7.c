#include "format/decode_bc.h"

#include "format/decode_bptc.h"
#include "format/decode_lanes.h"

#define ALPHA 3

/* After the subset count, the widths of a block's fields in the order they are stored. */
static const struct bc7_mode {
    uint8_t subset_count;
    uint8_t partition_bits;
    uint8_t rotation_bits;
    uint8_t index_swap_bits;
    uint8_t color_bits;
    uint8_t alpha_bits;
    uint8_t endpoint_p_bits;
    uint8_t subset_p_bits;
    uint8_t index_bits;
    uint8_t second_index_bits;
} modes[8] = {
    [0] = {3, 4, 0, 0, 4, 0, 1, 0, 3, 0}, [1] = {2, 6, 0, 0, 6, 0, 0, 1, 3, 0}, [2] = {3, 6, 0, 0, 5, 0, 0, 0, 2, 0},
    [3] = {2, 6, 0, 0, 7, 0, 1, 0, 2, 0}, [4] = {1, 0, 2, 1, 5, 6, 0, 0, 2, 3}, [5] = {1, 0, 2, 0, 7, 8, 0, 0, 2, 2},
    [6] = {1, 0, 0, 0, 7, 7, 1, 0, 4, 0}, [7] = {2, 6, 0, 0, 5, 5, 1, 0, 2, 0},
};

static int4 widen(int4 value, int bits)
{
    return value << (8 - bits) | value >> (2 * bits - 8);
}

static void take_endpoints(bits128 *stream, const struct bc7_mode *mode, int4 endpoints[3][2])
{
    const int widths[4] = {mode->color_bits, mode->color_bits, mode->color_bits, mode->alpha_bits};
    for (int c = 0; c < 4; c++) {
        for (int subset = 0; subset < mode->subset_count; subset++) {
            endpoints[subset][0][c] = take_bits(stream, widths[c]);
            endpoints[subset][1][c] = take_bits(stream, widths[c]);
        }
    }

    /* A P-bit is one more low bit for all channels. No mode has both kinds. */
    int p_width = mode->endpoint_p_bits + mode->subset_p_bits;
    for (int subset = 0; subset < mode->subset_count; subset++) {
        int shared = take_bits(stream, mode->subset_p_bits);
        for (int end = 0; end < 2; end++) {
            int p_bit = shared | take_bits(stream, mode->endpoint_p_bits);
            int4 stored = endpoints[subset][end] << p_width | p_bit;
            int4 color = widen(stored, mode->color_bits + p_width);
            int4 alpha = mode->alpha_bits ? widen(stored, mode->alpha_bits + p_width) : splat(255);
            endpoints[subset][end] = choose(channel_numbers == ALPHA, alpha, color);
        }
    }
}

static void swap_with_alpha(struct rgba8 texels[TEXELS_4X4], int c)
{
    for (int i = 0; i < TEXELS_4X4; i++) {
        uint8_t alpha = texels[i].channel[ALPHA];
        texels[i].channel[ALPHA] = texels[i].channel[c];
        texels[i].channel[c] = alpha;
    }
}

void decode_bc7(const uint8_t *block, void *texels)
{
    struct rgba8 *decoded = texels;
    if (block[0] == 0) { /* Reserved. */
        memset(decoded, 0, TEXELS_4X4 * sizeof(*decoded));
        return;
    }

    int mode_number = __builtin_ctz(block[0]);
    const struct bc7_mode *mode = &modes[mode_number];
    bits128 stream = load_le128(block) >> (mode_number + 1);
    struct bptc_partition partition = bptc_find_partition(mode->subset_count, take_bits(&stream, mode->partition_bits));
    int rotation = take_bits(&stream, mode->rotation_bits);
    int index_swap = take_bits(&stream, mode->index_swap_bits);

    int4 endpoints[3][2] = {0};
    take_endpoints(&stream, mode, endpoints);

    uint8_t weights[2][TEXELS_4X4];
    bptc_take_weights(&stream, partition, mode->index_bits, weights[0]);
    if (mode->second_index_bits)
        bptc_take_weights(&stream, partition, mode->second_index_bits, weights[1]);
    const uint8_t *color_weights = weights[index_swap];
    const uint8_t *alpha_weights = weights[mode->second_index_bits && !index_swap];

    for (int i = 0; i < TEXELS_4X4; i++) {
        const int4 *ends = endpoints[bptc_subset(partition, i)];
        int4 weight = choose(channel_numbers == ALPHA, splat(alpha_weights[i]), splat(color_weights[i]));
        store_bytes(lerp64(ends[0], ends[1], weight), decoded, i);
    }
    if (rotation)
        swap_with_alpha(decoded, rotation - 1);
}
