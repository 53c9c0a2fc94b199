/* Dependencies between aliases, images that alias consistently, and ownership with maintenance9. */
#include "contents/contents_test.h"

#define STAGE(name) VK_PIPELINE_STAGE_2_##name##_BIT
#define ACCESS(name) VK_ACCESS_2_##name##_BIT

static VkBuffer first, second;

static void alias_two_buffers(void)
{
    VkDeviceMemory memory = gpu_allocate(1024, DEVICE_LOCAL_TYPE);
    probes_create();
    first = owned_buffer_at(memory, 0, 512);
    second = owned_buffer_at(memory, 256, 512);
    RUN(0, vkCmdFillBuffer(commands, second, 0, 512, 0));
}

static void depend(VkCommandBuffer commands, VkPipelineStageFlags2 src, VkAccessFlags2 src_access,
                   VkPipelineStageFlags2 dst, VkAccessFlags2 dst_access)
{
    VkMemoryBarrier2 barrier = {STYPE(MEMORY_BARRIER_2), NULL, src, src_access, dst, dst_access};
    vkCmdPipelineBarrier2(
        commands, &(VkDependencyInfo){STYPE(DEPENDENCY_INFO), .memoryBarrierCount = 1, .pMemoryBarriers = &barrier});
}

#define FILL_THEN_READ(between) \
    RUN(0, (vkCmdFillBuffer(commands, first, 0, 512, 1), between, probe_bytes(commands, second, 0, 4, false)))

static void a_read_after_a_write_needs_stages_accesses_and_scope(void **state)
{
    alias_two_buffers();
    FILL_THEN_READ(depend(commands, STAGE(CLEAR), ACCESS(TRANSFER_WRITE), STAGE(COMPUTE_SHADER), ACCESS(SHADER_READ)));
    FILL_THEN_READ(hand_over_buffer(commands, first, 256, 256, IGNORED, IGNORED));
    FILL_THEN_READ(hand_over_buffer(commands, second, 0, VK_WHOLE_SIZE, IGNORED, IGNORED));
    FILL_THEN_READ((depend(commands, STAGE(CLEAR), ACCESS(TRANSFER_WRITE), STAGE(DRAW_INDIRECT), 0),
                    depend(commands, STAGE(DRAW_INDIRECT), 0, STAGE(COMPUTE_SHADER), ACCESS(SHADER_READ))));
    IS_SILENT();
    FILL_THEN_READ((void)0);
    assert_contains(gpu.findings, "earlier at vkCmdFillBuffer");
    RAISES("alias-hazard");
    FILL_THEN_READ(depend(commands, ALL_STAGES, 0, ALL_STAGES, 0));
    RAISES("alias-hazard");
    FILL_THEN_READ(depend(commands, STAGE(COMPUTE_SHADER), ACCESS(MEMORY_WRITE), ALL_STAGES, ACCESS(MEMORY_READ)));
    RAISES("alias-hazard");
    FILL_THEN_READ(depend(commands, STAGE(CLEAR), ACCESS(TRANSFER_WRITE), STAGE(COPY), ACCESS(MEMORY_READ)));
    RAISES("alias-hazard");
    FILL_THEN_READ(hand_over_buffer(commands, first, 0, 256, IGNORED, IGNORED));
    RAISES("alias-hazard");
}

static void only_shared_bytes_with_a_write_are_a_hazard(void **state)
{
    alias_two_buffers();
    RUN(0, (probe_bytes(commands, first, 0, 257, true), probe_bytes(commands, second, 1, 99, true)));
    RUN(0, (probe_bytes(commands, first, 0, 512, false), probe_bytes(commands, second, 0, 512, false)));
    RUN(0, (probe_bytes(commands, first, 0, 512, false), depend(commands, STAGE(COMPUTE_SHADER), 0, STAGE(CLEAR), 0),
            vkCmdFillBuffer(commands, second, 0, 4, 0)));
    IS_SILENT();
    RUN(0, (probe_bytes(commands, first, 0, 258, true), probe_bytes(commands, second, 1, 99, true)));
    RAISES("alias-hazard");
    RUN(0, (probe_bytes(commands, first, 0, 512, false), vkCmdFillBuffer(commands, second, 0, 4, 0)));
    RAISES("alias-hazard");
}

static void fill_on(uint32_t family, VkBuffer buffer, VkSemaphore wait, VkSemaphore signal)
{
    VkCommandBuffer commands = gpu_begin_on(family);
    vkCmdFillBuffer(commands, buffer, 0, 512, 1);
    MUST(vkEndCommandBuffer(commands));
    MUST(vkQueueSubmit(gpu.queues[family], 1,
                       &(VkSubmitInfo){STYPE(SUBMIT_INFO), NULL, !!wait, &wait, &(VkPipelineStageFlags){ALL_STAGES}, 1,
                                       &commands, !!signal, &signal},
                       NULL));
}

