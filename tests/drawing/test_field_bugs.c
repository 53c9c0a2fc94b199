/* Bugs of drawing that real programs shipped. Each wants a white picture, and returns whether it got one. */
#include "drawing/scene.h"
#include "support/field_bug.h"

#include "by_address.h"
#include "simulate.h"
#include "textured.h"

#define COMPUTE_FAMILY 1

static bool is_white(const struct scene *scene)
{
    return count_white_pixels(scene) == scene->area.extent.width * scene->area.extent.height;
}

/* Samples one scene into another. */
static bool shows_white(const struct scene *source)
{
    struct scene screen = small_scene(true);
    struct kernel_binding texture = scene_texture(source);
    screen.kernel = kernel_bind_for(DRAWING_STAGES, 1, &texture);
    screen.drawing.fragment = STAGE(textured);
    draw_quad(&screen, WHOLE_IMAGE, 1);
    return is_white(&screen);
}

/* At the start of a new block, in no layout yet. */
static struct gpu_image first_in_block(const char *text, VkImageCreateInfo info, VkDeviceSize *size_B)
{
    struct gpu_image image = {gpu_unbound_image(&info), .info = info};
    VkMemoryRequirements needs;
    vkGetImageMemoryRequirements(gpu.device, image.handle, &needs);
    image.memory = gpu_allocate(needs.size + 2 * (VkDeviceSize)GRANULARITY, DEVICE_LOCAL_TYPE);
    MUST(vkBindImageMemory(gpu.device, image.handle, image.memory, 0));
    name(VK_OBJECT_TYPE_IMAGE, image.handle, text);
    *size_B = needs.size;
    return image;
}

static VkBuffer named_buffer_at(const char *text, VkDeviceMemory memory, VkDeviceSize offset_B, VkDeviceSize size_B)
{
    VkBuffer buffer = owned_buffer_at(memory, offset_B, size_B);
    name(VK_OBJECT_TYPE_BUFFER, buffer, text);
    return buffer;
}

static bool indices_in_the_last_page_of_an_image(bool is_fixed)
{
    static const uint32_t numbers[QUAD_VERTICES] = {0, 1, 2, 3, 4, 5};
    struct scene shadows = scene_create(RGBA8, 160, VK_SAMPLE_COUNT_1_BIT), scene = small_scene(true);
    VkDeviceSize end_B;
    struct gpu_image target = first_in_block("target", shadows.color_image.info, &end_B);
    shadows.color.imageView = gpu_view(&target, VK_IMAGE_VIEW_TYPE_2D, COLOR);
    VkBuffer indices = named_buffer_at("indices", target.memory,
                                       is_fixed ? (end_B / GRANULARITY + 1) * GRANULARITY : end_B, sizeof(numbers));
    RUN(0, vkCmdUpdateBuffer(commands, indices, 0, sizeof(numbers), numbers));

    gpu_transition(target.handle, RGBA8, LAYOUT(UNDEFINED));
    draw_quad(&shadows, shadows.area, 1);
    struct gpu_buffer vertices = whole_quad(&scene);
    VkCommandBuffer commands = scene_begin(&scene);
    bind_vertices(commands, vertices.handle);
    vkCmdBindIndexBuffer(commands, indices, 0, VK_INDEX_TYPE_UINT32);
    vkCmdDrawIndexed(commands, QUAD_VERTICES, 1, 0, 0, 0);
    scene_end(commands);
    return is_white(&scene);
}

/* Draws a part of the scene in a render pass that ends in the general layout. */
static void render(struct scene *scene, VkImageLayout from, VkAttachmentLoadOp load, VkRect2D part)
{
    VkAttachmentDescription2 attachment = {
        STYPE(ATTACHMENT_DESCRIPTION_2), .format = RGBA8,       .samples = 1, .loadOp = load,
        .initialLayout = from,           .finalLayout = GENERAL};
    VkAttachmentReference2 color = {STYPE(ATTACHMENT_REFERENCE_2), .layout = LAYOUT(COLOR_ATTACHMENT_OPTIMAL)};
    VkSubpassDescription2 subpass = {STYPE(SUBPASS_DESCRIPTION_2), .colorAttachmentCount = 1,
                                     .pColorAttachments = &color};
    VkRenderPassBeginInfo begin =
        pass_create(&(VkRenderPassCreateInfo2){STYPE(RENDER_PASS_CREATE_INFO_2), NULL, 0, 1, &attachment, 1, &subpass},
                    &scene->color.imageView, scene->area);
    scene->drawing.pass = begin.renderPass;
    scene_recompile(scene);
    struct vertex quad[QUAD_VERTICES];
    make_quad(quad, scene, part, 0, 1);

    VkCommandBuffer commands = gpu_begin();
    vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
    drawing_use(commands, &scene->kernel);
    bind_vertices(commands, buffer_with(quad, sizeof(quad)).handle);
    vkCmdDraw(commands, QUAD_VERTICES, 1, 0, 0);
    vkCmdEndRenderPass(commands);
    gpu_run(commands);
}

static bool second_pass_begun_from_undefined(bool is_fixed)
{
    struct scene scene = small_scene(false);
    render(&scene, LAYOUT(UNDEFINED), LOAD_OP(CLEAR), RECT(0, 0, 8, 5));
    scene.area.extent.height = 3;
    render(&scene, is_fixed ? GENERAL : LAYOUT(UNDEFINED), LOAD_OP(CLEAR), scene.area);
    scene.area = WHOLE_IMAGE;
    render(&scene, GENERAL, LOAD_OP(LOAD), RECT(0, 5, 8, 3));
    return shows_white(&scene);
}

