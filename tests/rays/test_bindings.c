/* Structures in descriptor buffers, in sparse buffers, at replayed addresses and in protected command buffers. */
#include "rays/tracer.h"
#include "two_scenes.h"

#define DESCRIPTORS VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT
#define STORED_SET VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT
#define COMPUTE VK_PIPELINE_BIND_POINT_COMPUTE
#define DESCRIPTOR_B 32
#define OP_ACCESS_CHAIN 65

static struct structure corner_at(float distance)
{
    VkAccelerationStructureInstanceKHR instance = {
        IDENTITY_TRANSFORM, .mask = 0xff, .accelerationStructureReference = build_now(build_of_corner()).address};
    instance.transform.matrix[2][3] = distance - 1;
    return build_now(build_of_instances(&instance, 1));
}

static void describe(void *out, VkDeviceAddress address)
{
    VkDescriptorGetInfoEXT info = {
        STYPE(DESCRIPTOR_GET_INFO_EXT), NULL, STRUCTURE_BINDING.type, {.accelerationStructure = address}};
    vkGetDescriptorEXT(gpu.device, &info, DESCRIPTOR_B, out);
}

/* Makes each OpAccessChain an OpInBoundsAccessChain, which no GLSL gives. */
static const uint32_t *in_bounds_code(void)
{
    static uint32_t words[COUNT(two_scenes_spirv)];
    memcpy(words, two_scenes_spirv, sizeof(words));
    for (size_t at = 5; at < COUNT(words); at += words[at] >> 16)
        words[at] += (words[at] & 0xffff) == OP_ACCESS_CHAIN;
    return words;
}

static struct kernel stored_kernel(void)
{
    const VkDescriptorSetLayoutBinding bindings[] = {
        {0, STRUCTURE_BINDING.type, 2, VK_SHADER_STAGE_COMPUTE_BIT},
        {0, STRUCTURE_BINDING.type, 1, VK_SHADER_STAGE_COMPUTE_BIT},
        {1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_COMPUTE_BIT},
    };
    VkDescriptorSetLayoutCreateInfo stored = {STYPE(DESCRIPTOR_SET_LAYOUT_CREATE_INFO), NULL, STORED_SET, 1, bindings};
    VkDescriptorSetLayoutCreateInfo pushed = {STYPE(DESCRIPTOR_SET_LAYOUT_CREATE_INFO), NULL,
                                              STORED_SET | VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT, 2,
                                              bindings + 1};
    struct kernel kernel = {
        kernel_layout(2, (VkDescriptorSetLayout[]){kernel_set_layout(&stored), kernel_set_layout(&pushed)})};
    MUST(kernel_compile(&kernel, in_bounds_code(), sizeof(two_scenes_spirv),
                        &(struct kernel_options){.flags = VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT}));
    return kernel;
}

static void expect_distances(const struct kernel *kernel, struct gpu_buffer descriptors, float first, float second)
{
    struct structure third = corner_at(3);
    struct gpu_buffer results = gpu_buffer(sizeof(float[3]));
    VkWriteDescriptorSetAccelerationStructureKHR structures = {STYPE(WRITE_DESCRIPTOR_SET_ACCELERATION_STRUCTURE_KHR),
                                                               NULL, 1, &third.handle};
    const VkWriteDescriptorSet writes[] = {
        {STYPE(WRITE_DESCRIPTOR_SET), &structures, NULL, 0, 0, 1, STRUCTURE_BINDING.type},
        {STYPE(WRITE_DESCRIPTOR_SET), NULL, NULL, 1, 0, 1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
         .pBufferInfo = &(VkDescriptorBufferInfo){results.handle, 0, results.size}},
    };
    VkDescriptorBufferBindingInfoEXT binding = {STYPE(DESCRIPTOR_BUFFER_BINDING_INFO_EXT), NULL,
                                                rays_address(descriptors), DESCRIPTORS};
    VkCommandBuffer commands = gpu_begin();
    kernel_use(commands, kernel);
    vkCmdBindDescriptorBuffersEXT(commands, 1, &binding);
    vkCmdSetDescriptorBufferOffsetsEXT(commands, COMPUTE, kernel->layout, 0, 1, &(uint32_t){0}, &(VkDeviceSize){0});
    vkCmdPushDescriptorSet(commands, COMPUTE, kernel->layout, 1, COUNT(writes), writes);
    vkCmdDispatch(commands, 1, 1, 1);
    gpu_run(commands);
    assert_memory_equal(results.data, ((float[]){first, second, 3}), results.size);
}

