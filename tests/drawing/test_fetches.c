/* What draws fetch from vertex, index and indirect buffers. */
#include "drawing/scene.h"

#include "red_only.h"
#include "white.h"

#define QUAD_B (QUAD_VERTICES * sizeof(struct vertex))
#define LAST_COLOR_B (QUAD_B - sizeof(float[4]))
#define ALL_PIXELS 64

/* In the device's memory. The four bytes at `hole_B` are never written. */
static VkBuffer with_hole(const void *data, size_t size_B, size_t hole_B)
{
    VkBuffer buffer = owned_buffer_at(gpu_allocate(PAGE, DEVICE_LOCAL_TYPE), 0, size_B);
    VkCommandBuffer commands = gpu_begin();
    for (size_t at_B = 0; at_B < size_B; at_B += 4)
        if (at_B != hole_B)
            vkCmdUpdateBuffer(commands, buffer, at_B, 4, (const uint8_t *)data + at_B);
    gpu_run(commands);
    return buffer;
}

static void draw_from(struct scene *scene, VkBuffer vertices, uint32_t count)
{
    IN_SCENE(scene, (bind_vertices(commands, vertices), vkCmdDraw(commands, count, 1, 0, 0)));
}

static void draw_indexed(struct scene *scene, VkBuffer vertices, VkBuffer indices, uint32_t count)
{
    VkCommandBuffer commands = scene_begin(scene);
    bind_vertices(commands, vertices);
    vkCmdBindIndexBuffer(commands, indices, 0, VK_INDEX_TYPE_UINT32);
    vkCmdDrawIndexed(commands, count, 1, 0, 0, 0);
    scene_end(commands);
}

static struct scene scene_without_robustness(void)
{
    struct scene scene = small_scene(true);
    scene.drawing.formats.pNext = &without_robustness;
    return scene;
}

static void only_the_vertices_that_are_drawn_are_used(void **state)
{
    struct scene scene = small_scene(true);
    VkBuffer vertices = with_hole(whole_quad(&scene).data, QUAD_B, 3 * sizeof(struct vertex));
    draw_from(&scene, vertices, 3);
    draw_indexed(&scene, vertices, buffer_with((uint32_t[]){0, 1, 2, 2, 4, 5}, 24).handle, 6);
    assert_int_equal(count_white_pixels(&scene), ALL_PIXELS);
    IS_SILENT();
    draw_from(&scene, vertices, QUAD_VERTICES);
    assert_contains(gpu.findings, "fetched from");
    RAISES("undefined-read");
}

static void unused_attributes_and_components_are_no_use(void **state)
{
    struct scene scene = small_scene(true);
    const void *quad = whole_quad(&scene).data;
    VkBuffer without_red = with_hole(quad, QUAD_B, LAST_COLOR_B),
             without_green = with_hole(quad, QUAD_B, LAST_COLOR_B + sizeof(float));
    scene.drawing.vertex = STAGE(white);
    draw_from(&scene, without_red, QUAD_VERTICES);
    scene.drawing.vertex = STAGE(red_only);
    scene_recompile(&scene);
    draw_from(&scene, without_green, QUAD_VERTICES);
    IS_SILENT();
    draw_from(&scene, without_red, QUAD_VERTICES);
    RAISES("undefined-read");
}

static void an_attribute_that_leaves_its_binding_is_a_fault_only_without_robustness(void **state)
{
    struct scene robust = small_scene(true), scene = scene_without_robustness();
    struct gpu_buffer quad = whole_quad(&scene), cut = buffer_with(quad.data, LAST_COLOR_B);
    draw_from(&robust, cut.handle, QUAD_VERTICES);
    draw_from(&scene, quad.handle, QUAD_VERTICES);
    IS_SILENT();
    draw_from(&scene, cut.handle, QUAD_VERTICES);
    assert_contains(gpu.findings, "offset 176 of a binding that has 176 bytes");
    RAISES("out-of-bounds");

    VkCommandBuffer commands = scene_begin(&scene);
    vkCmdBindVertexBuffers2(commands, 0, 1, &quad.handle, &(VkDeviceSize){0}, &(VkDeviceSize){LAST_COLOR_B}, NULL);
    vkCmdDraw(commands, QUAD_VERTICES, 1, 0, 0);
    scene_end(commands);
    RAISES("out-of-bounds");

    scene.drawing.vertex = STAGE(white);
    scene_recompile(&scene);
    draw_from(&scene, cut.handle, QUAD_VERTICES);
    IS_SILENT();
}

