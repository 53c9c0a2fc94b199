#include "device/engine_support.h"

#define FEATURE(name) VK_FORMAT_FEATURE_2_##name##_BIT

static const VkFormatFeatureFlags2 copyable =
    FEATURE(TRANSFER_SRC) | FEATURE(TRANSFER_DST) | FEATURE(HOST_IMAGE_TRANSFER);
static const VkFormatFeatureFlags2 readable = FEATURE(SAMPLED_IMAGE) | FEATURE(BLIT_SRC);
static const VkFormatFeatureFlags2 filterable =
    FEATURE(SAMPLED_IMAGE_FILTER_LINEAR) | FEATURE(SAMPLED_IMAGE_FILTER_MINMAX);

/* Whether shaders and attachments can write the format, a whole aligned texel at a time. */
static bool is_writable(const struct format *format)
{
    return is_power_of_two(format->block_B) && !format_is_scaled(format) &&
           format->id != VK_FORMAT_E5B9G9R9_UFLOAT_PACK32;
}

/* A 2-bit signed alpha is optional, and no device can pass the conformance suite's stores to it: they are out of range.
 */
static bool is_storable(const struct format *format)
{
    bool has_tiny_signed_alpha = format->numeric == NUMERIC_SINT && format->channels[3].bits == 2;
    return is_writable(format) && format->numeric != NUMERIC_SRGB && !has_tiny_signed_alpha;
}

static VkFormatFeatureFlags2 color_features(const struct format *format)
{
    VkFormatFeatureFlags2 features = readable | FEATURE(BLIT_DST);
    if (!format_is_integer(format))
        features |= filterable;
    if (is_writable(format))
        features |= FEATURE(COLOR_ATTACHMENT) | (format_is_integer(format) ? 0 : FEATURE(COLOR_ATTACHMENT_BLEND));
    if (is_storable(format))
        features |=
            FEATURE(STORAGE_IMAGE) | FEATURE(STORAGE_READ_WITHOUT_FORMAT) | FEATURE(STORAGE_WRITE_WITHOUT_FORMAT);
    if (format->block_B == 4 && format->channels[0].bits == 32)
        features |= FEATURE(STORAGE_IMAGE_ATOMIC);
    return features;
}

static VkFormatFeatureFlags2 depth_stencil_features(const struct format *format)
{
    VkFormatFeatureFlags2 features = readable | FEATURE(BLIT_DST) | FEATURE(DEPTH_STENCIL_ATTACHMENT);
    if (format->aspects & VK_IMAGE_ASPECT_DEPTH_BIT)
        features |= filterable | FEATURE(SAMPLED_IMAGE_DEPTH_COMPARISON);
    return features;
}

static VkFormatFeatureFlags2 ycbcr_features(const struct format *format)
{
    return FEATURE(SAMPLED_IMAGE) | FEATURE(SAMPLED_IMAGE_FILTER_LINEAR) | FEATURE(MIDPOINT_CHROMA_SAMPLES) |
           FEATURE(COSITED_CHROMA_SAMPLES) | FEATURE(SAMPLED_IMAGE_YCBCR_CONVERSION_LINEAR_FILTER) |
           FEATURE(SAMPLED_IMAGE_YCBCR_CONVERSION_SEPARATE_RECONSTRUCTION_FILTER) |
           (format_is_multi_planar(format) ? FEATURE(DISJOINT) : 0);
}

/* Whether it has two or three coordinates of a position, in their order. */
static bool holds_positions(const struct format *format)
{
    const struct format_channel *x = &format->channels[0];
    return format->channels[1].bits && x->bits >= 8 && x->shift == 0 &&
           (x->numeric == NUMERIC_UNORM || x->numeric == NUMERIC_SNORM || x->numeric == NUMERIC_SFLOAT);
}

static VkFormatFeatureFlags2 buffer_features(const struct format *format, VkFormatFeatureFlags2 image_features)
{
    VkFormatFeatureFlags2 features = FEATURE(VERTEX_BUFFER) | FEATURE(UNIFORM_TEXEL_BUFFER);
    if (is_storable(format))
        features |= FEATURE(STORAGE_TEXEL_BUFFER) | FEATURE(STORAGE_READ_WITHOUT_FORMAT) |
                    FEATURE(STORAGE_WRITE_WITHOUT_FORMAT);
    if (holds_positions(format))
        features |= VK_FORMAT_FEATURE_2_ACCELERATION_STRUCTURE_VERTEX_BUFFER_BIT_KHR;
    if (image_features & FEATURE(STORAGE_IMAGE_ATOMIC))
        features |= FEATURE(STORAGE_TEXEL_BUFFER_ATOMIC);
    return features;
}

/* Whether a texel is a row of tensor elements. */
static bool has_whole_components(const struct format *format)
{
    uint32_t bits = format->channels[0].bits;
    bool are_whole = bits >= 8 && bits * format_channel_count(format) == 8u * format->block_B;
    for (size_t i = 1; i < ARRAY_LEN(format->channels); i++)
        are_whole &= !format->channels[i].bits || format->channels[i].bits == bits;
    return are_whole && !format_is_depth_or_stencil(format) && format->chroma == CHROMA_NONE;
}

static VkFormatFeatureFlags2 tensor_features(const struct format *format)
{
    if (!has_whole_components(format) || format_channel_count(format) > 1)
        return 0;
    /* SPIR-V has no type for the others. */
    bool suits_shaders = format_is_integer(format) || format->numeric == NUMERIC_SFLOAT;
    return FEATURE(TRANSFER_SRC) | FEATURE(TRANSFER_DST) | VK_FORMAT_FEATURE_2_TENSOR_IMAGE_ALIASING_BIT_ARM |
           (suits_shaders ? VK_FORMAT_FEATURE_2_TENSOR_SHADER_BIT_ARM : 0);
}

struct format_features engine_format_features(const struct format *format)
{
    if (format->id == VK_FORMAT_R8_BOOL_ARM)
        return (struct format_features){.tensor = tensor_features(format)};
    VkFormatFeatureFlags2 image = copyable, buffer = 0;
    if (format->is_compressed) {
        image |= readable | filterable;
    } else if (format_is_depth_or_stencil(format)) {
        image |= depth_stencil_features(format);
    } else if (format->chroma != CHROMA_NONE) {
        image |= ycbcr_features(format);
    } else if (!format_is_64_bit(format)) {
        image |= color_features(format);
        buffer = buffer_features(format, image);
    }
    if (has_whole_components(format))
        image |= VK_FORMAT_FEATURE_2_TENSOR_IMAGE_ALIASING_BIT_ARM;
    return (struct format_features){
        .linear = image, .optimal = image, .buffer = buffer, .tensor = tensor_features(format)};
}
