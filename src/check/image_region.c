#include "check/image_region.h"

#include <string.h>

#include "check/rules.h"
#include "check/wording.h"
#include "device/image_support.h"

#define ID(rest) SCOPED_ID(scope, rest)
#define LAYERS_ID(rest) "VUID-VkImageSubresourceLayers-" rest

static const char *const dimension_names[] = {"width", "height", "depth"};

bool transfer_note_broken(const struct transfer_call *transfer, const char *id)
{
    struct broken_rules *broken = transfer->broken;
    for (uint32_t i = 0; broken && i < broken->count; i++)
        if (strcmp(broken->ids[i], id) == 0)
            return false;
    if (broken && broken->count < ARRAY_LEN(broken->ids))
        broken->ids[broken->count++] = id;
    return true;
}

struct image_region image_region_at(const struct image *image, VkImageSubresourceLayers subresource,
                                    VkOffset3D offset_px, VkExtent3D extent_px)
{
    return (struct image_region){
        .image = image,
        .subresource = subresource,
        .start_px = {offset_px.x, offset_px.y, offset_px.z},
        .end_px = {(int64_t)offset_px.x + extent_px.width, (int64_t)offset_px.y + extent_px.height,
                   (int64_t)offset_px.z + extent_px.depth},
    };
}

static uint32_t plane_of(const struct image_region *region)
{
    return format_aspect_plane(region->image->layout.shape.format, region->subresource.aspectMask);
}

const struct format *image_region_format(const struct image_region *region)
{
    return region->image->layout.planes[plane_of(region)].format;
}

VkExtent3D image_region_level_px(const struct image_region *region)
{
    return image_level_extent_px(&region->image->layout.shape, plane_of(region),
                                 MIN(region->subresource.mipLevel, MAX_LEVELS - 1));
}

uint32_t image_region_layer_count(const struct image_region *region)
{
    return remaining_count(region->subresource.layerCount, region->subresource.baseArrayLayer,
                           region->image->layout.shape.layer_count);
}

static bool check_layers_structure(const struct call *call, const VkImageSubresourceLayers *layers)
{
    VkImageAspectFlags aspects = layers->aspectMask;
    RULE(layers->layerCount != VK_REMAINING_ARRAY_LAYERS || call->device->features.maintenance5,
         LAYERS_ID("layerCount-09243"),
         "layerCount is VK_REMAINING_ARRAY_LAYERS, but the maintenance5 feature is not enabled");
    bool valid = RULE(layers->layerCount, LAYERS_ID("layerCount-01700"), "layerCount is 0");
    valid &=
        RULE(!(aspects & VK_IMAGE_ASPECT_COLOR_BIT) || !(aspects & DEPTH_AND_STENCIL), LAYERS_ID("aspectMask-00167"),
             "aspectMask is %s, but colour excludes depth and stencil", ASPECTS_TEXT(aspects));
    valid &= RULE(!(aspects & VK_IMAGE_ASPECT_METADATA_BIT), LAYERS_ID("aspectMask-00168"),
                  "aspectMask has VK_IMAGE_ASPECT_METADATA_BIT");
    return valid;
}

static bool check_subresource(const struct call *call, const char *scope, const struct image_region_ids *ids,
                              const struct image_region *region)
{
    const struct image *image = region->image;
    const struct image_shape *shape = &image->layout.shape;
    const VkImageSubresourceLayers *layers = &region->subresource;
    if (!check_layers_structure(call, layers))
        return false;

    VkImageAspectFlags absent = layers->aspectMask & ~(shape->format->aspects | format_plane_aspects(shape->format));
    bool valid = RULE(!absent, ID(ids->aspects), "aspectMask has %s, but %s is of %s", ASPECTS_TEXT(absent),
                      NAMED(image), shape->format->name);
    if (valid && ids->one_plane && format_is_multi_planar(shape->format))
        valid = RULE(format_has_plane(shape->format, layers->aspectMask), ID(ids->one_plane),
                     "aspectMask is %s, but %s is of %s, whose planes are copied one by one",
                     ASPECTS_TEXT(layers->aspectMask), NAMED(image), shape->format->name);
    valid &= RULE(layers->mipLevel < shape->level_count, ID(ids->level), "mipLevel is %u, but %s has %u levels",
                  layers->mipLevel, NAMED(image), shape->level_count);

    uint32_t first = layers->baseArrayLayer, count = image_region_layer_count(region);
    bool has_depth_rule = shape->type == VK_IMAGE_TYPE_3D && ids->one_layer_in_3d;
    return RULE(first < shape->layer_count && count <= shape->layer_count - first,
                ID(has_depth_rule ? ids->one_layer_in_3d : ids->layers),
                "%u layers from layer %u leave %s, which has %u%s", count, first, NAMED(image), shape->layer_count,
                shape->type == VK_IMAGE_TYPE_3D ? ": the slices of a 3D image are chosen by z" : "") &&
           valid;
}

