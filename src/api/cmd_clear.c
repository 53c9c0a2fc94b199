#include "api/api.h"
#include "api/recording.h"
#include "exec/rendering.h"
#include "exec/transfer_commands.h"
#include "transfer/regions.h"

void tuff_CmdFillBuffer(VkCommandBuffer commandBuffer, VkBuffer dstBuffer, VkDeviceSize dstOffset, VkDeviceSize size,
                        uint32_t data)
{
    const struct buffer *dst = buffer_from_handle(dstBuffer);
    struct recording recording = RECORDING(commandBuffer, "FillBuffer", "");
    if (recording_checks(&recording, dstBuffer, NULL) &&
        !check_buffer_fill(&recording.transfer.call, dst, dstOffset, size))
        return;
    if (!recording_may_transfer(&recording, NULL, dst))
        return;
    uint64_t size_B = buffer_range_B(dst, dstOffset, size) & ~UINT64_C(3);
    record_byte_fill(recording.commands, &(struct byte_fill){{dst->binding.data + dstOffset, size_B}, data},
                     (struct transfer_uses){use_of_buffer(dst)});
}

void tuff_CmdUpdateBuffer(VkCommandBuffer commandBuffer, VkBuffer dstBuffer, VkDeviceSize dstOffset,
                          VkDeviceSize dataSize, const void *pData)
{
    struct recording recording = RECORDING(commandBuffer, "UpdateBuffer", "");
    if (recording_checks(&recording, dstBuffer, NULL) &&
        !check_buffer_update(&recording.transfer.call, buffer_from_handle(dstBuffer), dstOffset, dataSize))
        return;
    const struct buffer *dst = buffer_from_handle(dstBuffer);
    if (!recording_may_transfer(&recording, NULL, dst))
        return;
    uint8_t *kept = command_buffer_alloc(recording.commands, dataSize);
    if (kept)
        record_byte_copy(recording.commands,
                         &(struct byte_copy){{dst->binding.data + dstOffset, dataSize}, memcpy(kept, pData, dataSize)},
                         (struct transfer_uses){use_of_buffer(dst)});
}

static void clear_range(const struct recording *recording, struct image_use use, const VkClearValue *value,
                        const VkImageSubresourceRange *given)
{
    const struct image *image = use.image;
    if (!recording_may_transfer(recording, NULL, image))
        return;
    VkImageSubresourceRange range = image_resolve_range(image, given);
    FOR_EACH_BIT (aspect, range.aspectMask) {
        for (uint32_t i = 0; i < range.levelCount; i++) {
            struct surface dst = image_surface(image, aspect, range.baseMipLevel + i);
            uint32_t depth = image->layout.shape.type == VK_IMAGE_TYPE_3D ? dst.layout.slice_count : range.layerCount;
            struct box box = {0, 0, range.baseArrayLayer, dst.layout.width_el, dst.layout.height_el, depth};
            record_clear(recording->commands, &(struct clear){dst, box, clear_value_of_aspect(value, aspect)},
                         (struct transfer_uses){use_of_image(use)});
        }
    }
}

void tuff_CmdClearColorImage(VkCommandBuffer commandBuffer, VkImage image, VkImageLayout imageLayout,
                             const VkClearColorValue *pColor, uint32_t rangeCount,
                             const VkImageSubresourceRange *pRanges)
{
    struct recording recording = RECORDING(commandBuffer, "ClearColorImage", "");
    struct image_use use = image_use_of(image, imageLayout);
    for (uint32_t i = 0; i < rangeCount; i++) {
        if (!recording_checks(&recording, image, NULL) || check_color_clear(&recording.transfer, use, &pRanges[i]))
            clear_range(&recording, use, &(VkClearValue){.color = *pColor}, &pRanges[i]);
    }
}

void tuff_CmdClearDepthStencilImage(VkCommandBuffer commandBuffer, VkImage image, VkImageLayout imageLayout,
                                    const VkClearDepthStencilValue *pDepthStencil, uint32_t rangeCount,
                                    const VkImageSubresourceRange *pRanges)
{
    struct recording recording = RECORDING(commandBuffer, "ClearDepthStencilImage", "");
    struct image_use use = image_use_of(image, imageLayout);
    for (uint32_t i = 0; i < rangeCount; i++) {
        if (!recording_checks(&recording, image, NULL) ||
            check_depth_stencil_clear(&recording.transfer, use, pDepthStencil->depth, &pRanges[i]))
            clear_range(&recording, use, &(VkClearValue){.depthStencil = *pDepthStencil}, &pRanges[i]);
    }
}

void tuff_CmdClearAttachments(VkCommandBuffer commandBuffer, uint32_t attachmentCount,
                              const VkClearAttachment *pAttachments, uint32_t rectCount, const VkClearRect *pRects)
{
    struct command_buffer *commands = begin_call(commandBuffer, "vkCmdClearAttachments");
    for (const VkClearAttachment *clear = pAttachments; clear < pAttachments + attachmentCount; clear++) {
        FOR_EACH_BIT (aspect, clear->aspectMask) {
            if (aspect == VK_IMAGE_ASPECT_COLOR_BIT && clear->colorAttachment >= MAX_COLOR_ATTACHMENTS)
                continue;
            uint32_t slot = aspect == VK_IMAGE_ASPECT_COLOR_BIT   ? clear->colorAttachment
                            : aspect == VK_IMAGE_ASPECT_DEPTH_BIT ? DEPTH_SLOT
                                                                  : STENCIL_SLOT;
            for (uint32_t i = 0; i < rectCount; i++)
                record_clear_attachment(commands, slot, &clear->clearValue, &pRects[i]);
        }
    }
}
