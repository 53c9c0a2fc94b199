/* vkQueueBindSparse. All that can fail happens in the call, and the queue only changes the mappings. */
#include <stdlib.h>

#include "api/api.h"
#include "check/checker.h"
#include "check/ledger.h"
#include "check/rules.h"
#include "exec/replay.h"
#include "exec/scheduler.h"
#include "resource/buffer.h"

struct sparse_batch {
    struct block_binds list;
    struct origin at;
};

/* The resource and the memory are still to be filled in. */
static struct block_target target_of(const struct device *device, const VkBindSparseInfo *info)
{
    const VkDeviceGroupBindSparseInfo *group = FIND_IN_CHAIN(info, DEVICE_GROUP_BIND_SPARSE_INFO);
    return (struct block_target){.device_index = group ? MIN(group->resourceDeviceIndex, device->group_size - 1) : 0,
                                 .memory_index = group ? group->memoryDeviceIndex : 0};
}

static VkResult aim_at(struct block_target *target, struct device *device, const struct object *resource,
                       const struct binding *binding)
{
    target->resource = resource;
    target->aperture = binding->aperture;
    return binding_is_in_blocks(binding) ? VK_SUCCESS
                                         : explain_failure(device->instance, VK_ERROR_VALIDATION_FAILED,
                                                           "vkQueueBindSparse: a resource is not sparse");
}

static VkResult add_ranges(struct block_binds *list, struct device *device, struct block_target target, uint32_t count,
                           const VkSparseMemoryBind *binds)
{
    VkResult result = VK_SUCCESS;
    for (const VkSparseMemoryBind *bind = binds; result == VK_SUCCESS && bind < binds + count; bind++) {
        target.memory = memory_from_handle(bind->memory);
        result = block_binds_add_bytes(
            list, device, &target, (struct interval){bind->resourceOffset, size_add(bind->resourceOffset, bind->size)},
            bind->memoryOffset);
    }
    return result;
}

static VkResult add_boxes(struct block_binds *list, struct device *device, struct block_target target,
                          const VkSparseImageMemoryBindInfo *info)
{
    const struct image *image = image_from_handle(info->image);
    VkResult result = aim_at(&target, device, &image->base, image->bindings);
    for (uint32_t i = 0; result == VK_SUCCESS && i < info->bindCount; i++) {
        target.memory = memory_from_handle(info->pBinds[i].memory);
        result = block_binds_add_box(list, device, &target, &info->pBinds[i], false);
    }
    return result;
}

static VkResult list_binds(struct block_binds *list, struct device *device, const VkBindSparseInfo *info)
{
    struct block_target target = target_of(device, info);
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; result == VK_SUCCESS && i < info->bufferBindCount; i++) {
        const struct buffer *buffer = buffer_from_handle(info->pBufferBinds[i].buffer);
        if ((result = aim_at(&target, device, &buffer->base, &buffer->binding)) == VK_SUCCESS)
            result = add_ranges(list, device, target, info->pBufferBinds[i].bindCount, info->pBufferBinds[i].pBinds);
    }
    for (uint32_t i = 0; result == VK_SUCCESS && i < info->imageOpaqueBindCount; i++) {
        const struct image *image = image_from_handle(info->pImageOpaqueBinds[i].image);
        if ((result = aim_at(&target, device, &image->base, image->bindings)) == VK_SUCCESS)
            result = add_ranges(list, device, target, info->pImageOpaqueBinds[i].bindCount,
                                info->pImageOpaqueBinds[i].pBinds);
    }
    for (uint32_t i = 0; result == VK_SUCCESS && i < info->imageBindCount; i++)
        result = add_boxes(list, device, target, &info->pImageBinds[i]);
    ledger_bind_blocks(list);
    return result == VK_SUCCESS ? block_binds_prepare(list, device) : result;
}

static void run_batch(struct replay *replay, const void *argument)
{
    const struct sparse_batch *batch = argument;
    if (replay->tracker)
        replay->tracker->at =
            (struct origin){batch->at.command, batch->at.stack, .queue_label = replay->tracker->at.queue_label};
    access_block_binds(replay->tracker, &batch->list);
}

static void free_batch(void *batch)
{
    if (batch)
        block_binds_finish(&((struct sparse_batch *)batch)->list);
    free(batch);
}

static void add_batch(struct submission *submission, const VkBindSparseInfo *info, struct sparse_batch *batch)
{
    const VkTimelineSemaphoreSubmitInfo *values = FIND_IN_CHAIN(info, TIMELINE_SEMAPHORE_SUBMIT_INFO);
    submission_add_waits(submission, info->waitSemaphoreCount, info->pWaitSemaphores, values);
    submission->steps[submission->step_count++] =
        (struct step){STEP_CALL, .function = run_batch, .argument = batch, .free_argument = free_batch};
    submission_add_signals(submission, info->signalSemaphoreCount, info->pSignalSemaphores, values);
}

static VkResult make_batch(const struct call *call, const struct queue *queue, const VkBindSparseInfo *info,
                           struct sparse_batch **batch)
{
    if (call_is_checked(call) && !check_sparse_batch(call, queue->family, info))
        return VK_ERROR_VALIDATION_FAILED;
    if (!(*batch = calloc(1, sizeof(**batch))))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    if (call->device->checker)
        (*batch)->at = origin_here(call->device->checker, call->command);
    return list_binds(&(*batch)->list, call->device, info);
}

VkResult tuff_QueueBindSparse(VkQueue queue, uint32_t bindInfoCount, const VkBindSparseInfo *pBindInfo, VkFence fence)
{
    struct queue *object = queue_from_handle(queue);
    const struct call *call = CALL(device_handle(object->device), "vkQueueBindSparse");
    struct sparse_batch **batches = calloc(MAX(bindInfoCount, 1), sizeof(struct sparse_batch *));
    if (!batches)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkResult result = VK_SUCCESS;
    size_t steps = 1;
    for (uint32_t i = 0; result == VK_SUCCESS && i < bindInfoCount; i++) {
        result = make_batch(call, object, &pBindInfo[i], &batches[i]);
        steps += (size_t)pBindInfo[i].waitSemaphoreCount + 1 + pBindInfo[i].signalSemaphoreCount;
    }
    struct submission *submission = result == VK_SUCCESS ? queue_new_submission(object, steps) : NULL;
    for (uint32_t i = 0; i < bindInfoCount; i++) {
        if (submission)
            add_batch(submission, &pBindInfo[i], batches[i]);
        else
            free_batch(batches[i]);
    }
    free(batches);
    return result == VK_SUCCESS ? queue_submit_with_fence(object, submission, fence) : result;
}
