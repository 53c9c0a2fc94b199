#include "check/image_region.h"
#include "check/wording.h"

#define ID(rest) SCOPED_ID(transfer->info, rest)
#define COLOR VK_IMAGE_ASPECT_COLOR_BIT

static const struct image_region_ids src_ids = {
    .bound = "srcImage-07966",
    .level = "srcSubresource-07967",
    .layers = "srcSubresource-07968",
    .aspects = "aspectMask-00142",
    .one_plane = "srcImage-08713",
    .one_layer_in_3d = "srcImage-04443",
    .bounds = {"srcOffset-00144", "srcOffset-00145", "srcOffset-00147"},
    .height_in_1d = "srcImage-00146",
    .depth_in_1d = "srcImage-01785",
    .depth_in_2d = "srcImage-01787",
    .block_offset = {"pRegions-07278", "pRegions-07279"},
    .block_extent = {"srcImage-01728", "srcImage-01729"},
};

static const struct image_region_ids dst_ids = {
    .bound = "dstImage-07966",
    .level = "dstSubresource-07967",
    .layers = "dstSubresource-07968",
    .aspects = "aspectMask-00143",
    .one_plane = "dstImage-08714",
    .one_layer_in_3d = "dstImage-04444",
    .bounds = {"dstOffset-00150", "dstOffset-00151", "dstOffset-00153"},
    .height_in_1d = "dstImage-00152",
    .depth_in_1d = "dstImage-01786",
    .depth_in_2d = "dstImage-01788",
    .block_offset = {"pRegions-07281", "pRegions-07282"},
};

