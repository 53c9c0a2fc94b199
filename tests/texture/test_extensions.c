/* What the extensions for views show through the API alone. */
#include "support/driver_test.h"

#define RGBA8 VK_FORMAT_R8G8B8A8_UNORM

static struct gpu_image linear_image(VkImageCreateFlags flags, uint32_t width, uint32_t height, uint32_t levels,
                                     uint32_t layers)
{
    VkImageCreateInfo info = gpu_image_info(RGBA8, width, height);
    info.flags = flags;
    info.usage |= VK_IMAGE_USAGE_SAMPLED_BIT;
    info.tiling = VK_IMAGE_TILING_LINEAR;
    info.mipLevels = levels;
    info.arrayLayers = layers;
    return gpu_image(info);
}

static VkSubresourceLayout layout_of(const struct gpu_image *image, uint32_t level, uint32_t layer)
{
    VkSubresourceLayout layout;
    vkGetImageSubresourceLayout(gpu.device, image->handle, &(VkImageSubresource){COLOR, level, layer}, &layout);
    return layout;
}

static void corner_sampled_levels_round_up_to_two(void **state)
{
    static const uint32_t heights[] = {11, 6, 3, 2, 2, 2, 2};
    struct gpu_image image = linear_image(VK_IMAGE_CREATE_CORNER_SAMPLED_BIT_NV, 65, 11, COUNT(heights), 1);
    for (uint32_t level = 0; level < COUNT(heights); level++) {
        VkSubresourceLayout layout = layout_of(&image, level, 0);
        assert_int_equal(layout.size / layout.rowPitch, heights[level]);
    }
}

static VkSampler new_sampler(void)
{
    VkSampler sampler;
    MUST(vkCreateSampler(gpu.device, &(VkSamplerCreateInfo){STYPE(SAMPLER_CREATE_INFO)}, NULL, &sampler));
    return sampler;
}

static void handles_tell_views_and_samplers_apart(void **state)
{
    struct gpu_image image = linear_image(0, 4, 4, 1, 1);
    const VkImageView views[] = {gpu_view(&image, VK_IMAGE_VIEW_TYPE_2D, COLOR),
                                 gpu_view(&image, VK_IMAGE_VIEW_TYPE_2D, COLOR)};
    const VkSampler samplers[] = {VK_NULL_HANDLE, new_sampler(), new_sampler()};
    uint32_t narrow[12];
    uint64_t wide[12];
    for (size_t i = 0; i < COUNT(wide); i++) {
        VkImageViewHandleInfoNVX info = {
            STYPE(IMAGE_VIEW_HANDLE_INFO_NVX), .imageView = views[i % 2], .sampler = samplers[i % 3],
            .descriptorType = i % 3 ? VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER : VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE};
        narrow[i] = vkGetImageViewHandleNVX(gpu.device, &info);
        wide[i] = vkGetImageViewHandle64NVX(gpu.device, &info);
        assert_true(narrow[i] && wide[i]);
        for (size_t j = 0; j < i; j++) {
            assert_int_equal(narrow[i] == narrow[j], i % 6 == j % 6);
            assert_int_equal(wide[i] == wide[j], i % 6 == j % 6);
        }
    }
    for (size_t i = 0; i < COUNT(samplers); i++)
        vkDestroySampler(gpu.device, samplers[i], NULL);
}

static VkImageViewAddressPropertiesNVX address_of(const struct gpu_image *image, VkImageSubresourceRange range)
{
    VkImageViewCreateInfo info = {STYPE(IMAGE_VIEW_CREATE_INFO), .image = image->handle,
                                  .viewType = VK_IMAGE_VIEW_TYPE_2D_ARRAY, .format = RGBA8, .subresourceRange = range};
    VkImageViewAddressPropertiesNVX properties = {STYPE(IMAGE_VIEW_ADDRESS_PROPERTIES_NVX)};
    VkImageView view;
    MUST(vkCreateImageView(gpu.device, &info, NULL, &view));
    MUST(vkGetImageViewAddressNVX(gpu.device, view, &properties));
    vkDestroyImageView(gpu.device, view, NULL);
    return properties;
}

static void an_address_range_spans_the_views_subresources(void **state)
{
    struct gpu_image image = linear_image(0, 20, 20, 4, 5);
    VkImageViewAddressPropertiesNVX whole = address_of(&image, (VkImageSubresourceRange){COLOR, 0, 4, 0, 5});
    VkImageViewAddressPropertiesNVX part = address_of(&image, (VkImageSubresourceRange){COLOR, 1, 2, 2, 2});
    VkSubresourceLayout first = layout_of(&image, 1, 2), last = layout_of(&image, 2, 3);
    assert_int_equal(part.deviceAddress - whole.deviceAddress, first.offset);
    assert_int_equal(part.size, last.offset + last.size - first.offset);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STRICT(corner_sampled_levels_round_up_to_two),
        ON_STRICT(handles_tell_views_and_samplers_apart),
        ON_STRICT(an_address_range_spans_the_views_subresources),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
