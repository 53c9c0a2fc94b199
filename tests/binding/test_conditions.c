/* Conditional rendering, and what maintenance7 and unified layouts add. */
#include "binding/addressed.h"

#define PREDICATES VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT
#define INVERTED VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT

static void begin_if(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset,
                     VkConditionalRenderingFlagsEXT flags)
{
    vkCmdBeginConditionalRenderingEXT(commands,
                                      &(VkConditionalRenderingBeginInfoEXT){STYPE(CONDITIONAL_RENDERING_BEGIN_INFO_EXT),
                                                                            NULL, buffer, offset, flags});
}

/* False at offset 0, and true at 4 by its highest bit alone. */
static VkBuffer false_then_true(void)
{
    struct gpu_buffer buffer = addressed_buffer(8, PREDICATES, COHERENT_TYPE, true);
    memcpy(buffer.data, (uint32_t[]){0, 1u << 31}, 8);
    return buffer.handle;
}

static void draws_and_clears_follow_the_predicate(void **state)
{
    struct scene scene = small_scene(true);
    VkBuffer predicates = false_then_true(), quad = whole_quad(&scene).handle;
    VkBuffer indirect = buffer_with(&(VkDrawIndirectCommand){QUAD_VERTICES, 1}, sizeof(VkDrawIndirectCommand)).handle;
    for (uint32_t i = 0; i < 12; i++) {
        bool value = i & 1, is_inverted = i & 2;
        VkCommandBuffer commands = scene_begin(&scene);
        begin_if(commands, predicates, UINT64_C(4) * value, is_inverted ? INVERTED : 0);
        bind_vertices(commands, quad);
        if (i / 4 == 0)
            vkCmdDraw(commands, QUAD_VERTICES, 1, 0, 0);
        else if (i / 4 == 1)
            vkCmdDrawIndirect(commands, indirect, 0, 1, 0);
        else
            vkCmdClearAttachments(commands, 1, &(VkClearAttachment){COLOR, 0, {{{1, 1, 1, 1}}}}, 1,
                                  &(VkClearRect){scene.area, 0, 1});
        vkCmdEndConditionalRenderingEXT(commands);
        scene_end(commands);
        assert_int_equal(count_white_pixels(&scene), value != is_inverted ? 64 : 0);
    }
}

static void a_secondary_inherits_it_and_transfers_ignore_it(void **state)
{
    probes_create();
    VkBuffer predicates = false_then_true();
    struct gpu_buffer bytes = buffer_with((uint8_t[8]){9, 9, 9, 9, 9, 9, 9, 9}, 8);
    VkCommandBufferInheritanceConditionalRenderingInfoEXT inherits = {
        STYPE(COMMAND_BUFFER_INHERITANCE_CONDITIONAL_RENDERING_INFO_EXT), NULL, true};
    VkCommandBufferInheritanceInfo inheritance = {STYPE(COMMAND_BUFFER_INHERITANCE_INFO), &inherits};
    VkCommandBuffer secondary, commands = gpu_begin();
    MUST(vkAllocateCommandBuffers(gpu.device,
                                  &(VkCommandBufferAllocateInfo){STYPE(COMMAND_BUFFER_ALLOCATE_INFO), NULL,
                                                                 gpu.pools[0], VK_COMMAND_BUFFER_LEVEL_SECONDARY, 1},
                                  &secondary));
    MUST(vkBeginCommandBuffer(secondary,
                              &(VkCommandBufferBeginInfo){STYPE(COMMAND_BUFFER_BEGIN_INFO), NULL, 0, &inheritance}));
    probe_bytes(secondary, bytes.handle, 0, 2, true);
    vkCmdFillBuffer(secondary, bytes.handle, 4, 4, 0x01010101);
    MUST(vkEndCommandBuffer(secondary));

    begin_if(commands, predicates, 0, 0);
    vkCmdExecuteCommands(commands, 1, &secondary);
    vkCmdEndConditionalRenderingEXT(commands);
    probe_bytes(commands, bytes.handle, 2, 2, true);
    gpu_run(commands);
    assert_memory_equal(bytes.data, ((uint8_t[]){9, 9, 0, 1, 1, 1, 1, 1}), 8);
}

static void run_block(VkBuffer predicates, VkDeviceSize offset, VkBuffer read)
{
    RUN(0, (begin_if(commands, predicates, offset, 0), probe_bytes(commands, read, 0, 4, false),
            vkCmdEndConditionalRenderingEXT(commands)));
}

static void the_predicate_is_a_use_and_discarded_work_is_none(void **state)
{
    probes_create();
    VkBuffer unwritten = addressed_buffer(4, PREDICATES | BUFFER_USAGE(STORAGE_BUFFER), DEVICE_LOCAL_TYPE, true).handle;
    run_block(false_then_true(), 0, unwritten);
    IS_SILENT();
    run_block(false_then_true(), 4, unwritten);
    RAISES("undefined-read");

    VkBuffer defined = buffer_with("four", 4).handle;
    run_block(unwritten, 0, defined);
    assert_contains(gpu.findings, "its predicate");
    RAISES("undefined-read");
    struct gpu_buffer cached = addressed_buffer(4, PREDICATES, NON_COHERENT_TYPE, false);
    memset(cached.data, 1, 4);
    run_block(cached.handle, 0, defined);
    RAISES("missing-flush");
    RUN(0, (begin_if(commands, cached.handle, 0, 0), vkCmdEndConditionalRenderingEXT(commands),
            vkDestroyBuffer(gpu.device, cached.handle, NULL)));
    RAISES("use-after-free");
}

