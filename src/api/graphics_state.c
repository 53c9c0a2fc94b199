/* A pointer of the create-info may hold anything where the specification says that it is ignored. */
#include "api/graphics_state.h"

#include "api/api.h"
#include "api/render_pass.h"

#define DYNAMIC(name) VK_DYNAMIC_STATE_##name

static bool is_dynamic(const VkGraphicsPipelineCreateInfo *info, VkDynamicState state)
{
    for (uint32_t i = 0; info->pDynamicState && i < info->pDynamicState->dynamicStateCount; i++) {
        VkDynamicState given = info->pDynamicState->pDynamicStates[i];
        if (given == state || (given == DYNAMIC(VIEWPORT_WITH_COUNT) && state == DYNAMIC(VIEWPORT)) ||
            (given == DYNAMIC(SCISSOR_WITH_COUNT) && state == DYNAMIC(SCISSOR)))
            return true;
    }
    return false;
}

static void list_static_parts(struct graphics_state *fixed, const VkGraphicsPipelineCreateInfo *info)
{
    const struct {
        VkDynamicState state;
        struct state_part part;
    } parts[] = {
        {DYNAMIC(PRIMITIVE_TOPOLOGY), STATE_PART(topology)},
        {DYNAMIC(PRIMITIVE_RESTART_ENABLE), STATE_PART(restarts)},
        {DYNAMIC(RASTERIZER_DISCARD_ENABLE), STATE_PART(discards_all)},
        {DYNAMIC(CULL_MODE), STATE_PART(cull_mode)},
        {DYNAMIC(FRONT_FACE), STATE_PART(front_face)},
        {DYNAMIC(LINE_WIDTH), STATE_PART(line_width)},
        {DYNAMIC(DEPTH_BIAS_ENABLE), STATE_PART(has_depth_bias)},
        {DYNAMIC(DEPTH_BIAS), STATE_PART(depth_bias)},
        {DYNAMIC(DEPTH_TEST_ENABLE), STATE_PART(tests_depth)},
        {DYNAMIC(DEPTH_WRITE_ENABLE), STATE_PART(writes_depth)},
        {DYNAMIC(DEPTH_BOUNDS_TEST_ENABLE), STATE_PART(tests_bounds)},
        {DYNAMIC(STENCIL_TEST_ENABLE), STATE_PART(tests_stencil)},
        {DYNAMIC(DEPTH_COMPARE_OP), STATE_PART(depth_compare)},
        {DYNAMIC(DEPTH_BOUNDS), STATE_PART(depth_bounds)},
        {DYNAMIC(STENCIL_OP), STATE_PART(stencil.ops)},
        {DYNAMIC(STENCIL_COMPARE_MASK), STATE_PART(stencil.compare_masks)},
        {DYNAMIC(STENCIL_WRITE_MASK), STATE_PART(stencil.write_masks)},
        {DYNAMIC(STENCIL_REFERENCE), STATE_PART(stencil.references)},
        {DYNAMIC(LOGIC_OP_EXT), STATE_PART(logic_op)},
        {DYNAMIC(BLEND_CONSTANTS), STATE_PART(blend_constants)},
        {DYNAMIC(VERTEX_INPUT_BINDING_STRIDE), STATE_PART(strides_B)},
        {DYNAMIC(VIEWPORT), STATE_PART(viewports)},
        {DYNAMIC(SCISSOR), STATE_PART(scissors)},
    };
    static_assert(ARRAY_LEN(parts) <= MAX_STATE_PARTS, "all may be static");
    for (size_t i = 0; i < ARRAY_LEN(parts); i++)
        if (!is_dynamic(info, parts[i].state))
            fixed->static_parts[fixed->static_count++] = parts[i].part;
}

static void read_rate(struct vertex_attribute *attribute, const VkPipelineVertexInputStateCreateInfo *info)
{
    const VkPipelineVertexInputDivisorStateCreateInfo *divisors =
        FIND_IN_CHAIN(info, PIPELINE_VERTEX_INPUT_DIVISOR_STATE_CREATE_INFO);
    for (uint32_t i = 0; i < info->vertexBindingDescriptionCount; i++)
        if (info->pVertexBindingDescriptions[i].binding == attribute->binding)
            attribute->is_per_instance = info->pVertexBindingDescriptions[i].inputRate == VK_VERTEX_INPUT_RATE_INSTANCE;
    for (uint32_t i = 0; divisors && i < divisors->vertexBindingDivisorCount; i++)
        if (divisors->pVertexBindingDivisors[i].binding == attribute->binding)
            attribute->divisor = divisors->pVertexBindingDivisors[i].divisor;
}

