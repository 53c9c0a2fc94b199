/* The rules of builds, updates, copies and queries. Each command is submitted, since most rules wait for it to run. */
#include <math.h>

#include "rays/tracer.h"

#define BUILD "VUID-vkCmdBuildAccelerationStructuresKHR-"
#define INFO "VUID-VkAccelerationStructureBuildGeometryInfoKHR-"
#define RANGE "VUID-VkAccelerationStructureBuildRangeInfoKHR-"
#define TRIANGLES "VUID-VkAccelerationStructureGeometryTrianglesDataKHR-"
#define OPACITY "VUID-VkAccelerationStructureTrianglesOpacityMicromapEXT-"
#define MICROMAP_BUILD "VUID-vkCmdBuildMicromapsEXT-"
#define MICROMAP_INFO "VUID-VkMicromapBuildInfoEXT-"
#define UPDATE VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR
#define INPUT_USAGE VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR
#define NOWHERE 0x1000

/* Of the case `i` of CHECK_RULE(). */
#define MESH i.geometries[0].geometry.triangles
#define BOXES i.geometries[0].geometry.aabbs
#define INSTANCES i.geometries[0].geometry.instances
#define SCRATCH i.info.scratchData.deviceAddress

static const uint8_t zeros[PAGE];

static VkDeviceAddress zeros_without(VkBufferUsageFlags usage, VkDeviceSize size)
{
    struct gpu_buffer buffer = rays_buffer_in(size, RAY_USAGE & ~usage, COHERENT);
    memset(buffer.data, 0, size);
    return rays_address(buffer);
}

/* With room for any of the cases. */
static struct build roomy(struct build build)
{
    build.dst = structure_create(PAGE, GENERIC);
    build.info.dstAccelerationStructure = build.dst.handle;
    build.info.scratchData.deviceAddress = zeros_without(0, PAGE);
    build.geometries[1] = build.geometries[0];
    build_query_sizes(&build);
    return build;
}

static struct build plain_triangles(bool is_indexed)
{
    struct build build = build_of_triangles((const float *)zeros, 16, NULL, 1);
    if (is_indexed) {
        build.geometries[0].geometry.triangles.indexType = VK_INDEX_TYPE_UINT32;
        build.geometries[0].geometry.triangles.indexData = rays_input(zeros, PAGE);
    }
    return roomy(build);
}

static struct build plain_boxes(void)
{
    struct build build = build_of_boxes((const VkAabbPositionsKHR *)zeros, 4);
    build.ranges[0].primitiveCount = 1;
    return roomy(build);
}

static struct build plain_instances(void)
{
    struct build build = build_of_instances((const VkAccelerationStructureInstanceKHR *)zeros, 4);
    build.ranges[0].primitiveCount = 1;
    return roomy(build);
}

static void try_build(const struct build *build, const char *id, bool is_broken, int line)
{
    build_run(build);
    expect_rule(id, is_broken, line);
}

#define RULE_OF(plain, id, twin, bug) CHECK_RULE(try_build, plain, id, twin, bug)

static void builds_fit_their_structures(void **state)
{
    struct build plain = plain_triangles(false), top = plain_instances();
    const uint64_t size = plain.sizes.accelerationStructureSize, scratch = plain.sizes.buildScratchSize;
#define INTO(size, type) i.info.dstAccelerationStructure = structure_create(size, type).handle
    RULE_OF(plain, BUILD "pInfos-10126", INTO(size, GENERIC), INTO(size - 1, GENERIC));
    RULE_OF(plain, BUILD "pInfos-03700", INTO(size, BOTTOM_LEVEL), INTO(size, TOP_LEVEL));
    RULE_OF(top, BUILD "pInfos-03699", INTO(PAGE, TOP_LEVEL), INTO(PAGE, BOTTOM_LEVEL));
    RULE_OF(plain, BUILD "dstAccelerationStructure-03800", 0, i.info.dstAccelerationStructure = NULL);
    RULE_OF(plain, BUILD "srcAccelerationStructure-04629", 0,
            i.info.srcAccelerationStructure = (void *)i.dst.buffer.handle);
    RULE_OF(plain, BUILD "mode-04628", 0, i.info.mode = 2);
    RULE_OF(plain, BUILD "pInfos-04630", 0, i.info.mode = UPDATE);
    RULE_OF(plain, BUILD "pInfos-12258", SCRATCH += PAGE - scratch, SCRATCH = zeros_without(0, scratch - 1));
    RULE_OF(plain, BUILD "pInfos-03710", SCRATCH += 256, SCRATCH += 128);
    RULE_OF(plain, BUILD "pInfos-12261", 0, SCRATCH = zeros_without(BUFFER_USAGE(STORAGE_BUFFER), PAGE));
    RULE_OF(plain, BUILD "pInfos-12261", 0, SCRATCH = 0);
    RULE_OF(plain, BUILD "dstAccelerationStructure-03703", SCRATCH = i.dst.address + size, SCRATCH -= 256);
}

