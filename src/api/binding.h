/* What the entry points of buffers and images share. */
#pragma once

#include "api/api.h"
#include "check/rules.h"
#include "check/state/storage.h"

/* Defines vkDestroy<Type>. An object that would go back to the wrong allocator is kept. */
#define DEFINE_CHECKED_DESTROY(Type, parameter, missing_number, surplus_number)                                       \
    void tuff_Destroy##Type(VkDevice device, Vk##Type(parameter), const VkAllocationCallbacks *pAllocator)            \
    {                                                                                                                 \
        if (!(parameter) || !is_checked(device) ||                                                                    \
            check_destroy(CALL_ABOUT(device, "vkDestroy" #Type, parameter), (struct object *)(parameter), pAllocator, \
                          #parameter "-" missing_number, #parameter "-" surplus_number))                              \
            resource_destroy(CALL(device, "vkDestroy" #Type), pAllocator, parameter);                                 \
    }

static inline void write_memory_requirements(VkDevice device, VkMemoryRequirements2 *out,
                                             VkMemoryRequirements requirements)
{
    out->memoryRequirements = requirements;
    VkTileMemoryRequirementsQCOM *tile = FIND_IN_CHAIN(out, TILE_MEMORY_REQUIREMENTS_QCOM);
    bool takes_tile_memory =
        tile && (requirements.memoryTypeBits & description_tile_memory_types(device_from_handle(device)->description));
    if (tile) {
        tile->size = takes_tile_memory ? requirements.size : 0;
        tile->alignment = takes_tile_memory ? requirements.alignment : 0;
    }
    VkMemoryDedicatedRequirements *dedicated = FIND_IN_CHAIN(out, MEMORY_DEDICATED_REQUIREMENTS);
    if (dedicated)
        dedicated->prefersDedicatedAllocation = dedicated->requiresDedicatedAllocation = VK_FALSE;
}

/* No image is compressed, so there is no fixed rate to offer. */
static inline void write_compression(void *chain, bool is_disabled)
{
    VkImageCompressionPropertiesEXT *out = chain_find(chain, VK_STRUCTURE_TYPE_IMAGE_COMPRESSION_PROPERTIES_EXT);
    if (!out)
        return;
    out->imageCompressionFlags = is_disabled ? VK_IMAGE_COMPRESSION_DISABLED_EXT : VK_IMAGE_COMPRESSION_DEFAULT_EXT;
    out->imageCompressionFixedRateFlags = VK_IMAGE_COMPRESSION_FIXED_RATE_NONE_EXT;
}

/* NULL unless there is one for each device. */
static inline const uint32_t *device_indices_of(const struct device *device, uint32_t count, const uint32_t *indices)
{
    return count == device->group_size ? indices : NULL;
}

/* Reports the result of one bind of several. The call as a whole gives the first failure. */
static inline void note_bind_result(const void *chain, VkResult result, VkResult *of_call)
{
    const VkBindMemoryStatus *status = chain_find(chain, VK_STRUCTURE_TYPE_BIND_MEMORY_STATUS);
    if (status)
        *status->pResult = result;
    if (*of_call == VK_SUCCESS)
        *of_call = result;
}
