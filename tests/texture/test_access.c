/* Reads, writes, addresses and queries, through every kind of view. */
#include <math.h>

#include "texture/fixture.h"
#include "texture/oracle.h"

#define RGBA8 VK_FORMAT_R8G8B8A8_UNORM
#define STORAGE_WRITE (TEXTURE_WRITE | TEXTURE_IS_STORAGE)

struct site {
    int position[3];
    uint32_t level, sample;
};

enum pattern {
    ONE_ROW,
    TWO_ROWS,
    SCATTERED,
    FRAGMENT_BLOCK,
    PATTERN_COUNT
};

static struct site site_in_pattern(struct site corner, enum pattern pattern, uint32_t dimensions, uint32_t lane)
{
    int *at = corner.position, half = (int)lane_count / 2, i = (int)lane;
    if (pattern == FRAGMENT_BLOCK && dimensions > 1) {
        at[0] = (at[0] & -half) + i / 4 * 2 + i % 2;
        at[1] = (at[1] & -2) + i / 2 % 2;
    } else if (pattern == TWO_ROWS && dimensions > 1) {
        at[0] += i % half;
        at[1] += i / half;
    } else if (pattern != SCATTERED) {
        at[0] += i;
    }
    return corner;
}

/* Some lanes lie outside. No two have the same site unless scattered. */
static void choose_sites(struct site *sites, struct texture_request *request, const VkImageViewCreateInfo *view,
                         uint32_t key, enum pattern pattern)
{
    uint32_t dimensions = oracle_dimensions(view), samples = image_from_handle(view->image)->layout.shape.sample_count;
    bool has_slices = view->viewType >= VK_IMAGE_VIEW_TYPE_3D;
    struct site corner = {0};
    for (uint32_t lane = 0; lane < lane_count; lane++) {
        if (lane == 0 || pattern == SCATTERED) {
            int extent_px[3];
            corner.level = key & TEXTURE_HAS_LOD ? random_between(&seeded, 0, view->subresourceRange.levelCount) : 0;
            corner.sample = key & TEXTURE_HAS_SAMPLE ? random_between(&seeded, 0, samples) : 0;
            oracle_extent(extent_px, view, corner.level);
            for (uint32_t axis = 0; axis < 3; axis++)
                if (axis < dimensions || (axis == 2 && has_slices))
                    corner.position[axis] =
                        (int)random_between(&seeded, 0, extent_px[axis] - 1) + one_in(9) - one_in(9);
        }
        struct site *site = &sites[lane];
        *site = site_in_pattern(corner, pattern, dimensions, lane);
        if (!is_active(request, lane) && (pattern == TWO_ROWS || pattern == SCATTERED))
            continue;
        for (uint32_t axis = 0; axis < dimensions; axis++)
            request->rows[ROW_COORDINATES + axis][lane] =
                (uint32_t)site->position[axis] -
                (key & TEXTURE_HAS_OFFSET ? request->rows[ROW_OFFSET + axis][lane] : 0);
        if (has_slices && dimensions < 3)
            request->rows[ROW_COORDINATES + dimensions][lane] = site->position[2];
        if (key & TEXTURE_HAS_LOD)
            request->rows[ROW_LOD][lane] = site->level;
        if (key & TEXTURE_HAS_SAMPLE)
            request->rows[ROW_SAMPLE][lane] = site->sample;
    }
}

static void expect_texel(const struct texture_request *request, uint32_t lane, const struct format *format,
                         const double texel[4])
{
    for (uint32_t c = 0; c < 4 && is_active(request, lane); c++)
        expect_result(request, ROW_TEXEL + c, lane, format, texel[c], fabs(texel[c]) * 2e-7);
}

