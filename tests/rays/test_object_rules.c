/* The rules of creating structures and micromaps, of asking about them and of destroying them. */
#include "rays/tracer.h"
#include "support/destroy_test.h"

#define STRUCTURE "VUID-VkAccelerationStructureCreateInfoKHR-"
#define MICROMAP "VUID-VkMicromapCreateInfoEXT-"
#define REPLAYS VK_ACCELERATION_STRUCTURE_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT_KHR
#define CAPTURES_DESCRIPTORS VK_ACCELERATION_STRUCTURE_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT
#define MICROMAP_REPLAYS VK_MICROMAP_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT_EXT
#define RESIDENT (VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT)
#define ON_DEVICE VK_ACCELERATION_STRUCTURE_BUILD_TYPE_DEVICE_KHR
#define ADDRESSED BUFFER_USAGE(SHADER_DEVICE_ADDRESS)

static VkBuffer unbound(VkBufferCreateFlags flags, VkBufferUsageFlags usage)
{
    return rule_buffer(&(VkBufferCreateInfo){STYPE(BUFFER_CREATE_INFO), NULL, flags, PAGE, usage}, false);
}

static VkBuffer replayable_buffer(void)
{
    VkBuffer buffer = unbound(VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT, RAY_USAGE);
    VkMemoryAllocateFlagsInfo flags = {STYPE(MEMORY_ALLOCATE_FLAGS_INFO), NULL,
                                       VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT |
                                           VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT};
    VkDeviceMemory memory;
    MUST(vkAllocateMemory(gpu.device, &(VkMemoryAllocateInfo){STYPE(MEMORY_ALLOCATE_INFO), &flags, PAGE}, NULL,
                          &memory));
    gpu_own(VK_OBJECT_TYPE_DEVICE_MEMORY, memory);
    MUST(vkBindBufferMemory(gpu.device, buffer, memory, 0));
    return buffer;
}

static VkAccelerationStructureCreateInfoKHR structure_in(VkBuffer buffer)
{
    return (VkAccelerationStructureCreateInfoKHR){STYPE(ACCELERATION_STRUCTURE_CREATE_INFO_KHR), .buffer = buffer,
                                                  .size = 256};
}

static VkMicromapCreateInfoEXT micromap_in(VkBuffer buffer)
{
    return (VkMicromapCreateInfoEXT){STYPE(MICROMAP_CREATE_INFO_EXT), .buffer = buffer, .size = 256};
}

static void try_structure(const VkAccelerationStructureCreateInfoKHR *info, const char *id, bool is_broken, int line)
{
    VkAccelerationStructureKHR structure;
    vkCreateAccelerationStructureKHR(gpu.device, info, NULL, &structure);
    vkDestroyAccelerationStructureKHR(gpu.device, structure, NULL);
    expect_rule(id, is_broken, line);
}

static void try_micromap(const VkMicromapCreateInfoEXT *info, const char *id, bool is_broken, int line)
{
    VkMicromapEXT micromap;
    vkCreateMicromapEXT(gpu.device, info, NULL, &micromap);
    vkDestroyMicromapEXT(gpu.device, micromap, NULL);
    expect_rule(id, is_broken, line);
}

#define STRUCTURE_RULE(id, twin, bug) CHECK_RULE(try_structure, plain, STRUCTURE id, twin, bug)
#define MICROMAP_RULE(id, twin, bug) CHECK_RULE(try_micromap, plain, MICROMAP id, twin, bug)

static void a_structure_lies_in_its_buffer(void **state)
{
    const VkBufferUsageFlags usage = VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR;
    VkAccelerationStructureCreateInfoKHR plain = structure_in(unbound(0, usage));
    STRUCTURE_RULE("buffer-03614", 0, i.buffer = unbound(0, RAY_USAGE & ~usage));
    STRUCTURE_RULE("buffer-03615", i.buffer = unbound(VK_BUFFER_CREATE_SPARSE_BINDING_BIT, usage),
                   i.buffer = unbound(RESIDENT, usage));
    STRUCTURE_RULE("offset-03616", i.offset = PAGE - 256, i.size++);
    STRUCTURE_RULE("offset-03734", i.offset = 256, i.offset = 128);
}

