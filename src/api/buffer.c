#include "resource/buffer.h"

#include <inttypes.h>

#include "api/api.h"
#include "api/binding.h"
#include "check/rules.h"
#include "resource/descriptor_table.h"

VkResult tuff_CreateBuffer(VkDevice device, const VkBufferCreateInfo *pCreateInfo,
                           const VkAllocationCallbacks *pAllocator, VkBuffer *pBuffer)
{
    struct device *parent = device_from_handle(device);
    if (is_checked(device))
        check_buffer_create_info(CALL(device, "vkCreateBuffer"), pCreateInfo);
    *pBuffer = VK_NULL_HANDLE;
    if (pCreateInfo->size > parent->description->memory.max_resource_B)
        return explain_failure(parent->instance, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                               "vkCreateBuffer: %" PRIu64 " bytes are more than maxBufferSize", pCreateInfo->size);

    struct buffer *buffer = NEW_RESOURCE(device, pAllocator, buffer, BUFFER, 0);
    if (!buffer)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    buffer->size_B = pCreateInfo->size;
    buffer->flags = pCreateInfo->flags;
    buffer->is_concurrent = pCreateInfo->sharingMode == VK_SHARING_MODE_CONCURRENT;
    buffer->usage = buffer_effective_usage(pCreateInfo);
    descriptor_table_add_buffer(parent, buffer->usage, buffer->size_B);
    *pBuffer = buffer_handle(buffer);
    return VK_SUCCESS;
}

DEFINE_CHECKED_DESTROY(Buffer, buffer, "00923", "00924")

void tuff_GetBufferMemoryRequirements(VkDevice device, VkBuffer buffer, VkMemoryRequirements *pMemoryRequirements)
{
    *pMemoryRequirements = buffer_memory_requirements(
        device_from_handle(device)->description, buffer_from_handle(buffer)->size_B, buffer_from_handle(buffer)->flags);
}

void tuff_GetBufferMemoryRequirements2(VkDevice device, const VkBufferMemoryRequirementsInfo2 *pInfo,
                                       VkMemoryRequirements2 *pMemoryRequirements)
{
    VkMemoryRequirements requirements;
    tuff_GetBufferMemoryRequirements(device, pInfo->buffer, &requirements);
    write_memory_requirements(pMemoryRequirements, requirements);
}

void tuff_GetDeviceBufferMemoryRequirements(VkDevice device, const VkDeviceBufferMemoryRequirements *pInfo,
                                            VkMemoryRequirements2 *pMemoryRequirements)
{
    struct device *parent = device_from_handle(device);
    if (is_checked(device))
        check_buffer_create_info(CALL(device, "vkGetDeviceBufferMemoryRequirements"), pInfo->pCreateInfo);
    write_memory_requirements(
        pMemoryRequirements,
        buffer_memory_requirements(parent->description, pInfo->pCreateInfo->size, pInfo->pCreateInfo->flags));
}

static VkResult bind(VkDevice device, enum command_form form, const VkBindBufferMemoryInfo *info)
{
    const char *command = form == FORM_ORIGINAL ? "vkBindBufferMemory" : "vkBindBufferMemory2";
    if (is_checked(device) && !check_buffer_bind(CALL_ABOUT(device, command, info->buffer, info->memory), form, info))
        return VK_ERROR_VALIDATION_FAILED;
    struct buffer *object = buffer_from_handle(info->buffer);
    VkResult result = memory_bind(device_from_handle(device), &object->binding, memory_from_handle(info->memory),
                                  info->memoryOffset, object->size_B);
    return result == VK_SUCCESS ? storage_bind_buffer(CALL(device, command), object) : result;
}

VkResult tuff_BindBufferMemory(VkDevice device, VkBuffer buffer, VkDeviceMemory memory, VkDeviceSize memoryOffset)
{
    return bind(device, FORM_ORIGINAL,
                &(VkBindBufferMemoryInfo){.buffer = buffer, .memory = memory, .memoryOffset = memoryOffset});
}

VkResult tuff_BindBufferMemory2(VkDevice device, uint32_t bindInfoCount, const VkBindBufferMemoryInfo *pBindInfos)
{
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < bindInfoCount; i++)
        note_bind_result(pBindInfos[i].pNext, bind(device, FORM_EXTENSIBLE, &pBindInfos[i]), &result);
    return result;
}

VkDeviceAddress tuff_GetBufferDeviceAddress(VkDevice device, const VkBufferDeviceAddressInfo *pInfo)
{
    if (is_checked(device))
        check_buffer_address_query(CALL_ABOUT(device, "vkGetBufferDeviceAddress", pInfo->buffer), pInfo);
    return (uintptr_t)buffer_from_handle(pInfo->buffer)->binding.data;
}

uint64_t tuff_GetBufferOpaqueCaptureAddress(VkDevice device, const VkBufferDeviceAddressInfo *pInfo)
{
    if (is_checked(device))
        check_buffer_capture_address_query(CALL_ABOUT(device, "vkGetBufferOpaqueCaptureAddress", pInfo->buffer), pInfo);
    return 0; /* bufferDeviceAddressCaptureReplay is not offered */
}

VkResult tuff_CreateBufferView(VkDevice device, const VkBufferViewCreateInfo *pCreateInfo,
                               const VkAllocationCallbacks *pAllocator, VkBufferView *pView)
{
    *pView = VK_NULL_HANDLE;
    if (is_checked(device) &&
        !check_buffer_view_create_info(CALL_ABOUT(device, "vkCreateBufferView", pCreateInfo->buffer), pCreateInfo))
        return VK_ERROR_VALIDATION_FAILED;
    if (!format_get(pCreateInfo->format))
        return explain_failure(device_from_handle(device)->instance, VK_ERROR_VALIDATION_FAILED,
                               "vkCreateBufferView: format %d is unknown", pCreateInfo->format);
    struct buffer_view *view = NEW_RESOURCE(device, pAllocator, buffer_view, BUFFER_VIEW, 0);
    if (view)
        buffer_view_init(view, pCreateInfo);
    *pView = buffer_view_handle(view);
    return created(view);
}

DEFINE_CHECKED_DESTROY(BufferView, bufferView, "00937", "00938")
