#include "api/api.h"
#include "api/recording.h"
#include "exec/compute.h"

static void dispatch(VkCommandBuffer handle, const char *command, const struct dispatch *groups)
{
    struct command_buffer *commands = command_buffer_from_handle(handle);
    command_buffer_begin_call(commands, command);
    record_dispatch(commands, groups);
}

void tuff_CmdDispatchBase(VkCommandBuffer commandBuffer, uint32_t baseGroupX, uint32_t baseGroupY, uint32_t baseGroupZ,
                          uint32_t groupCountX, uint32_t groupCountY, uint32_t groupCountZ)
{
    dispatch(commandBuffer, "vkCmdDispatchBase",
             &(struct dispatch){{baseGroupX, baseGroupY, baseGroupZ}, {groupCountX, groupCountY, groupCountZ}});
}

void tuff_CmdDispatch(VkCommandBuffer commandBuffer, uint32_t groupCountX, uint32_t groupCountY, uint32_t groupCountZ)
{
    dispatch(commandBuffer, "vkCmdDispatch", &(struct dispatch){.count = {groupCountX, groupCountY, groupCountZ}});
}

void tuff_CmdDispatchIndirect(VkCommandBuffer commandBuffer, VkBuffer buffer, VkDeviceSize offset)
{
    struct recording recording = RECORDING(commandBuffer, "DispatchIndirect", "");
    if (!recording_checks(&recording, buffer, NULL) ||
        check_indirect_dispatch(&recording.transfer.call, buffer_from_handle(buffer), offset))
        record_dispatch(recording.commands,
                        &(struct dispatch){.indirect = {use_of(buffer, ANY_LAYOUT),
                                                        .data = buffer_from_handle(buffer)->binding.data + offset,
                                                        .size_B = sizeof(VkDispatchIndirectCommand)}});
}