static void a_micromap_lies_in_its_buffer(void **state)
{
    const VkBufferUsageFlags usage = VK_BUFFER_USAGE_MICROMAP_STORAGE_BIT_EXT;
    VkMicromapCreateInfoEXT plain = micromap_in(unbound(0, usage));
    MICROMAP_RULE("buffer-07435", 0, i.buffer = unbound(0, RAY_USAGE & ~usage));
    MICROMAP_RULE("buffer-07436", i.buffer = unbound(VK_BUFFER_CREATE_SPARSE_BINDING_BIT, usage),
                  i.buffer = unbound(RESIDENT, usage));
    MICROMAP_RULE("offset-07437", i.offset = PAGE - 256, i.size++);
    MICROMAP_RULE("offset-07438", i.offset = 256, i.offset = 128);
    plain = micromap_in(replayable_buffer());
    plain.deviceAddress = rays_address((struct gpu_buffer){plain.buffer});
    MICROMAP_RULE("deviceAddress-07433", i.createFlags = MICROMAP_REPLAYS, i.createFlags = 0);
}

static void a_replay_repeats_its_capture(void **state)
{
    VkAccelerationStructureCreateInfoKHR plain = structure_in(replayable_buffer());
    plain.createFlags = REPLAYS;
    plain.deviceAddress = rays_address((struct gpu_buffer){plain.buffer});
    STRUCTURE_RULE("deviceAddress-03612", 0, i.createFlags = 0);
    STRUCTURE_RULE("deviceAddress-09488", 0, i.offset = 256);
    STRUCTURE_RULE("deviceAddress-09489", 0, i.buffer = rays_buffer(NULL, PAGE).handle);
    STRUCTURE_RULE("deviceAddress-09490", 0, i.buffer = replayable_buffer());
}

static void descriptors_are_captured_with_their_flag(void **state)
{
    VkAccelerationStructureCreateInfoKHR plain = structure_in(replayable_buffer());
    VkAccelerationStructureCaptureDescriptorDataInfoEXT query = {
        STYPE(ACCELERATION_STRUCTURE_CAPTURE_DESCRIPTOR_DATA_INFO_EXT)};
    uint64_t data;
    plain.createFlags = CAPTURES_DESCRIPTORS;
    MUST(vkCreateAccelerationStructureKHR(gpu.device, &plain, NULL, &query.accelerationStructure));
    KEEPS(vkGetAccelerationStructureOpaqueCaptureDescriptorDataEXT(gpu.device, &query, &data));
    vkDestroyAccelerationStructureKHR(gpu.device, query.accelerationStructure, NULL);
    plain.pNext = &(VkOpaqueCaptureDescriptorDataCreateInfoEXT){STYPE(OPAQUE_CAPTURE_DESCRIPTOR_DATA_CREATE_INFO_EXT),
                                                                NULL, &data};
    STRUCTURE_RULE("pNext-08109", 0, i.createFlags = 0);
    query.accelerationStructure = structure_create(PAGE, GENERIC).handle;
    BREAKS("VkAccelerationStructureCaptureDescriptorDataInfoEXT-accelerationStructure-08091",
           vkGetAccelerationStructureOpaqueCaptureDescriptorDataEXT(gpu.device, &query, &data));
}

static void ask_address(VkBuffer buffer)
{
    vkDestroyAccelerationStructureKHR(gpu.device, structure_at((struct gpu_buffer){buffer}, 0, 256, GENERIC).handle,
                                      NULL);
}

static void ask_sizes(const uint32_t *count)
{
    VkAccelerationStructureGeometryKHR boxes = {
        STYPE(ACCELERATION_STRUCTURE_GEOMETRY_KHR),
        NULL,
        VK_GEOMETRY_TYPE_AABBS_KHR,
        {.aabbs = {STYPE(ACCELERATION_STRUCTURE_GEOMETRY_AABBS_DATA_KHR), .stride = sizeof(VkAabbPositionsKHR)}}};
    VkAccelerationStructureBuildGeometryInfoKHR info = {STYPE(ACCELERATION_STRUCTURE_BUILD_GEOMETRY_INFO_KHR),
                                                        .type = BOTTOM_LEVEL, .geometryCount = 1, &boxes};
    vkGetAccelerationStructureBuildSizesKHR(
        gpu.device, ON_DEVICE, &info, count,
        &(VkAccelerationStructureBuildSizesInfoKHR){STYPE(ACCELERATION_STRUCTURE_BUILD_SIZES_INFO_KHR)});
}

