/* Swapchains for the tests. Frames go through the first queue, one at a time. */
#pragma once

#include "support/rule_test.h"

#define BGRA8 VK_FORMAT_B8G8R8A8_UNORM
#define PRESENT_SRC VK_IMAGE_LAYOUT_PRESENT_SRC_KHR
#define UNDEFINED VK_IMAGE_LAYOUT_UNDEFINED
#define RGB_BITS 0xffffff

struct chain {
    VkSwapchainKHR handle;
    VkSwapchainCreateInfoKHR info;
    uint32_t count;
    VkImage images[8];
};

int open_with_displays(void);

VkSurfaceKHR headless_surface(void);
VkFence new_fence(void);
VkSemaphore new_semaphore(void);

/* Two opaque BGRA8 images for transfers, in FIFO mode. */
VkSwapchainCreateInfoKHR chain_info(VkSurfaceKHR surface, uint32_t width, uint32_t height);
struct chain chain_create(VkSwapchainCreateInfoKHR info);
void chain_destroy(const struct chain *chain);

/* Waits for the image where it gets one. */
VkResult chain_try_acquire(const struct chain *chain, uint64_t timeout_ns, uint32_t *index);
uint32_t chain_acquire(const struct chain *chain);
/* Waits for the queue. */
VkResult chain_present_on(uint32_t family, const struct chain *chain, uint32_t index);
VkResult chain_present(const struct chain *chain, uint32_t index);

VkImageMemoryBarrier layout_barrier(VkImage image, VkImageLayout from, VkImageLayout to);
void record_barrier(VkCommandBuffer commands, VkImageMemoryBarrier barrier);
void record_layout(VkCommandBuffer commands, VkImage image, VkImageLayout from, VkImageLayout to);
/* Of an image in the general layout. */
void record_clear(VkCommandBuffer commands, VkImage image);
/* Discards and clears it, and leaves it ready to be presented. */
void record_frame(VkCommandBuffer commands, VkImage image);
void clear_frame(VkImage image);

/* A pixel of a test picture, as 0xAARRGGBB. */
uint32_t picture_at(uint32_t seed, uint32_t x, uint32_t y);
/* Fills an image with the picture, and leaves it ready to be presented. */
void upload_picture(const struct chain *chain, VkImage image, uint32_t seed);
/* Acquires, uploads and presents. */
void show_picture(const struct chain *chain, uint32_t seed);
/* Compares the bits of `mask` in packed rows. */
void assert_picture(const uint32_t *pixels, VkExtent2D size, uint32_t seed, uint32_t mask);
