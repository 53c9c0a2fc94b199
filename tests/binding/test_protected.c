/* Protected memory, resources and queues, and the rules that keep their contents from unprotected ones. */
#include "binding/addressed.h"
#include "storing.h"

#define PROTECTED_TYPE 6

static VkCommandPool protected_pool;

static VkCommandPool new_protected_pool(void)
{
    VkCommandPool pool;
    MUST(vkCreateCommandPool(
        gpu.device,
        &(VkCommandPoolCreateInfo){STYPE(COMMAND_POOL_CREATE_INFO), NULL, VK_COMMAND_POOL_CREATE_PROTECTED_BIT}, NULL,
        &pool));
    return pool;
}

static int set_up(void **state)
{
    gpu_open(&(struct gpu_options){.device = "strict", .checks = "all", .with_protected_queue = true});
    protected_pool = new_protected_pool();
    return 0;
}

static int tear_down(void **state)
{
    vkDestroyCommandPool(gpu.device, protected_pool, NULL);
    return close_without_findings(state);
}

static VkCommandBuffer begin_at(VkCommandBufferLevel level, bool is_protected)
{
    VkCommandBufferAllocateInfo info = {STYPE(COMMAND_BUFFER_ALLOCATE_INFO), NULL,
                                        is_protected ? protected_pool : gpu.pools[0], level, 1};
    VkCommandBufferInheritanceInfo inheritance = {STYPE(COMMAND_BUFFER_INHERITANCE_INFO)};
    VkCommandBuffer commands;
    MUST(vkAllocateCommandBuffers(gpu.device, &info, &commands));
    MUST(vkBeginCommandBuffer(commands,
                              &(VkCommandBufferBeginInfo){STYPE(COMMAND_BUFFER_BEGIN_INFO), NULL, 0, &inheritance}));
    return commands;
}

static VkCommandBuffer begin(bool is_protected)
{
    return begin_at(VK_COMMAND_BUFFER_LEVEL_PRIMARY, is_protected);
}

/* Only the first family's queue is protected. */
static void submit(uint32_t family, VkCommandBuffer commands, bool is_protected, bool is_second_form)
{
    VkProtectedSubmitInfo protection = {STYPE(PROTECTED_SUBMIT_INFO), NULL, is_protected};
    VkSubmitInfo first = {STYPE(SUBMIT_INFO), &protection, .commandBufferCount = 1, .pCommandBuffers = &commands};
    VkSubmitInfo2 second = {
        STYPE(SUBMIT_INFO_2), NULL, is_protected ? VK_SUBMIT_PROTECTED_BIT : 0, .commandBufferInfoCount = 1,
        .pCommandBufferInfos = &(VkCommandBufferSubmitInfo){STYPE(COMMAND_BUFFER_SUBMIT_INFO), NULL, commands}};
    gpu_barrier(commands);
    MUST(vkEndCommandBuffer(commands));
    MUST(is_second_form ? vkQueueSubmit2(gpu.queues[family], 1, &second, NULL)
                        : vkQueueSubmit(gpu.queues[family], 1, &first, NULL));
    MUST(vkQueueWaitIdle(gpu.queues[family]));
}

#define RUN_AS(is_protected, statement)                 \
    ({                                                  \
        VkCommandBuffer commands = begin(is_protected); \
        statement;                                      \
        submit(0, commands, is_protected, false);       \
    })

static VkBuffer new_buffer(bool is_protected)
{
    VkBufferCreateInfo info = {STYPE(BUFFER_CREATE_INFO), NULL, is_protected ? VK_BUFFER_CREATE_PROTECTED_BIT : 0, 256,
                               BUFFER_USAGE(TRANSFER_SRC) | BUFFER_USAGE(TRANSFER_DST) | BUFFER_USAGE(STORAGE_BUFFER)};
    VkBuffer buffer = rule_buffer(&info, false);
    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(gpu.device, buffer, &needs);
    assert_int_equal(needs.memoryTypeBits >> PROTECTED_TYPE, is_protected);
    MUST(vkBindBufferMemory(gpu.device, buffer, gpu_allocate(needs.size, __builtin_ctz(needs.memoryTypeBits)), 0));
    return buffer;
}

