/* Fills, copies and clears, against a model that keeps texels in plain arrays. */
#include "support/driver_test.h"

struct block_format {
    VkFormat format;
    VkImageAspectFlags aspect;
    uint32_t size, width, height;
};

static const struct block_format formats[] = {
    {VK_FORMAT_R8_UINT, COLOR, 1, 1, 1},
    {VK_FORMAT_R5G6B5_UNORM_PACK16, COLOR, 2, 1, 1},
    {VK_FORMAT_R8G8B8_UNORM, COLOR, 3, 1, 1},
    {VK_FORMAT_R8G8B8A8_UNORM, COLOR, 4, 1, 1},
    {VK_FORMAT_R32G32B32_SFLOAT, COLOR, 12, 1, 1},
    {VK_FORMAT_R64G64B64A64_UINT, COLOR, 32, 1, 1},
    {VK_FORMAT_D16_UNORM_S8_UINT, DEPTH, 2, 1, 1},
    {VK_FORMAT_D32_SFLOAT_S8_UINT, STENCIL, 1, 1, 1},
    {VK_FORMAT_BC1_RGB_UNORM_BLOCK, COLOR, 8, 4, 4},
    {VK_FORMAT_ASTC_10x5_UNORM_BLOCK, COLOR, 16, 10, 5},
};

/* One level of an image, and its blocks in row order. Sizes are in blocks. */
struct model {
    struct gpu_image image;
    const struct block_format *format;
    VkBufferImageCopy level;
    uint32_t size[3];
    uint8_t *bytes;
};

struct region {
    uint32_t at[3], size[3];
};

static uint32_t blocks(uint32_t texels, uint32_t block)
{
    return (texels + block - 1) / block;
}

static size_t model_size(const struct model *model)
{
    return (size_t)model->size[0] * model->size[1] * model->size[2] * model->format->size;
}

static uint8_t *model_at(const struct model *model, const struct region *region, uint32_t y, uint32_t z)
{
    size_t row = (size_t)(region->at[2] + z) * model->size[1] + region->at[1] + y;
    return model->bytes + (row * model->size[0] + region->at[0]) * model->format->size;
}

static struct model random_model(struct random *random, const struct block_format *format)
{
    /* Level 1 is the one in use, and is a whole number of blocks. */
    VkImageCreateInfo info = gpu_image_info(format->format, 2 * format->width * random_between(random, 1, 90),
                                            2 * format->height * random_between(random, 1, 70));
    info.usage |= VK_IMAGE_USAGE_HOST_TRANSFER_BIT;
    info.tiling = random_word(random) % 3 ? VK_IMAGE_TILING_OPTIMAL : VK_IMAGE_TILING_LINEAR;
    info.mipLevels = 2;
    if (random_word(random) % 2) {
        info.imageType = VK_IMAGE_TYPE_3D;
        info.extent.depth = random_between(random, 1, 7);
    } else {
        info.arrayLayers = random_between(random, 1, 3);
    }
    struct model model = {.image = gpu_image(info), .format = format};
    model.level = gpu_whole_level(&model.image, format->aspect, 1);
    model.size[0] = blocks(model.level.imageExtent.width, format->width);
    model.size[1] = blocks(model.level.imageExtent.height, format->height);
    model.size[2] = model.level.imageExtent.depth * info.arrayLayers;
    model.bytes = random_fill(random, gpu_buffer(model_size(&model)).data, model_size(&model));
    gpu_upload(&model.image, model.level, model.bytes, model_size(&model));
    return model;
}

static void assert_matches(const struct model *model)
{
    assert_memory_equal(gpu_download(&model->image, model->level, model_size(model)), model->bytes, model_size(model));
}

/* A region of `size`, or of a random size where that is NULL. */
static struct region random_region(struct random *random, const struct model *model, const uint32_t *size)
{
    struct region region;
    for (int i = 0; i < 3; i++) {
        region.size[i] = size ? size[i] : random_between(random, 1, model->size[i]);
        region.at[i] = random_between(random, 0, model->size[i] - region.size[i]);
    }
    return region;
}

