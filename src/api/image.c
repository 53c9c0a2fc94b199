#include "resource/image.h"

#include "api/api.h"
#include "api/binding.h"
#include "api/descriptor_buffer.h"
#include "base/text.h"
#include "check/access.h"
#include "check/ledger.h"
#include "check/rules.h"
#include "device/image_support.h"
#include "wsi/rules.h"
#include "wsi/swapchain.h"

/* Checks a create-info and lays its image out, for an object or for a query. */
static VkResult describe_image(struct device *device, const char *command, const VkImageCreateInfo *info,
                               struct image *image)
{
    if (device->checker)
        check_explicit_image_create_info(&(struct call){.device = device, .command = command}, info);
    const char *refusal = image_init(image, device->description, info);
    if (refusal)
        return explain_failure(device->instance, VK_ERROR_VALIDATION_FAILED, "%s: %s", command, refusal);
    refusal = image_place_planes(image, info);
    return refusal ? explain_failure(device->instance, VK_ERROR_INVALID_DRM_FORMAT_MODIFIER_PLANE_LAYOUT_EXT, "%s: %s",
                                     command, refusal)
                   : VK_SUCCESS;
}

/* A sparse image is bound from the start, to nothing. */
static VkResult reserve(const struct call *call, struct image *image)
{
    if (call_is_checked(call) && (image->flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT))
        check_sparse_address_space(call, "VUID-vkCreateImage-flags-00939", image->layout.size_B);
    uint64_t max_B = image_max_size_B(call->device->description, image->flags);
    if (image->layout.size_B > max_B)
        return explain_failure(call->device->instance, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                               "vkCreateImage: the image needs more than maxResourceSize, which is %s",
                               size_text(max_B).text);
    VkResult result = image_reserve(image, call->device);
    return result == VK_SUCCESS && image->bindings[0].memory ? storage_bind_image(call, image) : result;
}

VkResult tuff_CreateImage(VkDevice device, const VkImageCreateInfo *pCreateInfo,
                          const VkAllocationCallbacks *pAllocator, VkImage *pImage)
{
    struct device *parent = device_from_handle(device);
    struct image *image = NEW_RESOURCE(device, pAllocator, image, IMAGE, 0);
    *pImage = VK_NULL_HANDLE;
    if (!image)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    if (is_checked(device))
        check_image_for_swapchain(CALL(device, "vkCreateImage"), pCreateInfo);
    VkResult result = describe_image(parent, "vkCreateImage", pCreateInfo, image);
    if (result == VK_SUCCESS)
        result = reserve(CALL(device, "vkCreateImage"), image);
    if (result == VK_SUCCESS)
        *pImage = image_handle(image);
    else
        resource_destroy(CALL(device, "vkCreateImage"), pAllocator, image);
    return result;
}

DEFINE_CHECKED_DESTROY(Image, image, "01001", "01002")

void tuff_GetImageMemoryRequirements(VkDevice device, VkImage image, VkMemoryRequirements *pMemoryRequirements)
{
    if (is_checked(device))
        check_image_requirements_query(CALL_ABOUT(device, "vkGetImageMemoryRequirements", image), FORM_ORIGINAL,
                                       &(VkImageMemoryRequirementsInfo2){.image = image});
    *pMemoryRequirements =
        image_memory_requirements(image_from_handle(image), device_from_handle(device)->description, 0);
}

void tuff_GetImageMemoryRequirements2(VkDevice device, const VkImageMemoryRequirementsInfo2 *pInfo,
                                      VkMemoryRequirements2 *pMemoryRequirements)
{
    if (is_checked(device))
        check_image_requirements_query(CALL_ABOUT(device, "vkGetImageMemoryRequirements2", pInfo->image),
                                       FORM_EXTENSIBLE, pInfo);
    const VkImagePlaneMemoryRequirementsInfo *plane = FIND_IN_CHAIN(pInfo, IMAGE_PLANE_MEMORY_REQUIREMENTS_INFO);
    write_memory_requirements(device, pMemoryRequirements,
                              image_memory_requirements(image_from_handle(pInfo->image),
                                                        device_from_handle(device)->description,
                                                        plane ? plane->planeAspect : 0));
}

