/* The rules of buffer views and image views. */
#include "support/destroy_test.h"

struct buffer_case {
    VkBufferCreateInfo buffer;
    VkBufferViewCreateInfo view;
    bool is_unbound, is_null;
};

static void try_buffer_view(const struct buffer_case *c, const char *id, bool is_broken, int line)
{
    VkBufferViewCreateInfo info = c->view;
    info.buffer = c->is_null ? VK_NULL_HANDLE : rule_buffer(&c->buffer, !c->is_unbound);
    VkBufferView view;
    VkResult result = vkCreateBufferView(gpu.device, &info, NULL, &view);
    assert_true(is_broken || result == VK_SUCCESS);
    vkDestroyBufferView(gpu.device, view, NULL);
    expect_rule(id, is_broken, line);
    gpu_release_objects();
}

static struct buffer_case plain_buffer_case(void)
{
    return (struct buffer_case){
        .buffer = {STYPE(BUFFER_CREATE_INFO), .size = 1024, .usage = BUFFER_USAGE(UNIFORM_TEXEL_BUFFER)},
        .view = {STYPE(BUFFER_VIEW_CREATE_INFO), .format = RGBA8, .range = VK_WHOLE_SIZE},
    };
}

#define BUFFER_VIEW(id, twin, bug) \
    CHECK_RULE(try_buffer_view, plain_buffer_case(), "VUID-VkBufferViewCreateInfo-" id, twin, bug)

static void buffer_view_rules(void **state)
{
    VkBufferUsageFlags2CreateInfo own = {STYPE(BUFFER_USAGE_FLAGS_2_CREATE_INFO)};
    uint64_t most_B = UINT64_C(4) * gpu.properties.limits.maxTexelBufferElements;
#define OWN_USAGE (i.view.pNext = &own, own.usage = BUFFER_USAGE(UNIFORM_TEXEL_BUFFER))
#define AS_STORAGE (i.buffer.usage = BUFFER_USAGE(STORAGE_TEXEL_BUFFER))

    BUFFER_VIEW("offset-00925", i.view.offset = 768, i.view.offset = 1024);
    BUFFER_VIEW("range-00928", i.view.range = 4, i.view.range = 0);
    BUFFER_VIEW("range-00929", i.view.range = 8, i.view.range = 6);
    BUFFER_VIEW("range-00930", (i.buffer.size = most_B + 4, i.view.range = most_B), i.view.range += 4);
    BUFFER_VIEW("range-04059", i.buffer.size = most_B + 3, i.buffer.size++);
    BUFFER_VIEW("offset-00931", (i.view.offset = 256, i.view.range = 768), i.view.range += 4);
    BUFFER_VIEW("offset-00931", i.view.offset = 256, i.view.range = UINT64_MAX - 3);
    BUFFER_VIEW("buffer-00932", AS_STORAGE, i.buffer.usage = BUFFER_USAGE(STORAGE_BUFFER));
    BUFFER_VIEW("format-08778", 0, i.view.format = FORMAT(D16_UNORM));
    BUFFER_VIEW("format-08779", AS_STORAGE, i.view.format = BC1);
    BUFFER_VIEW("buffer-00935", 0, i.is_unbound = true);
    BUFFER_VIEW("buffer-02750", (AS_STORAGE, i.view.offset = 256), i.view.offset = 2);
    BUFFER_VIEW("buffer-02751", i.view.offset = 256, i.view.offset = 2);
    BUFFER_VIEW("pNext-08780", (OWN_USAGE, i.buffer.usage |= BUFFER_USAGE(INDEX_BUFFER)), own.usage = i.buffer.usage);
    BUFFER_VIEW("pNext-08781", OWN_USAGE, own.usage = BUFFER_USAGE(STORAGE_TEXEL_BUFFER));
    BUFFER_VIEW("buffer-parameter", 0, i.is_null = true);
    BUFFER_VIEW("format-parameter", 0, i.view.format = 999);
    BUFFER_VIEW("flags-zerobitmask", 0, i.view.flags = 1);
}

struct image_case {
    VkImageCreateInfo image;
    VkImageViewCreateInfo view;
    bool is_unbound, is_null;
};

static void try_image_view(const struct image_case *c, const char *id, bool is_broken, int line)
{
    VkImageViewCreateInfo info = c->view;
    info.image = c->is_null ? VK_NULL_HANDLE : rule_image(&c->image, !c->is_unbound);
    VkImageView view;
    VkResult result = vkCreateImageView(gpu.device, &info, NULL, &view);
    assert_true(is_broken || result == VK_SUCCESS);
    vkDestroyImageView(gpu.device, view, NULL);
    expect_rule(id, is_broken, line);
}

