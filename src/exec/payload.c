#include "exec/payload.h"

#include <stdlib.h>

#include "base/chain.h"

enum sync_kind semaphore_kind(const void *chain)
{
    const VkSemaphoreTypeCreateInfo *info = chain_find(chain, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
    return info && info->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE ? SYNC_TIMELINE_SEMAPHORE : SYNC_BINARY_SEMAPHORE;
}

struct payload *payload_create(enum sync_kind kind, uint64_t value, uint32_t export_types)
{
    struct payload *payload = malloc(sizeof(*payload));
    if (payload)
        *payload = (struct payload){{value}, 1, kind, export_types, {.signaled = value}};
    return payload;
}

void payload_release(struct payload *payload)
{
    if (!payload || --payload->references)
        return;
    if (payload->counter.external)
        external_sync_close(&payload->external);
    free(payload);
}

/* Needs the mutex. */
static struct sync_requests *requests_of(struct payload *payload)
{
    return payload->external.shared ? &payload->external.shared->requests : &payload->requests;
}

bool payload_is_promised(struct sync_domain *domain, struct payload *payload)
{
    pthread_mutex_lock(&domain->mutex);
    const struct sync_requests *requests = requests_of(payload);
    bool is_promised = requests->signaled > requests->awaited;
    pthread_mutex_unlock(&domain->mutex);
    return is_promised;
}

void payload_reset(struct sync_domain *domain, struct payload *payload)
{
    pthread_mutex_lock(&domain->mutex);
    requests_of(payload)->signaled = 0;
    pthread_mutex_unlock(&domain->mutex);
    sync_write(domain, &payload->counter, 0);
}

bool payload_share(struct sync_domain *domain, struct payload *payload)
{
    pthread_mutex_lock(&domain->mutex);
    if (!payload->counter.external && external_sync_create(&payload->external, payload->kind, payload->export_types)) {
        struct shared_payload *shared = payload->external.shared;
        shared->value = payload->counter.value;
        shared->requests.signaled = payload->requests.signaled;
        shared->requests.awaited = payload->requests.awaited;
        payload->counter.external = &payload->external;
        clock_join(&domain->exported, &payload->counter.behind);
        /* Those who wait for it already need a relay now. */
        pthread_cond_broadcast(&domain->changed);
    }
    bool is_shared = payload->external.shared;
    pthread_mutex_unlock(&domain->mutex);
    return is_shared;
}

struct payload_point sync_object_request_signal(struct sync_domain *domain, struct sync_object *object, uint64_t value)
{
    struct payload *payload = sync_payload(object);
    payload->references++;
    pthread_mutex_lock(&domain->mutex);
    if (payload->kind == SYNC_BINARY_SEMAPHORE)
        value = ++requests_of(payload)->signaled;
    else if (payload->kind == SYNC_FENCE)
        requests_of(payload)->signaled = value = 1;
    pthread_mutex_unlock(&domain->mutex);
    return (struct payload_point){payload, value};
}

struct payload_point sync_object_request_wait(struct sync_domain *domain, struct sync_object *object, uint64_t value)
{
    struct payload *payload = sync_payload(object);
    /* No write where there is none, as in a timeline, which other threads may be using. */
    if (object->temporary)
        object->temporary = NULL;
    else
        payload->references++;
    pthread_mutex_lock(&domain->mutex);
    if (payload->kind == SYNC_BINARY_SEMAPHORE)
        requests_of(payload)->awaited = value = requests_of(payload)->signaled;
    pthread_mutex_unlock(&domain->mutex);
    return (struct payload_point){payload, value};
}

void sync_object_signal(struct sync_domain *domain, struct sync_object *object, const struct clock *done)
{
    struct payload_point point = sync_object_request_signal(domain, object, 1);
    /* A queue may still owe it a signal, by the program's mistake. That one must not undo this one. */
    sync_wait_for_point(domain, (struct sync_point){&point.payload->counter, point.value - 1}, &(struct clock){0});
    sync_write_after(domain, payload_sync_point(point), done);
    payload_release(point.payload);
}

void sync_object_import(struct sync_object *object, struct payload *payload, bool is_temporary)
{
    payload_release(object->temporary);
    object->temporary = is_temporary ? payload : NULL;
    if (is_temporary)
        return;
    payload_release(object->permanent);
    object->permanent = payload;
}
