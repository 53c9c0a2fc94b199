#include "base/chain.h"
#include "check/rules.h"
#include "check/rules_descriptor_buffer.h"
#include "check/wording.h"
#include "device/image_support.h"
#include "implicit_tables.h"

#define FLAG(name) VK_IMAGE_CREATE_##name##_BIT
#define USAGE(name) VK_IMAGE_USAGE_##name##_BIT
#define FLAGS_TEXT(flags) flags_text(&VkImageCreateFlagBits_names, flags).text

#define SPARSE_FLAGS (FLAG(SPARSE_BINDING) | FLAG(SPARSE_RESIDENCY) | FLAG(SPARSE_ALIASED))
#define ATTACHMENT_USAGE (USAGE(COLOR_ATTACHMENT) | USAGE(DEPTH_STENCIL_ATTACHMENT) | USAGE(INPUT_ATTACHMENT))

/* False where the image has no creation limits to speak of. The implicit rules report wrong flags and usage. */
static bool check_values(const struct call *call, const VkImageCreateInfo *info)
{
    return RULE(info->format != VK_FORMAT_UNDEFINED, "VUID-VkImageCreateInfo-format-00943",
                "format is VK_FORMAT_UNDEFINED") &&
           info->usage && !flags_not_offered(&VkImageUsageFlagBits_names, info->usage) &&
           !flags_not_offered(&VkImageCreateFlagBits_names, info->flags);
}

static void check_creation_limits(const struct call *call, const VkImageCreateInfo *info)
{
    struct image_query query = image_query_from_create_info(info);
    struct image_support support;
    image_support_query(call->device->description, &query, &support);
    if (!RULE(support.is_supported, "VUID-VkImageCreateInfo-imageCreateMaxMipLevels-02251",
              "device %s cannot create this %s image: %s", call->device->description->name, FORMAT_TEXT(info->format),
              support.refusal))
        return;

    const VkImageFormatProperties *limits = &support.limits;
    const struct {
        uint32_t value, limit;
        const char *name, *id;
    } bounds[] = {
        {info->extent.width, limits->maxExtent.width, "extent.width", "VUID-VkImageCreateInfo-extent-02252"},
        {info->extent.height, limits->maxExtent.height, "extent.height", "VUID-VkImageCreateInfo-extent-02253"},
        {info->extent.depth, limits->maxExtent.depth, "extent.depth", "VUID-VkImageCreateInfo-extent-02254"},
        {info->mipLevels, limits->maxMipLevels, "mipLevels", "VUID-VkImageCreateInfo-mipLevels-02255"},
        {info->arrayLayers, limits->maxArrayLayers, "arrayLayers", "VUID-VkImageCreateInfo-arrayLayers-02256"},
    };
    for (size_t i = 0; i < ARRAY_LEN(bounds); i++)
        RULE(bounds[i].value <= bounds[i].limit, bounds[i].id, "%s is %u, but the limit for this %s image of %s is %u",
             bounds[i].name, bounds[i].value, IMAGE_TYPE_TEXT(info->imageType), FORMAT_TEXT(info->format),
             bounds[i].limit);
    RULE(info->samples & limits->sampleCounts, "VUID-VkImageCreateInfo-samples-02258",
         "samples is %u, but the mask of counts for this %s image is %#x", info->samples, FORMAT_TEXT(info->format),
         limits->sampleCounts);
}

