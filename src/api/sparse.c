/* No device offers sparse resources, and these are the answers that Vulkan asks of such a device. */
#include "api/api.h"
#include "exec/scheduler.h"

void tuff_GetPhysicalDeviceSparseImageFormatProperties(VkPhysicalDevice physicalDevice, VkFormat format,
                                                       VkImageType type, VkSampleCountFlagBits samples,
                                                       VkImageUsageFlags usage, VkImageTiling tiling,
                                                       uint32_t *pPropertyCount,
                                                       VkSparseImageFormatProperties *pProperties)
{
    *pPropertyCount = 0;
}

void tuff_GetPhysicalDeviceSparseImageFormatProperties2(VkPhysicalDevice physicalDevice,
                                                        const VkPhysicalDeviceSparseImageFormatInfo2 *pFormatInfo,
                                                        uint32_t *pPropertyCount,
                                                        VkSparseImageFormatProperties2 *pProperties)
{
    *pPropertyCount = 0;
}

void tuff_GetImageSparseMemoryRequirements(VkDevice device, VkImage image, uint32_t *pSparseMemoryRequirementCount,
                                           VkSparseImageMemoryRequirements *pSparseMemoryRequirements)
{
    *pSparseMemoryRequirementCount = 0;
}

void tuff_GetImageSparseMemoryRequirements2(VkDevice device, const VkImageSparseMemoryRequirementsInfo2 *pInfo,
                                            uint32_t *pSparseMemoryRequirementCount,
                                            VkSparseImageMemoryRequirements2 *pSparseMemoryRequirements)
{
    *pSparseMemoryRequirementCount = 0;
}

void tuff_GetDeviceImageSparseMemoryRequirements(VkDevice device, const VkDeviceImageMemoryRequirements *pInfo,
                                                 uint32_t *pSparseMemoryRequirementCount,
                                                 VkSparseImageMemoryRequirements2 *pSparseMemoryRequirements)
{
    *pSparseMemoryRequirementCount = 0;
}

VkResult tuff_QueueBindSparse(VkQueue queue, uint32_t bindInfoCount, const VkBindSparseInfo *pBindInfo, VkFence fence)
{
    return explain_failure(queue_from_handle(queue)->device->instance, VK_ERROR_VALIDATION_FAILED,
                           "vkQueueBindSparse: no queue family has VK_QUEUE_SPARSE_BINDING_BIT");
}
