/* Vectors as wide as the instruction set that this file is compiled for, and the few operations that the compiler's
 * own vector arithmetic lacks. */
#pragma once

#include <string.h>

#include "base/util.h"

#ifdef __SSE2__
#include <immintrin.h>
#endif

/* A file whose rows have eight words defines NARROW_VECTORS first. */
#if defined(SIMD_TARGET_AVX512) && defined(NARROW_VECTORS)
#define VECTOR_B 32
#define AT_THIS_LEVEL(name) name##_avx512
#elif defined(SIMD_TARGET_AVX512)
#define VECTOR_B 64
#define AT_THIS_LEVEL(name) name##_avx512
#elif defined(SIMD_TARGET_AVX2)
#define VECTOR_B 32
#define AT_THIS_LEVEL(name) name##_avx2
#else
#define VECTOR_B 16
#define AT_THIS_LEVEL(name) name##_portable
#endif
#define LANES (VECTOR_B / 4)

/* The x86 intrinsic of a name, and its integer vector, at this width. */
#if VECTOR_B == 64
#define NATIVE(name) _mm512_##name
typedef __m512i native_int;
#elif VECTOR_B == 32
#define NATIVE(name) _mm256_##name
typedef __m256i native_int;
#elif defined(__SSE2__)
#define NATIVE(name) _mm_##name
typedef __m128i native_int;
#endif

typedef uint8_t vu8 __attribute__((vector_size(VECTOR_B)));
typedef uint16_t vu16 __attribute__((vector_size(VECTOR_B)));
typedef uint32_t vu32 __attribute__((vector_size(VECTOR_B)));
typedef int32_t vi32 __attribute__((vector_size(VECTOR_B)));
typedef uint64_t vu64 __attribute__((vector_size(VECTOR_B)));
typedef float vf32 __attribute__((vector_size(VECTOR_B)));

ALWAYS_INLINE vu32 vload(const void *from)
{
    vu32 vector;
    memcpy(&vector, from, sizeof(vector));
    return vector;
}

ALWAYS_INLINE void vstore(void *to, vu32 vector)
{
    memcpy(to, &vector, sizeof(vector));
}

/* `to` is aligned to the vector. */
ALWAYS_INLINE void vstream(void *to, vu32 vector)
{
#if VECTOR_B == 64
    _mm512_stream_si512(to, (__m512i)vector);
#elif VECTOR_B == 32
    _mm256_stream_si256(to, (__m256i)vector);
#elif defined(__SSE2__)
    _mm_stream_si128(to, (__m128i)vector);
#else
    vstore(to, vector);
#endif
}

ALWAYS_INLINE vu32 vsplat(uint32_t value)
{
    return (vu32){0} + value;
}

ALWAYS_INLINE vf32 vsplatf(float value)
{
    return value - (vf32){0};
}

/* Each lane of `mask` is 0 or -1. */
ALWAYS_INLINE vu32 vselect(vi32 mask, vu32 if_set, vu32 if_clear)
{
#if VECTOR_B == 32
    return (vu32)_mm256_blendv_ps((vf32)if_clear, (vf32)if_set, (vf32)mask);
#else
    return ((vu32)mask & if_set) | (~(vu32)mask & if_clear);
#endif
}

ALWAYS_INLINE vf32 vselectf(vi32 mask, vf32 if_set, vf32 if_clear)
{
    return (vf32)vselect(mask, (vu32)if_set, (vu32)if_clear);
}

/* `b` where either is NaN. */
ALWAYS_INLINE vf32 vminf(vf32 a, vf32 b)
{
#ifdef NATIVE
    return NATIVE(min_ps)(a, b);
#else
    return vselectf(a < b, a, b);
#endif
}

/* `b` where either is NaN. */
ALWAYS_INLINE vf32 vmaxf(vf32 a, vf32 b)
{
#ifdef NATIVE
    return NATIVE(max_ps)(a, b);
#else
    return vselectf(a > b, a, b);
#endif
}

/* NaN becomes `low`. */
ALWAYS_INLINE vf32 vclampf(vf32 value, float low, float high)
{
    return vminf(vmaxf(value, vsplatf(low)), vsplatf(high));
}

ALWAYS_INLINE vi32 vmin(vi32 a, vi32 b)
{
#if VECTOR_B > 16
    return (vi32)NATIVE(min_epi32)((native_int)a, (native_int)b);
#else
    return (vi32)vselect(a < b, (vu32)a, (vu32)b);
#endif
}

