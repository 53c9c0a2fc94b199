/* The operations that need no sampler: reads, writes, addresses and sizes. */
#include "texture/kernels/addressing.h"
#include "texture/kernels/block.h"
#include "texture/kernels/encoding.h"

#define NEEDS_ANY_VIEW (TEXTURE_HAS_SAMPLE | TEXTURE_HAS_OFFSET | TEXTURE_IS_OBSERVED)

ALWAYS_INLINE struct place requested_place(const struct texture_request *request, uint32_t key,
                                           const struct shader_view *view)
{
    uint32_t dimensions = view->dimensions;
    struct place place = {request_row(request, ROW_COORDINATES), vsplat(0), vsplat(0), vsplat(0)};
    if (dimensions > 1)
        place.y_px = request_row(request, ROW_COORDINATES + 1);
    if (dimensions == 3 || view->is_array || view->is_cube)
        place.slice = request_row(request, ROW_COORDINATES + MIN(dimensions, 2));
    if (key & TEXTURE_HAS_SAMPLE)
        place.sample = request_row(request, ROW_SAMPLE);
    if (key & TEXTURE_HAS_OFFSET) {
        place.x_px += request_row(request, ROW_OFFSET);
        place.y_px += dimensions > 1 ? request_row(request, ROW_OFFSET + 1) : vsplat(0);
        place.slice += dimensions > 2 ? request_row(request, ROW_OFFSET + 2) : vsplat(0);
    }
    return place;
}

/* NULL where the view has no such level. */
ALWAYS_INLINE const struct view_level *requested_level(const struct shader_view *view, uint32_t key, uint32_t lod)
{
    return lod >= view->level_count ? NULL : key & TEXTURE_IS_STORAGE ? view->storage_level : &view->levels[lod];
}

__attribute__((noinline)) static void read_any_view(struct texture_request *request, uint32_t key,
                                                    const struct shader_view *view)
{
    struct place place = requested_place(request, key, view);
    uint32_t least_lod = key & TEXTURE_IS_STORAGE ? 0 : (uint32_t)view->min_lod;
    struct texels result, texels;
    clear_texels(&result);
    for (uint32_t pending = request->active_lanes; pending;) {
        uint32_t lod = 0, lanes = pending;
        if (key & TEXTURE_HAS_LOD)
            lanes = take_equal_lanes(&pending, request_row(request, ROW_LOD), &lod);
        else
            pending = 0;
        const struct view_level *level = requested_level(view, key, lod);
        lanes &= level && lod >= least_lod ? lanes_inside(level, &place) : 0;
        if (lanes && (key & TEXTURE_IS_OBSERVED))
            observe_direct(request, key, view, level, &place, lanes);
        if (lanes == request->active_lanes) {
            fetch_texels(&result, level, &place, &lanes, 1);
        } else if (lanes) {
            fetch_texels(&texels, level, &place, &lanes, 1);
            merge_lanes(&result, &texels, lanes);
        }
    }
    return_swizzled(request, view, &result);
}

/* Fragments mostly read the texels of their own block. False where the lanes are anything else. */
ALWAYS_INLINE bool load_own_block(struct texels *words, const struct texture_request *request,
                                  const struct view_level *level)
{
    const uint32_t x_px = request->rows[ROW_COORDINATES][0] & -BLOCK_WIDTH_PX,
                   y_px = request->rows[ROW_COORDINATES + 1][0] & -2;
    vu32 difference = (request_row(request, ROW_COORDINATES) ^ (lane_columns() + x_px)) |
                      (request_row(request, ROW_COORDINATES + 1) ^ (lane_rows() + y_px));
    if (!vequal(difference, vsplat(0)) || x_px + BLOCK_WIDTH_PX - 1 >= level->extent_px[0] ||
        y_px + 1 >= level->extent_px[1])
        return false;
    const uint8_t *top = surface_at(&level->surface, x_px, y_px, 0, 0),
                  *bottom = top + level->surface.layout.tiling.row_B;
    /* The next row of blocks. The processor does not foresee it, since a tile's rows are short. */
    __builtin_prefetch(bottom + level->surface.layout.tiling.row_B);
    __builtin_prefetch(bottom + (size_t)2 * level->surface.layout.tiling.row_B);
    if (level->block_log2 <= 2)
        words->rows[0] = load_narrow_block(top, bottom, 1u << level->block_log2);
    else
        load_wide_block(words, top, bottom, 1u << level->block_log2);
    return true;
}

