#include "api/api.h"
#include "check/report.h"

VkResult tuff_EnumerateInstanceVersion(uint32_t *pApiVersion)
{
    *pApiVersion = VK_HEADER_VERSION_COMPLETE;
    return VK_SUCCESS;
}

VkResult tuff_EnumerateInstanceExtensionProperties(const char *pLayerName, uint32_t *pPropertyCount,
                                                   VkExtensionProperties *pProperties)
{
    return pLayerName ? VK_ERROR_LAYER_NOT_PRESENT : extensions_enumerate(NULL, pPropertyCount, pProperties);
}

static VkResult instance_init(struct instance *instance, const VkInstanceCreateInfo *info)
{
    if (extensions_enable(NULL, info->ppEnabledExtensionNames, info->enabledExtensionCount, instance->extensions))
        return VK_ERROR_EXTENSION_NOT_PRESENT;
    if (!settings_read(&instance->settings) ||
        !description_load(&instance->physical_devices->description, instance->settings.device))
        return VK_ERROR_INITIALIZATION_FAILED;

    description_set_subgroup_size(&instance->physical_devices->description, simd_lanes(instance->settings.simd));
    object_init(&instance->base, VK_OBJECT_TYPE_INSTANCE);
    for (uint32_t i = 0; i < instance->physical_devices->description.group_size; i++) {
        struct physical_device *physical = &instance->physical_devices[i];
        object_init(&physical->base, VK_OBJECT_TYPE_PHYSICAL_DEVICE);
        physical->instance = instance;
        physical->index = i;
        physical->description = instance->physical_devices->description;
        description_set_group_index(&physical->description, i);
    }
    instance->api_version = MAX(info->pApplicationInfo ? info->pApplicationInfo->apiVersion : 0, VK_API_VERSION_1_0);
    pthread_mutex_init(&instance->messenger_mutex, NULL);
    list_init(&instance->messengers);
    return VK_SUCCESS;
}

VkResult tuff_CreateInstance(const VkInstanceCreateInfo *pCreateInfo, const VkAllocationCallbacks *pAllocator,
                             VkInstance *pInstance)
{
    const VkAllocationCallbacks *allocator = pAllocator ? pAllocator : &default_allocator;
    struct instance *instance = host_alloc(allocator, sizeof(*instance), VK_SYSTEM_ALLOCATION_SCOPE_INSTANCE);
    if (!instance)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    instance->allocator = *allocator;
    VkResult result = instance_init(instance, pCreateInfo);
    if (result != VK_SUCCESS) {
        host_free(allocator, instance);
        return result;
    }
    report_milestone(MILESTONE_INSTANCE);
    *pInstance = instance_handle(instance);
    return VK_SUCCESS;
}

void tuff_DestroyInstance(VkInstance instance, const VkAllocationCallbacks *pAllocator)
{
    struct instance *object = instance_from_handle(instance);
    if (!object)
        return;
    VkAllocationCallbacks allocator = object->allocator;
    pthread_mutex_destroy(&object->messenger_mutex);
    for (uint32_t i = 0; i < object->physical_devices->description.group_size; i++)
        object_finish(&object->physical_devices[i].base, &allocator);
    object_finish(&object->base, &allocator);
    host_free(&allocator, object);
}
