/* The texture unit: what compiled shaders call to sample, read and write images and texel buffers.
 *
 * One call serves a subgroup, which has as many lanes as a vector of the SIMD level has 32-bit words. The unit reads
 * the bound memory in place, is thread-safe, and touches nothing outside a view, whatever the operands are. */
#pragma once

#include <stdalign.h>

#include "base/cpu.h"
#include "base/util.h"

#define MAX_LANES 16

enum texture_operation {
    TEXTURE_SAMPLE,  /* float coordinates; a float lod or gradients */
    TEXTURE_GATHER,  /* float coordinates */
    TEXTURE_READ,    /* integer coordinates and lod; fetches of sampled images too */
    TEXTURE_WRITE,   /* integer coordinates; the texel is an input */
    TEXTURE_ADDRESS, /* of a texel, for atomics: its low and its high word, or 0 outside the view */
    TEXTURE_SIZE,    /* at an integer lod, as OpImageQuerySizeLod gives it */
    TEXTURE_LEVELS,
    TEXTURE_SAMPLES,
    TEXTURE_LOD, /* float coordinates in quads; gives the level and the lod, as OpImageQueryLod does */
};

/* What is known of an instruction when it is compiled: an operation, and which rows of the request it fills. */
enum texture_key {
    TEXTURE_OPERATION_MASK = 0xf,
    TEXTURE_COMPONENT_SHIFT = 4, /* two bits: what a gather gathers */
    TEXTURE_IS_BUFFER = 1 << 6,  /* the view is a `struct buffer_view`, not a `struct image_view` */
    TEXTURE_IS_STORAGE = 1 << 7, /* a storage image or a storage texel buffer */
    TEXTURE_HAS_LOD = 1 << 8,    /* without this or gradients, the lod is 0 */
    TEXTURE_HAS_GRADIENTS = 1 << 9,
    TEXTURE_HAS_MIN_LOD = 1 << 10,
    TEXTURE_HAS_REFERENCE = 1 << 11,
    TEXTURE_HAS_OFFSET = 1 << 12,
    TEXTURE_HAS_SAMPLE = 1 << 13,
    /* For the checks */
    TEXTURE_ADDRESS_IS_READ = 1 << 14,
    TEXTURE_ADDRESS_IS_WRITTEN = 1 << 15,
    TEXTURE_USED_SHIFT = 16,       /* four bits: the results that the shader uses */
    TEXTURE_IS_OBSERVED = 1 << 20, /* set by the watched unit: texels are reported to the request's `touch` */
    /* For fragment shaders */
    TEXTURE_HAS_QUADS = 1 << 21, /* the gradients are the differences within each four lanes */
    TEXTURE_HAS_BIAS = 1 << 22,  /* in the row of the lod */
    /* For sparse images */
    TEXTURE_ASKS_RESIDENCY = 1 << 23, /* the one result is 1 where a texel with a say lies in a hole, and else 0 */
    TEXTURE_GATHERS_LAST = 1 << 24,   /* with that: only the last of a gather's four has a say */
    TEXTURE_IS_TENSOR = 1 << 25,      /* never reaches the unit: see shader/stored_handles.h */
};

enum texture_row {
    ROW_TEXEL = 0,                   /* 4 rows: the result, or what is written; floats or integers */
    ROW_COORDINATES = ROW_TEXEL + 4, /* 4 rows, in SPIR-V's order and already projected; unused ones are unset */
    ROW_LOD = ROW_COORDINATES + 4,
    ROW_MIN_LOD,
    ROW_REFERENCE,
    ROW_SAMPLE,
    ROW_OFFSET,                      /* 3 rows, as many of them set as the image has dimensions */
    ROW_GRADIENT_X = ROW_OFFSET + 3, /* likewise; 3 for a cube */
    ROW_GRADIENT_Y = ROW_GRADIENT_X + 3,
    TEXTURE_ROW_COUNT = ROW_GRADIENT_Y + 3
};

/* Inactive lanes hold any bits, and may get any result. A call changes only the texel rows. */
struct texture_request {
    alignas(64) uint32_t rows[TEXTURE_ROW_COUNT][MAX_LANES];
    const void *view;              /* NULL for a null descriptor */
    const struct sampler *sampler; /* NULL where the instruction has none */
    uint32_t active_lanes;         /* a bit each; never 0 */
    struct watch *watch;           /* for the watched unit */
    struct touch *touch;
    uint32_t *lanes_in_holes; /* the unit's own */
};

typedef void texture_function(struct texture_request *request, uint32_t key);

texture_function *texture_unit(enum simd_level level);
/* It tells the checks what it does, and takes the address of a `union descriptor` in place of a view. */
texture_function *watched_texture_unit(enum simd_level level);
