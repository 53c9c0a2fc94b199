/* The host's writes and reads through mappings, and what the checks cost in memory. */
#include "contents/contents_test.h"

#define MIB (UINT64_C(1) << 20)

static void the_host_defines_only_what_it_writes(void **state)
{
    probes_create();
    for (uint32_t type = NON_COHERENT_TYPE; type <= COHERENT_TYPE; type++) {
        for (VkDeviceSize size = 256; size <= 4 * MIB; size *= 128) {
            struct gpu_buffer buffer = gpu_buffer_in(size, type);
            memset(buffer.data, 0, 100);
            memset(buffer.data + 104, 0, 100);
            flush_all(buffer.memory);
            RUN(0, (probe_bytes(commands, buffer.handle, 0, 100, false),
                    probe_bytes(commands, buffer.handle, 104, 100, false)));
            IS_SILENT();
            RUN(0, probe_bytes(commands, buffer.handle, 0, 104, false));
            RAISES("undefined-read");
        }
    }
}

static void data_that_is_partly_like_the_garbage_counts_as_written(void **state)
{
    probes_create();
    for (uint32_t type = NON_COHERENT_TYPE; type <= COHERENT_TYPE; type++) {
        struct gpu_buffer buffer = gpu_buffer_in(PAGE, type);
        struct random random = {type};
        /* One word is left as it is, as are a byte of each other word and the odd byte at the end. */
        for (uint32_t i = 0; i < 2048; i++)
            buffer.data[i] = i / 4 == 100 || i % 4 == i / 4 % 4 ? buffer.data[i] : random_word(&random) | 2;
        flush_all(buffer.memory);
        RUN(0, probe_bytes(commands, buffer.handle, 0, 2049, false));
        struct gpu_buffer copy = gpu_buffer_in(PAGE, COHERENT_TYPE);
        RUN(0, vkCmdCopyBuffer(commands, buffer.handle, copy.handle, 1, &(VkBufferCopy){0, 0, 2049}));
        assert_memory_equal(copy.data, buffer.data, 2049);
        IS_SILENT();
    }
}

static void a_padded_byte_that_equals_the_garbage_counts_as_written(void **state)
{
    /* At the start, before data; between data; and at the start of a page, after data. */
    static const uint32_t lone_B[] = {0, 48, 1024, PAGE}, data_B[] = {16, 32, 64, 1040, PAGE - 16};
    probes_create();
    for (uint32_t type = NON_COHERENT_TYPE; type <= COHERENT_TYPE; type++) {
        struct gpu_buffer buffer = gpu_buffer_in(4 * MIB, type), copy = gpu_buffer_in(PAGE, COHERENT_TYPE);
        volatile uint8_t *bytes = buffer.data;
        for (size_t i = 0; i < COUNT(data_B); i++)
            memset(buffer.data + data_B[i], 1, 4);
        for (size_t i = 0; i < COUNT(lone_B); i++)
            bytes[lone_B[i]] = bytes[lone_B[i]];
        flush_all(buffer.memory);
        for (size_t i = 0; i < COUNT(lone_B); i++) {
            RUN(0, vkCmdCopyBuffer(commands, buffer.handle, copy.handle, 1, &(VkBufferCopy){lone_B[i], i, 1}));
            assert_int_equal(copy.data[i], bytes[lone_B[i]]);
            RUN(0, probe_bytes(commands, buffer.handle, lone_B[i], 1, false));
            IS_SILENT();
        }
        RUN(0, probe_bytes(commands, buffer.handle, 1060, 1, false));
        RAISES("undefined-read");
    }
}

static void fill(const struct gpu_buffer *buffer, VkDeviceSize offset, VkDeviceSize size)
{
    RUN(0, vkCmdFillBuffer(commands, buffer->handle, offset, size, 0x05050505));
}

static uint8_t peek(const struct gpu_buffer *buffer, VkDeviceSize offset)
{
    return ((volatile uint8_t *)buffer->data)[offset];
}

