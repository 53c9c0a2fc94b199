/* The rules of copies between an image and packed texels, in a buffer or in the host's memory, and of the host's
 * copies between images, which the specification states in the same words. */
#include <string.h>

#include "check/image_region.h"
#include "check/wording.h"

#define ID(rest) SCOPED_ID(transfer->info, rest)

#define REGION_IDS(image, subresource, offset, x_id, y_id)                                                      \
    {                                                                                                           \
        .bound = image "-07966", .level = subresource "-07967", .layers = subresource "-07968",                 \
        .aspects = subresource "-09105", .one_plane = image "-07981", .one_layer_in_3d = image "-07983",        \
        .bounds = {x_id, y_id, offset "-09104"}, .height_in_1d = image "-07979", .depth_in_1d = image "-07980", \
        .depth_in_2d = image "-07980", .block_offset = {image "-07274", image "-07275"},                        \
        .block_extent = {image "-00207", image "-00208"},                                                       \
    }
#define PACKED_REGION_IDS(image, x_id, y_id) REGION_IDS(image, "imageSubresource", "imageOffset", x_id, y_id)
#define HOST_USAGE_IDS(image)                          \
    {                                                  \
        image "-09113", image "-09111", image "-09112" \
    }

static const struct image_region_ids region_ids[] = {
    [INTO_IMAGE] = PACKED_REGION_IDS("dstImage", "imageSubresource-07971", "imageSubresource-07972"),
    [FROM_IMAGE] = PACKED_REGION_IDS("srcImage", "imageSubresource-07971", "imageSubresource-07972"),
};
static const struct image_usage_ids host_usage_ids[] = {
    [INTO_IMAGE] = HOST_USAGE_IDS("dstImage"),
    [FROM_IMAGE] = HOST_USAGE_IDS("srcImage"),
};

struct packing_ids {
    const char *short_rows, *short_images, *row_blocks, *image_blocks, *long_rows;
};

#define PACKING_IDS(row, height)                                                   \
    {                                                                              \
        row "-09101", height "-09102", row "-09106", height "-09107", row "-09108" \
    }

static void check_packing(const struct transfer_call *transfer, const struct packing_ids *ids,
                          const struct format *format, const VkBufferImageCopy2 *copy)
{
    const struct call *call = &transfer->call;
    uint32_t row_px = copy->bufferRowLength, height_px = copy->bufferImageHeight;
    RULE(!row_px || row_px >= copy->imageExtent.width, SCOPED_ID(transfer->region, ids->short_rows),
         "the row length is %u texels, but the region is %u wide", row_px, copy->imageExtent.width);
    RULE(!height_px || height_px >= copy->imageExtent.height, SCOPED_ID(transfer->region, ids->short_images),
         "the image height is %u texels, but the region is %u high", height_px, copy->imageExtent.height);
    RULE(row_px % format->block_width_px == 0, ID(ids->row_blocks),
         "the row length is %u texels, but the blocks of %s are %u wide", row_px, format->name, format->block_width_px);
    RULE(height_px % format->block_height_px == 0, ID(ids->image_blocks),
         "the image height is %u texels, but the blocks of %s are %u high", height_px, format->name,
         format->block_height_px);
    RULE((uint64_t)(row_px / format->block_width_px) * format->block_B <= INT32_MAX, ID(ids->long_rows),
         "a row of %u texels of %s has 2^31 bytes or more", row_px, format->name);
}

static bool check_image_side(const struct transfer_call *transfer, enum copy_direction direction,
                             const struct image_region_ids *ids, const struct image_region *region,
                             VkExtent3D extent_px)
{
    static const char *const extent_ids[] = {"imageExtent-06659", "imageExtent-06660", "imageExtent-06661"};
    const struct call *call = &transfer->call;
    uint32_t sample_count = region->image->layout.shape.sample_count;
    bool valid =
        WHOLE_RULE(sample_count == 1, transfer->info, direction == INTO_IMAGE ? "dstImage-07973" : "srcImage-07973",
                   "%s has %u samples, but only single samples can be copied so", NAMED(region->image), sample_count);
    valid &= RULE(is_power_of_two(region->subresource.aspectMask), SCOPED_ID(transfer->region, "aspectMask-09103"),
                  "aspectMask is %s, but a region has one aspect", ASPECTS_TEXT(region->subresource.aspectMask));
    return check_extent(call, transfer->region, extent_ids, extent_px) && check_image_region(transfer, ids, region) &&
           valid;
}