static struct image_case plain_image_case(void)
{
    struct image_case plain = {
        .image = gpu_image_info(RGBA8, 16, 16),
        .view = {STYPE(IMAGE_VIEW_CREATE_INFO), .viewType = VK_IMAGE_VIEW_TYPE_2D, .format = RGBA8,
                 .subresourceRange = {COLOR, 0, 1, 0, 1}},
    };
    plain.image.usage = USAGE(SAMPLED);
    return plain;
}

#define VIEW_CHAIN(id, twin, bug) CHECK_RULE(try_image_view, plain_image_case(), "VUID-" id, twin, bug)
#define VIEW(id, twin, bug) VIEW_CHAIN("VkImageViewCreateInfo-" id, twin, bug)

#define RANGE i.view.subresourceRange
#define TYPE(name) (i.view.viewType = VK_IMAGE_VIEW_TYPE_##name)
#define OF(format_id) (i.image.format = i.view.format = (format_id))
#define OF_DEPTH (OF(D32S8), RANGE.aspectMask = DEPTH)
#define MUTABLE (i.image.flags |= FLAG(MUTABLE_FORMAT))
#define CUBES(layers) (i.image.flags = FLAG(CUBE_COMPATIBLE), i.image.arrayLayers = (layers), RANGE.layerCount = 6)
#define VOLUME (i.image.imageType = VK_IMAGE_TYPE_3D, i.image.extent.depth = 8, i.image.mipLevels = 2, TYPE(3D))
#define SLICES (VOLUME, i.image.flags = FLAG(2D_ARRAY_COMPATIBLE), TYPE(2D_ARRAY))
#define LUMA (i.image.format = NV12, MUTABLE, i.view.format = FORMAT(R8_UNORM), RANGE.aspectMask = PLANE(0))
#define BLOCKS                                                                                                \
    (i.image.format = BC1, i.image.flags = FLAG(BLOCK_TEXEL_VIEW_COMPATIBLE), MUTABLE, i.image.mipLevels = 2, \
     i.view.format = FORMAT(R32G32_UINT))
#define REST VK_REMAINING_ARRAY_LAYERS

static void view_type_rules(void **state)
{
    VIEW("image-01003", (CUBES(6), TYPE(CUBE)), i.image.flags = 0);
    VIEW("image-06723", SLICES, i.image.flags = VK_IMAGE_CREATE_2D_VIEW_COMPATIBLE_BIT_EXT);
    VIEW("image-06728", (SLICES, TYPE(2D), i.image.flags = VK_IMAGE_CREATE_2D_VIEW_COMPATIBLE_BIT_EXT),
         i.image.flags = 0);
    VIEW("image-04970", SLICES, RANGE.levelCount = 2);
    VIEW("image-04972", (i.image.samples = 4, TYPE(2D_ARRAY)), TYPE(3D));
    VIEW("subResourceRange-01021", 0, TYPE(1D));
    VIEW("subResourceRange-01021", VOLUME, TYPE(1D_ARRAY));
    VIEW("image-01020", 0, i.is_unbound = true);
    VIEW("image-parameter", 0, i.is_null = true);
    VIEW("viewType-parameter", 0, i.view.viewType = 7);
    VIEW("format-parameter", 0, i.view.format = 999);
    VIEW("flags-parameter", 0, i.view.flags = 1u << 30);
    VIEW_CHAIN("VkComponentMapping-b-parameter", i.view.components.b = VK_COMPONENT_SWIZZLE_A, i.view.components.b++);
}

