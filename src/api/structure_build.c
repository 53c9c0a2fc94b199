/* Builds of acceleration structures and micromaps, and their sizes. */
#include "accel/opacity.h"
#include "api/deferred_operation.h"

struct usage_totals {
    uint64_t triangle_count, states_B;
};

static struct usage_totals add_up_usage(uint32_t count, const VkMicromapUsageEXT *array,
                                        const VkMicromapUsageEXT *const *pointers)
{
    struct usage_totals totals = {0};
    for (uint32_t i = 0; i < count; i++) {
        const VkMicromapUsageEXT *usage = LISTED(array, pointers, i);
        totals.triangle_count += usage->count;
        totals.states_B = size_add(totals.states_B,
                                   (uint64_t)usage->count * opacity_states_B(usage->format, usage->subdivisionLevel));
    }
    return totals;
}

static struct opacity_source read_opacity(const VkAccelerationStructureTrianglesOpacityMicromapEXT *given)
{
    const struct structure *micromap = structure_from_handle(given->micromap);
    uint64_t states_B = add_up_usage(given->usageCountsCount, given->pUsageCounts, given->ppUsageCounts).states_B;
    return (struct opacity_source){
        .is_given = true,
        .index_B = build_index_B(given->indexType),
        .base_triangle = given->baseTriangle,
        .indices = given->indexBuffer.deviceAddress,
        .index_stride_B = given->indexStride,
        .states_B = micromap ? MIN(states_B, micromap->size_B) : states_B,
        .micromap = object_ref(micromap),
    };
}

static void read_triangles(struct geometry *geometry, const VkAccelerationStructureGeometryTrianglesDataKHR *given)
{
    const void *opacity = FIND_IN_CHAIN(given, ACCELERATION_STRUCTURE_TRIANGLES_OPACITY_MICROMAP_EXT);
    geometry->facts.vertex_format = given->vertexFormat;
    geometry->facts.max_vertex = given->maxVertex;
    geometry->facts.index_type = given->indexType;
    geometry->facts.has_transform = given->transformData.deviceAddress != 0;
    geometry->data = given->vertexData.deviceAddress;
    geometry->stride_B = given->vertexStride;
    geometry->indices = given->indexData.deviceAddress;
    geometry->transform = given->transformData.deviceAddress;
    geometry->format = format_get(given->vertexFormat);
    geometry->index_B = build_index_B(given->indexType);
    geometry->vertex_B = geometry->format ? log2_floor(format_channel_bytes(geometry->format, 7) | 1) + 1 : 0;
    geometry->last_vertex = UINT32_MAX;
    if (opacity)
        geometry->opacity = read_opacity(opacity);
}

/* A device address is a host pointer, so both members of an address's union are read alike. */
static struct geometry read_geometry(const VkAccelerationStructureBuildGeometryInfoKHR *info, uint32_t index,
                                     uint32_t primitive_count)
{
    const VkAccelerationStructureGeometryKHR *given = LISTED(info->pGeometries, info->ppGeometries, index);
    struct geometry geometry = {.facts = {given->flags, primitive_count}};
    if (given->geometryType == VK_GEOMETRY_TYPE_TRIANGLES_KHR) {
        read_triangles(&geometry, &given->geometry.triangles);
    } else if (given->geometryType == VK_GEOMETRY_TYPE_AABBS_KHR) {
        geometry.data = given->geometry.aabbs.data.deviceAddress;
        geometry.stride_B = given->geometry.aabbs.stride;
    } else {
        geometry.data = given->geometry.instances.data.deviceAddress;
        geometry.has_pointers = given->geometry.instances.arrayOfPointers;
        geometry.stride_B = geometry.has_pointers ? sizeof(uint64_t) : sizeof(VkAccelerationStructureInstanceKHR);
    }
    return geometry;
}

static enum accel_kind kind_of(const VkAccelerationStructureBuildGeometryInfoKHR *info)
{
    return info->geometryCount ? (enum accel_kind)LISTED(info->pGeometries, info->ppGeometries, 0)->geometryType
                               : ACCEL_TRIANGLES;
}

void tuff_GetAccelerationStructureBuildSizesKHR(VkDevice device, VkAccelerationStructureBuildTypeKHR buildType,
                                                const VkAccelerationStructureBuildGeometryInfoKHR *pBuildInfo,
                                                const uint32_t *pMaxPrimitiveCounts,
                                                VkAccelerationStructureBuildSizesInfoKHR *pSizeInfo)
{
    const struct call *call = CALL(device, "vkGetAccelerationStructureBuildSizesKHR");
    struct accel_sizes sizes = {0};
    if (!is_checked(device) || check_structure_size_query(call, pBuildInfo, pMaxPrimitiveCounts)) {
        uint64_t primitive_count = 0, opacity_B = 0;
        for (uint32_t i = 0; i < pBuildInfo->geometryCount; i++) {
            struct geometry geometry = read_geometry(pBuildInfo, i, pMaxPrimitiveCounts[i]);
            primitive_count += pMaxPrimitiveCounts[i];
            opacity_B = size_add(opacity_B, geometry_opacity_B(&geometry));
        }
        sizes = accel_sizes(kind_of(pBuildInfo), pBuildInfo->geometryCount, primitive_count, opacity_B);
    }
    pSizeInfo->accelerationStructureSize = sizes.structure_B;
    pSizeInfo->buildScratchSize = sizes.build_scratch_B;
    pSizeInfo->updateScratchSize = sizes.update_scratch_B;
}

