#include "device/image_support.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/chain.h"
#include "base/enum_names.h"
#include "format/modifier.h"
#include "format/sparse_block.h"

#define ATTACHMENT_FEATURES \
    (VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT | VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT)

#define BOX_FLAGS (VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT | VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT)
#define BLOCK_FLAGS (VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_ALIASED_BIT | BOX_FLAGS)

static const VkImageCreateFlags engine_flags =
    VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT | VK_IMAGE_CREATE_ALIAS_BIT |
    VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT | VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT |
    VK_IMAGE_CREATE_EXTENDED_USAGE_BIT | VK_IMAGE_CREATE_DISJOINT_BIT | VK_IMAGE_CREATE_2D_VIEW_COMPATIBLE_BIT_EXT |
    VK_IMAGE_CREATE_CORNER_SAMPLED_BIT_NV | VK_IMAGE_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT |
    VK_IMAGE_CREATE_PROTECTED_BIT | BLOCK_FLAGS;

/* A usage needs any one of its features. */
static const struct {
    VkImageUsageFlags usage;
    VkFormatFeatureFlags2 features;
} usage_features[] = {
    {VK_IMAGE_USAGE_TRANSFER_SRC_BIT, VK_FORMAT_FEATURE_2_TRANSFER_SRC_BIT},
    {VK_IMAGE_USAGE_TRANSFER_DST_BIT, VK_FORMAT_FEATURE_2_TRANSFER_DST_BIT},
    {VK_IMAGE_USAGE_SAMPLED_BIT, VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT},
    {VK_IMAGE_USAGE_STORAGE_BIT, VK_FORMAT_FEATURE_2_STORAGE_IMAGE_BIT},
    {VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT},
    {VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT},
    {VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT, ATTACHMENT_FEATURES},
    {VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT, ATTACHMENT_FEATURES},
    {VK_IMAGE_USAGE_HOST_TRANSFER_BIT, VK_FORMAT_FEATURE_2_HOST_IMAGE_TRANSFER_BIT},
    {VK_IMAGE_USAGE_TENSOR_ALIASING_BIT_ARM, VK_FORMAT_FEATURE_2_TENSOR_IMAGE_ALIASING_BIT_ARM},
    /* The specification ties this to no feature, and Zink sets it on every texture. */
    {VK_IMAGE_USAGE_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT, UINT64_MAX},
};

static VkImageCreateFlags supported_flags(const struct device_description *description, VkImageType type)
{
    const struct features *features = &description->features;
    bool has_residency = type == VK_IMAGE_TYPE_3D ? features->sparseResidencyImage3D : features->sparseResidencyImage2D;
    return engine_flags & ~((features->sparseBinding ? 0 : VK_IMAGE_CREATE_SPARSE_BINDING_BIT) |
                            (has_residency ? 0 : VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT) |
                            (features->sparseResidencyAliased ? 0 : VK_IMAGE_CREATE_SPARSE_ALIASED_BIT) |
                            (features->cornerSampledImage ? 0 : VK_IMAGE_CREATE_CORNER_SAMPLED_BIT_NV));
}

static void read_chain(struct image_query *query, const void *chain)
{
    const VkImageStencilUsageCreateInfo *stencil = chain_find(chain, VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_CREATE_INFO);
    const struct format *format = format_get(query->format);
    bool has_stencil = format && (format->aspects & VK_IMAGE_ASPECT_STENCIL_BIT);
    query->stencil_usage = stencil && has_stencil ? stencil->stencilUsage : query->usage;
}

struct image_query image_query_from_create_info(const VkImageCreateInfo *info)
{
    const VkExternalMemoryImageCreateInfo *external = FIND_IN_CHAIN(info, EXTERNAL_MEMORY_IMAGE_CREATE_INFO);
    struct image_query query = {.format = info->format,
                                .type = info->imageType,
                                .tiling = info->tiling,
                                .flags = info->flags,
                                .usage = info->usage,
                                .handle_types = external ? external->handleTypes : 0};
    read_chain(&query, info->pNext);
    return query;
}

