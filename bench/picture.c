#include <stdlib.h>
#include <string.h>

#include "workload.h"

struct gpu_buffer picture_buffer(void)
{
    struct gpu_buffer buffer = gpu_buffer(PICTURE_SIZE);
    for (size_t i = 0; i < PICTURE_SIZE / 4; i++) {
        size_t x = i % PICTURE_SIDE, y = i / PICTURE_SIDE;
        memcpy(buffer.data + 4 * i, (uint8_t[]){x / 16, y / 16, (x + y) % 2 * 200, 255}, 4);
    }
    return buffer;
}

struct gpu_image square_image(VkFormat format, uint32_t side, uint32_t levels)
{
    VkImageCreateInfo info = gpu_image_info(format, side, side);
    info.usage |= VK_IMAGE_USAGE_SAMPLED_BIT;
    info.mipLevels = levels;
    return gpu_image(info);
}

struct gpu_image picture_image(uint32_t levels)
{
    struct gpu_image image = square_image(VK_FORMAT_R8G8B8A8_UNORM, PICTURE_SIDE, levels);
    gpu_upload(&image, gpu_whole_level(&image, COLOR, 0), picture_buffer().data, PICTURE_SIZE);
    return image;
}

double picture_checked(double time_s, const struct gpu_image *image, uint32_t level, const uint8_t expected[4])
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
