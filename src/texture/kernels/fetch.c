/* Texels of any format, from their places to their channels. */
#include "texture/kernels/addressing.h"
#include "texture/kernels/encoding.h"

ALWAYS_INLINE vu32 block_columns(const struct view_level *level, const struct place *place)
{
    return level->packing == PACKING_LUMA_PAIRS ? place->x_px >> 1 : place->x_px;
}

/* For levels that are tiny or pass 2 GiB, and for texels of 3, 6 or 12 bytes. */
static void load_lane_by_lane(uint32_t rows[4][LANES], const struct view_level *level, const struct place *place,
                              uint32_t lanes)
{
    vu32 x_el = block_columns(level, place);
    memset(rows, 0, sizeof(uint32_t[4][LANES]));
    FOR_EACH_BIT (bit, lanes) {
        uint32_t lane = first_lane(bit), texel[4] = {0};
        memcpy(texel,
               surface_at(&level->surface, x_el[lane], place->y_px[lane], place->slice[lane], place->sample[lane]),
               level->surface.format->block_B);
        for (uint32_t word = 0; word < 4; word++)
            rows[word][lane] = texel[word];
    }
}

ALWAYS_INLINE void load_blocks(struct texels *words, const struct view_level *level, const struct place *place,
                               uint32_t lanes)
{
    if (!level->has_vector_addressing) {
        uint32_t rows[4][LANES];
        load_lane_by_lane(rows, level, place, lanes);
        copy_texels(words, &(struct texels){{vload(rows[0]), vload(rows[1]), vload(rows[2]), vload(rows[3])}});
        return;
    }
    vu32 offsets_B =
        place_offsets_B(level, &(struct place){block_columns(level, place), place->y_px, place->slice, place->sample});
    if (level->block_log2 <= 2)
        load_words(words->rows, 1, level, offsets_B, lanes);
    else if (level->block_log2 == 3)
        load_words(words->rows, 2, level, offsets_B, lanes);
    else
        load_words(words->rows, 4, level, offsets_B, lanes);
}

/* The second luma of a block lies half a block after the first, and is moved there for odd texels. */
ALWAYS_INLINE void choose_luma(struct texels *words, const struct view_level *level, vu32 x_px)
{
    vu32 second = level->block_log2 == 2 ? words->rows[0] >> 16 : words->rows[1];
    words->rows[0] = vselect((x_px & 1) != 0, second, words->rows[0]);
}

void fetch_texels(struct texels *out, const struct view_level *level, const struct place *places, const uint32_t *lanes,
                  uint32_t tap_count)
{
    if (level->packing == PACKING_COMPRESSED) {
        fetch_compressed_texels(out, level, places, lanes, tap_count);
        return;
    }
    for (uint32_t tap = 0; tap < tap_count; tap++) {
        struct texels words;
        clear_texels(&words);
        load_blocks(&words, level, &places[tap], lanes[tap]);
        if (level->packing == PACKING_LUMA_PAIRS)
            choose_luma(&words, level, places[tap].x_px);
        unpack_texels(&out[tap], level, &words);
    }
}
