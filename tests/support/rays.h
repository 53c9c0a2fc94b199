/* Acceleration structures and micromaps for the tests and the benchmark. What these create lasts until gpu_close(). */
#pragma once

#include "support/compute.h"

#define MAX_GEOMETRIES 4
#define BUILD_FLAG(name) VK_BUILD_ACCELERATION_STRUCTURE_##name##_BIT_KHR
#define TOP_LEVEL VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR
#define BOTTOM_LEVEL VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR
#define IDENTITY_TRANSFORM ((VkTransformMatrixKHR){{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}})

#define RAY_USAGE                                                                                               \
    (VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | \
     VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT |                          \
     VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR | VK_BUFFER_USAGE_MICROMAP_STORAGE_BIT_EXT |        \
     VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR |                                     \
     VK_BUFFER_USAGE_MICROMAP_BUILD_INPUT_READ_ONLY_BIT_EXT)

/* In the first memory type with these properties. It is mapped if they make it host-visible. */
struct gpu_buffer rays_buffer_in(VkDeviceSize size, VkBufferUsageFlags usage, VkMemoryPropertyFlags properties);
/* Coherent, and for any use. `data` may be NULL. */
struct gpu_buffer rays_buffer(const void *data, VkDeviceSize size);
/* Which on Tuff the host can use as a pointer too, where the memory is coherent. */
VkDeviceAddress rays_address(struct gpu_buffer buffer);
/* Of a new buffer. */
VkDeviceOrHostAddressConstKHR rays_input(const void *data, VkDeviceSize size);

struct structure {
    VkAccelerationStructureKHR handle;
    struct gpu_buffer buffer;
    VkDeviceAddress address;
};

/* Not destroyed by gpu_close(). */
struct structure structure_at(struct gpu_buffer buffer, VkDeviceSize offset, VkDeviceSize size,
                              VkAccelerationStructureTypeKHR type);
/* In a coherent buffer of its own. */
struct structure structure_create(VkDeviceSize size, VkAccelerationStructureTypeKHR type);

/* A build that its caller may change before it is recorded. */
struct build {
    VkAccelerationStructureBuildGeometryInfoKHR info; /* without its geometries */
    VkAccelerationStructureGeometryKHR geometries[MAX_GEOMETRIES];
    VkAccelerationStructureBuildRangeInfoKHR ranges[MAX_GEOMETRIES];
    VkAccelerationStructureBuildSizesInfoKHR sizes;
    struct structure dst;
    struct gpu_buffer scratch;
};

/* Each has one opaque geometry, with a copy of the data. Three floats make a vertex, and `indices` may be NULL. */
struct build build_of_triangles(const float *vertices, uint32_t vertex_count, const uint32_t *indices, uint32_t count);
struct build build_of_boxes(const VkAabbPositionsKHR *boxes, uint32_t count);
struct build build_of_instances(const VkAccelerationStructureInstanceKHR *instances, uint32_t count);
/* Of one instance, as it is. */
struct build build_of_top(VkDeviceAddress bottom);

/* With its geometries. */
VkAccelerationStructureBuildGeometryInfoKHR build_info(const struct build *build);
void build_query_sizes(struct build *build);
/* Also gives it a destination and scratch memory. */
void build_prepare(struct build *build);
void build_record(VkCommandBuffer commands, const struct build *build);
void build_run(const struct build *build);
VkResult build_run_on_host(const struct build *build, VkDeferredOperationKHR operation);
/* Prepares and runs it. */
struct structure build_now(struct build build);

uint64_t structure_property(VkAccelerationStructureKHR structure, VkQueryType type);

/* Has binding 0 of a kernel, which is of this type, hold a structure. */
#define STRUCTURE_BINDING ((struct kernel_binding){VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR})
void kernel_set_structure(const struct kernel *kernel, VkAccelerationStructureKHR structure);
