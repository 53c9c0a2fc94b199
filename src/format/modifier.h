/* The DRM format modifiers that Tuff can lay images out in, as the kernel's drm_fourcc.h defines them. None has planes
 * besides the format's. */
#pragma once

#include "format/format.h"

struct modifier {
    uint64_t id;
    uint32_t tile_width_B, tile_height_el; /* of the pieces that are row-major; 0 where the whole plane is */
    uint32_t pitch_alignment_B, offset_alignment_B;
};

#define MODIFIER_COUNT 3

/* Best first. */
extern const struct modifier modifier_table[MODIFIER_COUNT];

bool modifier_suits(const struct modifier *modifier, const struct format *format);
/* NULL unless Tuff has it and it suits the format, which may be NULL. */
const struct modifier *modifier_get(uint64_t id, const struct format *format);
