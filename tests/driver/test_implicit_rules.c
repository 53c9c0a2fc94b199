/* Implicit valid usage. The tables are generated, so each kind of rule has a test, not each id. */
#include "support/compute.h"
#include "support/rule_test.h"

#define ALL_STAGES VK_PIPELINE_STAGE_ALL_COMMANDS_BIT
#define FAILED VK_ERROR_VALIDATION_FAILED
#define UNKNOWN_BIT (1u << 30)

/* A mistake has one finding, which holds `text`. */
#define BREAKS_ONLY(id, text, statement)              \
    do {                                              \
        (void)(statement);                            \
        assert_contains(gpu.findings, text);          \
        assert_int_equal(count_findings("VUID-"), 1); \
        expect_rule("VUID-" id, true, __LINE__);      \
    } while (0)

/* Stands in an output before a call. */
static char stale;

static VkBufferCreateInfo buffer_info(const void *chain)
{
    return (VkBufferCreateInfo){STYPE(BUFFER_CREATE_INFO), chain, .size = 256, .usage = BUFFER_USAGE(TRANSFER_DST)};
}

static void create_buffer(VkBufferCreateInfo info, VkResult expected)
{
    VkBuffer buffer = (VkBuffer)&stale;
    assert_int_equal(vkCreateBuffer(gpu.device, &info, NULL, &buffer), expected);
    assert_int_equal(buffer != VK_NULL_HANDLE, expected == VK_SUCCESS);
    vkDestroyBuffer(gpu.device, buffer, NULL);
}

static void create_image(VkImageCreateInfo info, VkResult expected)
{
    VkImage image = (VkImage)&stale;
    assert_int_equal(vkCreateImage(gpu.device, &info, NULL, &image), expected);
    assert_int_equal(image != VK_NULL_HANDLE, expected == VK_SUCCESS);
    vkDestroyImage(gpu.device, image, NULL);
}

static void structure_types(void **state)
{
    VkBufferCreateInfo info = buffer_info(NULL);
    KEEPS(create_buffer(info, VK_SUCCESS));
    info.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO;
    BREAKS_ONLY("VkBufferCreateInfo-sType-sType", "pCreateInfo->sType is VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO",
                create_buffer(info, VK_SUCCESS));

    VkMemoryRequirements2 needs = {STYPE(MEMORY_REQUIREMENTS_2)};
    VkDeviceBufferMemoryRequirements query = {STYPE(DEVICE_BUFFER_MEMORY_REQUIREMENTS), NULL, &info};
    BREAKS_ONLY("VkBufferCreateInfo-sType-sType", "pInfo->pCreateInfo->sType",
                vkGetDeviceBufferMemoryRequirements(gpu.device, &query, &needs));
    info = buffer_info(NULL);
    KEEPS(vkGetDeviceBufferMemoryRequirements(gpu.device, &query, &needs));
    needs = (VkMemoryRequirements2){0};
    BREAKS_ONLY("VkMemoryRequirements2-sType-sType", "pMemoryRequirements->sType",
                vkGetDeviceBufferMemoryRequirements(gpu.device, &query, &needs));
    assert_true(needs.memoryRequirements.size >= info.size);
}

static void chains(void **state)
{
    VkBaseInStructure link = {STYPE(EXTERNAL_MEMORY_IMAGE_CREATE_INFO)};
    BREAKS_ONLY("VkBufferCreateInfo-pNext-pNext", "VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO",
                create_buffer(buffer_info(&link), VK_SUCCESS));
    /* Of a newer registry, of the loader, and of an extension that Tuff lacks. */
    const VkStructureType passed_over[] = {1999999000, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO,
                                           VK_STRUCTURE_TYPE_VIDEO_PROFILE_LIST_INFO_KHR};
    for (size_t i = 0; i < COUNT(passed_over); i++) {
        link.sType = passed_over[i];
        KEEPS(create_buffer(buffer_info(&link), VK_SUCCESS));
    }

    VkExternalMemoryBufferCreateInfo third = {STYPE(EXTERNAL_MEMORY_BUFFER_CREATE_INFO)}, second = third, first = third;
    KEEPS(create_buffer(buffer_info(&first), VK_SUCCESS));
    first.pNext = &second;
    second.pNext = &third;
    BREAKS_ONLY("VkBufferCreateInfo-sType-unique", "more than one", create_buffer(buffer_info(&first), VK_SUCCESS));
    third.pNext = &second;
    BREAKS_ONLY("VkBufferCreateInfo-sType-unique", "never ends", create_buffer(buffer_info(&first), FAILED));

    VkMappedMemoryRange range = {STYPE(MAPPED_MEMORY_RANGE), NULL, gpu_buffer(256).memory, 0, VK_WHOLE_SIZE};
    KEEPS(MUST(vkFlushMappedMemoryRanges(gpu.device, 1, &range)));
    range.pNext = &range;
    BREAKS_ONLY("VkMappedMemoryRange-pNext-pNext", "pMemoryRanges[0].pNext never ends",
                vkFlushMappedMemoryRanges(gpu.device, 1, &range));
}

