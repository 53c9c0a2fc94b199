/* An allocator puts a buffer right after an optimal image. It heeds the alignment, but not bufferImageGranularity. */
#include "common.h"

static VkDeviceSize round_up(VkDeviceSize value, VkDeviceSize step)
{
    return (value + step - 1) / step * step;
}

int main(int argc, char **argv)
{
    bool is_fixed = wants_fix(argc, argv);
    open_device();
    const uint32_t count = 64, size_B = count * sizeof(uint32_t);
    struct image icon = create_unbound_image("icon", VK_FORMAT_R8G8B8A8_UNORM, 16, TEXTURE_USAGE);
    struct buffer numbers = create_unbound_buffer("numbers", size_B);

    VkDeviceSize offset_B = round_up(icon.needs.size, numbers.needs.alignment);
    if (is_fixed) {
        VkPhysicalDeviceProperties properties;
        vkGetPhysicalDeviceProperties(physical, &properties);
        offset_B = round_up(offset_B, properties.limits.bufferImageGranularity);
    }
    VkMemoryRequirements both = {.size = offset_B + numbers.needs.size,
                                 .memoryTypeBits = icon.needs.memoryTypeBits & numbers.needs.memoryTypeBits};
    VkDeviceMemory block = allocate("block", both, DEVICE_LOCAL);
    check(vkBindImageMemory(device, icon.handle, block, 0));
    check(vkBindBufferMemory(device, numbers.handle, block, offset_B));
    struct buffer results = create_buffer("results", size_B, HOST_COHERENT);
    struct shader twice = create_twice_shader(numbers, results);

    VkCommandBuffer commands = begin_commands(main_queue, "frame");
    vkCmdFillBuffer(commands, numbers.handle, 0, VK_WHOLE_SIZE, 2);
    memory_barrier(commands);
    transition(commands, icon, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL); /* the cause */
    clear_to_orange(commands, icon);
    memory_barrier(commands);
    bind_shader(commands, twice, &count, sizeof(count));
    vkCmdDispatch(commands, 1, 1, 1); /* the use */
    run_commands(main_queue, commands);

    int status = compare("result", 4, first_word(results));
    close_device();
    return status;
}
