#include "resource/image.h"

#include <string.h>
#include <xxhash.h>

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

static struct memory_wishes read_wishes(const struct image_shape *shape, const VkImageCreateInfo *info)
{
    const VkExternalMemoryImageCreateInfo *external = FIND_IN_CHAIN(info, EXTERNAL_MEMORY_IMAGE_CREATE_INFO);
    const VkDedicatedAllocationImageCreateInfoNV *dedicated =
        FIND_IN_CHAIN(info, DEDICATED_ALLOCATION_IMAGE_CREATE_INFO_NV);
    const uint32_t parameters[] = {info->flags,         info->imageType,    info->format,    info->extent.width,
                                   info->extent.height, info->extent.depth, info->mipLevels, info->arrayLayers,
                                   info->samples,       info->tiling,       info->usage,     info->sharingMode,
                                   info->initialLayout};
    return (struct memory_wishes){
        .handle_types = external ? external->handleTypes : 0,
        .is_bound_in_blocks = shape->is_bound_in_blocks,
        .allows_tile_memory = (info->usage & VK_IMAGE_USAGE_TILE_MEMORY_BIT_QCOM) && !shape->is_disjoint,
        .likeness = dedicated && dedicated->dedicatedAllocation ? XXH3_64bits(parameters, sizeof(parameters)) | 1 : 0,
    };
}

bool asks_for_no_compression(const void *chain)
{
    const VkImageCompressionControlEXT *control = chain_find(chain, VK_STRUCTURE_TYPE_IMAGE_COMPRESSION_CONTROL_EXT);
    return control && (control->flags & VK_IMAGE_COMPRESSION_DISABLED_EXT);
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
    image->is_uncompressed = asks_for_no_compression(info->pNext);
    image->wishes = read_wishes(&shape, info);
    image_layout_init(&image->layout, &shape, &description->layout);
    return NULL;
}

const char *image_place_planes(struct image *image, const VkImageCreateInfo *info)
{
    const VkImageDrmFormatModifierExplicitCreateInfoEXT *given =
        FIND_IN_CHAIN(info, IMAGE_DRM_FORMAT_MODIFIER_EXPLICIT_CREATE_INFO_EXT);
    if (!given || !image->layout.shape.modifier)
        return NULL;
    return image_layout_place_planes(&image->layout, given->drmFormatModifierPlaneCount, given->pPlaneLayouts);
}

VkResult image_reserve(struct image *image, struct device *device)
{
    const struct image_shape *shape = &image->layout.shape;
    if (!shape->is_bound_in_blocks)
        return VK_SUCCESS;
    VkResult result =
        binding_reserve(device, image->bindings, APERTURE_IN_BLOCKS | (shape->has_mip_tail ? APERTURE_ALLOWS_HOLES : 0),
                        0, image->layout.size_B);
    if (result == VK_SUCCESS && (image->flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT))
        image_stand_in(image);
    return result;
}

/* Binding a disjoint image as a whole is invalid, but harmless if the planes follow one another. */
static void repeat_first_binding(struct image *image)
{
    for (uint32_t plane = 1; plane < image->layout.shape.format->plane_count; plane++) {
        const struct plane_layout *before = &image->layout.planes[plane - 1];
        uint64_t step_B = image->layout.shape.is_disjoint ? before->offset_B + before->size_B : 0;
        struct binding *binding = &image->bindings[plane];
        *binding = binding[-1];
        binding->data += step_B;
        for (uint32_t i = 0; i < MAX_GROUP_SIZE; i++)
            binding->offsets_B[i] += step_B;
    }
}

void image_stand_in(struct image *image)
{
    binding_stand_in(image->bindings);
    repeat_first_binding(image);
}

static uint64_t binding_size_B(const struct image *image, VkImageAspectFlags plane_aspect)
{
    const struct image_layout *layout = &image->layout;
    const struct plane_layout *plane = &layout->planes[format_aspect_plane(layout->shape.format, plane_aspect)];
    return layout->shape.is_disjoint && plane_aspect ? plane->offset_B + plane->size_B : layout->size_B;
}

VkMemoryRequirements image_memory_requirements(const struct image *image, const struct device_description *description,
                                               VkImageAspectFlags plane_aspect)
{
    enum resource_kind kind = image_resource_kind(image->layout.shape.format, image->layout.shape.tiling);
    if (image->flags & VK_IMAGE_CREATE_PROTECTED_BIT)
        kind = RESOURCE_PROTECTED;
    else if (kind != RESOURCE_LINEAR_IMAGE && (image->usage & VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT))
        kind |= RESOURCE_TRANSIENT_IMAGE;
    return (VkMemoryRequirements){
        .size = binding_size_B(image, plane_aspect),
        .alignment = image->layout.alignment_B,
        .memoryTypeBits = memory_types_for(description, kind, &image->wishes),
    };
}

VkResult image_bind(struct device *device, struct image *image, VkImageAspectFlags plane_aspect,
                    const struct memory_place *place)
{
    const struct image_shape *shape = &image->layout.shape;
    bool is_one_plane = shape->is_disjoint && plane_aspect;
    struct binding *binding = &image->bindings[is_one_plane ? format_aspect_plane(shape->format, plane_aspect) : 0];
    VkResult result = binding_attach(device, binding, place, binding_size_B(image, plane_aspect));
    if (result == VK_SUCCESS && !is_one_plane)
        repeat_first_binding(image);
    return result;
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
        .holes = binding_holes(&image->bindings[plane]),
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