/* The arrays of a command, with an element for each build. The last three are those of an indirect one. */
struct build_lists {
    const VkAccelerationStructureBuildGeometryInfoKHR *infos;
    const VkAccelerationStructureBuildRangeInfoKHR *const *ranges;
    const uint32_t *const *max_counts;
    const VkDeviceAddress *addresses;
    const uint32_t *strides_B;
};

static void read_build(struct destination *to, const struct build_lists *lists, uint32_t index,
                       struct accel_build *build)
{
    const struct call *call = &to->call;
    const VkAccelerationStructureBuildGeometryInfoKHR *info = &lists->infos[index];
    const VkAccelerationStructureBuildRangeInfoKHR *ranges = lists->ranges ? lists->ranges[index] : NULL;
    const uint32_t *max_counts = lists->max_counts ? lists->max_counts[index] : NULL;
    destination_require(to, !call_is_checked(call) || check_structure_build(call, info, ranges, max_counts));
    if (to->result != VK_SUCCESS)
        return;
    bool is_update = info->mode == VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR;
    *build = (struct accel_build){
        .kind = kind_of(info),
        .flags = info->flags,
        .is_update = is_update,
        .is_on_host = !to->commands,
        .is_indirect = lists->addresses,
        .src = object_ref(is_update ? info->srcAccelerationStructure : NULL),
        .dst = object_ref(info->dstAccelerationStructure),
        .scratch = info->scratchData.deviceAddress,
        .geometry_count = info->geometryCount,
        .geometries = destination_alloc(to, info->geometryCount * sizeof(struct geometry)),
        .ranges = lists->addresses ? lists->addresses[index] : 0,
        .range_stride_B = lists->strides_B ? lists->strides_B[index] : 0,
    };
    for (uint32_t i = 0; build->geometries && (ranges || max_counts) && i < info->geometryCount; i++) {
        build->geometries[i] = read_geometry(info, i, ranges ? ranges[i].primitiveCount : max_counts[i]);
        if (ranges)
            build->geometries[i].range = ranges[i];
    }
}

/* NULL where the call has failed. */
static struct accel_build *new_builds(struct destination *to, uint32_t count, const void *infos)
{
    const struct call *call = &to->call;
    if (call_is_checked(call))
        destination_require(to, RULE(count, COMMAND_ID("infoCount-arraylength"), "infoCount is 0") &&
                                    RULE(infos, COMMAND_ID("pInfos-parameter"), "pInfos is NULL"));
    return to->result == VK_SUCCESS ? destination_alloc(to, count * sizeof(struct accel_build)) : NULL;
}

static VkResult build_structures(struct destination *to, uint32_t count, const struct build_lists *lists)
{
    const struct call *call = &to->call;
    if (call_is_checked(call))
        destination_require(to, RULE(!to->is_protected, COMMAND_ID("commandBuffer-09547"),
                                     "a protected command buffer cannot hold this command"));
    struct accel_build *builds = new_builds(to, count, lists->infos);
    for (uint32_t i = 0; builds && i < count; i++)
        read_build(to, lists, i, &builds[i]);
    return destination_send(to, (struct accel_command){.run = run_builds, .build_count = count, builds});
}

void tuff_CmdBuildAccelerationStructuresKHR(VkCommandBuffer commandBuffer, uint32_t infoCount,
                                            const VkAccelerationStructureBuildGeometryInfoKHR *pInfos,
                                            const VkAccelerationStructureBuildRangeInfoKHR *const *ppBuildRangeInfos)
{
    struct destination to = to_commands(commandBuffer, "vkCmdBuildAccelerationStructuresKHR");
    const struct call *call = &to.call;
    if (call_is_checked(call))
        FEATURE_RULE(accelerationStructure, "accelerationStructure-08923");
    build_structures(&to, infoCount, &(struct build_lists){pInfos, ppBuildRangeInfos});
}