static VkBufferImageCopy in_texels(const struct model *model, const struct region *region)
{
    bool is_3d = model->image.info.imageType == VK_IMAGE_TYPE_3D;
    const struct block_format *format = model->format;
    return (VkBufferImageCopy){
        .imageSubresource = {format->aspect, 1, is_3d ? 0 : region->at[2], is_3d ? 1 : region->size[2]},
        .imageOffset = {region->at[0] * format->width, region->at[1] * format->height, is_3d ? region->at[2] : 0},
        .imageExtent = {region->size[0] * format->width, region->size[1] * format->height, is_3d ? region->size[2] : 1},
    };
}

static void copy_on_host(const struct model *model, const VkBufferImageCopy *c, uint8_t *memory, bool to_image)
{
    VkMemoryToImageCopy up = {
        STYPE(MEMORY_TO_IMAGE_COPY), NULL,           memory,        c->bufferRowLength, c->bufferImageHeight,
        c->imageSubresource,         c->imageOffset, c->imageExtent};
    VkImageToMemoryCopy down = {
        STYPE(IMAGE_TO_MEMORY_COPY), NULL,           memory,        c->bufferRowLength, c->bufferImageHeight,
        c->imageSubresource,         c->imageOffset, c->imageExtent};
    if (to_image)
        MUST(vkCopyMemoryToImage(gpu.device, &(VkCopyMemoryToImageInfo){STYPE(COPY_MEMORY_TO_IMAGE_INFO), NULL, 0,
                                                                        model->image.handle, GENERAL, 1, &up}));
    else
        MUST(vkCopyImageToMemory(gpu.device, &(VkCopyImageToMemoryInfo){STYPE(COPY_IMAGE_TO_MEMORY_INFO), NULL, 0,
                                                                        model->image.handle, GENERAL, 1, &down}));
}

static void copy_on_queue(const struct model *model, const VkBufferImageCopy *copy, VkBuffer buffer, bool to_image)
{
    VkCommandBuffer commands = gpu_begin();
    if (to_image)
        vkCmdCopyBufferToImage(commands, buffer, model->image.handle, GENERAL, 1, copy);
    else
        vkCmdCopyImageToBuffer(commands, model->image.handle, GENERAL, buffer, 1, copy);
    gpu_run(commands);
}

static void regions_move_between_memory_and_images(void **state)
{
    struct random random = {1};
    for (int round = 0; round < 160; round++) {
        const struct block_format *format = &RANDOM_PICK(&random, formats);
        struct model model = random_model(&random, format);
        struct region region = random_region(&random, &model, NULL);
        uint32_t row = region.size[0] + random_between(&random, 0, 3),
                 rows = region.size[1] + random_between(&random, 0, 2);
        VkBufferImageCopy copy = in_texels(&model, &region);
        copy.bufferOffset = (VkDeviceSize)4 * format->size * random_between(&random, 0, 3);
        copy.bufferRowLength = row * format->width;
        copy.bufferImageHeight = rows * format->height;

        struct gpu_buffer buffer = gpu_buffer(copy.bufferOffset + (size_t)row * rows * region.size[2] * format->size);
        uint8_t *expected =
            memcpy(gpu_buffer(buffer.size).data, random_fill(&random, buffer.data, buffer.size), buffer.size);
        bool to_image = round % 2;
        for (uint32_t z = 0; z < region.size[2]; z++) {
            for (uint32_t y = 0; y < region.size[1]; y++) {
                uint8_t *in_memory = expected + copy.bufferOffset + ((size_t)z * rows + y) * row * format->size;
                uint8_t *in_image = model_at(&model, &region, y, z);
                memcpy(to_image ? in_image : in_memory, to_image ? in_memory : in_image,
                       (size_t)region.size[0] * format->size);
            }
        }
        if (round % 4 < 2)
            copy_on_host(&model, &copy, buffer.data + copy.bufferOffset, to_image);
        else
            copy_on_queue(&model, &copy, buffer.handle, to_image);
        assert_memory_equal(buffer.data, expected, buffer.size);
        assert_matches(&model);
        gpu_release_objects();
    }
}

