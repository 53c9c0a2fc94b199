/* What shaders mostly ask for: a plain bilinear sampler on a plain RGBA8 view, with all lanes at one level.
 * It gives the same bits as the general code.
 *
 * A minified or turned picture spreads the lanes over many rows, where windows would cost more than gathers. */
#include "texture/kernels/addressing.h"
#include "texture/kernels/levels.h"
#include "texture/kernels/mix_bytes.h"

/* `masks`, a constant, says that both axes repeat, over a power of two. */
ALWAYS_INLINE void gather_and_mix(struct texels *out, const struct probe *probe, const struct view_level *level,
                                  bool masks)
{
    const struct view_level tiled = with_constant_tiling(level, 2);
    vu32 offsets_B[2][2], weights[2], quad[4];
#pragma GCC unroll 2
    for (uint32_t axis = 0; axis < 2; axis++) {
        uint32_t size_px = tiled.extent_px[axis];
        vi32 fixed = to_fixed(probe->coordinates[axis], (int32_t)size_px, vsplatf(LINEAR_SHIFT));
        weights[axis] = (vu32)fixed % WEIGHT_ONE;
#pragma GCC unroll 2
        for (int32_t tap = 0; tap < 2; tap++) {
            vi32 given_px = (fixed >> FILTER_WEIGHT_BITS) + tap;
            vu32 at_px =
                masks ? (vu32)given_px & (size_px - 1) : wrap(given_px, size_px, probe->sampler->address_modes[axis]);
            offsets_B[axis][tap] = axis ? row_offsets_B(&tiled, at_px) : column_offsets_B(&tiled, at_px);
        }
    }
    gather_quad(quad, tiled.surface.data, offsets_B[0], offsets_B[1]);
    mix_byte_quad(out, level, quad, weights[0], weights[1]);
}

/* `weight` is that of the second level. */
ALWAYS_INLINE void filter_levels(struct texture_request *request, const struct probe *probe,
                                 const struct view_level *levels, vu32 weight, bool has_second, bool masks)
{
    struct texels texels, next;
    gather_and_mix(&texels, probe, levels, masks);
    if (has_second) {
        gather_and_mix(&next, probe, levels + 1, masks);
        reduce(&texels, &next, weight_to_float(weight), VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE, 4);
    }
    return_swizzled(request, probe->view, &texels);
}

ALWAYS_INLINE struct probe plain_probe(const struct texture_request *request, uint32_t key,
                                       const struct shader_view *view)
{
    return (struct probe){
        .coordinates = {(vf32)request_row(request, ROW_COORDINATES), (vf32)request_row(request, ROW_COORDINATES + 1)},
        .request = request,
        .view = view,
        .sampler = request->sampler,
        .key = key,
    };
}

ALWAYS_INLINE void wrap_and_filter(struct texture_request *request, struct probe *probe,
                                   const struct view_level *levels, vu32 weight, bool has_second)
{
    bool masks = true;
#pragma GCC unroll 2
    for (uint32_t axis = 0; axis < 2; axis++) {
        VkSamplerAddressMode mode = probe->sampler->address_modes[axis];
        if (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT || mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT)
            probe->coordinates[axis] = without_periods(probe->coordinates[axis]);
        masks &= mode == VK_SAMPLER_ADDRESS_MODE_REPEAT && is_power_of_two(probe->view->levels[0].extent_px[axis]);
    }
    if (masks)
        filter_levels(request, probe, levels, weight, has_second, true);
    else
        filter_levels(request, probe, levels, weight, has_second, false);
}

void sample_rgba8_first_level(struct texture_request *request, uint32_t key, const struct shader_view *view)
{
    if (PREFERS_WINDOWS && sample_rgba8_interior(request, view))
        return;
    struct probe probe = plain_probe(request, key, view);
    wrap_and_filter(request, &probe, view->levels, vsplat(0), false);
}

bool sample_rgba8_quads(struct texture_request *request, uint32_t key, const struct shader_view *view)
{
    struct probe probe = plain_probe(request, key, view);
    struct level_choice choice = choose_levels_by_quads(&probe);
    uint32_t lanes = request->active_lanes, level = 0, at_level;
    bool has_second = lanes & ~vlanes_equal(choice.weight, vsplat(0));
    /* The processor predicts where a search ends, and so need not wait for the level to address its texels. */
    while (!(at_level = lanes & vlanes_equal(choice.first, vsplat(level))))
        level++;
    if (at_level != lanes || !view->levels[level].has_plain_tiles || !view->levels[level + has_second].has_plain_tiles)
        return false;
    if (!PREFERS_WINDOWS || level || has_second || !sample_rgba8_interior(request, view))
        wrap_and_filter(request, &probe, &view->levels[level], choice.weight, has_second);
    return true;
}
