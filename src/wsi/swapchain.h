/* Swapchains. Their images are ordinary tiled ones in device memory, which a present copies to the canvas.
 * The program keeps its calls on one swapchain apart, so only what queues touch is guarded. */
#pragma once

#include "check/report.h"
#include "exec/sync.h"
#include "resource/image.h"
#include "wsi/window.h"

struct swapchain_image {
    struct swapchain *swapchain;
    struct image *image;
    struct memory *memory;
    bool is_acquired;
    /* Its last present: the number among those of the swapchain, or 0. `presented` reaches it when that is done. */
    uint64_t present_number;
    struct counter presented;
    struct origin presented_at;
};

struct swapchain {
    struct object base;
    struct device *device;
    struct window *window;
    VkImageCreateInfo image_info; /* without pointers */
    bool is_retired;
    pthread_mutex_t canvas_mutex; /* several queues may present */
    struct canvas *canvas;
    struct swapchain_image *awaited; /* by the vkQueuePresentKHR in progress, to show it */
    uint64_t present_count;
    uint32_t image_count;
    struct swapchain_image images[MAX_SWAPCHAIN_IMAGES];
};

DEFINE_HANDLE_CASTS(swapchain, VkSwapchainKHR, SWAPCHAIN_KHR)

/* The specification's implied image creation parameters, without a chain. */
VkImageCreateInfo swapchain_image_info(const VkSwapchainCreateInfoKHR *info);

VkResult swapchain_create(const struct call *call, const VkSwapchainCreateInfoKHR *info,
                          const VkAllocationCallbacks *allocator, VkSwapchainKHR *handle);
void swapchain_retire(struct swapchain *swapchain);
/* Waits for its presents, since the program has no means to. */
void swapchain_destroy(const struct call *call, struct swapchain *swapchain, const VkAllocationCallbacks *allocator);

/* Asks the window system: VK_SUCCESS, VK_SUBOPTIMAL_KHR or VK_ERROR_SURFACE_LOST_KHR. */
VkResult swapchain_status(const struct swapchain *swapchain);

/* Turns a bind to a swapchain into one to the memory of its image. Any other stays as it is. */
VkBindImageMemoryInfo swapchain_resolve_bind(const VkBindImageMemoryInfo *info);

static inline struct sync_point swapchain_image_idle_point(struct swapchain_image *image)
{
    return (struct sync_point){&image->presented, image->present_number};
}
