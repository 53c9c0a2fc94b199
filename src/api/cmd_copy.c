/* Copies, blits and resolves. Each first-version command restates its regions in the second version's form. A region
 * that the checks find to leave its resources is left out. */
#include "api/api.h"
#include "api/recording.h"
#include "exec/rendering.h"
#include "exec/transfer_commands.h"
#include "transfer/regions.h"

static void copy_buffer(struct recording recording, VkBuffer src_handle, VkBuffer dst_handle,
                        const VkBufferCopy *region)
{
    const struct buffer *src = buffer_from_handle(src_handle), *dst = buffer_from_handle(dst_handle);
    if (recording_checks(&recording, src, dst) && !check_buffer_copy(&recording.transfer, src, dst, region))
        return;
    if (!recording_may_transfer(&recording, src, dst))
        return;
    struct byte_copy copy = {{dst->binding.data + region->dstOffset, region->size},
                             src->binding.data + region->srcOffset};
    record_byte_copy(recording.commands, &copy, (struct transfer_uses){use_of_buffer(dst), use_of_buffer(src)});
}

void tuff_CmdCopyBuffer(VkCommandBuffer commandBuffer, VkBuffer srcBuffer, VkBuffer dstBuffer, uint32_t regionCount,
                        const VkBufferCopy *pRegions)
{
    struct recording recording = RECORDING(commandBuffer, "CopyBuffer", "BufferCopy");
    for (uint32_t i = 0; i < regionCount; i++)
        copy_buffer(recording, srcBuffer, dstBuffer, &pRegions[i]);
}

void tuff_CmdCopyBuffer2(VkCommandBuffer commandBuffer, const VkCopyBufferInfo2 *pCopyBufferInfo)
{
    const VkCopyBufferInfo2 *info = pCopyBufferInfo;
    struct recording recording = RECORDING_2(commandBuffer, "CopyBuffer", "BufferCopy");
    for (const VkBufferCopy2 *region = info->pRegions; region < info->pRegions + info->regionCount; region++)
        copy_buffer(recording, info->srcBuffer, info->dstBuffer,
                    &(VkBufferCopy){region->srcOffset, region->dstOffset, region->size});
}

static void copy_with_buffer(struct recording recording, enum copy_direction direction, VkBuffer buffer_handle,
                             struct image_use use, const VkBufferImageCopy2 *region)
{
    const struct buffer *buffer = buffer_from_handle(buffer_handle);
    if (recording_checks(&recording, buffer, use.image) &&
        !check_buffer_image_copy(&recording.transfer, direction, buffer, use, region))
        return;
    const void *operands[] = {[INTO_IMAGE] = buffer, [FROM_IMAGE] = use.image};
    if (!recording_may_transfer(&recording, operands[direction], operands[!direction]))
        return;
    struct surface_pair copy =
        region_with_memory(direction, use.image, buffer->binding.data + region->bufferOffset, region, false);
    record_copy(recording.commands, &copy, uses_in_direction(direction, use_of_image(use), use_of_buffer(buffer)));
}

#define AS_BUFFER_IMAGE_COPY_2(r)                                                                 \
    (&(VkBufferImageCopy2){0, NULL, (r).bufferOffset, (r).bufferRowLength, (r).bufferImageHeight, \
                           (r).imageSubresource, (r).imageOffset, (r).imageExtent})

void tuff_CmdCopyBufferToImage(VkCommandBuffer commandBuffer, VkBuffer srcBuffer, VkImage dstImage,
                               VkImageLayout dstImageLayout, uint32_t regionCount, const VkBufferImageCopy *pRegions)
{
    struct recording recording = RECORDING(commandBuffer, "CopyBufferToImage", "BufferImageCopy");
    for (uint32_t i = 0; i < regionCount; i++)
        copy_with_buffer(recording, INTO_IMAGE, srcBuffer, image_use_of(dstImage, dstImageLayout),
                         AS_BUFFER_IMAGE_COPY_2(pRegions[i]));
}