static void geometries_suit_their_level(void **state)
{
    struct build plain = plain_triangles(false), top = plain_instances(), boxes = plain_boxes();
    RULE_OF(plain, INFO "type-03654", 0, i.info.type = GENERIC);
    RULE_OF(plain, INFO "type-03789", 0, i.info.type = TOP_LEVEL);
    RULE_OF(top, INFO "type-03790", 0, i.info.geometryCount = 2);
    RULE_OF(top, INFO "type-03791", 0, i.info.type = BOTTOM_LEVEL);
    RULE_OF(plain, INFO "type-03792", i.info.geometryCount = 2, i.geometries[1] = boxes.geometries[0]);
    RULE_OF(plain, INFO "type-03793", 0, i.info.geometryCount = 1 << 24);
    RULE_OF(boxes, INFO "type-03794", 0, i.ranges[0].primitiveCount = 1 << 29);
    RULE_OF(plain, INFO "type-03795", 0, i.ranges[0].primitiveCount = 1 << 29);
    RULE_OF(top, BUILD "pInfos-03801", 0, i.ranges[0].primitiveCount = 1 << 24);
    RULE_OF(plain, INFO "pGeometries-03788", 0, i.info.ppGeometries = (void *)zeros);
    RULE_OF(plain, INFO "flags-03796", i.info.flags = BUILD_FLAG(PREFER_FAST_BUILD),
            i.info.flags |= BUILD_FLAG(PREFER_FAST_TRACE));
    RULE_OF(plain, INFO "flags-11558", i.info.flags = BUILD_FLAG(ALLOW_OPACITY_MICROMAP_UPDATE),
            i.info.flags |= VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_OPACITY_MICROMAP_DATA_UPDATE_BIT_EXT);
}

static void triangles_lie_in_their_buffers(void **state)
{
    struct build plain = plain_triangles(false), indexed = plain_triangles(true);
    const VkDeviceAddress transform = zeros_without(0, PAGE);
    RULE_OF(plain, TRIANGLES "vertexFormat-03797", MESH.vertexFormat = FORMAT(R16G16_SNORM),
            MESH.vertexFormat = FORMAT(R16G16_SINT));
    RULE_OF(plain, TRIANGLES "vertexStride-03735", MESH.vertexStride = 16, MESH.vertexStride = 14);
    RULE_OF(plain, TRIANGLES "vertexStride-03819", 0, MESH.vertexStride = UINT64_C(1) << 32);
    RULE_OF(indexed, TRIANGLES "indexType-03798", MESH.indexType = VK_INDEX_TYPE_UINT16,
            MESH.indexType = VK_INDEX_TYPE_UINT8);
    RULE_OF(plain, BUILD "pInfos-03804", 0, MESH.vertexData.deviceAddress = NOWHERE);
    RULE_OF(plain, BUILD "pInfos-03711", MESH.vertexData.deviceAddress += 4, MESH.vertexData.deviceAddress += 2);
    RULE_OF(plain, BUILD "geometry-03673", 0, MESH.vertexData.deviceAddress = zeros_without(INPUT_USAGE, PAGE));
    RULE_OF(indexed, BUILD "pInfos-03806", 0, MESH.indexData.deviceAddress = NOWHERE);
    RULE_OF(indexed, BUILD "pInfos-03712", MESH.indexData.deviceAddress += 4, MESH.indexData.deviceAddress += 2);
    RULE_OF(plain, BUILD "pInfos-03808", MESH.transformData.deviceAddress = transform,
            MESH.transformData.deviceAddress = NOWHERE);
    RULE_OF(plain, BUILD "pInfos-03810", MESH.transformData.deviceAddress = transform + 16,
            MESH.transformData.deviceAddress += 8);
    RULE_OF(plain, RANGE "transformOffset-03658", MESH.transformData.deviceAddress = transform,
            i.ranges[0].transformOffset = 8);
    RULE_OF(indexed, RANGE "primitiveOffset-03656", i.ranges[0].primitiveOffset = 4, i.ranges[0].primitiveOffset = 2);
    RULE_OF(plain, RANGE "primitiveOffset-03657", i.ranges[0].primitiveOffset = 4, i.ranges[0].primitiveOffset = 2);
    RULE_OF(indexed, RANGE "maxVertex-10774", i.ranges[0].firstVertex = MESH.maxVertex, MESH.maxVertex--);
    RULE_OF(plain, RANGE "None-10775", MESH.maxVertex = 2, i.ranges[0].firstVertex = 1);
}

