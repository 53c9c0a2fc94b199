#include "resource/memory.h"

#include <inttypes.h>

#include "api/api.h"
#include "check/allocation_fault.h"
#include "check/ledger.h"
#include "check/rules.h"
#include "check/state/mapping.h"
#include "check/state/storage.h"
#include "resource/sharing.h"

/* A dedicated allocation is like any other, so this matters only to the checks. */
static void remember_dedication(struct memory *memory, const VkMemoryAllocateInfo *info)
{
    const VkMemoryDedicatedAllocateInfo *core = FIND_IN_CHAIN(info, MEMORY_DEDICATED_ALLOCATE_INFO);
    const VkDedicatedAllocationMemoryAllocateInfoNV *nv =
        FIND_IN_CHAIN(info, DEDICATED_ALLOCATION_MEMORY_ALLOCATE_INFO_NV);
    if (nv && (nv->image || nv->buffer)) {
        memory->dedicated_type = nv->image ? VK_OBJECT_TYPE_IMAGE : VK_OBJECT_TYPE_BUFFER;
        memory->dedicated_to_like =
            nv->image ? image_from_handle(nv->image)->wishes.likeness : buffer_from_handle(nv->buffer)->wishes.likeness;
    }
    if (core && (core->image || core->buffer)) {
        memory->dedicated_type = core->image ? VK_OBJECT_TYPE_IMAGE : VK_OBJECT_TYPE_BUFFER;
        memory->dedicated_to = core->image ? (void *)core->image : (void *)core->buffer;
    }
    const VkMemoryDedicatedAllocateInfoTensorARM *arm = FIND_IN_CHAIN(info, MEMORY_DEDICATED_ALLOCATE_INFO_TENSOR_ARM);
    if (arm && arm->tensor) {
        memory->dedicated_type = VK_OBJECT_TYPE_TENSOR_ARM;
        memory->dedicated_to = arm->tensor;
    }
}

static struct memory_request read_request(struct memory *memory, const VkMemoryAllocateInfo *info)
{
    const VkMemoryAllocateFlagsInfo *flags = FIND_IN_CHAIN(info, MEMORY_ALLOCATE_FLAGS_INFO);
    const VkMemoryOpaqueCaptureAddressAllocateInfo *replay =
        FIND_IN_CHAIN(info, MEMORY_OPAQUE_CAPTURE_ADDRESS_ALLOCATE_INFO);
    const VkExportMemoryAllocateInfo *export = FIND_IN_CHAIN(info, EXPORT_MEMORY_ALLOCATE_INFO);
    const VkImportMemoryFdInfoKHR *fd = FIND_IN_CHAIN(info, IMPORT_MEMORY_FD_INFO_KHR);
    const VkImportMemoryHostPointerInfoEXT *pointer = FIND_IN_CHAIN(info, IMPORT_MEMORY_HOST_POINTER_INFO_EXT);
    memory->flags = flags ? flags->flags : 0;
    memory->device_mask = flags && (flags->flags & VK_MEMORY_ALLOCATE_DEVICE_MASK_BIT) ? flags->deviceMask : 0;
    memory->export_types = export ? export->handleTypes : 0;
    memory->import_type = fd && fd->handleType ? fd->handleType : pointer ? pointer->handleType : 0;
    remember_dedication(memory, info);
    return (struct memory_request){info->memoryTypeIndex, info->allocationSize,
                                   replay ? replay->opaqueCaptureAddress : 0, fd ? fd->fd : -1,
                                   pointer ? pointer->pHostPointer : NULL};
}

