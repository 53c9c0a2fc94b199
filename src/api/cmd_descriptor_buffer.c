/* Binding descriptor buffers, and sets that lie in them. */
#include "api/api.h"
#include "api/recording.h"
#include "check/rules_descriptor_buffer.h"
#include "check/stored_access.h"
#include "exec/bindings.h"

/* From the address to the end of its buffer. Only the checks know that end. */
static union descriptor bound_range(struct recording *recording, const VkDescriptorBufferBindingInfoEXT *info)
{
    struct checker *checker = recording->commands->device->checker;
    union descriptor bound = {.range = {(uint8_t *)info->address, UINT64_MAX}}; /* NOLINT(performance-no-int-to-ptr) */
    if (!checker)
        return bound;
    const struct buffer *buffer = buffer_at_address(checker, info->address, UINT64_MAX, descriptor_binding_usage(info));
    const struct call call = call_about(&recording->transfer.call, buffer, NULL);
    if (!check_descriptor_buffer_binding(&call, info, buffer))
        return (union descriptor){0};
    bound.range.size_B = buffer->binding.data + buffer->size_B - bound.range.data;
    bound.range.buffer = buffer;
    bound.range.generation = buffer->base.generation;
    return bound;
}

void tuff_CmdBindDescriptorBuffersEXT(VkCommandBuffer commandBuffer, uint32_t bufferCount,
                                      const VkDescriptorBufferBindingInfoEXT *pBindingInfos)
{
    struct recording recording = RECORDING(commandBuffer, "BindDescriptorBuffersEXT", "");
    if (recording_checks(&recording, NULL, NULL))
        check_descriptor_buffer_count(&recording.transfer.call, bufferCount);
    for (uint32_t i = 0; i < MAX_DESCRIPTOR_BUFFERS; i++)
        recording.commands->descriptor_buffers[i] =
            i < bufferCount ? bound_range(&recording, &pBindingInfos[i]) : (union descriptor){0};
}

static void set_offsets(struct recording recording, const char *feature_id,
                        const VkSetDescriptorBufferOffsetsInfoEXT *info)
{
    const union descriptor *bound = recording.commands->descriptor_buffers;
    const struct call *call = &recording.transfer.call;
    if (call_is_checked(call))
        check_descriptor_buffers_enabled(call, feature_id);
    for (uint32_t i = 0; i < info->setCount; i++) {
        union descriptor set = {0};
        if (!call_is_checked(call) || check_descriptor_buffer_offset(call, recording.transfer.info, info, i, bound)) {
            set = bound[info->pBufferIndices[i] % MAX_DESCRIPTOR_BUFFERS];
            uint64_t offset_B = MIN(info->pOffsets[i], set.range.size_B);
            set.range.data += offset_B;
            set.range.size_B = MIN(set.range.size_B - offset_B, INT32_MAX);
        }
        if ((uint64_t)info->firstSet + i < MAX_SETS)
            record_bind_stored_set(recording.commands, info->stageFlags, info->firstSet + i, &set);
    }
}

void tuff_CmdSetDescriptorBufferOffsets2EXT(VkCommandBuffer commandBuffer,
                                            const VkSetDescriptorBufferOffsetsInfoEXT *pSetDescriptorBufferOffsetsInfo)
{
    set_offsets(
        recording_of(commandBuffer, "vkCmdSetDescriptorBufferOffsets2EXT", "VkSetDescriptorBufferOffsetsInfoEXT", NULL),
        "descriptorBuffer-09470", pSetDescriptorBufferOffsetsInfo);
}

void tuff_CmdSetDescriptorBufferOffsetsEXT(VkCommandBuffer commandBuffer, VkPipelineBindPoint pipelineBindPoint,
                                           VkPipelineLayout layout, uint32_t firstSet, uint32_t setCount,
                                           const uint32_t *pBufferIndices, const VkDeviceSize *pOffsets)
{
    set_offsets(RECORDING(commandBuffer, "SetDescriptorBufferOffsetsEXT", ""), "None-08060",
                &(VkSetDescriptorBufferOffsetsInfoEXT){0, NULL, bind_point_stages(pipelineBindPoint), layout, firstSet,
                                                       setCount, pBufferIndices, pOffsets});
}

static void bind_embedded_samplers(struct recording recording, const char *feature_id,
                                   const VkBindDescriptorBufferEmbeddedSamplersInfoEXT *info)
{
    const struct pipeline_layout *layout = pipeline_layout_from_handle(info->layout);
    if (recording_checks(&recording, NULL, NULL)) {
        check_descriptor_buffers_enabled(&recording.transfer.call, feature_id);
        check_embedded_samplers(&recording.transfer.call, recording.transfer.info, layout, info->set);
    }
    const struct set_layout *set = info->set < layout->set_count ? layout->sets[info->set] : NULL;
    union descriptor *descriptors =
        set ? command_buffer_alloc(recording.commands, set->descriptor_count * sizeof(*descriptors)) : NULL;
    if (!descriptors)
        return;
    set_layout_write_immutable_samplers(set, descriptors, set->descriptor_count);
    record_bind_set(recording.commands, info->stageFlags,
                    &(struct bound_set){info->set, descriptors, set->descriptor_count});
}

void tuff_CmdBindDescriptorBufferEmbeddedSamplers2EXT(
    VkCommandBuffer commandBuffer,
    const VkBindDescriptorBufferEmbeddedSamplersInfoEXT *pBindDescriptorBufferEmbeddedSamplersInfo)
{
    bind_embedded_samplers(recording_of(commandBuffer, "vkCmdBindDescriptorBufferEmbeddedSamplers2EXT",
                                        "VkBindDescriptorBufferEmbeddedSamplersInfoEXT", NULL),
                           "descriptorBuffer-09472", pBindDescriptorBufferEmbeddedSamplersInfo);
}

void tuff_CmdBindDescriptorBufferEmbeddedSamplersEXT(VkCommandBuffer commandBuffer,
                                                     VkPipelineBindPoint pipelineBindPoint, VkPipelineLayout layout,
                                                     uint32_t set)
{
    bind_embedded_samplers(
        RECORDING(commandBuffer, "BindDescriptorBufferEmbeddedSamplersEXT", ""), "None-08068",
        &(VkBindDescriptorBufferEmbeddedSamplersInfoEXT){0, NULL, bind_point_stages(pipelineBindPoint), layout, set});
}
