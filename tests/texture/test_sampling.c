/* Sampling and gathering, with random views, samplers and operands, against the oracle. */
#include <math.h>

#include "device/image_support.h"
#include "texture/fixture.h"
#include "texture/oracle.h"

#define RGBA8 VK_FORMAT_R8G8B8A8_UNORM

/* A view and a sampler, with what their create-infos point to. */
struct scene {
    VkImageViewCreateInfo view;
    VkImageViewMinLodCreateInfoEXT min_lod;
    VkSamplerCreateInfo sampler;
    VkSamplerReductionModeCreateInfo reduction;
    VkSamplerCustomBorderColorCreateInfoEXT border;
    uint32_t key;
};

static uint32_t compared, doubted;

static VkImageViewType random_view_type(void)
{
    return random_between(&seeded, VK_IMAGE_VIEW_TYPE_1D, VK_IMAGE_VIEW_TYPE_CUBE_ARRAY);
}

static void randomize_sampler(struct scene *scene)
{
    bool is_integer = format_is_integer(oracle_format(&scene->view));
    VkSamplerCreateInfo *sampler = &scene->sampler;
    *sampler = (VkSamplerCreateInfo){.maxLod = VK_LOD_CLAMP_NONE};
    sampler->magFilter = !is_integer && !one_in(3);
    sampler->minFilter = !is_integer && !one_in(3);
    sampler->mipmapMode = !is_integer && one_in(2);
    sampler->addressModeU = random_between(&seeded, 0, VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE);
    sampler->addressModeV = random_between(&seeded, 0, VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE);
    sampler->addressModeW = random_between(&seeded, 0, VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE);
    sampler->compareOp = random_between(&seeded, VK_COMPARE_OP_NEVER, VK_COMPARE_OP_ALWAYS);
    sampler->borderColor = is_integer ? VK_BORDER_COLOR_INT_CUSTOM_EXT : VK_BORDER_COLOR_FLOAT_CUSTOM_EXT;
    if (one_in(3)) {
        sampler->mipLodBias = (float)random_real(-2, 2);
        sampler->minLod = (float)random_real(-1, 2);
        sampler->maxLod = sampler->minLod + (float)random_real(0, 3);
    }
    for (int c = 0; c < 4; c++) {
        if (is_integer)
            scene->border.customBorderColor.uint32[c] = random_between(&seeded, 0, 100);
        else
            scene->border.customBorderColor.float32[c] = (float)random_real(0, 1);
    }
}

static struct scene scene_of(const VkImageCreateInfo *image, VkImageViewType type)
{
    struct scene scene = {
        .view = random_view_info(random_image(image), type),
        .min_lod = {STYPE(IMAGE_VIEW_MIN_LOD_CREATE_INFO_EXT)},
        .reduction = {STYPE(SAMPLER_REDUCTION_MODE_CREATE_INFO)},
        .border = {STYPE(SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT)},
        .key = TEXTURE_SAMPLE,
    };
    if (one_in(3))
        scene.view.components = random_swizzle();
    scene.key |= one_in(4) ? 0 : one_in(2) ? TEXTURE_HAS_LOD : TEXTURE_HAS_GRADIENTS;
    scene.key |= one_in(4) && (scene.key & TEXTURE_HAS_GRADIENTS) ? TEXTURE_HAS_MIN_LOD : 0;
    scene.key |= one_in(3) && !oracle_is_cube(&scene.view) ? TEXTURE_HAS_OFFSET : 0;
    randomize_sampler(&scene);
    return scene;
}

static struct scene random_scene(const struct format *format, VkImageViewType type)
{
    VkImageCreateInfo image = random_image_info(format, type);
    return scene_of(&image, type);
}

static struct scene filterable_scene(VkImageViewType type)
{
    static const VkFormat formats[] = {RGBA8, VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R32_SFLOAT,
                                       VK_FORMAT_B8G8R8A8_SRGB};
    return random_scene(format_get(RANDOM_PICK(&seeded, formats)), type);
}

