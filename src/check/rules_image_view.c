#include "base/chain.h"
#include "check/rules.h"
#include "check/wording.h"
#include "device/image_support.h"
#include "resource/image.h"
#include "resource/sampler.h"

#define ID(rest) "VUID-VkImageViewCreateInfo-" rest
#define FLAG(name) VK_IMAGE_CREATE_##name##_BIT
#define USAGE(name) VK_IMAGE_USAGE_##name##_BIT
#define FEATURE(name) VK_FORMAT_FEATURE_2_##name##_BIT
#define VIEW(name) VK_IMAGE_VIEW_TYPE_##name
#define VIEW_TYPE_TEXT(type) enum_text(&VkImageViewType_names, type).text

/* A create-info, with what follows from it. */
struct view_request {
    const VkImageViewCreateInfo *info;
    const struct image *image;
    const struct image_shape *shape;
    const struct format *format;
    VkImageSubresourceRange range; /* without VK_REMAINING_* */
    bool is_of_slices;             /* a 2D view of a 3D image */
};

bool check_subresource_range(const struct call *call, const VkImageSubresourceRange *range)
{
    RULE(!(range->aspectMask & VK_IMAGE_ASPECT_COLOR_BIT) || !(range->aspectMask & PLANE_ASPECTS),
         "VUID-VkImageSubresourceRange-aspectMask-01670", "aspectMask is %s, but colour and planes exclude each other",
         ASPECTS_TEXT(range->aspectMask));
    RULE(!(range->aspectMask & MEMORY_PLANE_ASPECTS), "VUID-VkImageSubresourceRange-aspectMask-02278",
         "aspectMask is %s, but a memory plane is no part of a subresource range", ASPECTS_TEXT(range->aspectMask));
    bool valid = RULE(range->levelCount, "VUID-VkImageSubresourceRange-levelCount-01720", "levelCount is 0");
    valid &= RULE(range->layerCount, "VUID-VkImageSubresourceRange-layerCount-01721", "layerCount is 0");
    return valid;
}

static bool check_values(const struct call *call, const VkImageViewCreateInfo *info)
{
    bool valid = RULE(info->format != VK_FORMAT_UNDEFINED, ID("None-02273"), "format is VK_FORMAT_UNDEFINED");
    return check_subresource_range(call, &info->subresourceRange) && valid;
}

static bool check_type(const struct call *call, const struct view_request *view)
{
    VkImageViewType type = view->info->viewType;
    VkImageCreateFlags flags = view->image->flags;
    bool is_2d = type == VIEW(2D) || type == VIEW(2D_ARRAY), is_cube = type == VIEW(CUBE) || type == VIEW(CUBE_ARRAY);
    VkImageType wanted = is_2d || is_cube ? VK_IMAGE_TYPE_2D : type == VIEW(3D) ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_1D;

    RULE(!is_cube || (flags & FLAG(CUBE_COMPATIBLE)), ID("image-01003"),
         "viewType is %s, but %s lacks VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT", VIEW_TYPE_TEXT(type), NAMED(view->image));
    RULE(type != VIEW(CUBE_ARRAY) || call->device->features.imageCubeArray, ID("viewType-01004"),
         "viewType is VK_IMAGE_VIEW_TYPE_CUBE_ARRAY, but the imageCubeArray feature is not enabled");
    if (view->is_of_slices) {
        RULE(type != VIEW(2D_ARRAY) || (flags & FLAG(2D_ARRAY_COMPATIBLE)), ID("image-06723"),
             "%s is 3D, so a 2D array view needs VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT", NAMED(view->image));
        RULE(type != VIEW(2D) || (flags & (FLAG(2D_ARRAY_COMPATIBLE) | VK_IMAGE_CREATE_2D_VIEW_COMPATIBLE_BIT_EXT)),
             ID("image-06728"),
             "%s is 3D, so a 2D view needs VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT or "
             "VK_IMAGE_CREATE_2D_VIEW_COMPATIBLE_BIT_EXT",
             NAMED(view->image));
        return RULE(view->range.levelCount <= 1, ID("image-04970"), "a 2D view of a 3D image has one level, not %u",
                    view->range.levelCount);
    }
    bool valid =
        RULE(view->shape->sample_count == 1 || is_2d, ID("image-04972"), "viewType is %s, but %s has %u samples",
             VIEW_TYPE_TEXT(type), NAMED(view->image), view->shape->sample_count);
    return RULE(view->shape->type == wanted, ID("subResourceRange-01021"), "viewType is %s, but %s is of %s",
                VIEW_TYPE_TEXT(type), NAMED(view->image), IMAGE_TYPE_TEXT(view->shape->type)) &&
           valid;
}