void tuff_GetDeviceImageMemoryRequirements(VkDevice device, const VkDeviceImageMemoryRequirements *pInfo,
                                           VkMemoryRequirements2 *pMemoryRequirements)
{
    struct device *parent = device_from_handle(device);
    struct image image;
    VkMemoryRequirements requirements = {0};
    if (is_checked(device))
        check_device_image_requirements_query(CALL(device, "vkGetDeviceImageMemoryRequirements"), pInfo);
    if (describe_image(parent, "vkGetDeviceImageMemoryRequirements", pInfo->pCreateInfo, &image) == VK_SUCCESS)
        requirements = image_memory_requirements(&image, parent->description, pInfo->planeAspect);
    write_memory_requirements(device, pMemoryRequirements, requirements);
}

static VkSubresourceLayout query_layout(const struct call *call, enum command_form form, const struct image *image,
                                        const VkImageSubresource *subresource)
{
    if (call_is_checked(call) && !check_subresource_query(call, form, image, subresource))
        return (VkSubresourceLayout){0};
    return image_subresource_layout(&image->layout, subresource);
}

static void write_subresource_layout(VkSubresourceLayout2 *out, const struct image *image, VkSubresourceLayout layout)
{
    write_compression(out->pNext, image->is_uncompressed);
    out->subresourceLayout = layout;
    VkSubresourceHostMemcpySize *memcpy_size = FIND_IN_CHAIN(out, SUBRESOURCE_HOST_MEMCPY_SIZE);
    if (memcpy_size)
        memcpy_size->size = layout.size;
}

void tuff_GetImageSubresourceLayout(VkDevice device, VkImage image, const VkImageSubresource *pSubresource,
                                    VkSubresourceLayout *pLayout)
{
    *pLayout = query_layout(CALL_ABOUT(device, "vkGetImageSubresourceLayout", image), FORM_ORIGINAL,
                            image_from_handle(image), pSubresource);
}

void tuff_GetImageSubresourceLayout2(VkDevice device, VkImage image, const VkImageSubresource2 *pSubresource,
                                     VkSubresourceLayout2 *pLayout)
{
    write_subresource_layout(pLayout, image_from_handle(image),
                             query_layout(CALL_ABOUT(device, "vkGetImageSubresourceLayout2", image), FORM_EXTENSIBLE,
                                          image_from_handle(image), &pSubresource->imageSubresource));
}

void tuff_GetDeviceImageSubresourceLayout(VkDevice device, const VkDeviceImageSubresourceInfo *pInfo,
                                          VkSubresourceLayout2 *pLayout)
{
    struct image image = {0};
    VkSubresourceLayout layout = {0};
    if (describe_image(device_from_handle(device), "vkGetDeviceImageSubresourceLayout", pInfo->pCreateInfo, &image) ==
        VK_SUCCESS)
        layout = query_layout(CALL(device, "vkGetDeviceImageSubresourceLayout"), FORM_WITHOUT_OBJECT, &image,
                              &pInfo->pSubresource->imageSubresource);
    write_subresource_layout(pLayout, &image, layout);
}

VkResult tuff_GetImageDrmFormatModifierPropertiesEXT(VkDevice device, VkImage image,
                                                     VkImageDrmFormatModifierPropertiesEXT *pProperties)
{
    const struct image *object = image_from_handle(image);
    if (is_checked(device))
        check_modifier_query(CALL_ABOUT(device, "vkGetImageDrmFormatModifierPropertiesEXT", image), object);
    if (!object->layout.shape.modifier)
        return explain_failure(device_from_handle(device)->instance, VK_ERROR_VALIDATION_FAILED,
                               "vkGetImageDrmFormatModifierPropertiesEXT: the image has no modifier");
    pProperties->drmFormatModifier = object->layout.shape.modifier->id;
    return VK_SUCCESS;
}

static VkResult bind_split(const struct call *call, struct image *image, const struct memory_place *place,
                           const VkBindImageMemoryDeviceGroupInfo *group)
{
    uint32_t size = call->device->group_size;
    const VkRect2D *regions =
        group && group->splitInstanceBindRegionCount == size * size ? group->pSplitInstanceBindRegions : NULL;
    struct block_binds list = {0};
    struct tracker tracker;
    VkResult result = block_binds_add_split_image(&list, call->device, image, place, regions);
    if (result == VK_SUCCESS)
        result = block_binds_prepare(&list, call->device);
    if (result == VK_SUCCESS) {
        image_stand_in(image);
        ledger_bind_blocks(&list);
        result = storage_bind_image(call, image);
    }
    if (result == VK_SUCCESS)
        access_block_binds(tracker_of_host(&tracker, call), &list);
    block_binds_finish(&list);
    return result;
}