static void boxes_lie_in_their_buffers(void **state)
{
    struct build plain = plain_boxes();
#define BOX(...) BOXES.data = rays_input(&(VkAabbPositionsKHR){__VA_ARGS__}, sizeof(VkAabbPositionsKHR))
    RULE_OF(plain, "VUID-VkAccelerationStructureGeometryAabbsDataKHR-stride-03545", BOXES.stride = 32,
            BOXES.stride = 28);
    RULE_OF(plain, "VUID-VkAccelerationStructureGeometryAabbsDataKHR-stride-03820", 0,
            BOXES.stride = UINT64_C(1) << 32);
    RULE_OF(plain, BUILD "pInfos-03811", 0, BOXES.data.deviceAddress = NOWHERE);
    RULE_OF(plain, BUILD "pInfos-03714", BOXES.data.deviceAddress += 8, BOXES.data.deviceAddress += 4);
    RULE_OF(plain, RANGE "primitiveOffset-03659", i.ranges[0].primitiveOffset = 8, i.ranges[0].primitiveOffset = 4);
    RULE_OF(plain, "VUID-VkAabbPositionsKHR-minX-03546", 0, BOX(.minX = 1));
    RULE_OF(plain, "VUID-VkAabbPositionsKHR-minY-03547", BOX(NAN, .minY = 1), BOX(.minY = 1));
    RULE_OF(plain, "VUID-VkAabbPositionsKHR-minZ-03548", 0, BOX(.minZ = 1));
}

static VkDeviceOrHostAddressConstKHR one_instance(VkDeviceAddress bottom, uint32_t flags, float scale)
{
    VkAccelerationStructureInstanceKHR instance = {IDENTITY_TRANSFORM, .flags = flags, bottom};
    instance.transform.matrix[1][1] = scale;
    return rays_input(&instance, sizeof(instance));
}

static void instances_name_bottom_levels(void **state)
{
    struct build plain = plain_instances(), pointers = plain, corner = build_of_corner();
    const VkDeviceAddress data = plain.geometries[0].geometry.instances.data.deviceAddress;
    const VkDeviceAddress bottom = build_now(corner).address, top = build_now(build_of_top(bottom)).address;
    const uint32_t disables = INSTANCE_FLAG(DISABLE_OPACITY_MICROMAPS);
    corner.info.flags = BUILD_FLAG(ALLOW_DISABLE_OPACITY_MICROMAPS);
    pointers.geometries[0].geometry.instances.arrayOfPointers = VK_TRUE;
#define POINTERS(...) INSTANCES.data = rays_input((VkDeviceAddress[2]){__VA_ARGS__}, 16)
    RULE_OF(plain, BUILD "pInfos-03813", 0, INSTANCES.data.deviceAddress = NOWHERE);
    RULE_OF(pointers, BUILD "pInfos-03813", POINTERS(data), POINTERS(NOWHERE));
    RULE_OF(plain, BUILD "pInfos-03715", INSTANCES.data.deviceAddress += 16, INSTANCES.data.deviceAddress += 8);
    RULE_OF(pointers, BUILD "pInfos-03716", POINTERS(data), INSTANCES.data.deviceAddress += 4);
    RULE_OF(pointers, BUILD "pInfos-03717", POINTERS(data + 16), POINTERS(data + 8));
    RULE_OF(plain, RANGE "primitiveOffset-03660", i.ranges[0].primitiveOffset = 16, i.ranges[0].primitiveOffset = 8);
    RULE_OF(plain, BUILD "pInfos-12281", INSTANCES.data = one_instance(bottom, 0, 1),
            INSTANCES.data = one_instance(data, 0, 1));
    RULE_OF(plain, BUILD "pInfos-12281", 0, INSTANCES.data = one_instance(top, 0, 1));
    RULE_OF(plain, "VUID-VkTransformMatrixKHR-matrix-03799", INSTANCES.data = one_instance(bottom, 0, 1e-30f),
            INSTANCES.data = one_instance(bottom, 0, 0));
    RULE_OF(plain, "VUID-VkAccelerationStructureInstanceKHR-flags-11581",
            INSTANCES.data = one_instance(build_now(corner).address, disables, 1),
            INSTANCES.data = one_instance(bottom, disables, 1));
}

