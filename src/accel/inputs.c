/* Vertices, indices, boxes, instances and the triangles of micromaps. Only the bytes that count are a use: not those
 * between elements, a fourth component, a vertex that no index names, or the rest of what is inactive. */
#include "accel/inputs.h"

#include <xxhash.h>

#include "accel/opacity.h"
#include "accel/primitives.h"

#define RANGE_ID(rest) "VUID-VkAccelerationStructureBuildRangeInfoKHR-" rest
#define INPUT VK_BUFFER_USAGE_2_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR
#define MICROMAP_INPUT VK_BUFFER_USAGE_2_MICROMAP_BUILD_INPUT_READ_ONLY_BIT_EXT
#define BATCH_SIZE 64

static const struct memory_rules vertex_rules = {"vertexData", INPUT, "pInfos-03804", "pInfos-03771", "geometry-03673"},
                                 index_rules = {"indexData", INPUT, "pInfos-03806", "pInfos-03772", "geometry-03673"},
                                 transform_rules = {"transformData", INPUT, "pInfos-03808", "pInfos-03773",
                                                    "geometry-03673"},
                                 box_rules = {"aabbs.data", INPUT, "pInfos-03811", "pInfos-03774", "geometry-03673"},
                                 instance_rules = {"instances.data", INPUT, "pInfos-03813", "pInfos-03778",
                                                   "geometry-03673"},
                                 pointer_rules = {"the pointer to an instance", 0, "pInfos-03813", "pInfos-03778"},
                                 opacity_index_rules = {"a micromap's indexBuffer", 0, "pInfos-10905", "pInfos-11821"},
                                 triangle_rules = {"triangleArray", MICROMAP_INPUT, "pInfos-10897", "pInfos-07554",
                                                   "data-07510"},
                                 state_rules = {"data", MICROMAP_INPUT, "pInfos-10896", "pInfos-07553", "data-07510"};

/* Reports many small reads from one buffer, but for those in a stretch that is known to be defined. */
struct reader {
    struct reached_memory memory;
    struct interval hull, quiet;
    bool has_begun;
    uint32_t count;
    struct interval runs[BATCH_SIZE];
};

static bool begin_reading(struct reader *reader, const struct accel_run *run, const struct memory_rules *rules,
                          uint64_t base, struct interval hull)
{
    *reader = (struct reader){.hull = hull};
    return reach_memory(run, rules, base, hull, TOUCH_READS, &reader->memory);
}

static struct interval strided(uint64_t start, uint64_t count, uint64_t stride_B, uint64_t size_B)
{
    return addresses_from(start, count ? size_add(size_mul(count - 1, stride_B), size_B) : 0);
}

static bool has_more_to_report(const struct reader *reader)
{
    return reader->memory.touch && !interval_contains(reader->quiet, reader->hull);
}

static void flush_reads(struct reader *reader)
{
    if (reader->count)
        touch_runs(reader->memory.touch, reader->runs, reader->count);
    reader->count = 0;
}

static void read_bytes(struct reader *reader, uint64_t address, uint64_t size_B)
{
    struct interval bytes = addresses_from(address, size_B);
    if (!reader->memory.touch || interval_contains(reader->quiet, bytes) || !interval_contains(reader->hull, bytes))
        return;
    reader->runs[reader->count++] = bytes;
    if (!reader->has_begun || reader->count == BATCH_SIZE)
        flush_reads(reader);
    if (!reader->has_begun)
        reader->quiet = touch_quiet_around(reader->memory.touch, bytes, reader->hull);
    reader->has_begun = true;
}

static bool read_elements(const struct accel_run *run, const struct memory_rules *rules, uint64_t base,
                          uint64_t offset_B, uint64_t count, uint64_t stride_B, uint64_t size_B)
{
    struct reader reader;
    if (!begin_reading(&reader, run, rules, base, strided(base + offset_B, count, stride_B, size_B)))
        return false;
    for (uint64_t i = 0; i < count && has_more_to_report(&reader); i++)
        read_bytes(&reader, base + offset_B + i * stride_B, size_B);
    flush_reads(&reader);
    return true;
}

