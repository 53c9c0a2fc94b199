/* The two devices of `pair` as one. What the other helpers submit runs on the first alone. */
#include "association/association_test.h"
#include "device_index.h"

#define BOTH 3
#define MAPPABLE_LOCAL_TYPE 5
#define SPLIT (FLAG(SPLIT_INSTANCE_BIND_REGIONS) | FLAG(ALIAS))

static int open_group(void **state)
{
    gpu_open(&(struct gpu_options){.device = "pair", .checks = *state, .as_group = true});
    return 0;
}

#define ON_GROUP(test, checks) \
    cmocka_unit_test_prestate_setup_teardown(test, open_group, close_without_findings, checks)

static void run_on_devices(uint32_t mask, VkCommandBuffer commands)
{
    gpu_barrier(commands);
    MUST(vkEndCommandBuffer(commands));
    VkCommandBufferSubmitInfo info = {STYPE(COMMAND_BUFFER_SUBMIT_INFO), NULL, commands, mask};
    MUST(vkQueueSubmit2(gpu.queues[0], 1, &(VkSubmitInfo2){STYPE(SUBMIT_INFO_2), .commandBufferInfoCount = 1, &info},
                        NULL));
    MUST(vkQueueWaitIdle(gpu.queues[0]));
}

#define RUN_ON(mask, statement)                 \
    do {                                        \
        VkCommandBuffer commands = gpu_begin(); \
        statement;                              \
        run_on_devices(mask, commands);         \
    } while (0)

static uint32_t word_on(uint32_t device_index, VkBuffer buffer)
{
    struct gpu_buffer staging = gpu_buffer(4);
    RUN_ON(1u << device_index, vkCmdCopyBuffer(commands, buffer, staging.handle, 1, &(VkBufferCopy){0, 0, 4}));
    return *(const uint32_t *)staging.data;
}

static VkBuffer attached_buffer(VkDeviceMemory memory, uint32_t count, const uint32_t *indices)
{
    VkBuffer buffer = unbound_buffer(buffer_info(0, 256));
    VkBindBufferMemoryDeviceGroupInfo group = {STYPE(BIND_BUFFER_MEMORY_DEVICE_GROUP_INFO), NULL, count, indices};
    MUST(vkBindBufferMemory2(gpu.device, 1,
                             &(VkBindBufferMemoryInfo){STYPE(BIND_BUFFER_MEMORY_INFO), &group, buffer, memory, 256}));
    return buffer;
}

static VkDeviceMemory memory_on(uint32_t mask, VkDeviceSize size, uint32_t type)
{
    return allocate_with(size, type,
                         &(VkMemoryAllocateFlagsInfo){STYPE(MEMORY_ALLOCATE_FLAGS_INFO), NULL,
                                                      VK_MEMORY_ALLOCATE_DEVICE_MASK_BIT, mask});
}

static void each_device_has_its_own_instance_and_reaches_its_peers(void **state)
{
    VkDeviceMemory memory = gpu_allocate(512, 0);
    VkBuffer first = attached_buffer(memory, 2, (uint32_t[]){0, 0});
    fill(first, 0, 256, 1);
    VkBuffer own = attached_buffer(memory, 0, NULL), peer = attached_buffer(memory, 2, (uint32_t[]){1, 0});
    assert_int_equal(word_on(1, peer), 1);
    struct kernel kernel =
        kernel_create(SPIRV(device_index), 1, (struct kernel_binding[]){kernel_buffer(&(struct gpu_buffer){own})});
    RUN_ON(0, kernel_use(commands, &kernel); vkCmdDispatch(commands, 1, 1, 1));
    for (uint32_t i = 0; i < 2; i++) {
        assert_int_equal(word_on(i, own), 100 + i);
        assert_int_equal(word_on(i, peer), 101 - i);
        assert_int_equal(word_on(i, first), 100);
    }
}

