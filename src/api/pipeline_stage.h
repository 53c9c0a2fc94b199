/* From a stage of a pipeline's create-info to code that runs. */
#pragma once

#include "shader/stage.h"

/* What the stages of one pipeline share. */
struct stage_context {
    struct device *device;
    const char *command;
    VkPipelineCache cache;
    const void *info; /* the pipeline's create-info, for its chain */
    VkPipelineLayout layout;
    VkPipelineCreateFlags2 flags;
};

/* Explains a failure, and sets `feedback` on success. */
VkResult stage_create(struct stage *stage, const struct stage_context *context,
                      const VkPipelineShaderStageCreateInfo *info, VkPipelineCreationFeedback *feedback);
/* Accepts a stage that is all zero. */
void stage_destroy(struct stage *stage);
