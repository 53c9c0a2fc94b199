#include "resource/image.h"

#include "api/api.h"
#include "api/binding.h"
#include "base/text.h"
#include "check/rules.h"

/* Checks a create-info and lays its image out, for an object or for a query. */
static VkResult describe_image(struct device *device, const char *command, const VkImageCreateInfo *info,
                               struct image *image)
{
    if (device->checks != CHECKS_OFF)
        check_image_create_info(&(struct call){.device = device, .command = command}, info);
    const char *refusal = image_init(image, device->description, info);
    return refusal ? explain_failure(device->instance, VK_ERROR_VALIDATION_FAILED, "%s: %s", command, refusal)
                   : VK_SUCCESS;
}

VkResult tuff_CreateImage(VkDevice device, const VkImageCreateInfo *pCreateInfo,
                          const VkAllocationCallbacks *pAllocator, VkImage *pImage)
{
    struct device *parent = device_from_handle(device);
    struct image *image = NEW_OBJECT(device, pAllocator, image, IMAGE, 0);
    *pImage = VK_NULL_HANDLE;
    if (!image)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    uint64_t max_B = parent->description->memory.max_resource_B;
    VkResult result = describe_image(parent, "vkCreateImage", pCreateInfo, image);
    if (result == VK_SUCCESS && image->layout.size_B > max_B)
        result = explain_failure(parent->instance, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                                 "vkCreateImage: the image needs more than maxResourceSize, which is %s",
                                 size_text(max_B).text);
    if (result == VK_SUCCESS)
        *pImage = image_handle(image);
    else
        device_free_object(parent, pAllocator, image);
    return result;
}

DEFINE_PLAIN_DESTROY(Image, image)

void tuff_GetImageMemoryRequirements(VkDevice device, VkImage image, VkMemoryRequirements *pMemoryRequirements)
{
    *pMemoryRequirements =
        image_memory_requirements(image_from_handle(image), device_from_handle(device)->description, 0);
}

void tuff_GetImageMemoryRequirements2(VkDevice device, const VkImageMemoryRequirementsInfo2 *pInfo,
                                      VkMemoryRequirements2 *pMemoryRequirements)
{
    const VkImagePlaneMemoryRequirementsInfo *plane = FIND_IN_CHAIN(pInfo, IMAGE_PLANE_MEMORY_REQUIREMENTS_INFO);
    write_memory_requirements(pMemoryRequirements, image_memory_requirements(image_from_handle(pInfo->image),
                                                                             device_from_handle(device)->description,
                                                                             plane ? plane->planeAspect : 0));
}

void tuff_GetDeviceImageMemoryRequirements(VkDevice device, const VkDeviceImageMemoryRequirements *pInfo,
                                           VkMemoryRequirements2 *pMemoryRequirements)
{
    struct device *parent = device_from_handle(device);
    struct image image;
    VkMemoryRequirements requirements = {0};
    if (describe_image(parent, "vkGetDeviceImageMemoryRequirements", pInfo->pCreateInfo, &image) == VK_SUCCESS)
        requirements = image_memory_requirements(&image, parent->description, pInfo->planeAspect);
    write_memory_requirements(pMemoryRequirements, requirements);
}

static void write_subresource_layout(VkSubresourceLayout2 *out, VkSubresourceLayout layout)
{
    out->subresourceLayout = layout;
    VkSubresourceHostMemcpySize *memcpy_size = FIND_IN_CHAIN(out, SUBRESOURCE_HOST_MEMCPY_SIZE);
    if (memcpy_size)
        memcpy_size->size = layout.size;
}

void tuff_GetImageSubresourceLayout(VkDevice device, VkImage image, const VkImageSubresource *pSubresource,
                                    VkSubresourceLayout *pLayout)
{
    *pLayout = image_subresource_layout(&image_from_handle(image)->layout, pSubresource);
}

void tuff_GetImageSubresourceLayout2(VkDevice device, VkImage image, const VkImageSubresource2 *pSubresource,
                                     VkSubresourceLayout2 *pLayout)
{
    write_subresource_layout(
        pLayout, image_subresource_layout(&image_from_handle(image)->layout, &pSubresource->imageSubresource));
}

void tuff_GetDeviceImageSubresourceLayout(VkDevice device, const VkDeviceImageSubresourceInfo *pInfo,
                                          VkSubresourceLayout2 *pLayout)
{
    struct image image;
    VkSubresourceLayout layout = {0};
    if (describe_image(device_from_handle(device), "vkGetDeviceImageSubresourceLayout", pInfo->pCreateInfo, &image) ==
        VK_SUCCESS)
        layout = image_subresource_layout(&image.layout, &pInfo->pSubresource->imageSubresource);
    write_subresource_layout(pLayout, layout);
}

VkResult tuff_BindImageMemory(VkDevice device, VkImage image, VkDeviceMemory memory, VkDeviceSize memoryOffset)
{
    return image_bind(device_from_handle(device), image_from_handle(image), 0, memory_from_handle(memory),
                      memoryOffset);
}

VkResult tuff_BindImageMemory2(VkDevice device, uint32_t bindInfoCount, const VkBindImageMemoryInfo *pBindInfos)
{
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < bindInfoCount; i++) {
        const VkBindImageMemoryInfo *info = &pBindInfos[i];
        const VkBindImagePlaneMemoryInfo *plane = FIND_IN_CHAIN(info, BIND_IMAGE_PLANE_MEMORY_INFO);
        note_bind_result(info->pNext,
                         image_bind(device_from_handle(device), image_from_handle(info->image),
                                    plane ? plane->planeAspect : 0, memory_from_handle(info->memory),
                                    info->memoryOffset),
                         &result);
    }
    return result;
}

VkResult tuff_CreateImageView(VkDevice device, const VkImageViewCreateInfo *pCreateInfo,
                              const VkAllocationCallbacks *pAllocator, VkImageView *pView)
{
    if (!format_get(pCreateInfo->format))
        return explain_failure(device_from_handle(device)->instance, VK_ERROR_VALIDATION_FAILED,
                               "vkCreateImageView: format %d is unknown", pCreateInfo->format);
    size_t levels_B = shader_view_level_capacity(pCreateInfo) * sizeof(struct view_level);
    struct image_view *view = NEW_OBJECT(device, pAllocator, image_view, IMAGE_VIEW, levels_B);
    if (view)
        image_view_init(view, pCreateInfo);
    *pView = image_view_handle(view);
    return created(view);
}

DEFINE_PLAIN_DESTROY(ImageView, imageView)
