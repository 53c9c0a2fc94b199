/* Delivery of messages to the program's VK_EXT_debug_utils messengers. Thread-safe. */
#pragma once

#include "device/device.h"

struct messenger {
    struct object base;
    struct list link; /* in instance.messengers */
    VkDebugUtilsMessengerCreateInfoEXT info;
};

DEFINE_HANDLE_CASTS(messenger, VkDebugUtilsMessengerEXT, DEBUG_UTILS_MESSENGER_EXT)

void messengers_deliver(struct instance *instance, VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                        VkDebugUtilsMessageTypeFlagsEXT types, const VkDebugUtilsMessengerCallbackDataEXT *data);

void message_queue_init(struct message_queue *queue);
/* Callbacks must run in a call of the program's, which queues do not. So this keeps a copy of a validation message,
 * with its objects and labels, unless thousands wait already. */
void messengers_post(struct device *device, VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                     const VkDebugUtilsMessengerCallbackDataEXT *data);
/* For the program's threads. */
void messengers_deliver_waiting(struct device *device);

/* Says why a call fails, on stderr and to the messengers, and yields `result`. This is not a finding: the program may
 * well be right. A message that repeats the one before it stays off stderr. */
VkResult explain_failure(struct instance *instance, VkResult result, const char *format, ...) PRINTF_LIKE(3);
