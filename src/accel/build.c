#include "accel/build.h"

#include "accel/opacity.h"
#include "accel/tree.h"

/* Asked for even where none is needed, as GPUs do: programs make a buffer of this size, which must not be 0. */
#define LEAST_SCRATCH_B 256

/* A node has eight children, or else only leaves, which then hold more than one of them can. */
static uint64_t most_nodes(enum accel_kind kind, uint64_t primitive_count)
{
    uint64_t leaf = accel_leaf_capacity(kind), twig = MIN(leaf + 1, NODE_WIDTH);
    return 1 + size_mul(primitive_count, NODE_WIDTH) / ((NODE_WIDTH - 1) * twig);
}

struct accel_sizes accel_sizes(enum accel_kind kind, uint32_t geometry_count, uint64_t primitive_count,
                               uint64_t opacity_B)
{
    bool has_tree = kind != ACCEL_MICROMAP;
    struct accel_header header = {.kind = kind,
                                  .geometry_count = geometry_count,
                                  .node_count = has_tree ? MIN(most_nodes(kind, primitive_count), UINT32_MAX) : 0,
                                  .primitive_count = primitive_count,
                                  .opacity_B = opacity_B};
    accel_place_sections(&header);
    uint64_t references_B = has_tree ? size_mul(primitive_count, 2 * sizeof(struct reference)) : 0;
    /* Whole units, for programs that put one after another. The host's scratch memory may have any alignment. */
    return (struct accel_sizes){size_align(header.size_B, STRUCTURE_ALIGNMENT_B),
                                size_align(size_add(references_B, sizeof(struct reference)), LEAST_SCRATCH_B),
                                LEAST_SCRATCH_B};
}

struct accel_sizes accel_build_sizes(const struct accel_build *build)
{
    if (build->kind == ACCEL_MICROMAP)
        return accel_sizes(ACCEL_MICROMAP, 0, build->triangle_count,
                           opacity_size_B(build->triangle_count, build->states_B));
    uint64_t primitive_count = 0, opacity_B = 0;
    for (uint32_t i = 0; i < build->geometry_count; i++) {
        primitive_count += build->geometries[i].facts.primitive_count;
        opacity_B = size_add(opacity_B, geometry_opacity_B(&build->geometries[i]));
    }
    return accel_sizes(build->kind, build->geometry_count, primitive_count, opacity_B);
}

uint64_t accel_scratch_B(const struct accel_build *build)
{
    struct accel_sizes sizes = accel_build_sizes(build);
    return build->is_update ? sizes.update_scratch_B : sizes.build_scratch_B;
}

static void make_tree(struct device *device, struct accel_build *build)
{
    uint32_t primitive_count = 0;
    for (uint32_t i = 0; i < build->geometry_count; i++)
        primitive_count += build->geometries[i].range.primitiveCount;
    struct references references = gather_references(&device->pool, build, primitive_count);
    build->header.primitive_count = references.count;
    accel_place_sections(&build->header);
    build->header.node_count = AT_SIMD_LEVEL(split_references, device->simd)(&device->pool, build, &references);
    accel_place_sections(&build->header);
}

static void write_geometries(struct accel_build *build)
{
    struct accel_header *header = &build->header;
    header->opacity_B = 0;
    for (uint32_t i = 0; i < build->geometry_count; i++) {
        const struct geometry *geometry = &build->geometries[i];
        struct accel_geometry facts = geometry->facts;
        facts.primitive_count = geometry->range.primitiveCount;
        facts.opacity_offset_B = header->opacity_B;
        /* An update of a compacted structure may have less room than its micromap would allow it. */
        facts.opacity_B =
            MIN(geometry_opacity_B(geometry), build->capacity_B - header->opacity_offset_B - header->opacity_B);
        copy_opacity(geometry, build->data + header->opacity_offset_B + header->opacity_B, facts.opacity_B);
        header->opacity_B += facts.opacity_B;
        accel_geometries(build->data)[i] = facts;
    }
    accel_place_sections(header);
}

void accel_run_build(struct device *device, struct accel_build *build)
{
    if (!build->is_update)
        build->header = (struct accel_header){0, ACCEL_MAGIC, build->kind, build->flags, build->geometry_count};
    if (build->kind == ACCEL_MICROMAP) {
        build_micromap(build);
    } else {
        if (!build->is_update)
            make_tree(device, build);
        build->header.bounds = fit_tree(&device->pool, build);
        write_geometries(build);
    }
    memcpy(build->data, &build->header, sizeof(build->header));
}
