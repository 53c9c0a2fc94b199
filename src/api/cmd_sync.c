/* Barriers and events in command buffers. A queue finishes each command before the next, and a layout never changes
 * where texels lie, so a barrier has no work to do. */
#include "api/api.h"
#include "exec/replay.h"
#include "exec/scheduler.h"

void tuff_CmdPipelineBarrier2(VkCommandBuffer commandBuffer, const VkDependencyInfo *pDependencyInfo)
{
}

void tuff_CmdPipelineBarrier(VkCommandBuffer commandBuffer, VkPipelineStageFlags srcStageMask,
                             VkPipelineStageFlags dstStageMask, VkDependencyFlags dependencyFlags,
                             uint32_t memoryBarrierCount, const VkMemoryBarrier *pMemoryBarriers,
                             uint32_t bufferMemoryBarrierCount, const VkBufferMemoryBarrier *pBufferMemoryBarriers,
                             uint32_t imageMemoryBarrierCount, const VkImageMemoryBarrier *pImageMemoryBarriers)
{
}

static void write_event(struct replay *replay, const void *arguments)
{
    const struct sync_point *point = arguments;
    replay_publish(replay);
    sync_write(device_sync(replay->device), point->counter, point->value);
}

static void wait_for_event(struct replay *replay, const void *arguments)
{
    sync_wait_for_point(device_sync(replay->device), *(const struct sync_point *)arguments);
}

static void record_event(VkCommandBuffer buffer, command_function *function, VkEvent event, uint64_t value)
{
    struct sync_point point = {&event_from_handle(event)->counter, value};
    RECORD(command_buffer_from_handle(buffer), function, &point);
}

void tuff_CmdSetEvent(VkCommandBuffer commandBuffer, VkEvent event, VkPipelineStageFlags stageMask)
{
    record_event(commandBuffer, write_event, event, 1);
}

void tuff_CmdSetEvent2(VkCommandBuffer commandBuffer, VkEvent event, const VkDependencyInfo *pDependencyInfo)
{
    record_event(commandBuffer, write_event, event, 1);
}

void tuff_CmdResetEvent(VkCommandBuffer commandBuffer, VkEvent event, VkPipelineStageFlags stageMask)
{
    record_event(commandBuffer, write_event, event, 0);
}

void tuff_CmdResetEvent2(VkCommandBuffer commandBuffer, VkEvent event, VkPipelineStageFlags2 stageMask)
{
    record_event(commandBuffer, write_event, event, 0);
}

void tuff_CmdWaitEvents(VkCommandBuffer commandBuffer, uint32_t eventCount, const VkEvent *pEvents,
                        VkPipelineStageFlags srcStageMask, VkPipelineStageFlags dstStageMask,
                        uint32_t memoryBarrierCount, const VkMemoryBarrier *pMemoryBarriers,
                        uint32_t bufferMemoryBarrierCount, const VkBufferMemoryBarrier *pBufferMemoryBarriers,
                        uint32_t imageMemoryBarrierCount, const VkImageMemoryBarrier *pImageMemoryBarriers)
{
    for (uint32_t i = 0; i < eventCount; i++)
        record_event(commandBuffer, wait_for_event, pEvents[i], 1);
}

void tuff_CmdWaitEvents2(VkCommandBuffer commandBuffer, uint32_t eventCount, const VkEvent *pEvents,
                         const VkDependencyInfo *pDependencyInfos)
{
    for (uint32_t i = 0; i < eventCount; i++)
        record_event(commandBuffer, wait_for_event, pEvents[i], 1);
}
