#include "base/byte_map.h"

#include <pthread.h>
#include <stdalign.h>
#include <stdlib.h>

#include "base/pages.h"

#define PAGE_B UINT64_C(4096)
#define LOCK_COUNT 251
/* A page's word is its value, exclusive-or the initial one; or with this bit, its first layer. */
#define MIXED 1

/* The bytes of a page that have one value. */
struct layer {
    struct layer *next;
    const void *value;
    uint32_t count;
    uint64_t bits[PAGE_B / 64];
};

static struct {
    alignas(64) pthread_mutex_t mutex;
} locks[LOCK_COUNT];

/* One page at a time. It stays locked while successive runs fall into it. */
struct cursor {
    struct byte_map *map;
    atomic_uintptr_t *page;
    pthread_mutex_t *held;
    struct interval bytes; /* of the page, within the map */
};

static void leave_page(struct cursor *cursor)
{
    if (cursor->held)
        pthread_mutex_unlock(cursor->held);
    cursor->held = NULL;
}

static atomic_uintptr_t *page_at(const struct byte_map *map, uint64_t at_B)
{
    return &map->pages[at_B / PAGE_B - map->bytes.start / PAGE_B];
}

/* Moves to the page at which `run` starts, and cuts it at the end of that. */
static uintptr_t enter_page(struct cursor *cursor, struct interval *run)
{
    atomic_uintptr_t *page = page_at(cursor->map, run->start);
    if (page != cursor->page) {
        leave_page(cursor);
        cursor->page = page;
        cursor->bytes =
            interval_common(interval_widen((struct interval){run->start, run->start + 1}, PAGE_B), cursor->map->bytes);
    }
    run->end = MIN(run->end, cursor->bytes.end);
    return atomic_load_explicit(page, memory_order_acquire);
}

static uintptr_t lock_page(struct cursor *cursor)
{
    if (!cursor->held) {
        cursor->held = &locks[(uintptr_t)cursor->page / sizeof(*cursor->page) % LOCK_COUNT].mutex;
        pthread_mutex_lock(cursor->held);
    }
    return atomic_load_explicit(cursor->page, memory_order_relaxed);
}

static uintptr_t word_of(const struct byte_map *map, const void *value)
{
    return (uintptr_t)value ^ (uintptr_t)map->initial;
}

static const void *value_of(const struct byte_map *map, uintptr_t word)
{
    return (const void *)(word ^ (uintptr_t)map->initial); /* NOLINT(performance-no-int-to-ptr) */
}

static struct layer *layers_of(uintptr_t word)
{
    return word & MIXED ? (struct layer *)(word - MIXED) : NULL; /* NOLINT(performance-no-int-to-ptr) */
}

/* The bits of the word that holds the bit for `at_B`, from that one up to `end_B`. */
static uint64_t bits_from(uint64_t at_B, uint64_t end_B)
{
    uint64_t bits = UINT64_MAX << at_B % 64;
    return end_B / 64 == at_B / 64 ? bits & ~(UINT64_MAX << end_B % 64) : bits;
}

static bool paint(struct layer *layer, struct interval run, bool is_set)
{
    uint32_t changed_count = 0;
    for (uint64_t at_B = run.start; at_B < run.end; at_B = (at_B | 63) + 1) {
        uint64_t *bits = &layer->bits[at_B % PAGE_B / 64];
        uint64_t changed = (is_set ? ~*bits : *bits) & bits_from(at_B, run.end);
        *bits ^= changed;
        changed_count += changed == UINT64_MAX ? 64 : changed ? __builtin_popcountll(changed) : 0;
    }
    layer->count += is_set ? changed_count : -changed_count;
    return changed_count;
}

static void add_layer(struct byte_map *map, struct layer **first, const void *value, struct interval run)
{
    struct layer *layer = value ? calloc(1, sizeof(*layer)) : NULL;
    if (value && !layer)
        map->has_dropped = true;
    if (!layer)
        return;
    layer->next = *first;
    layer->value = value;
    paint(layer, run, true);
    *first = layer;
}

static void free_layers(struct layer *layer)
{
    for (struct layer *next; layer; layer = next) {
        next = layer->next;
        free(layer);
    }
}

static bool paint_layers(struct byte_map *map, struct layer **first, struct interval run, const void *value)
{
    bool has_changed = false, has_layer = !value;
    for (struct layer **link = first, *layer; (layer = *link);) {
        has_layer |= layer->value == value;
        has_changed |= paint(layer, run, layer->value == value);
        if (layer->count) {
            link = &layer->next;
        } else {
            *link = layer->next;
            free(layer);
        }
    }
    if (!has_layer)
        add_layer(map, first, value, run);
    return has_changed || !has_layer;
}

static bool set_in_page(struct cursor *cursor, struct interval run, const void *value)
{
    struct byte_map *map = cursor->map;
    uintptr_t before = lock_page(cursor), after = word_of(map, value);
    struct layer *layers = layers_of(before);
    bool has_changed = before != after;
    if (has_changed && !interval_contains(run, cursor->bytes)) {
        if (!layers)
            add_layer(map, &layers, value_of(map, before), cursor->bytes);
        has_changed = paint_layers(map, &layers, run, value);
        after = !layers                                           ? word_of(map, NULL)
                : layers->count == interval_size_B(cursor->bytes) ? word_of(map, layers->value)
                                                                  : (uintptr_t)layers + MIXED;
    }
    if (!(after & MIXED))
        free_layers(layers);
    if ((before ^ after) & MIXED) /* NOLINT(clang-analyzer-unix.Malloc): `after` holds the layers */
        map->mixed_count += after & MIXED ? 1 : -1;
    if (before != after)
        atomic_store_explicit(cursor->page, after, memory_order_release);
    return has_changed;
}

