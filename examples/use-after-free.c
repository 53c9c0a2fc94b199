/* A table is replaced by a larger one. The shader still gets the address of the old one. */
#include "common.h"

int main(int argc, char **argv)
{
    bool is_fixed = wants_fix(argc, argv);
    open_device();
    struct buffer table = create_buffer("small table", 256, DEVICE_LOCAL);
    struct buffer result = create_buffer("result", 4, HOST_COHERENT);
    struct shader look_up = create_look_up_shader(result);
    VkDeviceAddress address = address_of(table);

    struct buffer larger = create_buffer("large table", 1024, DEVICE_LOCAL);
    destroy_buffer(table); /* the cause */
    table = larger;
    if (is_fixed)
        address = address_of(table);

    VkCommandBuffer commands = begin_commands(main_queue, "frame");
    vkCmdFillBuffer(commands, table.handle, 0, VK_WHOLE_SIZE, 7);
    memory_barrier(commands);
    bind_shader(commands, look_up, &address, sizeof(address));
    vkCmdDispatch(commands, 1, 1, 1); /* the use */
    run_commands(main_queue, commands);

    int status = compare("entry", 7, first_word(result));
    close_device();
    return status;
}
