#include "api/api.h"
#include "api/binding.h"
#include "device/image_support.h"
#include "format/modifier.h"

/* VkFormatFeatureFlagBits ends below bit 31. */
#define NARROW_FEATURES 0x7fffffff

static void write_modifiers(const struct device_description *description, VkFormat id, VkFormatProperties2 *out)
{
    VkDrmFormatModifierPropertiesListEXT *narrow = FIND_IN_CHAIN(out, DRM_FORMAT_MODIFIER_PROPERTIES_LIST_EXT);
    VkDrmFormatModifierPropertiesList2EXT *wide = FIND_IN_CHAIN(out, DRM_FORMAT_MODIFIER_PROPERTIES_LIST_2_EXT);
    VkFormatFeatureFlags2 features = image_format_features(description, id, VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT);
    VkDrmFormatModifierPropertiesEXT narrows[MODIFIER_COUNT];
    VkDrmFormatModifierProperties2EXT wides[MODIFIER_COUNT];
    uint32_t count = 0;
    for (const struct modifier *modifier = modifier_table; features && modifier < modifier_table + MODIFIER_COUNT;
         modifier++) {
        if (!modifier_suits(modifier, format_get(id)))
            continue;
        narrows[count] =
            (VkDrmFormatModifierPropertiesEXT){modifier->id, format_get(id)->plane_count, features & NARROW_FEATURES};
        wides[count++] = (VkDrmFormatModifierProperties2EXT){modifier->id, format_get(id)->plane_count, features};
    }
    if (narrow)
        enumerate_array(narrows, count, sizeof(narrows[0]), &narrow->drmFormatModifierCount,
                        narrow->pDrmFormatModifierProperties);
    if (wide)
        enumerate_array(wides, count, sizeof(wides[0]), &wide->drmFormatModifierCount,
                        wide->pDrmFormatModifierProperties);
}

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
    VkTensorFormatPropertiesARM *tensor = FIND_IN_CHAIN(pFormatProperties, TENSOR_FORMAT_PROPERTIES_ARM);
    if (tensor)
        tensor->linearTilingTensorFeatures = tensor->optimalTilingTensorFeatures = features.tensor;
    write_modifiers(&physical_device_from_handle(physicalDevice)->description, format, pFormatProperties);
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
    const struct device_description *description = &physical_device_from_handle(physicalDevice)->description;
    image_support_query(description, &query, &support);
    pImageFormatProperties->imageFormatProperties = support.limits;

    VkExternalImageFormatProperties *external = FIND_IN_CHAIN(pImageFormatProperties, EXTERNAL_IMAGE_FORMAT_PROPERTIES);
    if (external)
        external->externalMemoryProperties = external_image_support(description, &query);
    write_compression(pImageFormatProperties->pNext, asks_for_no_compression(pImageFormatInfo->pNext));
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
