#include "api/api.h"
#include "api/recording.h"
#include "exec/compute.h"

void tuff_CmdDispatchBase(VkCommandBuffer commandBuffer, uint32_t baseGroupX, uint32_t baseGroupY, uint32_t baseGroupZ,
                          uint32_t groupCountX, uint32_t groupCountY, uint32_t groupCountZ)
{
    record_dispatch(begin_call(commandBuffer, "vkCmdDispatchBase"),
                    &(struct dispatch){{baseGroupX, baseGroupY, baseGroupZ}, {groupCountX, groupCountY, groupCountZ}});
}

void tuff_CmdDispatch(VkCommandBuffer commandBuffer, uint32_t groupCountX, uint32_t groupCountY, uint32_t groupCountZ)
{
    record_dispatch(begin_call(commandBuffer, "vkCmdDispatch"),
                    &(struct dispatch){.count = {groupCountX, groupCountY, groupCountZ}});
}

void tuff_CmdDispatchIndirect(VkCommandBuffer commandBuffer, VkBuffer buffer, VkDeviceSize offset)
{
    struct recording recording = RECORDING(commandBuffer, "DispatchIndirect", "");
    if (!recording_checks(&recording, buffer, NULL) ||
        (check_indirect_dispatch(&recording.transfer.call, buffer_from_handle(buffer), offset) &&
         check_unprotected_command(&recording.transfer, "commandBuffer-02711")))
        record_dispatch(recording.commands,
                        &(struct dispatch){.indirect = bytes_of(buffer_from_handle(buffer), offset,
                                                                sizeof(VkDispatchIndirectCommand))});
}
