/* Sampling and gathering: from a request to probes of single levels, and from their results to the answer. */
#include "format/numeric.h"
#include "texture/kernels/cube.h"
#include "texture/kernels/levels.h"

/* The derivatives of the coordinates, or of the direction in a cube. */
struct gradients {
    vf32 along_x[3], along_y[3];
};

/* The probes of an anisotropic filter: `count` of them, spread along `axis`. */
struct probe_line {
    vf32 count, axis[3];
};

ALWAYS_INLINE uint32_t coordinate_count(const struct shader_view *view)
{
    return view->is_cube ? 3 : view->dimensions;
}

/* Rows that the view has no use for are unset, and so come out as 0. */
ALWAYS_INLINE void load_vector(vf32 vector[3], const struct texture_request *request, uint32_t row,
                               const struct shader_view *view)
{
#pragma GCC unroll 3
    for (uint32_t axis = 0; axis < 3; axis++)
        vector[axis] = axis < coordinate_count(view) ? (vf32)request_row(request, row + axis) : vsplatf(0);
}

ALWAYS_INLINE vu32 requested_layer(const struct probe *probe)
{
    const struct shader_view *view = probe->view;
    if (!view->is_array)
        return vsplat(0);
    uint32_t slice_count = view->levels[view->level_count - 1].extent_px[2];
    uint32_t last = MAX(view->is_cube ? slice_count / 6 : slice_count, 1) - 1;
    vf32 layer = (vf32)request_row(probe->request, ROW_COORDINATES + coordinate_count(view));
    /* At 2^23 a float has no fraction, so the sum is rounded to the nearest even. */
    return (vu32)(vclampf(layer, 0, (float)MIN(last, 1u << 22)) + 0x1p23f) - (vu32)vsplatf(0x1p23f);
}

ALWAYS_INLINE void aim_probe(struct probe *probe, const vf32 coordinates[3])
{
    probe->slice = requested_layer(probe);
    if (!probe->view->is_cube) {
#pragma GCC unroll 3
        for (uint32_t axis = 0; axis < 3; axis++)
            probe->coordinates[axis] = coordinates[axis];
        return;
    }
    probe->face = select_face(coordinates);
    probe->slice = 6 * probe->slice + probe->face;
    struct on_face point = project_on_face(probe->face, coordinates);
    probe->coordinates[0] = vclampf(point.s / point.major * 0.5f + 0.5f, 0, 1);
    probe->coordinates[1] = vclampf(point.t / point.major * 0.5f + 0.5f, 0, 1);
}

ALWAYS_INLINE void init_probe(struct probe *probe, const struct texture_request *request, uint32_t key,
                              const struct shader_view *view)
{
    probe->request = request;
    probe->view = view;
    probe->sampler = request->sampler;
    probe->key = key;
    probe->shift_px[0] = probe->shift_px[1] = probe->shift_px[2] = view->is_corner_sampled ? 0.5f : 0;
    vf32 coordinates[3];
    load_vector(coordinates, request, ROW_COORDINATES, view);
    aim_probe(probe, coordinates);
}

/* The squared length of a gradient, in texels of the first level. */
static vf32 squared_scale(const struct probe *probe, const vf32 gradient[3])
{
    const struct shader_view *view = probe->view;
    vf32 steps[3] = {gradient[0], gradient[1], gradient[2]}, sum = {0};
    if (view->is_cube) {
        vf32 direction[3];
        load_vector(direction, probe->request, ROW_COORDINATES, view);
        struct on_face point = project_on_face(probe->face, direction), step = project_on_face(probe->face, gradient);
        vf32 inverse = 1 / point.major;
        steps[0] = 0.5f * inverse * (step.s - point.s * inverse * step.major);
        steps[1] = 0.5f * inverse * (step.t - point.t * inverse * step.major);
    }
    for (uint32_t axis = 0; axis < MIN(view->dimensions, 3); axis++) {
        vf32 step_px = steps[axis] * (float)(view->levels[0].extent_px[axis] - view->is_corner_sampled);
        sum += step_px * step_px;
    }
    return sum;
}

ALWAYS_INLINE void find_gradients(struct gradients *gradients, const struct probe *probe)
{
    if (!(probe->key & TEXTURE_HAS_QUADS)) {
        load_vector(gradients->along_x, probe->request, ROW_GRADIENT_X, probe->view);
        load_vector(gradients->along_y, probe->request, ROW_GRADIENT_Y, probe->view);
        return;
    }
    vf32 coordinates[3];
    load_vector(coordinates, probe->request, ROW_COORDINATES, probe->view);
#pragma GCC unroll 3
    for (uint32_t axis = 0; axis < 3; axis++) {
        gradients->along_x[axis] = quad_difference(coordinates[axis], 1);
        gradients->along_y[axis] = quad_difference(coordinates[axis], 2);
    }
}