struct image_query image_query_from_format_info(const VkPhysicalDeviceImageFormatInfo2 *info)
{
    const VkPhysicalDeviceExternalImageFormatInfo *external =
        FIND_IN_CHAIN(info, PHYSICAL_DEVICE_EXTERNAL_IMAGE_FORMAT_INFO);
    struct image_query query = {.format = info->format,
                                .type = info->type,
                                .tiling = info->tiling,
                                .flags = info->flags,
                                .usage = info->usage,
                                .handle_types = external ? external->handleType : 0};
    const VkPhysicalDeviceImageDrmFormatModifierInfoEXT *modifier =
        FIND_IN_CHAIN(info, PHYSICAL_DEVICE_IMAGE_DRM_FORMAT_MODIFIER_INFO_EXT);
    query.modifier = modifier ? modifier->drmFormatModifier : 0;
    read_chain(&query, info->pNext);
    return query;
}

VkFormatFeatureFlags2 image_format_features(const struct device_description *description, VkFormat format,
                                            VkImageTiling tiling)
{
    struct format_features features = description_format_features(description, format);
    if (tiling == VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT)
        return description->extensions[EXTENSION_EXT_image_drm_format_modifier] && modifier_get(0, format_get(format))
                   ? features.linear
                   : 0;
    return tiling == VK_IMAGE_TILING_OPTIMAL  ? features.optimal
           : tiling == VK_IMAGE_TILING_LINEAR ? features.linear
                                              : 0;
}

/* With extended usage, a usage needs only one of the compatible formats. A format list does not narrow these: the
 * conformance suite expects that. */
static VkImageUsageFlags possible_usage(const struct device_description *description, const struct image_query *query,
                                        const struct format *format)
{
    VkFormatFeatureFlags2 features = image_format_features(description, format->id, query->tiling);
    if (query->flags & VK_IMAGE_CREATE_EXTENDED_USAGE_BIT)
        for (const struct format *view = format_table; view < format_table + FORMAT_COUNT; view++)
            if (format_allows_view(format, query->flags, view))
                features |= image_format_features(description, view->id, query->tiling);

    VkImageUsageFlags usage = 0;
    for (size_t i = 0; i < ARRAY_LEN(usage_features); i++)
        if (features & usage_features[i].features)
            usage |= usage_features[i].usage;
    return usage | (description->features.tileMemoryHeap ? VK_IMAGE_USAGE_TILE_MEMORY_BIT_QCOM : 0);
}

PRINTF_LIKE(2) static bool refuse(struct image_support *support, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(support->refusal, sizeof(support->refusal), format, arguments);
    va_end(arguments);
    return false;
}

static bool can_be_corner_sampled(const struct image_query *query, const struct format *format)
{
    return query->type != VK_IMAGE_TYPE_1D && !(query->flags & VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT) &&
           !format_is_depth_or_stencil(format) && format->chroma == CHROMA_NONE;
}

static VkExternalMemoryProperties external_support(const struct device_description *description,
                                                   VkExternalMemoryHandleTypeFlags type, enum resource_kind kind,
                                                   bool is_sparse)
{
    VkExternalMemoryHandleTypeFlags descriptors =
        description->extensions[EXTENSION_KHR_external_memory_fd] ? VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT : 0;
    if (description->extensions[EXTENSION_EXT_external_memory_dma_buf] && !is_sparse)
        descriptors |= VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT;
    if (type & descriptors)
        return (VkExternalMemoryProperties){
            VK_EXTERNAL_MEMORY_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT, type, descriptors};
    if (type == VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT && !is_sparse &&
        description->extensions[EXTENSION_EXT_external_memory_host] &&
        (description_memory_types(description, kind) & description_host_pointer_types(description)))
        return (VkExternalMemoryProperties){VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT, 0, type};
    return (VkExternalMemoryProperties){0};
}

VkExternalMemoryProperties external_buffer_support(const struct device_description *description,
                                                   VkExternalMemoryHandleTypeFlags type, VkBufferCreateFlags flags)
{
    return external_support(description, type, RESOURCE_BUFFER, flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT);
}

VkExternalMemoryProperties external_image_support(const struct device_description *description,
                                                  const struct image_query *query)
{
    return external_support(description, query->handle_types & -query->handle_types,
                            image_resource_kind(format_get(query->format), query->tiling), query->flags & BLOCK_FLAGS);
}

