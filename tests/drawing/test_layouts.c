/* The layouts that attachments name, and the transitions of render passes. */
#include "drawing/scene.h"

#include "input.h"

#define ATTACHED LAYOUT(COLOR_ATTACHMENT_OPTIMAL)
#define READ_ONLY LAYOUT(SHADER_READ_ONLY_OPTIMAL)
#define SOURCE LAYOUT(TRANSFER_SRC_OPTIMAL)
#define REFERENCE(number, layout) \
    (&(VkAttachmentReference2){STYPE(ATTACHMENT_REFERENCE_2), NULL, number, layout, COLOR})

/* Asks by a transition, which raises a finding where it names another layout. Leaves the layer in the general one. */
static bool was_in(const struct gpu_image *image, VkImageAspectFlags aspect, uint32_t layer, VkImageLayout layout)
{
    IS_SILENT();
    VkImageMemoryBarrier2 barrier = {STYPE(IMAGE_MEMORY_BARRIER_2), .oldLayout = layout, .newLayout = GENERAL,
                                     .image = image->handle, .subresourceRange = {aspect, 0, 1, layer, 1}};
    VkDependencyInfo info = {STYPE(DEPENDENCY_INFO), .imageMemoryBarrierCount = 1, .pImageMemoryBarriers = &barrier};
    RUN(0, vkCmdPipelineBarrier2(commands, &info));
    bool is_silent = !gpu.findings[0];
    if (!is_silent)
        RAISES("wrong-layout");
    return is_silent;
}

static VkAttachmentDescription2 attachment_of(VkFormat format, VkImageLayout from, VkImageLayout to)
{
    return (VkAttachmentDescription2){
        STYPE(ATTACHMENT_DESCRIPTION_2), .format = format,      .samples = 1,     .loadOp = LOAD_OP(CLEAR),
        .stencilLoadOp = LOAD_OP(CLEAR), .initialLayout = from, .finalLayout = to};
}

static VkRenderPassBeginInfo pass_of_one(const VkAttachmentDescription2 *attachment,
                                         const VkSubpassDescription2 *subpass, VkImageView view)
{
    return pass_create(&(VkRenderPassCreateInfo2){STYPE(RENDER_PASS_CREATE_INFO_2), NULL, 0, 1, attachment, 1, subpass},
                       &view, WHOLE_IMAGE);
}

static void run_empty_pass(VkRenderPassBeginInfo begin)
{
    RUN(0, (vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE), vkCmdEndRenderPass(commands)));
}

static void an_attachment_names_its_layout(void **state)
{
    static const VkAttachmentLoadOp ops[] = {LOAD_OP(CLEAR), LOAD_OP(LOAD), LOAD_OP(DONT_CARE), LOAD_OP(NONE)};
    struct scene scene = small_scene(true);
    for (size_t i = 0; i < COUNT(ops); i++) {
        scene.color.loadOp = ops[i];
        scene.color.imageLayout = GENERAL;
        draw_quad(&scene, WHOLE_IMAGE, 1);
        IS_SILENT();
        scene.color.imageLayout = ATTACHED;
        draw_quad(&scene, WHOLE_IMAGE, 1);
        RAISES("wrong-layout");
        assert_int_equal(count_white_pixels(&scene), 64);
    }
}

static void depth_and_stencil_attachments_name_theirs(void **state)
{
    struct scene scene = small_scene(true);
    scene.depth.imageLayout = LAYOUT(DEPTH_ATTACHMENT_OPTIMAL);
    draw_quad(&scene, WHOLE_IMAGE, 1);
    RAISES("wrong-layout");
    scene.depth.imageLayout = GENERAL;
    scene.stencil.imageLayout = LAYOUT(STENCIL_ATTACHMENT_OPTIMAL);
    draw_quad(&scene, WHOLE_IMAGE, 1);
    RAISES("wrong-layout");
}

/* The first subpass draws to attachment 0. The second reads that as an input, and draws to attachment 1. */
struct two_steps {
    VkImageLayout initial, input, described;
};

