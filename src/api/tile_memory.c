/* VK_QCOM_tile_memory_heap. Which allocation is bound matters only to the checks. */
#include "exec/tile_memory.h"
#include "api/api.h"
#include "api/recording.h"
#include "check/rules.h"

void tuff_CmdBindTileMemoryQCOM(VkCommandBuffer commandBuffer, const VkTileMemoryBindInfoQCOM *pTileMemoryBindInfo)
{
    struct recording recording = recording_of(commandBuffer, "vkCmdBindTileMemoryQCOM", NULL, NULL);
    VkDeviceMemory memory = pTileMemoryBindInfo ? pTileMemoryBindInfo->memory : VK_NULL_HANDLE;
    if (memory && recording_checks(&recording, memory, NULL))
        check_tile_memory_bind(&recording.transfer.call, memory);
    record_tile_memory_bind(recording.commands, memory_from_handle(memory));
}