/* A copy of a scene, in a new buffer. It captures its descriptor data, or replays them where they are not 0. */
static struct structure captured_copy(struct structure scene, uint64_t *data)
{
    struct structure copy = {.buffer = rays_buffer(NULL, PAGE)};
    VkOpaqueCaptureDescriptorDataCreateInfoEXT replay = {STYPE(OPAQUE_CAPTURE_DESCRIPTOR_DATA_CREATE_INFO_EXT), NULL,
                                                         data};
    VkAccelerationStructureCreateInfoKHR info = {
        STYPE(ACCELERATION_STRUCTURE_CREATE_INFO_KHR), *data ? &replay : NULL,
        VK_ACCELERATION_STRUCTURE_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT, copy.buffer.handle, .size = PAGE};
    MUST(vkCreateAccelerationStructureKHR(gpu.device, &info, NULL, &copy.handle));
    VkAccelerationStructureCaptureDescriptorDataInfoEXT query = {
        STYPE(ACCELERATION_STRUCTURE_CAPTURE_DESCRIPTOR_DATA_INFO_EXT), NULL, copy.handle};
    MUST(vkGetAccelerationStructureOpaqueCaptureDescriptorDataEXT(gpu.device, &query, data));
    copy.address = rays_address(copy.buffer);
    copy_structure(scene.handle, copy.handle, COPY_MODE(CLONE));
    return copy;
}

static void a_captured_descriptor_leads_to_its_replay(void **state)
{
    gpu_open(&(struct gpu_options){.device = "strict", .checks = *state});
    struct kernel kernel = stored_kernel();
    struct gpu_buffer descriptors = rays_buffer_in(PAGE, DESCRIPTORS | BUFFER_USAGE(SHADER_DEVICE_ADDRESS), COHERENT);
    uint64_t data = 0;
    struct structure captured = captured_copy(corner_at(1), &data);
    describe(descriptors.data, captured.address);
    vkDestroyAccelerationStructureKHR(gpu.device, captured.handle, NULL);
    struct structure replayed = captured_copy(corner_at(2), &data);
    describe(descriptors.data + DESCRIPTOR_B, replayed.address);
    assert_memory_equal(descriptors.data, descriptors.data + DESCRIPTOR_B, DESCRIPTOR_B);
    expect_distances(&kernel, descriptors, 2, 2);
    vkDestroyAccelerationStructureKHR(gpu.device, replayed.handle, NULL);
}

static void descriptors_in_buffers_lead_to_structures(void **state)
{
    gpu_open(&(struct gpu_options){.device = "strict", .checks = *state});
    struct kernel kernel = stored_kernel();
    struct gpu_buffer descriptors = rays_buffer_in(PAGE, DESCRIPTORS | BUFFER_USAGE(SHADER_DEVICE_ADDRESS), COHERENT);
    describe(descriptors.data, corner_at(1).address);
    describe(descriptors.data + DESCRIPTOR_B, corner_at(2).address);
    expect_distances(&kernel, descriptors, 1, 2);
    describe(descriptors.data, 0);
    KEEPS(expect_distances(&kernel, descriptors, 0, 2));
    if (strcmp(*state, "all") != 0)
        return;
    descriptors.data[DESCRIPTOR_B + 1] ^= 1;
    BREAKS("vkCmdDispatch-None-08116", expect_distances(&kernel, descriptors, 0, 0));
    BREAKS("VkDescriptorGetInfoEXT-type-08028", describe(descriptors.data, rays_address(descriptors)));
}

static void null_descriptors_need_their_feature(void **state)
{
    BREAKS("VkDescriptorDataEXT-type-08041", describe((uint8_t[DESCRIPTOR_B]){0}, 0));
}

