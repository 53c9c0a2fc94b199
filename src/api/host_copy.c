/* Copies of images by the host. The calling thread does what a queue would. */
#include "api/api.h"
#include "check/checker.h"
#include "transfer/regions.h"
#include "transfer/tracked.h"

/* An image is written on each device of a group, and read on the first. */
static void copy_now(const struct call *call, struct surface_pair copy, struct transfer_uses uses)
{
    struct device *device = call->device;
    struct tracker tracker;
    for (uint32_t i = 0; i < (uses.dst.ref.object ? device->group_size : 1); i++) {
        apertures_enter_as_host(device, i);
        tracked_copy(device, tracker_of_host(&tracker, call), &copy, &uses);
        apertures_leave_as_host(device);
    }
    messengers_deliver_waiting(device);
}

#define HOST_TRANSFER(handle, Name, Region, ...)                                        \
    (&(const struct transfer_call){.call = *CALL_ABOUT(handle, "vk" Name, __VA_ARGS__), \
                                   .info = "Vk" Name "Info",                            \
                                   .region = "Vk" Region,                               \
                                   .broken = &(struct broken_rules){0}})

/* VkMemoryToImageCopy and VkImageToMemoryCopy differ in a const. */
#define AS_BUFFER_COPY(r)                                                                                \
    (&(VkBufferImageCopy2){0, NULL, 0, (r).memoryRowLength, (r).memoryImageHeight, (r).imageSubresource, \
                           (r).imageOffset, (r).imageExtent})

static bool copy_with_memory(const struct transfer_call *transfer, enum copy_direction direction,
                             VkHostImageCopyFlags flags, struct image_use use, const void *data,
                             const VkBufferImageCopy2 *region)
{
    const struct image *image = use.image;
    if (call_is_checked(&transfer->call) && !check_host_memory_copy(transfer, direction, flags, image, region))
        return false;
    copy_now(&transfer->call,
             region_with_memory(direction, image, (uint8_t *)data, region, flags & VK_HOST_IMAGE_COPY_MEMCPY_BIT),
             uses_in_direction(direction, use_of(image, use.layout), (struct use){0}));
    return true;
}

VkResult tuff_CopyMemoryToImage(VkDevice device, const VkCopyMemoryToImageInfo *pCopyMemoryToImageInfo)
{
    const VkCopyMemoryToImageInfo *info = pCopyMemoryToImageInfo;
    bool is_done = true;
    const struct transfer_call *transfer =
        HOST_TRANSFER(device, "CopyMemoryToImage", "MemoryToImageCopy", info->dstImage);
    for (uint32_t i = 0; i < info->regionCount; i++)
        is_done &= copy_with_memory(transfer, INTO_IMAGE, info->flags,
                                    (struct image_use){image_from_handle(info->dstImage), info->dstImageLayout},
                                    info->pRegions[i].pHostPointer, AS_BUFFER_COPY(info->pRegions[i]));
    return is_done ? VK_SUCCESS : VK_ERROR_VALIDATION_FAILED;
}

VkResult tuff_CopyImageToMemory(VkDevice device, const VkCopyImageToMemoryInfo *pCopyImageToMemoryInfo)
{
    const VkCopyImageToMemoryInfo *info = pCopyImageToMemoryInfo;
    bool is_done = true;
    const struct transfer_call *transfer =
        HOST_TRANSFER(device, "CopyImageToMemory", "ImageToMemoryCopy", info->srcImage);
    for (uint32_t i = 0; i < info->regionCount; i++)
        is_done &= copy_with_memory(transfer, FROM_IMAGE, info->flags,
                                    (struct image_use){image_from_handle(info->srcImage), info->srcImageLayout},
                                    info->pRegions[i].pHostPointer, AS_BUFFER_COPY(info->pRegions[i]));
    return is_done ? VK_SUCCESS : VK_ERROR_VALIDATION_FAILED;
}

VkResult tuff_CopyImageToImage(VkDevice device, const VkCopyImageToImageInfo *pCopyImageToImageInfo)
{
    const VkCopyImageToImageInfo *info = pCopyImageToImageInfo;
    const struct image *src = image_from_handle(info->srcImage), *dst = image_from_handle(info->dstImage);
    VkResult result = VK_SUCCESS;
    const struct transfer_call *transfer = HOST_TRANSFER(device, "CopyImageToImage", "ImageCopy2", src, dst);
    for (const VkImageCopy2 *region = info->pRegions; region < info->pRegions + info->regionCount; region++) {
        if (is_checked(device) && !check_host_image_copy(transfer, info->flags, src, dst, region)) {
            result = VK_ERROR_VALIDATION_FAILED;
            continue;
        }
        FOR_EACH_BIT (aspect, region->srcSubresource.aspectMask)
            copy_now(CALL(device, "vkCopyImageToImage"), region_image_to_image(dst, src, region, aspect),
                     (struct transfer_uses){use_of(dst, info->dstImageLayout), use_of(src, info->srcImageLayout)});
    }
    return result;
}

VkResult tuff_TransitionImageLayout(VkDevice device, uint32_t transitionCount,
                                    const VkHostImageLayoutTransitionInfo *pTransitions)
{
    /* A layout never changes where texels lie. */
    const struct call *call = CALL(device, "vkTransitionImageLayout");
    struct tracker storage, *tracker = tracker_of_host(&storage, call);
    for (uint32_t i = 0; tracker && i < transitionCount; i++) {
        const VkHostImageLayoutTransitionInfo *info = &pTransitions[i];
        check_host_transition(call, info);
        for (uint32_t index = 0; index < call->device->group_size; index++) {
            apertures_enter_as_host(call->device, index);
            tracker->is_repeating = index > 0;
            access_barriers(tracker,
                            &(struct barrier){.resource = object_ref(info->image),
                                              .range = info->subresourceRange,
                                              .old_layout = info->oldLayout,
                                              .new_layout = info->newLayout},
                            1);
            apertures_leave_as_host(call->device);
        }
    }
    messengers_deliver_waiting(device_from_handle(device));
    return VK_SUCCESS;
}