static bool accepts_blocks(const struct device_description *description, const struct image_query *query,
                           struct image_support *support)
{
    const struct format *format = format_get(query->format);
    bool is_split = query->flags & VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT;
    if (query->flags & VK_IMAGE_CREATE_DISJOINT_BIT)
        return refuse(support, "an image that is bound in blocks cannot be disjoint");
    if (query->tiling == VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT)
        return refuse(support, "an image that is bound in blocks cannot have a DRM format modifier");
    if (is_split && (description->group_size == 1 || query->type != VK_IMAGE_TYPE_2D ||
                     format_is_multi_planar(format) || (query->flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT)))
        return refuse(support,
                      "only a group of devices splits images, and those are 2D, not multi-planar and not sparse");
    if ((query->flags & BOX_FLAGS) && (query->tiling != VK_IMAGE_TILING_OPTIMAL || query->type == VK_IMAGE_TYPE_1D ||
                                       !format_has_sparse_blocks(format)))
        return refuse(support,
                      "only optimal 2D and 3D images with texels of 1, 2, 4, 8 or 16 bytes have sparse blocks");
    return true;
}

static bool accepts_memory(const struct device_description *description, const struct image_query *query,
                           struct image_support *support)
{
    if ((query->flags & BLOCK_FLAGS) && !accepts_blocks(description, query, support))
        return false;
    if ((query->usage & VK_IMAGE_USAGE_TENSOR_ALIASING_BIT_ARM) &&
        (query->tiling != VK_IMAGE_TILING_OPTIMAL || (query->flags & BLOCK_FLAGS)))
        return refuse(support, "only optimal images that are not bound in blocks are tiled like tensors");
    if (query->tiling == VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT) {
        if (!modifier_get(query->modifier, format_get(query->format)))
            return refuse(support, "the format lacks this DRM format modifier");
        if (query->type != VK_IMAGE_TYPE_2D || (query->flags & VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT))
            return refuse(support, "a DRM format modifier describes one 2D picture");
    }
    if (!has_all(external_image_support(description, query).compatibleHandleTypes, query->handle_types))
        return refuse(support, "it has no external memory of handle types %#x for such an image", query->handle_types);
    return true;
}

static bool accepts(const struct device_description *description, const struct image_query *query,
                    struct image_support *support)
{
    const struct format *format = format_get(query->format);
    if (!image_format_features(description, query->format, query->tiling))
        return refuse(support, "the format has no features with %s",
                      enum_text(&VkImageTiling_names, query->tiling).text);
    if ((uint32_t)query->type > VK_IMAGE_TYPE_3D)
        return refuse(support, "%d is no image type", query->type);
    if (format->chroma != CHROMA_NONE && query->type != VK_IMAGE_TYPE_2D)
        return refuse(support, "Y'CbCr images must be 2D");
    if ((query->flags & VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT) && query->type != VK_IMAGE_TYPE_2D)
        return refuse(support, "cube images must be 2D");
    if ((query->flags & VK_IMAGE_CREATE_CORNER_SAMPLED_BIT_NV) && !can_be_corner_sampled(query, format))
        return refuse(support, "1D, cube, depth, stencil and Y'CbCr images cannot be corner-sampled");
    if ((query->flags & VK_IMAGE_CREATE_PROTECTED_BIT) && !description->features.protectedMemory)
        return refuse(support, "the device has no protected memory");
    if ((query->flags & VK_IMAGE_CREATE_PROTECTED_BIT) &&
        ((query->usage | query->stencil_usage) & VK_IMAGE_USAGE_HOST_TRANSFER_BIT))
        return refuse(support, "the host cannot copy protected images");
    VkImageCreateFlags lacked = query->flags & ~supported_flags(description, query->type);
    if (lacked)
        return refuse(support, "it lacks %s", flags_text(&VkImageCreateFlagBits_names, lacked).text);
    if (!accepts_memory(description, query, support))
        return false;

    VkImageUsageFlags impossible = (query->usage | query->stencil_usage) & ~possible_usage(description, query, format);
    if (impossible)
        return refuse(support, "the format does not allow %s",
                      flags_text(&VkImageUsageFlagBits_names, impossible).text);
    return true;
}

