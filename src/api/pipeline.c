/* Shader modules and pipelines. */
#include <stdlib.h>

#include "api/api.h"
#include "api/pipeline_cache.h"
#include "exec/compute.h"

struct shader_module {
    struct object base;
    size_t size_B;
    uint32_t words[];
};

DEFINE_HANDLE_CASTS(shader_module, VkShaderModule, SHADER_MODULE)

VkResult tuff_CreateShaderModule(VkDevice device, const VkShaderModuleCreateInfo *pCreateInfo,
                                 const VkAllocationCallbacks *pAllocator, VkShaderModule *pShaderModule)
{
    struct shader_module *module = NEW_OBJECT(device, pAllocator, shader_module, SHADER_MODULE, pCreateInfo->codeSize);
    if (module && (module->size_B = pCreateInfo->codeSize))
        memcpy(module->words, pCreateInfo->pCode, module->size_B);
    *pShaderModule = shader_module_handle(module);
    return created(module);
}

DEFINE_PLAIN_DESTROY(ShaderModule, shaderModule)

static uint32_t with_behavior(uint32_t robustness, enum robustness kind, VkPipelineRobustnessBufferBehavior behavior)
{
    if (behavior == VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DEVICE_DEFAULT)
        return robustness;
    return behavior == VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DISABLED ? robustness & ~kind : robustness | kind;
}

static uint32_t robustness_of(const struct device *device, const VkComputePipelineCreateInfo *info)
{
    const VkPipelineRobustnessCreateInfo *own = FIND_IN_CHAIN(&info->stage, PIPELINE_ROBUSTNESS_CREATE_INFO);
    own = own ? own : FIND_IN_CHAIN(info, PIPELINE_ROBUSTNESS_CREATE_INFO);
    uint32_t robustness = (device->features.robustBufferAccess ? ROBUST_UNIFORM_BUFFERS | ROBUST_STORAGE_BUFFERS : 0) |
                          (device->features.nullDescriptor ? ROBUST_NULL_DESCRIPTORS : 0);
    if (!own)
        return robustness;
    return with_behavior(with_behavior(robustness, ROBUST_UNIFORM_BUFFERS, own->uniformBuffers), ROBUST_STORAGE_BUFFERS,
                         own->storageBuffers);
}

static struct shader_source describe_source(const struct device *device, const VkComputePipelineCreateInfo *info)
{
    static const struct pipeline_layout no_layout;
    const struct shader_module *module = shader_module_from_handle(info->stage.module);
    const VkShaderModuleCreateInfo *code = FIND_IN_CHAIN(&info->stage, SHADER_MODULE_CREATE_INFO);
    return (struct shader_source){
        .words = module ? module->words
                 : code ? code->pCode
                        : NULL,
        .word_count = (module ? module->size_B
                       : code ? code->codeSize
                              : 0) /
                      sizeof(uint32_t),
        .entry_point = info->stage.pName ? info->stage.pName : "",
        .specialization = info->stage.pSpecializationInfo,
        .layout = info->layout ? pipeline_layout_from_handle(info->layout) : &no_layout,
        .description = device->description,
        .simd = device->simd,
        .checks_bounds = device->checker || robustness_of(device, info),
        .is_watched = device->checker,
    };
}

static void mix_into(XXH128_hash_t *key, const void *data, size_t size_B)
{
    XXH128_hash_t both[] = {*key, XXH3_128bits(data, size_B)};
    *key = XXH3_128bits(both, sizeof(both));
}

/* The cache's header stands for the compiler and the SIMD level. */
static XXH128_hash_t source_key(const struct shader_source *source)
{
    XXH128_hash_t key = {source->checks_bounds, source->is_watched};
    mix_into(&key, source->words, source->word_count * sizeof(uint32_t));
    mix_into(&key, source->entry_point, strlen(source->entry_point));
    if (source->specialization) {
        const VkSpecializationInfo *info = source->specialization;
        mix_into(&key, info->pMapEntries, info->mapEntryCount * sizeof(*info->pMapEntries));
        mix_into(&key, info->pData, info->dataSize);
    }
    for (uint32_t set = 0; set < source->layout->set_count; set++) {
        for (uint32_t i = 0; source->layout->sets[set] && i < source->layout->sets[set]->binding_count; i++) {
            const struct set_binding *binding = &source->layout->sets[set]->bindings[i];
            uint32_t facts[] = {set, binding->number, binding->type, binding->count, binding->has_variable_count};
            mix_into(&key, facts, sizeof(facts));
        }
    }
    return key;
}

static VkPipelineCreateFlags2 creation_flags(const VkComputePipelineCreateInfo *info)
{
    const VkPipelineCreateFlags2CreateInfo *wide = FIND_IN_CHAIN(info, PIPELINE_CREATE_FLAGS_2_CREATE_INFO);
    return wide ? wide->flags : info->flags;
}

