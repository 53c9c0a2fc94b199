/* Fences, semaphores, events and queries. Each is a counter that threads set and wait for. Thread-safe. */
#pragma once

#include "device/device.h"

/* One mutex guards all counters of a device, so that a thread can wait for any of several. */
struct sync_domain {
    struct device *device;
    pthread_mutex_t mutex;
    pthread_cond_t changed;
    bool is_closing; /* ends all waits */
};

struct counter {
    uint64_t value;
    struct clock behind; /* what was done before its writes so far */
};

struct sync_point {
    struct counter *counter;
    uint64_t value;
};

/* A fence, an event or a semaphore. Fences and events are 0 or 1. */
struct sync_object {
    struct object base;
    struct counter counter;
    /* A binary semaphore counts its signals, and a wait is for the last signal that was submitted before it. */
    bool is_binary_semaphore;
    atomic_uint_fast64_t submitted_signals;
};

static inline struct sync_object *sync_object_from_handle(void *handle, VkObjectType type)
{
    assert(((struct object *)handle)->type == type);
    return handle;
}

#define fence_from_handle(handle) sync_object_from_handle(handle, VK_OBJECT_TYPE_FENCE)
#define event_from_handle(handle) sync_object_from_handle(handle, VK_OBJECT_TYPE_EVENT)
#define semaphore_from_handle(handle) sync_object_from_handle(handle, VK_OBJECT_TYPE_SEMAPHORE)

void sync_domain_init(struct sync_domain *domain, struct device *device);
void sync_domain_close(struct sync_domain *domain);
void sync_domain_finish(struct sync_domain *domain);

/* A wait or a read adds what was done before the counter's writes to `knows`. That is NULL for the host, which also
 * hears then of the findings of that work. */
uint64_t sync_read(struct sync_domain *domain, const struct counter *counter, struct clock *knows);
/* For the host. */
void sync_write(struct sync_domain *domain, struct counter *counter, uint64_t value);
void sync_write_after(struct sync_domain *domain, struct sync_point point, const struct clock *done);

/* Gives the point with an index. Waits take this in place of an array, which they would have to allocate. */
typedef struct sync_point sync_point_source(const void *context, uint32_t index);

struct sync_wait {
    sync_point_source *point;
    const void *context;
    uint32_t count;
    bool any; /* rather than all */
    uint64_t timeout_ns;
    struct clock *knows;
};

/* Waits until counters have reached their values: VK_SUCCESS or VK_TIMEOUT. */
VkResult sync_wait(struct sync_domain *domain, const struct sync_wait *wait);
void sync_wait_for_point(struct sync_domain *domain, struct sync_point point, struct clock *knows);
