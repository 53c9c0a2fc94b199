/* Creating, querying, binding and aliasing buffers and images. */
#include "support/driver_test.h"

#define RGBA8 VK_FORMAT_R8G8B8A8_UNORM
#define NV12 VK_FORMAT_G8_B8R8_2PLANE_420_UNORM

static VkMemoryRequirements requirements_without_object(const VkImageCreateInfo *info, VkImageAspectFlagBits plane)
{
    VkMemoryRequirements2 out = {STYPE(MEMORY_REQUIREMENTS_2)};
    vkGetDeviceImageMemoryRequirements(
        gpu.device, &(VkDeviceImageMemoryRequirements){STYPE(DEVICE_IMAGE_MEMORY_REQUIREMENTS), NULL, info, plane},
        &out);
    return out.memoryRequirements;
}

static bool has_type_with(uint32_t bits, VkMemoryPropertyFlags flags)
{
    for (uint32_t i = 0; i < gpu.memory.memoryTypeCount; i++)
        if ((bits >> i & 1) && (gpu.memory.memoryTypes[i].propertyFlags & flags) == flags)
            return true;
    return false;
}

static VkImageCreateInfo random_image_info(struct random *random)
{
    static const VkImageUsageFlags usages[] = {VK_IMAGE_USAGE_SAMPLED_BIT,
                                               VK_IMAGE_USAGE_STORAGE_BIT,
                                               TRANSFER_USAGE,
                                               VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
                                               VK_IMAGE_USAGE_HOST_TRANSFER_BIT,
                                               VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT};
    VkFormat format = random_word(random) % 6 ? random_between(random, 1, VK_FORMAT_ASTC_12x12_SRGB_BLOCK)
                                              : random_between(random, VK_FORMAT_G8B8G8R8_422_UNORM,
                                                               VK_FORMAT_G16_B16_R16_3PLANE_444_UNORM);
    VkImageCreateInfo info = gpu_image_info(format, 2 * random_between(random, 1, 100), 1);
    info.imageType = random_between(random, VK_IMAGE_TYPE_1D, VK_IMAGE_TYPE_3D);
    info.extent.height = info.imageType == VK_IMAGE_TYPE_1D ? 1 : 2 * random_between(random, 1, 100);
    info.tiling = random_between(random, 0, 1);
    info.usage = RANDOM_PICK(random, usages);
    info.samples = random_word(random) % 4 ? 1 : 1u << random_between(random, 1, 4);
    info.mipLevels = random_between(random, 1, 2);
    info.flags = random_word(random) % 3 ? 0 : VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_EXTENDED_USAGE_BIT;
    return info;
}

static void format_queries_agree_with_creation(void **state)
{
    struct random random = {1};
    uint32_t accepted = 0;
    for (int round = 0; round < 4000; round++) {
        VkImageCreateInfo info = random_image_info(&random);
        VkImageFormatProperties limits;
        VkResult query = vkGetPhysicalDeviceImageFormatProperties(gpu.physical, info.format, info.imageType,
                                                                  info.tiling, info.usage, info.flags, &limits);
        bool is_valid = query == VK_SUCCESS && (limits.sampleCounts & info.samples) &&
                        info.mipLevels <= (info.samples > 1 ? 1 : limits.maxMipLevels);
        VkImage image;
        VkResult creation = vkCreateImage(gpu.device, &info, NULL, &image);
        assert_int_equal(creation == VK_SUCCESS && !gpu.findings[0], is_valid);
        if (is_valid) {
            VkMemoryRequirements with, without = requirements_without_object(&info, 0);
            vkGetImageMemoryRequirements(gpu.device, image, &with);
            assert_true(with.size == without.size && with.alignment == without.alignment &&
                        with.memoryTypeBits == without.memoryTypeBits);
            assert_true(has_type_with(with.memoryTypeBits, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT));
            assert_int_equal(has_type_with(with.memoryTypeBits, COHERENT), info.tiling == VK_IMAGE_TILING_LINEAR);
            accepted++;
        }
        vkDestroyImage(gpu.device, image, NULL);
        gpu_forget_messages();
    }
    assert_in_range(accepted, 1000, 3000);
}

static void only_plain_has_d24s8(void **state)
{
    VkFormatProperties properties;
    vkGetPhysicalDeviceFormatProperties(gpu.physical, VK_FORMAT_D24_UNORM_S8_UINT, &properties);
    assert_int_equal(properties.optimalTilingFeatures != 0, strcmp(gpu.properties.deviceName, "Tuff (plain)") == 0);
}

