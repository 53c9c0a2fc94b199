/* The rules of asking where a resource lies and what memory it needs. */
#include "base/chain.h"
#include "check/rules.h"
#include "check/wording.h"
#include "resource/buffer.h"
#include "resource/image.h"

#define LAYOUT_ID(rest)                                                    \
    (form == FORM_ORIGINAL     ? "VUID-vkGetImageSubresourceLayout-" rest  \
     : form == FORM_EXTENSIBLE ? "VUID-vkGetImageSubresourceLayout2-" rest \
                               : "VUID-VkDeviceImageSubresourceInfo-" rest)

/* The extension gives two rules other ids. */
static bool has_modifiers(const struct call *call)
{
    return call->device->extensions[EXTENSION_EXT_image_drm_format_modifier];
}

static void check_subresource_aspect(const struct call *call, enum command_form form, const struct image_shape *shape,
                                     VkImageAspectFlags aspect)
{
    const struct format *format = shape->format;
    RULE(is_power_of_two(aspect), LAYOUT_ID("aspectMask-00997"), "aspectMask is %s, but must be one aspect",
         ASPECTS_TEXT(aspect));
    if (shape->modifier) {
        RULE(format_has_memory_plane(format, aspect),
             form == FORM_EXTENSIBLE ? "VUID-vkGetImageSubresourceLayout2-tiling-09435"
                                     : "VUID-vkGetImageSubresourceLayout-tiling-09433",
             "aspectMask is %s, but an image with a modifier is asked about its %u memory planes", ASPECTS_TEXT(aspect),
             format->plane_count);
        return;
    }
    if (format_is_depth_or_stencil(format)) {
        /* To the letter, a format with both would need both aspects and one alone. Either passes. */
        RULE(aspect & format->aspects,
             format->aspects & VK_IMAGE_ASPECT_DEPTH_BIT ? LAYOUT_ID("format-04462") : LAYOUT_ID("format-04463"),
             "aspectMask is %s, which %s lacks", ASPECTS_TEXT(aspect), format->name);
        return;
    }
    RULE(!(aspect & (VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT)), LAYOUT_ID("format-04464"),
         "aspectMask is %s, but %s has neither depth nor stencil", ASPECTS_TEXT(aspect), format->name);
    if (!format_is_multi_planar(format))
        RULE(aspect == VK_IMAGE_ASPECT_COLOR_BIT, LAYOUT_ID("format-08886"),
             "aspectMask is %s, but %s has colour alone", ASPECTS_TEXT(aspect), format->name);
    else if (shape->is_linear)
        RULE(format_has_plane(format, aspect), LAYOUT_ID("tiling-08717"),
             "aspectMask is %s, which is not one plane of %s", ASPECTS_TEXT(aspect), format->name);
}

bool check_subresource_query(const struct call *call, enum command_form form, const struct image *image,
                             const VkImageSubresource *subresource)
{
    const struct image_shape *shape = &image->layout.shape;
    const struct object_text name =
        form == FORM_WITHOUT_OBJECT ? (struct object_text){"the image"} : object_text(&image->base);
    RULE(form != FORM_ORIGINAL || shape->tiling != VK_IMAGE_TILING_OPTIMAL,
         has_modifiers(call) ? "VUID-vkGetImageSubresourceLayout-image-07790"
                             : "VUID-vkGetImageSubresourceLayout-image-07789",
         "%s has optimal tiling, so it has no rows to address", name.text);
    check_subresource_aspect(call, form, shape, subresource->aspectMask);
    bool valid = RULE(subresource->mipLevel < shape->level_count, LAYOUT_ID("mipLevel-01716"),
                      "mipLevel is %u, but %s has %u levels", subresource->mipLevel, name.text, shape->level_count);
    return RULE(subresource->arrayLayer < shape->layer_count, LAYOUT_ID("arrayLayer-01717"),
                "arrayLayer is %u, but %s has %u layers", subresource->arrayLayer, name.text, shape->layer_count) &&
           valid;
}

void check_image_requirements_query(const struct call *call, enum command_form form,
                                    const VkImageMemoryRequirementsInfo2 *info)
{
    const struct image *image = image_from_handle(info->image);
    const struct format *format = image->layout.shape.format;
    const VkImagePlaneMemoryRequirementsInfo *plane = FIND_IN_CHAIN(info, IMAGE_PLANE_MEMORY_REQUIREMENTS_INFO);
    bool is_disjoint = image->flags & VK_IMAGE_CREATE_DISJOINT_BIT;
    if (!plane && is_disjoint && image->layout.shape.modifier && form == FORM_EXTENSIBLE) {
        rule_broken(call, "VUID-VkImageMemoryRequirementsInfo2-image-02279",
                    "%s is disjoint, so ask for each memory plane, with VkImagePlaneMemoryRequirementsInfo",
                    NAMED(image));
        return;
    }
    if (!plane) {
        RULE(!is_disjoint || !format_is_multi_planar(format),
             form == FORM_ORIGINAL ? "VUID-vkGetImageMemoryRequirements-image-01588"
                                   : "VUID-VkImageMemoryRequirementsInfo2-image-01589",
             "%s is disjoint, so ask for each plane, with VkImagePlaneMemoryRequirementsInfo", NAMED(image));
        return;
    }
    RULE(is_disjoint, "VUID-VkImageMemoryRequirementsInfo2-image-01590",
         "one plane is asked for, but %s lacks VK_IMAGE_CREATE_DISJOINT_BIT", NAMED(image));
    if (image->layout.shape.modifier)
        RULE(format_has_memory_plane(format, plane->planeAspect),
             "VUID-VkImagePlaneMemoryRequirementsInfo-planeAspect-02282",
             "planeAspect is %s, which is not one memory plane of %s", ASPECTS_TEXT(plane->planeAspect), NAMED(image));
    else if (RULE(format_is_multi_planar(format),
                  has_modifiers(call) ? "VUID-VkImageMemoryRequirementsInfo2-image-02280"
                                      : "VUID-VkImageMemoryRequirementsInfo2-image-01591",
                  "one plane is asked for, but %s has no planes", format->name))
        RULE(format_has_plane(format, plane->planeAspect), "VUID-VkImagePlaneMemoryRequirementsInfo-planeAspect-02281",
             "planeAspect is %s, which is not one plane of %s", ASPECTS_TEXT(plane->planeAspect), format->name);
}

