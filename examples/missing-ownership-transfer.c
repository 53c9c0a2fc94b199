/* The transfer queue fills an exclusive buffer, and a shader of another queue family reads it. */
#include "common.h"

/* Both families record this same barrier: the first to release, and the second to acquire. */
static void hand_over(VkCommandBuffer commands, struct buffer buffer)
{
    VkBufferMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT,
        .srcQueueFamilyIndex = transfer_queue.family,
        .dstQueueFamilyIndex = main_queue.family,
        .buffer = buffer.handle,
        .size = VK_WHOLE_SIZE,
    };
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL,
                         1, &barrier, 0, NULL);
}

int main(int argc, char **argv)
{
    bool is_fixed = wants_fix(argc, argv);
    open_device();
    const uint32_t count = 64, size_B = count * sizeof(uint32_t);
    struct buffer numbers = create_buffer("numbers", size_B, DEVICE_LOCAL);
    struct buffer results = create_buffer("results", size_B, HOST_COHERENT);
    struct shader twice = create_twice_shader(numbers, results);

    VkCommandBuffer upload = begin_commands(transfer_queue, "upload");
    vkCmdFillBuffer(upload, numbers.handle, 0, VK_WHOLE_SIZE, 2);
    hand_over(upload, numbers); /* the cause */
    run_commands(transfer_queue, upload);

    /* The release alone is half a transfer. */
    VkCommandBuffer commands = begin_commands(main_queue, "frame");
    if (is_fixed)
        hand_over(commands, numbers);
    bind_shader(commands, twice, &count, sizeof(count));
    vkCmdDispatch(commands, 1, 1, 1); /* the use */
    run_commands(main_queue, commands);

    int status = compare("result", 4, first_word(results));
    close_device();
    return status;
}
