/* Compute and graphics pipelines. */
#include "api/api.h"
#include "api/graphics_state.h"
#include "api/pipeline_stage.h"

/* A create-info of either kind. */
struct pipeline_request {
    struct stage_context context;
    uint32_t stage_count;
    const VkPipelineShaderStageCreateInfo *stages;
    const VkGraphicsPipelineCreateInfo *graphics; /* or NULL */
};

static VkResult create_stages(struct pipeline *pipeline, const struct pipeline_request *request)
{
    const struct stage_context *context = &request->context;
    const VkPipelineCreationFeedbackCreateInfo *out =
        FIND_IN_CHAIN((const VkBaseInStructure *)context->info, PIPELINE_CREATION_FEEDBACK_CREATE_INFO);
    VkShaderStageFlags offered =
        request->graphics ? VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_FRAGMENT_BIT : VK_SHADER_STAGE_COMPUTE_BIT;
    VkPipelineCreationFeedback whole = {VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT |
                                        VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT};
    for (uint32_t i = 0; i < request->stage_count; i++) {
        VkShaderStageFlagBits kind = request->stages[i].stage;
        if (!is_power_of_two(kind) || !(offered & kind))
            return explain_failure(
                context->device->instance, VK_ERROR_UNKNOWN,
                "%s: the stage %#x is repeated or not offered; Tuff has vertex, fragment and compute shaders",
                context->command, kind);
        offered &= ~kind;
        VkPipelineCreationFeedback own;
        VkResult result =
            stage_create(&pipeline->stages[kind == VK_SHADER_STAGE_FRAGMENT_BIT], context, &request->stages[i], &own);
        if (result != VK_SUCCESS)
            return result;
        whole = (VkPipelineCreationFeedback){whole.flags & own.flags, whole.duration + own.duration};
        if (out && i < out->pipelineStageCreationFeedbackCount)
            out->pPipelineStageCreationFeedbacks[i] = own;
    }
    if (offered & VK_SHADER_STAGE_VERTEX_BIT)
        return explain_failure(context->device->instance, VK_ERROR_UNKNOWN, "%s: there is no vertex shader",
                               context->command);
    if (out)
        *out->pPipelineCreationFeedback = whole;
    return VK_SUCCESS;
}

/* Returns whether to go on with the next. */
static bool create_pipeline(struct pipeline_request request, const VkAllocationCallbacks *allocator, VkPipeline *handle,
                            VkResult *of_call)
{
    VkDevice device = device_handle(request.context.device);
    const VkPipelineCreateFlags2CreateInfo *wide =
        FIND_IN_CHAIN((const VkBaseInStructure *)request.context.info, PIPELINE_CREATE_FLAGS_2_CREATE_INFO);
    request.context.flags = wide ? wide->flags : request.context.flags;
    struct pipeline *pipeline =
        NEW_OBJECT(device, allocator, pipeline, PIPELINE, request.graphics ? sizeof(struct graphics_state) : 0);
    VkResult result = pipeline ? create_stages(pipeline, &request) : VK_ERROR_OUT_OF_HOST_MEMORY;
    if (result == VK_SUCCESS) {
        pipeline->bind_point = request.graphics ? VK_PIPELINE_BIND_POINT_GRAPHICS : VK_PIPELINE_BIND_POINT_COMPUTE;
        pipeline->flags = request.context.flags;
        if (request.graphics)
            read_graphics_state(pipeline, request.graphics, request.context.flags);
        *handle = pipeline_handle(pipeline);
        return true;
    }
    tuff_DestroyPipeline(device, pipeline_handle(pipeline), allocator);
    /* An error outweighs VK_PIPELINE_COMPILE_REQUIRED. */
    *of_call = *of_call < VK_SUCCESS ? *of_call : result;
    return !(request.context.flags & VK_PIPELINE_CREATE_2_EARLY_RETURN_ON_FAILURE_BIT);
}

VkResult tuff_CreateComputePipelines(VkDevice device, VkPipelineCache pipelineCache, uint32_t createInfoCount,
                                     const VkComputePipelineCreateInfo *pCreateInfos,
                                     const VkAllocationCallbacks *pAllocator, VkPipeline *pPipelines)
{
    VkResult result = VK_SUCCESS;
    memset(pPipelines, 0, createInfoCount * sizeof(VkPipeline));
    for (uint32_t i = 0; i < createInfoCount; i++) {
        const VkComputePipelineCreateInfo *info = &pCreateInfos[i];
        struct stage_context context = {
            device_from_handle(device), "vkCreateComputePipelines", pipelineCache, info, info->layout, info->flags};
        if (!create_pipeline((struct pipeline_request){context, 1, &info->stage}, pAllocator, &pPipelines[i], &result))
            break;
    }
    return result;
}

VkResult tuff_CreateGraphicsPipelines(VkDevice device, VkPipelineCache pipelineCache, uint32_t createInfoCount,
                                      const VkGraphicsPipelineCreateInfo *pCreateInfos,
                                      const VkAllocationCallbacks *pAllocator, VkPipeline *pPipelines)
{
    VkResult result = VK_SUCCESS;
    memset(pPipelines, 0, createInfoCount * sizeof(VkPipeline));
    for (uint32_t i = 0; i < createInfoCount; i++) {
        const VkGraphicsPipelineCreateInfo *info = &pCreateInfos[i];
        struct stage_context context = {
            device_from_handle(device), "vkCreateGraphicsPipelines", pipelineCache, info, info->layout, info->flags};
        if (!create_pipeline((struct pipeline_request){context, info->stageCount, info->pStages, info}, pAllocator,
                             &pPipelines[i], &result))
            break;
    }
    return result;
}

void tuff_DestroyPipeline(VkDevice device, VkPipeline pipeline, const VkAllocationCallbacks *pAllocator)
{
    for (size_t i = 0; pipeline && i < ARRAY_LEN(pipeline_from_handle(pipeline)->stages); i++)
        stage_destroy(&pipeline_from_handle(pipeline)->stages[i]);
    device_free_object(device_from_handle(device), pAllocator, pipeline);
}
