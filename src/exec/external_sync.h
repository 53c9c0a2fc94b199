/* The part of a fence's or a semaphore's payload that lies outside the device: a page that processes share, or a sync
 * file. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "base/util.h"

enum sync_kind {
    SYNC_FENCE,
    SYNC_BINARY_SEMAPHORE,
    SYNC_TIMELINE_SEMAPHORE,
};

/* What submissions have asked of a payload so far. A binary semaphore counts its signals, and a wait is for the last
 * one that was submitted before it. */
struct sync_requests {
    atomic_uint_fast64_t signaled, awaited;
};

/* The contents of an opaque descriptor. Another process may write anything here, so nothing in it is followed. */
struct shared_payload {
    uint64_t magic;
    uint32_t kind; /* enum sync_kind */
    uint32_t export_types;
    atomic_uint_fast64_t value;
    struct sync_requests requests;
    atomic_uint changes; /* a futex */
};

struct external_sync {
    int fd;
    struct shared_payload *shared; /* NULL for a sync file */
    /* A thread cannot sleep on these and on a condition at once. So a relay sleeps on each that is waited for. */
    bool has_relay;
    atomic_bool is_stopping;
    int stop_fd;
    pthread_t relay;
    pthread_mutex_t *mutex;
    pthread_cond_t *changed;
};

/* Both take a zeroed structure. This one sets errno where it fails. */
bool external_sync_create(struct external_sync *external, enum sync_kind kind, uint32_t export_types);
/* Leaves `fd` to the caller where it fails. Returns NULL, or what is wrong with the descriptor. */
const char *external_sync_open(struct external_sync *external, int fd, bool is_sync_file);
/* The one such answer that is not the descriptor's fault. */
extern const char external_sync_lacks_memory[];
/* Gives up an open one, and leaves its descriptor open. */
void external_sync_abandon(struct external_sync *external);
/* The mutex of the relay must not be held. */
void external_sync_close(struct external_sync *external);

/* A sync file is 0 or 1. */
uint64_t external_sync_value(const struct external_sync *external);
/* Only for a shared page. */
void external_sync_write(struct external_sync *external, uint64_t value);

/* From now on each change is broadcast to the condition. Needs the mutex. False where no thread can be started. */
bool external_sync_relay(struct external_sync *external, pthread_mutex_t *mutex, pthread_cond_t *changed);
