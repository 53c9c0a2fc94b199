/* What counts as a use by a shader, and the bounds of its accesses. */
#include "contents/contents_test.h"

#include "loads.h"
#include "samples.h"

#define WORDS 4096

/* As in loads.comp. */
enum load_way {
    IN_A_ROW,
    ALL_THE_SAME,
    SCATTERED,
    BY_ADDRESS,
    AS_TEXELS,
    ATOMICALLY,
    TWO_COMPONENTS,
    UNUSED,
    EXCHANGED,
    AFTER_A_STORE,
    STORED_BY_ADDRESS,
};

/* As in samples.comp. */
enum sample_way {
    ALL_CHANNELS,
    RED,
    GATHERED,
    FIRST_GATHERED,
    SIZE_ONLY,
};

static struct gpu_buffer result;

static struct kernel specialised(const uint32_t *code, size_t size, uint32_t way, uint32_t count,
                                 struct kernel_binding *bindings, bool is_robust)
{
    result = gpu_buffer(4);
    memset(result.data, 0, 4);
    bindings[0] = kernel_buffer(&result);
    struct kernel kernel = kernel_bind(count, bindings);
    VkPipelineRobustnessCreateInfo robustness = {STYPE(PIPELINE_ROBUSTNESS_CREATE_INFO),
                                                 .storageBuffers =
                                                     is_robust ? VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DEVICE_DEFAULT
                                                               : VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DISABLED};
    VkSpecializationInfo constants = {1, &(VkSpecializationMapEntry){0, 0, 4}, 4, &way};
    MUST(kernel_compile(&kernel, code, size, &(struct kernel_options){&constants, .chain = &robustness}));
    return kernel;
}

struct loader {
    struct kernel kernel;
    VkDeviceAddress address;
    uint32_t *sum;
};

static struct loader loader_of(VkBuffer buffer, enum load_way way, bool is_robust)
{
    struct kernel_binding bindings[3] = {[1] = {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, {buffer, 0, VK_WHOLE_SIZE}},
                                         {VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER}};
    MUST(vkCreateBufferView(gpu.device,
                            &(VkBufferViewCreateInfo){STYPE(BUFFER_VIEW_CREATE_INFO), NULL, 0, buffer,
                                                      VK_FORMAT_R32_UINT, 0, VK_WHOLE_SIZE},
                            NULL, &bindings[2].texels));
    gpu_own(VK_OBJECT_TYPE_BUFFER_VIEW, bindings[2].texels);
    struct kernel kernel = specialised(SPIRV(loads), way, 3, bindings, is_robust);
    return (struct loader){
        kernel,
        vkGetBufferDeviceAddress(gpu.device,
                                 &(VkBufferDeviceAddressInfo){STYPE(BUFFER_DEVICE_ADDRESS_INFO), NULL, buffer}),
        (uint32_t *)result.data};
}

/* Returns the sum. */
static uint32_t load(const struct loader *loader, uint32_t first, uint32_t count)
{
    const struct {
        VkDeviceAddress address;
        uint32_t first, count;
    } arguments = {loader->address, first, count};
    VkCommandBuffer commands = gpu_begin();
    kernel_use(commands, &loader->kernel);
    vkCmdPushConstants(commands, loader->kernel.layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, sizeof(arguments), &arguments);
    vkCmdDispatch(commands, (count + 31) / 32, 1, 1);
    *loader->sum = 0;
    gpu_run(commands);
    return *loader->sum;
}

static VkBuffer ones_but(uint32_t hole)
{
    VkBuffer buffer =
        owned_buffer_at(gpu_allocate(sizeof(uint32_t) * WORDS, DEVICE_LOCAL_TYPE), 0, sizeof(uint32_t) * WORDS);
    RUN(0, vkCmdFillBuffer(commands, buffer, 0, sizeof(uint32_t) * hole, 1));
    if (hole + 1 < WORDS)
        RUN(0, vkCmdFillBuffer(commands, buffer, 4 * hole + 4, VK_WHOLE_SIZE, 1));
    return buffer;
}

static void each_way_of_loading_finds_one_undefined_word(void **state)
{
    for (enum load_way way = IN_A_ROW; way <= ATOMICALLY; way++) {
        struct loader loader = loader_of(ones_but(3001), way, true);
        assert_int_equal(load(&loader, 0, 3001), way == ATOMICALLY ? 0 : 3001);
        load(&loader, 3002, WORDS - 3002);
        IS_SILENT();
        uint32_t sum = way == ALL_THE_SAME ? load(&loader, 3001, 1) : load(&loader, 0, WORDS);
        assert_contains(gpu.findings, "at byte 12004");
        RAISES("undefined-read");
        assert_true(way == ATOMICALLY || sum > 0x80000000);
    }
}

