#include "base/chain.h"
#include "check/structure_rules.h"

#define INFO_ID(rest) "VUID-VkAccelerationStructureBuildGeometryInfoKHR-" rest
#define TRIANGLES_ID(rest) "VUID-VkAccelerationStructureGeometryTrianglesDataKHR-" rest
#define BOXES_ID(rest) "VUID-VkAccelerationStructureGeometryAabbsDataKHR-" rest
#define OPACITY_ID(rest) "VUID-VkAccelerationStructureTrianglesOpacityMicromapEXT-" rest
#define MICROMAP_ID(rest) "VUID-VkMicromapBuildInfoEXT-" rest
#define BUILD_FLAG(name) VK_BUILD_ACCELERATION_STRUCTURE_##name
#define STRUCTURE VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR
#define TOP_LEVEL VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR

struct usage_ids {
    const char *lists, *format, *levels[2];
};

static bool check_usage_counts(const struct call *call, const struct usage_ids *ids, uint32_t count,
                               const VkMicromapUsageEXT *array, const VkMicromapUsageEXT *const *pointers)
{
    const struct properties *properties = &call->device->description->properties;
    const uint32_t max_levels[] = {properties->maxOpacity2StateSubdivisionLevel,
                                   properties->maxOpacity4StateSubdivisionLevel};
    RULE(!array || !pointers, ids->lists, "both pUsageCounts and ppUsageCounts are given");
    if (!RULE(!count || array || pointers, ids->lists, "usageCountsCount is %u, but no list is given", count))
        return false;
    for (uint32_t i = 0; ids->format && i < count; i++) {
        const VkMicromapUsageEXT *usage = LISTED(array, pointers, i);
        uint32_t format = usage->format - VK_OPACITY_MICROMAP_FORMAT_2_STATE_EXT;
        if (RULE(format < ARRAY_LEN(max_levels), ids->format, "usage %u has the unknown format %u", i, usage->format))
            RULE(usage->subdivisionLevel <= max_levels[format], ids->levels[format],
                 "usage %u has subdivision level %u, but the limit is %u", i, usage->subdivisionLevel,
                 max_levels[format]);
    }
    return true;
}

static bool check_index_type(const struct call *call, VkIndexType type, const char *id)
{
    return RULE(build_index_B(type) || type == VK_INDEX_TYPE_NONE_KHR, id,
                "indexType is %d, but must be UINT16, UINT32 or NONE", type);
}

static void check_stride(const struct call *call, const char *what, uint64_t stride_B, uint32_t unit_B,
                         const char *unit_id, const char *limit_id)
{
    check_aligned(call, what, stride_B, unit_B, unit_id);
    RULE(stride_B <= UINT32_MAX, limit_id, "%s is %" PRIu64 ", which needs more than 32 bits", what, stride_B);
}

static bool check_opacity(const struct call *call, const VkAccelerationStructureTrianglesOpacityMicromapEXT *opacity)
{
    struct usage_ids ids = {OPACITY_ID("pUsageCounts-07335"),
                            opacity->micromap ? OPACITY_ID("format-11679") : NULL,
                            {OPACITY_ID("subdivisionLevel-11680"), OPACITY_ID("subdivisionLevel-11681")}};
    if (build_index_B(opacity->indexType))
        check_stride(call, "indexStride", opacity->indexStride, build_index_B(opacity->indexType),
                     OPACITY_ID("indexType-10722"), OPACITY_ID("indexType-10723"));
    return check_index_type(call, opacity->indexType, OPACITY_ID("indexType-10719")) &&
           check_usage_counts(call, &ids, opacity->usageCountsCount, opacity->pUsageCounts, opacity->ppUsageCounts) &&
           (!opacity->micromap || check_structure_handle(call, opacity->micromap, VK_OBJECT_TYPE_MICROMAP_EXT,
                                                         "micromap", OPACITY_ID("micromap-parameter")));
}

static bool check_triangles(const struct call *call, const VkAccelerationStructureGeometryTrianglesDataKHR *triangles)
{
    const struct device_description *description = call->device->description;
    if (!RULE(description_format_features(description, triangles->vertexFormat).buffer &
                  VK_FORMAT_FEATURE_2_ACCELERATION_STRUCTURE_VERTEX_BUFFER_BIT_KHR,
              TRIANGLES_ID("vertexFormat-03797"), "device %s builds from no vertices of %s", description->name,
              FORMAT_TEXT(triangles->vertexFormat)))
        return false;
    check_stride(call, "vertexStride", triangles->vertexStride,
                 format_get(triangles->vertexFormat)->channels[0].bits / 8, TRIANGLES_ID("vertexStride-03735"),
                 TRIANGLES_ID("vertexStride-03819"));
    const void *opacity = FIND_IN_CHAIN(triangles, ACCELERATION_STRUCTURE_TRIANGLES_OPACITY_MICROMAP_EXT);
    return check_index_type(call, triangles->indexType, TRIANGLES_ID("indexType-03798")) &&
           (!opacity || check_opacity(call, opacity));
}