void tuff_CmdBuildAccelerationStructuresIndirectKHR(VkCommandBuffer commandBuffer, uint32_t infoCount,
                                                    const VkAccelerationStructureBuildGeometryInfoKHR *pInfos,
                                                    const VkDeviceAddress *pIndirectDeviceAddresses,
                                                    const uint32_t *pIndirectStrides,
                                                    const uint32_t *const *ppMaxPrimitiveCounts)
{
    struct destination to = to_commands(commandBuffer, "vkCmdBuildAccelerationStructuresIndirectKHR");
    const struct call *call = &to.call;
    if (call_is_checked(call)) {
        FEATURE_RULE(accelerationStructureIndirectBuild, "accelerationStructureIndirectBuild-03650");
        if (!RULE(pIndirectDeviceAddresses, COMMAND_ID("pIndirectDeviceAddresses-parameter"),
                  "pIndirectDeviceAddresses is NULL") ||
            !RULE(pIndirectStrides, COMMAND_ID("pIndirectStrides-parameter"), "pIndirectStrides is NULL"))
            return;
        for (uint32_t i = 0; i < infoCount; i++) {
            check_aligned(call, "an indirect address", pIndirectDeviceAddresses[i], 4,
                          COMMAND_ID("pIndirectDeviceAddresses-03648"));
            check_aligned(call, "an indirect stride", pIndirectStrides[i], 4, COMMAND_ID("pIndirectStrides-03787"));
        }
    }
    build_structures(
        &to, infoCount,
        &(struct build_lists){pInfos, NULL, ppMaxPrimitiveCounts, pIndirectDeviceAddresses, pIndirectStrides});
}

VkResult tuff_BuildAccelerationStructuresKHR(VkDevice device, VkDeferredOperationKHR deferredOperation,
                                             uint32_t infoCount,
                                             const VkAccelerationStructureBuildGeometryInfoKHR *pInfos,
                                             const VkAccelerationStructureBuildRangeInfoKHR *const *ppBuildRangeInfos)
{
    struct destination to = to_host(device, deferredOperation, "vkBuildAccelerationStructuresKHR");
    const struct call *call = &to.call;
    if (call_is_checked(call))
        FEATURE_RULE(accelerationStructureHostCommands, "accelerationStructureHostCommands-03581");
    return build_structures(&to, infoCount, &(struct build_lists){pInfos, ppBuildRangeInfos});
}

static struct accel_build read_micromap_usage(const VkMicromapBuildInfoEXT *info)
{
    struct usage_totals totals = add_up_usage(info->usageCountsCount, info->pUsageCounts, info->ppUsageCounts);
    return (struct accel_build){ACCEL_MICROMAP, info->flags, .triangle_count = totals.triangle_count, totals.states_B};
}

void tuff_GetMicromapBuildSizesEXT(VkDevice device, VkAccelerationStructureBuildTypeKHR buildType,
                                   const VkMicromapBuildInfoEXT *pBuildInfo, VkMicromapBuildSizesInfoEXT *pSizeInfo)
{
    struct accel_sizes sizes = {0};
    if (!is_checked(device) || check_micromap_size_query(CALL(device, "vkGetMicromapBuildSizesEXT"), pBuildInfo)) {
        struct accel_build build = read_micromap_usage(pBuildInfo);
        sizes = accel_build_sizes(&build);
    }
    pSizeInfo->micromapSize = sizes.structure_B;
    pSizeInfo->buildScratchSize = sizes.build_scratch_B;
    pSizeInfo->discardable = VK_TRUE;
}

static VkResult build_micromaps(struct destination *to, uint32_t count, const VkMicromapBuildInfoEXT *infos)
{
    struct accel_build *builds = new_builds(to, count, infos);
    for (uint32_t i = 0; builds && i < count; i++) {
        destination_require(to, !call_is_checked(&to->call) || check_micromap_build(&to->call, &infos[i]));
        if (to->result != VK_SUCCESS)
            continue;
        builds[i] = read_micromap_usage(&infos[i]);
        builds[i].dst = object_ref(infos[i].dstMicromap);
        builds[i].scratch = infos[i].scratchData.deviceAddress;
        builds[i].triangles = infos[i].triangleArray.deviceAddress;
        builds[i].triangle_stride_B = infos[i].triangleArrayStride;
        builds[i].states = infos[i].data.deviceAddress;
    }
    return destination_send(to, (struct accel_command){.run = run_builds, .build_count = count, builds});
}

void tuff_CmdBuildMicromapsEXT(VkCommandBuffer commandBuffer, uint32_t infoCount, const VkMicromapBuildInfoEXT *pInfos)
{
    struct destination to = to_commands(commandBuffer, "vkCmdBuildMicromapsEXT");
    const struct call *call = &to.call;
    if (call_is_checked(call))
        FEATURE_RULE(micromap, "micromap-11648");
    build_micromaps(&to, infoCount, pInfos);
}

VkResult tuff_BuildMicromapsEXT(VkDevice device, VkDeferredOperationKHR deferredOperation, uint32_t infoCount,
                                const VkMicromapBuildInfoEXT *pInfos)
{
    struct destination to = to_host(device, deferredOperation, "vkBuildMicromapsEXT");
    const struct call *call = &to.call;
    if (call_is_checked(call))
        FEATURE_RULE(micromapHostCommands, "micromapHostCommands-07555");
    return build_micromaps(&to, infoCount, pInfos);
}