static void masks_filter_commands_and_barriers_join_the_devices(void **state)
{
    VkDeviceMemory memory = gpu_allocate(512, 0);
    VkBuffer own = attached_buffer(memory, 0, NULL), peer = attached_buffer(memory, 2, (uint32_t[]){1, 0}),
             copy = attached_buffer(gpu_allocate(512, 0), 0, NULL);
    VkCommandBuffer secondary;
    MUST(vkAllocateCommandBuffers(gpu.device,
                                  &(VkCommandBufferAllocateInfo){STYPE(COMMAND_BUFFER_ALLOCATE_INFO), NULL,
                                                                 gpu.pools[0], VK_COMMAND_BUFFER_LEVEL_SECONDARY, 1},
                                  &secondary));
    MUST(vkBeginCommandBuffer(
        secondary, &(VkCommandBufferBeginInfo){
                       STYPE(COMMAND_BUFFER_BEGIN_INFO),
                       .pInheritanceInfo = &(VkCommandBufferInheritanceInfo){STYPE(COMMAND_BUFFER_INHERITANCE_INFO)}}));
    vkCmdFillBuffer(secondary, own, 0, 4, 20);
    MUST(vkEndCommandBuffer(secondary));
    VkMemoryBarrier barrier = {STYPE(MEMORY_BARRIER), NULL, VK_ACCESS_TRANSFER_WRITE_BIT, VK_ACCESS_TRANSFER_READ_BIT};

    VkCommandBuffer commands = gpu_begin();
    vkCmdSetDeviceMask(commands, 1);
    vkCmdFillBuffer(commands, own, 0, 4, 10);
    vkCmdSetDeviceMask(commands, 2);
    vkCmdExecuteCommands(commands, 1, &secondary);
    vkCmdSetDeviceMask(commands, BOTH);
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT,
                         VK_DEPENDENCY_DEVICE_GROUP_BIT, 1, &barrier, 0, NULL, 0, NULL);
    vkCmdCopyBuffer(commands, peer, copy, 1, &(VkBufferCopy){0, 0, 4});
    run_on_devices(BOTH, commands);
    assert_int_equal(word_on(0, copy), 20);
    assert_int_equal(word_on(1, copy), 10);
}

static void sparse_binds_are_for_one_instance(void **state)
{
    VkBuffer buffer = unbound_buffer(buffer_info(RESIDENT, BLOCK));
    VkDeviceMemory memory = gpu_allocate(BLOCK, 0);
    VkBuffer plain = unbound_buffer(buffer_info(0, BLOCK));
    MUST(vkBindBufferMemory(gpu.device, plain, memory, 0));
    fill(plain, 0, 4, 8);
    VkDeviceGroupBindSparseInfo group = {STYPE(DEVICE_GROUP_BIND_SPARSE_INFO), NULL, 1, 0};
    VkSparseMemoryBind bind = {0, BLOCK, memory};
    VkBindSparseInfo batch = {.pNext = &group, .bufferBindCount = 1, &(VkSparseBufferMemoryBindInfo){buffer, 1, &bind}};
    MUST(bind_batch(batch));
    assert_int_equal(word_on(0, buffer), 0);
    assert_int_equal(word_on(1, buffer), 8);
    bind.memory = memory_on(2, BLOCK, 0);
    BREAKS("VkDeviceGroupBindSparseInfo-memoryDeviceIndex-01119", bind_batch(batch));
    group.resourceDeviceIndex = 2;
    BREAKS("VkDeviceGroupBindSparseInfo-resourceDeviceIndex-01118", bind_batch(batch));
}

static struct gpu_image attached_image(VkImageCreateFlags flags, VkDeviceMemory memory,
                                       VkBindImageMemoryDeviceGroupInfo group)
{
    VkImageCreateInfo info = gpu_image_info(RGBA8, 200, 200);
    info.flags = flags;
    info.usage |= USAGE(COLOR_ATTACHMENT);
    struct gpu_image image = {gpu_unbound_image(&info), memory, info};
    group.sType = VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_DEVICE_GROUP_INFO;
    vkBindImageMemory2(gpu.device, 1,
                       &(VkBindImageMemoryInfo){STYPE(BIND_IMAGE_MEMORY_INFO), &group, image.handle, memory});
    return image;
}

/* Each device clears its own area to white. */
static void clear_areas(VkCommandBuffer commands, const struct gpu_image *image, const VkRect2D areas[2])
{
    VkDeviceGroupRenderPassBeginInfo group = {STYPE(DEVICE_GROUP_RENDER_PASS_BEGIN_INFO), NULL, BOTH, 2, areas};
    VkRenderingAttachmentInfo color = {STYPE(RENDERING_ATTACHMENT_INFO),
                                       .imageView = gpu_view(image, VK_IMAGE_VIEW_TYPE_2D, COLOR), GENERAL,
                                       .loadOp = LOAD_OP(CLEAR), .clearValue.color.float32 = {1, 1, 1, 1}};
    gpu_barrier(commands);
    vkCmdBeginRendering(commands, &(VkRenderingInfo){STYPE(RENDERING_INFO), &group, .layerCount = 1,
                                                     .colorAttachmentCount = 1, &color});
    vkCmdEndRendering(commands);
}

