/* A shader is given the size of its array in bytes, where it expects the count. Its last group runs over the end. */
#include "common.h"

int main(int argc, char **argv)
{
    bool is_fixed = wants_fix(argc, argv);
    open_device();
    const uint32_t count = 100, size_B = count * sizeof(uint32_t);
    struct buffer numbers = create_buffer("numbers", size_B, DEVICE_LOCAL); /* the cause */
    struct buffer results = create_buffer("results", size_B, HOST_COHERENT);
    struct shader twice = create_twice_shader(numbers, results);

    VkCommandBuffer commands = begin_commands(main_queue, "frame");
    vkCmdFillBuffer(commands, numbers.handle, 0, VK_WHOLE_SIZE, 2);
    memory_barrier(commands);
    bind_shader(commands, twice, is_fixed ? &count : &size_B, sizeof(uint32_t));
    vkCmdDispatch(commands, (count + 63) / 64, 1, 1); /* the use */
    run_commands(main_queue, commands);

    int status = compare("result", 4, first_word(results));
    close_device();
    return status;
}
