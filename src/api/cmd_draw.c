/* Draws, and the buffers that they fetch from. */
#include "api/api.h"
#include "api/recording.h"
#include "exec/graphics.h"

/* Cut to the buffer. */
static struct bound_range range_of(const struct buffer *buffer, uint64_t offset_B, uint64_t size_B)
{
    if (!buffer || !buffer->binding.data)
        return (struct bound_range){0};
    offset_B = MIN(offset_B, buffer->size_B);
    return (struct bound_range){use_of_buffer(buffer), buffer->binding.data + offset_B,
                                MIN(size_B, buffer->size_B - offset_B)};
}

struct vertex_buffers {
    uint32_t first, count;
    const VkBuffer *buffers;
    const VkDeviceSize *offsets_B, *sizes_B, *strides_B; /* the last two may be NULL */
};

static void bind_vertex_buffers(struct recording recording, const struct vertex_buffers *given)
{
    for (uint32_t i = 0; i < given->count && (uint64_t)given->first + i < MAX_VERTEX_ATTRIBUTES; i++) {
        const struct buffer *buffer = buffer_from_handle(given->buffers[i]);
        uint64_t size_B = given->sizes_B ? given->sizes_B[i] : VK_WHOLE_SIZE;
        if (buffer && recording_checks(&recording, buffer, NULL))
            check_vertex_buffer(&recording.transfer.call, buffer, given->offsets_B[i], given->sizes_B ? &size_B : NULL);
        record_vertex_buffer(recording.commands, given->first + i, range_of(buffer, given->offsets_B[i], size_B));
        if (given->strides_B)
            record_state(recording.commands, STATE_PART(strides_B[given->first + i]), &(uint32_t){given->strides_B[i]});
    }
}

void tuff_CmdBindVertexBuffers(VkCommandBuffer commandBuffer, uint32_t firstBinding, uint32_t bindingCount,
                               const VkBuffer *pBuffers, const VkDeviceSize *pOffsets)
{
    bind_vertex_buffers(RECORDING(commandBuffer, "BindVertexBuffers", ""),
                        &(struct vertex_buffers){firstBinding, bindingCount, pBuffers, pOffsets});
}

void tuff_CmdBindVertexBuffers2(VkCommandBuffer commandBuffer, uint32_t firstBinding, uint32_t bindingCount,
                                const VkBuffer *pBuffers, const VkDeviceSize *pOffsets, const VkDeviceSize *pSizes,
                                const VkDeviceSize *pStrides)
{
    bind_vertex_buffers(RECORDING(commandBuffer, "BindVertexBuffers2", ""),
                        &(struct vertex_buffers){firstBinding, bindingCount, pBuffers, pOffsets, pSizes, pStrides});
}

static void bind_index_buffer(struct recording recording, const struct buffer *buffer, uint64_t offset_B,
                              uint64_t size_B, VkIndexType type)
{
    uint32_t index_B = type == VK_INDEX_TYPE_UINT8 ? 1 : type == VK_INDEX_TYPE_UINT16 ? 2 : 4;
    if (buffer && recording_checks(&recording, buffer, NULL))
        check_index_buffer(&recording.transfer.call, buffer, offset_B, size_B, index_B);
    record_index_buffer(recording.commands, range_of(buffer, offset_B, size_B), index_B);
}

void tuff_CmdBindIndexBuffer(VkCommandBuffer commandBuffer, VkBuffer buffer, VkDeviceSize offset, VkIndexType indexType)
{
    bind_index_buffer(RECORDING(commandBuffer, "BindIndexBuffer", ""), buffer_from_handle(buffer), offset,
                      VK_WHOLE_SIZE, indexType);
}

void tuff_CmdBindIndexBuffer2(VkCommandBuffer commandBuffer, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size,
                              VkIndexType indexType)
{
    bind_index_buffer(RECORDING(commandBuffer, "BindIndexBuffer2", ""), buffer_from_handle(buffer), offset, size,
                      indexType);
}

void tuff_CmdDraw(VkCommandBuffer commandBuffer, uint32_t vertexCount, uint32_t instanceCount, uint32_t firstVertex,
                  uint32_t firstInstance)
{
    record_draw(begin_call(commandBuffer, "vkCmdDraw"),
                &(struct draw_call){false, vertexCount, instanceCount, firstVertex, firstInstance});
}

void tuff_CmdDrawIndexed(VkCommandBuffer commandBuffer, uint32_t indexCount, uint32_t instanceCount,
                         uint32_t firstIndex, int32_t vertexOffset, uint32_t firstInstance)
{
    record_draw(begin_call(commandBuffer, "vkCmdDrawIndexed"),
                &(struct draw_call){true, indexCount, instanceCount, firstIndex, firstInstance, vertexOffset});
}

static void draw_indirectly(struct recording recording, const struct indirect_draw_info *info)
{
    if (recording_checks(&recording, info->buffer, info->count_buffer) &&
        (!check_indirect_draw(&recording.transfer.call, info) ||
         !check_unprotected_command(&recording.transfer, "commandBuffer-02711")))
        return;
    record_indirect_draws(
        recording.commands,
        &(struct indirect_draws){info->is_indexed, bytes_of(info->buffer, info->offset_B, indirect_draw_size_B(info)),
                                 info->count, info->stride_B,
                                 bytes_of(info->count_buffer, info->count_offset_B, sizeof(uint32_t))});
}

void tuff_CmdDrawIndirect(VkCommandBuffer commandBuffer, VkBuffer buffer, VkDeviceSize offset, uint32_t drawCount,
                          uint32_t stride)
{
    draw_indirectly(RECORDING(commandBuffer, "DrawIndirect", ""),
                    &(struct indirect_draw_info){false, buffer_from_handle(buffer), offset, drawCount, stride});
}

void tuff_CmdDrawIndexedIndirect(VkCommandBuffer commandBuffer, VkBuffer buffer, VkDeviceSize offset,
                                 uint32_t drawCount, uint32_t stride)
{
    draw_indirectly(RECORDING(commandBuffer, "DrawIndexedIndirect", ""),
                    &(struct indirect_draw_info){true, buffer_from_handle(buffer), offset, drawCount, stride});
}

void tuff_CmdDrawIndirectCount(VkCommandBuffer commandBuffer, VkBuffer buffer, VkDeviceSize offset,
                               VkBuffer countBuffer, VkDeviceSize countBufferOffset, uint32_t maxDrawCount,
                               uint32_t stride)
{
    draw_indirectly(RECORDING(commandBuffer, "DrawIndirectCount", ""),
                    &(struct indirect_draw_info){false, buffer_from_handle(buffer), offset, maxDrawCount, stride,
                                                 buffer_from_handle(countBuffer), countBufferOffset});
}

void tuff_CmdDrawIndexedIndirectCount(VkCommandBuffer commandBuffer, VkBuffer buffer, VkDeviceSize offset,
                                      VkBuffer countBuffer, VkDeviceSize countBufferOffset, uint32_t maxDrawCount,
                                      uint32_t stride)
{
    draw_indirectly(RECORDING(commandBuffer, "DrawIndexedIndirectCount", ""),
                    &(struct indirect_draw_info){true, buffer_from_handle(buffer), offset, maxDrawCount, stride,
                                                 buffer_from_handle(countBuffer), countBufferOffset});
}
