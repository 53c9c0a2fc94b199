/* Queries about handles of memory, and their export. Importing is part of allocating. */
#include "resource/external_memory.h"

#include "api/api.h"
#include "base/dma_buf.h"
#include "check/rules.h"
#include "device/image_support.h"

void tuff_GetPhysicalDeviceExternalBufferProperties(VkPhysicalDevice physicalDevice,
                                                    const VkPhysicalDeviceExternalBufferInfo *pExternalBufferInfo,
                                                    VkExternalBufferProperties *pExternalBufferProperties)
{
    VkExternalMemoryProperties *out = &pExternalBufferProperties->externalMemoryProperties;
    *out = external_buffer_support(&physical_device_from_handle(physicalDevice)->description,
                                   pExternalBufferInfo->handleType, pExternalBufferInfo->flags);
    out->compatibleHandleTypes |= pExternalBufferInfo->handleType;
}

VkResult tuff_GetMemoryFdKHR(VkDevice device, const VkMemoryGetFdInfoKHR *pGetFdInfo, int *pFd)
{
    if (is_checked(device))
        check_memory_export(CALL_ABOUT(device, "vkGetMemoryFdKHR", pGetFdInfo->memory), pGetFdInfo);
    return external_memory_export(memory_from_handle(pGetFdInfo->memory), device_from_handle(device),
                                  pGetFdInfo->handleType, pFd);
}

VkResult tuff_GetMemoryFdPropertiesKHR(VkDevice device, VkExternalMemoryHandleTypeFlagBits handleType, int fd,
                                       VkMemoryFdPropertiesKHR *pMemoryFdProperties)
{
    const struct device *object = device_from_handle(device);
    if (is_checked(device))
        check_memory_fd_query(CALL(device, "vkGetMemoryFdPropertiesKHR"), handleType);
    pMemoryFdProperties->memoryTypeBits = 0;
    if (handleType != VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT || !dma_buf_size_B(fd))
        return explain_failure(
            object->instance, VK_ERROR_INVALID_EXTERNAL_HANDLE,
            "vkGetMemoryFdPropertiesKHR: only a dma-buf can be asked about, and descriptor %d is none", fd);
    pMemoryFdProperties->memoryTypeBits = description_shareable_memory_types(object->description);
    return VK_SUCCESS;
}

VkResult tuff_GetMemoryHostPointerPropertiesEXT(VkDevice device, VkExternalMemoryHandleTypeFlagBits handleType,
                                                const void *pHostPointer,
                                                VkMemoryHostPointerPropertiesEXT *pMemoryHostPointerProperties)
{
    const struct device *object = device_from_handle(device);
    if (is_checked(device))
        check_host_pointer_query(CALL(device, "vkGetMemoryHostPointerPropertiesEXT"), handleType, pHostPointer);
    pMemoryHostPointerProperties->memoryTypeBits = 0;
    if (handleType != VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT || !host_pages_exist(pHostPointer, 1))
        return explain_failure(
            object->instance, VK_ERROR_INVALID_EXTERNAL_HANDLE,
            "vkGetMemoryHostPointerPropertiesEXT: %p is not the start of a page that the host allocated", pHostPointer);
    pMemoryHostPointerProperties->memoryTypeBits = description_host_pointer_types(object->description);
    return VK_SUCCESS;
}
