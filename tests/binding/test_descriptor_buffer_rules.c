/* The rules of descriptor buffers, and those that they add to buffers, images, views, samplers and binds. */
#include "binding/addressed.h"

#define PUSH_DESCRIPTORS VK_BUFFER_USAGE_PUSH_DESCRIPTORS_DESCRIPTOR_BUFFER_BIT_EXT
#define CAPTURED(kind) VK_##kind##_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT
#define ADDRESS_SPACE_B (UINT64_C(4) << 30)

static uint8_t out[256];
static const VkOpaqueCaptureDescriptorDataCreateInfoEXT replay = {STYPE(OPAQUE_CAPTURE_DESCRIPTOR_DATA_CREATE_INFO_EXT),
                                                                  NULL, out};

static VkBuffer new_buffer(VkBufferCreateFlags flags, const void *chain, VkBufferUsageFlags usage, VkDeviceSize size)
{
    VkBuffer buffer;
    MUST(vkCreateBuffer(gpu.device, &(VkBufferCreateInfo){STYPE(BUFFER_CREATE_INFO), chain, flags, size, usage}, NULL,
                        &buffer));
    gpu_own(VK_OBJECT_TYPE_BUFFER, buffer);
    return buffer;
}

static VkImage new_image(VkImageCreateFlags flags, const void *chain)
{
    VkImageCreateInfo info = small_image();
    info.flags = flags;
    info.pNext = chain;
    return gpu_unbound_image(&info);
}

static VkImageView new_view(VkImageViewCreateFlags flags, const void *chain, VkImageUsageFlags usage)
{
    VkImageCreateInfo image = small_image();
    image.usage = usage;
    VkImageViewCreateInfo info = {STYPE(IMAGE_VIEW_CREATE_INFO),
                                  chain,
                                  flags,
                                  gpu_image(image).handle,
                                  VK_IMAGE_VIEW_TYPE_2D,
                                  image.format,
                                  .subresourceRange = {COLOR, 0, 1, 0, 1}};
    VkImageView view;
    MUST(vkCreateImageView(gpu.device, &info, NULL, &view));
    gpu_own(VK_OBJECT_TYPE_IMAGE_VIEW, view);
    return view;
}

static VkSampler new_sampler(VkSamplerCreateFlags flags, const void *chain)
{
    VkSampler sampler;
    MUST(vkCreateSampler(gpu.device, &(VkSamplerCreateInfo){STYPE(SAMPLER_CREATE_INFO), chain, flags}, NULL, &sampler));
    gpu_own(VK_OBJECT_TYPE_SAMPLER, sampler);
    return sampler;
}

