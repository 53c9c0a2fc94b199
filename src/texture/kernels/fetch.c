/* Texels of any format, from their places to their channels. */
#include "format/channel.h"
#include "texture/decoded_blocks.h"
#include "texture/kernels/addressing.h"

/* For levels that are tiny or pass 2 GiB, and for texels of 3, 6 or 12 bytes. */
static void load_lane_by_lane(struct texels *words, const struct view_level *level, const struct place *place,
                              uint32_t lanes)
{
    uint32_t rows[4][LANES] = {0};
    FOR_EACH_BIT (bit, lanes) {
        uint32_t lane = first_lane(bit);
        uint32_t texel[4] = {0};
        memcpy(
            texel,
            surface_at(&level->surface, place->x_px[lane], place->y_px[lane], place->slice[lane], place->sample[lane]),
            level->surface.format->block_B);
        for (uint32_t word = 0; word < 4; word++)
            rows[word][lane] = texel[word];
    }
    memcpy(words, rows, sizeof(rows));
}

ALWAYS_INLINE void load_blocks(struct texels *words, const struct view_level *level, const struct place *place,
                               uint32_t lanes)
{
    if (!level->has_vector_addressing) {
        load_lane_by_lane(words, level, place, lanes);
        return;
    }
    vu32 offsets_B = place_offsets_B(level, place);
    if (level->block_log2 <= 2)
        load_words(words->rows, 1, level, &offsets_B, 1, lanes);
    else if (level->block_log2 == 3)
        load_words(words->rows, 2, level, &offsets_B, 1, lanes);
    else
        load_words(words->rows, 4, level, &offsets_B, 1, lanes);
}

/* The second luma of a block lies half a block after the first, and is moved there for odd texels. */
static void load_luma_pairs(struct texels *words, const struct view_level *level, const struct place *place,
                            uint32_t lanes)
{
    struct place block = *place;
    block.x_px >>= 1;
    load_blocks(words, level, &block, lanes);
    vu32 second = level->block_log2 == 2 ? words->rows[0] >> 16 : words->rows[1];
    words->rows[0] = vselect((place->x_px & 1) != 0, second, words->rows[0]);
}

static void load_compressed(struct texels *words, const struct view_level *level, const struct place *place,
                            uint32_t lanes)
{
    uint32_t rows[2][MAX_LANES] = {0}, positions[3][LANES];
    vstore(positions[0], place->x_px);
    vstore(positions[1], place->y_px);
    vstore(positions[2], place->slice);
    load_compressed_texels(rows, level, positions[0], positions[1], positions[2], lanes);
    words->rows[0] = vload(rows[0]);
    words->rows[1] = vload(rows[1]);
}

ALWAYS_INLINE void unpack_texels(struct texels *out, const struct view_level *level, const struct texels *words)
{
    const struct format_channel *channels = level->texel_format->channels;
    switch ((enum texel_encoding)level->encoding) {
    case ENCODING_UNORM8:
#pragma GCC unroll 4
        for (uint32_t c = 0; c < 4; c++)
            out->rows[c] = (vu32)normalized_to_float((vi32)(words->rows[0] >> channels[c].shift & 255), 255);
        break;
    case ENCODING_WORDS:
        *out = *words;
        break;
    case ENCODING_SHARED_EXPONENT:
        for (uint32_t c = 0; c < 4; c++)
            out->rows[c] = (vu32)(c < 3 ? shared_exponent_to_float(words->rows[0], c) : vsplatf(1));
        break;
    case ENCODING_FIELDS:
        for (uint32_t c = 0; c < 4; c++)
            out->rows[c] =
                channels[c].bits ? unpack_channel(words->rows[channels[c].shift / 32], channels[c]) : vsplat(0);
        break;
    }
}

void fetch_texels(struct texels *out, const struct view_level *level, const struct place *place, uint32_t lanes)
{
    struct texels words = {0};
    if (level->packing == PACKING_PLAIN)
        load_blocks(&words, level, place, lanes);
    else if (level->packing == PACKING_COMPRESSED)
        load_compressed(&words, level, place, lanes);
    else
        load_luma_pairs(&words, level, place, lanes);
    unpack_texels(out, level, &words);
}
