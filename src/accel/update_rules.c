/* What an update must leave as it was built. */
#include "accel/inputs.h"
#include "accel/primitives.h"

static bool check_same(const struct call *call, uint32_t geometry, const char *what, uint32_t now, uint32_t before,
                       const char *rest)
{
    return RULE(now == before, COMMAND_ID(rest), "%s of geometry %u is %u, but was %u in the build", what, geometry,
                now, before);
}

static bool check_geometry_update(const struct call *call, uint32_t i, const struct geometry *geometry,
                                  const struct accel_geometry *before)
{
    const struct accel_geometry *now = &geometry->facts;
    check_same(call, i, "flags", now->flags, before->flags, "pInfos-03762");
    check_same(call, i, "vertexFormat", now->vertex_format, before->vertex_format, "pInfos-03763");
    check_same(call, i, "maxVertex", now->max_vertex, before->max_vertex, "pInfos-03764");
    RULE(now->has_transform == before->has_transform, COMMAND_ID(now->has_transform ? "pInfos-03766" : "pInfos-03767"),
         "geometry %u has %s transform, unlike in the build", i, now->has_transform ? "a" : "no");
    if (!check_same(call, i, "primitiveCount", geometry->range.primitiveCount, before->primitive_count,
                    "primitiveCount-03769"))
        return false;
    if (check_same(call, i, "indexType", now->index_type, before->index_type, "pInfos-03765"))
        RULE(!now->index_checksum || !before->index_checksum || now->index_checksum == before->index_checksum,
             COMMAND_ID("pInfos-03768"), "the indices of geometry %u are not those of the build", i);
    return true;
}

static bool is_active(const struct accel_build *build, uint32_t geometry, uint32_t primitive)
{
    struct quad_box box;
    return geometry < build->geometry_count && primitive < build->geometries[geometry].range.primitiveCount &&
           read_primitive_box(build, &build->geometries[geometry], primitive, &box);
}

/* Of the primitives in the leaves, which are those that were active. */
static uint64_t count_still_active(const struct accel_build *build, const uint8_t *src)
{
    const struct accel_header *header = &build->header;
    const struct accel_node *nodes = (const struct accel_node *)(src + header->nodes_offset_B);
    uint64_t active_count = 0;
    for (uint64_t slot = 0; slot < (uint64_t)header->node_count * NODE_WIDTH; slot++) {
        const struct accel_node *node = &nodes[slot / NODE_WIDTH];
        uint32_t first = node->children[slot % NODE_WIDTH], count = node->counts[slot % NODE_WIDTH];
        if (!accel_has_leaf(header, first, count))
            continue;
        const uint32_t *rows =
            (const uint32_t *)(src + header->leaves_offset_B + first * accel_primitive_B(build->kind));
        for (uint32_t i = 0; i < count; i++)
            active_count += is_active(build, rows[ROW_GEOMETRY * count + i] & GEOMETRY_INDEX_MASK, rows[i]);
    }
    return active_count;
}

static void check_activity(const struct call *call, const struct accel_build *build, const uint8_t *src)
{
    uint64_t kept = count_still_active(build, src), now = 0, before = build->header.primitive_count;
    for (uint32_t geometry = 0; geometry < build->geometry_count; geometry++)
        for (uint32_t primitive = 0; primitive < build->geometries[geometry].range.primitiveCount; primitive++)
            now += is_active(build, geometry, primitive);
    RULE(now <= kept, COMMAND_ID("pInfos-03663"), "%" PRIu64 " primitives have become active, which needs a build",
         now - kept);
    RULE(before <= kept, COMMAND_ID("pInfos-03664"), "%" PRIu64 " primitives have become inactive, which needs a build",
         before - kept);
}

bool check_update(const struct accel_run *run, const struct accel_build *build, const uint8_t *src)
{
    const struct call about = call_about(&run->call, build->src.object, NULL), *call = &about;
    const struct accel_header *before = &build->header;
    if (RULE(before->flags & VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_UPDATE_BIT_KHR, COMMAND_ID("pInfos-03667"),
             "%s was built without the flag that allows updates", object_text(build->src.object).text))
        RULE(build->flags == before->flags, COMMAND_ID("pInfos-03759"), "flags is %#x, but was %#x in the build",
             build->flags, before->flags);
    bool is_safe = true;
    for (uint32_t i = 0; i < build->geometry_count; i++)
        is_safe &= check_geometry_update(call, i, &build->geometries[i], &accel_geometries(src)[i]);
    if (is_safe)
        check_activity(call, build, src);
    return is_safe;
}
