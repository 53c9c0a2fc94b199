/* Fences, semaphores, events and queries. Each is a counter that threads set and wait for. Thread-safe. */
#pragma once

#include "device/device.h"

/* One mutex guards all counters of a device, so that a thread can wait for any of several. */
struct sync_domain {
    struct device *device;
    pthread_mutex_t mutex;
    pthread_cond_t changed;
    bool is_closing; /* ends all waits */
    /* What was done before any signal that left the device. A signal from outside may come after any of it. */
    struct clock exported;
};

struct counter {
    uint64_t value;
    struct clock behind;            /* what was done before its writes so far */
    struct external_sync *external; /* where it is set, the value is there */
};

struct sync_point {
    struct counter *counter;
    uint64_t value;
};

struct event {
    struct object base;
    struct counter counter; /* 0 or 1 */
};

DEFINE_HANDLE_CASTS(event, VkEvent, EVENT)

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
    bool outlasts_loss; /* else it ends when the device is lost, since the points may then never be reached */
};

/* Waits until counters have reached their values: VK_SUCCESS or VK_TIMEOUT. */
VkResult sync_wait(struct sync_domain *domain, const struct sync_wait *wait);
void sync_wait_for_point(struct sync_domain *domain, struct sync_point point, struct clock *knows);
/* The same for a point that submitted work signals, which it does on a lost device too. */
void sync_wait_for_work(struct sync_domain *domain, struct sync_point point, struct clock *knows);