/* From the first byte of the region's texels in the buffer to the last. */
static uint64_t packed_size_B(const struct image_region *region, const VkBufferImageCopy2 *copy)
{
    const struct format *format = image_region_format(region);
    uint64_t width_el = div_round_up(copy->imageExtent.width, format->block_width_px);
    uint64_t height_el = div_round_up(copy->imageExtent.height, format->block_height_px);
    uint64_t row_el = MAX(div_round_up(copy->bufferRowLength, format->block_width_px), width_el);
    uint64_t rows = MAX(div_round_up(copy->bufferImageHeight, format->block_height_px), height_el);
    uint64_t slices = (uint64_t)copy->imageExtent.depth * image_region_layer_count(region);
    uint64_t last_row = size_add(size_mul(slices - 1, rows), height_el - 1);
    return size_mul(size_add(size_mul(last_row, row_el), width_el), format->block_B);
}

struct buffer_copy_ids {
    struct image_region_ids region_2; /* the second form of the command has its own for x and y */
    struct image_usage_ids image_usage;
    const char *feature, *layout, *buffer_usage, *buffer_bound, *buffer_size;
    const char *texel_offset, *plane_offset, *depth_offset;
    const char *queue_offset, *granularity, *queue_depth;
};

static const struct buffer_copy_ids buffer_copy_ids[] = {
    [INTO_IMAGE] = {.region_2 = PACKED_REGION_IDS("dstImage", "pRegions-06223", "pRegions-06224"),
                    .image_usage = {.usage = "dstImage-00177"},
                    .feature = "dstImage-01997",
                    .layout = "dstImageLayout-01396",
                    .buffer_usage = "srcBuffer-00174",
                    .buffer_bound = "srcBuffer-00176",
                    .buffer_size = "pRegions-00171",
                    .texel_offset = "dstImage-07975",
                    .plane_offset = "dstImage-07976",
                    .depth_offset = "dstImage-07978",
                    .queue_offset = "commandBuffer-07737",
                    .granularity = "imageOffset-07738",
                    .queue_depth = "commandBuffer-07739"},
    [FROM_IMAGE] = {.region_2 = PACKED_REGION_IDS("srcImage", "imageOffset-00197", "imageOffset-00198"),
                    .image_usage = {.usage = "srcImage-00186"},
                    .feature = "srcImage-01998",
                    .layout = "srcImageLayout-01397",
                    .buffer_usage = "dstBuffer-00191",
                    .buffer_bound = "dstBuffer-00192",
                    .buffer_size = "pRegions-00183",
                    .texel_offset = "srcImage-07975",
                    .plane_offset = "srcImage-07976",
                    .depth_offset = "srcImage-07978",
                    .queue_offset = "commandBuffer-07746",
                    .granularity = "imageOffset-07747",
                    .queue_depth = "commandBuffer-10216"},
};

static void check_queue(const struct transfer_call *transfer, const struct buffer_copy_ids *ids,
                        const struct image_region *region, uint64_t offset_B)
{
    const struct call *call = &transfer->call;
    VkQueueFlags flags = transfer->family->queueFlags;
    RULE((flags & (VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT)) || offset_B % 4 == 0,
         SCOPED_ID(call->command, ids->queue_offset),
         "bufferOffset is %" PRIu64 ", but a queue family for transfers alone needs a multiple of 4", offset_B);
    WHOLE_RULE((flags & VK_QUEUE_GRAPHICS_BIT) || !(region->subresource.aspectMask & DEPTH_AND_STENCIL), call->command,
               ids->queue_depth, "only a queue family with graphics can copy the depth or stencil of %s so",
               NAMED(region->image));
    check_granularity(transfer, call->command, ids->granularity, region);
}