VkResult tuff_AllocateMemory(VkDevice device, const VkMemoryAllocateInfo *pAllocateInfo,
                             const VkAllocationCallbacks *pAllocator, VkDeviceMemory *pMemory)
{
    if (is_checked(device))
        check_memory_allocate_info(CALL(device, "vkAllocateMemory"), pAllocateInfo);
    if (allocation_is_to_fail(CALL(device, "vkAllocateMemory"), pAllocateInfo->allocationSize))
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    struct memory *memory = NEW_RESOURCE(device, pAllocator, memory, DEVICE_MEMORY, 0);
    if (!memory)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    struct memory_request request = read_request(memory, pAllocateInfo);
    VkResult result = memory_init(memory, device_from_handle(device), &request);
    if (result == VK_SUCCESS && (result = shadow_create(device_from_handle(device), memory)) != VK_SUCCESS) {
        memory_leave_heap(memory, device_from_handle(device));
        /* The descriptor stays the program's. */
        if (memory->import_type && memory->file)
            memory->file->fd = -1;
    }
    if (result == VK_SUCCESS) {
        ledger_add_memory(device_from_handle(device), memory);
        *pMemory = memory_handle(memory);
    } else {
        resource_destroy(CALL(device, "vkAllocateMemory"), pAllocator, memory);
    }
    return result;
}

void tuff_FreeMemory(VkDevice device, VkDeviceMemory memory, const VkAllocationCallbacks *pAllocator)
{
    const struct call *call = CALL(device, "vkFreeMemory");
    struct memory *object = memory_from_handle(memory);
    if (!object || object->base.is_destroyed)
        return;
    mapping_report_stale_reads(call, object);
    memory_leave_heap(object, call->device);
    resource_destroy(call, pAllocator, object);
}

static VkResult map(const struct call *call, enum command_form form, const VkMemoryMapInfo *info, void **data)
{
    if (call_is_checked(call))
        check_memory_map(call, form, info);
    struct instance *instance = call->device->instance;
    struct memory *memory = memory_from_handle(info->memory);
    *data = NULL;
    if (!memory_is_host_visible(memory))
        return explain_failure(instance, VK_ERROR_MEMORY_MAP_FAILED,
                               "%s: the memory is not host-visible, or has several instances", call->command);
    if (info->offset > memory->size_B || (info->size != VK_WHOLE_SIZE && info->size > memory->size_B - info->offset))
        return explain_failure(instance, VK_ERROR_MEMORY_MAP_FAILED,
                               "%s: the range at offset %" PRIu64 " leaves a memory of %" PRIu64 " bytes",
                               call->command, info->offset, memory->size_B);
    mapping_begin(call, memory);
    memory_begin_use(call->device, memory);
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
    mapping_report_stale_reads(call, memory);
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
                                void (*operation)(const struct call *, struct memory *, struct interval))
{
    for (uint32_t i = 0; i < count; i++) {
        const struct call about = call_about(call, ranges[i].memory, NULL);
        if (call_is_checked(call))
            check_mapped_range(&about, &ranges[i]);
        struct memory *memory = memory_from_handle(ranges[i].memory);
        uint64_t end_B =
            ranges[i].size == VK_WHOLE_SIZE ? memory->mapping_end_B : size_add(ranges[i].offset, ranges[i].size);
        operation(call, memory, (struct interval){ranges[i].offset, end_B});
    }
    return VK_SUCCESS;
}

VkResult tuff_FlushMappedMemoryRanges(VkDevice device, uint32_t memoryRangeCount,
                                      const VkMappedMemoryRange *pMemoryRanges)
{
    return apply_to_ranges(CALL(device, "vkFlushMappedMemoryRanges"), memoryRangeCount, pMemoryRanges, mapping_flush);
}

VkResult tuff_InvalidateMappedMemoryRanges(VkDevice device, uint32_t memoryRangeCount,
                                           const VkMappedMemoryRange *pMemoryRanges)
{
    return apply_to_ranges(CALL(device, "vkInvalidateMappedMemoryRanges"), memoryRangeCount, pMemoryRanges,
                           mapping_invalidate);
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
    if (is_checked(device))
        check_memory_capture_address_query(CALL_ABOUT(device, "vkGetDeviceMemoryOpaqueCaptureAddress", pInfo->memory),
                                           pInfo->memory);
    return (uintptr_t)memory_from_handle(pInfo->memory)->data;
}
