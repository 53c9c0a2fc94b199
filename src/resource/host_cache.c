#include "resource/host_cache.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "base/page_table.h"
#include "base/pages.h"

#define PAGE_B PAGE_TABLE_PAGE_B
#define WORD_B GARBAGE_WORD_B
/* Each splits a mapping. */
#define MAX_TRAPS 8

/* Unmapped pages that hold stale bytes. */
struct trap {
    struct interval pages;
    const void *note;
};

struct host_cache {
    pthread_mutex_t mutex;
    uint8_t *host, *device;
    uint64_t size_B;
    int page_table;                            /* negative where every page counts as written */
    bool *is_known_written;                    /* for each page, to spare asking */
    atomic_uint_fast64_t *unwritten_in, epoch; /* for each page, the last epoch in which the host had not written it */
    struct byte_map writers;                   /* NULL, &stale, or a writer that is still at work */
    struct trap traps[MAX_TRAPS];
    uint32_t next_trap;
    const void *stale_read;
    bool has_unmarked_stale_bytes;
};

static const int stale;

/* It is always a mapping of its own. */
static uint64_t copy_size_B(const struct host_cache *cache)
{
    return MAX(cache->size_B, PAGES_SMALLEST_MAPPING_B);
}

static uint64_t epochs_size_B(const struct host_cache *cache)
{
    return (cache->size_B / PAGE_B + 1) * sizeof(*cache->unwritten_in);
}

struct host_cache *host_cache_create(uint8_t *device_data, uint64_t size_B, struct garbage_file *garbage,
                                     int page_table)
{
    struct host_cache *cache = malloc(sizeof(*cache));
    if (!cache)
        return NULL;
    *cache = (struct host_cache){.device = device_data, .size_B = size_B, .page_table = -1, .epoch = 1};
    pthread_mutex_init(&cache->mutex, NULL);
    cache->host = pages_alloc(copy_size_B(cache));
    cache->is_known_written = calloc(size_B / PAGE_B + 1, sizeof(bool));
    cache->unwritten_in = pages_alloc(epochs_size_B(cache));
    if (!cache->host || !cache->is_known_written || !cache->unwritten_in ||
        !byte_map_init(&cache->writers, (struct interval){0, size_B}, NULL)) {
        host_cache_destroy(cache);
        return NULL;
    }
    if (garbage && garbage_cover(garbage, cache->host, copy_size_B(cache)))
        cache->page_table = page_table;
    return cache;
}

void host_cache_destroy(struct host_cache *cache)
{
    if (!cache)
        return;
    byte_map_finish(&cache->writers);
    free(cache->is_known_written);
    pages_free(cache->unwritten_in, epochs_size_B(cache));
    pages_free(cache->host, copy_size_B(cache));
    pthread_mutex_destroy(&cache->mutex);
    free(cache);
}

uint8_t *host_cache_data(const struct host_cache *cache)
{
    return cache->host;
}

struct byte_map *host_cache_writers(struct host_cache *cache)
{
    return &cache->writers;
}

/* The state of the first page of `run`, which is shortened to the pages that have it. */
static enum page_state state_of_pages(struct host_cache *cache, struct interval *run)
{
    uint64_t first = run->start / PAGE_B, count = MIN((run->end - 1) / PAGE_B + 1 - first, PAGE_TABLE_BATCH), alike = 0;
    uint8_t states[PAGE_TABLE_BATCH] = {PAGE_WRITTEN};
    while (alike < count && cache->is_known_written[first + alike])
        alike++;
    if (!alike) {
        page_table_read(cache->page_table, cache->host + first * PAGE_B, count, states);
        for (; alike < count && states[alike] == states[0]; alike++)
            if (states[0] == PAGE_WRITTEN)
                cache->is_known_written[first + alike] = true;
    }
    run->end = MIN(run->end, (first + alike) * PAGE_B);
    return states[0];
}

/* Whether the first word of `run` holds anything but garbage. Shortens it to the words that are alike. */
static bool holds_data(struct host_cache *cache, struct interval *run)
{
    return state_of_pages(cache, run) == PAGE_WRITTEN && !garbage_test(cache->host, cache->size_B, run);
}

void host_cache_begin_access(struct host_cache *cache)
{
    cache->epoch++;
}

/* Whether the host had not written the first page of `run` when the latest access began. If so, shortens the run to
 * such pages. A shader asks for each of its scattered accesses, which must not cost a system call or a lock. */
static bool was_unwritten(struct host_cache *cache, struct interval *run)
{
    uint64_t epoch = cache->epoch, first = run->start / PAGE_B, page = first;
    if (cache->unwritten_in[first] != epoch) {
        struct interval pages = *run;
        pthread_mutex_lock(&cache->mutex);
        bool is_written = state_of_pages(cache, &pages) == PAGE_WRITTEN;
        pthread_mutex_unlock(&cache->mutex);
        if (is_written)
            return false;
        for (; page * PAGE_B < pages.end; page++)
            atomic_store_explicit(&cache->unwritten_in[page], epoch, memory_order_relaxed);
    } else {
        for (page++; page * PAGE_B < run->end && cache->unwritten_in[page] == epoch;)
            page++;
    }
    run->end = MIN(run->end, page * PAGE_B);
    return true;
}