static uint32_t white_pixels_on(uint32_t device_index, const struct gpu_image *image)
{
    struct gpu_buffer staging = gpu_buffer(sizeof(uint32_t[200][200]));
    VkBufferImageCopy region = gpu_whole_level(image, COLOR, 0);
    RUN_ON(1u << device_index, vkCmdCopyImageToBuffer(commands, image->handle, GENERAL, staging.handle, 1, &region));
    uint32_t count = 0;
    for (size_t i = 0; i < staging.size / 4; i++)
        count += ((const uint32_t *)staging.data)[i] == UINT32_MAX;
    return count;
}

static void each_device_renders_its_own_area(void **state)
{
    struct gpu_image image = attached_image(0, gpu_allocate(4 * BLOCK, 0), (VkBindImageMemoryDeviceGroupInfo){0});
    RUN_ON(BOTH, transition(commands, image.handle, 0, LAYOUT(UNDEFINED), GENERAL);
           clear_level(commands, image.handle, 0, GENERAL);
           clear_areas(commands, &image, (VkRect2D[]){RECT(0, 0, 10, 10), RECT(5, 5, 20, 20)}));
    assert_int_equal(white_pixels_on(0, &image), 100);
    assert_int_equal(white_pixels_on(1, &image), 400);
}

static void a_split_image_takes_its_blocks_from_both_instances(void **state)
{
    VkDeviceMemory memory = gpu_allocate(4 * BLOCK, 0);
    const VkRect2D left = RECT(0, 0, 128, 200), right = RECT(128, 0, 72, 200);
    struct gpu_image split = attached_image(
        SPLIT, memory,
        (VkBindImageMemoryDeviceGroupInfo){.splitInstanceBindRegionCount = 4, (VkRect2D[]){left, right, left, right}});
    struct gpu_image own = attached_image(SPLIT, memory, (VkBindImageMemoryDeviceGroupInfo){0});
    RUN_ON(BOTH, transition(commands, split.handle, 0, LAYOUT(UNDEFINED), GENERAL);
           transition(commands, own.handle, 0, LAYOUT(UNDEFINED), GENERAL);
           clear_level(commands, own.handle, 0, GENERAL);
           clear_areas(commands, &split, (VkRect2D[]){RECT(120, 0, 10, 1), RECT(120, 150, 20, 1)}));
    assert_int_equal(white_pixels_on(0, &split), 30);
    assert_int_equal(white_pixels_on(1, &split), 30);
    assert_int_equal(white_pixels_on(0, &own), 16);
    assert_int_equal(white_pixels_on(1, &own), 14);
}

static void a_peer_image_is_a_twin_of_the_other_instance(void **state)
{
    VkDeviceMemory memory = gpu_allocate(4 * BLOCK, 0);
    struct gpu_image own = attached_image(FLAG(ALIAS), memory, (VkBindImageMemoryDeviceGroupInfo){0});
    struct gpu_image peer = attached_image(
        FLAG(ALIAS), memory, (VkBindImageMemoryDeviceGroupInfo){.deviceIndexCount = 2, (uint32_t[]){1, 0}});
    RUN_ON(BOTH, transition(commands, own.handle, 0, LAYOUT(UNDEFINED), GENERAL);
           clear_level(commands, own.handle, 0, GENERAL);
           clear_areas(commands, &own, (VkRect2D[]){RECT(0, 0, 1, 1), RECT(0, 0, 2, 2)}));
    assert_int_equal(white_pixels_on(0, &peer), 4);
    assert_int_equal(white_pixels_on(1, &peer), 1);
}

