/* The objects of acceleration structures and micromaps. */
#include "accel/serial.h"
#include "api/api.h"
#include "check/checker.h"
#include "check/rules.h"
#include "check/structure_rules.h"
#include "resource/descriptor_table.h"

struct placement {
    VkBuffer buffer;
    uint64_t offset_B, size_B;
    uint32_t type, flags;
    uint64_t address; /* that a replay asks for, or 0 */
    const void *chain;
};

static VkResult create(const struct call *call, const VkAllocationCallbacks *allocator, VkObjectType type,
                       struct placement placement, struct structure **out)
{
    const struct buffer *buffer = buffer_from_handle(placement.buffer);
    uint64_t address = (uintptr_t)buffer->binding.data + placement.offset_B;
    if (placement.address && buffer->binding.data && placement.address != address)
        return explain_failure(call->device->instance, VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS,
                               "%s: deviceAddress is %#" PRIx64 ", but the buffer puts it at %#" PRIx64, call->command,
                               placement.address, address);
    struct structure *structure = resource_create(call->device, allocator, type, sizeof(*structure));
    if (!structure)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    structure->buffer = buffer;
    structure->buffer_ref = object_ref(buffer);
    structure->offset_B = placement.offset_B;
    structure->size_B = placement.size_B;
    structure->type = placement.type;
    structure->flags = placement.flags;
    structure->given_address = structure_address(structure);
    bool is_captured = !structure_is_micromap(structure) && (placement.flags & CAPTURES_DESCRIPTORS);
    VkResult result =
        is_captured ? descriptor_table_add(call->device, &structure->base, placement.chain, true) : VK_SUCCESS;
    if (result != VK_SUCCESS) {
        resource_destroy(call, allocator, structure);
        return result;
    }
    structures_place(call->device->checker, structure);
    *out = structure;
    return VK_SUCCESS;
}

VkResult tuff_CreateAccelerationStructureKHR(VkDevice device, const VkAccelerationStructureCreateInfoKHR *pCreateInfo,
                                             const VkAllocationCallbacks *pAllocator,
                                             VkAccelerationStructureKHR *pAccelerationStructure)
{
    const VkAccelerationStructureCreateInfoKHR *info = pCreateInfo;
    const struct call *call = CALL_ABOUT(device, "vkCreateAccelerationStructureKHR", info->buffer);
    struct placement placement = {info->buffer,      info->offset,        info->size, info->type,
                                  info->createFlags, info->deviceAddress, info->pNext};
    struct structure *structure = NULL;
    VkResult result = is_checked(device) && !check_structure_create_info(call, info)
                          ? VK_ERROR_VALIDATION_FAILED
                          : create(call, pAllocator, VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR, placement, &structure);
    *pAccelerationStructure = (VkAccelerationStructureKHR)structure;
    return result;
}

VkResult tuff_CreateMicromapEXT(VkDevice device, const VkMicromapCreateInfoEXT *pCreateInfo,
                                const VkAllocationCallbacks *pAllocator, VkMicromapEXT *pMicromap)
{
    const VkMicromapCreateInfoEXT *info = pCreateInfo;
    const struct call *call = CALL_ABOUT(device, "vkCreateMicromapEXT", info->buffer);
    struct placement placement = {info->buffer, info->offset,      info->size,
                                  info->type,   info->createFlags, info->deviceAddress};
    struct structure *structure = NULL;
    VkResult result = is_checked(device) && !check_micromap_create_info(call, info)
                          ? VK_ERROR_VALIDATION_FAILED
                          : create(call, pAllocator, VK_OBJECT_TYPE_MICROMAP_EXT, placement, &structure);
    *pMicromap = (VkMicromapEXT)structure;
    return result;
}

struct destroy_ids {
    VkObjectType type;
    const char *name, *handle, *missing_allocator, *surplus_allocator;
};

static void destroy(const struct call *whole, const struct destroy_ids *ids, void *handle,
                    const VkAllocationCallbacks *allocator)
{
    const struct call about = call_about(whole, handle, NULL), *call = whole;
    if (!handle || (call_is_checked(call) &&
                    (!check_structure_handle(call, handle, ids->type, ids->name, COMMAND_ID(ids->handle)) ||
                     !check_destroy(&about, handle, allocator, ids->missing_allocator, ids->surplus_allocator))))
        return;
    resource_destroy(call, allocator, handle);
    structures_remove(call->device->checker, handle);
}

void tuff_DestroyAccelerationStructureKHR(VkDevice device, VkAccelerationStructureKHR accelerationStructure,
                                          const VkAllocationCallbacks *pAllocator)
{
    static const struct destroy_ids ids = {VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR, "accelerationStructure",
                                           "accelerationStructure-parameter", "accelerationStructure-02443",
                                           "accelerationStructure-02444"};
    const struct call *call = CALL(device, "vkDestroyAccelerationStructureKHR");
    if (is_checked(device))
        FEATURE_RULE(accelerationStructure, "accelerationStructure-08934");
    destroy(call, &ids, accelerationStructure, pAllocator);
}

void tuff_DestroyMicromapEXT(VkDevice device, VkMicromapEXT micromap, const VkAllocationCallbacks *pAllocator)
{
    static const struct destroy_ids ids = {VK_OBJECT_TYPE_MICROMAP_EXT, "micromap", "micromap-parameter",
                                           "micromap-07442", "micromap-07443"};
    const struct call *call = CALL(device, "vkDestroyMicromapEXT");
    if (is_checked(device))
        FEATURE_RULE(micromap, "micromap-11619");
    destroy(call, &ids, micromap, pAllocator);
}

VkDeviceAddress tuff_GetAccelerationStructureDeviceAddressKHR(VkDevice device,
                                                              const VkAccelerationStructureDeviceAddressInfoKHR *pInfo)
{
    struct structure *structure = structure_from_handle(pInfo->accelerationStructure);
    const struct call *call = CALL_ABOUT(device, "vkGetAccelerationStructureDeviceAddressKHR", structure);
    if (is_checked(device) && !check_structure_address_query(call, structure))
        return 0;
    structures_place(call->device->checker, structure);
    structure->given_address = structure_address(structure);
    return structure->given_address;
}

static VkAccelerationStructureCompatibilityKHR compatibility(const struct call *call, const uint8_t *version)
{
    return serial_is_compatible(call->device->description, version)
               ? VK_ACCELERATION_STRUCTURE_COMPATIBILITY_COMPATIBLE_KHR
               : VK_ACCELERATION_STRUCTURE_COMPATIBILITY_INCOMPATIBLE_KHR;
}

void tuff_GetDeviceAccelerationStructureCompatibilityKHR(VkDevice device,
                                                         const VkAccelerationStructureVersionInfoKHR *pVersionInfo,
                                                         VkAccelerationStructureCompatibilityKHR *pCompatibility)
{
    const struct call *call = CALL(device, "vkGetDeviceAccelerationStructureCompatibilityKHR");
    if (is_checked(device))
        FEATURE_RULE(accelerationStructure, "accelerationStructure-08928");
    *pCompatibility = compatibility(call, pVersionInfo->pVersionData);
}

void tuff_GetDeviceMicromapCompatibilityEXT(VkDevice device, const VkMicromapVersionInfoEXT *pVersionInfo,
                                            VkAccelerationStructureCompatibilityKHR *pCompatibility)
{
    const struct call *call = CALL(device, "vkGetDeviceMicromapCompatibilityEXT");
    if (is_checked(device))
        FEATURE_RULE(micromap, "micromap-11666");
    *pCompatibility = compatibility(call, pVersionInfo->pVersionData);
}