/* `texel_B` is a constant, up to 8. */
ALWAYS_INLINE vu32 load_run(const uint8_t *from, uint32_t texel_B, uint32_t word)
{
    uint8_t bytes __attribute__((vector_size(LANES)));
    uint16_t halves __attribute__((vector_size(2 * LANES)));
    if (texel_B == 1) {
        memcpy(&bytes, from, sizeof(bytes));
        return __builtin_convertvector(bytes, vu32);
    }
    if (texel_B == 2) {
        memcpy(&halves, from, sizeof(halves));
        return __builtin_convertvector(halves, vu32);
    }
    return texel_B == 4 ? vload(from) : vpermute2(vload(from), vload(from + VECTOR_B), 2 * vlane_index() + word);
}

/* The lanes of a compute shader mostly read one row, which lies in at most two tiles. False where they do not. */
ALWAYS_INLINE bool load_own_row(struct texels *words, const struct texture_request *request,
                                const struct view_level *level)
{
    const uint32_t x_px = request->rows[ROW_COORDINATES][0], y_px = request->rows[ROW_COORDINATES + 1][0],
                   texel_B = 1u << level->block_log2;
    vu32 difference = (request_row(request, ROW_COORDINATES) ^ (vlane_index() + x_px)) |
                      (request_row(request, ROW_COORDINATES + 1) ^ y_px);
    if (!vequal(difference, vsplat(0)) || (uint64_t)x_px + LANES > level->extent_px[0] || y_px >= level->extent_px[1])
        return false;
    const uint8_t *left = surface_at(&level->surface, x_px, y_px, 0, 0),
                  *right = surface_at(&level->surface, x_px + LANES - 1, y_px, 0, 0) - (size_t)(LANES - 1) * texel_B;
    const vi32 is_left = (vi32)vlane_index() < (int32_t)surface_regular_width_el(&level->surface.layout, x_px);
#pragma GCC unroll 2
    for (uint32_t word = 0; word * 4 < texel_B; word++)
        words->rows[word] = left == right
                                ? load_run(left, texel_B, word)
                                : vselect(is_left, load_run(left, texel_B, word), load_run(right, texel_B, word));
    return true;
}

ALWAYS_INLINE void load_any_lanes(struct texels *words, const struct texture_request *request,
                                  const struct view_level *level)
{
    vu32 x_px = request_row(request, ROW_COORDINATES), y_px = request_row(request, ROW_COORDINATES + 1);
    uint32_t lanes =
        request->active_lanes & vlanes_below(x_px, level->extent_px[0]) & vlanes_below(y_px, level->extent_px[1]);
    const uint32_t word_count = level->block_log2 == 3 ? 2 : 1;
    load_words(words->rows, word_count, level, column_offsets_B(level, x_px) + row_offsets_B(level, y_px), lanes);
#pragma GCC unroll 2
    for (uint32_t word = 0; word < word_count; word++)
        words->rows[word] = vselect_lanes(lanes, words->rows[word], vsplat(0));
}

/* `block_log2` is a constant, up to 3. */
ALWAYS_INLINE void load_plain_level(struct texels *words, const struct texture_request *request,
                                    const struct shader_view *view, uint32_t block_log2)
{
    const struct view_level level = with_constant_tiling(view->levels, block_log2);
    /* The third lane of a block lies below the first. */
    bool is_one_row = request->rows[ROW_COORDINATES + 1][0] == request->rows[ROW_COORDINATES + 1][2];
    if (!(is_one_row ? load_own_row(words, request, &level) : load_own_block(words, request, &level)))
        load_any_lanes(words, request, &level);
}

void read_texels(struct texture_request *request, uint32_t key, const struct shader_view *view)
{
    bool is_first_level = !(key & TEXTURE_HAS_LOD) ||
                          has_all(vlanes_equal(request_row(request, ROW_LOD), vsplat(0)), request->active_lanes);
    uint32_t block_log2 = view->levels[0].block_log2;
    if (!view->is_plain || !is_first_level || view->min_lod >= 1 || (key & NEEDS_ANY_VIEW) || block_log2 > 3) {
        read_any_view(request, key, view);
        return;
    }
    struct texels words, texels;
    clear_texels(&words);
    if (block_log2 == 2)
        load_plain_level(&words, request, view, 2);
    else if (block_log2 == 3)
        load_plain_level(&words, request, view, 3);
    else if (block_log2 == 1)
        load_plain_level(&words, request, view, 1);
    else
        load_plain_level(&words, request, view, 0);
    unpack_texels(&texels, view->levels, &words);
    return_swizzled(request, view, &texels);
}