/* The level of detail before bias and clamps. */
static vf32 lod_from_gradients(const struct probe *probe, struct probe_line *line)
{
    struct gradients gradients;
    find_gradients(&gradients, probe);
    vf32 x = squared_scale(probe, gradients.along_x), y = squared_scale(probe, gradients.along_y), major = vmaxf(x, y);
    if (probe->sampler->max_anisotropy == 1)
        return 0.5f * approximate_log2(major);

    /* A footprint that is thinner than a texel needs no more probes than it is texels long. */
    vf32 ratio = vclampf(vsqrt(major / vmaxf(vminf(x, y), vsplatf(1))), 1, probe->sampler->max_anisotropy);
    /* The margin keeps the rounding of an even footprint from costing a second probe. */
    line->count = -vto_float(vfloor_to_int(0x1p-10f - ratio));
    for (uint32_t axis = 0; axis < 3; axis++)
        line->axis[axis] = vselectf(x > y, gradients.along_x[axis], gradients.along_y[axis]);
    return 0.5f * approximate_log2(major / (ratio * ratio));
}

/* Integers have no mean, so they take the nearest texel and level whatever the sampler says. */
ALWAYS_INLINE uint32_t linear_lanes(const struct probe *probe, uint32_t minified_lanes)
{
    uint32_t lanes = (probe->sampler->min_filter == VK_FILTER_LINEAR ? minified_lanes : 0) |
                     (probe->sampler->mag_filter == VK_FILTER_LINEAR ? ~minified_lanes : 0);
    return probe->view->is_integer ? 0 : lanes & ALL_LANES;
}

/* Lanes seldom differ by more than one level, and with one level at a time its extent and address are scalars. */
static void filter_at_levels(struct texels *out, const struct probe *probe, vu32 levels, uint32_t lanes)
{
    /* The processor predicts the turns that have no lane, and so need not wait for the LOD to address the texels. */
    for (uint32_t level = 0, served = 0; served != lanes; level++) {
        uint32_t at_level = lanes & vlanes_equal(levels, vsplat(level));
        if (!at_level)
            continue;
        struct texels texels;
        filter_level(served ? &texels : out, probe, &probe->view->levels[level], at_level);
        if (served)
            merge_lanes(out, &texels, at_level);
        served |= at_level;
    }
}

static void filter_mipmap(struct texels *out, const struct probe *probe, const struct level_choice *choice,
                          uint32_t lanes)
{
    filter_at_levels(out, probe, choice->first, lanes);
    uint32_t between_levels = lanes & ~vlanes_equal(choice->weight, vsplat(0));
    if (!between_levels)
        return;
    struct texels next;
    filter_at_levels(&next, probe, choice->first + 1, between_levels);
    reduce(out, &next, weight_to_float(choice->weight), probe->sampler->reduction,
           probe->view->levels[0].channel_count);
}

static void filter_along_line(struct texels *out, struct probe *probe, const struct level_choice *choice,
                              const struct probe_line *line)
{
    vf32 centre[3], coordinates[3], spacing = 1 / (line->count + 1);
    load_vector(centre, probe->request, ROW_COORDINATES, probe->view);
    for (uint32_t i = 1, lanes = probe->request->active_lanes; lanes; i++) {
        for (uint32_t axis = 0; axis < 3; axis++)
            coordinates[axis] =
                vselectf(line->count > 1, centre[axis] + line->axis[axis] * ((float)i * spacing - 0.5f), centre[axis]);
        aim_probe(probe, coordinates);
        struct texels texels;
        filter_mipmap(i == 1 ? out : &texels, probe, choice, lanes);
        if (i > 1) /* a running mean */
            reduce(out, &texels, (vf32)vselect_lanes(lanes, (vu32)vsplatf(1 / (float)i), vsplat(0)),
                   probe->sampler->reduction, 4);
        lanes &= vlane_bits(line->count > (float)i);
    }
}

static void filter_with_lod(struct texels *out, struct probe *probe)
{
    struct probe_line line = {.count = vsplatf(1)};
    vf32 lod = probe->key & (TEXTURE_HAS_GRADIENTS | TEXTURE_HAS_QUADS) ? lod_from_gradients(probe, &line)
               : probe->key & TEXTURE_HAS_LOD                           ? (vf32)request_row(probe->request, ROW_LOD)
                                                                        : vsplatf(0);
    lod = adjusted_lod(probe, lod);
    probe->linear_lanes =
        linear_lanes(probe, vlane_bits(vclampf(lod, probe->sampler->min_lod, probe->sampler->max_lod) > 0));
    struct level_choice choice = choose_levels(probe, lod);
    uint32_t lanes = probe->request->active_lanes;
    if (probe->view->plane_count > 1)
        filter_planes(out, probe, lanes);
    else if ((lanes & vlane_bits(line.count > 1)) && !probe->view->is_integer)
        filter_along_line(out, probe, &choice, &line);
    else
        filter_mipmap(out, probe, &choice, lanes);
}