static void check_reads(const VkImageViewCreateInfo *info, uint32_t key)
{
    const struct image_view *view = new_view(info);
    for (int round = 0; round < 2 * PATTERN_COUNT; round++) {
        struct texture_request request;
        struct site sites[MAX_LANES] = {0};
        init_request(&request, view, NULL);
        serve(&request, TEXTURE_READ | key);
        choose_sites(sites, &request, info, key, round % PATTERN_COUNT);
        serve(&request, TEXTURE_READ | key);
        for (uint32_t lane = 0; lane < lane_count; lane++) {
            double texel[4];
            oracle_read(texel, info, sites[lane].level, sites[lane].position, sites[lane].sample);
            oracle_swizzle(texel, &info->components);
            expect_texel(&request, lane, oracle_format(info), texel);
        }
    }
}

/* Sets a lane's texel, partly beyond what the format holds, and gives the nearest value that it does hold. */
static void choose_texel(double texel[4], struct texture_request *request, uint32_t lane, const struct format *format)
{
    for (uint32_t c = 0; c < 4; c++) {
        struct format_channel channel = format->channels[c];
        bool is_signed =
            channel.numeric == NUMERIC_SNORM || channel.numeric == NUMERIC_SINT || channel.numeric == NUMERIC_SFLOAT;
        bool is_normalized = channel.numeric == NUMERIC_UNORM || channel.numeric == NUMERIC_SNORM;
        if (format_is_integer(format)) {
            double codes = ldexp(1, channel.bits);
            texel[c] = floor(is_signed ? random_real(-codes / 2, codes / 2) : random_real(0, codes));
            request->rows[ROW_TEXEL + c][lane] = (uint32_t)(int64_t)texel[c];
        } else {
            set_float(request, ROW_TEXEL + c, lane, random_real(-1.2, 1.2));
            texel[c] = fmin(fmax(get_float(request, ROW_TEXEL + c, lane), !is_signed      ? 0
                                                                          : is_normalized ? -1
                                                                                          : -2),
                            is_normalized ? 1 : 2);
        }
    }
}

/* To within half a step, at values below 2. */
static void expect_stored(const uint8_t *bytes, const struct format *format, const double texel[4])
{
    double stored[4];
    oracle_unpack(stored, format, bytes);
    for (uint32_t c = 0; c < 4; c++) {
        int bits = format->channels[c].bits;
        double step = format->numeric == NUMERIC_UNORM                  ? 1 / (ldexp(1, bits) - 1)
                      : format->numeric == NUMERIC_SNORM                ? 1 / (ldexp(1, bits - 1) - 1)
                      : format->numeric == NUMERIC_UFLOAT               ? ldexp(1, 5 - bits)
                      : format->numeric == NUMERIC_SFLOAT && bits == 16 ? 0x1p-10
                                                                        : 0;
        if (bits && fabs(stored[c] - texel[c]) > step * 0.51)
            fail_msg("%s: channel %u holds %.9g, not %.9g", format->name, c, stored[c], texel[c]);
    }
}

/* Checks the texels that are written, their addresses, and that no other byte changes. */
static void check_write(const VkImageViewCreateInfo *info, const struct image_view *view, uint8_t *before, uint32_t key,
                        enum pattern pattern)
{
    const struct format *format = oracle_format(info);
    uint8_t *data = view->image->bindings[0].data;
    struct texture_request request;
    struct site sites[MAX_LANES] = {0};
    double texels[MAX_LANES][4] = {0}, unused[4];
    init_request(&request, view, NULL);
    choose_sites(sites, &request, info, key, pattern);
    for (uint32_t lane = 0; lane < lane_count; lane++) {
        choose_texel(texels[lane], &request, lane, format);
        for (uint32_t earlier = 0; earlier < lane; earlier++)
            if (is_active(&request, earlier) && memcmp(&sites[earlier], &sites[lane], sizeof(sites[0])) == 0)
                request.active_lanes &= ~(1u << lane);
    }
    memcpy(before, data, view->image->layout.size_B);
    serve(&request, STORAGE_WRITE | key);
    serve(&request, TEXTURE_ADDRESS | TEXTURE_IS_STORAGE | key);

