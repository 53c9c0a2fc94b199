#include "api/pipeline_stage.h"

#include <stdlib.h>

#include "api/api.h"
#include "api/pipeline_cache.h"
#include "base/disk_cache.h"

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

static uint32_t robustness_of(const struct stage_context *context, const VkPipelineShaderStageCreateInfo *info)
{
    const struct features *features = &context->device->features;
    const VkPipelineRobustnessCreateInfo *own = FIND_IN_CHAIN(info, PIPELINE_ROBUSTNESS_CREATE_INFO);
    own = own ? own : FIND_IN_CHAIN((const VkBaseInStructure *)context->info, PIPELINE_ROBUSTNESS_CREATE_INFO);
    uint32_t robustness =
        (features->robustBufferAccess ? ROBUST_UNIFORM_BUFFERS | ROBUST_STORAGE_BUFFERS | ROBUST_VERTEX_INPUTS : 0) |
        (features->nullDescriptor ? ROBUST_NULL_DESCRIPTORS : 0);
    if (!own)
        return robustness;
    robustness = with_behavior(robustness, ROBUST_UNIFORM_BUFFERS, own->uniformBuffers);
    robustness = with_behavior(robustness, ROBUST_STORAGE_BUFFERS, own->storageBuffers);
    return with_behavior(robustness, ROBUST_VERTEX_INPUTS, own->vertexInputs);
}

static struct shader_source describe_source(const struct stage_context *context,
                                            const VkPipelineShaderStageCreateInfo *info)
{
    static const struct pipeline_layout no_layout;
    const struct device *device = context->device;
    const struct shader_module *module = shader_module_from_handle(info->module);
    const VkShaderModuleCreateInfo *code = FIND_IN_CHAIN(info, SHADER_MODULE_CREATE_INFO);
    return (struct shader_source){
        .words = module ? module->words
                 : code ? code->pCode
                        : NULL,
        .word_count = (module ? module->size_B
                       : code ? code->codeSize
                              : 0) /
                      sizeof(uint32_t),
        .entry_point = info->pName ? info->pName : "",
        .stage = info->stage,
        .specialization = info->pSpecializationInfo,
        .layout = context->layout ? pipeline_layout_from_handle(context->layout) : &no_layout,
        .description = device->description,
        .simd = device->simd,
        .checks_bounds = device->checker || robustness_of(context, info),
        .is_watched = device->checker,
        .is_guarded = !device->checker && device->features.sparseResidencyBuffer,
    };
}

static void mix_into(XXH128_hash_t *key, const void *data, size_t size_B)
{
    XXH128_hash_t both[] = {*key, XXH3_128bits(data, size_B)};
    *key = XXH3_128bits(both, sizeof(both));
}

/* What decides whether the device refuses a module. Devices that agree in that share their binaries. */
static void mix_demands_into(XXH128_hash_t *key, const struct shader_source *source)
{
    const VkPhysicalDeviceLimits *limits = &source->description->properties.limits;
    const uint32_t facts[] = {limits->maxComputeSharedMemorySize, limits->maxComputeWorkGroupInvocations,
                              shader_capabilities_are_supported(source)};
    mix_into(key, facts, sizeof(facts));
}

/* The cache's header stands for the compiler and the SIMD level. */
static XXH128_hash_t source_key(const struct shader_source *source)
{
    XXH128_hash_t key = {source->checks_bounds | source->is_watched << 1 | source->is_guarded << 2 |
                             source->layout->stored_sets << 3,
                         source->stage};
    mix_demands_into(&key, source);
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

static VkResult compile_or_recall(const struct device *device, const struct shader_source *source, XXH128_hash_t key,
                                  struct shader_binary **binary, char message[SHADER_MESSAGE_B])
{
    const char *folder = device->instance->settings.cache_folder;
    mix_into(&key, device->description->properties.pipelineCacheUUID, VK_UUID_SIZE);
    *binary = folder[0] ? disk_cache_find(folder, key) : NULL;
    if (*binary)
        return VK_SUCCESS;
    VkResult result = shader_compile(source, binary, message);
    if (result == VK_SUCCESS && folder[0])
        disk_cache_add(folder, key, *binary, sizeof(**binary) + (*binary)->object_B);
    return result;
}

VkResult stage_create(struct stage *stage, const struct stage_context *context,
                      const VkPipelineShaderStageCreateInfo *info, VkPipelineCreationFeedback *feedback)
{
    uint64_t start_ns = now_ns();
    struct shader_source source = describe_source(context, info);
    XXH128_hash_t key = source_key(&source);
    struct shader_binary *binary = context->cache ? pipeline_cache_find(context->cache, key) : NULL;
    bool was_cached = binary;
    /* The disk is not asked first, so that a program takes the same way in each run. */
    if (!was_cached && (context->flags & VK_PIPELINE_CREATE_2_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT))
        return VK_PIPELINE_COMPILE_REQUIRED;

    char message[SHADER_MESSAGE_B];
    VkResult result = was_cached ? VK_SUCCESS : compile_or_recall(context->device, &source, key, &binary, message);
    if (result == VK_SUCCESS)
        result = shader_load(binary, &stage->code, message);
    if (result == VK_SUCCESS) {
        const struct shader_module *module = shader_module_from_handle(info->module);
        stage->name = module && module->base.name ? strdup(module->base.name) : NULL;
        stage->robustness = robustness_of(context, info);
        stage->window_count = binary->window_count;
        stage->scratch_B = binary->scratch_B;
        stage->facts = binary->facts;
        stage->stored_sets = binary->used_sets & source.layout->stored_sets;
        memcpy(stage->descriptors_needed, binary->descriptors_needed, sizeof(binary->descriptors_needed));
        if (context->cache && !was_cached)
            pipeline_cache_add(context->cache, key, binary);
        *feedback = (VkPipelineCreationFeedback){
            VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT |
                (was_cached ? VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT : 0),
            now_ns() - start_ns};
    }
    free(binary);
    return result == VK_SUCCESS
               ? result
               : explain_failure(context->device->instance, result, "%s: %s", context->command, message);
}

void stage_destroy(struct stage *stage)
{
    if (stage->code.run)
        shader_unload(&stage->code);
    free(stage->name);
}