static VkExtent3D max_extent_px(const VkPhysicalDeviceLimits *limits, const struct image_query *query)
{
    if (query->type == VK_IMAGE_TYPE_1D)
        return (VkExtent3D){limits->maxImageDimension1D, 1, 1};
    if (query->type == VK_IMAGE_TYPE_3D)
        return (VkExtent3D){limits->maxImageDimension3D, limits->maxImageDimension3D, limits->maxImageDimension3D};
    if (query->flags & VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT)
        return (VkExtent3D){limits->maxImageDimensionCube, limits->maxImageDimensionCube, 1};
    return (VkExtent3D){limits->maxImageDimension2D, limits->maxImageDimension2D, 1};
}

static VkSampleCountFlags sparse_sample_counts(const struct features *features)
{
    return VK_SAMPLE_COUNT_1_BIT | (features->sparseResidency2Samples ? VK_SAMPLE_COUNT_2_BIT : 0) |
           (features->sparseResidency4Samples ? VK_SAMPLE_COUNT_4_BIT : 0) |
           (features->sparseResidency8Samples ? VK_SAMPLE_COUNT_8_BIT : 0);
}

static VkSampleCountFlags sample_counts(const struct device_description *description, const struct image_query *query,
                                        const struct format *format)
{
    const VkPhysicalDeviceLimits *limits = &description->properties.limits;
    if (query->tiling != VK_IMAGE_TILING_OPTIMAL || query->type != VK_IMAGE_TYPE_2D ||
        (query->flags & VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT) ||
        !(image_format_features(description, format->id, query->tiling) & ATTACHMENT_FEATURES))
        return VK_SAMPLE_COUNT_1_BIT;

    /* Each limit is a promise for one usage, and an image may have more. */
    VkSampleCountFlags counts = 0;
    if (format->aspects & VK_IMAGE_ASPECT_COLOR_BIT)
        counts |= limits->framebufferColorSampleCounts | limits->sampledImageColorSampleCounts |
                  limits->sampledImageIntegerSampleCounts;
    if (format->aspects & VK_IMAGE_ASPECT_DEPTH_BIT)
        counts |= limits->framebufferDepthSampleCounts | limits->sampledImageDepthSampleCounts;
    if (format->aspects == VK_IMAGE_ASPECT_STENCIL_BIT)
        counts |= limits->framebufferStencilSampleCounts | limits->sampledImageStencilSampleCounts;
    if (query->flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT)
        counts &= sparse_sample_counts(&description->features);
    if ((query->usage | query->stencil_usage) & VK_IMAGE_USAGE_STORAGE_BIT)
        counts &= limits->storageImageSampleCounts;
    return counts;
}

void image_support_query(const struct device_description *description, const struct image_query *query,
                         struct image_support *support)
{
    support->limits = (VkImageFormatProperties){0};
    support->is_supported = accepts(description, query, support);
    if (!support->is_supported)
        return;

    const struct format *format = format_get(query->format);
    const VkPhysicalDeviceLimits *limits = &description->properties.limits;
    VkExtent3D extent_px = max_extent_px(limits, query);
    bool is_one_picture = query->tiling == VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT ||
                          (query->flags & VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT);
    support->limits = (VkImageFormatProperties){
        .maxExtent = extent_px,
        .maxMipLevels =
            format->chroma == CHROMA_NONE && !is_one_picture ? image_full_level_count(extent_px, query->flags) : 1,
        .maxArrayLayers = query->type == VK_IMAGE_TYPE_3D || is_one_picture ? 1 : limits->maxImageArrayLayers,
        .sampleCounts = sample_counts(description, query, format),
        .maxResourceSize = image_max_size_B(description, query->flags),
    };
}

/* A layout never changes where texels lie, so the host can copy in any. */
const VkImageLayout host_copy_layouts[] = {
    VK_IMAGE_LAYOUT_GENERAL,
    VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL,
    VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
    VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL,
    VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
    VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
    VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
    VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL,
    VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL,
    VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_OPTIMAL,
    VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL,
    VK_IMAGE_LAYOUT_RENDERING_LOCAL_READ,
    VK_IMAGE_LAYOUT_ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT,
    VK_IMAGE_LAYOUT_STENCIL_ATTACHMENT_OPTIMAL,
    VK_IMAGE_LAYOUT_STENCIL_READ_ONLY_OPTIMAL,
    VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL,
    VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL,
    VK_IMAGE_LAYOUT_TENSOR_ALIASING_ARM,
};
const uint32_t host_copy_layout_count = ARRAY_LEN(host_copy_layouts);