    FOR_EACH_BIT (bit, request.active_lanes) {
        uint32_t lane = log2_floor(bit);
        const struct site *site = &sites[lane];
        uint8_t *bytes = oracle_read(unused, info, 0, site->position, site->sample)
                             ? oracle_address(info, 0, site->position, site->sample)
                             : NULL;
        if (format->block_B == 4)
            assert_int_equal((uint64_t)request.rows[ROW_TEXEL + 1][lane] << 32 | request.rows[ROW_TEXEL][lane],
                             (uintptr_t)bytes);
        if (bytes) {
            expect_stored(bytes, format, texels[lane]);
            memcpy(before + (bytes - data), bytes, format->block_B);
        }
    }
    assert_true(memcmp(before, data, view->image->layout.size_B) == 0);
}

static void check_storage(const VkImageViewCreateInfo *info, uint32_t key)
{
    const struct image_view *view = new_view(info);
    uint8_t *before = guarded_memory(view->image->layout.size_B);
    for (int round = 0; round < 2 * PATTERN_COUNT; round++)
        check_write(info, view, before, key, round % PATTERN_COUNT);
    check_reads(info, TEXTURE_IS_STORAGE | key);
}

static VkImageViewCreateInfo random_view(const struct format *format, VkImageViewType type)
{
    VkImageCreateInfo image = random_image_info(format, type);
    return random_view_info(random_image(&image), type);
}

static void every_format_is_fetched(void **state)
{
    for (size_t i = 0; i < FORMAT_COUNT; i++, release_objects(NULL)) {
        const struct format *format = &format_table[i];
        if (!(image_features(format) & VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT) || format->chroma != CHROMA_NONE)
            continue;
        VkImageViewCreateInfo view = random_view(format, (i + simd) % 7);
        view.components = one_in(3) ? random_swizzle() : view.components;
        check_reads(&view, TEXTURE_HAS_LOD | (one_in(3) ? TEXTURE_HAS_OFFSET : 0));
    }
}

static void every_storage_format_is_written(void **state)
{
    for (size_t i = 0; i < (size_t)2 * FORMAT_COUNT; i++, release_objects(NULL)) {
        const struct format *format = &format_table[i / 2];
        if (!(image_features(format) & VK_FORMAT_FEATURE_2_STORAGE_IMAGE_BIT))
            continue;
        VkImageViewCreateInfo view = random_view(format, i % 2 ? VK_IMAGE_VIEW_TYPE_2D : i / 2 % 7);
        check_storage(&view, 0);
    }
}

static void plain_rgba8_views_behave_like_the_rest(void **state)
{
    for (int i = 0; i < 30; i++, release_objects(NULL)) {
        VkImageViewCreateInfo view =
            random_view(format_get(i % 2 ? RGBA8 : VK_FORMAT_B8G8R8A8_UNORM), VK_IMAGE_VIEW_TYPE_2D);
        check_storage(&view, 0);
        view.components = random_swizzle();
        check_reads(&view, TEXTURE_HAS_LOD);
    }
}

static void rows_and_blocks_are_read_across_tiles(void **state)
{
    static const VkFormat formats[] = {VK_FORMAT_R8_UNORM, VK_FORMAT_R16_UINT, RGBA8, VK_FORMAT_R32G32_UINT};
    for (size_t i = 0; i < ARRAY_LEN(formats); i++, release_objects(NULL)) {
        VkImageCreateInfo image = image_info(formats[i], 150, 37);
        VkImageViewCreateInfo view = view_info(random_image(&image), VK_IMAGE_VIEW_TYPE_2D);
        for (int round = 0; round < 50; round++)
            check_reads(&view, 0);
    }
}

