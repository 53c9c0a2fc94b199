/* Control of compression and alignment, and VK_NV_dedicated_allocation. */
#include "association/association_test.h"

static int open_with_controls(void **state)
{
    VkPhysicalDeviceImageAlignmentControlFeaturesMESA alignment = {
        STYPE(PHYSICAL_DEVICE_IMAGE_ALIGNMENT_CONTROL_FEATURES_MESA)};
    VkPhysicalDeviceImageCompressionControlFeaturesEXT compression = {
        STYPE(PHYSICAL_DEVICE_IMAGE_COMPRESSION_CONTROL_FEATURES_EXT), &alignment};
    gpu_open(&(struct gpu_options){.device = "strict", .checks = "all", .more_features = &compression});
    return 0;
}

#define WITH_CONTROLS(test) cmocka_unit_test_setup_teardown(test, open_with_controls, close_without_findings)

static void no_fixed_rate_is_offered_or_applied(void **state)
{
    static const VkImageCompressionFlagsEXT asked[] = {
        VK_IMAGE_COMPRESSION_DEFAULT_EXT, VK_IMAGE_COMPRESSION_FIXED_RATE_DEFAULT_EXT,
        VK_IMAGE_COMPRESSION_FIXED_RATE_EXPLICIT_EXT, VK_IMAGE_COMPRESSION_DISABLED_EXT};
    for (size_t i = 0; i < COUNT(asked); i++) {
        VkImageCompressionControlEXT control = {
            STYPE(IMAGE_COMPRESSION_CONTROL_EXT), NULL, asked[i], 1,
            &(VkImageCompressionFixedRateFlagsEXT){VK_IMAGE_COMPRESSION_FIXED_RATE_2BPC_BIT_EXT}};
        VkImageCompressionPropertiesEXT offered = {STYPE(IMAGE_COMPRESSION_PROPERTIES_EXT), NULL, 99, 99},
                                        applied = offered;
        VkImageCreateInfo info = small_image();
        info.pNext = &control;
        MUST(vkGetPhysicalDeviceImageFormatProperties2(
            gpu.physical,
            &(VkPhysicalDeviceImageFormatInfo2){STYPE(PHYSICAL_DEVICE_IMAGE_FORMAT_INFO_2), &control, info.format,
                                                info.imageType, info.tiling, info.usage},
            &(VkImageFormatProperties2){STYPE(IMAGE_FORMAT_PROPERTIES_2), &offered}));
        vkGetImageSubresourceLayout2(gpu.device, gpu_unbound_image(&info),
                                     &(VkImageSubresource2){STYPE(IMAGE_SUBRESOURCE_2), NULL, {COLOR}},
                                     &(VkSubresourceLayout2){STYPE(SUBRESOURCE_LAYOUT_2), &applied});
        assert_int_equal(offered.imageCompressionFixedRateFlags | applied.imageCompressionFixedRateFlags, 0);
        assert_int_equal(offered.imageCompressionFlags, asked[i] & VK_IMAGE_COMPRESSION_DISABLED_EXT);
        assert_int_equal(applied.imageCompressionFlags, asked[i] & VK_IMAGE_COMPRESSION_DISABLED_EXT);
    }
}

static void an_image_takes_the_alignment_that_was_asked_for(void **state)
{
    static const uint32_t cases[][2] = {{0, 4096}, {256, 256}, {1024, 1024}, {65536, 4096}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        VkImageCreateInfo info = small_image();
        info.pNext = &(VkImageAlignmentControlCreateInfoMESA){STYPE(IMAGE_ALIGNMENT_CONTROL_CREATE_INFO_MESA), NULL,
                                                              cases[i][0]};
        struct gpu_image image = {gpu_unbound_image(&info), .info = info};
        assert_int_equal(image_needs(image.handle).alignment, cases[i][1]);
        MUST(vkBindImageMemory(gpu.device, image.handle, gpu_allocate(BLOCK, 0), cases[i][1]));
        RUN(0, transition(commands, image.handle, 0, LAYOUT(UNDEFINED), GENERAL);
            clear_level(commands, image.handle, 0, GENERAL));
        assert_int_equal(((const uint32_t *)gpu_download(&image, gpu_whole_level(&image, COLOR, 0), 256))[63], 5);
    }
}

struct chained {
    VkImageCreateInfo info;
    VkImageCompressionControlEXT compression;
    VkImageAlignmentControlCreateInfoMESA alignment;
};

static void try_chained(struct chained *chained, const char *id, bool is_broken, int line)
{
    chained->info.pNext = &chained->compression;
    chained->compression.pNext = &chained->alignment;
    probe_image(&chained->info);
    expect_rule(id, is_broken, line);
}

static struct chained plain_chain(void)
{
    static VkImageCompressionFixedRateFlagsEXT rates[3];
    return (struct chained){
        small_image(),
        {STYPE(IMAGE_COMPRESSION_CONTROL_EXT), NULL, VK_IMAGE_COMPRESSION_FIXED_RATE_EXPLICIT_EXT, 1, rates},
        {STYPE(IMAGE_ALIGNMENT_CONTROL_CREATE_INFO_MESA), NULL, 256}};
}