static bool check_geometry(const struct call *call, const VkAccelerationStructureBuildGeometryInfoKHR *info,
                           uint32_t index)
{
    const VkAccelerationStructureGeometryKHR *geometry = LISTED(info->pGeometries, info->ppGeometries, index);
    if (!RULE(geometry, INFO_ID("ppGeometries-parameter"), "ppGeometries[%u] is NULL", index))
        return false;
    uint32_t type = geometry->geometryType;
    if (!RULE(type <= VK_GEOMETRY_TYPE_INSTANCES_KHR, "VUID-VkAccelerationStructureGeometryKHR-geometryType-parameter",
              "geometry %u has the unknown type %u", index, type))
        return false;
    if (info->type == TOP_LEVEL)
        return RULE(type == VK_GEOMETRY_TYPE_INSTANCES_KHR, INFO_ID("type-03789"),
                    "geometry %u of a top level holds no instances", index);
    if (!RULE(type != VK_GEOMETRY_TYPE_INSTANCES_KHR, INFO_ID("type-03791"),
              "geometry %u of a bottom level holds instances", index) ||
        !RULE(type == LISTED(info->pGeometries, info->ppGeometries, 0)->geometryType, INFO_ID("type-03792"),
              "geometries 0 and %u mix triangles and boxes", index))
        return false;
    if (type == VK_GEOMETRY_TYPE_TRIANGLES_KHR)
        return check_triangles(call, &geometry->geometry.triangles);
    check_stride(call, "stride", geometry->geometry.aabbs.stride, 8, BOXES_ID("stride-03545"),
                 BOXES_ID("stride-03820"));
    return true;
}

static void check_flags(const struct call *call, VkBuildAccelerationStructureFlagsKHR flags)
{
    static const struct {
        VkBuildAccelerationStructureFlagsKHR flag;
        const char *id;
    } gated[] = {
        {BUILD_FLAG(ALLOW_OPACITY_MICROMAP_DATA_UPDATE_BIT_EXT), INFO_ID("flags-11709")},
        {BUILD_FLAG(ALLOW_OPACITY_MICROMAP_UPDATE_BIT_EXT), INFO_ID("flags-11710")},
        {BUILD_FLAG(ALLOW_DISABLE_OPACITY_MICROMAPS_BIT_EXT), INFO_ID("flags-11711")},
    };
    RULE(!has_all(flags, BUILD_FLAG(PREFER_FAST_TRACE_BIT_KHR) | BUILD_FLAG(PREFER_FAST_BUILD_BIT_KHR)),
         INFO_ID("flags-03796"), "flags prefers both a fast trace and a fast build");
    RULE(!has_all(flags, gated[0].flag | gated[1].flag), INFO_ID("flags-11558"),
         "flags allows both updates of micromaps and updates of their data alone");
    for (size_t i = 0; i < ARRAY_LEN(gated); i++)
        RULE(!(flags & gated[i].flag) || call->device->features.micromap, gated[i].id,
             "flags has %#x, but the micromap feature is not enabled", gated[i].flag);
}

static bool check_geometry_info(const struct call *call, const VkAccelerationStructureBuildGeometryInfoKHR *info)
{
    uint64_t limit = call->device->description->properties.maxGeometryCount;
    uint32_t count = info->geometryCount;
    check_flags(call, info->flags);
    RULE(!count || !info->pGeometries != !info->ppGeometries, INFO_ID("pGeometries-03788"),
         "exactly one of pGeometries and ppGeometries must be given");
    bool is_safe =
        RULE((uint32_t)info->type < VK_ACCELERATION_STRUCTURE_TYPE_GENERIC_KHR, INFO_ID("type-03654"),
             "type must be a top or a bottom level, but is %d", info->type) &&
        RULE(info->type != TOP_LEVEL || count == 1, INFO_ID("type-03790"), "a top level has %u geometries", count) &&
        RULE(count <= limit, INFO_ID("type-03793"), "geometryCount is %u, but the limit is %" PRIu64, count, limit) &&
        (!count || info->pGeometries || info->ppGeometries);
    for (uint32_t i = 0; is_safe && i < count; i++)
        is_safe = check_geometry(call, info, i);
    return is_safe;
}

