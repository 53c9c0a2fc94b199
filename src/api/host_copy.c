/* Copies of images by the host. The calling thread does what a queue would. */
#include "api/api.h"
#include "check/access.h"
#include "check/command_rules.h"
#include "transfer/regions.h"

static void copy_now(struct device *device, struct surface_pair copy)
{
    struct box src_box = surface_pair_src_box(&copy);
    access_begin_coherent(&copy.src, &src_box);
    access_begin_coherent(&copy.dst, &copy.dst_box);
    transfer_copy(device, &copy);
    access_end_coherent(&copy.dst, &copy.dst_box);
}

#define HOST_TRANSFER(handle, Name, Region, ...) \
    (&(const struct transfer_call){              \
        .call = *CALL_ABOUT(handle, "vk" Name, __VA_ARGS__), .info = "Vk" Name "Info", .region = "Vk" Region})

/* VkMemoryToImageCopy and VkImageToMemoryCopy differ in a const. */
#define AS_BUFFER_COPY(r)                                                                                \
    (&(VkBufferImageCopy2){0, NULL, 0, (r).memoryRowLength, (r).memoryImageHeight, (r).imageSubresource, \
                           (r).imageOffset, (r).imageExtent})

static bool copy_with_memory(const struct transfer_call *transfer, enum copy_direction direction,
                             VkHostImageCopyFlags flags, const struct image *image, const void *data,
                             const VkBufferImageCopy2 *region)
{
    struct device *device = transfer->call.device;
    if (call_is_checked(&transfer->call) && !check_host_memory_copy(transfer, direction, flags, image, region))
        return false;
    struct memory_region in_memory = {
        .data = (uint8_t *)data,
        .row_length_px = region->bufferRowLength,
        .image_height_px = region->bufferImageHeight,
        .subresource = region->imageSubresource,
        .offset_px = region->imageOffset,
        .extent_px = region->imageExtent,
        .is_swizzled = flags & VK_HOST_IMAGE_COPY_MEMCPY_BIT,
    };
    copy_now(device, direction == INTO_IMAGE ? region_memory_to_image(image, &in_memory)
                                             : region_image_to_memory(image, &in_memory));
    return true;
}

VkResult tuff_CopyMemoryToImage(VkDevice device, const VkCopyMemoryToImageInfo *pCopyMemoryToImageInfo)
{
    const VkCopyMemoryToImageInfo *info = pCopyMemoryToImageInfo;
    bool is_done = true;
    for (uint32_t i = 0; i < info->regionCount; i++)
        is_done &= copy_with_memory(HOST_TRANSFER(device, "CopyMemoryToImage", "MemoryToImageCopy", info->dstImage),
                                    INTO_IMAGE, info->flags, image_from_handle(info->dstImage),
                                    info->pRegions[i].pHostPointer, AS_BUFFER_COPY(info->pRegions[i]));
    return is_done ? VK_SUCCESS : VK_ERROR_VALIDATION_FAILED;
}

VkResult tuff_CopyImageToMemory(VkDevice device, const VkCopyImageToMemoryInfo *pCopyImageToMemoryInfo)
{
    const VkCopyImageToMemoryInfo *info = pCopyImageToMemoryInfo;
    bool is_done = true;
    for (uint32_t i = 0; i < info->regionCount; i++)
        is_done &= copy_with_memory(HOST_TRANSFER(device, "CopyImageToMemory", "ImageToMemoryCopy", info->srcImage),
                                    FROM_IMAGE, info->flags, image_from_handle(info->srcImage),
                                    info->pRegions[i].pHostPointer, AS_BUFFER_COPY(info->pRegions[i]));
    return is_done ? VK_SUCCESS : VK_ERROR_VALIDATION_FAILED;
}

VkResult tuff_CopyImageToImage(VkDevice device, const VkCopyImageToImageInfo *pCopyImageToImageInfo)
{
    const VkCopyImageToImageInfo *info = pCopyImageToImageInfo;
    const struct image *src = image_from_handle(info->srcImage), *dst = image_from_handle(info->dstImage);
    VkResult result = VK_SUCCESS;
    for (const VkImageCopy2 *region = info->pRegions; region < info->pRegions + info->regionCount; region++) {
        if (is_checked(device) &&
            !check_host_image_copy(HOST_TRANSFER(device, "CopyImageToImage", "ImageCopy2", src, dst), info->flags, src,
                                   dst, region)) {
            result = VK_ERROR_VALIDATION_FAILED;
            continue;
        }
        FOR_EACH_BIT (aspect, region->srcSubresource.aspectMask)
            copy_now(device_from_handle(device), region_image_to_image(dst, src, region, aspect));
    }
    return result;
}

VkResult tuff_TransitionImageLayout(VkDevice device, uint32_t transitionCount,
                                    const VkHostImageLayoutTransitionInfo *pTransitions)
{
    return VK_SUCCESS; /* a layout never changes where texels lie */
}
