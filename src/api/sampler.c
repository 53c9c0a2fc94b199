#include "resource/sampler.h"

#include "api/api.h"
#include "api/descriptor_buffer.h"

VkResult tuff_CreateSampler(VkDevice device, const VkSamplerCreateInfo *pCreateInfo,
                            const VkAllocationCallbacks *pAllocator, VkSampler *pSampler)
{
    struct sampler *sampler = NEW_RESOURCE(device, pAllocator, sampler, SAMPLER, 0);
    if (sampler)
        sampler_init(sampler, pCreateInfo);
    VkResult result;
    *pSampler =
        with_descriptor_id(CALL(device, "vkCreateSampler"), pAllocator, sampler, pCreateInfo->pNext,
                           pCreateInfo->flags & VK_SAMPLER_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT, &result);
    return result;
}

void tuff_DestroySampler(VkDevice device, VkSampler sampler, const VkAllocationCallbacks *pAllocator)
{
    resource_destroy(CALL(device, "vkDestroySampler"), pAllocator, sampler);
}

VkResult tuff_CreateSamplerYcbcrConversion(VkDevice device, const VkSamplerYcbcrConversionCreateInfo *pCreateInfo,
                                           const VkAllocationCallbacks *pAllocator,
                                           VkSamplerYcbcrConversion *pYcbcrConversion)
{
    struct ycbcr_conversion *conversion = NEW_OBJECT(device, pAllocator, ycbcr_conversion, SAMPLER_YCBCR_CONVERSION, 0);
    if (conversion)
        ycbcr_conversion_init(conversion, pCreateInfo);
    *pYcbcrConversion = ycbcr_conversion_handle(conversion);
    return created(conversion);
}

DEFINE_PLAIN_DESTROY(SamplerYcbcrConversion, ycbcrConversion)
