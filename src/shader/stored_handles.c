#include "shader/stored_handles.h"

#include "check/stored_access.h"
#include "resource/descriptor_table.h"

#define TEXEL_VIEW_COUNT 8

/* A descriptor of texels has no view behind it. A view depends only on what is compared here, so none goes stale.
 * `apertures` is NULL where the holes of a sparse buffer do not matter. */
static const struct buffer_view *view_texels(const struct stored_descriptor *stored, struct apertures *apertures)
{
    static _Thread_local struct texel_view {
        struct stored_descriptor stored;
        struct buffer_view view;
    } recent[TEXEL_VIEW_COUNT];
    struct texel_view *entry = &recent[stored->seal % TEXEL_VIEW_COUNT];
    if (!stored->parts)
        return NULL;
    const struct aperture *holes =
        apertures ? apertures_find_holed_buffer(apertures, stored->range.address, &(struct interval){0, UINT64_MAX})
                  : NULL;
    if (entry->view.level.surface.holes != holes || entry->stored.range.address != stored->range.address ||
        entry->stored.range.size_B != stored->range.size_B || entry->stored.range.format != stored->range.format) {
        const struct buffer buffer = {
            .base.type = VK_OBJECT_TYPE_BUFFER,
            .size_B = stored->range.size_B,
            .binding.data = (uint8_t *)stored->range.address, /* NOLINT(performance-no-int-to-ptr) */
            .binding.aperture = (struct aperture *)holes,
            .binding.allows_holes = holes,
        };
        if (!stored_descriptor_view_texels(stored, &buffer, &entry->view))
            return NULL;
        entry->stored = *stored;
    }
    return &entry->view;
}

static void find_objects(struct texture_request *request, uint32_t key, const struct shader_environment *environment)
{
    const struct device *device = environment->device;
    const struct stored_descriptor *view = stored_descriptor_at(request->view);
    const struct stored_descriptor *sampler = stored_descriptor_at(request->sampler);
    if (view && (key & TEXTURE_IS_BUFFER))
        request->view =
            view_texels(view, key & (TEXTURE_IS_STORAGE | TEXTURE_ASKS_RESIDENCY) ? environment->apertures : NULL);
    else if (view)
        request->view = descriptor_table_find(device, view->image.view_id).object;
    else if (request->view)
        request->view = ((const union descriptor *)request->view)->view.object;
    if (sampler)
        request->sampler = (const struct sampler *)descriptor_table_find(device, sampler->image.sampler_id).object;
    else if (request->sampler)
        request->sampler = ((const union descriptor *)request->sampler)->view.sampler;
}

/* The watched unit takes the descriptor of a view. */
static void find_watched_objects(struct texture_request *request, uint32_t key)
{
    const struct stored_descriptor *view = stored_descriptor_at(request->view);
    const struct stored_descriptor *stored_sampler = stored_descriptor_at(request->sampler);
    bool is_use = request->active_lanes & watch_alive_lanes(request->watch, MAX_LANES);
    if (view)
        request->view =
            watch_stored(request->watch, view, key & TEXTURE_IS_BUFFER ? STORED_TEXELS : STORED_IMAGE, is_use);
    const union descriptor *sampler = stored_sampler
                                          ? watch_stored(request->watch, stored_sampler, STORED_SAMPLER, is_use)
                                          : (const union descriptor *)request->sampler;
    request->sampler = sampler ? sampler->view.sampler : NULL;
}

static void find_tensor(struct texture_request *request, const struct device *device)
{
    const struct stored_descriptor *stored = stored_descriptor_at(request->view);
    const void *handle = request->view;
    if (stored && device->checker)
        handle = watch_stored(request->watch, stored, STORED_TENSOR,
                              request->active_lanes & watch_alive_lanes(request->watch, MAX_LANES));
    else if (stored)
        handle = descriptor_table_find(device, stored->image.view_id).object;
    else if (handle && !device->checker)
        handle = ((const union descriptor *)handle)->view.object;
    for (uint32_t lane = 0; lane < MAX_LANES; lane++) {
        request->rows[ROW_TEXEL][lane] = (uint32_t)(uintptr_t)handle;
        request->rows[ROW_TEXEL + 1][lane] = (uint64_t)(uintptr_t)handle >> 32;
    }
}

void serve_by_descriptors(struct texture_request *request, uint32_t key, const struct shader_environment *environment)
{
    if (key & TEXTURE_IS_TENSOR) {
        find_tensor(request, environment->device);
        return;
    }
    if (environment->device->checker)
        find_watched_objects(request, key);
    else
        find_objects(request, key, environment);
    environment->texture(request, key);
}
