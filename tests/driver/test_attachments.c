/* Loading, clearing and resolving attachments, and resolving images. */
#include "support/driver_test.h"

#define SIDE 32
#define TEXELS ((size_t)SIDE * SIDE)

static struct gpu_image attachment(VkFormat format, VkImageUsageFlags usage, uint32_t samples)
{
    VkImageCreateInfo info = gpu_image_info(format, SIDE, SIDE);
    info.usage |= usage;
    info.samples = samples;
    return gpu_image(info);
}

static const void *read_back(const struct gpu_image *image, VkImageAspectFlags aspect, size_t texel_size)
{
    return gpu_download(image, gpu_whole_level(image, aspect, 0), TEXELS * texel_size);
}

static bool is_inside(size_t texel, VkRect2D rect)
{
    return texel % SIDE - rect.offset.x < rect.extent.width && texel / SIDE - rect.offset.y < rect.extent.height;
}

/* The host cannot define an optimal image, so contents are not followed. */
static int open_plain_with_rules(void **state)
{
    gpu_open(&(struct gpu_options){.device = "plain", .checks = "rules"});
    return 0;
}

/* Nothing but a draw can write a single sample, so this relies on the documented tiling: one tile, sample by sample. */
static void write_samples(const struct gpu_image *image, const void *values, size_t value_size)
{
    uint8_t *mapped;
    MUST(vkMapMemory(gpu.device, image->memory, 0, VK_WHOLE_SIZE, 0, (void **)&mapped));
    for (size_t i = 0; i < TEXELS * image->info.samples; i++)
        memcpy(mapped + i * value_size, (const uint8_t *)values + i / TEXELS * value_size, value_size);
}

static void resolves_average_in_linear_light_or_take_a_sample(void **state)
{
    static const uint32_t samples[8] = {0x000000ff, 0xffff0000, 0x000000ff, 0xffff0000,
                                        0xff,       0xffff0000, 0xff,       0xffff0000};
    static const struct {
        VkFormat format;
        uint32_t expected;
    } cases[] = {
        {VK_FORMAT_R8G8B8A8_UNORM, 0x80800080}, {VK_FORMAT_R8G8B8A8_SRGB, 0x80bc00bc}, {VK_FORMAT_R8G8B8A8_UINT, 0xff}};
    for (size_t i = 0; i < 3 * COUNT(cases); i++) {
        struct gpu_image src = attachment(cases[i / 3].format, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, 2u << i % 3);
        struct gpu_image dst = attachment(cases[i / 3].format, 0, 1);
        write_samples(&src, samples, 4);
        VkCommandBuffer commands = gpu_begin();
        vkCmdResolveImage(commands, src.handle, GENERAL, dst.handle, GENERAL, 1,
                          &(VkImageResolve){{COLOR, 0, 0, 1}, {0}, {COLOR, 0, 0, 1}, {0}, {SIDE, SIDE, 1}});
        gpu_run(commands);
        const uint8_t *result = read_back(&dst, COLOR, 4);
        for (size_t byte = 0; byte < 4 * TEXELS; byte++)
            assert_in_range(result[byte] + 1 - (cases[i / 3].expected >> 8 * (byte % 4) & 0xff), 0, 1);
    }
}

static void depth_resolves_in_every_mode(void **state)
{
    static const float samples[] = {0.25f, 0.75f, 0.125f, 0.375f};
    static const float expected[] = {0.25f, 0.375f, 0.125f, 0.75f}; /* sample zero, average, min, max */
    struct gpu_image src = attachment(VK_FORMAT_D32_SFLOAT, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, 4);
    struct gpu_image dst = attachment(VK_FORMAT_D32_SFLOAT, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, 1);
    write_samples(&src, samples, 4);
    for (uint32_t mode = 0; mode < 4; mode++) {
        VkRenderingAttachmentInfo depth = {STYPE(RENDERING_ATTACHMENT_INFO),
                                           NULL,
                                           gpu_view(&src, VK_IMAGE_VIEW_TYPE_2D, DEPTH),
                                           GENERAL,
                                           1u << mode,
                                           gpu_view(&dst, VK_IMAGE_VIEW_TYPE_2D, DEPTH),
                                           GENERAL};
        VkCommandBuffer commands = gpu_begin();
        vkCmdBeginRendering(commands, &(VkRenderingInfo){STYPE(RENDERING_INFO), .renderArea.extent = {SIDE, SIDE},
                                                         .layerCount = 1, .pDepthAttachment = &depth});
        vkCmdEndRendering(commands);
        gpu_run(commands);
        assert_float_equal(((const float *)read_back(&dst, DEPTH, 4))[TEXELS - 1], expected[mode], 1e-6);
    }
}

