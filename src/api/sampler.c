#include "resource/sampler.h"

#include "api/api.h"

static VkClearColorValue border_color(VkBorderColor color)
{
    static const VkClearColorValue colors[] = {
        [VK_BORDER_COLOR_FLOAT_OPAQUE_BLACK] = {.float32 = {0, 0, 0, 1}},
        [VK_BORDER_COLOR_INT_OPAQUE_BLACK] = {.int32 = {0, 0, 0, 1}},
        [VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE] = {.float32 = {1, 1, 1, 1}},
        [VK_BORDER_COLOR_INT_OPAQUE_WHITE] = {.int32 = {1, 1, 1, 1}},
    };
    return colors[(uint32_t)color < ARRAY_LEN(colors) ? color : VK_BORDER_COLOR_FLOAT_TRANSPARENT_BLACK];
}

VkResult tuff_CreateSampler(VkDevice device, const VkSamplerCreateInfo *pCreateInfo,
                            const VkAllocationCallbacks *pAllocator, VkSampler *pSampler)
{
    const VkSamplerCreateInfo *info = pCreateInfo;
    const VkSamplerReductionModeCreateInfo *reduction = FIND_IN_CHAIN(info, SAMPLER_REDUCTION_MODE_CREATE_INFO);
    const VkSamplerYcbcrConversionInfo *ycbcr = FIND_IN_CHAIN(info, SAMPLER_YCBCR_CONVERSION_INFO);
    struct sampler *sampler = NEW_OBJECT(device, pAllocator, sampler, SAMPLER, 0);
    if (!sampler)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    *sampler = (struct sampler){
        .base = sampler->base,
        .mag_filter = info->magFilter,
        .min_filter = info->minFilter,
        .mipmap_mode = info->mipmapMode,
        .address_modes = {info->addressModeU, info->addressModeV, info->addressModeW},
        .reduction = reduction ? reduction->reductionMode : VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE,
        .compare_op = info->compareOp,
        .lod_bias = info->mipLodBias,
        .min_lod = info->minLod,
        .max_lod = info->maxLod,
        .max_anisotropy = info->anisotropyEnable ? info->maxAnisotropy : 1,
        .is_unnormalized = info->unnormalizedCoordinates,
        .border = border_color(info->borderColor),
    };
    if (ycbcr && ycbcr->conversion)
        sampler->ycbcr = ycbcr_conversion_from_handle(ycbcr->conversion)->state;
    *pSampler = sampler_handle(sampler);
    return VK_SUCCESS;
}

DEFINE_PLAIN_DESTROY(Sampler, sampler)

VkResult tuff_CreateSamplerYcbcrConversion(VkDevice device, const VkSamplerYcbcrConversionCreateInfo *pCreateInfo,
                                           const VkAllocationCallbacks *pAllocator,
                                           VkSamplerYcbcrConversion *pYcbcrConversion)
{
    const VkSamplerYcbcrConversionCreateInfo *info = pCreateInfo;
    struct ycbcr_conversion *conversion = NEW_OBJECT(device, pAllocator, ycbcr_conversion, SAMPLER_YCBCR_CONVERSION, 0);
    if (conversion)
        conversion->state = (struct ycbcr_state){
            .format = info->format,
            .model = info->ycbcrModel,
            .range = info->ycbcrRange,
            .components = info->components,
            .chroma_location = {info->xChromaOffset, info->yChromaOffset},
            .chroma_filter = info->chromaFilter,
        };
    *pYcbcrConversion = ycbcr_conversion_handle(conversion);
    return created(conversion);
}

DEFINE_PLAIN_DESTROY(SamplerYcbcrConversion, ycbcrConversion)
