/* The texels of a filter in one level, for any view and sampler. */
#pragma once

#include "texture/kernels/cube.h"
#include "texture/kernels/filter.h"

static inline void place_footprint(struct axis_taps axes[3], const struct probe *probe, const struct view_level *level)
{
    axes[1].positions_px[0] = axes[1].positions_px[1] = vsplat(0);
    axes[2].positions_px[0] = probe->slice;
    for (uint32_t axis = 0; axis < probe->view->dimensions; axis++) {
        bool is_cube = probe->view->is_cube;
        /* Like a border, a cube lets linear filters leave the face. */
        axes[axis] =
            place_taps(probe, level, axis,
                       is_cube ? VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER : probe->sampler->address_modes[axis]);
        if (is_cube) {
            vu32 *first_px = &axes[axis].positions_px[0];
            *first_px = vselect_lanes(probe->linear_lanes, *first_px,
                                      (vu32)vclamp((vi32)*first_px, 0, (int32_t)level->extent_px[axis] - 1));
            axes[axis].positions_px[1] = *first_px + 1;
        }
    }
}

/* Bit `n` of a tap's index chooses its texel on axis `n`. Returns the lanes in which it lies beyond a cube's corner. */
ALWAYS_INLINE uint32_t place_tap(struct place *place, const struct axis_taps axes[3], uint32_t tap,
                                 const struct probe *probe, const struct view_level *level)
{
    place->x_px = axes[0].positions_px[tap & 1];
    place->y_px = axes[1].positions_px[tap >> 1 & 1];
    place->slice = axes[2].positions_px[tap >> 2];
    place->sample = vsplat(0);
    return probe->view->is_cube ? cross_cube_edges(place, probe->face, level->extent_px[0]) : 0;
}