static void check_extent(const struct call *call, const VkImageCreateInfo *info)
{
    VkExtent3D extent = info->extent;
    RULE(extent.width > 0, "VUID-VkImageCreateInfo-extent-00944", "extent.width is 0");
    RULE(extent.height > 0, "VUID-VkImageCreateInfo-extent-00945", "extent.height is 0");
    RULE(extent.depth > 0, "VUID-VkImageCreateInfo-extent-00946", "extent.depth is 0");
    RULE(info->mipLevels > 0, "VUID-VkImageCreateInfo-mipLevels-00947", "mipLevels is 0");
    RULE(info->arrayLayers > 0, "VUID-VkImageCreateInfo-arrayLayers-00948", "arrayLayers is 0");
    RULE(info->imageType != VK_IMAGE_TYPE_1D || (extent.height == 1 && extent.depth == 1),
         "VUID-VkImageCreateInfo-imageType-00956", "a 1D image must have a height and a depth of 1, not %u and %u",
         extent.height, extent.depth);
    RULE(info->imageType != VK_IMAGE_TYPE_2D || extent.depth == 1, "VUID-VkImageCreateInfo-imageType-00957",
         "a 2D image must have a depth of 1, not %u", extent.depth);
    RULE(info->imageType != VK_IMAGE_TYPE_3D || info->arrayLayers == 1, "VUID-VkImageCreateInfo-imageType-00961",
         "a 3D image must have 1 layer, not %u", info->arrayLayers);
    uint32_t full_chain = image_full_level_count(extent, info->flags);
    RULE(info->mipLevels <= full_chain, "VUID-VkImageCreateInfo-mipLevels-00958",
         "mipLevels is %u, but a %ux%ux%u%s image has at most %u", info->mipLevels, extent.width, extent.height,
         extent.depth, info->flags & VK_IMAGE_CREATE_CORNER_SAMPLED_BIT_NV ? " corner-sampled" : "", full_chain);

    const char *obstacle = info->imageType != VK_IMAGE_TYPE_2D      ? "is not 2D"
                           : (info->flags & FLAG(CUBE_COMPATIBLE))  ? "is cube-compatible"
                           : info->mipLevels != 1                   ? "does not have exactly one level"
                           : info->tiling == VK_IMAGE_TILING_LINEAR ? "is linear"
                                                                    : NULL;
    RULE(info->samples == VK_SAMPLE_COUNT_1_BIT || !obstacle, "VUID-VkImageCreateInfo-samples-02257",
         "samples is %u, but the image %s", info->samples, obstacle);
}

static void check_view_flags(const struct call *call, const VkImageCreateInfo *info)
{
    if (info->flags & FLAG(CUBE_COMPATIBLE)) {
        RULE(info->imageType == VK_IMAGE_TYPE_2D, "VUID-VkImageCreateInfo-flags-00949",
             "a cube-compatible image must be 2D, not %s", IMAGE_TYPE_TEXT(info->imageType));
        RULE(info->extent.width == info->extent.height, "VUID-VkImageCreateInfo-flags-08865",
             "a cube-compatible image must be square, not %ux%u", info->extent.width, info->extent.height);
        RULE(info->arrayLayers >= 6, "VUID-VkImageCreateInfo-flags-08866",
             "a cube-compatible image needs at least 6 layers, not %u", info->arrayLayers);
    }
    if (info->flags & FLAG(2D_ARRAY_COMPATIBLE)) {
        RULE(info->imageType == VK_IMAGE_TYPE_3D, "VUID-VkImageCreateInfo-flags-00950",
             "a 2D-array-compatible image must be 3D, not %s", IMAGE_TYPE_TEXT(info->imageType));
        RULE(!(info->flags & SPARSE_FLAGS), "VUID-VkImageCreateInfo-flags-09403",
             "a 2D-array-compatible image cannot have %s", FLAGS_TEXT(info->flags & SPARSE_FLAGS));
    }
    if (info->flags & VK_IMAGE_CREATE_2D_VIEW_COMPATIBLE_BIT_EXT) {
        RULE(info->imageType == VK_IMAGE_TYPE_3D, "VUID-VkImageCreateInfo-flags-07755",
             "a 2D-view-compatible image must be 3D, not %s", IMAGE_TYPE_TEXT(info->imageType));
        RULE(!(info->flags & SPARSE_FLAGS), "VUID-VkImageCreateInfo-imageType-10197",
             "a 2D-view-compatible image cannot have %s", FLAGS_TEXT(info->flags & SPARSE_FLAGS));
    }
    if (info->flags & FLAG(BLOCK_TEXEL_VIEW_COMPATIBLE)) {
        const struct format *format = format_get(info->format);
        RULE(format && format->is_compressed, "VUID-VkImageCreateInfo-flags-01572",
             "block-texel views need a compressed format, not %s", FORMAT_TEXT(info->format));
        RULE(info->flags & FLAG(MUTABLE_FORMAT), "VUID-VkImageCreateInfo-flags-01573",
             "block-texel views need VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT, but flags is %s", FLAGS_TEXT(info->flags));
    }
}

