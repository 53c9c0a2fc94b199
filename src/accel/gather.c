/* The first step of a build: a reference for each active primitive. */
#include "accel/primitives.h"
#include "accel/tree.h"

/* References only guide the splits, so they may be cut to where their areas are finite. */
#define FARTHEST 1e18f

struct gathering {
    const struct accel_build *build;
    struct reference *references;
    uint32_t primitive_count;
    struct {
        uint32_t count;
        struct quad_box centres;
    } chunks[MAX_CHUNKS];
};

ALWAYS_INLINE quad with_number(quad corner, uint32_t number)
{
    quad_int words = (quad_int)quad_min(quad_max(corner, quad_splat(-FARTHEST)), quad_splat(FARTHEST));
    return (quad)((words & (quad_int){-1, -1, -1}) | (quad_int){0, 0, 0, (int32_t)(number | REFERENCE_MARK)});
}

static void gather_chunk(void *context, uint32_t chunk)
{
    struct gathering *gathering = context;
    const struct accel_build *build = gathering->build;
    uint32_t start = chunk_start(gathering->primitive_count, chunk), count = 0;
    uint32_t end = chunk_start(gathering->primitive_count, chunk + 1);
    struct quad_box centres = box_empty(), box;
    for (uint32_t index = 0, first = 0; first < end; first += build->geometries[index++].range.primitiveCount) {
        /* A copy, which the stores cannot alias. */
        const struct geometry *source = &build->geometries[index];
        if (first + source->range.primitiveCount <= start)
            continue;
        const struct geometry geometry = *source;
        uint32_t last = MIN(geometry.range.primitiveCount, end - first);
        for (uint32_t primitive = MAX(start, first) - first; primitive < last; primitive++) {
            if (!read_primitive_box(build, &geometry, primitive, &box))
                continue;
            struct reference reference = {with_number(box.low, primitive), with_number(-box.high, index)};
            quad centre = reference.low - reference.negated_high;
            centres = box_union(centres, (struct quad_box){centre, centre});
            gathering->references[start + count++] = reference;
        }
    }
    gathering->chunks[chunk].count = count;
    gathering->chunks[chunk].centres = centres;
}

struct references gather_references(struct pool *pool, const struct accel_build *build, uint32_t primitive_count)
{
    struct reference *first = (struct reference *)at_address(size_align(build->scratch, sizeof(struct reference)));
    struct gathering gathering = {build, first, primitive_count};
    pool_run(pool, chunk_count(primitive_count), gather_chunk, &gathering);

    struct references all = {{first, first + primitive_count}, 0, box_empty()};
    for (uint32_t chunk = 0; chunk < chunk_count(primitive_count); chunk++) {
        uint32_t start = chunk_start(primitive_count, chunk);
        if (start != all.count)
            memmove(first + all.count, first + start, gathering.chunks[chunk].count * sizeof(*first));
        all.count += gathering.chunks[chunk].count;
        all.centres = box_union(all.centres, gathering.chunks[chunk].centres);
    }
    return all;
}
