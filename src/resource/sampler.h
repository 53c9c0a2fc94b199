/* Samplers and Y'CbCr conversions. */
#pragma once

#include <stdatomic.h>

#include "base/object.h"
#include "base/util.h"

struct ycbcr_state {
    bool is_enabled;
    bool has_linear_chroma;
    bool is_cosited[2];
    uint8_t swizzle[4]; /* as in resource/shader_view.h */
    /* Range expansion and model conversion in one: R, G and B from the swizzled R, G and B, and a constant. */
    float matrix[3][4];
};

struct ycbcr_conversion {
    struct object base;
    VkFormat format;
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
    bool only_averages_2d_texels; /* no border and no other reduction: fixed-point filters will do */
    bool is_plain_bilinear;       /* that too, with both filters linear, normalised coordinates and no conversion */
    VkClearColorValue border;
    struct ycbcr_state ycbcr;
    atomic_uint handle_index; /* of VK_NVX_image_view_handle; 0 until it is asked for */
};

DEFINE_HANDLE_CASTS(sampler, VkSampler, SAMPLER)
DEFINE_HANDLE_CASTS(ycbcr_conversion, VkSamplerYcbcrConversion, SAMPLER_YCBCR_CONVERSION)

/* Both take a zeroed object, and leave `base` alone. */
void sampler_init(struct sampler *sampler, const VkSamplerCreateInfo *info);
void ycbcr_conversion_init(struct ycbcr_conversion *conversion, const VkSamplerYcbcrConversionCreateInfo *info);
