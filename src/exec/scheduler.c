#include "exec/scheduler.h"

#include <stdlib.h>

#include "base/thread.h"
#include "device/messages.h"
#include "exec/replay.h"

static void run_submission(struct queue *queue, const struct submission *submission)
{
    struct device *device = queue->device;
    struct replay replay = {
        .device = device, .tracker = device->checker ? &queue->tracker : NULL, .rasterizer = queue->rasterizer};
    shader_environment_init(&replay.compute.environment, device);
    replay.graphics.environment = replay.compute.environment;
    queue->tracker.submitted_tick = submission->tick;
    queue->tracker.at.queue_label = submission->label;
    clock_join(&queue->tracker.known, &submission->host_knows);
    for (const struct step *step = submission->steps; step < submission->steps + submission->step_count; step++) {
        if (step->kind == STEP_WAIT)
            replay_wait(&replay, step->point);
        else if (step->kind == STEP_SIGNAL)
            replay_signal(&replay, step->point);
        else if (step->kind == STEP_CALL)
            step->function(&replay, step->argument);
        else
            command_buffer_replay(step->commands, &replay);
    }
    rasterizer_flush(replay.rasterizer);
    queue->rasterizer = replay.rasterizer;
}

static void free_submission(struct submission *submission)
{
    for (size_t i = 0; i < submission->step_count; i++)
        payload_release(submission->steps[i].payload);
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
            tracker_init(&queue->tracker, device->checker, queue->family, scheduler->queue_count - 1);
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

void queue_wait_idle(struct queue *queue)
{
    sync_wait_for_point(device_sync(queue->device), (struct sync_point){&queue->done, queue->submitted}, NULL);
}