static void ask_micromap_sizes(void)
{
    vkGetMicromapBuildSizesEXT(gpu.device, ON_DEVICE, &(VkMicromapBuildInfoEXT){STYPE(MICROMAP_BUILD_INFO_EXT)},
                               &(VkMicromapBuildSizesInfoEXT){STYPE(MICROMAP_BUILD_SIZES_INFO_EXT)});
}

static void questions_have_what_they_need(void **state)
{
    KEEPS(ask_address(rays_buffer(NULL, PAGE).handle));
    BREAKS("vkGetAccelerationStructureDeviceAddressKHR-pInfo-09541", ask_address(unbound(0, RAY_USAGE)));
    BREAKS("vkGetAccelerationStructureDeviceAddressKHR-pInfo-09542",
           ask_address(rays_buffer_in(PAGE, RAY_USAGE & ~ADDRESSED, COHERENT).handle));
    KEEPS(ask_micromap_sizes());
    KEEPS(ask_sizes(&(uint32_t){1}));
    BREAKS("vkGetAccelerationStructureBuildSizesKHR-pMaxPrimitiveCounts-11612", ask_sizes(NULL));

    VkPhysicalDeviceAccelerationStructurePropertiesKHR limits = {
        STYPE(PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_PROPERTIES_KHR)};
    vkGetPhysicalDeviceProperties2(gpu.physical,
                                   &(VkPhysicalDeviceProperties2){STYPE(PHYSICAL_DEVICE_PROPERTIES_2), &limits});
    struct build top = build_of_top(0);
    top.ranges[0].primitiveCount = limits.maxInstanceCount;
    KEEPS(build_query_sizes(&top));
    top.ranges[0].primitiveCount++;
    BREAKS("vkGetAccelerationStructureBuildSizesKHR-pBuildInfo-03785", build_query_sizes(&top));
}

/* The other tests, which enable the features, are the twins of these two. */
static void commands_need_their_features(void **state)
{
    VkBuffer buffer =
        rule_buffer(&(VkBufferCreateInfo){STYPE(BUFFER_CREATE_INFO), .size = PAGE, RAY_USAGE & ~ADDRESSED}, true);
    VkAccelerationStructureCreateInfoKHR structure = structure_in(buffer);
    VkMicromapCreateInfoEXT micromap = micromap_in(buffer);
    structure.createFlags = REPLAYS | CAPTURES_DESCRIPTORS;
    structure.deviceAddress = 256;
    micromap.createFlags = MICROMAP_REPLAYS;
    try_structure(&structure, "VUID-vkCreateAccelerationStructureKHR-accelerationStructure-03611", true, __LINE__);
    try_structure(&structure, "VUID-vkCreateAccelerationStructureKHR-deviceAddress-03488", true, __LINE__);
    try_structure(&structure, STRUCTURE "createFlags-03613", true, __LINE__);
    try_structure(&structure, STRUCTURE "createFlags-08108", true, __LINE__);
    try_micromap(&micromap, "VUID-vkCreateMicromapEXT-micromap-11615", true, __LINE__);
    try_micromap(&micromap, MICROMAP "micromapCaptureReplay-11616", true, __LINE__);
    try_micromap(&micromap, "VUID-vkDestroyMicromapEXT-micromap-11619", true, __LINE__);
    BREAKS("vkDestroyAccelerationStructureKHR-accelerationStructure-08934", ask_address(buffer));
    BREAKS("vkGetAccelerationStructureDeviceAddressKHR-accelerationStructure-08935", ask_address(buffer));
    BREAKS("vkGetAccelerationStructureBuildSizesKHR-accelerationStructure-08933", ask_sizes(&(uint32_t){1}));
    BREAKS("vkGetMicromapBuildSizesEXT-micromap-11618", ask_micromap_sizes());
}