static void contents_and_layouts_are_followed_for_each_instance(void **state)
{
    probes_create();
    VkDeviceMemory memory = gpu_allocate(512, 0);
    VkBuffer own = attached_buffer(memory, 0, NULL), peer = attached_buffer(memory, 2, (uint32_t[]){1, 0});
    RUN_ON(2, probe_bytes(commands, own, 0, 64, true));
    RUN_ON(1, probe_bytes(commands, peer, 0, 64, false));
    IS_SILENT();
    RUN_ON(1, probe_bytes(commands, own, 0, 64, false));
    RAISES("undefined-read");

    VkImage image = owned_image_at(gpu_allocate(BLOCK, 0), 0, small_image()),
            single = owned_image_at(memory_on(1, BLOCK, 0), 0, small_image());
    RUN_ON(1, transition(commands, image, 0, LAYOUT(UNDEFINED), GENERAL); clear_level(commands, image, 0, GENERAL));
    RUN_ON(BOTH, transition(commands, single, 0, LAYOUT(UNDEFINED), LAYOUT(TRANSFER_SRC_OPTIMAL));
           transition(commands, single, 0, LAYOUT(TRANSFER_SRC_OPTIMAL), GENERAL));
    IS_SILENT();
    RUN_ON(2, clear_level(commands, image, 0, GENERAL));
    RAISES("wrong-layout");
}

