#include "resource/host_cache.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "base/checked.h"
#include "base/pages.h"
#include "base/util.h"

/* Each copy as Tuff last saw it. The two differ while the host's copy is stale. */
struct atom_hashes {
    uint64_t host, device;
};

struct host_cache {
    pthread_mutex_t mutex;
    uint8_t *host_data, *device_data;
    uint64_t size_B;
    uint32_t atom_B;
    uint64_t zero_hashes[2]; /* of a whole atom, and of the last one */
    struct atom_hashes *hashes;
};

struct atom {
    uint8_t *host, *device;
    uint64_t offset_B;
    size_t size_B;
    uint64_t zero_hash;
    struct atom_hashes *hashes;
};

static uint64_t hashes_size_B(const struct host_cache *cache)
{
    return (cache->size_B / cache->atom_B + 1) * sizeof(struct atom_hashes);
}

struct host_cache *host_cache_create(uint8_t *device_data, uint64_t size_B, uint32_t atom_B)
{
    struct host_cache *cache = malloc(sizeof(*cache));
    if (!cache)
        return NULL;
    *cache = (struct host_cache){.device_data = device_data, .size_B = size_B, .atom_B = atom_B};
    pthread_mutex_init(&cache->mutex, NULL);
    cache->host_data = pages_alloc(size_B);
    cache->hashes = pages_alloc(hashes_size_B(cache));
    if (!cache->host_data || !cache->hashes) {
        host_cache_destroy(cache);
        return NULL;
    }
    cache->zero_hashes[0] = XXH3_64bits(cache->host_data, MIN(atom_B, size_B));
    cache->zero_hashes[1] = XXH3_64bits(cache->host_data, size_B % atom_B);
    return cache;
}

void host_cache_destroy(struct host_cache *cache)
{
    if (!cache)
        return;
    pages_free(cache->hashes, hashes_size_B(cache));
    pages_free(cache->host_data, cache->size_B);
    pthread_mutex_destroy(&cache->mutex);
    free(cache);
}

uint8_t *host_cache_data(const struct host_cache *cache)
{
    return cache->host_data;
}

/* Zeroes hash to 0, so that the hashes of untouched memory need no pages either. */
static uint64_t atom_hash(const struct atom *atom, const uint8_t *data)
{
    return XXH3_64bits(data, atom->size_B) ^ atom->zero_hash;
}

ALWAYS_INLINE void for_each_atom(struct host_cache *cache, uint64_t offset_B, uint64_t size_B,
                                 void (*visit)(const struct atom *))
{
    uint64_t end_B = size_B ? MIN(size_add(offset_B, size_B), cache->size_B) : 0;
    pthread_mutex_lock(&cache->mutex);
    for (uint64_t i = offset_B / cache->atom_B, at_B = i * cache->atom_B; at_B < end_B; i++, at_B += cache->atom_B) {
        size_t atom_B = MIN(cache->atom_B, cache->size_B - at_B);
        visit(&(struct atom){.host = cache->host_data + at_B,
                             .device = cache->device_data + at_B,
                             .offset_B = at_B,
                             .size_B = atom_B,
                             .zero_hash = cache->zero_hashes[atom_B != cache->atom_B],
                             .hashes = &cache->hashes[i]});
    }
    pthread_mutex_unlock(&cache->mutex);
}

static void flush_atom(const struct atom *atom)
{
    uint64_t hash = atom_hash(atom, atom->host);
    if (hash != atom->hashes->host) {
        memcpy(atom->device, atom->host, atom->size_B);
        *atom->hashes = (struct atom_hashes){hash, hash};
    }
}

static void invalidate_atom(const struct atom *atom)
{
    if (atom->hashes->host != atom->hashes->device) {
        memcpy(atom->host, atom->device, atom->size_B);
        atom->hashes->host = atom->hashes->device;
    }
}

/* It varies with the place, so that garbage which a program copies elsewhere counts as written there. */
static uint32_t garbage_word(uint64_t offset_B)
{
    return (uint32_t)((offset_B + 1) * UINT64_C(0x9e3779b97f4a7c15) >> 32) | 0x81818181;
}

static inline void spoil_word(const struct atom *atom, size_t at_B, size_t word_B)
{
    uint32_t garbage = garbage_word(atom->offset_B + at_B);
    if (memcmp(atom->host + at_B, atom->device + at_B, word_B) != 0)
        memcpy(atom->host + at_B, &garbage, word_B);
}

static void note_device_write(const struct atom *atom)
{
    uint64_t hash = atom_hash(atom, atom->device);
    if (hash == atom->hashes->device)
        return;
    atom->hashes->device = hash;
    if (atom_hash(atom, atom->host) != atom->hashes->host)
        return; /* the next flush overwrites the atom in any case */

    size_t tail_B = atom->size_B % sizeof(uint32_t);
    for (size_t at_B = 0; at_B < atom->size_B - tail_B; at_B += sizeof(uint32_t))
        spoil_word(atom, at_B, sizeof(uint32_t));
    spoil_word(atom, atom->size_B - tail_B, tail_B);
    atom->hashes->host = atom_hash(atom, atom->host);
}

void host_cache_flush(struct host_cache *cache, uint64_t offset_B, uint64_t size_B)
{
    for_each_atom(cache, offset_B, size_B, flush_atom);
}

void host_cache_invalidate(struct host_cache *cache, uint64_t offset_B, uint64_t size_B)
{
    for_each_atom(cache, offset_B, size_B, invalidate_atom);
}

void host_cache_device_wrote(struct host_cache *cache, uint64_t offset_B, uint64_t size_B)
{
    for_each_atom(cache, offset_B, size_B, note_device_write);
}
