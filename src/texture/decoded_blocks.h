/* The compressed blocks that the calling thread decoded last. */
#pragma once

#include "resource/shader_view.h"

/* A block of 4x4 at the widest decoded texel. */
#define DECODED_BLOCK_MIN_ROOM_B (4 * 4 * 8)

/* The texels of a block inside the level, row by row, in `level->texel_format`. They last until the thread's next
 * call, and at least DECODED_BLOCK_MIN_ROOM_B can be read there. */
const uint8_t *decoded_block(const struct view_level *level, uint32_t x_el, uint32_t y_el, uint32_t slice);