static void read_vertex_input(struct graphics_state *fixed, const struct stage_facts *facts,
                              const VkPipelineVertexInputStateCreateInfo *info)
{
    for (uint32_t location = 0; location < MAX_VERTEX_ATTRIBUTES; location++)
        fixed->missing_attributes |= facts->attribute_channels[location] ? 1u << location : 0;
    for (uint32_t i = 0; info && i < info->vertexBindingDescriptionCount; i++)
        if (info->pVertexBindingDescriptions[i].binding < MAX_VERTEX_ATTRIBUTES)
            fixed->values.strides_B[info->pVertexBindingDescriptions[i].binding] =
                info->pVertexBindingDescriptions[i].stride;
    for (uint32_t i = 0; info && i < info->vertexAttributeDescriptionCount; i++) {
        const VkVertexInputAttributeDescription *given = &info->pVertexAttributeDescriptions[i];
        if (MAX(given->location, given->binding) >= MAX_VERTEX_ATTRIBUTES ||
            !(fixed->missing_attributes >> given->location & 1))
            continue;
        struct vertex_attribute attribute = {.location = given->location,
                                             .binding = given->binding,
                                             .offset_B = given->offset,
                                             .channels = facts->attribute_channels[given->location],
                                             .divisor = 1};
        const struct format *format = format_get(given->format);
        if (!format || !view_level_init_plain(&attribute.decoding, &(struct surface){.format = format}))
            continue;
        read_rate(&attribute, info);
        fixed->attributes[fixed->attribute_count++] = attribute;
        fixed->missing_attributes &= ~(1u << given->location);
    }
}

static void read_rasterization(struct graphics_state *fixed, const VkPipelineRasterizationStateCreateInfo *info)
{
    const VkPipelineRasterizationDepthClipStateCreateInfoEXT *clip =
        FIND_IN_CHAIN(info, PIPELINE_RASTERIZATION_DEPTH_CLIP_STATE_CREATE_INFO_EXT);
    const VkPipelineRasterizationProvokingVertexStateCreateInfoEXT *provoking =
        FIND_IN_CHAIN(info, PIPELINE_RASTERIZATION_PROVOKING_VERTEX_STATE_CREATE_INFO_EXT);
    const VkPipelineRasterizationLineStateCreateInfo *lines =
        FIND_IN_CHAIN(info, PIPELINE_RASTERIZATION_LINE_STATE_CREATE_INFO);
    struct dynamic_state *values = &fixed->values;
    fixed->polygon_mode = info->polygonMode;
    fixed->clamps_depth = info->depthClampEnable;
    fixed->clips_depth = clip ? clip->depthClipEnable : !info->depthClampEnable;
    fixed->is_last_provoking = provoking && provoking->provokingVertexMode == VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT;
    fixed->has_bresenham_lines = lines && lines->lineRasterizationMode == VK_LINE_RASTERIZATION_MODE_BRESENHAM;
    values->discards_all = info->rasterizerDiscardEnable;
    values->cull_mode = info->cullMode;
    values->front_face = info->frontFace;
    values->line_width = info->lineWidth;
    values->has_depth_bias = info->depthBiasEnable;
    values->depth_bias =
        (struct depth_bias){info->depthBiasConstantFactor, info->depthBiasClamp, info->depthBiasSlopeFactor};
}

static void read_viewports(struct graphics_state *fixed, const VkGraphicsPipelineCreateInfo *pipeline)
{
    const VkPipelineViewportStateCreateInfo *info = pipeline->pViewportState;
    const VkPipelineViewportDepthClipControlCreateInfoEXT *control =
        FIND_IN_CHAIN(info, PIPELINE_VIEWPORT_DEPTH_CLIP_CONTROL_CREATE_INFO_EXT);
    fixed->has_signed_depth = control && control->negativeOneToOne;
    for (uint32_t i = 0; !is_dynamic(pipeline, DYNAMIC(VIEWPORT)) && i < MIN(info->viewportCount, MAX_VIEWPORTS); i++)
        fixed->values.viewports[i] = info->pViewports[i];
    for (uint32_t i = 0; !is_dynamic(pipeline, DYNAMIC(SCISSOR)) && i < MIN(info->scissorCount, MAX_VIEWPORTS); i++)
        fixed->values.scissors[i] = info->pScissors[i];
}

