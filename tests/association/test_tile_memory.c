/* VK_QCOM_tile_memory_heap, which `pair` has. */
#include "association/association_test.h"

#define TILE_TYPE 1

static int open_with_tile_memory(void **state)
{
    VkPhysicalDeviceTileMemoryHeapFeaturesQCOM features = {STYPE(PHYSICAL_DEVICE_TILE_MEMORY_HEAP_FEATURES_QCOM)};
    gpu_open(&(struct gpu_options){.device = "pair", .checks = "all", .more_features = &features});
    return 0;
}

#define WITH_TILE_MEMORY(test) cmocka_unit_test_setup_teardown(test, open_with_tile_memory, close_without_findings)

static VkBufferCreateInfo tile_buffer_info(void)
{
    VkBufferCreateInfo info = buffer_info(0, 256);
    info.usage |= VK_BUFFER_USAGE_TILE_MEMORY_BIT_QCOM;
    return info;
}

static VkImageCreateInfo tile_image_info(void)
{
    VkImageCreateInfo info = small_image();
    info.usage |= VK_IMAGE_USAGE_TILE_MEMORY_BIT_QCOM;
    return info;
}

static struct gpu_buffer tile_buffer(void)
{
    struct gpu_buffer buffer = {unbound_buffer(tile_buffer_info()), gpu_allocate(256, TILE_TYPE)};
    MUST(vkBindBufferMemory(gpu.device, buffer.handle, buffer.memory, 0));
    return buffer;
}

static void bind_tile_memory(VkCommandBuffer commands, VkDeviceMemory memory)
{
    vkCmdBindTileMemoryQCOM(commands, &(VkTileMemoryBindInfoQCOM){STYPE(TILE_MEMORY_BIND_INFO_QCOM), NULL, memory});
}

static void use(VkCommandBuffer commands, const struct gpu_buffer *buffer, bool writes)
{
    bind_tile_memory(commands, buffer->memory);
    probe_bytes(commands, buffer->handle, 0, 64, writes);
    gpu_barrier(commands);
}

static void only_resources_with_the_usage_take_it(void **state)
{
    assert_true(gpu.memory.memoryHeaps[gpu.memory.memoryTypes[TILE_TYPE].heapIndex].flags &
                VK_MEMORY_HEAP_TILE_MEMORY_BIT_QCOM);
    for (uint32_t has_usage = 0; has_usage < 2; has_usage++) {
        VkBufferCreateInfo info = has_usage ? tile_buffer_info() : buffer_info(0, 256);
        VkTileMemoryRequirementsQCOM tile = {STYPE(TILE_MEMORY_REQUIREMENTS_QCOM), NULL, 1, 1};
        VkMemoryRequirements2 needs = {STYPE(MEMORY_REQUIREMENTS_2), &tile};
        vkGetDeviceBufferMemoryRequirements(
            gpu.device, &(VkDeviceBufferMemoryRequirements){STYPE(DEVICE_BUFFER_MEMORY_REQUIREMENTS), NULL, &info},
            &needs);
        assert_int_equal(needs.memoryRequirements.memoryTypeBits >> TILE_TYPE & 1, has_usage);
        assert_int_equal(tile.size, 256 * has_usage);
        assert_int_equal(tile.alignment, 256 * has_usage);
    }
}

static void contents_last_for_one_batch(void **state)
{
    probes_create();
    struct gpu_buffer buffer = tile_buffer(), other = tile_buffer(), out = gpu_buffer(4);
    RUN(0, bind_tile_memory(commands, buffer.memory); vkCmdFillBuffer(commands, buffer.handle, 0, 256, 3);
        gpu_barrier(commands); use(commands, &buffer, false);
        vkCmdCopyBuffer(commands, buffer.handle, out.handle, 1, &(VkBufferCopy){0, 0, 4}));
    IS_SILENT();
    assert_int_equal(out.data[0], 3);
    RUN(0, use(commands, &buffer, false));
    assert_contains(gpu.findings, "batch");
    RAISES("undefined-read");
    assert_int_not_equal(read_word(buffer.handle, 0), 3);
    RUN(0, use(commands, &buffer, true); use(commands, &other, true); use(commands, &buffer, false));
    assert_contains(gpu.findings, "another allocation");
    RAISES("undefined-read");
}

