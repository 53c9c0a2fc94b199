/* From the shader's outputs to the colour attachments. */
#pragma once

#include "raster/kernels/pixels.h"

#define write_color AT_THIS_LEVEL(write_color)

/* `covered` has the lanes for each of `count` samples from `first` on. */
void write_color(const struct block *block, const struct color_output *output, const struct fragment_io *io,
                 const uint32_t *covered, uint32_t first, uint32_t count);
