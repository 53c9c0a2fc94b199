#include "api/api.h"
#include "check/rules.h"
#include "exec/scheduler.h"
#include "exec/tile_memory.h"

void tuff_GetDeviceQueue2(VkDevice device, const VkDeviceQueueInfo2 *pQueueInfo, VkQueue *pQueue)
{
    struct scheduler *scheduler = device_from_handle(device)->scheduler;
    *pQueue = VK_NULL_HANDLE;
    for (struct queue *queue = scheduler->queues; queue < scheduler->queues + scheduler->queue_count; queue++)
        if (queue->family == pQueueInfo->queueFamilyIndex && queue->index == pQueueInfo->queueIndex &&
            queue->flags == pQueueInfo->flags)
            *pQueue = queue_handle(queue);
}

void tuff_GetDeviceQueue(VkDevice device, uint32_t queueFamilyIndex, uint32_t queueIndex, VkQueue *pQueue)
{
    VkDeviceQueueInfo2 info = {.queueFamilyIndex = queueFamilyIndex, .queueIndex = queueIndex};
    tuff_GetDeviceQueue2(device, &info, pQueue);
}

static void add_commands(const struct call *call, struct submission *submission, VkCommandBuffer handle,
                         uint32_t device_mask, const char *mask_id)
{
    if (call_is_checked(call))
        check_device_mask(call, device_mask, mask_id, NULL);
    submission->steps[submission->step_count++] =
        (struct step){.kind = STEP_REPLAY, .commands = command_buffer_from_handle(handle), .device_mask = device_mask};
}

struct protection_ids {
    const char *command, *queue, *protected_batch, *unprotected_batch;
};

static void check_protection(const struct queue *queue, const struct protection_ids *ids, bool is_protected,
                             VkCommandBuffer handle)
{
    const struct call *call = &(struct call){queue->device, ids->command, {handle}};
    if (!call_is_checked(call))
        return;
    RULE(!is_protected || (queue->flags & VK_DEVICE_QUEUE_CREATE_PROTECTED_BIT), ids->queue,
         "the batch is protected, but the queue was created without VK_DEVICE_QUEUE_CREATE_PROTECTED_BIT");
    RULE(command_buffer_from_handle(handle)->is_protected == is_protected,
         is_protected ? ids->protected_batch : ids->unprotected_batch,
         "the batch is %s, but one of its command buffers is not", is_protected ? "protected" : "unprotected");
}

VkResult tuff_QueueSubmit2(VkQueue queue, uint32_t submitCount, const VkSubmitInfo2 *pSubmits, VkFence fence)
{
    static const struct protection_ids ids = {"vkQueueSubmit2", "VUID-vkQueueSubmit2-queue-06447",
                                              "VUID-VkSubmitInfo2-flags-03886", "VUID-VkSubmitInfo2-flags-03887"};
    const struct call *call = CALL(device_handle(queue_from_handle(queue)->device), "vkQueueSubmit2");
    size_t steps = 1 + (size_t)submitCount;
    for (uint32_t i = 0; i < submitCount; i++)
        steps += (size_t)pSubmits[i].waitSemaphoreInfoCount + pSubmits[i].commandBufferInfoCount +
                 pSubmits[i].signalSemaphoreInfoCount;
    struct submission *submission = queue_new_submission(queue_from_handle(queue), steps);

    for (uint32_t batch = 0; submission && batch < submitCount; batch++) {
        const VkSubmitInfo2 *info = &pSubmits[batch];
        for (uint32_t i = 0; i < info->commandBufferInfoCount; i++)
            check_protection(queue_from_handle(queue), &ids, info->flags & VK_SUBMIT_PROTECTED_BIT,
                             info->pCommandBufferInfos[i].commandBuffer);
        for (uint32_t i = 0; i < info->waitSemaphoreInfoCount; i++)
            submission_add_wait(submission, semaphore_from_handle(info->pWaitSemaphoreInfos[i].semaphore),
                                info->pWaitSemaphoreInfos[i].value);
        for (uint32_t i = 0; i < info->commandBufferInfoCount; i++) {
            const VkCommandBufferSubmitInfo *commands = &info->pCommandBufferInfos[i];
            add_commands(call, submission, commands->commandBuffer,
                         commands->deviceMask ? commands->deviceMask : device_full_mask(call->device),
                         "VUID-VkCommandBufferSubmitInfo-deviceMask-03891");
        }
        submission_end_batch(submission, call->device);
        for (uint32_t i = 0; i < info->signalSemaphoreInfoCount; i++)
            submission_add_signal(submission, semaphore_from_handle(info->pSignalSemaphoreInfos[i].semaphore),
                                  info->pSignalSemaphoreInfos[i].value);
    }
    return queue_submit_with_fence(queue_from_handle(queue), submission, fence);
}

VkResult tuff_QueueSubmit(VkQueue queue, uint32_t submitCount, const VkSubmitInfo *pSubmits, VkFence fence)
{
    static const struct protection_ids ids = {"vkQueueSubmit", "VUID-vkQueueSubmit-queue-06448",
                                              "VUID-VkSubmitInfo-pNext-04148", "VUID-VkSubmitInfo-pNext-04120"};
    const struct call *call = CALL(device_handle(queue_from_handle(queue)->device), "vkQueueSubmit");
    size_t steps = 1 + (size_t)submitCount;
    for (uint32_t i = 0; i < submitCount; i++)
        steps +=
            (size_t)pSubmits[i].waitSemaphoreCount + pSubmits[i].commandBufferCount + pSubmits[i].signalSemaphoreCount;
    struct submission *submission = queue_new_submission(queue_from_handle(queue), steps);

    for (uint32_t batch = 0; submission && batch < submitCount; batch++) {
        const VkSubmitInfo *info = &pSubmits[batch];
        const VkProtectedSubmitInfo *protection = FIND_IN_CHAIN(info, PROTECTED_SUBMIT_INFO);
        for (uint32_t i = 0; i < info->commandBufferCount; i++)
            check_protection(queue_from_handle(queue), &ids, protection && protection->protectedSubmit,
                             info->pCommandBuffers[i]);
        const VkTimelineSemaphoreSubmitInfo *values = FIND_IN_CHAIN(info, TIMELINE_SEMAPHORE_SUBMIT_INFO);
        const VkDeviceGroupSubmitInfo *group = FIND_IN_CHAIN(info, DEVICE_GROUP_SUBMIT_INFO);
        submission_add_waits(submission, info->waitSemaphoreCount, info->pWaitSemaphores, values);
        for (uint32_t i = 0; i < info->commandBufferCount; i++)
            add_commands(call, submission, info->pCommandBuffers[i],
                         group && i < group->commandBufferCount ? group->pCommandBufferDeviceMasks[i] : 1,
                         "VUID-VkDeviceGroupSubmitInfo-pCommandBufferDeviceMasks-00086");
        submission_end_batch(submission, call->device);
        submission_add_signals(submission, info->signalSemaphoreCount, info->pSignalSemaphores, values);
    }
    return queue_submit_with_fence(queue_from_handle(queue), submission, fence);
}

VkResult tuff_QueueWaitIdle(VkQueue queue)
{
    queue_wait_idle(queue_from_handle(queue));
    return result_unless_lost(queue_from_handle(queue)->device, VK_SUCCESS);
}

VkResult tuff_DeviceWaitIdle(VkDevice device)
{
    scheduler_wait_idle(device_from_handle(device)->scheduler);
    return result_unless_lost(device_from_handle(device), VK_SUCCESS);
}