static void extended_usage_takes_the_usage_of_a_compatible_format(void **state)
{
    VkFormat views[] = {VK_FORMAT_R8G8B8A8_SRGB, RGBA8};
    VkImageFormatListCreateInfo list = {STYPE(IMAGE_FORMAT_LIST_CREATE_INFO), NULL, 2, views};
    VkPhysicalDeviceImageFormatInfo2 info = {STYPE(PHYSICAL_DEVICE_IMAGE_FORMAT_INFO_2),
                                             &list,
                                             views[0],
                                             VK_IMAGE_TYPE_2D,
                                             .usage = VK_IMAGE_USAGE_STORAGE_BIT,
                                             .flags = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT};
    VkImageFormatProperties2 out = {STYPE(IMAGE_FORMAT_PROPERTIES_2)};
    assert_int_equal(vkGetPhysicalDeviceImageFormatProperties2(gpu.physical, &info, &out),
                     VK_ERROR_FORMAT_NOT_SUPPORTED);
    info.flags |= VK_IMAGE_CREATE_EXTENDED_USAGE_BIT;
    assert_int_equal(vkGetPhysicalDeviceImageFormatProperties2(gpu.physical, &info, &out), VK_SUCCESS);
}

static void sizes_past_the_limit_get_an_error_code(void **state)
{
    VkImageCreateInfo info = gpu_image_info(VK_FORMAT_R32G32B32A32_SFLOAT, 16384, 16384);
    VkImage image;
    info.arrayLayers = 2048;
    assert_int_equal(vkCreateImage(gpu.device, &info, NULL, &image), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    assert_string_equal(gpu.findings, "");

    info.extent.width = info.extent.height = 1u << 31; /* 2^77 bytes, which would wrap to 0 */
    assert_int_equal(vkCreateImage(gpu.device, &info, NULL, &image), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    assert_int_equal(requirements_without_object(&info, 0).size, UINT64_MAX);

    VkBufferCreateInfo huge = {STYPE(BUFFER_CREATE_INFO), .size = UINT64_MAX - 3,
                               .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    VkBuffer buffer;
    VkMemoryRequirements2 out = {STYPE(MEMORY_REQUIREMENTS_2)};
    assert_int_equal(vkCreateBuffer(gpu.device, &huge, NULL, &buffer), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    vkGetDeviceBufferMemoryRequirements(
        gpu.device, &(VkDeviceBufferMemoryRequirements){STYPE(DEVICE_BUFFER_MEMORY_REQUIREMENTS), NULL, &huge}, &out);
    assert_int_equal(out.memoryRequirements.size, UINT64_MAX);
    gpu_forget_messages();
}

static void linear_texels_lie_where_the_layout_says(void **state)
{
    VkImageCreateInfo info = gpu_image_info(VK_FORMAT_R16_UINT, 20, 10);
    info.tiling = VK_IMAGE_TILING_LINEAR;
    info.mipLevels = info.arrayLayers = 2;
    struct gpu_image image = gpu_image(info);
    uint16_t texels[2][5][10];
    gpu_upload(&image, gpu_whole_level(&image, COLOR, 1), random_fill(&(struct random){2}, texels, sizeof(texels)),
               sizeof(texels));

    uint8_t *mapped;
    MUST(vkMapMemory(gpu.device, image.memory, 0, VK_WHOLE_SIZE, 0, (void **)&mapped));
    for (uint32_t layer = 0; layer < 2; layer++) {
        VkImageSubresource2 subresource = {STYPE(IMAGE_SUBRESOURCE_2), .imageSubresource = {COLOR, 1, layer}};
        VkSubresourceLayout with;
        VkSubresourceLayout2 without = {STYPE(SUBRESOURCE_LAYOUT_2)};
        vkGetImageSubresourceLayout(gpu.device, image.handle, &subresource.imageSubresource, &with);
        vkGetDeviceImageSubresourceLayout(
            gpu.device,
            &(VkDeviceImageSubresourceInfo){STYPE(DEVICE_IMAGE_SUBRESOURCE_INFO), NULL, &info, &subresource}, &without);
        assert_memory_equal(&with, &without.subresourceLayout, sizeof(with));
        for (uint32_t y = 0; y < 5; y++)
            assert_memory_equal(mapped + with.offset + y * with.rowPitch, texels[layer][y], sizeof(texels[0][0]));
    }
}

static void optimal_images_are_really_tiled(void **state)
{
    static uint32_t texels[64][64];
    struct gpu_image image = gpu_image(gpu_image_info(RGBA8, 64, 64));
    gpu_upload(&image, gpu_whole_level(&image, COLOR, 0), random_fill(&(struct random){3}, texels, sizeof(texels)),
               sizeof(texels));
    uint32_t *mapped;
    MUST(vkMapMemory(gpu.device, image.memory, 0, VK_WHOLE_SIZE, 0, (void **)&mapped));
    assert_memory_equal(mapped + 32, texels[1], 32 * sizeof(uint32_t));
}

static void a_disjoint_plane_aliases_a_single_plane_image(void **state)
{
    VkImageCreateInfo planar_info = gpu_image_info(NV12, 100, 80),
                      chroma_info = gpu_image_info(VK_FORMAT_R8G8_UNORM, 50, 40);
    planar_info.flags = chroma_info.flags = VK_IMAGE_CREATE_DISJOINT_BIT | VK_IMAGE_CREATE_ALIAS_BIT;
    struct gpu_image planar = {gpu_unbound_image(&planar_info), NULL, planar_info};
    struct gpu_image chroma = {gpu_unbound_image(&chroma_info), NULL, chroma_info};

    VkBindImagePlaneMemoryInfo planes[2];
    VkBindImageMemoryInfo binds[3];
    for (int i = 0; i < 2; i++) {
        planes[i] =
            (VkBindImagePlaneMemoryInfo){STYPE(BIND_IMAGE_PLANE_MEMORY_INFO), NULL, VK_IMAGE_ASPECT_PLANE_0_BIT << i};
        VkMemoryRequirements requirements = requirements_without_object(&planar_info, planes[i].planeAspect);
        binds[i] = (VkBindImageMemoryInfo){STYPE(BIND_IMAGE_MEMORY_INFO), &planes[i], planar.handle,
                                           gpu_allocate(requirements.alignment + requirements.size, 0),
                                           requirements.alignment};
    }
    binds[2] = (VkBindImageMemoryInfo){STYPE(BIND_IMAGE_MEMORY_INFO), NULL, chroma.handle, binds[1].memory,
                                       binds[1].memoryOffset};
    MUST(vkBindImageMemory2(gpu.device, 3, binds));
    gpu_transition(planar.handle, NV12, VK_IMAGE_LAYOUT_UNDEFINED);
    gpu_transition(chroma.handle, chroma_info.format, VK_IMAGE_LAYOUT_UNDEFINED);

    uint16_t texels[40][50];
    gpu_upload(&planar, gpu_whole_level(&chroma, VK_IMAGE_ASPECT_PLANE_1_BIT, 0),
               random_fill(&(struct random){4}, texels, sizeof(texels)), sizeof(texels));
    assert_memory_equal(gpu_download(&chroma, gpu_whole_level(&chroma, COLOR, 0), sizeof(texels)), texels,
                        sizeof(texels));
}

static void each_bind_gets_its_own_status_and_addresses_follow_offsets(void **state)
{
    VkBufferUsageFlags2CreateInfo usage = {STYPE(BUFFER_USAGE_FLAGS_2_CREATE_INFO),
                                           .usage = VK_BUFFER_USAGE_2_SHADER_DEVICE_ADDRESS_BIT};
    VkDeviceMemory memory = gpu_allocate(1024, 0);
    VkResult results[3];
    VkBindMemoryStatus statuses[3];
    VkBindBufferMemoryInfo binds[3];
    const VkDeviceSize offsets[3] = {0, 1024, 512};
    for (int i = 0; i < 3; i++) {
        statuses[i] = (VkBindMemoryStatus){STYPE(BIND_MEMORY_STATUS), NULL, &results[i]};
        binds[i] = (VkBindBufferMemoryInfo){STYPE(BIND_BUFFER_MEMORY_INFO), &statuses[i], NULL, memory, offsets[i]};
        MUST(vkCreateBuffer(gpu.device, &(VkBufferCreateInfo){STYPE(BUFFER_CREATE_INFO), &usage, .size = 256}, NULL,
                            &binds[i].buffer));
        gpu_own(VK_OBJECT_TYPE_BUFFER, binds[i].buffer);
    }
    assert_int_equal(vkBindBufferMemory2(gpu.device, 3, binds), VK_ERROR_VALIDATION_FAILED);
    assert_finding("VUID-VkBindBufferMemoryInfo-memoryOffset-01031");
    assert_true(results[0] == VK_SUCCESS && results[1] == VK_ERROR_VALIDATION_FAILED && results[2] == VK_SUCCESS);

    VkBufferDeviceAddressInfo first = {STYPE(BUFFER_DEVICE_ADDRESS_INFO), NULL, binds[0].buffer}, last = first;
    last.buffer = binds[2].buffer;
    assert_int_equal(vkGetBufferDeviceAddress(gpu.device, &last) - vkGetBufferDeviceAddress(gpu.device, &first), 512);
    assert_int_equal(vkGetBufferDeviceAddress(gpu.device, &first) % 256, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STRICT(format_queries_agree_with_creation),
        ON_STRICT(only_plain_has_d24s8),
        ON_PLAIN(only_plain_has_d24s8),
        ON_STRICT(extended_usage_takes_the_usage_of_a_compatible_format),
        ON_STRICT(sizes_past_the_limit_get_an_error_code),
        ON_STRICT(linear_texels_lie_where_the_layout_says),
        ON_PLAIN(optimal_images_are_really_tiled),
        ON_STRICT(a_disjoint_plane_aliases_a_single_plane_image),
        ON_STRICT(each_bind_gets_its_own_status_and_addresses_follow_offsets),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