static void view_range_rules(void **state)
{
    VIEW("subresourceRange-01478", (i.image.mipLevels = 3, RANGE.baseMipLevel = 2), RANGE.baseMipLevel++);
    VIEW("subresourceRange-01478", SLICES, RANGE.baseMipLevel = UINT32_MAX);
    VIEW("subresourceRange-01718", (i.image.mipLevels = 3, RANGE.baseMipLevel = 1, RANGE.levelCount = 2),
         RANGE.levelCount++);
    VIEW("image-06724", (i.image.arrayLayers = 3, RANGE.baseArrayLayer = 2), RANGE.baseArrayLayer++);
    VIEW("subresourceRange-06725",
         (i.image.arrayLayers = 3, TYPE(2D_ARRAY), RANGE.baseArrayLayer = 1, RANGE.layerCount = 2),
         RANGE.layerCount = REST - 1);
    VIEW("image-02724", (SLICES, RANGE.baseArrayLayer = 7), RANGE.baseMipLevel = 1);
    VIEW("subresourceRange-02725", (SLICES, RANGE.layerCount = 8), RANGE.baseMipLevel = 1);
    VIEW("imageViewType-04973", i.image.arrayLayers = 2, RANGE.layerCount = 2);
    VIEW("imageViewType-04974", RANGE.layerCount = REST, i.image.arrayLayers = 2);
    VIEW("viewType-02960", (CUBES(12), TYPE(CUBE)), RANGE.layerCount = 12);
    VIEW("viewType-02961", (CUBES(12), TYPE(CUBE_ARRAY), RANGE.layerCount = 12), RANGE.layerCount = 8);
    VIEW("viewType-02962", (CUBES(6), TYPE(CUBE), RANGE.layerCount = REST), i.image.arrayLayers = 7);
    VIEW("viewType-02963", (CUBES(12), TYPE(CUBE_ARRAY), RANGE.layerCount = REST), RANGE.baseArrayLayer = 1);
    VIEW("subresourceRange-09594", OF_DEPTH, RANGE.aspectMask = COLOR);
    VIEW("subresourceRange-09594", LUMA, RANGE.aspectMask = PLANE(2));
    VIEW("subresourceRange-07818", LUMA, RANGE.aspectMask |= PLANE(1));
    VIEW_CHAIN("VkImageSubresourceRange-levelCount-01720", 0, RANGE.levelCount = 0);
    VIEW_CHAIN("VkImageSubresourceRange-layerCount-01721", 0, RANGE.layerCount = 0);
    VIEW_CHAIN("VkImageSubresourceRange-aspectMask-01670", LUMA, RANGE.aspectMask |= COLOR);
    VIEW_CHAIN("VkImageSubresourceRange-aspectMask-requiredbitmask", 0, RANGE.aspectMask = 0);
}

static void view_format_rules(void **state)
{
    const VkFormat listed[] = {RGBA8, FORMAT(R32_UINT)};
    VkImageFormatListCreateInfo list = {STYPE(IMAGE_FORMAT_LIST_CREATE_INFO), NULL, 2, listed};

    VIEW("image-12397", (MUTABLE, i.view.format = FORMAT(R8G8B8A8_SRGB)), i.image.flags = 0);
    VIEW("image-01761", (MUTABLE, i.view.format = FORMAT(R32_SFLOAT)), i.view.format = FORMAT(R32G32_SFLOAT));
    VIEW("image-01583", BLOCKS, i.view.format = FORMAT(R32G32B32A32_UINT));
    VIEW("image-01583", (BLOCKS, i.view.format = FORMAT(BC1_RGB_SRGB_BLOCK)), i.view.format = FORMAT(BC4_UNORM_BLOCK));
    VIEW("image-07072", BLOCKS, RANGE.levelCount = 2);
    VIEW("pNext-01585", (MUTABLE, i.image.pNext = &list, i.view.format = listed[1]), i.view.format = FORMAT(R32_SINT));
    VIEW("image-01586", LUMA, RANGE.aspectMask = PLANE(1));
    VIEW("format-12398", LUMA, RANGE.aspectMask = COLOR);
    VIEW("None-02273", 0, i.view.format = VK_FORMAT_UNDEFINED);
    VIEW("None-02273", MUTABLE, i.view.format = FORMAT(R8G8B8A8_USCALED));
}

static void view_usage_rules(void **state)
{
    VkImageViewUsageCreateInfo own = {STYPE(IMAGE_VIEW_USAGE_CREATE_INFO)};
    VkImageStencilUsageCreateInfo stencil = {STYPE(IMAGE_STENCIL_USAGE_CREATE_INFO), NULL, USAGE(INPUT_ATTACHMENT)};
#define WITH(name) (i.view.pNext = &own, own.usage = USAGE(name))
#define EXTENDED(name) (BLOCKS, i.image.flags |= FLAG(EXTENDED_USAGE), i.image.usage = USAGE(name))
#define SEPARATE (OF_DEPTH, i.image.pNext = &stencil)

    VIEW("image-04441", 0, i.image.usage = TRANSFER_USAGE);
    VIEW("usage-02274", (i.image.format = FORMAT(R32G32_UINT), MUTABLE, i.view.format = FORMAT(R32G32_SINT)),
         i.view.format = FORMAT(R64_SFLOAT));
    VIEW("usage-02275", EXTENDED(STORAGE), i.view.format = BC1);
    VIEW("usage-02276", EXTENDED(COLOR_ATTACHMENT), i.view.format = BC1);
    VIEW("usage-08932", EXTENDED(INPUT_ATTACHMENT), i.view.format = BC1);
    VIEW("usage-02277", 0, WITH(DEPTH_STENCIL_ATTACHMENT));
    VIEW("pNext-02662", WITH(SAMPLED), WITH(STORAGE));
    VIEW("pNext-02663", (SEPARATE, RANGE.aspectMask = STENCIL, WITH(INPUT_ATTACHMENT)), WITH(SAMPLED));
    VIEW("pNext-02664", (SEPARATE, WITH(SAMPLED)), WITH(INPUT_ATTACHMENT));
    VIEW_CHAIN("VkImageViewUsageCreateInfo-usage-requiredbitmask", WITH(SAMPLED), own.usage = 0);
}

