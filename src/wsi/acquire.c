#include "device/messages.h"
#include "wsi/present.h"

/* The one that was presented longest ago, or NULL where the program has them all. */
static struct swapchain_image *next_image(struct swapchain *swapchain)
{
    struct swapchain_image *oldest = NULL;
    for (struct swapchain_image *image = swapchain->images; image < swapchain->images + swapchain->image_count; image++)
        if (!image->is_acquired && (!oldest || image->present_number < oldest->present_number))
            oldest = image;
    return oldest;
}

static struct sync_point idle_point(const void *image, uint32_t index)
{
    return swapchain_image_idle_point((struct swapchain_image *)image);
}

/* Without an image, it waits for any of no points, and so until the time is up. */
static bool wait_for_image(struct sync_domain *sync, const struct swapchain_image *image, uint64_t timeout_ns,
                           struct clock *done)
{
    const struct sync_wait wait = {
        .point = idle_point, .context = image, .count = image != NULL, .any = true, timeout_ns, .knows = done};
    return sync_wait(sync, &wait) == VK_SUCCESS;
}

VkResult swapchain_acquire(const struct call *call, const VkAcquireNextImageInfoKHR *info, uint32_t *index)
{
    struct swapchain *swapchain = swapchain_from_handle(info->swapchain);
    struct sync_domain *sync = device_sync(call->device);
    VkResult status = swapchain->is_retired ? VK_ERROR_OUT_OF_DATE_KHR : swapchain_status(swapchain);
    if (status < VK_SUCCESS)
        return status;
    struct swapchain_image *image = next_image(swapchain);
    if (!image && info->timeout == UINT64_MAX)
        return explain_failure(call->device->instance, VK_ERROR_VALIDATION_FAILED,
                               "%s: the program has all images, so the wait would never end", call->command);

    /* The program learns of the earlier work only through the semaphore or the fence, as it would on a GPU. */
    struct clock done = {0};
    if (!wait_for_image(sync, image, info->timeout, &done) || !image)
        return info->timeout ? VK_TIMEOUT : VK_NOT_READY;
    if (info->semaphore)
        sync_object_signal(sync, semaphore_from_handle(info->semaphore), &done);
    if (info->fence)
        sync_object_signal(sync, fence_from_handle(info->fence), &done);
    messengers_deliver_waiting(call->device);
    image->is_acquired = true;
    *index = image - swapchain->images;
    return status;
}
