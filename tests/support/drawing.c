#include "support/drawing.h"

#define ALL_COMPONENTS 15

const VkPipelineColorBlendAttachmentState blend_over = {true,
                                                        VK_BLEND_FACTOR_SRC_ALPHA,
                                                        VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,
                                                        VK_BLEND_OP_ADD,
                                                        VK_BLEND_FACTOR_ONE,
                                                        VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,
                                                        VK_BLEND_OP_ADD,
                                                        ALL_COMPONENTS};

struct drawing drawing_defaults(struct spirv vertex, struct spirv fragment, VkExtent2D extent)
{
    struct drawing drawing = {
        .vertex = vertex,
        .fragment = fragment,
        .input = {STYPE(PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO)},
        .assembly = {STYPE(PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO), .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST},
        .viewport = {0, 0, (float)extent.width, (float)extent.height, 0, 1},
        .scissor = {.extent = extent},
        .rasterization = {STYPE(PIPELINE_RASTERIZATION_STATE_CREATE_INFO), .lineWidth = 1},
        .multisample = {STYPE(PIPELINE_MULTISAMPLE_STATE_CREATE_INFO), .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT},
        .depth_stencil = {STYPE(PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO), .depthCompareOp = VK_COMPARE_OP_LESS},
        .blending = {STYPE(PIPELINE_COLOR_BLEND_STATE_CREATE_INFO), .attachmentCount = 1},
        .dynamic = {STYPE(PIPELINE_DYNAMIC_STATE_CREATE_INFO)},
        .formats = {STYPE(PIPELINE_RENDERING_CREATE_INFO)},
    };
    for (uint32_t i = 0; i < MAX_DRAWING_COLORS; i++)
        drawing.blends[i].colorWriteMask = ALL_COMPONENTS;
    return drawing;
}

static VkPipelineShaderStageCreateInfo stage_of(VkShaderStageFlagBits kind, struct spirv spirv)
{
    VkPipelineShaderStageCreateInfo stage = {STYPE(PIPELINE_SHADER_STAGE_CREATE_INFO), .stage = kind, .pName = "main"};
    if (!spirv.code)
        return stage;
    MUST(vkCreateShaderModule(
        gpu.device, &(VkShaderModuleCreateInfo){STYPE(SHADER_MODULE_CREATE_INFO), NULL, 0, spirv.size, spirv.code},
        NULL, &stage.module));
    gpu_own(VK_OBJECT_TYPE_SHADER_MODULE, stage.module);
    return stage;
}

void drawing_compile(struct kernel *kernel, const struct drawing *drawing)
{
    VkPipelineColorBlendStateCreateInfo blending = drawing->blending;
    blending.pAttachments = drawing->blends;
    VkGraphicsPipelineCreateInfo info = {
        STYPE(GRAPHICS_PIPELINE_CREATE_INFO),
        .pNext = drawing->pass ? NULL : &drawing->formats,
        .stageCount = drawing->fragment.code ? 2 : 1,
        .pStages = (VkPipelineShaderStageCreateInfo[]){stage_of(VK_SHADER_STAGE_VERTEX_BIT, drawing->vertex),
                                                       stage_of(VK_SHADER_STAGE_FRAGMENT_BIT, drawing->fragment)},
        .pVertexInputState = &drawing->input,
        .pInputAssemblyState = &drawing->assembly,
        .pViewportState = &(VkPipelineViewportStateCreateInfo){STYPE(PIPELINE_VIEWPORT_STATE_CREATE_INFO), NULL, 0, 1,
                                                               &drawing->viewport, 1, &drawing->scissor},
        .pRasterizationState = &drawing->rasterization,
        .pMultisampleState = &drawing->multisample,
        .pDepthStencilState = &drawing->depth_stencil,
        .pColorBlendState = &blending,
        .pDynamicState = &drawing->dynamic,
        .layout = kernel->layout,
        .renderPass = drawing->pass,
        .subpass = drawing->subpass,
    };
    MUST(vkCreateGraphicsPipelines(gpu.device, NULL, 1, &info, NULL, &kernel->pipeline));
    gpu_own(VK_OBJECT_TYPE_PIPELINE, kernel->pipeline);
}

void drawing_use(VkCommandBuffer commands, const struct kernel *kernel)
{
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, kernel->pipeline);
    vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, kernel->layout, 0, 1, &kernel->set, 0, NULL);
}
