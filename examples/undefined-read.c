/* A texture is cleared and then sampled. The barrier between the two names UNDEFINED, which discards the clear. */
#include "common.h"

int main(int argc, char **argv)
{
    bool is_fixed = wants_fix(argc, argv);
    open_device();
    struct image texture = create_image("texture", VK_FORMAT_R8G8B8A8_UNORM, 16, TEXTURE_USAGE);
    struct buffer result = create_buffer("result", 4, HOST_COHERENT);
    struct shader average = create_average_shader(texture, result);

    VkCommandBuffer commands = begin_commands(main_queue, "frame");
    transition(commands, texture, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
    clear_to_orange(commands, texture);
    VkImageLayout old_layout = is_fixed ? VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL : VK_IMAGE_LAYOUT_UNDEFINED;
    transition(commands, texture, old_layout, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL); /* the cause */
    bind_shader(commands, average, NULL, 0);
    vkCmdDispatch(commands, 1, 1, 1); /* the use */
    run_commands(main_queue, commands);

    int status = compare("colour", ORANGE, first_word(result));
    close_device();
    return status;
}
