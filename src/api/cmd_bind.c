/* Binding pipelines, descriptors and push constants. */
#include "api/api.h"
#include "api/descriptor_update.h"
#include "api/recording.h"
#include "exec/bindings.h"

void tuff_CmdBindPipeline(VkCommandBuffer commandBuffer, VkPipelineBindPoint pipelineBindPoint, VkPipeline pipeline)
{
    const struct pipeline *object = pipeline_from_handle(pipeline);
    struct command_buffer *commands = command_buffer_from_handle(commandBuffer);
    if (object && (object->flags &
                   (VK_PIPELINE_CREATE_2_NO_PROTECTED_ACCESS_BIT | VK_PIPELINE_CREATE_2_PROTECTED_ACCESS_ONLY_BIT))) {
        struct recording recording = RECORDING(commandBuffer, "BindPipeline", "");
        if (recording_checks(&recording, object, NULL))
            check_protected_pipeline(&recording.transfer, object->flags);
    }
    record_bind_pipeline(commands, pipelineBindPoint, object);
}

static void bind_sets(struct recording recording, const VkBindDescriptorSetsInfo *info)
{
    if (recording_checks(&recording, NULL, NULL))
        check_dynamic_offsets(&recording.transfer.call, recording.transfer.info, info);
    for (uint32_t i = 0, offsets_used = 0; i < info->descriptorSetCount && info->firstSet + i < MAX_SETS; i++) {
        const struct descriptor_set *set = descriptor_set_from_handle(info->pDescriptorSets[i]);
        if (!set)
            continue;
        struct bound_set bound = {info->firstSet + i, set->descriptors, set->descriptor_count};
        for (uint32_t k = 0;
             k < MIN(set->layout->dynamic_count, MAX_DYNAMIC_BUFFERS) && offsets_used < info->dynamicOffsetCount; k++)
            bound.dynamic_offsets[k] = info->pDynamicOffsets[offsets_used++];
        record_bind_set(recording.commands, info->stageFlags, &bound);
    }
}

void tuff_CmdBindDescriptorSets2(VkCommandBuffer commandBuffer, const VkBindDescriptorSetsInfo *pBindDescriptorSetsInfo)
{
    bind_sets(recording_of(commandBuffer, "vkCmdBindDescriptorSets2", "VkBindDescriptorSetsInfo", NULL),
              pBindDescriptorSetsInfo);
}

void tuff_CmdBindDescriptorSets(VkCommandBuffer commandBuffer, VkPipelineBindPoint pipelineBindPoint,
                                VkPipelineLayout layout, uint32_t firstSet, uint32_t descriptorSetCount,
                                const VkDescriptorSet *pDescriptorSets, uint32_t dynamicOffsetCount,
                                const uint32_t *pDynamicOffsets)
{
    bind_sets(RECORDING(commandBuffer, "BindDescriptorSets", ""),
              &(VkBindDescriptorSetsInfo){0, NULL, bind_point_stages(pipelineBindPoint), layout, firstSet,
                                          descriptorSetCount, pDescriptorSets, dynamicOffsetCount, pDynamicOffsets});
}

void tuff_CmdPushConstants(VkCommandBuffer commandBuffer, VkPipelineLayout layout, VkShaderStageFlags stageFlags,
                           uint32_t offset, uint32_t size, const void *pValues)
{
    record_push_constants(command_buffer_from_handle(commandBuffer), stageFlags, offset, size, pValues);
}

void tuff_CmdPushConstants2(VkCommandBuffer commandBuffer, const VkPushConstantsInfo *pPushConstantsInfo)
{
    const VkPushConstantsInfo *info = pPushConstantsInfo;
    tuff_CmdPushConstants(commandBuffer, info->layout, info->stageFlags, info->offset, info->size, info->pValues);
}

/* Binds a copy of what was pushed before, for the caller to write to. False where there is nothing to write. */
static bool begin_push(VkCommandBuffer handle, const char *command, VkPipelineBindPoint point, VkPipelineLayout layout,
                       uint32_t set, struct descriptor_array *array)
{
    struct command_buffer *commands = command_buffer_from_handle(handle);
    const struct set_layout *set_layout = set < MAX_SETS ? pipeline_layout_from_handle(layout)->sets[set] : NULL;
    struct pushed_descriptors *pushed = &commands->pushed[point == VK_PIPELINE_BIND_POINT_COMPUTE];
    if (!set_layout)
        return false;
    uint32_t count = set_layout->descriptor_count;
    *array = (struct descriptor_array){set_layout,
                                       command_buffer_alloc(commands, count * sizeof(union descriptor)),
                                       count,
                                       {.device = commands->device, .command = command}};
    if (!array->descriptors)
        return false;
    for (uint32_t i = 0; i < MIN(count, pushed->count); i++)
        array->descriptors[i] = pushed->descriptors[i];
    set_layout_write_immutable_samplers(set_layout, array->descriptors, count);
    *pushed = (struct pushed_descriptors){array->descriptors, count};
    record_bind_set(commands, bind_point_stages(point), &(struct bound_set){set, array->descriptors, count});
    return true;
}

void tuff_CmdPushDescriptorSet2(VkCommandBuffer commandBuffer, const VkPushDescriptorSetInfo *pPushDescriptorSetInfo)
{
    const VkPushDescriptorSetInfo *info = pPushDescriptorSetInfo;
    struct descriptor_array array;
    for (VkPipelineBindPoint point = VK_PIPELINE_BIND_POINT_GRAPHICS; point <= VK_PIPELINE_BIND_POINT_COMPUTE; point++)
        if ((info->stageFlags & bind_point_stages(point)) &&
            begin_push(commandBuffer, "vkCmdPushDescriptorSet", point, info->layout, info->set, &array))
            for (uint32_t i = 0; i < info->descriptorWriteCount; i++)
                descriptors_write(&array, &info->pDescriptorWrites[i]);
}

void tuff_CmdPushDescriptorSet(VkCommandBuffer commandBuffer, VkPipelineBindPoint pipelineBindPoint,
                               VkPipelineLayout layout, uint32_t set, uint32_t descriptorWriteCount,
                               const VkWriteDescriptorSet *pDescriptorWrites)
{
    tuff_CmdPushDescriptorSet2(commandBuffer,
                               &(VkPushDescriptorSetInfo){0, NULL, bind_point_stages(pipelineBindPoint), layout, set,
                                                          descriptorWriteCount, pDescriptorWrites});
}

void tuff_CmdPushDescriptorSetWithTemplate(VkCommandBuffer commandBuffer,
                                           VkDescriptorUpdateTemplate descriptorUpdateTemplate, VkPipelineLayout layout,
                                           uint32_t set, const void *pData)
{
    const struct update_template *template = update_template_from_handle(descriptorUpdateTemplate);
    struct descriptor_array array;
    if (begin_push(commandBuffer, "vkCmdPushDescriptorSetWithTemplate", template->bind_point, layout, set, &array))
        descriptors_write_by_template(&array, template, pData);
}

void tuff_CmdPushDescriptorSetWithTemplate2(
    VkCommandBuffer commandBuffer, const VkPushDescriptorSetWithTemplateInfo *pPushDescriptorSetWithTemplateInfo)
{
    const VkPushDescriptorSetWithTemplateInfo *info = pPushDescriptorSetWithTemplateInfo;
    tuff_CmdPushDescriptorSetWithTemplate(commandBuffer, info->descriptorUpdateTemplate, info->layout, info->set,
                                          info->pData);
}
