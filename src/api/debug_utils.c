#include <stdlib.h>

#include "api/api.h"
#include "base/text.h"
#include "check/checker.h"
#include "check/ledger.h"
#include "exec/replay.h"
#include "exec/scheduler.h"

VkResult tuff_CreateDebugUtilsMessengerEXT(VkInstance instance, const VkDebugUtilsMessengerCreateInfoEXT *pCreateInfo,
                                           const VkAllocationCallbacks *pAllocator,
                                           VkDebugUtilsMessengerEXT *pMessenger)
{
    struct instance *parent = instance_from_handle(instance);
    struct messenger *messenger =
        host_alloc(pAllocator ? pAllocator : &parent->allocator, sizeof(*messenger), VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
    if (!messenger)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    object_init(&messenger->base, VK_OBJECT_TYPE_DEBUG_UTILS_MESSENGER_EXT);
    messenger->info = *pCreateInfo;
    pthread_mutex_lock(&parent->messenger_mutex);
    list_append(&parent->messengers, &messenger->link);
    pthread_mutex_unlock(&parent->messenger_mutex);
    *pMessenger = messenger_handle(messenger);
    return VK_SUCCESS;
}

void tuff_DestroyDebugUtilsMessengerEXT(VkInstance instance, VkDebugUtilsMessengerEXT messenger,
                                        const VkAllocationCallbacks *pAllocator)
{
    struct instance *parent = instance_from_handle(instance);
    struct messenger *object = messenger_from_handle(messenger);
    if (!object)
        return;
    pthread_mutex_lock(&parent->messenger_mutex);
    list_remove(&object->link);
    pthread_mutex_unlock(&parent->messenger_mutex);
    host_free(pAllocator ? pAllocator : &parent->allocator, object);
}

void tuff_SubmitDebugUtilsMessageEXT(VkInstance instance, VkDebugUtilsMessageSeverityFlagBitsEXT messageSeverity,
                                     VkDebugUtilsMessageTypeFlagsEXT messageTypes,
                                     const VkDebugUtilsMessengerCallbackDataEXT *pCallbackData)
{
    messengers_deliver(instance_from_handle(instance), messageSeverity, messageTypes, pCallbackData);
}

/* For these the program holds the loader's handle, and not every loader swaps it for the driver's. */
static bool is_wrapped_by_loader(VkObjectType type)
{
    return type == VK_OBJECT_TYPE_INSTANCE || type == VK_OBJECT_TYPE_PHYSICAL_DEVICE ||
           type == VK_OBJECT_TYPE_SURFACE_KHR || type == VK_OBJECT_TYPE_DEBUG_UTILS_MESSENGER_EXT ||
           type == VK_OBJECT_TYPE_DEBUG_REPORT_CALLBACK_EXT;
}

VkResult tuff_SetDebugUtilsObjectNameEXT(VkDevice device, const VkDebugUtilsObjectNameInfoEXT *pNameInfo)
{
    struct object *object = object_from_handle(pNameInfo->objectHandle);
    if (!object || is_wrapped_by_loader(pNameInfo->objectType))
        return VK_SUCCESS;
    char *name = NULL;
    if (pNameInfo->pObjectName && *pNameInfo->pObjectName) {
        name = strdup(pNameInfo->pObjectName);
        if (!name)
            return VK_ERROR_OUT_OF_HOST_MEMORY;
        text_sanitize(name);
    }
    /* A queue may be reading the old one for a finding. */
    struct checker *checker = device_from_handle(device)->checker;
    if (checker)
        pthread_mutex_lock(&checker->mutex);
    free(object->name);
    object->name = name;
    ledger_rename(object);
    if (checker)
        pthread_mutex_unlock(&checker->mutex);
    return VK_SUCCESS;
}

/* Findings carry the labels of regions. Tags and single labels are for other tools. */
VkResult tuff_SetDebugUtilsObjectTagEXT(VkDevice device, const VkDebugUtilsObjectTagInfoEXT *pTagInfo)
{
    return VK_SUCCESS;
}

static void replay_begin_label(struct replay *replay, const void *name)
{
    label_stack_push(&replay->tracker->labels, &replay->tracker->checker->origins, name);
}

static void replay_end_label(struct replay *replay, const void *arguments)
{
    label_stack_pop(&replay->tracker->labels);
}

/* A region may end in a later command buffer, so the queue follows them too. */
void tuff_CmdBeginDebugUtilsLabelEXT(VkCommandBuffer commandBuffer, const VkDebugUtilsLabelEXT *pLabelInfo)
{
    struct command_buffer *commands = command_buffer_from_handle(commandBuffer);
    const char *name = pLabelInfo->pLabelName ? pLabelInfo->pLabelName : "";
    if (!commands->device->checker)
        return;
    label_stack_push(&commands->labels, &commands->device->checker->origins, name);
    command_buffer_add(commands, replay_begin_label, name, strlen(name) + 1);
}

void tuff_CmdEndDebugUtilsLabelEXT(VkCommandBuffer commandBuffer)
{
    struct command_buffer *commands = command_buffer_from_handle(commandBuffer);
    if (!commands->device->checker)
        return;
    label_stack_pop(&commands->labels);
    command_buffer_add(commands, replay_end_label, NULL, 0);
}

void tuff_CmdInsertDebugUtilsLabelEXT(VkCommandBuffer commandBuffer, const VkDebugUtilsLabelEXT *pLabelInfo)
{
}

void tuff_QueueBeginDebugUtilsLabelEXT(VkQueue queue, const VkDebugUtilsLabelEXT *pLabelInfo)
{
    struct queue *object = queue_from_handle(queue);
    if (object->device->checker)
        label_stack_push(&object->labels, &object->device->checker->origins, pLabelInfo->pLabelName);
}

void tuff_QueueEndDebugUtilsLabelEXT(VkQueue queue)
{
    label_stack_pop(&queue_from_handle(queue)->labels);
}

void tuff_QueueInsertDebugUtilsLabelEXT(VkQueue queue, const VkDebugUtilsLabelEXT *pLabelInfo)
{
}
