/* The rules of the structures that say how an image is to lie in memory. */
#include "base/chain.h"
#include "check/rules.h"
#include "check/wording.h"
#include "device/image_support.h"
#include "format/modifier.h"

#define IMAGE_ID(rest) "VUID-VkImageCreateInfo-" rest
#define EXPLICIT_ID(rest) "VUID-VkImageDrmFormatModifierExplicitCreateInfoEXT-" rest
#define ALIGNMENT_ID(rest) "VUID-VkImageAlignmentControlCreateInfoMESA-" rest

static bool check_modifier(const struct call *call, const VkImageCreateInfo *info, uint64_t modifier, const char *id)
{
    return RULE(modifier_get(modifier, format_get(info->format)), id,
                "the device has no images of %s with the modifier %#018" PRIx64, FORMAT_TEXT(info->format), modifier);
}

static void check_plane_layouts(const struct call *call, const VkImageCreateInfo *info,
                                const VkImageDrmFormatModifierExplicitCreateInfoEXT *given)
{
    if (!check_modifier(call, info, given->drmFormatModifier, EXPLICIT_ID("drmFormatModifier-02264")))
        return;
    const struct format *format = format_get(info->format);
    RULE(given->drmFormatModifierPlaneCount == format->plane_count, EXPLICIT_ID("drmFormatModifierPlaneCount-02265"),
         "drmFormatModifierPlaneCount is %u, but %s has %u memory planes", given->drmFormatModifierPlaneCount,
         format->name, format->plane_count);
    for (uint32_t i = 0; i < given->drmFormatModifierPlaneCount; i++) {
        const VkSubresourceLayout *plane = &given->pPlaneLayouts[i];
        RULE(!plane->size, EXPLICIT_ID("size-02267"), "the size of plane %u is %" PRIu64 ", but must be 0", i,
             plane->size);
        RULE(!plane->arrayPitch || info->arrayLayers != 1, EXPLICIT_ID("arrayPitch-02268"),
             "the arrayPitch of plane %u is %" PRIu64 ", but with one layer it must be 0", i, plane->arrayPitch);
        RULE(!plane->depthPitch || info->extent.depth != 1, EXPLICIT_ID("depthPitch-02269"),
             "the depthPitch of plane %u is %" PRIu64 ", but with a depth of 1 it must be 0", i, plane->depthPitch);
    }
}

static void check_modifiers(const struct call *call, const VkImageCreateInfo *info)
{
    const VkImageDrmFormatModifierListCreateInfoEXT *list =
        FIND_IN_CHAIN(info, IMAGE_DRM_FORMAT_MODIFIER_LIST_CREATE_INFO_EXT);
    const VkImageDrmFormatModifierExplicitCreateInfoEXT *given =
        FIND_IN_CHAIN(info, IMAGE_DRM_FORMAT_MODIFIER_EXPLICIT_CREATE_INFO_EXT);
    const VkImageFormatListCreateInfo *formats = FIND_IN_CHAIN(info, IMAGE_FORMAT_LIST_CREATE_INFO);
    if (info->tiling != VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT) {
        RULE(!list && !given, IMAGE_ID("pNext-02262"), "a DRM format modifier is given, but tiling is %s",
             enum_text(&VkImageTiling_names, info->tiling).text);
        return;
    }
    RULE(!list != !given, IMAGE_ID("tiling-02261"),
         "the tiling needs either a list of modifiers or an explicit one, and %s given",
         list ? "both are" : "neither is");
    RULE(!(info->flags & VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT) || (formats && formats->viewFormatCount),
         IMAGE_ID("tiling-02353"), "an image with a modifier and a mutable format needs a list of its view formats");
    for (uint32_t i = 0; list && i < list->drmFormatModifierCount; i++)
        check_modifier(call, info, list->pDrmFormatModifiers[i],
                       "VUID-VkImageDrmFormatModifierListCreateInfoEXT-pDrmFormatModifiers-02263");
    if (given)
        check_plane_layouts(call, info, given);
}

