/* What shaders mostly ask for: a plain bilinear sampler on a plain 2D view, with all lanes at one level.
 * It gives the same bits as the general code.
 *
 * A minified or turned picture spreads the lanes over many rows, where windows would cost more than gathers. */
#include "texture/kernels/addressing.h"
#include "texture/kernels/levels.h"
#include "texture/kernels/mix.h"

/* Constants that choose among the copies of this code. */
struct variant {
    bool is_rgba8;
    bool masks; /* both axes repeat, over a power of two */
};

ALWAYS_INLINE void gather_and_mix(struct texels *out, const struct probe *probe, const struct view_level *level,
                                  struct variant variant)
{
    struct axis_taps axes[2];
#pragma GCC unroll 2
    for (uint32_t axis = 0; axis < 2; axis++) {
        uint32_t size_px = level->extent_px[axis];
        vi32 fixed = to_fixed(probe->coordinates[axis], (int32_t)size_px, vsplatf(LINEAR_SHIFT));
        axes[axis].weight = (vu32)fixed % WEIGHT_ONE;
#pragma GCC unroll 2
        for (int32_t tap = 0; tap < 2; tap++) {
            vi32 given_px = (fixed >> FILTER_WEIGHT_BITS) + tap;
            axes[axis].positions_px[tap] = variant.masks ? (vu32)given_px & (size_px - 1)
                                                         : wrap(given_px, size_px, probe->sampler->address_modes[axis]);
        }
    }
    if (!variant.is_rgba8) {
        filter_taps(out, level, axes, &(vu32){0}, probe->request->active_lanes);
        return;
    }
    const struct view_level tiled = with_constant_tiling(level, 2);
    const vu32 *x_px = axes[0].positions_px, *y_px = axes[1].positions_px;
    vu32 quad[4];
    gather_quad(quad, tiled.surface.data,
                (vu32[]){column_offsets_B(&tiled, x_px[0]), column_offsets_B(&tiled, x_px[1])},
                (vu32[]){row_offsets_B(&tiled, y_px[0]), row_offsets_B(&tiled, y_px[1])});
    mix_byte_quad(out, level, quad, axes[0].weight, axes[1].weight);
}

/* `weight` is that of the second level. */
ALWAYS_INLINE void filter_levels(struct texture_request *request, const struct probe *probe,
                                 const struct view_level *levels, vu32 weight, bool has_second, struct variant variant)
{
    struct texels texels, next;
    gather_and_mix(&texels, probe, levels, variant);
    if (has_second) {
        gather_and_mix(&next, probe, levels + 1, variant);
        reduce(&texels, &next, weight_to_float(weight), VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE,
               variant.is_rgba8 ? 4 : levels->channel_count);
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
                                   const struct view_level *levels, vu32 weight, bool has_second, bool is_rgba8)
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
        filter_levels(request, probe, levels, weight, has_second, (struct variant){is_rgba8, true});
    else
        filter_levels(request, probe, levels, weight, has_second, (struct variant){is_rgba8, false});
}

void sample_first_level(struct texture_request *request, uint32_t key, const struct shader_view *view)
{
    struct probe probe = plain_probe(request, key, view);
    if (!view->is_plain_rgba8)
        wrap_and_filter(request, &probe, view->levels, vsplat(0), false, false);
    else if (!HAS_INTERIOR_FILTER || !sample_rgba8_interior(request, view))
        wrap_and_filter(request, &probe, view->levels, vsplat(0), false, true);
}

ALWAYS_INLINE bool sample_quads(struct texture_request *request, uint32_t key, const struct shader_view *view,
                                bool is_rgba8)
{
    struct probe probe = plain_probe(request, key, view);
    struct level_choice choice = choose_levels_by_quads(&probe);
    uint32_t lanes = request->active_lanes, level = 0, at_level;
    bool has_second = lanes & ~vlanes_equal(choice.weight, vsplat(0));
    /* The processor predicts where a search ends, and so need not wait for the level to address its texels. */
    while (!(at_level = lanes & vlanes_equal(choice.first, vsplat(level))))
        level++;
    const struct view_level *first = &view->levels[level], *last = first + has_second;
    if (at_level != lanes || !(is_rgba8 ? first->has_plain_tiles && last->has_plain_tiles
                                        : suits_plain_filter(first) && suits_plain_filter(last)))
        return false;
    if (!HAS_INTERIOR_FILTER || !is_rgba8 || level || has_second || !sample_rgba8_interior(request, view))
        wrap_and_filter(request, &probe, first, choice.weight, has_second, is_rgba8);
    return true;
}

bool sample_rgba8_quads(struct texture_request *request, uint32_t key, const struct shader_view *view)
{
    return sample_quads(request, key, view, true);
}

bool sample_plain_quads(struct texture_request *request, uint32_t key, const struct shader_view *view)
{
    return sample_quads(request, key, view, false);
}
