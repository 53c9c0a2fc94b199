/* Each rule of VkBufferCreateInfo and VkImageCreateInfo: a create-info that breaks it, and a valid twin. */
#include "support/rule_test.h"

static void try_buffer(const VkBufferCreateInfo *info, const char *id, bool is_broken, int line)
{
    VkBuffer buffer;
    VkResult result = vkCreateBuffer(gpu.device, info, NULL, &buffer);
    assert_true(is_broken || result == VK_SUCCESS);
    vkDestroyBuffer(gpu.device, buffer, NULL);
    expect_rule(id, is_broken, line);
}

static void try_image(const VkImageCreateInfo *info, const char *id, bool is_broken, int line)
{
    VkImage image;
    VkResult result = vkCreateImage(gpu.device, info, NULL, &image);
    assert_true(is_broken || result == VK_SUCCESS);
    vkDestroyImage(gpu.device, image, NULL);
    expect_rule(id, is_broken, line);
}

static const VkBufferCreateInfo plain_buffer = {STYPE(BUFFER_CREATE_INFO), .size = 1,
                                                .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT};

#define BUFFER(id, twin, bug) \
    CHECK_RULE(try_buffer, *(VkBufferCreateInfo *)&plain_buffer, "VUID-VkBufferCreateInfo-" id, twin, bug)
#define IMAGE_CHAIN(id, twin, bug) \
    CHECK_RULE(try_image, gpu_image_info(VK_FORMAT_R8G8B8A8_UNORM, 16, 16), id, twin, bug)
#define IMAGE(id, twin, bug) IMAGE_CHAIN("VUID-VkImageCreateInfo-" id, twin, bug)

#define BUFFER_FLAG(name) VK_BUFFER_CREATE_##name##_BIT
#define AS_1D (i.imageType = VK_IMAGE_TYPE_1D, i.extent.height = 1)
#define AS_3D (i.imageType = VK_IMAGE_TYPE_3D)
#define AS_CUBE (i.flags = FLAG(CUBE_COMPATIBLE), i.arrayLayers = 6)
#define AS_NV12 (i.format = VK_FORMAT_G8_B8R8_2PLANE_420_UNORM)
#define SHARED \
    (i.sharingMode = VK_SHARING_MODE_CONCURRENT, i.queueFamilyIndexCount = 2, i.pQueueFamilyIndices = families)

static const uint32_t families[] = {0, 2}, repeated[] = {1, 1}, absent[] = {0, 3};

static void buffer_rules(void **state)
{
    VkBufferUsageFlags2CreateInfo usage2 = {STYPE(BUFFER_USAGE_FLAGS_2_CREATE_INFO),
                                            .usage = VK_BUFFER_USAGE_2_INDEX_BUFFER_BIT};
    VkExternalMemoryBufferCreateInfo external = {STYPE(EXTERNAL_MEMORY_BUFFER_CREATE_INFO)};
    VkBufferOpaqueCaptureAddressCreateInfo replay = {STYPE(BUFFER_OPAQUE_CAPTURE_ADDRESS_CREATE_INFO)};

    BUFFER("size-00912", 0, i.size = 0);
    BUFFER("size-06409", i.size = UINT64_C(256) << 30, i.size++);
    BUFFER("None-09499", (i.pNext = &usage2, i.usage = 1u << 30), i.pNext = NULL);
    BUFFER("None-09500", (i.pNext = &usage2, i.usage = 0), i.pNext = NULL);
    BUFFER("sharingMode-00913", SHARED, i.pQueueFamilyIndices = NULL);
    BUFFER("sharingMode-00914", SHARED, i.queueFamilyIndexCount = 1);
    BUFFER("sharingMode-01419", SHARED, i.pQueueFamilyIndices = repeated);
    BUFFER("sharingMode-01419", SHARED, i.pQueueFamilyIndices = absent);
    BUFFER("flags-00918", 0, i.flags = BUFFER_FLAG(SPARSE_ALIASED));
    BUFFER("None-01888", 0, i.flags = BUFFER_FLAG(PROTECTED) | BUFFER_FLAG(SPARSE_BINDING));
    BUFFER("flags-09641", i.pNext = &usage2, i.flags = BUFFER_FLAG(PROTECTED));
    BUFFER("opaqueCaptureAddress-03337", i.pNext = &replay, replay.opaqueCaptureAddress = 4096);
    BUFFER("pNext-00920", i.pNext = &external, external.handleTypes = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_BIT);
    BUFFER("flags-parameter", 0, i.flags = 1u << 30);
    BUFFER("sharingMode-parameter", 0, i.sharingMode = 2);
}

