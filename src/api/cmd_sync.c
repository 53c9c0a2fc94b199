/* Barriers and events in command buffers. */
#include "api/api.h"
#include "api/recording.h"
#include "base/checked.h"
#include "check/rules_tensor.h"
#include "exec/barriers.h"
#include "exec/replay.h"

/* The first and the second version of each structure have these members. */
#define ACCESS_OF(given) .src_access = (given)->srcAccessMask, .dst_access = (given)->dstAccessMask
#define STAGES_OF(given) .src_stages = (given)->srcStageMask, .dst_stages = (given)->dstStageMask
#define FAMILIES_OF(given) .src_family = (given)->srcQueueFamilyIndex, .dst_family = (given)->dstQueueFamilyIndex

struct dependency {
    struct call call;
    struct barrier_list *list; /* NULL where the barriers are only checked */
    bool is_second_form;
};

static void add_buffer_barrier(const struct dependency *dependency, const VkBufferMemoryBarrier2 *given)
{
    check_buffer_barrier(&dependency->call,
                         dependency->is_second_form ? "VkBufferMemoryBarrier2" : "VkBufferMemoryBarrier", given);
    const struct buffer *buffer = buffer_from_handle(given->buffer);
    uint64_t size_B = buffer ? buffer->size_B : 0;
    struct interval bytes = {MIN(given->offset, size_B), MIN(size_add(given->offset, given->size), size_B)};
    barrier_list_add(dependency->list, &(struct barrier){STAGES_OF(given), ACCESS_OF(given), FAMILIES_OF(given),
                                                         .resource = object_ref(buffer), .bytes = bytes});
}

static void add_image_barrier(const struct dependency *dependency, const VkImageMemoryBarrier2 *given)
{
    check_image_barrier(&dependency->call,
                        dependency->is_second_form ? "VkImageMemoryBarrier2" : "VkImageMemoryBarrier", given);
    barrier_list_add(dependency->list,
                     &(struct barrier){STAGES_OF(given), ACCESS_OF(given), FAMILIES_OF(given),
                                       .resource = object_ref(given->image), .range = given->subresourceRange,
                                       .old_layout = given->oldLayout, .new_layout = given->newLayout});
}

static void add_tensor_barrier(const struct dependency *dependency, const struct command_buffer *commands,
                               const VkTensorMemoryBarrierARM *given)
{
    check_tensor_barrier(&dependency->call, commands->family - commands->device->description->queues.families, given);
    barrier_list_add(dependency->list, &(struct barrier){STAGES_OF(given), ACCESS_OF(given), FAMILIES_OF(given),
                                                         .resource = object_ref(given->tensor)});
}

/* A chain has either one barrier or a list of them. */
static VkTensorDependencyInfoARM tensor_barriers_of(const VkDependencyInfo *info)
{
    const VkTensorDependencyInfoARM *list = FIND_IN_CHAIN(info, TENSOR_DEPENDENCY_INFO_ARM);
    const VkTensorMemoryBarrierARM *one = FIND_IN_CHAIN(info, TENSOR_MEMORY_BARRIER_ARM);
    return list ? *list
                : (VkTensorDependencyInfoARM){.tensorMemoryBarrierCount = one != NULL, .pTensorMemoryBarriers = one};
}

static void add_dependency(VkCommandBuffer commands, const char *command, const VkDependencyInfo *info,
                           bool takes_effect)
{
    struct recording recording = recording_of(commands, command, NULL, NULL);
    record_draw_flush(recording.commands);
    command_buffer_join_devices(recording.commands, NULL, NULL, 0);
    if (!call_is_checked(&recording.transfer.call))
        return;
    VkTensorDependencyInfoARM tensors = tensor_barriers_of(info);
    uint32_t count = info->memoryBarrierCount + info->bufferMemoryBarrierCount + info->imageMemoryBarrierCount +
                     tensors.tensorMemoryBarrierCount;
    struct dependency dependency = {recording.transfer.call,
                                    takes_effect ? record_barriers(recording.commands, count) : NULL, true};
    for (uint32_t i = 0; i < info->memoryBarrierCount; i++)
        barrier_list_add(dependency.list,
                         &(struct barrier){STAGES_OF(&info->pMemoryBarriers[i]), ACCESS_OF(&info->pMemoryBarriers[i])});
    for (uint32_t i = 0; i < info->bufferMemoryBarrierCount; i++)
        add_buffer_barrier(&dependency, &info->pBufferMemoryBarriers[i]);
    for (uint32_t i = 0; i < info->imageMemoryBarrierCount; i++)
        add_image_barrier(&dependency, &info->pImageMemoryBarriers[i]);
    check_tensor_dependency(&dependency.call, info);
    for (uint32_t i = 0; i < tensors.tensorMemoryBarrierCount; i++)
        add_tensor_barrier(&dependency, recording.commands, &tensors.pTensorMemoryBarriers[i]);
}

