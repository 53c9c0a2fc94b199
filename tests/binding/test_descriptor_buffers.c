/* Shaders that take their descriptors from buffers, and what the checks find in those. */
#include "binding/addressed.h"
#include "stored.h"
#include "stored_color.h"
#include "support/random.h"

#define SET_B 512
#define INVALID "VUID-vkCmdDispatch-None-08116"

/* The cases of the shader, and its bindings. */
enum source {
    PICTURES,
    TEXELS,
    INLINE,
    EMBEDDED,
    WORDS,
    PUSHED,
    SOURCE_COUNT,
    STORED_TEXELS = SOURCE_COUNT /* it reads back what it has stored */
};
enum binding {
    AT_RESULTS,
    AT_PICTURES,
    AT_TEXELS,
    AT_INLINE,
    AT_PICTURE,
    AT_STORED_TEXELS,
    AT_WORDS,
    BINDING_COUNT
};

static const uint32_t expected[SOURCE_COUNT][2] = {{100, 101}, {1, 2}, {7, 8}, {101, 102}, {1, 65}, {1, 2}};

static struct {
    struct kernel kernel;
    VkDescriptorSetLayout layout;
    struct gpu_buffer results, words; /* the second counts from 1 */
    struct gpu_image images[2];
    VkImageView views[2];
    VkSampler sampler;
    uint8_t set[SET_B]; /* a valid one, with two of the variable count */
} the;

static size_t offset_of(enum binding binding, uint32_t element)
{
    VkDeviceSize offset;
    vkGetDescriptorSetLayoutBindingOffsetEXT(gpu.device, the.layout, binding, &offset);
    return offset + element * descriptor_size();
}

static VkResult create_sampler(VkSamplerCreateFlags flags, const void *captured, VkSampler *sampler)
{
    VkOpaqueCaptureDescriptorDataCreateInfoEXT replay = {STYPE(OPAQUE_CAPTURE_DESCRIPTOR_DATA_CREATE_INFO_EXT), NULL,
                                                         captured};
    return vkCreateSampler(gpu.device,
                           &(VkSamplerCreateInfo){STYPE(SAMPLER_CREATE_INFO), captured ? &replay : NULL, flags}, NULL,
                           sampler);
}

static VkImageView new_view(uint32_t image, VkImageViewCreateFlags flags, const void *captured)
{
    VkOpaqueCaptureDescriptorDataCreateInfoEXT replay = {STYPE(OPAQUE_CAPTURE_DESCRIPTOR_DATA_CREATE_INFO_EXT), NULL,
                                                         captured};
    VkImageViewCreateInfo info = {STYPE(IMAGE_VIEW_CREATE_INFO),
                                  captured ? &replay : NULL,
                                  flags,
                                  the.images[image].handle,
                                  VK_IMAGE_VIEW_TYPE_2D,
                                  FORMAT(R32_UINT),
                                  .subresourceRange = {COLOR, 0, 1, 0, 1}};
    VkImageView view;
    MUST(vkCreateImageView(gpu.device, &info, NULL, &view));
    return view;
}

static void describe_picture(uint32_t element, VkImageView view, VkSampler sampler)
{
    describe(the.set + offset_of(AT_PICTURES, element), TYPE(COMBINED_IMAGE_SAMPLER),
             &(VkDescriptorImageInfo){sampler, view, GENERAL});
}

