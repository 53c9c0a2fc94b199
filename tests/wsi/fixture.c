#include "wsi/fixture.h"

#define WHOLE_IMAGE ((VkImageSubresourceRange){COLOR, 0, 1, 0, 1})

int open_with_displays(void)
{
    gpu_open(&(struct gpu_options){.device = "strict", .checks = "all", .with_displays = true});
    return 0;
}

VkSurfaceKHR headless_surface(void)
{
    VkSurfaceKHR surface;
    MUST(vkCreateHeadlessSurfaceEXT(
        gpu.instance, &(VkHeadlessSurfaceCreateInfoEXT){STYPE(HEADLESS_SURFACE_CREATE_INFO_EXT)}, NULL, &surface));
    gpu_own(VK_OBJECT_TYPE_SURFACE_KHR, surface);
    return surface;
}

VkFence new_fence(void)
{
    VkFence fence;
    MUST(vkCreateFence(gpu.device, &(VkFenceCreateInfo){STYPE(FENCE_CREATE_INFO)}, NULL, &fence));
    gpu_own(VK_OBJECT_TYPE_FENCE, fence);
    return fence;
}

VkSemaphore new_semaphore(void)
{
    VkSemaphore semaphore;
    MUST(vkCreateSemaphore(gpu.device, &(VkSemaphoreCreateInfo){STYPE(SEMAPHORE_CREATE_INFO)}, NULL, &semaphore));
    gpu_own(VK_OBJECT_TYPE_SEMAPHORE, semaphore);
    return semaphore;
}

VkSwapchainCreateInfoKHR chain_info(VkSurfaceKHR surface, uint32_t width, uint32_t height)
{
    return (VkSwapchainCreateInfoKHR){
        STYPE(SWAPCHAIN_CREATE_INFO_KHR),
        .surface = surface,
        .minImageCount = 2,
        .imageFormat = BGRA8,
        .imageExtent = {width, height},
        .imageArrayLayers = 1,
        .imageUsage = TRANSFER_USAGE,
        .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
        .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
        .presentMode = VK_PRESENT_MODE_FIFO_KHR,
    };
}

struct chain chain_create(VkSwapchainCreateInfoKHR info)
{
    struct chain chain = {.info = info, .count = COUNT(chain.images)};
    MUST(vkCreateSwapchainKHR(gpu.device, &info, NULL, &chain.handle));
    MUST(vkGetSwapchainImagesKHR(gpu.device, chain.handle, &chain.count, chain.images));
    return chain;
}

void chain_destroy(const struct chain *chain)
{
    vkDestroySwapchainKHR(gpu.device, chain->handle, NULL);
}

VkResult chain_try_acquire(const struct chain *chain, uint64_t timeout_ns, uint32_t *index)
{
    VkFence fence = new_fence();
    VkResult result = vkAcquireNextImageKHR(gpu.device, chain->handle, timeout_ns, VK_NULL_HANDLE, fence, index);
    if (result == VK_SUCCESS || result == VK_SUBOPTIMAL_KHR)
        MUST(vkWaitForFences(gpu.device, 1, &fence, VK_TRUE, UINT64_MAX));
    else
        assert_int_equal(vkGetFenceStatus(gpu.device, fence), VK_NOT_READY);
    return result;
}

uint32_t chain_acquire(const struct chain *chain)
{
    uint32_t index;
    MUST(chain_try_acquire(chain, UINT64_MAX - 1, &index));
    return index;
}

VkResult chain_present_on(uint32_t family, const struct chain *chain, uint32_t index)
{
    VkPresentInfoKHR info = {STYPE(PRESENT_INFO_KHR), .swapchainCount = 1, .pSwapchains = &chain->handle,
                             .pImageIndices = &index};
    VkResult result = vkQueuePresentKHR(gpu.queues[family], &info);
    MUST(vkQueueWaitIdle(gpu.queues[family]));
    return result;
}

VkResult chain_present(const struct chain *chain, uint32_t index)
{
    return chain_present_on(0, chain, index);
}

VkImageMemoryBarrier layout_barrier(VkImage image, VkImageLayout from, VkImageLayout to)
{
    return (VkImageMemoryBarrier){
        STYPE(IMAGE_MEMORY_BARRIER),
        .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
        .oldLayout = from,
        .newLayout = to,
        .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .image = image,
        .subresourceRange = WHOLE_IMAGE,
    };
}

void record_barrier(VkCommandBuffer commands, VkImageMemoryBarrier barrier)
{
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL,
                         0, NULL, 1, &barrier);
}

void record_layout(VkCommandBuffer commands, VkImage image, VkImageLayout from, VkImageLayout to)
{
    record_barrier(commands, layout_barrier(image, from, to));
}

void record_clear(VkCommandBuffer commands, VkImage image)
{
    vkCmdClearColorImage(commands, image, GENERAL, &(VkClearColorValue){{1, 0, 0, 1}}, 1, &WHOLE_IMAGE);
}

void record_frame(VkCommandBuffer commands, VkImage image)
{
    record_layout(commands, image, UNDEFINED, GENERAL);
    record_clear(commands, image);
    record_layout(commands, image, GENERAL, PRESENT_SRC);
}

void clear_frame(VkImage image)
{
    VkCommandBuffer commands = gpu_begin();
    record_frame(commands, image);
    gpu_run(commands);
}

uint32_t picture_at(uint32_t seed, uint32_t x, uint32_t y)
{
    return (x + 4099 * y + 1000003 * seed) * 2654435761u;
}

void upload_picture(const struct chain *chain, VkImage image, uint32_t seed)
{
    VkExtent2D size = chain->info.imageExtent;
    bool is_rgba = chain->info.imageFormat == RGBA8 || chain->info.imageFormat == VK_FORMAT_R8G8B8A8_SRGB;
    struct gpu_buffer staging = gpu_buffer((size_t)size.width * size.height * 4);
    uint32_t *texel = (uint32_t *)staging.data;
    for (uint32_t y = 0; y < size.height; y++) {
        for (uint32_t x = 0; x < size.width; x++) {
            uint32_t argb = picture_at(seed, x, y);
            *texel++ = is_rgba ? (argb & 0xff00ff00) | (argb >> 16 & 0xff) | (argb & 0xff) << 16 : argb;
        }
    }
    VkBufferImageCopy region = {.imageSubresource = {COLOR, 0, 0, 1}, .imageExtent = {size.width, size.height, 1}};
    VkCommandBuffer commands = gpu_begin();
    record_layout(commands, image, UNDEFINED, GENERAL);
    vkCmdCopyBufferToImage(commands, staging.handle, image, GENERAL, 1, &region);
    record_layout(commands, image, GENERAL, PRESENT_SRC);
    gpu_run(commands);
}

void show_picture(const struct chain *chain, uint32_t seed)
{
    uint32_t index = chain_acquire(chain);
    upload_picture(chain, chain->images[index], seed);
    MUST(chain_present(chain, index));
}

void assert_picture(const uint32_t *pixels, VkExtent2D size, uint32_t seed, uint32_t mask)
{
    for (uint32_t y = 0; y < size.height; y++)
        for (uint32_t x = 0; x < size.width; x++, pixels++)
            if ((*pixels ^ picture_at(seed, x, y)) & mask)
                fail_msg("pixel (%u, %u) is %08x, not %08x", x, y, *pixels, picture_at(seed, x, y));
}
