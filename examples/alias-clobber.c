/* A buffer and an image take turns with one block of memory. The image gets its first layout too early, while the
 * buffer still has its turn: a layout transition is a write. */
#include "common.h"

int main(int argc, char **argv)
{
    bool is_fixed = wants_fix(argc, argv);
    open_device();
    const uint32_t count = 64, size_B = count * sizeof(uint32_t);
    struct buffer numbers = create_unbound_buffer("numbers", size_B);
    struct image bloom = create_unbound_image("bloom", VK_FORMAT_R8G8B8A8_UNORM, 16, TEXTURE_USAGE);
    VkDeviceMemory scratch = allocate_for_both("scratch", numbers.needs, bloom.needs);
    check(vkBindBufferMemory(device, numbers.handle, scratch, 0));
    check(vkBindImageMemory(device, bloom.handle, scratch, 0));
    struct buffer results = create_buffer("results", size_B, HOST_COHERENT);
    struct shader twice = create_twice_shader(numbers, results);

    VkCommandBuffer commands = begin_commands(main_queue, "frame");
    vkCmdFillBuffer(commands, numbers.handle, 0, VK_WHOLE_SIZE, 2);
    memory_barrier(commands);
    if (!is_fixed)
        transition(commands, bloom, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL); /* the cause */
    memory_barrier(commands);
    bind_shader(commands, twice, &count, sizeof(count));
    vkCmdDispatch(commands, 1, 1, 1); /* the use */
    memory_barrier(commands);
    if (is_fixed)
        transition(commands, bloom, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
    clear_to_orange(commands, bloom);
    run_commands(main_queue, commands);

    int status = compare("result", 4, first_word(results));
    close_device();
    return status;
}
