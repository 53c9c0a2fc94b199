/* How the loader and programs find the entry points. */
#include "api/dispatch.h"

#include <string.h>
#include <vulkan/vk_icd.h>

#include "device/device.h"
#include "entry_points.h"

#define EXPORTED __attribute__((visibility("default")))
#define NEWEST_LOADER_INTERFACE 7

EXPORTED VkResult vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t *version);
EXPORTED PFN_vkVoidFunction vk_icdGetInstanceProcAddr(VkInstance instance, const char *name);
EXPORTED PFN_vkVoidFunction vk_icdGetPhysicalDeviceProcAddr(VkInstance instance, const char *name);

/* The first row for `name` that `accepts` takes. */
static const struct entry_point *find(const char *name, bool (*accepts)(const struct entry_point *, const void *),
                                      const void *context)
{
    size_t low = 0, high = name ? entry_point_count : 0;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (strcmp(entry_points[middle].name, name) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    for (; name && low < entry_point_count && strcmp(entry_points[low].name, name) == 0; low++)
        if (accepts(&entry_points[low], context))
            return &entry_points[low];
    return NULL;
}

/* With checks off, a program calls the bodies directly. */
static PFN_vkVoidFunction function_for(const struct instance *instance, const struct entry_point *entry)
{
    if (!entry)
        return NULL;
    return instance && instance->settings.checks != CHECKS_OFF ? entry->checked_function : entry->function;
}

/* An instance gives the commands of every device extension, since any device may enable it. */
static bool instance_accepts(const struct entry_point *entry, const void *context)
{
    const struct instance *instance = context;
    if (!instance)
        return entry->level == LEVEL_GLOBAL || entry->function == (PFN_vkVoidFunction)tuff_GetInstanceProcAddr;
    for (uint32_t i = 0; i < entry->extension_count; i++)
        if (extension_table[entry->extensions[i]].is_instance_extension && !instance->extensions[entry->extensions[i]])
            return false;
    return entry->level != LEVEL_GLOBAL;
}

static bool physical_device_accepts(const struct entry_point *entry, const void *instance)
{
    return entry->level == LEVEL_PHYSICAL_DEVICE && instance_accepts(entry, instance);
}

static bool device_accepts(const struct entry_point *entry, const void *context)
{
    const struct device *device = context;
    for (uint32_t i = 0; i < entry->extension_count; i++)
        if (!device->extensions[entry->extensions[i]])
            return false;
    return entry->level == LEVEL_DEVICE && entry->version <= device->instance->api_version;
}

PFN_vkVoidFunction tuff_GetInstanceProcAddr(VkInstance instance, const char *pName)
{
    const struct instance *self = instance_from_handle(instance);
    return function_for(self, find(pName, instance_accepts, self));
}

PFN_vkVoidFunction tuff_GetDeviceProcAddr(VkDevice device, const char *pName)
{
    const struct device *self = device_from_handle(device);
    return function_for(self->instance, find(pName, device_accepts, self));
}

VkResult vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t *version)
{
    *version = MIN(*version, NEWEST_LOADER_INTERFACE);
    return VK_SUCCESS;
}

PFN_vkVoidFunction vk_icdGetPhysicalDeviceProcAddr(VkInstance instance, const char *name)
{
    const struct instance *self = instance_from_handle(instance);
    return function_for(self, find(name, physical_device_accepts, self));
}

PFN_vkVoidFunction vk_icdGetInstanceProcAddr(VkInstance instance, const char *name)
{
    if (name && strcmp(name, "vk_icdNegotiateLoaderICDInterfaceVersion") == 0)
        return (PFN_vkVoidFunction)vk_icdNegotiateLoaderICDInterfaceVersion;
    if (name && strcmp(name, "vk_icdGetPhysicalDeviceProcAddr") == 0)
        return (PFN_vkVoidFunction)vk_icdGetPhysicalDeviceProcAddr;
    return tuff_GetInstanceProcAddr(instance, name);
}
