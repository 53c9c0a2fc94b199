/* Two passes take turns with one block of memory. The second writes it while the first may still be reading. */
#include "common.h"

int main(int argc, char **argv)
{
    bool is_fixed = wants_fix(argc, argv);
    open_device();
    const uint32_t count = 64, size_B = count * sizeof(uint32_t);
    struct buffer numbers = create_unbound_buffer("numbers", size_B);
    struct buffer histogram = create_unbound_buffer("histogram", size_B);
    VkDeviceMemory scratch = allocate_for_both("scratch", numbers.needs, histogram.needs);
    check(vkBindBufferMemory(device, numbers.handle, scratch, 0));
    check(vkBindBufferMemory(device, histogram.handle, scratch, 0));
    struct buffer results = create_buffer("results", size_B, HOST_COHERENT);
    struct shader twice = create_twice_shader(numbers, results);

    VkCommandBuffer commands = begin_commands(main_queue, "frame");
    vkCmdFillBuffer(commands, numbers.handle, 0, VK_WHOLE_SIZE, 2);
    memory_barrier(commands);
    bind_shader(commands, twice, &count, sizeof(count));
    vkCmdDispatch(commands, 1, 1, 1); /* the cause */
    if (is_fixed)
        memory_barrier(commands);
    vkCmdFillBuffer(commands, histogram.handle, 0, VK_WHOLE_SIZE, 0); /* the use */
    run_commands(main_queue, commands);

    int status = compare("result", 4, first_word(results));
    close_device();
    return status;
}
