#include "drawing/scene.h"

#include "pass_on.h"
#include "smooth.h"

const VkPipelineRobustnessCreateInfo without_robustness = {
    STYPE(PIPELINE_ROBUSTNESS_CREATE_INFO), .storageBuffers = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DISABLED,
    .vertexInputs = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DISABLED};

static struct gpu_image attachment_image(VkImageCreateInfo info, VkRenderingAttachmentInfo *attachment)
{
    struct gpu_image image = gpu_image(info);
    *attachment = (VkRenderingAttachmentInfo){
        STYPE(RENDERING_ATTACHMENT_INFO),
        .imageView = gpu_view(&image, VK_IMAGE_VIEW_TYPE_2D, info.format == D32S8 ? DEPTH | STENCIL : COLOR),
        .imageLayout = GENERAL};
    return image;
}

struct scene scene_create(VkFormat format, uint32_t side_px, VkSampleCountFlagBits samples)
{
    static const VkVertexInputBindingDescription binding = {0, sizeof(struct vertex)};
    static const VkVertexInputAttributeDescription attributes[] = {
        {0, 0, FORMAT(R32G32B32A32_SFLOAT), offsetof(struct vertex, position)},
        {1, 0, FORMAT(R32G32B32A32_SFLOAT), offsetof(struct vertex, color)},
    };
    struct scene scene = {.area = RECT(0, 0, side_px, side_px), .kernel = kernel_bind_for(DRAWING_STAGES, 0, NULL)};
    VkImageCreateInfo info = gpu_image_info(D32S8, side_px, side_px);
    info.samples = samples;
    info.usage = TRANSFER_USAGE | USAGE(DEPTH_STENCIL_ATTACHMENT);
    scene.depth_image = attachment_image(info, &scene.depth);
    scene.stencil = scene.depth;
    info.format = format;
    info.flags = FLAG(MUTABLE_FORMAT);
    info.usage = TRANSFER_USAGE | USAGE(COLOR_ATTACHMENT) | USAGE(INPUT_ATTACHMENT) | USAGE(SAMPLED) | USAGE(STORAGE);
    scene.color_image = attachment_image(info, &scene.color);

    scene.drawing = drawing_defaults(STAGE(pass_on), STAGE(smooth), scene.area.extent);
    scene.drawing.multisample.rasterizationSamples = samples;
    scene.drawing.input = (VkPipelineVertexInputStateCreateInfo){
        STYPE(PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO), NULL, 0, 1, &binding, COUNT(attributes), attributes};
    return scene;
}

struct scene small_scene(bool clears)
{
    struct scene scene = scene_create(RGBA8, WHOLE_IMAGE.extent.width, VK_SAMPLE_COUNT_1_BIT);
    scene.color.loadOp = clears ? LOAD_OP(CLEAR) : LOAD_OP(LOAD);
    return scene;
}

void scene_recompile(struct scene *scene)
{
    struct drawing drawing = scene->drawing;
    drawing.formats.colorAttachmentCount = 1;
    drawing.formats.pColorAttachmentFormats = &scene->color_image.info.format;
    drawing.formats.depthAttachmentFormat = drawing.formats.stencilAttachmentFormat = D32S8;
    drawing_compile(&scene->kernel, &drawing);
}

VkCommandBuffer scene_begin(struct scene *scene)
{
    if (!scene->kernel.pipeline)
        scene_recompile(scene);
    VkCommandBuffer commands = gpu_begin();
    vkCmdBeginRendering(commands,
                        &(VkRenderingInfo){STYPE(RENDERING_INFO), .renderArea = scene->area, .layerCount = 1,
                                           .colorAttachmentCount = 1, .pColorAttachments = &scene->color,
                                           .pDepthAttachment = &scene->depth, .pStencilAttachment = &scene->stencil});
    drawing_use(commands, &scene->kernel);
    return commands;
}

void scene_end(VkCommandBuffer commands)
{
    vkCmdEndRendering(commands);
    gpu_run(commands);
}

struct gpu_buffer buffer_with(const void *data, size_t size_B)
{
    struct gpu_buffer buffer = gpu_buffer(size_B);
    memcpy(buffer.data, data, size_B);
    return buffer;
}