static bool check_levels(const struct call *call, const struct view_request *view)
{
    uint32_t first = view->range.baseMipLevel, count = view->range.levelCount, total = view->shape->level_count;
    return RULE(first < total, ID("subresourceRange-01478"), "baseMipLevel is %u, but %s has %u levels", first,
                NAMED(view->image), total) &&
           RULE(count <= total - first, ID("subresourceRange-01718"), "%u levels from level %u leave %s, which has %u",
                count, first, NAMED(view->image), total);
}

static bool check_layers(const struct call *call, const struct view_request *view)
{
    uint32_t first = view->range.baseArrayLayer, count = view->range.layerCount;
    uint32_t total = image_view_layer_limit(view->image, view->info);
    const char *unit = view->is_of_slices ? "slices at this level" : "layers";
    if (!RULE(first < total, view->is_of_slices ? ID("image-02724") : ID("image-06724"),
              "baseArrayLayer is %u, but %s has %u %s", first, NAMED(view->image), total, unit) ||
        !RULE(count <= total - first, view->is_of_slices ? ID("subresourceRange-02725") : ID("subresourceRange-06725"),
              "%u layers from layer %u leave %s, which has %u %s", count, first, NAMED(view->image), total, unit))
        return false;

    bool is_rest = view->info->subresourceRange.layerCount == VK_REMAINING_ARRAY_LAYERS;
    const char *verb = is_rest ? "VK_REMAINING_ARRAY_LAYERS gives" : "layerCount is";
    switch (view->info->viewType) {
    case VIEW(CUBE):
        return RULE(count == 6, is_rest ? ID("viewType-02962") : ID("viewType-02960"), "%s %u, but a cube has 6 layers",
                    verb, count);
    case VIEW(CUBE_ARRAY):
        return RULE(count % 6 == 0, is_rest ? ID("viewType-02963") : ID("viewType-02961"),
                    "%s %u, but a cube array has a multiple of 6 layers", verb, count);
    case VIEW(1D_ARRAY):
    case VIEW(2D_ARRAY):
        return true;
    default:
        RULE(count == 1, is_rest ? ID("imageViewType-04974") : ID("imageViewType-04973"),
             "%s %u, but a view of %s has one layer", verb, count, VIEW_TYPE_TEXT(view->info->viewType));
        return true;
    }
}

static bool check_aspects(const struct call *call, const struct view_request *view)
{
    const struct format *own = view->shape->format;
    VkImageAspectFlags aspects = view->range.aspectMask, planes = aspects & format_plane_aspects(own);
    VkImageAspectFlags absent = aspects & ~(own->aspects | planes);
    bool valid = RULE(!absent, ID("subresourceRange-09594"), "aspectMask has %s, but %s is of %s", ASPECTS_TEXT(absent),
                      NAMED(view->image), own->name);
    return RULE(!planes || is_power_of_two(planes), ID("subresourceRange-07818"),
                "aspectMask is %s, but a view has one plane or all", ASPECTS_TEXT(aspects)) &&
           valid && (!planes || planes == aspects);
}

static void check_block_texel_view(const struct call *call, const struct view_request *view)
{
    const struct format *own = view->shape->format, *format = view->format;
    bool has_block_size =
        !format->is_compressed && !format_is_depth_or_stencil(format) && format->block_B == own->block_B;
    RULE(format->class_id == own->class_id || has_block_size, ID("image-01583"),
         "%s is neither compatible with %s of %s, nor uncompressed with texels of %u bytes", format->name, own->name,
         NAMED(view->image), own->block_B);
    if (format->is_compressed)
        return;
    RULE(view->range.levelCount <= 1, ID("image-07072"), "an uncompressed view of blocks has one level, not %u",
         view->range.levelCount);
    RULE(view->range.layerCount <= 1 || call->device->description->properties.blockTexelViewCompatibleMultipleLayers,
         ID("image-09487"), "on this device an uncompressed view of blocks has one layer, not %u",
         view->range.layerCount);
}

