/* Heaps, mapping and non-coherent memory. */
#include "support/driver_test.h"

#define MIB (UINT64_C(1) << 20)
#define ATOM UINT64_C(256)
#define SMALL_HEAP_TYPE 4

static uint32_t non_coherent_type(void)
{
    return gpu_memory_type(UINT32_MAX, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT, VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
}

static VkResult allocate(VkDeviceSize size, uint32_t type, VkDeviceMemory *memory)
{
    return vkAllocateMemory(gpu.device, &(VkMemoryAllocateInfo){STYPE(MEMORY_ALLOCATE_INFO), NULL, size, type}, NULL,
                            memory);
}

static VkDeviceSize heap_usage(uint32_t heap)
{
    VkPhysicalDeviceMemoryBudgetPropertiesEXT budget = {STYPE(PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT)};
    vkGetPhysicalDeviceMemoryProperties2(
        gpu.physical, &(VkPhysicalDeviceMemoryProperties2){STYPE(PHYSICAL_DEVICE_MEMORY_PROPERTIES_2), &budget});
    assert_int_equal(budget.heapBudget[heap], gpu.memory.memoryHeaps[heap].size);
    return budget.heapUsage[heap];
}

static void a_heap_runs_out_as_declared_and_says_so(void **state)
{
    VkDeviceMemory most, more;
    MUST(allocate(200 * MIB, SMALL_HEAP_TYPE, &most));
    gpu_allocate(56 * MIB, SMALL_HEAP_TYPE);
    assert_int_equal(heap_usage(2), 256 * MIB);
    assert_int_equal(allocate(1, SMALL_HEAP_TYPE, &more), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    assert_contains(gpu.notes, "heap 2, which holds 256 MiB");

    vkFreeMemory(gpu.device, most, NULL);
    assert_int_equal(heap_usage(2), 56 * MIB);
    assert_int_equal(allocate(UINT64_MAX - MIB, SMALL_HEAP_TYPE, &more), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    assert_finding("VUID-vkAllocateMemory-pAllocateInfo-01713");
    gpu_allocate(200 * MIB, SMALL_HEAP_TYPE);
}

static void allocations_are_counted(void **state)
{
    VkDeviceMemory extra;
    for (uint32_t i = 0; i < gpu.properties.limits.maxMemoryAllocationCount; i++)
        gpu_allocate(16, 0);
    assert_string_equal(gpu.findings, "");
    assert_int_equal(allocate(16, 0, &extra), VK_ERROR_TOO_MANY_OBJECTS);
    assert_finding("VUID-vkAllocateMemory-maxMemoryAllocationCount-04101");
}

static void device_local_memory_cannot_be_mapped(void **state)
{
    void *data;
    assert_int_equal(vkMapMemory(gpu.device, gpu_allocate(64, 0), 0, VK_WHOLE_SIZE, 0, &data),
                     VK_ERROR_MEMORY_MAP_FAILED);
    assert_finding("VUID-vkMapMemory-memory-00682");
}

static void offsets_past_4_gib_work(void **state)
{
    const VkDeviceSize far = 4100 * MIB;
    struct gpu_buffer buffer = gpu_buffer(far + 64);
    VkCommandBuffer commands = gpu_begin();
    vkCmdFillBuffer(commands, buffer.handle, far, VK_WHOLE_SIZE, 0x07070707);
    gpu_run(commands);
    assert_int_equal(buffer.data[far + 63], 7);
}

static void zero_initialised_memory_is_zero_even_when_reused(void **state)
{
    static const uint8_t zeroes[4096];
    VkMemoryAllocateFlagsInfo flags = {STYPE(MEMORY_ALLOCATE_FLAGS_INFO),
                                       .flags = VK_MEMORY_ALLOCATE_ZERO_INITIALIZE_BIT_EXT};
    for (uint32_t round = 0; round < 8; round++) {
        VkMemoryAllocateInfo info = {STYPE(MEMORY_ALLOCATE_INFO), &flags, sizeof(zeroes), 1 + round / 2};
        VkDeviceMemory memory;
        void *data;
        MUST(vkAllocateMemory(gpu.device, &info, NULL, &memory));
        MUST(vkMapMemory2(gpu.device,
                          &(VkMemoryMapInfo){STYPE(MEMORY_MAP_INFO), .memory = memory, .size = VK_WHOLE_SIZE}, &data));
        assert_memory_equal(data, zeroes, sizeof(zeroes));
        memset(data, 0xff, sizeof(zeroes));
        vkFreeMemory(gpu.device, memory, NULL);
    }
}

static void lazy_memory_is_for_transient_images_and_begins_uncommitted(void **state)
{
    uint32_t lazy = gpu_memory_type(UINT32_MAX, VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT, 0);
    VkImageCreateInfo info = gpu_image_info(VK_FORMAT_R8G8B8A8_UNORM, 64, 64);
    VkMemoryRequirements requirements;
    vkGetImageMemoryRequirements(gpu.device, gpu_unbound_image(&info), &requirements);
    assert_false(requirements.memoryTypeBits >> lazy & 1);
    info.usage = VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
    vkGetImageMemoryRequirements(gpu.device, gpu_unbound_image(&info), &requirements);
    assert_true(requirements.memoryTypeBits >> lazy & 1);

    VkDeviceSize committed;
    vkGetDeviceMemoryCommitment(gpu.device, gpu_allocate(requirements.size, lazy), &committed);
    assert_int_equal(committed, 0);
}

static void flush(const struct gpu_buffer *buffer, VkDeviceSize offset, VkDeviceSize size)
{
    MUST(vkFlushMappedMemoryRanges(
        gpu.device, 1, &(VkMappedMemoryRange){STYPE(MAPPED_MEMORY_RANGE), NULL, buffer->memory, offset, size}));
}

static void invalidate(const struct gpu_buffer *buffer, VkDeviceSize offset, VkDeviceSize size)
{
    MUST(vkInvalidateMappedMemoryRanges(
        gpu.device, 1, &(VkMappedMemoryRange){STYPE(MAPPED_MEMORY_RANGE), NULL, buffer->memory, offset, size}));
}

static void device_fill(const struct gpu_buffer *buffer, VkDeviceSize offset, VkDeviceSize size, uint8_t byte)
{
    VkCommandBuffer commands = gpu_begin();
    vkCmdFillBuffer(commands, buffer->handle, offset, size, byte * 0x01010101u);
    gpu_run(commands);
}

static const uint8_t *as_the_device_sees(const struct gpu_buffer *buffer)
{
    struct gpu_buffer copy = gpu_buffer(buffer->size);
    VkCommandBuffer commands = gpu_begin();
    vkCmdCopyBuffer(commands, buffer->handle, copy.handle, 1, &(VkBufferCopy){0, 0, buffer->size});
    gpu_run(commands);
    return copy.data;
}

static void the_device_sees_only_flushed_writes(void **state)
{
    struct gpu_buffer buffer = gpu_buffer_in(3 * ATOM, non_coherent_type());
    memset(buffer.data, 1, buffer.size);
    flush(&buffer, 0, VK_WHOLE_SIZE);
    memset(buffer.data, 2, buffer.size);
    flush(&buffer, ATOM, ATOM);
    vkUnmapMemory(gpu.device, buffer.memory);
    const uint8_t *seen = as_the_device_sees(&buffer);
    for (size_t i = 0; i < buffer.size; i++)
        assert_int_equal(seen[i], i / ATOM == 1 ? 2 : 1);
}

static void the_host_sees_only_invalidated_writes(void **state)
{
    struct gpu_buffer buffer = gpu_buffer_in(3 * ATOM, non_coherent_type());
    device_fill(&buffer, 0, VK_WHOLE_SIZE, 5);
    invalidate(&buffer, ATOM, ATOM);
    for (size_t i = 0; i < buffer.size; i++)
        assert_int_equal(buffer.data[i] == 5, i / ATOM == 1);
}

static void a_flush_spares_atoms_that_the_host_did_not_write(void **state)
{
    struct gpu_buffer buffer = gpu_buffer_in(2 * ATOM, non_coherent_type());
    device_fill(&buffer, 0, VK_WHOLE_SIZE, 5);
    memset(buffer.data, 6, ATOM);
    flush(&buffer, 0, VK_WHOLE_SIZE);
    const uint8_t *seen = as_the_device_sees(&buffer);
    for (size_t i = 0; i < buffer.size; i++)
        assert_int_equal(seen[i], i < ATOM ? 6 : 5);
}

static void writing_the_same_value_again_counts_as_a_write(void **state)
{
    struct gpu_buffer counter = gpu_buffer_in(4, non_coherent_type());
    for (int frame = 0; frame < 3; frame++) {
        memset(counter.data, 0, 4);
        flush(&counter, 0, VK_WHOLE_SIZE);
        assert_memory_equal(as_the_device_sees(&counter), "\0\0\0\0", 4);
        device_fill(&counter, 0, 4, 9);
    }
}

static void a_host_image_copy_is_coherent(void **state)
{
    VkImageCreateInfo info = gpu_image_info(VK_FORMAT_R8_UINT, 4, 1);
    info.tiling = VK_IMAGE_TILING_LINEAR;
    info.usage |= VK_IMAGE_USAGE_HOST_TRANSFER_BIT;
    struct gpu_image image = {gpu_unbound_image(&info), gpu_allocate(ATOM, non_coherent_type()), info};
    void *mapped;
    MUST(vkBindImageMemory(gpu.device, image.handle, image.memory, 0));
    MUST(vkMapMemory(gpu.device, image.memory, 0, VK_WHOLE_SIZE, 0, &mapped));
    gpu_transition(image.handle, info.format, VK_IMAGE_LAYOUT_UNDEFINED);

    VkMemoryToImageCopy region = {STYPE(MEMORY_TO_IMAGE_COPY), .pHostPointer = "tuff",
                                  .imageSubresource = {COLOR, 0, 0, 1}, .imageExtent = info.extent};
    MUST(vkCopyMemoryToImage(gpu.device, &(VkCopyMemoryToImageInfo){STYPE(COPY_MEMORY_TO_IMAGE_INFO), NULL, 0,
                                                                    image.handle, GENERAL, 1, &region}));
    assert_memory_equal(mapped, "tuff", 4);
    assert_memory_equal(gpu_download(&image, gpu_whole_level(&image, COLOR, 0), 4), "tuff", 4);
}

static void without_checks_all_memory_is_coherent(void **state)
{
    gpu_open(&(struct gpu_options){.device = "strict", .checks = "off"});
    struct gpu_buffer buffer = gpu_buffer_in(ATOM, non_coherent_type());
    device_fill(&buffer, 0, VK_WHOLE_SIZE, 5);
    assert_int_equal(buffer.data[ATOM - 1], 5);
    gpu_close();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STRICT(a_heap_runs_out_as_declared_and_says_so),
        ON_STRICT(allocations_are_counted),
        ON_STRICT(device_local_memory_cannot_be_mapped),
        ON_STRICT(offsets_past_4_gib_work),
        ON_STRICT(zero_initialised_memory_is_zero_even_when_reused),
        ON_STRICT(lazy_memory_is_for_transient_images_and_begins_uncommitted),
        ON_STRICT(the_device_sees_only_flushed_writes),
        ON_STRICT(the_host_sees_only_invalidated_writes),
        ON_STRICT(a_flush_spares_atoms_that_the_host_did_not_write),
        ON_STRICT(writing_the_same_value_again_counts_as_a_write),
        ON_STRICT(a_host_image_copy_is_coherent),
        cmocka_unit_test(without_checks_all_memory_is_coherent),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