static double put(struct texture_request *request, uint32_t row, uint32_t lane, double value)
{
    set_float(request, row, lane, value);
    return get_float(request, row, lane);
}

/* Sets just the operands that the key and the view call for. Coordinates lie within `spread` of `centre`. */
static struct lookup random_lookup(const struct scene *scene, struct texture_request *request, uint32_t lane,
                                   double centre, double spread)
{
    uint32_t key = scene->key, count = oracle_dimensions(&scene->view) + oracle_is_cube(&scene->view);
    struct lookup lookup = {&scene->view,
                            &scene->sampler,
                            scene->reduction.reductionMode,
                            .view_min_lod = scene->min_lod.minLod,
                            .has_gradients = key & TEXTURE_HAS_GRADIENTS,
                            .has_reference = key & TEXTURE_HAS_REFERENCE};
    const VkClearColorValue *border = &scene->border.customBorderColor;
    for (int c = 0; c < 4; c++)
        lookup.border[c] = scene->sampler.borderColor == VK_BORDER_COLOR_INT_CUSTOM_EXT ? (double)border->uint32[c]
                                                                                        : border->float32[c];
    double lengths[2] = {exp2(random_real(-7, 0))};
    lengths[1] = lengths[0] * exp2(random_real(-3, 1));
    for (uint32_t axis = 0; axis < count; axis++) {
        double coordinate = oracle_is_cube(&scene->view) ? random_real(-1, 1) : centre + random_real(-spread, spread);
        lookup.coordinates[axis] =
            put(request, ROW_COORDINATES + axis, lane, coordinate * (scene->sampler.unnormalizedCoordinates ? 30 : 1));
        for (uint32_t i = 0; i < 2 && lookup.has_gradients; i++)
            lookup.gradients[i][axis] =
                put(request, ROW_GRADIENT_X + 3 * i + axis, lane, random_real(-1, 1) * lengths[i]);
        if (key & TEXTURE_HAS_OFFSET)
            request->rows[ROW_OFFSET + axis][lane] = lookup.offset[axis] = (int)random_between(&seeded, 0, 63) - 32;
    }
    if (scene->view.viewType >= VK_IMAGE_VIEW_TYPE_1D_ARRAY)
        lookup.coordinates[count] =
            put(request, ROW_COORDINATES + count, lane, random_between(&seeded, 0, 24) / 4.0 - 1);
    if (key & TEXTURE_HAS_LOD)
        lookup.lod = put(request, ROW_LOD, lane, random_real(-2, 6));
    if (key & TEXTURE_HAS_MIN_LOD)
        lookup.min_lod = put(request, ROW_MIN_LOD, lane, random_real(0, fmin(scene->sampler.maxLod, 3)));
    if (key & TEXTURE_HAS_REFERENCE)
        lookup.reference = put(request, ROW_REFERENCE, lane, random_real(-0.2, 1.2));
    return lookup;
}

static void check_lane(const struct scene *scene, const struct texture_request *request, uint32_t lane,
                       const struct lookup *lookup)
{
    bool is_gather = (scene->key & TEXTURE_OPERATION_MASK) == TEXTURE_GATHER;
    struct answer answer =
        is_gather ? oracle_gather(lookup, scene->key >> TEXTURE_COMPONENT_SHIFT & 3) : oracle_sample(lookup);
    /* Fixed-point filters are as precise in the dark as in the light. */
    if (oracle_format(&scene->view)->numeric == NUMERIC_UNORM)
        answer.magnitude = 1;
    compared++;
    doubted += isinf(answer.doubt) != 0;
    for (uint32_t c = 0; c < 4 && isfinite(answer.doubt) && isfinite(answer.magnitude); c++)
        expect_result(request, ROW_TEXEL + c, lane, oracle_format(&scene->view), answer.texel[c],
                      (answer.doubt + 2e-5) * answer.magnitude);
}