static void create_kernel(void)
{
    const VkShaderStageFlags stage = VK_SHADER_STAGE_COMPUTE_BIT;
    const VkDescriptorSetLayoutBinding bindings[BINDING_COUNT] = {
        {AT_RESULTS, TYPE(STORAGE_BUFFER), 1, stage},      {AT_PICTURES, TYPE(COMBINED_IMAGE_SAMPLER), 2, stage},
        {AT_TEXELS, TYPE(UNIFORM_TEXEL_BUFFER), 1, stage}, {AT_INLINE, TYPE(INLINE_UNIFORM_BLOCK), 8, stage},
        {AT_PICTURE, TYPE(SAMPLED_IMAGE), 1, stage},       {AT_STORED_TEXELS, TYPE(STORAGE_TEXEL_BUFFER), 1, stage},
        {AT_WORDS, TYPE(STORAGE_BUFFER), 100000, stage},
    };
    VkDescriptorSetLayoutBindingFlagsCreateInfo flags = {
        STYPE(DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO), NULL, BINDING_COUNT,
        (VkDescriptorBindingFlags[BINDING_COUNT]){[AT_WORDS] = VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT}};
    the.layout = kernel_set_layout(&(VkDescriptorSetLayoutCreateInfo){STYPE(DESCRIPTOR_SET_LAYOUT_CREATE_INFO), &flags,
                                                                      STORED_SET, BINDING_COUNT, bindings});
    VkDescriptorSetLayout sets[] = {the.layout, lone_binding(PUSHED_SET, TYPE(UNIFORM_BUFFER), NULL),
                                    lone_binding(EMBEDDED_SET, TYPE(SAMPLER), &the.sampler)};
    the.kernel = (struct kernel){kernel_layout(COUNT(sets), sets)};
    MUST(kernel_compile(&the.kernel, SPIRV(stored),
                        &(struct kernel_options){.flags = VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT}));
}

static void create_all(void)
{
    MUST(create_sampler(0, NULL, &the.sampler));
    gpu_own(VK_OBJECT_TYPE_SAMPLER, the.sampler);
    create_kernel();
    the.results = gpu_buffer(8);
    the.words = gpu_buffer(512);
    for (uint32_t i = 0; i < 128; i++)
        ((uint32_t *)the.words.data)[i] = i + 1;
    for (uint32_t i = 0; i < 2; i++) {
        VkImageCreateInfo info = gpu_image_info(FORMAT(R32_UINT), 1, 1);
        info.usage |= USAGE(SAMPLED);
        the.images[i] = gpu_image(info);
        gpu_upload(&the.images[i], gpu_whole_level(&the.images[i], COLOR, 0), &(uint32_t){100 + i}, 4);
        the.views[i] = gpu_view(&the.images[i], VK_IMAGE_VIEW_TYPE_2D, COLOR);
        describe_picture(i, the.views[i], the.sampler);
        describe_range(the.set + offset_of(AT_WORDS, i), TYPE(STORAGE_BUFFER),
                       address_of(the.words.handle) + UINT64_C(256) * i, 4);
    }
    describe_range(the.set + offset_of(AT_RESULTS, 0), TYPE(STORAGE_BUFFER), address_of(the.results.handle), 8);
    describe_range(the.set + offset_of(AT_TEXELS, 0), TYPE(UNIFORM_TEXEL_BUFFER), address_of(the.words.handle), 8);
    describe(the.set + offset_of(AT_PICTURE, 0), TYPE(SAMPLED_IMAGE),
             &(VkDescriptorImageInfo){NULL, the.views[1], GENERAL});
    memcpy(the.set + offset_of(AT_INLINE, 0), expected[INLINE], sizeof(expected[INLINE]));
}

static int set_up(void **state)
{
    gpu_open(&(struct gpu_options){.device = "strict", .checks = *state});
    create_all();
    return 0;
}

static void record_run(VkCommandBuffer commands, VkBuffer descriptors, VkDeviceSize offset, enum source source,
                       uint32_t first)
{
    VkWriteDescriptorSet pushed = {STYPE(WRITE_DESCRIPTOR_SET), .descriptorCount = 1,
                                   .descriptorType = TYPE(UNIFORM_BUFFER),
                                   .pBufferInfo = &(VkDescriptorBufferInfo){the.words.handle, 0, 8}};
    kernel_use(commands, &the.kernel);
    bind_descriptor_buffer(commands, address_of(descriptors), DESCRIPTORS);
    vkCmdSetDescriptorBufferOffsetsEXT(commands, COMPUTE, the.kernel.layout, 0, 1, &(uint32_t){0}, &offset);
    vkCmdPushDescriptorSet(commands, COMPUTE, the.kernel.layout, 1, 1, &pushed);
    vkCmdBindDescriptorBufferEmbeddedSamplersEXT(commands, COMPUTE, the.kernel.layout, 2);
    vkCmdPushConstants(commands, the.kernel.layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, 8, (uint32_t[]){source, first});
    vkCmdDispatch(commands, 1, 1, 1);
}