VkDeviceAddress address_of(VkBuffer buffer)
{
    return vkGetBufferDeviceAddress(gpu.device,
                                    &(VkBufferDeviceAddressInfo){STYPE(BUFFER_DEVICE_ADDRESS_INFO), NULL, buffer});
}

void bind_vertices(VkCommandBuffer commands, VkBuffer buffer)
{
    vkCmdBindVertexBuffers(commands, 0, 1, &buffer, &(VkDeviceSize){0});
}

void make_quad(struct vertex *vertices, const struct scene *scene, VkRect2D rect, float depth, float alpha)
{
    static const uint32_t corners[QUAD_VERTICES][2] = {{0, 0}, {1, 0}, {0, 1}, {0, 1}, {1, 0}, {1, 1}};
    float half_px = scene->drawing.viewport.width / 2;
    for (uint32_t i = 0; i < QUAD_VERTICES; i++) {
        float x_px = (float)(rect.offset.x + corners[i][0] * rect.extent.width),
              y_px = (float)(rect.offset.y + corners[i][1] * rect.extent.height);
        vertices[i] = (struct vertex){{x_px / half_px - 1, y_px / half_px - 1, depth, 1}, {1, 1, 1, alpha}};
    }
}

struct gpu_buffer whole_quad(const struct scene *scene)
{
    struct vertex vertices[QUAD_VERTICES];
    make_quad(vertices, scene, scene->drawing.scissor, 0.5f, 1);
    return buffer_with(vertices, sizeof(vertices));
}

void draw_triangles(struct scene *scene, const struct vertex *vertices, uint32_t count)
{
    struct gpu_buffer buffer = buffer_with(vertices, count * sizeof(*vertices));
    IN_SCENE(scene, (bind_vertices(commands, buffer.handle), vkCmdDraw(commands, count, 1, 0, 0)));
}

void draw_quad(struct scene *scene, VkRect2D rect, float alpha)
{
    struct vertex vertices[QUAD_VERTICES];
    make_quad(vertices, scene, rect, 0.5f, alpha);
    draw_triangles(scene, vertices, QUAD_VERTICES);
}

struct kernel_binding scene_texture(const struct scene *scene)
{
    VkSampler sampler;
    MUST(vkCreateSampler(gpu.device, &(VkSamplerCreateInfo){STYPE(SAMPLER_CREATE_INFO)}, NULL, &sampler));
    gpu_own(VK_OBJECT_TYPE_SAMPLER, sampler);
    return (struct kernel_binding){VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
                                   .image = {sampler, scene->color.imageView, GENERAL}};
}

uint32_t count_white_pixels(const struct scene *scene)
{
    const struct gpu_image *image = &scene->color_image;
    uint32_t count = image->info.extent.width * image->info.extent.height, white = 0;
    const uint32_t *pixels = (void *)gpu_download(image, gpu_whole_level(image, COLOR, 0), count * sizeof(*pixels));
    for (uint32_t i = 0; i < count; i++)
        white += pixels[i] == UINT32_MAX;
    return white;
}

VkRenderPassBeginInfo pass_create(const VkRenderPassCreateInfo2 *info, const VkImageView *views, VkRect2D area)
{
    static const VkClearValue zeroes[MAX_DRAWING_COLORS];
    VkRenderPassBeginInfo begin = {STYPE(RENDER_PASS_BEGIN_INFO), .renderArea = area,
                                   .clearValueCount = info->attachmentCount, .pClearValues = zeroes};
    MUST(vkCreateRenderPass2(gpu.device, info, NULL, &begin.renderPass));
    gpu_own(VK_OBJECT_TYPE_RENDER_PASS, begin.renderPass);
    MUST(vkCreateFramebuffer(gpu.device,
                             &(VkFramebufferCreateInfo){STYPE(FRAMEBUFFER_CREATE_INFO), NULL, 0, begin.renderPass,
                                                        info->attachmentCount, views, area.extent.width,
                                                        area.extent.height, 1},
                             NULL, &begin.framebuffer));
    gpu_own(VK_OBJECT_TYPE_FRAMEBUFFER, begin.framebuffer);
    return begin;
}
