/* The rules of blits and resolves. */
#include <stdlib.h>

#include "check/image_region.h"
#include "check/wording.h"

#define ID(rest) SCOPED_ID(transfer->info, rest)
#define FEATURE(name) VK_FORMAT_FEATURE_2_##name##_BIT

/* What one side of a blit or a resolve must allow. */
struct side_rules {
    struct image_region_ids region;
    struct image_usage_ids usage_ids;
    const char *feature_id, *layout_id;
    VkImageUsageFlags usage;
    VkFormatFeatureFlags2 feature;
    const char *purpose;
    VkImageLayout layout;
};

#define AS_SOURCE .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT, .layout = VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL
#define AS_DESTINATION .usage = VK_IMAGE_USAGE_TRANSFER_DST_BIT, .layout = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL

static bool check_side(const struct transfer_call *transfer, const struct side_rules *rules, struct image_use use,
                       const struct image_region *region)
{
    check_image_usage(transfer, &rules->usage_ids, use.image, region->subresource.aspectMask, rules->usage);
    check_image_feature(transfer, rules->feature_id, use.image, rules->feature, rules->purpose);
    check_transfer_layout(transfer, rules->layout_id, use, rules->layout);
    return check_image_region(transfer, &rules->region, region);
}

static const struct side_rules blit_src = {
    .region = {.bound = "srcImage-00220",
               .level = "srcSubresource-01705",
               .layers = "srcSubresource-01707",
               .aspects = "aspectMask-00241",
               .bounds = {"srcOffset-00243", "srcOffset-00244", "srcOffset-00246"},
               .height_in_1d = "srcImage-00245",
               .depth_in_1d = "srcImage-00247",
               .depth_in_2d = "srcImage-00247"},
    .usage_ids = {.usage = "srcImage-00219"},
    .feature_id = "srcImage-01999",
    .layout_id = "srcImageLayout-00222",
    .feature = FEATURE(BLIT_SRC),
    .purpose = "blit from",
    AS_SOURCE,
};

static const struct side_rules blit_dst = {
    .region = {.bound = "dstImage-00225",
               .level = "dstSubresource-01706",
               .layers = "dstSubresource-01708",
               .aspects = "aspectMask-00242",
               .bounds = {"dstOffset-00248", "dstOffset-00249", "dstOffset-00251"},
               .height_in_1d = "dstImage-00250",
               .depth_in_1d = "dstImage-00252",
               .depth_in_2d = "dstImage-00252"},
    .usage_ids = {.usage = "dstImage-00224"},
    .feature_id = "dstImage-02000",
    .layout_id = "dstImageLayout-00227",
    .feature = FEATURE(BLIT_DST),
    .purpose = "blit to",
    AS_DESTINATION,
};

static struct image_region blit_region(const struct image *image, VkImageSubresourceLayers subresource,
                                       const VkOffset3D corners[2])
{
    return (struct image_region){
        image, subresource, {corners[0].x, corners[0].y, corners[0].z}, {corners[1].x, corners[1].y, corners[1].z}};
}

