/* Which pixels of an attachment a draw uses, and which it defines. */
#include "drawing/scene.h"

#include "even_columns.h"
#include "one_texel.h"
#include "slope.h"

#define UNDEFINED_READ() RAISES("undefined-read")

static bool is_inside(VkRect2D rect, int32_t x, int32_t y)
{
    return (uint32_t)(x - rect.offset.x) < rect.extent.width && (uint32_t)(y - rect.offset.y) < rect.extent.height;
}

/* A byte for each row, and in it a bit for each pixel. */
static uint64_t pixels_of(VkRect2D rect)
{
    uint64_t pixels = 0;
    for (int32_t i = 0; i < 64; i++)
        pixels |= (uint64_t)is_inside(rect, i % 8, i / 8) << i;
    return pixels;
}

static uint64_t defined_pixels(const struct scene *scene)
{
    IS_SILENT();
    uint64_t pixels = 0;
    for (int32_t i = 0; i < 64; i++) {
        RUN(0, probe_texels(commands, scene->color_image.handle, 0, RECT(i % 8, i / 8, 1, 1), false));
        if (gpu.findings[0])
            assert_finding("undefined-read");
        else
            pixels |= UINT64_C(1) << i;
    }
    return pixels;
}

static void blending_uses_the_pixels_that_it_covers(void **state)
{
    struct scene scene = small_scene(false);
    draw_quad(&scene, RECT(1, 1, 3, 5), 1);
    scene.drawing.blends[0] = blend_over;
    scene_recompile(&scene);
    draw_quad(&scene, RECT(1, 1, 3, 5), 0.5f);
    IS_SILENT();
    draw_quad(&scene, RECT(1, 1, 4, 1), 0.5f);
    assert_contains(gpu.findings, "blended with");
    assert_contains(gpu.findings, "(4, 1)");
    UNDEFINED_READ();
}

static void an_opaque_blend_is_no_use(void **state)
{
    probes_create();
    struct scene scene = small_scene(false);
    scene.drawing.blends[0] = blend_over;
    draw_quad(&scene, RECT(0, 0, 8, 3), 1);
    assert_int_equal(defined_pixels(&scene), pixels_of(RECT(0, 0, 8, 3)));

    /* The maximum takes no factors. */
    scene.drawing.blends[0].colorBlendOp = VK_BLEND_OP_MAX;
    scene_recompile(&scene);
    draw_quad(&scene, WHOLE_IMAGE, 1);
    UNDEFINED_READ();
}

static void a_channel_that_a_blend_keeps_is_no_use_and_stays_undefined(void **state)
{
    probes_create();
    struct scene scene = small_scene(false);
    scene.drawing.blends[0] = blend_over;
    scene.drawing.blends[0].srcAlphaBlendFactor = VK_BLEND_FACTOR_ZERO;
    scene.drawing.blends[0].dstAlphaBlendFactor = VK_BLEND_FACTOR_ONE;
    draw_quad(&scene, WHOLE_IMAGE, 1);
    assert_int_equal(defined_pixels(&scene), 0);
}

static void a_logic_operation_is_a_use_where_it_takes_the_pixel(void **state)
{
    struct scene scene = small_scene(false);
    scene.drawing.blending.logicOpEnable = true;
    scene.drawing.blending.logicOp = VK_LOGIC_OP_COPY_INVERTED;
    draw_quad(&scene, RECT(0, 0, 8, 4), 1);
    IS_SILENT();
    scene.drawing.blending.logicOp = VK_LOGIC_OP_XOR;
    scene_recompile(&scene);
    draw_quad(&scene, WHOLE_IMAGE, 1);
    UNDEFINED_READ();
}

static void test_depth(struct scene *scene, VkCompareOp op, bool writes, VkRect2D rect)
{
    scene->drawing.depth_stencil.depthTestEnable = true;
    scene->drawing.depth_stencil.depthWriteEnable = writes;
    scene->drawing.depth_stencil.depthCompareOp = op;
    scene_recompile(scene);
    draw_quad(scene, rect, 1);
}