static bool check_buffer_side(const struct transfer_call *transfer, const struct buffer_copy_ids *ids,
                              const struct buffer *buffer, const struct image_region *region,
                              const VkBufferImageCopy2 *copy)
{
    const struct call *call = &transfer->call;
    const struct format *format = region->image->layout.shape.format;
    uint32_t alignment_B = format_is_depth_or_stencil(format) ? 4 : image_region_format(region)->block_B;
    RULE(copy->bufferOffset % alignment_B == 0,
         ID(format_is_depth_or_stencil(format) ? ids->depth_offset
            : format_is_multi_planar(format)   ? ids->plane_offset
                                               : ids->texel_offset),
         "bufferOffset is %" PRIu64 ", but %s needs a multiple of %u", copy->bufferOffset, format->name, alignment_B);

    uint64_t size_B = packed_size_B(region, copy);
    bool is_bound = WHOLE_RULE(buffer->binding.memory, transfer->info, ids->buffer_bound, "%s is not bound to memory",
                               NAMED(buffer));
    return RULE(size_add(copy->bufferOffset, size_B) <= buffer->size_B, ID(ids->buffer_size),
                "the region spans %" PRIu64 " bytes from offset %" PRIu64 ", but %s has %" PRIu64, size_B,
                copy->bufferOffset, NAMED(buffer), buffer->size_B) &&
           is_bound;
}

bool check_buffer_image_copy(const struct transfer_call *transfer, enum copy_direction direction,
                             const struct buffer *buffer, struct image_use use, const VkBufferImageCopy2 *copy)
{
    static const struct packing_ids packing_ids = PACKING_IDS("bufferRowLength", "bufferImageHeight");
    const struct buffer_copy_ids *ids = &buffer_copy_ids[direction];
    const struct image_region region =
        image_region_at(use.image, copy->imageSubresource, copy->imageOffset, copy->imageExtent);
    bool writes = direction == INTO_IMAGE;

    VkBufferUsageFlags2 buffer_usage = writes ? VK_BUFFER_USAGE_2_TRANSFER_SRC_BIT : VK_BUFFER_USAGE_2_TRANSFER_DST_BIT;
    WHOLE_RULE(buffer->usage & buffer_usage, transfer->info, ids->buffer_usage, "%s lacks %s", NAMED(buffer),
               BUFFER_USAGE_TEXT(buffer_usage));
    check_image_usage(transfer, &ids->image_usage, use.image, region.subresource.aspectMask,
                      writes ? VK_IMAGE_USAGE_TRANSFER_DST_BIT : VK_IMAGE_USAGE_TRANSFER_SRC_BIT);
    check_image_feature(transfer, ids->feature, use.image,
                        writes ? VK_FORMAT_FEATURE_2_TRANSFER_DST_BIT : VK_FORMAT_FEATURE_2_TRANSFER_SRC_BIT,
                        writes ? "copy to" : "copy from");
    check_transfer_layout(transfer, ids->layout, use,
                          writes ? VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL : VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL);
    if (!check_image_side(transfer, direction,
                          transfer_is_second_form(transfer) ? &ids->region_2 : &region_ids[direction], &region,
                          copy->imageExtent))
        return false;
    check_packing(transfer, &packing_ids, image_region_format(&region), copy);
    check_queue(transfer, ids, &region, copy->bufferOffset);
    return check_buffer_side(transfer, ids, buffer, &region, copy);
}

/* With VK_HOST_IMAGE_COPY_MEMCPY_BIT. */
static bool check_whole_level(const struct transfer_call *transfer, const struct image_region *region,
                              const char *offset_id, const char *extent_id)
{
    const struct call *call = &transfer->call;
    VkExtent3D level_px = image_region_level_px(region);
    const int64_t *start = region->start_px, *end = region->end_px;
    return RULE(!start[0] && !start[1] && !start[2], ID(offset_id),
                "VK_HOST_IMAGE_COPY_MEMCPY_BIT copies whole levels, but the offset is not 0") &&
           RULE(end[0] == level_px.width && end[1] == level_px.height && end[2] == level_px.depth, ID(extent_id),
                "VK_HOST_IMAGE_COPY_MEMCPY_BIT copies whole levels, so the extent must be %ux%ux%u", level_px.width,
                level_px.height, level_px.depth);
}

