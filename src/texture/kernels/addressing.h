/* From places in a level to the words that lie there. All but lanes_inside() need vector addressing. */
#pragma once

#include "texture/kernels/unit.h"

/* What one permutation can choose from. With AVX-512 it is a row of a tile of 4-byte texels. */
#define WINDOW_B (2 * VECTOR_B)
static_assert(WINDOW_B <= VECTOR_ADDRESSING_MIN_B, "a window must fit a level");

/* A cell is a y and an x in the halves of a word. */
#define CELL_BITS 16

/* Of x and of y, each by itself. */
ALWAYS_INLINE uint32_t least_cell(vu32 cells, uint32_t lanes)
{
    cells = vselect_lanes(lanes, cells, vsplat(UINT32_MAX));
#if VECTOR_B == 32
    __m128i least = _mm_min_epu16(_mm256_castsi256_si128((__m256i)cells), _mm256_extracti128_si256((__m256i)cells, 1));
    least = _mm_min_epu16(least, _mm_shuffle_epi32(least, 0xe));
    return (uint32_t)_mm_cvtsi128_si32(_mm_min_epu16(least, _mm_shuffle_epi32(least, 1)));
#else
#pragma GCC unroll 4
    for (uint32_t step = LANES / 2; step; step /= 2)
        cells = (vu32)vmin_halves((vu16)cells, (vu16)vpermute2(cells, cells, vlane_index() ^ step));
    return cells[0];
#endif
}

/* A copy of a level that has plain tiles. Given a constant `block_log2`, the compiler folds its steps into the code. */
ALWAYS_INLINE struct view_level with_constant_tiling(const struct view_level *level, uint32_t block_log2)
{
    const struct surface_layout *layout = &level->surface.layout;
    struct tiling tiling = tiling_optimal(1u << block_log2, 1);
    return (struct view_level){
        .surface.data = level->surface.data,
        .surface.layout = {tiling, .sample_count = 1, .tile_row_pitch_B = layout->tile_row_pitch_B,
                           .slice_pitch_B = layout->slice_pitch_B},
        .extent_px = {level->extent_px[0], level->extent_px[1], level->extent_px[2]},
        .size_B = level->size_B,
        .block_log2 = block_log2,
        .row_log2 = log2_floor(tiling.row_B),
        .tile_log2 = log2_floor(tiling.tile_B),
    };
}

ALWAYS_INLINE uint32_t lanes_inside(const struct view_level *level, const struct place *place)
{
    return vlanes_below(place->x_px, level->extent_px[0]) & vlanes_below(place->y_px, level->extent_px[1]) &
           vlanes_below(place->slice, level->extent_px[2]) &
           vlanes_below(place->sample, level->surface.layout.sample_count);
}

/* The parts of an offset, as in layout/surface_layout.h. */
ALWAYS_INLINE vu32 column_offsets_B(const struct view_level *level, vu32 x_el)
{
    uint32_t width_log2 = level->surface.layout.tiling.width_log2;
    return (x_el >> width_log2 << level->tile_log2) + ((x_el & ((1u << width_log2) - 1)) << level->block_log2);
}

ALWAYS_INLINE vu32 row_offsets_B(const struct view_level *level, vu32 y_el)
{
    const struct surface_layout *layout = &level->surface.layout;
    uint32_t height_log2 = layout->tiling.height_log2;
    return (y_el >> height_log2) * (uint32_t)layout->tile_row_pitch_B +
           ((y_el & ((1u << height_log2) - 1)) << level->row_log2);
}

ALWAYS_INLINE vu32 slice_offsets_B(const struct view_level *level, vu32 slice)
{
    return level->extent_px[2] > 1 ? slice * (uint32_t)level->surface.layout.slice_pitch_B : vsplat(0);
}

ALWAYS_INLINE vu32 place_offsets_B(const struct view_level *level, const struct place *place)
{
    return column_offsets_B(level, place->x_px) + row_offsets_B(level, place->y_px) +
           slice_offsets_B(level, place->slice) + (place->sample << level->sample_log2);
}

