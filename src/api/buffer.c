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
    if (pCreateInfo->size > parent->description->properties.maxBufferSize)
        return explain_failure(parent->instance, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                               "vkCreateBuffer: %" PRIu64 " bytes are more than maxBufferSize", pCreateInfo->size);

    struct buffer *buffer = NEW_RESOURCE(device, pAllocator, buffer, BUFFER, 0);
    if (!buffer)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    const struct call *call = CALL(device, "vkCreateBuffer");
    buffer_init(buffer, parent, pCreateInfo);
    descriptor_table_add_buffer(parent, buffer->usage, buffer->size_B);
    if (is_checked(device) && buffer->wishes.is_bound_in_blocks)
        check_sparse_address_space(call, "VUID-vkCreateBuffer-flags-00911", buffer->size_B);
    VkResult result = buffer_reserve(buffer, parent, pCreateInfo);
    if (result == VK_SUCCESS && buffer->binding.memory)
        result = storage_bind_buffer(call, buffer);
    if (result == VK_SUCCESS)
        *pBuffer = buffer_handle(buffer);
    else
        resource_destroy(call, pAllocator, buffer);
    return result;
}

DEFINE_CHECKED_DESTROY(Buffer, buffer, "00923", "00924")

void tuff_GetBufferMemoryRequirements(VkDevice device, VkBuffer buffer, VkMemoryRequirements *pMemoryRequirements)
{
    *pMemoryRequirements =
        buffer_memory_requirements(buffer_from_handle(buffer), device_from_handle(device)->description);
}

void tuff_GetBufferMemoryRequirements2(VkDevice device, const VkBufferMemoryRequirementsInfo2 *pInfo,
                                       VkMemoryRequirements2 *pMemoryRequirements)
{
    VkMemoryRequirements requirements;
    tuff_GetBufferMemoryRequirements(device, pInfo->buffer, &requirements);
    write_memory_requirements(device, pMemoryRequirements, requirements);
}

void tuff_GetDeviceBufferMemoryRequirements(VkDevice device, const VkDeviceBufferMemoryRequirements *pInfo,
                                            VkMemoryRequirements2 *pMemoryRequirements)
{
    struct device *parent = device_from_handle(device);
    if (is_checked(device))
        check_buffer_create_info(CALL(device, "vkGetDeviceBufferMemoryRequirements"), pInfo->pCreateInfo);
    struct buffer buffer;
    buffer_init(&buffer, parent, pInfo->pCreateInfo);
    write_memory_requirements(device, pMemoryRequirements, buffer_memory_requirements(&buffer, parent->description));
}

static VkResult bind(VkDevice device, enum command_form form, const VkBindBufferMemoryInfo *info)
{
    const char *command = form == FORM_ORIGINAL ? "vkBindBufferMemory" : "vkBindBufferMemory2";
    if (is_checked(device) && !check_buffer_bind(CALL_ABOUT(device, command, info->buffer, info->memory), form, info))
        return VK_ERROR_VALIDATION_FAILED;
    struct buffer *object = buffer_from_handle(info->buffer);
    struct device *parent = device_from_handle(device);
    const VkBindBufferMemoryDeviceGroupInfo *group = FIND_IN_CHAIN(info, BIND_BUFFER_MEMORY_DEVICE_GROUP_INFO);
    struct memory_place place = {memory_from_handle(info->memory), info->memoryOffset,
                                 group ? device_indices_of(parent, group->deviceIndexCount, group->pDeviceIndices)
                                       : NULL};
    VkResult result = binding_attach(parent, &object->binding, &place, object->size_B);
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
    return (uintptr_t)buffer_from_handle(pInfo->buffer)->binding.data;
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
