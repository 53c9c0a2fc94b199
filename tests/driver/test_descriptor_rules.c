/* The rules of the resources that descriptors name, and of an indirect dispatch's buffer. */
#include "support/compute.h"
#include "support/rule_test.h"

#define TYPE(name) VK_DESCRIPTOR_TYPE_##name

struct descriptor_case {
    VkDescriptorType type;
    VkBufferCreateInfo buffer;
    VkDeviceSize offset, range;
    uint32_t dynamic_count, dynamic_offset;
    VkImageCreateInfo image;
    VkImageViewCreateInfo view;
    VkImageLayout layout;
    bool is_unbound, is_null;
};

static struct descriptor_case plain_descriptor(VkDescriptorType type, VkFlags usage)
{
    struct descriptor_case plain = {
        .type = type,
        .buffer = {STYPE(BUFFER_CREATE_INFO), .size = 1024, .usage = usage},
        .range = 256,
        .dynamic_count = type == TYPE(UNIFORM_BUFFER_DYNAMIC) || type == TYPE(STORAGE_BUFFER_DYNAMIC),
        .image = gpu_image_info(RGBA8, 16, 16),
        .view = {STYPE(IMAGE_VIEW_CREATE_INFO), .viewType = VK_IMAGE_VIEW_TYPE_2D,
                 .subresourceRange = {COLOR, 0, 1, 0, 1}},
        .layout = GENERAL,
    };
    plain.image.usage = usage;
    return plain;
}

static struct kernel_binding binding_of(const struct descriptor_case *c)
{
    struct kernel_binding binding = {
        .type = c->type, .buffer = {NULL, c->offset, c->range}, .image.imageLayout = c->layout};
    if (c->type <= TYPE(STORAGE_IMAGE) || c->type == TYPE(INPUT_ATTACHMENT)) {
        VkImageViewCreateInfo info = c->view;
        info.image = rule_image(&c->image, true);
        info.format = c->image.format;
        MUST(vkCreateImageView(gpu.device, &info, NULL, &binding.image.imageView));
        gpu_own(VK_OBJECT_TYPE_IMAGE_VIEW, binding.image.imageView);
    } else if (c->type <= TYPE(STORAGE_TEXEL_BUFFER)) {
        VkBufferViewCreateInfo info = {STYPE(BUFFER_VIEW_CREATE_INFO), .buffer = rule_buffer(&c->buffer, true), RGBA8,
                                       0, 256};
        MUST(vkCreateBufferView(gpu.device, &info, NULL, &binding.texels));
        gpu_own(VK_OBJECT_TYPE_BUFFER_VIEW, binding.texels);
    } else if (!c->is_null) {
        binding.buffer.buffer = rule_buffer(&c->buffer, !c->is_unbound);
    }
    return binding;
}

static void try_descriptor(const struct descriptor_case *c, const char *id, bool is_broken, int line)
{
    struct kernel_binding binding = binding_of(c);
    struct kernel kernel = kernel_bind(1, &binding);
    VkCommandBuffer commands = gpu_begin();
    vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, kernel.layout, 0, 1, &kernel.set,
                            c->dynamic_count, &c->dynamic_offset);
    gpu_run(commands);
    expect_rule(id, is_broken, line);
    gpu_release_objects();
}

#define BUFFER(type, usage, id, twin, bug) \
    CHECK_RULE(try_descriptor, plain_descriptor(TYPE(type), BUFFER_USAGE(usage)), "VUID-" id, twin, bug)