static void image_shape_rules(void **state)
{
    IMAGE("format-00943", 0, i.format = VK_FORMAT_UNDEFINED);
    IMAGE("extent-00944", i.extent.width = 1, i.extent.width = 0);
    IMAGE("extent-00945", i.extent.height = 1, i.extent.height = 0);
    IMAGE("extent-00946", AS_3D, i.extent.depth = 0);
    IMAGE("mipLevels-00947", 0, i.mipLevels = 0);
    IMAGE("arrayLayers-00948", 0, i.arrayLayers = 0);
    IMAGE("imageType-00956", AS_1D, i.extent.height = 2);
    IMAGE("imageType-00957", 0, i.extent.depth = 2);
    IMAGE("imageType-00961", AS_3D, i.arrayLayers = 2);
    IMAGE("mipLevels-00958", (i.extent.width = 31, i.mipLevels = 5), i.mipLevels = 6);
    IMAGE("mipLevels-00958", 0, i.mipLevels = UINT32_MAX);
    IMAGE("samples-02257", i.samples = 4, i.mipLevels = 2);
    IMAGE("samples-02257", i.samples = 4, i.tiling = VK_IMAGE_TILING_LINEAR);
    IMAGE("flags-00949", AS_CUBE, AS_3D);
    IMAGE("flags-08865", AS_CUBE, i.extent.width = 17);
    IMAGE("flags-08866", AS_CUBE, i.arrayLayers = 5);
    IMAGE("flags-00950", (AS_3D, i.flags = FLAG(2D_ARRAY_COMPATIBLE)), i.imageType = VK_IMAGE_TYPE_2D);
    IMAGE("sharingMode-00941", SHARED, i.pQueueFamilyIndices = NULL);
    IMAGE("sharingMode-00942", SHARED, i.queueFamilyIndexCount = 1);
    IMAGE("sharingMode-01420", SHARED, i.pQueueFamilyIndices = absent);
    IMAGE("imageType-parameter", 0, i.imageType = 3);
    IMAGE("format-parameter", 0, i.format = VK_FORMAT_PVRTC1_2BPP_UNORM_BLOCK_IMG);
    IMAGE("tiling-parameter", 0, i.tiling = 2);
    IMAGE("samples-parameter", 0, i.samples = 3);
    IMAGE("usage-requiredbitmask", 0, i.usage = 0);
}

#define AS_CORNER_SAMPLED (i.flags = VK_IMAGE_CREATE_CORNER_SAMPLED_BIT_NV)
#define AS_SLICEABLE (AS_3D, i.flags = VK_IMAGE_CREATE_2D_VIEW_COMPATIBLE_BIT_EXT)

static void image_view_extension_rules(void **state)
{
    IMAGE("flags-07755", AS_SLICEABLE, i.imageType = VK_IMAGE_TYPE_2D);
    IMAGE("imageType-10197", AS_SLICEABLE, i.flags |= FLAG(SPARSE_BINDING));
    IMAGE("flags-02050", AS_CORNER_SAMPLED, AS_1D);
    IMAGE("flags-02051", (AS_CORNER_SAMPLED, i.arrayLayers = 6), i.flags |= FLAG(CUBE_COMPATIBLE));
    IMAGE("flags-02051", AS_CORNER_SAMPLED, i.format = VK_FORMAT_D16_UNORM);
    IMAGE("flags-02052", (AS_CORNER_SAMPLED, i.extent.height = 2), i.extent.height = 1);
    IMAGE("flags-02053", (AS_CORNER_SAMPLED, AS_3D, i.extent.depth = 2), i.extent.depth = 1);
    IMAGE("mipLevels-00958", (AS_CORNER_SAMPLED, i.extent.width = 17, i.mipLevels = 5), i.extent.width = 16);
}