/* Also has every operand be any bits, which must only not fault. */
static void check_scene(struct scene scene)
{
    scene.view.pNext = &scene.min_lod;
    scene.sampler.pNext = &scene.reduction;
    scene.reduction.pNext = &scene.border;
    const struct image_view *view = new_view(&scene.view);
    const struct sampler *sampler = new_sampler(&scene.sampler);
    for (int round = 0; round < 4; round++) {
        struct texture_request request;
        struct lookup lookups[MAX_LANES];
        init_request(&request, view, sampler);
        serve(&request, scene.key);
        double centre = random_real(-0.5, 1.5), spread = round % 2 ? 2 : 0.1;
        for (uint32_t lane = 0; lane < lane_count; lane++)
            if (is_active(&request, lane))
                lookups[lane] = random_lookup(&scene, &request, lane, centre, spread);
        serve(&request, scene.key);
        for (uint32_t lane = 0; lane < lane_count; lane++)
            if (is_active(&request, lane))
                check_lane(&scene, &request, lane, &lookups[lane]);
    }
    assert_true(compared < 1000 || doubted < compared / 20);
    release_objects(NULL);
}

static void every_format_is_filtered(void **state)
{
    for (const struct format *format = format_table; format < format_table + FORMAT_COUNT; format++)
        if ((image_features(format) & VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT) && format->chroma == CHROMA_NONE)
            check_scene(random_scene(format, random_view_type()));
}

static void every_view_type_is_filtered(void **state)
{
    for (int i = 0; i < 210; i++)
        check_scene(filterable_scene(i % 7));
}

static void bytes_are_filtered_in_fixed_point(void **state)
{
    static const VkFormat formats[] = {RGBA8, VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_R8G8_UNORM, VK_FORMAT_R8_UNORM,
                                       VK_FORMAT_A8_UNORM};
    for (int i = 0; i < 150; i++)
        check_scene(
            random_scene(format_get(formats[i % 5]), one_in(3) ? VK_IMAGE_VIEW_TYPE_2D_ARRAY : VK_IMAGE_VIEW_TYPE_2D));
}

static void reductions_take_texels_with_weight(void **state)
{
    for (int i = 0; i < 70; i++) {
        struct scene scene = filterable_scene(i % 7);
        scene.reduction.reductionMode = one_in(2) ? VK_SAMPLER_REDUCTION_MODE_MIN : VK_SAMPLER_REDUCTION_MODE_MAX;
        check_scene(scene);
    }
}

static void anisotropy_spreads_probes_along_the_longer_gradient(void **state)
{
    for (int i = 0; i < 42; i++) {
        struct scene scene = filterable_scene(i % 7);
        scene.key = TEXTURE_SAMPLE | TEXTURE_HAS_GRADIENTS;
        scene.sampler.anisotropyEnable = true;
        scene.sampler.maxAnisotropy = (float)random_between(&seeded, 2, 16);
        check_scene(scene);
    }
}

static void make_gather(struct scene *scene, uint32_t component)
{
    scene->key = TEXTURE_GATHER | component << TEXTURE_COMPONENT_SHIFT |
                 (scene->key & (TEXTURE_HAS_OFFSET | TEXTURE_HAS_REFERENCE));
}

static void depths_are_compared_before_filtering(void **state)
{
    for (int i = 0; i < 100; i++) {
        struct scene scene =
            random_scene(random_format(VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_DEPTH_COMPARISON_BIT), random_view_type());
        scene.view.subresourceRange.aspectMask = VK_IMAGE_ASPECT_DEPTH_BIT;
        randomize_sampler(&scene);
        scene.key |= TEXTURE_HAS_REFERENCE;
        if (oracle_dimensions(&scene.view) == 2 && one_in(3))
            make_gather(&scene, 0);
        check_scene(scene);
    }
}

