/* Filtering within one level: which texels lie under a position, and what weight each has. */
#pragma once

#include "device/engine_support.h"
#include "texture/kernels/unit.h"

/* Weights are multiples of 1 / WEIGHT_ONE. */
#define WEIGHT_ONE (1 << FILTER_WEIGHT_BITS)
/* In those units: half a texel back, to the first of a linear filter's two, and half a unit on, for rounding. */
#define LINEAR_SHIFT ((1 - WEIGHT_ONE) * 0.5f)
/* Windows beat loading texel by texel only where one permutation picks from two vectors. */
#define HAS_INTERIOR_FILTER (VECTOR_B == 64)

/* Where a filter is applied, whatever the level. */
struct probe {
    vf32 coordinates[3]; /* on the face, in a cube */
    vu32 slice;          /* the layer, or the face among all the view's */
    vu32 face;
    const struct texture_request *request;
    const struct shader_view *view;
    const struct sampler *sampler;
    uint32_t key;
    uint32_t linear_lanes; /* the others take the nearest texel */
    float shift_px[3];     /* moves texel centres that do not lie at halves */
};

/* The two texels of one axis. They lie inside the level, unless they are in the border or beyond a cube's face. */
struct axis_taps {
    vu32 positions_px[2];
    vu32 weight; /* of the second, below WEIGHT_ONE */
};

#define filter_floats AT_THIS_LEVEL(filter_floats)
#define filter_plain AT_THIS_LEVEL(filter_plain)
#define filter_taps AT_THIS_LEVEL(filter_taps)
#define mix_quad AT_THIS_LEVEL(mix_quad)
#define filter_interior AT_THIS_LEVEL(filter_interior)
#define sample_rgba8_interior AT_THIS_LEVEL(sample_rgba8_interior)
#define sample_first_level AT_THIS_LEVEL(sample_first_level)
#define sample_rgba8_quads AT_THIS_LEVEL(sample_rgba8_quads)
#define sample_plain_quads AT_THIS_LEVEL(sample_plain_quads)
#define fetch_quad AT_THIS_LEVEL(fetch_quad)
#define observe_filter AT_THIS_LEVEL(observe_filter)
#define observe_gather AT_THIS_LEVEL(observe_gather)
#define filter_planes AT_THIS_LEVEL(filter_planes)
#define convert_ycbcr AT_THIS_LEVEL(convert_ycbcr)

/* filter_level() chooses among these three. */
void filter_floats(struct texels *out, const struct probe *probe, const struct view_level *level, uint32_t lanes);
void filter_plain(struct texels *out, const struct probe *probe, const struct view_level *level, uint32_t lanes);
/* False where it does not apply. Else it gives the same bits as filter_plain(). */
bool filter_interior(struct texels *out, const struct probe *probe, const struct view_level *level, uint32_t lanes);
/* The same for a whole request, with a plain bilinear sampler and the first level of a plain RGBA8 view. */
bool sample_rgba8_interior(struct texture_request *request, const struct shader_view *view);

/* Whole requests, with a plain bilinear sampler and a 2D view without layers. Those with quads find their levels, and
 * return false where the lanes differ in that. */
operation_function sample_first_level;
bool sample_rgba8_quads(struct texture_request *request, uint32_t key, const struct shader_view *view);
bool sample_plain_quads(struct texture_request *request, uint32_t key, const struct shader_view *view);

/* What filter_plain() does once it has placed linear taps. */
void filter_taps(struct texels *out, const struct view_level *level, const struct axis_taps axes[2], const vu32 *slice,
                 uint32_t lanes);
/* The bilinear mean of four texels, from their words row by row. */
void mix_quad(struct texels *out, const struct view_level *level, const struct texels quad[4], const vu32 weights[2]);

/* The four texels of a 2D linear filter, row by row. */
void fetch_quad(struct texels taps[4], const struct probe *probe, const struct view_level *level, uint32_t lanes);

/* As filter_level(), for a view of several planes. */
void filter_planes(struct texels *out, const struct probe *probe, uint32_t lanes);
/* Converts the answer that the request already holds. */
void convert_ycbcr(struct texture_request *request, const struct ycbcr_state *ycbcr);

/* With TEXTURE_IS_OBSERVED, these come before filter_level() and fetch_quad(). `taps` has a bit for each. */
void observe_filter(const struct probe *probe, const struct view_level *level, uint32_t lanes);
void observe_gather(const struct probe *probe, uint32_t taps, uint32_t channel);

ALWAYS_INLINE bool suits_plain_filter(const struct view_level *level)
{
    return level->packing == PACKING_PLAIN ? level->has_vector_addressing : level->packing == PACKING_COMPRESSED;
}

/* The result is not yet swizzled. */
ALWAYS_INLINE void filter_level(struct texels *out, const struct probe *probe, const struct view_level *level,
                                uint32_t lanes)
{
    if (probe->key & TEXTURE_IS_OBSERVED)
        observe_filter(probe, level, lanes);
    bool is_plain = suits_plain_filter(level) && probe->view->dimensions == 2 && !probe->view->is_cube &&
                    probe->sampler->only_averages_2d_texels && !(probe->key & TEXTURE_HAS_REFERENCE);
    if (!is_plain)
        filter_floats(out, probe, level, lanes);
    else if (!HAS_INTERIOR_FILTER || !filter_interior(out, probe, level, lanes))
        filter_plain(out, probe, level, lanes);
}

