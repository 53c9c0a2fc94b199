#include "rays/tracer.h"

#include "trace.h"

const float corner_triangle[9] = {0, 0, 0, 1, 0, 0, 0, 1, 0};
const struct ray corner_ray = {{0.25f, 0.25f, -1}, 0, {0, 0, 1}, 9, .mask = 0xff};

static struct kernel kernel;
static struct gpu_buffer ray_buffer, hit_buffer;

void tracer_create(void)
{
    ray_buffer = gpu_buffer(MAX_RAYS * sizeof(struct ray));
    hit_buffer = gpu_buffer(MAX_RAYS * sizeof(struct hit));
    kernel = kernel_create(
        SPIRV(trace), 3,
        (struct kernel_binding[]){STRUCTURE_BINDING, kernel_buffer(&ray_buffer), kernel_buffer(&hit_buffer)});
}

int open_with_tracer(void **state)
{
    open_strict(state);
    tracer_create();
    return 0;
}

void tracer_record(VkCommandBuffer commands, VkAccelerationStructureKHR top, const struct ray *rays, uint32_t count)
{
    assert_true(count <= MAX_RAYS);
    memcpy(ray_buffer.data, rays, count * sizeof(*rays));
    kernel_set_structure(&kernel, top);
    kernel_use(commands, &kernel);
    vkCmdPushConstants(commands, kernel.layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, sizeof(count), &count);
    vkCmdDispatch(commands, (count + 15) / 16, 1, 1);
}

const struct hit *trace(VkAccelerationStructureKHR top, const struct ray *rays, uint32_t count)
{
    RUN(0, tracer_record(commands, top, rays, count));
    return (const struct hit *)hit_buffer.data;
}

struct build build_of_corner(void)
{
    return build_of_triangles(corner_triangle, 3, NULL, 1);
}

bool hits_corner(VkAccelerationStructureKHR top)
{
    return trace(top, &corner_ray, 1)->t == 1;
}

void copy_structure(VkAccelerationStructureKHR src, VkAccelerationStructureKHR dst,
                    VkCopyAccelerationStructureModeKHR mode)
{
    VkCopyAccelerationStructureInfoKHR info = {STYPE(COPY_ACCELERATION_STRUCTURE_INFO_KHR), NULL, src, dst, mode};
    RUN(0, vkCmdCopyAccelerationStructureKHR(commands, &info));
}

void serialise_to(VkAccelerationStructureKHR src, VkDeviceAddress address)
{
    VkCopyAccelerationStructureToMemoryInfoKHR info = {
        STYPE(COPY_ACCELERATION_STRUCTURE_TO_MEMORY_INFO_KHR), NULL, src, {address}, COPY_MODE(SERIALIZE)};
    RUN(0, vkCmdCopyAccelerationStructureToMemoryKHR(commands, &info));
}

struct gpu_buffer serialise(VkAccelerationStructureKHR src)
{
    struct gpu_buffer data = rays_buffer(NULL, structure_property(src, PROPERTY(SERIALIZATION_SIZE)));
    serialise_to(src, rays_address(data));
    return data;
}

void deserialise(VkDeviceAddress address, VkAccelerationStructureKHR dst)
{
    VkCopyMemoryToAccelerationStructureInfoKHR info = {
        STYPE(COPY_MEMORY_TO_ACCELERATION_STRUCTURE_INFO_KHR), NULL, {address}, dst, COPY_MODE(DESERIALIZE)};
    RUN(0, vkCmdCopyMemoryToAccelerationStructureKHR(commands, &info));
}

VkMicromapEXT micromap_create(VkDeviceSize size)
{
    VkMicromapCreateInfoEXT info = {STYPE(MICROMAP_CREATE_INFO_EXT), .buffer = rays_buffer(NULL, size).handle,
                                    .size = size};
    VkMicromapEXT micromap;
    MUST(vkCreateMicromapEXT(gpu.device, &info, NULL, &micromap));
    gpu_own(VK_OBJECT_TYPE_MICROMAP_EXT, micromap);
    return micromap;
}

struct micromap_build micromap_prepare(VkMicromapUsageEXT usage, const uint8_t *states)
{
    uint32_t each = ((usage.format << 2 * usage.subdivisionLevel) + 7) / 8;
    struct gpu_buffer triangles = rays_buffer(NULL, usage.count * sizeof(VkMicromapTriangleEXT));
    for (uint32_t i = 0; i < usage.count; i++)
        ((VkMicromapTriangleEXT *)triangles.data)[i] =
            (VkMicromapTriangleEXT){i * each, usage.subdivisionLevel, usage.format};
    struct micromap_build build = {
        {STYPE(MICROMAP_BUILD_INFO_EXT), .flags = VK_BUILD_MICROMAP_ALLOW_COMPACTION_BIT_EXT, .usageCountsCount = 1,
         .pUsageCounts = &usage, .data = rays_input(states, (size_t)usage.count * each),
         .triangleArray = {rays_address(triangles)}, .triangleArrayStride = sizeof(VkMicromapTriangleEXT)},
        usage,
        {STYPE(MICROMAP_BUILD_SIZES_INFO_EXT)},
    };
    vkGetMicromapBuildSizesEXT(gpu.device, VK_ACCELERATION_STRUCTURE_BUILD_TYPE_HOST_OR_DEVICE_KHR, &build.info,
                               &build.sizes);
    build.info.pUsageCounts = NULL;
    build.info.dstMicromap = micromap_create(build.sizes.micromapSize);
    build.info.scratchData.deviceAddress = rays_address(rays_buffer(NULL, build.sizes.buildScratchSize));
    return build;
}

void micromap_run(const struct micromap_build *build)
{
    VkMicromapBuildInfoEXT info = build->info;
    info.pUsageCounts = &build->usage;
    RUN(0, vkCmdBuildMicromapsEXT(commands, 1, &info));
}