static void a_subset_takes_room_only_on_its_devices(void **state)
{
    const VkDeviceSize size = 200 << 20;
    memory_on(1, size, MAPPABLE_LOCAL_TYPE);
    assert_int_equal(probe_allocate(size, MAPPABLE_LOCAL_TYPE, NULL), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    VkDeviceMemory second = memory_on(2, size, MAPPABLE_LOCAL_TYPE);
    map_all(second)[256] = 6;
    assert_int_equal(word_on(0, attached_buffer(second, 2, (uint32_t[]){1, 1})) & 0xff, 6);
    void *data;
    BREAKS("vkMapMemory-memory-00683",
           vkMapMemory(gpu.device, gpu_allocate(256, MAPPABLE_LOCAL_TYPE), 0, 256, 0, &data));
}

struct regions {
    VkRect2D rects[4];
};

static void try_regions(const struct regions *regions, const char *id, bool is_broken, int line)
{
    attached_image(SPLIT, gpu_allocate(4 * BLOCK, 0),
                   (VkBindImageMemoryDeviceGroupInfo){.splitInstanceBindRegionCount = 4, regions->rects});
    expect_rule(id, is_broken, line);
}

static void rules_of_binds(void **state)
{
    const struct regions valid = {
        {RECT(0, 0, 128, 200), RECT(128, 0, 72, 200), RECT(0, 128, 200, 72), RECT(0, 0, 200, 128)}};
#define REGION_RULE(id, bug) CHECK_RULE(try_regions, *(struct regions *)&valid, "VUID-VkBindImageMemory" id, 0, bug)
    REGION_RULE("Info-pNext-01628", i.rects[1].extent.width++);
    REGION_RULE("Info-pNext-01629", i.rects[0].extent.height = 128);
    REGION_RULE("DeviceGroupInfo-pSplitInstanceBindRegions-01637", i.rects[0].extent.width = 200);
    REGION_RULE("DeviceGroupInfo-offset-01638", i.rects[1].offset.x--);
    REGION_RULE("DeviceGroupInfo-offset-01639", i.rects[2].offset.y--);
    REGION_RULE("DeviceGroupInfo-extent-01640", i.rects[1].extent.width--);
    REGION_RULE("DeviceGroupInfo-extent-01641", i.rects[2].extent.height--);

    VkDeviceMemory first = memory_on(1, 4 * BLOCK, 0);
    KEEPS(attached_buffer(first, 2, (uint32_t[]){0, 0}));
    BREAKS("VkBindBufferMemoryInfo-pNext-01605", attached_buffer(first, 2, (uint32_t[]){0, 1}));
    KEEPS(attached_image(0, first, (VkBindImageMemoryDeviceGroupInfo){.deviceIndexCount = 2, (uint32_t[]){0, 0}}));
    BREAKS("VkBindImageMemoryInfo-pNext-01626",
           attached_image(0, first, (VkBindImageMemoryDeviceGroupInfo){.deviceIndexCount = 2, (uint32_t[]){0, 1}}));
}

static void rules_of_masks(void **state)
{
    BREAKS("VkMemoryAllocateFlagsInfo-deviceMask-00675", memory_on(4, 256, 0));
    BREAKS("VkMemoryAllocateFlagsInfo-deviceMask-00676", memory_on(0, 256, 0));
    VkPeerMemoryFeatureFlags features;
    KEEPS(vkGetDeviceGroupPeerMemoryFeatures(gpu.device, 0, 1, 0, &features));
    BREAKS("vkGetDeviceGroupPeerMemoryFeatures-localDeviceIndex-00694",
           vkGetDeviceGroupPeerMemoryFeatures(gpu.device, 0, 1, 1, &features));

    VkCommandBuffer commands;
    MUST(vkAllocateCommandBuffers(gpu.device,
                                  &(VkCommandBufferAllocateInfo){STYPE(COMMAND_BUFFER_ALLOCATE_INFO), NULL,
                                                                 gpu.pools[0], .commandBufferCount = 1},
                                  &commands));
    VkDeviceGroupCommandBufferBeginInfo group = {STYPE(DEVICE_GROUP_COMMAND_BUFFER_BEGIN_INFO), NULL, 2};
    KEEPS(vkBeginCommandBuffer(commands, &(VkCommandBufferBeginInfo){STYPE(COMMAND_BUFFER_BEGIN_INFO), &group}));
    KEEPS(vkCmdSetDeviceMask(commands, 2));
    BREAKS("vkCmdSetDeviceMask-deviceMask-00108", vkCmdSetDeviceMask(commands, 6));
    BREAKS("vkCmdSetDeviceMask-deviceMask-00109", vkCmdSetDeviceMask(commands, 0));
    BREAKS("vkCmdSetDeviceMask-deviceMask-00110", vkCmdSetDeviceMask(commands, BOTH));
    BREAKS("VkCommandBufferSubmitInfo-deviceMask-03891", run_on_devices(7, commands));
}

static void addresses_need_their_feature(void **state)
{
    VkPhysicalDeviceBufferDeviceAddressFeatures features = {STYPE(PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES), NULL,
                                                            true, true};
    for (features.bufferDeviceAddressMultiDevice = 0; features.bufferDeviceAddressMultiDevice < 2;
         features.bufferDeviceAddressMultiDevice++) {
        gpu_open(&(struct gpu_options){
            .device = "pair", .checks = "all", .as_group = true, .without_features = true, .more_features = &features});
        VkBuffer buffer = unbound_buffer(buffer_info(VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT, 256));
        VkMemoryAllocateFlagsInfo flags = {STYPE(MEMORY_ALLOCATE_FLAGS_INFO), NULL,
                                           VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT |
                                               VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT};
        MUST(vkBindBufferMemory(gpu.device, buffer, allocate_with(PAGE, 0, &flags), 0));
        address_of(buffer);
        expect_rule("VUID-vkGetBufferDeviceAddress-device-03325", !features.bufferDeviceAddressMultiDevice, __LINE__);
        vkGetBufferOpaqueCaptureAddress(gpu.device,
                                        &(VkBufferDeviceAddressInfo){STYPE(BUFFER_DEVICE_ADDRESS_INFO), NULL, buffer});
        expect_rule("VUID-vkGetBufferOpaqueCaptureAddress-device-03327", !features.bufferDeviceAddressMultiDevice,
                    __LINE__);
        gpu_close();
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_GROUP(each_device_has_its_own_instance_and_reaches_its_peers, "all"),
        ON_GROUP(each_device_has_its_own_instance_and_reaches_its_peers, "off"),
        ON_GROUP(masks_filter_commands_and_barriers_join_the_devices, "all"),
        ON_GROUP(masks_filter_commands_and_barriers_join_the_devices, "off"),
        ON_GROUP(sparse_binds_are_for_one_instance, "all"),
        ON_GROUP(each_device_renders_its_own_area, "all"),
        ON_GROUP(a_split_image_takes_its_blocks_from_both_instances, "all"),
        ON_GROUP(a_split_image_takes_its_blocks_from_both_instances, "off"),
        ON_GROUP(a_peer_image_is_a_twin_of_the_other_instance, "all"),
        ON_GROUP(contents_and_layouts_are_followed_for_each_instance, "all"),
        ON_GROUP(a_subset_takes_room_only_on_its_devices, "all"),
        ON_GROUP(rules_of_binds, "all"),
        ON_GROUP(rules_of_masks, "all"),
        cmocka_unit_test(addresses_need_their_feature),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
