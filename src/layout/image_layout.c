#include "layout/image_layout.h"

#include "base/chain.h"
#include "base/interval.h"

/* Slices begin on a cache line, so that threads which write different ones share none. */
#define SLICE_ALIGNMENT_B 64

static const struct modifier *choose_modifier(const VkImageCreateInfo *info, const struct format *format)
{
    const VkImageDrmFormatModifierExplicitCreateInfoEXT *given =
        FIND_IN_CHAIN(info, IMAGE_DRM_FORMAT_MODIFIER_EXPLICIT_CREATE_INFO_EXT);
    const VkImageDrmFormatModifierListCreateInfoEXT *list =
        FIND_IN_CHAIN(info, IMAGE_DRM_FORMAT_MODIFIER_LIST_CREATE_INFO_EXT);
    const struct modifier *best = given ? modifier_get(given->drmFormatModifier, format) : NULL;
    for (uint32_t i = 0; !given && list && i < list->drmFormatModifierCount; i++) {
        const struct modifier *listed = modifier_get(list->pDrmFormatModifiers[i], format);
        best = listed && (!best || listed < best) ? listed : best;
    }
    return best;
}

/* For a shape whose format, type and extent are set. */
static const char *choose_arrangement(struct image_shape *shape, const VkImageCreateInfo *info)
{
    const VkImageAlignmentControlCreateInfoMESA *alignment =
        FIND_IN_CHAIN(info, IMAGE_ALIGNMENT_CONTROL_CREATE_INFO_MESA);
    bool is_split = info->flags & VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT;
    shape->tiling = info->tiling;
    shape->max_alignment_B =
        alignment && is_power_of_two(alignment->maximumRequestedAlignment) ? alignment->maximumRequestedAlignment : 0;
    shape->is_bound_in_blocks = is_split || (info->flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT);
    shape->has_mip_tail =
        !is_split && shape->is_bound_in_blocks && (info->flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT);
    shape->has_sparse_blocks = is_split || shape->has_mip_tail;
    shape->is_disjoint = (info->flags & VK_IMAGE_CREATE_DISJOINT_BIT) && format_is_multi_planar(shape->format) &&
                         !shape->is_bound_in_blocks;
    if (shape->has_sparse_blocks &&
        (info->tiling != VK_IMAGE_TILING_OPTIMAL || shape->type == VK_IMAGE_TYPE_1D ||
         (shape->type == VK_IMAGE_TYPE_3D && shape->sample_count > 1) || !format_has_sparse_blocks(shape->format)))
        return "such an image has no sparse blocks";

    if (info->tiling == VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT) {
        shape->modifier = choose_modifier(info, shape->format);
        if (!shape->modifier)
            return "no DRM format modifier is given that the format has";
        if (shape->type != VK_IMAGE_TYPE_2D || shape->level_count > 1 || shape->layer_count > 1 ||
            shape->extent_px.depth > 1)
            return "a DRM format modifier describes one 2D picture";
    }
    shape->is_linear = shape->modifier ? !shape->modifier->tile_width_B : info->tiling == VK_IMAGE_TILING_LINEAR;
    return NULL;
}

const char *image_shape_init(struct image_shape *shape, const VkImageCreateInfo *info)
{
    const struct format *format = format_get(info->format);
    if (!format)
        return "the format is unknown";
    if ((uint32_t)info->imageType > VK_IMAGE_TYPE_3D)
        return "the image type is unknown";
    if (info->tiling != VK_IMAGE_TILING_OPTIMAL && info->tiling != VK_IMAGE_TILING_LINEAR &&
        info->tiling != VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT)
        return "the tiling is unknown";
    if (!info->extent.width || !info->extent.height || !info->extent.depth || !info->arrayLayers || !info->mipLevels)
        return "the image is empty";
    if (info->mipLevels > MAX_LEVELS)
        return "there are too many levels";
    if (info->extent.depth > 1 && info->arrayLayers > 1)
        return "the image has both depth and layers";
    if (!is_power_of_two(info->samples) || info->samples > VK_SAMPLE_COUNT_64_BIT)
        return "the sample count is unknown";
    if (info->samples > 1 && (info->tiling != VK_IMAGE_TILING_OPTIMAL || info->imageType == VK_IMAGE_TYPE_1D))
        return "samples need a tiled image";

    *shape = (struct image_shape){
        .format = format,
        .type = info->imageType,
        .extent_px = info->extent,
        .level_count = info->mipLevels,
        .layer_count = info->arrayLayers,
        .sample_count = info->samples,
        .is_corner_sampled = info->flags & VK_IMAGE_CREATE_CORNER_SAMPLED_BIT_NV,
        .aliases_tensors = info->usage & VK_IMAGE_USAGE_TENSOR_ALIASING_BIT_ARM,
    };
    return choose_arrangement(shape, info);
}

