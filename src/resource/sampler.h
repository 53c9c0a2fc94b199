/* Samplers and Y'CbCr conversions. */
#pragma once

#include "base/object.h"

struct ycbcr_state {
    VkFormat format; /* VK_FORMAT_UNDEFINED for no conversion */
    VkSamplerYcbcrModelConversion model;
    VkSamplerYcbcrRange range;
    VkComponentMapping components;
    VkChromaLocation chroma_location[2];
    VkFilter chroma_filter;
};

struct ycbcr_conversion {
    struct object base;
    struct ycbcr_state state;
};

struct sampler {
    struct object base;
    VkFilter mag_filter, min_filter;
    VkSamplerMipmapMode mipmap_mode;
    VkSamplerAddressMode address_modes[3];
    VkSamplerReductionMode reduction;
    VkCompareOp compare_op;
    float lod_bias, min_lod, max_lod;
    float max_anisotropy; /* 1 where it is off */
    bool is_unnormalized;
    VkClearColorValue border;
    struct ycbcr_state ycbcr;
};

DEFINE_HANDLE_CASTS(sampler, VkSampler, SAMPLER)
DEFINE_HANDLE_CASTS(ycbcr_conversion, VkSamplerYcbcrConversion, SAMPLER_YCBCR_CONVERSION)
