/* What the rules of copies, blits, resolves, clears and barriers share: that a part of an image is really there, and
 * that the image may be used so. Ids are given without their start, and a NULL one marks a rule that does not apply. */
#pragma once

#include "check/command_rules.h"

#define DEPTH_AND_STENCIL (VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT)

struct image_region {
    const struct image *image;
    VkImageSubresourceLayers subresource;
    int64_t start_px[3], end_px[3];
};

struct image_region_ids {
    const char *bound, *level, *layers, *aspects, *one_plane, *one_layer_in_3d;
    const char *bounds[3], *height_in_1d, *depth_in_1d, *depth_in_2d;
    const char *block_offset[2], *block_extent[2];
};

struct image_region image_region_at(const struct image *image, VkImageSubresourceLayers subresource,
                                    VkOffset3D offset_px, VkExtent3D extent_px);

/* The format of the plane that the region's aspects choose. */
const struct format *image_region_format(const struct image_region *region);
VkExtent3D image_region_level_px(const struct image_region *region);
uint32_t image_region_layer_count(const struct image_region *region);

bool check_image_region(const struct transfer_call *transfer, const struct image_region_ids *ids,
                        const struct image_region *region);
void check_granularity(const struct transfer_call *transfer, const char *scope, const char *id,
                       const struct image_region *region);
/* The ids are those of a zero width, height and depth. */
bool check_extent(const struct call *call, const char *scope, const char *const ids[3], VkExtent3D extent_px);

/* These three take regions that have passed check_image_region(). */
bool check_layer_counts(const struct call *call, const char *scope, const char *id, const char *remaining_id,
                        const struct image_region *from, const struct image_region *to);
/* The rules of a transfer within one image. */
bool check_one_image(const struct transfer_call *transfer, const char *layout_id, const char *overlap_id,
                     VkImageLayout src_layout, VkImageLayout dst_layout, const struct image_region *from,
                     const struct image_region *to);
/* Whether the blocks, samples and slices of `from` fit `to`. Some invalid copies break no rule by name. */
bool image_regions_match(const struct image_region *from, const struct image_region *to);

struct image_range_ids {
    const char *first_level, *levels, *first_layer, *layers;
};

bool check_image_range(const struct call *call, const char *scope, const struct image_range_ids *ids,
                       const struct image *image, const VkImageSubresourceRange *range);

struct image_usage_ids {
    const char *usage;
    const char *shared_stencil, *separate_stencil; /* NULL where `usage` serves */
};

void check_image_usage(const struct transfer_call *transfer, const struct image_usage_ids *ids,
                       const struct image *image, VkImageAspectFlags aspects, VkImageUsageFlags needed);
/* `purpose` completes "cannot ...". */
bool check_image_feature(const struct transfer_call *transfer, const char *id, const struct image *image,
                         VkFormatFeatureFlags2 needed, const char *purpose);
/* `optimal` is the one layout that will do beside the general one. */
void check_transfer_layout(const struct transfer_call *transfer, const char *id, struct image_use use,
                           VkImageLayout optimal);
void check_queue_capability(const struct transfer_call *transfer, VkQueueFlags any_of);