static void enumerants(void **state)
{
    VkImageCreateInfo info = gpu_image_info(FORMAT(A4R4G4B4_UNORM_PACK16), 4, 4);
    KEEPS(create_image(info, VK_SUCCESS));
    info.initialLayout = LAYOUT(SHARED_PRESENT_KHR);
    BREAKS_ONLY("VkImageCreateInfo-initialLayout-parameter", "VK_IMAGE_LAYOUT_SHARED_PRESENT_KHR",
                create_image(info, VK_SUCCESS));
    info = gpu_image_info(-1, 4, 4);
    BREAKS_ONLY("VkImageCreateInfo-format-parameter", "format is -1", create_image(info, FAILED));
    info = gpu_image_info(RGBA8, 4, 4);
    info.samples = 0;
    BREAKS_ONLY("VkImageCreateInfo-samples-parameter", "samples is 0", create_image(info, FAILED));

    VkFormat formats[] = {RGBA8, FORMAT(R32_UINT)};
    info.samples = 1;
    info.flags = FLAG(MUTABLE_FORMAT);
    info.pNext = &(VkImageFormatListCreateInfo){STYPE(IMAGE_FORMAT_LIST_CREATE_INFO), NULL, 2, formats};
    KEEPS(create_image(info, VK_SUCCESS));
    formats[1] = 999;
    BREAKS_ONLY("VkImageFormatListCreateInfo-pViewFormats-parameter",
                "pCreateInfo->pNext<VkImageFormatListCreateInfo>.pViewFormats[1] is 999",
                create_image(info, VK_SUCCESS));

    VkImage image = gpu_image(gpu_image_info(RGBA8, 4, 4)).handle;
    VkImageSubresourceRange range = {COLOR, 0, 1, 0, 1};
    VkCommandBuffer commands = gpu_begin();
    KEEPS(vkCmdClearColorImage(commands, image, GENERAL, &(VkClearColorValue){0}, 1, &range));
    BREAKS_ONLY("vkCmdClearColorImage-imageLayout-parameter", "imageLayout is 77",
                vkCmdClearColorImage(commands, image, 77, &(VkClearColorValue){0}, 1, &range));
    MUST(vkEndCommandBuffer(commands));
}

