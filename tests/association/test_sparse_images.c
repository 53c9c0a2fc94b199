/* Sparse images: their block shapes, their texels, and residency in shaders and attachments. */
#include <stdlib.h>

#include "association/association_test.h"
#include "residency.h"
#include "support/random.h"

static struct gpu_image sparse_image(VkImageCreateInfo info)
{
    info.flags |= RESIDENT;
    struct gpu_image image = {gpu_unbound_image(&info), .info = info};
    gpu_transition(image.handle, info.format, LAYOUT(UNDEFINED));
    return image;
}

static VkSparseImageMemoryRequirements sparse_needs(VkImage image)
{
    VkSparseImageMemoryRequirements needs;
    uint32_t count = 1;
    vkGetImageSparseMemoryRequirements(gpu.device, image, &count, &needs);
    assert_int_equal(count, 1);
    return needs;
}

static const VkFormat by_size[] = {FORMAT(R8_UINT), FORMAT(R16_UINT), FORMAT(R32_UINT), FORMAT(R32G32_UINT),
                                   FORMAT(R32G32B32A32_UINT)};

static void blocks_have_the_standard_shapes(void **state)
{
    /* By the size of a texel: 1, 2, 4 and 8 samples, and 3D. */
    static const VkExtent3D shapes[5][5] = {
        {{256, 256, 1}, {128, 256, 1}, {128, 128, 1}, {64, 128, 1}, {64, 32, 32}},
        {{256, 128, 1}, {128, 128, 1}, {128, 64, 1}, {64, 64, 1}, {32, 32, 32}},
        {{128, 128, 1}, {64, 128, 1}, {64, 64, 1}, {32, 64, 1}, {32, 32, 16}},
        {{128, 64, 1}, {64, 64, 1}, {64, 32, 1}, {32, 32, 1}, {32, 16, 16}},
        {{64, 64, 1}, {32, 64, 1}, {32, 32, 1}, {16, 32, 1}, {16, 16, 16}},
    };
    for (uint32_t i = 0; i < 25; i++) {
        VkSparseImageFormatProperties properties;
        uint32_t count = 1, kind = i % 5;
        vkGetPhysicalDeviceSparseImageFormatProperties(gpu.physical, by_size[i / 5],
                                                       kind == 4 ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D, 1 << kind % 4,
                                                       TRANSFER_USAGE, VK_IMAGE_TILING_OPTIMAL, &count, &properties);
        assert_int_equal(count, 1);
        assert_memory_equal(&properties.imageGranularity, &shapes[i / 5][kind], sizeof(VkExtent3D));
    }
    uint32_t count;
    vkGetPhysicalDeviceSparseImageFormatProperties(gpu.physical, FORMAT(R8G8B8_UNORM), VK_IMAGE_TYPE_2D, 1,
                                                   TRANSFER_USAGE, VK_IMAGE_TILING_OPTIMAL, &count, NULL);
    assert_int_equal(count, 0);
}

