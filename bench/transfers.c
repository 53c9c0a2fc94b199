/* Transfers of a 4096x4096 RGBA8 image, and the life of an image. */
#include <string.h>

#include "workload.h"

#define LEVELS 13
#define RGBA8 VK_FORMAT_R8G8B8A8_UNORM
#define CHURN_COUNT 10000

static double upload(void)
{
    struct gpu_image image = square_image(RGBA8, PICTURE_SIDE, 1);
    VkBufferImageCopy region = gpu_whole_level(&image, COLOR, 0);
    VkCommandBuffer commands = gpu_begin();
    vkCmdCopyBufferToImage(commands, picture_buffer().handle, image.handle, GENERAL, 1, &region);
    return picture_checked(time_commands_s(commands), &image, 0, (uint8_t[]){192, 64, 0, 255});
}

static double readback(void)
{
    struct gpu_image image = picture_image(1);
    struct gpu_buffer buffer = gpu_buffer(PICTURE_SIZE);
    VkBufferImageCopy region = gpu_whole_level(&image, COLOR, 0);
    VkCommandBuffer commands = gpu_begin();
    vkCmdCopyImageToBuffer(commands, image.handle, GENERAL, buffer.handle, 1, &region);
    double time_s = time_commands_s(commands);
    return memcmp(buffer.data, picture_buffer().data, PICTURE_SIZE) == 0 ? time_s : -1;
}

static double clear(void)
{
    struct gpu_image image = square_image(RGBA8, PICTURE_SIDE, 1);
    VkCommandBuffer commands = gpu_begin();
    vkCmdClearColorImage(commands, image.handle, GENERAL, &(VkClearColorValue){.float32 = {0.2f, 0.4f, 0.6f, 1}}, 1,
                         &(VkImageSubresourceRange){COLOR, 0, 1, 0, 1});
    return picture_checked(time_commands_s(commands), &image, 0, (uint8_t[]){51, 102, 153, 255});
}

static double buffer_copy(void)
{
    struct gpu_buffer src = picture_buffer(), dst = gpu_buffer(PICTURE_SIZE);
    VkCommandBuffer commands = gpu_begin();
    vkCmdCopyBuffer(commands, src.handle, dst.handle, 1, &(VkBufferCopy){.size = PICTURE_SIZE});
    double time_s = time_commands_s(commands);
    return memcmp(dst.data, src.data, PICTURE_SIZE) == 0 ? time_s : -1;
}

static double fill(void)
{
    struct gpu_buffer buffer = gpu_buffer(PICTURE_SIZE);
    VkCommandBuffer commands = gpu_begin();
    vkCmdFillBuffer(commands, buffer.handle, 0, VK_WHOLE_SIZE, 0x04030201);
    double time_s = time_commands_s(commands);
    return buffer.data[0] == 1 && buffer.data[PICTURE_SIZE - 1] == 4 ? time_s : -1;
}

static void copy_on_host(void *context)
{
    const struct gpu_buffer *buffers = context;
    memcpy(buffers[0].data, buffers[1].data, PICTURE_SIZE);
}

static void fill_on_host(void *context)
{
    memset(context, 1, PICTURE_SIZE);
}

/* These two use the driver's memory, so that they get the same kind of pages. */
static double host_copy(void)
{
    return best_time_s(copy_on_host, (struct gpu_buffer[]){gpu_buffer(PICTURE_SIZE), picture_buffer()});
}

static double host_fill(void)
{
    return best_time_s(fill_on_host, gpu_buffer(PICTURE_SIZE).data);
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
    struct gpu_image image = picture_image(LEVELS);
    VkCommandBuffer commands = gpu_begin();
    for (uint32_t level = 1; level < LEVELS; level++) {
        blit(commands, &image, level, &image, level - 1);
        gpu_barrier(commands);
    }
    return picture_checked(time_commands_s(commands), &image, 4, (uint8_t[]){192, 64, 100, 255});
}

static double blit_to_srgb(void)
{
    struct gpu_image src = picture_image(1), dst = square_image(VK_FORMAT_B8G8R8A8_SRGB, PICTURE_SIDE, 1);
    VkCommandBuffer commands = gpu_begin();
    blit(commands, &dst, 0, &src, 0);
    return picture_checked(time_commands_s(commands), &dst, 0, (uint8_t[]){0, 137, 225, 255});
}

/* No shortcut applies to this one. */
static double scaled_blit(void)
{
    struct gpu_image src = picture_image(1), dst = square_image(RGBA8, PICTURE_SIDE / 4 * 3, 1);
    VkCommandBuffer commands = gpu_begin();
    blit(commands, &dst, 0, &src, 0);
    return picture_checked(time_commands_s(commands), &dst, 0, (uint8_t[]){192, 64, 56, 255});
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
    struct gpu_image model = square_image(RGBA8, PICTURE_SIDE, 1);
    return best_time_s(churn_images, &model) / CHURN_COUNT;
}

const struct workload transfer_workloads[] = {
    {"memcpy", "host", host_copy},
    {"upload", "copies", upload},
    {"readback", "copies", readback},
    {"buffer-copy", "copies", buffer_copy},
    {"memset", "host", host_fill},
    {"clear", "copies", clear},
    {"fill", "copies", fill},
    {"mip-chain", "blits", mip_chain},
    {"blit-to-srgb", "blits", blit_to_srgb},
    {"scaled-blit", "blits", scaled_blit},
    {"image-churn", "latency", image_churn},
    {NULL},
};
