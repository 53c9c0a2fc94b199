/* Usage: foliage FILE.png. Traces a tree with ray queries. Each leaf is a square, which an opacity micromap cuts to
 * shape. The program has no bug. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common.h"
#include "png_file.h"

#include "foliage.h"

#define STYPE(name) .sType = VK_STRUCTURE_TYPE_##name
#define EXTENSION(name) ((PFN_##name)vkGetDeviceProcAddr(device, #name))
#define WIDTH_PX 800
#define HEIGHT_PX 600
#define LEVEL 5
#define STATES_B ((1 << 2 * LEVEL) / 4) /* of one triangle */
#define BRANCH_SIDES 10
#define MAX_INSTANCES 4096

enum material {
    GROUND,
    BRANCH,
    LEAF,
    MATERIAL_COUNT
};

struct vector {
    float x, y, z;
};

static const struct vector square[] = {{0, 0}, {1, 0}, {1, 1}, {0, 0}, {1, 1}, {0, 1}};
static VkAccelerationStructureKHR structures[MATERIAL_COUNT + 1];
static VkDeviceAddress shapes[MATERIAL_COUNT];
static VkAccelerationStructureInstanceKHR instances[MAX_INSTANCES];
static uint32_t structure_count, instance_count;

static struct vector step(struct vector from, struct vector way, float length)
{
    return (struct vector){from.x + length * way.x, from.y + length * way.y, from.z + length * way.z};
}

static struct vector scaled_to(struct vector v, float length)
{
    return step((struct vector){0}, v, length / sqrtf(v.x * v.x + v.y * v.y + v.z * v.z));
}

