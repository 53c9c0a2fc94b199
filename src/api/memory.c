#include "resource/memory.h"

#include <inttypes.h>

#include "api/api.h"
#include "check/rules.h"

/* Every allocation is zeroed, has an address and is never evicted, and a dedicated one is like any other. So the
 * chain matters only to the rules. */
static void remember_chain(struct memory *memory, const VkMemoryAllocateInfo *info)
{
    const VkMemoryAllocateFlagsInfo *flags = FIND_IN_CHAIN(info, MEMORY_ALLOCATE_FLAGS_INFO);
    const VkMemoryDedicatedAllocateInfo *dedicated = FIND_IN_CHAIN(info, MEMORY_DEDICATED_ALLOCATE_INFO);
    memory->flags = flags ? flags->flags : 0;
    if (dedicated) {
        memory->dedicated_type = dedicated->image ? VK_OBJECT_TYPE_IMAGE : VK_OBJECT_TYPE_BUFFER;
        memory->dedicated_to = dedicated->image ? (void *)dedicated->image : (void *)dedicated->buffer;
    }
}

VkResult tuff_AllocateMemory(VkDevice device, const VkMemoryAllocateInfo *pAllocateInfo,
                             const VkAllocationCallbacks *pAllocator, VkDeviceMemory *pMemory)
{
    if (is_checked(device))
        check_memory_allocate_info(CALL(device, "vkAllocateMemory"), pAllocateInfo);
    struct memory *memory = NEW_OBJECT(device, pAllocator, memory, DEVICE_MEMORY, 0);
    if (!memory)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    remember_chain(memory, pAllocateInfo);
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

static VkResult map(const struct call *call, enum command_form form, const VkMemoryMapInfo *info, void **data)
{
    if (call_is_checked(call))
        check_memory_map(call, form, info);
    struct instance *instance = call->device->instance;
    struct memory *memory = memory_from_handle(info->memory);
    *data = NULL;
    if (!(memory->type->flags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT))
        return explain_failure(instance, VK_ERROR_MEMORY_MAP_FAILED, "%s: the memory is not host-visible",
                               call->command);
    if (info->offset > memory->size_B || (info->size != VK_WHOLE_SIZE && info->size > memory->size_B - info->offset))
        return explain_failure(instance, VK_ERROR_MEMORY_MAP_FAILED,
                               "%s: the range at offset %" PRIu64 " leaves a memory of %" PRIu64 " bytes",
                               call->command, info->offset, memory->size_B);
    memory->is_mapped = true;
    memory->mapping_start_B = info->offset;
    memory->mapping_end_B = info->size == VK_WHOLE_SIZE ? memory->size_B : info->offset + info->size;
    *data = memory_host_data(memory) + info->offset;
    return VK_SUCCESS;
}

VkResult tuff_MapMemory(VkDevice device, VkDeviceMemory memory, VkDeviceSize offset, VkDeviceSize size,
                        VkMemoryMapFlags flags, void **ppData)
{
    return map(CALL_ABOUT(device, "vkMapMemory", memory), FORM_ORIGINAL,
               &(VkMemoryMapInfo){.flags = flags, .memory = memory, .offset = offset, .size = size}, ppData);
}

VkResult tuff_MapMemory2(VkDevice device, const VkMemoryMapInfo *pMemoryMapInfo, void **ppData)
{
    return map(CALL_ABOUT(device, "vkMapMemory2", pMemoryMapInfo->memory), FORM_EXTENSIBLE, pMemoryMapInfo, ppData);
}

static void unmap(const struct call *call, enum command_form form, VkDeviceMemory handle)
{
    if (call_is_checked(call))
        check_memory_unmap(call, form, handle);
    struct memory *memory = memory_from_handle(handle);
    memory->is_mapped = false;
    memory->mapping_start_B = memory->mapping_end_B = 0;
}

void tuff_UnmapMemory(VkDevice device, VkDeviceMemory memory)
{
    unmap(CALL_ABOUT(device, "vkUnmapMemory", memory), FORM_ORIGINAL, memory);
}

VkResult tuff_UnmapMemory2(VkDevice device, const VkMemoryUnmapInfo *pMemoryUnmapInfo)
{
    unmap(CALL_ABOUT(device, "vkUnmapMemory2", pMemoryUnmapInfo->memory), FORM_EXTENSIBLE, pMemoryUnmapInfo->memory);
    return VK_SUCCESS;
}

static VkResult apply_to_ranges(const struct call *call, uint32_t count, const VkMappedMemoryRange *ranges,
                                void (*operation)(struct host_cache *, uint64_t, uint64_t))
{
    for (uint32_t i = 0; i < count; i++) {
        const struct call about = call_about(call, ranges[i].memory, NULL);
        if (call_is_checked(call))
            check_mapped_range(&about, &ranges[i]);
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
    return apply_to_ranges(CALL(device, "vkFlushMappedMemoryRanges"), memoryRangeCount, pMemoryRanges,
                           host_cache_flush);
}

VkResult tuff_InvalidateMappedMemoryRanges(VkDevice device, uint32_t memoryRangeCount,
                                           const VkMappedMemoryRange *pMemoryRanges)
{
    return apply_to_ranges(CALL(device, "vkInvalidateMappedMemoryRanges"), memoryRangeCount, pMemoryRanges,
                           host_cache_invalidate);
}

void tuff_GetDeviceMemoryCommitment(VkDevice device, VkDeviceMemory memory, VkDeviceSize *pCommittedMemoryInBytes)
{
    if (is_checked(device))
        check_commitment_query(CALL_ABOUT(device, "vkGetDeviceMemoryCommitment", memory), memory);
    const struct memory *object = memory_from_handle(memory);
    *pCommittedMemoryInBytes = object->is_bound ? object->size_B : 0;
}

uint64_t tuff_GetDeviceMemoryOpaqueCaptureAddress(VkDevice device, const VkDeviceMemoryOpaqueCaptureAddressInfo *pInfo)
{
    return 0; /* bufferDeviceAddressCaptureReplay is not offered */
}
