/* Which images a device can create. One function answers the format queries and the rules of vkCreateImage. */
#pragma once

#include "device/description.h"

struct image_query {
    VkFormat format;
    VkImageType type;
    VkImageTiling tiling;
    VkImageCreateFlags flags;
    VkImageUsageFlags usage, stencil_usage;
    VkExternalMemoryHandleTypeFlags handle_types;
    uint64_t
        modifier; /* counts only with the tiling for that; a create-info gives the linear one, which suits the most */
};

struct image_query image_query_from_create_info(const VkImageCreateInfo *info);
struct image_query image_query_from_format_info(const VkPhysicalDeviceImageFormatInfo2 *info);

VkFormatFeatureFlags2 image_format_features(const struct device_description *description, VkFormat format,
                                            VkImageTiling tiling);

/* All zero where such a resource cannot have the handle type, which for an image is the first that it names. */
VkExternalMemoryProperties external_buffer_support(const struct device_description *description,
                                                   VkExternalMemoryHandleTypeFlags type, VkBufferCreateFlags flags);
VkExternalMemoryProperties external_image_support(const struct device_description *description,
                                                  const struct image_query *query);

struct image_support {
    bool is_supported;
    VkImageFormatProperties limits; /* zero where unsupported */
    char refusal[256];              /* the reason, where unsupported */
};

void image_support_query(const struct device_description *description, const struct image_query *query,
                         struct image_support *support);

static inline uint64_t image_max_size_B(const struct device_description *description, VkImageCreateFlags flags)
{
    return flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT ? description->properties.limits.sparseAddressSpaceSize
                                                      : description->memory.max_resource_B;
}

/* The levels of a complete mip chain. */
static inline uint32_t full_level_count(VkExtent3D extent_px)
{
    return log2_floor(extent_px.width | extent_px.height | extent_px.depth | 1) + 1;
}

/* The same for an image with these flags: a corner-sampled chain rounds up, and ends at 2 texels. */
static inline uint32_t image_full_level_count(VkExtent3D extent_px, VkImageCreateFlags flags)
{
    if (!(flags & VK_IMAGE_CREATE_CORNER_SAMPLED_BIT_NV))
        return full_level_count(extent_px);
    uint32_t largest_px = MAX(MAX(extent_px.width, extent_px.height), MAX(extent_px.depth, 2));
    return log2_floor(largest_px - 1) + 1;
}

/* Those of host image copies, as sources and as destinations. */
extern const VkImageLayout host_copy_layouts[];
extern const uint32_t host_copy_layout_count;
