/* Vectors as wide as the instruction set that this file is compiled for, and the few operations that the compiler's
 * own vector arithmetic lacks. */
#pragma once

#include <string.h>

#include "base/util.h"

#ifdef __SSE2__
#include <immintrin.h>
#endif

#if defined(SIMD_TARGET_AVX512)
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

ALWAYS_INLINE vu32 vselect(vi32 mask, vu32 if_set, vu32 if_clear)
{
    return ((vu32)mask & if_set) | (~(vu32)mask & if_clear);
}

ALWAYS_INLINE vf32 vselectf(vi32 mask, vf32 if_set, vf32 if_clear)
{
    return (vf32)vselect(mask, (vu32)if_set, (vu32)if_clear);
}

/* NaN becomes `low`. */
ALWAYS_INLINE vf32 vclampf(vf32 value, float low, float high)
{
#if VECTOR_B == 64
    return _mm512_min_ps(_mm512_max_ps(value, vsplatf(low)), vsplatf(high));
#elif VECTOR_B == 32
    return _mm256_min_ps(_mm256_max_ps(value, vsplatf(low)), vsplatf(high));
#else
    value = vselectf(value > low, value, vsplatf(low));
    return vselectf(value < high, value, vsplatf(high));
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

/* The words at byte offsets below 2^31. */
ALWAYS_INLINE vu32 vgather(const void *base, vu32 offsets_B)
{
#if VECTOR_B == 64
    return (vu32)_mm512_i32gather_epi32((__m512i)offsets_B, base, 1);
#elif VECTOR_B == 32
    return (vu32)_mm256_i32gather_epi32(base, (__m256i)offsets_B, 1);
#else
    uint32_t words[LANES];
    for (int i = 0; i < LANES; i++)
        memcpy(&words[i], (const uint8_t *)base + offsets_B[i], sizeof(words[i]));
    return vload(words);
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
