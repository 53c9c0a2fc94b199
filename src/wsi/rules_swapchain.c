/* The rules of swapchains whose breach would crash or hang a driver. The validation layer has the others. */
#include "check/wording.h"
#include "device/image_support.h"
#include "exec/payload.h"
#include "wsi/rules.h"
#include "wsi/support.h"
#include "wsi/swapchain.h"

#define CREATE_ID(rest) "VUID-VkSwapchainCreateInfoKHR-" rest
#define ACQUIRE_ID(original, extensible) \
    (form == FORM_ORIGINAL ? "VUID-vkAcquireNextImageKHR-" original : "VUID-" extensible)

static bool check_format(const struct call *call, const VkSwapchainCreateInfoKHR *info)
{
    VkSurfaceFormatKHR formats[MAX_WINDOW_FORMATS];
    bool is_offered = false;
    for (uint32_t i = 0, count = window_formats(call->device->description, formats); i < count; i++)
        is_offered |= formats[i].format == info->imageFormat && formats[i].colorSpace == info->imageColorSpace;
    return RULE(is_offered, CREATE_ID("imageFormat-01273"), "the surface does not offer %s in colour space %d",
                FORMAT_TEXT(info->imageFormat), info->imageColorSpace);
}

static bool check_implied_image(const struct call *call, const VkSwapchainCreateInfoKHR *info)
{
    VkImageCreateInfo image = swapchain_image_info(info);
    struct image_query query = image_query_from_create_info(&image);
    struct image_support support;
    image_support_query(call->device->description, &query, &support);
    VkExtent3D size_px = image.extent, limit_px = support.limits.maxExtent;
    if (!RULE(support.is_supported, CREATE_ID("imageFormat-01778"), "the device cannot create such %s images: %s",
              FORMAT_TEXT(image.format), support.refusal))
        return false;
    return RULE(size_px.width <= limit_px.width && size_px.height <= limit_px.height, CREATE_ID("imageFormat-01778"),
                "imageExtent is %ux%u, but an image has at most %ux%u texels", size_px.width, size_px.height,
                limit_px.width, limit_px.height);
}

static void check_old_swapchain(const struct call *call, const VkSwapchainCreateInfoKHR *info)
{
    const struct swapchain *old = swapchain_from_handle(info->oldSwapchain);
    const char *id = CREATE_ID("oldSwapchain-01933");
    if (RULE(!old->is_retired, id, "oldSwapchain is retired already"))
        RULE(windows_are_same(old->window, window_from_handle(info->surface)), id,
             "oldSwapchain belongs to another window");
}

/* The extent is not compared with the window's, which may change at any time. */
bool check_swapchain_create_info(const struct call *call, const VkSwapchainCreateInfoKHR *info)
{
    if (info->oldSwapchain)
        check_old_swapchain(call, info);
    RULE(info->minImageCount >= MIN_SWAPCHAIN_IMAGES, CREATE_ID("presentMode-02839"),
         "minImageCount is %u, but the surface needs %u", info->minImageCount, MIN_SWAPCHAIN_IMAGES);
    bool valid = RULE(info->minImageCount <= MAX_SWAPCHAIN_IMAGES, CREATE_ID("minImageCount-01272"),
                      "minImageCount is %u, but the surface allows %u", info->minImageCount, MAX_SWAPCHAIN_IMAGES);
    valid &= RULE(info->imageExtent.width && info->imageExtent.height, CREATE_ID("imageExtent-01689"),
                  "imageExtent is %ux%u", info->imageExtent.width, info->imageExtent.height);
    valid &= RULE(info->imageArrayLayers == 1, CREATE_ID("imageArrayLayers-01275"),
                  "imageArrayLayers is %u, but the surface has one layer", info->imageArrayLayers);
    return check_format(call, info) && check_implied_image(call, info) && valid;
}

bool check_swapchain_destroy(const struct call *call, VkSwapchainKHR handle, const VkAllocationCallbacks *allocator)
{
    const struct swapchain *swapchain = swapchain_from_handle(handle);
    /* Findings belong to a device, which vkDestroySurfaceKHR lacks. */
    RULE(!swapchain->window->base.is_destroyed, "VUID-vkDestroySurfaceKHR-surface-01266",
         "the surface of %s was destroyed before it", NAMED(swapchain));
    return check_destroy(call, &swapchain->base, allocator, "swapchain-01283", "swapchain-01284");
}

static uint32_t acquired_count(const struct swapchain *swapchain)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < swapchain->image_count; i++)
        count += swapchain->images[i].is_acquired;
    return count;
}

bool check_acquire(const struct call *call, enum command_form form, const VkAcquireNextImageInfoKHR *info)
{
    const struct swapchain *swapchain = swapchain_from_handle(info->swapchain);
    RULE(!swapchain->is_retired, ACQUIRE_ID("swapchain-01285", "VkAcquireNextImageInfoKHR-swapchain-01675"),
         "%s is retired", NAMED(swapchain));
    RULE(info->semaphore || info->fence, ACQUIRE_ID("semaphore-01780", "VkAcquireNextImageInfoKHR-semaphore-01782"),
         "semaphore and fence are both VK_NULL_HANDLE");
    uint32_t count = acquired_count(swapchain), limit = swapchain->image_count - MIN_SWAPCHAIN_IMAGES;
    RULE(info->timeout != UINT64_MAX || count <= limit,
         ACQUIRE_ID("surface-07783", "vkAcquireNextImage2KHR-surface-07784"),
         "the timeout is infinite, but the program has %u of %u images, and is sure of another only with %u or fewer",
         count, swapchain->image_count, limit);
    return !info->semaphore || RULE(semaphore_from_handle(info->semaphore)->permanent->kind == SYNC_BINARY_SEMAPHORE,
                                    ACQUIRE_ID("semaphore-03265", "VkAcquireNextImageInfoKHR-semaphore-03266"),
                                    "semaphore is a timeline semaphore");
}

static bool is_repeat(const VkPresentInfoKHR *info, uint32_t entry)
{
    for (uint32_t i = 0; i < entry; i++)
        if (info->pSwapchains[i] == info->pSwapchains[entry])
            return true;
    return false;
}

bool check_present(const struct call *call, uint32_t family, const VkPresentInfoKHR *info, uint32_t entry)
{
    const struct swapchain *swapchain = swapchain_from_handle(info->pSwapchains[entry]);
    uint32_t index = info->pImageIndices[entry];
    RULE(family_can_present(call->device->description, family), "VUID-vkQueuePresentKHR-pSwapchains-01292",
         "queue family %u cannot present", family);
    return RULE(!is_repeat(info, entry), "VUID-VkPresentInfoKHR-pSwapchain-09231", "%s is in pSwapchains twice",
                NAMED(swapchain)) &&
           RULE(index < swapchain->image_count && swapchain->images[index].is_acquired,
                "VUID-VkPresentInfoKHR-pImageIndices-01430", "image %u of %s is not acquired", index, NAMED(swapchain));
}
