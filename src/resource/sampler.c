#include "resource/sampler.h"

#include "base/chain.h"
#include "device/engine_support.h"
#include "resource/shader_view.h"

/* Borders are swizzled like texels, so a VkSamplerBorderColorComponentMappingCreateInfoEXT tells nothing new. */
static VkClearColorValue border_color(const VkSamplerCreateInfo *info)
{
    static const VkClearColorValue colors[] = {
        [VK_BORDER_COLOR_FLOAT_OPAQUE_BLACK] = {.float32 = {0, 0, 0, 1}},
        [VK_BORDER_COLOR_INT_OPAQUE_BLACK] = {.int32 = {0, 0, 0, 1}},
        [VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE] = {.float32 = {1, 1, 1, 1}},
        [VK_BORDER_COLOR_INT_OPAQUE_WHITE] = {.int32 = {1, 1, 1, 1}},
    };
    const VkSamplerCustomBorderColorCreateInfoEXT *custom =
        FIND_IN_CHAIN(info, SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT);
    VkBorderColor color = info->borderColor;
    if (custom && (color == VK_BORDER_COLOR_FLOAT_CUSTOM_EXT || color == VK_BORDER_COLOR_INT_CUSTOM_EXT))
        return custom->customBorderColor;
    return colors[(uint32_t)color < ARRAY_LEN(colors) ? color : VK_BORDER_COLOR_FLOAT_TRANSPARENT_BLACK];
}

void sampler_init(struct sampler *sampler, const VkSamplerCreateInfo *info)
{
    const VkSamplerReductionModeCreateInfo *reduction = FIND_IN_CHAIN(info, SAMPLER_REDUCTION_MODE_CREATE_INFO);
    const VkSamplerYcbcrConversionInfo *ycbcr = FIND_IN_CHAIN(info, SAMPLER_YCBCR_CONVERSION_INFO);
    bool is_anisotropic = info->anisotropyEnable && info->maxAnisotropy > 1;
    *sampler = (struct sampler){
        .base = sampler->base,
        .mag_filter = info->magFilter,
        .min_filter = info->minFilter,
        .mipmap_mode = info->mipmapMode,
        .address_modes = {info->addressModeU, info->addressModeV, info->addressModeW},
        .reduction = reduction ? reduction->reductionMode : VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE,
        .compare_op = info->compareOp,
        .lod_bias = CLAMP(info->mipLodBias, -MAX_LOD_BIAS, MAX_LOD_BIAS),
        .min_lod = info->minLod,
        .max_lod = info->maxLod,
        .max_anisotropy = is_anisotropic ? MIN(info->maxAnisotropy, MAX_ANISOTROPY) : 1,
        .is_unnormalized = info->unnormalizedCoordinates,
        .border = border_color(info),
    };
    sampler->only_averages_2d_texels = sampler->reduction == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE &&
                                       info->addressModeU != VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER &&
                                       info->addressModeV != VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER;
    if (ycbcr && ycbcr->conversion)
        sampler->ycbcr = ycbcr_conversion_from_handle(ycbcr->conversion)->state;
    sampler->is_plain_bilinear = sampler->only_averages_2d_texels && info->magFilter == VK_FILTER_LINEAR &&
                                 info->minFilter == VK_FILTER_LINEAR && !sampler->is_unnormalized &&
                                 !sampler->ycbcr.is_enabled;
}

/* A constant or a compressed channel has no depth of its own. */
static uint32_t channel_bits(const struct format *format, uint32_t source)
{
    uint32_t bits = !format                                       ? 0
                    : source < 4 && format->channels[source].bits ? format->channels[source].bits
                                                                  : format->channels[1].bits;
    return bits ? MIN(bits, 32) : 8;
}

/* The expanded value is `value * scale + offset`. */
struct expansion {
    double scale, offset;
};

static struct expansion range_expansion(VkSamplerYcbcrRange range, uint32_t bits, bool is_luma)
{
    double codes = (double)(UINT64_C(1) << bits), largest = codes - 1;
    if (range == VK_SAMPLER_YCBCR_RANGE_ITU_FULL)
        return (struct expansion){1, is_luma ? 0 : -codes / 2 / largest};
    double zero = is_luma ? 16 : 128, span = is_luma ? 219 : 224;
    return (struct expansion){largest / (span * codes / 256), -zero / span};
}

/* R, G and B from Cr, Y and Cb. */
static void model_matrix(double matrix[3][3], VkSamplerYcbcrModelConversion model)
{
    static const struct {
        double red, blue;
    } luma_shares[] = {
        [VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_709] = {0.2126, 0.0722},
        [VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_601] = {0.299, 0.114},
        [VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_2020] = {0.2627, 0.0593},
    };
    if (model < VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_709 || (uint32_t)model >= ARRAY_LEN(luma_shares)) {
        memcpy(matrix, (double[3][3]){{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, sizeof(double[3][3]));
        return;
    }
    double red = luma_shares[model].red, blue = luma_shares[model].blue, green = 1 - red - blue;
    const double rows[3][3] = {
        {2 * (1 - red), 1, 0},
        {-2 * red * (1 - red) / green, 1, -2 * blue * (1 - blue) / green},
        {0, 1, 2 * (1 - blue)},
    };
    memcpy(matrix, rows, sizeof(rows));
}

void ycbcr_conversion_init(struct ycbcr_conversion *conversion, const VkSamplerYcbcrConversionCreateInfo *info)
{
    conversion->format = info->format;
    struct ycbcr_state *state = &conversion->state;
    /* Nearest chroma is that of the texel's own block, wherever its samples lie. */
    bool is_linear = info->chromaFilter == VK_FILTER_LINEAR;
    *state = (struct ycbcr_state){
        .is_enabled = true,
        .has_linear_chroma = is_linear,
        .is_cosited = {is_linear && info->xChromaOffset == VK_CHROMA_LOCATION_COSITED_EVEN,
                       is_linear && info->yChromaOffset == VK_CHROMA_LOCATION_COSITED_EVEN},
        .swizzle = {swizzle_source(info->components.r, 0), swizzle_source(info->components.g, 1),
                    swizzle_source(info->components.b, 2), swizzle_source(info->components.a, 3)},
    };

    double model[3][3], constants[3] = {0};
    model_matrix(model, info->ycbcrModel);
    for (uint32_t column = 0; column < 3; column++) {
        uint32_t bits = channel_bits(format_get(info->format), state->swizzle[column]);
        struct expansion expansion = info->ycbcrModel == VK_SAMPLER_YCBCR_MODEL_CONVERSION_RGB_IDENTITY
                                         ? (struct expansion){1, 0}
                                         : range_expansion(info->ycbcrRange, bits, column == 1);
        for (uint32_t row = 0; row < 3; row++) {
            state->matrix[row][column] = (float)(model[row][column] * expansion.scale);
            constants[row] += model[row][column] * expansion.offset;
        }
    }
    for (uint32_t row = 0; row < 3; row++)
        state->matrix[row][3] = (float)constants[row];
}