static void a_depth_test_is_a_use_unless_its_outcome_is_fixed(void **state)
{
    struct scene scene = small_scene(true);
    test_depth(&scene, COMPARE(NEVER), true, WHOLE_IMAGE);
    test_depth(&scene, COMPARE(ALWAYS), false, WHOLE_IMAGE);
    test_depth(&scene, COMPARE(ALWAYS), true, RECT(1, 2, 5, 3));
    test_depth(&scene, COMPARE(LESS), true, RECT(1, 2, 5, 3));
    IS_SILENT();
    test_depth(&scene, COMPARE(LESS), true, RECT(1, 2, 5, 4));
    assert_contains(gpu.findings, "tested against");
    UNDEFINED_READ();
}

static void the_depth_bounds_test_is_a_use(void **state)
{
    struct scene scene = small_scene(true);
    scene.drawing.depth_stencil.depthBoundsTestEnable = true;
    scene.drawing.depth_stencil.maxDepthBounds = 1;
    draw_quad(&scene, WHOLE_IMAGE, 1);
    UNDEFINED_READ();
    scene.depth.loadOp = LOAD_OP(CLEAR);
    draw_quad(&scene, WHOLE_IMAGE, 1);
    IS_SILENT();
}

static void test_stencil(struct scene *scene, VkCompareOp op, uint32_t mask, VkStencilOp pass, VkRect2D rect)
{
    VkPipelineDepthStencilStateCreateInfo *tests = &scene->drawing.depth_stencil;
    tests->stencilTestEnable = true;
    tests->front = tests->back =
        (VkStencilOpState){.passOp = pass, .compareOp = op, .compareMask = mask, .writeMask = 0xff, .reference = 1};
    scene_recompile(scene);
    draw_quad(scene, rect, 1);
}

static void a_stencil_test_is_a_use_unless_its_outcome_is_fixed(void **state)
{
    struct scene scene = small_scene(true);
    scene.depth.loadOp = LOAD_OP(CLEAR);
    test_stencil(&scene, COMPARE(ALWAYS), 0xff, VK_STENCIL_OP_KEEP, WHOLE_IMAGE);
    test_stencil(&scene, COMPARE(EQUAL), 0, VK_STENCIL_OP_KEEP, WHOLE_IMAGE);
    test_stencil(&scene, COMPARE(ALWAYS), 0xff, VK_STENCIL_OP_REPLACE, RECT(3, 3, 3, 3));
    test_stencil(&scene, COMPARE(EQUAL), 0xff, VK_STENCIL_OP_KEEP, RECT(3, 3, 3, 3));
    IS_SILENT();
    test_stencil(&scene, COMPARE(EQUAL), 0xff, VK_STENCIL_OP_KEEP, RECT(2, 3, 3, 3));
    UNDEFINED_READ();
}

static void a_draw_defines_exactly_the_pixels_that_it_covers(void **state)
{
    probes_create();
    struct scene scene = small_scene(false);
    /* The centres with x + y < 7, since the long edge is neither a top nor a left one. */
    draw_triangles(&scene, (struct vertex[]){{{-1, -1, 0, 1}}, {{1, -1, 0, 1}}, {{-1, 1, 0, 1}}}, 3);
    assert_int_equal(defined_pixels(&scene), 0x000103070f1f3f7f);
}

static void fragments_that_are_discarded_or_fail_define_nothing(void **state)
{
    probes_create();
    struct scene scene = small_scene(false);
    scene.drawing.fragment = STAGE(even_columns);
    test_depth(&scene, COMPARE(NEVER), true, WHOLE_IMAGE);
    assert_int_equal(defined_pixels(&scene), 0);
    test_depth(&scene, COMPARE(ALWAYS), true, WHOLE_IMAGE);
    assert_int_equal(defined_pixels(&scene), 0x5555555555555555);

    test_depth(&scene, COMPARE(LESS), false, RECT(2, 0, 1, 8));
    IS_SILENT();
    scene.drawing.fragment = (struct spirv){0};
    test_depth(&scene, COMPARE(LESS), true, RECT(3, 0, 1, 8));
    UNDEFINED_READ();
}

