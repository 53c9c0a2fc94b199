#include "exec/scheduler.h"

#include <stdlib.h>

#include "base/thread.h"
#include "device/lost.h"
#include "device/messages.h"
#include "exec/group_replay.h"
#include "exec/replay.h"

static void run_step(const struct step *step, struct replay *replays)
{
    if (step->kind == STEP_WAIT) {
        replay_wait(replays, step->point);
    } else if (step->kind == STEP_SIGNAL) {
        replay_signal(replays, step->point);
    } else if (device_is_lost(replays->device)) {
        return;
    } else if (step->kind == STEP_CALL) {
        group_take_turn(replays, 0);
        step->function(replays, step->argument);
    } else {
        replays->device_mask = step->device_mask & device_full_mask(replays->device);
        if (replays->tracker)
            replays->tracker->tile_memory.bound = NULL;
        command_buffer_replay(step->commands, replays);
    }
}

static void run_submission(struct queue *queue, const struct submission *submission)
{
    struct device *device = queue->device;
    struct replay replays[MAX_GROUP_SIZE];
    uint32_t index = 0;
    do {
        struct replay *replay = &replays[index];
        *replay = (struct replay){
            .device = device, .tracker = device->checker ? &queue->tracker : NULL, .rasterizer = queue->rasterizer};
        shader_environment_init(&replay->compute.environment, device, index);
        replay->graphics.environment = replay->compute.environment;
    } while (++index < device->group_size);
    queue->tracker.submitted_tick = submission->tick;
    queue->tracker.at.queue_label = submission->label;
    clock_join(&queue->tracker.known, &submission->host_knows);
    apertures_enter(&device->apertures, 0);
    for (size_t i = 0; i < submission->step_count; i++)
        run_step(&submission->steps[i], replays);
    rasterizer_flush(replays->rasterizer);
    apertures_leave(&device->apertures);
    queue->rasterizer = replays->rasterizer;
}

static void free_submission(struct submission *submission)
{
    for (const struct step *step = submission->steps; step < submission->steps + submission->step_count; step++) {
        payload_release(step->payload);
        if (step->free_argument)
            step->free_argument((void *)step->argument);
    }
    free(submission);
}

static void *queue_main(void *argument)
{
    struct queue *queue = argument;
    struct sync_domain *sync = device_sync(queue->device);
    pthread_mutex_lock(&sync->mutex);
    while (queue->first || !sync->is_closing) {
        struct submission *submission = queue->first;
        if (!submission) {
            pthread_cond_wait(&queue->has_work, &sync->mutex);
            continue;
        }
        queue->first = submission->next;
        if (!queue->first)
            queue->end = &queue->first;
        bool is_dropped = sync->is_closing;
        pthread_mutex_unlock(&sync->mutex);
        if (!is_dropped)
            run_submission(queue, submission);
        free_submission(submission);
        pthread_mutex_lock(&sync->mutex);
        queue->done.value++;
        tracker_read_clock(&queue->tracker, &queue->done.behind);
        pthread_cond_broadcast(&sync->changed);
    }
    pthread_mutex_unlock(&sync->mutex);
    return NULL;
}

/* Counts the first queues of all families before their second ones. Only a few queues have clocks of their own, and a
 * program that creates every queue of a GPU mostly uses the first of each family. */
static uint32_t queue_rank(const VkDeviceCreateInfo *info, uint32_t entry, uint32_t index)
{
    uint32_t rank = 0;
    for (uint32_t i = 0; i < info->queueCreateInfoCount; i++)
        rank += MIN(info->pQueueCreateInfos[i].queueCount, index + (i < entry));
    return rank;
}

VkResult scheduler_create(struct device *device, const VkDeviceCreateInfo *info)
{
    size_t count = 0;
    for (uint32_t i = 0; i < info->queueCreateInfoCount; i++)
        count += info->pQueueCreateInfos[i].queueCount;
    struct scheduler *scheduler = host_alloc(&device->allocator, sizeof(*scheduler) + count * sizeof(struct queue),
                                             VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);
    if (!scheduler)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    sync_domain_init(&scheduler->sync, device);
    for (uint32_t i = 0; i < info->queueCreateInfoCount; i++) {
        const VkDeviceQueueCreateInfo *family = &info->pQueueCreateInfos[i];
        for (uint32_t index = 0; index < family->queueCount; index++) {
            struct queue *queue = &scheduler->queues[scheduler->queue_count++];
            *queue = (struct queue){.device = device,
                                    .flags = family->flags,
                                    .family = family->queueFamilyIndex,
                                    .index = index,
                                    .end = &queue->first};
            object_init(&queue->base, VK_OBJECT_TYPE_QUEUE);
            tracker_init(&queue->tracker, device->checker, queue->family, queue_rank(info, i, index));
            pthread_cond_init(&queue->has_work, NULL);
        }
    }
    device->scheduler = scheduler;
    return VK_SUCCESS;
}

