#include "resource/image.h"

#include <string.h>

#include "base/chain.h"

static void read_format_list(struct image *image, const VkImageFormatListCreateInfo *list)
{
    bool has_list = list && list->viewFormatCount && list->pViewFormats;
    memset(image->unlisted_formats, has_list ? 0xff : 0, sizeof(image->unlisted_formats));
    for (uint32_t i = 0; has_list && i < list->viewFormatCount; i++) {
        const struct format *format = format_get(list->pViewFormats[i]);
        if (format)
            image->unlisted_formats[format_index(format) / 64] &= ~(UINT64_C(1) << format_index(format) % 64);
    }
}

bool image_lists_view_format(const struct image *image, const struct format *format)
{
    return !(image->unlisted_formats[format_index(format) / 64] >> format_index(format) % 64 & 1);
}

const char *image_init(struct image *image, const struct device_description *description, const VkImageCreateInfo *info)
{
    struct image_shape shape;
    const char *refusal = image_shape_init(&shape, info);
    if (refusal)
        return refusal;
    image->flags = info->flags;
    image->usage = info->usage;
    image->initial_layout = info->initialLayout;
    image->is_concurrent = info->sharingMode == VK_SHARING_MODE_CONCURRENT;
    const VkImageStencilUsageCreateInfo *stencil = FIND_IN_CHAIN(info, IMAGE_STENCIL_USAGE_CREATE_INFO);
    image->has_stencil_usage = stencil;
    image->stencil_usage = stencil ? stencil->stencilUsage : info->usage;
    const VkImageSwapchainCreateInfoKHR *swapchain = FIND_IN_CHAIN(info, IMAGE_SWAPCHAIN_CREATE_INFO_KHR);
    image->created_for = swapchain ? swapchain->swapchain : VK_NULL_HANDLE;
    read_format_list(image, FIND_IN_CHAIN(info, IMAGE_FORMAT_LIST_CREATE_INFO));
    image_layout_init(&image->layout, &shape, &description->layout);
    return NULL;
}

static uint64_t binding_size_B(const struct image *image, VkImageAspectFlags plane_aspect)
{
    const struct image_layout *layout = &image->layout;
    return layout->shape.is_disjoint && plane_aspect
               ? layout->planes[format_aspect_plane(layout->shape.format, plane_aspect)].size_B
               : layout->size_B;
}

VkMemoryRequirements image_memory_requirements(const struct image *image, const struct device_description *description,
                                               VkImageAspectFlags plane_aspect)
{
    enum resource_kind kind = (image->flags & VK_IMAGE_CREATE_PROTECTED_BIT)             ? RESOURCE_PROTECTED
                              : image->layout.shape.is_linear                            ? RESOURCE_LINEAR_IMAGE
                              : (image->usage & VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT) ? RESOURCE_TRANSIENT_IMAGE
                                                                                         : RESOURCE_OPTIMAL_IMAGE;
    return (VkMemoryRequirements){
        .size = binding_size_B(image, plane_aspect),
        .alignment = image->layout.alignment_B,
        .memoryTypeBits = description_memory_types(description, kind),
    };
}

VkResult image_bind(struct device *device, struct image *image, VkImageAspectFlags plane_aspect, struct memory *memory,
                    uint64_t offset_B)
{
    const struct image_shape *shape = &image->layout.shape;
    struct binding binding;
    VkResult result = memory_bind(device, &binding, memory, offset_B, binding_size_B(image, plane_aspect));
    if (result != VK_SUCCESS)
        return result;
    if (shape->is_disjoint && plane_aspect) {
        image->bindings[format_aspect_plane(shape->format, plane_aspect)] = binding;
        return VK_SUCCESS;
    }
    for (uint32_t plane = 0; plane < shape->format->plane_count; plane++) {
        image->bindings[plane] = binding;
        /* Binding a disjoint image as a whole is invalid, but harmless if the planes follow one another. */
        if (shape->is_disjoint)
            binding.data += image->layout.planes[plane].size_B;
    }
    return VK_SUCCESS;
}