#define UNIFORM(id, twin, bug) BUFFER(UNIFORM_BUFFER, UNIFORM_BUFFER, id, twin, bug)
#define STORAGE(id, twin, bug) BUFFER(STORAGE_BUFFER, STORAGE_BUFFER, id, twin, bug)
#define DYNAMIC(kind, id, twin, bug) \
    BUFFER(kind##_BUFFER_DYNAMIC, kind##_BUFFER, "vkCmdBindDescriptorSets-" id, twin, bug)
#define IMAGE(type, usage, id, twin, bug) \
    CHECK_RULE(try_descriptor, plain_descriptor(TYPE(type), USAGE(usage)), "VUID-" id, twin, bug)
#define WRITE(number) "VkWriteDescriptorSet-descriptorType-" number

static void buffer_rules(void **state)
{
    const VkPhysicalDeviceLimits *limits = &gpu.properties.limits;
    UNIFORM("VkDescriptorBufferInfo-offset-00340", i.offset = 768, i.offset = 1024);
    UNIFORM("VkDescriptorBufferInfo-range-00341", i.range = 1, i.range = 0);
    UNIFORM("VkDescriptorBufferInfo-range-00342", i.offset = 768, i.range++);
    UNIFORM("VkDescriptorBufferInfo-buffer-02999", (i.is_null = true, i.range = VK_WHOLE_SIZE), i.range = 256);
    UNIFORM(WRITE("00327"), i.offset = 256, i.offset = 64);
    STORAGE(WRITE("00328"), i.offset = 256, i.offset = 16);
    STORAGE(WRITE("00329"), 0, i.is_unbound = true);
    UNIFORM(WRITE("00330"), 0, i.buffer.usage = BUFFER_USAGE(STORAGE_BUFFER));
    STORAGE(WRITE("00331"), 0, i.buffer.usage = BUFFER_USAGE(UNIFORM_BUFFER));
    UNIFORM(WRITE("00332"), (i.range = VK_WHOLE_SIZE, i.buffer.size = limits->maxUniformBufferRange), i.buffer.size++);
    STORAGE(WRITE("00333"), (i.range = VK_WHOLE_SIZE, i.buffer.size = limits->maxStorageBufferRange), i.buffer.size++);
    BUFFER(UNIFORM_TEXEL_BUFFER, UNIFORM_TEXEL_BUFFER, WRITE("08765"), 0,
           i.buffer.usage = BUFFER_USAGE(STORAGE_TEXEL_BUFFER));
    BUFFER(STORAGE_TEXEL_BUFFER, STORAGE_TEXEL_BUFFER, WRITE("08766"), 0,
           i.buffer.usage = BUFFER_USAGE(UNIFORM_TEXEL_BUFFER));

    DYNAMIC(UNIFORM, "dynamicOffsetCount-00359", 0, i.dynamic_count = 0);
    DYNAMIC(UNIFORM, "pDynamicOffsets-01971", i.dynamic_offset = 256, i.dynamic_offset = 64);
    DYNAMIC(STORAGE, "pDynamicOffsets-01972", i.dynamic_offset = 256, i.dynamic_offset = 64);
    DYNAMIC(STORAGE, "pDescriptorSets-01979", i.dynamic_offset = 768, i.offset = 256);
    DYNAMIC(STORAGE, "pDescriptorSets-06715", i.range = VK_WHOLE_SIZE, i.dynamic_offset = 256);
}

#define SLICE                              \
    (i.image.imageType = VK_IMAGE_TYPE_3D, \
     i.image.flags = FLAG(2D_ARRAY_COMPATIBLE) | VK_IMAGE_CREATE_2D_VIEW_COMPATIBLE_BIT_EXT)

static void image_rules(void **state)
{
    IMAGE(SAMPLED_IMAGE, SAMPLED, WRITE("00337"), 0, i.image.usage = USAGE(STORAGE));
    IMAGE(INPUT_ATTACHMENT, INPUT_ATTACHMENT, WRITE("00338"), 0, i.image.usage = USAGE(SAMPLED));
    IMAGE(STORAGE_IMAGE, STORAGE, WRITE("00339"), 0, i.image.usage = USAGE(SAMPLED));
    IMAGE(STORAGE_IMAGE, STORAGE, WRITE("00336"), i.view.components.r = VK_COMPONENT_SWIZZLE_R, i.view.components.r++);
    IMAGE(SAMPLED_IMAGE, SAMPLED, WRITE("04149"), i.layout = LAYOUT(SHADER_READ_ONLY_OPTIMAL),
          i.layout = LAYOUT(UNDEFINED));
    IMAGE(COMBINED_IMAGE_SAMPLER, SAMPLED, WRITE("04150"), 0, i.layout = LAYOUT(TRANSFER_DST_OPTIMAL));
    IMAGE(INPUT_ATTACHMENT, INPUT_ATTACHMENT, WRITE("04151"), 0, i.layout = LAYOUT(COLOR_ATTACHMENT_OPTIMAL));
    IMAGE(STORAGE_IMAGE, STORAGE, WRITE("04152"), 0, i.layout = LAYOUT(SHADER_READ_ONLY_OPTIMAL));
    IMAGE(SAMPLED_IMAGE, SAMPLED, WRITE("04149"), i.layout = LAYOUT(ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT),
          i.layout = LAYOUT(ATTACHMENT_OPTIMAL));
    IMAGE(STORAGE_IMAGE, STORAGE, WRITE("04152"), 0, i.layout = LAYOUT(ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT));
    IMAGE(SAMPLED_IMAGE, SAMPLED, "VkDescriptorImageInfo-imageLayout-09426", 0,
          i.layout = LAYOUT(DEPTH_READ_ONLY_OPTIMAL));
    IMAGE(SAMPLED_IMAGE, SAMPLED, "VkDescriptorImageInfo-imageView-01976",
          (i.image.format = D32S8, i.view.subresourceRange.aspectMask = DEPTH),
          i.view.subresourceRange.aspectMask |= STENCIL);
    IMAGE(SAMPLED_IMAGE, SAMPLED, "VkDescriptorImageInfo-imageView-06712", SLICE,
          i.view.viewType = VK_IMAGE_VIEW_TYPE_2D_ARRAY);
    IMAGE(INPUT_ATTACHMENT, INPUT_ATTACHMENT, "VkDescriptorImageInfo-imageView-07795", 0, SLICE);
    IMAGE(STORAGE_IMAGE, STORAGE, "VkDescriptorImageInfo-imageView-07796", SLICE,
          i.image.flags = FLAG(2D_ARRAY_COMPATIBLE));
}

static void feature_rules(void **state)
{
    UNIFORM("VkDescriptorBufferInfo-buffer-02998", i.range = VK_WHOLE_SIZE, i.is_null = true);
    IMAGE(STORAGE_IMAGE, STORAGE, "VkDescriptorImageInfo-descriptorType-06713", 0, SLICE);
    IMAGE(SAMPLED_IMAGE, SAMPLED, "VkDescriptorImageInfo-descriptorType-06714", 0, SLICE);
}

static void try_indirect(const struct descriptor_case *c, const char *id, bool is_broken, int line)
{
    VkBuffer buffer = rule_buffer(&c->buffer, !c->is_unbound);
    VkCommandBuffer commands = gpu_begin();
    vkCmdDispatchIndirect(commands, buffer, c->offset);
    MUST(vkEndCommandBuffer(commands));
    expect_scoped_rule("vkCmdDispatchIndirect", id, 0, is_broken, line);
}

#define INDIRECT(id, twin, bug) \
    CHECK_RULE(try_indirect, plain_descriptor(0, BUFFER_USAGE(INDIRECT_BUFFER)), id, twin, bug)

static void indirect_rules(void **state)
{
    INDIRECT("buffer-02708", 0, i.is_unbound = true);
    INDIRECT("buffer-02709", 0, i.buffer.usage = BUFFER_USAGE(STORAGE_BUFFER));
    INDIRECT("offset-02710", i.offset = 4, i.offset = 2);
    INDIRECT("offset-00407", i.offset = 1012, i.offset += 4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {ON_STRICT(buffer_rules), ON_STRICT(image_rules), WITHOUT_FEATURES(feature_rules),
                                       ON_STRICT(indirect_rules)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
