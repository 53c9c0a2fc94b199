/* Pipelines, descriptor sets and push constants, which each bind point has for itself. */
#pragma once

#include "exec/command_buffer.h"
#include "raster/state.h"

struct bound_set {
    uint32_t index;
    const union descriptor *descriptors;
    uint32_t descriptor_count;
    uint32_t dynamic_offsets[MAX_DYNAMIC_BUFFERS];
};

static inline VkShaderStageFlags bind_point_stages(VkPipelineBindPoint point)
{
    return point == VK_PIPELINE_BIND_POINT_COMPUTE ? VK_SHADER_STAGE_COMPUTE_BIT : VK_SHADER_STAGE_ALL_GRAPHICS;
}

void record_bind_pipeline(struct command_buffer *buffer, VkPipelineBindPoint point, const struct pipeline *pipeline);
/* These act at each bind point that has one of the stages. */
void record_bind_set(struct command_buffer *buffer, VkShaderStageFlags stages, const struct bound_set *set);
/* `range` goes from the set to the end of its descriptor buffer. */
void record_bind_stored_set(struct command_buffer *buffer, VkShaderStageFlags stages, uint32_t index,
                            const union descriptor *range);
void record_push_constants(struct command_buffer *buffer, VkShaderStageFlags stages, uint32_t offset_B, uint32_t size_B,
                           const void *values);
