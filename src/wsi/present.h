/* How images pass from a swapchain to the program, and back to the window. */
#pragma once

#include "exec/scheduler.h"
#include "wsi/swapchain.h"

/* Waits on the host for the image's last present, so the semaphore and the fence are signalled when it returns. */
VkResult swapchain_acquire(const struct call *call, const VkAcquireNextImageInfoKHR *info, uint32_t *index);

VkResult queue_present(const struct call *call, struct queue *queue, const VkPresentInfoKHR *info);
