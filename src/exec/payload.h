/* Fences and semaphores, and the payloads that hold their state. An import gives an object another payload. */
#pragma once

#include "exec/external_sync.h"
#include "exec/sync.h"

/* Submissions count their references, and a queue's thread may drop the last. So it comes from malloc(). */
struct payload {
    struct counter counter; /* a fence is 0 or 1 */
    atomic_uint references;
    enum sync_kind kind;
    uint32_t export_types;         /* the handle types that it may be exported as */
    struct sync_requests requests; /* until it is shared */
    struct external_sync external; /* where the counter points to it */
};

struct sync_object {
    struct object base;
    struct payload *permanent, *temporary; /* the second may be NULL */
};

static inline struct sync_object *sync_object_from_handle(void *handle, VkObjectType type)
{
    assert(((struct object *)handle)->type == type);
    return handle;
}

#define fence_from_handle(handle) sync_object_from_handle(handle, VK_OBJECT_TYPE_FENCE)
#define semaphore_from_handle(handle) sync_object_from_handle(handle, VK_OBJECT_TYPE_SEMAPHORE)

static inline struct payload *sync_payload(const struct sync_object *object)
{
    return object->temporary ? object->temporary : object->permanent;
}

/* By the chain of a create-info or a query. */
enum sync_kind semaphore_kind(const void *chain);

/* With one reference, or NULL. */
struct payload *payload_create(enum sync_kind kind, uint64_t value, uint32_t export_types);
/* Accepts NULL. The mutex of the sync domain must not be held. */
void payload_release(struct payload *payload);

/* Whether a fence or a binary semaphore is signalled, or will be by submitted work. */
bool payload_is_promised(struct sync_domain *domain, struct payload *payload);
/* For a fence. */
void payload_reset(struct sync_domain *domain, struct payload *payload);
/* Moves it to a page that descriptors can share, unless it is there. Sets errno where it fails. */
bool payload_share(struct sync_domain *domain, struct payload *payload);

/* A point that holds a reference to its payload. */
struct payload_point {
    struct payload *payload;
    uint64_t value;
};

static inline struct sync_point payload_sync_point(struct payload_point point)
{
    return (struct sync_point){&point.payload->counter, point.value};
}

/* These note that an operation is being submitted. `value` counts only for a timeline. A wait ends a temporary import.
 */
struct payload_point sync_object_request_signal(struct sync_domain *domain, struct sync_object *object, uint64_t value);
struct payload_point sync_object_request_wait(struct sync_domain *domain, struct sync_object *object, uint64_t value);

/* Signals a fence or a binary semaphore from the host, for work that is `done`. */
void sync_object_signal(struct sync_domain *domain, struct sync_object *object, const struct clock *done);
/* Takes over the reference. A temporary import of NULL restores the permanent payload. */
void sync_object_import(struct sync_object *object, struct payload *payload, bool is_temporary);