static void calculate_linear_pitches(struct surface_layout *surface, const struct layout_rules *rules)
{
    uint64_t row_B = (uint64_t)surface->width_el * surface->tiling.block_B;
    surface->tile_row_pitch_B = size_align(row_B + rules->always_pads_rows, rules->row_alignment_B);
    surface->slice_pitch_B = size_mul(surface->tile_row_pitch_B, surface->height_el);
}

/* With `is_trimmed`, a single column of tiles ends after its last row, which suits small levels. */
static void calculate_tiled_pitches(struct surface_layout *surface, bool is_trimmed)
{
    const struct tiling *tiling = &surface->tiling;
    uint32_t columns = ((surface->width_el - 1) >> tiling->width_log2) + 1;
    uint32_t rows = ((surface->height_el - 1) >> tiling->height_log2) + 1;
    surface->tile_row_pitch_B = (uint64_t)columns * tiling->tile_B;
    uint64_t slice_B = is_trimmed && columns == 1 && surface->sample_count == 1
                           ? (uint64_t)surface->height_el * tiling->row_B
                           : size_mul(surface->tile_row_pitch_B >> tiling->depth_log2, rows);
    surface->slice_pitch_B = size_align(slice_B, SLICE_ALIGNMENT_B);
}

/* As DRM has it, the pitch is the bytes of a row, however those are tiled. */
static void arrange_by_modifier(struct surface_layout *surface, const struct image_layout *layout, uint32_t plane)
{
    const struct modifier *modifier = layout->shape.modifier;
    uint32_t block_B = layout->planes[plane].format->block_B;
    uint64_t pitch_B = layout->planes[plane].row_pitch_B;
    if (modifier->tile_width_B) {
        surface->tiling = tiling_of_shape(block_B, log2_floor(modifier->tile_width_B / block_B),
                                          log2_floor(modifier->tile_height_el), 0, 1);
        pitch_B = pitch_B ? pitch_B : size_align((uint64_t)surface->width_el * block_B, modifier->pitch_alignment_B);
    } else {
        surface->tiling = tiling_linear(block_B);
        calculate_linear_pitches(surface, layout->rules);
        pitch_B = pitch_B ? pitch_B : surface->tile_row_pitch_B;
    }
    uint32_t tile_height_el = 1u << surface->tiling.height_log2;
    surface->tile_row_pitch_B = size_mul(pitch_B, tile_height_el);
    surface->slice_pitch_B = size_mul(surface->tile_row_pitch_B, div_round_up(surface->height_el, tile_height_el));
}

static bool is_in_mip_tail(const struct image_layout *layout, uint32_t plane, uint32_t level)
{
    const struct image_shape *shape = &layout->shape;
    VkExtent3D level_px = image_level_extent_px(shape, plane, level);
    VkExtent3D block_px = sparse_block_extent_px(layout->planes[plane].format, shape->type, shape->sample_count);
    return shape->has_mip_tail &&
           (level_px.width < block_px.width || level_px.height < block_px.height || level_px.depth < block_px.depth);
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

    if (shape->modifier) {
        arrange_by_modifier(surface, layout, plane);
    } else if (shape->is_linear || (shape->type == VK_IMAGE_TYPE_1D && !shape->aliases_tensors)) {
        /* Tiles would be nearly all padding in a 1D image. */
        surface->tiling = tiling_linear(format->block_B);
        calculate_linear_pitches(surface, layout->rules);
    } else if (shape->has_sparse_blocks && !is_in_mip_tail(layout, plane, level)) {
        struct sparse_block block = sparse_block_of(format, shape->type, shape->sample_count);
        surface->tiling = tiling_of_shape(format->block_B, block.width_log2, block.height_log2, block.depth_log2,
                                          shape->sample_count);
        calculate_tiled_pitches(surface, false);
    } else {
        surface->tiling = tiling_optimal(format->block_B, shape->sample_count);
        calculate_tiled_pitches(surface, true);
    }
}

struct surface_layout optimal_picture(uint32_t block_B, uint32_t width_el, uint32_t height_el)
{
    struct surface_layout surface = {tiling_optimal(block_B, 1), width_el, height_el, 1, 1};
    calculate_tiled_pitches(&surface, true);
    return surface;
}

/* The size of the first `level_count` levels of a plane. */
static uint64_t levels_size_B(const struct image_layout *layout, uint32_t plane, uint32_t level_count)
{
    uint64_t size_B = 0;
    for (uint32_t level = 0; level < level_count; level++) {
        struct surface_layout surface;
        image_level_surface(&surface, layout, plane, level);
        size_B = size_add(size_B, surface_size_B(&surface));
    }
    return size_B;
}

static uint32_t choose_alignment_B(const struct image_shape *shape, const struct layout_rules *rules)
{
    if (shape->is_bound_in_blocks)
        return SPARSE_BLOCK_B;
    if (shape->is_linear)
        return rules->linear_alignment_B;
    if (shape->modifier)
        return shape->modifier->offset_alignment_B;
    return shape->max_alignment_B
               ? MIN(MAX(shape->max_alignment_B, rules->linear_alignment_B), rules->optimal_alignment_B)
               : rules->optimal_alignment_B;
}

