#include "exec/sync.h"

#include <time.h>

#include "base/checked.h"
#include "device/lost.h"
#include "device/messages.h"
#include "exec/external_sync.h"

/* Between two looks at an external counter for which the host had no thread. */
#define UNRELAYED_SLEEP_NS 1000000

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

static uint64_t value_of(const struct counter *counter)
{
    return counter->external ? external_sync_value(counter->external) : counter->value;
}

static void learn_from(struct sync_domain *domain, const struct counter *counter, struct clock *knows)
{
    struct clock *host_knows = &domain->device->host_knows;
    clock_join(knows ? knows : host_knows, &counter->behind);
    if (!counter->external)
        return;
    /* The program may have told the other side by any means what it has waited for. */
    clock_join(&domain->exported, host_knows);
    clock_join(knows ? knows : host_knows, &domain->exported);
}

uint64_t sync_read(struct sync_domain *domain, const struct counter *counter, struct clock *knows)
{
    pthread_mutex_lock(&domain->mutex);
    uint64_t value = value_of(counter);
    learn_from(domain, counter, knows);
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
    if (point.counter->external && point.counter->external->shared) {
        clock_join(&domain->exported, done);
        external_sync_write(point.counter->external, point.value);
    }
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
        if ((value_of(point.counter) >= point.value) == wait->any)
            return wait->any;
    }
    return !wait->any;
}

/* Returns whether each change of the counters will wake the domain's waiters. */
static bool start_relays(struct sync_domain *domain, const struct sync_wait *wait)
{
    bool has_all_relays = true;
    for (uint32_t i = 0; i < wait->count; i++) {
        struct external_sync *external = wait->point(wait->context, i).counter->external;
        has_all_relays &= !external || external_sync_relay(external, &domain->mutex, &domain->changed);
    }
    return has_all_relays;
}

static void sleep_until(struct sync_domain *domain, uint64_t deadline_ns)
{
    struct timespec deadline = timespec_of_ns(deadline_ns);
    if (deadline_ns == SIZE_OVERFLOW)
        pthread_cond_wait(&domain->changed, &domain->mutex);
    else
        pthread_cond_clockwait(&domain->changed, &domain->mutex, CLOCK_MONOTONIC, &deadline);
}

/* The queue that loses the device wakes all waiters when it ends its submission. */
static bool is_hopeless(const struct sync_domain *domain, const struct sync_wait *wait)
{
    return domain->is_closing || (device_is_lost(domain->device) && !wait->outlasts_loss);
}

VkResult sync_wait(struct sync_domain *domain, const struct sync_wait *wait)
{
    uint64_t deadline_ns = size_add(now_ns(), wait->timeout_ns);
    bool has_arrived;
    pthread_mutex_lock(&domain->mutex);
    while (!(has_arrived = is_satisfied(wait)) && !is_hopeless(domain, wait) && now_ns() < deadline_ns)
        sleep_until(domain, start_relays(domain, wait) ? deadline_ns : MIN(deadline_ns, now_ns() + UNRELAYED_SLEEP_NS));
    VkResult result = has_arrived ? VK_SUCCESS : VK_TIMEOUT;
    for (uint32_t i = 0; i < wait->count; i++)
        learn_from(domain, wait->point(wait->context, i).counter, wait->knows);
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

void sync_wait_for_work(struct sync_domain *domain, struct sync_point point, struct clock *knows)
{
    sync_wait(domain,
              &(struct sync_wait){only_point, &point, 1, .timeout_ns = UINT64_MAX, knows, .outlasts_loss = true});
}