/* Stores the lanes of a row of texels that would begin at `to`. False where the processor cannot mask this size. */
ALWAYS_INLINE bool store_run(uint8_t *to, vu32 words, uint32_t block_B, uint32_t lanes)
{
#if VECTOR_B == 64
    if (block_B == 4)
        _mm512_mask_storeu_epi32(to, (__mmask16)lanes, (__m512i)words);
    else if (block_B == 2)
        _mm256_mask_storeu_epi16(to, (__mmask16)lanes, _mm512_cvtepi32_epi16((__m512i)words));
    else
        _mm_mask_storeu_epi8(to, (__mmask16)lanes, _mm512_cvtepi32_epi8((__m512i)words));
    return true;
#else
#if VECTOR_B == 32
    if (block_B == 4 && lanes == ALL_LANES) {
        vstore(to, words);
        return true;
    }
    if (block_B == 4) {
        _mm256_maskstore_epi32((int *)to, (__m256i)vlane_mask(lanes), (__m256i)words);
        return true;
    }
#endif
    return false;
#endif
}

/* Neighbouring lanes mostly write neighbouring texels, as one row or a few short ones. */
ALWAYS_INLINE void store_small_texels(uint8_t *data, vu32 offsets_B, vu32 words, uint32_t block_B, uint32_t lanes)
{
    vu32 starts_B = offsets_B - vlane_index() * block_B;
    while (lanes) {
        uint32_t rest = lanes, start_B, run = take_equal_lanes(&rest, starts_B, &start_B);
        if (is_power_of_two(run) || !store_run(data + (int32_t)start_B, words, block_B, run))
            break;
        lanes = rest;
    }
    FOR_EACH_BIT (bit, lanes) {
        uint32_t lane = first_lane(bit);
        uint32_t word = words[lane];
        memcpy(data + offsets_B[lane], &word, block_B);
    }
}

/* Turns the rows of words into whole texels first, so that each takes one store. */
ALWAYS_INLINE void store_large_texels(uint8_t *data, vu32 offsets_B, const struct texels *words, uint32_t block_B,
                                      uint32_t lanes)
{
    vu32 texels[4];
    if (block_B == 8)
        vinterleave(texels, words->rows[0], words->rows[1]);
    else
        vinterleave4(texels, words->rows);
    FOR_EACH_BIT (bit, lanes) {
        uint32_t lane = first_lane(bit);
        memcpy(data + offsets_B[lane], (const uint8_t *)texels + (size_t)lane * block_B, block_B);
    }
}

#define written_texels(request)                                                                    \
    (&(const struct texels){{request_row(request, ROW_TEXEL), request_row(request, ROW_TEXEL + 1), \
                             request_row(request, ROW_TEXEL + 2), request_row(request, ROW_TEXEL + 3)}})

ALWAYS_INLINE uint8_t *lane_texel(const struct view_level *level, const struct place *place, uint32_t lane)
{
    return surface_at(&level->surface, place->x_px[lane], place->y_px[lane], place->slice[lane], place->sample[lane]);
}

/* Apart from write_any_view(), since indexing by lane would keep its vectors in memory. */
__attribute__((noinline)) static void write_lane_by_lane(const struct texture_request *request, uint32_t key,
                                                         const struct shader_view *view, uint32_t lanes)
{
    const struct view_level *level = view->storage_level;
    struct place place = requested_place(request, key, view);
    struct texels words;
    pack_texels(&words, level, written_texels(request));
    FOR_EACH_BIT (bit, lanes) {
        uint32_t lane = first_lane(bit);
        uint32_t texel[4] = {words.rows[0][lane], words.rows[1][lane], words.rows[2][lane], words.rows[3][lane]};
        memcpy(lane_texel(level, &place, lane), texel, level->surface.format->block_B);
    }
}

__attribute__((noinline)) static void write_any_view(const struct texture_request *request, uint32_t key,
                                                     const struct shader_view *view)
{
    const struct view_level *level = view->storage_level;
    struct place place = requested_place(request, key, view);
    uint32_t lanes = request->active_lanes & lanes_inside(level, &place);
    if (level->packing != PACKING_PLAIN)
        return;
    if (key & TEXTURE_IS_OBSERVED)
        observe_direct(request, key, view, level, &place, lanes);
    if (level->surface.holes)
        lanes &= ~find_holes(level, &place, lanes);
    if (!level->has_vector_addressing) {
        write_lane_by_lane(request, key, view, lanes);
        return;
    }

    uint8_t *data = level->surface.data;
    vu32 offsets_B = place_offsets_B(level, &place);
    struct texels words;
    pack_texels(&words, level, written_texels(request));
    if (level->block_log2 == 2)
        store_small_texels(data, offsets_B, words.rows[0], 4, lanes);
    else if (level->block_log2 == 0)
        store_small_texels(data, offsets_B, words.rows[0], 1, lanes);
    else if (level->block_log2 == 1)
        store_small_texels(data, offsets_B, words.rows[0], 2, lanes);
    else if (level->block_log2 == 3)
        store_large_texels(data, offsets_B, &words, 8, lanes);
    else
        store_large_texels(data, offsets_B, &words, 16, lanes);
}