void scheduler_destroy(struct device *device)
{
    struct scheduler *scheduler = device->scheduler;
    sync_domain_close(&scheduler->sync);
    for (struct queue *queue = scheduler->queues; queue < scheduler->queues + scheduler->queue_count; queue++) {
        pthread_cond_signal(&queue->has_work);
        if (queue->has_thread)
            pthread_join(queue->thread, NULL);
        rasterizer_destroy(queue->rasterizer);
        pthread_cond_destroy(&queue->has_work);
        object_finish(&queue->base, &device->allocator);
    }
    sync_domain_finish(&scheduler->sync);
    host_free(&device->allocator, scheduler);
}

struct submission *queue_new_submission(struct queue *queue, size_t max_steps)
{
    if (!queue->has_thread)
        queue->has_thread = thread_start(&queue->thread, "tuff-queue", queue_main, queue);
    /* The queue's thread frees it, and the program's allocator may be called only on the program's threads. */
    struct submission *submission =
        queue->has_thread ? calloc(1, sizeof(struct submission) + max_steps * sizeof(struct step)) : NULL;
    if (submission)
        submission->sync = device_sync(queue->device);
    return submission;
}

void submission_add_wait(struct submission *submission, struct sync_object *semaphore, uint64_t value)
{
    struct payload_point point = sync_object_request_wait(submission->sync, semaphore, value);
    submission->steps[submission->step_count++] =
        (struct step){STEP_WAIT, payload_sync_point(point), .payload = point.payload};
}

void submission_add_signal(struct submission *submission, struct sync_object *object, uint64_t value)
{
    struct payload_point point = sync_object_request_signal(submission->sync, object, value);
    submission->steps[submission->step_count++] =
        (struct step){STEP_SIGNAL, payload_sync_point(point), .payload = point.payload};
}

static uint64_t value_at(const uint64_t *values, uint32_t count, uint32_t index)
{
    return values && index < count ? values[index] : 0;
}

void submission_add_waits(struct submission *submission, uint32_t count, const VkSemaphore *semaphores,
                          const VkTimelineSemaphoreSubmitInfo *values)
{
    for (uint32_t i = 0; i < count; i++)
        submission_add_wait(submission, semaphore_from_handle(semaphores[i]),
                            values ? value_at(values->pWaitSemaphoreValues, values->waitSemaphoreValueCount, i) : 0);
}

void submission_add_signals(struct submission *submission, uint32_t count, const VkSemaphore *semaphores,
                            const VkTimelineSemaphoreSubmitInfo *values)
{
    for (uint32_t i = 0; i < count; i++)
        submission_add_signal(submission, semaphore_from_handle(semaphores[i]),
                              values ? value_at(values->pSignalSemaphoreValues, values->signalSemaphoreValueCount, i)
                                     : 0);
}

void queue_submit(struct queue *queue, struct submission *submission)
{
    struct sync_domain *sync = device_sync(queue->device);
    messengers_deliver_waiting(queue->device);
    submission->tick = queue->device->checker ? access_tick(queue->device->checker) : 0;
    submission->label = queue->labels.top;
    pthread_mutex_lock(&sync->mutex);
    clock_join(&submission->host_knows, &queue->device->host_knows);
    *queue->end = submission;
    queue->end = &submission->next;
    queue->submitted++;
    pthread_mutex_unlock(&sync->mutex);
    pthread_cond_signal(&queue->has_work);
}

VkResult queue_submit_with_fence(struct queue *queue, struct submission *submission, VkFence fence)
{
    if (!submission)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    if (fence)
        submission_add_signal(submission, fence_from_handle(fence), 1);
    queue_submit(queue, submission);
    return result_unless_lost(queue->device, VK_SUCCESS);
}

void queue_wait_idle(struct queue *queue)
{
    sync_wait_for_work(device_sync(queue->device), (struct sync_point){&queue->done, queue->submitted}, NULL);
}

void scheduler_wait_idle(struct scheduler *scheduler)
{
    for (uint32_t i = 0; i < scheduler->queue_count; i++)
        queue_wait_idle(&scheduler->queues[i]);
}

VkResult result_unless_lost(struct device *device, VkResult result)
{
    if (!device_is_lost(device))
        return result;
    scheduler_wait_idle(device->scheduler);
    device_announce_loss(device);
    return VK_ERROR_DEVICE_LOST;
}
