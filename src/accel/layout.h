/* The bytes of an acceleration structure or a micromap. They hold offsets and no pointers, but for the addresses in
 * instances, so a clone is a copy. Nothing is left unused after a build, so a compaction is a copy too.
 *
 *     header | geometries | leaves | nodes | opacity
 *
 * A micromap has only the first and the last. */
#pragma once

#include <vulkan/vulkan_core.h>

#include "base/checked.h"
#include "base/util.h"

#define ACCEL_MAGIC UINT64_C(0x3168766266667554) /* "Tuffbvh1"; the digit counts changes of this layout */
#define NODE_WIDTH 8
#define MAX_NODE_DEPTH 20
#define NO_CHILD UINT32_MAX

enum accel_kind {
    ACCEL_TRIANGLES = VK_GEOMETRY_TYPE_TRIANGLES_KHR,
    ACCEL_BOXES = VK_GEOMETRY_TYPE_AABBS_KHR,
    ACCEL_INSTANCES = VK_GEOMETRY_TYPE_INSTANCES_KHR,
    ACCEL_MICROMAP,
};

/* Empty where `low` is above `high`. */
struct bounds {
    float low[3], high[3];
};

struct accel_header {
    uint64_t checksum; /* of all that follows it; written only while checks are on */
    uint64_t magic;
    uint32_t kind, flags;
    uint32_t geometry_count, node_count;
    uint64_t primitive_count; /* the active ones */
    uint64_t opacity_B;
    struct bounds bounds;
    /* These follow from the rest. */
    uint64_t leaves_offset_B, nodes_offset_B, opacity_offset_B, size_B;
};

/* What an update must leave as it is, and where the geometry's opacity lies. */
struct accel_geometry {
    uint32_t flags, primitive_count;
    uint32_t vertex_format, max_vertex, index_type, has_transform;
    uint64_t index_checksum;              /* 0 unless checks are on */
    uint64_t opacity_offset_B, opacity_B; /* in that section */
};

/* The root is the first, and each node comes after its parent. */
struct accel_node {
    float planes[2][3][NODE_WIDTH]; /* low and high, by axis */
    uint32_t children[NODE_WIDTH];  /* a node, the first primitive of a leaf, or NO_CHILD */
    uint32_t counts[NODE_WIDTH];    /* of the primitives of a leaf; else 0 */
};

/* A leaf of triangles or boxes is these rows, each with a word for each of its primitives. */
enum leaf_row {
    ROW_PRIMITIVE,
    ROW_GEOMETRY, /* with enum geometry_bits */
    ROW_POSITIONS /* three vertices, or the low and the high corner */
};

enum geometry_bits {
    GEOMETRY_INDEX_MASK = 0xffffff,
    GEOMETRY_IS_OPAQUE = 1 << 24,
    GEOMETRY_HAS_MICROMAP = 1 << 25,
};

/* An instance is a leaf by itself, and begins like the others. */
struct accel_instance {
    uint32_t index, geometry;
    uint32_t custom_index, record_offset, mask, flags;
    uint64_t address;
    float to_object[3][4], to_world[3][4];
};

/* The opacity of a geometry or a micromap is one of these for each triangle, and then the states that they lead to. */
struct opacity_entry {
    uint32_t offset_B; /* from the end of the entries */
    uint16_t level;    /* or with no bits, the state of the whole triangle */
    uint16_t bits;     /* of each state, as VkOpacityMicromapFormatEXT counts them */
};

static inline uint32_t accel_leaf_capacity(enum accel_kind kind)
{
    return kind == ACCEL_INSTANCES ? 1 : NODE_WIDTH;
}

static inline uint64_t accel_primitive_B(enum accel_kind kind)
{
    return kind == ACCEL_TRIANGLES   ? (ROW_POSITIONS + 9) * sizeof(float)
           : kind == ACCEL_BOXES     ? (ROW_POSITIONS + 6) * sizeof(float)
           : kind == ACCEL_INSTANCES ? sizeof(struct accel_instance)
                                     : 0;
}

/* Nodes come after the leaves, so a whole vector can be loaded from any row. */
static inline void accel_place_sections(struct accel_header *header)
{
    const uint64_t line_B = 64;
    header->leaves_offset_B = sizeof(*header) + (uint64_t)header->geometry_count * sizeof(struct accel_geometry);
    header->nodes_offset_B = size_align(
        size_add(header->leaves_offset_B, size_mul(header->primitive_count, accel_primitive_B(header->kind))), line_B);
    header->opacity_offset_B = size_add(header->nodes_offset_B, header->node_count * sizeof(struct accel_node));
    header->size_B = size_add(header->opacity_offset_B, header->opacity_B);
}

/* Whether all sections lie within `size_B` bytes. What they hold is checked as it is read. */
static inline bool accel_header_is_sound(const struct accel_header *header, uint64_t size_B)
{
    struct accel_header placed = *header;
    accel_place_sections(&placed);
    return header->magic == ACCEL_MAGIC && header->kind <= ACCEL_MICROMAP && header->size_B <= size_B &&
           (header->kind == ACCEL_MICROMAP) == (header->node_count == 0) &&
           header->leaves_offset_B == placed.leaves_offset_B && header->nodes_offset_B == placed.nodes_offset_B &&
           header->opacity_offset_B == placed.opacity_offset_B && header->size_B == placed.size_B;
}

static inline bool accel_has_leaf(const struct accel_header *header, uint32_t first, uint32_t count)
{
    return count <= accel_leaf_capacity(header->kind) && (uint64_t)first + count <= header->primitive_count;
}

static inline struct accel_geometry *accel_geometries(const uint8_t *data)
{
    return (struct accel_geometry *)(data + sizeof(struct accel_header));
}

/* A device address is a host pointer. */
static inline uint8_t *at_address(uint64_t address)
{
    return (uint8_t *)(uintptr_t)address; /* NOLINT(performance-no-int-to-ptr) */
}