static void sets_hold_top_levels(void **state)
{
    struct kernel kernel = kernel_bind(1, &STRUCTURE_BINDING);
    KEEPS(kernel_set_structure(&kernel, structure_create(PAGE, GENERIC).handle));
    BREAKS("VkWriteDescriptorSetAccelerationStructureKHR-pAccelerationStructures-03579",
           kernel_set_structure(&kernel, structure_create(PAGE, BOTTOM_LEVEL).handle));
}

/* Its blocks lie in the memory in the opposite order. */
static struct gpu_buffer sparse_buffer(void)
{
    struct gpu_buffer buffer = {.size = 2 * GRANULARITY};
    buffer.memory = gpu_allocate(buffer.size, DEVICE_LOCAL_TYPE);
    MUST(vkCreateBuffer(gpu.device,
                        &(VkBufferCreateInfo){STYPE(BUFFER_CREATE_INFO), NULL, VK_BUFFER_CREATE_SPARSE_BINDING_BIT,
                                              buffer.size, RAY_USAGE},
                        NULL, &buffer.handle));
    gpu_own(VK_OBJECT_TYPE_BUFFER, buffer.handle);
    const VkSparseMemoryBind binds[] = {{0, GRANULARITY, buffer.memory, GRANULARITY},
                                        {GRANULARITY, GRANULARITY, buffer.memory, 0}};
    VkBindSparseInfo batch = {STYPE(BIND_SPARSE_INFO), .bufferBindCount = 1,
                              .pBufferBinds = &(VkSparseBufferMemoryBindInfo){buffer.handle, COUNT(binds), binds}};
    MUST(vkQueueBindSparse(gpu.queues[0], 1, &batch, NULL));
    MUST(vkQueueWaitIdle(gpu.queues[0]));
    return buffer;
}

static struct structure corner_in(struct structure dst, struct gpu_buffer scratch)
{
    struct build build = build_of_corner();
    build.info.dstAccelerationStructure = dst.handle;
    build.info.scratchData.deviceAddress = rays_address(scratch);
    build_run(&build);
    return build_now(build_of_top(dst.address));
}

static void a_structure_can_cross_sparse_blocks(void **state)
{
    struct gpu_buffer buffer = sparse_buffer();
    struct structure bottom = structure_at(buffer, GRANULARITY - 256, PAGE, BOTTOM_LEVEL);
    gpu_own(VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR, bottom.handle);
    struct structure top = corner_in(bottom, buffer);
    assert_true(hits_corner(top.handle));
    IS_SILENT();
    RUN(0, vkCmdFillBuffer(commands, buffer.handle, GRANULARITY, 16, 0x01010101));
    assert_false(hits_corner(top.handle));
    RAISES("undefined-read");
}

struct trace {
    uint64_t memory, buffer, structure; /* 0 for the capture */
};

static struct structure replayable_structure(struct trace *trace)
{
    VkMemoryOpaqueCaptureAddressAllocateInfo memory = {STYPE(MEMORY_OPAQUE_CAPTURE_ADDRESS_ALLOCATE_INFO), NULL,
                                                       trace->memory};
    VkMemoryAllocateFlagsInfo flags = {STYPE(MEMORY_ALLOCATE_FLAGS_INFO), &memory,
                                       VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT |
                                           VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT};
    VkBufferOpaqueCaptureAddressCreateInfo opaque = {STYPE(BUFFER_OPAQUE_CAPTURE_ADDRESS_CREATE_INFO), NULL,
                                                     trace->buffer};
    struct structure made = {0};
    MUST(vkAllocateMemory(gpu.device, &(VkMemoryAllocateInfo){STYPE(MEMORY_ALLOCATE_INFO), &flags, 2 * PAGE}, NULL,
                          &made.buffer.memory));
    MUST(vkCreateBuffer(gpu.device,
                        &(VkBufferCreateInfo){STYPE(BUFFER_CREATE_INFO), &opaque,
                                              VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT, 2 * PAGE, RAY_USAGE},
                        NULL, &made.buffer.handle));
    MUST(vkBindBufferMemory(gpu.device, made.buffer.handle, made.buffer.memory, 0));
    VkAccelerationStructureCreateInfoKHR info = {STYPE(ACCELERATION_STRUCTURE_CREATE_INFO_KHR),
                                                 NULL,
                                                 VK_ACCELERATION_STRUCTURE_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT_KHR,
                                                 made.buffer.handle,
                                                 512,
                                                 PAGE,
                                                 BOTTOM_LEVEL,
                                                 trace->structure};
    MUST(vkCreateAccelerationStructureKHR(gpu.device, &info, NULL, &made.handle));
    made.address = vkGetAccelerationStructureDeviceAddressKHR(
        gpu.device, &(VkAccelerationStructureDeviceAddressInfoKHR){
                        STYPE(ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR), NULL, made.handle});
    *trace = (struct trace){
        vkGetDeviceMemoryOpaqueCaptureAddress(
            gpu.device, &(VkDeviceMemoryOpaqueCaptureAddressInfo){STYPE(DEVICE_MEMORY_OPAQUE_CAPTURE_ADDRESS_INFO),
                                                                  NULL, made.buffer.memory}),
        vkGetBufferOpaqueCaptureAddress(
            gpu.device, &(VkBufferDeviceAddressInfo){STYPE(BUFFER_DEVICE_ADDRESS_INFO), NULL, made.buffer.handle}),
        made.address,
    };
    return made;
}

