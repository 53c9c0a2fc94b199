/* Ray queries in a compute shader, through a top level with one instance. */
#include <stdio.h>
#include <string.h>

#include "rays.h"
#include "support/rays.h"
#include "workload.h"

#include "nearest_hit.h"

#define GROUP_SIZE 64

static struct structure bottom;

void tracer_open(void)
{
    gpu_open(&(struct gpu_options){0});
}

int tracer_close(void)
{
    gpu_close();
    fputs(gpu.findings, stderr);
    return gpu.findings[0] != '\0';
}

double tracer_build(const struct mesh *mesh, enum build_kind kind)
{
    gpu_release_objects();
    struct build build =
        build_of_triangles(mesh->vertices[0], mesh->vertex_count, mesh->triangles[0], mesh->triangle_count);
    build.info.flags = kind == BUILD_FAST ? BUILD_FLAG(PREFER_FAST_BUILD)
                       : kind == REFIT    ? BUILD_FLAG(ALLOW_UPDATE)
                                          : 0;
    build_prepare(&build);
    bottom = build.dst;
    if (kind == REFIT) {
        build_run(&build);
        build.info.mode = VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR;
        build.info.srcAccelerationStructure = bottom.handle;
    }
    VkCommandBuffer commands = gpu_begin();
    build_record(commands, &build);
    return time_commands_s(commands);
}

double tracer_trace(const struct ray *rays, uint32_t count, struct ray_hit *hits)
{
    struct gpu_buffer in = rays_buffer(rays, count * sizeof(*rays)), out = gpu_buffer(count * sizeof(*hits));
    struct kernel kernel = kernel_create(
        SPIRV(nearest_hit), 3, (struct kernel_binding[]){STRUCTURE_BINDING, kernel_buffer(&in), kernel_buffer(&out)});
    kernel_set_structure(&kernel, build_now(build_of_top(bottom.address)).handle);
    VkCommandBuffer commands = gpu_begin();
    kernel_use(commands, &kernel);
    vkCmdDispatch(commands, count / GROUP_SIZE, 1, 1);
    double time_s = time_commands_s(commands);
    memcpy(hits, out.data, out.size);
    return time_s;
}