static void gathers_return_the_footprint(void **state)
{
    static const VkImageViewType types[] = {VK_IMAGE_VIEW_TYPE_2D, VK_IMAGE_VIEW_TYPE_2D_ARRAY, VK_IMAGE_VIEW_TYPE_CUBE,
                                            VK_IMAGE_VIEW_TYPE_CUBE_ARRAY};
    for (int i = 0; i < 100; i++) {
        struct scene scene = random_scene(random_format(VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT), types[i % 4]);
        make_gather(&scene, random_between(&seeded, 0, 3));
        check_scene(scene);
    }
}

static void unnormalized_coordinates_count_texels(void **state)
{
    for (int i = 0; i < 40; i++) {
        struct scene scene = filterable_scene(i % 2 ? VK_IMAGE_VIEW_TYPE_1D : VK_IMAGE_VIEW_TYPE_2D);
        VkSamplerCreateInfo *sampler = &scene.sampler;
        scene.view.subresourceRange.levelCount = 1;
        scene.key = TEXTURE_SAMPLE;
        sampler->unnormalizedCoordinates = true;
        sampler->minFilter = sampler->magFilter;
        sampler->addressModeU = sampler->addressModeV =
            one_in(2) ? VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE : VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER;
        check_scene(scene);
    }
}

static void a_view_clamps_the_lod(void **state)
{
    for (int i = 0; i < 70; i++) {
        struct scene scene = filterable_scene(i % 7);
        const VkImageSubresourceRange *range = &scene.view.subresourceRange;
        scene.min_lod.minLod = (float)random_real(0, range->baseMipLevel + range->levelCount - 1);
        if (oracle_dimensions(&scene.view) == 2 && one_in(3))
            make_gather(&scene, 1);
        check_scene(scene);
    }
}

static void corner_sampled_texels_lie_on_whole_coordinates(void **state)
{
    for (int i = 0; i < 60; i++) {
        VkImageViewType type = i % 2 ? VK_IMAGE_VIEW_TYPE_3D : VK_IMAGE_VIEW_TYPE_2D;
        VkImageCreateInfo image = random_image_info(format_get(i % 3 ? RGBA8 : VK_FORMAT_R16_UNORM), type);
        image.flags = VK_IMAGE_CREATE_CORNER_SAMPLED_BIT_NV;
        image.extent = (VkExtent3D){image.extent.width + 1, image.extent.height + 1, image.extent.depth + i % 2};
        image.mipLevels = image_full_level_count(image.extent, image.flags);
        struct scene scene = scene_of(&image, type);
        scene.sampler.addressModeU = scene.sampler.addressModeV = scene.sampler.addressModeW =
            VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
        check_scene(scene);
    }
}

/* Samples a row of two texels. */
static struct texture_request sample_pair(VkFormat format, const void *texels, size_t size_B,
                                          VkSamplerCreateInfo sampler, double s)
{
    VkImageCreateInfo info = image_info(format, 2, 1);
    struct image *image = blank_image(&info);
    memcpy(image->bindings[0].data, texels, size_B);
    VkImageViewCreateInfo view = view_info(image, VK_IMAGE_VIEW_TYPE_2D);
    struct texture_request request = {.view = new_view(&view), .sampler = new_sampler(&sampler), .active_lanes = 1};
    set_float(&request, ROW_COORDINATES, 0, s);
    set_float(&request, ROW_COORDINATES + 1, 0, 0.3);
    serve(&request, TEXTURE_SAMPLE);
    release_objects(NULL);
    return request;
}

static const VkSamplerCreateInfo bilinear = {.magFilter = VK_FILTER_LINEAR, .minFilter = VK_FILTER_LINEAR};

