/* The host's side of non-coherent memory: a second copy that only flushes and invalidations reconcile.
 *
 * Nothing traps the host's writes, so a hash of each atom tells whether the host has changed it. That would miss a
 * write of the value which the copy already holds, and such a write matters once the device has changed the atom. So
 * the words that the device changes turn to garbage in the host's copy, until an invalidation brings them over.
 *
 * Thread-safe. Ranges are widened to whole atoms and cut at the end of the memory. */
#pragma once

#include <stdint.h>

struct host_cache;

/* For zeroed memory of `size_B` at `device_data`. NULL where the host has no room. */
struct host_cache *host_cache_create(uint8_t *device_data, uint64_t size_B, uint32_t atom_B);
void host_cache_destroy(struct host_cache *cache);

/* What the program maps. */
uint8_t *host_cache_data(const struct host_cache *cache);

/* Copies the atoms that the host changed to the device. */
void host_cache_flush(struct host_cache *cache, uint64_t offset_B, uint64_t size_B);
/* Copies the atoms that the device changed to the host. */
void host_cache_invalidate(struct host_cache *cache, uint64_t offset_B, uint64_t size_B);
/* Looks for what the device changed. The range may include atoms that the host is working on. */
void host_cache_device_wrote(struct host_cache *cache, uint64_t offset_B, uint64_t size_B);
