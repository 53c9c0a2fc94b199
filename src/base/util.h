/* Small arithmetic and compiler helpers that every layer uses. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define ARRAY_LEN(array) (sizeof(array) / sizeof((array)[0]))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define CLAMP(value, low, high) MIN(MAX(value, low), high)
#define CONTAINER_OF(pointer, type, member) ((type *)((char *)(pointer)-offsetof(type, member)))

#define KIB UINT64_C(1024)
#define MIB (KIB * KIB)
#define GIB (KIB * MIB)

#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))
/* For what other destructors may still use. */
#define LAST_DESTRUCTOR __attribute__((destructor(101)))
#define ALWAYS_INLINE static inline __attribute__((always_inline))

/* Visits each set bit of `mask`, lowest first, as a mask of its own. */
#define FOR_EACH_BIT(bit, mask) \
    for (uint32_t bit##_rest = (mask), (bit); ((bit) = bit##_rest & -bit##_rest) != 0; bit##_rest &= bit##_rest - 1)

static inline bool is_power_of_two(uint64_t value)
{
    return value && !(value & (value - 1));
}

/* `value` is not 0. */
static inline uint32_t log2_floor(uint64_t value)
{
    return 63 - (uint32_t)__builtin_clzll(value);
}

static inline uint32_t div_round_up(uint32_t value, uint32_t divisor)
{
    return value / divisor + (value % divisor != 0);
}

static inline bool has_all(uint64_t flags, uint64_t wanted)
{
    return (flags & wanted) == wanted;
}