static void masked_channels_stay_undefined(void **state)
{
    probes_create();
    struct scene scene = small_scene(false);
    scene.drawing.blends[0].colorWriteMask = ~VK_COLOR_COMPONENT_A_BIT & 15;
    draw_quad(&scene, WHOLE_IMAGE, 1);
    scene.drawing.blends[0].colorWriteMask = VK_COLOR_COMPONENT_A_BIT;
    scene_recompile(&scene);
    draw_quad(&scene, RECT(0, 0, 3, 3), 1);
    assert_int_equal(defined_pixels(&scene), pixels_of(RECT(0, 0, 3, 3)));
}

static void dont_care_in_a_read_only_layout_is_reported_but_keeps_the_bytes(void **state)
{
    struct scene scene = small_scene(true);
    scene.stencil.loadOp = LOAD_OP(CLEAR);
    scene.stencil.clearValue.depthStencil.stencil = 7;
    scene_end(scene_begin(&scene));
    VkImageMemoryBarrier barrier = {STYPE(IMAGE_MEMORY_BARRIER), .oldLayout = GENERAL,
                                    .newLayout = VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL, .image = scene.depth_image.handle,
                                    .subresourceRange = {DEPTH | STENCIL, 0, 1, 0, 1}};
    RUN(0, vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0,
                                NULL, 0, NULL, 1, &barrier));
    scene.depth.imageLayout = scene.stencil.imageLayout = barrier.newLayout;
    scene.stencil.loadOp = LOAD_OP(DONT_CARE);
    VkPipelineDepthStencilStateCreateInfo *tests = &scene.drawing.depth_stencil;
    tests->stencilTestEnable = true;
    tests->front = tests->back = (VkStencilOpState){.compareOp = COMPARE(EQUAL), .compareMask = 255, .reference = 7};
    scene_recompile(&scene);
    draw_quad(&scene, WHOLE_IMAGE, 1);
    UNDEFINED_READ();
    assert_int_equal(count_white_pixels(&scene), 64);
}

static void dont_care_loads_only_the_render_area(void **state)
{
    probes_create();
    struct scene scene = small_scene(true);
    draw_quad(&scene, WHOLE_IMAGE, 1);
    scene.area = RECT(1, 2, 5, 3);
    scene.color.loadOp = LOAD_OP(DONT_CARE);
    draw_quad(&scene, RECT(2, 2, 1, 2), 1);
    assert_int_equal(defined_pixels(&scene), ~pixels_of(scene.area) | pixels_of(RECT(2, 2, 1, 2)));
}

static void dont_care_stores_only_the_render_area(void **state)
{
    probes_create();
    struct scene scene = small_scene(true);
    draw_quad(&scene, WHOLE_IMAGE, 1);
    scene.area = RECT(3, 1, 2, 6);
    scene.color.loadOp = LOAD_OP(LOAD);
    scene.color.storeOp = STORE_OP(NONE);
    IN_SCENE(&scene, );
    assert_int_equal(defined_pixels(&scene), UINT64_MAX);
    scene.color.storeOp = STORE_OP(DONT_CARE);
    draw_quad(&scene, scene.area, 1);
    assert_int_equal(defined_pixels(&scene), ~pixels_of(scene.area));
}

static void depth_and_stencil_are_discarded_apart(void **state)
{
    struct scene scene = small_scene(true);
    scene.depth.loadOp = scene.stencil.loadOp = LOAD_OP(CLEAR);
    scene.stencil.storeOp = STORE_OP(DONT_CARE);
    IN_SCENE(&scene, );
    scene.depth.loadOp = scene.stencil.loadOp = LOAD_OP(LOAD);
    test_depth(&scene, COMPARE(GREATER), false, WHOLE_IMAGE);
    IS_SILENT();
    test_stencil(&scene, COMPARE(EQUAL), 0xff, VK_STENCIL_OP_KEEP, WHOLE_IMAGE);
    assert_contains(gpu.findings, "STORE_OP_DONT_CARE");
    UNDEFINED_READ();
}