static void check_corner_sampling(const struct call *call, const VkImageCreateInfo *info)
{
    const struct format *format = format_get(info->format);
    VkExtent3D extent = info->extent;
    bool is_2d = info->imageType == VK_IMAGE_TYPE_2D, is_3d = info->imageType == VK_IMAGE_TYPE_3D;
    RULE(is_2d || is_3d, "VUID-VkImageCreateInfo-flags-02050", "a corner-sampled image must be 2D or 3D, not %s",
         IMAGE_TYPE_TEXT(info->imageType));
    RULE(!(info->flags & FLAG(CUBE_COMPATIBLE)), "VUID-VkImageCreateInfo-flags-02051",
         "a corner-sampled image cannot be cube-compatible");
    RULE(!format || !format_is_depth_or_stencil(format), "VUID-VkImageCreateInfo-flags-02051",
         "a corner-sampled image must have a colour format, not %s", FORMAT_TEXT(info->format));
    RULE(!is_2d || (extent.width > 1 && extent.height > 1), "VUID-VkImageCreateInfo-flags-02052",
         "a corner-sampled 2D image must be at least 2x2, not %ux%u", extent.width, extent.height);
    RULE(!is_3d || (extent.width > 1 && extent.height > 1 && extent.depth > 1), "VUID-VkImageCreateInfo-flags-02053",
         "a corner-sampled 3D image must be at least 2x2x2, not %ux%ux%u", extent.width, extent.height, extent.depth);
}

static void check_sparse_residency(const struct call *call, const VkImageCreateInfo *info)
{
    const struct features *enabled = &call->device->features;
    bool is_2d = info->imageType == VK_IMAGE_TYPE_2D;
    const struct {
        bool applies, is_enabled;
        const char *feature, *id;
    } gated[] = {
        {is_2d, enabled->sparseResidencyImage2D, "Image2D", "VUID-VkImageCreateInfo-imageType-00971"},
        {info->imageType == VK_IMAGE_TYPE_3D, enabled->sparseResidencyImage3D, "Image3D",
         "VUID-VkImageCreateInfo-imageType-00972"},
        {is_2d && info->samples == 2, enabled->sparseResidency2Samples, "2Samples",
         "VUID-VkImageCreateInfo-imageType-00973"},
        {is_2d && info->samples == 4, enabled->sparseResidency4Samples, "4Samples",
         "VUID-VkImageCreateInfo-imageType-00974"},
        {is_2d && info->samples == 8, enabled->sparseResidency8Samples, "8Samples",
         "VUID-VkImageCreateInfo-imageType-00975"},
        {is_2d && info->samples == 16, enabled->sparseResidency16Samples, "16Samples",
         "VUID-VkImageCreateInfo-imageType-00976"},
    };
    for (size_t i = 0; i < ARRAY_LEN(gated); i++)
        RULE(!gated[i].applies || gated[i].is_enabled, gated[i].id,
             "flags has VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT, but the sparseResidency%s feature is not enabled",
             gated[i].feature);
    RULE(info->tiling != VK_IMAGE_TILING_LINEAR, "VUID-VkImageCreateInfo-tiling-04121",
         "a linear image cannot have VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT");
    RULE(info->imageType != VK_IMAGE_TYPE_1D, "VUID-VkImageCreateInfo-imageType-00970",
         "a 1D image cannot have VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT");
}

