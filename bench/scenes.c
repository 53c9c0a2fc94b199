/* Scenes at 1920x1080. Each is one render pass, which clears its attachments. */
#include <math.h>
#include <string.h>

#include "support/drawing.h"
#include "workload.h"

#include "coloured.h"
#include "lights.h"
#include "mesh.h"
#include "surface.h"
#include "textured.h"

#define RGBA8 VK_FORMAT_R8G8B8A8_UNORM
#define DEPTH32 VK_FORMAT_D32_SFLOAT
#define TEXTURE_SIDE 1024
#define TEXTURE_LEVELS 11
#define LIGHT_COUNT 16
#define MAX_ATTACHMENTS 4
#define SHADER(name) ((struct spirv){SPIRV(name)})
#define REFERENCE(index) (&(VkAttachmentReference){index, GENERAL})

static const VkExtent2D screen = {1920, 1080};

/* The push constants of mesh.vert. */
struct placement {
    float scale[2], offset[2], turn[2], depth;
};

/* A grid over the unit square, with two triangles in each cell. */
struct mesh {
    struct gpu_buffer vertices, indices;
    uint32_t index_count;
};

static struct mesh grid(uint32_t columns, uint32_t rows)
{
    struct mesh mesh = {gpu_buffer(sizeof(float[2]) * (columns + 1) * (rows + 1)),
                        gpu_buffer(sizeof(uint32_t[6]) * columns * rows), 6 * columns * rows};
    float *position = (float *)mesh.vertices.data;
    uint32_t *index = (uint32_t *)mesh.indices.data;
    for (uint32_t y = 0; y <= rows; y++) {
        for (uint32_t x = 0; x <= columns; x++) {
            /* Inner vertices are moved, so that no edge follows the pixels. */
            bool is_inner = x % columns && y % rows;
            *position++ = ((float)x + (is_inner ? 0.2f * sinf((float)(x + 7 * y)) : 0)) / (float)columns;
            *position++ = ((float)y + (is_inner ? 0.2f * cosf((float)(5 * x + y)) : 0)) / (float)rows;
            uint32_t first = y * (columns + 1) + x, below = first + columns + 1;
            if (x < columns && y < rows)
                index = (uint32_t *)memcpy(index, (uint32_t[]){first, first + 1, below, below, first + 1, below + 1},
                                           sizeof(uint32_t[6])) +
                        6;
        }
    }
    return mesh;
}

static struct kernel_binding mipmapped_picture(void)
{
    struct gpu_image source = picture_image(1), image = square_image(RGBA8, TEXTURE_SIDE, TEXTURE_LEVELS);
    VkCommandBuffer commands = gpu_begin();
    for (uint32_t level = 0; level < TEXTURE_LEVELS; level++) {
        VkImageBlit region = {{COLOR, 0, 0, 1},
                              {{0}, {PICTURE_SIDE, PICTURE_SIDE, 1}},
                              {COLOR, level, 0, 1},
                              {{0}, {TEXTURE_SIDE >> level, TEXTURE_SIDE >> level, 1}}};
        vkCmdBlitImage(commands, source.handle, GENERAL, image.handle, GENERAL, 1, &region, VK_FILTER_LINEAR);
    }
    gpu_barrier(commands);
    gpu_run(commands);
    VkSampler sampler;
    MUST(vkCreateSampler(
        gpu.device,
        &(VkSamplerCreateInfo){STYPE(SAMPLER_CREATE_INFO), .magFilter = VK_FILTER_LINEAR, .minFilter = VK_FILTER_LINEAR,
                               .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR, .maxLod = VK_LOD_CLAMP_NONE},
        NULL, &sampler));
    gpu_own(VK_OBJECT_TYPE_SAMPLER, sampler);
    return (struct kernel_binding){VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
                                   .image = {sampler, gpu_view(&image, VK_IMAGE_VIEW_TYPE_2D, COLOR), GENERAL}};
}