ALWAYS_INLINE vi32 modulo(vi32 value, uint32_t divisor)
{
    if (is_power_of_two(divisor))
        return value & (int32_t)(divisor - 1);
    /* The half keeps the rounding of the quotient away from whole numbers. */
    vu32 quotient = (vu32)vfloor_to_int((vto_float(value) + 0.5f) * (1 / (float)divisor));
    return vclamp((vi32)((vu32)value - quotient * divisor), 0, (int32_t)divisor - 1);
}

ALWAYS_INLINE vu32 wrap(vi32 position_px, uint32_t size_px, VkSamplerAddressMode mode)
{
    int32_t last_px = (int32_t)size_px - 1;
    if (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT)
        return (vu32)modulo(position_px, size_px);
    if (mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER)
        return (vu32)position_px;
    if (mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT) {
        vi32 centred_px = modulo(position_px, 2 * size_px) - (int32_t)size_px;
        return (vu32)(last_px - (centred_px ^ centred_px >> 31));
    }
    if (mode == VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE)
        position_px ^= position_px >> 31;
    return (vu32)vclamp(position_px, 0, last_px);
}

/* Drops whole periods, which is exact, before scaling can round the fraction away. Two suit both repeating modes. */
ALWAYS_INLINE vf32 without_periods(vf32 coordinate)
{
    coordinate = vclampf(coordinate, -0x1p24f, 0x1p24f);
    return coordinate - 2 * vto_float(vto_int(coordinate * 0.5f));
}

ALWAYS_INLINE vi32 to_fixed(vf32 coordinate, int32_t scale_px, vf32 shift)
{
    return vfloor_to_int(vclampf(coordinate * (float)(scale_px * WEIGHT_ONE) + shift, -0x1p30f, 0x1p30f));
}

/* The first texel and the weight of the second, in fixed point. Linear weights are rounded to the nearest. */
ALWAYS_INLINE vi32 fixed_position(const struct probe *probe, const struct view_level *level, uint32_t axis,
                                  vf32 coordinate, uint32_t linear_lanes)
{
    int32_t scale_px =
        probe->sampler->is_unnormalized ? 1 : (int32_t)level->extent_px[axis] - probe->view->is_corner_sampled;
    float nearest = probe->shift_px[axis] * WEIGHT_ONE, linear = nearest + LINEAR_SHIFT;
    vf32 shift = linear_lanes == ALL_LANES
                     ? vsplatf(linear)
                     : (vf32)vselect_lanes(linear_lanes, (vu32)vsplatf(linear), (vu32)vsplatf(nearest));
    return to_fixed(coordinate, scale_px, shift);
}

ALWAYS_INLINE struct axis_taps place_taps(const struct probe *probe, const struct view_level *level, uint32_t axis,
                                          VkSamplerAddressMode mode)
{
    vf32 coordinate = probe->coordinates[axis];
    if (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT || mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT)
        coordinate = without_periods(coordinate);
    vi32 fixed = fixed_position(probe, level, axis, coordinate, probe->linear_lanes),
         first_px = fixed >> FILTER_WEIGHT_BITS;
    if (probe->key & TEXTURE_HAS_OFFSET)
        first_px += vclamp((vi32)request_row(probe->request, ROW_OFFSET + axis), INT16_MIN, INT16_MAX);
    uint32_t size_px = level->extent_px[axis];
    return (struct axis_taps){
        .positions_px = {wrap(first_px, size_px, mode), wrap(first_px + 1, size_px, mode)},
        .weight = vselect_lanes(probe->linear_lanes, (vu32)fixed & (WEIGHT_ONE - 1), vsplat(0)),
    };
}

/* `weight` is that of `b`, and below 1. Without weight it has no say, even if it is not finite. */
ALWAYS_INLINE vf32 combine(vf32 a, vf32 b, vf32 weight, VkSamplerReductionMode reduction)
{
    b = (vf32)vselect_equal((vu32)weight, vsplat(0), (vu32)a, (vu32)b);
    vf32 result = reduction == VK_SAMPLER_REDUCTION_MODE_MIN   ? vminf(a, b)
                  : reduction == VK_SAMPLER_REDUCTION_MODE_MAX ? vmaxf(a, b)
                                                               : a * (1 - weight) + b * weight;
    /* Equal values stay exact. */
    return (vf32)vselect_equal((vu32)a, (vu32)b, (vu32)a, (vu32)result);
}

ALWAYS_INLINE vf32 average(vf32 a, vf32 b, vf32 weight)
{
    return combine(a, b, weight, VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE);
}

ALWAYS_INLINE void reduce(struct texels *into, const struct texels *other, vf32 weight,
                          VkSamplerReductionMode reduction, uint32_t channel_count)
{
#pragma GCC unroll 4
    for (uint32_t c = 0; c < MIN(channel_count, 4); c++)
        into->rows[c] = (vu32)combine((vf32)into->rows[c], (vf32)other->rows[c], weight, reduction);
}

ALWAYS_INLINE vf32 weight_to_float(vu32 weight)
{
    return vto_float((vi32)weight) * (1.0f / WEIGHT_ONE);
}
