/* Kernels that need not know what the bytes mean. */
#include "base/simd.h"
#include "transfer/kernels.h"

#define CACHE_LINE_B 64

/* Computes the vector at `at_B` of a row, of which `valid_B` bytes are wanted: the source has no more than that. */
typedef vu32 row_function(const uint8_t *src, uint64_t at_B, uint32_t valid_B, const void *context);

ALWAYS_INLINE vu32 vload_part(const uint8_t *from, uint32_t valid_B)
{
    if (valid_B >= VECTOR_B)
        return vload(from);
#if VECTOR_B == 64
    return (vu32)_mm512_maskz_loadu_epi8((UINT64_C(1) << valid_B) - 1, from);
#else
    vu32 vector = {0};
    memcpy(&vector, from, valid_B);
    return vector;
#endif
}

ALWAYS_INLINE void vstore_part(uint8_t *to, vu32 vector, uint32_t valid_B)
{
#if VECTOR_B == 64
    _mm512_mask_storeu_epi8(to, (UINT64_C(1) << valid_B) - 1, (__m512i)vector);
#else
    memcpy(to, &vector, valid_B);
#endif
}

ALWAYS_INLINE void write_cached(uint8_t *dst, const uint8_t *src, uint64_t at_B, uint64_t end_B, row_function *compute,
                                const void *context)
{
    for (; at_B + VECTOR_B <= end_B; at_B += VECTOR_B)
        vstore(dst + at_B, compute(src, at_B, VECTOR_B, context));
    if (at_B < end_B)
        vstore_part(dst + at_B, compute(src, at_B, end_B - at_B, context), end_B - at_B);
}

/* `unit_B` is what `compute` cannot split. Only whole cache lines are streamed: a partial one costs a read as well. */
ALWAYS_INLINE void write_piece(const struct piece *shared, uint32_t src_rows_per_row, uint32_t unit_B,
                               row_function *compute, const void *context)
{
    const struct piece piece = *shared;
    for (uint32_t y = 0; y < piece.rows; y++) {
        uint8_t *dst = piece.dst + y * piece.dst_step_B;
        const uint8_t *src = piece.src + y * piece.src_step_B * src_rows_per_row;
        uint64_t at_B = 0, head_B = -(uintptr_t)dst % CACHE_LINE_B;
        if (piece.streams && head_B % unit_B == 0 && head_B + CACHE_LINE_B <= piece.width_B) {
            write_cached(dst, src, 0, head_B, compute, context);
            uint64_t end_B = piece.width_B - (piece.width_B - head_B) % CACHE_LINE_B;
            for (at_B = head_B; at_B < end_B; at_B += VECTOR_B)
                vstream(dst + at_B, compute(src, at_B, VECTOR_B, context));
        }
        write_cached(dst, src, at_B, piece.width_B, compute, context);
    }
}

static void stream_fence(void)
{
#ifdef __SSE2__
    _mm_sfence();
#endif
}

ALWAYS_INLINE vu32 copied(const uint8_t *src, uint64_t at_B, uint32_t valid_B, const void *context)
{
    return vload_part(src + at_B, valid_B);
}

static void copy(const struct piece *piece)
{
    write_piece(piece, 1, 1, copied, NULL);
}

ALWAYS_INLINE vu32 filled(const uint8_t *src, uint64_t at_B, uint32_t valid_B, const void *context)
{
    return vload(src + at_B % PATTERN_PERIOD_B);
}

ALWAYS_INLINE vu32 filled_evenly(const uint8_t *src, uint64_t at_B, uint32_t valid_B, const void *context)
{
    return vload(src + at_B % CACHE_LINE_B);
}

static void fill(const struct piece *piece, const struct pattern *pattern)
{
    struct piece from_pattern = *piece;
    from_pattern.src = pattern->bytes;
    if (memcmp(pattern->bytes, pattern->bytes + CACHE_LINE_B, PATTERN_PERIOD_B - CACHE_LINE_B) == 0)
        write_piece(&from_pattern, 0, 1, filled_evenly, NULL);
    else
        write_piece(&from_pattern, 0, 1, filled, NULL);
}

