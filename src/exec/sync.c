#include "exec/sync.h"

#include <time.h>

#include "base/checked.h"
#include "device/messages.h"

#define NS_PER_S 1000000000

void sync_domain_init(struct sync_domain *domain, struct device *device)
{
    domain->device = device;
    pthread_mutex_init(&domain->mutex, NULL);
    pthread_cond_init(&domain->changed, NULL);
    domain->is_closing = false;
}

void sync_domain_close(struct sync_domain *domain)
{
    pthread_mutex_lock(&domain->mutex);
    domain->is_closing = true;
    pthread_cond_broadcast(&domain->changed);
    pthread_mutex_unlock(&domain->mutex);
}

void sync_domain_finish(struct sync_domain *domain)
{
    pthread_cond_destroy(&domain->changed);
    pthread_mutex_destroy(&domain->mutex);
}

uint64_t sync_read(struct sync_domain *domain, const struct counter *counter, struct clock *knows)
{
    pthread_mutex_lock(&domain->mutex);
    uint64_t value = counter->value;
    clock_join(knows ? knows : &domain->device->host_knows, &counter->behind);
    pthread_mutex_unlock(&domain->mutex);
    if (!knows)
        messengers_deliver_waiting(domain->device);
    return value;
}

void sync_write_after(struct sync_domain *domain, struct sync_point point, const struct clock *done)
{
    pthread_mutex_lock(&domain->mutex);
    point.counter->value = point.value;
    clock_join(&point.counter->behind, done);
    pthread_mutex_unlock(&domain->mutex);
    pthread_cond_broadcast(&domain->changed);
}

void sync_write(struct sync_domain *domain, struct counter *counter, uint64_t value)
{
    sync_write_after(domain, (struct sync_point){counter, value}, &domain->device->host_knows);
}

static bool is_satisfied(const struct sync_wait *wait)
{
    for (uint32_t i = 0; i < wait->count; i++) {
        struct sync_point point = wait->point(wait->context, i);
        if ((point.counter->value >= point.value) == wait->any)
            return wait->any;
    }
    return !wait->any;
}

VkResult sync_wait(struct sync_domain *domain, const struct sync_wait *wait)
{
    uint64_t deadline_ns = size_add(now_ns(), wait->timeout_ns);
    struct timespec deadline = {(time_t)(deadline_ns / NS_PER_S), (long)(deadline_ns % NS_PER_S)};
    bool is_late = wait->timeout_ns == 0;
    pthread_mutex_lock(&domain->mutex);
    while (!is_satisfied(wait) && !is_late && !domain->is_closing) {
        if (deadline_ns == SIZE_OVERFLOW)
            pthread_cond_wait(&domain->changed, &domain->mutex);
        else
            is_late = pthread_cond_clockwait(&domain->changed, &domain->mutex, CLOCK_MONOTONIC, &deadline) != 0;
    }
    VkResult result = is_satisfied(wait) ? VK_SUCCESS : VK_TIMEOUT;
    for (uint32_t i = 0; i < wait->count; i++)
        clock_join(wait->knows ? wait->knows : &domain->device->host_knows,
                   &wait->point(wait->context, i).counter->behind);
    pthread_mutex_unlock(&domain->mutex);
    if (!wait->knows)
        messengers_deliver_waiting(domain->device);
    return result;
}

static struct sync_point only_point(const void *context, uint32_t index)
{
    return *(const struct sync_point *)context;
}

void sync_wait_for_point(struct sync_domain *domain, struct sync_point point, struct clock *knows)
{
    sync_wait(domain,
              &(struct sync_wait){
                  .point = only_point, .context = &point, .count = 1, .timeout_ns = UINT64_MAX, .knows = knows});
}