static void what_is_not_used_is_not_reported(void **state)
{
    struct loader vectors = loader_of(ones_but(41), TWO_COMPONENTS, true);
    assert_int_equal(load(&vectors, 0, WORDS / 4), WORDS / 2);
    for (enum load_way way = UNUSED; way <= AFTER_A_STORE; way++) {
        struct loader loader = loader_of(ones_but(41), way, true);
        load(&loader, 0, WORDS);
    }
    IS_SILENT();
    vectors = loader_of(ones_but(42), TWO_COMPONENTS, true);
    load(&vectors, 0, WORDS / 4);
    RAISES("undefined-read");
}

static void leaving_a_descriptor_is_a_fault_only_without_robustness(void **state)
{
    static const enum load_way ways[] = {IN_A_ROW, AS_TEXELS, ATOMICALLY, AFTER_A_STORE};
    for (size_t i = 0; i < COUNT(ways); i++) {
        struct loader robust = loader_of(ones_but(WORDS), ways[i], true),
                      bare = loader_of(ones_but(WORDS), ways[i], false);
        load(&robust, 0, WORDS + 1);
        load(&bare, 0, WORDS);
        IS_SILENT();
        load(&bare, 0, WORDS + 1);
        assert_contains(gpu.findings, "at offset 16384 of a descriptor that has 16384 bytes");
        RAISES("out-of-bounds");
    }
}

static void an_address_may_not_leave_its_buffer_even_for_the_next(void **state)
{
    VkDeviceMemory memory = gpu_allocate(1024, DEVICE_LOCAL_TYPE);
    VkBuffer first = owned_buffer_at(memory, 0, 256), next = owned_buffer_at(memory, 256, 256);
    RUN(0, vkCmdFillBuffer(commands, first, 0, 256, 1));
    RUN(0, vkCmdFillBuffer(commands, next, 0, 256, 1));
    struct loader reader = loader_of(first, BY_ADDRESS, true), writer = loader_of(first, STORED_BY_ADDRESS, true);
    assert_int_equal(load(&reader, 0, 64), 64);
    IS_SILENT();
    load(&reader, 0, 65);
    assert_contains(gpu.findings, "at offset 256, but it has 256 bytes");
    RAISES("out-of-bounds");
    load(&writer, 1 << 28, 64);
    RAISES("out-of-bounds");
    for (reader.address = 0; reader.address != UINT64_MAX - 3; reader.address = reader.address ? UINT64_MAX - 3 : 8) {
        assert_int_equal(load(&reader, 0, 64), 0);
        RAISES("out-of-bounds");
    }
}

static void a_destroyed_buffer_is_not_reached(void **state)
{
    for (enum load_way way = IN_A_ROW; way <= ATOMICALLY; way++) {
        VkDeviceMemory memory = gpu_allocate(256, DEVICE_LOCAL_TYPE);
        VkBuffer buffer = buffer_at(memory, 0, 256);
        RUN(0, vkCmdFillBuffer(commands, buffer, 0, 256, 1));
        struct loader loader = loader_of(buffer, way, true);
        vkDestroyBuffer(gpu.device, buffer, NULL);
        assert_int_equal(load(&loader, 0, 64), 0);
        assert_contains(gpu.findings, "freed at vkDestroyBuffer");
        RAISES("use-after-free");
    }
}

/* Of 4x4 texels and two levels. Only the left half of the first is written, and `bytes` of each of its texels. */
static struct gpu_image half_written(uint32_t bytes)
{
    VkImageCreateInfo info = gpu_image_info(RGBA8, 4, 4);
    info.usage |= USAGE(SAMPLED);
    info.mipLevels = 2;
    struct gpu_image image = gpu_image(info);
    VkBuffer staging = owned_buffer_at(gpu_allocate(256, DEVICE_LOCAL_TYPE), 0, 32);
    struct gpu_buffer source = gpu_buffer(4);
    memset(source.data, 255, 4);
    for (uint32_t i = 0; i < 8; i++)
        RUN(0, vkCmdCopyBuffer(commands, source.handle, staging, 1, &(VkBufferCopy){0, sizeof(uint32_t) * i, bytes}));
    RUN(0,
        vkCmdCopyBufferToImage(commands, staging, image.handle, GENERAL, 1,
                               &(VkBufferImageCopy){.imageSubresource = {COLOR, 0, 0, 1}, .imageExtent = {2, 4, 1}}));
    return image;
}

