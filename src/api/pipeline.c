/* Tuff runs no shaders. A program can prepare for a pipeline, and learns at its creation why there is none. */
#include "api/api.h"

static VkResult refuse_pipelines(VkDevice device, const char *command, uint32_t count, VkPipeline *pipelines)
{
    memset(pipelines, 0, count * sizeof(VkPipeline));
    return explain_failure(device_from_handle(device)->instance, VK_ERROR_UNKNOWN,
                           "%s: this version of Tuff runs no shaders, so it cannot create pipelines", command);
}

VkResult tuff_CreateComputePipelines(VkDevice device, VkPipelineCache pipelineCache, uint32_t createInfoCount,
                                     const VkComputePipelineCreateInfo *pCreateInfos,
                                     const VkAllocationCallbacks *pAllocator, VkPipeline *pPipelines)
{
    return refuse_pipelines(device, "vkCreateComputePipelines", createInfoCount, pPipelines);
}

VkResult tuff_CreateGraphicsPipelines(VkDevice device, VkPipelineCache pipelineCache, uint32_t createInfoCount,
                                      const VkGraphicsPipelineCreateInfo *pCreateInfos,
                                      const VkAllocationCallbacks *pAllocator, VkPipeline *pPipelines)
{
    return refuse_pipelines(device, "vkCreateGraphicsPipelines", createInfoCount, pPipelines);
}

DEFINE_PLAIN_DESTROY(Pipeline, pipeline)

VkResult tuff_CreateShaderModule(VkDevice device, const VkShaderModuleCreateInfo *pCreateInfo,
                                 const VkAllocationCallbacks *pAllocator, VkShaderModule *pShaderModule)
{
    *pShaderModule = (VkShaderModule)NEW_OBJECT(device, pAllocator, object, SHADER_MODULE, 0);
    return created(*pShaderModule);
}

DEFINE_PLAIN_DESTROY(ShaderModule, shaderModule)

VkResult tuff_CreatePipelineCache(VkDevice device, const VkPipelineCacheCreateInfo *pCreateInfo,
                                  const VkAllocationCallbacks *pAllocator, VkPipelineCache *pPipelineCache)
{
    *pPipelineCache = (VkPipelineCache)NEW_OBJECT(device, pAllocator, object, PIPELINE_CACHE, 0);
    return created(*pPipelineCache);
}

DEFINE_PLAIN_DESTROY(PipelineCache, pipelineCache)

VkResult tuff_GetPipelineCacheData(VkDevice device, VkPipelineCache pipelineCache, size_t *pDataSize, void *pData)
{
    const struct properties *properties = &device_from_handle(device)->description->properties;
    VkPipelineCacheHeaderVersionOne header = {.headerSize = sizeof(header),
                                              .headerVersion = VK_PIPELINE_CACHE_HEADER_VERSION_ONE,
                                              .vendorID = properties->vendorID,
                                              .deviceID = properties->deviceID};
    memcpy(header.pipelineCacheUUID, properties->pipelineCacheUUID, VK_UUID_SIZE);
    bool fits = !pData || *pDataSize >= sizeof(header);
    *pDataSize = fits ? sizeof(header) : 0;
    if (pData && fits)
        memcpy(pData, &header, sizeof(header));
    return fits ? VK_SUCCESS : VK_INCOMPLETE;
}

VkResult tuff_MergePipelineCaches(VkDevice device, VkPipelineCache dstCache, uint32_t srcCacheCount,
                                  const VkPipelineCache *pSrcCaches)
{
    return VK_SUCCESS;
}