static bool pass_restarted_with_dont_care(bool is_fixed)
{
    struct scene scene = small_scene(false);
    render(&scene, LAYOUT(UNDEFINED), LOAD_OP(CLEAR), RECT(0, 0, 8, 5));
    render(&scene, GENERAL, is_fixed ? LOAD_OP(LOAD) : LOAD_OP(DONT_CARE), RECT(0, 5, 8, 3));
    return shows_white(&scene);
}

static bool placeholder_never_written(bool is_fixed)
{
    struct scene placeholder = small_scene(false);
    name(VK_OBJECT_TYPE_IMAGE, placeholder.color_image.handle, "placeholder");
    if (is_fixed)
        draw_quad(&placeholder, WHOLE_IMAGE, 1);
    return shows_white(&placeholder);
}

static bool particles_drawn_by_another_family(bool is_fixed)
{
    struct scene scene = small_scene(true);
    VkBuffer particles =
        named_buffer_at("particles", gpu_allocate(PAGE, DEVICE_LOCAL_TYPE), 0, 3 * sizeof(struct vertex));
    struct kernel_binding target = kernel_buffer(&(struct gpu_buffer){particles});
    struct kernel simulation = kernel_create(SPIRV(simulate), 1, &target);
    RUN(COMPUTE_FAMILY, (kernel_use(commands, &simulation), vkCmdDispatch(commands, 1, 1, 1)));
    if (is_fixed) {
        RUN(COMPUTE_FAMILY, hand_over_buffer(commands, particles, 0, VK_WHOLE_SIZE, COMPUTE_FAMILY, 0));
        RUN(0, hand_over_buffer(commands, particles, 0, VK_WHOLE_SIZE, COMPUTE_FAMILY, 0));
    }
    IN_SCENE(&scene, (bind_vertices(commands, particles), vkCmdDraw(commands, 3, 1, 0, 0)));
    return is_white(&scene);
}

static bool depth_transition_over_an_indirect_buffer(bool is_fixed)
{
    static const VkDrawIndirectCommand call = {QUAD_VERTICES, 1};
    struct scene scene = small_scene(true);
    VkDeviceSize size_B;
    struct gpu_image depth = first_in_block("depth", scene.depth_image.info, &size_B);
    VkBuffer arguments = named_buffer_at("arguments", depth.memory, 0, sizeof(call));
    struct gpu_buffer vertices = whole_quad(&scene);

    if (is_fixed)
        gpu_transition(depth.handle, D32S8, LAYOUT(UNDEFINED));
    RUN(0, vkCmdUpdateBuffer(commands, arguments, 0, sizeof(call), &call));
    if (!is_fixed)
        gpu_transition(depth.handle, D32S8, LAYOUT(UNDEFINED));
    IN_SCENE(&scene, (bind_vertices(commands, vertices.handle), vkCmdDrawIndirect(commands, arguments, 0, 1, 0)));
    return is_white(&scene);
}

/* Each instance is one column. */
static bool instances_past_a_buffer_by_address(bool is_fixed)
{
    static const float offsets[] = {0, 0.25f, 0.5f, 0.75f, 1, 1.25f, 1.5f, 1.75f};
    struct scene scene = small_scene(true);
    scene.drawing.vertex = STAGE(by_address);
    struct vertex column[QUAD_VERTICES];
    make_quad(column, &scene, RECT(0, 0, 1, 8), 0, 1);
    struct gpu_buffer instances = buffer_with(offsets, sizeof(offsets) - (is_fixed ? 0 : sizeof(float)));
    name(VK_OBJECT_TYPE_BUFFER, instances.handle, "instances");
    VkDeviceAddress address = vkGetBufferDeviceAddress(
        gpu.device, &(VkBufferDeviceAddressInfo){STYPE(BUFFER_DEVICE_ADDRESS_INFO), .buffer = instances.handle});

    VkCommandBuffer commands = scene_begin(&scene);
    bind_vertices(commands, buffer_with(column, sizeof(column)).handle);
    vkCmdPushConstants(commands, scene.kernel.layout, DRAWING_STAGES, 0, sizeof(address), &address);
    vkCmdDraw(commands, QUAD_VERTICES, COUNT(offsets), 0, 0);
    scene_end(commands);
    return is_white(&scene);
}

static struct field_bug bugs[] = {
    {SPOILS(indices_in_the_last_page_of_an_image),
     "granularity-conflict",
     {"fetched from buffer \"indices\"", "image \"target\""}},
    {SPOILS(second_pass_begun_from_undefined), "undefined-read", {"lost at vkCmdBeginRenderPass", "from UNDEFINED"}},
    {SPOILS(pass_restarted_with_dont_care), "undefined-read", {"lost at vkCmdBeginRenderPass", "LOAD_OP_DONT_CARE"}},
    {SPOILS(placeholder_never_written), "undefined-read", {"image \"placeholder\"", "never written"}},
    {FORGIVEN(particles_drawn_by_another_family),
     "missing-ownership-transfer",
     {"vkCmdDraw", "buffer \"particles\"", "family 1"}},
    {SPOILS(depth_transition_over_an_indirect_buffer),
     "alias-clobber",
     {"vkCmdDrawIndirect", "lost at vkCmdPipelineBarrier", "image \"depth\""}},
    {SPOILS(instances_past_a_buffer_by_address), "out-of-bounds", {"vkCmdDraw", "buffer \"instances\"", "offset 28"}},
};

int main(void)
{
    return run_field_bugs(bugs, COUNT(bugs));
}