static bool check_counts(const struct call *call, const VkAccelerationStructureBuildGeometryInfoKHR *info,
                         const VkAccelerationStructureBuildRangeInfoKHR *ranges, const uint32_t *counts,
                         const char *instances_id)
{
    const struct properties *properties = &call->device->description->properties;
    uint64_t total = 0;
    for (uint32_t i = 0; i < info->geometryCount; i++)
        total += ranges ? ranges[i].primitiveCount : counts[i];
    if (info->type == TOP_LEVEL)
        return RULE(total <= properties->maxInstanceCount, instances_id,
                    "there are %" PRIu64 " instances, but the limit is %" PRIu64, total, properties->maxInstanceCount);
    return RULE(total <= properties->maxPrimitiveCount,
                LISTED(info->pGeometries, info->ppGeometries, 0)->geometryType == VK_GEOMETRY_TYPE_AABBS_KHR
                    ? INFO_ID("type-03794")
                    : INFO_ID("type-03795"),
                "there are %" PRIu64 " primitives, but the limit is %" PRIu64, total, properties->maxPrimitiveCount);
}

bool check_structure_size_query(const struct call *call, const VkAccelerationStructureBuildGeometryInfoKHR *info,
                                const uint32_t *counts)
{
    FEATURE_RULE(accelerationStructure, "accelerationStructure-08933");
    check_single_device(call, COMMAND_ID("device-03618"));
    return check_geometry_info(call, info) &&
           RULE(counts || !info->geometryCount, COMMAND_ID("pMaxPrimitiveCounts-11612"),
                "pMaxPrimitiveCounts is NULL, but geometryCount is %u", info->geometryCount) &&
           check_counts(call, info, NULL, counts, COMMAND_ID("pBuildInfo-03785"));
}

static void check_input_alignment(const struct call *call, const VkAccelerationStructureGeometryKHR *geometry)
{
    const VkAccelerationStructureGeometryTrianglesDataKHR *triangles = &geometry->geometry.triangles;
    const VkAccelerationStructureGeometryInstancesDataKHR *instances = &geometry->geometry.instances;
    if (geometry->geometryType == VK_GEOMETRY_TYPE_AABBS_KHR) {
        check_aligned(call, "aabbs.data", geometry->geometry.aabbs.data.deviceAddress, 8, COMMAND_ID("pInfos-03714"));
    } else if (geometry->geometryType == VK_GEOMETRY_TYPE_INSTANCES_KHR) {
        check_aligned(call, "instances.data", instances->data.deviceAddress, instances->arrayOfPointers ? 8 : 16,
                      COMMAND_ID(instances->arrayOfPointers ? "pInfos-03716" : "pInfos-03715"));
    } else {
        check_aligned(call, "vertexData", triangles->vertexData.deviceAddress,
                      build_vertex_alignment_B(format_get(triangles->vertexFormat)), COMMAND_ID("pInfos-03711"));
        check_aligned(call, "indexData", triangles->indexData.deviceAddress,
                      MAX(build_index_B(triangles->indexType), 1), COMMAND_ID("pInfos-03712"));
        check_aligned(call, "transformData", triangles->transformData.deviceAddress, 16, COMMAND_ID("pInfos-03810"));
    }
}

static void check_inputs(const struct call *call, const VkAccelerationStructureGeometryKHR *geometry)
{
    bool is_on_host = call_is_on_host(call);
    if (!is_on_host)
        check_input_alignment(call, geometry);
    const VkAccelerationStructureTrianglesOpacityMicromapEXT *opacity =
        geometry->geometryType == VK_GEOMETRY_TYPE_TRIANGLES_KHR
            ? FIND_IN_CHAIN(&geometry->geometry.triangles, ACCELERATION_STRUCTURE_TRIANGLES_OPACITY_MICROMAP_EXT)
            : NULL;
    if (opacity && opacity->indexType == VK_INDEX_TYPE_NONE_KHR)
        RULE(!opacity->indexBuffer.deviceAddress, COMMAND_ID(is_on_host ? "pInfos-10892" : "pInfos-10904"),
             "a micromap's indexBuffer is given, but its indexType is VK_INDEX_TYPE_NONE_KHR");
}

static void check_scratch_alignment(const struct call *call, uint64_t address, const char *rest)
{
    if (!call_is_on_host(call))
        check_aligned(call, "scratchData", address,
                      call->device->description->properties.minAccelerationStructureScratchOffsetAlignment,
                      COMMAND_ID(rest));
}

