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
    return pLayerName ? VK_ERROR_LAYER_NOT_PRESENT : extensions_enumerate(true, pPropertyCount, pProperties);
}

static VkResult instance_init(struct instance *instance, const VkInstanceCreateInfo *info)
{
    if (extensions_enable(true, info->ppEnabledExtensionNames, info->enabledExtensionCount, instance->extensions))
        return VK_ERROR_EXTENSION_NOT_PRESENT;
    if (!settings_read(&instance->settings) ||
        !description_load(&instance->physical_device.description, instance->settings.device))
        return VK_ERROR_INITIALIZATION_FAILED;

    description_set_subgroup_size(&instance->physical_device.description, simd_lanes(instance->settings.simd));
    object_init(&instance->base, VK_OBJECT_TYPE_INSTANCE);
    object_init(&instance->physical_device.base, VK_OBJECT_TYPE_PHYSICAL_DEVICE);
    instance->physical_device.instance = instance;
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
    object_finish(&object->physical_device.base, &allocator);
    object_finish(&object->base, &allocator);
    host_free(&allocator, object);
}

VkResult tuff_EnumeratePhysicalDevices(VkInstance instance, uint32_t *pPhysicalDeviceCount,
                                       VkPhysicalDevice *pPhysicalDevices)
{
    VkPhysicalDevice only = physical_device_handle(&instance_from_handle(instance)->physical_device);
    return enumerate_array(&only, 1, sizeof(only), pPhysicalDeviceCount, pPhysicalDevices);
}

VkResult tuff_EnumeratePhysicalDeviceGroups(VkInstance instance, uint32_t *pPhysicalDeviceGroupCount,
                                            VkPhysicalDeviceGroupProperties *pPhysicalDeviceGroupProperties)
{
    VkPhysicalDeviceGroupProperties *group = pPhysicalDeviceGroupProperties;
    VkResult result = enumerate_count(1, pPhysicalDeviceGroupCount, group);
    if (group && *pPhysicalDeviceGroupCount)
        *group = (VkPhysicalDeviceGroupProperties){
            .sType = group->sType,
            .pNext = group->pNext,
            .physicalDeviceCount = 1,
            .physicalDevices = {physical_device_handle(&instance_from_handle(instance)->physical_device)},
        };
    return result;
}