bool check_host_memory_copy(const struct transfer_call *transfer, enum copy_direction direction,
                            VkHostImageCopyFlags flags, const struct image *image, const VkBufferImageCopy2 *copy)
{
    static const struct packing_ids packing_ids = PACKING_IDS("memoryRowLength", "memoryImageHeight");
    const struct call *call = &transfer->call;
    const struct image_region region =
        image_region_at(image, copy->imageSubresource, copy->imageOffset, copy->imageExtent);
    check_image_usage(transfer, &host_usage_ids[direction], image, region.subresource.aspectMask,
                      VK_IMAGE_USAGE_HOST_TRANSFER_BIT);
    if (!check_image_side(transfer, direction, &region_ids[direction], &region, copy->imageExtent))
        return false;
    check_packing(transfer, &packing_ids, image_region_format(&region), copy);
    if (!(flags & VK_HOST_IMAGE_COPY_MEMCPY_BIT))
        return true;
    RULE(!copy->bufferRowLength && !copy->bufferImageHeight,
         ID(direction == INTO_IMAGE ? "flags-09393" : "flags-09394"),
         "with VK_HOST_IMAGE_COPY_MEMCPY_BIT, memoryRowLength and memoryImageHeight must be 0");
    return check_whole_level(transfer, &region, "imageOffset-09114",
                             direction == INTO_IMAGE ? "dstImage-09115" : "srcImage-09115");
}

static bool are_alike(const struct image *a, const struct image *b)
{
    const struct image_shape *x = &a->layout.shape, *y = &b->layout.shape;
    return a->flags == b->flags && a->usage == b->usage && x->format == y->format && x->type == y->type &&
           memcmp(&x->extent_px, &y->extent_px, sizeof(x->extent_px)) == 0 && x->level_count == y->level_count &&
           x->layer_count == y->layer_count && x->sample_count == y->sample_count && x->tiling == y->tiling &&
           x->modifier == y->modifier && x->has_sparse_blocks == y->has_sparse_blocks;
}

bool check_host_image_copy(const struct transfer_call *transfer, VkHostImageCopyFlags flags, const struct image *src,
                           const struct image *dst, const VkImageCopy2 *copy)
{
    static const struct image_region_ids src_ids =
        REGION_IDS("srcImage", "srcSubresource", "srcOffset", "srcSubresource-07971", "srcSubresource-07972");
    static const struct image_region_ids dst_ids =
        REGION_IDS("dstImage", "dstSubresource", "dstOffset", "dstSubresource-07971", "dstSubresource-07972");
    const struct image_region from = image_region_at(src, copy->srcSubresource, copy->srcOffset, copy->extent);
    const struct image_region to = image_region_at(dst, copy->dstSubresource, copy->dstOffset, copy->extent);
    WHOLE_RULE(are_alike(src, dst), transfer->info, "srcImage-09069",
               "the host copies only between images that were created alike");
    check_image_usage(transfer, &host_usage_ids[FROM_IMAGE], src, from.subresource.aspectMask,
                      VK_IMAGE_USAGE_HOST_TRANSFER_BIT);
    check_image_usage(transfer, &host_usage_ids[INTO_IMAGE], dst, to.subresource.aspectMask,
                      VK_IMAGE_USAGE_HOST_TRANSFER_BIT);

    bool valid = check_image_region(transfer, &src_ids, &from);
    valid &= check_image_region(transfer, &dst_ids, &to);
    if (valid && (flags & VK_HOST_IMAGE_COPY_MEMCPY_BIT)) {
        check_whole_level(transfer, &from, "srcOffset-09114", "srcImage-09115");
        check_whole_level(transfer, &to, "dstOffset-09114", "dstImage-09115");
    }
    return valid && image_regions_match(&from, &to);
}
