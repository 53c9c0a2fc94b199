#include "transfer/block_cache.h"

#include <string.h>

#include "format/decode.h"

void block_cache_init(struct block_cache *cache, const struct surface *surface)
{
    const struct format *format = surface->format;
    cache->surface = surface;
    cache->decoded = format_get(decoded_format(format->id));
    cache->slot_B = format->block_width_px * format->block_height_px * cache->decoded->block_B;
    cache->slot_count = MIN(sizeof(cache->texels) / cache->slot_B, BLOCK_CACHE_MAX_SLOTS) & ~1u;
    memset(cache->blocks, 0, sizeof(cache->blocks));
}

static const uint8_t *decoded_block(struct block_cache *cache, uint32_t x_el, uint32_t y_el, uint32_t slice)
{
    /* A filter alternates between two rows of blocks, so each has half of the slots. */
    uint32_t slot = (2 * x_el + y_el % 2) % cache->slot_count;
    const uint8_t *block = surface_at(cache->surface, x_el, y_el, slice, 0);
    uint8_t *texels = cache->texels + (size_t)slot * cache->slot_B;
    if (cache->blocks[slot] != block)
        decode_block(cache->surface->format->id, block, texels);
    cache->blocks[slot] = block;
    return texels;
}

void block_cache_load(struct block_cache *cache, struct span *words, const uint32_t *columns_px, uint32_t y_px,
                      uint32_t slice, uint32_t count)
{
    uint32_t width_px = cache->surface->format->block_width_px, height_px = cache->surface->format->block_height_px;
    size_t texel_B = cache->decoded->block_B, row_B = (size_t)(y_px % height_px) * width_px * texel_B;
    const uint8_t *row = NULL;
    for (uint32_t i = 0, first_px = 0; i < count; i++) {
        if (!row || columns_px[i] - first_px >= width_px) {
            first_px = columns_px[i] - columns_px[i] % width_px;
            row = decoded_block(cache, first_px / width_px, y_px / height_px, slice) + row_B;
        }
        for (size_t word = 0; word < texel_B / 4; word++)
            memcpy(&words->rows[word][i], row + (columns_px[i] - first_px) * texel_B + word * 4, 4);
    }
}
