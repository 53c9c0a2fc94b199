/* Barriers and events in command buffers. A queue finishes each command before the next, and a layout never changes
 * where texels lie, so a barrier has no work to do. */
#include "api/api.h"
#include "check/command_rules.h"
#include "exec/command_buffer.h"
#include "exec/replay.h"
#include "exec/scheduler.h"

static void check_dependency(VkCommandBuffer commands, const char *command, const VkDependencyInfo *info)
{
    const struct call call = {.device = command_buffer_from_handle(commands)->device, .command = command};
    if (call.device->checks == CHECKS_OFF)
        return;
    for (uint32_t i = 0; i < info->bufferMemoryBarrierCount; i++)
        check_buffer_barrier(&call, "VkBufferMemoryBarrier2", &info->pBufferMemoryBarriers[i]);
    for (uint32_t i = 0; i < info->imageMemoryBarrierCount; i++)
        check_image_barrier(&call, "VkImageMemoryBarrier2", &info->pImageMemoryBarriers[i]);
}

static void check_barriers(VkCommandBuffer commands, const char *command, uint32_t buffer_count,
                           const VkBufferMemoryBarrier *buffers, uint32_t image_count,
                           const VkImageMemoryBarrier *images)
{
    const struct call call = {.device = command_buffer_from_handle(commands)->device, .command = command};
    if (call.device->checks == CHECKS_OFF)
        return;
    for (uint32_t i = 0; i < buffer_count; i++)
        check_buffer_barrier(&call, "VkBufferMemoryBarrier",
                             &(VkBufferMemoryBarrier2){.srcQueueFamilyIndex = buffers[i].srcQueueFamilyIndex,
                                                       .dstQueueFamilyIndex = buffers[i].dstQueueFamilyIndex,
                                                       .buffer = buffers[i].buffer,
                                                       .offset = buffers[i].offset,
                                                       .size = buffers[i].size});
    for (uint32_t i = 0; i < image_count; i++)
        check_image_barrier(&call, "VkImageMemoryBarrier",
                            &(VkImageMemoryBarrier2){.oldLayout = images[i].oldLayout,
                                                     .newLayout = images[i].newLayout,
                                                     .srcQueueFamilyIndex = images[i].srcQueueFamilyIndex,
                                                     .dstQueueFamilyIndex = images[i].dstQueueFamilyIndex,
                                                     .image = images[i].image,
                                                     .subresourceRange = images[i].subresourceRange});
}

void tuff_CmdPipelineBarrier2(VkCommandBuffer commandBuffer, const VkDependencyInfo *pDependencyInfo)
{
    check_dependency(commandBuffer, "vkCmdPipelineBarrier2", pDependencyInfo);
}

void tuff_CmdPipelineBarrier(VkCommandBuffer commandBuffer, VkPipelineStageFlags srcStageMask,
                             VkPipelineStageFlags dstStageMask, VkDependencyFlags dependencyFlags,
                             uint32_t memoryBarrierCount, const VkMemoryBarrier *pMemoryBarriers,
                             uint32_t bufferMemoryBarrierCount, const VkBufferMemoryBarrier *pBufferMemoryBarriers,
                             uint32_t imageMemoryBarrierCount, const VkImageMemoryBarrier *pImageMemoryBarriers)
{
    check_barriers(commandBuffer, "vkCmdPipelineBarrier", bufferMemoryBarrierCount, pBufferMemoryBarriers,
                   imageMemoryBarrierCount, pImageMemoryBarriers);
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
    check_dependency(commandBuffer, "vkCmdSetEvent2", pDependencyInfo);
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
    check_barriers(commandBuffer, "vkCmdWaitEvents", bufferMemoryBarrierCount, pBufferMemoryBarriers,
                   imageMemoryBarrierCount, pImageMemoryBarriers);
    for (uint32_t i = 0; i < eventCount; i++)
        record_event(commandBuffer, wait_for_event, pEvents[i], 1);
}

void tuff_CmdWaitEvents2(VkCommandBuffer commandBuffer, uint32_t eventCount, const VkEvent *pEvents,
                         const VkDependencyInfo *pDependencyInfos)
{
    for (uint32_t i = 0; i < eventCount; i++) {
        check_dependency(commandBuffer, "vkCmdWaitEvents2", &pDependencyInfos[i]);
        record_event(commandBuffer, wait_for_event, pEvents[i], 1);
    }
}
