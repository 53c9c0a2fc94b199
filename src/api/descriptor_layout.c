/* Descriptor set layouts and pipeline layouts. */
#include "api/api.h"
#include "resource/descriptor.h"

VkResult tuff_CreateDescriptorSetLayout(VkDevice device, const VkDescriptorSetLayoutCreateInfo *pCreateInfo,
                                        const VkAllocationCallbacks *pAllocator, VkDescriptorSetLayout *pSetLayout)
{
    *pSetLayout = set_layout_handle(set_layout_create(device_from_handle(device), pCreateInfo));
    return created(*pSetLayout);
}

void tuff_DestroyDescriptorSetLayout(VkDevice device, VkDescriptorSetLayout descriptorSetLayout,
                                     const VkAllocationCallbacks *pAllocator)
{
    set_layout_release(device_from_handle(device), set_layout_from_handle(descriptorSetLayout));
}

void tuff_GetDescriptorSetLayoutSupport(VkDevice device, const VkDescriptorSetLayoutCreateInfo *pCreateInfo,
                                        VkDescriptorSetLayoutSupport *pSupport)
{
    const struct properties *properties = &device_from_handle(device)->description->properties;
    const VkDescriptorSetLayoutBindingFlagsCreateInfo *flags =
        FIND_IN_CHAIN(pCreateInfo, DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO);
    const VkDescriptorSetLayoutBinding *variable = NULL;
    uint64_t total = 0, fixed = 0;
    for (uint32_t i = 0; i < pCreateInfo->bindingCount; i++) {
        const VkDescriptorSetLayoutBinding *binding = &pCreateInfo->pBindings[i];
        uint32_t count =
            binding->descriptorType == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK ? 1 : binding->descriptorCount;
        total += count;
        if (flags && flags->bindingCount &&
            (flags->pBindingFlags[i] & VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT))
            variable = binding;
        else
            fixed += count;
    }
    pSupport->supported = total <= properties->maxPerSetDescriptors;

    VkDescriptorSetVariableDescriptorCountLayoutSupport *out =
        FIND_IN_CHAIN(pSupport, DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_LAYOUT_SUPPORT);
    if (out && (!variable || !pSupport->supported))
        out->maxVariableDescriptorCount = 0;
    else if (out)
        out->maxVariableDescriptorCount = variable->descriptorType == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK
                                              ? properties->maxInlineUniformBlockSize
                                              : properties->maxPerSetDescriptors - (uint32_t)fixed;
}

VkResult tuff_CreatePipelineLayout(VkDevice device, const VkPipelineLayoutCreateInfo *pCreateInfo,
                                   const VkAllocationCallbacks *pAllocator, VkPipelineLayout *pPipelineLayout)
{
    if (pCreateInfo->setLayoutCount > MAX_SETS)
        return explain_failure(device_from_handle(device)->instance, VK_ERROR_VALIDATION_FAILED,
                               "vkCreatePipelineLayout: setLayoutCount is %u, but maxBoundDescriptorSets is %u",
                               pCreateInfo->setLayoutCount, MAX_SETS);
    struct pipeline_layout *layout = NEW_OBJECT(device, pAllocator, pipeline_layout, PIPELINE_LAYOUT, 0);
    if (!layout)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    layout->set_count = pCreateInfo->setLayoutCount;
    for (uint32_t i = 0; i < layout->set_count; i++) {
        layout->sets[i] = set_layout_retain(set_layout_from_handle(pCreateInfo->pSetLayouts[i]));
        layout->stored_sets |= layout->sets[i] && set_layout_is_stored(layout->sets[i]) ? 1u << i : 0;
    }
    *pPipelineLayout = pipeline_layout_handle(layout);
    return VK_SUCCESS;
}

void tuff_DestroyPipelineLayout(VkDevice device, VkPipelineLayout pipelineLayout,
                                const VkAllocationCallbacks *pAllocator)
{
    struct pipeline_layout *layout = pipeline_layout_from_handle(pipelineLayout);
    for (uint32_t i = 0; layout && i < layout->set_count; i++)
        set_layout_release(device_from_handle(device), layout->sets[i]);
    device_free_object(device_from_handle(device), pAllocator, layout);
}
