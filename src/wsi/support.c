#include "wsi/support.h"

static const struct {
    VkFormat format, raw;
} presentable[MAX_WINDOW_FORMATS] = {
    {VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_B8G8R8A8_UNORM},
    {VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_B8G8R8A8_UNORM},
    {VK_FORMAT_R8G8B8A8_SRGB, VK_FORMAT_R8G8B8A8_UNORM},
    {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8G8B8A8_UNORM},
};

bool family_can_present(const struct device_description *description, uint32_t family)
{
    const struct queue_model *queues = &description->queues;
    return family < queues->family_count &&
           (queues->families[family].queueFlags & (VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT));
}

VkSurfaceCapabilitiesKHR window_capabilities(const struct device_description *description,
                                             const struct window_state *state)
{
    uint32_t limit_px = description->properties.limits.maxImageDimension2D;
    bool is_sized = state->extent_px.width != ANY_EXTENT_PX;
    return (VkSurfaceCapabilitiesKHR){
        .minImageCount = MIN_SWAPCHAIN_IMAGES,
        .maxImageCount = MAX_SWAPCHAIN_IMAGES,
        .currentExtent = state->extent_px,
        .minImageExtent = is_sized ? state->extent_px : (VkExtent2D){1, 1},
        .maxImageExtent = is_sized ? state->extent_px : (VkExtent2D){limit_px, limit_px},
        .maxImageArrayLayers = 1,
        .supportedTransforms = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
        .currentTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
        .supportedCompositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR | VK_COMPOSITE_ALPHA_INHERIT_BIT_KHR |
                                   (state->has_alpha ? VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR : 0),
        .supportedUsageFlags =
            VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT |
            VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT |
            (description->features.attachmentFeedbackLoopLayout ? VK_IMAGE_USAGE_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT : 0),
    };
}

uint32_t window_formats(const struct device_description *description, VkSurfaceFormatKHR formats[MAX_WINDOW_FORMATS])
{
    uint32_t count = 0;
    for (size_t i = 0; i < ARRAY_LEN(presentable); i++)
        if (description_format_features(description, presentable[i].format).optimal &
            VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT)
            formats[count++] = (VkSurfaceFormatKHR){presentable[i].format, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR};
    return count;
}

const struct format *window_raw_format(VkFormat format)
{
    for (size_t i = 0; i < ARRAY_LEN(presentable); i++)
        if (presentable[i].format == format)
            return format_get(presentable[i].raw);
    return NULL;
}
