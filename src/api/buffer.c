#include "resource/buffer.h"

#include <inttypes.h>

#include "api/api.h"
#include "api/binding.h"
#include "check/rules.h"

static void check(struct device *device, const char *command, const VkBufferCreateInfo *info)
{
    if (device->checks != CHECKS_OFF)
        check_buffer_create_info(&(struct call){.device = device, .command = command}, info);
}

VkResult tuff_CreateBuffer(VkDevice device, const VkBufferCreateInfo *pCreateInfo,
                           const VkAllocationCallbacks *pAllocator, VkBuffer *pBuffer)
{
    struct device *parent = device_from_handle(device);
    check(parent, "vkCreateBuffer", pCreateInfo);
    *pBuffer = VK_NULL_HANDLE;
    if (pCreateInfo->size > parent->description->memory.max_resource_B)
        return explain_failure(parent->instance, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                               "vkCreateBuffer: %" PRIu64 " bytes are more than maxBufferSize", pCreateInfo->size);

    struct buffer *buffer = NEW_OBJECT(device, pAllocator, buffer, BUFFER, 0);
    if (!buffer)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    buffer->size_B = pCreateInfo->size;
    buffer->usage = buffer_effective_usage(pCreateInfo);
    *pBuffer = buffer_handle(buffer);
    return VK_SUCCESS;
}

DEFINE_PLAIN_DESTROY(Buffer, buffer)

void tuff_GetBufferMemoryRequirements(VkDevice device, VkBuffer buffer, VkMemoryRequirements *pMemoryRequirements)
{
    *pMemoryRequirements =
        buffer_memory_requirements(device_from_handle(device)->description, buffer_from_handle(buffer)->size_B);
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
    check(parent, "vkGetDeviceBufferMemoryRequirements", pInfo->pCreateInfo);
    write_memory_requirements(pMemoryRequirements,
                              buffer_memory_requirements(parent->description, pInfo->pCreateInfo->size));
}

VkResult tuff_BindBufferMemory(VkDevice device, VkBuffer buffer, VkDeviceMemory memory, VkDeviceSize memoryOffset)
{
    struct buffer *object = buffer_from_handle(buffer);
    const VkBufferUsageFlags2 storage = VK_BUFFER_USAGE_2_STORAGE_BUFFER_BIT |
                                        VK_BUFFER_USAGE_2_STORAGE_TEXEL_BUFFER_BIT |
                                        VK_BUFFER_USAGE_2_SHADER_DEVICE_ADDRESS_BIT;
    VkResult result = memory_bind(device_from_handle(device), &object->binding, memory_from_handle(memory),
                                  memoryOffset, object->size_B);
    if (result == VK_SUCCESS && (object->usage & storage))
        memory_allow_storage(device_from_handle(device), &object->binding, object->size_B);
    return result;
}

VkResult tuff_BindBufferMemory2(VkDevice device, uint32_t bindInfoCount, const VkBindBufferMemoryInfo *pBindInfos)
{
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < bindInfoCount; i++) {
        const VkBindBufferMemoryInfo *info = &pBindInfos[i];
        note_bind_result(info->pNext, tuff_BindBufferMemory(device, info->buffer, info->memory, info->memoryOffset),
                         &result);
    }
    return result;
}

VkDeviceAddress tuff_GetBufferDeviceAddress(VkDevice device, const VkBufferDeviceAddressInfo *pInfo)
{
    return (uintptr_t)buffer_from_handle(pInfo->buffer)->binding.data;
}

uint64_t tuff_GetBufferOpaqueCaptureAddress(VkDevice device, const VkBufferDeviceAddressInfo *pInfo)
{
    return 0; /* bufferDeviceAddressCaptureReplay is not offered */
}

VkResult tuff_CreateBufferView(VkDevice device, const VkBufferViewCreateInfo *pCreateInfo,
                               const VkAllocationCallbacks *pAllocator, VkBufferView *pView)
{
    if (!format_get(pCreateInfo->format))
        return explain_failure(device_from_handle(device)->instance, VK_ERROR_VALIDATION_FAILED,
                               "vkCreateBufferView: format %d is unknown", pCreateInfo->format);
    struct buffer_view *view = NEW_OBJECT(device, pAllocator, buffer_view, BUFFER_VIEW, 0);
    if (view)
        buffer_view_init(view, pCreateInfo);
    *pView = buffer_view_handle(view);
    return created(view);
}

DEFINE_PLAIN_DESTROY(BufferView, bufferView)