static void check_permissions(const struct transfer_call *transfer, struct image_use src, struct image_use dst,
                              const VkImageCopy2 *copy)
{
    static const struct image_usage_ids src_usage = {"aspect-06662", "aspect-06662", "aspect-06664"};
    static const struct image_usage_ids dst_usage = {"aspect-06663", "aspect-06663", "aspect-06665"};
    check_image_usage(transfer, &src_usage, src.image, copy->srcSubresource.aspectMask,
                      VK_IMAGE_USAGE_TRANSFER_SRC_BIT);
    check_image_usage(transfer, &dst_usage, dst.image, copy->dstSubresource.aspectMask,
                      VK_IMAGE_USAGE_TRANSFER_DST_BIT);
    check_image_feature(transfer, "srcImage-01995", src.image, VK_FORMAT_FEATURE_2_TRANSFER_SRC_BIT, "copy from");
    check_image_feature(transfer, "dstImage-01996", dst.image, VK_FORMAT_FEATURE_2_TRANSFER_DST_BIT, "copy to");
    check_transfer_layout(transfer, "srcImageLayout-01917", src, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL);
    check_transfer_layout(transfer, "dstImageLayout-01395", dst, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
}

/* The extent is in texels of the source. Blocks that hang over the destination's edge end at it. */
static int64_t adjusted_end_px(int64_t start_px, uint32_t extent_px, uint32_t src_block_px, uint32_t dst_block_px,
                               uint32_t size_px)
{
    if (src_block_px == dst_block_px)
        return start_px + extent_px;
    int64_t end_px = start_px + ((int64_t)extent_px + src_block_px - 1) / src_block_px * dst_block_px;
    return end_px > size_px && end_px - size_px < dst_block_px && start_px < size_px ? size_px : end_px;
}

static struct image_region destination_of(const struct image *image, const struct image_region *from,
                                          const VkImageCopy2 *copy)
{
    struct image_region to = image_region_at(image, copy->dstSubresource, copy->dstOffset, copy->extent);
    const struct format *src = image_region_format(from), *dst = image_region_format(&to);
    VkExtent3D level_px = image_region_level_px(&to);
    to.end_px[0] =
        adjusted_end_px(to.start_px[0], copy->extent.width, src->block_width_px, dst->block_width_px, level_px.width);
    to.end_px[1] = adjusted_end_px(to.start_px[1], copy->extent.height, src->block_height_px, dst->block_height_px,
                                   level_px.height);
    /* The height of a 1D destination has a rule of its own. */
    if (image->layout.shape.type == VK_IMAGE_TYPE_1D)
        to.end_px[1] = to.start_px[1] + 1;
    if (image->layout.shape.type != VK_IMAGE_TYPE_3D)
        to.end_px[2] = to.start_px[2] + 1;
    return to;
}

static bool check_depth_and_color(const struct transfer_call *transfer, const struct image_region *from,
                                  const struct image_region *to)
{
    const struct call *call = &transfer->call;
    bool to_color = to->subresource.aspectMask == COLOR;
    const struct image_region *color = to_color ? to : from, *other = to_color ? from : to;
    WHOLE_RULE(call->device->features.maintenance8, transfer->info, "srcImage-01551",
               "a copy between colour and depth or stencil needs the maintenance8 feature");
    RULE(transfer->family->queueFlags & VK_QUEUE_GRAPHICS_BIT,
         SCOPED_ID(call->command, to_color ? "commandBuffer-10218" : "commandBuffer-10217"),
         "only a queue family with graphics can copy between colour and depth or stencil");
    if (!RULE(other->subresource.aspectMask != DEPTH_AND_STENCIL,
              ID(to_color ? "dstSubresource-10215" : "srcSubresource-10214"),
              "colour can be copied with depth or with stencil, but not with both"))
        return false;
    const struct format *format = image_region_format(color), *aspect = image_region_format(other);
    return RULE(format->block_B == aspect->block_B && format->channels[0].bits == 8 * format->block_B,
                ID(to_color ? "srcSubresource-10212" : "srcSubresource-10211"),
                "%s is not a single component of %u bytes, as that aspect of %s is", format->name, aspect->block_B,
                other->image->layout.shape.format->name);
}

static bool check_formats(const struct transfer_call *transfer, const struct image_region *from,
                          const struct image_region *to)
{
    const struct call *call = &transfer->call;
    const struct format *src = from->image->layout.shape.format, *dst = to->image->layout.shape.format;
    VkImageAspectFlags src_aspects = from->subresource.aspectMask, dst_aspects = to->subresource.aspectMask;
    if (format_is_multi_planar(src) || format_is_multi_planar(dst)) {
        const struct format *src_plane = image_region_format(from), *dst_plane = image_region_format(to);
        return RULE(!(dst_aspects & DEPTH_AND_STENCIL), ID("srcImage-01556"), "a plane cannot be copied to %s",
                    dst->name) &&
               RULE(!(src_aspects & DEPTH_AND_STENCIL), ID("dstImage-01557"), "%s cannot be copied to a plane",
                    src->name) &&
               RULE(src_plane->block_B == dst_plane->block_B, ID("None-01549"),
                    "the source is stored as %s and the destination as %s, which are not compatible", src_plane->name,
                    dst_plane->name);
    }
    if (format_is_depth_or_stencil(src) != format_is_depth_or_stencil(dst))
        return check_depth_and_color(transfer, from, to);
    if (format_is_depth_or_stencil(src))
        return RULE(src_aspects == dst_aspects, ID("pRegions-12201"), "%s cannot be copied to %s",
                    ASPECTS_TEXT(src_aspects), ASPECTS_TEXT(dst_aspects)) &&
               WHOLE_RULE(src == dst, transfer->info, "srcImage-01548",
                          "%s can be copied to no other depth or stencil format, such as %s", src->name, dst->name);

    WHOLE_RULE(!src->is_compressed || !dst->is_compressed ||
                   (src->block_width_px == dst->block_width_px && src->block_height_px == dst->block_height_px),
               transfer->info, "srcImage-09247", "the blocks of %s and %s differ in extent", src->name, dst->name);
    WHOLE_RULE((src->id == VK_FORMAT_A8_UNORM) == (dst->id == VK_FORMAT_A8_UNORM), transfer->info, "srcImage-01548",
               "an alpha format is size-compatible with no other, but %s is copied to %s", src->name, dst->name);
    return WHOLE_RULE(src->block_B == dst->block_B, transfer->info, "srcImage-01548",
                      "%s has %u bytes to a block, but %s has %u", src->name, src->block_B, dst->name, dst->block_B);
}

static bool check_line_height(const struct transfer_call *transfer, const struct image_region *from,
                              const struct image_region *to, uint32_t height_px)
{
    const struct call *call = &transfer->call;
    const struct format *src = image_region_format(from), *dst = image_region_format(to);
    return to->image->layout.shape.type != VK_IMAGE_TYPE_1D ||
           RULE(height_px <= src->block_height_px,
                ID(src->is_compressed && dst->is_compressed ? "dstOffset-00151" : "srcImage-10908"),
                "extent.height is %u, but the destination is 1D", height_px);
}

static bool check_slices(const struct transfer_call *transfer, const struct image_region *from,
                         const struct image_region *to, uint32_t depth_px)
{
    const struct call *call = &transfer->call;
    VkImageType src = from->image->layout.shape.type, dst = to->image->layout.shape.type;
    uint32_t src_layers = image_region_layer_count(from), dst_layers = image_region_layer_count(to);
    WHOLE_RULE(src == dst || (src != VK_IMAGE_TYPE_1D && dst != VK_IMAGE_TYPE_1D) ||
                   call->device->features.maintenance5,
               transfer->info, "srcImage-07743", "a copy from %s to %s needs the maintenance5 feature",
               IMAGE_TYPE_TEXT(src), IMAGE_TYPE_TEXT(dst));
    if (src == VK_IMAGE_TYPE_2D && dst == VK_IMAGE_TYPE_3D)
        return RULE(depth_px == src_layers, ID("srcImage-01791"), "extent.depth is %u, but the source has %u layers",
                    depth_px, src_layers);
    if (src == VK_IMAGE_TYPE_3D && dst == VK_IMAGE_TYPE_2D)
        return RULE(depth_px == dst_layers, ID("dstImage-01792"),
                    "extent.depth is %u, but the destination has %u layers", depth_px, dst_layers);
    RULE(depth_px == 1 || src != VK_IMAGE_TYPE_2D || dst != VK_IMAGE_TYPE_2D, ID("srcImage-01790"),
         "extent.depth is %u, but both images are 2D", depth_px);
    RULE(depth_px == 1 || dst != VK_IMAGE_TYPE_1D, ID("srcImage-10907"),
         "extent.depth is %u, but the destination is 1D", depth_px);
    return src != dst || check_layer_counts(call, transfer->info, "srcImage-08793", "srcImage-08794", from, to);
}

bool check_image_copy(const struct transfer_call *transfer, struct image_use src, struct image_use dst,
                      const VkImageCopy2 *copy)
{
    static const char *const extent_ids[] = {"extent-06668", "extent-06669", "extent-06670"};
    const struct call *call = &transfer->call;
    struct image_region from = image_region_at(src.image, copy->srcSubresource, copy->srcOffset, copy->extent);
    if (src.image->layout.shape.type == VK_IMAGE_TYPE_2D)
        from.end_px[2] = from.start_px[2] + 1;
    const struct image_region to = destination_of(dst.image, &from, copy);

    check_permissions(transfer, src, dst, copy);
    if (!check_extent(call, transfer->region, extent_ids, copy->extent))
        return false;
    bool valid = check_image_region(transfer, &src_ids, &from);
    if (!check_image_region(transfer, &dst_ids, &to) || !valid)
        return false;

    check_granularity(transfer, transfer->info, "srcOffset-01783", &from);
    check_granularity(transfer, transfer->info, "dstOffset-01784", &to);
    uint32_t src_samples = src.image->layout.shape.sample_count, dst_samples = dst.image->layout.shape.sample_count;
    valid = WHOLE_RULE(src_samples == dst_samples, transfer->info, "srcImage-00136",
                       "%s has %u samples, but the destination has %u", NAMED(src.image), src_samples, dst_samples);
    valid &= check_formats(transfer, &from, &to);
    valid &= check_line_height(transfer, &from, &to, copy->extent.height);
    valid &= check_slices(transfer, &from, &to, copy->extent.depth);
    valid &= check_one_image(transfer, "srcImage-09460", "pRegions-00124", src.layout, dst.layout, &from, &to);
    return valid && image_regions_match(&from, &to);
}
