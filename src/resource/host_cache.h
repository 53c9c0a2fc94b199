/* The host's side of non-coherent memory: a second copy that only flushes and invalidations reconcile.
 *
 * Nothing traps the host's accesses. A word of its copy either equals the device's, or holds garbage because it is
 * stale or was never written, or is a write that has not been flushed. Stale words cannot keep their old values: a
 * program that wrote the old value again could then not be told from one that wrote nothing.
 *
 * The copy is a private mapping of the garbage file. A page that holds only garbage is left unmapped, and so the page
 * table tells whether the host has read it. Tuff itself therefore never reads a page that the host has not written.
 *
 * Thread-safe. */
#pragma once

#include "base/byte_map.h"
#include "base/garbage.h"

struct host_cache;

/* `size_B` is in whole words. Without `garbage` the copy begins zeroed. NULL where the host has no room. */
struct host_cache *host_cache_create(uint8_t *device_data, uint64_t size_B, struct garbage_file *garbage,
                                     int page_table);
void host_cache_destroy(struct host_cache *cache);

/* What the program maps. */
uint8_t *host_cache_data(const struct host_cache *cache);

/* Copies the words that the host wrote to the device, and sets them to NULL in `undefined`, which may be NULL. */
void host_cache_flush(struct host_cache *cache, struct interval bytes, struct byte_map *undefined);
/* Copies the words that the device wrote to the host. */
void host_cache_invalidate(struct host_cache *cache, struct interval bytes);

/* Comes before each command that reaches the memory. What the host writes after that is not for the command to see, and
 * host_cache_is_unflushed() may overlook it. */
void host_cache_begin_access(struct host_cache *cache);
/* Whether the host wrote the first byte of `run` and did not flush it. Shortens the run to the bytes that are alike.
 * Where the device's bytes are undefined, any write counts, and else one that differs from them. */
bool host_cache_is_unflushed(struct host_cache *cache, struct interval *run, bool is_undefined);
/* Whether an invalidation would copy the first byte of `run`. Shortens it likewise. */
bool host_cache_is_stale(struct host_cache *cache, struct interval *run);
/* Whether the host has written the first word of `run`, or read it from the device. Shortens it to words alike. */
bool host_cache_holds_data(struct host_cache *cache, struct interval *run);

/* Before the device writes bytes, it sets them in this map to a value that stands for the writer. */
struct byte_map *host_cache_writers(struct host_cache *cache);
/* Makes the writer's bytes within `hull` stale. `note` says of what write they are. False where memory ran out, so that
 * the host may never see some of them. */
bool host_cache_settle(struct host_cache *cache, struct interval hull, const void *writer, const void *note);
/* Turns bytes of the host's copy to garbage, without the device having written any. */
void host_cache_discard(struct host_cache *cache, struct interval bytes);

/* The note of a write whose stale bytes the host has read since the last call, or NULL. */
const void *host_cache_take_stale_read(struct host_cache *cache);