ALWAYS_INLINE vi32 vmax(vi32 a, vi32 b)
{
#if VECTOR_B > 16
    return (vi32)NATIVE(max_epi32)((native_int)a, (native_int)b);
#else
    return (vi32)vselect(a > b, (vu32)a, (vu32)b);
#endif
}

ALWAYS_INLINE vi32 vclamp(vi32 value, int32_t low, int32_t high)
{
    return vmin(vmax(value, (vi32)vsplat(low)), (vi32)vsplat(high));
}

ALWAYS_INLINE vf32 vabsf(vf32 value)
{
    return (vf32)((vu32)value & INT32_MAX);
}

ALWAYS_INLINE vf32 vsqrt(vf32 value)
{
#ifdef NATIVE
    return NATIVE(sqrt_ps)(value);
#else
    for (int i = 0; i < LANES; i++)
        value[i] = __builtin_sqrtf(value[i]);
    return value;
#endif
}

/* The high halves of the products. */
ALWAYS_INLINE vu16 vmultiply_high(vu16 a, vu16 b)
{
#ifdef NATIVE
    return (vu16)NATIVE(mulhi_epu16)((native_int)a, (native_int)b);
#else
    for (int i = 0; i < 2 * LANES; i++)
        a[i] = (uint32_t)a[i] * b[i] >> 16;
    return a;
#endif
}

/* The sums of the products of the signed halves. */
ALWAYS_INLINE vu32 vdot_halves(vu32 a, vu32 b)
{
#ifdef NATIVE
    return (vu32)NATIVE(madd_epi16)((native_int)a, (native_int)b);
#else
    return (vu32)(((vi32)a >> 16) * ((vi32)b >> 16)) + (vu32)(((vi32)(a << 16) >> 16) * ((vi32)(b << 16) >> 16));
#endif
}

ALWAYS_INLINE vu16 vmin_halves(vu16 a, vu16 b)
{
#if VECTOR_B > 16
    return (vu16)NATIVE(min_epu16)((native_int)a, (native_int)b);
#else
    return (a & (vu16)(a < b)) | (b & ~(vu16)(a < b));
#endif
}

ALWAYS_INLINE vf32 vto_float(vi32 value)
{
    return __builtin_convertvector(value, vf32);
}

/* Towards zero. */
ALWAYS_INLINE vi32 vto_int(vf32 value)
{
    return __builtin_convertvector(value, vi32);
}

/* The same for a value below 2^31. A NaN gives the least integer. */
ALWAYS_INLINE vi32 vto_int_or_least(vf32 value)
{
#ifdef NATIVE
    return (vi32)NATIVE(cvttps_epi32)(value);
#else
    return vto_int(vmaxf(value, vsplatf(-0x1p31f)));
#endif
}

ALWAYS_INLINE vi32 vfloor_to_int(vf32 value)
{
#if VECTOR_B == 64
    return (vi32)_mm512_cvt_roundps_epi32(value, _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC);
#elif VECTOR_B == 32
    return vto_int(_mm256_floor_ps(value));
#else
    vi32 whole = vto_int(value);
    return whole + (vto_float(whole) > value); /* true is -1 */
#endif
}

/* The words at byte offsets below 2^31. */
ALWAYS_INLINE vu32 vgather(const void *base, vu32 offsets_B)
{
#if VECTOR_B == 64
    return (vu32)_mm512_i32gather_epi32((__m512i)offsets_B, base, 1);
#else
    /* AVX2's own gather is slower than this on many processors. Two offsets leave the vector at once. */
    vu32 words = {0};
#pragma GCC unroll 8
    for (int i = 0; i < LANES; i++) {
        uint32_t word, offset_B = (uint32_t)(((vu64)offsets_B)[i / 2] >> i % 2 * 32);
        memcpy(&word, (const uint8_t *)base + offset_B, sizeof(word));
        words[i] = word;
    }
    return words;
#endif
}

ALWAYS_INLINE bool vequal(vu32 a, vu32 b)
{
#if VECTOR_B == 64
    return !_mm512_cmpneq_epi32_mask((__m512i)a, (__m512i)b);
#elif VECTOR_B == 32
    return _mm256_testz_si256((__m256i)(a ^ b), (__m256i)(a ^ b));
#else
    vu64 difference = (vu64)(a ^ b);
    return !(difference[0] | difference[1]);
#endif
}

