#include "device/messages.h"

#include <stdio.h>
#include <string.h>
#include <xxhash.h>

#include "base/enum_names.h"
#include "base/text.h"

void messengers_deliver(struct instance *instance, VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                        VkDebugUtilsMessageTypeFlagsEXT types, const VkDebugUtilsMessengerCallbackDataEXT *data)
{
    /* A callback may not call Vulkan, so it cannot come back for the mutex. */
    pthread_mutex_lock(&instance->messenger_mutex);
    for (struct list *link = instance->messengers.next; link != &instance->messengers; link = link->next) {
        const VkDebugUtilsMessengerCreateInfoEXT *info = &CONTAINER_OF(link, struct messenger, link)->info;
        if ((info->messageSeverity & severity) && (info->messageType & types))
            info->pfnUserCallback(severity, types, data, info->pUserData);
    }
    pthread_mutex_unlock(&instance->messenger_mutex);
}

VkResult explain_failure(struct instance *instance, VkResult result, const char *format, ...)
{
    static atomic_uint_fast64_t last_hash;
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof(message), format, arguments);
    va_end(arguments);
    text_sanitize(message);

    struct enum_text code = enum_text(&VkResult_names, result);
    uint64_t hash = XXH3_64bits(message, strlen(message));
    if (atomic_exchange(&last_hash, hash) != hash)
        log_line("%s (%s)", message, code.text);

    VkDebugUtilsMessengerCallbackDataEXT data = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CALLBACK_DATA_EXT,
        .pMessageIdName = code.text,
        .pMessage = message,
    };
    messengers_deliver(instance, VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT,
                       VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT, &data);
    return result;
}