static bool check_axis(const struct call *call, const char *scope, const struct image_region_ids *ids,
                       const struct image_region *region, int axis, uint32_t size_px, uint32_t block_px)
{
    const struct image *image = region->image;
    int64_t start = region->start_px[axis], end = region->end_px[axis];
    VkImageType type = image->layout.shape.type;
    const char *flat_id = axis == 1 && type == VK_IMAGE_TYPE_1D   ? ids->height_in_1d
                          : axis == 2 && type == VK_IMAGE_TYPE_1D ? ids->depth_in_1d
                          : axis == 2 && type == VK_IMAGE_TYPE_2D ? ids->depth_in_2d
                                                                  : NULL;
    if (flat_id)
        return RULE(start == 0 && end == 1, ID(flat_id),
                    "%c goes from %" PRId64 " to %" PRId64 ", but %s is of %s, so it must go from 0 to 1", "xyz"[axis],
                    start, end, NAMED(image), IMAGE_TYPE_TEXT(type));

    int64_t low = MIN(start, end), high = MAX(start, end);
    if (!RULE(low >= 0 && high <= size_px, ID(ids->bounds[axis]),
              "%c goes from %" PRId64 " to %" PRId64 ", but the %s of level %u of %s is %u", "xyz"[axis], start, end,
              dimension_names[axis], region -> subresource.mipLevel, NAMED(image), size_px))
        /* A copy may still end with the last block. */
        return block_px > 1 && ids->block_offset[0] && low >= 0 && low % block_px == 0 &&
               high <= (int64_t)div_round_up(size_px, block_px) * block_px;
    if (block_px == 1 || !ids->block_offset[axis])
        return true;

    RULE(start % block_px == 0, ID(ids->block_offset[axis]),
         "%c starts at %" PRId64 ", but the blocks of %s have a %s of %u", "xyz"[axis], start, NAMED(image),
         dimension_names[axis], block_px);
    RULE(!ids->block_extent[axis] || (end - start) % block_px == 0 || end == size_px, ID(ids->block_extent[axis]),
         "the %s is %" PRId64 ", which is not whole blocks of %u and does not reach the edge of %s at %u",
         dimension_names[axis], end - start, block_px, NAMED(image), size_px);
    return true;
}

bool check_image_region(const struct transfer_call *transfer, const struct image_region_ids *ids,
                        const struct image_region *region)
{
    const struct call *call = &transfer->call;
    const char *scope = transfer->info;
    bool valid =
        WHOLE_RULE(image_is_bound(region->image), scope, ids->bound, "%s is not bound to memory", NAMED(region->image));
    if (!check_subresource(call, scope, ids, region))
        return false;
    const struct format *format = image_region_format(region);
    VkExtent3D level_px = image_region_level_px(region);
    valid &= check_axis(call, scope, ids, region, 0, level_px.width, format->block_width_px);
    valid &= check_axis(call, scope, ids, region, 1, level_px.height, format->block_height_px);
    valid &= check_axis(call, scope, ids, region, 2, level_px.depth, 1);
    return valid;
}

