/* Finds the fields of an ASTC block, and judges whether it is legal. */
#pragma once

#include <stdbool.h>

#include "format/decode_astc.h"
#include "format/decode_astc_ise.h"

#define ASTC_MAX_PARTITIONS 4
#define ASTC_MAX_WEIGHTS 64
#define ASTC_MAX_COLOR_VALUES 18

enum astc_block_kind {
    ASTC_BLOCK_ILLEGAL,
    ASTC_BLOCK_CONSTANT_LDR, /* A void extent, whose top 64 bits are four UNORM16 channels. */
    ASTC_BLOCK_CONSTANT_HDR, /* The same with half floats. */
    ASTC_BLOCK_WEIGHTED,
};

struct astc_block {
    int grid_width, grid_height;
    int plane_count;
    int second_plane_channel; /* -1 with one plane. */
    int partition_count;
    int partition_seed;
    uint8_t endpoint_modes[ASTC_MAX_PARTITIONS];
    uint8_t colors[ASTC_MAX_COLOR_VALUES + ASTC_SEQUENCE_SLACK]; /* 0..255, one partition after another. */
    uint8_t weights[ASTC_MAX_WEIGHTS + ASTC_SEQUENCE_SLACK];     /* 0..64, row by row with the planes interleaved. */
};

/* `block` is meaningful only for ASTC_BLOCK_WEIGHTED. */
enum astc_block_kind astc_parse_block(bits128 bits, struct astc_footprint footprint, struct astc_block *block);

static inline int astc_color_value_count(int endpoint_mode)
{
    return 2 * (endpoint_mode / 4 + 1);
}