static void an_index_may_not_point_past_the_vertices(void **state)
{
    struct scene robust = small_scene(true), scene = scene_without_robustness();
    VkBuffer vertices = whole_quad(&scene).handle;
    VkBuffer indices = buffer_with((uint32_t[]){3, 4, 5, 4, 6, UINT32_MAX}, 24).handle;
    draw_indexed(&robust, vertices, indices, 6);
    draw_indexed(&scene, vertices, indices, 3);
    IS_SILENT();
    draw_indexed(&scene, vertices, indices, 6);
    RAISES("out-of-bounds");
}

static void a_restart_fetches_no_vertex(void **state)
{
    struct scene scene = scene_without_robustness();
    scene.drawing.assembly.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP;
    scene.drawing.assembly.primitiveRestartEnable = true;
    draw_indexed(&scene, whole_quad(&scene).handle, buffer_with((uint32_t[]){0, 1, 2, UINT32_MAX, 3, 4, 5}, 28).handle,
                 7);
    assert_int_equal(count_white_pixels(&scene), ALL_PIXELS);
}

static void instances_may_not_leave_their_binding(void **state)
{
    static const VkVertexInputBindingDescription bindings[] = {{0, sizeof(struct vertex)},
                                                               {1, 4, VK_VERTEX_INPUT_RATE_INSTANCE}};
    static const VkVertexInputAttributeDescription attributes[] = {{0, 0, FORMAT(R32G32B32A32_SFLOAT)}, {1, 1, RGBA8}};
    struct scene scene = scene_without_robustness();
    scene.drawing.input = (VkPipelineVertexInputStateCreateInfo){
        STYPE(PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO), NULL, 0, 2, bindings, 2, attributes};
    VkBuffer buffers[] = {whole_quad(&scene).handle, buffer_with((uint32_t[]){0, 0, UINT32_MAX}, 12).handle};
    const VkDeviceSize offsets_B[2] = {0};
    IN_SCENE(&scene, (vkCmdBindVertexBuffers(commands, 0, 2, buffers, offsets_B), vkCmdDraw(commands, 6, 2, 0, 1)));
    assert_int_equal(count_white_pixels(&scene), ALL_PIXELS);
    IS_SILENT();
    IN_SCENE(&scene, (vkCmdBindVertexBuffers(commands, 0, 2, buffers, offsets_B), vkCmdDraw(commands, 6, 2, 0, 2)));
    RAISES("out-of-bounds");
}

static void indices_are_used(void **state)
{
    struct scene scene = small_scene(true);
    VkBuffer vertices = whole_quad(&scene).handle, indices = with_hole((uint32_t[]){0, 1, 2, 3, 4, 5}, 24, 12);
    draw_indexed(&scene, vertices, indices, 3);
    IS_SILENT();
    draw_indexed(&scene, vertices, indices, 6);
    RAISES("undefined-read");
}

/* Only robustBufferAccess2 bounds them, which the tests' device leaves off. */
static void indices_may_not_leave_their_binding(void **state)
{
    struct scene scene = small_scene(true);
    VkBuffer vertices = whole_quad(&scene).handle, indices = buffer_with((uint32_t[]){0, 1, 2, 3, 4}, 20).handle;
    draw_indexed(&scene, vertices, indices, 3);
    IS_SILENT();
    draw_indexed(&scene, vertices, indices, 6);
    assert_contains(gpu.findings, "offset 20");
    RAISES("out-of-bounds");
}

