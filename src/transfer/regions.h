/* From Vulkan's regions, in texels and layers, to the engine's surfaces and boxes. Each function takes one aspect. */
#pragma once

#include "resource/image.h"
#include "transfer/transfer.h"

/* A part of an image, and how the same texels lie in a buffer or in host memory. */
struct memory_region {
    struct memory *memory; /* NULL for host memory */
    uint8_t *data;
    uint32_t row_length_px, image_height_px; /* 0 for tightly packed */
    VkImageSubresourceLayers subresource;
    VkOffset3D offset_px;
    VkExtent3D extent_px;
    bool is_swizzled; /* VK_HOST_IMAGE_COPY_MEMCPY_BIT: the memory has the image's own layout */
};

struct surface_pair region_memory_to_image(const struct image *image, const struct memory_region *region);
struct surface_pair region_image_to_memory(const struct image *image, const struct memory_region *region);

struct surface_pair region_image_to_image(const struct image *dst, const struct image *src, const VkImageCopy2 *region,
                                          VkImageAspectFlags src_aspect);

struct blit region_blit(const struct image *dst, const struct image *src, const VkImageBlit2 *region,
                        VkImageAspectFlags aspect, VkFilter filter);

/* The part of a clear value that belongs to an aspect, as the engine takes it. */
VkClearColorValue clear_value_of_aspect(const VkClearValue *value, VkImageAspectFlags aspect);
