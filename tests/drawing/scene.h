/* A square target with depth and stencil, and draws into it. What these create lasts until gpu_close(). */
#pragma once

#include "contents/contents_test.h"
#include "support/drawing.h"

#define STAGE(name) ((struct spirv){SPIRV(name)})
#define LOAD_OP(name) VK_ATTACHMENT_LOAD_OP_##name
#define STORE_OP(name) VK_ATTACHMENT_STORE_OP_##name
#define COMPARE(name) VK_COMPARE_OP_##name
#define RECT(x, y, width, height) ((VkRect2D){{x, y}, {width, height}})
#define QUAD_VERTICES 6

struct vertex {
    float position[4], color[4];
};

/* A test changes what it likes, and then draws. */
struct scene {
    struct gpu_image color_image, depth_image;
    VkRenderingAttachmentInfo color, depth, stencil;
    VkRect2D area;
    struct drawing drawing;
    struct kernel kernel; /* compiled from the above by the next draw, where it has no pipeline */
};

/* For the chain of `drawing.formats`. The device itself is robust. */
extern const VkPipelineRobustnessCreateInfo without_robustness;

/* The images are never written, in the general layout, loaded and stored. The shaders pass a vertex's colour on. */
struct scene scene_create(VkFormat format, uint32_t side_px, VkSampleCountFlagBits samples);
/* Of 8x8 pixels in RGBA8, which probe_texels() can read. Its colour is cleared where asked for. */
struct scene small_scene(bool clears);
/* For the next draw to take changes of `drawing`. */
void scene_recompile(struct scene *scene);

/* Begins a command buffer and a render pass instance, and binds the pipeline. */
VkCommandBuffer scene_begin(struct scene *scene);
/* Ends both, and waits for the result. */
void scene_end(VkCommandBuffer commands);
#define IN_SCENE(scene, statement)                     \
    do {                                               \
        VkCommandBuffer commands = scene_begin(scene); \
        statement;                                     \
        scene_end(commands);                           \
    } while (0)

struct gpu_buffer buffer_with(const void *data, size_t size_B);
VkDeviceAddress address_of(VkBuffer buffer);
void bind_vertices(VkCommandBuffer commands, VkBuffer buffer);
/* Two triangles over a rectangle of the scene, in white of the given alpha. */
void make_quad(struct vertex *vertices, const struct scene *scene, VkRect2D rect, float depth, float alpha);
/* A buffer with such a quad over the whole scene. */
struct gpu_buffer whole_quad(const struct scene *scene);

/* Each in a render pass instance of its own. */
void draw_triangles(struct scene *scene, const struct vertex *vertices, uint32_t count);
void draw_quad(struct scene *scene, VkRect2D rect, float alpha);

/* A descriptor for the scene's colour, with nearest filtering. */
struct kernel_binding scene_texture(const struct scene *scene);
/* Of a scene in RGBA8. */
uint32_t count_white_pixels(const struct scene *scene);

/* A render pass instance's objects. `views` has one for each attachment. */
VkRenderPassBeginInfo pass_create(const VkRenderPassCreateInfo2 *info, const VkImageView *views, VkRect2D area);
