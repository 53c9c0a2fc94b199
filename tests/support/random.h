/* Seeded random numbers, the same on every machine. */
#pragma once

#include <stddef.h>
#include <stdint.h>

struct random {
    uint64_t state;
};

static inline uint32_t random_word(struct random *random)
{
    random->state = random->state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    uint64_t mixed = (random->state ^ random->state >> 29) * UINT64_C(0xbf58476d1ce4e5b9);
    return (uint32_t)(mixed >> 32);
}

/* Both ends included. */
static inline uint32_t random_between(struct random *random, uint32_t low, uint32_t high)
{
    return low + (uint32_t)(random_word(random) % ((uint64_t)high - low + 1));
}

static inline void *random_fill(struct random *random, void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        ((uint8_t *)bytes)[i] = (uint8_t)random_word(random);
    return bytes;
}

#define RANDOM_PICK(random, array) ((array)[random_between(random, 0, sizeof(array) / sizeof((array)[0]) - 1)])