/* Whether the copies differ in the first word of `run`. Shortens it to the words that are alike. */
static bool copies_differ(const struct host_cache *cache, struct interval *run)
{
    uint64_t at_B = run->start & -WORD_B;
    bool is_different = memcmp(cache->host + at_B, cache->device + at_B, WORD_B) != 0;
    while (!is_different && at_B + KIB <= run->end && memcmp(cache->host + at_B, cache->device + at_B, KIB) == 0)
        at_B += KIB;
    while (at_B < run->end && (memcmp(cache->host + at_B, cache->device + at_B, WORD_B) != 0) == is_different)
        at_B += WORD_B;
    /* The device may have changed the first word meanwhile. */
    run->end = CLAMP(at_B, run->start + 1, run->end);
    return is_different;
}

/* Asked after a comparison, this covers every write of the device that the comparison can have seen. */
static bool is_being_written(struct host_cache *cache, struct interval *run)
{
    const void *writer = byte_map_get(&cache->writers, run);
    return writer && writer != &stale;
}

static void flush_data(struct host_cache *cache, struct interval data, struct byte_map *undefined)
{
    FOR_EACH_RUN (compared, data) {
        bool is_different = copies_differ(cache, &compared);
        FOR_EACH_RUN (run, compared) {
            if (is_being_written(cache, &run))
                continue;
            if (is_different)
                memcpy(cache->device + run.start, cache->host + run.start, interval_size_B(run));
            if (undefined)
                byte_map_set(undefined, run, NULL);
        }
    }
}

/* Moves a word, unless the device has something there. */
static void flush_into_void(struct host_cache *cache, uint64_t at_B, struct byte_map *undefined)
{
    struct interval word = {at_B, at_B + WORD_B}, unwritten = word, lost = word;
    _Atomic uint32_t *target = (_Atomic uint32_t *)(cache->device + at_B);
    uint32_t before = *target, given;
    memcpy(&given, cache->host + at_B, sizeof(given));
    if (given == before || byte_map_get(&cache->writers, &unwritten) || unwritten.end < word.end ||
        (undefined && (!byte_map_get(undefined, &lost) || lost.end < word.end)))
        return;
    /* A queue may have begun to write it meanwhile. */
    atomic_compare_exchange_strong(target, &before, given);
}

/* Words beside the host's data may hold bytes of it that equal the garbage by chance. */
static void flush_margin(struct host_cache *cache, struct interval margin, struct byte_map *undefined)
{
    FOR_EACH_RUN (run, margin) {
        /* A read of another page would count as the program's. */
        if (state_of_pages(cache, &run) != PAGE_WRITTEN)
            continue;
        for (uint64_t at_B = (run.start + WORD_B - 1) & -WORD_B; at_B + WORD_B <= run.end; at_B += WORD_B)
            flush_into_void(cache, at_B, undefined);
    }
}

void host_cache_flush(struct host_cache *cache, struct interval bytes, struct byte_map *undefined)
{
    pthread_mutex_lock(&cache->mutex);
    FOR_EACH_RUN (run, bytes) {
        if (!holds_data(cache, &run))
            continue;
        flush_data(cache, run, undefined);
        if (cache->has_unmarked_stale_bytes)
            continue;
        struct interval near = interval_common(garbage_surroundings(run), bytes);
        flush_margin(cache, (struct interval){near.start, run.start}, undefined);
        flush_margin(cache, (struct interval){run.end, near.end}, undefined);
    }
    pthread_mutex_unlock(&cache->mutex);
}

bool host_cache_is_unflushed(struct host_cache *cache, struct interval *run, bool is_undefined)
{
    if (was_unwritten(cache, run))
        return false;
    pthread_mutex_lock(&cache->mutex);
    bool is_unflushed =
        holds_data(cache, run) && (is_undefined || copies_differ(cache, run)) && !is_being_written(cache, run);
    /* The host may be preparing the other bytes of a word. */
    if (is_unflushed && !is_undefined && interval_size_B(*run) < WORD_B)
        is_unflushed = memcmp(cache->host + run->start, cache->device + run->start, interval_size_B(*run)) != 0;
    pthread_mutex_unlock(&cache->mutex);
    return is_unflushed;
}

bool host_cache_is_stale(struct host_cache *cache, struct interval *run)
{
    return byte_map_get(&cache->writers, run) == &stale;
}

bool host_cache_holds_data(struct host_cache *cache, struct interval *run)
{
    pthread_mutex_lock(&cache->mutex);
    bool has_data = holds_data(cache, run);
    pthread_mutex_unlock(&cache->mutex);
    return has_data;
}

static void remove_trap(struct host_cache *cache, struct trap *trap)
{
    if (trap->note)
        madvise(cache->host + trap->pages.start, interval_size_B(trap->pages), MADV_NORMAL);
    *trap = (struct trap){0};
}