static void a_group_needs_addresses_on_several_devices(void **state)
{
    gpu_open(&(struct gpu_options){.device = "pair", .checks = "all", .without_features = true, .as_group = true});
    VkBuffer buffer = unbound(0, RAY_USAGE & ~ADDRESSED);
    VkAccelerationStructureCreateInfoKHR structure = structure_in(buffer);
    VkMicromapCreateInfoEXT micromap = micromap_in(buffer);
    structure.createFlags = REPLAYS;
    micromap.createFlags = MICROMAP_REPLAYS;
    try_structure(&structure, STRUCTURE "createFlags-11673", true, __LINE__);
    try_micromap(&micromap, MICROMAP "bufferDeviceAddressMultiDevice-11617", true, __LINE__);
    BREAKS("vkGetAccelerationStructureDeviceAddressKHR-device-03504", ask_address(buffer));
    BREAKS("vkGetAccelerationStructureBuildSizesKHR-device-03618", ask_sizes(&(uint32_t){1}));
    BREAKS("vkGetMicromapBuildSizesEXT-device-07440", ask_micromap_sizes());
}

static void a_group_with_the_feature_builds_and_traces(void **state)
{
    gpu_open(&(struct gpu_options){.device = "pair", .checks = "all", .as_group = true});
    tracer_create();
    ask_micromap_sizes();
    assert_true(hits_corner(build_now(build_of_top(build_now(build_of_corner()).address)).handle));
}

static void objects_end_with_their_allocator(void **state)
{
    VkBuffer buffer = unbound(0, RAY_USAGE);
    VkAccelerationStructureCreateInfoKHR structure = structure_in(buffer);
    VkMicromapCreateInfoEXT micromap = micromap_in(buffer);
    CHECK_DESTROY(AccelerationStructureKHR, &structure, "accelerationStructure-02443", "accelerationStructure-02444");
    CHECK_DESTROY(MicromapEXT, &micromap, "micromap-07442", "micromap-07443");
}

static void destroy_both_while_they_are_built(void)
{
    struct gpu_buffer buffer = rays_buffer(NULL, 2 * PAGE);
    struct build build = build_of_corner();
    build_prepare(&build);
    build.info.dstAccelerationStructure = structure_at(buffer, PAGE, PAGE, GENERIC).handle;
    struct micromap_build map =
        micromap_prepare((VkMicromapUsageEXT){1, 0, VK_OPACITY_MICROMAP_FORMAT_2_STATE_EXT}, (uint8_t[]){1});
    VkMicromapCreateInfoEXT place = micromap_in(buffer.handle);
    place.size = PAGE;
    map.info.pUsageCounts = &map.usage;
    MUST(vkCreateMicromapEXT(gpu.device, &place, NULL, &map.info.dstMicromap));

    VkCommandBuffer commands = gpu_begin();
    build_record(commands, &build);
    vkCmdBuildMicromapsEXT(commands, 1, &map.info);
    MUST(vkEndCommandBuffer(commands));
    MUST(
        vkQueueSubmit(gpu.queues[0], 1, &(VkSubmitInfo){STYPE(SUBMIT_INFO), .commandBufferCount = 1, &commands}, NULL));
    vkDestroyAccelerationStructureKHR(gpu.device, build.info.dstAccelerationStructure, NULL);
    vkDestroyMicromapEXT(gpu.device, map.info.dstMicromap, NULL);
    MUST(vkQueueWaitIdle(gpu.queues[0]));
}

static void objects_outlive_their_commands(void **state)
{
    BREAKS("vkDestroyAccelerationStructureKHR-accelerationStructure-02442", destroy_both_while_they_are_built());
    BREAKS("vkDestroyMicromapEXT-micromap-07441", destroy_both_while_they_are_built());
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STRICT(a_structure_lies_in_its_buffer),
        ON_STRICT(a_micromap_lies_in_its_buffer),
        ON_STRICT(a_replay_repeats_its_capture),
        ON_STRICT(descriptors_are_captured_with_their_flag),
        ON_STRICT(questions_have_what_they_need),
        WITHOUT_FEATURES(commands_need_their_features),
        cmocka_unit_test_teardown(a_group_needs_addresses_on_several_devices, close_without_findings),
        cmocka_unit_test_teardown(a_group_with_the_feature_builds_and_traces, close_without_findings),
        ON_STRICT(objects_end_with_their_allocator),
        ON_STRICT(objects_outlive_their_commands),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