static struct gpu_image new_image(bool is_protected, VkFormat format, VkSampleCountFlagBits samples)
{
    VkImageCreateInfo info = gpu_image_info(format, 8, 8);
    info.flags = is_protected ? FLAG(PROTECTED) : 0;
    info.samples = samples;
    info.usage |= format == RGBA8 ? USAGE(COLOR_ATTACHMENT) : 0;
    return gpu_image(info);
}

enum transfer {
    COPY_BUFFER,
    COPY_IMAGE,
    UPLOAD,
    DOWNLOAD,
    BLIT,
    RESOLVE,
    CLEAR_COLOR,
    CLEAR_DEPTH,
    FILL,
    UPDATE,
    TRANSFER_COUNT
};

static void record_transfer(VkCommandBuffer commands, enum transfer transfer, bool from_protected, bool to_protected)
{
    VkBuffer src = new_buffer(from_protected), dst = new_buffer(to_protected);
    VkImage from = new_image(from_protected, RGBA8, transfer == RESOLVE ? 4 : 1).handle;
    VkImage to = new_image(to_protected, transfer == CLEAR_DEPTH ? FORMAT(D16_UNORM) : RGBA8, 1).handle;
    const VkImageSubresourceLayers layers = {COLOR, 0, 0, 1};
    const VkBufferImageCopy texel = {.imageSubresource = layers, .imageExtent = {1, 1, 1}};
    const VkImageSubresourceRange range = {transfer == CLEAR_DEPTH ? DEPTH : COLOR, 0, 1, 0, 1};
    switch (transfer) {
    case COPY_BUFFER:
        vkCmdCopyBuffer(commands, src, dst, 2, (VkBufferCopy[]){{0, 0, 4}, {4, 4, 4}});
        break;
    case COPY_IMAGE:
        vkCmdCopyImage(commands, from, GENERAL, to, GENERAL, 1, &(VkImageCopy){layers, {0}, layers, {0}, {1, 1, 1}});
        break;
    case UPLOAD:
        vkCmdCopyBufferToImage(commands, src, to, GENERAL, 1, &texel);
        break;
    case DOWNLOAD:
        vkCmdCopyImageToBuffer(commands, from, GENERAL, dst, 1, &texel);
        break;
    case BLIT:
        vkCmdBlitImage(commands, from, GENERAL, to, GENERAL, 1,
                       &(VkImageBlit){layers, {{0}, {1, 1, 1}}, layers, {{0}, {1, 1, 1}}}, VK_FILTER_NEAREST);
        break;
    case RESOLVE:
        vkCmdResolveImage(commands, from, GENERAL, to, GENERAL, 1,
                          &(VkImageResolve){layers, {0}, layers, {0}, {1, 1, 1}});
        break;
    case CLEAR_COLOR:
        vkCmdClearColorImage(commands, to, GENERAL, &(VkClearColorValue){0}, 1, &range);
        break;
    case CLEAR_DEPTH:
        vkCmdClearDepthStencilImage(commands, to, GENERAL, &(VkClearDepthStencilValue){0}, 1, &range);
        break;
    case FILL:
        vkCmdFillBuffer(commands, dst, 0, 4, 0);
        break;
    default:
        vkCmdUpdateBuffer(commands, dst, 0, 4, "four");
        break;
    }
}

static void rules_of_transfers(void **state)
{
    /* The three rules of a command have consecutive numbers. A clear lacks the first. */
    static const struct {
        const char *command;
        int first;
    } rules[TRANSFER_COUNT] = {
        {"CopyBuffer", 1822}, {"CopyImage", 1825},    {"CopyBufferToImage", 1828}, {"CopyImageToBuffer", 1831},
        {"BlitImage", 1834},  {"ResolveImage", 1837}, {"ClearColorImage", 1804},   {"ClearDepthStencilImage", 1806},
        {"FillBuffer", 1810}, {"UpdateBuffer", 1812},
    };
    for (enum transfer transfer = 0; transfer < TRANSFER_COUNT; transfer++) {
        KEEPS(record_transfer(begin(true), transfer, false, true));
        KEEPS(record_transfer(begin(true), transfer, true, true));
        for (int rule = transfer >= CLEAR_COLOR; rule < 3; rule++) {
            char id[96];
            snprintf(id, sizeof(id), "VUID-vkCmd%s-commandBuffer-%05d", rules[transfer].command,
                     rules[transfer].first + rule);
            record_transfer(begin(rule == 2), transfer, rule == 0, rule == 1);
            assert_int_equal(count_findings("VUID"), 1);
            expect_rule(id, true, __LINE__);
        }
        gpu_release_objects();
    }
}