static void clears_keep_to_their_areas_and_aspects(void **state)
{
    const VkRect2D area = {{3, 5}, {20, 21}}, patch = {{10, 10}, {4, 6}};
    struct gpu_image image = attachment(VK_FORMAT_D16_UNORM_S8_UINT, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, 1);
    VkRenderingAttachmentInfo loaded = {STYPE(RENDERING_ATTACHMENT_INFO), NULL,
                                        gpu_view(&image, VK_IMAGE_VIEW_TYPE_2D, DEPTH | STENCIL), GENERAL};
    VkRenderingAttachmentInfo cleared = loaded;
    cleared.loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR;
    cleared.clearValue.depthStencil.stencil = 0x102;

    VkCommandBuffer commands = gpu_begin();
    vkCmdClearDepthStencilImage(commands, image.handle, GENERAL, &(VkClearDepthStencilValue){1, 1}, 1,
                                &(VkImageSubresourceRange){DEPTH | STENCIL, 0, 1, 0, 1});
    gpu_barrier(commands);
    vkCmdBeginRendering(commands, &(VkRenderingInfo){STYPE(RENDERING_INFO), .renderArea = area, .layerCount = 1,
                                                     .pDepthAttachment = &loaded, .pStencilAttachment = &cleared});
    vkCmdClearAttachments(commands, 1, &(VkClearAttachment){.aspectMask = DEPTH}, 1, &(VkClearRect){patch, 0, 1});
    vkCmdEndRendering(commands);
    gpu_run(commands);
    const uint16_t *depths = read_back(&image, DEPTH, 2);
    const uint8_t *stencils = read_back(&image, STENCIL, 1);
    for (size_t i = 0; i < TEXELS; i++) {
        assert_int_equal(depths[i], is_inside(i, patch) ? 0 : 0xffff);
        assert_int_equal(stencils[i], is_inside(i, area) ? 2 : 1);
    }
}

static void a_render_pass_clears_once_and_resolves_after_a_secondary_buffer(void **state)
{
    const VkRect2D patch = {{1, 2}, {3, 4}};
    struct gpu_image samples = attachment(VK_FORMAT_R8_UNORM, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, 4);
    struct gpu_image resolved = attachment(VK_FORMAT_R8_UNORM, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, 1);
    VkAttachmentDescription descriptions[] = {
        {0, VK_FORMAT_R8_UNORM, 4, VK_ATTACHMENT_LOAD_OP_CLEAR, .finalLayout = GENERAL},
        {0, VK_FORMAT_R8_UNORM, 1, VK_ATTACHMENT_LOAD_OP_DONT_CARE, .finalLayout = GENERAL},
    };
    VkAttachmentReference color = {0, GENERAL}, target = {1, GENERAL};
    VkSubpassDescription subpasses[] = {
        {.colorAttachmentCount = 1, .pColorAttachments = &color},
        {.colorAttachmentCount = 1, .pColorAttachments = &color, .pResolveAttachments = &target}};
    VkSubpassDependency order = {0,
                                 1,
                                 VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT,
                                 VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT,
                                 VK_ACCESS_MEMORY_WRITE_BIT,
                                 VK_ACCESS_MEMORY_READ_BIT};
    VkImageView views[] = {gpu_view(&samples, VK_IMAGE_VIEW_TYPE_2D, COLOR),
                           gpu_view(&resolved, VK_IMAGE_VIEW_TYPE_2D, COLOR)};
    VkRenderPass pass;
    VkFramebuffer framebuffer;
    MUST(vkCreateRenderPass(
        gpu.device,
        &(VkRenderPassCreateInfo){STYPE(RENDER_PASS_CREATE_INFO), NULL, 0, 2, descriptions, 2, subpasses, 1, &order},
        NULL, &pass));
    MUST(vkCreateFramebuffer(
        gpu.device, &(VkFramebufferCreateInfo){STYPE(FRAMEBUFFER_CREATE_INFO), NULL, 0, pass, 2, views, SIDE, SIDE, 1},
        NULL, &framebuffer));
    gpu_own(VK_OBJECT_TYPE_RENDER_PASS, pass);
    gpu_own(VK_OBJECT_TYPE_FRAMEBUFFER, framebuffer);

    VkCommandBuffer secondary;
    VkCommandBufferInheritanceInfo inheritance = {STYPE(COMMAND_BUFFER_INHERITANCE_INFO), .renderPass = pass};
    MUST(vkAllocateCommandBuffers(gpu.device,
                                  &(VkCommandBufferAllocateInfo){STYPE(COMMAND_BUFFER_ALLOCATE_INFO), NULL,
                                                                 gpu.pools[0], VK_COMMAND_BUFFER_LEVEL_SECONDARY, 1},
                                  &secondary));
    MUST(vkBeginCommandBuffer(secondary, &(VkCommandBufferBeginInfo){STYPE(COMMAND_BUFFER_BEGIN_INFO), NULL,
                                                                     VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT,
                                                                     &inheritance}));
    vkCmdClearAttachments(secondary, 1, &(VkClearAttachment){COLOR, 0, {.color.float32 = {1}}}, 1,
                          &(VkClearRect){patch, 0, 1});
    MUST(vkEndCommandBuffer(secondary));

    VkCommandBuffer commands = gpu_begin();
    VkRenderPassBeginInfo begin = {
        STYPE(RENDER_PASS_BEGIN_INFO),           NULL, pass, framebuffer, {.extent = {SIDE, SIDE}}, 1,
        &(VkClearValue){.color.float32 = {0.2f}}};
    vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS);
    vkCmdExecuteCommands(commands, 1, &secondary);
    vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
    vkCmdEndRenderPass(commands);
    gpu_run(commands);
    const uint8_t *result = read_back(&resolved, COLOR, 1);
    for (size_t i = 0; i < TEXELS; i++)
        assert_int_equal(result[i], is_inside(i, patch) ? 255 : 51);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(resolves_average_in_linear_light_or_take_a_sample, open_plain_with_rules,
                                        close_without_findings),
        cmocka_unit_test_setup_teardown(depth_resolves_in_every_mode, open_plain_with_rules, close_without_findings),
        ON_STRICT(clears_keep_to_their_areas_and_aspects),
        ON_STRICT(a_render_pass_clears_once_and_resolves_after_a_secondary_buffer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