static struct vector cross(struct vector a, struct vector b)
{
    return (struct vector){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static struct vector middle(struct vector a, struct vector b)
{
    return step(a, step(b, a, -1), 0.5f);
}

static struct vector random_direction(void)
{
    static uint32_t state = 5;
    float parts[3];
    for (int i = 0; i < 3; i++)
        parts[i] = (float)((state = state * 1664525 + 1013904223) >> 8) * 0x1p-23f - 1;
    return scaled_to((struct vector){parts[0], parts[1], parts[2]}, 1);
}

static VkDeviceOrHostAddressConstKHR upload(const void *data, size_t size_B)
{
    struct buffer buffer = create_buffer("input", size_B, HOST_COHERENT);
    void *mapped;
    check(vkMapMemory(device, buffer.memory, 0, VK_WHOLE_SIZE, 0, &mapped));
    memcpy(mapped, data, size_B);
    return (VkDeviceOrHostAddressConstKHR){address_of(buffer)};
}

/* As in shaders/foliage.comp: positive inside the leaf. */
static float leaf_depth(struct vector p)
{
    return 1.6f * p.x * (1 - p.x) * (1.25f - p.x * 0.6f) - fabsf(p.y - 0.5f);
}

/* Appends the states of a triangle's micro-triangles, in the order of Vulkan's curve. */
static void bake(uint8_t *states, uint32_t *count, struct vector a, struct vector b, struct vector c, int level)
{
    const float margin = 2.0f / (1 << LEVEL);
    struct vector ab = middle(a, b), bc = middle(b, c), ca = middle(c, a);
    if (level) {
        bake(states, count, a, ab, ca, level - 1);
        bake(states, count, ca, bc, ab, level - 1);
        bake(states, count, ab, b, bc, level - 1);
        bake(states, count, bc, ca, c, level - 1);
        return;
    }
    float depth = leaf_depth(middle(ab, c));
    enum {
        TRANSPARENT,
        OPAQUE,
        UNKNOWN
    } state = depth > margin ? OPAQUE : depth < -margin ? TRANSPARENT : UNKNOWN;
    states[*count / 4] |= state << 2 * (*count % 4);
    ++*count;
}

static VkMicromapEXT build_leaf_micromap(VkCommandBuffer commands, const VkMicromapUsageEXT *usage)
{
    uint8_t states[2 * STATES_B] = {0};
    const VkMicromapTriangleEXT triangles[] = {{0, LEVEL, usage->format}, {STATES_B, LEVEL, usage->format}};
    uint32_t count = 0;
    for (const struct vector *corners = square; corners < square + 6; corners += 3)
        bake(states, &count, corners[0], corners[1], corners[2], LEVEL);

    VkMicromapBuildInfoEXT info = {STYPE(MICROMAP_BUILD_INFO_EXT),
                                   .usageCountsCount = 1,
                                   .pUsageCounts = usage,
                                   .data = upload(states, sizeof(states)),
                                   .triangleArray = upload(triangles, sizeof(triangles)),
                                   .triangleArrayStride = sizeof(triangles[0])};
    VkMicromapBuildSizesInfoEXT sizes = {STYPE(MICROMAP_BUILD_SIZES_INFO_EXT)};
    EXTENSION(vkGetMicromapBuildSizesEXT)(device, VK_ACCELERATION_STRUCTURE_BUILD_TYPE_DEVICE_KHR, &info, &sizes);
    struct buffer storage = create_buffer("outline", sizes.micromapSize, DEVICE_LOCAL);
    VkMicromapCreateInfoEXT place = {STYPE(MICROMAP_CREATE_INFO_EXT), .buffer = storage.handle,
                                     .size = sizes.micromapSize};
    check(EXTENSION(vkCreateMicromapEXT)(device, &place, NULL, &info.dstMicromap));
    info.scratchData.deviceAddress = address_of(create_buffer("scratch", sizes.buildScratchSize + 1, DEVICE_LOCAL));
    EXTENSION(vkCmdBuildMicromapsEXT)(commands, 1, &info);
    memory_barrier(commands);
    return info.dstMicromap;
}

static VkDeviceAddress build(VkCommandBuffer commands, const VkAccelerationStructureGeometryKHR *geometry,
                             uint32_t count)
{
    VkAccelerationStructureBuildGeometryInfoKHR info = {STYPE(ACCELERATION_STRUCTURE_BUILD_GEOMETRY_INFO_KHR),
                                                        .type = geometry->geometryType == VK_GEOMETRY_TYPE_INSTANCES_KHR
                                                                    ? VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR
                                                                    : VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR,
                                                        .geometryCount = 1, .pGeometries = geometry};
    VkAccelerationStructureBuildSizesInfoKHR sizes = {STYPE(ACCELERATION_STRUCTURE_BUILD_SIZES_INFO_KHR)};
    PFN_vkGetAccelerationStructureBuildSizesKHR get_sizes = EXTENSION(vkGetAccelerationStructureBuildSizesKHR);
    get_sizes(device, VK_ACCELERATION_STRUCTURE_BUILD_TYPE_DEVICE_KHR, &info, &count, &sizes);
    struct buffer storage = create_buffer("structure", sizes.accelerationStructureSize, DEVICE_LOCAL);
    VkAccelerationStructureCreateInfoKHR place = {STYPE(ACCELERATION_STRUCTURE_CREATE_INFO_KHR),
                                                  .buffer = storage.handle, .size = sizes.accelerationStructureSize,
                                                  .type = info.type};
    check(EXTENSION(vkCreateAccelerationStructureKHR)(device, &place, NULL, &info.dstAccelerationStructure));
    info.scratchData.deviceAddress = address_of(create_buffer("scratch", sizes.buildScratchSize, DEVICE_LOCAL));
    const VkAccelerationStructureBuildRangeInfoKHR range = {count}, *ranges = &range;
    EXTENSION(vkCmdBuildAccelerationStructuresKHR)(commands, 1, &info, &ranges);
    memory_barrier(commands);

    VkAccelerationStructureDeviceAddressInfoKHR which = {STYPE(ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR), NULL,
                                                         structures[structure_count++] = info.dstAccelerationStructure};
    return EXTENSION(vkGetAccelerationStructureDeviceAddressKHR)(device, &which);
}

static VkDeviceAddress build_shape(VkCommandBuffer commands, const struct vector *corners, uint32_t count,
                                   const VkAccelerationStructureTrianglesOpacityMicromapEXT *opacity)
{
    VkAccelerationStructureGeometryKHR geometry = {
        STYPE(ACCELERATION_STRUCTURE_GEOMETRY_KHR),
        .geometry.triangles = {STYPE(ACCELERATION_STRUCTURE_GEOMETRY_TRIANGLES_DATA_KHR), opacity,
                               VK_FORMAT_R32G32B32_SFLOAT, upload(corners, count * sizeof(*corners)), sizeof(*corners),
                               count - 1, VK_INDEX_TYPE_NONE_KHR},
        .flags = opacity ? 0 : VK_GEOMETRY_OPAQUE_BIT_KHR};
    return build(commands, &geometry, count / 3);
}

/* A tube along x, which narrows. */
static VkDeviceAddress build_branch(VkCommandBuffer commands)
{
    struct vector corners[6 * BRANCH_SIDES];
    for (int side = 0; side < BRANCH_SIDES; side++) {
        for (int i = 0; i < 6; i++) {
            float angle = 6.2831853f * ((float)side + square[i].y) / BRANCH_SIDES, radius = 1 - 0.35f * square[i].x;
            corners[6 * side + i] = (struct vector){square[i].x, radius * cosf(angle), radius * sinf(angle)};
        }
    }
    return build_shape(commands, corners, 6 * BRANCH_SIDES, NULL);
}

/* The shape's x goes to `along`, and its y is as near to `across` as it can be. */
static void place(enum material material, struct vector origin, struct vector along, struct vector across, float width)
{
    struct vector z = scaled_to(cross(along, across), width), y = scaled_to(cross(z, along), width);
    origin = step(origin, y, material == BRANCH ? 0 : -0.5f);
    instances[instance_count++] = (VkAccelerationStructureInstanceKHR){
        {{{along.x, y.x, z.x, origin.x}, {along.y, y.y, z.y, origin.y}, {along.z, y.z, z.z, origin.z}}},
        material,
        0xff,
        .accelerationStructureReference = shapes[material]};
}

static void grow(struct vector from, struct vector along, float length, float radius, int forks)
{
    along = scaled_to(along, length);
    place(BRANCH, from, along, random_direction(), radius);
    for (int i = 0; forks && i < 3; i++) {
        struct vector aside = scaled_to(cross(along, random_direction()), 0.75f * length);
        grow(step(from, along, 0.97f), step(along, aside, 1), 0.72f * length, 0.6f * radius, forks - 1);
    }
    for (int i = 0; forks < 2 && i < 5; i++) {
        struct vector way = scaled_to(step(random_direction(), along, 1), 0.3f);
        place(LEAF, step(from, along, 0.2f * (float)(i + 1)), way, random_direction(), 0.2f);
    }
}

static VkDeviceAddress build_scene(VkCommandBuffer commands, VkMicromapEXT *micromap)
{
    const VkMicromapUsageEXT usage = {2, LEVEL, VK_OPACITY_MICROMAP_FORMAT_4_STATE_EXT};
    *micromap = build_leaf_micromap(commands, &usage);
    VkAccelerationStructureTrianglesOpacityMicromapEXT opacity = {
        STYPE(ACCELERATION_STRUCTURE_TRIANGLES_OPACITY_MICROMAP_EXT), .indexType = VK_INDEX_TYPE_NONE_KHR,
        .usageCountsCount = 1, .pUsageCounts = &usage, .micromap = *micromap};
    shapes[GROUND] = build_shape(commands, square, 6, NULL);
    shapes[BRANCH] = build_branch(commands);
    shapes[LEAF] = build_shape(commands, square, 6, &opacity);

    place(GROUND, (struct vector){-200}, (struct vector){400}, (struct vector){.z = 1}, 400);
    grow((struct vector){0}, (struct vector){0.05f, 1}, 1.45f, 0.17f, 5);
    VkAccelerationStructureGeometryKHR all = {
        STYPE(ACCELERATION_STRUCTURE_GEOMETRY_KHR), .geometryType = VK_GEOMETRY_TYPE_INSTANCES_KHR,
        .geometry.instances = {STYPE(ACCELERATION_STRUCTURE_GEOMETRY_INSTANCES_DATA_KHR),
                               .data = upload(instances, instance_count * sizeof(instances[0]))}};
    return build(commands, &all, instance_count);
}

static void open_ray_device(void)
{
    const char *const extensions[] = {VK_KHR_ACCELERATION_STRUCTURE_EXTENSION_NAME, VK_KHR_RAY_QUERY_EXTENSION_NAME,
                                      VK_KHR_DEFERRED_HOST_OPERATIONS_EXTENSION_NAME,
                                      VK_EXT_OPACITY_MICROMAP_EXTENSION_NAME};
    VkPhysicalDeviceOpacityMicromapFeaturesEXT micromaps = {STYPE(PHYSICAL_DEVICE_OPACITY_MICROMAP_FEATURES_EXT), NULL,
                                                            VK_TRUE};
    VkPhysicalDeviceRayQueryFeaturesKHR queries = {STYPE(PHYSICAL_DEVICE_RAY_QUERY_FEATURES_KHR), &micromaps, VK_TRUE};
    VkPhysicalDeviceAccelerationStructureFeaturesKHR features = {
        STYPE(PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_FEATURES_KHR), &queries, VK_TRUE};
    open_device_with(extensions, sizeof(extensions) / sizeof(extensions[0]), &features);
}

int main(int argc, char **argv)
{
    if (argc != 2 || argv[1][0] == '-') {
        fprintf(stderr, "Usage: %s FILE.png\n", argv[0]);
        return 2;
    }
    open_ray_device();
    buffer_usage |= VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR |
                    VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR |
                    VK_BUFFER_USAGE_MICROMAP_BUILD_INPUT_READ_ONLY_BIT_EXT | VK_BUFFER_USAGE_MICROMAP_STORAGE_BIT_EXT;
    struct buffer picture = create_buffer("picture", sizeof(uint32_t[HEIGHT_PX][WIDTH_PX]), HOST_COHERENT);
    struct shader shader = create_shader_on("foliage", foliage_spirv, sizeof(foliage_spirv), picture);
    VkCommandBuffer commands = begin_commands(main_queue, "frame");
    VkMicromapEXT micromap;
    VkDeviceAddress scene = build_scene(commands, &micromap);
    bind_shader(commands, shader, &scene, sizeof(scene));
    vkCmdDispatch(commands, WIDTH_PX / 8, HEIGHT_PX / 8, 1);
    run_commands(main_queue, commands);

    void *pixels;
    check(vkMapMemory(device, picture.memory, 0, VK_WHOLE_SIZE, 0, &pixels));
    bool is_written = write_png(argv[1], pixels, WIDTH_PX, HEIGHT_PX);
    if (!is_written)
        perror(argv[1]);
    while (structure_count)
        EXTENSION(vkDestroyAccelerationStructureKHR)(device, structures[--structure_count], NULL);
    EXTENSION(vkDestroyMicromapEXT)(device, micromap, NULL);
    close_device();
    return !is_written;
}
