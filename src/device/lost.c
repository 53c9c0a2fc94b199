#include "device/lost.h"

#include <stdio.h>

#include "base/text.h"
#include "device/messages.h"

#define LOST_NAME "VK_ERROR_DEVICE_LOST"

void device_lose(struct device *device, const char *format, ...)
{
    bool was_lost = atomic_exchange(&device->lost.is_lost, true);
    if (was_lost)
        return;
    watchdog_expire(&device->watchdog);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(device->lost.reason, sizeof(device->lost.reason), format, arguments);
    va_end(arguments);
    text_sanitize(device->lost.reason);
    log_line("the device is lost: %s (" LOST_NAME ")", device->lost.reason);
}

void device_lose_to_memory(struct device *device, const char *work)
{
    device_lose(device, "the host ran out of memory during %s", work);
}

void device_announce_loss(struct device *device)
{
    if (atomic_exchange(&device->lost.is_announced, true))
        return;
    VkDebugUtilsMessengerCallbackDataEXT data = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CALLBACK_DATA_EXT,
        .pMessageIdName = LOST_NAME,
        .pMessage = device->lost.reason,
    };
    messengers_deliver(device->instance, VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
                       VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT, &data);
}
