#include "api/api.h"
#include "exec/scheduler.h"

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

static void add_commands(struct submission *submission, VkCommandBuffer handle)
{
    submission->steps[submission->step_count++] =
        (struct step){.kind = STEP_REPLAY, .commands = command_buffer_from_handle(handle)};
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

static VkResult submit(VkQueue queue, struct submission *submission, VkFence fence)
{
    if (!submission)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    if (fence)
        submission_add_signal(submission, fence_from_handle(fence), 1);
    queue_submit(queue_from_handle(queue), submission);
    return VK_SUCCESS;
}

VkResult tuff_QueueSubmit2(VkQueue queue, uint32_t submitCount, const VkSubmitInfo2 *pSubmits, VkFence fence)
{
    static const struct protection_ids ids = {"vkQueueSubmit2", "VUID-vkQueueSubmit2-queue-06447",
                                              "VUID-VkSubmitInfo2-flags-03886", "VUID-VkSubmitInfo2-flags-03887"};
    size_t steps = 1;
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
        for (uint32_t i = 0; i < info->commandBufferInfoCount; i++)
            add_commands(submission, info->pCommandBufferInfos[i].commandBuffer);
        for (uint32_t i = 0; i < info->signalSemaphoreInfoCount; i++)
            submission_add_signal(submission, semaphore_from_handle(info->pSignalSemaphoreInfos[i].semaphore),
                                  info->pSignalSemaphoreInfos[i].value);
    }
    return submit(queue, submission, fence);
}

static uint64_t value_at(const uint64_t *values, uint32_t count, uint32_t index)
{
    return values && index < count ? values[index] : 0;
}

VkResult tuff_QueueSubmit(VkQueue queue, uint32_t submitCount, const VkSubmitInfo *pSubmits, VkFence fence)
{
    static const struct protection_ids ids = {"vkQueueSubmit", "VUID-vkQueueSubmit-queue-06448",
                                              "VUID-VkSubmitInfo-pNext-04148", "VUID-VkSubmitInfo-pNext-04120"};
    static const VkTimelineSemaphoreSubmitInfo no_values;
    size_t steps = 1;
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
        if (!values)
            values = &no_values;
        for (uint32_t i = 0; i < info->waitSemaphoreCount; i++)
            submission_add_wait(submission, semaphore_from_handle(info->pWaitSemaphores[i]),
                                value_at(values->pWaitSemaphoreValues, values->waitSemaphoreValueCount, i));
        for (uint32_t i = 0; i < info->commandBufferCount; i++)
            add_commands(submission, info->pCommandBuffers[i]);
        for (uint32_t i = 0; i < info->signalSemaphoreCount; i++)
            submission_add_signal(submission, semaphore_from_handle(info->pSignalSemaphores[i]),
                                  value_at(values->pSignalSemaphoreValues, values->signalSemaphoreValueCount, i));
    }
    return submit(queue, submission, fence);
}

VkResult tuff_QueueWaitIdle(VkQueue queue)
{
    queue_wait_idle(queue_from_handle(queue));
    return VK_SUCCESS;
}

VkResult tuff_DeviceWaitIdle(VkDevice device)
{
    struct scheduler *scheduler = device_from_handle(device)->scheduler;
    for (uint32_t i = 0; i < scheduler->queue_count; i++)
        queue_wait_idle(&scheduler->queues[i]);
    return VK_SUCCESS;
}