static void destroy_with_memory(struct structure structure)
{
    vkDestroyAccelerationStructureKHR(gpu.device, structure.handle, NULL);
    vkDestroyBuffer(gpu.device, structure.buffer.handle, NULL);
    vkFreeMemory(gpu.device, structure.buffer.memory, NULL);
}

static void a_replay_has_the_captured_address(void **state)
{
    struct trace trace = {0};
    struct structure captured = replayable_structure(&trace);
    destroy_with_memory(captured);
    struct structure replayed = replayable_structure(&trace);
    assert_int_equal(replayed.address, captured.address);
    assert_true(hits_corner(corner_in(replayed, rays_buffer(NULL, PAGE)).handle));
    destroy_with_memory(replayed);
}

static void protected_commands_build_nothing(void **state)
{
    gpu_open(&(struct gpu_options){.device = "strict", .checks = "all", .with_protected_queue = true});
    VkCommandBufferAllocateInfo info = {STYPE(COMMAND_BUFFER_ALLOCATE_INFO), .commandBufferCount = 1};
    VkCommandBuffer commands;
    MUST(vkCreateCommandPool(
        gpu.device,
        &(VkCommandPoolCreateInfo){STYPE(COMMAND_POOL_CREATE_INFO), NULL, VK_COMMAND_POOL_CREATE_PROTECTED_BIT}, NULL,
        &info.commandPool));
    MUST(vkAllocateCommandBuffers(gpu.device, &info, &commands));
    MUST(vkBeginCommandBuffer(commands, &(VkCommandBufferBeginInfo){STYPE(COMMAND_BUFFER_BEGIN_INFO)}));
    struct build build = build_of_corner();
    build_prepare(&build);
    KEEPS(build_run(&build));
    BREAKS("vkCmdBuildAccelerationStructuresKHR-commandBuffer-09547", build_record(commands, &build));
    vkDestroyCommandPool(gpu.device, info.commandPool, NULL);
}

#define OPENS_ITSELF(test, checks) cmocka_unit_test_prestate_setup_teardown(test, NULL, close_without_findings, checks)

int main(void)
{
    const struct CMUnitTest tests[] = {
        OPENS_ITSELF(descriptors_in_buffers_lead_to_structures, "all"),
        OPENS_ITSELF(descriptors_in_buffers_lead_to_structures, "off"),
        OPENS_ITSELF(a_captured_descriptor_leads_to_its_replay, "all"),
        OPENS_ITSELF(a_captured_descriptor_leads_to_its_replay, "off"),
        WITHOUT_FEATURES(null_descriptors_need_their_feature),
        ON_STRICT(sets_hold_top_levels),
        WITH_TRACER(a_structure_can_cross_sparse_blocks),
        WITH_TRACER(a_replay_has_the_captured_address),
        OPENS_ITSELF(protected_commands_build_nothing, NULL),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