/* Returns whether the results are the expected ones. */
static bool run_with(VkBuffer descriptors, VkDeviceSize offset, enum source source, uint32_t first)
{
    memset(the.results.data, 0xff, 8);
    RUN(0, record_run(commands, descriptors, offset, source, first));
    return memcmp(the.results.data, expected[source], 8) == 0;
}

/* A buffer that ends with the set. */
static struct gpu_buffer store_set(uint32_t type)
{
    struct gpu_buffer buffer =
        addressed_buffer(offset_of(AT_WORDS, 2), DESCRIPTORS | BUFFER_USAGE(TRANSFER_SRC), type, true);
    memcpy(buffer.data, the.set, buffer.size);
    return buffer;
}

static bool run(enum source source)
{
    return run_with(store_set(COHERENT_TYPE).handle, 0, source, 0);
}

static void each_kind_works_wherever_its_bytes_are_copied(void **state)
{
    struct gpu_buffer staged = store_set(COHERENT_TYPE);
    VkBuffer local = addressed_buffer(PAGE, DESCRIPTORS | BUFFER_USAGE(TRANSFER_DST), DEVICE_LOCAL_TYPE, true).handle;
    RUN(0, vkCmdCopyBuffer(commands, staged.handle, local, 1, &(VkBufferCopy){0, 768, staged.size}));
    for (enum source source = 0; source < SOURCE_COUNT; source++) {
        assert_true(run_with(staged.handle, 0, source, 0));
        assert_true(run_with(local, 768, source, 0));
    }
}

static void null_descriptors_read_zero(void **state)
{
    describe_picture(0, VK_NULL_HANDLE, the.sampler);
    describe(the.set + offset_of(AT_TEXELS, 0), TYPE(UNIFORM_TEXEL_BUFFER), NULL);
    describe(the.set + offset_of(AT_PICTURE, 0), TYPE(SAMPLED_IMAGE), NULL);
    describe(the.set + offset_of(AT_WORDS, 0), TYPE(STORAGE_BUFFER), NULL);
    const uint32_t results[][2] = {[PICTURES] = {0, 101}, [INLINE] = {7, 8}, [EMBEDDED] = {0, 1}, [WORDS] = {0, 65}};
    for (enum source source = 0; source < COUNT(results); source++) {
        run(source);
        assert_memory_equal(the.results.data, results[source], 8);
    }
}

static void a_draw_reads_its_own_bind_point(void **state)
{
    struct scene scene = small_scene(true);
    struct gpu_buffer quad = whole_quad(&scene), white = buffer_with((float[]){1, 1, 1, 1}, 16);
    struct gpu_buffer descriptors = addressed_buffer(SET_B, DESCRIPTORS, COHERENT_TYPE, true);
    describe_range(descriptors.data, TYPE(UNIFORM_BUFFER), address_of(white.handle), 16);
    VkDescriptorSetLayout layout = lone_binding(STORED_SET, TYPE(UNIFORM_BUFFER), NULL);
    scene.kernel = (struct kernel){kernel_layout(1, &layout)};
    scene.drawing.fragment = STAGE(stored_color);
    scene.drawing.formats.pNext = &(VkPipelineCreateFlags2CreateInfo){STYPE(PIPELINE_CREATE_FLAGS_2_CREATE_INFO), NULL,
                                                                      VK_PIPELINE_CREATE_2_DESCRIPTOR_BUFFER_BIT_EXT};
    VkCommandBuffer commands = scene_begin(&scene);
    bind_descriptor_buffer(commands, address_of(descriptors.handle), DESCRIPTORS);
    vkCmdSetDescriptorBufferOffsets2EXT(
        commands, &(VkSetDescriptorBufferOffsetsInfoEXT){STYPE(SET_DESCRIPTOR_BUFFER_OFFSETS_INFO_EXT), NULL,
                                                         VK_SHADER_STAGE_FRAGMENT_BIT, scene.kernel.layout, 0, 1,
                                                         &(uint32_t){0}, &(VkDeviceSize){0}});
    vkCmdSetDescriptorBufferOffsetsEXT(commands, COMPUTE, scene.kernel.layout, 0, 1, &(uint32_t){0},
                                       &(VkDeviceSize){256});
    bind_vertices(commands, quad.handle);
    vkCmdDraw(commands, QUAD_VERTICES, 1, 0, 0);
    scene_end(commands);
    assert_int_equal(count_white_pixels(&scene), 64);
}

