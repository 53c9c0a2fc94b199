/* A slot is found by a block's position, but matched by its bits. So the cache can never be stale, and nothing has to
 * tell it of writes, new views or freed memory. */
#include "texture/decoded_blocks.h"

#include <string.h>

#include "format/decode.h"

/* The slots cover a square of blocks. Most formats have blocks of 4x4, which get more and smaller ones. */
#define SMALL_SIDE_EL 16
#define LARGE_SIDE_EL 8

struct tag {
    uint64_t bits[2];
    const struct format *format, *decoded; /* NULL in an empty slot */
};

struct cache {
    struct {
        struct tag tag;
        uint8_t texels[DECODED_BLOCK_MIN_ROOM_B];
    } small[SMALL_SIDE_EL * SMALL_SIDE_EL];
    struct {
        struct tag tag;
        uint8_t texels[DECODED_BLOCK_MAX_B];
    } large[LARGE_SIDE_EL * LARGE_SIDE_EL];
};

static _Thread_local struct cache thread_cache;

/* Each slice of each level starts at a slot of its own, so that the two of a trilinear filter rarely meet. */
static uint32_t slot_index(const struct surface *surface, uint32_t x_el, uint32_t y_el, uint32_t slice,
                           uint32_t side_el)
{
    uint32_t start = (uint32_t)(((uintptr_t)surface->data + slice) * UINT64_C(0x9e3779b97f4a7c15) >> 56);
    return (start + y_el * side_el + x_el) % (side_el * side_el);
}

/* The texels follow their tag in both kinds of slot. */
static struct tag *find_slot(const struct view_level *level, uint32_t x_el, uint32_t y_el, uint32_t slice)
{
    const struct surface *surface = &level->surface;
    if (surface->format->block_width_px == 4)
        return &thread_cache.small[slot_index(surface, x_el, y_el, slice, SMALL_SIDE_EL)].tag;
    return &thread_cache.large[slot_index(surface, x_el, y_el, slice, LARGE_SIDE_EL)].tag;
}

const uint8_t *decoded_block(const struct view_level *level, uint32_t x_el, uint32_t y_el, uint32_t slice)
{
    const struct format *format = level->surface.format;
    const uint8_t *block = surface_at(&level->surface, x_el, y_el, slice, 0);
    uint64_t first, last;
    memcpy(&first, block, sizeof(first));
    memcpy(&last, block + format->block_B - sizeof(last), sizeof(last));

    struct tag *tag = find_slot(level, x_el, y_el, slice);
    uint8_t *texels = (uint8_t *)tag + sizeof(*tag);
    if (tag->bits[0] != first || tag->bits[1] != last || tag->format != format || tag->decoded != level->texel_format) {
        *tag = (struct tag){{first, last}, format, level->texel_format};
        decode_block_to(format->id, level->texel_format->id, (const uint8_t *)tag->bits, texels);
    }
    return texels;
}
