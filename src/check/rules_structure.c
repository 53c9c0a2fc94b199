#include "base/chain.h"
#include "check/checker.h"
#include "check/rules.h"
#include "check/rules_descriptor_buffer.h"
#include "check/structure_rules.h"

#define ID(rest) "VUID-VkAccelerationStructureCreateInfoKHR-" rest
#define MICROMAP_ID(rest) "VUID-VkMicromapCreateInfoEXT-" rest

/* Structures and micromaps have the same rules of placement, under different ids. */
struct placement_ids {
    VkBufferUsageFlags2 usage;
    const char *usage_id, *residency, *range, *alignment;
};

void check_aligned(const struct call *call, const char *what, uint64_t value, uint64_t alignment_B, const char *id)
{
    RULE(value % alignment_B == 0, id, "%s is %#" PRIx64 ", which is no multiple of %" PRIu64, what, value,
         alignment_B);
}

void check_single_device(const struct call *call, const char *id)
{
    check_addresses_in_group(call, call->device->features.bufferDeviceAddressMultiDevice, id);
}

static bool check_placement(const struct call *call, const struct placement_ids *ids, const struct buffer *buffer,
                            uint64_t offset_B, uint64_t size_B)
{
    RULE(buffer->usage & ids->usage, ids->usage_id, "%s lacks %s", NAMED(buffer), BUFFER_USAGE_TEXT(ids->usage));
    RULE(!(buffer->flags & VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT), ids->residency,
         "%s has VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT", NAMED(buffer));
    bool is_aligned = RULE(offset_B % STRUCTURE_ALIGNMENT_B == 0, ids->alignment,
                           "offset is %" PRIu64 ", which is no multiple of %d", offset_B, STRUCTURE_ALIGNMENT_B);
    return RULE(size_add(offset_B, size_B) <= buffer->size_B, ids->range,
                "%" PRIu64 " bytes at offset %" PRIu64 " leave %s, which has %" PRIu64, size_B, offset_B, NAMED(buffer),
                buffer->size_B) &&
           is_aligned;
}

/* An address is that of the buffer plus the offset, so one that differs shows which of the two has changed. */
static void check_replayed_address(const struct call *call, const VkAccelerationStructureCreateInfoKHR *info)
{
    const struct buffer *buffer = buffer_from_handle(info->buffer);
    uint64_t start = (uintptr_t)buffer->binding.data, address = info->deviceAddress;
    FEATURE_RULE(accelerationStructureCaptureReplay, "deviceAddress-03488");
    RULE(info->createFlags & VK_ACCELERATION_STRUCTURE_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT_KHR,
         ID("deviceAddress-03612"),
         "deviceAddress is %#" PRIx64 ", but createFlags lacks the bit for capture and replay", address);
    if (!RULE(buffer->flags & VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT, ID("deviceAddress-09489"),
              "deviceAddress is given, but %s lacks VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT", NAMED(buffer)))
        return;
    if (start && RULE(address - start < buffer->size_B, ID("deviceAddress-09490"),
                      "deviceAddress is %#" PRIx64 ", but %s lies at %#" PRIx64, address, NAMED(buffer), start))
        RULE(address - start == info->offset, ID("deviceAddress-09488"),
             "offset is %" PRIu64 ", but deviceAddress is that of a structure at offset %" PRIu64, info->offset,
             address - start);
}

bool check_structure_create_info(const struct call *call, const VkAccelerationStructureCreateInfoKHR *info)
{
    static const struct placement_ids ids = {VK_BUFFER_USAGE_2_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR,
                                             ID("buffer-03614"), ID("buffer-03615"), ID("offset-03616"),
                                             ID("offset-03734")};
    const struct features *enabled = &call->device->features;
    FEATURE_RULE(accelerationStructure, "accelerationStructure-03611");
    check_descriptor_capture(call, VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR, info->pNext,
                             info->createFlags & CAPTURES_DESCRIPTORS);
    if (info->deviceAddress)
        check_replayed_address(call, info);
    if (info->createFlags & VK_ACCELERATION_STRUCTURE_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT_KHR) {
        RULE(enabled->accelerationStructureCaptureReplay, ID("createFlags-03613"),
             "createFlags asks for capture and replay, but accelerationStructureCaptureReplay is not enabled");
        check_single_device(call, ID("createFlags-11673"));
    }
    return check_placement(call, &ids, buffer_from_handle(info->buffer), info->offset, info->size);
}