void image_layout_init(struct image_layout *layout, const struct image_shape *shape, const struct layout_rules *rules)
{
    layout->shape = *shape;
    layout->rules = rules;
    layout->alignment_B = choose_alignment_B(shape, rules);
    layout->size_B = 0;
    for (uint32_t i = 0; i < shape->format->plane_count; i++) {
        struct plane_layout *plane = &layout->planes[i];
        *plane = (struct plane_layout){format_get(shape->format->planes[i].format)};
        plane->offset_B = shape->is_disjoint ? 0 : layout->size_B;
        plane->size_B = size_align(levels_size_B(layout, i, shape->level_count), layout->alignment_B);
        layout->size_B = size_add(layout->size_B, plane->size_B);
    }
}

static const char *place_plane(struct image_layout *layout, uint32_t index, const VkSubresourceLayout *given)
{
    const struct modifier *modifier = layout->shape.modifier;
    struct plane_layout *plane = &layout->planes[index];
    struct surface_layout surface;
    image_level_surface(&surface, layout, index, 0);
    /* The largest power of two that divides the texel's size. */
    uint32_t texel_alignment_B = plane->format->block_B & -plane->format->block_B;
    if (given->rowPitch < (uint64_t)surface.width_el * plane->format->block_B)
        return "a rowPitch is less than a row";
    if (given->rowPitch % MAX(modifier->pitch_alignment_B, texel_alignment_B))
        return modifier->tile_width_B ? "a rowPitch is not whole tiles" : "a rowPitch misaligns texels";
    if (given->offset % MAX(modifier->offset_alignment_B, texel_alignment_B))
        return modifier->tile_width_B ? "an offset is not whole tiles" : "an offset misaligns texels";
    plane->offset_B = given->offset;
    plane->row_pitch_B = given->rowPitch;
    plane->size_B = levels_size_B(layout, index, 1);
    return size_add(plane->offset_B, plane->size_B) > INT64_MAX ? "a plane ends beyond any memory" : NULL;
}

static struct interval plane_bytes(const struct plane_layout *plane)
{
    return (struct interval){plane->offset_B, plane->offset_B + plane->size_B};
}

const char *image_layout_place_planes(struct image_layout *layout, uint32_t count, const VkSubresourceLayout *planes)
{
    if (count != layout->shape.format->plane_count)
        return "the modifier has another number of planes";
    layout->size_B = 0;
    for (uint32_t i = 0; i < count; i++) {
        const char *refusal = place_plane(layout, i, &planes[i]);
        if (refusal)
            return refusal;
        struct interval bytes = plane_bytes(&layout->planes[i]);
        for (uint32_t other = 0; other < i && !layout->shape.is_disjoint; other++)
            if (intervals_overlap(bytes, plane_bytes(&layout->planes[other])))
                return "two planes overlap";
        layout->size_B =
            layout->shape.is_disjoint ? size_add(layout->size_B, bytes.end) : MAX(layout->size_B, bytes.end);
    }
    return NULL;
}

uint32_t image_first_tail_level(const struct image_layout *layout, uint32_t plane)
{
    uint32_t level = 0;
    while (level < layout->shape.level_count && !is_in_mip_tail(layout, plane, level))
        level++;
    return level;
}

VkSparseImageFormatProperties sparse_format_properties(const struct format *format, uint32_t plane, VkImageType type,
                                                       uint32_t sample_count)
{
    return (VkSparseImageFormatProperties){
        .aspectMask = format_plane_aspect(format, plane),
        .imageGranularity = sparse_block_extent_px(format_get(format->planes[plane].format), type, sample_count),
        .flags = VK_SPARSE_IMAGE_FORMAT_SINGLE_MIPTAIL_BIT,
    };
}

VkSparseImageMemoryRequirements image_sparse_requirements(const struct image_layout *layout, uint32_t plane)
{
    const struct image_shape *shape = &layout->shape;
    uint32_t first_level = image_first_tail_level(layout, plane);
    uint64_t offset_B = image_level_offset_B(layout, plane, first_level);
    return (VkSparseImageMemoryRequirements){
        .formatProperties = sparse_format_properties(shape->format, plane, shape->type, shape->sample_count),
        .imageMipTailFirstLod = first_level,
        .imageMipTailSize = plane_bytes(&layout->planes[plane]).end - offset_B,
        .imageMipTailOffset = offset_B,
    };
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
    uint64_t size_B = layout->shape.layer_count > 1 ? level.surface.slice_pitch_B : surface_size_B(&level.surface);
    return (VkSubresourceLayout){
        .offset = size_add(level.offset_B, size_mul(size_B, subresource->arrayLayer)),
        .size = size_B,
        .rowPitch = level.surface.tile_row_pitch_B >> level.surface.tiling.height_log2,
        /* So that the result can be given back as an explicit layout. */
        .arrayPitch = layout->shape.modifier ? 0 : size_B,
        .depthPitch = layout->shape.modifier ? 0 : level.surface.slice_pitch_B,
    };
}
