/* The host reads a buffer in the first host-visible type, which need not be coherent, and does not invalidate. */
#include "common.h"

int main(int argc, char **argv)
{
    bool is_fixed = wants_fix(argc, argv);
    open_device();
    struct buffer readback = create_buffer("readback", 256, HOST_VISIBLE);

    VkCommandBuffer commands = begin_commands(main_queue, "frame");
    vkCmdFillBuffer(commands, readback.handle, 0, VK_WHOLE_SIZE, 7); /* the cause */
    run_commands(main_queue, commands);

    uint32_t *words;
    check(vkMapMemory(device, readback.memory, 0, VK_WHOLE_SIZE, 0, (void **)&words));
    if (is_fixed) {
        VkMappedMemoryRange range = {VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, NULL, readback.memory, 0, VK_WHOLE_SIZE};
        check(vkInvalidateMappedMemoryRanges(device, 1, &range));
    }
    int status = compare("word", 7, words[0]);
    /* A read is no Vulkan call, so Tuff reports it here. */
    vkUnmapMemory(device, readback.memory); /* the use */
    close_device();
    return status;
}