static void regions_move_between_images_of_one_block_size(void **state)
{
    static const struct block_format twins[][2] = {
        {{VK_FORMAT_R8G8B8A8_UNORM, COLOR, 4, 1, 1}, {VK_FORMAT_R32_UINT, COLOR, 4, 1, 1}},
        {{VK_FORMAT_BC1_RGB_UNORM_BLOCK, COLOR, 8, 4, 4}, {VK_FORMAT_R32G32_UINT, COLOR, 8, 1, 1}},
        {{VK_FORMAT_D16_UNORM_S8_UINT, STENCIL, 1, 1, 1}, {VK_FORMAT_R8_UINT, COLOR, 1, 1, 1}},
    };
    struct random random = {2};
    for (int round = 0; round < 90; round++) {
        struct model src = random_model(&random, &twins[round % 3][round % 2]);
        struct model dst = random_model(&random, &twins[round % 3][1 - round % 2]);
        uint32_t size[3];
        for (int i = 0; i < 3; i++)
            size[i] = random_between(&random, 1, src.size[i] < dst.size[i] ? src.size[i] : dst.size[i]);
        struct region from = random_region(&random, &src, size), to = random_region(&random, &dst, size);
        for (uint32_t z = 0; z < size[2]; z++)
            for (uint32_t y = 0; y < size[1]; y++)
                memcpy(model_at(&dst, &to, y, z), model_at(&src, &from, y, z), (size_t)size[0] * src.format->size);

        VkBufferImageCopy a = in_texels(&src, &from), b = in_texels(&dst, &to);
        VkImageCopy copy = {a.imageSubresource, a.imageOffset, b.imageSubresource, b.imageOffset, a.imageExtent};
        copy.extent.depth = a.imageExtent.depth > b.imageExtent.depth ? a.imageExtent.depth : b.imageExtent.depth;
        VkCommandBuffer commands = gpu_begin();
        vkCmdCopyImage(commands, src.image.handle, GENERAL, dst.image.handle, GENERAL, 1, &copy);
        gpu_run(commands);
        assert_matches(&dst);
        gpu_release_objects();
    }
}

/* Large enough for all threads and for streaming stores, and not a whole number of tiles. */
static void large_transfers_keep_every_byte(void **state)
{
    struct gpu_image image = gpu_image(gpu_image_info(VK_FORMAT_R8G8B8A8_UINT, 1501, 1403));
    VkBufferImageCopy whole = gpu_whole_level(&image, COLOR, 0);
    struct gpu_buffer src = gpu_buffer((size_t)1501 * 1403 * 4), dst = gpu_buffer(src.size + 8);
    gpu_upload(&image, whole, random_fill(&(struct random){3}, src.data, src.size), src.size);
    assert_memory_equal(gpu_download(&image, whole, src.size), src.data, src.size);

    VkCommandBuffer commands = gpu_begin();
    vkCmdFillBuffer(commands, dst.handle, 0, VK_WHOLE_SIZE, 0x64636261);
    gpu_barrier(commands);
    vkCmdCopyBuffer(commands, src.handle, dst.handle, 1, &(VkBufferCopy){1, 3, src.size - 1});
    vkCmdClearColorImage(commands, image.handle, GENERAL, &(VkClearColorValue){.uint32 = {1, 2, 3, 4}}, 1,
                         &(VkImageSubresourceRange){COLOR, 0, 1, 0, 1});
    gpu_run(commands);
    assert_memory_equal(dst.data, "abc", 3);
    assert_memory_equal(dst.data + 3, src.data + 1, src.size - 1);
    assert_memory_equal(dst.data + src.size + 2, "cdabcd", 6);
    const uint8_t *cleared = gpu_download(&image, whole, src.size);
    assert_memory_equal(cleared, "\1\2\3\4", 4);
    assert_memory_equal(cleared, cleared + 4, src.size - 4);
}

