#include "base/cpu.h"

#include <sched.h>

#include "base/cgroup.h"
#include "base/util.h"

const char *const simd_level_names[SIMD_LEVEL_COUNT] = {"portable", "avx2", "avx512"};

enum simd_level cpu_simd_level(void)
{
#ifndef PORTABLE_KERNELS_ONLY
    /* Every processor with AVX2 has these, and F16C, but a virtual machine may hide some. */
    if (!__builtin_cpu_supports("bmi") || !__builtin_cpu_supports("bmi2"))
        return SIMD_PORTABLE;
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl"))
        return SIMD_AVX512;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return SIMD_AVX2;
#endif
    return SIMD_PORTABLE;
}

uint32_t cpu_count(void)
{
    /* The kernel refuses a set that is smaller than its own, and one has room for only 1024. */
    cpu_set_t sets[8];
    uint32_t allowed = sched_getaffinity(0, sizeof(sets), sets) == 0 ? (uint32_t)CPU_COUNT_S(sizeof(sets), sets) : 1;
    uint32_t quota = cgroup_cpu_limit("/proc/self/cgroup", "/sys/fs/cgroup");
    return MIN(allowed, quota);
}

uint64_t now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * NS_PER_S + (uint64_t)now.tv_nsec;
}
