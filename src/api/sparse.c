/* The queries about sparse images. */
#include "api/api.h"
#include "device/image_support.h"
#include "resource/image.h"

static uint32_t list_format_properties(VkPhysicalDevice handle, const VkPhysicalDeviceSparseImageFormatInfo2 *info,
                                       VkSparseImageFormatProperties properties[MAX_PLANES])
{
    const struct image_query query = {
        info->format, info->type,
        info->tiling, VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT,
        info->usage,  info->usage};
    struct image_support support;
    image_support_query(&physical_device_from_handle(handle)->description, &query, &support);
    if (!is_power_of_two(info->samples) || !(support.limits.sampleCounts & info->samples))
        return 0;
    const struct format *format = format_get(info->format);
    for (uint32_t plane = 0; plane < format->plane_count; plane++)
        properties[plane] = sparse_format_properties(format, plane, info->type, info->samples);
    return format->plane_count;
}

void tuff_GetPhysicalDeviceSparseImageFormatProperties(VkPhysicalDevice physicalDevice, VkFormat format,
                                                       VkImageType type, VkSampleCountFlagBits samples,
                                                       VkImageUsageFlags usage, VkImageTiling tiling,
                                                       uint32_t *pPropertyCount,
                                                       VkSparseImageFormatProperties *pProperties)
{
    VkSparseImageFormatProperties all[MAX_PLANES];
    uint32_t count = list_format_properties(
        physicalDevice, &(VkPhysicalDeviceSparseImageFormatInfo2){.format = format, type, samples, usage, tiling}, all);
    enumerate_array(all, count, sizeof(all[0]), pPropertyCount, pProperties);
}

void tuff_GetPhysicalDeviceSparseImageFormatProperties2(VkPhysicalDevice physicalDevice,
                                                        const VkPhysicalDeviceSparseImageFormatInfo2 *pFormatInfo,
                                                        uint32_t *pPropertyCount,
                                                        VkSparseImageFormatProperties2 *pProperties)
{
    VkSparseImageFormatProperties all[MAX_PLANES];
    enumerate_count(list_format_properties(physicalDevice, pFormatInfo, all), pPropertyCount, pProperties);
    for (uint32_t i = 0; pProperties && i < *pPropertyCount; i++)
        pProperties[i].properties = all[i];
}

static uint32_t count_requirements(const struct image *image)
{
    return image && image->layout.shape.has_mip_tail ? image->layout.shape.format->plane_count : 0;
}

static void write_requirements(const struct image *image, uint32_t *count, VkSparseImageMemoryRequirements2 *out)
{
    enumerate_count(count_requirements(image), count, out);
    for (uint32_t plane = 0; image && out && plane < *count; plane++)
        out[plane].memoryRequirements = image_sparse_requirements(&image->layout, plane);
}

void tuff_GetImageSparseMemoryRequirements(VkDevice device, VkImage image, uint32_t *pSparseMemoryRequirementCount,
                                           VkSparseImageMemoryRequirements *pSparseMemoryRequirements)
{
    const struct image *object = image_from_handle(image);
    enumerate_count(count_requirements(object), pSparseMemoryRequirementCount, pSparseMemoryRequirements);
    for (uint32_t plane = 0; pSparseMemoryRequirements && plane < *pSparseMemoryRequirementCount; plane++)
        pSparseMemoryRequirements[plane] = image_sparse_requirements(&object->layout, plane);
}

void tuff_GetImageSparseMemoryRequirements2(VkDevice device, const VkImageSparseMemoryRequirementsInfo2 *pInfo,
                                            uint32_t *pSparseMemoryRequirementCount,
                                            VkSparseImageMemoryRequirements2 *pSparseMemoryRequirements)
{
    write_requirements(image_from_handle(pInfo->image), pSparseMemoryRequirementCount, pSparseMemoryRequirements);
}

void tuff_GetDeviceImageSparseMemoryRequirements(VkDevice device, const VkDeviceImageMemoryRequirements *pInfo,
                                                 uint32_t *pSparseMemoryRequirementCount,
                                                 VkSparseImageMemoryRequirements2 *pSparseMemoryRequirements)
{
    struct image image;
    bool exists = !image_init(&image, device_from_handle(device)->description, pInfo->pCreateInfo);
    write_requirements(exists ? &image : NULL, pSparseMemoryRequirementCount, pSparseMemoryRequirements);
}