static void protected_contents_are_followed_and_never_come_out(void **state)
{
    probes_create();
    VkBuffer secret = new_buffer(true);
    struct gpu_buffer in = buffer_with("secret!", 8), out = buffer_with("public!", 8);
    KEEPS(RUN_AS(true, vkCmdCopyBuffer(commands, in.handle, secret, 1, &(VkBufferCopy){0, 0, 8})));
    KEEPS(RUN_AS(true, probe_bytes(commands, secret, 8, 4, true)));
    BREAKS("vkCmdCopyBuffer-commandBuffer-01822",
           RUN_AS(false, vkCmdCopyBuffer(commands, secret, out.handle, 1, &(VkBufferCopy){0, 0, 8})));
    BREAKS("vkCmdCopyBuffer-commandBuffer-01824",
           RUN_AS(true, vkCmdCopyBuffer(commands, secret, out.handle, 1, &(VkBufferCopy){0, 0, 8})));
    BREAKS("vkCmdDispatch-commandBuffer-02707", RUN_AS(false, probe_bytes(commands, secret, 0, 8, false)));
    BREAKS("vkCmdDispatch-commandBuffer-02712", RUN_AS(true, probe_bytes(commands, out.handle, 0, 8, true)));
    assert_string_equal((char *)out.data, "public!");

    RUN_AS(true, probe_bytes(commands, secret, 0, 12, false));
    assert_int_equal(count_findings("undefined-read"), 0);
    RUN_AS(true, probe_bytes(commands, secret, 0, 13, false));
    assert_finding("undefined-read");
}

static void draw_or_clear(struct scene *scene, bool is_protected, bool draws)
{
    VkBuffer quad = whole_quad(scene).handle;
    VkCommandBuffer commands = begin(is_protected);
    scene_recompile(scene);
    vkCmdBeginRendering(commands,
                        &(VkRenderingInfo){STYPE(RENDERING_INFO), NULL, 0, scene->area, 1, 0, 1, &scene->color});
    drawing_use(commands, &scene->kernel);
    bind_vertices(commands, quad);
    if (draws)
        vkCmdDraw(commands, QUAD_VERTICES, 1, 0, 0);
    else
        vkCmdClearAttachments(commands, 1, &(VkClearAttachment){COLOR}, 1, &(VkClearRect){scene->area, 0, 1});
    vkCmdEndRendering(commands);
    submit(0, commands, is_protected, false);
}

static void rules_of_draws(void **state)
{
    struct scene scene = small_scene(true);
    KEEPS(draw_or_clear(&scene, false, false));
    scene.color.loadOp = LOAD_OP(LOAD);
    BREAKS("vkCmdClearAttachments-commandBuffer-02505", draw_or_clear(&scene, true, false));
    BREAKS("vkCmdDraw-commandBuffer-02712", draw_or_clear(&scene, true, true));
    assert_int_equal(count_white_pixels(&scene), 0);

    struct gpu_image secret = new_image(true, RGBA8, 1);
    scene.color.imageView = gpu_view(&secret, VK_IMAGE_VIEW_TYPE_2D, COLOR);
    KEEPS(draw_or_clear(&scene, true, false));
    KEEPS(draw_or_clear(&scene, true, true));
    BREAKS("vkCmdClearAttachments-commandBuffer-02504", draw_or_clear(&scene, false, false));
    BREAKS("vkCmdDraw-commandBuffer-02707", draw_or_clear(&scene, false, true));
    scene.kernel =
        kernel_bind_for(DRAWING_STAGES, 1, &(struct kernel_binding){TYPE(STORAGE_BUFFER), {new_buffer(true), 0, 4}});
    scene.drawing.vertex = STAGE(storing);
    BREAKS("vkCmdDraw-commandBuffer-02713", draw_or_clear(&scene, true, true));
}

