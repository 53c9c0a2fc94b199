/* Transfers of a 4096x4096 RGBA8 image, and the life of an image. */
#include <stdlib.h>
#include <string.h>

#include "workload.h"

#define SIDE 4096
#define LEVELS 13
#define SIZE ((size_t)SIDE * SIDE * 4)
#define RGBA8 VK_FORMAT_R8G8B8A8_UNORM
#define CHURN_COUNT 10000

/* Ramps, so that the right result of a filter is easy to say: red follows x, green y, and blue is a checker. */
static struct gpu_buffer picture(void)
{
    struct gpu_buffer buffer = gpu_buffer(SIZE);
    for (size_t i = 0; i < SIZE / 4; i++) {
        size_t x = i % SIDE, y = i / SIDE;
        memcpy(buffer.data + 4 * i, (uint8_t[]){x / 16, y / 16, (x + y) % 2 * 200, 255}, 4);
    }
    return buffer;
}

static struct gpu_image new_image(VkFormat format, uint32_t side, uint32_t levels)
{
    VkImageCreateInfo info = gpu_image_info(format, side, side);
    info.usage |= VK_IMAGE_USAGE_SAMPLED_BIT;
    info.mipLevels = levels;
    return gpu_image(info);
}

static struct gpu_image filled_image(uint32_t levels)
{
    struct gpu_image image = new_image(RGBA8, SIDE, levels);
    gpu_upload(&image, gpu_whole_level(&image, COLOR, 0), picture().data, SIZE);
    return image;
}

/* `time_s` where the texel three quarters across and a quarter down is as expected, within rounding. */
static double checked(double time_s, const struct gpu_image *image, uint32_t level, const uint8_t expected[4])
{
    VkBufferImageCopy region = gpu_whole_level(image, COLOR, level);
    region.imageOffset = (VkOffset3D){region.imageExtent.width / 4 * 3, region.imageExtent.height / 4, 0};
    region.imageExtent = (VkExtent3D){1, 1, 1};
    const uint8_t *texel = gpu_download(image, region, 4);
    for (int i = 0; i < 4; i++)
        if (abs(texel[i] - expected[i]) > 2)
            return -1;
    return time_s;
}

static double upload(void)
{
    struct gpu_image image = new_image(RGBA8, SIDE, 1);
    VkBufferImageCopy region = gpu_whole_level(&image, COLOR, 0);
    VkCommandBuffer commands = gpu_begin();
    vkCmdCopyBufferToImage(commands, picture().handle, image.handle, GENERAL, 1, &region);
    return checked(time_commands_s(commands), &image, 0, (uint8_t[]){192, 64, 0, 255});
}

static double readback(void)
{
    struct gpu_image image = filled_image(1);
    struct gpu_buffer buffer = gpu_buffer(SIZE);
    VkBufferImageCopy region = gpu_whole_level(&image, COLOR, 0);
    VkCommandBuffer commands = gpu_begin();
    vkCmdCopyImageToBuffer(commands, image.handle, GENERAL, buffer.handle, 1, &region);
    double time_s = time_commands_s(commands);
    return memcmp(buffer.data, picture().data, SIZE) == 0 ? time_s : -1;
}

static double clear(void)
{
    struct gpu_image image = new_image(RGBA8, SIDE, 1);
    VkCommandBuffer commands = gpu_begin();
    vkCmdClearColorImage(commands, image.handle, GENERAL, &(VkClearColorValue){.float32 = {0.2f, 0.4f, 0.6f, 1}}, 1,
                         &(VkImageSubresourceRange){COLOR, 0, 1, 0, 1});
    return checked(time_commands_s(commands), &image, 0, (uint8_t[]){51, 102, 153, 255});
}

static void blit(VkCommandBuffer commands, const struct gpu_image *dst, uint32_t dst_level, const struct gpu_image *src,
                 uint32_t src_level)
{
    int32_t from = (int32_t)(src->info.extent.width >> src_level), to = (int32_t)(dst->info.extent.width >> dst_level);
    VkImageBlit region = {
        {COLOR, src_level, 0, 1}, {{0, 0, 0}, {from, from, 1}}, {COLOR, dst_level, 0, 1}, {{0, 0, 0}, {to, to, 1}}};
    vkCmdBlitImage(commands, src->handle, GENERAL, dst->handle, GENERAL, 1, &region,
                   from == to ? VK_FILTER_NEAREST : VK_FILTER_LINEAR);
}

static double mip_chain(void)
{
    struct gpu_image image = filled_image(LEVELS);
    VkCommandBuffer commands = gpu_begin();
    for (uint32_t level = 1; level < LEVELS; level++) {
        blit(commands, &image, level, &image, level - 1);
        gpu_barrier(commands);
    }
    return checked(time_commands_s(commands), &image, 4, (uint8_t[]){192, 64, 100, 255});
}

static double blit_to_srgb(void)
{
    struct gpu_image src = filled_image(1), dst = new_image(VK_FORMAT_B8G8R8A8_SRGB, SIDE, 1);
    VkCommandBuffer commands = gpu_begin();
    blit(commands, &dst, 0, &src, 0);
    return checked(time_commands_s(commands), &dst, 0, (uint8_t[]){0, 137, 225, 255});
}

/* No shortcut applies to this one. */
static double scaled_blit(void)
{
    struct gpu_image src = filled_image(1), dst = new_image(RGBA8, SIDE / 4 * 3, 1);
    VkCommandBuffer commands = gpu_begin();
    blit(commands, &dst, 0, &src, 0);
    return checked(time_commands_s(commands), &dst, 0, (uint8_t[]){192, 64, 56, 255});
}

static void churn_images(void *context)
{
    const struct gpu_image *model = context;
    for (int i = 0; i < CHURN_COUNT; i++) {
        VkImageViewCreateInfo info = {STYPE(IMAGE_VIEW_CREATE_INFO), .viewType = VK_IMAGE_VIEW_TYPE_2D, .format = RGBA8,
                                      .subresourceRange = {COLOR, 0, 1, 0, 1}};
        VkMemoryRequirements requirements;
        VkImageView view;
        MUST(vkCreateImage(gpu.device, &model->info, NULL, &info.image));
        vkGetImageMemoryRequirements(gpu.device, info.image, &requirements);
        MUST(vkBindImageMemory(gpu.device, info.image, model->memory, 0));
        MUST(vkCreateImageView(gpu.device, &info, NULL, &view));
        vkDestroyImageView(gpu.device, view, NULL);
        vkDestroyImage(gpu.device, info.image, NULL);
    }
}

static double image_churn(void)
{
    struct gpu_image model = new_image(RGBA8, SIDE, 1);
    return best_time_s(churn_images, &model) / CHURN_COUNT;
}

const struct workload transfer_workloads[] = {
    {"upload", upload},
    {"readback", readback},
    {"clear", clear},
    {"mip-chain", mip_chain},
    {"blit-to-srgb", blit_to_srgb},
    {"scaled-blit", scaled_blit},
    {"image-churn", image_churn},
    {NULL, NULL},
};
