/* The rules of images that are created for a swapchain, and bound to it. */
#include "base/chain.h"
#include "check/wording.h"
#include "wsi/rules.h"
#include "wsi/swapchain.h"

static void check_match(const struct call *call, const char *member, uint32_t value, uint32_t implied)
{
    RULE(value == implied, "VUID-VkImageSwapchainCreateInfoKHR-swapchain-00995",
         "%s is %u, but in the swapchain's images it is %u", member, value, implied);
}

void check_image_for_swapchain(const struct call *call, const VkImageCreateInfo *info)
{
    const VkImageSwapchainCreateInfoKHR *target = FIND_IN_CHAIN(info, IMAGE_SWAPCHAIN_CREATE_INFO_KHR);
    if (!target || !target->swapchain)
        return;
    const VkImageCreateInfo *implied = &swapchain_from_handle(target->swapchain)->image_info;
#define CHECK_MATCH(member) check_match(call, #member, info->member, implied->member)
    CHECK_MATCH(flags);
    CHECK_MATCH(imageType);
    CHECK_MATCH(format);
    CHECK_MATCH(extent.width);
    CHECK_MATCH(extent.height);
    CHECK_MATCH(extent.depth);
    CHECK_MATCH(mipLevels);
    CHECK_MATCH(arrayLayers);
    CHECK_MATCH(samples);
    CHECK_MATCH(tiling);
    CHECK_MATCH(usage);
    CHECK_MATCH(sharingMode);
    CHECK_MATCH(initialLayout);
#undef CHECK_MATCH
}

bool check_image_bind_to_swapchain(const struct call *call, enum command_form form, const VkBindImageMemoryInfo *info)
{
    const struct image *image = image_from_handle(info->image);
    const VkBindImageMemorySwapchainInfoKHR *target = FIND_IN_CHAIN(info, BIND_IMAGE_MEMORY_SWAPCHAIN_INFO_KHR);
    if (form == FORM_EXTENSIBLE && image->created_for)
        RULE(target && target->swapchain == image->created_for, "VUID-VkBindImageMemoryInfo-image-01630",
             "%s was created for a swapchain, but is bound to %s", NAMED(image), target ? "another" : "memory");
    if (!target)
        return true;

    const struct swapchain *swapchain = swapchain_from_handle(target->swapchain);
    RULE(!info->memory, "VUID-VkBindImageMemoryInfo-pNext-01631", "both memory and a swapchain are given");
    return RULE(target->imageIndex < swapchain->image_count, "VUID-VkBindImageMemorySwapchainInfoKHR-imageIndex-01644",
                "imageIndex is %u, but %s has %u images", target->imageIndex, NAMED(swapchain), swapchain->image_count);
}
