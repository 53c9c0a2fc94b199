#include "transfer/regions.h"

/* The first slice and the number of slices: a 3D image has depth where the others have layers. */
static void find_slices(const struct image *image, const VkImageSubresourceLayers *subresource, int32_t z_px,
                        uint32_t depth_px, struct box *box)
{
    const struct image_shape *shape = &image->layout.shape;
    bool is_3d = shape->type == VK_IMAGE_TYPE_3D;
    box->z = is_3d ? (uint32_t)z_px : subresource->baseArrayLayer;
    box->depth = is_3d ? depth_px : remaining_count(subresource->layerCount, box->z, shape->layer_count);
}

static struct box image_box(const struct image *image, const struct format *format,
                            const VkImageSubresourceLayers *subresource, VkOffset3D offset_px, VkExtent3D extent_px)
{
    struct box box = {
        .x = (uint32_t)offset_px.x / format->block_width_px,
        .y = (uint32_t)offset_px.y / format->block_height_px,
        .width = div_round_up(extent_px.width, format->block_width_px),
        .height = div_round_up(extent_px.height, format->block_height_px),
    };
    find_slices(image, subresource, offset_px.z, extent_px.depth, &box);
    return box;
}

static struct surface_layout packed_layout(const struct format *format, const VkBufferImageCopy2 *region,
                                           const struct box *box)
{
    uint32_t row_el = MAX(div_round_up(region->bufferRowLength, format->block_width_px), box->width);
    uint32_t rows = MAX(div_round_up(region->bufferImageHeight, format->block_height_px), box->height);
    uint64_t row_B = (uint64_t)row_el * format->block_B;
    return (struct surface_layout){
        .tiling = tiling_linear(format->block_B),
        .width_el = box->width,
        .height_el = box->height,
        .slice_count = box->depth,
        .sample_count = 1,
        .tile_row_pitch_B = row_B,
        .slice_pitch_B = size_mul(row_B, rows),
    };
}

struct surface_pair region_with_memory(enum copy_direction direction, const struct image *image, uint8_t *data,
                                       const VkBufferImageCopy2 *region, bool is_swizzled)
{
    const VkImageSubresourceLayers *subresource = &region->imageSubresource;
    struct surface own = image_surface(image, subresource->aspectMask, subresource->mipLevel);
    struct box box = image_box(image, own.format, subresource, region->imageOffset, region->imageExtent);
    struct surface other = {data, own.format, is_swizzled ? own.layout : packed_layout(own.format, region, &box)};
    if (direction == INTO_IMAGE)
        return (struct surface_pair){own, other, box};
    return (struct surface_pair){other, own, {0, 0, 0, box.width, box.height, box.depth}, box.x, box.y, box.z};
}

struct surface_pair region_image_to_image(const struct image *dst, const struct image *src, const VkImageCopy2 *region,
                                          VkImageAspectFlags src_aspect)
{
    /* The masks differ only where each has one bit: between planes, or between colour and depth or stencil. */
    VkImageAspectFlags dst_mask = region->dstSubresource.aspectMask;
    VkImageAspectFlags dst_aspect = dst_mask & src_aspect ? src_aspect : dst_mask;
    struct surface_pair pair = {
        .dst = image_surface(dst, dst_aspect, region->dstSubresource.mipLevel),
        .src = image_surface(src, src_aspect, region->srcSubresource.mipLevel),
    };
    /* The extent is in texels of the source. */
    struct box src_box = image_box(src, pair.src.format, &region->srcSubresource, region->srcOffset, region->extent);
    struct box dst_box = image_box(dst, pair.dst.format, &region->dstSubresource, region->dstOffset, region->extent);
    pair.dst_box = (struct box){dst_box.x, dst_box.y, dst_box.z, src_box.width, src_box.height, src_box.depth};
    pair.src_x = src_box.x;
    pair.src_y = src_box.y;
    pair.src_z = src_box.z;
    return pair;
}

static void blit_slice_edges(int32_t edges[2], const struct image *image, const VkImageSubresourceLayers *subresource,
                             const VkOffset3D offsets[2])
{
    struct box box;
    find_slices(image, subresource, offsets[0].z, (uint32_t)(offsets[1].z - offsets[0].z), &box);
    edges[0] = (int32_t)box.z;
    edges[1] = (int32_t)(box.z + box.depth);
}

struct blit region_blit(const struct image *dst, const struct image *src, const VkImageBlit2 *region,
                        VkImageAspectFlags aspect, VkFilter filter)
{
    const VkOffset3D *to = region->dstOffsets, *from = region->srcOffsets;
    VkExtent3D src_px = image_level_extent_px(&src->layout.shape, 0, region->srcSubresource.mipLevel);
    struct blit blit = {
        .dst = image_surface(dst, aspect, region->dstSubresource.mipLevel),
        .src = image_surface(src, aspect, region->srcSubresource.mipLevel),
        .axes = {{{to[0].x, to[1].x}, {from[0].x, from[1].x}, src_px.width},
                 {{to[0].y, to[1].y}, {from[0].y, from[1].y}, src_px.height}},
        .is_linear = filter == VK_FILTER_LINEAR,
    };
    blit_slice_edges(blit.axes[2].dst, dst, &region->dstSubresource, to);
    blit_slice_edges(blit.axes[2].src, src, &region->srcSubresource, from);
    blit.axes[2].src_size = blit.src.layout.slice_count;
    return blit;
}

VkClearColorValue clear_value_of_aspect(const VkClearValue *value, VkImageAspectFlags aspect)
{
    if (aspect == VK_IMAGE_ASPECT_DEPTH_BIT)
        return (VkClearColorValue){.float32 = {value->depthStencil.depth}};
    if (aspect == VK_IMAGE_ASPECT_STENCIL_BIT)
        return (VkClearColorValue){.uint32 = {value->depthStencil.stencil}};
    return value->color;
}