static void each_sample_is_a_texel_of_its_own(void **state)
{
    for (int i = 0; i < 24; i++, release_objects(NULL)) {
        VkImageViewType type = i % 2 ? VK_IMAGE_VIEW_TYPE_2D : VK_IMAGE_VIEW_TYPE_2D_ARRAY;
        VkImageCreateInfo image = random_image_info(random_format(VK_FORMAT_FEATURE_2_STORAGE_IMAGE_BIT), type);
        image.tiling = VK_IMAGE_TILING_OPTIMAL;
        image.mipLevels = 1;
        image.samples = 2 << i % 3;
        VkImageViewCreateInfo view = random_view_info(random_image(&image), type);
        check_storage(&view, TEXTURE_HAS_SAMPLE);

        struct texture_request request = {.view = new_view(&view), .active_lanes = 2};
        serve(&request, TEXTURE_SAMPLES);
        assert_int_equal(request.rows[ROW_TEXEL][1], image.samples);
    }
}

static void views_reinterpret_texels_blocks_and_planes(void **state)
{
    static const struct {
        VkFormat image, view;
        VkImageAspectFlags aspect;
    } cases[] = {
        {RGBA8, VK_FORMAT_R16G16_SINT, VK_IMAGE_ASPECT_COLOR_BIT},
        {VK_FORMAT_BC1_RGB_UNORM_BLOCK, VK_FORMAT_R32G32_UINT, VK_IMAGE_ASPECT_COLOR_BIT},
        {VK_FORMAT_ASTC_6x5_UNORM_BLOCK, VK_FORMAT_R32G32B32A32_UINT, VK_IMAGE_ASPECT_COLOR_BIT},
        {VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, VK_FORMAT_R8_UNORM, VK_IMAGE_ASPECT_PLANE_0_BIT},
        {VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, VK_FORMAT_R8G8_UNORM, VK_IMAGE_ASPECT_PLANE_1_BIT},
        {VK_FORMAT_G16_B16_R16_3PLANE_422_UNORM, VK_FORMAT_R16_UINT, VK_IMAGE_ASPECT_PLANE_2_BIT},
    };
    for (size_t i = 0; i < 4 * ARRAY_LEN(cases); i++, release_objects(NULL)) {
        VkImageCreateInfo image = image_info(cases[i / 4].image, 78, 46);
        image.arrayLayers = 3;
        image.mipLevels = format_get(image.format)->chroma == CHROMA_NONE ? 5 : 1;
        VkImageViewCreateInfo view = random_view_info(random_image(&image), VK_IMAGE_VIEW_TYPE_2D_ARRAY);
        view.format = cases[i / 4].view;
        view.subresourceRange.aspectMask = cases[i / 4].aspect;
        view.subresourceRange.levelCount = 1;
        check_storage(&view, 0);
    }
}

static struct image *volume(void)
{
    VkImageCreateInfo info = image_info(VK_FORMAT_R32_UINT, 40, 9);
    info.imageType = VK_IMAGE_TYPE_3D;
    info.extent.depth = 14;
    info.mipLevels = 2;
    return random_image(&info);
}

static void slices_of_a_volume_serve_as_layers(void **state)
{
    VkImageViewCreateInfo view = view_info(volume(), VK_IMAGE_VIEW_TYPE_2D);
    view.subresourceRange = (VkImageSubresourceRange){VK_IMAGE_ASPECT_COLOR_BIT, 1, 1, 5, 1};
    check_storage(&view, 0);
    view.viewType = VK_IMAGE_VIEW_TYPE_2D_ARRAY;
    view.subresourceRange.layerCount = 2;
    check_reads(&view, TEXTURE_HAS_LOD);
}

/* One result of one lane. */
static uint32_t ask(const void *view, uint32_t key, uint32_t row, uint32_t x, uint32_t y, uint32_t z, uint32_t lod)
{
    struct texture_request request = {
        .rows = {[ROW_COORDINATES] = {x}, {y}, {z}, [ROW_LOD] = {lod}}, .view = view, .active_lanes = 1};
    serve(&request, key);
    return request.rows[ROW_TEXEL + row][0];
}

