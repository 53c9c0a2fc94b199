/* A slot is found by a block's position, but matched by its bits. So the cache can never be stale, and nothing has to
 * tell it of writes, new views or freed memory. */
#include "texture/decoded_blocks.h"

#include <string.h>

#include "format/decode.h"

/* Blocks that are larger than 4x4 have a grid of their own. */
#define LARGE_SIDE_EL 8

struct tag {
    uint64_t bits[2];
    const struct format *format, *decoded; /* NULL in an empty slot */
};

struct cache {
    struct {
        struct tag tag;
        uint8_t texels[DECODED_BLOCK_MIN_ROOM_B];
    } small[DECODED_HEIGHT_EL][DECODED_WIDTH_EL];
    struct {
        struct tag tag;
        uint8_t texels[DECODED_BLOCK_MAX_B];
    } large[LARGE_SIDE_EL][LARGE_SIDE_EL];
};

static _Thread_local struct cache thread_cache;
static_assert(sizeof(thread_cache.small[0][0]) == DECODED_SLOT_B, "the kernels address the slots");

/* Each slice of each level starts at a slot of its own, so that the two of a trilinear filter rarely meet. */
static struct decoded_grid place_in_grid(const struct surface *surface, uint32_t slice)
{
    uint64_t hash = ((uintptr_t)surface->data + slice) * UINT64_C(0x9e3779b97f4a7c15);
    return (struct decoded_grid){NULL, hash >> 56, hash >> 48 & 255};
}

/* The texels follow their tag in both kinds of slot. */
ALWAYS_INLINE const uint8_t *fill_slot(struct tag *tag, const struct view_level *level, const uint8_t *block)
{
    const struct format *format = level->surface.format;
    uint64_t first, last;
    memcpy(&first, block, sizeof(first));
    memcpy(&last, block + format->block_B - sizeof(last), sizeof(last));
    uint8_t *texels = (uint8_t *)tag + sizeof(*tag);
    if (tag->bits[0] != first || tag->bits[1] != last || tag->format != format || tag->decoded != level->texel_format) {
        *tag = (struct tag){{first, last}, format, level->texel_format};
        decode_block_to(format->id, level->texel_format->id, (const uint8_t *)tag->bits, texels);
    }
    return texels;
}

const uint8_t *decoded_block(const struct view_level *level, uint32_t x_el, uint32_t y_el, uint32_t slice)
{
    const struct decoded_grid grid = place_in_grid(&level->surface, slice);
    uint32_t column = grid.left_el + x_el, row = grid.top_el + y_el;
    struct tag *tag = level->surface.format->block_width_px == 4
                          ? &thread_cache.small[row % DECODED_HEIGHT_EL][column % DECODED_WIDTH_EL].tag
                          : &thread_cache.large[row % LARGE_SIDE_EL][column % LARGE_SIDE_EL].tag;
    return fill_slot(tag, level, surface_at(&level->surface, x_el, y_el, slice, 0));
}

struct decoded_grid decoded_box(const struct view_level *level, const struct box *box)
{
    struct cache *cache = &thread_cache;
    struct decoded_grid grid = place_in_grid(&level->surface, box->z);
    for (uint32_t y_el = box->y; y_el < box->y + box->height; y_el++) {
        const uint8_t *row = surface_at(&level->surface, 0, y_el, box->z, 0);
        for (uint32_t x_el = box->x; x_el < box->x + box->width; x_el++)
            fill_slot(
                &cache->small[(grid.top_el + y_el) % DECODED_HEIGHT_EL][(grid.left_el + x_el) % DECODED_WIDTH_EL].tag,
                level, row + surface_column_offset_B(&level->surface.layout, x_el));
    }
    grid.texels = cache->small[0][0].texels;
    return grid;
}