static void a_replay_on_another_device_gives_the_same_bytes(void **state)
{
    const VkSamplerCreateFlags sampler_flag = VK_SAMPLER_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT;
    uint8_t view_data[64], sampler_data[64], bytes[2][256];
    for (int pass = 0; pass < 2; pass++) {
        VkSampler sampler, second;
        VkImageView view =
            new_view(0, VK_IMAGE_VIEW_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT, pass ? view_data : NULL);
        MUST(create_sampler(sampler_flag, pass ? sampler_data : NULL, &sampler));
        gpu_own(VK_OBJECT_TYPE_IMAGE_VIEW, view);
        gpu_own(VK_OBJECT_TYPE_SAMPLER, sampler);
        MUST(vkGetImageViewOpaqueCaptureDescriptorDataEXT(
            gpu.device,
            &(VkImageViewCaptureDescriptorDataInfoEXT){STYPE(IMAGE_VIEW_CAPTURE_DESCRIPTOR_DATA_INFO_EXT), NULL, view},
            view_data));
        MUST(vkGetSamplerOpaqueCaptureDescriptorDataEXT(
            gpu.device,
            &(VkSamplerCaptureDescriptorDataInfoEXT){STYPE(SAMPLER_CAPTURE_DESCRIPTOR_DATA_INFO_EXT), NULL, sampler},
            sampler_data));
        assert_int_equal(create_sampler(sampler_flag, sampler_data, &second), VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS);
        describe_picture(0, view, sampler);
        memcpy(bytes[pass], the.set + offset_of(AT_PICTURES, 0), descriptor_size());
        assert_true(run(PICTURES));

        assert_int_equal(close_without_findings(state), 0);
        set_up(state);
        gpu_view(&the.images[1], VK_IMAGE_VIEW_TYPE_2D, COLOR);
    }
    assert_memory_equal(bytes[0], bytes[1], descriptor_size());
}

static VkBuffer new_sparse_buffer(VkBufferCreateFlags flags, const void *chain)
{
    VkBufferCreateInfo info = {STYPE(BUFFER_CREATE_INFO), chain,
                               flags | VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT,
                               GRANULARITY,
                               BUFFER_USAGE(STORAGE_BUFFER) | BUFFER_USAGE(STORAGE_TEXEL_BUFFER) |
                                   BUFFER_USAGE(SHADER_DEVICE_ADDRESS) | DESCRIPTORS};
    VkBuffer buffer;
    MUST(vkCreateBuffer(gpu.device, &info, NULL, &buffer));
    return buffer;
}

