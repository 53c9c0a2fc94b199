/* Queries of a physical device, but for those of formats. */
#include "api/api.h"
#include "device/image_support.h"
#include "resource/memory.h"

static const struct device_description *describe(VkPhysicalDevice handle)
{
    return &physical_device_from_handle(handle)->description;
}

VkResult tuff_EnumerateDeviceExtensionProperties(VkPhysicalDevice physicalDevice, const char *pLayerName,
                                                 uint32_t *pPropertyCount, VkExtensionProperties *pProperties)
{
    return pLayerName ? VK_ERROR_LAYER_NOT_PRESENT
                      : extensions_enumerate(describe(physicalDevice)->extensions, pPropertyCount, pProperties);
}

void tuff_GetPhysicalDeviceFeatures2(VkPhysicalDevice physicalDevice, VkPhysicalDeviceFeatures2 *pFeatures)
{
    features_write_chain(&describe(physicalDevice)->features, pFeatures);
}

void tuff_GetPhysicalDeviceFeatures(VkPhysicalDevice physicalDevice, VkPhysicalDeviceFeatures *pFeatures)
{
    VkPhysicalDeviceFeatures2 features = {0};
    tuff_GetPhysicalDeviceFeatures2(physicalDevice, &features);
    *pFeatures = features.features;
}

static void write_host_copy_layouts(uint32_t *count, VkImageLayout *out)
{
    enumerate_array(host_copy_layouts, host_copy_layout_count, sizeof(host_copy_layouts[0]), count, out);
}

void tuff_GetPhysicalDeviceProperties2(VkPhysicalDevice physicalDevice, VkPhysicalDeviceProperties2 *pProperties)
{
    properties_write_chain(&describe(physicalDevice)->properties, pProperties);
    VkPhysicalDeviceHostImageCopyProperties *host =
        FIND_IN_CHAIN(pProperties, PHYSICAL_DEVICE_HOST_IMAGE_COPY_PROPERTIES);
    if (host) {
        write_host_copy_layouts(&host->copySrcLayoutCount, host->pCopySrcLayouts);
        write_host_copy_layouts(&host->copyDstLayoutCount, host->pCopyDstLayouts);
    }
    VkPhysicalDeviceLayeredApiPropertiesListKHR *layers =
        FIND_IN_CHAIN(pProperties, PHYSICAL_DEVICE_LAYERED_API_PROPERTIES_LIST_KHR);
    if (layers)
        layers->layeredApiCount = 0;
    VkPhysicalDeviceVulkan14Properties *core = FIND_IN_CHAIN(pProperties, PHYSICAL_DEVICE_VULKAN_1_4_PROPERTIES);
    if (core) {
        write_host_copy_layouts(&core->copySrcLayoutCount, core->pCopySrcLayouts);
        write_host_copy_layouts(&core->copyDstLayoutCount, core->pCopyDstLayouts);
    }
}

void tuff_GetPhysicalDeviceProperties(VkPhysicalDevice physicalDevice, VkPhysicalDeviceProperties *pProperties)
{
    VkPhysicalDeviceProperties2 properties = {0};
    tuff_GetPhysicalDeviceProperties2(physicalDevice, &properties);
    *pProperties = properties.properties;
}

void tuff_GetPhysicalDeviceMemoryProperties(VkPhysicalDevice physicalDevice,
                                            VkPhysicalDeviceMemoryProperties *pMemoryProperties)
{
    const struct memory_model *model = &describe(physicalDevice)->memory;
    pMemoryProperties->memoryHeapCount = model->heap_count;
    pMemoryProperties->memoryTypeCount = model->type_count;
    memcpy(pMemoryProperties->memoryHeaps, model->heaps, sizeof(model->heaps));
    for (uint32_t i = 0; i < VK_MAX_MEMORY_TYPES; i++)
        pMemoryProperties->memoryTypes[i] = (VkMemoryType){model->types[i].flags, model->types[i].heap};
}

void tuff_GetPhysicalDeviceMemoryProperties2(VkPhysicalDevice physicalDevice,
                                             VkPhysicalDeviceMemoryProperties2 *pMemoryProperties)
{
    tuff_GetPhysicalDeviceMemoryProperties(physicalDevice, &pMemoryProperties->memoryProperties);
    VkPhysicalDeviceMemoryBudgetPropertiesEXT *budget =
        FIND_IN_CHAIN(pMemoryProperties, PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT);
    for (uint32_t i = 0; budget && i < VK_MAX_MEMORY_HEAPS; i++) {
        budget->heapBudget[i] = describe(physicalDevice)->memory.heaps[i].size;
        budget->heapUsage[i] = heap_usage_B(physical_device_from_handle(physicalDevice), i);
    }
}

void tuff_GetPhysicalDeviceQueueFamilyProperties(VkPhysicalDevice physicalDevice, uint32_t *pQueueFamilyPropertyCount,
                                                 VkQueueFamilyProperties *pQueueFamilyProperties)
{
    const struct queue_model *queues = &describe(physicalDevice)->queues;
    enumerate_array(queues->families, queues->family_count, sizeof(queues->families[0]), pQueueFamilyPropertyCount,
                    pQueueFamilyProperties);
}

void tuff_GetPhysicalDeviceQueueFamilyProperties2(VkPhysicalDevice physicalDevice, uint32_t *pQueueFamilyPropertyCount,
                                                  VkQueueFamilyProperties2 *pQueueFamilyProperties)
{
    /* A priority is a hint, so all can be granted. */
    static const VkQueueGlobalPriority all[] = {VK_QUEUE_GLOBAL_PRIORITY_LOW, VK_QUEUE_GLOBAL_PRIORITY_MEDIUM,
                                                VK_QUEUE_GLOBAL_PRIORITY_HIGH, VK_QUEUE_GLOBAL_PRIORITY_REALTIME};
    const struct queue_model *queues = &describe(physicalDevice)->queues;
    enumerate_count(queues->family_count, pQueueFamilyPropertyCount, pQueueFamilyProperties);
    for (uint32_t i = 0; pQueueFamilyProperties && i < *pQueueFamilyPropertyCount; i++) {
        pQueueFamilyProperties[i].queueFamilyProperties = queues->families[i];
        VkQueueFamilyGlobalPriorityProperties *priorities =
            FIND_IN_CHAIN(&pQueueFamilyProperties[i], QUEUE_FAMILY_GLOBAL_PRIORITY_PROPERTIES);
        VkQueueFamilyOwnershipTransferPropertiesKHR *transfers =
            FIND_IN_CHAIN(&pQueueFamilyProperties[i], QUEUE_FAMILY_OWNERSHIP_TRANSFER_PROPERTIES_KHR);
        if (transfers)
            transfers->optimalImageTransferToQueueFamilies = queues->optimal_image_takers[i];
        if (priorities) {
            priorities->priorityCount = ARRAY_LEN(all);
            memcpy(priorities->priorities, all, sizeof(all));
        }
    }
}

VkResult tuff_GetPhysicalDeviceToolProperties(VkPhysicalDevice physicalDevice, uint32_t *pToolCount,
                                              VkPhysicalDeviceToolProperties *pToolProperties)
{
    return enumerate_count(0, pToolCount, pToolProperties);
}