static void an_image_loses_its_contents_too(void **state)
{
    probes_create();
    VkDeviceMemory memory = gpu_allocate(BLOCK, TILE_TYPE);
    VkImage image = owned_image_at(memory, 0, tile_image_info());
    RUN(0, bind_tile_memory(commands, memory); transition(commands, image, 0, LAYOUT(UNDEFINED), GENERAL);
        clear_level(commands, image, 0, GENERAL); gpu_barrier(commands);
        probe_texels(commands, image, 0, WHOLE_IMAGE, false));
    IS_SILENT();
    RUN(0, bind_tile_memory(commands, memory); probe_texels(commands, image, 0, WHOLE_IMAGE, false));
    RAISES("undefined-read");
}

static void rules_of_tile_memory(void **state)
{
    probes_create();
    struct gpu_buffer buffer = tile_buffer();
    RUN(0, probe_bytes(commands, buffer.handle, 0, 64, true));
    RAISES("VUID-vkCmdDispatch-commandBuffer-10746");
    RUN(0, bind_tile_memory(commands, gpu_allocate(256, 0)));
    RAISES("VUID-VkTileMemoryBindInfoQCOM-memory-10726");

    VkBufferCreateInfo info = tile_buffer_info();
    info.flags = SPARSE;
    BREAKS("VkBufferCreateInfo-usage-10763", probe_buffer(&info));
    info.flags = 0;
    info.usage |= BUFFER_USAGE(VERTEX_BUFFER);
    BREAKS("VkBufferCreateInfo-usage-10764", probe_buffer(&info));

    VkImageCreateInfo image = tile_image_info();
    for (int i = 0; i < 8; i++) {
        int form = i % 2, is_size = i / 2 % 2, is_broken = i / 4;
        VkDeviceSize shortfall = is_broken && is_size ? 4 : 0, shift = is_broken && !is_size ? 4 : 0;
        bind_buffer_in_form(form, unbound_buffer(tile_buffer_info()), gpu_allocate(512 - shortfall, TILE_TYPE),
                            256 - shift);
        expect_scoped_rule(buffer_bind_scope(form), is_size ? "memory-10742" : "memory-10740", form, is_broken,
                           __LINE__);
        bind_image_in_form(form, gpu_unbound_image(&image), gpu_allocate(2 * PAGE - shortfall, TILE_TYPE),
                           PAGE - shift);
        expect_scoped_rule(image_bind_scope(form), is_size ? "memory-10738|pNext-12330" : "memory-10736|pNext-12329",
                           form, is_broken, __LINE__);
    }
}

static void it_needs_its_feature(void **state)
{
    gpu_open(&(struct gpu_options){.device = "pair", .checks = "all"});
    VkBufferCreateInfo buffer = tile_buffer_info();
    VkImageCreateInfo image = tile_image_info();
    BREAKS("VkBufferCreateInfo-tileMemoryHeap-10762", probe_buffer(&buffer));
    BREAKS("VkImageCreateInfo-tileMemoryHeap-10766", probe_image(&image));
    BREAKS("vkAllocateMemory-tileMemoryHeap-10976", probe_allocate(256, TILE_TYPE, NULL));
    gpu_close();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_TILE_MEMORY(only_resources_with_the_usage_take_it),
        WITH_TILE_MEMORY(contents_last_for_one_batch),
        WITH_TILE_MEMORY(an_image_loses_its_contents_too),
        WITH_TILE_MEMORY(rules_of_tile_memory),
        cmocka_unit_test(it_needs_its_feature),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