void write_texels(struct texture_request *request, uint32_t key, const struct shader_view *view)
{
    if (!view->is_plain_rgba8 || (key & NEEDS_ANY_VIEW)) {
        write_any_view(request, key, view);
        return;
    }
    const struct view_level level = with_constant_tiling(view->levels, 2);
    vu32 x_px = request_row(request, ROW_COORDINATES), y_px = request_row(request, ROW_COORDINATES + 1);
    uint32_t lanes =
        request->active_lanes & vlanes_below(x_px, level.extent_px[0]) & vlanes_below(y_px, level.extent_px[1]);
    uint32_t first = view->levels[0].texel_format->channels[0].shift ? 2 : 0;
    const struct texels bytes = {{request_row(request, ROW_TEXEL + first), request_row(request, ROW_TEXEL + 1),
                                  request_row(request, ROW_TEXEL + 2 - first), request_row(request, ROW_TEXEL + 3)}};
    store_small_texels(level.surface.data, column_offsets_B(&level, x_px) + row_offsets_B(&level, y_px),
                       pack_four_bytes(&bytes), 4, lanes);
}

void address_texels(struct texture_request *request, uint32_t key, const struct shader_view *view)
{
    const struct view_level *level = view->storage_level;
    struct place place = requested_place(request, key, view);
    /* An atomic on any other texel would reach past it, or be misaligned. */
    bool holds_words = level->packing == PACKING_PLAIN && level->surface.format->block_B % 4 == 0;
    uint32_t lanes = holds_words ? request->active_lanes & lanes_inside(level, &place) : 0;
    if (key & TEXTURE_IS_OBSERVED)
        observe_direct(request, key, view, level, &place, lanes);
    if (level->surface.holes)
        lanes &= ~find_holes(level, &place, lanes);
    vu32 low = {0}, high = {0};
    if (level->has_vector_addressing) {
        uint64_t base = (uintptr_t)level->surface.data;
        low = place_offsets_B(level, &place) + (uint32_t)base;
        high = (uint32_t)(base >> 32) - (vu32)(low < (uint32_t)base); /* a carry is -1 */
    } else {
        FOR_EACH_BIT (bit, lanes) {
            uint32_t lane = first_lane(bit);
            uint64_t address = (uintptr_t)lane_texel(level, &place, lane);
            low[lane] = (uint32_t)address;
            high[lane] = (uint32_t)(address >> 32);
        }
    }
    vstore(request->rows[ROW_TEXEL], vselect_lanes(lanes, low, vsplat(0)));
    vstore(request->rows[ROW_TEXEL + 1], vselect_lanes(lanes, high, vsplat(0)));
}

/* All zero without a level. */
ALWAYS_INLINE struct texels level_size(const struct shader_view *view, const struct view_level *level)
{
    if (!level)
        return (struct texels){0};
    const uint32_t *extent_px = level->extent_px;
    return (struct texels){{vsplat(extent_px[0]), vsplat(extent_px[view->dimensions == 1 ? 2 : 1]),
                            vsplat(view->is_cube ? extent_px[2] / 6 : extent_px[2])}};
}

void query_size(struct texture_request *request, uint32_t key, const struct shader_view *view)
{
    uint32_t pending = 0, lod = 0;
    if (key & TEXTURE_HAS_LOD) {
        pending = request->active_lanes;
        take_equal_lanes(&pending, request_row(request, ROW_LOD), &lod);
    }
    struct texels sizes = level_size(view, requested_level(view, key, lod));
    while (pending) {
        uint32_t lanes = take_equal_lanes(&pending, request_row(request, ROW_LOD), &lod);
        struct texels others = level_size(view, requested_level(view, key, lod));
        merge_lanes(&sizes, &others, lanes);
    }
#pragma GCC unroll 4
    for (uint32_t c = 0; c < 3; c++)
        vstore(request->rows[ROW_TEXEL + c], sizes.rows[c]);
}
