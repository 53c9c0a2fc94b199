/* The host fills a buffer in the first host-visible memory type, which need not be coherent, and does not flush. */
#include "common.h"

int main(int argc, char **argv)
{
    bool is_fixed = wants_fix(argc, argv);
    open_device();
    const uint32_t count = 64, size_B = count * sizeof(uint32_t);
    struct buffer numbers = create_buffer("numbers", size_B, HOST_VISIBLE);
    struct buffer results = create_buffer("results", size_B, HOST_COHERENT);
    struct shader twice = create_twice_shader(numbers, results);

    uint32_t *words;
    check(vkMapMemory(device, numbers.memory, 0, VK_WHOLE_SIZE, 0, (void **)&words)); /* the cause */
    for (uint32_t i = 0; i < count; i++)
        words[i] = 2 + i;
    if (is_fixed) {
        VkMappedMemoryRange range = {VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, NULL, numbers.memory, 0, VK_WHOLE_SIZE};
        check(vkFlushMappedMemoryRanges(device, 1, &range));
    }
    vkUnmapMemory(device, numbers.memory);

    VkCommandBuffer commands = begin_commands(main_queue, "frame");
    bind_shader(commands, twice, &count, sizeof(count));
    vkCmdDispatch(commands, 1, 1, 1); /* the use */
    run_commands(main_queue, commands);

    int status = compare("result", 4, first_word(results));
    close_device();
    return status;
}