static VkResult bind_to_memory(const struct call *call, enum command_form form, const VkBindImageMemoryInfo *info)
{
    const struct call about = call_about(call, info->image, info->memory);
    if (call_is_checked(call) && !check_image_bind(&about, form, info))
        return VK_ERROR_VALIDATION_FAILED;
    const VkBindImagePlaneMemoryInfo *plane = FIND_IN_CHAIN(info, BIND_IMAGE_PLANE_MEMORY_INFO);
    const VkBindImageMemoryDeviceGroupInfo *group = FIND_IN_CHAIN(info, BIND_IMAGE_MEMORY_DEVICE_GROUP_INFO);
    struct image *image = image_from_handle(info->image);
    struct memory_place place = {memory_from_handle(info->memory), info->memoryOffset,
                                 group ? device_indices_of(call->device, group->deviceIndexCount, group->pDeviceIndices)
                                       : NULL};
    if (image->layout.shape.is_bound_in_blocks && !(image->flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT))
        return bind_split(call, image, &place, group);
    VkResult result = image_bind(call->device, image, plane ? plane->planeAspect : 0, &place);
    return result == VK_SUCCESS ? storage_bind_image(call, image) : result;
}

static VkResult bind(const struct call *call, enum command_form form, const VkBindImageMemoryInfo *info)
{
    const struct call about = call_about(call, info->image, NULL);
    if (call_is_checked(call) && !check_image_bind_to_swapchain(&about, form, info))
        return VK_ERROR_VALIDATION_FAILED;
    const VkBindImageMemoryInfo resolved = swapchain_resolve_bind(info);
    return bind_to_memory(call, form, &resolved);
}

VkResult tuff_BindImageMemory(VkDevice device, VkImage image, VkDeviceMemory memory, VkDeviceSize memoryOffset)
{
    return bind(CALL(device, "vkBindImageMemory"), FORM_ORIGINAL,
                &(VkBindImageMemoryInfo){.image = image, .memory = memory, .memoryOffset = memoryOffset});
}

VkResult tuff_BindImageMemory2(VkDevice device, uint32_t bindInfoCount, const VkBindImageMemoryInfo *pBindInfos)
{
    const struct call *call = CALL(device, "vkBindImageMemory2");
    if (is_checked(device))
        check_image_bind_list(call, bindInfoCount, pBindInfos);
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < bindInfoCount; i++)
        note_bind_result(pBindInfos[i].pNext, bind(call, FORM_EXTENSIBLE, &pBindInfos[i]), &result);
    return result;
}

VkResult tuff_CreateImageView(VkDevice device, const VkImageViewCreateInfo *pCreateInfo,
                              const VkAllocationCallbacks *pAllocator, VkImageView *pView)
{
    *pView = VK_NULL_HANDLE;
    if (is_checked(device) &&
        !check_image_view_create_info(CALL_ABOUT(device, "vkCreateImageView", pCreateInfo->image), pCreateInfo))
        return VK_ERROR_VALIDATION_FAILED;
    if (!format_get(pCreateInfo->format))
        return explain_failure(device_from_handle(device)->instance, VK_ERROR_VALIDATION_FAILED,
                               "vkCreateImageView: format %d is unknown", pCreateInfo->format);
    size_t levels_B = shader_view_level_capacity(pCreateInfo) * sizeof(struct view_level);
    struct image_view *view = NEW_RESOURCE(device, pAllocator, image_view, IMAGE_VIEW, levels_B);
    if (view)
        image_view_init(view, pCreateInfo);
    VkResult result;
    *pView =
        with_descriptor_id(CALL(device, "vkCreateImageView"), pAllocator, view, pCreateInfo->pNext,
                           pCreateInfo->flags & VK_IMAGE_VIEW_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT, &result);
    return result;
}

DEFINE_CHECKED_DESTROY(ImageView, imageView, "01027", "01028")