static void try_block(VkBuffer buffer, VkDeviceSize offset)
{
    RUN(0, (begin_if(commands, buffer, offset, 0), vkCmdEndConditionalRenderingEXT(commands)));
}

static void rules_of_the_predicate(void **state)
{
    VkBuffer predicates = false_then_true();
    KEEPS(try_block(predicates, 4));
    BREAKS("VkConditionalRenderingBeginInfoEXT-offset-01983", try_block(predicates, 8));
    BREAKS("VkConditionalRenderingBeginInfoEXT-offset-01984", try_block(predicates, 2));
    BREAKS("VkConditionalRenderingBeginInfoEXT-buffer-01982", try_block(buffer_with("four", 4).handle, 0));
    BREAKS(
        "VkConditionalRenderingBeginInfoEXT-buffer-01981",
        try_block(rule_buffer(&(VkBufferCreateInfo){STYPE(BUFFER_CREATE_INFO), .size = 4, .usage = PREDICATES}, false),
                  0));
}

static void rules_of_the_block(void **state)
{
    VkBuffer predicates = false_then_true();
    VkRenderingInfo empty = {STYPE(RENDERING_INFO), .renderArea = WHOLE_IMAGE, .layerCount = 1};
    VkCommandBuffer commands = gpu_begin();
    BREAKS("vkCmdEndConditionalRenderingEXT-None-01985", vkCmdEndConditionalRenderingEXT(commands));
    KEEPS(begin_if(commands, predicates, 0, 0));
    BREAKS("vkCmdBeginConditionalRenderingEXT-None-01980", begin_if(commands, predicates, 0, 0));
    vkCmdBeginRendering(commands, &empty);
    BREAKS("vkCmdEndConditionalRenderingEXT-None-01986", vkCmdEndConditionalRenderingEXT(commands));
    begin_if(commands, predicates, 0, 0);
    vkCmdEndRendering(commands);
    BREAKS("vkCmdEndConditionalRenderingEXT-None-01987", vkCmdEndConditionalRenderingEXT(commands));
    begin_if(commands, predicates, 0, 0);
    vkCmdBeginRendering(commands, &empty);
    vkCmdEndRendering(commands);
    KEEPS(vkCmdEndConditionalRenderingEXT(commands));
}

static void begin_feedback_loop(void)
{
    VkImageCreateInfo info = small_image();
    info.usage = USAGE(COLOR_ATTACHMENT) | USAGE(SAMPLED) | VK_IMAGE_USAGE_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT;
    struct gpu_image image = gpu_image(info);
    VkAttachmentFeedbackLoopInfoEXT loop = {STYPE(ATTACHMENT_FEEDBACK_LOOP_INFO_EXT), NULL, true};
    VkRenderingAttachmentInfo color = {STYPE(RENDERING_ATTACHMENT_INFO), &loop,
                                       gpu_view(&image, VK_IMAGE_VIEW_TYPE_2D, COLOR), GENERAL};
    vkCmdBeginRendering(gpu_begin(),
                        &(VkRenderingInfo){STYPE(RENDERING_INFO), NULL, VK_RENDERING_CONTENTS_INLINE_BIT_KHR,
                                           WHOLE_IMAGE, 1, 0, 1, &color});
}

static void a_feedback_loop_may_be_in_the_general_layout(void **state)
{
    KEEPS(begin_feedback_loop());
}

static void that_needs_its_feature(void **state)
{
    BREAKS("VkAttachmentFeedbackLoopInfoEXT-unifiedImageLayouts-10782", begin_feedback_loop());
}

static void no_other_api_lies_under_the_device(void **state)
{
    VkPhysicalDeviceLayeredApiPropertiesListKHR layers = {STYPE(PHYSICAL_DEVICE_LAYERED_API_PROPERTIES_LIST_KHR), NULL,
                                                          5};
    vkGetPhysicalDeviceProperties2(gpu.physical,
                                   &(VkPhysicalDeviceProperties2){STYPE(PHYSICAL_DEVICE_PROPERTIES_2), &layers});
    assert_int_equal(layers.layeredApiCount, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STRICT(draws_and_clears_follow_the_predicate),
        ON_STRICT(a_secondary_inherits_it_and_transfers_ignore_it),
        ON_STRICT(the_predicate_is_a_use_and_discarded_work_is_none),
        ON_STRICT(rules_of_the_predicate),
        ON_STRICT(rules_of_the_block),
        ON_STRICT(a_feedback_loop_may_be_in_the_general_layout),
        WITHOUT_FEATURES(that_needs_its_feature),
        ON_PLAIN(no_other_api_lies_under_the_device),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
