/* What the host's processors offer. */
#pragma once

#include <stdint.h>

enum simd_level {
    SIMD_PORTABLE,
    SIMD_AVX2,
    SIMD_AVX512,
    SIMD_LEVEL_COUNT
};

extern const char *const simd_level_names[SIMD_LEVEL_COUNT];

enum simd_level cpu_simd_level(void);

/* Of a name that is defined once for each level. */
#ifndef PORTABLE_KERNELS_ONLY
#define AT_SIMD_LEVEL(name, level) \
    ((level) == SIMD_AVX512 ? name##_avx512 : (level) == SIMD_AVX2 ? name##_avx2 : name##_portable)
#else
#define AT_SIMD_LEVEL(name, level) name##_portable
#endif

/* The 32-bit words in a vector, which is also the size of a subgroup. */
static inline uint32_t simd_lanes(enum simd_level level)
{
    return 4u << level;
}

/* The processors that this process may run on. */
uint32_t cpu_count(void);

/* CLOCK_MONOTONIC. */
uint64_t now_ns(void);