static void flags(void **state)
{
    VkBufferUsageFlags2CreateInfo usage = {STYPE(BUFFER_USAGE_FLAGS_2_CREATE_INFO), NULL, BUFFER_USAGE(INDEX_BUFFER)};
    KEEPS(create_buffer(buffer_info(&usage), VK_SUCCESS));
    usage.usage |= UINT64_C(1) << 62;
    BREAKS_ONLY("VkBufferUsageFlags2CreateInfo-usage-parameter", "usage has 0x4000000000000000,",
                create_buffer(buffer_info(&usage), VK_SUCCESS));
    usage.usage = 0;
    BREAKS_ONLY("VkBufferUsageFlags2CreateInfo-usage-requiredbitmask", "usage is 0",
                create_buffer(buffer_info(&usage), VK_SUCCESS));

    VkImageCreateInfo info = gpu_image_info(RGBA8, 4, 4);
    info.usage |= VK_IMAGE_USAGE_FRAGMENT_DENSITY_MAP_BIT_EXT;
    BREAKS_ONLY("VkImageCreateInfo-usage-parameter", "has VK_IMAGE_USAGE_FRAGMENT_DENSITY_MAP_BIT_EXT,",
                create_image(info, VK_SUCCESS));
    info.usage = 0;
    BREAKS_ONLY("VkImageCreateInfo-usage-requiredbitmask", "usage is 0", create_image(info, VK_SUCCESS));

    VkBufferView view;
    VkBufferViewCreateInfo view_info = {STYPE(BUFFER_VIEW_CREATE_INFO), NULL, 0, gpu_buffer(256).handle, RGBA8, 0, 256};
    KEEPS(MUST(vkCreateBufferView(gpu.device, &view_info, NULL, &view)));
    vkDestroyBufferView(gpu.device, view, NULL);
    view_info.flags = 2;
    BREAKS_ONLY("VkBufferViewCreateInfo-flags-zerobitmask", "flags is 0x2",
                MUST(vkCreateBufferView(gpu.device, &view_info, NULL, &view)));
    vkDestroyBufferView(gpu.device, view, NULL);

    VkHostImageLayoutTransitionInfo transition = {STYPE(HOST_IMAGE_LAYOUT_TRANSITION_INFO), .newLayout = GENERAL,
                                                  .subresourceRange = {COLOR, 0, 1, 0, 1}};
    info.usage = USAGE(HOST_TRANSFER);
    transition.image = gpu_image(info).handle;
    KEEPS(MUST(vkTransitionImageLayout(gpu.device, 1, &transition)));
    transition.subresourceRange.aspectMask = UNKNOWN_BIT;
    BREAKS_ONLY("VkImageSubresourceRange-aspectMask-parameter", "pTransitions[0].subresourceRange.aspectMask",
                assert_int_equal(vkTransitionImageLayout(gpu.device, 1, &transition), FAILED));
}

static void lengths_and_pointers(void **state)
{
    struct gpu_buffer src = gpu_buffer(256), dst = gpu_buffer(256);
    memset(src.data, 1, 256);
    VkBufferCopy region = {.size = 256};
    VkCommandBuffer commands = gpu_begin();
    KEEPS(vkCmdCopyBuffer(commands, src.handle, dst.handle, 1, &region));
    BREAKS_ONLY("vkCmdCopyBuffer-regionCount-arraylength", "regionCount is 0",
                vkCmdCopyBuffer(commands, src.handle, dst.handle, 0, NULL));
    BREAKS_ONLY("vkCmdCopyBuffer-pRegions-parameter", "pRegions is NULL, but regionCount is 3",
                vkCmdCopyBuffer(commands, src.handle, dst.handle, 3, NULL));
    BREAKS_ONLY("vkCmdCopyBuffer2-pCopyBufferInfo-parameter", "pCopyBufferInfo is NULL",
                vkCmdCopyBuffer2(commands, NULL));
    BREAKS_ONLY("vkCmdUpdateBuffer-pData-parameter", "pData is NULL",
                vkCmdUpdateBuffer(commands, dst.handle, 0, 4, NULL));
    KEEPS(vkCmdPipelineBarrier(commands, ALL_STAGES, ALL_STAGES, 0, 0, NULL, 0, NULL, 0, NULL));
    BREAKS_ONLY("vkCmdPipelineBarrier-pImageMemoryBarriers-parameter", "imageMemoryBarrierCount is 1",
                vkCmdPipelineBarrier(commands, ALL_STAGES, ALL_STAGES, 0, 0, NULL, 0, NULL, 1, NULL));
    gpu_run(commands);

    VkBufferCreateInfo info = buffer_info(NULL);
    VkBuffer buffer;
    BREAKS_ONLY("vkCreateBuffer-pBuffer-parameter", "pBuffer is NULL",
                assert_int_equal(vkCreateBuffer(gpu.device, &info, NULL, NULL), FAILED));
    BREAKS("VkAllocationCallbacks-pfnAllocation-00632",
           assert_int_equal(vkCreateBuffer(gpu.device, &info, &(VkAllocationCallbacks){0}, &buffer), FAILED));
    BREAKS_ONLY("vkFlushMappedMemoryRanges-memoryRangeCount-arraylength", "is 0",
                MUST(vkFlushMappedMemoryRanges(gpu.device, 0, &(VkMappedMemoryRange){0})));
}

