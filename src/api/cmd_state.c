/* Dynamic state. */
#include "api/api.h"
#include "exec/graphics.h"

#define SET(member, values) record_state(command_buffer_from_handle(commandBuffer), STATE_PART(member), values)

#define DEFINE_SETTER(Name, Type, parameter, member)                      \
    void tuff_CmdSet##Name(VkCommandBuffer commandBuffer, Type parameter) \
    {                                                                     \
        SET(member, &(parameter));                                        \
    }

#define FOR_EACH_FACE(face, mask)                  \
    for (uint32_t(face) = 0; (face) < 2; (face)++) \
        if ((mask) >> (face)&1)

#define DEFINE_STENCIL_SETTER(Name, parameter, member)                                                            \
    void tuff_CmdSetStencil##Name(VkCommandBuffer commandBuffer, VkStencilFaceFlags faceMask, uint32_t parameter) \
    {                                                                                                             \
        FOR_EACH_FACE (face, faceMask)                                                                            \
            SET(stencil.member[face], &(parameter));                                                              \
    }

DEFINE_SETTER(CullMode, VkCullModeFlags, cullMode, cull_mode)
DEFINE_SETTER(DepthBiasEnable, VkBool32, depthBiasEnable, has_depth_bias)
DEFINE_SETTER(DepthBoundsTestEnable, VkBool32, depthBoundsTestEnable, tests_bounds)
DEFINE_SETTER(DepthCompareOp, VkCompareOp, depthCompareOp, depth_compare)
DEFINE_SETTER(DepthTestEnable, VkBool32, depthTestEnable, tests_depth)
DEFINE_SETTER(DepthWriteEnable, VkBool32, depthWriteEnable, writes_depth)
DEFINE_SETTER(FrontFace, VkFrontFace, frontFace, front_face)
DEFINE_SETTER(LineWidth, float, lineWidth, line_width)
DEFINE_SETTER(LogicOpEXT, VkLogicOp, logicOp, logic_op)
DEFINE_SETTER(PrimitiveRestartEnable, VkBool32, primitiveRestartEnable, restarts)
DEFINE_SETTER(PrimitiveTopology, VkPrimitiveTopology, primitiveTopology, topology)
DEFINE_SETTER(RasterizerDiscardEnable, VkBool32, rasterizerDiscardEnable, discards_all)
DEFINE_SETTER(StencilTestEnable, VkBool32, stencilTestEnable, tests_stencil)
DEFINE_STENCIL_SETTER(CompareMask, compareMask, compare_masks)
DEFINE_STENCIL_SETTER(Reference, reference, references)
DEFINE_STENCIL_SETTER(WriteMask, writeMask, write_masks)

void tuff_CmdSetStencilOp(VkCommandBuffer commandBuffer, VkStencilFaceFlags faceMask, VkStencilOp failOp,
                          VkStencilOp passOp, VkStencilOp depthFailOp, VkCompareOp compareOp)
{
    struct stencil_ops ops = {failOp, passOp, depthFailOp, compareOp};
    FOR_EACH_FACE (face, faceMask)
        SET(stencil.ops[face], &ops);
}

void tuff_CmdSetBlendConstants(VkCommandBuffer commandBuffer, const float blendConstants[4])
{
    SET(blend_constants, blendConstants);
}

void tuff_CmdSetDepthBias(VkCommandBuffer commandBuffer, float depthBiasConstantFactor, float depthBiasClamp,
                          float depthBiasSlopeFactor)
{
    struct depth_bias bias = {depthBiasConstantFactor, depthBiasClamp, depthBiasSlopeFactor};
    SET(depth_bias, &bias);
}

void tuff_CmdSetDepthBounds(VkCommandBuffer commandBuffer, float minDepthBounds, float maxDepthBounds)
{
    float bounds[] = {minDepthBounds, maxDepthBounds};
    SET(depth_bounds, bounds);
}

void tuff_CmdSetViewport(VkCommandBuffer commandBuffer, uint32_t firstViewport, uint32_t viewportCount,
                         const VkViewport *pViewports)
{
    for (uint32_t i = 0; i < viewportCount && (uint64_t)firstViewport + i < MAX_VIEWPORTS; i++)
        SET(viewports[firstViewport + i], &pViewports[i]);
}

void tuff_CmdSetViewportWithCount(VkCommandBuffer commandBuffer, uint32_t viewportCount, const VkViewport *pViewports)
{
    tuff_CmdSetViewport(commandBuffer, 0, viewportCount, pViewports);
}

void tuff_CmdSetScissor(VkCommandBuffer commandBuffer, uint32_t firstScissor, uint32_t scissorCount,
                        const VkRect2D *pScissors)
{
    for (uint32_t i = 0; i < scissorCount && (uint64_t)firstScissor + i < MAX_VIEWPORTS; i++)
        SET(scissors[firstScissor + i], &pScissors[i]);
}

void tuff_CmdSetScissorWithCount(VkCommandBuffer commandBuffer, uint32_t scissorCount, const VkRect2D *pScissors)
{
    tuff_CmdSetScissor(commandBuffer, 0, scissorCount, pScissors);
}

void tuff_CmdSetRenderingAttachmentLocations(VkCommandBuffer commandBuffer,
                                             const VkRenderingAttachmentLocationInfo *pLocationInfo)
{
    const uint32_t *given = pLocationInfo->pColorAttachmentLocations;
    uint32_t locations[MAX_COLOR_ATTACHMENTS];
    for (uint32_t i = 0; i < MAX_COLOR_ATTACHMENTS; i++)
        locations[i] = given && i < pLocationInfo->colorAttachmentCount ? given[i] : i;
    SET(locations, locations);
}

void tuff_CmdSetRenderingInputAttachmentIndices(VkCommandBuffer commandBuffer,
                                                const VkRenderingInputAttachmentIndexInfo *pInputAttachmentIndexInfo)
{
    /* Shaders reach input attachments through their descriptors. */
}

void tuff_CmdSetLineStipple(VkCommandBuffer commandBuffer, uint32_t lineStippleFactor, uint16_t lineStipplePattern)
{
    /* Without the features of stippled lines, no pipeline can use this. */
}

void tuff_CmdSetPatchControlPointsEXT(VkCommandBuffer commandBuffer, uint32_t patchControlPoints)
{
    /* Likewise without tessellation. */
}
