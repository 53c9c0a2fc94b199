#include "support/rays.h"

#include <string.h>

struct gpu_buffer rays_buffer_in(VkDeviceSize size, VkBufferUsageFlags usage, VkMemoryPropertyFlags properties)
{
    struct gpu_buffer buffer = {.size = size ? size : 1};
    VkMemoryRequirements needs;
    MUST(vkCreateBuffer(gpu.device, &(VkBufferCreateInfo){STYPE(BUFFER_CREATE_INFO), .size = buffer.size, usage}, NULL,
                        &buffer.handle));
    vkGetBufferMemoryRequirements(gpu.device, buffer.handle, &needs);
    buffer.memory = gpu_allocate(needs.size, gpu_memory_type(needs.memoryTypeBits, properties, 0));
    gpu_own(VK_OBJECT_TYPE_BUFFER, buffer.handle);
    MUST(vkBindBufferMemory(gpu.device, buffer.handle, buffer.memory, 0));
    if (properties & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT)
        MUST(vkMapMemory(gpu.device, buffer.memory, 0, VK_WHOLE_SIZE, 0, (void **)&buffer.data));
    return buffer;
}

struct gpu_buffer rays_buffer(const void *data, VkDeviceSize size)
{
    struct gpu_buffer buffer = rays_buffer_in(size, RAY_USAGE, COHERENT);
    if (data)
        memcpy(buffer.data, data, size);
    return buffer;
}

VkDeviceAddress rays_address(struct gpu_buffer buffer)
{
    return vkGetBufferDeviceAddress(
        gpu.device, &(VkBufferDeviceAddressInfo){STYPE(BUFFER_DEVICE_ADDRESS_INFO), .buffer = buffer.handle});
}

VkDeviceOrHostAddressConstKHR rays_input(const void *data, VkDeviceSize size)
{
    return (VkDeviceOrHostAddressConstKHR){rays_address(rays_buffer(data, size))};
}

struct structure structure_at(struct gpu_buffer buffer, VkDeviceSize offset, VkDeviceSize size,
                              VkAccelerationStructureTypeKHR type)
{
    struct structure structure = {.buffer = buffer};
    VkAccelerationStructureCreateInfoKHR info = {STYPE(ACCELERATION_STRUCTURE_CREATE_INFO_KHR), .buffer = buffer.handle,
                                                 offset, size, type};
    MUST(vkCreateAccelerationStructureKHR(gpu.device, &info, NULL, &structure.handle));
    structure.address = vkGetAccelerationStructureDeviceAddressKHR(
        gpu.device, &(VkAccelerationStructureDeviceAddressInfoKHR){
                        STYPE(ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR), NULL, structure.handle});
    return structure;
}

struct structure structure_create(VkDeviceSize size, VkAccelerationStructureTypeKHR type)
{
    struct structure structure = structure_at(rays_buffer(NULL, size), 0, size, type);
    gpu_own(VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR, structure.handle);
    return structure;
}

static struct build build_of(VkGeometryTypeKHR type, VkAccelerationStructureGeometryDataKHR data, uint32_t count)
{
    return (struct build){
        .info = {STYPE(ACCELERATION_STRUCTURE_BUILD_GEOMETRY_INFO_KHR),
                 .type = type == VK_GEOMETRY_TYPE_INSTANCES_KHR ? TOP_LEVEL : BOTTOM_LEVEL, .geometryCount = 1},
        .geometries = {{STYPE(ACCELERATION_STRUCTURE_GEOMETRY_KHR), NULL, type, data, VK_GEOMETRY_OPAQUE_BIT_KHR}},
        .ranges = {{count}},
    };
}

struct build build_of_triangles(const float *vertices, uint32_t vertex_count, const uint32_t *indices, uint32_t count)
{
    VkAccelerationStructureGeometryTrianglesDataKHR triangles = {
        STYPE(ACCELERATION_STRUCTURE_GEOMETRY_TRIANGLES_DATA_KHR),
        .vertexFormat = VK_FORMAT_R32G32B32_SFLOAT,
        .vertexData = rays_input(vertices, vertex_count * sizeof(float[3])),
        .vertexStride = sizeof(float[3]),
        .maxVertex = vertex_count - 1,
        .indexType = indices ? VK_INDEX_TYPE_UINT32 : VK_INDEX_TYPE_NONE_KHR,
    };
    if (indices)
        triangles.indexData = rays_input(indices, count * sizeof(uint32_t[3]));
    return build_of(VK_GEOMETRY_TYPE_TRIANGLES_KHR, (VkAccelerationStructureGeometryDataKHR){triangles}, count);
}