static void bind_pipeline_with(VkPipelineCreateFlags2 flags, bool is_protected)
{
    struct scene scene = small_scene(true);
    scene.drawing.formats.pNext =
        &(VkPipelineCreateFlags2CreateInfo){STYPE(PIPELINE_CREATE_FLAGS_2_CREATE_INFO), NULL, flags};
    scene_recompile(&scene);
    drawing_use(begin(is_protected), &scene.kernel);
}

static void rules_of_other_commands(void **state)
{
    VkBuffer indirect = gpu_buffer(16).handle;
    VkQueryPool pool;
    MUST(vkCreateQueryPool(gpu.device, &(VkQueryPoolCreateInfo){STYPE(QUERY_POOL_CREATE_INFO), .queryCount = 1}, NULL,
                           &pool));
    gpu_own(VK_OBJECT_TYPE_QUERY_POOL, pool);
    VkCommandBuffer secondaries[] = {begin_at(VK_COMMAND_BUFFER_LEVEL_SECONDARY, false),
                                     begin_at(VK_COMMAND_BUFFER_LEVEL_SECONDARY, true)};
    KEEPS(vkCmdDispatchIndirect(begin(false), indirect, 0));
    BREAKS("vkCmdDispatchIndirect-commandBuffer-02711", vkCmdDispatchIndirect(begin(true), indirect, 0));
    BREAKS("vkCmdDrawIndirect-commandBuffer-02711", vkCmdDrawIndirect(begin(true), indirect, 0, 1, 0));
    KEEPS(vkCmdBeginQuery(begin(false), pool, 0, 0));
    BREAKS("vkCmdBeginQuery-commandBuffer-01885", vkCmdBeginQuery(begin(true), pool, 0, 0));
    BREAKS("vkCmdEndQuery-commandBuffer-01886", vkCmdEndQuery(begin(true), pool, 0));
    KEEPS(vkCmdExecuteCommands(begin(true), 1, &secondaries[1]));
    BREAKS("vkCmdExecuteCommands-commandBuffer-01820", vkCmdExecuteCommands(begin(true), 1, &secondaries[0]));
    BREAKS("vkCmdExecuteCommands-commandBuffer-01821", vkCmdExecuteCommands(begin(false), 1, &secondaries[1]));
    KEEPS(bind_pipeline_with(VK_PIPELINE_CREATE_2_NO_PROTECTED_ACCESS_BIT, false));
    KEEPS(bind_pipeline_with(VK_PIPELINE_CREATE_2_PROTECTED_ACCESS_ONLY_BIT, true));
    BREAKS("vkCmdBindPipeline-pipelineProtectedAccess-07408",
           bind_pipeline_with(VK_PIPELINE_CREATE_2_NO_PROTECTED_ACCESS_BIT, true));
    BREAKS("vkCmdBindPipeline-pipelineProtectedAccess-07409",
           bind_pipeline_with(VK_PIPELINE_CREATE_2_PROTECTED_ACCESS_ONLY_BIT, false));
}

static void rules_of_submissions(void **state)
{
    for (int form = 0; form < 2; form++) {
        KEEPS(submit(0, begin(true), true, form));
        KEEPS(submit(0, begin(false), false, form));
        submit(0, begin(false), true, form);
        expect_scoped_rule(form ? "VkSubmitInfo2" : "VkSubmitInfo", "pNext-04148|flags-03886", form, true, __LINE__);
        submit(0, begin(true), false, form);
        expect_scoped_rule(form ? "VkSubmitInfo2" : "VkSubmitInfo", "pNext-04120|flags-03887", form, true, __LINE__);
        submit(1, gpu_begin_on(1), true, form);
        expect_scoped_rule(form ? "vkQueueSubmit2" : "vkQueueSubmit", "queue-06448|queue-06447", form, true, __LINE__);
    }
}

static void allocate(VkMemoryAllocateFlags flags)
{
    VkMemoryAllocateFlagsInfo chain = {STYPE(MEMORY_ALLOCATE_FLAGS_INFO), NULL, flags};
    VkDeviceMemory memory;
    MUST(vkAllocateMemory(gpu.device, &(VkMemoryAllocateInfo){STYPE(MEMORY_ALLOCATE_INFO), &chain, 1, PROTECTED_TYPE},
                          NULL, &memory));
    vkFreeMemory(gpu.device, memory, NULL);
}