static void check_memory_flags(const struct call *call, const VkImageCreateInfo *info)
{
    const struct features *enabled = &call->device->features;
    VkImageCreateFlags sparse = info->flags & SPARSE_FLAGS;
    RULE(!(sparse & FLAG(SPARSE_BINDING)) || enabled->sparseBinding, "VUID-VkImageCreateInfo-flags-00969",
         "flags has VK_IMAGE_CREATE_SPARSE_BINDING_BIT, but the sparseBinding feature is not enabled");
    RULE(!(sparse & FLAG(SPARSE_ALIASED)) || enabled->sparseResidencyAliased, "VUID-VkImageCreateInfo-flags-01924",
         "flags has VK_IMAGE_CREATE_SPARSE_ALIASED_BIT, but the sparseResidencyAliased feature is not enabled");
    RULE(!sparse || (sparse & FLAG(SPARSE_BINDING)), "VUID-VkImageCreateInfo-flags-00987",
         "flags has %s without VK_IMAGE_CREATE_SPARSE_BINDING_BIT", FLAGS_TEXT(sparse));
    RULE(!sparse || !(info->usage & USAGE(TRANSIENT_ATTACHMENT)), "VUID-VkImageCreateInfo-None-01925",
         "a transient attachment cannot have %s", FLAGS_TEXT(sparse));
    if (sparse & FLAG(SPARSE_RESIDENCY))
        check_sparse_residency(call, info);

    RULE(info->tiling != VK_IMAGE_TILING_LINEAR || !(info->usage & VK_IMAGE_USAGE_TENSOR_ALIASING_BIT_ARM),
         "VUID-VkImageCreateInfo-tiling-09711",
         "usage has VK_IMAGE_USAGE_TENSOR_ALIASING_BIT_ARM, but a linear image aliases tensors without that");
    if (info->flags & FLAG(PROTECTED)) {
        RULE(enabled->protectedMemory, "VUID-VkImageCreateInfo-flags-01890",
             "flags has VK_IMAGE_CREATE_PROTECTED_BIT, but the protectedMemory feature is not enabled");
        RULE(!sparse, "VUID-VkImageCreateInfo-None-01891", "a protected image cannot have %s", FLAGS_TEXT(sparse));
    }
    if (info->flags & FLAG(SPLIT_INSTANCE_BIND_REGIONS)) {
        RULE(call->device->group_size > 1, "VUID-VkImageCreateInfo-physicalDeviceCount-01421",
             "flags has VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT, but the device group has 1 device");
        RULE(info->mipLevels == 1 && info->arrayLayers == 1 && info->imageType == VK_IMAGE_TYPE_2D &&
                 info->tiling != VK_IMAGE_TILING_LINEAR,
             "VUID-VkImageCreateInfo-flags-02259",
             "split-instance regions need an optimal 2D image of 1 level and 1 layer; this is a %s %s of %u and %u",
             enum_text(&VkImageTiling_names, info->tiling).text, IMAGE_TYPE_TEXT(info->imageType), info->mipLevels,
             info->arrayLayers);
    }
}

static void check_fits_framebuffer(const struct call *call, const VkImageCreateInfo *info, const char *width_id,
                                   const char *height_id)
{
    const VkPhysicalDeviceLimits *limits = &call->device->description->properties.limits;
    RULE(info->extent.width <= limits->maxFramebufferWidth, width_id,
         "the attachment is %u wide, but maxFramebufferWidth is %u", info->extent.width, limits->maxFramebufferWidth);
    RULE(info->extent.height <= limits->maxFramebufferHeight, height_id,
         "the attachment is %u high, but maxFramebufferHeight is %u", info->extent.height,
         limits->maxFramebufferHeight);
}

static void check_storage_samples(const struct call *call, const VkImageCreateInfo *info, VkImageUsageFlags usage,
                                  const char *id)
{
    RULE(!(usage & USAGE(STORAGE)) || info->samples == VK_SAMPLE_COUNT_1_BIT ||
             call->device->features.shaderStorageImageMultisample,
         id, "a storage image has %u samples, but the shaderStorageImageMultisample feature is not enabled",
         info->samples);
}

static void check_usage(const struct call *call, const VkImageCreateInfo *info)
{
    if (info->usage & USAGE(TRANSIENT_ATTACHMENT)) {
        VkImageUsageFlags others = info->usage & ~(ATTACHMENT_USAGE | USAGE(TRANSIENT_ATTACHMENT));
        RULE(!others, "VUID-VkImageCreateInfo-usage-00963", "a transient attachment cannot have %s",
             IMAGE_USAGE_TEXT(others));
        RULE(info->usage & ATTACHMENT_USAGE, "VUID-VkImageCreateInfo-usage-00966",
             "a transient attachment must be a colour, depth-stencil or input attachment, but usage is %s",
             IMAGE_USAGE_TEXT(info->usage));
    }
    if (info->usage & (ATTACHMENT_USAGE | USAGE(TRANSIENT_ATTACHMENT)))
        check_fits_framebuffer(call, info, "VUID-VkImageCreateInfo-usage-00964", "VUID-VkImageCreateInfo-usage-00965");
    check_storage_samples(call, info, info->usage, "VUID-VkImageCreateInfo-usage-00968");

    if (info->usage & USAGE(HOST_TRANSFER)) {
        RULE(image_format_features(call->device->description, info->format, info->tiling) &
                 VK_FORMAT_FEATURE_2_HOST_IMAGE_TRANSFER_BIT,
             "VUID-VkImageCreateInfo-imageCreateFormatFeatures-09048",
             "usage has VK_IMAGE_USAGE_HOST_TRANSFER_BIT, which %s does not support", FORMAT_TEXT(info->format));
        RULE(call->device->features.hostImageCopy, "VUID-VkImageCreateInfo-usage-10245",
             "usage has VK_IMAGE_USAGE_HOST_TRANSFER_BIT, but the hostImageCopy feature is not enabled");
    }
}

