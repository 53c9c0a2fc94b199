/* Compute pipelines for the tests and the benchmark. What these create lasts until gpu_close(). */
#pragma once

#include "support/gpu.h"

#define MAX_KERNEL_BINDINGS 8

/* The build turns shaders/NAME.comp into NAME.h, which defines the array NAME_spirv. */
#define SPIRV(name) name##_spirv, sizeof(name##_spirv)

/* One descriptor of set 0. Its place in a list is its binding. */
struct kernel_binding {
    VkDescriptorType type;
    VkDescriptorBufferInfo buffer;
    VkDescriptorImageInfo image;
    VkBufferView texels;
};

struct kernel {
    VkPipelineLayout layout; /* with 128 bytes of push constants */
    VkDescriptorSet set;
    VkPipeline pipeline;
};

struct kernel_binding kernel_buffer(const struct gpu_buffer *buffer);

VkDescriptorSetLayout kernel_set_layout(const VkDescriptorSetLayoutCreateInfo *info);
VkPipelineLayout kernel_layout(uint32_t set_count, const VkDescriptorSetLayout *sets);
/* `variable_count` is for a binding whose count is variable. */
VkDescriptorSet kernel_set(VkDescriptorSetLayout layout, uint32_t variable_count);

/* The layout and the set, without a pipeline. */
struct kernel kernel_bind(uint32_t count, const struct kernel_binding *bindings);
struct kernel kernel_bind_for(VkShaderStageFlags stages, uint32_t count, const struct kernel_binding *bindings);

struct kernel_options {
    const VkSpecializationInfo *specialization;
    VkPipelineCache cache;
    VkPipelineCreateFlags flags;
    const char *entry_point; /* NULL for "main" */
    const void *chain;
};

/* `options` may be NULL. */
VkResult kernel_compile(struct kernel *kernel, const uint32_t *code, size_t size, const struct kernel_options *options);
struct kernel kernel_create(const uint32_t *code, size_t size, uint32_t count, const struct kernel_binding *bindings);

/* Binds the pipeline, and the set if there is one. */
void kernel_use(VkCommandBuffer commands, const struct kernel *kernel);
void kernel_run(const struct kernel *kernel, uint32_t x, uint32_t y, uint32_t z);