__attribute__((noinline)) static void sample_any_view(struct texture_request *request, uint32_t key,
                                                      const struct shader_view *view)
{
    const struct sampler *sampler = request->sampler;
    struct probe probe;
    struct texels texels;
    init_probe(&probe, request, key, view);
    bool lod_matters = view->level_count > 1 || sampler->min_filter != sampler->mag_filter ||
                       (sampler->max_anisotropy > 1 && (key & (TEXTURE_HAS_GRADIENTS | TEXTURE_HAS_QUADS)));
    if (lod_matters || view->plane_count > 1) {
        filter_with_lod(&texels, &probe);
    } else {
        probe.linear_lanes = linear_lanes(&probe, 0);
        filter_level(&texels, &probe, view->levels, request->active_lanes);
    }
    return_swizzled(request, view, &texels);
    if (sampler->ycbcr.is_enabled)
        convert_ycbcr(request, &sampler->ycbcr);
}

/* The same bits as sample_any_view(), for a plain bilinear sampler and a plain 2D view. */
__attribute__((noinline)) static void sample_quads_by_level(struct texture_request *request, uint32_t key,
                                                            const struct shader_view *view)
{
    struct probe probe;
    init_probe(&probe, request, key, view);
    probe.linear_lanes = ALL_LANES;
    struct level_choice choice = choose_levels_by_quads(&probe);
    struct texels texels;
    filter_mipmap(&texels, &probe, &choice, request->active_lanes);
    return_swizzled(request, view, &texels);
}

/* Of a sampler whose filter does not depend on the LOD. */
ALWAYS_INLINE bool takes_only_first_level(const struct texture_request *request, uint32_t key,
                                          const struct shader_view *view)
{
    const struct sampler *sampler = request->sampler;
    if (view->level_count == 1)
        return true;
    if (key & TEXTURE_HAS_QUADS)
        return false;
    vf32 lod = key & TEXTURE_HAS_LOD ? (vf32)request_row(request, ROW_LOD) : vsplatf(0);
    return view->min_lod == 0 && sampler->min_lod <= 0 &&
           has_all(vlane_bits(lod + sampler->lod_bias <= 0), request->active_lanes);
}

void sample_texels(struct texture_request *request, uint32_t key, const struct shader_view *view)
{
    const uint32_t other_operands =
        TEXTURE_HAS_GRADIENTS | TEXTURE_HAS_MIN_LOD | TEXTURE_HAS_REFERENCE | TEXTURE_HAS_OFFSET | TEXTURE_IS_OBSERVED;
    const struct sampler *sampler = request->sampler;
    bool is_plain = sampler->is_plain_bilinear && !(key & other_operands) &&
                    (sampler->max_anisotropy == 1 || !(key & TEXTURE_HAS_QUADS));
    is_plain = is_plain && (view->is_plain_rgba8 || (view->dimensions == 2 && view->plane_count == 1 &&
                                                     !(view->is_cube | view->is_corner_sampled | view->is_integer)));
    bool suits_first_level =
        view->is_plain_rgba8 || (!HAS_INTERIOR_FILTER && !view->is_array && suits_plain_filter(view->levels));
    if (is_plain && suits_first_level && takes_only_first_level(request, key, view))
        sample_first_level(request, key, view);
    else if (!is_plain || !(key & TEXTURE_HAS_QUADS) || view->level_count == 1)
        sample_any_view(request, key, view);
    else if (view->is_array || !(view->is_plain_rgba8 ? sample_rgba8_quads : sample_plain_quads)(request, key, view))
        sample_quads_by_level(request, key, view);
}

void gather_texels(struct texture_request *request, uint32_t key, const struct shader_view *view)
{
    /* Anticlockwise from the lower left. */
    static const uint8_t order[4] = {2, 3, 1, 0};
    struct probe probe;
    struct texels taps[4];
    init_probe(&probe, request, key, view);
    probe.linear_lanes = ALL_LANES;
    uint32_t source = view->swizzle[key >> TEXTURE_COMPONENT_SHIFT & 3], used_taps = 0;
    for (uint32_t c = 0; c < 4; c++)
        used_taps |= (key >> (TEXTURE_USED_SHIFT + c) & 1) << order[c];
    if (view->min_lod < 1 && (key & TEXTURE_IS_OBSERVED))
        observe_gather(&probe, used_taps, source);
    if (view->min_lod < 1)
        fetch_quad(taps, &probe, view->levels, request->active_lanes);
    else
        for (uint32_t tap = 0; tap < 4; tap++)
            clear_texels(&taps[tap]);

    for (uint32_t c = 0; c < 4; c++)
        vstore(request->rows[ROW_TEXEL + c], swizzled(&taps[order[c]], source, view->is_integer));
}

void query_lod(struct texture_request *request, uint32_t key, const struct shader_view *view)
{
    struct probe probe;
    struct probe_line line;
    init_probe(&probe, request, key, view);
    vf32 lod = lod_from_gradients(&probe, &line);
    struct level_choice choice = choose_levels(&probe, adjusted_lod(&probe, lod));
    vstore(request->rows[ROW_TEXEL], (vu32)(vto_float((vi32)choice.first) + weight_to_float(choice.weight)));
    vstore(request->rows[ROW_TEXEL + 1], (vu32)(lod + request->sampler->lod_bias));
}
