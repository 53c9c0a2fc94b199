/* Images and their views. */
#pragma once

#include "layout/image_layout.h"
#include "resource/shader_view.h"

struct image {
    struct object base;
    VkImageCreateFlags flags;
    VkImageUsageFlags usage, stencil_usage;
    VkImageLayout initial_layout;
    bool is_concurrent;
    bool is_presentable;                                 /* a swapchain owns it */
    VkSwapchainKHR created_for;                          /* only for comparing, since the swapchain may be gone */
    bool has_stencil_usage;                              /* else it is the same as `usage` */
    uint64_t unlisted_formats[(FORMAT_COUNT + 63) / 64]; /* a bit for each format that a format list leaves out */
    bool is_uncompressed;                                /* the program has asked for that */
    struct memory_wishes wishes;
    struct image_layout layout;
    struct binding bindings[MAX_PLANES]; /* all the same unless the image is disjoint */
};

struct image_view {
    struct object base;
    const struct image *image;
    struct object_ref image_ref;
    VkImageViewType type;
    VkImageUsageFlags usage;
    bool has_swizzle;
    const struct format *format;
    /* Without VK_REMAINING_*. In a 2D view of a 3D image, the layers are slices. */
    VkImageSubresourceRange range;
    atomic_uint handle_index; /* of VK_NVX_image_view_handle; 0 until it is asked for */
    struct shader_view shader;
    struct view_level levels[]; /* shader_view_level_capacity() of them */
};

DEFINE_HANDLE_CASTS(image, VkImage, IMAGE)
DEFINE_HANDLE_CASTS(image_view, VkImageView, IMAGE_VIEW)

/* Fills in all but `base`, and needs no cleaning up. Returns NULL, or the reason why there is no such image. */
const char *image_init(struct image *image, const struct device_description *description,
                       const VkImageCreateInfo *info);

/* After image_init(), follows an explicit layout if there is one. Returns NULL, or the reason why it cannot. */
const char *image_place_planes(struct image *image, const VkImageCreateInfo *info);
/* Gives an aperture to an image that is bound in blocks. */
VkResult image_reserve(struct image *image, struct device *device);
/* Makes such an image count as bound. */
void image_stand_in(struct image *image);

/* Of one plane where the image is disjoint, else of the whole. */
VkMemoryRequirements image_memory_requirements(const struct image *image, const struct device_description *description,
                                               VkImageAspectFlags plane_aspect);
VkResult image_bind(struct device *device, struct image *image, VkImageAspectFlags plane_aspect,
                    const struct memory_place *place);

bool asks_for_no_compression(const void *chain);
bool image_is_bound(const struct image *image);
/* True for every format where the image has no format list. */
bool image_lists_view_format(const struct image *image, const struct format *format);

/* One level of one aspect, with all its layers. */
struct surface image_surface(const struct image *image, VkImageAspectFlags aspect, uint32_t level);

/* Resolves VK_REMAINING_MIP_LEVELS and VK_REMAINING_ARRAY_LAYERS. */
static inline uint32_t remaining_count(uint32_t count, uint32_t first, uint32_t total)
{
    return count == VK_REMAINING_ARRAY_LAYERS ? total - MIN(first, total) : count;
}

VkImageSubresourceRange image_resolve_range(const struct image *image, const VkImageSubresourceRange *range);

/* The layers that a view can choose from: in a 2D view of a 3D image, the slices of its level. */
uint32_t image_view_layer_limit(const struct image *image, const VkImageViewCreateInfo *info);
/* Without VK_REMAINING_*. */
VkImageSubresourceRange image_view_range(const struct image *image, const VkImageViewCreateInfo *info);
/* The view's own usage, or else what all its aspects inherit. */
VkImageUsageFlags image_view_usage(const struct image *image, const VkImageViewCreateInfo *info);
bool is_identity_swizzle(const VkComponentMapping *components);
/* Takes a zeroed view with room for its levels. The format must be known. */
void image_view_init(struct image_view *view, const VkImageViewCreateInfo *info);
/* The view's first level of one aspect, in the view's format. Slice 0 is the view's first layer. */
struct surface image_view_surface(const struct image_view *view, VkImageAspectFlags aspect);
