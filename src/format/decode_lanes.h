/* The four channels of a texel as one vector, for the formats that interpolate every texel: BC6H, BC7 and ASTC. */
#pragma once

#include <stdint.h>
#include <string.h>

#define HALF_ONE 0x3c00

/* A comparison gives all ones in the lanes where it holds. */
typedef int32_t int4 __attribute__((vector_size(16)));
typedef float float4 __attribute__((vector_size(16)));
typedef uint16_t ushort4 __attribute__((vector_size(8)));
typedef uint8_t uchar4 __attribute__((vector_size(4)));

static const int4 channel_numbers = {0, 1, 2, 3};

static inline int4 splat(int value)
{
    return (int4){value, value, value, value};
}

static inline int4 choose(int4 condition, int4 if_true, int4 if_false)
{
    return (condition & if_true) | (~condition & if_false);
}

/* `weight` runs from 0 to 64. */
static inline int4 lerp64(int4 from, int4 to, int4 weight)
{
    return from + (((to - from) * weight + 32) >> 6);
}

static inline void store_bytes(int4 bytes, void *texels, size_t index)
{
    uchar4 packed = __builtin_convertvector(bytes, uchar4);
    memcpy((uint8_t *)texels + index * sizeof(packed), &packed, sizeof(packed));
}

static inline void store_halves(int4 halves, void *texels, size_t index)
{
    ushort4 packed = __builtin_convertvector(halves, ushort4);
    memcpy((uint8_t *)texels + index * sizeof(packed), &packed, sizeof(packed));
}
