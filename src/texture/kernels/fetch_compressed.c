/* Texels of compressed formats. The taps of a filter share most of their blocks, so each block is looked up once and
 * then serves all the lanes of all the taps that lie in it. */
#include "texture/decoded_blocks.h"
#include "texture/kernels/addressing.h"
#include "texture/kernels/encoding.h"

/* A larger box has more blocks that no lane needs than it saves. */
#define MAX_BLOCKS_IN_BOX (2 * LANES + 4)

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

static void load_block_by_block(struct texels *words, const struct view_level *level, const struct place *places,
                                const uint32_t *lanes, uint32_t tap_count)
{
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
    }
}

void fetch_compressed_texels(struct texels *out, const struct view_level *level, const struct place *places,
                             const uint32_t *lanes, uint32_t tap_count)
{
    struct texels words[MAX_TAPS];
    load_block_by_block(words, level, places, lanes, tap_count);
    for (uint32_t tap = 0; tap < tap_count; tap++)
        unpack_texels(&out[tap], level, &words[tap]);
}

/* Decodes the box of blocks around the lanes, and gathers from it as from an image. False where that does not suit. */
static bool load_from_box(struct texels quad[4], const struct view_level *level, const struct place corners[2],
                          uint32_t lanes)
{
    uint32_t others = lanes, slice;
    take_equal_lanes(&others, corners[0].slice, &slice);
    if (others || level->surface.format->block_width_px != 4 ||
        (level->extent_px[0] | level->extent_px[1]) >> CELL_BITS)
        return false;
    const vu32 a = corners[0].y_px / 4 << CELL_BITS | corners[0].x_px / 4,
               b = corners[1].y_px / 4 << CELL_BITS | corners[1].x_px / 4;
    const uint32_t first = least_cell((vu32)vmin_halves((vu16)a, (vu16)b), lanes),
                   span = ~least_cell((vu32)vmin_halves((vu16)~a, (vu16)~b), lanes) - first;
    const struct box box = {(uint16_t)first, first >> CELL_BITS, slice, (uint16_t)span + 1, (span >> CELL_BITS) + 1, 1};
    if (box.width > DECODED_WIDTH_EL || box.height > DECODED_HEIGHT_EL || box.width * box.height > MAX_BLOCKS_IN_BOX)
        return false;

    const struct decoded_grid grid = decoded_box(level, &box);
    const uint32_t texel_B = level->texel_format->block_B, texel_log2 = log2_floor(texel_B);
    vu32 columns_B[2], rows_B[2];
#pragma GCC unroll 2
    for (uint32_t i = 0; i < 2; i++) {
        columns_B[i] = (corners[i].x_px / 4 + grid.left_el) % DECODED_WIDTH_EL * DECODED_SLOT_B +
                       (corners[i].x_px % 4 << texel_log2);
        rows_B[i] = (corners[i].y_px / 4 + grid.top_el) % DECODED_HEIGHT_EL * (DECODED_WIDTH_EL * DECODED_SLOT_B) +
                    (corners[i].y_px % 4 * 4 << texel_log2);
    }
    if (texel_B == 8) {
        gather_quad_words(quad, grid.texels, 8, columns_B, rows_B);
        return true;
    }
#pragma GCC unroll 4
    for (uint32_t tap = 0; tap < 4; tap++)
        quad[tap].rows[0] = vgather(grid.texels, columns_B[tap % 2] + rows_B[tap / 2]);
    return true;
}

void load_compressed_quad(struct texels quad[4], const struct view_level *level, const struct place corners[2],
                          uint32_t lanes)
{
    if (load_from_box(quad, level, corners, lanes))
        return;
    struct place places[4];
    for (uint32_t tap = 0; tap < 4; tap++)
        places[tap] = (struct place){corners[tap % 2].x_px, corners[tap / 2].y_px, corners[0].slice};
    load_block_by_block(quad, level, places, (uint32_t[]){lanes, lanes, lanes, lanes}, 4);
}