static void check_stencil_usage(const struct call *call, const VkImageCreateInfo *info, const struct format *format,
                                VkImageUsageFlags usage)
{
    static const struct {
        VkImageUsageFlags usage;
        const char *missing_id, *extra_id;
    } shared[] = {
        {USAGE(DEPTH_STENCIL_ATTACHMENT), "VUID-VkImageCreateInfo-format-02795", "VUID-VkImageCreateInfo-format-02796"},
        {USAGE(TRANSIENT_ATTACHMENT), "VUID-VkImageCreateInfo-format-02797", "VUID-VkImageCreateInfo-format-02798"},
    };
    VkImageUsageFlags others =
        usage & ~(USAGE(TRANSIENT_ATTACHMENT) | USAGE(DEPTH_STENCIL_ATTACHMENT) | USAGE(INPUT_ATTACHMENT));
    RULE(!(usage & USAGE(TRANSIENT_ATTACHMENT)) || !others, "VUID-VkImageStencilUsageCreateInfo-stencilUsage-02539",
         "a transient stencil aspect cannot have %s", IMAGE_USAGE_TEXT(others));
    if (!format_is_depth_or_stencil(format))
        return;

    for (size_t i = 0; i < ARRAY_LEN(shared); i++) {
        RULE(!(info->usage & ~usage & shared[i].usage), shared[i].missing_id, "usage has %s, but stencilUsage does not",
             IMAGE_USAGE_TEXT(shared[i].usage));
        RULE(!(usage & ~info->usage & shared[i].usage), shared[i].extra_id, "stencilUsage has %s, but usage does not",
             IMAGE_USAGE_TEXT(shared[i].usage));
    }
    if (usage & USAGE(INPUT_ATTACHMENT))
        check_fits_framebuffer(call, info, "VUID-VkImageCreateInfo-Format-02536",
                               "VUID-VkImageCreateInfo-format-02537");
    check_storage_samples(call, info, usage, "VUID-VkImageCreateInfo-format-02538");
}

static void check_initial_layout(const struct call *call, const VkImageCreateInfo *info)
{
    VkImageLayout layout = info->initialLayout;
    RULE(layout == VK_IMAGE_LAYOUT_UNDEFINED || layout == VK_IMAGE_LAYOUT_PREINITIALIZED ||
             layout == VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT || !enum_is_offered(&VkImageLayout_names, layout),
         "VUID-VkImageCreateInfo-initialLayout-00993",
         "initialLayout is %s, but an image begins undefined, preinitialised or zero-initialised", LAYOUT_TEXT(layout));
    RULE(layout != VK_IMAGE_LAYOUT_PREINITIALIZED || info->tiling == VK_IMAGE_TILING_LINEAR,
         "VUID-VkImageCreateInfo-initialLayout-12478",
         "initialLayout is VK_IMAGE_LAYOUT_PREINITIALIZED, but the image is not linear");
    RULE(layout != VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT || call->device->features.zeroInitializeDeviceMemory,
         "VUID-VkImageCreateInfo-initialLayout-10765",
         "initialLayout is %s, but the zeroInitializeDeviceMemory feature is not enabled", LAYOUT_TEXT(layout));
}

static void check_planes(const struct call *call, const VkImageCreateInfo *info, const struct format *format)
{
    if (format->chroma != CHROMA_NONE) {
        RULE(info->mipLevels == 1, "VUID-VkImageCreateInfo-format-06410", "an image of %s must have 1 level, not %u",
             format->name, info->mipLevels);
        RULE(info->samples == VK_SAMPLE_COUNT_1_BIT, "VUID-VkImageCreateInfo-format-06411",
             "an image of %s must have 1 sample, not %u", format->name, info->samples);
        RULE(info->imageType == VK_IMAGE_TYPE_2D, "VUID-VkImageCreateInfo-format-06412",
             "an image of %s must be 2D, not %s", format->name, IMAGE_TYPE_TEXT(info->imageType));
    }
    RULE(format->chroma < CHROMA_422 || info->extent.width % 2 == 0, "VUID-VkImageCreateInfo-format-04712",
         "an image of %s must have an even width, not %u", format->name, info->extent.width);
    RULE(format->chroma < CHROMA_420 || info->extent.height % 2 == 0, "VUID-VkImageCreateInfo-format-04713",
         "an image of %s must have an even height, not %u", format->name, info->extent.height);

    if (!(info->flags & FLAG(DISJOINT)))
        return;
    if (format_is_multi_planar(format))
        RULE(image_format_features(call->device->description, info->format, info->tiling) &
                 VK_FORMAT_FEATURE_2_DISJOINT_BIT,
             "VUID-VkImageCreateInfo-imageCreateFormatFeatures-02260",
             "flags has VK_IMAGE_CREATE_DISJOINT_BIT, which %s does not support with this tiling", format->name);
    else
        RULE(info->flags & FLAG(ALIAS), "VUID-VkImageCreateInfo-format-01577",
             "%s is not multi-planar, so VK_IMAGE_CREATE_DISJOINT_BIT needs VK_IMAGE_CREATE_ALIAS_BIT", format->name);
}