/* Finds the numbers of the first vertex and of the one after the last. */
static bool check_indices(const struct accel_run *run, const struct accel_build *build, struct geometry *geometry,
                          struct interval *numbers)
{
    const struct call *call = &run->call;
    const VkAccelerationStructureBuildRangeInfoKHR *range = &geometry->range;
    uint64_t corners = 3 * (uint64_t)range->primitiveCount, start = geometry->indices + range->primitiveOffset;
    *numbers = addresses_from(range->firstVertex, corners);
    if (!geometry->index_B) {
        check_aligned(call, "primitiveOffset", range->primitiveOffset, build_vertex_alignment_B(geometry->format),
                      RANGE_ID("primitiveOffset-03657"));
        return true;
    }
    check_aligned(call, "primitiveOffset", range->primitiveOffset, geometry->index_B,
                  RANGE_ID("primitiveOffset-03656"));
    if (!read_memory(run, &index_rules, geometry->indices, addresses_from(start, corners * geometry->index_B)))
        return false;
    *numbers = (struct interval){UINT64_MAX, 0};
    for (uint64_t corner = 0; corner < corners; corner++) {
        uint64_t number = vertex_number(geometry, corner);
        *numbers = (struct interval){MIN(numbers->start, number), MAX(numbers->end, number + 1)};
    }
    if (build->flags & VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_UPDATE_BIT_KHR)
        geometry->facts.index_checksum = XXH3_64bits(at_address(start), corners * geometry->index_B);
    return true;
}

static bool check_vertices(const struct accel_run *run, struct geometry *geometry, struct interval numbers)
{
    const struct call *call = &run->call;
    RULE(numbers.end - 1 <= geometry->facts.max_vertex,
         geometry->index_B ? RANGE_ID("maxVertex-10774") : RANGE_ID("None-10775"),
         "the build reads vertex %" PRIu64 ", but maxVertex is %u", numbers.end - 1, geometry->facts.max_vertex);
    geometry->last_vertex = (uint32_t)MIN(numbers.end - 1, UINT32_MAX);
    struct reader reader;
    if (geometry->stride_B > UINT32_MAX ||
        !begin_reading(&reader, run, &vertex_rules, geometry->data,
                       strided(vertex_address(geometry, numbers.start), interval_size_B(numbers), geometry->stride_B,
                               geometry->vertex_B)))
        return false;
    for (uint32_t i = 0; i < geometry->range.primitiveCount && has_more_to_report(&reader); i++) {
        quad v[3];
        bool is_active = read_triangle(geometry, i, v);
        for (uint64_t corner = 3 * (uint64_t)i; is_active && corner < 3 * (uint64_t)i + 3; corner++)
            read_bytes(&reader, vertex_address(geometry, vertex_number(geometry, corner)), geometry->vertex_B);
    }
    flush_reads(&reader);
    return true;
}

static bool check_triangles(const struct accel_run *run, const struct accel_build *build, struct geometry *geometry)
{
    const struct opacity_source *opacity = &geometry->opacity;
    uint32_t transform_offset_B = geometry->range.transformOffset;
    if (geometry->transform) {
        check_aligned(&run->call, "transformOffset", transform_offset_B, 16, RANGE_ID("transformOffset-03658"));
        if (!read_memory(run, &transform_rules, geometry->transform,
                         addresses_from(geometry->transform + transform_offset_B, sizeof(VkTransformMatrixKHR))))
            return false;
    }
    struct interval numbers;
    return check_indices(run, build, geometry, &numbers) && check_vertices(run, geometry, numbers) &&
           (!opacity->index_B ||
            read_elements(run, &opacity_index_rules, opacity->indices, 0, geometry->range.primitiveCount,
                          opacity->index_stride_B, opacity->index_B));
}