static void give_feedback(const VkComputePipelineCreateInfo *info, bool was_cached, uint64_t start_ns)
{
    const VkPipelineCreationFeedbackCreateInfo *out = FIND_IN_CHAIN(info, PIPELINE_CREATION_FEEDBACK_CREATE_INFO);
    if (!out)
        return;
    VkPipelineCreationFeedback feedback = {VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT, now_ns() - start_ns};
    if (was_cached)
        feedback.flags |= VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT;
    *out->pPipelineCreationFeedback = feedback;
    if (out->pipelineStageCreationFeedbackCount)
        *out->pPipelineStageCreationFeedbacks = feedback;
}

static VkResult pipeline_init(struct pipeline *pipeline, struct device *device, VkPipelineCache cache,
                              const VkComputePipelineCreateInfo *info)
{
    uint64_t start_ns = now_ns();
    struct shader_source source = describe_source(device, info);
    XXH128_hash_t key = source_key(&source);
    struct shader_binary *binary = cache ? pipeline_cache_find(cache, key) : NULL;
    bool was_cached = binary;
    if (!was_cached && (creation_flags(info) & VK_PIPELINE_CREATE_2_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT))
        return VK_PIPELINE_COMPILE_REQUIRED;

    char message[SHADER_MESSAGE_B];
    VkResult result = was_cached ? VK_SUCCESS : shader_compile(&source, &binary, message);
    if (result == VK_SUCCESS)
        result = shader_load(binary, &pipeline->code, message);
    if (result == VK_SUCCESS) {
        const struct shader_module *module = shader_module_from_handle(info->stage.module);
        pipeline->shader_name = module && module->base.name ? strdup(module->base.name) : NULL;
        pipeline->robustness = robustness_of(device, info);
        pipeline->window_count = binary->window_count;
        pipeline->scratch_B = binary->scratch_B;
        memcpy(pipeline->descriptors_needed, binary->descriptors_needed, sizeof(binary->descriptors_needed));
        if (cache && !was_cached)
            pipeline_cache_add(cache, key, binary);
        give_feedback(info, was_cached, start_ns);
    }
    free(binary);
    return result == VK_SUCCESS ? result
                                : explain_failure(device->instance, result, "vkCreateComputePipelines: %s", message);
}

VkResult tuff_CreateComputePipelines(VkDevice device, VkPipelineCache pipelineCache, uint32_t createInfoCount,
                                     const VkComputePipelineCreateInfo *pCreateInfos,
                                     const VkAllocationCallbacks *pAllocator, VkPipeline *pPipelines)
{
    VkResult of_call = VK_SUCCESS;
    memset(pPipelines, 0, createInfoCount * sizeof(VkPipeline));
    for (uint32_t i = 0; i < createInfoCount; i++) {
        struct pipeline *pipeline = NEW_OBJECT(device, pAllocator, pipeline, PIPELINE, 0);
        VkResult result = pipeline
                              ? pipeline_init(pipeline, device_from_handle(device), pipelineCache, &pCreateInfos[i])
                              : VK_ERROR_OUT_OF_HOST_MEMORY;
        if (result == VK_SUCCESS) {
            pPipelines[i] = pipeline_handle(pipeline);
            continue;
        }
        device_free_object(device_from_handle(device), pAllocator, pipeline);
        /* An error outweighs VK_PIPELINE_COMPILE_REQUIRED. */
        of_call = of_call < VK_SUCCESS ? of_call : result;
        if (creation_flags(&pCreateInfos[i]) & VK_PIPELINE_CREATE_2_EARLY_RETURN_ON_FAILURE_BIT)
            break;
    }
    return of_call;
}

VkResult tuff_CreateGraphicsPipelines(VkDevice device, VkPipelineCache pipelineCache, uint32_t createInfoCount,
                                      const VkGraphicsPipelineCreateInfo *pCreateInfos,
                                      const VkAllocationCallbacks *pAllocator, VkPipeline *pPipelines)
{
    memset(pPipelines, 0, createInfoCount * sizeof(VkPipeline));
    return explain_failure(
        device_from_handle(device)->instance, VK_ERROR_UNKNOWN,
        "vkCreateGraphicsPipelines: this version of Tuff does not draw, so it cannot create graphics pipelines");
}

void tuff_DestroyPipeline(VkDevice device, VkPipeline pipeline, const VkAllocationCallbacks *pAllocator)
{
    if (pipeline) {
        shader_unload(&pipeline_from_handle(pipeline)->code);
        free(pipeline_from_handle(pipeline)->shader_name);
    }
    device_free_object(device_from_handle(device), pAllocator, pipeline);
}