static bool check_blit_formats(const struct transfer_call *transfer, const struct image *src_image,
                               const struct image *dst_image, VkFilter filter)
{
    const struct image_shape *from = &src_image->layout.shape, *to = &dst_image->layout.shape;
    const struct format *src = from->format, *dst = to->format;
    bool valid = WHOLE_RULE(src->chroma == CHROMA_NONE, transfer->info, "srcImage-06421",
                            "%s needs a Y'CbCr conversion", src->name);
    valid &= WHOLE_RULE(dst->chroma == CHROMA_NONE, transfer->info, "dstImage-06422", "%s needs a Y'CbCr conversion",
                        dst->name);
    valid &= WHOLE_RULE(from->sample_count == 1, transfer->info, "srcImage-00233",
                        "%s has %u samples, so it takes a resolve", NAMED(src_image), from->sample_count);
    valid &= WHOLE_RULE(to->sample_count == 1, transfer->info, "dstImage-00234", "%s has %u samples", NAMED(dst_image),
                        to->sample_count);
    if (format_is_depth_or_stencil(src) || format_is_depth_or_stencil(dst)) {
        valid &= WHOLE_RULE(src == dst, transfer->info, "srcImage-00231",
                            "depth and stencil keep their format, but %s is blitted to %s", src->name, dst->name);
        valid &= WHOLE_RULE(!format_is_depth_or_stencil(src) || filter == VK_FILTER_NEAREST, transfer->info,
                            "srcImage-00232", "depth and stencil are blitted with VK_FILTER_NEAREST alone");
        return valid;
    }
    valid &= WHOLE_RULE((src->numeric == NUMERIC_SINT) == (dst->numeric == NUMERIC_SINT), transfer->info,
                        "srcImage-00229", "only one of %s and %s holds signed integers", src->name, dst->name);
    valid &= WHOLE_RULE((src->numeric == NUMERIC_UINT) == (dst->numeric == NUMERIC_UINT), transfer->info,
                        "srcImage-00230", "only one of %s and %s holds unsigned integers", src->name, dst->name);
    if (filter == VK_FILTER_LINEAR)
        check_image_feature(transfer, "filter-02001", src_image, FEATURE(SAMPLED_IMAGE_FILTER_LINEAR), "filter");
    return valid && !dst->is_compressed;
}

static bool check_blit_slices(const struct transfer_call *transfer, const struct image_region *from,
                              const struct image_region *to)
{
    const struct call *call = &transfer->call;
    bool from_3d = from->image->layout.shape.type == VK_IMAGE_TYPE_3D;
    bool to_3d = to->image->layout.shape.type == VK_IMAGE_TYPE_3D;
    if (from_3d == to_3d)
        return check_layer_counts(call, transfer->region, "layerCount-08800", "layerCount-08801", from, to);

    const struct image_region *volume = from_3d ? from : to, *array = from_3d ? to : from;
    uint32_t layers = image_region_layer_count(array);
    if (!call->device->features.maintenance8) {
        RULE(array->subresource.baseArrayLayer == 0 && layers == 1, ID("srcImage-00240"),
             "without the maintenance8 feature, a 3D image is blitted with layer 0 alone");
        return true;
    }
    int64_t depth_px = llabs(volume->end_px[2] - volume->start_px[2]);
    RULE(layers == 1, ID(from_3d ? "maintenance8-10207" : "maintenance8-10208"),
         "a 3D image is blitted with one layer at a time, not %u", layers);
    RULE(depth_px == layers, ID(from_3d ? "maintenance8-10580" : "maintenance8-10579"),
         "the 3D region has %" PRId64 " slices, but the other has %u layers", depth_px, layers);
    return true;
}

bool check_blit(const struct transfer_call *transfer, struct image_use src, struct image_use dst,
                const VkImageBlit2 *blit, VkFilter filter)
{
    const struct call *call = &transfer->call;
    const struct image_region from = blit_region(src.image, blit->srcSubresource, blit->srcOffsets);
    const struct image_region to = blit_region(dst.image, blit->dstSubresource, blit->dstOffsets);
    check_queue_capability(transfer, VK_QUEUE_GRAPHICS_BIT);
    bool valid = check_blit_formats(transfer, src.image, dst.image, filter);
    valid &= RULE(from.subresource.aspectMask == to.subresource.aspectMask,
                  SCOPED_ID(transfer->region, "aspectMask-00238"), "%s cannot be blitted to %s",
                  ASPECTS_TEXT(from.subresource.aspectMask), ASPECTS_TEXT(to.subresource.aspectMask));
    valid &= check_side(transfer, &blit_src, src, &from);
    valid &= check_side(transfer, &blit_dst, dst, &to);
    return valid && check_blit_slices(transfer, &from, &to) &&
           check_one_image(transfer, "srcImage-09459", "pRegions-00217", src.layout, dst.layout, &from, &to);
}