/* Builds it, and gives the update of that into another structure. */
static struct build update_of(struct build build, VkBuildAccelerationStructureFlagsKHR flags)
{
    build.info.flags = flags;
    build = roomy(build);
    build_run(&build);
    build.info.mode = UPDATE;
    build.info.srcAccelerationStructure = build.dst.handle;
    build.info.dstAccelerationStructure = structure_create(PAGE, GENERIC).handle;
    return build;
}

static void an_update_keeps_the_shape_of_its_build(void **state)
{
    const VkBuildAccelerationStructureFlagsKHR flags = BUILD_FLAG(ALLOW_UPDATE);
    const float inactive[16][3] = {{NAN}};
    struct build moved = plain_triangles(false);
    moved.geometries[0].geometry.triangles.transformData.deviceAddress = zeros_without(0, PAGE);
    struct build plain = update_of(plain_triangles(true), flags), boxes = plain_boxes(), top = plain_instances();
    RULE_OF(plain, BUILD "pInfos-03667", 0, i = update_of(plain_triangles(true), 0));
    RULE_OF(plain, BUILD "pInfos-03667", 0, i.info.srcAccelerationStructure = structure_create(PAGE, GENERIC).handle);
    RULE_OF(plain, BUILD "pInfos-03758", 0, i.info.geometryCount = 2);
    RULE_OF(plain, BUILD "pInfos-03759", 0, i.info.flags |= BUILD_FLAG(LOW_MEMORY));
    RULE_OF(plain, BUILD "pInfos-03760", 0, (i.info.type = TOP_LEVEL, i.geometries[0] = top.geometries[0]));
    RULE_OF(plain, BUILD "pInfos-03761", 0, i.geometries[0] = boxes.geometries[0]);
    RULE_OF(plain, BUILD "pInfos-03762", 0, i.geometries[0].flags = 0);
    RULE_OF(plain, BUILD "pInfos-03763", 0, MESH.vertexFormat = FORMAT(R32G32_SFLOAT));
    RULE_OF(plain, BUILD "pInfos-03764", 0, MESH.maxVertex--);
    RULE_OF(plain, BUILD "pInfos-03765", 0, MESH.indexType = VK_INDEX_TYPE_UINT16);
    RULE_OF(plain, BUILD "pInfos-03766", 0, MESH.transformData.deviceAddress = zeros_without(0, PAGE));
    RULE_OF(update_of(moved, flags), BUILD "pInfos-03767", 0, MESH.transformData.deviceAddress = 0);
    RULE_OF(plain, BUILD "pInfos-03768", MESH.indexData = rays_input(zeros, 12),
            MESH.indexData = rays_input((uint32_t[3]){1}, 12));
    RULE_OF(plain, BUILD "primitiveCount-03769", 0, i.ranges[0].primitiveCount = 2);
    RULE_OF(plain, BUILD "pInfos-03664", 0, MESH.vertexData = rays_input(inactive, sizeof(inactive)));
    RULE_OF(update_of(build_of_triangles(inactive[0], 16, NULL, 1), flags), BUILD "pInfos-03663", 0,
            MESH.vertexData = rays_input(zeros, PAGE));
    RULE_OF(plain, BUILD "pInfos-12259", 0, SCRATCH = zeros_without(0, plain.sizes.updateScratchSize - 1));
    RULE_OF(plain, BUILD "pInfos-12260", 0, SCRATCH = 0);
    RULE_OF(plain, BUILD "scratchData-03705", 0, SCRATCH = i.dst.address);
    struct structure alias = structure_at(plain.dst.buffer, 256, 1024, GENERIC);
    RULE_OF(plain, BUILD "pInfos-03668", i.info.dstAccelerationStructure = i.dst.handle,
            i.info.dstAccelerationStructure = alias.handle);
    vkDestroyAccelerationStructureKHR(gpu.device, alias.handle, NULL);
}