static bool check_format(const struct call *call, const struct view_request *view)
{
    const struct image *image = view->image;
    const struct format *own = view->shape->format, *format = view->format;
    bool is_of_plane = view->range.aspectMask & format_plane_aspects(own);
    const struct format *stored =
        is_of_plane ? image->layout.planes[format_aspect_plane(own, view->range.aspectMask)].format : own;

    if (!(image->flags & FLAG(MUTABLE_FORMAT))) {
        /* For a plane, the rule asks for the image's format and the chapter's text for the plane's. Both pass. */
        RULE(format == own || format == stored, ID("image-12397"),
             "format is %s, but %s is of %s and lacks VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT", format->name, NAMED(image),
             own->name);
    } else if (image->flags & FLAG(BLOCK_TEXEL_VIEW_COMPATIBLE)) {
        check_block_texel_view(call, view);
    } else if (is_of_plane) {
        RULE(format->class_id == stored->class_id, ID("image-01586"),
             "%s is not compatible with %s, the plane's format", format->name, stored->name);
    } else if (!format_is_multi_planar(own)) {
        RULE(format->class_id == own->class_id, ID("image-01761"), "%s is not compatible with %s of %s", format->name,
             own->name, NAMED(image));
    }
    RULE(!format_is_multi_planar(own) || is_of_plane || format == own, ID("format-12398"),
         "format is %s, but a view of all planes must have the image's %s", format->name, own->name);
    RULE(image_lists_view_format(image, format), ID("pNext-01585"), "%s is not in the format list of %s", format->name,
         NAMED(image));

    VkExtent3D extent_px = view->shape->extent_px;
    RULE(format->chroma < CHROMA_422 || extent_px.width % 2 == 0, ID("format-04714"),
         "%s needs an even width, but that of %s is %u", format->name, NAMED(image), extent_px.width);
    RULE(format->chroma != CHROMA_420 || extent_px.height % 2 == 0, ID("format-04715"),
         "%s needs an even height, but that of %s is %u", format->name, NAMED(image), extent_px.height);

    /* Texels of another size would reach past the image. */
    return format == own ||
           (format->block_B == stored->block_B && format->plane_count == 1 && stored->plane_count == 1);
}

static void check_own_usage(const struct call *call, const struct view_request *view)
{
    const struct image *image = view->image;
    bool has_stencil = view->range.aspectMask & VK_IMAGE_ASPECT_STENCIL_BIT;
    bool has_other = view->range.aspectMask & ~VK_IMAGE_ASPECT_STENCIL_BIT;
    const VkImageViewUsageCreateInfo *own = FIND_IN_CHAIN(view->info, IMAGE_VIEW_USAGE_CREATE_INFO);
    if (!own || flags_not_offered(&VkImageUsageFlagBits_names, own->usage))
        return;

    if (has_stencil && image->has_stencil_usage)
        RULE(!(own->usage & ~image->stencil_usage), ID("pNext-02663"),
             "the view has %s, which the stencil usage of %s lacks",
             IMAGE_USAGE_TEXT(own->usage & ~image->stencil_usage), NAMED(image));
    if (has_other || !image->has_stencil_usage)
        RULE(!(own->usage & ~image->usage), image->has_stencil_usage ? ID("pNext-02664") : ID("pNext-02662"),
             "the view has %s, which %s lacks", IMAGE_USAGE_TEXT(own->usage & ~image->usage), NAMED(image));
}

static void check_usage(const struct call *call, const struct view_request *view, VkImageUsageFlags usage)
{
    static const struct {
        VkImageUsageFlags usage;
        VkFormatFeatureFlags2 any_of;
        const char *id;
    } needs[] = {
        {USAGE(SAMPLED), FEATURE(SAMPLED_IMAGE), ID("usage-02274")},
        {USAGE(STORAGE), FEATURE(STORAGE_IMAGE), ID("usage-02275")},
        {USAGE(COLOR_ATTACHMENT), FEATURE(COLOR_ATTACHMENT), ID("usage-02276")},
        {USAGE(DEPTH_STENCIL_ATTACHMENT), FEATURE(DEPTH_STENCIL_ATTACHMENT), ID("usage-02277")},
        {USAGE(INPUT_ATTACHMENT), FEATURE(COLOR_ATTACHMENT) | FEATURE(DEPTH_STENCIL_ATTACHMENT), ID("usage-08932")},
    };
    const struct device_description *description = call->device->description;
    const char *tiling = tiling_word(view->shape->tiling);
    VkFormatFeatureFlags2 features = image_format_features(description, view->format->id, view->shape->tiling);
    RULE(features, ID("None-02273"), "device %s has no %s images of %s", description->name, tiling, view->format->name);

    VkImageUsageFlags viewable = USAGE(TRANSIENT_ATTACHMENT);
    for (size_t i = 0; i < ARRAY_LEN(needs); i++) {
        viewable |= needs[i].usage;
        RULE(!features || !(usage & needs[i].usage) || (features & needs[i].any_of), needs[i].id,
             "the view has %s, which device %s does not offer for %s %s; VkImageViewUsageCreateInfo can leave it out",
             IMAGE_USAGE_TEXT(needs[i].usage), description->name, tiling, view->format->name);
    }
    RULE((view->image->usage | view->image->stencil_usage) & viewable, ID("image-04441"),
         "%s has no usage that takes a view, only %s", NAMED(view->image), IMAGE_USAGE_TEXT(view->image->usage));
}