static void check_format_list(const struct call *call, const VkImageCreateInfo *info, const struct format *format,
                              const VkImageFormatListCreateInfo *list)
{
    bool is_mutable = info->flags & FLAG(MUTABLE_FORMAT);
    RULE(is_mutable || list->viewFormatCount <= 1, "VUID-VkImageCreateInfo-flags-04738",
         "viewFormatCount is %u, but flags lacks VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT", list->viewFormatCount);
    for (uint32_t i = 0; i < list->viewFormatCount; i++) {
        if (!RULE(list->pViewFormats[i] != VK_FORMAT_UNDEFINED,
                  "VUID-VkImageFormatListCreateInfo-viewFormatCount-09540", "pViewFormats[%u] is VK_FORMAT_UNDEFINED",
                  i) ||
            !enum_is_offered(&VkFormat_names, list->pViewFormats[i]))
            continue;
        const struct format *view = format_get(list->pViewFormats[i]);
        bool is_compatible = view && format_allows_view(format, info->flags | FLAG(MUTABLE_FORMAT), view);
        if (!format_is_multi_planar(format))
            RULE(is_compatible, "VUID-VkImageCreateInfo-pNext-06722",
                 "pViewFormats[%u] is %s, which is not compatible with %s", i, FORMAT_TEXT(list->pViewFormats[i]),
                 format->name);
        else if (is_mutable)
            RULE(is_compatible, "VUID-VkImageCreateInfo-pNext-10062",
                 "pViewFormats[%u] is %s, which is compatible with no plane of %s", i,
                 FORMAT_TEXT(list->pViewFormats[i]), format->name);
    }
}

void check_explicit_image_create_info(const struct call *call, const VkImageCreateInfo *info)
{
    static const struct sharing_rule_ids sharing = {
        .pointer = "VUID-VkImageCreateInfo-sharingMode-00941",
        .count = "VUID-VkImageCreateInfo-sharingMode-00942",
        .indices = "VUID-VkImageCreateInfo-sharingMode-01420",
    };
    bool has_limits = check_values(call, info);
    check_extent(call, info);
    check_view_flags(call, info);
    if (info->flags & VK_IMAGE_CREATE_CORNER_SAMPLED_BIT_NV)
        check_corner_sampling(call, info);
    check_memory_flags(call, info);
    check_usage(call, info);
    check_initial_layout(call, info);
    check_descriptor_capture(call, VK_OBJECT_TYPE_IMAGE, info->pNext,
                             info->flags & VK_IMAGE_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT);
    check_image_memory_chain(call, info);
    check_sharing(call, &sharing, info->sharingMode, info->queueFamilyIndexCount, info->pQueueFamilyIndices);

    const struct format *format = format_get(info->format);
    const VkImageStencilUsageCreateInfo *stencil = FIND_IN_CHAIN(info, IMAGE_STENCIL_USAGE_CREATE_INFO);
    const VkImageFormatListCreateInfo *list = FIND_IN_CHAIN(info, IMAGE_FORMAT_LIST_CREATE_INFO);
    if (format)
        check_planes(call, info, format);
    if (format && stencil)
        check_stencil_usage(call, info, format, stencil->stencilUsage);
    if (format && list)
        check_format_list(call, info, format, list);
    /* Last, since the rules above name the cause more closely. */
    if (has_limits)
        check_creation_limits(call, info);
}

void check_image_create_info(const struct call *call, const VkImageCreateInfo *info)
{
    if (check_members(call, &VkImageCreateInfo_rules, info))
        check_explicit_image_create_info(call, info);
}
