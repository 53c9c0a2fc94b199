/* Coverage, interpolation, tests and blending against oracles, at every SIMD level. */
#include <math.h>

#include "drawing/scene.h"

#include "count_samples.h"
#include "flat.h"
#include "linear.h"
#include "read_samples.h"

/* A power of two, so that positions on the subpixel grid are exact. It spans several tiles. */
#define SIDE_PX 128
#define PIXEL_COUNT (SIDE_PX * SIDE_PX)
#define SUBPIXELS 256
#define SIDE ((int64_t)SIDE_PX * SUBPIXELS)
/* Each adds a bit of its own to a float. */
#define TRIANGLE_COUNT 24

typedef float rgba[4];

/* In subpixels. */
struct point {
    int64_t x, y;
};

static struct random seeded;

static int64_t between(int64_t low, int64_t high)
{
    return low + random_between(&seeded, 0, high - low);
}

static struct point sample_point(uint32_t index, uint32_t sample_count)
{
    static const struct point centre = {128, 128}, standard[] = {{96, 32}, {224, 96}, {32, 160}, {160, 224}};
    struct point within = sample_count == 1 ? centre : standard[index % sample_count];
    int64_t pixel = index / sample_count;
    return (struct point){pixel % SIDE_PX * SUBPIXELS + within.x, pixel / SIDE_PX * SUBPIXELS + within.y};
}