static void check_conversion(const struct call *call, const struct view_request *view, VkImageUsageFlags usage)
{
    const VkSamplerYcbcrConversionInfo *link = FIND_IN_CHAIN(view->info, SAMPLER_YCBCR_CONVERSION_INFO);
    const struct ycbcr_conversion *conversion = link ? ycbcr_conversion_from_handle(link->conversion) : NULL;
    if (!conversion) {
        RULE(view->format->chroma == CHROMA_NONE || !(usage & USAGE(SAMPLED)), ID("format-06415"),
             "a sampled view of %s needs a VkSamplerYcbcrConversionInfo", view->format->name);
        return;
    }
    RULE(is_identity_swizzle(&view->info->components), ID("pNext-01970"),
         "a view with a Y'CbCr conversion cannot swizzle; the conversion can");
    RULE(conversion->format == view->format->id, ID("pNext-06658"), "format is %s, but the conversion is for %s",
         view->format->name, FORMAT_TEXT(conversion->format));
}

static void check_astc_decode_mode(const struct call *call, const struct view_request *view)
{
    const VkImageViewASTCDecodeModeEXT *astc = FIND_IN_CHAIN(view->info, IMAGE_VIEW_ASTC_DECODE_MODE_EXT);
    if (!astc)
        return;
    bool shares_exponent = astc->decodeMode == VK_FORMAT_E5B9G9R9_UFLOAT_PACK32;
    RULE(shares_exponent || astc->decodeMode == VK_FORMAT_R16G16B16A16_SFLOAT ||
             astc->decodeMode == VK_FORMAT_R8G8B8A8_UNORM,
         "VUID-VkImageViewASTCDecodeModeEXT-decodeMode-02230", "ASTC cannot be decoded to %s",
         FORMAT_TEXT(astc->decodeMode));
    RULE(!shares_exponent || call->device->features.decodeModeSharedExponent,
         "VUID-VkImageViewASTCDecodeModeEXT-decodeMode-02231",
         "decodeMode is VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, but the decodeModeSharedExponent feature is not enabled");
    RULE(strstr(view->format->name, "_ASTC_"), "VUID-VkImageViewASTCDecodeModeEXT-format-04084",
         "the view has an ASTC decode mode, but is of %s", view->format->name);
}

static void check_sliced_view(const struct call *call, const struct view_request *view)
{
    const VkImageViewSlicedCreateInfoEXT *sliced = FIND_IN_CHAIN(view->info, IMAGE_VIEW_SLICED_CREATE_INFO_EXT);
    if (!sliced)
        return;
    uint32_t first = sliced->sliceOffset, count = sliced->sliceCount;
    uint32_t depth_px = image_level_extent_px(view->shape, 0, view->range.baseMipLevel).depth;
    RULE(call->device->features.imageSlicedViewOf3D, "VUID-VkImageViewSlicedCreateInfoEXT-None-07871",
         "the imageSlicedViewOf3D feature is not enabled");
    RULE(view->shape->type == VK_IMAGE_TYPE_3D, "VUID-VkImageViewSlicedCreateInfoEXT-image-07869",
         "only 3D images have sliced views, but %s is of %s", NAMED(view->image), IMAGE_TYPE_TEXT(view->shape->type));
    RULE(view->info->viewType == VIEW(3D), "VUID-VkImageViewSlicedCreateInfoEXT-viewType-07909",
         "a sliced view is 3D, but viewType is %s", VIEW_TYPE_TEXT(view->info->viewType));
    RULE(view->range.levelCount == 1, "VUID-VkImageViewSlicedCreateInfoEXT-None-07870",
         "a sliced view has one level, not %u", view->range.levelCount);
    if (RULE(first < depth_px, "VUID-VkImageViewSlicedCreateInfoEXT-sliceOffset-07867",
             "sliceOffset is %u, but the level has %u slices", first, depth_px))
        RULE(count == VK_REMAINING_3D_SLICES_EXT || (count > 0 && count <= depth_px - first),
             "VUID-VkImageViewSlicedCreateInfoEXT-sliceCount-07868",
             "sliceCount is %u, but from slice %u of %u it can be 1 to %u", count, first, depth_px, depth_px - first);
}

