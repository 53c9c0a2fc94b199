/* Sparse buffers: their bytes, their cost, and what the checks know of them. */
#include <stdlib.h>

#include "association/association_test.h"
#include "store_and_load.h"
#include "support/random.h"

#define GIB (UINT64_C(1) << 30)

static void a_vast_buffer_costs_only_its_bound_blocks(void **state)
{
    uint64_t before_B = resident_size_B();
    VkBuffer buffer = unbound_buffer(buffer_info(RESIDENT, 64 * GIB));
    VkDeviceMemory memory = gpu_allocate(2 * BLOCK, 0);
    assert_int_equal(buffer_needs(buffer).alignment, BLOCK);
    MUST(bind_bytes(buffer, 5 * GIB, BLOCK, memory, 0));
    MUST(bind_bytes(buffer, 64 * GIB - BLOCK, BLOCK, memory, BLOCK));
    fill(buffer, 0, VK_WHOLE_SIZE, 7);
    assert_int_equal(read_word(buffer, 5 * GIB), 7);
    assert_int_equal(read_word(buffer, 64 * GIB - 4), 7);
    assert_int_equal(read_word(buffer, 5 * GIB - 4), 0);
    assert_int_equal(read_word(buffer, 5 * GIB + BLOCK), 0);
    assert_true(resident_size_B() < before_B + (32 << 20));
}

/* The model is a word for each block of memory, and the block of memory behind each of the buffer's. */
static void random_binds_and_fills_match_a_model(void **state)
{
    enum {
        COUNT = 12,
        HOLE = COUNT
    };
    VkBuffer buffer = unbound_buffer(buffer_info(ALIASED, COUNT * BLOCK));
    struct gpu_buffer plain = gpu_buffer(COUNT * BLOCK);
    uint32_t words[COUNT + 1] = {0}, behind[COUNT];
    memset(plain.data, 0, plain.size);
    for (uint32_t i = 0; i < COUNT; i++)
        behind[i] = HOLE;
    struct random random = {11};
    for (uint32_t step = 1; step < 200; step++) {
        uint32_t count = 1 + random_between(&random, 0, 3), first = random_between(&random, 0, COUNT - count),
                 from = random_between(&random, 0, COUNT - count), choice = random_between(&random, 0, 4);
        if (choice < 3)
            MUST(bind_bytes(buffer, first * BLOCK, count * BLOCK, choice ? plain.memory : NULL, from * BLOCK));
        else
            fill(choice == 3 ? buffer : plain.handle, first * BLOCK, count * BLOCK, step);
        for (uint32_t i = 0; i < count; i++) {
            if (choice < 3)
                behind[first + i] = choice ? from + i : HOLE;
            else
                words[choice == 3 ? behind[first + i] : first + i] = step;
        }
        words[HOLE] = 0;
        assert_int_equal(read_word(buffer, from * BLOCK + BLOCK - 4), words[behind[from]]);
        assert_int_equal(*(const uint32_t *)(plain.data + from * BLOCK), words[from]);
    }
}

struct arguments {
    VkDeviceAddress address;
    uint32_t first, stride, way;
};

static const uint32_t *store_and_load(VkBuffer buffer, struct arguments arguments)
{
    struct gpu_buffer found = gpu_buffer(128 * sizeof(uint32_t));
    struct kernel kernel =
        kernel_create(SPIRV(store_and_load), 2,
                      (struct kernel_binding[]){kernel_buffer(&(struct gpu_buffer){buffer}), kernel_buffer(&found)});
    RUN(0, kernel_use(commands, &kernel);
        vkCmdPushConstants(commands, kernel.layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, sizeof(arguments), &arguments);
        vkCmdDispatch(commands, 2, 1, 1));
    return (const uint32_t *)found.data;
}

