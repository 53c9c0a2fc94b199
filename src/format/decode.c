#include "format/decode.h"

#include "base/util.h"
#include "format/decode_astc.h"
#include "format/decode_bc.h"
#include "format/decode_etc.h"

/* The compressed formats are two runs of VkFormat values, which the table holds one after the other. */
#define FIRST_RUN_START VK_FORMAT_BC1_RGB_UNORM_BLOCK
#define FIRST_RUN_END VK_FORMAT_ASTC_12x12_SRGB_BLOCK
#define SECOND_RUN_START VK_FORMAT_ASTC_4x4_SFLOAT_BLOCK
#define SECOND_RUN_END VK_FORMAT_ASTC_12x12_SFLOAT_BLOCK
#define ROW(format)                                       \
    ((format) <= FIRST_RUN_END ? (format)-FIRST_RUN_START \
                               : (format)-SECOND_RUN_START + (FIRST_RUN_END - FIRST_RUN_START + 1))

#define ASTC_ROW(w, h, suffix, decoded, mode) \
    [ROW(VK_FORMAT_ASTC_##w##x##h##_##suffix##_BLOCK)] = {decoded, .footprint = {w, h}, .astc_mode = (mode)}

/* Vulkan lets a UNORM format either decode HDR content or give the error colour. The error colour keeps every texel
 * within 0..1, and shows an application what it would get from a device without HDR support. */
#define ASTC_ROWS(w, h)                                                          \
    ASTC_ROW(w, h, UNORM, VK_FORMAT_R16G16B16A16_SFLOAT, ASTC_MODE_LDR_FLOAT16), \
        ASTC_ROW(w, h, SRGB, VK_FORMAT_R8G8B8A8_SRGB, ASTC_MODE_SRGB8),          \
        ASTC_ROW(w, h, SFLOAT, VK_FORMAT_R16G16B16A16_SFLOAT, ASTC_MODE_HDR_FLOAT16)

static const struct decoder {
    VkFormat decoded;
    enum astc_mode astc_mode;
    struct astc_footprint footprint;
    void (*decode_4x4)(const uint8_t *block, void *texels); /* NULL for ASTC, which uses the two fields above. */
} decoders[] = {
    [ROW(VK_FORMAT_BC1_RGB_UNORM_BLOCK)] = {VK_FORMAT_R8G8B8A8_UNORM, .decode_4x4 = decode_bc1_rgb},
    [ROW(VK_FORMAT_BC1_RGB_SRGB_BLOCK)] = {VK_FORMAT_R8G8B8A8_SRGB, .decode_4x4 = decode_bc1_rgb},
    [ROW(VK_FORMAT_BC1_RGBA_UNORM_BLOCK)] = {VK_FORMAT_R8G8B8A8_UNORM, .decode_4x4 = decode_bc1_rgba},
    [ROW(VK_FORMAT_BC1_RGBA_SRGB_BLOCK)] = {VK_FORMAT_R8G8B8A8_SRGB, .decode_4x4 = decode_bc1_rgba},
    [ROW(VK_FORMAT_BC2_UNORM_BLOCK)] = {VK_FORMAT_R8G8B8A8_UNORM, .decode_4x4 = decode_bc2},
    [ROW(VK_FORMAT_BC2_SRGB_BLOCK)] = {VK_FORMAT_R8G8B8A8_SRGB, .decode_4x4 = decode_bc2},
    [ROW(VK_FORMAT_BC3_UNORM_BLOCK)] = {VK_FORMAT_R8G8B8A8_UNORM, .decode_4x4 = decode_bc3},
    [ROW(VK_FORMAT_BC3_SRGB_BLOCK)] = {VK_FORMAT_R8G8B8A8_SRGB, .decode_4x4 = decode_bc3},
    [ROW(VK_FORMAT_BC4_UNORM_BLOCK)] = {VK_FORMAT_R16G16_UNORM, .decode_4x4 = decode_bc4_unorm},
    [ROW(VK_FORMAT_BC4_SNORM_BLOCK)] = {VK_FORMAT_R16G16_SNORM, .decode_4x4 = decode_bc4_snorm},
    [ROW(VK_FORMAT_BC5_UNORM_BLOCK)] = {VK_FORMAT_R16G16_UNORM, .decode_4x4 = decode_bc5_unorm},
    [ROW(VK_FORMAT_BC5_SNORM_BLOCK)] = {VK_FORMAT_R16G16_SNORM, .decode_4x4 = decode_bc5_snorm},
    [ROW(VK_FORMAT_BC6H_UFLOAT_BLOCK)] = {VK_FORMAT_R16G16B16A16_SFLOAT, .decode_4x4 = decode_bc6h_ufloat},
    [ROW(VK_FORMAT_BC6H_SFLOAT_BLOCK)] = {VK_FORMAT_R16G16B16A16_SFLOAT, .decode_4x4 = decode_bc6h_sfloat},
    [ROW(VK_FORMAT_BC7_UNORM_BLOCK)] = {VK_FORMAT_R8G8B8A8_UNORM, .decode_4x4 = decode_bc7},
    [ROW(VK_FORMAT_BC7_SRGB_BLOCK)] = {VK_FORMAT_R8G8B8A8_SRGB, .decode_4x4 = decode_bc7},
    [ROW(VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK)] = {VK_FORMAT_R8G8B8A8_UNORM, .decode_4x4 = decode_etc2_rgb},
    [ROW(VK_FORMAT_ETC2_R8G8B8_SRGB_BLOCK)] = {VK_FORMAT_R8G8B8A8_SRGB, .decode_4x4 = decode_etc2_rgb},
    [ROW(VK_FORMAT_ETC2_R8G8B8A1_UNORM_BLOCK)] = {VK_FORMAT_R8G8B8A8_UNORM, .decode_4x4 = decode_etc2_rgb_a1},
    [ROW(VK_FORMAT_ETC2_R8G8B8A1_SRGB_BLOCK)] = {VK_FORMAT_R8G8B8A8_SRGB, .decode_4x4 = decode_etc2_rgb_a1},
    [ROW(VK_FORMAT_ETC2_R8G8B8A8_UNORM_BLOCK)] = {VK_FORMAT_R8G8B8A8_UNORM, .decode_4x4 = decode_etc2_rgba},
    [ROW(VK_FORMAT_ETC2_R8G8B8A8_SRGB_BLOCK)] = {VK_FORMAT_R8G8B8A8_SRGB, .decode_4x4 = decode_etc2_rgba},
    [ROW(VK_FORMAT_EAC_R11_UNORM_BLOCK)] = {VK_FORMAT_R16G16_UNORM, .decode_4x4 = decode_eac_r_unorm},
    [ROW(VK_FORMAT_EAC_R11_SNORM_BLOCK)] = {VK_FORMAT_R16G16_SNORM, .decode_4x4 = decode_eac_r_snorm},
    [ROW(VK_FORMAT_EAC_R11G11_UNORM_BLOCK)] = {VK_FORMAT_R16G16_UNORM, .decode_4x4 = decode_eac_rg_unorm},
    [ROW(VK_FORMAT_EAC_R11G11_SNORM_BLOCK)] = {VK_FORMAT_R16G16_SNORM, .decode_4x4 = decode_eac_rg_snorm},
    ASTC_ROWS(4, 4),
    ASTC_ROWS(5, 4),
    ASTC_ROWS(5, 5),
    ASTC_ROWS(6, 5),
    ASTC_ROWS(6, 6),
    ASTC_ROWS(8, 5),
    ASTC_ROWS(8, 6),
    ASTC_ROWS(8, 8),
    ASTC_ROWS(10, 5),
    ASTC_ROWS(10, 6),
    ASTC_ROWS(10, 8),
    ASTC_ROWS(10, 10),
    ASTC_ROWS(12, 10),
    ASTC_ROWS(12, 12),
};

static const struct decoder *find_decoder(VkFormat format)
{
    bool is_compressed = (format >= FIRST_RUN_START && format <= FIRST_RUN_END) ||
                         (format >= SECOND_RUN_START && format <= SECOND_RUN_END);
    return is_compressed ? &decoders[ROW(format)] : NULL;
}

VkFormat decoded_format(VkFormat format)
{
    const struct decoder *decoder = find_decoder(format);
    return decoder ? decoder->decoded : VK_FORMAT_UNDEFINED;
}

VkFormat decoded_format_in_mode(VkFormat format, VkFormat mode)
{
    const struct decoder *decoder = find_decoder(format);
    bool heeds_mode = decoder && !decoder->decode_4x4 && decoder->astc_mode != ASTC_MODE_SRGB8;
    bool is_narrow = mode == VK_FORMAT_R8G8B8A8_UNORM || mode == VK_FORMAT_E5B9G9R9_UFLOAT_PACK32;
    return heeds_mode && is_narrow ? mode : decoded_format(format);
}

void decode_block_to(VkFormat format, VkFormat decoded, const uint8_t *block, void *texels)
{
    const struct decoder *decoder = find_decoder(format);
    if (!decoder)
        return;
    if (decoder->decode_4x4)
        decoder->decode_4x4(block, texels);
    else if (decoded == VK_FORMAT_E5B9G9R9_UFLOAT_PACK32)
        decode_astc_shared_exponent(decoder->footprint, decoder->astc_mode, block, texels);
    else
        decode_astc(decoder->footprint, decoded == VK_FORMAT_R8G8B8A8_UNORM ? ASTC_MODE_LDR_UNORM8 : decoder->astc_mode,
                    block, texels);
}

void decode_block(VkFormat format, const uint8_t *block, void *texels)
{
    decode_block_to(format, decoded_format(format), block, texels);
}