void check_granularity(const struct transfer_call *transfer, const char *scope, const char *id,
                       const struct image_region *region)
{
    const struct call *call = &transfer->call;
    const struct format *format = image_region_format(region);
    VkExtent3D unit = transfer->family->minImageTransferGranularity, level_px = image_region_level_px(region);
    if (unit.width == 1 && unit.height == 1 && unit.depth == 1)
        return;
    const uint32_t sizes_px[] = {level_px.width, level_px.height, level_px.depth};
    const uint32_t steps_px[] = {unit.width * (format->is_compressed ? format->block_width_px : 1),
                                 unit.height * (format->is_compressed ? format->block_height_px : 1), unit.depth};
    for (int axis = 0; axis < 3; axis++) {
        int64_t start = region->start_px[axis], end = region->end_px[axis];
        int64_t step = steps_px[axis] ? steps_px[axis] : sizes_px[axis];
        if (!RULE(start % step == 0 && (end % step == 0 || end >= sizes_px[axis]), ID(id),
                  "%c goes from %" PRId64 " to %" PRId64 " in %s, but this queue family's minImageTransferGranularity, "
                  "%ux%ux%u, allows only steps of %" PRId64 " and the edge at %u",
                  "xyz"[axis], start, end, NAMED(region->image), unit.width, unit.height, unit.depth, step,
                  sizes_px[axis]))
            return;
    }
}

bool check_extent(const struct call *call, const char *scope, const char *const ids[3], VkExtent3D extent_px)
{
    const uint32_t sizes_px[] = {extent_px.width, extent_px.height, extent_px.depth};
    bool valid = true;
    for (int axis = 0; axis < 3; axis++)
        valid &= RULE(sizes_px[axis], ID(ids[axis]), "the region's %s is 0", dimension_names[axis]);
    return valid;
}

bool check_layer_counts(const struct call *call, const char *scope, const char *id, const char *remaining_id,
                        const struct image_region *from, const struct image_region *to)
{
    uint32_t src_count = image_region_layer_count(from), dst_count = image_region_layer_count(to);
    bool has_rest = from->subresource.layerCount == VK_REMAINING_ARRAY_LAYERS ||
                    to->subresource.layerCount == VK_REMAINING_ARRAY_LAYERS;
    return RULE(src_count == dst_count, ID(has_rest ? remaining_id : id),
                "the source has %u layers, but the destination has %u", src_count, dst_count);
}

static bool spans_overlap(int64_t a_start, int64_t a_end, int64_t b_start, int64_t b_end)
{
    return MAX(MIN(a_start, a_end), MIN(b_start, b_end)) < MIN(MAX(a_start, a_end), MAX(b_start, b_end));
}

bool check_one_image(const struct transfer_call *transfer, const char *layout_id, const char *overlap_id,
                     VkImageLayout src_layout, VkImageLayout dst_layout, const struct image_region *from,
                     const struct image_region *to)
{
    const struct call *call = &transfer->call;
    const char *scope = transfer->info;
    const VkImageSubresourceLayers *a = &from->subresource, *b = &to->subresource;
    if (from->image != to->image || a->mipLevel != b->mipLevel || !(a->aspectMask & b->aspectMask) ||
        !spans_overlap(a->baseArrayLayer, a->baseArrayLayer + image_region_layer_count(from), b->baseArrayLayer,
                       b->baseArrayLayer + image_region_layer_count(to)))
        return true;
    RULE(src_layout == VK_IMAGE_LAYOUT_GENERAL && dst_layout == VK_IMAGE_LAYOUT_GENERAL, ID(layout_id),
         "one subresource of %s is read and written, so both layouts must be VK_IMAGE_LAYOUT_GENERAL",
         NAMED(from->image));
    bool overlaps = true;
    for (int axis = 0; axis < 3; axis++)
        overlaps &= spans_overlap(from->start_px[axis], from->end_px[axis], to->start_px[axis], to->end_px[axis]);
    return RULE(!overlaps, ID(overlap_id), "the source and the destination overlap in level %u of %s", a->mipLevel,
                NAMED(from->image));
}

static int64_t slice_count(const struct image_region *region)
{
    return (region->end_px[2] - region->start_px[2]) * image_region_layer_count(region);
}

