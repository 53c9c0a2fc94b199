/* Graphics pipelines for the tests and the benchmark. What these create lasts until gpu_close(). */
#pragma once

#include "support/compute.h"

#define DRAWING_STAGES (VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_FRAGMENT_BIT)
#define MAX_DRAWING_COLORS 4

struct spirv {
    const uint32_t *code; /* NULL for no such stage */
    size_t size;
};

/* The parts of a create-info, which the caller may change before drawing_compile(). */
struct drawing {
    struct spirv vertex, fragment;
    VkPipelineVertexInputStateCreateInfo input;
    VkPipelineInputAssemblyStateCreateInfo assembly;
    VkViewport viewport;
    VkRect2D scissor;
    VkPipelineRasterizationStateCreateInfo rasterization;
    VkPipelineMultisampleStateCreateInfo multisample;
    VkPipelineDepthStencilStateCreateInfo depth_stencil;
    VkPipelineColorBlendStateCreateInfo blending; /* its attachments are the next */
    VkPipelineColorBlendAttachmentState blends[MAX_DRAWING_COLORS];
    VkPipelineDynamicStateCreateInfo dynamic;
    VkPipelineRenderingCreateInfo formats; /* where there is no render pass */
    VkRenderPass pass;
    uint32_t subpass;
};

/* Filled triangles without attributes, tests or blending, into one colour attachment of one sample. */
struct drawing drawing_defaults(struct spirv vertex, struct spirv fragment, VkExtent2D extent);
/* For a kernel of kernel_bind_for(DRAWING_STAGES). */
void drawing_compile(struct kernel *kernel, const struct drawing *drawing);
/* Binds the pipeline and the set. */
void drawing_use(VkCommandBuffer commands, const struct kernel *kernel);

/* Blends the source over the destination by its alpha. */
extern const VkPipelineColorBlendAttachmentState blend_over;
