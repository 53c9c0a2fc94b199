/* Keeps one copy of each value, so that a pointer can stand for it. Thread-safe. */
#pragma once

#include <pthread.h>

#include "base/alloc.h"

struct intern_table {
    pthread_mutex_t mutex;
    struct arena arena;
    void *entries; /* a tsearch() tree */
    size_t used_B;
};

void intern_table_init(struct intern_table *table);
void intern_table_finish(struct intern_table *table);

/* The table's copy of these bytes, aligned for any type. NULL where it has none and already holds `limit_B`. */
const void *intern(struct intern_table *table, const void *data, size_t size_B, size_t limit_B);