static int64_t twice_area(struct point a, struct point b, struct point c)
{
    return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

/* The top-left rule: a sample on an edge counts where a step to the right, or else down, leads inside. */
static bool covers(const struct point corners[3], struct point sample)
{
    int64_t area = twice_area(corners[0], corners[1], corners[2]), sign = (area > 0) - (area < 0);
    for (int i = 0; i < 3; i++) {
        struct point a = corners[i], b = corners[(i + 1) % 3];
        int64_t side = twice_area(a, b, sample);
        if (sign * (side ? side : a.y != b.y ? a.y - b.y : b.x - a.x) <= 0)
            return false;
    }
    return true;
}

static struct vertex vertex_at(struct point point, float depth, float w, float red)
{
    return (struct vertex){{((float)point.x * 2 / SIDE - 1) * w, ((float)point.y * 2 / SIDE - 1) * w, depth * w, w},
                           {red}};
}

/* Half of the corners lie on a coarse grid, which puts samples on their edges. */
static void random_triangle(struct point corners[3], int64_t reach)
{
    struct point centre = {between(0, SIDE), between(0, SIDE)};
    int64_t step = between(0, 1) ? 1 : 32 << between(0, 2);
    for (int i = 0; i < 3; i++)
        corners[i] = (struct point){(centre.x + between(-reach, reach)) / step * step,
                                    (centre.y + between(-reach, reach)) / step * step};
    if (between(0, 2) == 0)
        corners[1].y = corners[0].y;
    if (between(0, 2) == 0)
        corners[2].x = corners[0].x;
}

static struct scene cleared_scene(VkFormat format, uint32_t sample_count)
{
    struct scene scene = scene_create(format, SIDE_PX, sample_count);
    scene.color.loadOp = scene.depth.loadOp = scene.stencil.loadOp = LOAD_OP(CLEAR);
    return scene;
}

static struct scene summing_scene(uint32_t sample_count)
{
    struct scene scene = cleared_scene(FORMAT(R32G32B32A32_SFLOAT), sample_count);
    scene.drawing.fragment = STAGE(flat);
    scene.drawing.blends[0].blendEnable = true;
    scene.drawing.blends[0].srcColorBlendFactor = scene.drawing.blends[0].dstColorBlendFactor = VK_BLEND_FACTOR_ONE;
    return scene;
}

static void *download(const struct gpu_image *image, VkImageAspectFlags aspect, size_t texel_B)
{
    return gpu_download(image, gpu_whole_level(image, aspect, 0), texel_B * SIDE_PX * SIDE_PX);
}

/* Those of a pixel are adjacent. */
static rgba *samples_of(const struct scene *scene)
{
    uint32_t count = scene->color_image.info.samples;
    if (count == 1)
        return download(&scene->color_image, COLOR, sizeof(rgba));
    struct gpu_buffer samples = gpu_buffer(sizeof(rgba) * count * SIDE_PX * SIDE_PX);
    struct kernel reader =
        kernel_create(SPIRV(read_samples), 2, (struct kernel_binding[]){scene_texture(scene), kernel_buffer(&samples)});
    kernel_run(&reader, SIDE_PX / 8, SIDE_PX / 8, 1);
    return (rgba *)samples.data;
}

static VkQueryPool occlusion_pool(void)
{
    VkQueryPool pool;
    VkQueryPoolCreateInfo info = {STYPE(QUERY_POOL_CREATE_INFO), .queryType = VK_QUERY_TYPE_OCCLUSION, .queryCount = 1};
    MUST(vkCreateQueryPool(gpu.device, &info, NULL, &pool));
    gpu_own(VK_OBJECT_TYPE_QUERY_POOL, pool);
    vkResetQueryPool(gpu.device, pool, 0, 1);
    return pool;
}

/* Returns how many samples passed. */
static uint64_t draw_counting(struct scene *scene, const struct vertex *vertices, uint32_t count)
{
    VkQueryPool pool = occlusion_pool();
    VkCommandBuffer commands = scene_begin(scene);
    bind_vertices(commands, buffer_with(vertices, count * sizeof(*vertices)).handle);
    vkCmdBeginQuery(commands, pool, 0, VK_QUERY_CONTROL_PRECISE_BIT);
    vkCmdDraw(commands, count, 1, 0, 0);
    vkCmdEndQuery(commands, pool, 0);
    scene_end(commands);
    uint64_t passed;
    MUST(vkGetQueryPoolResults(gpu.device, pool, 0, 1, sizeof(passed), &passed, 0, VK_QUERY_RESULT_64_BIT));
    return passed;
}

static void check_random_coverage(struct scene *scene, int64_t reach)
{
    uint32_t sample_count = scene->color_image.info.samples;
    struct point corners[TRIANGLE_COUNT][3];
    struct vertex vertices[3 * TRIANGLE_COUNT];
    for (int i = 0; i < TRIANGLE_COUNT; i++) {
        random_triangle(corners[i], reach);
        for (int k = 0; k < 3; k++)
            vertices[3 * i + k] = vertex_at(corners[i][k], 0.5f, (float)(1 << between(0, 3)), (float)(1 << i));
    }
    uint64_t passed = draw_counting(scene, vertices, COUNT(vertices)), covered = 0;
    rgba *samples = samples_of(scene);
    /* Without the query they take the rasterizer's plain way. */
    draw_triangles(scene, vertices, COUNT(vertices));
    assert_memory_equal(samples_of(scene), samples, sizeof(rgba) * sample_count * SIDE_PX * SIDE_PX);
    for (uint32_t at = 0; at < PIXEL_COUNT * sample_count; at++) {
        uint32_t expected = 0;
        for (int i = 0; i < TRIANGLE_COUNT; i++)
            expected |= (uint32_t)covers(corners[i], sample_point(at, sample_count)) << i;
        if (samples[at][0] != (float)expected)
            fail_msg("sample %u has the triangles %#x, not %#x", at, (uint32_t)samples[at][0], expected);
        covered += __builtin_popcount(expected);
    }
    assert_int_equal(passed, covered);
}

static void triangles_cover_and_count_exactly_their_samples(void **state)
{
    static const int64_t reaches_px[] = {1, 3, 10, 40, 80, 200, 4000};
    for (uint32_t sample_count = 1; sample_count <= 4; sample_count *= 4) {
        struct scene scene = summing_scene(sample_count);
        for (size_t i = 0; i < COUNT(reaches_px); i++)
            check_random_coverage(&scene, reaches_px[i] * SUBPIXELS);
    }
}

/* Only the first are set up in vectors. */
static void triangles_in_one_draw_give_the_same_bits_as_in_many(void **state)
{
    struct vertex vertices[3 * 101];
    for (uint32_t round = 0; round < 8; round++) {
        for (size_t i = 0; i < COUNT(vertices); i += 3) {
            struct point corners[3];
            random_triangle(corners, (int64_t)SUBPIXELS << between(0, 7));
            for (int k = 0; k < 3; k++)
                vertices[i + k] = vertex_at(corners[k], (float)between(-20, 1020) / 1000,
                                            (float)between(100, 900) / 300, (float)between(0, 999));
        }
        struct scene scene = cleared_scene(FORMAT(R32G32B32A32_SFLOAT), 1);
        scene.depth.clearValue.depthStencil.depth = 1;
        scene.drawing.depth_stencil.depthTestEnable = scene.drawing.depth_stencil.depthWriteEnable = true;
        scene.drawing.depth_stencil.depthCompareOp = COMPARE(LESS);
        scene.drawing.rasterization.cullMode = round % 3;
        scene.drawing.rasterization.frontFace = round % 2;
        draw_triangles(&scene, vertices, COUNT(vertices));
        const float *colors = *samples_of(&scene), *depths = download(&scene.depth_image, DEPTH, sizeof(float));

        VkCommandBuffer commands = scene_begin(&scene);
        bind_vertices(commands, buffer_with(vertices, sizeof(vertices)).handle);
        for (uint32_t i = 0; i < COUNT(vertices); i += 3)
            vkCmdDraw(commands, 3, 1, i, 0);
        scene_end(commands);
        assert_memory_equal(samples_of(&scene), colors, sizeof(rgba) * SIDE_PX * SIDE_PX);
        assert_memory_equal(download(&scene.depth_image, DEPTH, sizeof(float)), depths,
                            sizeof(float) * SIDE_PX * SIDE_PX);
        uint32_t drawn = 0;
        for (uint32_t at = 0; at < PIXEL_COUNT; at++)
            drawn += depths[at] < 1;
        assert_true(drawn > PIXEL_COUNT / 20);
    }
}

/* A jittered grid, whose outer corners lie so far out that they are clipped. */
static void shared_edges_cover_each_sample_once(void **state)
{
    enum {
        CELLS = 10,
        CELL = SIDE / (CELLS - 2),
        FAR = 1000 * SIDE
    };
    static const int steps[QUAD_VERTICES][2] = {{0, 0}, {1, 0}, {0, 1}, {0, 1}, {1, 0}, {1, 1}};
    struct vertex grid[CELLS + 1][CELLS + 1], vertices[CELLS * CELLS * QUAD_VERTICES];
    for (uint32_t sample_count = 1; sample_count <= 4; sample_count *= 4) {
        for (int y = 0; y <= CELLS; y++) {
            for (int x = 0; x <= CELLS; x++) {
                struct point at = {(int64_t)(x - 1) * CELL + 32 * between(-24, 24),
                                   (int64_t)(y - 1) * CELL + 32 * between(-24, 24)};
                at.x = x == 0 ? -FAR : x == CELLS ? FAR : at.x;
                at.y = y == 0 ? -FAR : y == CELLS ? FAR : at.y;
                grid[y][x] = vertex_at(at, 0.5f, (float)between(100, 900) / 300, 1);
            }
        }
        for (size_t i = 0; i < COUNT(vertices); i++) {
            const int *step = steps[i % QUAD_VERTICES];
            vertices[i] = grid[i / QUAD_VERTICES / CELLS + step[1]][i / QUAD_VERTICES % CELLS + step[0]];
        }
        struct scene scene = summing_scene(sample_count);
        draw_triangles(&scene, vertices, COUNT(vertices));
        rgba *samples = samples_of(&scene);
        for (uint32_t at = 0; at < PIXEL_COUNT * sample_count; at++)
            if (samples[at][0] != 1)
                fail_msg("sample %u is covered %g times", at, samples[at][0]);
    }
}

/* The weights of three vertices in the point of their plane that a sample shows. Their sum is 1 / w. */
static void weigh(double weights[3], const struct vertex vertices[3], struct point sample)
{
    double x = (double)sample.x * 2 / SIDE - 1, y = (double)sample.y * 2 / SIDE - 1, volume = 0;
    for (int i = 0; i < 3; i++) {
        const float *a = vertices[(i + 1) % 3].position, *b = vertices[(i + 2) % 3].position;
        double xy = (double)a[0] * b[1] - (double)a[1] * b[0];
        weights[i] =
            x * ((double)a[1] * b[3] - (double)a[3] * b[1]) + y * ((double)a[3] * b[0] - (double)a[0] * b[3]) + xy;
        volume += vertices[i].position[3] * xy;
    }
    for (int i = 0; i < 3; i++)
        weights[i] /= volume;
}

static bool is_visible(const struct vertex vertices[3], struct point sample)
{
    double weights[3], depth = 0;
    weigh(weights, vertices, sample);
    for (int i = 0; i < 3; i++)
        depth += weights[i] * vertices[i].position[2];
    return weights[0] > 0 && weights[1] > 0 && weights[2] > 0 && depth > 0 && depth < 1;
}

/* Clipping makes new corners, which are rounded. So samples this near an edge may go either way. */
static int visible_neighbours(const struct vertex vertices[3], struct point at)
{
    int count = 0;
    for (int i = 0; i < 4; i++)
        count += is_visible(vertices, (struct point){at.x + (i & 1 ? 2 : -2), at.y + (i & 2 ? 2 : -2)});
    return count;
}

/* Corners lie before the near plane, past the far one and behind the eye. Each has a colour channel to itself. */
static void clipped_triangles_keep_their_shape_and_perspective(void **state)
{
    struct scene scene = cleared_scene(FORMAT(R32G32B32A32_SFLOAT), 1);
    uint32_t visible_count = 0;
    for (int round = 0; round < 16; round++) {
        struct vertex vertices[3];
        for (int i = 0; i < 3; i++) {
            float w = (float)between(-60, 300) / 100;
            vertices[i] = (struct vertex){
                {(float)between(-200, 200) / 100, (float)between(-200, 200) / 100, 1.5f * w - 0.75f, w}, {[3] = 1}};
            vertices[i].color[i] = 1;
        }
        draw_triangles(&scene, vertices, 3);
        rgba *pixels = samples_of(&scene);
        for (uint32_t at = 0; at < PIXEL_COUNT; at++) {
            int neighbours = visible_neighbours(vertices, sample_point(at, 1));
            if (neighbours % 4 == 0)
                assert_int_equal(pixels[at][3] > 0, neighbours == 4);
            double weights[3];
            weigh(weights, vertices, sample_point(at, 1));
            for (int i = 0; i < 3 && neighbours == 4; i++)
                assert_float_equal(pixels[at][i], weights[i] / (weights[0] + weights[1] + weights[2]), 2e-3);
            visible_count += neighbours == 4;
        }
    }
    assert_true(visible_count > PIXEL_COUNT / 2);
}

static void interpolation_follows_its_qualifier(void **state)
{
    static const struct point corners[] = {{-3000, 1000}, {SIDE + 777, 5000}, {9000, SIDE + 4321}};
    static const float ws[] = {1, 8, 0.5f}, reds[] = {0.25f, -3, 5};
    const struct spirv linear = STAGE(linear), flat = STAGE(flat);
    struct scene scene = cleared_scene(FORMAT(R32G32B32A32_SFLOAT), 1);
    const struct spirv shaders[] = {scene.drawing.fragment, linear, flat};
    struct vertex vertices[3];
    for (int i = 0; i < 3; i++)
        vertices[i] = vertex_at(corners[i], 0.5f, ws[i], reds[i]);

    for (size_t way = 0; way < COUNT(shaders); way++) {
        scene.drawing.fragment = shaders[way];
        scene_recompile(&scene);
        draw_triangles(&scene, vertices, 3);
        rgba *pixels = samples_of(&scene);
        for (uint32_t at = 0; at < PIXEL_COUNT; at++) {
            double sum = 0, total = 0;
            for (int i = 0; i < 3; i++) {
                double share = (double)twice_area(corners[(i + 1) % 3], corners[(i + 2) % 3], sample_point(at, 1));
                const double weights[] = {share / ws[i], share, i == 0};
                sum += weights[way] * reds[i];
                total += weights[way];
            }
            assert_float_equal(pixels[at][0], covers(corners, sample_point(at, 1)) ? sum / total : 0, 1e-4);
        }
    }
}

static bool passes(VkCompareOp op, double given, double stored)
{
    const bool outcomes[] = {false, given<stored, given == stored, given <= stored, given> stored, given != stored,
                             given >= stored, true};
    return outcomes[op];
}

static uint8_t stencil_after(const VkStencilOpState *face, VkStencilOp op, uint8_t old)
{
    const int results[] = {old, 0, (int)face->reference, old + (old < 255), old - (old > 0), ~old, old + 1, old - 1};
    return (results[op] & face->writeMask) | (old & ~face->writeMask);
}

struct tested_pixel {
    float red, depth;
    uint8_t stencil;
};

static bool test_fragment(struct tested_pixel *pixel, const VkPipelineDepthStencilStateCreateInfo *tests, bool is_front,
                          const struct vertex *vertex)
{
    const VkStencilOpState *face = is_front ? &tests->front : &tests->back;
    bool in_stencil = passes(face->compareOp, face->reference & face->compareMask, pixel->stencil & face->compareMask);
    bool in_depth = passes(tests->depthCompareOp, vertex->position[2], pixel->depth);
    pixel->stencil = stencil_after(face,
                                   !in_stencil ? face->failOp
                                   : in_depth  ? face->passOp
                                               : face->depthFailOp,
                                   pixel->stencil);
    if (!in_stencil || !in_depth)
        return false;
    pixel->red = vertex->color[0];
    pixel->depth = tests->depthWriteEnable ? vertex->position[2] : pixel->depth;
    return true;
}

static VkStencilOpState random_face(VkCompareOp op)
{
    return (VkStencilOpState){
        between(0, 7),  between(0, 7), between(0, 7), op, between(0, 255), between(0, 1) ? 255 : between(0, 255),
        between(0, 255)};
}

static void check_random_tests(struct scene *scene)
{
    struct point corners[TRIANGLE_COUNT][3];
    struct vertex vertices[TRIANGLE_COUNT][3];
    for (int i = 0; i < TRIANGLE_COUNT; i++) {
        random_triangle(corners[i], SIDE / 2);
        float depth = (float)between(1, 3) / 4;
        for (int k = 0; k < 3; k++)
            vertices[i][k] = vertex_at(corners[i][k], depth, 1, (float)i + 1);
    }
    VkClearDepthStencilValue first = {0.5f, between(0, 255)};
    scene->depth.clearValue.depthStencil = scene->stencil.clearValue.depthStencil = first;
    uint64_t passed = draw_counting(scene, (struct vertex *)vertices, 3 * TRIANGLE_COUNT), expected_passed = 0;
    rgba *colors = samples_of(scene);
    const float *depths = download(&scene->depth_image, DEPTH, sizeof(float));
    const uint8_t *stencils = download(&scene->depth_image, STENCIL, 1);

    for (uint32_t at = 0; at < PIXEL_COUNT; at++) {
        struct tested_pixel pixel = {0, first.depth, first.stencil};
        for (int i = 0; i < TRIANGLE_COUNT; i++)
            if (covers(corners[i], sample_point(at, 1)))
                expected_passed +=
                    test_fragment(&pixel, &scene->drawing.depth_stencil,
                                  twice_area(corners[i][0], corners[i][1], corners[i][2]) < 0, vertices[i]);
        assert_true(colors[at][0] == pixel.red && depths[at] == pixel.depth);
        assert_int_equal(stencils[at], pixel.stencil);
    }
    assert_int_equal(passed, expected_passed);
}

static void depth_and_stencil_tests_follow_the_model(void **state)
{
    struct scene scene = cleared_scene(FORMAT(R32G32B32A32_SFLOAT), 1);
    VkPipelineDepthStencilStateCreateInfo *tests = &scene.drawing.depth_stencil;
    scene.drawing.fragment = STAGE(flat);
    tests->depthTestEnable = tests->stencilTestEnable = true;
    for (VkCompareOp op = COMPARE(NEVER); op <= COMPARE(ALWAYS); op++) {
        tests->depthCompareOp = op;
        tests->depthWriteEnable = op % 3 != 2;
        tests->front = random_face(COMPARE(ALWAYS) - op);
        tests->back = random_face(COMPARE(ALWAYS));
        scene_recompile(&scene);
        check_random_tests(&scene);
    }
}

static double blend_factor(VkBlendFactor factor, const float *src, const float *dst, const float *constant, int c)
{
    if (factor == VK_BLEND_FACTOR_SRC_ALPHA_SATURATE)
        return c == 3 ? 1 : fminf(src[3], 1 - dst[3]);
    /* Each is followed by its complement. */
    const double plain[] = {0, src[c], dst[c], src[3], dst[3], constant[c], constant[3]};
    return factor % 2 ? 1 - plain[factor / 2] : plain[factor / 2];
}

static double blended(const struct drawing *drawing, const float *src, const float *dst, int c)
{
    const VkPipelineColorBlendAttachmentState *blend = drawing->blends;
    const float *constant = drawing->blending.blendConstants;
    double s =
        src[c] * blend_factor(c < 3 ? blend->srcColorBlendFactor : blend->srcAlphaBlendFactor, src, dst, constant, c);
    double d =
        dst[c] * blend_factor(c < 3 ? blend->dstColorBlendFactor : blend->dstAlphaBlendFactor, src, dst, constant, c);
    const double results[] = {s + d, s - d, d - s, fminf(src[c], dst[c]), fmaxf(src[c], dst[c])};
    double result = fmin(fmax(results[c < 3 ? blend->colorBlendOp : blend->alphaBlendOp], 0), 1);
    return !(blend->colorWriteMask >> c & 1) ? dst[c] : blend->blendEnable ? result : src[c];
}

static void check_blend(struct scene *scene)
{
    static uint8_t before[PIXEL_COUNT][4];
    const int red = scene->color_image.info.format == RGBA8 ? 0 : 2, bytes[] = {red, 1, 2 - red, 3};
    gpu_upload(&scene->color_image, gpu_whole_level(&scene->color_image, COLOR, 0),
               random_fill(&seeded, before, sizeof(before)), sizeof(before));
    struct point corners[] = {{between(0, 999), 0}, {SIDE, between(0, 999)}, {between(0, SIDE), SIDE}};
    struct vertex vertices[3];
    for (int i = 0; i < 3; i++)
        vertices[i] = vertex_at(corners[i], 0, 1, 0);
    for (int c = 0; c < 4; c++) {
        vertices[0].color[c] = (float)between(0, 1000) / 1000;
        scene->drawing.blending.blendConstants[c] = (float)between(0, 1000) / 1000;
    }
    scene_recompile(scene);
    draw_triangles(scene, vertices, 3);

    uint8_t(*after)[4] = download(&scene->color_image, COLOR, 4);
    for (uint32_t at = 0; at < PIXEL_COUNT; at++) {
        rgba dst;
        for (int c = 0; c < 4; c++)
            dst[c] = (float)before[at][bytes[c]] / 255;
        if (!covers(corners, sample_point(at, 1)))
            assert_memory_equal(after[at], before[at], 4);
        else
            for (int c = 0; c < 4; c++)
                assert_float_equal(after[at][bytes[c]], 255 * blended(&scene->drawing, vertices[0].color, dst, c), 1);
    }
}

static void check_blends(VkFormat format)
{
    const VkBlendFactor last = VK_BLEND_FACTOR_SRC_ALPHA_SATURATE;
    struct scene scene = scene_create(format, SIDE_PX, 1);
    scene.drawing.fragment = STAGE(flat);
    check_blend(&scene);
    scene.drawing.blends[0] = blend_over;
    check_blend(&scene);
    scene.drawing.blends[0].srcColorBlendFactor = VK_BLEND_FACTOR_ONE;
    check_blend(&scene);
    for (VkBlendFactor factor = 0; factor <= last; factor++) {
        scene.drawing.blends[0] = (VkPipelineColorBlendAttachmentState){true,
                                                                        factor,
                                                                        last - factor,
                                                                        factor % 3,
                                                                        between(0, last),
                                                                        between(0, last),
                                                                        factor % 5,
                                                                        factor % 4 ? 15 : between(1, 15)};
        check_blend(&scene);
    }
}

static void blending_follows_its_equations(void **state)
{
    check_blends(RGBA8);
    check_blends(VK_FORMAT_B8G8R8A8_UNORM);
}

static void bytes_are_clamped_and_a_nan_is_zero(void **state)
{
    const rgba colors[] = {{NAN, INFINITY, -INFINITY, 0.5f}, {1e10f, -1e10f, 1.5f, -NAN}};
    const uint8_t expected[][4] = {{0, 255, 0, 128}, {255, 0, 255, 0}};
    struct scene scene = scene_create(RGBA8, SIDE_PX, 1);
    scene.drawing.fragment = STAGE(flat);
    scene_recompile(&scene);
    for (size_t i = 0; i < COUNT(colors); i++) {
        struct vertex vertices[] = {vertex_at((struct point){0, 0}, 0, 1, 0),
                                    vertex_at((struct point){SIDE, 0}, 0, 1, 0),
                                    vertex_at((struct point){0, SIDE}, 0, 1, 0)};
        memcpy(vertices[0].color, colors[i], sizeof(rgba));
        draw_triangles(&scene, vertices, 3);
        assert_memory_equal(download(&scene.color_image, COLOR, 4), expected[i], 4);
    }
}

static void an_unread_sample_id_shades_each_sample_and_helpers_write_nothing(void **state)
{
    struct gpu_buffer counter = buffer_with(&(uint32_t){0}, sizeof(uint32_t));
    struct scene scene = scene_create(RGBA8, SIDE_PX, VK_SAMPLE_COUNT_4_BIT);
    scene.drawing.fragment = STAGE(count_samples);
    scene.kernel = kernel_bind_for(DRAWING_STAGES, 1, (struct kernel_binding[]){kernel_buffer(&counter)});
    draw_quad(&scene, RECT(1, 1, 5, 3), 1);
    assert_int_equal(*(uint32_t *)counter.data, 5 * 3 * 4);
}

int main(void)
{
    static const char *const levels[] = {"portable", "avx2", "avx512"};
    const struct CMUnitTest tests[] = {
        ON_STRICT(triangles_cover_and_count_exactly_their_samples),
        ON_STRICT(triangles_in_one_draw_give_the_same_bits_as_in_many),
        ON_STRICT(shared_edges_cover_each_sample_once),
        ON_STRICT(clipped_triangles_keep_their_shape_and_perspective),
        ON_STRICT(interpolation_follows_its_qualifier),
        ON_STRICT(depth_and_stencil_tests_follow_the_model),
        ON_STRICT(blending_follows_its_equations),
        ON_STRICT(bytes_are_clamped_and_a_nan_is_zero),
        ON_STRICT(an_unread_sample_id_shades_each_sample_and_helpers_write_nothing),
    };
    int failures = 0;
    /* A level that the processor lacks gives its best. */
    for (size_t i = 0; i < COUNT(levels); i++) {
        setenv("TUFF_SIMD", levels[i], 1);
        seeded.state = i + 1;
        failures += cmocka_run_group_tests_name(levels[i], tests, NULL, NULL);
    }
    return failures;
}