static void a_stale_read_is_reported_at_the_next_call_on_the_memory(void **state)
{
    probes_create();
    for (VkDeviceSize size = 4; size <= MIB; size *= 512) {
        struct gpu_buffer buffer = gpu_buffer_in(size, NON_COHERENT_TYPE);
        fill(&buffer, 0, size);
        assert_int_not_equal(peek(&buffer, size - 1), 5);
        invalidate_all(buffer.memory);
        assert_contains(gpu.findings, "lost at vkCmdFillBuffer");
        RAISES("missing-invalidate");
        assert_int_equal(peek(&buffer, size - 1), 5);
        vkUnmapMemory(gpu.device, buffer.memory);
        IS_SILENT();
    }
    struct gpu_buffer buffer = gpu_buffer_in(2 * PAGE, NON_COHERENT_TYPE);
    memset(buffer.data, 0, buffer.size);
    flush_all(buffer.memory);
    RUN(0, probe_bytes(commands, buffer.handle, 0, buffer.size, true));
    peek(&buffer, 1);
    vkUnmapMemory(gpu.device, buffer.memory);
    RAISES("missing-invalidate");
}

static void other_accesses_near_stale_bytes_are_no_stale_reads(void **state)
{
    probes_create();
    struct gpu_buffer buffer = gpu_buffer_in(16 * PAGE, NON_COHERENT_TYPE), copy = gpu_buffer(16 * PAGE);
    peek(&buffer, 0);
    fill(&buffer, 4 * PAGE, 4 * PAGE);
    fill(&buffer, 9 * PAGE + 256, 256);
    peek(&buffer, 3 * PAGE);
    peek(&buffer, 8 * PAGE);
    memset(buffer.data + 5 * PAGE, 1, PAGE);
    flush_all(buffer.memory);
    RUN(0, probe_bytes(commands, buffer.handle, 4 * PAGE, 4 * PAGE, false));
    RUN(0, vkCmdCopyBuffer(commands, buffer.handle, copy.handle, 1, &(VkBufferCopy){0, 0, buffer.size}));
    MUST(vkInvalidateMappedMemoryRanges(
        gpu.device, 1, &(VkMappedMemoryRange){STYPE(MAPPED_MEMORY_RANGE), NULL, buffer.memory, 6 * PAGE, 256}));
    assert_int_equal(peek(&buffer, 6 * PAGE), 5);
    assert_int_equal(copy.data[5 * PAGE], 1);
    vkUnmapMemory(gpu.device, buffer.memory);
    IS_SILENT();
}

static void untransferred_bytes_keep_their_values_and_are_reported_on_their_way_to_the_host(void **state)
{
    for (uint32_t type = NON_COHERENT_TYPE; type <= COHERENT_TYPE; type++) {
        for (int is_released = 0; is_released < 2; is_released++) {
            VkDeviceMemory memory = gpu_allocate(512, DEVICE_LOCAL_TYPE);
            VkBuffer first = owned_buffer_at(memory, 0, 256), second = owned_buffer_at(memory, 256, 256);
            struct gpu_buffer result = gpu_buffer_in(256, type);
            RUN(1, vkCmdFillBuffer(commands, first, 0, 256, 0x05050505));
            if (is_released)
                RUN(1, hand_over_buffer(commands, first, 0, 256, 1, 0));
            RUN(0, vkCmdCopyBuffer(commands, first, second, 1, &(VkBufferCopy){0, 0, 256}));
            IS_SILENT();
            RUN(0, vkCmdCopyBuffer(commands, second, result.handle, 1, &(VkBufferCopy){0, 0, 256}));
            is_released ? IS_SILENT() : RAISES("missing-ownership-transfer");
            invalidate_all(result.memory);
            assert_int_equal(peek(&result, 255) == 5, !is_released);
        }
    }
}

static void the_host_may_write_untransferred_values_again(void **state)
{
    probes_create();
    for (uint32_t type = NON_COHERENT_TYPE; type <= COHERENT_TYPE; type++) {
        struct gpu_buffer mapped = gpu_buffer_in(256, type);
        VkBuffer buffer = owned_buffer_at(mapped.memory, 0, 256);
        RUN(1, vkCmdFillBuffer(commands, buffer, 0, 256, 0x05050505));
        invalidate_all(mapped.memory);
        RUN(0, (hand_over_buffer(commands, buffer, 0, 256, 1, 0), probe_bytes(commands, buffer, 0, 256, false)));
        RAISES("missing-ownership-transfer");
        assert_int_equal(peek(&mapped, 255), 5);
        memset(mapped.data, 5, 256);
        flush_all(mapped.memory);
        RUN(0, probe_bytes(commands, buffer, 0, 256, false));
        IS_SILENT();
    }
}

