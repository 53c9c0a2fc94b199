/* The builds of one command: each is checked, and then all run side by side. */
#include <stdlib.h>

#include "accel/commands.h"
#include "accel/inputs.h"

#define STORAGE VK_BUFFER_USAGE_2_STORAGE_BUFFER_BIT

/* A command buffer may run on several queues at once, so each run has its own copy of the builds. */
struct batch {
    struct device *device;
    struct accel_build *builds;
    struct build_memory {
        const uint8_t *src;
        struct reached_memory scratch;
    } * memories;
};

static bool read_indirect_ranges(const struct accel_run *run, struct accel_build *build)
{
    const struct call *call = &run->call;
    const struct rule_id size_id = rule_id(call->command, "pIndirectDeviceAddresses-03646");
    const struct memory_rules rules = {"pIndirectDeviceAddresses", VK_BUFFER_USAGE_2_INDIRECT_BUFFER_BIT,
                                       "pIndirectDeviceAddresses-03646", .usage_id = "pIndirectDeviceAddresses-03647",
                                       size_id.text};
    for (uint32_t i = 0; i < build->geometry_count; i++) {
        struct geometry *geometry = &build->geometries[i];
        uint64_t address = build->ranges + i * build->range_stride_B;
        if (!read_memory(run, &rules, build->ranges, addresses_from(address, sizeof(geometry->range))))
            return false;
        memcpy(&geometry->range, at_address(address), sizeof(geometry->range));
        if (!RULE(geometry->range.primitiveCount <= geometry->facts.primitive_count,
                  COMMAND_ID("ppMaxPrimitiveCounts-03653"), "geometry %u has %u primitives, but may have %u at most", i,
                  geometry->range.primitiveCount, geometry->facts.primitive_count))
            return false;
    }
    return true;
}

static bool check_room(const struct accel_run *run, const struct accel_build *build)
{
    const struct call about = call_about(&run->call, build->dst.object, NULL), *call = &about;
    uint64_t needed_B = build->is_update ? build->header.size_B : accel_build_sizes(build).structure_B;
    const char *rest = build->kind == ACCEL_MICROMAP ? "pInfos-07461"
                       : build->is_indirect          ? "pInfos-03652"
                                                     : "pInfos-10126";
    return RULE(needed_B <= build->capacity_B, COMMAND_ID(rest),
                "%s has %" PRIu64 " bytes, but the build needs %" PRIu64, object_text(build->dst.object).text,
                build->capacity_B, needed_B);
}

static bool reach_scratch(const struct accel_run *run, const struct accel_build *build, struct reached_memory *scratch)
{
    static const struct memory_rules of_build = {"scratchData",  STORAGE,        "pInfos-12261",
                                                 "pInfos-12244", "pInfos-12261", "pInfos-12258"},
                                     of_update = {"scratchData",  STORAGE,        "pInfos-12260",
                                                  "pInfos-12245", "pInfos-12260", "pInfos-12259"},
                                     of_micromap = {"scratchData",  STORAGE,        "pInfos-07512",
                                                    "pInfos-07556", "pInfos-07511", "pInfos-07509"};
    struct memory_rules rules = build->kind == ACCEL_MICROMAP ? of_micromap : build->is_update ? of_update : of_build;
    const struct rule_id size_id = rule_id(run->call.command, rules.size_id);
    rules.size_id = size_id.text;
    return reach_memory(run, &rules, build->scratch, addresses_from(build->scratch, accel_scratch_B(build)),
                        TOUCH_WRITES, scratch);
}

/* Without these, the update could not read its source. */
static const uint8_t *reach_update_source(const struct accel_run *run, struct accel_build *build)
{
    const struct call about = call_about(&run->call, build->src.object, NULL), *call = &about;
    const struct accel_header *before = &build->header;
    const uint8_t *src = reach_source(run, build->src, &build->header, COMMAND_ID("pInfos-03667"));
    bool is_same =
        src &&
        RULE((build->kind == ACCEL_INSTANCES) == (before->kind == ACCEL_INSTANCES), COMMAND_ID("pInfos-03760"),
             "an update turns one level of structure into the other") &&
        RULE(build->geometry_count == before->geometry_count, COMMAND_ID("pInfos-03758"),
             "geometryCount is %u, but was %u in the build", build->geometry_count, before->geometry_count) &&
        RULE(build->kind == before->kind, COMMAND_ID("pInfos-03761"), "an update swaps triangles and boxes");
    return is_same ? src : NULL;
}