static void only_storage_sees_a_slicing(void **state)
{
    VkImageViewCreateInfo info = view_info(volume(), VK_IMAGE_VIEW_TYPE_3D);
    VkImageViewSlicedCreateInfoEXT slices = {STYPE(IMAGE_VIEW_SLICED_CREATE_INFO_EXT), .sliceOffset = 2,
                                             .sliceCount = 3};
    info.pNext = &slices;
    info.subresourceRange.baseMipLevel = info.subresourceRange.levelCount = 1;
    check_reads(&info, 0);

    const struct image_view *view = new_view(&info);
    const uint32_t load = TEXTURE_READ | TEXTURE_IS_STORAGE, size = TEXTURE_SIZE | TEXTURE_IS_STORAGE;
    assert_int_equal(ask(view, load, 0, 5, 1, 2, 0), ask(view, TEXTURE_READ, 0, 5, 1, 4, 0));
    assert_int_equal(ask(view, load, 0, 5, 1, 3, 0), 0);
    assert_int_equal(ask(view, size, 2, 0, 0, 0, 0), 3);
    assert_int_equal(ask(view, TEXTURE_SIZE, 2, 0, 0, 0, 0), 7);
    slices.sliceCount = VK_REMAINING_3D_SLICES_EXT;
    assert_int_equal(ask(new_view(&info), size, 2, 0, 0, 0, 0), 5);
}

static void levels_below_the_min_lod_read_as_zero(void **state)
{
    VkImageViewCreateInfo info = view_info(volume(), VK_IMAGE_VIEW_TYPE_3D);
    info.pNext = &(VkImageViewMinLodCreateInfoEXT){STYPE(IMAGE_VIEW_MIN_LOD_CREATE_INFO_EXT), .minLod = 1};
    const struct image_view *view = new_view(&info);
    assert_int_equal(ask(view, TEXTURE_READ | TEXTURE_HAS_LOD, 0, 1, 1, 1, 0), 0);
    assert_int_not_equal(ask(view, TEXTURE_READ | TEXTURE_HAS_LOD, 0, 1, 1, 1, 1), 0);
    assert_int_not_equal(ask(view, TEXTURE_READ | TEXTURE_IS_STORAGE, 0, 1, 1, 1, 0), 0);
}

static void sizes_are_those_of_each_lanes_level(void **state)
{
    for (int i = 0; i < 35; i++, release_objects(NULL)) {
        VkImageViewCreateInfo info = random_view(random_format(VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT), i % 7);
        uint32_t dimensions = oracle_dimensions(&info), level_count = info.subresourceRange.levelCount;
        struct texture_request request = {.view = new_view(&info), .active_lanes = (1u << lane_count) - 1};
        for (uint32_t lane = 0; lane < lane_count; lane++)
            request.rows[ROW_LOD][lane] = random_between(&seeded, 0, level_count - 1);
        serve(&request, TEXTURE_SIZE | TEXTURE_HAS_LOD);
        for (uint32_t lane = 0; lane < lane_count; lane++) {
            int extent_px[3];
            oracle_extent(extent_px, &info, request.rows[ROW_LOD][lane]);
            for (uint32_t axis = 0; axis < dimensions; axis++)
                assert_int_equal(request.rows[ROW_TEXEL + axis][lane], extent_px[axis]);
            if (info.viewType >= VK_IMAGE_VIEW_TYPE_1D_ARRAY)
                assert_int_equal(request.rows[ROW_TEXEL + dimensions][lane],
                                 extent_px[2] / (oracle_is_cube(&info) ? 6 : 1));
        }
        assert_int_equal(ask(request.view, TEXTURE_LEVELS, 0, 0, 0, 0, 0), level_count);
    }
}

