#include "api/api.h"
#include "device/image_support.h"

/* VkFormatFeatureFlagBits ends below bit 31. */
#define NARROW_FEATURES 0x7fffffff

void tuff_GetPhysicalDeviceFormatProperties2(VkPhysicalDevice physicalDevice, VkFormat format,
                                             VkFormatProperties2 *pFormatProperties)
{
    struct format_features features =
        description_format_features(&physical_device_from_handle(physicalDevice)->description, format);
    pFormatProperties->formatProperties = (VkFormatProperties){
        features.linear & NARROW_FEATURES, features.optimal & NARROW_FEATURES, features.buffer & NARROW_FEATURES};
    VkFormatProperties3 *wide = FIND_IN_CHAIN(pFormatProperties, FORMAT_PROPERTIES_3);
    if (wide) {
        wide->linearTilingFeatures = features.linear;
        wide->optimalTilingFeatures = features.optimal;
        wide->bufferFeatures = features.buffer;
    }
}

void tuff_GetPhysicalDeviceFormatProperties(VkPhysicalDevice physicalDevice, VkFormat format,
                                            VkFormatProperties *pFormatProperties)
{
    VkFormatProperties2 properties = {0};
    tuff_GetPhysicalDeviceFormatProperties2(physicalDevice, format, &properties);
    *pFormatProperties = properties.formatProperties;
}

VkResult tuff_GetPhysicalDeviceImageFormatProperties2(VkPhysicalDevice physicalDevice,
                                                      const VkPhysicalDeviceImageFormatInfo2 *pImageFormatInfo,
                                                      VkImageFormatProperties2 *pImageFormatProperties)
{
    struct image_query query = image_query_from_format_info(pImageFormatInfo);
    struct image_support support;
    image_support_query(&physical_device_from_handle(physicalDevice)->description, &query, &support);
    pImageFormatProperties->imageFormatProperties = support.limits;

    VkExternalImageFormatProperties *external = FIND_IN_CHAIN(pImageFormatProperties, EXTERNAL_IMAGE_FORMAT_PROPERTIES);
    if (external)
        external->externalMemoryProperties = (VkExternalMemoryProperties){0};
    VkSamplerYcbcrConversionImageFormatProperties *ycbcr =
        FIND_IN_CHAIN(pImageFormatProperties, SAMPLER_YCBCR_CONVERSION_IMAGE_FORMAT_PROPERTIES);
    if (ycbcr)
        ycbcr->combinedImageSamplerDescriptorCount = 1;
    VkHostImageCopyDevicePerformanceQuery *host =
        FIND_IN_CHAIN(pImageFormatProperties, HOST_IMAGE_COPY_DEVICE_PERFORMANCE_QUERY);
    if (host)
        host->optimalDeviceAccess = host->identicalMemoryLayout = VK_TRUE;
    return support.is_supported ? VK_SUCCESS : VK_ERROR_FORMAT_NOT_SUPPORTED;
}

VkResult tuff_GetPhysicalDeviceImageFormatProperties(VkPhysicalDevice physicalDevice, VkFormat format, VkImageType type,
                                                     VkImageTiling tiling, VkImageUsageFlags usage,
                                                     VkImageCreateFlags flags,
                                                     VkImageFormatProperties *pImageFormatProperties)
{
    VkPhysicalDeviceImageFormatInfo2 info = {
        .format = format, .type = type, .tiling = tiling, .usage = usage, .flags = flags};
    VkImageFormatProperties2 properties = {0};
    VkResult result = tuff_GetPhysicalDeviceImageFormatProperties2(physicalDevice, &info, &properties);
    *pImageFormatProperties = properties.imageFormatProperties;
    return result;
}