static void rules_of_the_controls(void **state)
{
    VkExternalMemoryImageCreateInfo external = {STYPE(EXTERNAL_MEMORY_IMAGE_CREATE_INFO)};
#define CHAIN_RULE(id, twin, bug) CHECK_RULE(try_chained, plain_chain(), "VUID-" id, twin, bug)
    CHAIN_RULE("VkImageCreateInfo-pNext-06744", 0, i.compression.compressionControlPlaneCount = 2);
    CHAIN_RULE("VkImageCreateInfo-pNext-06743", (i.info.format = NV12, i.compression.compressionControlPlaneCount = 2),
               i.compression.compressionControlPlaneCount = 1);
    CHAIN_RULE("VkImageCompressionControlEXT-flags-06747", 0, i.compression.flags |= VK_IMAGE_COMPRESSION_DISABLED_EXT);
    CHAIN_RULE("VkImageCompressionControlEXT-flags-06748", 0, i.compression.pFixedRateFlags = NULL);
    CHAIN_RULE("VkImageCreateInfo-pNext-09653", 0, i.info.tiling = VK_IMAGE_TILING_LINEAR);
    CHAIN_RULE("VkImageCreateInfo-pNext-09654", 0, i.alignment.pNext = &external);
    CHAIN_RULE("VkImageAlignmentControlCreateInfoMESA-maximumRequestedAlignment-09655", 0,
               i.alignment.maximumRequestedAlignment = 768);
    CHAIN_RULE("VkImageAlignmentControlCreateInfoMESA-maximumRequestedAlignment-09656", 0,
               i.alignment.maximumRequestedAlignment = 128);
}

static void alignment_control_needs_its_feature(void **state)
{
    struct chained chained = plain_chain();
    try_chained(&chained, "VUID-VkImageAlignmentControlCreateInfoMESA-imageAlignmentControl-09657", true, __LINE__);
}

static VkImage nv_image(uint32_t width, VkImageCreateFlags flags, bool is_dedicated)
{
    VkImageCreateInfo info = gpu_image_info(RGBA8, width, 8);
    info.flags = flags;
    info.pNext =
        &(VkDedicatedAllocationImageCreateInfoNV){STYPE(DEDICATED_ALLOCATION_IMAGE_CREATE_INFO_NV), NULL, is_dedicated};
    return gpu_unbound_image(&info);
}

static VkBuffer nv_buffer(VkDeviceSize size, VkBufferCreateFlags flags, bool is_dedicated)
{
    VkBufferCreateInfo info = buffer_info(flags, size);
    info.pNext = &(VkDedicatedAllocationBufferCreateInfoNV){STYPE(DEDICATED_ALLOCATION_BUFFER_CREATE_INFO_NV), NULL,
                                                            is_dedicated};
    return unbound_buffer(info);
}

static VkDeviceMemory nv_memory(VkDeviceSize size, VkImage image, VkBuffer buffer)
{
    return allocate_with(size, 0,
                         &(VkDedicatedAllocationMemoryAllocateInfoNV){
                             STYPE(DEDICATED_ALLOCATION_MEMORY_ALLOCATE_INFO_NV), NULL, image, buffer});
}

static void nv_dedicated_memory_serves_alike_resources(void **state)
{
    VkImage image = nv_image(8, 0, true);
    VkBuffer buffer = nv_buffer(256, 0, true);
    VkDeviceMemory for_image = nv_memory(PAGE, image, NULL), for_buffer = nv_memory(256, NULL, buffer);
    for (int i = 0; i < 4; i++) {
        int form = i % 2, is_broken = i / 2;
        bind_buffer_in_form(form, nv_buffer(256 - is_broken, 0, true), for_buffer, 0);
        expect_scoped_rule(buffer_bind_scope(form), "buffer-01038", form, is_broken, __LINE__);
        bind_image_in_form(form, nv_image(8 - is_broken, 0, true), for_image, 0);
        expect_scoped_rule(image_bind_scope(form), "image-01050", form, is_broken, __LINE__);
    }
    MUST(vkBindBufferMemory(gpu.device, buffer, for_buffer, 0));
    fill(buffer, 0, 256, 4);
    assert_int_equal(read_word(buffer, 252), 4);

    BREAKS("VkBufferCreateInfo-pNext-01571", nv_buffer(256, SPARSE, true));
    BREAKS("VkDedicatedAllocationImageCreateInfoNV-dedicatedAllocation-00994", nv_image(8, SPARSE, true));
    KEEPS(nv_buffer(256, SPARSE, false));
    KEEPS(nv_image(8, SPARSE, false));
    BREAKS("VkDedicatedAllocationMemoryAllocateInfoNV-image-00649", nv_memory(PAGE, image, buffer));
    BREAKS("VkDedicatedAllocationMemoryAllocateInfoNV-image-00650", nv_memory(PAGE, nv_image(8, 0, false), NULL));
    BREAKS("VkDedicatedAllocationMemoryAllocateInfoNV-buffer-00651", nv_memory(256, NULL, nv_buffer(256, 0, false)));
    BREAKS("VkDedicatedAllocationMemoryAllocateInfoNV-image-00652", nv_memory(2 * PAGE, image, NULL));
    BREAKS("VkDedicatedAllocationMemoryAllocateInfoNV-buffer-00653", nv_memory(512, NULL, buffer));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_CONTROLS(no_fixed_rate_is_offered_or_applied),
        WITH_CONTROLS(an_image_takes_the_alignment_that_was_asked_for),
        WITH_CONTROLS(rules_of_the_controls),
        ON_STRICT(alignment_control_needs_its_feature),
        ON_STRICT(nv_dedicated_memory_serves_alike_resources),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
