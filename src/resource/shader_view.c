#include "resource/shader_view.h"

#include "base/chain.h"
#include "format/decode.h"
#include "resource/image.h"

/* Far beyond every limit, and small enough that filters can count fractions of a texel in a signed word. */
#define MAX_IMAGE_EXTENT_PX (1u << 22)

/* Substituting the missing channels here also takes them out of border colours. */
static void choose_swizzle(struct shader_view *shader, const struct format *format, const VkComponentMapping *mapping)
{
    const VkComponentSwizzle swizzles[4] = {mapping->r, mapping->g, mapping->b, mapping->a};
    shader->is_integer = format_is_integer(format);
#pragma GCC unroll 4
    for (uint32_t c = 0; c < 4; c++) {
        uint32_t source = swizzle_source(swizzles[c], c);
        bool is_missing = source < 4 && format->channels[source].numeric == NUMERIC_NONE;
        shader->swizzle[c] = !is_missing ? source : source == 3 ? SWIZZLE_ONE : SWIZZLE_ZERO;
    }
}

static void choose_encoding(struct view_level *level)
{
    const struct format *format = level->texel_format;
    const struct format_channel *channels = format->channels;
    uint32_t all_bits = channels[0].bits | channels[1].bits | channels[2].bits | channels[3].bits;
    level->channel_count = channels[3].bits ? 4 : channels[2].bits ? 3 : channels[1].bits ? 2 : 1;
    level->encoding = all_bits == 8 && format->numeric == NUMERIC_UNORM ? ENCODING_UNORM8
                      : format->numeric == NUMERIC_SRGB                 ? ENCODING_SRGB8
                      : all_bits == 32                                  ? ENCODING_WORDS
                      : format->numeric == NUMERIC_SFLOAT               ? ENCODING_HALVES
                      : format->id == VK_FORMAT_E5B9G9R9_UFLOAT_PACK32  ? ENCODING_SHARED_EXPONENT
                                                                        : ENCODING_FIELDS;
}

/* For a level whose surface and extent are set. */
static void calculate_addressing(struct view_level *level)
{
    const struct surface_layout *layout = &level->surface.layout;
    const struct tiling *tiling = &layout->tiling;
    uint64_t size_B = size_mul(layout->slice_pitch_B, level->extent_px[2]);
    level->size_B = (uint32_t)size_B;
    level->has_vector_addressing = is_power_of_two(tiling->block_B) && level->packing != PACKING_COMPRESSED &&
                                   size_B >= VECTOR_ADDRESSING_MIN_B && size_B <= INT32_MAX && !tiling->depth_log2;
    level->has_plain_tiles = level->has_vector_addressing && tiling_is_optimal(tiling) && !level->surface.holes &&
                             layout->sample_count == 1 && level->packing == PACKING_PLAIN &&
                             (level->extent_px[0] | level->extent_px[1]) <= UINT16_MAX;
    level->block_log2 = log2_floor(tiling->block_B | 1);
    level->row_log2 = log2_floor(tiling->row_B | 1);
    level->sample_log2 = log2_floor(tiling->sample_B | 1);
    level->tile_log2 = log2_floor(tiling->tile_B | 1);
}

/* For a level whose surface and extent are set. */
static void finish_level(struct view_level *level, VkFormat decode_mode)
{
    const struct format *format = level->surface.format;
    level->texel_format = format->is_compressed ? format_get(decoded_format_in_mode(format->id, decode_mode)) : format;
    level->packing = format->is_compressed        ? PACKING_COMPRESSED
                     : format->block_width_px > 1 ? PACKING_LUMA_PAIRS
                                                  : PACKING_PLAIN;
    choose_encoding(level);
    calculate_addressing(level);
}

static void keep_slices(struct view_level *level, uint32_t first, uint32_t count)
{
    struct surface *surface = &level->surface;
    first = MIN(first, surface->layout.slice_count);
    surface->layout.first_slice = first & ((1u << surface->layout.tiling.depth_log2) - 1);
    surface->data += (first - surface->layout.first_slice) * surface->layout.slice_pitch_B;
    surface->layout.slice_count = MIN(count, surface->layout.slice_count - first);
    level->extent_px[2] = surface->layout.slice_count;
}

