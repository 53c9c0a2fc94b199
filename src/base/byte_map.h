/* A pointer for each byte of a range. A page whose bytes agree costs a word, and one that was never set costs no
 * memory. Any other page has a bit for each byte and each value but NULL.
 *
 * Thread-safe. Values are aligned to two bytes at least. Where memory runs out, bytes become NULL. */
#pragma once

#include <stdatomic.h>

#include "base/interval.h"

struct byte_map {
    struct interval bytes;
    const void *initial;
    atomic_uintptr_t *pages; /* NULL until byte_map_init() has succeeded */
    atomic_size_t mixed_count;
    atomic_bool has_dropped; /* bytes, for lack of memory; for the map's owner to clear */
};

bool byte_map_init(struct byte_map *map, struct interval bytes, const void *initial);
/* Accepts a zeroed map. */
void byte_map_finish(struct byte_map *map);

/* The intervals that these take lie within the map's. */

/* Returns whether anything changed. */
bool byte_map_set_each(struct byte_map *map, const struct interval *runs, size_t count, const void *value);
bool byte_map_holds(struct byte_map *map, const struct interval *runs, size_t count, const void *value);

static inline void byte_map_set(struct byte_map *map, struct interval bytes, const void *value)
{
    byte_map_set_each(map, &bytes, 1, value);
}

/* The value of the first byte of `run`, which is not empty. Shortens it to the bytes that have this value. */
const void *byte_map_get(struct byte_map *map, struct interval *run);
/* Narrows `run` to its first bytes that have `value`, which is not NULL. False where it has none. Other values cost
 * nothing, however finely they are mixed. */
bool byte_map_find(struct byte_map *map, struct interval *run, const void *value);
/* Moves the start of `run` forward, to where the rest has `value`. It may move too far, by less than a page. */
void byte_map_trim_start(struct byte_map *map, struct interval *run, const void *value);
