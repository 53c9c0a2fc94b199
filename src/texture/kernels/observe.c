/* The entry of the texture unit while checks are on. It tells them of each texel that has a say in a result.
 * Residency is a question about the same texels. */
#include "check/watch.h"
#include "resource/descriptor.h"
#include "texture/kernels/addressing.h"
#include "texture/kernels/footprint.h"

#define ALL_CHANNELS 15u
#define LUMA_CHANNEL 2u

static uint32_t channels_behind(const uint8_t swizzle[4], uint32_t results)
{
    uint32_t channels = 0;
    FOR_EACH_BIT (result, results)
        channels |= 1u << swizzle[log2_floor(result)] & ALL_CHANNELS;
    return channels;
}

static uint32_t used_results(uint32_t key)
{
    return key >> TEXTURE_USED_SHIFT & ALL_CHANNELS;
}

static bool is_quiet(const struct texture_request *request, uint32_t key, const struct shader_view *view,
                     const struct view_level *level)
{
    size_t index = level - view->levels;
    return !(key & TEXTURE_ASKS_RESIDENCY) &&
           touch_quiet_levels(request->touch) >> (level == view->storage_level ? 0 : index) & 1;
}

static const uint8_t *block_of_lane(const struct view_level *level, const struct place *place, uint32_t lane)
{
    const struct surface *surface = &level->surface;
    /* The chroma of a packed format is placed in blocks already. */
    return surface_at(surface,
                      place->x_px[lane] / (level->packing == PACKING_PLAIN ? 1 : surface->format->block_width_px),
                      place->y_px[lane] / surface->format->block_height_px, place->slice[lane], place->sample[lane]);
}

uint32_t find_holes(const struct view_level *level, const struct place *place, uint32_t lanes)
{
    uint32_t in_holes = 0;
    FOR_EACH_BIT (bit, lanes)
        in_holes |= aperture_has_hole_at(level->surface.holes, block_of_lane(level, place, first_lane(bit))) ? bit : 0;
    return in_holes;
}

/* `bytes` has a bit for each byte of a block that counts. */
static void observe_places(const struct texture_request *request, uint32_t key, const struct view_level *level,
                           const struct place *place, uint32_t lanes, uint32_t bytes)
{
    if (key & TEXTURE_ASKS_RESIDENCY) {
        *request->lanes_in_holes |= find_holes(level, place, lanes & lanes_inside(level, place));
        return;
    }
    const struct surface *surface = &level->surface;
    bool has_offsets = level->has_vector_addressing && level->packing == PACKING_PLAIN;
    uint32_t offsets_B[LANES], slice;
    vstore(offsets_B, has_offsets ? place_offsets_B(level, place) : vsplat(0));
    for (lanes &= lanes_inside(level, place) & watch_alive_lanes(request->watch, LANES); lanes;) {
        uint64_t blocks[LANES];
        uint32_t alike = take_equal_lanes(&lanes, place->slice, &slice);
        FOR_EACH_BIT (bit, alike) {
            uint32_t lane = first_lane(bit);
            blocks[lane] = (uintptr_t)surface->data + offsets_B[lane];
            if (!has_offsets)
                blocks[lane] = (uintptr_t)block_of_lane(level, place, lane);
        }
        touch_blocks(request->touch, blocks, alike, bytes);
    }
}

void observe_direct(const struct texture_request *request, uint32_t key, const struct shader_view *view,
                    const struct view_level *level, const struct place *place, uint32_t lanes)
{
    const struct format *format = level->surface.format;
    bool is_read = (key & TEXTURE_OPERATION_MASK) == TEXTURE_READ;
    if (!is_quiet(request, key, view, level))
        observe_places(request, key, level, place, lanes,
                       is_read ? format_channel_bytes(format, channels_behind(view->swizzle, used_results(key)))
                               : UINT32_MAX >> (32 - format->block_B));
}

/* Of the level's own format. */
static uint32_t filtered_channels(const struct probe *probe, const struct view_level *level)
{
    const struct ycbcr_state *ycbcr = &probe->sampler->ycbcr;
    uint32_t results = used_results(probe->key);
    if (ycbcr->is_enabled) {
        uint32_t inputs = results & 8;
        FOR_EACH_BIT (result, results & 7)
            for (uint32_t i = 0; i < 3; i++)
                inputs |= ycbcr->matrix[log2_floor(result)][i] != 0 ? 1u << i : 0;
        results = channels_behind(ycbcr->swizzle, inputs);
    }
    uint32_t channels = channels_behind(probe->view->swizzle, results);
    if (probe->view->plane_count == 1)
        return channels;
    return channels & (level == probe->view->levels ? LUMA_CHANNEL : ~LUMA_CHANNEL) ? ALL_CHANNELS : 0;
}