static void rules_of_allocations(void **state)
{
    VkImageFormatProperties properties;
    assert_int_equal(vkGetPhysicalDeviceImageFormatProperties(gpu.physical, RGBA8, VK_IMAGE_TYPE_2D,
                                                              VK_IMAGE_TILING_OPTIMAL, USAGE(HOST_TRANSFER),
                                                              FLAG(PROTECTED), &properties),
                     VK_ERROR_FORMAT_NOT_SUPPORTED);
    KEEPS(allocate(0));
    BREAKS("VkMemoryAllocateFlagsInfo-flags-10761", allocate(VK_MEMORY_ALLOCATE_ZERO_INITIALIZE_BIT_EXT));
}

static void create_device_with_queue(uint32_t family, VkDeviceQueueCreateFlags flags)
{
    VkDeviceQueueCreateInfo queue = {STYPE(DEVICE_QUEUE_CREATE_INFO), NULL, flags, family, 1, &(float){1}};
    VkDevice device;
    MUST(vkCreateDevice(gpu.physical, &(VkDeviceCreateInfo){STYPE(DEVICE_CREATE_INFO), NULL, 0, 1, &queue}, NULL,
                        &device));
    vkDestroyDevice(device, NULL);
}

static void rules_without_the_feature(void **state)
{
    VkBufferCreateInfo buffer_info = {STYPE(BUFFER_CREATE_INFO), NULL, VK_BUFFER_CREATE_PROTECTED_BIT, 1,
                                      BUFFER_USAGE(TRANSFER_DST)};
    VkImageCreateInfo image_info = small_image();
    VkBuffer buffer;
    image_info.flags = FLAG(PROTECTED);
    BREAKS("VkBufferCreateInfo-flags-01887", MUST(vkCreateBuffer(gpu.device, &buffer_info, NULL, &buffer)));
    vkDestroyBuffer(gpu.device, buffer, NULL);
    BREAKS("VkImageCreateInfo-flags-01890", gpu_unbound_image(&image_info));
    BREAKS("VkMemoryAllocateInfo-memoryTypeIndex-01872", allocate(0));
    BREAKS("VkCommandPoolCreateInfo-flags-02860", vkDestroyCommandPool(gpu.device, new_protected_pool(), NULL));
    KEEPS(create_device_with_queue(0, 0));
    BREAKS("VkDeviceQueueCreateInfo-flags-02861", create_device_with_queue(0, VK_DEVICE_QUEUE_CREATE_PROTECTED_BIT));
    BREAKS("VkDeviceQueueCreateInfo-flags-06449", create_device_with_queue(2, VK_DEVICE_QUEUE_CREATE_PROTECTED_BIT));
}

static void plain_has_no_protected_memory(void **state)
{
    VkPhysicalDeviceProtectedMemoryFeatures protection = {STYPE(PHYSICAL_DEVICE_PROTECTED_MEMORY_FEATURES)};
    VkImageFormatProperties properties;
    vkGetPhysicalDeviceFeatures2(gpu.physical,
                                 &(VkPhysicalDeviceFeatures2){STYPE(PHYSICAL_DEVICE_FEATURES_2), &protection});
    assert_false(protection.protectedMemory);
    assert_int_equal(vkGetPhysicalDeviceImageFormatProperties(gpu.physical, RGBA8, VK_IMAGE_TYPE_2D,
                                                              VK_IMAGE_TILING_OPTIMAL, TRANSFER_USAGE, FLAG(PROTECTED),
                                                              &properties),
                     VK_ERROR_FORMAT_NOT_SUPPORTED);
}

#define PROTECTED(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROTECTED(rules_of_transfers),
        PROTECTED(protected_contents_are_followed_and_never_come_out),
        PROTECTED(rules_of_draws),
        PROTECTED(rules_of_other_commands),
        PROTECTED(rules_of_submissions),
        PROTECTED(rules_of_allocations),
        WITHOUT_FEATURES(rules_without_the_feature),
        ON_PLAIN(plain_has_no_protected_memory),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