ALWAYS_INLINE vu32 look_up_bytes(vu32 bytes, const uint8_t table[256])
{
#if VECTOR_B == 64
    /* Each permutation picks from 64 pairs of entries. */
    __m512i quarters[4], results[2];
    for (int i = 0; i < 4; i++)
        quarters[i] = _mm512_load_si512(table + (ptrdiff_t)i * 64);
    for (int odd = 0; odd < 2; odd++) {
        vu16 index = odd ? (vu16)bytes >> 8 : (vu16)bytes;
        __m512i low = _mm512_permutex2var_epi16(quarters[0], (__m512i)(index >> 1), quarters[1]);
        __m512i high = _mm512_permutex2var_epi16(quarters[2], (__m512i)(index >> 1), quarters[3]);
        __m512i pair = _mm512_mask_blend_epi16(_mm512_movepi16_mask((__m512i)(index << 8)), low, high);
        results[odd] = _mm512_srlv_epi16(pair, (__m512i)((index & 1) << 3));
    }
    return (vu32)(((vu16)results[0] & 0xff) | (vu16)results[1] << 8);
#elif VECTOR_B == 32
    /* A shuffle gives 0 for an index with its top bit set, which saturation arranges for all but 16 values. */
    vu8 index = (vu8)bytes, result = {0};
    for (int i = 0; i < 256; i += 16, index -= 16) {
        __m256i entries = _mm256_broadcastsi128_si256(_mm_load_si128((const __m128i *)(table + i)));
        result |= (vu8)_mm256_shuffle_epi8(entries, _mm256_adds_epu8((__m256i)index, _mm256_set1_epi8(0x70)));
    }
    return (vu32)result;
#else
    uint8_t values[VECTOR_B];
    vstore(values, bytes);
    for (int i = 0; i < VECTOR_B; i++)
        values[i] = table[values[i]];
    return vload(values);
#endif
}

struct map_state {
    const struct byte_order *map;
    vu32 shuffle, alpha_mask;
};

ALWAYS_INLINE vu32 reordered(const uint8_t *src, uint64_t at_B, uint32_t valid_B, const void *context)
{
    const struct map_state *state = context;
    vu32 texels = vload_part(src + at_B, valid_B);
#if VECTOR_B == 64
    return (vu32)_mm512_shuffle_epi8((__m512i)texels, (__m512i)state->shuffle);
#elif VECTOR_B == 32
    return (vu32)_mm256_shuffle_epi8((__m256i)texels, (__m256i)state->shuffle);
#else
    vu32 result = {0};
    for (int i = 0; i < 4; i++)
        result |= (texels >> 8 * state->map->source[i] & 0xff) << 8 * i;
    return result;
#endif
}

ALWAYS_INLINE vu32 looked_up(const uint8_t *src, uint64_t at_B, uint32_t valid_B, const void *context)
{
    const struct map_state *state = context;
    vu32 texels = reordered(src, at_B, valid_B, context);
    return (texels & state->alpha_mask) | (look_up_bytes(texels, state->map->table) & ~state->alpha_mask);
}

static void map_bytes(const struct piece *piece, const struct byte_order *map)
{
    uint32_t source;
    memcpy(&source, map->source, sizeof(source));
    struct map_state state = {map, (vlane_index() & 3) * 0x04040404 + source, vsplat(0xffu << 8 * map->alpha)};
    if (map->has_table)
        write_piece(piece, 1, 4, looked_up, &state);
    else
        write_piece(piece, 1, 4, reordered, &state);
}

