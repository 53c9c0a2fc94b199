/* What holds for every compressed format. */
#include "decode_test.h"

/* A run of VkFormat values alternates between two decoded formats. */
static const struct family {
    VkFormat first, last, decoded[2];
} families[] = {
    {VK_FORMAT_BC1_RGB_UNORM_BLOCK, VK_FORMAT_BC3_SRGB_BLOCK, {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8G8B8A8_SRGB}},
    {VK_FORMAT_BC4_UNORM_BLOCK, VK_FORMAT_BC5_SNORM_BLOCK, {VK_FORMAT_R16G16_UNORM, VK_FORMAT_R16G16_SNORM}},
    {VK_FORMAT_BC6H_UFLOAT_BLOCK,
     VK_FORMAT_BC6H_SFLOAT_BLOCK,
     {VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R16G16B16A16_SFLOAT}},
    {VK_FORMAT_BC7_UNORM_BLOCK,
     VK_FORMAT_ETC2_R8G8B8A8_SRGB_BLOCK,
     {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8G8B8A8_SRGB}},
    {VK_FORMAT_EAC_R11_UNORM_BLOCK, VK_FORMAT_EAC_R11G11_SNORM_BLOCK, {VK_FORMAT_R16G16_UNORM, VK_FORMAT_R16G16_SNORM}},
    {VK_FORMAT_ASTC_4x4_UNORM_BLOCK,
     VK_FORMAT_ASTC_12x12_SRGB_BLOCK,
     {VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R8G8B8A8_SRGB}},
    {VK_FORMAT_ASTC_4x4_SFLOAT_BLOCK,
     VK_FORMAT_ASTC_12x12_SFLOAT_BLOCK,
     {VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R16G16B16A16_SFLOAT}},
};

static void only_compressed_formats_have_a_decoded_format(void **state)
{
    (void)state;
    for (const struct family *family = families; family < families + ARRAY_LEN(families); family++) {
        for (VkFormat format = family->first; format <= family->last; format++)
            assert_int_equal(decoded_format(format), family->decoded[(format - family->first) % 2]);
    }
    static const VkFormat others[] = {
        VK_FORMAT_UNDEFINED,
        VK_FORMAT_BC1_RGB_UNORM_BLOCK - 1,
        VK_FORMAT_ASTC_12x12_SRGB_BLOCK + 1,
        VK_FORMAT_ASTC_4x4_SFLOAT_BLOCK - 1,
        VK_FORMAT_ASTC_12x12_SFLOAT_BLOCK + 1,
        VK_FORMAT_MAX_ENUM,
    };
    for (size_t i = 0; i < ARRAY_LEN(others); i++)
        assert_int_equal(decoded_format(others[i]), VK_FORMAT_UNDEFINED);
}

static size_t block_size_B(VkFormat format)
{
    bool is_short = format <= VK_FORMAT_BC1_RGBA_SRGB_BLOCK ||
                    (format >= VK_FORMAT_BC4_UNORM_BLOCK && format <= VK_FORMAT_BC4_SNORM_BLOCK) ||
                    (format >= VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK && format <= VK_FORMAT_ETC2_R8G8B8A1_SRGB_BLOCK) ||
                    (format >= VK_FORMAT_EAC_R11_UNORM_BLOCK && format <= VK_FORMAT_EAC_R11_SNORM_BLOCK);
    return is_short ? 8 : 16;
}

static size_t decoded_size_B(VkFormat format)
{
    size_t f = format >= VK_FORMAT_ASTC_4x4_SFLOAT_BLOCK  ? format - VK_FORMAT_ASTC_4x4_SFLOAT_BLOCK
               : format >= VK_FORMAT_ASTC_4x4_UNORM_BLOCK ? (format - VK_FORMAT_ASTC_4x4_UNORM_BLOCK) / 2
                                                          : 0;
    size_t texel_B = decoded_format(format) == VK_FORMAT_R16G16B16A16_SFLOAT ? 8 : 4;
    return texel_B * footprints[f][0] * footprints[f][1];
}

/* The block and the texels are misaligned. The block ends its array, so that a sanitizer sees a read past it. */
static void check_random_block(VkFormat format, VkFormat equivalent)
{
    _Alignas(8) uint8_t input[17], zeros[DECODED_BLOCK_MAX_B + 2] = {0}, ones[DECODED_BLOCK_MAX_B + 2];
    for (size_t i = 0; i < sizeof(input); i++)
        input[i] = random_bits(8);
    memset(ones, 0xff, sizeof(ones));
    const uint8_t *block = input + sizeof(input) - block_size_B(format);
    decode_block(format, block, zeros + 1);
    decode_block(equivalent, block, ones + 1);

    size_t size_B = decoded_size_B(format);
    assert_memory_equal(zeros + 1, ones + 1, size_B);
    assert_true(zeros[0] == 0 && zeros[1 + size_B] == 0 && ones[0] == 0xff && ones[1 + size_B] == 0xff);
}

static void any_bits_fill_exactly_the_texels(void **state)
{
    (void)state;
    for (const struct family *family = families; family < families + ARRAY_LEN(families); family++) {
        for (VkFormat format = family->first; format <= family->last; format++) {
            /* Outside ASTC, the sRGB format that follows a UNORM one decodes to the same bytes. */
            bool has_twin = decoded_format(format) == VK_FORMAT_R8G8B8A8_UNORM;
            for (int round = 0; round < 500; round++)
                check_random_block(format, format + has_twin);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SEEDED(only_compressed_formats_have_a_decoded_format),
        SEEDED(any_bits_fill_exactly_the_texels),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