static void image_creation_limits(void **state)
{
    IMAGE("imageCreateMaxMipLevels-02251", i.format = VK_FORMAT_D32_SFLOAT_S8_UINT,
          i.format = VK_FORMAT_D24_UNORM_S8_UINT);
    IMAGE("imageCreateMaxMipLevels-02251", i.usage = USAGE(STORAGE), i.format = VK_FORMAT_BC7_UNORM_BLOCK);
    IMAGE("extent-02252", i.extent.width = 16384, i.extent.width++);
    IMAGE("extent-02253", i.extent.height = 16384, i.extent.height++);
    IMAGE("extent-02254", (AS_3D, i.extent.depth = 2048), i.extent.depth++);
    IMAGE("mipLevels-02255", (i.extent.width = 16384, i.mipLevels = 15), i.mipLevels++);
    IMAGE("arrayLayers-02256", i.arrayLayers = 2048, i.arrayLayers++);
    IMAGE("samples-02258", i.samples = 8, i.samples = 16);
}

static void image_usage_rules(void **state)
{
    const VkImageUsageFlags transient = USAGE(TRANSIENT_ATTACHMENT) | USAGE(COLOR_ATTACHMENT);
    IMAGE("usage-00963", i.usage = transient, i.usage |= USAGE(SAMPLED));
    IMAGE("usage-00966", i.usage = transient, i.usage = USAGE(TRANSIENT_ATTACHMENT));
    IMAGE("usage-00964", (i.usage = transient, i.extent.width = 16384), i.extent.width++);
    IMAGE("usage-00965", (i.usage = transient, i.extent.height = 16384), i.extent.height++);
    IMAGE("imageCreateFormatFeatures-09048", i.usage = USAGE(HOST_TRANSFER), i.format = VK_FORMAT_D24_UNORM_S8_UINT);
    IMAGE("initialLayout-00993", i.initialLayout = VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT, i.initialLayout = GENERAL);
    IMAGE("initialLayout-12478", (i.initialLayout = VK_IMAGE_LAYOUT_PREINITIALIZED, i.tiling = VK_IMAGE_TILING_LINEAR),
          i.tiling = VK_IMAGE_TILING_OPTIMAL);
}

static void image_memory_rules(void **state)
{
    const VkImageCreateFlags resident = FLAG(SPARSE_BINDING) | FLAG(SPARSE_RESIDENCY);
    VkExternalMemoryImageCreateInfo external = {STYPE(EXTERNAL_MEMORY_IMAGE_CREATE_INFO)}, external2 = external;
    IMAGE("flags-00987", 0, i.flags = FLAG(SPARSE_RESIDENCY));
    IMAGE("flags-09403", (AS_3D, i.flags = FLAG(2D_ARRAY_COMPATIBLE)), i.flags |= FLAG(SPARSE_BINDING));
    IMAGE("tiling-04121", i.tiling = VK_IMAGE_TILING_LINEAR, i.flags = resident);
    IMAGE("imageType-00970", AS_1D, i.flags = resident);
    IMAGE("imageType-00976", 0, (i.samples = 16, i.flags = resident));
    IMAGE("None-01925", i.usage = USAGE(TRANSIENT_ATTACHMENT) | USAGE(INPUT_ATTACHMENT),
          i.flags = FLAG(SPARSE_BINDING));
    IMAGE("None-01891", 0, i.flags = FLAG(PROTECTED) | FLAG(SPARSE_BINDING));
    IMAGE("physicalDeviceCount-01421", 0, i.flags = FLAG(SPLIT_INSTANCE_BIND_REGIONS));
    IMAGE("flags-02259", i.mipLevels = 2, i.flags = FLAG(SPLIT_INSTANCE_BIND_REGIONS));
    IMAGE("pNext-00990", i.pNext = &external, external.handleTypes = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_BIT);
    IMAGE("pNext-01443", (i.pNext = &external2, i.initialLayout = VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT),
          i.pNext = &external);
}

