/* The compressed blocks that the calling thread decoded last. */
#pragma once

#include "resource/shader_view.h"

/* A block of 4x4 at the widest decoded texel. */
#define DECODED_BLOCK_MIN_ROOM_B (4 * 4 * 8)

/* The texels of a block inside the level, row by row, in `level->texel_format`. They last until the thread's next
 * call, and at least DECODED_BLOCK_MIN_ROOM_B can be read there. */
const uint8_t *decoded_block(const struct view_level *level, uint32_t x_el, uint32_t y_el, uint32_t slice);

/* Blocks of 4x4 are kept in a grid of slots, which wraps around. */
#define DECODED_WIDTH_EL 32
#define DECODED_HEIGHT_EL 16
#define DECODED_SLOT_B (32 + DECODED_BLOCK_MIN_ROOM_B)

struct decoded_grid {
    const uint8_t *texels;    /* of the first slot */
    uint32_t left_el, top_el; /* the slot of the level's first block */
};

/* As decoded_block() for all blocks of a box in one slice. They are 4x4, and the box is no larger than the grid. */
struct decoded_grid decoded_box(const struct view_level *level, const struct box *box);