static VkImage image_for_the_host(uint32_t family)
{
    VkImageCreateInfo info = small_image();
    info.usage |= USAGE(HOST_TRANSFER);
    VkImage image = owned_image_at(gpu_allocate(PAGE, DEVICE_LOCAL_TYPE), 0, info);
    RUN(family, transition(commands, image, 0, LAYOUT(UNDEFINED), GENERAL));
    return image;
}

static void copy_to_host(VkImage image, uint32_t texels[64])
{
    VkImageToMemoryCopy region = {STYPE(IMAGE_TO_MEMORY_COPY), .pHostPointer = texels,
                                  .imageSubresource = {COLOR, 0, 0, 1}, .imageExtent = {8, 8, 1}};
    MUST(vkCopyImageToMemory(
        gpu.device, &(VkCopyImageToMemoryInfo){STYPE(COPY_IMAGE_TO_MEMORY_INFO), NULL, 0, image, GENERAL, 1, &region}));
}

static void a_host_copy_reports_untransferred_texels(void **state)
{
    uint32_t texels[64];
    VkImage image = image_for_the_host(1);
    RUN(1, clear_level(commands, image, 0, GENERAL));
    RUN(0, transition(commands, image, 0, GENERAL, LAYOUT(TRANSFER_SRC_OPTIMAL)));
    RUN(0, transition(commands, image, 0, LAYOUT(TRANSFER_SRC_OPTIMAL), GENERAL));
    IS_SILENT();
    copy_to_host(image, texels);
    RAISES("missing-ownership-transfer");
    assert_int_equal(texels[63], 5);
}

static void the_host_and_a_command_copy_the_same_garbage(void **state)
{
    probes_create();
    uint32_t texels[64];
    VkImage image = image_for_the_host(0);
    struct gpu_buffer copy = gpu_buffer(sizeof(texels));
    RUN(0, probe_texels(commands, image, 0, (VkRect2D){{1, 2}, {3, 3}}, true));
    RUN(0,
        vkCmdCopyImageToBuffer(commands, image, GENERAL, copy.handle, 1,
                               &(VkBufferImageCopy){.imageSubresource = {COLOR, 0, 0, 1}, .imageExtent = {8, 8, 1}}));
    copy_to_host(image, texels);
    assert_memory_equal(texels, copy.data, sizeof(texels));
}

static uint64_t resident_size(void)
{
    char line[256], *end;
    FILE *file = fopen("/proc/self/statm", "re");
    assert_non_null(fgets(line, sizeof(line), file));
    fclose(file);
    strtoull(line, &end, 10);
    return strtoull(end, NULL, 10) * PAGE;
}

static void a_huge_block_that_is_barely_touched_stays_small(void **state)
{
    const VkDeviceSize size = 4096 * MIB;
    for (uint32_t type = NON_COHERENT_TYPE; type <= COHERENT_TYPE; type++) {
        uint64_t before = resident_size();
        struct gpu_buffer buffer = gpu_buffer_in(size, type), copy = gpu_buffer(4);
        memset(buffer.data + size - 4, 9, 4);
        flush_all(buffer.memory);
        fill(&buffer, size / 2, 4);
        RUN(0, vkCmdCopyBuffer(commands, buffer.handle, copy.handle, 1, &(VkBufferCopy){size - 4, 0, 4}));
        invalidate_all(buffer.memory);
        assert_int_equal(copy.data[0] + buffer.data[size / 2], 14);
        assert_true(resident_size() < before + 32 * MIB);
        gpu_release_objects();
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STRICT(the_host_defines_only_what_it_writes),
        ON_STRICT(data_that_is_partly_like_the_garbage_counts_as_written),
        ON_STRICT(a_padded_byte_that_equals_the_garbage_counts_as_written),
        ON_STRICT(a_stale_read_is_reported_at_the_next_call_on_the_memory),
        ON_STRICT(other_accesses_near_stale_bytes_are_no_stale_reads),
        ON_STRICT(untransferred_bytes_keep_their_values_and_are_reported_on_their_way_to_the_host),
        ON_STRICT(the_host_may_write_untransferred_values_again),
        ON_STRICT(a_host_copy_reports_untransferred_texels),
        ON_STRICT(the_host_and_a_command_copy_the_same_garbage),
        ON_STRICT(a_huge_block_that_is_barely_touched_stays_small),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