static void a_flat_colour_is_not_changed_by_filtering(void **state)
{
    for (int code = 0; code < 256; code += 5) {
        const uint8_t texels[8] = {code, 255, 0, 0, code, 255};
        struct texture_request nearest = sample_pair(RGBA8, texels, sizeof(texels), (VkSamplerCreateInfo){0}, 0.4);
        struct texture_request linear = sample_pair(RGBA8, texels, sizeof(texels), bilinear, 0.4);
        assert_int_equal(linear.rows[ROW_TEXEL][0], nearest.rows[ROW_TEXEL][0]);
        assert_true(get_float(&linear, ROW_TEXEL + 1, 0) == 1);
    }
}

/* With one lane on the edge, the others go through a more general filter than they do without it. */
static void a_lanes_result_does_not_depend_on_the_others(void **state)
{
    for (int i = 0; i < 150; i++, release_objects(NULL)) {
        const struct format *format = random_format(VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_LINEAR_BIT);
        VkImageCreateInfo image = image_info(i % 5 ? format->id : RGBA8, 70, 34);
        image.arrayLayers = 2;
        image.mipLevels = 1 + one_in(2);
        VkImageViewCreateInfo info =
            view_info(random_image(&image), i % 2 ? VK_IMAGE_VIEW_TYPE_2D_ARRAY : VK_IMAGE_VIEW_TYPE_2D);
        info.subresourceRange.layerCount = 1 + i % 2;
        info.components = random_swizzle();
        struct texture_request request = {.view = new_view(&info), .sampler = new_sampler(&bilinear)}, with_edge;
        for (int round = 0; round < 20; round++) {
            double s = random_real(0.01, 1), t = random_real(0.02, 1), step = random_real(0, 0.02);
            for (uint32_t lane = 0; lane < lane_count; lane++) {
                set_float(&request, ROW_COORDINATES, lane, lane ? s + step * (lane % 8) : 0);
                set_float(&request, ROW_COORDINATES + 1, lane, t + step * (lane > 7));
                set_float(&request, ROW_COORDINATES + 2, lane, round % 2);
            }
            with_edge = request;
            with_edge.active_lanes = (1u << lane_count) - 1;
            request.active_lanes = with_edge.active_lanes - 1;
            serve(&request, TEXTURE_SAMPLE);
            serve(&with_edge, TEXTURE_SAMPLE);
            for (uint32_t c = 0; c < 4; c++)
                assert_memory_equal(&request.rows[c][1], &with_edge.rows[c][1], (lane_count - 1) * sizeof(uint32_t));
        }
    }
}

static void quads_sample_as_their_gradients_do(void **state)
{
    for (int i = 0; i < 150; i++, release_objects(NULL)) {
        VkFormat format = one_in(2) ? RGBA8 : random_format(VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_LINEAR_BIT)->id;
        VkImageCreateInfo image = image_info(format, i % 2 ? 128 : 70, i % 3 ? 64 : 37);
        image.mipLevels = one_in(4) ? 1 : 7;
        VkImageViewCreateInfo info = view_info(random_image(&image), VK_IMAGE_VIEW_TYPE_2D);
        info.components = random_swizzle();
        VkSamplerCreateInfo sampler = bilinear;
        sampler.mipmapMode = one_in(4) ? VK_SAMPLER_MIPMAP_MODE_NEAREST : VK_SAMPLER_MIPMAP_MODE_LINEAR;
        sampler.maxLod = VK_LOD_CLAMP_NONE;
        sampler.addressModeU = one_in(2) ? VK_SAMPLER_ADDRESS_MODE_REPEAT : random_word(&seeded) % 5;
        sampler.addressModeV = one_in(2) ? VK_SAMPLER_ADDRESS_MODE_REPEAT : random_word(&seeded) % 5;
        struct texture_request quads, graded;
        init_request(&quads, new_view(&info), new_sampler(&sampler));
        for (int round = 0; round < 20; round++) {
            double reach = ldexp(1, -round % 10), warp = one_in(3) ? 0.2 : 0;
            for (uint32_t axis = 0; axis < 2; axis++) {
                uint32_t row = ROW_COORDINATES + axis;
                double start = random_real(-1.5, 2), across = random_real(-reach, reach),
                       down = random_real(-reach, reach);
                for (uint32_t lane = 0; lane < lane_count; lane++) {
                    double x = (lane >> 2 << 1) + (lane & 1), y = lane >> 1 & 1;
                    set_float(&quads, row, lane, start + across * x * (1 + warp * x) + down * y);
                }
                for (uint32_t lane = 0; lane < lane_count; lane++) {
                    uint32_t first = lane & ~3u;
                    float at_first = get_float(&quads, row, first);
                    set_float(&quads, ROW_GRADIENT_X + axis, lane, get_float(&quads, row, first + 1) - at_first);
                    set_float(&quads, ROW_GRADIENT_Y + axis, lane, get_float(&quads, row, first + 2) - at_first);
                }
            }
            graded = quads;
            serve(&quads, TEXTURE_SAMPLE | TEXTURE_HAS_QUADS);
            serve(&graded, TEXTURE_SAMPLE | TEXTURE_HAS_GRADIENTS);
            for (uint32_t c = 0; c < 4; c++)
                FOR_EACH_BIT (bit, quads.active_lanes)
                    assert_int_equal(quads.rows[c][log2_floor(bit)], graded.rows[c][log2_floor(bit)]);
        }
    }
}