static bool reach_inputs(const struct accel_run *run, struct accel_build *build)
{
    const struct call *call = &run->call;
    if (build->kind == ACCEL_MICROMAP)
        return !run->checks || check_micromap_inputs(run, build);
    for (struct geometry *geometry = build->geometries; geometry < build->geometries + build->geometry_count;
         geometry++) {
        struct opacity_source *opacity = &geometry->opacity;
        if (run->checks && !check_geometry(run, build, geometry))
            return false;
        /* Only the commands of the device have a rule for this. */
        if (opacity->micromap.object &&
            !(opacity->data = reach_source(run, opacity->micromap, &opacity->header,
                                           run->is_on_host ? "undefined-read" : COMMAND_ID("micromap-11632"))))
            return false;
    }
    return true;
}

static bool prepare(const struct accel_run *run, struct accel_build *build, struct build_memory *memory)
{
    build->run = run->checks;
    if (!(build->data = reach_destination(run, build->dst)) ||
        (build->is_update && !(memory->src = reach_update_source(run, build))))
        return false;
    build->capacity_B = structure_from_handle(build->dst.object)->size_B;
    return (!build->is_indirect || read_indirect_ranges(run, build)) && check_room(run, build) &&
           reach_scratch(run, build, &memory->scratch) && reach_inputs(run, build) &&
           (!build->is_update || !run->checks || check_update(run, build, memory->src));
}

static void run_one(void *context, uint32_t index)
{
    const struct batch *batch = context;
    struct accel_build *build = &batch->builds[index];
    const uint8_t *src = batch->memories[index].src;
    if (build->is_refused)
        return;
    if (src && src != build->data)
        memmove(build->data, src, build->header.size_B);
    accel_run_build(batch->device, build);
}

/* One block, which begins with the builds. False where memory ran out. */
static bool copy_builds(struct batch *batch, const struct accel_command *command)
{
    size_t count = command->build_count, geometry_count = 0;
    for (size_t i = 0; i < count; i++)
        geometry_count += command->builds[i].geometry_count;
    batch->builds = calloc(1, count * (sizeof(struct accel_build) + sizeof(struct build_memory)) +
                                  geometry_count * sizeof(struct geometry));
    if (!batch->builds)
        return false;
    batch->memories = (struct build_memory *)(batch->builds + count);
    struct geometry *next = (struct geometry *)(batch->memories + count);
    for (size_t i = 0; i < count; i++) {
        batch->builds[i] = command->builds[i];
        batch->builds[i].geometries = next;
        for (uint32_t k = 0; k < command->builds[i].geometry_count; k++)
            *next++ = command->builds[i].geometries[k];
    }
    return true;
}

VkResult run_builds(const struct accel_run *run, const struct accel_command *command)
{
    struct batch batch = {run->call.device};
    uint32_t count = command->build_count;
    if (!count)
        return VK_SUCCESS;
    if (!copy_builds(&batch, command))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    for (uint32_t i = 0; i < count; i++)
        batch.builds[i].is_refused = !prepare(run, &batch.builds[i], &batch.memories[i]);
    bool are_apart = !run->checks || check_overlaps(run, batch.builds, count), are_all_built = are_apart;
    if (are_apart)
        pool_run(&batch.device->pool, count, run_one, &batch);
    for (uint32_t i = 0; are_apart && i < count; i++) {
        const struct accel_build *build = &batch.builds[i];
        are_all_built &= !build->is_refused;
        if (build->is_refused)
            continue;
        note_scratch_used(run, &batch.memories[i].scratch, addresses_from(build->scratch, accel_scratch_B(build)));
        seal_structure(run, build->dst, build->header.size_B);
    }
    free(batch.builds);
    return are_all_built ? VK_SUCCESS : VK_ERROR_VALIDATION_FAILED;
}
