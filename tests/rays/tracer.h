/* Tracing rays with shaders/trace.comp, and the small structures that several tests use. */
#pragma once

#include "contents/contents_test.h"
#include "support/rays.h"

#define MAX_RAYS 1024
#define COPY_MODE(name) VK_COPY_ACCELERATION_STRUCTURE_MODE_##name##_KHR
#define PROPERTY(name) VK_QUERY_TYPE_ACCELERATION_STRUCTURE_##name##_KHR
#define INSTANCE_FLAG(name) VK_GEOMETRY_INSTANCE_##name##_BIT_KHR
#define GENERIC VK_ACCELERATION_STRUCTURE_TYPE_GENERIC_KHR

enum ray_flags {
    RAY_OPAQUE = 1,
    RAY_NO_OPAQUE = 2,
    RAY_FIRST_HIT = 4,
    RAY_CULL_BACK = 0x10,
    RAY_CULL_FRONT = 0x20,
    RAY_CULL_OPAQUE = 0x40,
    RAY_CULL_NO_OPAQUE = 0x80,
    RAY_SKIP_TRIANGLES = 0x100,
    RAY_SKIP_BOXES = 0x200,
    RAY_TWO_STATES = 0x400,
};

struct ray {
    float origin[3], t_min, direction[3], t_max;
    uint32_t flags, mask;
    uint32_t confirms; /* the candidates but for every third primitive; else none */
    uint32_t fetches;  /* the positions */
};

struct hit {
    uint32_t type; /* 0 for none, 1 for a triangle, 2 for a ball */
    uint32_t instance, custom_index, record_offset, geometry, primitive, is_front, candidates;
    float t, u, v;
    float world_point[3], object_point[3], positions[3][3];
};

/* Comes once after the device is opened. */
void tracer_create(void);
void tracer_record(VkCommandBuffer commands, VkAccelerationStructureKHR top, const struct ray *rays, uint32_t count);
/* The hits last until the next trace. */
const struct hit *trace(VkAccelerationStructureKHR top, const struct ray *rays, uint32_t count);

int open_with_tracer(void **state);
#define WITH_TRACER(test) cmocka_unit_test_setup_teardown(test, open_with_tracer, close_without_findings)

/* The triangle (0, 0, 0), (1, 0, 0), (0, 1, 0), and a ray that hits it at a distance of 1. */
extern const float corner_triangle[9];
extern const struct ray corner_ray;
struct build build_of_corner(void);
bool hits_corner(VkAccelerationStructureKHR top);

void copy_structure(VkAccelerationStructureKHR src, VkAccelerationStructureKHR dst,
                    VkCopyAccelerationStructureModeKHR mode);
void serialise_to(VkAccelerationStructureKHR src, VkDeviceAddress address);
struct gpu_buffer serialise(VkAccelerationStructureKHR src);
void deserialise(VkDeviceAddress address, VkAccelerationStructureKHR dst);

/* A build of a micromap whose triangles are alike, with a destination and scratch memory. */
struct micromap_build {
    VkMicromapBuildInfoEXT info; /* without its usage */
    VkMicromapUsageEXT usage;
    VkMicromapBuildSizesInfoEXT sizes;
};

/* The states of each triangle begin at a byte. */
struct micromap_build micromap_prepare(VkMicromapUsageEXT usage, const uint8_t *states);
VkMicromapEXT micromap_create(VkDeviceSize size);
void micromap_run(const struct micromap_build *build);