static void image_format_rules(void **state)
{
    const VkImageCreateFlags block_views = FLAG(BLOCK_TEXEL_VIEW_COMPATIBLE) | FLAG(MUTABLE_FORMAT);
    IMAGE("flags-01572", (i.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK, i.flags = block_views),
          i.format = VK_FORMAT_R8_UNORM);
    IMAGE("flags-01573", (i.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK, i.flags = block_views),
          i.flags ^= FLAG(MUTABLE_FORMAT));
    IMAGE("format-06410", AS_NV12, i.mipLevels = 2);
    IMAGE("format-06411", AS_NV12, i.samples = 2);
    IMAGE("format-06412", AS_NV12, AS_3D);
    IMAGE("format-04712", (i.format = VK_FORMAT_G8B8G8R8_422_UNORM, i.extent.height = 15), i.extent.width = 15);
    IMAGE("format-04713", AS_NV12, i.extent.height = 15);
    IMAGE("format-01577", i.flags = FLAG(DISJOINT) | FLAG(ALIAS), i.flags = FLAG(DISJOINT));

    VkFormat views[2];
    VkImageFormatListCreateInfo list = {STYPE(IMAGE_FORMAT_LIST_CREATE_INFO), NULL, 2, views};
#define LISTED(first, second) \
    (i.pNext = &list, i.flags |= FLAG(MUTABLE_FORMAT), views[0] = VK_FORMAT_##first, views[1] = VK_FORMAT_##second)
    IMAGE("flags-04738", LISTED(R32_UINT, R8G8B8A8_SRGB), i.flags = 0);
    IMAGE("pNext-06722", LISTED(R32_UINT, R8G8B8A8_SRGB), views[1] = VK_FORMAT_R8_UNORM);
    IMAGE("pNext-06722",
          (i.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK, i.flags = block_views, LISTED(R32G32_UINT, BC1_RGB_SRGB_BLOCK)),
          i.flags = FLAG(MUTABLE_FORMAT));
    IMAGE("pNext-10062", (AS_NV12, LISTED(R8_UINT, R8G8_UNORM)), views[1] = VK_FORMAT_R32_UINT);
    IMAGE_CHAIN("VUID-VkImageFormatListCreateInfo-viewFormatCount-09540", LISTED(R32_UINT, R32_SINT),
                views[1] = VK_FORMAT_UNDEFINED);
}

static void stencil_usage_rules(void **state)
{
    const VkImageUsageFlags attachment = USAGE(DEPTH_STENCIL_ATTACHMENT),
                            transient = attachment | USAGE(TRANSIENT_ATTACHMENT);
    VkImageStencilUsageCreateInfo stencil = {STYPE(IMAGE_STENCIL_USAGE_CREATE_INFO)};
#define USED(of_depth, of_stencil)                                                     \
    (i.format = VK_FORMAT_D16_UNORM_S8_UINT, i.pNext = &stencil, i.usage = (of_depth), \
     stencil.stencilUsage = (of_stencil))
    IMAGE("format-02795", USED(attachment, attachment | USAGE(SAMPLED)), stencil.stencilUsage = USAGE(SAMPLED));
    IMAGE("format-02796", USED(attachment | USAGE(SAMPLED), attachment), i.usage = USAGE(SAMPLED));
    IMAGE("format-02797", USED(transient, transient), stencil.stencilUsage = attachment);
    IMAGE("format-02798", USED(transient, transient), i.usage = attachment);
    IMAGE("Format-02536", (USED(USAGE(SAMPLED), USAGE(INPUT_ATTACHMENT)), i.extent.width = 16384), i.extent.width++);
    IMAGE("format-02537", (USED(USAGE(SAMPLED), USAGE(INPUT_ATTACHMENT)), i.extent.height = 16384), i.extent.height++);
    IMAGE_CHAIN("VUID-VkImageStencilUsageCreateInfo-stencilUsage-02539", USED(transient, transient),
                stencil.stencilUsage |= USAGE(SAMPLED));
}

static void rules_of_features_that_are_not_enabled(void **state)
{
    VkImageStencilUsageCreateInfo stencil = {STYPE(IMAGE_STENCIL_USAGE_CREATE_INFO)};
    gpu_open(&(struct gpu_options){.device = "strict", .checks = "rules", .without_features = true});
    IMAGE("usage-00968", i.usage = USAGE(STORAGE), i.samples = 2);
    IMAGE("format-02538", (USED(USAGE(SAMPLED), USAGE(SAMPLED)), i.samples = 2), stencil.stencilUsage = USAGE(STORAGE));
    BUFFER("flags-00915", 0, i.flags = BUFFER_FLAG(SPARSE_BINDING));
    BUFFER("flags-00916", 0, i.flags = BUFFER_FLAG(SPARSE_BINDING) | BUFFER_FLAG(SPARSE_RESIDENCY));
    BUFFER("flags-00917", 0, i.flags = BUFFER_FLAG(SPARSE_BINDING) | BUFFER_FLAG(SPARSE_ALIASED));
    BUFFER("flags-03338", 0, i.flags = BUFFER_FLAG(DEVICE_ADDRESS_CAPTURE_REPLAY));
    IMAGE("flags-00969", 0, i.flags = FLAG(SPARSE_BINDING));
    IMAGE("flags-01924", 0, i.flags = FLAG(SPARSE_BINDING) | FLAG(SPARSE_ALIASED));
    IMAGE("imageType-00971", 0, i.flags = FLAG(SPARSE_BINDING) | FLAG(SPARSE_RESIDENCY));
    IMAGE("imageType-00972", AS_3D, i.flags = FLAG(SPARSE_BINDING) | FLAG(SPARSE_RESIDENCY));
    IMAGE("imageType-00973", i.samples = 2, i.flags = FLAG(SPARSE_BINDING) | FLAG(SPARSE_RESIDENCY));
    IMAGE("imageType-00974", i.samples = 4, i.flags = FLAG(SPARSE_BINDING) | FLAG(SPARSE_RESIDENCY));
    IMAGE("imageType-00975", i.samples = 8, i.flags = FLAG(SPARSE_BINDING) | FLAG(SPARSE_RESIDENCY));
    IMAGE("usage-10245", 0, i.usage = USAGE(HOST_TRANSFER));
    IMAGE("initialLayout-10765", 0, i.initialLayout = VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT);
    gpu_close();
}

static void a_finding_holds_the_values_and_the_program_goes_on(void **state)
{
    VkImageCreateInfo info = gpu_image_info(VK_FORMAT_R8_UNORM, 20, 10);
    info.mipLevels = 7;
    assert_non_null(gpu_image(info).handle);
    assert_string_equal(
        gpu.findings,
        "VUID-VkImageCreateInfo-mipLevels-00958: vkCreateImage: mipLevels is 7, but a 20x10x1 image has at most 5\n");
    gpu_forget_messages();
}

static void without_checks_an_impossible_image_is_still_refused(void **state)
{
    gpu_open(&(struct gpu_options){.checks = "off"});
    VkImageCreateInfo info = gpu_image_info(VK_FORMAT_R8_UNORM, 0, 10);
    VkImage image;
    assert_int_equal(vkCreateImage(gpu.device, &info, NULL, &image), VK_ERROR_VALIDATION_FAILED);
    assert_string_equal(gpu.findings, "");
    gpu_close();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STRICT(buffer_rules),
        ON_STRICT(image_shape_rules),
        ON_STRICT(image_view_extension_rules),
        ON_STRICT(image_creation_limits),
        ON_STRICT(image_usage_rules),
        ON_STRICT(image_memory_rules),
        ON_STRICT(image_format_rules),
        ON_STRICT(stencil_usage_rules),
        cmocka_unit_test(rules_of_features_that_are_not_enabled),
        ON_STRICT(a_finding_holds_the_values_and_the_program_goes_on),
        cmocka_unit_test(without_checks_an_impossible_image_is_still_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
