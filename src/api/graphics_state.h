/* From a graphics pipeline's create-info to the rasterizer's state. */
#pragma once

#include "raster/state.h"

/* For a pipeline that has its stages, and is zero otherwise. */
void read_graphics_state(struct pipeline *pipeline, const VkGraphicsPipelineCreateInfo *info,
                         VkPipelineCreateFlags2 flags);
