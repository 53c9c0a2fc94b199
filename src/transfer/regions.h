/* From Vulkan's regions, in texels and layers, to the engine's surfaces and boxes. Each function takes one aspect. */
#pragma once

#include "check/command_rules.h"
#include "transfer/transfer.h"

/* Between an image and the bytes at `data`, which the region's `bufferOffset` has led to. With `is_swizzled`, as for
 * VK_HOST_IMAGE_COPY_MEMCPY_BIT, they have the image's own layout. */
struct surface_pair region_with_memory(enum copy_direction direction, const struct image *image, uint8_t *data,
                                       const VkBufferImageCopy2 *region, bool is_swizzled);

struct surface_pair region_image_to_image(const struct image *dst, const struct image *src, const VkImageCopy2 *region,
                                          VkImageAspectFlags src_aspect);

struct blit region_blit(const struct image *dst, const struct image *src, const VkImageBlit2 *region,
                        VkImageAspectFlags aspect, VkFilter filter);

/* The part of a clear value that belongs to an aspect, as the engine takes it. */
VkClearColorValue clear_value_of_aspect(const VkClearValue *value, VkImageAspectFlags aspect);
