#include "resource/memory.h"

#include <inttypes.h>

#include "api/api.h"

/* Every allocation is zeroed, has an address and is never evicted, and a dedicated one is like any other. So the
 * chain changes nothing.
 */
VkResult tuff_AllocateMemory(VkDevice device, const VkMemoryAllocateInfo *pAllocateInfo,
                             const VkAllocationCallbacks *pAllocator, VkDeviceMemory *pMemory)
{
    struct memory *memory = NEW_OBJECT(device, pAllocator, memory, DEVICE_MEMORY, 0);
    if (!memory)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkResult result =
        memory_init(memory, device_from_handle(device), pAllocateInfo->memoryTypeIndex, pAllocateInfo->allocationSize);
    if (result == VK_SUCCESS)
        *pMemory = memory_handle(memory);
    else
        device_free_object(device_from_handle(device), pAllocator, memory);
    return result;
}

void tuff_FreeMemory(VkDevice device, VkDeviceMemory memory, const VkAllocationCallbacks *pAllocator)
{
    if (memory)
        memory_finish(memory_from_handle(memory), device_from_handle(device));
    device_free_object(device_from_handle(device), pAllocator, memory);
}

VkResult tuff_MapMemory(VkDevice device, VkDeviceMemory memory, VkDeviceSize offset, VkDeviceSize size,
                        VkMemoryMapFlags flags, void **ppData)
{
    struct instance *instance = device_from_handle(device)->instance;
    struct memory *object = memory_from_handle(memory);
    *ppData = NULL;
    if (!(object->type->flags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT))
        return explain_failure(instance, VK_ERROR_MEMORY_MAP_FAILED, "vkMapMemory: the memory is not host-visible");
    if (offset > object->size_B || (size != VK_WHOLE_SIZE && size > object->size_B - offset))
        return explain_failure(instance, VK_ERROR_MEMORY_MAP_FAILED,
                               "vkMapMemory: the range at offset %" PRIu64 " leaves a memory of %" PRIu64 " bytes",
                               offset, object->size_B);
    object->mapping_end_B = size == VK_WHOLE_SIZE ? object->size_B : offset + size;
    *ppData = memory_host_data(object) + offset;
    return VK_SUCCESS;
}

VkResult tuff_MapMemory2(VkDevice device, const VkMemoryMapInfo *pMemoryMapInfo, void **ppData)
{
    const VkMemoryMapInfo *info = pMemoryMapInfo;
    return tuff_MapMemory(device, info->memory, info->offset, info->size, info->flags, ppData);
}

void tuff_UnmapMemory(VkDevice device, VkDeviceMemory memory)
{
    memory_from_handle(memory)->mapping_end_B = 0;
}

VkResult tuff_UnmapMemory2(VkDevice device, const VkMemoryUnmapInfo *pMemoryUnmapInfo)
{
    tuff_UnmapMemory(device, pMemoryUnmapInfo->memory);
    return VK_SUCCESS;
}

static VkResult apply_to_ranges(uint32_t count, const VkMappedMemoryRange *ranges,
                                void (*operation)(struct host_cache *, uint64_t, uint64_t))
{
    for (uint32_t i = 0; i < count; i++) {
        const struct memory *memory = memory_from_handle(ranges[i].memory);
        uint64_t offset_B = ranges[i].offset, rest_B = memory->mapping_end_B - MIN(offset_B, memory->mapping_end_B);
        if (memory->host_cache)
            operation(memory->host_cache, offset_B, ranges[i].size == VK_WHOLE_SIZE ? rest_B : ranges[i].size);
    }
    return VK_SUCCESS;
}

VkResult tuff_FlushMappedMemoryRanges(VkDevice device, uint32_t memoryRangeCount,
                                      const VkMappedMemoryRange *pMemoryRanges)
{
    return apply_to_ranges(memoryRangeCount, pMemoryRanges, host_cache_flush);
}

VkResult tuff_InvalidateMappedMemoryRanges(VkDevice device, uint32_t memoryRangeCount,
                                           const VkMappedMemoryRange *pMemoryRanges)
{
    return apply_to_ranges(memoryRangeCount, pMemoryRanges, host_cache_invalidate);
}

void tuff_GetDeviceMemoryCommitment(VkDevice device, VkDeviceMemory memory, VkDeviceSize *pCommittedMemoryInBytes)
{
    const struct memory *object = memory_from_handle(memory);
    *pCommittedMemoryInBytes = object->is_bound ? object->size_B : 0;
}

uint64_t tuff_GetDeviceMemoryOpaqueCaptureAddress(VkDevice device, const VkDeviceMemoryOpaqueCaptureAddressInfo *pInfo)
{
    return 0; /* bufferDeviceAddressCaptureReplay is not offered */
}