struct build build_of_boxes(const VkAabbPositionsKHR *boxes, uint32_t count)
{
    VkAccelerationStructureGeometryDataKHR data = {.aabbs = {STYPE(ACCELERATION_STRUCTURE_GEOMETRY_AABBS_DATA_KHR),
                                                             NULL, rays_input(boxes, count * sizeof(*boxes)),
                                                             sizeof(*boxes)}};
    return build_of(VK_GEOMETRY_TYPE_AABBS_KHR, data, count);
}

struct build build_of_instances(const VkAccelerationStructureInstanceKHR *instances, uint32_t count)
{
    VkAccelerationStructureGeometryDataKHR data = {
        .instances = {STYPE(ACCELERATION_STRUCTURE_GEOMETRY_INSTANCES_DATA_KHR),
                      .data = rays_input(instances, count * sizeof(*instances))}};
    return build_of(VK_GEOMETRY_TYPE_INSTANCES_KHR, data, count);
}

struct build build_of_top(VkDeviceAddress bottom)
{
    return build_of_instances(&(VkAccelerationStructureInstanceKHR){IDENTITY_TRANSFORM, .mask = 0xff,
                                                                    .accelerationStructureReference = bottom},
                              1);
}

VkAccelerationStructureBuildGeometryInfoKHR build_info(const struct build *build)
{
    VkAccelerationStructureBuildGeometryInfoKHR info = build->info;
    info.pGeometries = build->geometries;
    return info;
}

void build_query_sizes(struct build *build)
{
    VkAccelerationStructureBuildGeometryInfoKHR info = build_info(build);
    uint32_t counts[MAX_GEOMETRIES];
    for (uint32_t i = 0; i < MAX_GEOMETRIES; i++)
        counts[i] = build->ranges[i].primitiveCount;
    build->sizes = (VkAccelerationStructureBuildSizesInfoKHR){STYPE(ACCELERATION_STRUCTURE_BUILD_SIZES_INFO_KHR)};
    vkGetAccelerationStructureBuildSizesKHR(gpu.device, VK_ACCELERATION_STRUCTURE_BUILD_TYPE_HOST_OR_DEVICE_KHR, &info,
                                            counts, &build->sizes);
}

void build_prepare(struct build *build)
{
    build_query_sizes(build);
    build->dst = structure_create(build->sizes.accelerationStructureSize, build->info.type);
    build->scratch = rays_buffer_in(build->sizes.buildScratchSize, RAY_USAGE, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
    build->info.dstAccelerationStructure = build->dst.handle;
    build->info.scratchData.deviceAddress = rays_address(build->scratch);
}

void build_record(VkCommandBuffer commands, const struct build *build)
{
    VkAccelerationStructureBuildGeometryInfoKHR info = build_info(build);
    vkCmdBuildAccelerationStructuresKHR(commands, 1, &info,
                                        &(const VkAccelerationStructureBuildRangeInfoKHR *){build->ranges});
}

void build_run(const struct build *build)
{
    VkCommandBuffer commands = gpu_begin();
    build_record(commands, build);
    gpu_run(commands);
}

VkResult build_run_on_host(const struct build *build, VkDeferredOperationKHR operation)
{
    VkAccelerationStructureBuildGeometryInfoKHR info = build_info(build);
    return vkBuildAccelerationStructuresKHR(gpu.device, operation, 1, &info,
                                            &(const VkAccelerationStructureBuildRangeInfoKHR *){build->ranges});
}

struct structure build_now(struct build build)
{
    build_prepare(&build);
    build_run(&build);
    return build.dst;
}

uint64_t structure_property(VkAccelerationStructureKHR structure, VkQueryType type)
{
    VkQueryPool pool;
    uint64_t value;
    MUST(vkCreateQueryPool(gpu.device, &(VkQueryPoolCreateInfo){STYPE(QUERY_POOL_CREATE_INFO), NULL, 0, type, 1}, NULL,
                           &pool));
    VkCommandBuffer commands = gpu_begin();
    vkCmdResetQueryPool(commands, pool, 0, 1);
    vkCmdWriteAccelerationStructuresPropertiesKHR(commands, 1, &structure, type, pool, 0);
    gpu_run(commands);
    MUST(vkGetQueryPoolResults(gpu.device, pool, 0, 1, sizeof(value), &value, sizeof(value),
                               VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT));
    vkDestroyQueryPool(gpu.device, pool, NULL);
    return value;
}

void kernel_set_structure(const struct kernel *kernel, VkAccelerationStructureKHR structure)
{
    VkWriteDescriptorSetAccelerationStructureKHR structures = {STYPE(WRITE_DESCRIPTOR_SET_ACCELERATION_STRUCTURE_KHR),
                                                               NULL, 1, &structure};
    vkUpdateDescriptorSets(
        gpu.device, 1,
        &(VkWriteDescriptorSet){STYPE(WRITE_DESCRIPTOR_SET), &structures, kernel->set, 0, 0, 1, STRUCTURE_BINDING.type},
        0, NULL);
}