static void null_handles_and_those_of_another_type(void **state)
{
    struct gpu_buffer buffer = gpu_buffer(256);
    VkImage image = gpu_image(gpu_image_info(RGBA8, 4, 4)).handle;
    VkCommandBuffer commands = gpu_begin();
    KEEPS(vkCmdFillBuffer(commands, buffer.handle, 0, 4, 0));
    BREAKS_ONLY("vkCmdFillBuffer-dstBuffer-parameter", "dstBuffer is VK_NULL_HANDLE",
                vkCmdFillBuffer(commands, VK_NULL_HANDLE, 0, 4, 0));
    BREAKS_ONLY("vkCmdFillBuffer-dstBuffer-parameter", "which is no VkBuffer",
                vkCmdFillBuffer(commands, (VkBuffer)image, 0, 4, 0));
    BREAKS_ONLY("vkCmdDispatchIndirect-buffer-parameter", "buffer is 0x8,",
                vkCmdDispatchIndirect(commands, (VkBuffer)8, 0)); /* NOLINT(performance-no-int-to-ptr) */
    gpu_run(commands);

    KEEPS(vkFreeMemory(gpu.device, VK_NULL_HANDLE, NULL));
    BREAKS_ONLY("vkFreeMemory-memory-parameter", "which is no VkDeviceMemory",
                vkFreeMemory(gpu.device, (VkDeviceMemory)buffer.handle, NULL));
}

static void destroyed_handles(void **state)
{
    VkBufferCreateInfo info = buffer_info(NULL);
    VkMemoryAllocateInfo allocation = {STYPE(MEMORY_ALLOCATE_INFO), .allocationSize = 256};
    VkBuffer buffer;
    VkDeviceMemory memory;
    MUST(vkCreateBuffer(gpu.device, &info, NULL, &buffer));
    MUST(vkAllocateMemory(gpu.device, &allocation, NULL, &memory));
    VkDebugUtilsObjectNameInfoEXT name = {STYPE(DEBUG_UTILS_OBJECT_NAME_INFO_EXT), NULL, VK_OBJECT_TYPE_BUFFER,
                                          (uintptr_t)buffer, "staging"};
    MUST(vkSetDebugUtilsObjectNameEXT(gpu.device, &name));

    KEEPS(vkFreeMemory(gpu.device, memory, NULL));
    BREAKS_ONLY("vkFreeMemory-memory-parameter", "memory is a freed memory", vkFreeMemory(gpu.device, memory, NULL));
    BREAKS_ONLY("vkBindBufferMemory-memory-parameter", "freed",
                assert_int_equal(vkBindBufferMemory(gpu.device, buffer, memory, 0), FAILED));
    KEEPS(vkDestroyBuffer(gpu.device, buffer, NULL));
    BREAKS_ONLY("vkDestroyBuffer-buffer-parameter", "buffer \"staging\", which has been destroyed",
                vkDestroyBuffer(gpu.device, buffer, NULL));

    VkCommandBuffer commands = gpu_begin();
    BREAKS_ONLY("vkCmdFillBuffer-dstBuffer-parameter", "staging", vkCmdFillBuffer(commands, buffer, 0, 4, 0));
    KEEPS(gpu_run(commands));
}

