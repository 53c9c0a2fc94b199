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

void record_bind_pipeline(struct command_buffer *buffer, VkPipelineBindPoint point, const struct pipeline *pipeline);
/* These act at each bind point that has one of the stages. */
void record_bind_set(struct command_buffer *buffer, VkShaderStageFlags stages, const struct bound_set *set);
void record_push_constants(struct command_buffer *buffer, VkShaderStageFlags stages, uint32_t offset_B, uint32_t size_B,
                           const void *values);