/* Each rectangle has odd edges, so that its quads reach past it. */
static void helper_lanes_are_no_use(void **state)
{
    struct scene source = small_scene(false), scene = small_scene(true);
    draw_quad(&source, RECT(1, 1, 4, 2), 1);
    struct gpu_buffer numbers = gpu_buffer(5 * sizeof(float));
    memset(numbers.data + sizeof(float), 0, 4 * sizeof(float));
    struct kernel_binding bindings[] = {scene_texture(&source), kernel_buffer(&numbers)};
    scene.kernel = kernel_bind_for(DRAWING_STAGES, COUNT(bindings), bindings);
    scene.drawing.fragment = STAGE(slope);
    scene.drawing.formats.pNext = &without_robustness;

    draw_quad(&scene, RECT(1, 1, 4, 2), 1);
    IS_SILENT();
    draw_quad(&scene, RECT(1, 1, 4, 3), 1);
    assert_contains(gpu.findings, "sampled");
    UNDEFINED_READ();
    draw_quad(&source, WHOLE_IMAGE, 1);
    draw_quad(&scene, RECT(0, 1, 5, 2), 1);
    assert_contains(gpu.findings, "read the buffer");
    UNDEFINED_READ();
    draw_quad(&scene, RECT(1, 1, 5, 2), 1);
    RAISES("out-of-bounds");
}

/* The pixel is the last of its quad, so the first lane is a helper. */
static void a_store_counts_where_all_lanes_agree_on_it(void **state)
{
    probes_create();
    VkImageCreateInfo info = small_image();
    info.usage |= USAGE(STORAGE);
    struct gpu_image marks = gpu_image(info);
    struct kernel_binding binding = {VK_DESCRIPTOR_TYPE_STORAGE_IMAGE,
                                     .image = {NULL, gpu_view(&marks, VK_IMAGE_VIEW_TYPE_2D, COLOR), GENERAL}};
    struct scene scene = small_scene(true);
    scene.kernel = kernel_bind_for(DRAWING_STAGES, 1, &binding);
    scene.drawing.fragment = STAGE(one_texel);
    draw_quad(&scene, RECT(1, 1, 1, 1), 1);
    RUN(0, probe_texels(commands, marks.handle, 0, RECT(0, 0, 1, 1), false));
    IS_SILENT();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STRICT(blending_uses_the_pixels_that_it_covers),
        ON_STRICT(an_opaque_blend_is_no_use),
        ON_STRICT(a_channel_that_a_blend_keeps_is_no_use_and_stays_undefined),
        ON_STRICT(a_logic_operation_is_a_use_where_it_takes_the_pixel),
        ON_STRICT(a_depth_test_is_a_use_unless_its_outcome_is_fixed),
        ON_STRICT(the_depth_bounds_test_is_a_use),
        ON_STRICT(a_stencil_test_is_a_use_unless_its_outcome_is_fixed),
        ON_STRICT(a_draw_defines_exactly_the_pixels_that_it_covers),
        ON_STRICT(fragments_that_are_discarded_or_fail_define_nothing),
        ON_STRICT(masked_channels_stay_undefined),
        ON_STRICT(dont_care_in_a_read_only_layout_is_reported_but_keeps_the_bytes),
        ON_STRICT(dont_care_loads_only_the_render_area),
        ON_STRICT(dont_care_stores_only_the_render_area),
        ON_STRICT(depth_and_stencil_are_discarded_apart),
        ON_STRICT(helper_lanes_are_no_use),
        ON_STRICT(a_store_counts_where_all_lanes_agree_on_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
