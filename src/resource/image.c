#include "resource/image.h"

const char *image_init(struct image *image, const struct device_description *description, const VkImageCreateInfo *info)
{
    struct image_shape shape;
    const char *refusal = image_shape_init(&shape, info);
    if (refusal)
        return refusal;
    image->flags = info->flags;
    image->usage = info->usage;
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
    enum resource_kind kind = image->layout.shape.is_linear                              ? RESOURCE_LINEAR_IMAGE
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
    if (image->usage & VK_IMAGE_USAGE_STORAGE_BIT)
        memory_allow_storage(device, &binding, binding_size_B(image, plane_aspect));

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

struct surface image_surface(const struct image *image, VkImageAspectFlags aspect, uint32_t level)
{
    uint32_t plane = format_aspect_plane(image->layout.shape.format, aspect);
    struct level_layout layout = image_level_layout(&image->layout, plane, level);
    return (struct surface){
        .memory = image->bindings[plane].memory,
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

void image_view_init(struct image_view *view, const VkImageViewCreateInfo *info)
{
    const VkImageSubresourceRange *range = &info->subresourceRange;
    view->image = image_from_handle(info->image);
    view->type = info->viewType;
    view->format = format_get(info->format);
    view->range = image_resolve_range(view->image, range);

    const struct image_shape *shape = &view->image->layout.shape;
    if (shape->type == VK_IMAGE_TYPE_3D && view->type != VK_IMAGE_VIEW_TYPE_3D) {
        uint32_t depth_px = image_level_extent_px(shape, 0, range->baseMipLevel).depth;
        view->range.layerCount = remaining_count(range->layerCount, range->baseArrayLayer, depth_px);
    }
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
