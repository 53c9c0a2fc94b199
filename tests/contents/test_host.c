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
        IS_SILENT();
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
        ON_STRICT(a_stale_read_is_reported_at_the_next_call_on_the_memory),
        ON_STRICT(other_accesses_near_stale_bytes_are_no_stale_reads),
        ON_STRICT(a_huge_block_that_is_barely_touched_stays_small),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