void check_device_image_requirements_query(const struct call *call, const VkDeviceImageMemoryRequirements *info)
{
    const struct format *format = format_get(info->pCreateInfo->format);
    VkImageAspectFlags aspect = info->planeAspect;
    RULE(!FIND_IN_CHAIN(info->pCreateInfo, IMAGE_SWAPCHAIN_CREATE_INFO_KHR),
         "VUID-VkDeviceImageMemoryRequirements-pCreateInfo-06416",
         "the chain of pCreateInfo has a VkImageSwapchainCreateInfoKHR");
    if (!RULE(info->pCreateInfo->tiling != VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT,
              "VUID-VkDeviceImageMemoryRequirements-pCreateInfo-12489",
              "an image with a modifier must be created to be asked"))
        return;
    if (!(info->pCreateInfo->flags & VK_IMAGE_CREATE_DISJOINT_BIT))
        RULE(!aspect || enum_is_offered(&VkImageAspectFlagBits_names, aspect),
             "VUID-VkDeviceImageMemoryRequirements-planeAspect-12399", "planeAspect is %#x, which is no aspect",
             aspect);
    else if (format && format_is_multi_planar(format) &&
             RULE(aspect, "VUID-VkDeviceImageMemoryRequirements-pCreateInfo-06417",
                  "the image is disjoint, but planeAspect names no plane"))
        RULE(format_has_plane(format, aspect), "VUID-VkDeviceImageMemoryRequirements-pCreateInfo-06419",
             "planeAspect is %s, which is not one plane of %s", ASPECTS_TEXT(aspect), format->name);
}

void check_modifier_query(const struct call *call, const struct image *image)
{
    RULE(image->layout.shape.modifier, "VUID-vkGetImageDrmFormatModifierPropertiesEXT-image-02272",
         "%s was not created with VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT", NAMED(image));
}

void check_addresses_in_group(const struct call *call, bool is_enabled, const char *id)
{
    RULE(call->device->group_size == 1 || is_enabled, id,
         "the device is a group, but the bufferDeviceAddressMultiDevice feature is not enabled");
}

static void check_capture_features(const struct call *call, const char *id, const char *group_id)
{
    const struct features *enabled = &call->device->features;
    RULE(enabled->bufferDeviceAddress && enabled->bufferDeviceAddressCaptureReplay, id,
         "the bufferDeviceAddress and bufferDeviceAddressCaptureReplay features are not both enabled");
    check_addresses_in_group(call, enabled->bufferDeviceAddressMultiDevice, group_id);
}

void check_memory_capture_address_query(const struct call *call, VkDeviceMemory handle)
{
    const struct memory *memory = memory_from_handle(handle);
    check_capture_features(call, "VUID-vkGetDeviceMemoryOpaqueCaptureAddress-None-03334",
                           "VUID-vkGetDeviceMemoryOpaqueCaptureAddress-device-03335");
    RULE(memory->flags & VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT,
         "VUID-VkDeviceMemoryOpaqueCaptureAddressInfo-memory-03336",
         "%s was allocated without VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT", NAMED(memory));
    RULE(memory->flags & VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT,
         "VUID-vkGetDeviceMemoryOpaqueCaptureAddress-pInfo-10727",
         "%s was allocated without VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT", NAMED(memory));
}

void check_buffer_address_query(const struct call *call, const VkBufferDeviceAddressInfo *info)
{
    const struct buffer *buffer = buffer_from_handle(info->buffer);
    const char *id = "VUID-vkGetBufferDeviceAddress-bufferDeviceAddress-03324";
    RULE(buffer->usage & VK_BUFFER_USAGE_2_SHADER_DEVICE_ADDRESS_BIT, "VUID-VkBufferDeviceAddressInfo-buffer-02601",
         "%s lacks VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT", NAMED(buffer));
    const struct features *enabled = &call->device->features;
    check_addresses_in_group(call,
                             enabled->bufferDeviceAddressMultiDevice || enabled->bufferDeviceAddressMultiDeviceEXT,
                             "VUID-vkGetBufferDeviceAddress-device-03325");
    if (RULE(enabled->bufferDeviceAddress || enabled->bufferDeviceAddressEXT, id,
             "the bufferDeviceAddress feature is not enabled"))
        RULE(buffer->binding.data, id, "%s is not bound to memory yet, so it has no address", NAMED(buffer));
}

void check_buffer_capture_address_query(const struct call *call, const VkBufferDeviceAddressInfo *info)
{
    const struct buffer *buffer = buffer_from_handle(info->buffer);
    check_capture_features(call, "VUID-vkGetBufferOpaqueCaptureAddress-None-03326",
                           "VUID-vkGetBufferOpaqueCaptureAddress-device-03327");
    RULE(buffer->flags & VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT,
         "VUID-vkGetBufferOpaqueCaptureAddress-pInfo-10725",
         "%s lacks VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT", NAMED(buffer));
}