/* Adds each texel to its neighbour, with each byte widened to 16 bits. The sums fill one vector. */
ALWAYS_INLINE vu16 sum_of_pairs(vu32 bytes, uint32_t block_B)
{
    vu16 even = (vu16)bytes & 0xff, odd = (vu16)bytes >> 8;
    if (block_B == 1)
        return even + odd;
    if (block_B == 2)
        return (vu16)((((vu32)even + ((vu32)even >> 16)) & 0xffff) | (((vu32)odd + ((vu32)odd << 16)) & 0xffff0000));
    /* In the order 0, 2, 1, 3 of the channels. */
    return (vu16)((((vu64)even + ((vu64)even >> 32)) & UINT32_MAX) |
                  (((vu64)odd + ((vu64)odd << 32)) & ~(uint64_t)UINT32_MAX));
}

ALWAYS_INLINE vu32 narrow_to_bytes(vu16 low, vu16 high)
{
#if VECTOR_B == 64
    return (vu32)_mm512_permutexvar_epi64(_mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7),
                                          _mm512_packus_epi16((__m512i)low, (__m512i)high));
#elif VECTOR_B == 32
    return (vu32)_mm256_permute4x64_epi64(_mm256_packus_epi16((__m256i)low, (__m256i)high), 0xd8);
#else
    return (vu32)__builtin_shufflevector((vu8)low, (vu8)high, 0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28,
                                         30);
#endif
}

struct halve_state {
    uint64_t src_step_B;
    uint32_t block_B;
};

ALWAYS_INLINE vu32 halved(const uint8_t *src, uint64_t at_B, uint32_t valid_B, const void *context)
{
    const struct halve_state *state = context;
    vu16 means[2] = {{0}};
    for (uint32_t i = 0; i < 2 && i * VECTOR_B < 2 * valid_B; i++) {
        const uint8_t *top = src + 2 * at_B + (size_t)i * VECTOR_B;
        uint32_t part_B = 2 * valid_B - i * VECTOR_B;
        means[i] = (sum_of_pairs(vload_part(top, part_B), state->block_B) +
                    sum_of_pairs(vload_part(top + state->src_step_B, part_B), state->block_B) + 2) >>
                   2;
    }
    vu32 texels = narrow_to_bytes(means[0], means[1]);
    if (state->block_B != 4)
        return texels;
    vu32 swap = (texels ^ texels >> 8) & 0xff00;
    return texels ^ swap ^ swap << 8;
}

static void halve(const struct piece *piece, uint32_t block_B)
{
    if (block_B == 1)
        write_piece(piece, 2, 1, halved, &(struct halve_state){piece->src_step_B, 1});
    else if (block_B == 2)
        write_piece(piece, 2, 2, halved, &(struct halve_state){piece->src_step_B, 2});
    else
        write_piece(piece, 2, 4, halved, &(struct halve_state){piece->src_step_B, 4});
}

struct average_state {
    uint32_t sample_B, count_log2;
};

ALWAYS_INLINE vu32 averaged(const uint8_t *src, uint64_t at_B, uint32_t valid_B, const void *context)
{
    const struct average_state *state = context;
    vu16 even = (vu16){0} + (uint16_t)(1 << state->count_log2 >> 1), odd = even;
    for (size_t sample = 0; sample >> state->count_log2 == 0; sample++) {
        vu16 bytes = (vu16)vload_part(src + at_B + sample * state->sample_B, valid_B);
        even += bytes & 255;
        odd += bytes >> 8;
    }
    return (vu32)(even >> state->count_log2 | odd >> state->count_log2 << 8);
}

static void average(const struct piece *piece, uint32_t sample_B, uint32_t count_log2)
{
    write_piece(piece, 1, 1, averaged, &(struct average_state){sample_B, count_log2});
}

const struct byte_kernels AT_THIS_LEVEL(byte_kernels) = {
    .copy = copy,
    .fill = fill,
    .map = map_bytes,
    .halve = halve,
    .average = average,
    .stream_fence = stream_fence,
};