/* The lanes run over the end of the view, where the memory ends too. */
static void check_buffer_end(const struct format *format, uint32_t count)
{
    size_t block_B = format->block_B, size_B = count * block_B;
    uint8_t *data = random_fill(&seeded, guarded_memory(size_B), size_B);
    struct texture_request request;
    double texels[MAX_LANES][4] = {0};
    init_request(&request, new_buffer_view(format->id, data, size_B), NULL);
    uint32_t stride = one_in(2) ? 1 : 150, *indices = request.rows[ROW_COORDINATES];
    for (uint32_t lane = 0; lane < lane_count; lane++) {
        indices[lane] = count - 1 + (lane - (lane_count - 2)) * stride;
        choose_texel(texels[lane], &request, lane, format);
    }
    if (texel_buffer_features(format) & VK_FORMAT_FEATURE_2_STORAGE_TEXEL_BUFFER_BIT) {
        serve(&request, STORAGE_WRITE | TEXTURE_IS_BUFFER);
        for (uint32_t lane = 0; lane < lane_count; lane++)
            if (is_active(&request, lane) && indices[lane] < count)
                expect_stored(data + indices[lane] * block_B, format, texels[lane]);
    }
    serve(&request, TEXTURE_READ | TEXTURE_IS_BUFFER);
    for (uint32_t lane = 0; lane < lane_count; lane++) {
        oracle_unpack(texels[lane], format, indices[lane] < count ? data + indices[lane] * block_B : (uint8_t[16]){0});
        expect_texel(&request, lane, format, texels[lane]);
    }
    assert_int_equal(ask(request.view, TEXTURE_SIZE | TEXTURE_IS_BUFFER, 0, 0, 0, 0, 0), count);
    release_objects(NULL);
}

static void texel_buffers_end_exactly(void **state)
{
    static const uint32_t counts[] = {1, 3, 31, 33, 129, 2501, 2502};
    for (const struct format *format = format_table; format < format_table + FORMAT_COUNT; format++)
        for (size_t i = 0; i < ARRAY_LEN(counts) && texel_buffer_features(format); i++)
            check_buffer_end(format, counts[i]);
}

static void levels_may_pass_4_gib(void **state)
{
    VkImageCreateInfo image = image_info(RGBA8, 16384, 16384);
    image.arrayLayers = 5;
    VkImageViewCreateInfo info = view_info(blank_image(&image), VK_IMAGE_VIEW_TYPE_2D_ARRAY);
    const struct sampler *sampler = new_sampler(&(VkSamplerCreateInfo){0});
    for (uint32_t layer = 0; layer < image.arrayLayers; layer++) {
        info.subresourceRange.layerCount = layer + 1;
        struct texture_request request = {.rows = {[ROW_COORDINATES] = {16383}, {16383}, {layer}},
                                          .view = new_view(&info),
                                          .sampler = sampler,
                                          .active_lanes = 1};
        set_float(&request, ROW_TEXEL, 0, (layer + 1) / 255.0);
        serve(&request, STORAGE_WRITE);
        assert_int_equal(*oracle_address(&info, 0, (int[]){16383, 16383, (int)layer}, 0), layer + 1);
        for (uint32_t axis = 0; axis < 3; axis++)
            set_float(&request, ROW_COORDINATES + axis, 0, axis < 2 ? 0.99999 : layer);
        serve(&request, TEXTURE_SAMPLE);
        expect_result(&request, ROW_TEXEL, 0, format_get(RGBA8), (layer + 1) / 255.0, 1e-7);
    }
}

static void expect_null(const void *view, uint32_t key)
{
    for (uint32_t operation = TEXTURE_SAMPLE; operation <= TEXTURE_SAMPLES; operation++) {
        struct texture_request request;
        init_request(&request, view, new_sampler(&(VkSamplerCreateInfo){0}));
        serve(&request, operation | key);
        for (uint32_t c = 0; c < 4 && operation != TEXTURE_WRITE; c++)
            assert_memory_equal(request.rows[ROW_TEXEL + c], (uint32_t[MAX_LANES]){0}, lane_count * sizeof(uint32_t));
    }
}

