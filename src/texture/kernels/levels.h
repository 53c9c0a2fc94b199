/* From the level of detail to the levels that are filtered. */
#pragma once

#include "format/numeric.h"
#include "texture/kernels/filter.h"

/* Which levels each lane filters. */
struct level_choice {
    vu32 first;
    vu32 weight; /* of the next, below WEIGHT_ONE */
};

/* Within 2e-4, and exact for powers of two. 0 gives -127, and infinity 128. The terms are grouped for a short chain. */
ALWAYS_INLINE vf32 approximate_log2(vf32 value)
{
    vu32 bits = (vu32)vabsf(value);
    vf32 t = (vf32)((bits & 0x7fffff) | (vu32)vsplatf(1)) - 1, t2 = t * t;
    return (vto_float((vi32)(bits >> FLOAT_MANTISSA_BITS) - 127) + t * 1.438725f) +
           t2 * ((t * 0.321888f - 0.677783f) + t2 * -0.082830f);
}

/* `step` is 1 across a quad, and 2 down it. */
ALWAYS_INLINE vf32 quad_difference(vf32 value, uint32_t step)
{
#ifdef NATIVE
    return (step == 1 ? NATIVE(shuffle_ps)(value, value, 0x55) : NATIVE(shuffle_ps)(value, value, 0xaa)) -
           NATIVE(shuffle_ps)(value, value, 0);
#else
    return vsplatf(value[step] - value[0]);
#endif
}

ALWAYS_INLINE vf32 adjusted_lod(const struct probe *probe, vf32 lod)
{
    const struct sampler *sampler = probe->sampler;
    if (probe->key & TEXTURE_HAS_BIAS)
        lod += vclampf((vf32)request_row(probe->request, ROW_LOD) + sampler->lod_bias, -MAX_LOD_BIAS, MAX_LOD_BIAS);
    else if (sampler->lod_bias != 0)
        lod += sampler->lod_bias;
    if (probe->key & TEXTURE_HAS_MIN_LOD)
        lod = vmaxf(lod, (vf32)request_row(probe->request, ROW_MIN_LOD));
    return lod;
}

/* Clamps by the sampler, and then by the view. */
ALWAYS_INLINE struct level_choice choose_levels(const struct probe *probe, vf32 lod)
{
    const struct shader_view *view = probe->view;
    const struct sampler *sampler = probe->sampler;
    float last = (float)(view->level_count - 1);
    vf32 level =
        vclampf(lod, CLAMP(sampler->min_lod, view->min_lod, last), CLAMP(sampler->max_lod, view->min_lod, last));
    if (sampler->mipmap_mode != VK_SAMPLER_MIPMAP_MODE_LINEAR || view->is_integer)
        return (struct level_choice){.first = (vu32)-vfloor_to_int(0.5f - level)}; /* a tie goes to the larger one */
    vu32 fixed = (vu32)vto_int(level * WEIGHT_ONE + 0.5f);
    return (struct level_choice){fixed >> FILTER_WEIGHT_BITS, fixed & (WEIGHT_ONE - 1)};
}

/* For a plain 2D view, without anisotropy. */
ALWAYS_INLINE struct level_choice choose_levels_by_quads(const struct probe *probe)
{
    vf32 steps_px[4];
#pragma GCC unroll 4
    for (uint32_t i = 0; i < 4; i++)
        steps_px[i] =
            quad_difference(probe->coordinates[i % 2], 1 + i / 2) * (float)probe->view->levels[0].extent_px[i % 2];
    vf32 major = vmaxf(steps_px[0] * steps_px[0] + steps_px[1] * steps_px[1],
                       steps_px[2] * steps_px[2] + steps_px[3] * steps_px[3]);
    return choose_levels(probe, adjusted_lod(probe, 0.5f * approximate_log2(major)));
}