static bool check_box_corners(const struct call *call, const struct bounds *box, uint32_t index)
{
    static const char *const ids[] = {"minX-03546", "minY-03547", "minZ-03548"};
    bool is_valid = true;
    for (int axis = 0; axis < 3; axis++)
        is_valid &= RULE(!(box->low[axis] > box->high[axis]), SCOPED_ID("VkAabbPositionsKHR", ids[axis]),
                         "box %u reaches from %g to %g along %c", index, box->low[axis], box->high[axis], 'x' + axis);
    return is_valid;
}

static bool check_boxes(const struct accel_run *run, const struct geometry *geometry)
{
    uint32_t count = geometry->range.primitiveCount;
    struct reader reader;
    struct bounds box;
    check_aligned(&run->call, "primitiveOffset", geometry->range.primitiveOffset, 8, RANGE_ID("primitiveOffset-03659"));
    if (!begin_reading(&reader, run, &box_rules, geometry->data,
                       strided(element_address(geometry, 0), count, geometry->stride_B, sizeof(box))))
        return false;
    bool is_valid = true;
    for (uint32_t i = 0; i < count; i++) {
        memcpy(&box, at_address(element_address(geometry, i)), sizeof(box));
        bool is_active = !isnan(box.low[0]);
        read_bytes(&reader, element_address(geometry, i), is_active ? sizeof(box) : sizeof(float));
        is_valid = is_valid && (!is_active || check_box_corners(&run->call, &box, i));
    }
    flush_reads(&reader);
    return true;
}

/* Returns whether it keeps the rules, so that only the first that breaks one is reported. */
static bool check_instance(const struct accel_run *run, const struct accel_build *build,
                           const VkAccelerationStructureInstanceKHR *instance, uint32_t index)
{
    const uint32_t disables = VK_GEOMETRY_INSTANCE_DISABLE_OPACITY_MICROMAPS_BIT_EXT;
    const uint32_t of_micromaps = disables | VK_GEOMETRY_INSTANCE_FORCE_OPACITY_MICROMAP_2_STATE_BIT_EXT;
    const struct call *call = &run->call;
    const struct accel_header *target = reach_address(run->checks, instance_target(build, instance), AS_INSTANCE);
    float inverse[3][4];
    return RULE(invert_transform(instance->transform.matrix, inverse), "VUID-VkTransformMatrixKHR-matrix-03799",
                "the transform of instance %u has no inverse", index) &&
           RULE(!(instance->flags & of_micromaps) || call->device->features.micromap,
                "VUID-VkAccelerationStructureInstanceKHR-micromap-11580",
                "instance %u has a flag for micromaps, but the micromap feature is not enabled", index) &&
           RULE(!(instance->flags & disables) || !target ||
                    (target->flags & VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_DISABLE_OPACITY_MICROMAPS_BIT_EXT),
                "VUID-VkAccelerationStructureInstanceKHR-flags-11581",
                "instance %u disables micromaps, but its structure was built without the flag that allows it", index);
}

/* On the host, an instance names its structure by handle. */
static bool check_host_reference(const struct call *call, uint64_t reference)
{
    struct structure *target = structure_from_handle(object_from_handle(reference));
    if (!check_structure_handle(call, target, VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR,
                                "accelerationStructureReference", COMMAND_ID("pInfos-03779")) ||
        !check_structure_memory(call, target, COMMAND_ID("pInfos-03724")))
        return false;
    structures_place(call->device->checker, target);
    return true;
}

static void read_instance_at(struct reader *reader, uint64_t address)
{
    const size_t reference_B = offsetof(VkAccelerationStructureInstanceKHR, accelerationStructureReference);
    uint64_t reference;
    memcpy(&reference, at_address(address + reference_B), sizeof(reference));
    read_bytes(reader, address + (reference ? 0 : reference_B), (reference ? reference_B : 0) + sizeof(reference));
}

