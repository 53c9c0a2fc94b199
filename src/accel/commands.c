#include "accel/commands.h"

#include "accel/serial.h"

#define REFUSED VK_ERROR_VALIDATION_FAILED
#define COPY_ID(rest) "VUID-VkCopyAccelerationStructureInfoKHR-" rest

/* The rules that structures and micromaps have under different ids. Of a pair, the second is for the host. */
static const struct family {
    VkFlags compaction_flag;
    const char *unbuilt_copy[2], *unbuilt_query[2], *uncompactable_query;
    const char *uncompactable, *small_clone, *small_compacted;
    const char *unbuilt_serial, *damaged, *incompatible, *small_deserialised;
    struct memory_rules to_memory, from_memory;
} families[] = {
    {
        VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_COMPACTION_BIT_KHR,
        {"src-11633", "src-11586"},
        {"pAccelerationStructures-11684", "pAccelerationStructures-11591"},
        "accelerationStructures-03431",
        COPY_ID("src-03411"),
        COPY_ID("mode-12418"),
        COPY_ID("mode-12419"),
        "VUID-VkCopyAccelerationStructureToMemoryInfoKHR-src-04959",
        "VUID-VkCopyMemoryToAccelerationStructureInfoKHR-src-04960",
        "VUID-VkCopyMemoryToAccelerationStructureInfoKHR-pInfo-03414",
        "VUID-VkCopyMemoryToAccelerationStructureInfoKHR-dst-03746",
        {"dst", 0, "pInfo-03739", "pInfo-03732", NULL, "VUID-VkCopyAccelerationStructureToMemoryInfoKHR-dst-03561"},
        {"src", 0, "pInfo-03742", "pInfo-03729", NULL, "VUID-VkCopyMemoryToAccelerationStructureInfoKHR-src-04960"},
    },
    {
        VK_BUILD_MICROMAP_ALLOW_COMPACTION_BIT_EXT,
        {"src-07532", "src-11670"},
        {"pMicromaps-11662", "pMicromaps-11671"},
        "pMicromaps-07502",
        "VUID-VkCopyMicromapInfoEXT-mode-07533",
        "out-of-bounds",
        "out-of-bounds",
        "VUID-VkCopyMicromapToMemoryInfoEXT-src-07540",
        "VUID-VkCopyMemoryToMicromapInfoEXT-src-07547",
        "VUID-VkCopyMemoryToMicromapInfoEXT-src-07549",
        "VUID-VkCopyMemoryToMicromapInfoEXT-dst-07550",
        {"dst", 0, "pInfo-07536", "pInfo-07569", NULL, "VUID-VkCopyMicromapToMemoryInfoEXT-dst-07541"},
        {"src", 0, "pInfo-07543", "pInfo-07563", NULL, "VUID-VkCopyMemoryToMicromapInfoEXT-src-07547"},
    },
};

static const struct family *family_of(struct object_ref ref)
{
    return &families[structure_is_micromap(structure_from_handle(ref.object))];
}

VkResult accel_execute(struct device *device, struct tracker *tracker, const struct accel_command *command)
{
    struct shader_run checks;
    struct accel_run run = {running_call(device, tracker, command->name), tracker ? &checks : NULL};
    run.is_on_host = call_is_on_host(&run.call);
    if (tracker)
        shader_run_begin(&checks, tracker, ENGINE_BUILD, NULL, command->run == run_builds ? "a build" : "a copy");
    VkResult result = command->run(&run, command);
    if (tracker)
        shader_run_end(&checks);
    return tracker && checks.lacked_memory ? VK_ERROR_OUT_OF_HOST_MEMORY : result;
}

static bool check_room(const struct call *whole, struct object_ref ref, uint64_t size_B, const char *id)
{
    const struct structure *dst = structure_from_handle(ref.object);
    const struct call about = call_about(whole, dst, NULL), *call = &about;
    return RULE(size_B <= dst->size_B, id, "%s has %" PRIu64 " bytes, but the copy needs %" PRIu64, NAMED(dst),
                dst->size_B, size_B);
}

static void check_compactable(const struct accel_run *run, struct object_ref ref, const struct accel_header *header,
                              const char *id)
{
    const struct call about = call_about(&run->call, ref.object, NULL), *call = &about;
    RULE(!run->checks || (header->flags & family_of(ref)->compaction_flag), id,
         "%s was built without the flag that allows compaction", object_text(ref.object).text);
}