static void check_compression(const struct call *call, const VkImageCreateInfo *info,
                              const VkImageCompressionControlEXT *control)
{
    const struct format *format = format_get(info->format);
    RULE(!(control->flags & (control->flags - 1)) && control->flags <= VK_IMAGE_COMPRESSION_DISABLED_EXT,
         "VUID-VkImageCompressionControlEXT-flags-06747", "flags is %#x, but must be one choice of compression",
         control->flags);
    RULE(!FIND_IN_CHAIN(info, IMAGE_DRM_FORMAT_MODIFIER_EXPLICIT_CREATE_INFO_EXT), IMAGE_ID("pNext-06746"),
         "an explicit modifier leaves no choice of compression");
    if (!format || !(control->flags & VK_IMAGE_COMPRESSION_FIXED_RATE_EXPLICIT_EXT))
        return;
    uint32_t plane_count = format_is_multi_planar(format) ? format->plane_count : 1;
    RULE(control->pFixedRateFlags, "VUID-VkImageCompressionControlEXT-flags-06748",
         "explicit rates are asked for, but pFixedRateFlags is NULL");
    RULE(control->compressionControlPlaneCount == plane_count,
         plane_count > 1 ? IMAGE_ID("pNext-06743") : IMAGE_ID("pNext-06744"),
         "compressionControlPlaneCount is %u, but for %s it must be %u", control->compressionControlPlaneCount,
         format->name, plane_count);
}

static void check_alignment(const struct call *call, const VkImageCreateInfo *info, uint32_t alignment_B)
{
    uint32_t supported = call->device->description->properties.supportedImageAlignmentMask;
    RULE(call->device->features.imageAlignmentControl, ALIGNMENT_ID("imageAlignmentControl-09657"),
         "the imageAlignmentControl feature is not enabled");
    RULE(info->tiling == VK_IMAGE_TILING_OPTIMAL, IMAGE_ID("pNext-09653"),
         "only the alignment of an optimal image can be chosen");
    RULE(!FIND_IN_CHAIN(info, EXTERNAL_MEMORY_IMAGE_CREATE_INFO), IMAGE_ID("pNext-09654"),
         "the alignment of an external image cannot be chosen");
    if (alignment_B && RULE(is_power_of_two(alignment_B), ALIGNMENT_ID("maximumRequestedAlignment-09655"),
                            "maximumRequestedAlignment is %u, which is no power of two", alignment_B))
        RULE(alignment_B & supported, ALIGNMENT_ID("maximumRequestedAlignment-09656"),
             "maximumRequestedAlignment is %u, which supportedImageAlignmentMask, %#x, leaves out", alignment_B,
             supported);
}

static void check_external(const struct call *call, const VkImageCreateInfo *info,
                           VkExternalMemoryHandleTypeFlags types)
{
    struct image_query query = image_query_from_create_info(info);
    RULE(info->initialLayout == VK_IMAGE_LAYOUT_UNDEFINED, IMAGE_ID("pNext-01443"),
         "an external image must begin in VK_IMAGE_LAYOUT_UNDEFINED, not %s", LAYOUT_TEXT(info->initialLayout));
    RULE(has_all(external_image_support(call->device->description, &query).compatibleHandleTypes, types),
         IMAGE_ID("pNext-00990"), "handleTypes is %#x, but the device has no such external memory for this image",
         types);
}

void check_image_memory_chain(const struct call *call, const VkImageCreateInfo *info)
{
    const VkExternalMemoryImageCreateInfo *external = FIND_IN_CHAIN(info, EXTERNAL_MEMORY_IMAGE_CREATE_INFO);
    const VkImageCompressionControlEXT *compression = FIND_IN_CHAIN(info, IMAGE_COMPRESSION_CONTROL_EXT);
    const VkImageAlignmentControlCreateInfoMESA *alignment =
        FIND_IN_CHAIN(info, IMAGE_ALIGNMENT_CONTROL_CREATE_INFO_MESA);
    const VkDedicatedAllocationImageCreateInfoNV *dedicated =
        FIND_IN_CHAIN(info, DEDICATED_ALLOCATION_IMAGE_CREATE_INFO_NV);
    const VkImageCreateFlags sparse =
        VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT | VK_IMAGE_CREATE_SPARSE_ALIASED_BIT;
    check_modifiers(call, info);
    if (external && external->handleTypes)
        check_external(call, info, external->handleTypes);
    if (compression)
        check_compression(call, info, compression);
    if (alignment)
        check_alignment(call, info, alignment->maximumRequestedAlignment);
    RULE(!dedicated || !dedicated->dedicatedAllocation || !(info->flags & sparse),
         "VUID-VkDedicatedAllocationImageCreateInfoNV-dedicatedAllocation-00994",
         "a sparse image cannot have a dedicated allocation");
    RULE(!(info->usage & VK_IMAGE_USAGE_TILE_MEMORY_BIT_QCOM) || call->device->features.tileMemoryHeap,
         IMAGE_ID("tileMemoryHeap-10766"),
         "usage has VK_IMAGE_USAGE_TILE_MEMORY_BIT_QCOM, but the tileMemoryHeap feature is not enabled");
}