ALWAYS_INLINE vu32 vlane_index(void)
{
    static const uint32_t index[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return vload(index);
}

/* A bit for each lane that is negative, as is the result of a comparison that holds. */
ALWAYS_INLINE uint32_t vlane_bits(vi32 mask)
{
#if VECTOR_B == 64
    return _mm512_movepi32_mask((__m512i)mask);
#elif defined(NATIVE)
    return (uint32_t)NATIVE(movemask_ps)((vf32)mask);
#else
    uint32_t bits = 0;
    for (int i = 0; i < LANES; i++)
        bits |= (uint32_t)(mask[i] < 0) << i;
    return bits;
#endif
}

ALWAYS_INLINE vi32 vlane_mask(uint32_t bits)
{
#if VECTOR_B == 64
    return (vi32)_mm512_movm_epi32((__mmask16)bits);
#else
    /* Loads cost less than moving the bits into a vector. */
#define FOUR_MASKS(n)                                           \
    {                                                           \
        -((n)&1), -((n) >> 1 & 1), -((n) >> 2 & 1), -((n) >> 3) \
    }
#define SIXTEEN_MASKS(n) FOUR_MASKS(n), FOUR_MASKS((n) + 1), FOUR_MASKS((n) + 2), FOUR_MASKS((n) + 3)
    static const int32_t masks[16][4]
        __attribute__((aligned(16))) = {SIXTEEN_MASKS(0), SIXTEEN_MASKS(4), SIXTEEN_MASKS(8), SIXTEEN_MASKS(12)};
#if VECTOR_B == 32
    return (vi32)_mm256_loadu2_m128i((const __m128i *)masks[bits >> 4 & 15], (const __m128i *)masks[bits & 15]);
#else
    return (vi32)vload(masks[bits & 15]);
#endif
#endif
}

/* The words of `low` and then `high` at indices that are taken modulo 2 * LANES. */
ALWAYS_INLINE vu32 vpermute2(vu32 low, vu32 high, vu32 indices)
{
#if VECTOR_B == 64
    return (vu32)_mm512_permutex2var_epi32((__m512i)low, (__m512i)indices, (__m512i)high);
#elif VECTOR_B == 32
    return (vu32)_mm256_blendv_ps(_mm256_permutevar8x32_ps((vf32)low, (__m256i)indices),
                                  _mm256_permutevar8x32_ps((vf32)high, (__m256i)indices), (vf32)(indices << 28));
#else
    vu32 words = {0};
#pragma GCC unroll 4
    for (int i = 0; i < LANES; i++)
        words[i] = (indices[i] & LANES ? high : low)[indices[i] % LANES];
    return words;
#endif
}

/* The words of a table of 16, at indices that are taken modulo that. */
ALWAYS_INLINE vu32 vlook_up_16(const void *table, vu32 indices)
{
#if VECTOR_B > 16
    return vpermute2(vload(table), vload((const uint8_t *)table + VECTOR_B % 64), indices);
#else
    return vgather(table, indices % 16 * 4);
#endif
}

ALWAYS_INLINE vu32 vsplat_lane(vu32 vector, uint32_t lane)
{
#if VECTOR_B == 64
    return (vu32)_mm512_permutexvar_epi32((__m512i)vsplat(lane), (__m512i)vector);
#else
    return vsplat(vector[lane]);
#endif
}

/* Within each four lanes: two words of `a` and then two of `b`, which are the even ones or else the odd ones. */
ALWAYS_INLINE void vsplit_pairs(vu32 out[2], vu32 a, vu32 b)
{
#ifdef NATIVE
    out[0] = (vu32)NATIVE(shuffle_ps)((vf32)a, (vf32)b, 0x88);
    out[1] = (vu32)NATIVE(shuffle_ps)((vf32)a, (vf32)b, 0xdd);
#else
    out[0] = __builtin_shufflevector(a, b, 0, 2, 4, 6);
    out[1] = __builtin_shufflevector(a, b, 1, 3, 5, 7);
#endif
}

/* Undoes that. */
ALWAYS_INLINE void vjoin_pairs(vu32 out[2], vu32 even, vu32 odd)
{
#ifdef NATIVE
    out[0] = (vu32)NATIVE(unpacklo_ps)((vf32)even, (vf32)odd);
    out[1] = (vu32)NATIVE(unpackhi_ps)((vf32)even, (vf32)odd);
#else
    out[0] = __builtin_shufflevector(even, odd, 0, 4, 1, 5);
    out[1] = __builtin_shufflevector(even, odd, 2, 6, 3, 7);
#endif
}

/* The two words at each of the offsets. */
ALWAYS_INLINE void vgather_pairs(vu32 out[2], const void *base, vu32 offsets_B)
{
    vu64 a = {0}, b = {0};
#pragma GCC unroll 16
    for (int i = 0; i < LANES; i++) {
        uint64_t pair;
        uint32_t offset_B = (uint32_t)(((vu64)offsets_B)[i / 2] >> i % 2 * 32);
        memcpy(&pair, (const uint8_t *)base + offset_B, sizeof(pair));
        if (i / 2 % 2)
            b[i / 4 * 2 + i % 2] = pair;
        else
            a[i / 4 * 2 + i % 2] = pair;
    }
    vsplit_pairs(out, (vu32)a, (vu32)b);
}

/* A word from four values, each clamped to a byte. */
ALWAYS_INLINE vu32 vpack_bytes(const vi32 values[4])
{
#ifdef NATIVE
    native_int planes = NATIVE(packus_epi16)(NATIVE(packs_epi32)((native_int)values[0], (native_int)values[1]),
                                             NATIVE(packs_epi32)((native_int)values[2], (native_int)values[3]));
#if VECTOR_B > 16
    return (vu32)NATIVE(shuffle_epi8)(planes, (native_int)(vlane_index() % 4 * 0x01010101 + 0x0c080400));
#else
    planes = _mm_unpacklo_epi8(planes, _mm_srli_si128(planes, 8));
    return (vu32)_mm_unpacklo_epi8(planes, _mm_srli_si128(planes, 8));
#endif
#else
    vu32 word = {0};
    for (int i = 0; i < 4; i++)
        word |= (vu32)vclamp(values[i], 0, 255) << 8 * i;
    return word;
#endif
}

ALWAYS_INLINE void vinterleave(vu32 out[2], vu32 even, vu32 odd)
{
#if VECTOR_B == 32
    vu32 joined[2];
    vjoin_pairs(joined, even, odd);
    out[0] = (vu32)_mm256_permute2x128_si256((__m256i)joined[0], (__m256i)joined[1], 0x20);
    out[1] = (vu32)_mm256_permute2x128_si256((__m256i)joined[0], (__m256i)joined[1], 0x31);
#else
    vu32 indices = (vlane_index() >> 1) + (vlane_index() & 1) * LANES;
    out[0] = vpermute2(even, odd, indices);
    out[1] = vpermute2(even, odd, indices + LANES / 2);
#endif
}

/* Puts the four words of each lane side by side. `out` may be `rows`. */
ALWAYS_INLINE void vinterleave4(vu32 out[4], const vu32 rows[4])
{
    vu32 even[2], odd[2];
    vinterleave(even, rows[0], rows[2]);
    vinterleave(odd, rows[1], rows[3]);
    vinterleave(out, even[0], odd[0]);
    vinterleave(out + 2, even[1], odd[1]);
}

/* These make and take a bit for each lane, which AVX-512 keeps in a mask register. */
ALWAYS_INLINE uint32_t vlanes_equal(vu32 a, vu32 b)
{
#if VECTOR_B == 64
    return _mm512_cmpeq_epi32_mask((__m512i)a, (__m512i)b);
#else
    return vlane_bits(a == b);
#endif
}

ALWAYS_INLINE uint32_t vlanes_below(vu32 value, uint32_t limit)
{
#if VECTOR_B == 64
    return _mm512_cmplt_epu32_mask((__m512i)value, (__m512i)vsplat(limit));
#else
    return vlane_bits(value < limit);
#endif
}

ALWAYS_INLINE uint32_t vlanes_less(vf32 a, vf32 b)
{
#if VECTOR_B == 64
    return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ);
#else
    return vlane_bits(a < b);
#endif
}

ALWAYS_INLINE vu32 vselect_lanes(uint32_t lanes, vu32 if_set, vu32 if_clear)
{
#if VECTOR_B == 64
    return (vu32)_mm512_mask_mov_epi32((__m512i)if_clear, (__mmask16)lanes, (__m512i)if_set);
#else
    return vselect(vlane_mask(lanes), if_set, if_clear);
#endif
}

ALWAYS_INLINE vu32 vselect_equal(vu32 a, vu32 b, vu32 if_equal, vu32 otherwise)
{
#if VECTOR_B == 64
    return vselect_lanes(vlanes_equal(a, b), if_equal, otherwise);
#else
    return vselect(a == b, if_equal, otherwise);
#endif
}

/* As vpermute2() where `a` equals `b`. The other lanes keep their indices. */
ALWAYS_INLINE vu32 vpermute2_where_equal(vu32 a, vu32 b, vu32 low, vu32 high, vu32 indices)
{
#if VECTOR_B == 64
    return (vu32)_mm512_mask2_permutex2var_epi32((__m512i)low, (__m512i)indices, vlanes_equal(a, b), (__m512i)high);
#else
    return vselect(a == b, vpermute2(low, high, indices), indices);
#endif
}