VkResult run_copy(const struct accel_run *run, const struct accel_command *command)
{
    const struct call *call = &run->call;
    const struct family *family = family_of(command->src);
    struct accel_header header;
    const uint8_t *from = reach_source(run, command->src, &header, COMMAND_ID(family->unbuilt_copy[run->is_on_host]));
    uint8_t *to = from ? reach_destination(run, command->dst) : NULL;
    if (!to || !check_room(call, command->dst, header.size_B,
                           command->compacts ? family->small_compacted : family->small_clone))
        return REFUSED;
    if (command->compacts)
        check_compactable(run, command->src, &header, family->uncompactable);
    if (header.kind != ACCEL_MICROMAP && !RULE(!intervals_overlap(addresses_from((uintptr_t)from, header.size_B),
                                                                  addresses_from((uintptr_t)to, header.size_B)),
                                               COPY_ID("dst-07791"), "the source and the destination overlap"))
        return REFUSED;
    memmove(to, from, header.size_B);
    seal_structure(run, command->dst, header.size_B);
    return VK_SUCCESS;
}

VkResult run_serialise(const struct accel_run *run, const struct accel_command *command)
{
    const struct family *family = family_of(command->src);
    struct accel_header header;
    const uint8_t *from = reach_source(run, command->src, &header, family->unbuilt_serial);
    if (!from)
        return REFUSED;
    struct interval addresses = addresses_from(command->address, serial_size_B(&header));
    struct reached_memory memory;
    if (!reach_memory(run, &family->to_memory, command->address, addresses, TOUCH_WRITES, &memory))
        return REFUSED;
    serialise(run->call.device->description, at_address(command->address), from, &header);
    note_memory_written(run, &memory, addresses);
    return VK_SUCCESS;
}

/* Reads no further than sizes that agree with each other, and with the destination. */
static bool check_serialised(const struct accel_run *run, const struct accel_command *command,
                             struct serial_header *serial, struct accel_header *header)
{
    const struct call *call = &run->call;
    const struct family *family = family_of(command->dst);
    const uint8_t *from = at_address(command->address);
    if (!read_memory(run, &family->from_memory, command->address, addresses_from(command->address, sizeof(*serial))))
        return false;
    memcpy(serial, from, sizeof(*serial));
    return RULE(serial_is_compatible(call->device->description, from), family->incompatible,
                "the data is from another driver, or from another version of it") &&
           RULE(serial_header_is_sound(serial), family->damaged, "the data is damaged: its sizes disagree") &&
           check_room(call, command->dst, serial->structure_B, family->small_deserialised) &&
           read_memory(run, &family->from_memory, command->address,
                       addresses_from(command->address, serial->serial_B)) &&
           RULE(serial_read_header(from, serial, header), family->damaged,
                "the data is damaged: it does not match its checksum") &&
           RULE(family == &families[header->kind == ACCEL_MICROMAP], family->damaged,
                "acceleration structures and micromaps cannot be made from each other's data");
}

VkResult run_deserialise(const struct accel_run *run, const struct accel_command *command)
{
    struct serial_header serial;
    struct accel_header header;
    uint8_t *to = reach_destination(run, command->dst);
    if (!to)
        return REFUSED;
    if (!check_serialised(run, command, &serial, &header)) {
        /* So that rays miss it, even with checks off. */
        memset(to, 0, MIN(sizeof(header), structure_from_handle(command->dst.object)->size_B));
        return REFUSED;
    }
    deserialise(to, at_address(command->address), &serial, &header);
    seal_structure(run, command->dst, header.size_B);
    return VK_SUCCESS;
}

VkResult run_query(const struct accel_run *run, const struct accel_command *command)
{
    const struct call *call = &run->call;
    const struct family *family = family_of(command->src);
    struct accel_header header;
    *command->answer = 0;
    if (!reach_source(run, command->src, &header, COMMAND_ID(family->unbuilt_query[run->is_on_host])))
        return REFUSED;
    switch (command->query) {
    case VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_SIZE_KHR:
    case VK_QUERY_TYPE_MICROMAP_SERIALIZATION_SIZE_EXT:
        *command->answer = serial_size_B(&header);
        break;
    case VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_BOTTOM_LEVEL_POINTERS_KHR:
        RULE(!run->checks || header.kind == ACCEL_INSTANCES, COMMAND_ID("pAccelerationStructures-12425"),
             "%s is no top level", object_text(command->src.object).text);
        *command->answer = serial_address_count(&header);
        break;
    case VK_QUERY_TYPE_ACCELERATION_STRUCTURE_COMPACTED_SIZE_KHR:
    case VK_QUERY_TYPE_MICROMAP_COMPACTED_SIZE_EXT:
        check_compactable(run, command->src, &header, COMMAND_ID(family->uncompactable_query));
        /* fall through */
    default:
        *command->answer = header.size_B;
    }
    return VK_SUCCESS;
}
