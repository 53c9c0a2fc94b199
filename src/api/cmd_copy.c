/* Copies, blits and resolves. Each first-version command restates its regions in the second version's form. */
#include "api/api.h"
#include "exec/rendering.h"
#include "exec/transfer_commands.h"
#include "resource/buffer.h"
#include "transfer/regions.h"

static void copy_buffer(VkCommandBuffer commands, VkBuffer src, VkBuffer dst, const VkBufferCopy *region)
{
    const struct binding *to = &buffer_from_handle(dst)->binding, *from = &buffer_from_handle(src)->binding;
    struct byte_copy copy = {{to->memory, to->data + region->dstOffset, region->size}, from->data + region->srcOffset};
    record_byte_copy(command_buffer_from_handle(commands), &copy);
}

void tuff_CmdCopyBuffer(VkCommandBuffer commandBuffer, VkBuffer srcBuffer, VkBuffer dstBuffer, uint32_t regionCount,
                        const VkBufferCopy *pRegions)
{
    for (uint32_t i = 0; i < regionCount; i++)
        copy_buffer(commandBuffer, srcBuffer, dstBuffer, &pRegions[i]);
}

void tuff_CmdCopyBuffer2(VkCommandBuffer commandBuffer, const VkCopyBufferInfo2 *pCopyBufferInfo)
{
    const VkCopyBufferInfo2 *info = pCopyBufferInfo;
    for (const VkBufferCopy2 *region = info->pRegions; region < info->pRegions + info->regionCount; region++)
        copy_buffer(commandBuffer, info->srcBuffer, info->dstBuffer,
                    &(VkBufferCopy){region->srcOffset, region->dstOffset, region->size});
}

typedef struct surface_pair copy_direction(const struct image *image, const struct memory_region *region);

static void copy_with_buffer(VkCommandBuffer commands, copy_direction *direction, VkBuffer buffer, VkImage image,
                             const VkBufferImageCopy2 *region)
{
    const struct binding *binding = &buffer_from_handle(buffer)->binding;
    struct memory_region in_buffer = {
        .memory = binding->memory,
        .data = binding->data + region->bufferOffset,
        .row_length_px = region->bufferRowLength,
        .image_height_px = region->bufferImageHeight,
        .subresource = region->imageSubresource,
        .offset_px = region->imageOffset,
        .extent_px = region->imageExtent,
    };
    struct surface_pair copy = direction(image_from_handle(image), &in_buffer);
    record_copy(command_buffer_from_handle(commands), &copy);
}

static void copy_with_buffer_1(VkCommandBuffer commands, copy_direction *direction, VkBuffer buffer, VkImage image,
                               uint32_t count, const VkBufferImageCopy *regions)
{
    for (const VkBufferImageCopy *r = regions; r < regions + count; r++)
        copy_with_buffer(commands, direction, buffer, image,
                         &(VkBufferImageCopy2){0, NULL, r->bufferOffset, r->bufferRowLength, r->bufferImageHeight,
                                               r->imageSubresource, r->imageOffset, r->imageExtent});
}

void tuff_CmdCopyBufferToImage(VkCommandBuffer commandBuffer, VkBuffer srcBuffer, VkImage dstImage,
                               VkImageLayout dstImageLayout, uint32_t regionCount, const VkBufferImageCopy *pRegions)
{
    copy_with_buffer_1(commandBuffer, region_memory_to_image, srcBuffer, dstImage, regionCount, pRegions);
}

void tuff_CmdCopyImageToBuffer(VkCommandBuffer commandBuffer, VkImage srcImage, VkImageLayout srcImageLayout,
                               VkBuffer dstBuffer, uint32_t regionCount, const VkBufferImageCopy *pRegions)
{
    copy_with_buffer_1(commandBuffer, region_image_to_memory, dstBuffer, srcImage, regionCount, pRegions);
}

void tuff_CmdCopyBufferToImage2(VkCommandBuffer commandBuffer, const VkCopyBufferToImageInfo2 *pCopyBufferToImageInfo)
{
    const VkCopyBufferToImageInfo2 *info = pCopyBufferToImageInfo;
    for (uint32_t i = 0; i < info->regionCount; i++)
        copy_with_buffer(commandBuffer, region_memory_to_image, info->srcBuffer, info->dstImage, &info->pRegions[i]);
}

void tuff_CmdCopyImageToBuffer2(VkCommandBuffer commandBuffer, const VkCopyImageToBufferInfo2 *pCopyImageToBufferInfo)
{
    const VkCopyImageToBufferInfo2 *info = pCopyImageToBufferInfo;
    for (uint32_t i = 0; i < info->regionCount; i++)
        copy_with_buffer(commandBuffer, region_image_to_memory, info->dstBuffer, info->srcImage, &info->pRegions[i]);
}