/* The first attachment is the result. */
struct scene {
    uint32_t attachment_count;
    struct gpu_image images[MAX_ATTACHMENTS];
    VkImageView views[MAX_ATTACHMENTS];
    VkAttachmentDescription attachments[MAX_ATTACHMENTS];
    VkClearValue clears[MAX_ATTACHMENTS];
    VkRenderPass pass;
    VkCommandBuffer commands;
};

static void attach(struct scene *scene, VkFormat format, VkSampleCountFlagBits samples, VkAttachmentLoadOp load)
{
    uint32_t i = scene->attachment_count++;
    VkImageCreateInfo info = gpu_image_info(format, screen.width, screen.height);
    info.samples = samples;
    info.usage |= VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT | (format == DEPTH32 ? VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT
                                                                           : VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
    scene->images[i] = gpu_image(info);
    scene->views[i] = gpu_view(&scene->images[i], VK_IMAGE_VIEW_TYPE_2D, format == DEPTH32 ? DEPTH : COLOR);
    scene->attachments[i] =
        (VkAttachmentDescription){0,
                                  format,
                                  samples,
                                  load,
                                  i ? VK_ATTACHMENT_STORE_OP_DONT_CARE : VK_ATTACHMENT_STORE_OP_STORE,
                                  .finalLayout = GENERAL};
    scene->clears[i].depthStencil.depth = format == DEPTH32;
}

static void begin_scene(struct scene *scene, uint32_t subpass_count, const VkSubpassDescription *subpasses)
{
    VkSubpassDependency to_second = {0,
                                     1,
                                     VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT,
                                     VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT,
                                     VK_ACCESS_MEMORY_WRITE_BIT,
                                     VK_ACCESS_INPUT_ATTACHMENT_READ_BIT,
                                     VK_DEPENDENCY_BY_REGION_BIT};
    VkFramebuffer framebuffer;
    MUST(vkCreateRenderPass(gpu.device,
                            &(VkRenderPassCreateInfo){STYPE(RENDER_PASS_CREATE_INFO), NULL, 0, scene->attachment_count,
                                                      scene->attachments, subpass_count, subpasses, subpass_count - 1,
                                                      &to_second},
                            NULL, &scene->pass));
    MUST(vkCreateFramebuffer(gpu.device,
                             &(VkFramebufferCreateInfo){STYPE(FRAMEBUFFER_CREATE_INFO), NULL, 0, scene->pass,
                                                        scene->attachment_count, scene->views, screen.width,
                                                        screen.height, 1},
                             NULL, &framebuffer));
    gpu_own(VK_OBJECT_TYPE_RENDER_PASS, scene->pass);
    gpu_own(VK_OBJECT_TYPE_FRAMEBUFFER, framebuffer);
    scene->commands = gpu_begin();
    vkCmdBeginRenderPass(scene->commands,
                         &(VkRenderPassBeginInfo){STYPE(RENDER_PASS_BEGIN_INFO),
                                                  NULL,
                                                  scene->pass,
                                                  framebuffer,
                                                  {.extent = screen},
                                                  scene->attachment_count,
                                                  scene->clears},
                         VK_SUBPASS_CONTENTS_INLINE);
}

static struct scene begin_plain_scene(VkSampleCountFlagBits samples)
{
    struct scene scene = {0};
    bool resolves = samples > 1;
    attach(&scene, RGBA8, 1, resolves ? VK_ATTACHMENT_LOAD_OP_DONT_CARE : VK_ATTACHMENT_LOAD_OP_CLEAR);
    attach(&scene, DEPTH32, samples, VK_ATTACHMENT_LOAD_OP_CLEAR);
    if (resolves)
        attach(&scene, RGBA8, samples, VK_ATTACHMENT_LOAD_OP_CLEAR);
    begin_scene(
        &scene, 1,
        &(VkSubpassDescription){
            .colorAttachmentCount = 1, REFERENCE(resolves ? 2 : 0), resolves ? REFERENCE(0) : NULL, REFERENCE(1)});
    return scene;
}

static double time_scene_s(const struct scene *scene, const uint8_t expected[4])
{
    vkCmdEndRenderPass(scene->commands);
    gpu_barrier(scene->commands);
    return picture_checked(time_commands_s(scene->commands), &scene->images[0], 0, expected);
}

static struct drawing mesh_drawing(const struct scene *scene, struct spirv fragment)
{
    static const VkVertexInputBindingDescription binding = {0, sizeof(float[2])};
    static const VkVertexInputAttributeDescription attribute = {0, 0, VK_FORMAT_R32G32_SFLOAT};
    struct drawing drawing = drawing_defaults(SHADER(mesh), fragment, screen);
    drawing.input = (VkPipelineVertexInputStateCreateInfo){drawing.input.sType, NULL, 0, 1, &binding, 1, &attribute};
    drawing.depth_stencil.depthTestEnable = drawing.depth_stencil.depthWriteEnable = true;
    drawing.multisample.rasterizationSamples = scene->attachments[1].samples;
    drawing.pass = scene->pass;
    return drawing;
}

static struct kernel use_drawing(const struct scene *scene, const struct drawing *drawing, const struct mesh *mesh,
                                 uint32_t count, const struct kernel_binding *bindings)
{
    struct kernel kernel = kernel_bind_for(DRAWING_STAGES, count, bindings);
    drawing_compile(&kernel, drawing);
    drawing_use(scene->commands, &kernel);
    vkCmdBindVertexBuffers(scene->commands, 0, 1, &mesh->vertices.handle, &(VkDeviceSize){0});
    vkCmdBindIndexBuffer(scene->commands, mesh->indices.handle, 0, VK_INDEX_TYPE_UINT32);
    return kernel;
}

static void draw(const struct scene *scene, const struct kernel *kernel, const struct mesh *mesh,
                 struct placement placement)
{
    vkCmdPushConstants(scene->commands, kernel->layout, DRAWING_STAGES, 0, sizeof(placement), &placement);
    vkCmdDrawIndexed(scene->commands, mesh->index_count, 1, 0, 0, 0);
}

/* `zoom` scales the texture coordinates, and `angle` turns them. */
static struct placement whole_screen(float zoom, float angle, float depth)
{
    return (struct placement){{1, 1}, {0, 0}, {zoom * cosf(angle), zoom * sinf(angle)}, depth};
}

/* Eight blended layers of a repeating texture, from magnified to minified, each turned further. */
static double overdraw(void)
{
    struct kernel_binding picture = mipmapped_picture();
    struct mesh mesh = grid(1, 1);
    struct scene scene = begin_plain_scene(1);
    struct drawing drawing = mesh_drawing(&scene, SHADER(textured));
    drawing.blends[0] = blend_over;
    drawing.depth_stencil.depthTestEnable = false;
    struct kernel kernel = use_drawing(&scene, &drawing, &mesh, 1, &picture);
    for (int layer = 0; layer < 8; layer++)
        draw(&scene, &kernel, &mesh, whole_screen(0.5f + 0.4f * (float)layer, 0.2f * (float)layer, 0));
    return time_scene_s(&scene, (uint8_t[]){191, 64, 100, 254});
}

/* Layers of a grid, from back to front. */
static double time_grids_s(VkSampleCountFlagBits samples, struct mesh mesh, int layer_count)
{
    struct scene scene = begin_plain_scene(samples);
    struct drawing drawing = mesh_drawing(&scene, SHADER(coloured));
    struct kernel kernel = use_drawing(&scene, &drawing, &mesh, 0, NULL);
    for (int layer = 0; layer < layer_count; layer++)
        draw(&scene, &kernel, &mesh, whole_screen(1, 0, 0.5f - 0.1f * (float)layer));
    return time_scene_s(&scene, (uint8_t[]){191, 64, 0, 255});
}

static double small_triangles(void)
{
    return time_grids_s(1, grid(1000, 500), 1);
}

static double multisampling(void)
{
    return time_grids_s(VK_SAMPLE_COUNT_4_BIT, grid(96, 54), 2);
}

static double small_draws(void)
{
    struct kernel_binding picture = mipmapped_picture();
    struct mesh mesh = grid(1, 1);
    struct scene scene = begin_plain_scene(1);
    struct drawing drawing = mesh_drawing(&scene, SHADER(textured));
    struct kernel kernel = use_drawing(&scene, &drawing, &mesh, 1, &picture);
    for (int y = 0; y < 100; y++)
        for (int x = 0; x < 100; x++)
            draw(&scene, &kernel, &mesh,
                 (struct placement){{0.01f, 0.01f}, {(float)x / 100, (float)y / 100}, {1, 0}, 0.5f});
    return time_scene_s(&scene, (uint8_t[]){191, 64, 100, 128});
}

/* On a circle above the point that is checked, at depth 0.5, where together they leave the colour as it is. */
static struct gpu_buffer lights(void)
{
    struct gpu_buffer buffer = gpu_buffer(LIGHT_COUNT * sizeof(float[4]));
    for (size_t i = 0; i < LIGHT_COUNT; i++) {
        float angle = 0.4f * (float)i;
        memcpy(buffer.data + i * sizeof(float[4]),
               (float[]){0.75f + 0.6f * cosf(angle), 0.25f + 0.6f * sinf(angle), 1.3f, 2.5f / LIGHT_COUNT},
               sizeof(float[4]));
    }
    return buffer;
}

static double deferred(void)
{
    struct kernel_binding picture = mipmapped_picture();
    struct gpu_buffer light_buffer = lights();
    struct mesh mesh = grid(192, 108), quad = grid(1, 1);
    struct scene scene = {0};
    attach(&scene, RGBA8, 1, VK_ATTACHMENT_LOAD_OP_DONT_CARE);
    attach(&scene, RGBA8, 1, VK_ATTACHMENT_LOAD_OP_CLEAR);
    attach(&scene, VK_FORMAT_R16G16B16A16_SFLOAT, 1, VK_ATTACHMENT_LOAD_OP_CLEAR);
    attach(&scene, DEPTH32, 1, VK_ATTACHMENT_LOAD_OP_CLEAR);
    const VkAttachmentReference surfaces[] = {{1, GENERAL}, {2, GENERAL}, {3, GENERAL}};
    begin_scene(&scene, 2,
                (VkSubpassDescription[]){{.colorAttachmentCount = 2, surfaces, NULL, &surfaces[2]},
                                         {.inputAttachmentCount = 3, surfaces, 1, REFERENCE(0)}});

    struct drawing drawing = mesh_drawing(&scene, SHADER(surface));
    drawing.blending.attachmentCount = 2;
    struct kernel kernel = use_drawing(&scene, &drawing, &mesh, 1, &picture);
    draw(&scene, &kernel, &mesh, whole_screen(1, 0, 0.5f));

    vkCmdNextSubpass(scene.commands, VK_SUBPASS_CONTENTS_INLINE);
    struct kernel_binding inputs[4] = {
        [3] = {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, {light_buffer.handle, 0, VK_WHOLE_SIZE}}};
    for (int i = 0; i < 3; i++)
        inputs[i] =
            (struct kernel_binding){VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, .image = {NULL, scene.views[i + 1], GENERAL}};
    drawing = mesh_drawing(&scene, SHADER(lights));
    drawing.subpass = 1;
    kernel = use_drawing(&scene, &drawing, &quad, COUNT(inputs), inputs);
    draw(&scene, &kernel, &quad, whole_screen(1, 0, 0));
    return time_scene_s(&scene, (uint8_t[]){191, 64, 100, 255});
}

const struct workload scene_workloads[] = {
    {"overdraw", "drawing", overdraw},           {"small-triangles", "drawing", small_triangles},
    {"multisampling", "drawing", multisampling}, {"deferred", "drawing", deferred},
    {"small-draws", "drawing", small_draws},     {NULL},
};
