#include "base/watchdog.h"

#include <errno.h>

#include "base/cpu.h"
#include "base/thread.h"

/* Work becomes overdue at most one tick late. */
#define TICKS_PER_LIMIT 8
#define EXPIRED UINT64_MAX

static void *watchdog_main(void *argument)
{
    struct watchdog *watchdog = argument;
    pthread_mutex_lock(&watchdog->mutex);
    while (watchdog->now != EXPIRED) {
        struct timespec end = timespec_of_ns(now_ns() + watchdog->limit_ns / TICKS_PER_LIMIT);
        if (pthread_cond_clockwait(&watchdog->expired, &watchdog->mutex, CLOCK_MONOTONIC, &end) == ETIMEDOUT &&
            watchdog->now != EXPIRED) {
            watchdog->deadline++;
            watchdog->now++;
        }
    }
    pthread_mutex_unlock(&watchdog->mutex);
    return NULL;
}

void watchdog_init(struct watchdog *watchdog, uint64_t limit_ns)
{
    *watchdog = (struct watchdog){.deadline = TICKS_PER_LIMIT, .limit_ns = limit_ns};
    pthread_mutex_init(&watchdog->mutex, NULL);
    pthread_cond_init(&watchdog->expired, NULL);
}

void watchdog_finish(struct watchdog *watchdog)
{
    watchdog_expire(watchdog);
    if (watchdog->has_thread)
        pthread_join(watchdog->thread, NULL);
    pthread_cond_destroy(&watchdog->expired);
    pthread_mutex_destroy(&watchdog->mutex);
}

bool watchdog_start(struct watchdog *watchdog)
{
    if (watchdog->has_thread || !watchdog->limit_ns)
        return true;
    pthread_mutex_lock(&watchdog->mutex);
    if (!watchdog->has_thread)
        watchdog->has_thread = thread_start(&watchdog->thread, "tuff-watchdog", watchdog_main, watchdog);
    pthread_mutex_unlock(&watchdog->mutex);
    return watchdog->has_thread;
}

void watchdog_expire(struct watchdog *watchdog)
{
    pthread_mutex_lock(&watchdog->mutex);
    watchdog->deadline = 0;
    watchdog->now = EXPIRED;
    pthread_cond_signal(&watchdog->expired);
    pthread_mutex_unlock(&watchdog->mutex);
}