static void copy_image(VkCommandBuffer commands, VkImage src, VkImage dst, const VkImageCopy2 *region)
{
    FOR_EACH_BIT (aspect, region->srcSubresource.aspectMask) {
        struct surface_pair copy =
            region_image_to_image(image_from_handle(dst), image_from_handle(src), region, aspect);
        record_copy(command_buffer_from_handle(commands), &copy);
    }
}

/* VkImageCopy, VkImageResolve and VkImageResolve2 all have these members. */
#define AS_IMAGE_COPY_2(r) \
    (&(VkImageCopy2){0, NULL, (r).srcSubresource, (r).srcOffset, (r).dstSubresource, (r).dstOffset, (r).extent})

void tuff_CmdCopyImage(VkCommandBuffer commandBuffer, VkImage srcImage, VkImageLayout srcImageLayout, VkImage dstImage,
                       VkImageLayout dstImageLayout, uint32_t regionCount, const VkImageCopy *pRegions)
{
    for (uint32_t i = 0; i < regionCount; i++)
        copy_image(commandBuffer, srcImage, dstImage, AS_IMAGE_COPY_2(pRegions[i]));
}

void tuff_CmdCopyImage2(VkCommandBuffer commandBuffer, const VkCopyImageInfo2 *pCopyImageInfo)
{
    const VkCopyImageInfo2 *info = pCopyImageInfo;
    for (uint32_t i = 0; i < info->regionCount; i++)
        copy_image(commandBuffer, info->srcImage, info->dstImage, &info->pRegions[i]);
}

static void resolve_image(VkCommandBuffer commands, VkImage src, VkImage dst, const VkImageCopy2 *region)
{
    struct resolve resolve = {.pair = region_image_to_image(image_from_handle(dst), image_from_handle(src), region,
                                                            VK_IMAGE_ASPECT_COLOR_BIT)};
    resolve.mode = default_resolve_mode(resolve.pair.src.format);
    record_resolve(command_buffer_from_handle(commands), &resolve);
}

void tuff_CmdResolveImage(VkCommandBuffer commandBuffer, VkImage srcImage, VkImageLayout srcImageLayout,
                          VkImage dstImage, VkImageLayout dstImageLayout, uint32_t regionCount,
                          const VkImageResolve *pRegions)
{
    for (uint32_t i = 0; i < regionCount; i++)
        resolve_image(commandBuffer, srcImage, dstImage, AS_IMAGE_COPY_2(pRegions[i]));
}

void tuff_CmdResolveImage2(VkCommandBuffer commandBuffer, const VkResolveImageInfo2 *pResolveImageInfo)
{
    const VkResolveImageInfo2 *info = pResolveImageInfo;
    for (uint32_t i = 0; i < info->regionCount; i++)
        resolve_image(commandBuffer, info->srcImage, info->dstImage, AS_IMAGE_COPY_2(info->pRegions[i]));
}

static void blit_image(VkCommandBuffer commands, VkImage src, VkImage dst, const VkImageBlit2 *region, VkFilter filter)
{
    FOR_EACH_BIT (aspect, region->srcSubresource.aspectMask) {
        struct blit blit = region_blit(image_from_handle(dst), image_from_handle(src), region, aspect, filter);
        record_blit(command_buffer_from_handle(commands), &blit);
    }
}

void tuff_CmdBlitImage(VkCommandBuffer commandBuffer, VkImage srcImage, VkImageLayout srcImageLayout, VkImage dstImage,
                       VkImageLayout dstImageLayout, uint32_t regionCount, const VkImageBlit *pRegions, VkFilter filter)
{
    for (const VkImageBlit *r = pRegions; r < pRegions + regionCount; r++) {
        VkImageBlit2 region = {.srcSubresource = r->srcSubresource,
                               .srcOffsets = {r->srcOffsets[0], r->srcOffsets[1]},
                               .dstSubresource = r->dstSubresource,
                               .dstOffsets = {r->dstOffsets[0], r->dstOffsets[1]}};
        blit_image(commandBuffer, srcImage, dstImage, &region, filter);
    }
}

void tuff_CmdBlitImage2(VkCommandBuffer commandBuffer, const VkBlitImageInfo2 *pBlitImageInfo)
{
    const VkBlitImageInfo2 *info = pBlitImageInfo;
    for (uint32_t i = 0; i < info->regionCount; i++)
        blit_image(commandBuffer, info->srcImage, info->dstImage, &info->pRegions[i], info->filter);
}
