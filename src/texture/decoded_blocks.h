/* Reads texels of compressed levels, through the blocks that the calling thread decoded last. */
#pragma once

#include "resource/shader_view.h"
#include "texture/texture.h"

/* Loads the words of each lane's texel, in `level->texel_format`. The texels lie inside the level. */
void load_compressed_texels(uint32_t words[2][MAX_LANES], const struct view_level *level, const uint32_t *x_px,
                            const uint32_t *y_px, const uint32_t *slices, uint32_t lanes);
