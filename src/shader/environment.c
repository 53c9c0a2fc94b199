#include <string.h>

#include "accel/ray_query.h"
#include "shader/guard.h"
#include "shader/stored_handles.h"
#include "shader/timeout.h"

static void serve_directly(struct texture_request *request, uint32_t key, const struct shader_environment *environment)
{
    environment->texture(request, key);
}

/* Serves the lanes in groups that agree on the view and the sampler. */
static void serve_groups(struct texture_request *request, uint32_t key, const struct shader_environment *environment,
                         texture_front *serve)
{
    const struct nonuniform_request *lanes = CONTAINER_OF(request, struct nonuniform_request, request);
    uint32_t given[4][MAX_LANES], results[4][MAX_LANES] = {{0}};
    memcpy(given, request->rows[ROW_TEXEL], sizeof(given));
    for (uint32_t waiting = request->active_lanes; waiting; waiting &= ~request->active_lanes) {
        request->view = lanes->views[__builtin_ctz(waiting)];
        request->sampler = lanes->samplers[__builtin_ctz(waiting)];
        request->active_lanes = 0;
        FOR_EACH_BIT (bit, waiting)
            if (lanes->views[log2_floor(bit)] == request->view && lanes->samplers[log2_floor(bit)] == request->sampler)
                request->active_lanes |= bit;

        memcpy(request->rows[ROW_TEXEL], given, sizeof(given));
        serve(request, key, environment);
        FOR_EACH_BIT (bit, request->active_lanes)
            for (int row = 0; row < 4; row++)
                results[row][log2_floor(bit)] = request->rows[ROW_TEXEL + row][log2_floor(bit)];
    }
    memcpy(request->rows[ROW_TEXEL], results, sizeof(results));
}

static void serve_groups_directly(struct texture_request *request, uint32_t key,
                                  const struct shader_environment *environment)
{
    serve_groups(request, key, environment, serve_directly);
}

static void serve_groups_by_descriptors(struct texture_request *request, uint32_t key,
                                        const struct shader_environment *environment)
{
    serve_groups(request, key, environment, serve_by_descriptors);
}

void shader_environment_init(struct shader_environment *environment, struct device *device, uint32_t device_index)
{
    *environment = (struct shader_environment){
        .device_index = device_index,
        .texture = device->checker ? watched_texture_unit(device->simd) : texture_unit(device->simd),
        .fronts = {{serve_directly, serve_groups_directly}, {serve_by_descriptors, serve_groups_by_descriptors}},
        .ray_query = ray_unit(device->simd),
        .device = device,
        .watchdog = &device->watchdog,
        .give_up = shader_give_up,
        .watch_access = device->checker ? watch_access : guard_access,
        .apertures = device->features.sparseResidencyBuffer ? &device->apertures : NULL,
    };
}