/* A view with smaller blocks than its image has a texel for each block. */
static void set_extent(struct view_level *level, VkExtent3D image_extent_px)
{
    const struct surface *surface = &level->surface;
    uint64_t width_px = (uint64_t)surface->layout.width_el * surface->format->block_width_px;
    uint64_t height_px = (uint64_t)surface->layout.height_el * surface->format->block_height_px;
    level->extent_px[0] = MIN(MIN(image_extent_px.width, width_px), MAX_IMAGE_EXTENT_PX);
    level->extent_px[1] = MIN(MIN(image_extent_px.height, height_px), MAX_IMAGE_EXTENT_PX);
}

/* The view's levels of one plane, read as `format`. Returns how many there are. */
static uint32_t describe_levels(struct view_level *levels, uint32_t wanted, const struct image_view *view,
                                uint32_t plane, const struct format *format, VkFormat decode_mode)
{
    const struct image_layout *layout = &view->image->layout;
    const struct binding *binding = &view->image->bindings[plane];
    uint32_t first = view->range.baseMipLevel;
    if (!binding->data || first >= layout->shape.level_count || format_is_64_bit(format) ||
        format->block_B != layout->planes[plane].format->block_B)
        return 0;

    uint32_t count = MIN(wanted, layout->shape.level_count - first);
    uint8_t *data = binding->data + image_level_offset_B(layout, plane, first);
    for (uint32_t i = 0; i < count; i++) {
        struct view_level *level = &levels[i];
        struct surface *surface = &level->surface;
        surface->data = data;
        surface->format = format;
        image_level_surface(&surface->layout, layout, plane, first + i);
        surface->holes = binding_holes(binding);
        data += surface_size_B(&surface->layout);
        set_extent(level, image_level_extent_px(&layout->shape, plane, first + i));
        keep_slices(level, view->range.baseArrayLayer,
                    view->type == VK_IMAGE_VIEW_TYPE_3D ? MAX_IMAGE_EXTENT_PX : view->range.layerCount);
        if (!level->extent_px[2])
            return i;
        finish_level(level, decode_mode);
    }
    return count;
}

static void describe_planes(struct shader_view *shader, struct view_level *levels, const struct image_view *view)
{
    const struct image_layout *layout = &view->image->layout;
    shader->plane_count = layout->shape.format->plane_count;
    shader->level_count = 1;
    for (uint32_t plane = 0; plane < shader->plane_count; plane++)
        shader->level_count &=
            describe_levels(&levels[plane], 1, view, plane, layout->planes[plane].format, VK_FORMAT_UNDEFINED);
}

/* The chroma of a packed 4:2:2 format serves as a second plane, with a texel for each block. */
static void describe_packed_chroma(struct shader_view *shader, struct view_level *levels)
{
    shader->level_count = 1;
    shader->plane_count = 2;
    levels[1] = levels[0];
    levels[1].packing = PACKING_PLAIN;
    levels[1].extent_px[0] = div_round_up(levels[0].extent_px[0], 2);
}

static void describe_slices(struct shader_view *shader, struct view_level *sliced,
                            const VkImageViewSlicedCreateInfoEXT *slices)
{
    *sliced = shader->levels[0];
    keep_slices(sliced, slices->sliceOffset, slices->sliceCount);
    calculate_addressing(sliced);
    shader->storage_level = sliced;
}

static void describe_type(struct shader_view *shader, VkImageViewType type)
{
    static const struct {
        uint8_t dimensions;
        bool is_array, is_cube;
    } types[] = {
        [VK_IMAGE_VIEW_TYPE_1D] = {1},
        [VK_IMAGE_VIEW_TYPE_2D] = {2},
        [VK_IMAGE_VIEW_TYPE_3D] = {3},
        [VK_IMAGE_VIEW_TYPE_CUBE] = {2, .is_cube = true},
        [VK_IMAGE_VIEW_TYPE_1D_ARRAY] = {1, .is_array = true},
        [VK_IMAGE_VIEW_TYPE_2D_ARRAY] = {2, .is_array = true},
        [VK_IMAGE_VIEW_TYPE_CUBE_ARRAY] = {2, .is_array = true, .is_cube = true},
    };
    size_t index = (uint32_t)type < ARRAY_LEN(types) ? type : VK_IMAGE_VIEW_TYPE_2D;
    shader->dimensions = types[index].dimensions;
    shader->is_array = types[index].is_array;
    shader->is_cube = types[index].is_cube;
}