/* Texels of 1 or 2 bytes come in the low bits of a word, under any bits. */
ALWAYS_INLINE void gather_words(vu32 *words, uint32_t word_count, const struct view_level *level, vu32 offsets_B,
                                uint32_t lanes)
{
    offsets_B = vselect_lanes(lanes, offsets_B, vsplat(0));
    if (word_count == 1 && level->block_log2 < 2) {
        /* A word that began at one of the last texels would end outside the level. */
        vu32 starts_B = (vu32)vclamp((vi32)offsets_B, 0, (int32_t)level->size_B - 4);
        words[0] = vgather(level->surface.data, starts_B) >> 8 * (offsets_B - starts_B);
        return;
    }
#pragma GCC unroll 4
    for (size_t word = 0; word < word_count; word++)
        words[word] = vgather(level->surface.data + 4 * word, offsets_B);
}

/* The four texels of a bilinear filter, row by row, where each is a word. Those of all lanes lie in the level. */
ALWAYS_INLINE void gather_quad(vu32 quad[4], const uint8_t *data, const vu32 columns_B[2], const vu32 rows_B[2])
{
    if (VECTOR_B < 64 && vequal(columns_B[0] + 4, columns_B[1])) {
        vgather_pairs(quad, data, rows_B[0] + columns_B[0]);
        vgather_pairs(quad + 2, data, rows_B[1] + columns_B[0]);
        return;
    }
#pragma GCC unroll 4
    for (uint32_t tap = 0; tap < 4; tap++)
        quad[tap] = vgather(data, columns_B[tap % 2] + rows_B[tap / 2]);
}

/* The same for texels of 4, 8 or 16 bytes. */
ALWAYS_INLINE void gather_quad_words(struct texels quad[4], const uint8_t *data, uint32_t texel_B,
                                     const vu32 columns_B[2], const vu32 rows_B[2])
{
    if (texel_B == 4) {
        vu32 words[4];
        gather_quad(words, data, columns_B, rows_B);
#pragma GCC unroll 4
        for (uint32_t tap = 0; tap < 4; tap++)
            quad[tap].rows[0] = words[tap];
        return;
    }
    for (uint32_t tap = 0; tap < 4; tap++)
        for (size_t at_B = 0; at_B < texel_B; at_B += 8)
            vgather_pairs(&quad[tap].rows[at_B / 4], data + at_B, columns_B[tap % 2] + rows_B[tap / 2]);
}

/* Serves the lanes whose texels lie in the window at `start_B`, and returns them. */
ALWAYS_INLINE uint32_t load_from_window(vu32 *words, uint32_t word_count, const struct view_level *level,
                                        vu32 offsets_B, uint32_t start_B)
{
    vu32 low = vload(level->surface.data + start_B), high = vload(level->surface.data + start_B + VECTOR_B);
    vu32 within_B = offsets_B - start_B;
    uint32_t lanes = vlanes_below(within_B, WINDOW_B);
#pragma GCC unroll 4
    for (uint32_t word = 0; word < word_count; word++) {
        vu32 found = vpermute2(low, high, (within_B >> 2) + word);
        if (word_count == 1 && level->block_log2 < 2)
            found >>= 8 * (within_B & 3);
        words[word] = vselect_lanes(lanes, found, words[word]);
    }
    return lanes;
}

/* Loads a vector of texels, of `word_count` words each.
 *
 * Neighbouring invocations mostly read neighbouring texels, and a few plain loads with a permutation cost much less
 * than a gather. So this takes window after window, and gathers only once those have served under two texels each. */
ALWAYS_INLINE void load_words(vu32 *words, uint32_t word_count, const struct view_level *level, vu32 offsets_B,
                              uint32_t lanes)
{
#if VECTOR_B > 16
    uint32_t pending = lanes;
#pragma GCC unroll 4
    for (uint32_t i = 0; i < word_count; i++)
        words[i] = vsplat(0);
    for (uint32_t windows = 0; pending; windows++) {
        if (windows >= 2 && __builtin_popcount(pending) + 2 * windows > LANES)
            break;
        uint32_t start_B = MIN(offsets_B[first_lane(pending)] & -WINDOW_B, level->size_B - WINDOW_B);
        pending &= ~load_from_window(words, word_count, level, offsets_B, start_B);
    }
    if (!pending)
        return;
#endif
    gather_words(words, word_count, level, offsets_B, lanes);
}