static void destroyed_handles_in_descriptors(void **state)
{
    VkImageCreateInfo image_info = gpu_image_info(RGBA8, 4, 4);
    image_info.usage = USAGE(STORAGE) | USAGE(INPUT_ATTACHMENT);
    VkImageViewCreateInfo view_info = {STYPE(IMAGE_VIEW_CREATE_INFO), .image = gpu_image(image_info).handle,
                                       VK_IMAGE_VIEW_TYPE_2D, RGBA8, .subresourceRange = {COLOR, 0, 1, 0, 1}};
    VkBufferCreateInfo info = buffer_info(NULL);
    info.usage = BUFFER_USAGE(STORAGE_BUFFER);
    VkBufferViewCreateInfo texel_info = {
        STYPE(BUFFER_VIEW_CREATE_INFO), NULL, 0, gpu_buffer(256).handle, RGBA8, 0, 256};
    struct kernel_binding binding = {.buffer.range = 256, .image.imageLayout = GENERAL};
    MUST(vkCreateImageView(gpu.device, &view_info, NULL, &binding.image.imageView));
    MUST(vkCreateBufferView(gpu.device, &texel_info, NULL, &binding.texels));
    MUST(vkCreateBuffer(gpu.device, &info, NULL, &binding.buffer.buffer));
    MUST(vkBindBufferMemory(gpu.device, binding.buffer.buffer, gpu_allocate(256, 0), 0));

    static const struct {
        VkDescriptorType type;
        const char *id;
    } cases[] = {
        {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, "VUID-VkDescriptorBufferInfo-buffer-parameter"},
        {VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, "VUID-VkWriteDescriptorSet-descriptorType-02994"},
        {VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, "VUID-VkWriteDescriptorSet-descriptorType-02996"},
        {VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, "VUID-VkWriteDescriptorSet-descriptorType-07683"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        binding.type = cases[i].type;
        KEEPS(kernel_bind(1, &binding));
    }
    vkDestroyImageView(gpu.device, binding.image.imageView, NULL);
    vkDestroyBufferView(gpu.device, binding.texels, NULL);
    vkDestroyBuffer(gpu.device, binding.buffer.buffer, NULL);
    for (size_t i = 0; i < COUNT(cases); i++) {
        binding.type = cases[i].type;
        kernel_bind(1, &binding);
        expect_rule(cases[i].id, true, __LINE__);
    }
}

static void a_refused_call_clears_its_outputs(void **state)
{
    VkMemoryDedicatedRequirements dedicated = {STYPE(MEMORY_DEDICATED_REQUIREMENTS), NULL, VK_TRUE, VK_TRUE};
    VkMemoryRequirements2 needs = {STYPE(MEMORY_REQUIREMENTS_2), &dedicated, {1, 1, 1}};
    VkImageMemoryRequirementsInfo2 query = {STYPE(IMAGE_MEMORY_REQUIREMENTS_INFO_2)};
    BREAKS("VkImageMemoryRequirementsInfo2-image-parameter", vkGetImageMemoryRequirements2(gpu.device, &query, &needs));
    assert_true(needs.sType == VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2 && needs.pNext == &dedicated);
    assert_false(needs.memoryRequirements.size || needs.memoryRequirements.memoryTypeBits ||
                 dedicated.prefersDedicatedAllocation || dedicated.requiresDedicatedAllocation);

    void *data = &stale;
    BREAKS("vkMapMemory-memory-parameter",
           assert_int_equal(vkMapMemory(gpu.device, VK_NULL_HANDLE, 0, 4, 0, &data), FAILED));
    assert_null(data);
    BREAKS("vkGetBufferDeviceAddress-pInfo-parameter", assert_int_equal(vkGetBufferDeviceAddress(gpu.device, NULL), 0));

    VkResult result = VK_SUCCESS;
    VkBindMemoryStatus status = {STYPE(BIND_MEMORY_STATUS), NULL, &result};
    VkBindBufferMemoryInfo bind = {STYPE(BIND_BUFFER_MEMORY_INFO), &status, .memory = gpu_allocate(256, 0)};
    BREAKS("VkBindBufferMemoryInfo-buffer-parameter", vkBindBufferMemory2(gpu.device, 1, &bind));
    assert_int_equal(result, FAILED);
}

static void an_event_is_set_although_its_barriers_are_refused(void **state)
{
    VkEvent event;
    MUST(vkCreateEvent(gpu.device, &(VkEventCreateInfo){STYPE(EVENT_CREATE_INFO)}, NULL, &event));
    VkBufferMemoryBarrier2 barrier = {STYPE(BUFFER_MEMORY_BARRIER_2), .size = VK_WHOLE_SIZE};
    VkDependencyInfo dependency = {STYPE(DEPENDENCY_INFO), .bufferMemoryBarrierCount = 1, &barrier};
    VkCommandBuffer commands = gpu_begin();
    BREAKS_ONLY("VkBufferMemoryBarrier2-buffer-parameter", "pDependencyInfo->pBufferMemoryBarriers[0].buffer",
                vkCmdSetEvent2(commands, event, &dependency));
    gpu_run(commands);
    assert_int_equal(vkGetEventStatus(gpu.device, event), VK_EVENT_SET);
    vkDestroyEvent(gpu.device, event, NULL);
}

static void ignored_members_may_hold_anything(void **state)
{
    VkRenderingAttachmentInfo attachment = {STYPE(RENDERING_ATTACHMENT_INFO), .imageLayout = 77, .loadOp = 77,
                                            .resolveImageView = (VkImageView)&stale};
    VkRenderingInfo rendering = {STYPE(RENDERING_INFO), .renderArea.extent = {4, 4}, 1, 0, 1, &attachment};
    VkCommandBuffer commands = gpu_begin();
    KEEPS(vkCmdBeginRendering(commands, &rendering));
    vkCmdEndRendering(commands);

    VkImageCreateInfo image_info = gpu_image_info(RGBA8, 4, 4);
    image_info.usage = USAGE(COLOR_ATTACHMENT);
    struct gpu_image image = gpu_image(image_info);
    attachment.imageView = gpu_view(&image, VK_IMAGE_VIEW_TYPE_2D, COLOR);
    attachment.imageLayout = GENERAL;
    BREAKS_ONLY("VkRenderingAttachmentInfo-loadOp-parameter", "pColorAttachments[0].loadOp is 77",
                vkCmdBeginRendering(commands, &rendering));
    vkCmdEndRendering(commands);
    gpu_run(commands);
}

static void a_framebuffer_needs_views_unless_it_is_imageless(void **state)
{
    VkAttachmentDescription attachment = {.format = RGBA8, .samples = 1, .finalLayout = GENERAL};
    VkRenderPassCreateInfo pass_info = {STYPE(RENDER_PASS_CREATE_INFO), .attachmentCount = 1, &attachment, 1,
                                        &(VkSubpassDescription){0}};
    VkRenderPass pass;
    MUST(vkCreateRenderPass(gpu.device, &pass_info, NULL, &pass));

    VkFramebufferAttachmentImageInfo image = {
        STYPE(FRAMEBUFFER_ATTACHMENT_IMAGE_INFO), .usage = USAGE(COLOR_ATTACHMENT), 4, 4, 1, 1, &attachment.format};
    VkFramebufferAttachmentsCreateInfo images = {STYPE(FRAMEBUFFER_ATTACHMENTS_CREATE_INFO), NULL, 1, &image};
    VkFramebufferCreateInfo info = {
        STYPE(FRAMEBUFFER_CREATE_INFO), &images, VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT, pass, 1, NULL, 4, 4, 1};
    VkFramebuffer framebuffer;
    KEEPS(MUST(vkCreateFramebuffer(gpu.device, &info, NULL, &framebuffer)));
    vkDestroyFramebuffer(gpu.device, framebuffer, NULL);
    info.flags = 0;
    BREAKS_ONLY("VkFramebufferCreateInfo-flags-02778", "pAttachments is NULL",
                vkCreateFramebuffer(gpu.device, &info, NULL, &framebuffer));

    VkCommandBuffer commands = gpu_begin();
    VkRenderPassBeginInfo begin = {STYPE(RENDER_PASS_BEGIN_INFO), NULL, pass, framebuffer};
    BREAKS_ONLY("VkRenderPassBeginInfo-framebuffer-parameter", "VK_NULL_HANDLE",
                vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE));
    vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
    vkCmdEndRenderPass(commands);
    gpu_run(commands);
    vkDestroyRenderPass(gpu.device, pass, NULL);
}

static int open_unchecked(void **state)
{
    gpu_open(&(struct gpu_options){.device = "strict", .checks = "off"});
    return 0;
}

static void without_checks_nothing_is_looked_at(void **state)
{
    VkBufferCreateInfo info = buffer_info(NULL);
    info.sType = 0;
    info.flags = UNKNOWN_BIT;
    KEEPS(create_buffer(info, VK_SUCCESS));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STRICT(structure_types),
        ON_STRICT(chains),
        ON_STRICT(enumerants),
        ON_STRICT(flags),
        ON_STRICT(lengths_and_pointers),
        ON_STRICT(null_handles_and_those_of_another_type),
        ON_STRICT(destroyed_handles),
        ON_STRICT(destroyed_handles_in_descriptors),
        ON_STRICT(a_refused_call_clears_its_outputs),
        ON_STRICT(an_event_is_set_although_its_barriers_are_refused),
        ON_STRICT(ignored_members_may_hold_anything),
        ON_STRICT(a_framebuffer_needs_views_unless_it_is_imageless),
        cmocka_unit_test_setup_teardown(without_checks_nothing_is_looked_at, open_unchecked, close_without_findings),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