static void shaders_find_zero_in_a_hole_that_they_have_just_written(void **state)
{
    VkBuffer buffer = unbound_buffer(buffer_info(RESIDENT, 8 * BLOCK));
    VkDeviceMemory memory = gpu_allocate(4 * BLOCK, 0);
    for (uint32_t i = 0; i < 4; i++)
        MUST(bind_bytes(buffer, 2 * BLOCK * i, BLOCK, memory, i * BLOCK));
    const struct arguments patterns[] = {{0, BLOCK / 4 - 37, 1}, {0, BLOCK / 2 - 70, 1}, {0, 3, 1001}};
    for (uint32_t i = 0; i < 2 * COUNT(patterns); i++) {
        struct arguments arguments = {address_of(buffer), patterns[i / 2].first, patterns[i / 2].stride, i % 2};
        const uint32_t *found = store_and_load(buffer, arguments);
        for (uint32_t lane = 0; lane < 128; lane++)
            assert_int_equal(found[lane],
                             (arguments.first + lane * arguments.stride) / (BLOCK / 4) % 2 ? 0 : 2 * (lane + 1) + 1000);
    }
    store_and_load(buffer, (struct arguments){address_of(buffer) + BLOCK - 8, .way = 2});
    assert_int_equal(read_word(buffer, BLOCK - 4), 2);
    assert_int_equal(read_word(buffer, BLOCK), 0);
}

static void a_bind_waits_for_its_semaphore_in_queue_order(void **state)
{
    VkBuffer buffer = unbound_buffer(buffer_info(RESIDENT, BLOCK));
    struct gpu_buffer plain = gpu_buffer(BLOCK);
    memset(plain.data, 9, BLOCK);
    VkSemaphore semaphore;
    VkSemaphoreTypeCreateInfo type = {STYPE(SEMAPHORE_TYPE_CREATE_INFO), NULL, VK_SEMAPHORE_TYPE_TIMELINE};
    MUST(
        vkCreateSemaphore(gpu.device, &(VkSemaphoreCreateInfo){STYPE(SEMAPHORE_CREATE_INFO), &type}, NULL, &semaphore));
    gpu_own(VK_OBJECT_TYPE_SEMAPHORE, semaphore);
    VkTimelineSemaphoreSubmitInfo values = {
        STYPE(TIMELINE_SEMAPHORE_SUBMIT_INFO), NULL, 1, &(uint64_t){1}, 1, &(uint64_t){2}};
    VkSparseBufferMemoryBindInfo binds = {buffer, 1, &(VkSparseMemoryBind){0, BLOCK, plain.memory}};
    VkBindSparseInfo batch = {STYPE(BIND_SPARSE_INFO),   &values,   1, &semaphore, 1, &binds,
                              .signalSemaphoreCount = 1, &semaphore};
    MUST(vkQueueBindSparse(gpu.queues[2], 1, &batch, NULL));
    assert_int_equal(read_word(buffer, 0), 0);
    MUST(vkSignalSemaphore(gpu.device, &(VkSemaphoreSignalInfo){STYPE(SEMAPHORE_SIGNAL_INFO), NULL, semaphore, 1}));
    MUST(vkWaitSemaphores(gpu.device,
                          &(VkSemaphoreWaitInfo){STYPE(SEMAPHORE_WAIT_INFO), NULL, 0, 1, &semaphore, &(uint64_t){2}},
                          UINT64_MAX));
    assert_int_equal(read_word(buffer, 0), 0x09090909);
}

static uint64_t mapping_limit(void)
{
    char line[32] = "";
    FILE *file = fopen("/proc/sys/vm/max_map_count", "r");
    assert_non_null(file);
    assert_non_null(fgets(line, sizeof(line), file));
    fclose(file);
    return strtoull(line, NULL, 10);
}

