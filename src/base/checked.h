/* Size arithmetic that saturates. A size that has overflowed stays at SIZE_OVERFLOW through further sums and
 * non-zero products, so one test at the end of a calculation is enough. */
#pragma once

#include <stdint.h>

#define SIZE_OVERFLOW UINT64_MAX

static inline uint64_t size_add(uint64_t a, uint64_t b)
{
    uint64_t sum;
    return __builtin_add_overflow(a, b, &sum) ? SIZE_OVERFLOW : sum;
}

static inline uint64_t size_mul(uint64_t a, uint64_t b)
{
    uint64_t product;
    return __builtin_mul_overflow(a, b, &product) ? SIZE_OVERFLOW : product;
}

/* `alignment` is a power of two. */
static inline uint64_t size_align(uint64_t size, uint64_t alignment)
{
    uint64_t padded = size_add(size, alignment - 1);
    return padded == SIZE_OVERFLOW ? SIZE_OVERFLOW : padded & ~(alignment - 1);
}
