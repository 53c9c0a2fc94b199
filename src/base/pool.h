/* The worker pool. Any number of threads may run jobs at once; each works on its own job too. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "base/list.h"
#include "base/util.h"

#define POOL_MAX_THREADS 256

struct pool {
    pthread_mutex_t mutex;
    pthread_cond_t job_posted, worker_left;
    atomic_uint posted_count;
    struct list jobs; /* those with tasks that nobody has taken */
    bool is_stopping;
    uint32_t thread_count; /* workers and the caller */
    uint32_t worker_count; /* started so far: none before the first large job */
    pthread_t workers[POOL_MAX_THREADS - 1];
};

typedef void pool_task(void *context, uint32_t index);

void pool_init(struct pool *pool, uint32_t thread_count);
void pool_finish(struct pool *pool);

/* Calls `task` once for each index below `count`, and returns when all calls have. */
void pool_run(struct pool *pool, uint32_t count, pool_task *task, void *context);