static void a_sparse_buffer_is_replayed_at_its_address(void **state)
{
    const VkBufferCreateFlags flag = VK_BUFFER_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT;
    uint8_t data[64];
    VkBuffer before = new_sparse_buffer(flag, NULL), captured = new_sparse_buffer(flag, NULL);
    VkDeviceAddress address = address_of(captured);
    MUST(vkGetBufferOpaqueCaptureDescriptorDataEXT(
        gpu.device,
        &(VkBufferCaptureDescriptorDataInfoEXT){STYPE(BUFFER_CAPTURE_DESCRIPTOR_DATA_INFO_EXT), NULL, captured}, data));
    vkDestroyBuffer(gpu.device, captured, NULL);
    vkDestroyBuffer(gpu.device, before, NULL);
    VkBuffer replayed = new_sparse_buffer(flag, &(VkOpaqueCaptureDescriptorDataCreateInfoEXT){
                                                    STYPE(OPAQUE_CAPTURE_DESCRIPTOR_DATA_CREATE_INFO_EXT), NULL, data});
    gpu_own(VK_OBJECT_TYPE_BUFFER, replayed);
    assert_int_equal(address_of(replayed), address);
}

static void a_texel_stored_in_a_hole_reads_zero(void **state)
{
    VkBuffer holed = new_sparse_buffer(0, NULL);
    gpu_own(VK_OBJECT_TYPE_BUFFER, holed);
    describe_range(the.set + offset_of(AT_STORED_TEXELS, 0), TYPE(STORAGE_TEXEL_BUFFER), address_of(holed), 8);
    memset(the.results.data, 0xff, 8);
    RUN(0, record_run(commands, store_set(COHERENT_TYPE).handle, 0, STORED_TEXELS, 0));
    assert_memory_equal(the.results.data, ((uint32_t[]){0, 0}), 8);
}

static void undefined_bytes_are_found_where_a_shader_uses_them(void **state)
{
    struct gpu_buffer staged = store_set(COHERENT_TYPE);
    VkBuffer local = addressed_buffer(PAGE, DESCRIPTORS | BUFFER_USAGE(TRANSFER_DST), DEVICE_LOCAL_TYPE, true).handle;
    RUN(0, vkCmdCopyBuffer(commands, staged.handle, local, 1, &(VkBufferCopy){0, 0, descriptor_size()}));
    assert_true(run_with(local, 0, PUSHED, 0));
    IS_SILENT();
    for (enum source source = 0; source < PUSHED; source++) {
        assert_false(run_with(local, 0, source, 0));
        assert_true(source == INLINE || strstr(gpu.findings, "read a descriptor from"));
        RAISES("undefined-read");
    }
}

static void unflushed_bytes_are_found(void **state)
{
    struct gpu_buffer cached = store_set(NON_COHERENT_TYPE);
    assert_false(run_with(cached.handle, 0, WORDS, 0));
    RAISES("missing-flush");
    flush_all(cached.memory);
    assert_true(run_with(cached.handle, 0, WORDS, 0));
}

static void damaged_bytes_are_never_followed(void **state)
{
    static const enum binding bindings[] = {[PICTURES] = AT_PICTURES, AT_TEXELS, AT_RESULTS, AT_PICTURE, AT_WORDS};
    struct random random = {6};
    struct gpu_buffer buffer = store_set(COHERENT_TYPE);
    for (uint32_t round = 0; round < 200; round++) {
        enum source source = round % COUNT(bindings);
        memcpy(buffer.data, the.set, buffer.size);
        buffer.data[offset_of(bindings[source], 0) + random_word(&random) % descriptor_size()] ^=
            1 << random_word(&random) % 8;
        assert_false(run_with(buffer.handle, 0, source, 0));
        RAISES(INVALID);
    }
}

static void a_descriptor_of_another_type_or_beyond_its_buffer_is_found(void **state)
{
    assert_false(run_with(store_set(COHERENT_TYPE).handle, 0, WORDS, 1));
    assert_contains(gpu.findings, "beyond the end");
    RAISES(INVALID);
    memcpy(the.set + offset_of(AT_WORDS, 0), the.set + offset_of(AT_PICTURE, 0), descriptor_size());
    memcpy(the.set + offset_of(AT_PICTURES, 1), the.set + offset_of(AT_TEXELS, 0), descriptor_size());
    assert_false(run(WORDS));
    RAISES(INVALID);
    assert_false(run(PICTURES));
    RAISES(INVALID);
}