void tuff_CmdCopyImageToBuffer(VkCommandBuffer commandBuffer, VkImage srcImage, VkImageLayout srcImageLayout,
                               VkBuffer dstBuffer, uint32_t regionCount, const VkBufferImageCopy *pRegions)
{
    struct recording recording = RECORDING(commandBuffer, "CopyImageToBuffer", "BufferImageCopy");
    for (uint32_t i = 0; i < regionCount; i++)
        copy_with_buffer(recording, FROM_IMAGE, dstBuffer, image_use_of(srcImage, srcImageLayout),
                         AS_BUFFER_IMAGE_COPY_2(pRegions[i]));
}

void tuff_CmdCopyBufferToImage2(VkCommandBuffer commandBuffer, const VkCopyBufferToImageInfo2 *pCopyBufferToImageInfo)
{
    const VkCopyBufferToImageInfo2 *info = pCopyBufferToImageInfo;
    struct recording recording = RECORDING_2(commandBuffer, "CopyBufferToImage", "BufferImageCopy");
    for (uint32_t i = 0; i < info->regionCount; i++)
        copy_with_buffer(recording, INTO_IMAGE, info->srcBuffer, image_use_of(info->dstImage, info->dstImageLayout),
                         &info->pRegions[i]);
}

void tuff_CmdCopyImageToBuffer2(VkCommandBuffer commandBuffer, const VkCopyImageToBufferInfo2 *pCopyImageToBufferInfo)
{
    const VkCopyImageToBufferInfo2 *info = pCopyImageToBufferInfo;
    struct recording recording = RECORDING_2(commandBuffer, "CopyImageToBuffer", "BufferImageCopy");
    for (uint32_t i = 0; i < info->regionCount; i++)
        copy_with_buffer(recording, FROM_IMAGE, info->dstBuffer, image_use_of(info->srcImage, info->srcImageLayout),
                         &info->pRegions[i]);
}

static void copy_image(struct recording recording, struct image_use src, struct image_use dst,
                       const VkImageCopy2 *region)
{
    if (recording_checks(&recording, src.image, dst.image) && !check_image_copy(&recording.transfer, src, dst, region))
        return;
    if (!recording_may_transfer(&recording, src.image, dst.image))
        return;
    FOR_EACH_BIT (aspect, region->srcSubresource.aspectMask) {
        struct surface_pair copy = region_image_to_image(dst.image, src.image, region, aspect);
        record_copy(recording.commands, &copy, (struct transfer_uses){use_of_image(dst), use_of_image(src)});
    }
}

/* VkImageCopy, VkImageResolve and VkImageResolve2 all have these members. */
#define AS_IMAGE_COPY_2(r) \
    (&(VkImageCopy2){0, NULL, (r).srcSubresource, (r).srcOffset, (r).dstSubresource, (r).dstOffset, (r).extent})

void tuff_CmdCopyImage(VkCommandBuffer commandBuffer, VkImage srcImage, VkImageLayout srcImageLayout, VkImage dstImage,
                       VkImageLayout dstImageLayout, uint32_t regionCount, const VkImageCopy *pRegions)
{
    struct recording recording = RECORDING(commandBuffer, "CopyImage", "ImageCopy");
    for (uint32_t i = 0; i < regionCount; i++)
        copy_image(recording, image_use_of(srcImage, srcImageLayout), image_use_of(dstImage, dstImageLayout),
                   AS_IMAGE_COPY_2(pRegions[i]));
}

void tuff_CmdCopyImage2(VkCommandBuffer commandBuffer, const VkCopyImageInfo2 *pCopyImageInfo)
{
    const VkCopyImageInfo2 *info = pCopyImageInfo;
    struct recording recording = RECORDING_2(commandBuffer, "CopyImage", "ImageCopy");
    for (uint32_t i = 0; i < info->regionCount; i++)
        copy_image(recording, image_use_of(info->srcImage, info->srcImageLayout),
                   image_use_of(info->dstImage, info->dstImageLayout), &info->pRegions[i]);
}