static void queues_need_a_semaphore(void **state)
{
    VkSemaphore semaphore;
    MUST(vkCreateSemaphore(gpu.device, &(VkSemaphoreCreateInfo){STYPE(SEMAPHORE_CREATE_INFO)}, NULL, &semaphore));
    gpu_own(VK_OBJECT_TYPE_SEMAPHORE, semaphore);
    alias_two_buffers();
    for (int is_ordered = 1; is_ordered >= 0; is_ordered--) {
        fill_on(0, first, NULL, is_ordered ? semaphore : NULL);
        fill_on(1, second, is_ordered ? semaphore : NULL, NULL);
        MUST(vkDeviceWaitIdle(gpu.device));
        is_ordered ? IS_SILENT() : RAISES("alias-hazard");
    }
}

static void a_transition_is_a_write(void **state)
{
    VkDeviceMemory memory = gpu_allocate(PAGE, DEVICE_LOCAL_TYPE);
    VkBuffer buffer = owned_buffer_at(memory, 0, 256);
    VkImageMemoryBarrier barrier = {STYPE(IMAGE_MEMORY_BARRIER), .newLayout = GENERAL,
                                    .image = owned_image_at(memory, 0, small_image()),
                                    .subresourceRange = {COLOR, 0, 1, 0, 1}};
    struct gpu_buffer copy = gpu_buffer(4);
    RUN(0, (vkCmdFillBuffer(commands, buffer, 0, 256, 1),
            transition(commands, barrier.image, 0, LAYOUT(UNDEFINED), GENERAL),
            vkCmdCopyBuffer(commands, buffer, copy.handle, 1, &(VkBufferCopy){0, 0, 4})));
    assert_int_not_equal(*(uint32_t *)copy.data, 1);
    IS_SILENT();
    RUN(0, (vkCmdFillBuffer(commands, buffer, 0, 256, 1),
            vkCmdPipelineBarrier(commands, STAGE(TOP_OF_PIPE), STAGE(TRANSFER), 0, 0, NULL, 0, NULL, 1, &barrier)));
    RAISES("alias-hazard");
}

static void identical_images_agree_only_with_the_alias_flag(void **state)
{
    probes_create();
    for (int is_consistent = 1; is_consistent >= 0; is_consistent--) {
        VkDeviceMemory memory = gpu_allocate(PAGE, DEVICE_LOCAL_TYPE);
        VkImageCreateInfo info = small_image();
        info.flags = is_consistent ? FLAG(ALIAS) : 0;
        VkImage writer = owned_image_at(memory, 0, info), reader = owned_image_at(memory, 0, info);
        RUN(0, transition(commands, reader, 0, LAYOUT(UNDEFINED), GENERAL));
        RUN(0,
            (transition(commands, writer, 0, LAYOUT(UNDEFINED), GENERAL), clear_level(commands, writer, 0, GENERAL)));
        RUN(0, probe_texels(commands, reader, 0, WHOLE_IMAGE, false));
        is_consistent ? IS_SILENT() : RAISES("alias-clobber");
    }
}

static void zeroed_memory_defines_an_image_that_starts_from_it(void **state)
{
    probes_create();
    for (int is_zeroed = 1; is_zeroed >= 0; is_zeroed--) {
        VkMemoryAllocateFlagsInfo flags = {STYPE(MEMORY_ALLOCATE_FLAGS_INFO),
                                           .flags = is_zeroed ? VK_MEMORY_ALLOCATE_ZERO_INITIALIZE_BIT_EXT : 0};
        VkDeviceMemory memory;
        MUST(vkAllocateMemory(gpu.device, &(VkMemoryAllocateInfo){STYPE(MEMORY_ALLOCATE_INFO), &flags, 2 * PAGE}, NULL,
                              &memory));
        gpu_own(VK_OBJECT_TYPE_DEVICE_MEMORY, memory);
        VkImageCreateInfo info = small_image();
        info.initialLayout = LAYOUT(ZERO_INITIALIZED_EXT);
        for (VkDeviceSize offset = 0; offset <= PAGE; offset += PAGE) {
            VkImage image = owned_image_at(memory, offset, info);
            RUN(0, (transition(commands, image, 0, info.initialLayout, GENERAL),
                    probe_texels(commands, image, 0, WHOLE_IMAGE, false)));
            is_zeroed ? IS_SILENT() : RAISES("undefined-read");
        }
    }
}

static int open_with_maintenance9(void **state)
{
    gpu_open(&(struct gpu_options){.device = "strict", .checks = "all", .with_maintenance9 = true});
    return 0;
}

