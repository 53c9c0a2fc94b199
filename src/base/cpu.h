/* What the host's processors offer. */
#pragma once

#include <stdint.h>
#include <time.h>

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

#define NS_PER_S UINT64_C(1000000000)

/* CLOCK_MONOTONIC. */
uint64_t now_ns(void);

static inline struct timespec timespec_of_ns(uint64_t time_ns)
{
    return (struct timespec){(time_t)(time_ns / NS_PER_S), (long)(time_ns % NS_PER_S)};
}