struct pair {
    struct build first, second;
};

static void try_pair(const struct pair *pair, const char *id, bool is_broken, int line)
{
    VkAccelerationStructureBuildGeometryInfoKHR infos[] = {build_info(&pair->first), build_info(&pair->second)};
    const VkAccelerationStructureBuildRangeInfoKHR *ranges[] = {pair->first.ranges, pair->second.ranges};
    RUN(0, vkCmdBuildAccelerationStructuresKHR(commands, 2, infos, ranges));
    expect_rule(id, is_broken, line);
}

static void the_builds_of_one_command_keep_apart(void **state)
{
    struct pair plain = {plain_triangles(false), update_of(plain_triangles(false), BUILD_FLAG(ALLOW_UPDATE))};
    struct pair twins = {plain.first, plain_triangles(false)};
    struct structure on_source = structure_at(plain.second.dst.buffer, 256, 1024, GENERIC);
    struct structure on_twin = structure_at(twins.second.dst.buffer, 256, 1024, GENERIC);
#define FIRST_INTO(structure) i.first.info.dstAccelerationStructure = (structure).handle
    CHECK_RULE(try_pair, twins, BUILD "dstAccelerationStructure-03698", 0, FIRST_INTO(i.second.dst));
    CHECK_RULE(try_pair, twins, BUILD "dstAccelerationStructure-03702", 0, FIRST_INTO(on_twin));
    CHECK_RULE(try_pair, plain, BUILD "pInfos-03403", 0, FIRST_INTO(i.second.dst));
    CHECK_RULE(try_pair, plain, BUILD "dstAccelerationStructure-03701", 0, FIRST_INTO(on_source));
    CHECK_RULE(try_pair, plain, BUILD "scratchData-03704", 0, i.first.info.scratchData = i.second.info.scratchData);
    CHECK_RULE(try_pair, plain, BUILD "None-03407", i.second = roomy(build_of_top(twins.second.dst.address)),
               i.second = roomy(build_of_top(i.first.dst.address)));
    vkDestroyAccelerationStructureKHR(gpu.device, on_source.handle, NULL);
    vkDestroyAccelerationStructureKHR(gpu.device, on_twin.handle, NULL);
}

struct indirect {
    struct build build;
    VkDeviceAddress ranges;
    uint32_t stride, most;
};

static void try_indirect(const struct indirect *c, const char *id, bool is_broken, int line)
{
    VkAccelerationStructureBuildGeometryInfoKHR info = build_info(&c->build);
    RUN(0, vkCmdBuildAccelerationStructuresIndirectKHR(commands, 1, &info, &c->ranges, &c->stride,
                                                       &(const uint32_t *){&c->most}));
    expect_scoped_rule("vkCmdBuildAccelerationStructuresIndirectKHR", id, 0, is_broken, line);
}

static void an_indirect_build_keeps_to_its_counts(void **state)
{
    struct indirect plain = {plain_triangles(false), zeros_without(0, 64), 16, 1};
#define RANGES(count) i.ranges = rays_input((uint32_t[4]){count}, 16).deviceAddress
    CHECK_RULE(try_indirect, plain, "pIndirectDeviceAddresses-03646", i.ranges += 48, i.ranges += 4);
    CHECK_RULE(try_indirect, plain, "pIndirectDeviceAddresses-03647", 0,
               i.ranges = zeros_without(BUFFER_USAGE(INDIRECT_BUFFER), 16));
    CHECK_RULE(try_indirect, plain, "pIndirectDeviceAddresses-03648", i.ranges += 4, i.ranges += 2);
    CHECK_RULE(try_indirect, plain, "pIndirectStrides-03787", i.stride = 20, i.stride = 18);
    CHECK_RULE(try_indirect, plain, "ppMaxPrimitiveCounts-03653", RANGES(1), RANGES(2));
    CHECK_RULE(try_indirect, plain, "pInfos-03652", 0, i.most = 1000);
}

static void try_on_host(const struct build *build, const char *id, bool is_broken, int line)
{
    build_run_on_host(build, NULL);
    expect_scoped_rule("vkBuildAccelerationStructuresKHR", id, 0, is_broken, line);
}

