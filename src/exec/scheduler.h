/* Queues. Each has a thread, from its first submission on, that carries out its steps strictly in order. Barriers
 * therefore need no work, and only semaphores, fences and events order one queue against another or the host. */
#pragma once

#include "check/state/tracker.h"
#include "exec/command_buffer.h"
#include "exec/payload.h"

struct step {
    enum {
        STEP_WAIT,
        STEP_REPLAY,
        STEP_CALL, /* for the layers above, such as a present */
        STEP_SIGNAL
    } kind;
    struct sync_point point;
    const struct command_buffer *commands;
    command_function *function;
    const void *argument;
    void (*free_argument)(void *argument); /* or NULL */
    uint32_t device_mask;                  /* for `commands` */
    struct payload *payload;               /* that holds the point, with a reference; or NULL */
};

struct submission {
    struct submission *next;
    struct sync_domain *sync;
    /* For the checks: as they were when it was submitted */
    uint64_t tick;
    struct clock host_knows;
    const struct debug_label *label;
    size_t step_count;
    struct step steps[];
};

struct queue {
    struct object base;
    struct device *device;
    VkDeviceQueueCreateFlags flags;
    uint32_t family, index;
    bool has_thread;
    pthread_t thread;
    struct label_stack labels;
    struct tracker tracker; /* the thread's, like the next */
    struct rasterizer *rasterizer;
    /* Guarded by the mutex of the sync domain. */
    pthread_cond_t has_work;
    struct submission *first, **end;
    struct counter done;
    atomic_uint_fast64_t submitted; /* any thread may read it */
};

struct scheduler {
    struct sync_domain sync;
    uint32_t queue_count;
    struct queue queues[];
};

DEFINE_HANDLE_CASTS(queue, VkQueue, QUEUE)

static inline struct sync_domain *device_sync(const struct device *device)
{
    return &device->scheduler->sync;
}

/* Sets `device->scheduler`. */
VkResult scheduler_create(struct device *device, const VkDeviceCreateInfo *info);
/* Drops the work that has not begun. */
void scheduler_destroy(struct device *device);

/* An empty submission with room for `max_steps`, or NULL. It cannot fail once it exists, and must be submitted. */
struct submission *queue_new_submission(struct queue *queue, size_t max_steps);
/* Each adds one step. `value` counts only for a timeline. */
void submission_add_wait(struct submission *submission, struct sync_object *semaphore, uint64_t value);
void submission_add_signal(struct submission *submission, struct sync_object *object, uint64_t value);
/* The same for the lists of the first version's structures. `values` may be NULL. */
void submission_add_waits(struct submission *submission, uint32_t count, const VkSemaphore *semaphores,
                          const VkTimelineSemaphoreSubmitInfo *values);
void submission_add_signals(struct submission *submission, uint32_t count, const VkSemaphore *semaphores,
                            const VkTimelineSemaphoreSubmitInfo *values);
void queue_submit(struct queue *queue, struct submission *submission);
/* Takes a step for the fence, which may be NULL. So may the submission, where memory ran out. */
VkResult queue_submit_with_fence(struct queue *queue, struct submission *submission, VkFence fence);
void queue_wait_idle(struct queue *queue);
void scheduler_wait_idle(struct scheduler *scheduler);

/* For each command that may return VK_ERROR_DEVICE_LOST. That result lets the program destroy all that its work used,
 * so it comes only once the queues have run dry. */
VkResult result_unless_lost(struct device *device, VkResult result);
