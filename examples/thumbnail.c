/* Paints a picture, shrinks it to one texel, and checks that texel. It passes on lavapipe, and has three bugs:
 *
 * - It takes VK_FORMAT_D24_UNORM_S8_UINT for granted. The fix is to ask vkGetPhysicalDeviceFormatProperties.
 * - It transitions the finished picture from UNDEFINED. The fix is to name the layout that the picture is in.
 * - It reads host-visible memory that may not be coherent. The fix is vkInvalidateMappedMemoryRanges. */
#include "common.h"

#define SIDE_PX 64

static void paint(struct image picture)
{
    VkCommandBuffer commands = begin_commands(main_queue, "paint");
    transition(commands, picture, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
    clear_to_orange(commands, picture);
    run_commands(main_queue, commands);
}

static void shrink(struct image picture, struct buffer thumbnail)
{
    struct shader average = create_average_shader(picture, thumbnail);
    VkCommandBuffer commands = begin_commands(main_queue, "shrink");
    transition(commands, picture, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL);
    bind_shader(commands, average, NULL, 0);
    vkCmdDispatch(commands, 1, 1, 1);
    run_commands(main_queue, commands);
}

static uint32_t read_back(struct buffer thumbnail)
{
    uint32_t *texels;
    check(vkMapMemory(device, thumbnail.memory, 0, VK_WHOLE_SIZE, 0, (void **)&texels));
    uint32_t texel = texels[0];
    vkUnmapMemory(device, thumbnail.memory);
    return texel;
}

int main(void)
{
    open_device();
    struct image picture = create_image("picture", VK_FORMAT_R8G8B8A8_UNORM, SIDE_PX, TEXTURE_USAGE);
    create_image("depth", VK_FORMAT_D24_UNORM_S8_UINT, SIDE_PX, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT);
    struct buffer thumbnail = create_buffer("thumbnail", sizeof(uint32_t), HOST_VISIBLE);

    paint(picture);
    shrink(picture, thumbnail);
    int status = compare("thumbnail", ORANGE, read_back(thumbnail));
    close_device();
    return status;
}
