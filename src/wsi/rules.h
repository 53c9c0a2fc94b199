/* The valid-usage rules that need a swapchain's state. They are called like those of check/rules.h. */
#pragma once

#include "check/rules.h"

bool check_swapchain_create_info(const struct call *call, const VkSwapchainCreateInfoKHR *info);
bool check_swapchain_destroy(const struct call *call, VkSwapchainKHR handle, const VkAllocationCallbacks *allocator);
bool check_acquire(const struct call *call, enum command_form form, const VkAcquireNextImageInfoKHR *info);
/* Of one entry, after those before it have been presented. */
bool check_present(const struct call *call, uint32_t family, const VkPresentInfoKHR *info, uint32_t entry);

/* What swapchains add to the rules of any image. */
void check_image_for_swapchain(const struct call *call, const VkImageCreateInfo *info);
bool check_image_bind_to_swapchain(const struct call *call, enum command_form form, const VkBindImageMemoryInfo *info);