static bool read_instances(const struct accel_run *run, const struct geometry *geometry)
{
    const size_t instance_B = sizeof(VkAccelerationStructureInstanceKHR);
    uint32_t count = geometry->range.primitiveCount;
    struct interval all = strided(element_address(geometry, 0), count, geometry->stride_B, geometry->stride_B);
    struct reader reader = {0};
    if (geometry->has_pointers ? !read_memory(run, &instance_rules, geometry->data, all)
                               : !begin_reading(&reader, run, &instance_rules, geometry->data, all))
        return false;
    const struct call *call = &run->call;
    for (uint32_t i = 0; i < count; i++) {
        uint64_t address = element_address(geometry, i);
        if (geometry->has_pointers) {
            memcpy(&address, at_address(address), sizeof(address));
            if (!run->is_on_host)
                check_aligned(call, pointer_rules.name, address, 16, COMMAND_ID("pInfos-03717"));
            if (!begin_reading(&reader, run, &pointer_rules, address, addresses_from(address, instance_B)))
                return false;
        }
        read_instance_at(&reader, address);
    }
    flush_reads(&reader);
    return true;
}

static bool check_instances(const struct accel_run *run, const struct accel_build *build,
                            const struct geometry *geometry)
{
    check_aligned(&run->call, "primitiveOffset", geometry->range.primitiveOffset, 16,
                  RANGE_ID("primitiveOffset-03660"));
    if (!read_instances(run, geometry))
        return false;
    bool is_valid = true;
    for (uint32_t i = 0; i < geometry->range.primitiveCount; i++) {
        VkAccelerationStructureInstanceKHR instance;
        if (!read_instance(geometry, i, &instance))
            continue;
        if (run->is_on_host && !check_host_reference(&run->call, instance.accelerationStructureReference))
            return false;
        is_valid = is_valid && check_instance(run, build, &instance, i);
    }
    return true;
}

bool check_geometry(const struct accel_run *run, const struct accel_build *build, struct geometry *geometry)
{
    if (!geometry->range.primitiveCount)
        return true;
    return build->kind == ACCEL_TRIANGLES ? check_triangles(run, build, geometry)
           : build->kind == ACCEL_BOXES   ? check_boxes(run, geometry)
                                          : check_instances(run, build, geometry);
}

static bool check_micromap_triangle(const struct call *call, VkMicromapTriangleEXT triangle, uint64_t index)
{
    bool has_two_states = triangle.format == VK_OPACITY_MICROMAP_FORMAT_2_STATE_EXT;
    return RULE(opacity_has_format(triangle.format), "VUID-VkMicromapBuildInfoEXT-format-11657",
                "triangle %" PRIu64 " has the unknown format %u", index, triangle.format) &&
           RULE(triangle.subdivisionLevel <= MAX_MICROMAP_LEVEL,
                SCOPED_ID("VkMicromapBuildInfoEXT",
                          has_two_states ? "subdivisionLevel-11659" : "subdivisionLevel-11660"),
                "triangle %" PRIu64 " has subdivision level %u, but the limit is %d", index, triangle.subdivisionLevel,
                MAX_MICROMAP_LEVEL);
}

bool check_micromap_inputs(const struct accel_run *run, const struct accel_build *build)
{
    if (!read_elements(run, &triangle_rules, build->triangles, 0, build->triangle_count, build->triangle_stride_B,
                       sizeof(VkMicromapTriangleEXT)))
        return false;
    struct interval hull = {0};
    for (uint64_t i = 0; i < build->triangle_count; i++) {
        VkMicromapTriangleEXT triangle = read_micromap_triangle(build, i);
        if (!check_micromap_triangle(&run->call, triangle, i))
            return false;
        hull = interval_hull(hull, addresses_from(build->states + triangle.dataOffset,
                                                  opacity_states_B(triangle.format, triangle.subdivisionLevel)));
    }
    struct reader reader;
    if (!begin_reading(&reader, run, &state_rules, build->states, hull))
        return false;
    for (uint64_t i = 0; i < build->triangle_count && has_more_to_report(&reader); i++) {
        VkMicromapTriangleEXT triangle = read_micromap_triangle(build, i);
        read_bytes(&reader, build->states + triangle.dataOffset,
                   opacity_states_B(triangle.format, triangle.subdivisionLevel));
    }
    flush_reads(&reader);
    return true;
}
