/* Texels of compressed formats. The taps of a filter share most of their blocks, so each block is looked up once and
 * then serves all the lanes of all the taps that lie in it. */
#include "texture/decoded_blocks.h"
#include "texture/kernels/encoding.h"

struct block {
    const uint8_t *texels;
    uint32_t left_px, top_px, slice;
};

/* Most blocks are 4 wide, and a shift is much cheaper than a division. */
ALWAYS_INLINE uint32_t block_of(uint32_t position_px, uint32_t block_px)
{
    return __builtin_expect(block_px == 4, 1) ? position_px >> 2 : position_px / block_px;
}

ALWAYS_INLINE struct block find_block(const struct view_level *level, const struct place *place, uint32_t lane)
{
    const struct format *format = level->surface.format;
    uint32_t x_el = block_of(place->x_px[lane], format->block_width_px),
             y_el = block_of(place->y_px[lane], format->block_height_px);
    return (struct block){decoded_block(level, x_el, y_el, place->slice[lane]), x_el * format->block_width_px,
                          y_el * format->block_height_px, place->slice[lane]};
}

/* Loads the words of those of `lanes` that lie in the block, and returns them. */
ALWAYS_INLINE uint32_t load_from_block(struct texels *words, const struct view_level *level, const struct block *block,
                                       const struct place *place, uint32_t lanes)
{
    uint32_t width_px = level->surface.format->block_width_px, word_count = level->texel_format->block_B / 4;
    vu32 x_px = place->x_px - block->left_px, y_px = place->y_px - block->top_px;
    lanes &= vlanes_below(x_px, width_px) & vlanes_below(y_px, level->surface.format->block_height_px) &
             vlanes_equal(place->slice, vsplat(block->slice));
    if (VECTOR_B > 16 && width_px == 4 && word_count * 4 * 4 <= 2 * LANES) {
        vu32 low = vload(block->texels), high = vload(block->texels + VECTOR_B),
             indices = (4 * y_px + x_px) << (word_count - 1);
        words->rows[0] = vselect_lanes(lanes, vpermute2(low, high, indices), words->rows[0]);
        if (word_count == 2)
            words->rows[1] = vselect_lanes(lanes, vpermute2(low, high, indices + 1), words->rows[1]);
        return lanes;
    }
    FOR_EACH_BIT (bit, lanes) {
        size_t lane = first_lane(bit), index = y_px[lane] * width_px + x_px[lane];
        memcpy((uint8_t *)&words->rows[0] + 4 * lane, block->texels + 4 * index * word_count, 4);
        memcpy((uint8_t *)&words->rows[1] + 4 * lane, block->texels + 4 * ((index + 1) * word_count - 1), 4);
    }
    return lanes;
}

void fetch_compressed_texels(struct texels *out, const struct view_level *level, const struct place *places,
                             const uint32_t *lanes, uint32_t tap_count)
{
    struct texels words[MAX_TAPS];
    uint32_t pending[MAX_TAPS];
    for (uint32_t tap = 0; tap < tap_count; tap++) {
        clear_texels(&words[tap]);
        pending[tap] = lanes[tap];
    }
    for (uint32_t tap = 0; tap < tap_count; tap++) {
        while (pending[tap]) {
            struct block block = find_block(level, &places[tap], first_lane(pending[tap]));
            for (uint32_t later = tap; later < tap_count; later++)
                pending[later] &= ~load_from_block(&words[later], level, &block, &places[later], pending[later]);
        }
        unpack_texels(&out[tap], level, &words[tap]);
    }
}