static void a_texel_without_weight_may_be_infinite(void **state)
{
    const float texels[] = {3, INFINITY};
    struct texture_request request = sample_pair(VK_FORMAT_R32_SFLOAT, texels, sizeof(texels), bilinear, 0.25);
    assert_true(get_float(&request, ROW_TEXEL, 0) == 3);
}

static void distant_repeats_keep_their_fraction(void **state)
{
    const float texels[] = {0, 1};
    struct texture_request request = sample_pair(VK_FORMAT_R32_SFLOAT, texels, sizeof(texels), bilinear, 1e6 + 0.375);
    assert_true(get_float(&request, ROW_TEXEL, 0) == 0.25f);
}

static void standard_borders_have_their_colours(void **state)
{
    static const uint32_t one = 0x3f800000;
    const uint32_t colors[][2] = {{0, 0}, {0, 0}, {0, one}, {0, 1}, {one, one}, {1, 1}};
    for (VkBorderColor border = 0; border < ARRAY_LEN(colors); border++) {
        VkSamplerCreateInfo sampler = {.addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER, .borderColor = border};
        struct texture_request request =
            sample_pair(border % 2 ? VK_FORMAT_R8G8B8A8_UINT : RGBA8, "texels!", 8, sampler, -1);
        for (uint32_t c = 0; c < 4; c++)
            assert_int_equal(request.rows[ROW_TEXEL + c][0], colors[border][c == 3]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEXTURE_TEST(every_format_is_filtered),
        TEXTURE_TEST(every_view_type_is_filtered),
        TEXTURE_TEST(bytes_are_filtered_in_fixed_point),
        TEXTURE_TEST(reductions_take_texels_with_weight),
        TEXTURE_TEST(anisotropy_spreads_probes_along_the_longer_gradient),
        TEXTURE_TEST(depths_are_compared_before_filtering),
        TEXTURE_TEST(gathers_return_the_footprint),
        TEXTURE_TEST(unnormalized_coordinates_count_texels),
        TEXTURE_TEST(a_view_clamps_the_lod),
        TEXTURE_TEST(corner_sampled_texels_lie_on_whole_coordinates),
        TEXTURE_TEST(a_flat_colour_is_not_changed_by_filtering),
        TEXTURE_TEST(a_lanes_result_does_not_depend_on_the_others),
        TEXTURE_TEST(quads_sample_as_their_gradients_do),
        TEXTURE_TEST(a_texel_without_weight_may_be_infinite),
        TEXTURE_TEST(distant_repeats_keep_their_fraction),
        TEXTURE_TEST(standard_borders_have_their_colours),
    };
    return run_at_each_level(tests, ARRAY_LEN(tests));
}
