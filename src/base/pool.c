#include "base/pool.h"

#include <sched.h>

#include "base/cpu.h"
#include "base/thread.h"

/* The next job often follows at once, and a thread that sleeps may take longer to wake than that job lasts. */
#define LINGER_NS 300000

struct job {
    struct list link;
    bool is_listed;
    atomic_uint workers_inside;
    pool_task *task;
    void *context;
    uint32_t count;
    atomic_uint_fast64_t next;
};

/* Waits a little for a counter to leave a value, and gives way to any other thread. Entered and left with the mutex. */
static void linger(struct pool *pool, const atomic_uint *counter, uint32_t value)
{
    pthread_mutex_unlock(&pool->mutex);
    for (uint64_t end_ns = now_ns() + LINGER_NS; *counter == value && now_ns() < end_ns;)
        sched_yield();
    pthread_mutex_lock(&pool->mutex);
}

/* Takes tasks until none is left. Entered and left with the mutex held. */
static void work_on(struct pool *pool, struct job *job)
{
    job->workers_inside++;
    pthread_mutex_unlock(&pool->mutex);
    for (uint64_t index; (index = atomic_fetch_add_explicit(&job->next, 1, memory_order_relaxed)) < job->count;)
        job->task(job->context, (uint32_t)index);
    pthread_mutex_lock(&pool->mutex);

    if (job->is_listed)
        list_remove(&job->link);
    job->is_listed = false;
    if (--job->workers_inside == 0)
        pthread_cond_broadcast(&pool->worker_left);
}

static void *worker_main(void *argument)
{
    struct pool *pool = argument;
    pthread_mutex_lock(&pool->mutex);
    while (!pool->is_stopping) {
        if (list_is_empty(&pool->jobs)) {
            pthread_cond_wait(&pool->job_posted, &pool->mutex);
            continue;
        }
        work_on(pool, CONTAINER_OF(pool->jobs.next, struct job, link));
        if (list_is_empty(&pool->jobs))
            linger(pool, &pool->posted_count, pool->posted_count);
    }
    pthread_mutex_unlock(&pool->mutex);
    return NULL;
}

void pool_init(struct pool *pool, uint32_t thread_count)
{
    *pool = (struct pool){.thread_count = CLAMP(thread_count, 1, POOL_MAX_THREADS)};
    pthread_mutex_init(&pool->mutex, NULL);
    pthread_cond_init(&pool->job_posted, NULL);
    pthread_cond_init(&pool->worker_left, NULL);
    list_init(&pool->jobs);
}

void pool_finish(struct pool *pool)
{
    pthread_mutex_lock(&pool->mutex);
    pool->is_stopping = true;
    pthread_cond_broadcast(&pool->job_posted);
    pthread_mutex_unlock(&pool->mutex);
    for (uint32_t i = 0; i < pool->worker_count; i++)
        pthread_join(pool->workers[i], NULL);
    pthread_cond_destroy(&pool->worker_left);
    pthread_cond_destroy(&pool->job_posted);
    pthread_mutex_destroy(&pool->mutex);
}

void pool_run(struct pool *pool, uint32_t count, pool_task *task, void *context)
{
    uint32_t helpers = count ? MIN(count, pool->thread_count) - 1 : 0;
    if (helpers == 0) {
        for (uint32_t i = 0; i < count; i++)
            task(context, i);
        return;
    }

    struct job job = {.is_listed = true, .task = task, .context = context, .count = count};
    pthread_mutex_lock(&pool->mutex);
    /* A worker that cannot start only makes the job slower. */
    while (pool->worker_count < helpers &&
           thread_start(&pool->workers[pool->worker_count], "tuff-worker", worker_main, pool))
        pool->worker_count++;
    list_append(&pool->jobs, &job.link);
    pool->posted_count++;
    for (uint32_t i = 0; i < helpers; i++)
        pthread_cond_signal(&pool->job_posted);

    work_on(pool, &job);
    if (job.workers_inside)
        linger(pool, &job.workers_inside, job.workers_inside);
    while (job.workers_inside)
        pthread_cond_wait(&pool->worker_left, &pool->mutex);
    pthread_mutex_unlock(&pool->mutex);
}
