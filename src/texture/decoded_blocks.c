/* A slot is found by a block's position, but matched by its bits. So the cache can never be stale, and nothing has to
 * tell it of writes, new views or freed memory. */
#include "texture/decoded_blocks.h"

#include <string.h>

#include "format/decode.h"

/* The slots cover a square of blocks. Most formats have blocks of 4x4, which get more and smaller ones. */
#define SMALL_SIDE_EL 16
#define LARGE_SIDE_EL 8
#define SMALL_BLOCK_B (4 * 4 * 8)

struct tag {
    uint64_t bits[2];
    VkFormat format, decoded; /* VK_FORMAT_UNDEFINED in an empty slot */
};

struct cache {
    struct {
        struct tag tag;
        uint8_t texels[SMALL_BLOCK_B];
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

static const uint8_t *decoded_block(struct cache *cache, const struct view_level *level, uint32_t x_el, uint32_t y_el,
                                    uint32_t slice)
{
    const struct surface *surface = &level->surface;
    const struct format *format = surface->format;
    struct tag wanted = {.format = format->id, .decoded = level->texel_format->id};
    const uint8_t *block = surface_at(surface, x_el, y_el, slice, 0);
    memcpy(&wanted.bits[0], block, 8);
    if (format->block_B == 16)
        memcpy(&wanted.bits[1], block + 8, 8);

    bool is_small = format->block_width_px * format->block_height_px * level->texel_format->block_B <= SMALL_BLOCK_B;
    uint32_t slot = is_small ? slot_index(surface, x_el, y_el, slice, SMALL_SIDE_EL)
                             : slot_index(surface, x_el, y_el, slice, LARGE_SIDE_EL);
    struct tag *tag = is_small ? &cache->small[slot].tag : &cache->large[slot].tag;
    uint8_t *texels = is_small ? cache->small[slot].texels : cache->large[slot].texels;
    if (memcmp(tag, &wanted, sizeof(wanted)) != 0) {
        *tag = wanted;
        decode_block_to(wanted.format, wanted.decoded, (const uint8_t *)tag->bits, texels);
    }
    return texels;
}

/* Most blocks are 4 wide, and a shift is much cheaper than a division. */
static uint32_t block_of(uint32_t position_px, uint32_t block_px)
{
    return __builtin_expect(block_px == 4, 1) ? position_px >> 2 : position_px / block_px;
}

void load_compressed_texels(uint32_t words[2][MAX_LANES], const struct view_level *level, const uint32_t *x_px,
                            const uint32_t *y_px, const uint32_t *slices, uint32_t lanes)
{
    struct cache *cache = &thread_cache;
    uint32_t width_px = level->surface.format->block_width_px, height_px = level->surface.format->block_height_px;
    size_t texel_B = level->texel_format->block_B;
    const uint8_t *texels = NULL;
    uint32_t left_px = 0, top_px = 0, slice = 0;
    FOR_EACH_BIT (bit, lanes) {
        uint32_t lane = log2_floor(bit);
        if (!texels || x_px[lane] - left_px >= width_px || y_px[lane] - top_px >= height_px || slices[lane] != slice) {
            uint32_t x_el = block_of(x_px[lane], width_px), y_el = block_of(y_px[lane], height_px);
            left_px = x_el * width_px;
            top_px = y_el * height_px;
            slice = slices[lane];
            texels = decoded_block(cache, level, x_el, y_el, slice);
        }
        const uint8_t *texel = texels + ((y_px[lane] - top_px) * width_px + x_px[lane] - left_px) * texel_B;
        memcpy(&words[0][lane], texel, 4);
        memcpy(&words[1][lane], texel + texel_B - 4, 4);
    }
}