bool image_is_bound(const struct image *image)
{
    for (uint32_t plane = 0; plane < image->layout.shape.format->plane_count; plane++) {
        if (!image->bindings[plane].memory)
            return false;
    }
    return true;
}

struct surface image_surface(const struct image *image, VkImageAspectFlags aspect, uint32_t level)
{
    uint32_t plane = format_aspect_plane(image->layout.shape.format, aspect);
    struct level_layout layout = image_level_layout(&image->layout, plane, level);
    return (struct surface){
        .data = image->bindings[plane].data + layout.offset_B,
        .format = image->layout.planes[plane].format,
        .layout = layout.surface,
    };
}

VkImageSubresourceRange image_resolve_range(const struct image *image, const VkImageSubresourceRange *range)
{
    VkImageSubresourceRange resolved = *range;
    resolved.levelCount = remaining_count(range->levelCount, range->baseMipLevel, image->layout.shape.level_count);
    resolved.layerCount = remaining_count(range->layerCount, range->baseArrayLayer, image->layout.shape.layer_count);
    return resolved;
}

uint32_t image_view_layer_limit(const struct image *image, const VkImageViewCreateInfo *info)
{
    const struct image_shape *shape = &image->layout.shape;
    if (shape->type != VK_IMAGE_TYPE_3D || info->viewType == VK_IMAGE_VIEW_TYPE_3D)
        return shape->layer_count;
    return image_level_extent_px(shape, 0, MIN(info->subresourceRange.baseMipLevel, MAX_LEVELS - 1)).depth;
}

VkImageSubresourceRange image_view_range(const struct image *image, const VkImageViewCreateInfo *info)
{
    VkImageSubresourceRange range = image_resolve_range(image, &info->subresourceRange);
    range.layerCount =
        remaining_count(info->subresourceRange.layerCount, range.baseArrayLayer, image_view_layer_limit(image, info));
    return range;
}

VkImageUsageFlags image_view_usage(const struct image *image, const VkImageViewCreateInfo *info)
{
    const VkImageViewUsageCreateInfo *own = FIND_IN_CHAIN(info, IMAGE_VIEW_USAGE_CREATE_INFO);
    VkImageAspectFlags aspects = info->subresourceRange.aspectMask;
    if (own)
        return own->usage;
    return (aspects & VK_IMAGE_ASPECT_STENCIL_BIT ? image->stencil_usage : ~0u) &
           (aspects & ~VK_IMAGE_ASPECT_STENCIL_BIT ? image->usage : ~0u);
}

bool is_identity_swizzle(const VkComponentMapping *components)
{
    const VkComponentSwizzle swizzles[] = {components->r, components->g, components->b, components->a};
    for (uint32_t i = 0; i < ARRAY_LEN(swizzles); i++) {
        if (swizzles[i] != VK_COMPONENT_SWIZZLE_IDENTITY && swizzles[i] != VK_COMPONENT_SWIZZLE_R + i)
            return false;
    }
    return true;
}

void image_view_init(struct image_view *view, const VkImageViewCreateInfo *info)
{
    view->image = image_from_handle(info->image);
    view->image_ref = object_ref(view->image);
    view->type = info->viewType;
    view->usage = image_view_usage(view->image, info);
    view->has_swizzle = !is_identity_swizzle(&info->components);
    view->format = format_get(info->format);
    view->range = image_view_range(view->image, info);
    shader_view_init_image(&view->shader, view->levels, view, info);
}

struct surface image_view_surface(const struct image_view *view, VkImageAspectFlags aspect)
{
    bool is_color = aspect == VK_IMAGE_ASPECT_COLOR_BIT;
    /* The colour of a plane's view is that plane. */
    struct surface surface =
        image_surface(view->image, is_color ? view->range.aspectMask : aspect, view->range.baseMipLevel);
    if (is_color)
        surface.format = view->format;
    surface.data += view->range.baseArrayLayer * surface.layout.slice_pitch_B;
    if (view->type != VK_IMAGE_VIEW_TYPE_3D)
        surface.layout.slice_count = view->range.layerCount;
    return surface;
}
