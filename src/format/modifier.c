#include "format/modifier.h"

#define INTEL(number) (UINT64_C(1) << 56 | (number))

const struct modifier modifier_table[MODIFIER_COUNT] = {
    /* I915_FORMAT_MOD_X_TILED: pages of 8 rows of 512 bytes. */
    {INTEL(1), 512, 8, 512, 4096},
    /* I915_FORMAT_MOD_Y_TILED: pages of 32 rows of 128 bytes, each of them 8 columns of 16 bytes in turn. */
    {INTEL(2), 16, 32, 128, 4096},
    /* DRM_FORMAT_MOD_LINEAR */
    {0, 0, 0, 1, 1},
};

bool modifier_suits(const struct modifier *modifier, const struct format *format)
{
    bool suits = !format_is_depth_or_stencil(format);
    /* The engines take texels in pairs. */
    for (uint32_t plane = 0; modifier->tile_width_B && plane < format->plane_count; plane++) {
        uint32_t block_B = format_get(format->planes[plane].format)->block_B;
        suits &= is_power_of_two(block_B) && 2 * block_B <= modifier->tile_width_B;
    }
    return suits;
}

const struct modifier *modifier_get(uint64_t id, const struct format *format)
{
    for (size_t i = 0; format && i < MODIFIER_COUNT; i++)
        if (modifier_table[i].id == id && modifier_suits(&modifier_table[i], format))
            return &modifier_table[i];
    return NULL;
}