static bool check_structures(const struct call *call, const VkAccelerationStructureBuildGeometryInfoKHR *info)
{
    const struct structure *src = structure_from_handle(info->srcAccelerationStructure);
    const struct structure *dst = structure_from_handle(info->dstAccelerationStructure);
    bool is_on_host = call_is_on_host(call);
    if (!check_structure_handle(call, dst, STRUCTURE, "dstAccelerationStructure",
                                COMMAND_ID("dstAccelerationStructure-03800")) ||
        !check_structure_memory(call, dst, COMMAND_ID(is_on_host ? "pInfos-03722" : "pInfos-03707")))
        return false;
    RULE(dst->type == info->type || dst->type == VK_ACCELERATION_STRUCTURE_TYPE_GENERIC_KHR,
         COMMAND_ID(info->type == TOP_LEVEL ? "pInfos-03699" : "pInfos-03700"),
         "a %s level is built into %s, which was created as the other kind", info->type == TOP_LEVEL ? "top" : "bottom",
         NAMED(dst));
    if (src && !check_structure_handle(call, src, STRUCTURE, "srcAccelerationStructure",
                                       COMMAND_ID("srcAccelerationStructure-04629")))
        return false;
    if (info->mode != VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR)
        return RULE(info->mode == VK_BUILD_ACCELERATION_STRUCTURE_MODE_BUILD_KHR, COMMAND_ID("mode-04628"),
                    "mode is %d, which is neither a build nor an update", info->mode);
    return RULE(src, COMMAND_ID("pInfos-04630"), "an update has no srcAccelerationStructure") &&
           check_structure_memory(call, src, COMMAND_ID(is_on_host ? "pInfos-03723" : "pInfos-03708"));
}

bool check_structure_build(const struct call *call, const VkAccelerationStructureBuildGeometryInfoKHR *info,
                           const VkAccelerationStructureBuildRangeInfoKHR *ranges, const uint32_t *counts)
{
    const char *ranges_id = call_is_on_host(call)               ? "pInfos-11702"
                            : strstr(call->command, "Indirect") ? "ppMaxPrimitiveCounts-parameter"
                                                                : "ppBuildRangeInfos-11543";
    if (!check_geometry_info(call, info) || !check_structures(call, info) ||
        !RULE(ranges || counts || !info->geometryCount, COMMAND_ID(ranges_id),
              "a build of %u geometries has no counts of primitives", info->geometryCount))
        return false;
    check_scratch_alignment(call, info->scratchData.deviceAddress, "pInfos-03710");
    for (uint32_t i = 0; i < info->geometryCount; i++)
        check_inputs(call, LISTED(info->pGeometries, info->ppGeometries, i));
    return check_counts(call, info, ranges, counts, COMMAND_ID("pInfos-03801"));
}

static bool check_micromap_usage(const struct call *call, const VkMicromapBuildInfoEXT *info)
{
    static const struct usage_ids ids = {
        MICROMAP_ID("pUsageCounts-07516"),
        MICROMAP_ID("format-11652"),
        {MICROMAP_ID("subdivisionLevel-11654"), MICROMAP_ID("subdivisionLevel-11655")}};
    return check_usage_counts(call, &ids, info->usageCountsCount, info->pUsageCounts, info->ppUsageCounts);
}

bool check_micromap_size_query(const struct call *call, const VkMicromapBuildInfoEXT *info)
{
    FEATURE_RULE(micromap, "micromap-11618");
    check_single_device(call, COMMAND_ID("device-07440"));
    return check_micromap_usage(call, info);
}

bool check_micromap_build(const struct call *call, const VkMicromapBuildInfoEXT *info)
{
    const struct structure *dst = structure_from_handle(info->dstMicromap);
    if (!check_structure_handle(call, dst, VK_OBJECT_TYPE_MICROMAP_EXT, "dstMicromap", COMMAND_ID("dstMicromap-07463")))
        return false;
    RULE(info->mode == VK_BUILD_MICROMAP_MODE_BUILD_EXT, COMMAND_ID("mode-07462"), "mode is %d, which is no build",
         info->mode);
    RULE(info->type == dst->type, COMMAND_ID("pInfos-07464"), "type is %d, but %s was created with %u", info->type,
         NAMED(dst), dst->type);
    check_scratch_alignment(call, info->scratchData.deviceAddress, "pInfos-07514");
    if (!call_is_on_host(call)) {
        check_aligned(call, "data", info->data.deviceAddress, 256, COMMAND_ID("pInfos-07515"));
        check_aligned(call, "triangleArray", info->triangleArray.deviceAddress, 256, COMMAND_ID("pInfos-07515"));
    }
    return check_structure_memory(call, dst, COMMAND_ID(call_is_on_host(call) ? "pInfos-07552" : "pInfos-07508")) &&
           check_micromap_usage(call, info);
}