#define CAPTURE(Type, NAME, handle)              \
    vkGet##Type##OpaqueCaptureDescriptorDataEXT( \
        gpu.device,                              \
        &(Vk##Type##CaptureDescriptorDataInfoEXT){STYPE(NAME##_CAPTURE_DESCRIPTOR_DATA_INFO_EXT), NULL, handle}, out)

static void buffer_rules(void **state)
{
    for (int round = 0; round < 2; round++) {
        KEEPS(new_buffer(0, NULL, SAMPLER_DESCRIPTORS, ADDRESS_SPACE_B - 1));
        KEEPS(new_buffer(0, NULL, RESOURCE_DESCRIPTORS, 1));
        BREAKS("VkBufferCreateInfo-usage-08097", new_buffer(0, NULL, SAMPLER_DESCRIPTORS, 1));
        BREAKS("VkBufferCreateInfo-usage-08098", new_buffer(0, NULL, RESOURCE_DESCRIPTORS, 1));
        gpu_release_objects();
    }
    BREAKS("VkBufferCreateInfo-usage-08102", new_buffer(0, NULL, DESCRIPTORS | PUSH_DESCRIPTORS, 1));
    BREAKS("VkBufferCreateInfo-usage-08103", new_buffer(0, NULL, PUSH_DESCRIPTORS, 1));
}

static void capture_rules(void **state)
{
    KEEPS(CAPTURE(Buffer, BUFFER, new_buffer(CAPTURED(BUFFER), &replay, DESCRIPTORS, 1)));
    KEEPS(CAPTURE(Image, IMAGE, new_image(CAPTURED(IMAGE), &replay)));
    KEEPS(CAPTURE(ImageView, IMAGE_VIEW, new_view(CAPTURED(IMAGE_VIEW), NULL, USAGE(SAMPLED))));
    KEEPS(CAPTURE(Sampler, SAMPLER, new_sampler(CAPTURED(SAMPLER), NULL)));
    BREAKS("VkBufferCreateInfo-pNext-08100", new_buffer(0, &replay, DESCRIPTORS, 1));
    BREAKS("VkImageCreateInfo-pNext-08105", new_image(0, &replay));
    BREAKS("VkImageViewCreateInfo-pNext-08107", new_view(0, &replay, USAGE(SAMPLED)));
    BREAKS("VkSamplerCreateInfo-pNext-08111", new_sampler(0, &replay));
    BREAKS("VkBufferCaptureDescriptorDataInfoEXT-buffer-08075",
           CAPTURE(Buffer, BUFFER, new_buffer(0, NULL, DESCRIPTORS, 1)));
    BREAKS("VkImageCaptureDescriptorDataInfoEXT-image-08079", CAPTURE(Image, IMAGE, new_image(0, NULL)));
    BREAKS("VkImageViewCaptureDescriptorDataInfoEXT-imageView-08083",
           CAPTURE(ImageView, IMAGE_VIEW, new_view(0, NULL, USAGE(SAMPLED))));
    BREAKS("VkSamplerCaptureDescriptorDataInfoEXT-sampler-08087", CAPTURE(Sampler, SAMPLER, new_sampler(0, NULL)));
}

/* `form` counts through a buffer and an image, each in both commands. */
static void bind_captured(int form, VkMemoryAllocateFlags flags)
{
    VkMemoryAllocateFlagsInfo chain = {STYPE(MEMORY_ALLOCATE_FLAGS_INFO), NULL, flags};
    VkDeviceMemory memory;
    MUST(vkAllocateMemory(gpu.device, &(VkMemoryAllocateInfo){STYPE(MEMORY_ALLOCATE_INFO), &chain, GRANULARITY}, NULL,
                          &memory));
    gpu_own(VK_OBJECT_TYPE_DEVICE_MEMORY, memory);
    gpu_forget_messages();
    VkBindBufferMemoryInfo buffer = {STYPE(BIND_BUFFER_MEMORY_INFO), NULL,
                                     new_buffer(CAPTURED(BUFFER), NULL, DESCRIPTORS, 1), memory};
    VkBindImageMemoryInfo image = {STYPE(BIND_IMAGE_MEMORY_INFO), NULL, new_image(CAPTURED(IMAGE), NULL), memory};
    MUST(form == 0   ? vkBindBufferMemory(gpu.device, buffer.buffer, memory, 0)
         : form == 1 ? vkBindBufferMemory2(gpu.device, 1, &buffer)
         : form == 2 ? vkBindImageMemory(gpu.device, image.image, memory, 0)
                     : vkBindImageMemory2(gpu.device, 1, &image));
}

static void bind_rules(void **state)
{
    static const char *const scopes[] = {"vkBindBufferMemory", "VkBindBufferMemoryInfo", "vkBindImageMemory",
                                         "VkBindImageMemoryInfo"};
    const VkMemoryAllocateFlags addressed = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT;
    for (int form = 0; form < 4; form++) {
        KEEPS(bind_captured(form, addressed | VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT));
        bind_captured(form, addressed);
        expect_scoped_rule(scopes[form], "buffer-09201|image-09202", form / 2, true, __LINE__);
        bind_captured(form, 0);
        expect_scoped_rule(scopes[form], "descriptorBufferCaptureReplay-08112|image-08113", form / 2, true, __LINE__);
    }
}

static void rules_without_features(void **state)
{
    VkDescriptorSetLayout layout = lone_binding(STORED_SET, TYPE(SAMPLER), NULL);
    VkDeviceSize size;
    BREAKS("VkBufferCreateInfo-usage-08101", new_buffer(0, NULL, DESCRIPTORS | PUSH_DESCRIPTORS, 1));
    BREAKS("VkBufferCreateInfo-flags-08099", new_buffer(CAPTURED(BUFFER), NULL, DESCRIPTORS, 1));
    BREAKS("VkImageCreateInfo-flags-08104", new_image(CAPTURED(IMAGE), NULL));
    BREAKS("VkImageViewCreateInfo-flags-08106", new_view(CAPTURED(IMAGE_VIEW), NULL, USAGE(SAMPLED)));
    BREAKS("VkSamplerCreateInfo-flags-08110", new_sampler(CAPTURED(SAMPLER), NULL));
    BREAKS("vkGetSamplerOpaqueCaptureDescriptorDataEXT-None-08084", CAPTURE(Sampler, SAMPLER, new_sampler(0, NULL)));
    BREAKS("vkGetDescriptorSetLayoutSizeEXT-None-08011", vkGetDescriptorSetLayoutSizeEXT(gpu.device, layout, &size));
    BREAKS("vkGetDescriptorEXT-None-08015", describe(out, TYPE(SAMPLED_IMAGE), NULL));
    BREAKS("VkDescriptorDataEXT-type-08035", describe(out, TYPE(SAMPLED_IMAGE), NULL));
    BREAKS("VkDescriptorDataEXT-type-08040", describe(out, TYPE(STORAGE_BUFFER), NULL));
    BREAKS("VkDescriptorAddressInfoEXT-address-08043", describe_range(out, TYPE(STORAGE_BUFFER), 0, VK_WHOLE_SIZE));
    BREAKS("vkCmdBindDescriptorBuffersEXT-None-08047", bind_descriptor_buffer(gpu_begin(), 0, DESCRIPTORS));
}

static void address_rules(void **state)
{
    const struct {
        VkDescriptorType type;
        VkBufferUsageFlags usage;
        const char *usage_id, *alignment_id;
    } kinds[] = {
        {TYPE(UNIFORM_BUFFER), BUFFER_USAGE(UNIFORM_BUFFER), "type-12220", "type-12265"},
        {TYPE(STORAGE_BUFFER), BUFFER_USAGE(STORAGE_BUFFER), "type-12221", "type-12266"},
        {TYPE(UNIFORM_TEXEL_BUFFER), BUFFER_USAGE(UNIFORM_TEXEL_BUFFER), "type-12222", "type-12269"},
        {TYPE(STORAGE_TEXEL_BUFFER), BUFFER_USAGE(STORAGE_TEXEL_BUFFER), "type-12223", "type-12270"},
    };
    for (size_t i = 0; i < COUNT(kinds); i++) {
        VkDeviceAddress address = address_of(addressed_buffer(512, kinds[i].usage, DEVICE_LOCAL_TYPE, true).handle);
        KEEPS(describe_range(out, kinds[i].type, address + 256, 256));
        KEEPS(describe_range(out, kinds[i].type, 0, VK_WHOLE_SIZE));
        BREAKS("VkDescriptorAddressInfoEXT-range-08045", describe_range(out, kinds[i].type, address + 256, 260));
        BREAKS("VkDescriptorAddressInfoEXT-range-08940", describe_range(out, kinds[i].type, address, 0));
        BREAKS("VkDescriptorAddressInfoEXT-nullDescriptor-08938", describe_range(out, kinds[i].type, 0, 4));
        BREAKS("VkDescriptorAddressInfoEXT-nullDescriptor-08939",
               describe_range(out, kinds[i].type, address, VK_WHOLE_SIZE));
        describe_range(out, kinds[i].type, address + 2, 4);
        expect_scoped_rule("VkDescriptorGetInfoEXT", kinds[i].alignment_id, 0, true, __LINE__);
        describe_range(out, kinds[i].type, address + 512, 4);
        expect_scoped_rule("VkDescriptorGetInfoEXT", kinds[i].usage_id, 0, true, __LINE__);
        describe_range(out, kinds[i ^ 1].type, address, 4);
        expect_scoped_rule("VkDescriptorGetInfoEXT", kinds[i ^ 1].usage_id, 0, true, __LINE__);
    }
    VkDeviceSize most = UINT64_C(4) * gpu.properties.limits.maxTexelBufferElements;
    VkDeviceAddress large = address_of(addressed_buffer(most + 4, kinds[2].usage, DEVICE_LOCAL_TYPE, true).handle);
    KEEPS(describe_range(out, kinds[2].type, large, most));
    BREAKS("VkDescriptorGetInfoEXT-type-09427", describe_range(out, kinds[2].type, large, most + 4));
    VkDescriptorAddressInfoEXT formless = {STYPE(DESCRIPTOR_ADDRESS_INFO_EXT), NULL, large, 4};
    BREAKS("VkDescriptorAddressInfoEXT-None-09508", describe(out, kinds[2].type, &formless));
}

static void image_rules(void **state)
{
    VkDescriptorImageInfo sampled = {new_sampler(0, NULL), new_view(0, NULL, USAGE(SAMPLED)), GENERAL};
    VkDescriptorImageInfo other = {sampled.sampler, new_view(0, NULL, USAGE(STORAGE) | USAGE(INPUT_ATTACHMENT)),
                                   GENERAL};
    KEEPS(describe(out, TYPE(COMBINED_IMAGE_SAMPLER), &sampled));
    KEEPS(describe(out, TYPE(STORAGE_IMAGE), &other));
    KEEPS(describe(out, TYPE(INPUT_ATTACHMENT), &other));
    BREAKS("VkDescriptorGetInfoEXT-type-12216", describe(out, TYPE(COMBINED_IMAGE_SAMPLER), &other));
    BREAKS("VkDescriptorGetInfoEXT-type-12217", describe(out, TYPE(SAMPLED_IMAGE), &other));
    BREAKS("VkDescriptorGetInfoEXT-type-12218", describe(out, TYPE(STORAGE_IMAGE), &sampled));
    BREAKS("VkDescriptorGetInfoEXT-type-12219", describe(out, TYPE(INPUT_ATTACHMENT), &sampled));
    BREAKS("VkDescriptorGetInfoEXT-type-08018", describe(out, TYPE(UNIFORM_BUFFER_DYNAMIC), &sampled));
    BREAKS("VkDescriptorGetInfoEXT-type-08021", describe(out, TYPE(INPUT_ATTACHMENT), NULL));
    VkDescriptorGetInfoEXT info = {STYPE(DESCRIPTOR_GET_INFO_EXT), NULL, TYPE(SAMPLER), {&sampled.sampler}};
    BREAKS("vkGetDescriptorEXT-dataSize-08125", vkGetDescriptorEXT(gpu.device, &info, 4, out));
    gpu_release_objects();
    BREAKS("VkDescriptorGetInfoEXT-type-08019", describe(out, TYPE(COMBINED_IMAGE_SAMPLER), &sampled));
    BREAKS("VkDescriptorGetInfoEXT-type-08022", describe(out, TYPE(SAMPLED_IMAGE), &sampled));
}

#define OFFSET(set, index, offset) \
    vkCmdSetDescriptorBufferOffsetsEXT(commands, COMPUTE, layout, set, 1, &(uint32_t){index}, &(VkDeviceSize){offset})
#define EMBED(set) vkCmdBindDescriptorBufferEmbeddedSamplersEXT(commands, COMPUTE, layout, set)

static void binding_rules(void **state)
{
    VkSampler sampler = new_sampler(0, NULL);
    VkDescriptorSetLayout sets[] = {lone_binding(STORED_SET, TYPE(SAMPLED_IMAGE), NULL),
                                    lone_binding(0, TYPE(SAMPLER), NULL), lone_binding(PUSHED_SET, TYPE(SAMPLER), NULL),
                                    lone_binding(EMBEDDED_SET, TYPE(SAMPLER), &sampler)};
    VkPipelineLayout layout = kernel_layout(COUNT(sets), sets);
    VkDeviceAddress address =
        address_of(addressed_buffer(256 + descriptor_size(), RESOURCE_DESCRIPTORS, DEVICE_LOCAL_TYPE, true).handle);
    VkCommandBuffer commands = gpu_begin();
    BREAKS("VkDescriptorBufferBindingInfoEXT-usage-08122", bind_descriptor_buffer(commands, address, DESCRIPTORS));
    BREAKS("VkDescriptorBufferBindingInfoEXT-usage-08123",
           bind_descriptor_buffer(commands, address + 512, RESOURCE_DESCRIPTORS));
    BREAKS("VkDescriptorBufferBindingInfoEXT-usage-10998",
           bind_descriptor_buffer(commands, address, BUFFER_USAGE(INDEX_BUFFER)));
    BREAKS("VkDescriptorBufferBindingInfoEXT-address-08057",
           bind_descriptor_buffer(commands, address + 64, RESOURCE_DESCRIPTORS));
    KEEPS(bind_descriptor_buffer(commands, address, RESOURCE_DESCRIPTORS));
    KEEPS(OFFSET(0, 0, 256));
    BREAKS("vkCmdSetDescriptorBufferOffsetsEXT-pOffsets-08061", OFFSET(0, 0, 64));
    BREAKS("vkCmdSetDescriptorBufferOffsetsEXT-pOffsets-08063", OFFSET(0, 0, 512));
    BREAKS("vkCmdSetDescriptorBufferOffsetsEXT-pBufferIndices-08064", OFFSET(0, 1000, 0));
    BREAKS("vkCmdSetDescriptorBufferOffsetsEXT-pBufferIndices-08065", OFFSET(0, 1, 0));
    BREAKS("vkCmdSetDescriptorBufferOffsetsEXT-firstSet-09006", OFFSET(1, 0, 0));
    BREAKS("vkCmdSetDescriptorBufferOffsetsEXT-firstSet-11803", OFFSET(2, 0, 0));
    BREAKS("vkCmdSetDescriptorBufferOffsetsEXT-firstSet-11804", OFFSET(3, 0, 0));
    BREAKS("vkCmdSetDescriptorBufferOffsetsEXT-firstSet-08066", OFFSET(4, 0, 0));
    KEEPS(EMBED(3));
    BREAKS("vkCmdBindDescriptorBufferEmbeddedSamplersEXT-set-08070", EMBED(0));
    BREAKS("vkCmdBindDescriptorBufferEmbeddedSamplersEXT-set-08071", EMBED(5));

    VkDeviceSize size;
    KEEPS(vkGetDescriptorSetLayoutSizeEXT(gpu.device, sets[0], &size));
    BREAKS("vkGetDescriptorSetLayoutSizeEXT-layout-08012", vkGetDescriptorSetLayoutSizeEXT(gpu.device, sets[1], &size));
    BREAKS("vkGetDescriptorSetLayoutBindingOffsetEXT-layout-11813",
           vkGetDescriptorSetLayoutBindingOffsetEXT(gpu.device, sets[2], 0, &size));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STRICT(buffer_rules),  ON_STRICT(capture_rules),
        ON_STRICT(bind_rules),    WITHOUT_FEATURES(rules_without_features),
        ON_STRICT(address_rules), ON_STRICT(image_rules),
        ON_STRICT(binding_rules),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