static void null_descriptors_and_impossible_views_give_zeros(void **state)
{
    expect_null(NULL, 0);
    expect_null(NULL, TEXTURE_IS_BUFFER);

    VkImageCreateInfo image_create_info = image_info(RGBA8, 8, 8);
    struct image *image = random_image(&image_create_info);
    VkImageViewCreateInfo views[4];
    for (size_t i = 0; i < ARRAY_LEN(views); i++)
        views[i] = view_info(image, VK_IMAGE_VIEW_TYPE_2D);
    views[0].subresourceRange.baseMipLevel = 1;
    views[1].subresourceRange.baseArrayLayer = 1;
    views[2].format = VK_FORMAT_R32G32B32A32_UINT;
    for (size_t i = 0; i < ARRAY_LEN(views); i++) {
        if (i == 3)
            image->bindings[0].data = NULL;
        expect_null(new_view(&views[i]), 0);
    }
}

/* Reads the block of one colour, with 16 bits for each channel, that ASTC calls a void extent. */
static void check_astc_mode(struct image *image, VkFormat mode, const uint16_t color[4], bool is_hdr,
                            const double expected[4])
{
    uint8_t *block = image->bindings[0].data;
    memset(block, 0xff, 8);
    block[0] = 0xfc;
    block[1] = is_hdr ? 0xff : 0xfd;
    memcpy(block + 8, color, 8);
    VkImageViewCreateInfo info = view_info(image, VK_IMAGE_VIEW_TYPE_2D);
    info.pNext = &(VkImageViewASTCDecodeModeEXT){STYPE(IMAGE_VIEW_ASTC_DECODE_MODE_EXT), .decodeMode = mode};
    struct texture_request request = {
        .rows = {[ROW_COORDINATES] = {3}, {2}}, .view = new_view(&info), .active_lanes = 1};
    serve(&request, TEXTURE_READ);
    expect_texel(&request, 0, format_get(info.format), expected);
}

/* All cases go through one block, so they also show that decoded blocks are never stale. */
static void astc_is_decoded_in_the_views_mode(void **state)
{
    VkImageCreateInfo info = image_info(VK_FORMAT_ASTC_5x4_SFLOAT_BLOCK, 5, 4);
    struct image *image = blank_image(&info);
    const uint16_t ldr[] = {0x80e0, 0x01ff, 0, 0x4000}, hdr[] = {0x4803, 0x3c30, 0xbc00, 0x3800};
    check_astc_mode(image, VK_FORMAT_R16G16B16A16_SFLOAT, ldr, false,
                    (double[]){0x80e0 / 65536.0, 0x01ff / 65536.0, 0, 0.25});
    check_astc_mode(image, VK_FORMAT_R8G8B8A8_UNORM, ldr, false, (double[]){128 / 255.0, 1 / 255.0, 0, 64 / 255.0});
    check_astc_mode(image, VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, ldr, false, (double[]){257 / 512.0, 3 / 512.0, 0, 1});
    check_astc_mode(image, VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, hdr, true, (double[]){8, 33 / 32.0, 0, 1});
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEXTURE_TEST(every_format_is_fetched),
        TEXTURE_TEST(every_storage_format_is_written),
        TEXTURE_TEST(plain_rgba8_views_behave_like_the_rest),
        TEXTURE_TEST(rows_and_blocks_are_read_across_tiles),
        TEXTURE_TEST(each_sample_is_a_texel_of_its_own),
        TEXTURE_TEST(views_reinterpret_texels_blocks_and_planes),
        TEXTURE_TEST(slices_of_a_volume_serve_as_layers),
        TEXTURE_TEST(only_storage_sees_a_slicing),
        TEXTURE_TEST(levels_below_the_min_lod_read_as_zero),
        TEXTURE_TEST(sizes_are_those_of_each_lanes_level),
        TEXTURE_TEST(texel_buffers_end_exactly),
        TEXTURE_TEST(levels_may_pass_4_gib),
        TEXTURE_TEST(null_descriptors_and_impossible_views_give_zeros),
        TEXTURE_TEST(astc_is_decoded_in_the_views_mode),
    };
    return run_at_each_level(tests, ARRAY_LEN(tests));
}
