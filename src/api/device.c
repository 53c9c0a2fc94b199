#include "api/api.h"
#include "check/allocation_fault.h"
#include "check/checker.h"
#include "check/rules_protected.h"
#include "exec/scheduler.h"
#include "resource/aperture.h"
#include "resource/descriptor_table.h"

static VkResult enable_capabilities(struct device *device, const VkDeviceCreateInfo *info)
{
    memcpy(device->extensions, device->instance->extensions, sizeof(device->extensions));
    const char *missing = extensions_enable(device->description->extensions, info->ppEnabledExtensionNames,
                                            info->enabledExtensionCount, device->extensions);
    if (missing)
        return explain_failure(device->instance, VK_ERROR_EXTENSION_NOT_PRESENT,
                               "vkCreateDevice: the device does not offer %s", missing);
    missing = features_enable(&device->description->features, info, &device->features);
    if (missing)
        return explain_failure(device->instance, VK_ERROR_FEATURE_NOT_PRESENT,
                               "vkCreateDevice: the device does not offer the feature %s", missing);
    /* It changes what barriers mean, which must not happen to a program that passes on every feature that it found. */
    device->features.maintenance9 &= device->extensions[EXTENSION_KHR_maintenance9];
    /* Likewise, these change where buffers lie. */
    device->features.bufferDeviceAddressEXT &= device->extensions[EXTENSION_EXT_buffer_device_address];
    device->features.bufferDeviceAddressCaptureReplayEXT &= device->features.bufferDeviceAddressEXT;
    return VK_SUCCESS;
}

static VkResult check_queues(const struct device *device, const VkDeviceCreateInfo *info)
{
    const struct queue_model *queues = &device->description->queues;
    for (uint32_t i = 0; i < info->queueCreateInfoCount; i++) {
        const VkDeviceQueueCreateInfo *wanted = &info->pQueueCreateInfos[i];
        uint32_t family = wanted->queueFamilyIndex;
        uint32_t available = family < queues->family_count ? queues->families[family].queueCount : 0;
        if (wanted->queueCount > available)
            return explain_failure(device->instance, VK_ERROR_INITIALIZATION_FAILED,
                                   "vkCreateDevice: queueCount is %u, but queue family %u has %u queues",
                                   wanted->queueCount, family, available);
    }
    return VK_SUCCESS;
}

static VkResult join_group(struct device *device, struct physical_device *physical, const VkDeviceCreateInfo *info)
{
    const VkDeviceGroupDeviceCreateInfo *group = FIND_IN_CHAIN(info, DEVICE_GROUP_DEVICE_CREATE_INFO);
    device->group_size = group ? MAX(group->physicalDeviceCount, 1) : 1;
    device->physical[0] = physical;
    if (device->group_size > physical->description.group_size)
        return explain_failure(device->instance, VK_ERROR_INITIALIZATION_FAILED,
                               "vkCreateDevice: physicalDeviceCount is %u, but the group has a size of %u",
                               device->group_size, physical->description.group_size);
    for (uint32_t i = 0; device->group_size > 1 && i < device->group_size; i++)
        device->physical[i] = physical_device_from_handle(group->pPhysicalDevices[i]);
    return VK_SUCCESS;
}

static VkResult device_init(struct device *device, struct physical_device *physical, const VkDeviceCreateInfo *info)
{
    const struct settings *settings = &physical->instance->settings;
    object_init(&device->base, VK_OBJECT_TYPE_DEVICE);
    device->instance = physical->instance;
    device->description = &physical->description;
    device->checks = settings->checks;
    device->simd = settings->simd;

    VkResult result = join_group(device, physical, info);
    if (result == VK_SUCCESS)
        result = enable_capabilities(device, info);
    if (result == VK_SUCCESS)
        result = check_queues(device, info);
    message_queue_init(&device->messages);
    if (result == VK_SUCCESS)
        result = checker_create(device, info);
    if (result == VK_SUCCESS)
        result = descriptor_table_create(device);
    if (result == VK_SUCCESS)
        result = scheduler_create(device, info);
    if (result != VK_SUCCESS) {
        descriptor_table_destroy(device);
        checker_destroy(device);
        return result;
    }
    report_milestone(MILESTONE_DEVICE);
    allocation_fault_arm(device);
    if (device->checker)
        check_protected_queues(&(struct call){device, "vkCreateDevice"}, info);
    pool_init(&device->pool, settings->thread_count);
    watchdog_init(&device->watchdog, settings->shader_timeout_ns);
    apertures_init(&device->apertures, device);
    memory_source_init(&device->memory_source, device);
    pthread_mutex_init(&device->private_data_mutex, NULL);
    return VK_SUCCESS;
}

VkResult tuff_CreateDevice(VkPhysicalDevice physicalDevice, const VkDeviceCreateInfo *pCreateInfo,
                           const VkAllocationCallbacks *pAllocator, VkDevice *pDevice)
{
    struct physical_device *physical = physical_device_from_handle(physicalDevice);
    const VkAllocationCallbacks *allocator = pAllocator ? pAllocator : &physical->instance->allocator;
    struct device *device = host_alloc(allocator, sizeof(*device), VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);
    if (!device)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    device->allocator = *allocator;
    VkResult result = device_init(device, physical, pCreateInfo);
    if (result == VK_SUCCESS)
        *pDevice = device_handle(device);
    else
        host_free(allocator, device);
    return result;
}

void tuff_DestroyDevice(VkDevice device, const VkAllocationCallbacks *pAllocator)
{
    struct device *object = device_from_handle(device);
    if (!object)
        return;
    VkAllocationCallbacks allocator = object->allocator;
    scheduler_destroy(object);
    pool_finish(&object->pool);
    watchdog_finish(&object->watchdog);
    checker_destroy(object);
    descriptor_table_destroy(object);
    apertures_finish(&object->apertures);
    memory_source_finish(&object->memory_source);
    pthread_mutex_destroy(&object->messages.mutex);
    pthread_mutex_destroy(&object->private_data_mutex);
    object_finish(&object->base, &allocator);
    host_free(&allocator, object);
}