static void running_out_of_mappings_is_an_error_that_changes_nothing(void **state)
{
    const uint32_t count = mapping_limit() / 2 + 1;
    if (count > 1 << 20)
        skip();
    VkBuffer buffer = unbound_buffer(buffer_info(ALIASED, 2 * BLOCK * count));
    VkDeviceMemory memory = gpu_allocate(BLOCK, 0);
    VkSparseMemoryBind *binds = calloc(count, sizeof(*binds));
    for (uint32_t i = 0; i < count; i++)
        binds[i] = (VkSparseMemoryBind){2 * BLOCK * i, BLOCK, memory};
    VkSparseBufferMemoryBindInfo info = {buffer, count, binds};
    assert_int_equal(bind_batch((VkBindSparseInfo){.bufferBindCount = 1, &info}), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    assert_contains(gpu.notes, "vm.max_map_count");
    fill(buffer, 0, 4, 5);
    assert_int_equal(read_word(buffer, 0), 0);

    info.bindCount = 1000;
    MUST(bind_batch((VkBindSparseInfo){.bufferBindCount = 1, &info}));
    fill(buffer, 0, 4, 5);
    assert_int_equal(read_word(buffer, 2 * BLOCK * 999), 5);
    free(binds);
}

static void neighbouring_binds_take_one_mapping(void **state)
{
    const uint32_t count = 100000;
    VkBuffer buffer = unbound_buffer(buffer_info(SPARSE, BLOCK * count));
    VkDeviceMemory memory = gpu_allocate(BLOCK * count, 0);
    VkSparseMemoryBind *binds = calloc(count, sizeof(*binds));
    for (uint32_t i = 0; i < count; i++)
        binds[i] = (VkSparseMemoryBind){BLOCK * i, BLOCK, memory, BLOCK * i};
    MUST(bind_batch((VkBindSparseInfo){.bufferBindCount = 1, &(VkSparseBufferMemoryBindInfo){buffer, count, binds}}));
    free(binds);
    fill(buffer, BLOCK * count - 4, 4, 6);
    assert_int_equal(read_word(buffer, BLOCK * count - 4), 6);
}

static void what_is_known_of_contents_follows_the_memory(void **state)
{
    probes_create();
    VkBuffer buffer = unbound_buffer(buffer_info(RESIDENT, 2 * BLOCK));
    VkDeviceMemory memory = gpu_allocate(2 * BLOCK, 0);
    RUN(0, probe_bytes(commands, buffer, 0, 64, false));
    IS_SILENT();
    MUST(bind_bytes(buffer, 0, BLOCK, memory, BLOCK));
    RUN(0, probe_bytes(commands, buffer, 0, 64, false));
    assert_contains(gpu.findings, "vkQueueBindSparse");
    RAISES("undefined-read");

    RUN(0, probe_bytes(commands, buffer, 0, 64, true));
    MUST(bind_bytes(buffer, 0, 2 * BLOCK, memory, 0));
    RUN(0, probe_bytes(commands, buffer, BLOCK, 64, false));
    IS_SILENT();
    RUN(0, probe_bytes(commands, buffer, 0, 64, false));
    RAISES("undefined-read");
}

static void a_write_through_a_mapping_defines_the_blocks(void **state)
{
    probes_create();
    VkBuffer buffer = unbound_buffer(buffer_info(SPARSE, BLOCK));
    VkDeviceMemory memory = gpu_allocate(2 * BLOCK, COHERENT_TYPE);
    MUST(bind_bytes(buffer, 0, BLOCK, memory, BLOCK));
    memset(map_all(memory) + BLOCK, 1, 128);
    RUN(0, probe_bytes(commands, buffer, 0, 128, false));
    IS_SILENT();
    RUN(0, probe_bytes(commands, buffer, 128, 64, false));
    RAISES("undefined-read");
}

static void a_hole_is_undefined_without_residency(void **state)
{
    probes_create();
    VkBuffer buffer = unbound_buffer(buffer_info(SPARSE, 2 * BLOCK));
    RUN(0, probe_bytes(commands, buffer, BLOCK, 64, false));
    assert_contains(gpu.findings, "no memory is bound");
    RAISES("undefined-read");
}

static void only_blocks_that_are_reached_need_their_memory(void **state)
{
    probes_create();
    VkBuffer buffer = unbound_buffer(buffer_info(RESIDENT, 2 * BLOCK));
    VkDeviceMemory freed;
    MUST(try_allocate(BLOCK, 0, NULL, &freed));
    MUST(bind_bytes(buffer, 0, BLOCK, gpu_allocate(BLOCK, 0), 0));
    MUST(bind_bytes(buffer, BLOCK, BLOCK, freed, 0));
    fill(buffer, 0, VK_WHOLE_SIZE, 1);
    vkFreeMemory(gpu.device, freed, NULL);
    RUN(0, probe_bytes(commands, buffer, 0, 256, false));
    IS_SILENT();
    RUN(0, probe_bytes(commands, buffer, BLOCK - 128, 256, false));
    RAISES("use-after-free");
    fill(buffer, BLOCK, 4, 1);
    RAISES("use-after-free");
}

static void aliases_need_a_dependency(void **state)
{
    VkBuffer first = unbound_buffer(buffer_info(ALIASED, 2 * BLOCK)),
             second = unbound_buffer(buffer_info(ALIASED, 2 * BLOCK));
    VkDeviceMemory memory = gpu_allocate(3 * BLOCK, 0);
    MUST(bind_bytes(first, 0, 2 * BLOCK, memory, 0));
    MUST(bind_bytes(second, 0, 2 * BLOCK, memory, BLOCK));
    RUN(0, vkCmdFillBuffer(commands, first, 0, 2 * BLOCK, 1); vkCmdFillBuffer(commands, second, BLOCK, 4, 2);
        gpu_barrier(commands); vkCmdFillBuffer(commands, second, 0, 4, 2));
    IS_SILENT();
    RUN(0, vkCmdFillBuffer(commands, first, BLOCK, 4, 1); vkCmdFillBuffer(commands, second, 0, 4, 2));
    RAISES("alias-hazard");
}

static void a_write_through_blocks_clobbers_an_image(void **state)
{
    probes_create();
    VkBuffer buffer = unbound_buffer(buffer_info(SPARSE, BLOCK));
    VkDeviceMemory memory = gpu_allocate(BLOCK, 0);
    VkImage image = owned_image_at(memory, 0, small_image());
    RUN(0, transition(commands, image, 0, LAYOUT(UNDEFINED), GENERAL); clear_level(commands, image, 0, GENERAL));
    MUST(bind_bytes(buffer, 0, BLOCK, memory, 0));
    RUN(0, probe_texels(commands, image, 0, WHOLE_IMAGE, false));
    IS_SILENT();
    fill(buffer, 0, 4, 1);
    RUN(0, probe_texels(commands, image, 0, WHOLE_IMAGE, false));
    RAISES("alias-clobber");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STRICT(a_vast_buffer_costs_only_its_bound_blocks),
        UNCHECKED(a_vast_buffer_costs_only_its_bound_blocks),
        ON_STRICT(random_binds_and_fills_match_a_model),
        UNCHECKED(random_binds_and_fills_match_a_model),
        ON_STRICT(shaders_find_zero_in_a_hole_that_they_have_just_written),
        UNCHECKED(shaders_find_zero_in_a_hole_that_they_have_just_written),
        ON_STRICT(a_bind_waits_for_its_semaphore_in_queue_order),
        ON_STRICT(running_out_of_mappings_is_an_error_that_changes_nothing),
        ON_STRICT(neighbouring_binds_take_one_mapping),
        ON_STRICT(what_is_known_of_contents_follows_the_memory),
        ON_STRICT(a_write_through_a_mapping_defines_the_blocks),
        ON_STRICT(a_hole_is_undefined_without_residency),
        ON_STRICT(only_blocks_that_are_reached_need_their_memory),
        ON_STRICT(aliases_need_a_dependency),
        ON_STRICT(a_write_through_blocks_clobbers_an_image),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