static uint32_t least(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

/* Of three blocks in each direction that the image has, the last of them partly used. */
static void check_random_residency(struct random *random, uint32_t size_log2, bool is_3d)
{
    VkImageCreateInfo info = gpu_image_info(by_size[size_log2], 64, 64);
    info.imageType = is_3d ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D;
    VkExtent3D block = sparse_needs(sparse_image(info).handle).formatProperties.imageGranularity;
    VkExtent3D size = info.extent =
        (VkExtent3D){2 * block.width + 3, 2 * block.height + 5, is_3d ? 2 * block.depth + 1 : 1};
    info.arrayLayers = is_3d ? 1 : 3;
    struct gpu_image image = sparse_image(info);
    VkDeviceMemory memory = gpu_allocate(27 * BLOCK, 0);
    bool is_bound[27];
    for (uint32_t i = 0; i < 27; i++) {
        VkOffset3D at = {i % 3 * block.width, i / 3 % 3 * block.height, is_3d ? i / 9 * block.depth : 0};
        VkExtent3D extent = {least(block.width, size.width - at.x), least(block.height, size.height - at.y),
                             least(block.depth, size.depth - at.z)};
        if ((is_bound[i] = random_between(random, 0, 1)))
            MUST(bind_box(image.handle, (VkSparseImageMemoryBind){
                                            {COLOR, 0, is_3d ? 0 : i / 9}, at, extent, memory, (26 - i) * BLOCK}));
    }

    size_t size_B = (size_t)size.width * size.height * size.depth * info.arrayLayers << size_log2;
    uint8_t *given = malloc(size_B);
    for (size_t i = 0; i < size_B; i++)
        given[i] = 1 + i % 251;
    gpu_upload(&image, gpu_whole_level(&image, COLOR, 0), given, size_B);
    const uint8_t *found = gpu_download(&image, gpu_whole_level(&image, COLOR, 0), size_B);
    for (size_t i = 0; i < size_B; i++) {
        size_t texel = i >> size_log2, x = texel % size.width, y = texel / size.width % size.height,
               z = texel / size.width / size.height;
        given[i] *= is_bound[x / block.width + y / block.height * 3 + z / block.depth * 9];
    }
    assert_int_equal(memcmp(found, given, size_B), 0);
    free(given);
    gpu_release_objects();
}

static void copies_reach_only_the_bound_blocks(void **state)
{
    struct random random = {5};
    for (uint32_t i = 0; i < 10; i++)
        check_random_residency(&random, i / 2, i % 2);
}

static void the_mip_tail_holds_the_small_levels_of_all_layers(void **state)
{
    VkImageCreateInfo info = gpu_image_info(FORMAT(R32_UINT), 512, 256);
    info.mipLevels = 10;
    info.arrayLayers = 3;
    struct gpu_image image = sparse_image(info);
    VkSparseImageMemoryRequirements needs = sparse_needs(image.handle);
    assert_int_equal(needs.imageMipTailFirstLod, 2);
    assert_int_equal(needs.formatProperties.flags, VK_SPARSE_IMAGE_FORMAT_SINGLE_MIPTAIL_BIT);
    assert_int_equal(needs.imageMipTailSize % BLOCK, 0);
    for (uint32_t is_bound = 0; is_bound < 2; is_bound++) {
        if (is_bound)
            MUST(bind_opaque(image.handle, (VkSparseMemoryBind){needs.imageMipTailOffset, needs.imageMipTailSize,
                                                                gpu_allocate(needs.imageMipTailSize, 0)}));
        for (uint32_t level = 1; level < 10; level++) {
            VkBufferImageCopy region = gpu_whole_level(&image, COLOR, level);
            size_t count = (size_t)region.imageExtent.width * region.imageExtent.height * 3;
            RUN(0, clear_level(commands, image.handle, level, GENERAL));
            assert_int_equal(((const uint32_t *)gpu_download(&image, region, 4 * count))[count - 1],
                             is_bound && level >= 2 ? 5 : 0);
        }
    }
}

/* Of 2x2 blocks, of which the first is bound and cleared. */
static struct gpu_image quarter_bound_image(VkImageUsageFlags usage)
{
    VkImageCreateInfo info = gpu_image_info(RGBA8, 256, 256);
    info.usage |= usage;
    struct gpu_image image = sparse_image(info);
    MUST(bind_box(image.handle, (VkSparseImageMemoryBind){{COLOR}, {0}, {128, 128, 1}, gpu_allocate(BLOCK, 0)}));
    RUN(0, clear_level(commands, image.handle, 0, GENERAL));
    return image;
}

static void shaders_learn_which_texels_are_resident(void **state)
{
    struct gpu_image image = quarter_bound_image(USAGE(SAMPLED) | USAGE(STORAGE));
    VkImageView view = gpu_view(&image, VK_IMAGE_VIEW_TYPE_2D, COLOR);
    VkSampler sampler;
    MUST(vkCreateSampler(gpu.device, &(VkSamplerCreateInfo){STYPE(SAMPLER_CREATE_INFO), .magFilter = VK_FILTER_LINEAR},
                         NULL, &sampler));
    gpu_own(VK_OBJECT_TYPE_SAMPLER, sampler);
    struct gpu_buffer out = gpu_buffer(24);
    struct kernel kernel = kernel_create(
        SPIRV(residency), 3,
        (struct kernel_binding[]){{VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, .image = {sampler, view, GENERAL}},
                                  {VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, .image = {NULL, view, GENERAL}},
                                  kernel_buffer(&out)});
    /* A filter, a fetch, a gather, a gather with offsets up to 6, a load, and the texel that was loaded. */
    static const struct {
        float at[2];
        uint32_t expected[6];
    } cases[] = {
        {{60.5f, 60.5f}, {1, 1, 1, 1, 1, UINT32_MAX}},   {{121.5f, 60.5f}, {1, 1, 1, 1, 1, UINT32_MAX}},
        {{122.5f, 60.5f}, {1, 1, 1, 0, 1, UINT32_MAX}},  {{127.5f, 60.5f}, {1, 1, 0, 0, 1, UINT32_MAX}},
        {{127.75f, 60.5f}, {0, 1, 0, 0, 1, UINT32_MAX}}, {{60.5f, 200.5f}, {0, 0, 0, 0, 0, 0}},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        RUN(0, kernel_use(commands, &kernel);
            vkCmdPushConstants(commands, kernel.layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, 8, cases[i].at);
            vkCmdDispatch(commands, 1, 1, 1));
        assert_memory_equal(out.data, cases[i].expected, 24);
    }
}

static void draws_and_blits_leave_holes_zero(void **state)
{
    struct gpu_image image = quarter_bound_image(USAGE(COLOR_ATTACHMENT));
    struct scene scene = scene_create(RGBA8, 256, 1);
    struct gpu_image white = scene.color_image;
    draw_quad(&scene, RECT(0, 0, 256, 256), 1);
    scene_redirect(&scene, &image);
    draw_quad(&scene, RECT(100, 100, 100, 100), 1);
    assert_int_equal(count_white_pixels(&scene), 28 * 28);

    VkImageBlit blit = {{COLOR, 0, 0, 1}, {{0}, {7, 7, 1}}, {COLOR, 0, 0, 1}, {{0}, {256, 256, 1}}};
    RUN(0, vkCmdBlitImage(commands, white.handle, GENERAL, image.handle, GENERAL, 1, &blit, VK_FILTER_NEAREST));
    assert_int_equal(count_white_pixels(&scene), 128 * 128);
}

static void a_newly_bound_block_is_undefined(void **state)
{
    probes_create();
    VkImageCreateInfo info = gpu_image_info(FORMAT(R32_UINT), 256, 128);
    info.usage |= USAGE(STORAGE);
    VkImage image = sparse_image(info).handle;
    RUN(0, clear_level(commands, image, 0, GENERAL));
    MUST(bind_box(image, (VkSparseImageMemoryBind){{COLOR}, {128}, {128, 128, 1}, gpu_allocate(BLOCK, 0)}));
    RUN(0, probe_texels(commands, image, 0, RECT(120, 3, 8, 8), false));
    IS_SILENT();
    RUN(0, probe_texels(commands, image, 0, RECT(128, 3, 1, 1), false));
    assert_contains(gpu.findings, "(128, 3)");
    RAISES("undefined-read");
    RUN(0, clear_level(commands, image, 0, GENERAL); gpu_barrier(commands);
        probe_texels(commands, image, 0, RECT(128, 3, 8, 8), false));
    IS_SILENT();
    RUN(0, transition(commands, image, 0, LAYOUT(UNDEFINED), GENERAL);
        probe_texels(commands, image, 0, RECT(128, 3, 8, 8), false));
    RAISES("undefined-read");
    RUN(0, clear_level(commands, image, 0, LAYOUT(TRANSFER_DST_OPTIMAL)));
    RAISES("wrong-layout");
}

static void aliased_images_see_the_same_block(void **state)
{
    probes_create();
    VkImageCreateInfo info = gpu_image_info(FORMAT(R32_UINT), 256, 256);
    info.flags = ALIASED;
    info.usage |= USAGE(STORAGE);
    struct gpu_image first = sparse_image(info), second = sparse_image(info);
    VkDeviceMemory memory = gpu_allocate(BLOCK, 0);
    MUST(bind_box(first.handle, (VkSparseImageMemoryBind){{COLOR}, {0}, {128, 128, 1}, memory}));
    MUST(bind_box(second.handle, (VkSparseImageMemoryBind){{COLOR}, {128, 128}, {128, 128, 1}, memory}));
    gpu_upload(&first, (VkBufferImageCopy){.imageSubresource = {COLOR, 0, 0, 1}, {5, 6}, {1, 1, 1}}, &(uint32_t){42},
               4);
    assert_int_equal(*(const uint32_t *)gpu_download(
                         &second, (VkBufferImageCopy){.imageSubresource = {COLOR, 0, 0, 1}, {133, 134}, {1, 1, 1}}, 4),
                     42);
    RUN(0, probe_texels(commands, second.handle, 0, RECT(133, 134, 1, 1), false));
    IS_SILENT();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STRICT(blocks_have_the_standard_shapes),
        ON_STRICT(copies_reach_only_the_bound_blocks),
        ON_STRICT(the_mip_tail_holds_the_small_levels_of_all_layers),
        ON_STRICT(shaders_learn_which_texels_are_resident),
        UNCHECKED(shaders_learn_which_texels_are_resident),
        ON_STRICT(draws_and_blits_leave_holes_zero),
        UNCHECKED(draws_and_blits_leave_holes_zero),
        ON_STRICT(a_newly_bound_block_is_undefined),
        ON_STRICT(aliased_images_see_the_same_block),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