static void a_fill_stops_at_the_last_whole_word_and_an_update_keeps_its_data(void **state)
{
    struct gpu_buffer buffer = gpu_buffer(15);
    char data[] = "1234";
    memset(buffer.data, '.', 15);
    VkCommandBuffer commands = gpu_begin();
    vkCmdFillBuffer(commands, buffer.handle, 4, VK_WHOLE_SIZE, 0x64636261);
    vkCmdUpdateBuffer(commands, buffer.handle, 0, 4, data);
    data[0] = 'x';
    gpu_run(commands);
    assert_memory_equal(buffer.data, "1234abcdabcd...", 15);
}

static void clears_convert_to_each_format_and_spare_other_layers(void **state)
{
    static const struct {
        VkFormat format;
        VkClearColorValue value;
        size_t size;
        const char *texel;
    } cases[] = {
        {VK_FORMAT_B8G8R8_SRGB, {.float32 = {1, 0.5f, 0}}, 3, "\x00\xbc\xff"},
        {VK_FORMAT_A1R5G5B5_UNORM_PACK16, {.float32 = {1, 0, 0, 1}}, 2, "\x00\xfc"},
        {VK_FORMAT_R10X6_UNORM_PACK16, {.float32 = {1}}, 2, "\xc0\xff"},
        {VK_FORMAT_R16G16B16_SFLOAT, {.float32 = {1, -2, 0.5f}}, 6, "\x00\x3c\x00\xc0\x00\x38"},
        {VK_FORMAT_R8G8_UINT, {.uint32 = {0x101, 2}}, 2, "\x01\x02"},
        {VK_FORMAT_A8_UNORM, {.float32 = {0, 0, 0, 0.2f}}, 1, "\x33"},
        {VK_FORMAT_R64_UINT, {.uint32 = {1, 2}}, 8, "\1\0\0\0\2\0\0\0"},
    };
    for (size_t i = 0; i < 2 * COUNT(cases); i++) {
        VkImageCreateInfo info = gpu_image_info(cases[i / 2].format, 70, 35);
        info.arrayLayers = 2;
        info.tiling = i % 2;
        struct gpu_image image = gpu_image(info);
        VkCommandBuffer commands = gpu_begin();
        vkCmdClearColorImage(commands, image.handle, GENERAL, &(VkClearColorValue){{0}}, 1,
                             &(VkImageSubresourceRange){COLOR, 0, 1, 0, 2});
        gpu_barrier(commands);
        vkCmdClearColorImage(commands, image.handle, GENERAL, &cases[i / 2].value, 1,
                             &(VkImageSubresourceRange){COLOR, 0, 1, 1, VK_REMAINING_ARRAY_LAYERS});
        gpu_run(commands);
        size_t size = cases[i / 2].size, layer = (size_t)70 * 35;
        const uint8_t *texels = gpu_download(&image, gpu_whole_level(&image, COLOR, 0), 2 * layer * size);
        for (size_t texel = 0; texel < 2 * layer; texel++)
            assert_memory_equal(texels + texel * size, texel < layer ? "\0\0\0\0\0\0\0\0" : cases[i / 2].texel, size);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STRICT(regions_move_between_memory_and_images),
        ON_STRICT(regions_move_between_images_of_one_block_size),
        ON_PLAIN(large_transfers_keep_every_byte),
        ON_STRICT(a_fill_stops_at_the_last_whole_word_and_an_update_keeps_its_data),
        ON_STRICT(clears_convert_to_each_format_and_spare_other_layers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
