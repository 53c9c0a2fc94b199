/* The steps of a build. The first two decide which primitives share a leaf, and an update takes only the last. */
#pragma once

#include "accel/build.h"
#include "accel/quad.h"
#include "base/cpu.h"

#define MAX_CHUNKS 32
#define MIN_CHUNK_SIZE 2048

/* Keeps the two numbers of a reference from being denormal floats, which are slow. */
#define REFERENCE_MARK 0x40000000

/* A primitive's box while the tree is made. Its high corner is negated, so that one minimum joins two boxes. The spare
 * lanes hold the numbers of the primitive and of its geometry. */
struct reference {
    quad low, negated_high;
};

/* The references of the active primitives, and as much room again. */
struct references {
    struct reference *sides[2];
    uint32_t count;
    struct quad_box centres; /* around the sums of their corners */
};

/* Into how many pieces work on this many references is cut. */
static inline uint32_t chunk_count(uint64_t count)
{
    return (uint32_t)CLAMP(count / MIN_CHUNK_SIZE, 1, MAX_CHUNKS);
}

static inline uint32_t chunk_start(uint64_t count, uint32_t chunk)
{
    return (uint32_t)(count * chunk / chunk_count(count));
}

/* gather.c */
struct references gather_references(struct pool *pool, const struct accel_build *build, uint32_t primitive_count);

/* kernels/split.c. Writes the children of the nodes and the numbers in the leaves. Returns the count of nodes. */
typedef uint32_t split_function(struct pool *pool, const struct accel_build *build,
                                const struct references *references);
split_function split_references_portable, split_references_avx2, split_references_avx512;

/* fit.c. Writes the primitives into the leaves and the bounds into the nodes. Returns the bounds of all. */
struct bounds fit_tree(struct pool *pool, const struct accel_build *build);
