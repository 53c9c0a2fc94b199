#include "check/image_region.h"
#include "check/wording.h"

#define COLOR_ID(rest) "VUID-vkCmdClearColorImage-" rest
#define DEPTH_ID(rest) "VUID-vkCmdClearDepthStencilImage-" rest

struct clear_ids {
    struct image_range_ids range;
    struct image_usage_ids usage;
    const char *bound, *feature, *layout;
};

static bool check_clear(const struct transfer_call *transfer, const struct clear_ids *ids, struct image_use use,
                        const VkImageSubresourceRange *range)
{
    check_image_usage(transfer, &ids->usage, use.image, range->aspectMask, VK_IMAGE_USAGE_TRANSFER_DST_BIT);
    check_image_feature(transfer, ids->feature, use.image, VK_FORMAT_FEATURE_2_TRANSFER_DST_BIT, "clear");
    check_transfer_layout(transfer, ids->layout, use, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
    bool is_bound = WHOLE_RULE(image_is_bound(use.image), transfer->info, ids->bound, "%s is not bound to memory",
                               NAMED(use.image));
    return check_image_range(&transfer->call, transfer->info, &ids->range, use.image, range) && is_bound;
}

bool check_color_clear(const struct transfer_call *transfer, struct image_use use, const VkImageSubresourceRange *range)
{
    static const struct clear_ids ids = {
        .bound = "image-00003",
        .range = {"baseMipLevel-01470", "pRanges-01692", "baseArrayLayer-01472", "pRanges-01693"},
        .usage = {.usage = "image-00002"},
        .feature = "image-01993",
        .layout = "imageLayout-01394",
    };
    const struct call *call = &transfer->call;
    const struct format *format = use.image->layout.shape.format;
    check_queue_capability(transfer, VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT);
    WHOLE_RULE(format->channels[2].bits != 64, transfer->info, "image-09678",
               "a clear value has no room for the components of %s", format->name);
    bool valid =
        WHOLE_RULE(!format->is_compressed && !format_is_depth_or_stencil(format), transfer->info, "image-00007",
                   "%s is of %s, which this command cannot clear", NAMED(use.image), format->name);
    valid &= WHOLE_RULE(format->chroma == CHROMA_NONE, transfer->info, "image-01545",
                        "%s is of %s, which needs a Y'CbCr conversion", NAMED(use.image), format->name);
    valid &= RULE(!(range->aspectMask & ~VK_IMAGE_ASPECT_COLOR_BIT), COLOR_ID("aspectMask-02498"),
                  "aspectMask is %s, but this command clears colour alone", ASPECTS_TEXT(range->aspectMask));
    return check_clear(transfer, &ids, use, range) && valid;
}

bool check_depth_stencil_clear(const struct transfer_call *transfer, struct image_use use, float depth,
                               const VkImageSubresourceRange *range)
{
    static const struct clear_ids ids = {
        .bound = "image-00010",
        .range = {"baseMipLevel-01474", "pRanges-01694", "baseArrayLayer-01476", "pRanges-01695"},
        .usage = {"pRanges-02660", "pRanges-02659", "pRanges-02658"},
        .feature = "image-01994",
        .layout = "imageLayout-00012",
    };
    const struct call *call = &transfer->call;
    const struct format *format = use.image->layout.shape.format;
    VkImageAspectFlags absent = range->aspectMask & ~format->aspects;
    check_queue_capability(transfer, VK_QUEUE_GRAPHICS_BIT);
    WHOLE_RULE(!(range->aspectMask & VK_IMAGE_ASPECT_DEPTH_BIT) || (depth >= 0 && depth <= 1),
               "VkClearDepthStencilValue", "depth-00022", "depth is %g, which is not from 0 to 1", (double)depth);
    bool valid = WHOLE_RULE(format_is_depth_or_stencil(format), transfer->info, "image-00014",
                            "%s is of %s, which holds colour", NAMED(use.image), format->name);
    valid &= RULE(!(range->aspectMask & ~DEPTH_AND_STENCIL), DEPTH_ID("aspectMask-02824"),
                  "aspectMask is %s, but this command clears depth and stencil alone", ASPECTS_TEXT(range->aspectMask));
    valid &= RULE(!(absent & VK_IMAGE_ASPECT_STENCIL_BIT), DEPTH_ID("image-02825"), "%s has no stencil", format->name);
    valid &= RULE(!(absent & VK_IMAGE_ASPECT_DEPTH_BIT), DEPTH_ID("image-02826"), "%s has no depth", format->name);
    return check_clear(transfer, &ids, use, range) && valid;
}