static void the_host_builds_in_what_it_can_reach(void **state)
{
    struct build plain = plain_triangles(true), top = plain_instances();
    struct structure bottom = build_now(build_of_corner());
    struct structure hidden = structure_at(rays_buffer_in(PAGE, RAY_USAGE, 0), 0, PAGE, GENERIC);
    CHECK_RULE(try_on_host, plain, "pInfos-03722", 0, i.info.dstAccelerationStructure = hidden.handle);
    CHECK_RULE(try_on_host, plain, "pInfos-12244", 0, SCRATCH = 0);
    CHECK_RULE(try_on_host, plain, "pInfos-03771", 0, MESH.vertexData.hostAddress = NULL);
    CHECK_RULE(try_on_host, plain, "pInfos-03772", 0, MESH.indexData.hostAddress = NULL);
    CHECK_RULE(try_on_host, top, "pInfos-03779", INSTANCES.data = one_instance((uintptr_t)bottom.handle, 0, 1),
               INSTANCES.data = one_instance(bottom.address, 0, 1));
    CHECK_RULE(try_on_host, top, "pInfos-03724", 0, INSTANCES.data = one_instance((uintptr_t)hidden.handle, 0, 1));
    vkDestroyAccelerationStructureKHR(gpu.device, hidden.handle, NULL);
}

static void try_micromap(const struct micromap_build *build, const char *id, bool is_broken, int line)
{
    micromap_run(build);
    expect_rule(id, is_broken, line);
}

static void try_opacity(const VkAccelerationStructureTrianglesOpacityMicromapEXT *opacity, const char *id,
                        bool is_broken, int line)
{
    struct build build = plain_triangles(false);
    build.geometries[0].geometry.triangles.pNext = opacity;
    try_build(&build, id, is_broken, line);
}

static void micromaps_have_known_formats(void **state)
{
    struct micromap_build plain = micromap_prepare((VkMicromapUsageEXT){1, 1, 1}, zeros);
#define MICROMAP_RULE(id, twin, bug) CHECK_RULE(try_micromap, plain, id, twin, bug)
#define TRIANGLE(level, format) i.info.triangleArray = rays_input(&(VkMicromapTriangleEXT){0, level, format}, 8)
    MICROMAP_RULE(MICROMAP_INFO "format-11652", i.usage.format = 2, i.usage.format = 3);
    MICROMAP_RULE(MICROMAP_INFO "subdivisionLevel-11654", (i.usage = (VkMicromapUsageEXT){0, 12, 1}),
                  i.usage.subdivisionLevel++);
    MICROMAP_RULE(MICROMAP_INFO "subdivisionLevel-11655", (i.usage = (VkMicromapUsageEXT){0, 12, 2}),
                  i.usage.subdivisionLevel++);
    MICROMAP_RULE(MICROMAP_INFO "format-11657", TRIANGLE(0, 2), TRIANGLE(0, 0));
    MICROMAP_RULE(MICROMAP_INFO "subdivisionLevel-11659", 0, TRIANGLE(13, 1));
    MICROMAP_RULE(MICROMAP_INFO "subdivisionLevel-11660", 0, TRIANGLE(13, 2));
    MICROMAP_RULE(MICROMAP_INFO "pUsageCounts-07516", 0, i.info.ppUsageCounts = (void *)zeros);
    MICROMAP_RULE(MICROMAP_BUILD "pInfos-07461", 0, i.info.dstMicromap = micromap_create(i.sizes.micromapSize - 1));
    MICROMAP_RULE(MICROMAP_BUILD "mode-07462", 0, i.info.mode = 1);
    MICROMAP_RULE(MICROMAP_BUILD "dstMicromap-07463", 0, i.info.dstMicromap = NULL);
    MICROMAP_RULE(MICROMAP_BUILD "pInfos-07464", 0, i.info.type = 1);
    MICROMAP_RULE(MICROMAP_BUILD "pInfos-07509", 0, SCRATCH = zeros_without(0, i.sizes.buildScratchSize - 1));
    MICROMAP_RULE(MICROMAP_BUILD "pInfos-07511", 0, SCRATCH = zeros_without(BUFFER_USAGE(STORAGE_BUFFER), PAGE));
    MICROMAP_RULE(MICROMAP_BUILD "pInfos-07512", 0, SCRATCH = 0);
    MICROMAP_RULE(MICROMAP_BUILD "pInfos-07514", SCRATCH = zeros_without(0, PAGE) + 256, SCRATCH += 128);
    MICROMAP_RULE(MICROMAP_BUILD "pInfos-07515", i.info.data.deviceAddress = zeros_without(0, PAGE) + 256,
                  i.info.data.deviceAddress += 128);
    MICROMAP_RULE(MICROMAP_BUILD "data-07510", 0,
                  i.info.data.deviceAddress = zeros_without(VK_BUFFER_USAGE_MICROMAP_BUILD_INPUT_READ_ONLY_BIT_EXT, 4));
    MICROMAP_RULE(MICROMAP_BUILD "pInfos-10896", 0, i.info.data.deviceAddress = NOWHERE);
    MICROMAP_RULE(MICROMAP_BUILD "pInfos-10897", 0, i.info.triangleArray.deviceAddress = NOWHERE);

    VkAccelerationStructureTrianglesOpacityMicromapEXT opacity = {
        STYPE(ACCELERATION_STRUCTURE_TRIANGLES_OPACITY_MICROMAP_EXT),
        NULL,
        VK_INDEX_TYPE_UINT32,
        rays_input(zeros, 4),
        4,
        0,
        1,
        &plain.usage,
        NULL,
        plain.info.dstMicromap};
#define OPACITY_RULE(id, twin, bug) CHECK_RULE(try_opacity, opacity, id, twin, bug)
    OPACITY_RULE(OPACITY "pUsageCounts-07335", 0, i.ppUsageCounts = (void *)zeros);
    OPACITY_RULE(OPACITY "indexType-10719", i.indexType = VK_INDEX_TYPE_UINT16, i.indexType = VK_INDEX_TYPE_UINT8);
    OPACITY_RULE(OPACITY "indexType-10722", i.indexStride = 0, i.indexStride = 2);
    OPACITY_RULE(OPACITY "indexType-10723", 0, i.indexStride = UINT64_C(1) << 32);
    OPACITY_RULE(OPACITY "format-11679", 0, i.pUsageCounts = (void *)zeros);
    OPACITY_RULE(BUILD "pInfos-10904", 0, i.indexType = VK_INDEX_TYPE_NONE_KHR);
    OPACITY_RULE(BUILD "pInfos-10905", 0, i.indexBuffer.deviceAddress = 0);
}