static void draw_counted(struct scene *scene, VkBuffer calls, VkBuffer count)
{
    VkBuffer vertices = whole_quad(scene).handle;
    IN_SCENE(scene, (bind_vertices(commands, vertices),
                     vkCmdDrawIndirectCount(commands, calls, 0, count, 0, 2, sizeof(VkDrawIndirectCommand))));
}

static void an_indirect_draw_with_undefined_parameters_is_skipped(void **state)
{
    /* The halves of the quad. The first has 28 pixels. */
    static const VkDrawIndirectCommand halves[] = {{3, 1, 0}, {3, 1, 3}};
    struct scene scene = small_scene(true);
    VkBuffer calls = with_hole(halves, sizeof(halves), sizeof(halves) - 4);
    draw_counted(&scene, calls, buffer_with(&(uint32_t){1}, 4).handle);
    IS_SILENT();
    draw_counted(&scene, calls, buffer_with(&(uint32_t){2}, 4).handle);
    RAISES("undefined-read");
    assert_int_equal(count_white_pixels(&scene), 28);

    calls = buffer_with(halves, sizeof(halves)).handle;
    draw_counted(&scene, calls, buffer_with(&(uint32_t){1000}, 4).handle);
    assert_int_equal(count_white_pixels(&scene), ALL_PIXELS);
    IS_SILENT();
    draw_counted(&scene, calls, with_hole(NULL, 4, 0));
    RAISES("undefined-read");
    assert_int_equal(count_white_pixels(&scene), 0);
}

static void an_indirect_draw_may_not_leave_the_vertices(void **state)
{
    struct scene scene = scene_without_robustness();
    VkBuffer calls = buffer_with((VkDrawIndirectCommand[]){{3, 1, 3}, {3, 1, 4}}, 32).handle;
    draw_counted(&scene, calls, buffer_with(&(uint32_t){1}, 4).handle);
    IS_SILENT();
    draw_counted(&scene, calls, buffer_with(&(uint32_t){2}, 4).handle);
    RAISES("out-of-bounds");
}

static void a_draw_from_a_destroyed_buffer_is_skipped(void **state)
{
    struct scene scene = small_scene(true);
    struct gpu_buffer quad = whole_quad(&scene);
    for (int is_early = 0; is_early < 2; is_early++) {
        VkBuffer doomed = buffer_at(gpu_allocate(PAGE, DEVICE_LOCAL_TYPE), 0, QUAD_B);
        RUN(0, vkCmdUpdateBuffer(commands, doomed, 0, QUAD_B, quad.data));
        VkCommandBuffer commands = scene_begin(&scene);
        bind_vertices(commands, doomed);
        vkCmdDraw(commands, QUAD_VERTICES, 1, 0, 0);
        if (is_early)
            vkDestroyBuffer(gpu.device, doomed, NULL);
        scene_end(commands);
        if (is_early)
            RAISES("use-after-free");
        else
            vkDestroyBuffer(gpu.device, doomed, NULL);
        assert_int_equal(count_white_pixels(&scene), is_early ? 0 : ALL_PIXELS);
        IS_SILENT();
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STRICT(only_the_vertices_that_are_drawn_are_used),
        ON_STRICT(unused_attributes_and_components_are_no_use),
        ON_STRICT(an_attribute_that_leaves_its_binding_is_a_fault_only_without_robustness),
        ON_STRICT(an_index_may_not_point_past_the_vertices),
        ON_STRICT(a_restart_fetches_no_vertex),
        ON_STRICT(instances_may_not_leave_their_binding),
        ON_STRICT(indices_are_used),
        ON_STRICT(indices_may_not_leave_their_binding),
        ON_STRICT(an_indirect_draw_with_undefined_parameters_is_skipped),
        ON_STRICT(an_indirect_draw_may_not_leave_the_vertices),
        ON_STRICT(a_draw_from_a_destroyed_buffer_is_skipped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