static void stale_descriptors_are_found(void **state)
{
    VkSampler sampler;
    MUST(create_sampler(0, NULL, &sampler));
    describe_picture(0, the.views[0], sampler);
    vkDestroySampler(gpu.device, sampler, NULL);
    assert_false(run(PICTURES));
    RAISES("use-after-free");

    VkImageView view = new_view(0, 0, NULL);
    describe_picture(0, view, the.sampler);
    vkDestroyImageView(gpu.device, view, NULL);
    assert_false(run(PICTURES));
    RAISES("use-after-free");
    for (int i = 0; i < 3000; i++)
        vkDestroyImageView(gpu.device, new_view(0, 0, NULL), NULL);
    assert_false(run(PICTURES));
    RAISES(INVALID);

    VkBuffer buffer =
        addressed_buffer(4, BUFFER_USAGE(STORAGE_BUFFER) | BUFFER_USAGE(UNIFORM_TEXEL_BUFFER), COHERENT_TYPE, false)
            .handle;
    describe_range(the.set + offset_of(AT_WORDS, 0), TYPE(STORAGE_BUFFER), address_of(buffer), 4);
    describe_range(the.set + offset_of(AT_TEXELS, 0), TYPE(UNIFORM_TEXEL_BUFFER), address_of(buffer), 4);
    run(TEXELS);
    RAISES("undefined-read");
    vkDestroyBuffer(gpu.device, buffer, NULL);
    run(WORDS);
    RAISES("use-after-free");
    run(TEXELS);
    RAISES("use-after-free");
}

static void a_destroyed_descriptor_buffer_is_not_read(void **state)
{
    VkBuffer buffer = addressed_buffer(SET_B, DESCRIPTORS, DEVICE_LOCAL_TYPE, false).handle;
    RUN(0, (record_run(commands, buffer, 0, WORDS, 0), vkDestroyBuffer(gpu.device, buffer, NULL)));
    RAISES("use-after-free");
}

static void a_set_of_the_other_kind_is_found(void **state)
{
    struct kernel plain = kernel_bind(1, (struct kernel_binding[]){kernel_buffer(&the.results)});
    VkCommandBuffer commands = gpu_begin();
    record_run(commands, store_set(COHERENT_TYPE).handle, 0, PUSHED, 0);
    vkCmdBindDescriptorSets(commands, COMPUTE, plain.layout, 0, 1, &plain.set, 0, NULL);
    vkCmdDispatch(commands, 1, 1, 1);
    gpu_run(commands);
    RAISES("VUID-vkCmdDispatch-None-08115");
}

#define WITH_CHECKS(checks, test) cmocka_unit_test_prestate_setup_teardown(test, set_up, close_without_findings, checks)
#define EITHER_WAY(test) WITH_CHECKS("all", test), WITH_CHECKS("off", test)

int main(void)
{
    const struct CMUnitTest tests[] = {
        EITHER_WAY(each_kind_works_wherever_its_bytes_are_copied),
        EITHER_WAY(null_descriptors_read_zero),
        EITHER_WAY(a_draw_reads_its_own_bind_point),
        EITHER_WAY(a_replay_on_another_device_gives_the_same_bytes),
        EITHER_WAY(a_sparse_buffer_is_replayed_at_its_address),
        EITHER_WAY(a_texel_stored_in_a_hole_reads_zero),
        WITH_CHECKS("all", undefined_bytes_are_found_where_a_shader_uses_them),
        WITH_CHECKS("all", unflushed_bytes_are_found),
        WITH_CHECKS("rules", damaged_bytes_are_never_followed),
        WITH_CHECKS("all", a_descriptor_of_another_type_or_beyond_its_buffer_is_found),
        WITH_CHECKS("all", stale_descriptors_are_found),
        WITH_CHECKS("all", a_destroyed_descriptor_buffer_is_not_read),
        WITH_CHECKS("all", a_set_of_the_other_kind_is_found),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