bool image_regions_match(const struct image_region *from, const struct image_region *to)
{
    return image_region_format(from)->block_B == image_region_format(to)->block_B &&
           __builtin_popcount(from->subresource.aspectMask) == __builtin_popcount(to->subresource.aspectMask) &&
           from->image->layout.shape.sample_count == to->image->layout.shape.sample_count &&
           slice_count(from) <= slice_count(to);
}

bool check_image_range(const struct call *call, const char *scope, const struct image_range_ids *ids,
                       const struct image *image, const VkImageSubresourceRange *range)
{
    VkImageSubresourceRange resolved = image_resolve_range(image, range);
    uint32_t levels = image->layout.shape.level_count, layers = image->layout.shape.layer_count;
    bool valid = check_subresource_range(call, range);
    valid &= RULE(range->baseMipLevel < levels, ID(ids->first_level), "baseMipLevel is %u, but %s has %u levels",
                  range->baseMipLevel, NAMED(image), levels) &&
             RULE(resolved.levelCount <= levels - range->baseMipLevel, ID(ids->levels),
                  "%u levels from level %u leave %s, which has %u", resolved.levelCount, range->baseMipLevel,
                  NAMED(image), levels);
    valid &= RULE(range->baseArrayLayer < layers, ID(ids->first_layer), "baseArrayLayer is %u, but %s has %u layers",
                  range->baseArrayLayer, NAMED(image), layers) &&
             RULE(resolved.layerCount <= layers - range->baseArrayLayer, ID(ids->layers),
                  "%u layers from layer %u leave %s, which has %u", resolved.layerCount, range->baseArrayLayer,
                  NAMED(image), layers);
    return valid;
}

void check_image_usage(const struct transfer_call *transfer, const struct image_usage_ids *ids,
                       const struct image *image, VkImageAspectFlags aspects, VkImageUsageFlags needed)
{
    if (aspects & ~VK_IMAGE_ASPECT_STENCIL_BIT)
        WHOLE_RULE(image->usage & needed, transfer->info, ids->usage, "%s lacks %s", NAMED(image),
                   IMAGE_USAGE_TEXT(needed));
    if (!(aspects & VK_IMAGE_ASPECT_STENCIL_BIT))
        return;
    const char *id = image->has_stencil_usage ? ids->separate_stencil : ids->shared_stencil;
    /* A rule that does not tell the two usages apart is content with either. */
    WHOLE_RULE((image->stencil_usage | (id ? 0 : image->usage)) & needed, transfer->info, id ? id : ids->usage,
               "the stencil of %s lacks %s", NAMED(image), IMAGE_USAGE_TEXT(needed));
}

bool check_image_feature(const struct transfer_call *transfer, const char *id, const struct image *image,
                         VkFormatFeatureFlags2 needed, const char *purpose)
{
    const struct device_description *description = transfer->call.device->description;
    const struct image_shape *shape = &image->layout.shape;
    return WHOLE_RULE(image_format_features(description, shape->format->id, shape->tiling) & needed, transfer->info, id,
                      "device %s cannot %s %s images of %s, such as %s", description->name, purpose,
                      tiling_word(shape->tiling), shape->format->name, NAMED(image));
}

void check_transfer_layout(const struct transfer_call *transfer, const char *id, struct image_use use,
                           VkImageLayout optimal)
{
    /* A value that is no layout has had its finding. */
    WHOLE_RULE(use.layout == optimal || use.layout == VK_IMAGE_LAYOUT_GENERAL ||
                   !enum_is_offered(&VkImageLayout_names, use.layout),
               transfer->info, id, "the layout of %s is given as %s, but must be %s or VK_IMAGE_LAYOUT_GENERAL",
               NAMED(use.image), LAYOUT_TEXT(use.layout), LAYOUT_TEXT(optimal));
}

void check_queue_capability(const struct transfer_call *transfer, VkQueueFlags any_of)
{
    const struct call *call = &transfer->call;
    WHOLE_RULE(transfer->family->queueFlags & any_of, call->command, "commandBuffer-cmdpool",
               "the command needs one of %s, but the command pool's queue family has %s",
               flags_text(&VkQueueFlagBits_names, any_of).text,
               flags_text(&VkQueueFlagBits_names, transfer->family->queueFlags).text);
}