static void run_two_steps(struct two_steps layouts)
{
    struct scene first = small_scene(false), second = small_scene(false);
    VkAttachmentDescription2 attachments[] = {attachment_of(RGBA8, layouts.initial, SOURCE),
                                              attachment_of(RGBA8, LAYOUT(UNDEFINED), GENERAL)};
    VkSubpassDescription2 subpasses[] = {
        {STYPE(SUBPASS_DESCRIPTION_2), .colorAttachmentCount = 1, .pColorAttachments = REFERENCE(0, ATTACHED)},
        {STYPE(SUBPASS_DESCRIPTION_2), .inputAttachmentCount = 1, .pInputAttachments = REFERENCE(0, layouts.input),
         .colorAttachmentCount = 1, .pColorAttachments = REFERENCE(1, ATTACHED)},
    };
    VkSubpassDependency2 order = {STYPE(SUBPASS_DEPENDENCY_2),
                                  NULL,
                                  0,
                                  1,
                                  VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT,
                                  VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT,
                                  VK_ACCESS_MEMORY_WRITE_BIT,
                                  VK_ACCESS_MEMORY_READ_BIT};
    VkRenderPassBeginInfo begin = pass_create(
        &(VkRenderPassCreateInfo2){STYPE(RENDER_PASS_CREATE_INFO_2), NULL, 0, 2, attachments, 2, subpasses, 1, &order},
        (VkImageView[]){first.color.imageView, second.color.imageView}, WHOLE_IMAGE);
    struct kernel_binding input = {VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT,
                                   .image = {NULL, first.color.imageView, layouts.described}};
    second.kernel = kernel_bind_for(DRAWING_STAGES, 1, &input);
    second.drawing.fragment = STAGE(input);
    second.drawing.subpass = 1;
    first.drawing.pass = second.drawing.pass = begin.renderPass;
    scene_recompile(&first);
    scene_recompile(&second);

    VkCommandBuffer commands = gpu_begin();
    vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
    bind_vertices(commands, whole_quad(&first).handle);
    drawing_use(commands, &first.kernel);
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
    drawing_use(commands, &second.kernel);
    vkCmdDraw(commands, QUAD_VERTICES, 1, 0, 0);
    vkCmdEndRenderPass(commands);
    transition(commands, first.color_image.handle, 0, SOURCE, GENERAL);
    gpu_run(commands);
    assert_int_equal(count_white_pixels(&second), 28);
}

static void each_subpass_has_its_own_layouts(void **state)
{
    run_two_steps((struct two_steps){GENERAL, READ_ONLY, READ_ONLY});
    run_two_steps((struct two_steps){LAYOUT(UNDEFINED), GENERAL, GENERAL});
    IS_SILENT();
    run_two_steps((struct two_steps){GENERAL, READ_ONLY, GENERAL});
    assert_contains(gpu.findings, "changed at vkCmdNextSubpass");
    RAISES("wrong-layout");
    run_two_steps((struct two_steps){ATTACHED, READ_ONLY, READ_ONLY});
    assert_contains(gpu.findings, "wrong-layout: vkCmdBeginRenderPass");
    RAISES("wrong-layout");
}

static void stencil_has_layouts_of_its_own(void **state)
{
    struct scene scene = small_scene(false);
    VkAttachmentDescriptionStencilLayout ends = {STYPE(ATTACHMENT_DESCRIPTION_STENCIL_LAYOUT), NULL, GENERAL, SOURCE};
    VkAttachmentDescription2 attachment = attachment_of(D32S8, LAYOUT(UNDEFINED), LAYOUT(DEPTH_READ_ONLY_OPTIMAL));
    attachment.pNext = &ends;
    VkAttachmentReferenceStencilLayout stencil = {STYPE(ATTACHMENT_REFERENCE_STENCIL_LAYOUT), NULL, GENERAL};
    VkAttachmentReference2 depth = {STYPE(ATTACHMENT_REFERENCE_2), &stencil, 0, LAYOUT(DEPTH_ATTACHMENT_OPTIMAL)};
    VkSubpassDescription2 subpass = {STYPE(SUBPASS_DESCRIPTION_2), .pDepthStencilAttachment = &depth};
    VkRenderPassBeginInfo begin = pass_of_one(&attachment, &subpass, scene.depth.imageView);

    run_empty_pass(begin);
    assert_true(was_in(&scene.depth_image, DEPTH, 0, LAYOUT(DEPTH_READ_ONLY_OPTIMAL)));
    assert_true(was_in(&scene.depth_image, STENCIL, 0, SOURCE));
    run_empty_pass(begin);
    assert_false(was_in(&scene.depth_image, DEPTH, 0, SOURCE));
    /* The stencil is not back in its initial layout. */
    run_empty_pass(begin);
    RAISES("wrong-layout");
}

static void multiview_transitions_only_the_layers_of_its_views(void **state)
{
    const uint32_t view_mask = 0xd;
    VkImageCreateInfo info = gpu_image_info(RGBA8, 8, 8);
    info.usage |= USAGE(COLOR_ATTACHMENT);
    info.arrayLayers = 5;
    struct gpu_image image = gpu_image(info);
    VkAttachmentDescription2 attachment = attachment_of(RGBA8, GENERAL, SOURCE);
    VkSubpassDescription2 subpass = {STYPE(SUBPASS_DESCRIPTION_2), .viewMask = view_mask, .colorAttachmentCount = 1,
                                     .pColorAttachments = REFERENCE(0, ATTACHED)};
    run_empty_pass(pass_of_one(&attachment, &subpass, gpu_view(&image, VK_IMAGE_VIEW_TYPE_2D_ARRAY, COLOR)));
    for (uint32_t layer = 0; layer < info.arrayLayers; layer++)
        assert_int_equal(was_in(&image, COLOR, layer, SOURCE), view_mask >> layer & 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STRICT(an_attachment_names_its_layout),
        ON_STRICT(depth_and_stencil_attachments_name_theirs),
        ON_STRICT(each_subpass_has_its_own_layouts),
        ON_STRICT(stencil_has_layouts_of_its_own),
        ON_STRICT(multiview_transitions_only_the_layers_of_its_views),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