static void copies_need_a_source_and_room(void **state)
{
    struct build corner = build_of_corner();
    VkAccelerationStructureKHR firm = build_now(corner).handle, unbuilt = structure_create(PAGE, GENERIC).handle;
    corner.info.flags = BUILD_FLAG(ALLOW_COMPACTION);
    VkAccelerationStructureKHR loose = build_now(corner).handle;
    uint64_t size = structure_property(loose, PROPERTY(COMPACTED_SIZE));
    VkAccelerationStructureKHR exact = structure_create(size, GENERIC).handle,
                               small = structure_create(size - 1, GENERIC).handle;
    KEEPS(copy_structure(loose, exact, COPY_MODE(COMPACT)));
    KEEPS(copy_structure(firm, exact, COPY_MODE(CLONE)));
    BREAKS("VkCopyAccelerationStructureInfoKHR-mode-12418", copy_structure(firm, small, COPY_MODE(CLONE)));
    BREAKS("VkCopyAccelerationStructureInfoKHR-mode-12419", copy_structure(loose, small, COPY_MODE(COMPACT)));
    BREAKS("VkCopyAccelerationStructureInfoKHR-src-03411", copy_structure(firm, exact, COPY_MODE(COMPACT)));
    BREAKS("VkCopyAccelerationStructureInfoKHR-mode-03410", copy_structure(firm, exact, COPY_MODE(SERIALIZE)));
    BREAKS("VkCopyAccelerationStructureInfoKHR-dst-07791", copy_structure(firm, firm, COPY_MODE(CLONE)));
    BREAKS("VkCopyAccelerationStructureInfoKHR-src-parameter", copy_structure(NULL, exact, COPY_MODE(CLONE)));
    BREAKS("vkCmdCopyAccelerationStructureKHR-src-11633", copy_structure(unbuilt, exact, COPY_MODE(CLONE)));

    struct gpu_buffer data = serialise(firm);
    VkDeviceAddress spare = zeros_without(0, PAGE);
    KEEPS(deserialise(rays_address(data), exact));
    BREAKS("VkCopyAccelerationStructureToMemoryInfoKHR-src-04959", serialise_to(unbuilt, spare));
    BREAKS("VkCopyAccelerationStructureToMemoryInfoKHR-dst-03561", serialise_to(firm, zeros_without(0, data.size - 1)));
    BREAKS("vkCmdCopyAccelerationStructureToMemoryKHR-pInfo-03739", serialise_to(firm, NOWHERE));
    BREAKS("vkCmdCopyAccelerationStructureToMemoryKHR-pInfo-03740", serialise_to(firm, spare + 128));
    BREAKS("vkCmdCopyMemoryToAccelerationStructureKHR-pInfo-03743", deserialise(spare + 128, exact));
    BREAKS("vkCmdCopyMemoryToAccelerationStructureKHR-pInfo-03742", deserialise(NOWHERE, exact));
    BREAKS("VkCopyMemoryToAccelerationStructureInfoKHR-pInfo-03414", deserialise(spare, exact));
    BREAKS("VkCopyMemoryToAccelerationStructureInfoKHR-dst-03746", deserialise(rays_address(data), small));
}