void observe_filter(const struct probe *probe, const struct view_level *level, uint32_t lanes)
{
    if (is_quiet(probe->request, probe->key, probe->view, level))
        return;
    struct axis_taps axes[3];
    place_footprint(axes, probe, level);
    uint32_t bytes = format_channel_bytes(level->surface.format, filtered_channels(probe, level));
    uint32_t dimensions = CLAMP(probe->view->dimensions, 1, 3);
    for (uint32_t tap = 0; tap < 1u << dimensions; tap++) {
        uint32_t weighted = lanes;
        for (uint32_t axis = 0; axis < dimensions; axis++)
            weighted &= tap >> axis & 1 ? ~vlanes_equal(axes[axis].weight, vsplat(0)) : ALL_LANES;
        struct place place;
        place_tap(&place, axes, tap, probe, level);
        observe_places(probe->request, probe->key, level, &place, weighted, bytes);
    }
}

void observe_gather(const struct probe *probe, uint32_t taps, uint32_t channel)
{
    const struct view_level *level = probe->view->levels;
    struct axis_taps axes[3];
    place_footprint(axes, probe, level);
    FOR_EACH_BIT (tap, is_quiet(probe->request, probe->key, probe->view, level) ? 0 : taps) {
        struct place place;
        place_tap(&place, axes, log2_floor(tap), probe, level);
        observe_places(probe->request, probe->key, level, &place, probe->request->active_lanes,
                       format_channel_bytes(level->surface.format, 1u << channel & ALL_CHANNELS));
    }
}

static uint32_t mode_of(uint32_t key)
{
    switch (key & TEXTURE_OPERATION_MASK) {
    case TEXTURE_SAMPLE:
    case TEXTURE_GATHER:
        return TOUCH_READS | TOUCH_SAMPLES;
    case TEXTURE_READ:
        return TOUCH_READS;
    case TEXTURE_WRITE:
        return TOUCH_WRITES;
    default:
        return (key & TEXTURE_ADDRESS_IS_READ ? TOUCH_READS : 0) |
               (key & TEXTURE_ADDRESS_IS_WRITTEN ? TOUCH_WRITES : 0);
    }
}

static void check_texel_bounds(const struct texture_request *request, uint32_t key, const struct buffer_view *view)
{
    if (request->watch->robustness & (key & TEXTURE_IS_STORAGE ? ROBUST_STORAGE_BUFFERS : ROBUST_UNIFORM_BUFFERS))
        return;
    vu32 x_px = request_row(request, ROW_COORDINATES) +
                (key & TEXTURE_HAS_OFFSET ? request_row(request, ROW_OFFSET) : vsplat(0));
    uint32_t outside = request->active_lanes & watch_alive_lanes(request->watch, LANES) &
                       ~vlanes_below(x_px, view->level.extent_px[0]);
    uint64_t texel_B = view->level.surface.layout.tiling.block_B;
    if (outside && view->shader.level_count)
        shader_run_leave_bounds(request->watch->run, &view->buffer->base, mode_of(key),
                                (int32_t)x_px[first_lane(outside)] * (int64_t)texel_B,
                                view->level.extent_px[0] * texel_B);
}

texture_function AT_THIS_LEVEL(serve_request), AT_THIS_LEVEL(serve_watched_request);

void AT_THIS_LEVEL(serve_watched_request)(struct texture_request *request, uint32_t key)
{
    const union descriptor *descriptor = request->view;
    struct use use = descriptor
                         ? (struct use){{descriptor->view.object, descriptor->view.generation}, descriptor->view.layout}
                         : (struct use){0};
    uint32_t mode = mode_of(key);
    request->touch = use.ref.object && mode ? watch_descriptor(request->watch, descriptor, use, mode) : NULL;
    request->view = request->touch || (use.ref.object && !mode && object_is_alive(use.ref)) ? use.ref.object : NULL;
    if (request->touch) {
        if (key & TEXTURE_IS_BUFFER)
            check_texel_bounds(request, key, request->view);
        key |= ~touch_quiet_levels(request->touch) ? TEXTURE_IS_OBSERVED : 0;
    }
    AT_THIS_LEVEL(serve_request)(request, key);
}