static void conversion_rules(void **state)
{
    VkSamplerYcbcrConversionCreateInfo info = {STYPE(SAMPLER_YCBCR_CONVERSION_CREATE_INFO), .format = NV12};
    VkSamplerYcbcrConversionInfo link = {STYPE(SAMPLER_YCBCR_CONVERSION_INFO)};
    MUST(vkCreateSamplerYcbcrConversion(gpu.device, &info, NULL, &link.conversion));
#define CONVERTED (OF(NV12), i.view.pNext = &link)

    VIEW("format-06415", CONVERTED, i.view.pNext = NULL);
    VIEW("format-04714", CONVERTED, i.image.extent.width = 15);
    VIEW("format-04715", CONVERTED, i.image.extent.height = 15);
    VIEW("pNext-01970", (CONVERTED, i.view.components.g = VK_COMPONENT_SWIZZLE_G), i.view.components.g++);
    VIEW("pNext-06658", CONVERTED, OF(FORMAT(G8_B8_R8_3PLANE_420_UNORM)));
    vkDestroySamplerYcbcrConversion(gpu.device, link.conversion, NULL);
}

static VkImageViewASTCDecodeModeEXT astc = {STYPE(IMAGE_VIEW_ASTC_DECODE_MODE_EXT)};
static VkImageViewSlicedCreateInfoEXT sliced = {STYPE(IMAGE_VIEW_SLICED_CREATE_INFO_EXT)};
static VkImageViewMinLodCreateInfoEXT clamp = {STYPE(IMAGE_VIEW_MIN_LOD_CREATE_INFO_EXT)};
#define DECODED (OF(FORMAT(ASTC_4x4_UNORM_BLOCK)), i.view.pNext = &astc, astc.decodeMode = RGBA8)
#define SLICED (VOLUME, i.view.pNext = &sliced, sliced.sliceOffset = 0, sliced.sliceCount = 1)
#define CLAMPED (i.image.mipLevels = 3, RANGE.levelCount = 2, i.view.pNext = &clamp, clamp.minLod = 0)

static void view_extension_rules(void **state)
{
    VIEW_CHAIN("VkImageViewASTCDecodeModeEXT-decodeMode-02230", DECODED, astc.decodeMode = FORMAT(R8_UNORM));
    VIEW_CHAIN("VkImageViewASTCDecodeModeEXT-format-04084", DECODED, OF(BC1));
    VIEW_CHAIN("VkImageViewSlicedCreateInfoEXT-sliceOffset-07867", (SLICED, sliced.sliceOffset = 7),
               RANGE.baseMipLevel = 1);
    VIEW_CHAIN("VkImageViewSlicedCreateInfoEXT-sliceCount-07868", (SLICED, sliced.sliceCount = 8),
               sliced.sliceOffset = 1);
    VIEW_CHAIN("VkImageViewSlicedCreateInfoEXT-image-07869", SLICED, i.image = plain_image_case().image);
    VIEW_CHAIN("VkImageViewSlicedCreateInfoEXT-viewType-07909", SLICED, SLICES);
    VIEW_CHAIN("VkImageViewSlicedCreateInfoEXT-None-07870", SLICED, RANGE.levelCount = 2);
    VIEW_CHAIN("VkImageViewMinLodCreateInfoEXT-minLod-06456", (CLAMPED, clamp.minLod = 1), clamp.minLod = 1.5f);
}

static void view_feature_rules(void **state)
{
    VIEW("viewType-01004", (CUBES(6), TYPE(CUBE)), TYPE(CUBE_ARRAY));
    VIEW_CHAIN("VkImageViewASTCDecodeModeEXT-decodeMode-02231", DECODED,
               astc.decodeMode = FORMAT(E5B9G9R9_UFLOAT_PACK32));
    VIEW_CHAIN("VkImageViewSlicedCreateInfoEXT-None-07871", VOLUME, SLICED);
    VIEW_CHAIN("VkImageViewMinLodCreateInfoEXT-minLod-06455", CLAMPED, clamp.minLod = 1);
}