static void sample(const struct gpu_image *image, enum sample_way way, float x_px, float lod)
{
    VkSamplerCreateInfo info = {STYPE(SAMPLER_CREATE_INFO), .magFilter = VK_FILTER_LINEAR,
                                .minFilter = VK_FILTER_LINEAR, .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR,
                                .maxLod = 9};
    struct kernel_binding bindings[2] = {
        [1] = {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
               .image = {NULL, gpu_view(image, VK_IMAGE_VIEW_TYPE_2D, COLOR), GENERAL}}};
    MUST(vkCreateSampler(gpu.device, &info, NULL, &bindings[1].image.sampler));
    gpu_own(VK_OBJECT_TYPE_SAMPLER, bindings[1].image.sampler);
    struct kernel kernel = specialised(SPIRV(samples), way, 2, bindings, true);
    VkCommandBuffer commands = gpu_begin();
    kernel_use(commands, &kernel);
    vkCmdPushConstants(commands, kernel.layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, 12, (float[]){x_px / 4, 0.375f, lod});
    vkCmdDispatch(commands, 1, 1, 1);
    gpu_run(commands);
}

static void only_taps_with_weight_count(void **state)
{
    struct gpu_image image = half_written(4);
    sample(&image, ALL_CHANNELS, 1.5f, 0);
    assert_float_equal(*(float *)result.data, 4, 0);
    sample(&image, FIRST_GATHERED, 2, 0);
    sample(&image, SIZE_ONLY, 3, 1);
    IS_SILENT();
    sample(&image, ALL_CHANNELS, 1.6f, 0);
    assert_contains(gpu.findings, "sampled the image (level 0, layer 0) at texel (2, 1)");
    RAISES("undefined-read");
    sample(&image, ALL_CHANNELS, 1.5f, 0.1f);
    assert_contains(gpu.findings, "(level 1, layer 0)");
    RAISES("undefined-read");
    sample(&image, GATHERED, 1.5f, 0);
    RAISES("undefined-read");
}

static void only_channels_that_are_used_count(void **state)
{
    struct gpu_image image = half_written(3);
    sample(&image, RED, 1, 0);
    IS_SILENT();
    sample(&image, ALL_CHANNELS, 1, 0);
    RAISES("undefined-read");
}

static void a_blit_carries_what_its_taps_have(void **state)
{
    struct gpu_image image = half_written(3);
    VkImageBlit halve = {{COLOR, 0, 0, 1}, {{0}, {4, 4, 1}}, {COLOR, 1, 0, 1}, {{0}, {2, 2, 1}}};
    RUN(0, vkCmdBlitImage(commands, image.handle, GENERAL, image.handle, GENERAL, 1, &halve, VK_FILTER_LINEAR));
    sample(&image, RED, 1, 1);
    IS_SILENT();
    sample(&image, ALL_CHANNELS, 1, 1);
    assert_contains(gpu.findings, "lost at vkBindBufferMemory");
    RAISES("undefined-read");
    sample(&image, RED, 3, 1);
    assert_contains(gpu.findings, "lost at vkBindImageMemory");
    RAISES("undefined-read");
}

static void only_levels_that_are_reached_need_the_layout(void **state)
{
    struct gpu_image image = half_written(4);
    RUN(0, (clear_level(commands, image.handle, 1, GENERAL),
            transition(commands, image.handle, 1, GENERAL, LAYOUT(TRANSFER_DST_OPTIMAL))));
    sample(&image, RED, 1, 0);
    IS_SILENT();
    sample(&image, RED, 1, 1);
    RAISES("wrong-layout");
}

static void undefined_parameters_stop_an_indirect_dispatch(void **state)
{
    VkBuffer counts = ones_but(2);
    struct loader loader = loader_of(counts, IN_A_ROW, true);
    for (VkDeviceSize offset = 0; offset <= 12; offset += 12) {
        VkCommandBuffer commands = gpu_begin();
        kernel_use(commands, &loader.kernel);
        vkCmdPushConstants(commands, loader.kernel.layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, 16,
                           (uint32_t[]){0, 0, 0, 2});
        vkCmdDispatchIndirect(commands, counts, offset);
        gpu_run(commands);
        assert_int_equal(*(uint32_t *)result.data, offset ? 2 : 0);
        offset ? IS_SILENT() : RAISES("undefined-read");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STRICT(each_way_of_loading_finds_one_undefined_word),
        ON_STRICT(what_is_not_used_is_not_reported),
        ON_STRICT(leaving_a_descriptor_is_a_fault_only_without_robustness),
        ON_STRICT(an_address_may_not_leave_its_buffer_even_for_the_next),
        ON_STRICT(a_destroyed_buffer_is_not_reached),
        ON_STRICT(only_taps_with_weight_count),
        ON_STRICT(only_channels_that_are_used_count),
        ON_STRICT(a_blit_carries_what_its_taps_have),
        ON_STRICT(only_levels_that_are_reached_need_the_layout),
        ON_STRICT(undefined_parameters_stop_an_indirect_dispatch),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