static void check_min_lod(const struct call *call, const struct view_request *view)
{
    const VkImageViewMinLodCreateInfoEXT *clamp = FIND_IN_CHAIN(view->info, IMAGE_VIEW_MIN_LOD_CREATE_INFO_EXT);
    if (!clamp)
        return;
    uint32_t last = view->range.baseMipLevel + view->range.levelCount - 1;
    RULE(clamp->minLod == 0 || call->device->features.minLod, "VUID-VkImageViewMinLodCreateInfoEXT-minLod-06455",
         "minLod is %g, but the minLod feature is not enabled", (double)clamp->minLod);
    RULE(clamp->minLod <= (float)last, "VUID-VkImageViewMinLodCreateInfoEXT-minLod-06456",
         "minLod is %g, but the view's last level is %u", (double)clamp->minLod, last);
}

bool check_image_view_create_info(const struct call *call, const VkImageViewCreateInfo *info)
{
    if (!check_values(call, info))
        return false;
    const struct image *image = image_from_handle(info->image);
    if (!RULE(image->base.device == call->device, "VUID-vkCreateImageView-image-09179",
              "%s was created from another device", NAMED(image)))
        return false;
    const struct view_request view = {
        .info = info,
        .image = image,
        .shape = &image->layout.shape,
        .format = format_get(info->format),
        .range = image_view_range(image, info),
        .is_of_slices = image->layout.shape.type == VK_IMAGE_TYPE_3D &&
                        (info->viewType == VIEW(2D) || info->viewType == VIEW(2D_ARRAY)),
    };
    bool is_safe = RULE(image_is_bound(image), ID("image-01020"), "%s%s is not bound to memory yet",
                        view.shape->is_disjoint ? "a plane of " : "", NAMED(image));
    is_safe &= check_type(call, &view);
    is_safe &= check_aspects(call, &view) && check_format(call, &view);

    VkImageUsageFlags usage = image_view_usage(image, info);
    check_own_usage(call, &view);
    check_usage(call, &view, usage);
    check_conversion(call, &view, usage);
    check_astc_decode_mode(call, &view);
    if (!check_levels(call, &view))
        return false;
    check_sliced_view(call, &view);
    check_min_lod(call, &view);
    return check_layers(call, &view) && is_safe;
}

void check_image_view_handle_info(const struct call *call, const VkImageViewHandleInfoNVX *info)
{
    const struct image *image = image_view_from_handle(info->imageView)->image;
    VkImageUsageFlags usage = image->usage | image->stencil_usage;
    bool is_combined = info->descriptorType == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
    bool is_sampled = is_combined || info->descriptorType == VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE;
    bool is_storage = info->descriptorType == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE;
    RULE(is_sampled || is_storage, "VUID-VkImageViewHandleInfoNVX-descriptorType-02654",
         "descriptorType is %d, which is neither a sampled nor a storage image", info->descriptorType);
    RULE(!is_combined || info->sampler, "VUID-VkImageViewHandleInfoNVX-sampler-02655",
         "a combined image sampler needs a sampler, but sampler is VK_NULL_HANDLE");
    RULE(!is_sampled || (usage & USAGE(SAMPLED)), "VUID-VkImageViewHandleInfoNVX-imageView-02656",
         "%s lacks VK_IMAGE_USAGE_SAMPLED_BIT", NAMED(image));
    RULE(!is_storage || (usage & USAGE(STORAGE)), "VUID-VkImageViewHandleInfoNVX-imageView-02657",
         "%s lacks VK_IMAGE_USAGE_STORAGE_BIT", NAMED(image));
}
