/* What fragment shaders mostly ask for: a plain bilinear sampler on a plain RGBA8 view, with all lanes at one level.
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
#pragma GCC unroll 4
    for (uint32_t tap = 0; tap < 4; tap++)
        quad[tap] = vgather(tiled.surface.data, offsets_B[0][tap % 2] + offsets_B[1][tap / 2]);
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

bool sample_rgba8_quads(struct texture_request *request, uint32_t key, const struct shader_view *view)
{
    const struct sampler *sampler = request->sampler;
    struct probe probe = {
        .coordinates = {(vf32)request_row(request, ROW_COORDINATES), (vf32)request_row(request, ROW_COORDINATES + 1)},
        .request = request,
        .view = view,
        .sampler = sampler,
        .key = key,
    };
    struct level_choice choice = choose_levels_by_quads(&probe);
    uint32_t lanes = request->active_lanes, others = lanes, level;
    bool has_second = lanes & ~vlanes_equal(choice.weight, vsplat(0));
    take_equal_lanes(&others, choice.first, &level);
    if (others || !view->levels[level].has_plain_tiles || !view->levels[level + has_second].has_plain_tiles)
        return false;
    if (HAS_INTERIOR_FILTER && !level && !has_second && sample_rgba8_interior(request, view))
        return true;

    bool masks = true;
#pragma GCC unroll 2
    for (uint32_t axis = 0; axis < 2; axis++) {
        VkSamplerAddressMode mode = sampler->address_modes[axis];
        if (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT || mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT)
            probe.coordinates[axis] = without_periods(probe.coordinates[axis]);
        masks &= mode == VK_SAMPLER_ADDRESS_MODE_REPEAT && is_power_of_two(view->levels[0].extent_px[axis]);
    }
    if (masks)
        filter_levels(request, &probe, &view->levels[level], choice.weight, has_second, true);
    else
        filter_levels(request, &probe, &view->levels[level], choice.weight, has_second, false);
    return true;
}
