/* Copies of images by the host. The calling thread does what a queue would. */
#include "api/api.h"
#include "check/access.h"
#include "transfer/regions.h"

static void copy_now(VkDevice device, struct surface_pair copy)
{
    struct box src_box = surface_pair_src_box(&copy);
    access_begin_coherent(&copy.src, &src_box);
    access_begin_coherent(&copy.dst, &copy.dst_box);
    transfer_copy(device_from_handle(device), &copy);
    access_end_coherent(&copy.dst, &copy.dst_box);
}

/* For VkMemoryToImageCopy and VkImageToMemoryCopy, which differ in a const. */
#define HOST_REGION(region, flags)                                                               \
    (struct memory_region)                                                                       \
    {                                                                                            \
        .data = (uint8_t *)(region).pHostPointer, .row_length_px = (region).memoryRowLength,     \
        .image_height_px = (region).memoryImageHeight, .subresource = (region).imageSubresource, \
        .offset_px = (region).imageOffset, .extent_px = (region).imageExtent,                    \
        .is_swizzled = (flags)&VK_HOST_IMAGE_COPY_MEMCPY_BIT                                     \
    }

VkResult tuff_CopyMemoryToImage(VkDevice device, const VkCopyMemoryToImageInfo *pCopyMemoryToImageInfo)
{
    const VkCopyMemoryToImageInfo *info = pCopyMemoryToImageInfo;
    for (uint32_t i = 0; i < info->regionCount; i++)
        copy_now(device, region_memory_to_image(image_from_handle(info->dstImage),
                                                &HOST_REGION(info->pRegions[i], info->flags)));
    return VK_SUCCESS;
}

VkResult tuff_CopyImageToMemory(VkDevice device, const VkCopyImageToMemoryInfo *pCopyImageToMemoryInfo)
{
    const VkCopyImageToMemoryInfo *info = pCopyImageToMemoryInfo;
    for (uint32_t i = 0; i < info->regionCount; i++)
        copy_now(device, region_image_to_memory(image_from_handle(info->srcImage),
                                                &HOST_REGION(info->pRegions[i], info->flags)));
    return VK_SUCCESS;
}

VkResult tuff_CopyImageToImage(VkDevice device, const VkCopyImageToImageInfo *pCopyImageToImageInfo)
{
    const VkCopyImageToImageInfo *info = pCopyImageToImageInfo;
    for (uint32_t i = 0; i < info->regionCount; i++)
        FOR_EACH_BIT (aspect, info->pRegions[i].srcSubresource.aspectMask)
            copy_now(device, region_image_to_image(image_from_handle(info->dstImage), image_from_handle(info->srcImage),
                                                   &info->pRegions[i], aspect));
    return VK_SUCCESS;
}

VkResult tuff_TransitionImageLayout(VkDevice device, uint32_t transitionCount,
                                    const VkHostImageLayoutTransitionInfo *pTransitions)
{
    return VK_SUCCESS; /* a layout never changes where texels lie */
}