/* The parameters that the first version's commands share. */
struct first_form {
    VkPipelineStageFlags src_stages, dst_stages;
    uint32_t memory_count, buffer_count, image_count;
    const VkMemoryBarrier *memory;
    const VkBufferMemoryBarrier *buffers;
    const VkImageMemoryBarrier *images;
};

static void add_first_form(VkCommandBuffer commands, const char *command, const struct first_form *given)
{
    struct recording recording = recording_of(commands, command, NULL, NULL);
    record_draw_flush(recording.commands);
    command_buffer_join_devices(recording.commands, NULL, NULL, 0);
    if (!call_is_checked(&recording.transfer.call))
        return;
    VkPipelineStageFlags src = given->src_stages, dst = given->dst_stages;
    struct dependency dependency = {
        recording.transfer.call,
        record_barriers(recording.commands, 1 + given->memory_count + given->buffer_count + given->image_count)};
    barrier_list_add(dependency.list, &(struct barrier){src, dst});
    for (uint32_t i = 0; i < given->memory_count; i++)
        barrier_list_add(dependency.list, &(struct barrier){src, dst, ACCESS_OF(&given->memory[i])});
    for (uint32_t i = 0; i < given->buffer_count; i++) {
        const VkBufferMemoryBarrier *b = &given->buffers[i];
        add_buffer_barrier(&dependency, &(VkBufferMemoryBarrier2){0, NULL, src, b->srcAccessMask, dst, b->dstAccessMask,
                                                                  b->srcQueueFamilyIndex, b->dstQueueFamilyIndex,
                                                                  b->buffer, b->offset, b->size});
    }
    for (uint32_t i = 0; i < given->image_count; i++) {
        const VkImageMemoryBarrier *b = &given->images[i];
        add_image_barrier(&dependency, &(VkImageMemoryBarrier2){0, NULL, src, b->srcAccessMask, dst, b->dstAccessMask,
                                                                b->oldLayout, b->newLayout, b->srcQueueFamilyIndex,
                                                                b->dstQueueFamilyIndex, b->image, b->subresourceRange});
    }
}

void tuff_CmdPipelineBarrier2(VkCommandBuffer commandBuffer, const VkDependencyInfo *pDependencyInfo)
{
    add_dependency(commandBuffer, "vkCmdPipelineBarrier2", pDependencyInfo, true);
}

void tuff_CmdPipelineBarrier(VkCommandBuffer commandBuffer, VkPipelineStageFlags srcStageMask,
                             VkPipelineStageFlags dstStageMask, VkDependencyFlags dependencyFlags,
                             uint32_t memoryBarrierCount, const VkMemoryBarrier *pMemoryBarriers,
                             uint32_t bufferMemoryBarrierCount, const VkBufferMemoryBarrier *pBufferMemoryBarriers,
                             uint32_t imageMemoryBarrierCount, const VkImageMemoryBarrier *pImageMemoryBarriers)
{
    add_first_form(commandBuffer, "vkCmdPipelineBarrier",
                   &(struct first_form){srcStageMask, dstStageMask, memoryBarrierCount, bufferMemoryBarrierCount,
                                        imageMemoryBarrierCount, pMemoryBarriers, pBufferMemoryBarriers,
                                        pImageMemoryBarriers});
}

static void write_event(struct replay *replay, const void *arguments)
{
    replay_signal(replay, *(const struct sync_point *)arguments);
}

static void wait_for_event(struct replay *replay, const void *arguments)
{
    replay_wait(replay, *(const struct sync_point *)arguments);
}

static void record_event(VkCommandBuffer buffer, command_function *function, VkEvent event, uint64_t value)
{
    struct sync_point point = {&event_from_handle(event)->counter, value};
    command_buffer_join_devices(command_buffer_from_handle(buffer), NULL, NULL, 0);
    RECORD(command_buffer_from_handle(buffer), function, &point);
}

void tuff_CmdSetEvent(VkCommandBuffer commandBuffer, VkEvent event, VkPipelineStageFlags stageMask)
{
    record_event(commandBuffer, write_event, event, 1);
}

/* The barriers take effect at the wait, which names them again. */
void tuff_CmdSetEvent2(VkCommandBuffer commandBuffer, VkEvent event, const VkDependencyInfo *pDependencyInfo)
{
    add_dependency(commandBuffer, "vkCmdSetEvent2", pDependencyInfo, false);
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
    add_first_form(commandBuffer, "vkCmdWaitEvents",
                   &(struct first_form){srcStageMask, dstStageMask, memoryBarrierCount, bufferMemoryBarrierCount,
                                        imageMemoryBarrierCount, pMemoryBarriers, pBufferMemoryBarriers,
                                        pImageMemoryBarriers});
}

void tuff_CmdWaitEvents2(VkCommandBuffer commandBuffer, uint32_t eventCount, const VkEvent *pEvents,
                         const VkDependencyInfo *pDependencyInfos)
{
    for (uint32_t i = 0; i < eventCount; i++) {
        record_event(commandBuffer, wait_for_event, pEvents[i], 1);
        add_dependency(commandBuffer, "vkCmdWaitEvents2", &pDependencyInfos[i], true);
    }
}
