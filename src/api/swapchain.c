#include "api/api.h"
#include "wsi/present.h"
#include "wsi/rules.h"

VkResult tuff_CreateSwapchainKHR(VkDevice device, const VkSwapchainCreateInfoKHR *pCreateInfo,
                                 const VkAllocationCallbacks *pAllocator, VkSwapchainKHR *pSwapchain)
{
    const struct call *call = CALL(device, "vkCreateSwapchainKHR");
    bool is_safe = !is_checked(device) || check_swapchain_create_info(call, pCreateInfo);
    /* It is retired even where the call fails. */
    struct swapchain *old = swapchain_from_handle(pCreateInfo->oldSwapchain);
    if (old)
        swapchain_retire(old);
    *pSwapchain = VK_NULL_HANDLE;
    VkResult result = result_unless_lost(call->device, is_safe ? VK_SUCCESS : VK_ERROR_VALIDATION_FAILED);
    return result == VK_SUCCESS ? swapchain_create(call, pCreateInfo, pAllocator, pSwapchain) : result;
}

void tuff_DestroySwapchainKHR(VkDevice device, VkSwapchainKHR swapchain, const VkAllocationCallbacks *pAllocator)
{
    const struct call *call = CALL_ABOUT(device, "vkDestroySwapchainKHR", swapchain);
    if (swapchain && (!is_checked(device) || check_swapchain_destroy(call, swapchain, pAllocator)))
        swapchain_destroy(call, swapchain_from_handle(swapchain), pAllocator);
}

VkResult tuff_GetSwapchainImagesKHR(VkDevice device, VkSwapchainKHR swapchain, uint32_t *pSwapchainImageCount,
                                    VkImage *pSwapchainImages)
{
    const struct swapchain *object = swapchain_from_handle(swapchain);
    VkResult result = enumerate_count(object->image_count, pSwapchainImageCount, pSwapchainImages);
    for (uint32_t i = 0; pSwapchainImages && i < *pSwapchainImageCount; i++)
        pSwapchainImages[i] = image_handle(object->images[i].image);
    return result;
}

static VkResult acquire(const struct call *call, enum command_form form, const VkAcquireNextImageInfoKHR *info,
                        uint32_t *index)
{
    if (call_is_checked(call) && !check_acquire(call, form, info))
        return VK_ERROR_VALIDATION_FAILED;
    return result_unless_lost(call->device, swapchain_acquire(call, info, index));
}

VkResult tuff_AcquireNextImageKHR(VkDevice device, VkSwapchainKHR swapchain, uint64_t timeout, VkSemaphore semaphore,
                                  VkFence fence, uint32_t *pImageIndex)
{
    const VkAcquireNextImageInfoKHR info = {
        .swapchain = swapchain, .timeout = timeout, .semaphore = semaphore, .fence = fence};
    return acquire(CALL_ABOUT(device, "vkAcquireNextImageKHR", swapchain), FORM_ORIGINAL, &info, pImageIndex);
}

VkResult tuff_AcquireNextImage2KHR(VkDevice device, const VkAcquireNextImageInfoKHR *pAcquireInfo,
                                   uint32_t *pImageIndex)
{
    return acquire(CALL_ABOUT(device, "vkAcquireNextImage2KHR", pAcquireInfo->swapchain), FORM_EXTENSIBLE, pAcquireInfo,
                   pImageIndex);
}

VkResult tuff_QueuePresentKHR(VkQueue queue, const VkPresentInfoKHR *pPresentInfo)
{
    struct queue *object = queue_from_handle(queue);
    VkResult result = queue_present(CALL(device_handle(object->device), "vkQueuePresentKHR"), object, pPresentInfo);
    result = result_unless_lost(object->device, result);
    for (uint32_t i = 0; result == VK_ERROR_DEVICE_LOST && pPresentInfo->pResults && i < pPresentInfo->swapchainCount;
         i++)
        pPresentInfo->pResults[i] = result;
    return result;
}
