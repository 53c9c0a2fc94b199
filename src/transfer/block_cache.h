/* Reads texels of a compressed surface, and remembers the blocks that it decoded last. For one thread. */
#pragma once

#include "resource/surface.h"
#include "transfer/kernels.h"

#define BLOCK_CACHE_MAX_SLOTS 128

struct block_cache {
    const struct surface *surface;
    const struct format *decoded;
    uint32_t slot_B, slot_count;
    const uint8_t *blocks[BLOCK_CACHE_MAX_SLOTS];
    alignas(8) uint8_t texels[32 * KIB];
};

void block_cache_init(struct block_cache *cache, const struct surface *surface);

/* Loads texels of one row, in the format `cache->decoded`. */
void block_cache_load(struct block_cache *cache, struct span *words, const uint32_t *columns_px, uint32_t y_px,
                      uint32_t slice, uint32_t count);