static void ask_for_handle(VkImageUsageFlags usage, VkDescriptorType type)
{
    VkImageCreateInfo info = gpu_image_info(RGBA8, 4, 4);
    info.usage = usage;
    struct gpu_image image = gpu_image(info);
    VkImageViewHandleInfoNVX query = {STYPE(IMAGE_VIEW_HANDLE_INFO_NVX), .descriptorType = type,
                                      .imageView = gpu_view(&image, VK_IMAGE_VIEW_TYPE_2D, COLOR)};
    assert_int_not_equal(vkGetImageViewHandleNVX(gpu.device, &query), 0);
}

static void view_handle_rules(void **state)
{
    KEEPS(ask_for_handle(USAGE(SAMPLED), VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE));
    KEEPS(ask_for_handle(USAGE(STORAGE), VK_DESCRIPTOR_TYPE_STORAGE_IMAGE));
    BREAKS("VkImageViewHandleInfoNVX-descriptorType-02654", ask_for_handle(USAGE(SAMPLED), VK_DESCRIPTOR_TYPE_SAMPLER));
    BREAKS("VkImageViewHandleInfoNVX-sampler-02655",
           ask_for_handle(USAGE(SAMPLED), VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER));
    BREAKS("VkImageViewHandleInfoNVX-imageView-02656",
           ask_for_handle(USAGE(STORAGE), VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE));
    BREAKS("VkImageViewHandleInfoNVX-imageView-02657",
           ask_for_handle(USAGE(SAMPLED), VK_DESCRIPTOR_TYPE_STORAGE_IMAGE));
}

static void a_finding_names_the_image_as_text(void **state)
{
    struct image_case c = plain_image_case();
    c.view.image = rule_image(&c.image, false);
    VkDebugUtilsObjectNameInfoEXT name = {STYPE(DEBUG_UTILS_OBJECT_NAME_INFO_EXT), NULL, VK_OBJECT_TYPE_IMAGE,
                                          (uintptr_t)c.view.image, "bloom %s\033[2J"};
    MUST(vkSetDebugUtilsObjectNameEXT(gpu.device, &name));
    VkImageView view;
    assert_int_equal(vkCreateImageView(gpu.device, &c.view, NULL, &view), VK_ERROR_VALIDATION_FAILED);
    assert_null(view);
    assert_contains(gpu.findings, "image \"bloom %s");
    assert_null(strchr(gpu.findings, '\033'));
    gpu_forget_messages();
}

static void allocator_rules(void **state)
{
    struct buffer_case b = plain_buffer_case();
    struct image_case c = plain_image_case();
    b.view.buffer = rule_buffer(&b.buffer, true);
    c.view.image = rule_image(&c.image, true);
    CHECK_DESTROY(Buffer, &b.buffer, "buffer-00923", "buffer-00924");
    CHECK_DESTROY(BufferView, &b.view, "bufferView-00937", "bufferView-00938");
    CHECK_DESTROY(Image, &c.image, "image-01001", "image-01002");
    CHECK_DESTROY(ImageView, &c.view, "imageView-01027", "imageView-01028");
}

static void a_view_needs_an_image_of_its_own_device(void **state)
{
    VkDeviceQueueCreateInfo queue = {STYPE(DEVICE_QUEUE_CREATE_INFO), .queueCount = 1, &(float){1}};
    VkDevice other;
    MUST(vkCreateDevice(gpu.physical, &(VkDeviceCreateInfo){STYPE(DEVICE_CREATE_INFO), NULL, 0, 1, &queue}, NULL,
                        &other));
    struct image_case c = plain_image_case();
    c.view.image = rule_image(&c.image, true);

    VkImageView view;
    KEEPS(MUST(vkCreateImageView(gpu.device, &c.view, NULL, &view)));
    vkDestroyImageView(gpu.device, view, NULL);
    BREAKS("vkCreateImageView-image-09179",
           assert_int_equal(vkCreateImageView(other, &c.view, NULL, &view), VK_ERROR_VALIDATION_FAILED));
    vkDestroyDevice(other, NULL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STRICT(a_view_needs_an_image_of_its_own_device),
        ON_STRICT(buffer_view_rules),
        ON_STRICT(view_type_rules),
        ON_STRICT(view_range_rules),
        ON_STRICT(view_format_rules),
        ON_STRICT(view_usage_rules),
        ON_STRICT(conversion_rules),
        ON_STRICT(view_extension_rules),
        WITHOUT_FEATURES(view_feature_rules),
        ON_STRICT(view_handle_rules),
        ON_STRICT(a_finding_names_the_image_as_text),
        ON_STRICT(allocator_rules),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
