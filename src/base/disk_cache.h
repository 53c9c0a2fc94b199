/* Data that outlives a process, by a hash of all that went into it. Any number of threads and processes may share a
 * folder, and need no locks. Nothing fails: what cannot be read is missing, and what cannot be written is not kept. */
#pragma once

#include <xxhash.h>

#include "base/util.h"

/* The entries are spread over shelves, and each shelf drops those that were used longest ago. */
#define DISK_CACHE_SHELVES 64
#define DISK_CACHE_SHELF_B (4 * MIB)

/* A malloc'ed copy, or NULL. */
void *disk_cache_find(const char *folder, XXH128_hash_t key);
void disk_cache_add(const char *folder, XXH128_hash_t key, const void *data, size_t size_B);