/* Notes whether the host has read the trap's pages, and removes it where it can catch no more. */
static void inspect_trap(struct host_cache *cache, struct trap *trap)
{
    uint32_t states = 0;
    FOR_EACH_RUN (run, trap->pages)
        states |= 1u << state_of_pages(cache, &run);
    if (states & 1u << PAGE_READ)
        cache->stale_read = trap->note;
    if (states != 1u << PAGE_UNTOUCHED && states != (1u << PAGE_UNTOUCHED | 1u << PAGE_WRITTEN))
        remove_trap(cache, trap);
}

static void inspect_traps(struct host_cache *cache, struct interval bytes)
{
    for (struct trap *trap = cache->traps; trap < cache->traps + MAX_TRAPS; trap++)
        if (intervals_overlap(trap->pages, bytes))
            inspect_trap(cache, trap);
}

/* A read maps the neighbouring pages too, but only within one mapping. Advice of its own makes a trap one. */
static void set_trap(struct host_cache *cache, struct interval pages, const void *note)
{
    for (struct trap *trap = cache->traps; trap < cache->traps + MAX_TRAPS; trap++)
        if (intervals_overlap(trap->pages, pages))
            remove_trap(cache, trap);
    struct trap *trap = &cache->traps[cache->next_trap++ % MAX_TRAPS];
    inspect_trap(cache, trap);
    remove_trap(cache, trap);
    if (madvise(cache->host + pages.start, interval_size_B(pages), MADV_RANDOM) != 0)
        return;
    *trap = (struct trap){pages, note};
    FOR_EACH_RUN (run, pages) {
        /* An earlier read must not count. */
        if (state_of_pages(cache, &run) == PAGE_READ) {
            remove_trap(cache, trap);
            return;
        }
    }
}

/* Whole pages are dropped. In the others the host may be writing other bytes, which that would lose. */
static void spoil(struct host_cache *cache, struct interval bytes)
{
    bytes = interval_widen(bytes, WORD_B);
    uint64_t end_B = bytes.end == cache->size_B ? bytes.end + PAGE_B - 1 : bytes.end;
    struct interval whole = {(bytes.start + PAGE_B - 1) & -PAGE_B, end_B & -PAGE_B};
    if (cache->page_table >= 0 && !interval_is_empty(whole) &&
        madvise(cache->host + whole.start, interval_size_B(whole), MADV_DONTNEED) == 0)
        memset(cache->is_known_written + whole.start / PAGE_B, false, interval_size_B(whole) / PAGE_B);
    else
        whole = (struct interval){bytes.end, bytes.end};

    struct interval edges[] = {{bytes.start, whole.start}, {whole.end, bytes.end}};
    for (size_t i = 0; i < ARRAY_LEN(edges); i++)
        FOR_EACH_RUN (run, edges[i])
            if (state_of_pages(cache, &run) == PAGE_WRITTEN)
                garbage_fill(cache->host, run);
}

bool host_cache_settle(struct host_cache *cache, struct interval hull, const void *writer, const void *note)
{
    bool can_trap = note && cache->page_table >= 0;
    struct interval pages = {0};
    pthread_mutex_lock(&cache->mutex);
    inspect_traps(cache, hull);
    FOR_EACH_RUN (run, hull) {
        if (!byte_map_find(&cache->writers, &run, writer))
            break;
        spoil(cache, run);
        byte_map_set(&cache->writers, run, &stale);
        /* Only the first stretch of pages gets a trap, which keeps a scatter cheap. */
        if (interval_is_empty(pages) || run.start < pages.end + PAGE_B)
            pages = interval_hull(pages, interval_widen(run, PAGE_B));
    }
    if (can_trap && !interval_is_empty(pages))
        set_trap(cache, pages, note);
    bool is_whole = !atomic_exchange(&cache->writers.has_dropped, false);
    pthread_mutex_unlock(&cache->mutex);
    return is_whole;
}

void host_cache_discard(struct host_cache *cache, struct interval bytes)
{
    pthread_mutex_lock(&cache->mutex);
    spoil(cache, bytes);
    pthread_mutex_unlock(&cache->mutex);
}

void host_cache_invalidate(struct host_cache *cache, struct interval bytes)
{
    pthread_mutex_lock(&cache->mutex);
    inspect_traps(cache, bytes);
    FOR_EACH_RUN (run, bytes) {
        if (!cache->has_unmarked_stale_bytes && !byte_map_find(&cache->writers, &run, &stale))
            break;
        struct interval words = interval_widen(run, WORD_B);
        memcpy(cache->host + words.start, cache->device + words.start, interval_size_B(words));
        byte_map_set(&cache->writers, run, NULL);
        cache->has_unmarked_stale_bytes |= atomic_exchange(&cache->writers.has_dropped, false);
    }
    pthread_mutex_unlock(&cache->mutex);
}

const void *host_cache_take_stale_read(struct host_cache *cache)
{
    pthread_mutex_lock(&cache->mutex);
    inspect_traps(cache, (struct interval){0, cache->size_B});
    const void *note = cache->stale_read;
    cache->stale_read = NULL;
    pthread_mutex_unlock(&cache->mutex);
    return note;
}
