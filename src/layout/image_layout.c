#include "layout/image_layout.h"

/* Slices begin on a cache line, so that threads which write different ones share none. */
#define SLICE_ALIGNMENT_B 64

const char *image_shape_init(struct image_shape *shape, const VkImageCreateInfo *info)
{
    const struct format *format = format_get(info->format);
    if (!format)
        return "the format is unknown";
    if ((uint32_t)info->imageType > VK_IMAGE_TYPE_3D)
        return "the image type is unknown";
    if (info->tiling != VK_IMAGE_TILING_OPTIMAL && info->tiling != VK_IMAGE_TILING_LINEAR)
        return "the tiling is unknown";
    if (!info->extent.width || !info->extent.height || !info->extent.depth || !info->arrayLayers || !info->mipLevels)
        return "the image is empty";
    if (info->mipLevels > MAX_LEVELS)
        return "there are too many levels";
    if (info->extent.depth > 1 && info->arrayLayers > 1)
        return "the image has both depth and layers";
    if (!is_power_of_two(info->samples) || info->samples > VK_SAMPLE_COUNT_64_BIT)
        return "the sample count is unknown";
    if (info->samples > 1 && (info->tiling == VK_IMAGE_TILING_LINEAR || info->imageType == VK_IMAGE_TYPE_1D))
        return "samples need a tiled image";

    *shape = (struct image_shape){
        .format = format,
        .type = info->imageType,
        .extent_px = info->extent,
        .level_count = info->mipLevels,
        .layer_count = info->arrayLayers,
        .sample_count = info->samples,
        .is_linear = info->tiling == VK_IMAGE_TILING_LINEAR,
        .is_corner_sampled = info->flags & VK_IMAGE_CREATE_CORNER_SAMPLED_BIT_NV,
        .is_disjoint = (info->flags & VK_IMAGE_CREATE_DISJOINT_BIT) && format_is_multi_planar(format),
    };
    return NULL;
}

static void calculate_linear_pitches(struct surface_layout *surface, const struct layout_rules *rules)
{
    uint64_t row_B = (uint64_t)surface->width_el * surface->tiling.block_B;
    surface->tile_row_pitch_B = size_align(row_B + rules->always_pads_rows, rules->row_alignment_B);
    surface->slice_pitch_B = size_mul(surface->tile_row_pitch_B, surface->height_el);
}

static void calculate_tiled_pitches(struct surface_layout *surface)
{
    const struct tiling *tiling = &surface->tiling;
    uint32_t columns = ((surface->width_el - 1) >> tiling->width_log2) + 1;
    uint32_t rows = ((surface->height_el - 1) >> tiling->height_log2) + 1;
    surface->tile_row_pitch_B = (uint64_t)columns * tiling->tile_B;
    /* A single column of tiles is just rows, so small levels can end after their last one. */
    uint64_t slice_B = columns == 1 && surface->sample_count == 1 ? (uint64_t)surface->height_el * tiling->row_B
                                                                  : size_mul(surface->tile_row_pitch_B, rows);
    surface->slice_pitch_B = size_align(slice_B, SLICE_ALIGNMENT_B);
}

void image_level_surface(struct surface_layout *surface, const struct image_layout *layout, uint32_t plane,
                         uint32_t level)
{
    const struct image_shape *shape = &layout->shape;
    const struct format *format = layout->planes[plane].format;
    VkExtent3D extent_px = image_level_extent_px(shape, plane, level);
    *surface = (struct surface_layout){
        .width_el = extent_px.width,
        .height_el = extent_px.height,
        .slice_count = extent_px.depth * shape->layer_count,
        .sample_count = shape->sample_count,
    };
    if (format->block_width_px > 1) {
        surface->width_el = div_round_up(extent_px.width, format->block_width_px);
        surface->height_el = div_round_up(extent_px.height, format->block_height_px);
    }

    /* Tiles would be nearly all padding in a 1D image. */
    if (shape->is_linear || shape->type == VK_IMAGE_TYPE_1D) {
        surface->tiling = tiling_linear(format->block_B);
        calculate_linear_pitches(surface, layout->rules);
    } else {
        surface->tiling = tiling_optimal(format->block_B, shape->sample_count);
        calculate_tiled_pitches(surface);
    }
}

/* The size of the first `level_count` levels of a plane. */
static uint64_t levels_size_B(const struct image_layout *layout, uint32_t plane, uint32_t level_count)
{
    uint64_t size_B = 0;
    for (uint32_t level = 0; level < level_count; level++) {
        struct surface_layout surface;
        image_level_surface(&surface, layout, plane, level);
        size_B = size_add(size_B, size_mul(surface.slice_pitch_B, surface.slice_count));
    }
    return size_B;
}

void image_layout_init(struct image_layout *layout, const struct image_shape *shape, const struct layout_rules *rules)
{
    layout->shape = *shape;
    layout->rules = rules;
    layout->alignment_B = shape->is_linear ? rules->linear_alignment_B : rules->optimal_alignment_B;
    layout->size_B = 0;
    for (uint32_t i = 0; i < shape->format->plane_count; i++) {
        struct plane_layout *plane = &layout->planes[i];
        plane->format = format_get(shape->format->planes[i].format);
        plane->offset_B = shape->is_disjoint ? 0 : layout->size_B;
        plane->size_B = size_align(levels_size_B(layout, i, shape->level_count), layout->alignment_B);
        layout->size_B = size_add(layout->size_B, plane->size_B);
    }
}

uint64_t image_level_offset_B(const struct image_layout *layout, uint32_t plane, uint32_t level)
{
    return size_add(layout->planes[plane].offset_B, levels_size_B(layout, plane, level));
}

struct level_layout image_level_layout(const struct image_layout *layout, uint32_t plane, uint32_t level)
{
    struct level_layout result = {.offset_B = image_level_offset_B(layout, plane, level)};
    image_level_surface(&result.surface, layout, plane, level);
    return result;
}

VkSubresourceLayout image_subresource_layout(const struct image_layout *layout, const VkImageSubresource *subresource)
{
    uint32_t plane = format_aspect_plane(layout->shape.format, subresource->aspectMask);
    struct level_layout level = image_level_layout(layout, plane, MIN(subresource->mipLevel, MAX_LEVELS - 1));
    uint64_t size_B = size_mul(level.surface.slice_pitch_B, level.surface.slice_count / layout->shape.layer_count);
    return (VkSubresourceLayout){
        .offset = size_add(level.offset_B, size_mul(size_B, subresource->arrayLayer)),
        .size = size_B,
        .rowPitch = level.surface.tile_row_pitch_B >> level.surface.tiling.height_log2,
        .arrayPitch = size_B,
        .depthPitch = level.surface.slice_pitch_B,
    };
}
