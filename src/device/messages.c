#include "device/messages.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "base/enum_names.h"
#include "base/text.h"

#define MAX_WAITING 4096

struct waiting_message {
    struct list link;
    struct arena arena; /* that holds it too */
    VkDebugUtilsMessageSeverityFlagBitsEXT severity;
    VkDebugUtilsMessengerCallbackDataEXT data;
};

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

void message_queue_init(struct message_queue *queue)
{
    pthread_mutex_init(&queue->mutex, NULL);
    list_init(&queue->waiting);
}

static void *copy_of(struct arena *arena, const void *data, size_t size_B, bool *is_whole)
{
    void *copy = data ? arena_alloc(arena, size_B) : NULL;
    *is_whole &= copy || !data;
    return copy ? memcpy(copy, data, size_B) : NULL;
}

static const char *copy_of_text(struct arena *arena, const char *text, bool *is_whole)
{
    return copy_of(arena, text, text ? strlen(text) + 1 : 0, is_whole);
}

/* The names of labels last as long as the device. */
static bool deepen_copy(VkDebugUtilsMessengerCallbackDataEXT *data, struct arena *arena)
{
    bool is_whole = true;
    VkDebugUtilsObjectNameInfoEXT *objects =
        copy_of(arena, data->pObjects, data->objectCount * sizeof(*objects), &is_whole);
    for (uint32_t i = 0; objects && i < data->objectCount; i++)
        objects[i].pObjectName = copy_of_text(arena, objects[i].pObjectName, &is_whole);
    data->pObjects = objects;
    data->pMessageIdName = copy_of_text(arena, data->pMessageIdName, &is_whole);
    data->pMessage = copy_of_text(arena, data->pMessage, &is_whole);
    data->pQueueLabels =
        copy_of(arena, data->pQueueLabels, data->queueLabelCount * sizeof(VkDebugUtilsLabelEXT), &is_whole);
    data->pCmdBufLabels =
        copy_of(arena, data->pCmdBufLabels, data->cmdBufLabelCount * sizeof(VkDebugUtilsLabelEXT), &is_whole);
    return is_whole;
}

void messengers_post(struct device *device, VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                     const VkDebugUtilsMessengerCallbackDataEXT *data)
{
    struct message_queue *queue = &device->messages;
    struct arena arena = {&default_allocator};
    struct waiting_message *message = queue->count < MAX_WAITING ? arena_alloc(&arena, sizeof(*message)) : NULL;
    if (message)
        *message = (struct waiting_message){.severity = severity, .data = *data};
    if (!message || !deepen_copy(&message->data, &arena)) {
        arena_release(&arena);
        return;
    }
    message->arena = arena;
    pthread_mutex_lock(&queue->mutex);
    list_append(&queue->waiting, &message->link);
    queue->count++;
    pthread_mutex_unlock(&queue->mutex);
}

static struct waiting_message *take_message(struct message_queue *queue)
{
    pthread_mutex_lock(&queue->mutex);
    struct waiting_message *message =
        queue->count ? CONTAINER_OF(queue->waiting.next, struct waiting_message, link) : NULL;
    if (message) {
        list_remove(&message->link);
        queue->count--;
    }
    pthread_mutex_unlock(&queue->mutex);
    return message;
}

void messengers_deliver_waiting(struct device *device)
{
    for (struct waiting_message *message; device->messages.count && (message = take_message(&device->messages));) {
        struct arena arena = message->arena;
        messengers_deliver(device->instance, message->severity, VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
                           &message->data);
        arena_release(&arena);
    }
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
