/* A coarse clock that costs its readers one load, for work that must notice when it has run for too long. It counts
 * the times that its thread woke, so a stop in a debugger or a suspended machine uses up next to none of the limit.
 * Thread-safe. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "base/util.h"

struct watchdog {
    /* Work notes `deadline` when it begins, and is overdue once `now` is above that. */
    atomic_uint_fast64_t now, deadline;

    uint64_t limit_ns; /* 0 for none */
    atomic_bool has_thread;
    pthread_t thread;
    pthread_mutex_t mutex;
    pthread_cond_t expired;
};

void watchdog_init(struct watchdog *watchdog, uint64_t limit_ns);
void watchdog_finish(struct watchdog *watchdog);

/* The clock stands still until this is first called. False where the host has no thread for it. */
bool watchdog_start(struct watchdog *watchdog);
/* Makes all work overdue, for good. */
void watchdog_expire(struct watchdog *watchdog);