static void resolve_image(struct recording recording, struct image_use src, struct image_use dst,
                          const VkImageCopy2 *region)
{
    if (recording_checks(&recording, src.image, dst.image) && !check_resolve(&recording.transfer, src, dst, region))
        return;
    if (!recording_may_transfer(&recording, src.image, dst.image))
        return;
    struct resolve resolve = {.pair = region_image_to_image(dst.image, src.image, region, VK_IMAGE_ASPECT_COLOR_BIT)};
    resolve.mode = default_resolve_mode(resolve.pair.src.format);
    record_resolve(recording.commands, &resolve, (struct transfer_uses){use_of_image(dst), use_of_image(src)});
}

void tuff_CmdResolveImage(VkCommandBuffer commandBuffer, VkImage srcImage, VkImageLayout srcImageLayout,
                          VkImage dstImage, VkImageLayout dstImageLayout, uint32_t regionCount,
                          const VkImageResolve *pRegions)
{
    struct recording recording = RECORDING(commandBuffer, "ResolveImage", "ImageResolve");
    for (uint32_t i = 0; i < regionCount; i++)
        resolve_image(recording, image_use_of(srcImage, srcImageLayout), image_use_of(dstImage, dstImageLayout),
                      AS_IMAGE_COPY_2(pRegions[i]));
}

void tuff_CmdResolveImage2(VkCommandBuffer commandBuffer, const VkResolveImageInfo2 *pResolveImageInfo)
{
    const VkResolveImageInfo2 *info = pResolveImageInfo;
    struct recording recording = RECORDING_2(commandBuffer, "ResolveImage", "ImageResolve");
    for (uint32_t i = 0; i < info->regionCount; i++)
        resolve_image(recording, image_use_of(info->srcImage, info->srcImageLayout),
                      image_use_of(info->dstImage, info->dstImageLayout), AS_IMAGE_COPY_2(info->pRegions[i]));
}

static void blit_image(struct recording recording, struct image_use src, struct image_use dst,
                       const VkImageBlit2 *region, VkFilter filter)
{
    if (recording_checks(&recording, src.image, dst.image) &&
        !check_blit(&recording.transfer, src, dst, region, filter))
        return;
    if (!recording_may_transfer(&recording, src.image, dst.image))
        return;
    FOR_EACH_BIT (aspect, region->srcSubresource.aspectMask) {
        struct blit blit = region_blit(dst.image, src.image, region, aspect, filter);
        record_blit(recording.commands, &blit, (struct transfer_uses){use_of_image(dst), use_of_image(src)});
    }
}

void tuff_CmdBlitImage(VkCommandBuffer commandBuffer, VkImage srcImage, VkImageLayout srcImageLayout, VkImage dstImage,
                       VkImageLayout dstImageLayout, uint32_t regionCount, const VkImageBlit *pRegions, VkFilter filter)
{
    struct recording recording = RECORDING(commandBuffer, "BlitImage", "ImageBlit");
    for (const VkImageBlit *r = pRegions; r < pRegions + regionCount; r++) {
        VkImageBlit2 region = {.srcSubresource = r->srcSubresource,
                               .srcOffsets = {r->srcOffsets[0], r->srcOffsets[1]},
                               .dstSubresource = r->dstSubresource,
                               .dstOffsets = {r->dstOffsets[0], r->dstOffsets[1]}};
        blit_image(recording, image_use_of(srcImage, srcImageLayout), image_use_of(dstImage, dstImageLayout), &region,
                   filter);
    }
}

void tuff_CmdBlitImage2(VkCommandBuffer commandBuffer, const VkBlitImageInfo2 *pBlitImageInfo)
{
    const VkBlitImageInfo2 *info = pBlitImageInfo;
    struct recording recording = RECORDING_2(commandBuffer, "BlitImage", "ImageBlit");
    for (uint32_t i = 0; i < info->regionCount; i++)
        blit_image(recording, image_use_of(info->srcImage, info->srcImageLayout),
                   image_use_of(info->dstImage, info->dstImageLayout), &info->pRegions[i], info->filter);
}