static const struct side_rules resolve_src = {
    .region = {.bound = "srcImage-00256",
               .level = "srcSubresource-01709",
               .layers = "srcSubresource-01711",
               .aspects = "srcSubresource-11800",
               .bounds = {"srcOffset-00269", "srcOffset-00270", "srcOffset-00272"},
               .height_in_1d = "srcImage-00271",
               .depth_in_1d = "srcImage-00273",
               .depth_in_2d = "srcImage-00273"},
    .usage_ids = {.usage = "srcImage-06762"},
    .feature_id = "srcImage-06763",
    .layout_id = "srcImageLayout-01400",
    .feature = FEATURE(TRANSFER_SRC),
    .purpose = "resolve from",
    AS_SOURCE,
};

static const struct side_rules resolve_dst = {
    .region = {.bound = "dstImage-00258",
               .level = "dstSubresource-01710",
               .layers = "dstSubresource-01712",
               .aspects = "dstSubresource-11801",
               .one_layer_in_3d = "srcImage-04447",
               .bounds = {"dstOffset-00274", "dstOffset-00275", "dstOffset-00277"},
               .height_in_1d = "dstImage-00276",
               .depth_in_1d = "dstImage-00278",
               .depth_in_2d = "dstImage-00278"},
    .usage_ids = {.usage = "dstImage-06764"},
    .feature_id = "dstImage-06765",
    .layout_id = "dstImageLayout-01401",
    .feature = FEATURE(TRANSFER_DST),
    .purpose = "resolve to",
    AS_DESTINATION,
};

bool check_resolve(const struct transfer_call *transfer, struct image_use src, struct image_use dst,
                   const VkImageCopy2 *region)
{
    const struct call *call = &transfer->call;
    const struct image_shape *src_shape = &src.image->layout.shape, *dst_shape = &dst.image->layout.shape;
    const struct image_region from =
        image_region_at(src.image, region->srcSubresource, region->srcOffset, region->extent);
    const struct image_region to =
        image_region_at(dst.image, region->dstSubresource, region->dstOffset, region->extent);
    check_queue_capability(transfer, VK_QUEUE_GRAPHICS_BIT);
    check_image_feature(transfer, "dstImage-02003", dst.image, FEATURE(COLOR_ATTACHMENT), "render colour to");

    bool valid = WHOLE_RULE(src_shape->sample_count > 1, transfer->info, "srcImage-00257",
                            "%s has one sample, so it takes a copy", NAMED(src.image));
    valid &= WHOLE_RULE(dst_shape->sample_count == 1, transfer->info, "dstImage-00259", "%s has %u samples",
                        NAMED(dst.image), dst_shape->sample_count);
    valid &= WHOLE_RULE(src_shape->format == dst_shape->format, transfer->info, "srcImage-01386",
                        "a resolve keeps the format, but %s is resolved to %s", src_shape->format->name,
                        dst_shape->format->name);
    valid &= RULE(from.subresource.aspectMask == VK_IMAGE_ASPECT_COLOR_BIT &&
                      to.subresource.aspectMask == VK_IMAGE_ASPECT_COLOR_BIT,
                  transfer_is_second_form(transfer) ? "VUID-VkImageResolve2-aspectMask-10993"
                                                    : "VUID-VkImageResolve-aspectMask-10981",
                  "this command resolves colour alone");
    valid &= check_side(transfer, &resolve_src, src, &from);
    valid &= check_side(transfer, &resolve_dst, dst, &to);
    if (!valid)
        return false;
    if (dst_shape->type == VK_IMAGE_TYPE_3D)
        return RULE(image_region_layer_count(&from) == 1, ID("srcImage-04446"),
                    "a 3D image takes one layer at a time, not %u", image_region_layer_count(&from));
    return check_layer_counts(call, transfer->region, "layerCount-08803", "layerCount-08804", &from, &to);
}