bool check_micromap_create_info(const struct call *call, const VkMicromapCreateInfoEXT *info)
{
    static const struct placement_ids ids = {VK_BUFFER_USAGE_2_MICROMAP_STORAGE_BIT_EXT, MICROMAP_ID("buffer-07435"),
                                             MICROMAP_ID("buffer-07436"), MICROMAP_ID("offset-07437"),
                                             MICROMAP_ID("offset-07438")};
    FEATURE_RULE(micromap, "micromap-11615");
    if (info->createFlags & VK_MICROMAP_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT_EXT) {
        RULE(call->device->features.micromapCaptureReplay, MICROMAP_ID("micromapCaptureReplay-11616"),
             "createFlags asks for capture and replay, but micromapCaptureReplay is not enabled");
        check_single_device(call, MICROMAP_ID("bufferDeviceAddressMultiDevice-11617"));
    } else {
        RULE(!info->deviceAddress, MICROMAP_ID("deviceAddress-07433"),
             "deviceAddress is %#" PRIx64 ", but createFlags lacks the bit for capture and replay",
             info->deviceAddress);
    }
    return check_placement(call, &ids, buffer_from_handle(info->buffer), info->offset, info->size);
}

bool check_structure_handle(const struct call *call, const void *handle, VkObjectType type, const char *name,
                            const char *id)
{
    const struct object *object = handle;
    return RULE(handle, id, "%s is VK_NULL_HANDLE", name) &&
           RULE(object_has_type(handle, type), id, "%s is %p, which is no handle of its type", name, handle) &&
           RULE(!object->is_destroyed, id, "%s is %s", name, destroyed_text(object).text);
}

bool check_structure_memory(const struct call *call, const struct structure *structure, const char *id)
{
    const struct buffer *buffer = structure->buffer;
    if (!RULE(object_is_alive(structure->buffer_ref), id, "the buffer of %s has been destroyed", NAMED(structure)) ||
        !RULE(buffer->binding.data, id, "%s lies in %s, which is not bound to memory", NAMED(structure), NAMED(buffer)))
        return false;
    const struct memory *memory = buffer->binding.memory;
    RULE(!call_is_on_host(call) || !memory || !memory->type || memory_is_host_visible(memory), id,
         "%s lies in memory that is not host-visible", NAMED(structure));
    return true;
}

bool check_structure_address_query(const struct call *call, const struct structure *structure)
{
    const struct buffer *buffer = structure->buffer;
    FEATURE_RULE(accelerationStructure, "accelerationStructure-08935");
    check_single_device(call, COMMAND_ID("device-03504"));
    if (!RULE(object_is_alive(structure->buffer_ref) && buffer->binding.data, COMMAND_ID("pInfo-09541"),
              "the buffer of %s is not bound to memory, or has been destroyed", NAMED(structure)))
        return false;
    RULE(buffer->usage & VK_BUFFER_USAGE_2_SHADER_DEVICE_ADDRESS_BIT, COMMAND_ID("pInfo-09542"),
         "%s lies in %s, which lacks VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT", NAMED(structure), NAMED(buffer));
    return true;
}

bool check_structure_descriptor(const struct call *call, const struct structure *structure)
{
    const char *scope = "VkWriteDescriptorSetAccelerationStructureKHR";
    if (!structure)
        return RULE(call->device->features.nullDescriptor, SCOPED_ID(scope, "pAccelerationStructures-03580"),
                    "a structure is VK_NULL_HANDLE, but the nullDescriptor feature is not enabled");
    if (!check_structure_handle(call, structure, VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR, "a structure",
                                SCOPED_ID(scope, "pAccelerationStructures-parameter")))
        return false;
    RULE(structure->type != VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR,
         SCOPED_ID(scope, "pAccelerationStructures-03579"), "%s was created as a bottom level", NAMED(structure));
    return true;
}

bool check_described_structure(const struct call *call, uint64_t address)
{
    if (!address)
        return RULE(call->device->features.nullDescriptor, "VUID-VkDescriptorDataEXT-type-08041",
                    "accelerationStructure is 0, but the nullDescriptor feature is not enabled");
    struct checker *checker = call->device->checker;
    bool is_sure;
    pthread_mutex_lock(&checker->mutex);
    struct object_ref ref = structures_find(checker, address, &is_sure);
    bool exists = ref.object && object_is_alive(ref);
    pthread_mutex_unlock(&checker->mutex);
    return RULE(exists, "VUID-VkDescriptorGetInfoEXT-type-08028",
                "accelerationStructure is %#" PRIx64 ", which is the address of no acceleration structure", address);
}