uint32_t shader_view_level_capacity(const VkImageViewCreateInfo *info)
{
    const struct image_shape *shape = &image_from_handle(info->image)->layout.shape;
    uint32_t count = format_get(info->format)->chroma != CHROMA_NONE
                         ? MAX_PLANES
                         : MIN(info->subresourceRange.levelCount, shape->level_count);
    return count + (FIND_IN_CHAIN(info, IMAGE_VIEW_SLICED_CREATE_INFO_EXT) != NULL);
}

void shader_view_init_image(struct shader_view *shader, struct view_level *levels, const struct image_view *view,
                            const VkImageViewCreateInfo *info)
{
    const VkImageViewASTCDecodeModeEXT *astc = FIND_IN_CHAIN(info, IMAGE_VIEW_ASTC_DECODE_MODE_EXT);
    const VkImageViewMinLodCreateInfoEXT *clamp = FIND_IN_CHAIN(info, IMAGE_VIEW_MIN_LOD_CREATE_INFO_EXT);
    const VkImageViewSlicedCreateInfoEXT *slices = FIND_IN_CHAIN(info, IMAGE_VIEW_SLICED_CREATE_INFO_EXT);
    const struct image_layout *layout = &view->image->layout;
    uint32_t plane = format_aspect_plane(layout->shape.format, view->range.aspectMask);
    const struct format *format =
        format_is_depth_or_stencil(view->format) ? layout->planes[plane].format : view->format;

    *shader = (struct shader_view){.levels = levels,
                                   .storage_level = levels,
                                   .plane_count = 1,
                                   .chroma = format->chroma,
                                   .is_corner_sampled = layout->shape.is_corner_sampled};
    describe_type(shader, view->type);
    choose_swizzle(shader, format, &info->components);
    if (!format_is_multi_planar(format))
        shader->level_count =
            describe_levels(levels, format->chroma == CHROMA_NONE ? MIN(view->range.levelCount, MAX_LEVELS) : 1, view,
                            plane, format, astc ? astc->decodeMode : VK_FORMAT_UNDEFINED);
    else if (format == layout->shape.format)
        describe_planes(shader, levels, view);
    if (!shader->level_count)
        return;

    shader->is_plain = view->type == VK_IMAGE_VIEW_TYPE_2D && !shader->is_corner_sampled && !slices &&
                       levels[0].has_plain_tiles && format->chroma == CHROMA_NONE;
    shader->is_plain_rgba8 = shader->is_plain && levels[0].encoding == ENCODING_UNORM8 && levels[0].block_log2 == 2;
    if (levels[0].packing == PACKING_LUMA_PAIRS && format->chroma != CHROMA_NONE)
        describe_packed_chroma(shader, levels);
    if (slices)
        describe_slices(shader, &levels[(size_t)shader->level_count * shader->plane_count], slices);
    if (clamp && clamp->minLod > (float)view->range.baseMipLevel)
        shader->min_lod = MIN(clamp->minLod - (float)view->range.baseMipLevel, (float)(shader->level_count - 1));
}

bool view_level_init_plain(struct view_level *level, const struct surface *surface)
{
    const struct format *format = surface->format;
    const struct surface_layout *layout = &surface->layout;
    if (format->plane_count > 1 || format->block_width_px > 1 || format_is_64_bit(format) || !format->block_B)
        return false;
    *level = (struct view_level){.surface = *surface,
                                 .extent_px = {layout->width_el, layout->height_el, layout->slice_count}};
    finish_level(level, VK_FORMAT_UNDEFINED);
    return true;
}

void shader_view_init_buffer(struct shader_view *shader, struct view_level *level, const struct surface *row)
{
    *shader = (struct shader_view){.levels = level, .storage_level = level, .plane_count = 1, .dimensions = 1};
    shader->level_count = row->data && view_level_init_plain(level, row);
    if (shader->level_count)
        choose_swizzle(shader, row->format, &(VkComponentMapping){0});
}
