#include "support/compute.h"

#define POOL_SIZE 64

struct kernel_binding kernel_buffer(const struct gpu_buffer *buffer)
{
    return (struct kernel_binding){VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, {buffer->handle, 0, VK_WHOLE_SIZE}};
}

VkDescriptorSetLayout kernel_set_layout(const VkDescriptorSetLayoutCreateInfo *info)
{
    VkDescriptorSetLayout layout;
    MUST(vkCreateDescriptorSetLayout(gpu.device, info, NULL, &layout));
    gpu_own(VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT, layout);
    return layout;
}

static VkPipelineLayout layout_for(VkShaderStageFlags stages, uint32_t set_count, const VkDescriptorSetLayout *sets)
{
    VkPushConstantRange constants = {stages, 0, 128};
    VkPipelineLayoutCreateInfo info = {STYPE(PIPELINE_LAYOUT_CREATE_INFO), NULL, 0, set_count, sets, 1, &constants};
    VkPipelineLayout layout;
    MUST(vkCreatePipelineLayout(gpu.device, &info, NULL, &layout));
    gpu_own(VK_OBJECT_TYPE_PIPELINE_LAYOUT, layout);
    return layout;
}

VkPipelineLayout kernel_layout(uint32_t set_count, const VkDescriptorSetLayout *sets)
{
    return layout_for(VK_SHADER_STAGE_COMPUTE_BIT, set_count, sets);
}

VkDescriptorSet kernel_set(VkDescriptorSetLayout layout, uint32_t variable_count)
{
    VkDescriptorPoolSize sizes[VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT + 2];
    for (uint32_t i = 0; i < COUNT(sizes); i++)
        sizes[i] = (VkDescriptorPoolSize){
            i <= VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT ? i : VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK, POOL_SIZE};
    VkDescriptorPoolInlineUniformBlockCreateInfo blocks = {STYPE(DESCRIPTOR_POOL_INLINE_UNIFORM_BLOCK_CREATE_INFO),
                                                           NULL, 1};
    VkDescriptorSetVariableDescriptorCountAllocateInfo counts = {
        STYPE(DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO), NULL, 1, &variable_count};
    VkDescriptorSetAllocateInfo info = {STYPE(DESCRIPTOR_SET_ALLOCATE_INFO), variable_count ? &counts : NULL, NULL, 1,
                                        &layout};
    MUST(vkCreateDescriptorPool(
        gpu.device,
        &(VkDescriptorPoolCreateInfo){STYPE(DESCRIPTOR_POOL_CREATE_INFO), &blocks, 0, 1, COUNT(sizes), sizes}, NULL,
        &info.descriptorPool));
    gpu_own(VK_OBJECT_TYPE_DESCRIPTOR_POOL, info.descriptorPool);
    VkDescriptorSet set;
    MUST(vkAllocateDescriptorSets(gpu.device, &info, &set));
    return set;
}

struct kernel kernel_bind_for(VkShaderStageFlags stages, uint32_t count, const struct kernel_binding *bindings)
{
    VkDescriptorSetLayoutBinding slots[MAX_KERNEL_BINDINGS];
    for (uint32_t i = 0; i < count; i++)
        slots[i] = (VkDescriptorSetLayoutBinding){
            i, bindings[i].type, 1,
            bindings[i].type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT ? VK_SHADER_STAGE_FRAGMENT_BIT : stages};
    VkDescriptorSetLayout layout = kernel_set_layout(
        &(VkDescriptorSetLayoutCreateInfo){STYPE(DESCRIPTOR_SET_LAYOUT_CREATE_INFO), NULL, 0, count, slots});
    struct kernel kernel = {layout_for(stages, 1, &layout), kernel_set(layout, 0)};
    for (uint32_t i = 0; i < count; i++) {
        const struct kernel_binding *b = &bindings[i];
        vkUpdateDescriptorSets(gpu.device, 1,
                               &(VkWriteDescriptorSet){STYPE(WRITE_DESCRIPTOR_SET), NULL, kernel.set, i, 0, 1, b->type,
                                                       &b->image, &b->buffer, &b->texels},
                               0, NULL);
    }
    return kernel;
}

struct kernel kernel_bind(uint32_t count, const struct kernel_binding *bindings)
{
    return kernel_bind_for(VK_SHADER_STAGE_COMPUTE_BIT, count, bindings);
}

VkResult kernel_compile(struct kernel *kernel, const uint32_t *code, size_t size, const struct kernel_options *options)
{
    struct kernel_options given = options ? *options : (struct kernel_options){0};
    VkComputePipelineCreateInfo info = {
        STYPE(COMPUTE_PIPELINE_CREATE_INFO),
        .pNext = given.chain,
        .flags = given.flags,
        .stage = {STYPE(PIPELINE_SHADER_STAGE_CREATE_INFO), .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                  .pName = given.entry_point ? given.entry_point : "main", .pSpecializationInfo = given.specialization},
        .layout = kernel->layout,
    };
    MUST(vkCreateShaderModule(gpu.device,
                              &(VkShaderModuleCreateInfo){STYPE(SHADER_MODULE_CREATE_INFO), NULL, 0, size, code}, NULL,
                              &info.stage.module));
    VkResult result = vkCreateComputePipelines(gpu.device, given.cache, 1, &info, NULL, &kernel->pipeline);
    vkDestroyShaderModule(gpu.device, info.stage.module, NULL);
    if (kernel->pipeline)
        gpu_own(VK_OBJECT_TYPE_PIPELINE, kernel->pipeline);
    return result;
}

struct kernel kernel_create(const uint32_t *code, size_t size, uint32_t count, const struct kernel_binding *bindings)
{
    struct kernel kernel = kernel_bind(count, bindings);
    MUST(kernel_compile(&kernel, code, size, NULL));
    return kernel;
}

void kernel_use(VkCommandBuffer commands, const struct kernel *kernel)
{
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, kernel->pipeline);
    if (kernel->set)
        vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, kernel->layout, 0, 1, &kernel->set, 0, NULL);
}

void kernel_run(const struct kernel *kernel, uint32_t x, uint32_t y, uint32_t z)
{
    VkCommandBuffer commands = gpu_begin();
    kernel_use(commands, kernel);
    vkCmdDispatch(commands, x, y, z);
    gpu_run(commands);
}