/* As byte_map_get(), within one page. */
static const void *get_in_page(struct cursor *cursor, struct interval *run)
{
    uintptr_t word = enter_page(cursor, run);
    if (word & MIXED)
        word = lock_page(cursor);
    const struct layer *own = layers_of(word);
    if (!own)
        return value_of(cursor->map, word);
    while (own && !(own->bits[run->start % PAGE_B / 64] >> run->start % 64 & 1))
        own = own->next;

    for (uint64_t at_B = run->start; at_B < run->end; at_B = (at_B | 63) + 1) {
        uint64_t others = own ? ~own->bits[at_B % PAGE_B / 64] : 0;
        for (const struct layer *layer = layers_of(word); layer && !own; layer = layer->next)
            others |= layer->bits[at_B % PAGE_B / 64];
        others &= bits_from(at_B, run->end);
        if (others)
            run->end = at_B - at_B % 64 + __builtin_ctzll(others);
    }
    return own ? own->value : NULL;
}

static size_t table_size_B(const struct byte_map *map)
{
    return (interval_size_B(interval_widen(map->bytes, PAGE_B)) / PAGE_B + 1) * sizeof(*map->pages);
}

bool byte_map_init(struct byte_map *map, struct interval bytes, const void *initial)
{
    *map = (struct byte_map){.bytes = bytes, .initial = initial};
    map->pages = pages_reserve(table_size_B(map));
    return map->pages;
}

void byte_map_finish(struct byte_map *map)
{
    for (size_t i = 0; map->mixed_count; i++) {
        struct layer *layers = layers_of(map->pages[i]);
        if (layers)
            map->mixed_count--;
        free_layers(layers);
    }
    pages_free(map->pages, table_size_B(map));
    map->pages = NULL;
}

bool byte_map_set_each(struct byte_map *map, const struct interval *runs, size_t count, const void *value)
{
    struct cursor cursor = {map};
    bool has_changed = false;
    for (size_t i = 0; i < count; i++)
        FOR_EACH_RUN (run, runs[i])
            if (enter_page(&cursor, &run) != word_of(map, value))
                has_changed |= set_in_page(&cursor, run, value);
    leave_page(&cursor);
    return has_changed;
}

/* The end of the bytes that have `value` from the start of `bytes` on. */
static uint64_t end_of_value(struct cursor *cursor, struct interval bytes, const void *value)
{
    uintptr_t word = word_of(cursor->map, value);
    FOR_EACH_RUN (run, bytes) {
        if (atomic_load_explicit(page_at(cursor->map, run.start), memory_order_acquire) == word)
            run.end = (run.start | (PAGE_B - 1)) + 1;
        else if (get_in_page(cursor, &run) != value)
            return run.start;
    }
    return bytes.end;
}

bool byte_map_holds(struct byte_map *map, const struct interval *runs, size_t count, const void *value)
{
    struct cursor cursor = {map};
    size_t i = 0;
    while (i < count && end_of_value(&cursor, runs[i], value) == runs[i].end)
        i++;
    leave_page(&cursor);
    return i == count;
}

const void *byte_map_get(struct byte_map *map, struct interval *run)
{
    struct cursor cursor = {map};
    struct interval first = *run;
    const void *value = get_in_page(&cursor, &first);
    run->end = end_of_value(&cursor, (struct interval){first.end, run->end}, value);
    leave_page(&cursor);
    return value;
}

/* Within one page: moves the start of `run` to its first byte that has `value`, if there is one. */
static bool find_in_page(struct cursor *cursor, struct interval *run, const void *value)
{
    uintptr_t word = enter_page(cursor, run);
    if (word & MIXED)
        word = lock_page(cursor);
    const struct layer *layer = layers_of(word);
    if (!layer)
        return value_of(cursor->map, word) == value;
    while (layer && layer->value != value)
        layer = layer->next;
    for (uint64_t at_B = run->start; layer && at_B < run->end; at_B = (at_B | 63) + 1) {
        uint64_t bits = layer->bits[at_B % PAGE_B / 64] & bits_from(at_B, run->end);
        if (bits) {
            run->start = at_B - at_B % 64 + __builtin_ctzll(bits);
            return true;
        }
    }
    return false;
}

bool byte_map_find(struct byte_map *map, struct interval *run, const void *value)
{
    struct cursor cursor = {map};
    bool is_found = false;
    FOR_EACH_RUN (part, *run) {
        is_found = find_in_page(&cursor, &part, value);
        if (is_found) {
            /* Another thread may have changed the first byte since. */
            *run = (struct interval){part.start,
                                     end_of_value(&cursor, (struct interval){part.start + 1, run->end}, value)};
            break;
        }
    }
    leave_page(&cursor);
    return is_found;
}

void byte_map_trim_start(struct byte_map *map, struct interval *run, const void *value)
{
    uint64_t at_B = run->end;
    while (at_B > run->start &&
           atomic_load_explicit(page_at(map, at_B - 1), memory_order_acquire) == word_of(map, value))
        at_B = (at_B - 1) & -PAGE_B;
    run->start = MAX(run->start, at_B);
}