static void maintenance9_spares_buffers_and_some_images(void **state)
{
    probes_create();
    VkBuffer buffer = owned_buffer_at(gpu_allocate(256, DEVICE_LOCAL_TYPE), 0, 256);
    RUN(2, vkCmdFillBuffer(commands, buffer, 0, 256, 1));
    RUN(0, probe_bytes(commands, buffer, 0, 256, false));
    IS_SILENT();
    static const struct {
        uint32_t family;
        VkImageUsageFlags usage;
        bool survives;
    } cases[] = {{1, 0, true}, {2, 0, false}, {1, USAGE(COLOR_ATTACHMENT), false}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        VkImageCreateInfo info = small_image();
        info.usage |= cases[i].usage;
        VkImage image = owned_image_at(gpu_allocate(PAGE, DEVICE_LOCAL_TYPE), 0, info);
        RUN(cases[i].family, (transition(commands, image, 0, LAYOUT(UNDEFINED), GENERAL),
                              vkCmdCopyBufferToImage(commands, buffer, image, GENERAL, 1,
                                                     &(VkBufferImageCopy){.imageSubresource = {COLOR, 0, 0, 1},
                                                                          .imageExtent = {8, 8, 1}})));
        RUN(0, probe_texels(commands, image, 0, WHOLE_IMAGE, false));
        cases[i].survives ? IS_SILENT() : RAISES("missing-ownership-transfer");
    }
}

static void maintenance9_transitions_single_slices(void **state)
{
    VkImageCreateInfo info = small_image();
    info.imageType = VK_IMAGE_TYPE_3D;
    info.flags = FLAG(2D_ARRAY_COMPATIBLE);
    info.extent.depth = info.mipLevels = 2;
    struct gpu_image image = gpu_image(info);
    struct gpu_buffer copy = gpu_buffer(4);
    VkImageMemoryBarrier barrier = {STYPE(IMAGE_MEMORY_BARRIER), .oldLayout = GENERAL,
                                    .newLayout = LAYOUT(TRANSFER_SRC_OPTIMAL), .image = image.handle,
                                    .subresourceRange = {COLOR, 0, 1, 1, 1}};
    RUN(0, vkCmdPipelineBarrier(commands, ALL_STAGES, ALL_STAGES, 0, 0, NULL, 0, NULL, 1, &barrier));
    for (int32_t z = 0; z < 2; z++) {
        RUN(0, vkCmdCopyImageToBuffer(commands, image.handle, GENERAL, copy.handle, 1,
                                      &(VkBufferImageCopy){.imageSubresource = {COLOR, 0, 0, 1},
                                                           .imageOffset.z = z,
                                                           .imageExtent = {1, 1, 1}}));
        z ? RAISES("wrong-layout") : IS_SILENT();
    }
    VkCommandBuffer commands = gpu_begin();
    barrier.subresourceRange.layerCount = 2;
    BREAKS("VkImageMemoryBarrier-maintenance9-10800",
           vkCmdPipelineBarrier(commands, ALL_STAGES, ALL_STAGES, 0, 0, NULL, 0, NULL, 1, &barrier));
    barrier.subresourceRange.baseArrayLayer = 2;
    BREAKS("VkImageMemoryBarrier-maintenance9-10798",
           vkCmdPipelineBarrier(commands, ALL_STAGES, ALL_STAGES, 0, 0, NULL, 0, NULL, 1, &barrier));
    barrier.subresourceRange = (VkImageSubresourceRange){COLOR, 0, 2, 0, 1};
    BREAKS("VkImageMemoryBarrier-maintenance9-10799",
           vkCmdPipelineBarrier(commands, ALL_STAGES, ALL_STAGES, 0, 0, NULL, 0, NULL, 1, &barrier));
}

static void maintenance9_needs_its_extension(void **state)
{
    gpu_open(&(struct gpu_options){
        .device = "strict", .checks = "all", .with_maintenance9 = true, .without_extensions = true});
    probes_create();
    VkBuffer buffer = owned_buffer_at(gpu_allocate(256, DEVICE_LOCAL_TYPE), 0, 256);
    RUN(2, vkCmdFillBuffer(commands, buffer, 0, 256, 1));
    RUN(0, probe_bytes(commands, buffer, 0, 256, false));
    RAISES("missing-ownership-transfer");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STRICT(a_read_after_a_write_needs_stages_accesses_and_scope),
        ON_STRICT(only_shared_bytes_with_a_write_are_a_hazard),
        ON_STRICT(queues_need_a_semaphore),
        ON_STRICT(a_transition_is_a_write),
        ON_STRICT(identical_images_agree_only_with_the_alias_flag),
        ON_STRICT(zeroed_memory_defines_an_image_that_starts_from_it),
        cmocka_unit_test_setup_teardown(maintenance9_spares_buffers_and_some_images, open_with_maintenance9,
                                        close_without_findings),
        cmocka_unit_test_setup_teardown(maintenance9_transitions_single_slices, open_with_maintenance9,
                                        close_without_findings),
        cmocka_unit_test_teardown(maintenance9_needs_its_extension, close_without_findings),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