static void queries_need_a_built_structure(void **state)
{
#define QUERY_RULE(id, ...) BREAKS("vkCmdWriteAccelerationStructuresPropertiesKHR-" id, __VA_ARGS__)
    VkAccelerationStructureKHR bottom = build_now(build_of_corner()).handle;
    QUERY_RULE("pAccelerationStructures-11684",
               structure_property(structure_create(PAGE, GENERIC).handle, PROPERTY(SIZE)));
    QUERY_RULE("accelerationStructures-03431", structure_property(bottom, PROPERTY(COMPACTED_SIZE)));
    QUERY_RULE("pAccelerationStructures-12425",
               structure_property(bottom, PROPERTY(SERIALIZATION_BOTTOM_LEVEL_POINTERS)));
    QUERY_RULE("queryType-06742", structure_property(bottom, VK_QUERY_TYPE_TIMESTAMP));
    QUERY_RULE("pAccelerationStructures-parameter", structure_property(NULL, PROPERTY(SIZE)));

    VkQueryPool pool;
    MUST(vkCreateQueryPool(
        gpu.device, &(VkQueryPoolCreateInfo){STYPE(QUERY_POOL_CREATE_INFO), NULL, 0, PROPERTY(SIZE), 2}, NULL, &pool));
    gpu_own(VK_OBJECT_TYPE_QUERY_POOL, pool);
    vkResetQueryPool(gpu.device, pool, 0, 2);
#define WRITE(type, first) \
    ({ RUN(0, vkCmdWriteAccelerationStructuresPropertiesKHR(commands, 1, &bottom, PROPERTY(type), pool, first)); })
    KEEPS(WRITE(SIZE, 1));
    QUERY_RULE("queryPool-02494", WRITE(SIZE, 1));
    QUERY_RULE("query-04880", WRITE(SIZE, 2));
    QUERY_RULE("queryPool-02493", WRITE(SERIALIZATION_SIZE, 0));

    uint64_t answers[2];
#define ASK(size, stride) \
    vkWriteAccelerationStructuresPropertiesKHR(gpu.device, 1, &bottom, PROPERTY(SIZE), size, answers, stride)
    KEEPS(ASK(8, 8));
    assert_int_equal(answers[0], structure_property(bottom, PROPERTY(SIZE)));
    BREAKS("vkWriteAccelerationStructuresPropertiesKHR-queryType-06731", ASK(16, 12));
    BREAKS("vkWriteAccelerationStructuresPropertiesKHR-dataSize-03452", ASK(7, 8));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STRICT(builds_fit_their_structures),          ON_STRICT(geometries_suit_their_level),
        ON_STRICT(triangles_lie_in_their_buffers),       ON_STRICT(boxes_lie_in_their_buffers),
        ON_STRICT(instances_name_bottom_levels),         ON_STRICT(an_update_keeps_the_shape_of_its_build),
        ON_STRICT(the_builds_of_one_command_keep_apart), ON_STRICT(an_indirect_build_keeps_to_its_counts),
        ON_STRICT(the_host_builds_in_what_it_can_reach), ON_STRICT(micromaps_have_known_formats),
        ON_STRICT(copies_need_a_source_and_room),        ON_STRICT(queries_need_a_built_structure),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