static void read_multisampling(struct graphics_state *fixed, const VkPipelineMultisampleStateCreateInfo *info)
{
    fixed->sample_count = 1u << log2_floor(CLAMP((uint32_t)info->rasterizationSamples, 1, MAX_SAMPLES));
    fixed->sample_mask = info->pSampleMask ? info->pSampleMask[0] : UINT32_MAX;
    fixed->shades_samples = info->sampleShadingEnable && info->minSampleShading * (float)fixed->sample_count > 1;
    fixed->has_alpha_to_coverage = info->alphaToCoverageEnable;
    fixed->has_alpha_to_one = info->alphaToOneEnable;
}

static void read_depth_stencil(struct dynamic_state *values, const VkPipelineDepthStencilStateCreateInfo *info)
{
    values->tests_depth = info->depthTestEnable;
    values->writes_depth = info->depthWriteEnable;
    values->depth_compare = info->depthCompareOp;
    values->tests_bounds = info->depthBoundsTestEnable;
    values->depth_bounds[0] = info->minDepthBounds;
    values->depth_bounds[1] = info->maxDepthBounds;
    values->tests_stencil = info->stencilTestEnable;
    for (int face = 0; face < 2; face++) {
        const VkStencilOpState *given = face ? &info->back : &info->front;
        values->stencil.ops[face] =
            (struct stencil_ops){given->failOp, given->passOp, given->depthFailOp, given->compareOp};
        values->stencil.compare_masks[face] = given->compareMask;
        values->stencil.write_masks[face] = given->writeMask;
        values->stencil.references[face] = given->reference;
    }
}

static void read_blending(struct graphics_state *fixed, const VkPipelineColorBlendStateCreateInfo *info)
{
    fixed->has_logic_op = info->logicOpEnable;
    fixed->values.logic_op = info->logicOp;
    memcpy(fixed->values.blend_constants, info->blendConstants, sizeof(info->blendConstants));
    for (uint32_t i = 0; i < MIN(info->attachmentCount, MAX_COLOR_ATTACHMENTS); i++)
        fixed->blends[i] = info->pAttachments[i];
}

/* A bit for each slot that has an attachment. */
static uint32_t used_slots(const VkGraphicsPipelineCreateInfo *info)
{
    uint32_t slots = 0;
    if (info->renderPass) {
        const struct subpass *subpass = &render_pass_from_handle(info->renderPass)->subpasses[info->subpass];
        for (uint32_t slot = 0; slot < ATTACHMENT_SLOT_COUNT; slot++)
            slots |= subpass->attachments[slot] != VK_ATTACHMENT_UNUSED ? 1u << slot : 0;
        return slots;
    }
    const VkPipelineRenderingCreateInfo *formats = FIND_IN_CHAIN(info, PIPELINE_RENDERING_CREATE_INFO);
    for (uint32_t slot = 0; formats && slot < MIN(formats->colorAttachmentCount, MAX_COLOR_ATTACHMENTS); slot++)
        slots |= formats->pColorAttachmentFormats[slot] ? 1u << slot : 0;
    return slots |
           (formats && (formats->depthAttachmentFormat || formats->stencilAttachmentFormat) ? 1u << DEPTH_SLOT : 0);
}

void read_graphics_state(struct pipeline *pipeline, const VkGraphicsPipelineCreateInfo *info,
                         VkPipelineCreateFlags2 flags)
{
    struct graphics_state *fixed = pipeline->graphics;
    list_static_parts(fixed, info);
    read_vertex_input(fixed, &pipeline->stages[VERTEX_STAGE].facts, info->pVertexInputState);
    if (info->pInputAssemblyState) {
        fixed->values.topology = info->pInputAssemblyState->topology;
        fixed->values.restarts = info->pInputAssemblyState->primitiveRestartEnable;
    }
    if (info->pRasterizationState)
        read_rasterization(fixed, info->pRasterizationState);
    fixed->sample_count = 1;
    if (fixed->values.discards_all && !is_dynamic(info, DYNAMIC(RASTERIZER_DISCARD_ENABLE)))
        return;

    fixed->has_feedback_loop = flags & VK_PIPELINE_CREATE_2_DEPTH_STENCIL_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT;
    if (info->pViewportState)
        read_viewports(fixed, info);
    if (info->pMultisampleState)
        read_multisampling(fixed, info->pMultisampleState);
    if (used_slots(info) >> DEPTH_SLOT && info->pDepthStencilState)
        read_depth_stencil(&fixed->values, info->pDepthStencilState);
    if (used_slots(info) % (1u << DEPTH_SLOT) && info->pColorBlendState)
        read_blending(fixed, info->pColorBlendState);
}
