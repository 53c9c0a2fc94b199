/* Streams a terrain map into a texture tile by tile, and samples all of it. It is meant for `tuff run --html`.
 *
 * The bug: the number of tiles is rounded down, so the right and bottom edges are never written. */
#include <math.h>

#include "common.h"

#define SIDE_PX 300
#define TILE_PX 64
#define MIB ((VkDeviceSize)1 << 20)

static uint32_t land_color(uint32_t x, uint32_t y)
{
    static const uint32_t bands[] = {0xff7a4a1c, 0xffa86f2e, 0xffd19c56, 0xffa0d7e6,
                                     0xff5fb47c, 0xff40884c, 0xff566c78, 0xffeef0f2};
    double height = 3.4;
    for (int octave = 1; octave <= 16; octave *= 2)
        height += 2.2 / octave * sin(octave * (0.021 * x + 0.009 * y) + octave) * cos(octave * (0.024 * y - 0.007 * x));
    return bands[(int)fmin(fmax(height, 0), 7)];
}

static struct buffer load_map(void)
{
    buffer_usage |= VK_BUFFER_USAGE_TRANSFER_SRC_BIT;
    struct buffer staging = create_buffer("staging", sizeof(uint32_t) * SIDE_PX * SIDE_PX, HOST_COHERENT);
    uint32_t *texels;
    check(vkMapMemory(device, staging.memory, 0, VK_WHOLE_SIZE, 0, (void **)&texels));
    for (uint32_t i = 0; i < SIDE_PX * SIDE_PX; i++)
        texels[i] = land_color(i % SIDE_PX, i / SIDE_PX);
    return staging;
}

/* The targets of two passes share the end of one block. */
static struct image place_images(void)
{
    struct image map = create_unbound_image("terrain", VK_FORMAT_R8G8B8A8_UNORM, SIDE_PX, TEXTURE_USAGE);
    struct image shadows = create_unbound_image("shadows", VK_FORMAT_D16_UNORM, 720, TEXTURE_USAGE);
    struct image bloom = create_unbound_image("bloom", VK_FORMAT_R16G16B16A16_SFLOAT, 400, TEXTURE_USAGE);
    struct image occlusion = create_unbound_image("occlusion", VK_FORMAT_R8_UNORM, 800, TEXTURE_USAGE);
    VkDeviceMemory block =
        allocate("images", (VkMemoryRequirements){4 * MIB, 0, map.needs.memoryTypeBits}, DEVICE_LOCAL);
    check(vkBindImageMemory(device, map.handle, block, 0));
    check(vkBindImageMemory(device, shadows.handle, block, MIB / 2));
    check(vkBindImageMemory(device, bloom.handle, block, 2 * MIB));
    check(vkBindImageMemory(device, occlusion.handle, block, 2 * MIB));
    return map;
}

static void upload(struct image map, struct buffer staging)
{
    VkCommandBuffer commands = begin_commands(main_queue, "upload");
    transition(commands, map, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
    for (int32_t y = 0; y < SIDE_PX / TILE_PX * TILE_PX; y += TILE_PX) {
        for (int32_t x = 0; x < SIDE_PX / TILE_PX * TILE_PX; x += TILE_PX) {
            VkBufferImageCopy tile = {.bufferOffset = sizeof(uint32_t) * (y * SIDE_PX + x),
                                      .bufferRowLength = SIDE_PX,
                                      .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                      .imageOffset = {x, y, 0},
                                      .imageExtent = {TILE_PX, TILE_PX, 1}};
            vkCmdCopyBufferToImage(commands, staging.handle, map.handle, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, 1,
                                   &tile);
        }
    }
    transition(commands, map, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL);
    run_commands(main_queue, commands);
}

static void measure_light(struct image map)
{
    struct shader average = create_average_shader(map, create_buffer("ambient", sizeof(uint32_t), HOST_COHERENT));
    VkCommandBuffer commands = begin_commands(main_queue, "ambient light");
    bind_shader(commands, average, NULL, 0);
    vkCmdDispatch(commands, 1, 1, 1);
    run_commands(main_queue, commands);
}

int main(void)
{
    open_device();
    struct image map = place_images();
    upload(map, load_map());
    measure_light(map);
    close_device();
    return 0;
}
