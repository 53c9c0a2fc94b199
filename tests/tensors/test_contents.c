/* The findings at execution, for tensors. */
#include "tensors/accessor.h"

static struct accessor word_accessor(uint32_t rank, bool writes)
{
    return pushing_accessor((struct accessor){FORMAT(R32_UINT), rank, .writes = writes});
}

static void expect_undefined_at(const struct accessor *reader, const struct tensor *tensor, int64_t y, int64_t x)
{
    char place[64];
    snprintf(place, sizeof(place), "at element (1, %d, %d, 2)", (int)y, (int)x);
    RUN(0, reach(commands, reader, tensor->view, AT(1, y, x, 2)));
    assert_contains(gpu.findings, place);
    RAISES("undefined-read");
}

static void only_written_elements_are_defined_and_copies_carry_that(void **state)
{
    struct accessor reader = word_accessor(4, false), writer = word_accessor(4, true);
    struct shape shapes[] = {SHAPE(R32_UINT, LINEAR, 2, 40, 70, 3), SHAPE(R32_UINT, LINEAR, 2, 40, 70, 3),
                             SHAPE(R32_UINT, OPTIMAL, 2, 40, 70, 3),
                             for_aliasing(SHAPE(R32_UINT, OPTIMAL, 2, 40, 70, 3))};
    memcpy(shapes[1].strides, (int64_t[]){50000, 1200, 16, 4}, sizeof(int64_t[4]));
    for (size_t i = 0; i < COUNT(shapes) * COUNT(shapes); i++) {
        struct tensor src = new_tensor(shapes[i / COUNT(shapes)]), dst = new_tensor(shapes[i % COUNT(shapes)]);
        upload(&dst, NULL);
        RUN(0, reach(commands, &writer, src.view, AT(1, 37, 50, 2)));
        RUN(0, copy_tensor(commands, &src, &dst));
        RUN(0, reach(commands, &reader, src.view, AT(1, 37, 50, 2));
            reach(commands, &reader, dst.view, AT(1, 37, 50, 2)));
        IS_SILENT();
        expect_undefined_at(&reader, &src, 37, 51);
        expect_undefined_at(&reader, &dst, 36, 50);
    }
}

static void elements_that_are_dropped_or_outside_are_no_use(void **state)
{
    struct tensor tensor = new_tensor(SHAPE(R32_UINT, LINEAR, 2, 4));
    memset(map_all(tensor.memory), 1, sizeof(uint32_t[4]));
    struct accessor four = pushing_accessor((struct accessor){FORMAT(R32_UINT), 2, 4});
    RUN(0, reach(commands, &four, tensor.view, AT(0, 2)); reach(commands, &four, tensor.view, AT(2, 0)));
    IS_SILENT();

    struct tensor row = new_tensor(SHAPE(R32_UINT, LINEAR, 1, 4));
    memset(map_all(row.memory), 1, sizeof(uint32_t[2]));
    struct accessor two = pushing_accessor((struct accessor){FORMAT(R32_UINT), 2, 4, .unused_count = 2});
    RUN(0, reach(commands, &two, row.view, AT(0, 0)));
    IS_SILENT();
    RUN(0, reach(commands, &four, row.view, AT(0, 0)));
    RAISES("undefined-read");
}

static void the_host_defines_nothing_in_an_optimal_tensor(void **state)
{
    struct accessor reader = word_accessor(1, false);
    struct tensor tensor = tensor_at(gpu_allocate(PAGE, COHERENT_TYPE), 0, SHAPE(R32_UINT, OPTIMAL, 4));
    memset(map_all(tensor.memory), 1, PAGE);
    RUN(0, reach(commands, &reader, tensor.view, AT(0)));
    RAISES("undefined-read");
    const uint8_t *elements = upload(&tensor, NULL), *result;
    RUN(0, result = reach(commands, &reader, tensor.view, AT(0)));
    assert_memory_equal(result, elements, sizeof(uint32_t));
}

static void zeroed_memory_is_defined_in_either_tiling(void **state)
{
    struct accessor reader = word_accessor(1, false);
    VkMemoryAllocateFlagsInfo zeroed = {STYPE(MEMORY_ALLOCATE_FLAGS_INFO), NULL,
                                        VK_MEMORY_ALLOCATE_ZERO_INITIALIZE_BIT_EXT};
    for (VkTensorTilingARM tiling = OPTIMAL; tiling <= LINEAR; tiling++) {
        struct tensor tensor = tensor_at(allocate_with(PAGE, 0, &zeroed), 0, SHAPE(R32_UINT, tiling, 4));
        const uint8_t *result;
        RUN(0, result = reach(commands, &reader, tensor.view, AT(3)));
        assert_memory_equal(result, &(uint32_t){0}, sizeof(uint32_t));
    }
}

static void non_coherent_memory_needs_its_flush_and_its_invalidation(void **state)
{
    struct accessor reader = word_accessor(1, false);
    struct tensor tensor = tensor_at(gpu_allocate(PAGE, NON_COHERENT_TYPE), 0, SHAPE(R32_UINT, LINEAR, 64));
    uint8_t *data = memset(map_all(tensor.memory), 1, 256);
    RUN(0, reach(commands, &reader, tensor.view, AT(9)));
    RAISES("missing-flush");
    memset(data, 2, 256);
    flush_all(tensor.memory);
    RUN(0, reach(commands, &reader, tensor.view, AT(9)));
    IS_SILENT();

    const uint8_t *elements = upload(&tensor, NULL);
    assert_memory_not_equal(data, elements, 256);
    invalidate_all(tensor.memory);
    assert_memory_equal(data, elements, 256);
}

static void another_family_needs_a_release_and_an_acquire(void **state)
{
    struct accessor reader = word_accessor(1, false);
    for (int form = 0; form < 8; form++) {
        struct shape shape = SHAPE(R32_UINT, form / 4, 64);
        shape.sharing = form % 4 == 3;
        shape.family_count = 2;
        shape.families = (uint32_t[]){0, 1};
        struct tensor tensor = tensor_at(gpu_allocate(PAGE, DEVICE_LOCAL_TYPE), 0, shape);
        upload(&tensor, NULL);
        if (form % 4 == 1 || form % 4 == 2)
            RUN(0, hand_over_tensor(commands, tensor.handle, 0, 1));
        if (form % 4 == 2)
            RUN(1, hand_over_tensor(commands, tensor.handle, 0, 1));
        RUN(1, reach(commands, &reader, tensor.view, AT(9)));
        expect_rule("missing-ownership-transfer", form % 4 < 2, __LINE__);
    }
}

static void a_linear_tensor_shares_a_buffers_bytes_after_a_barrier(void **state)
{
    struct accessor reader = word_accessor(1, false);
    struct tensor tensor = tensor_at(gpu_allocate(PAGE, DEVICE_LOCAL_TYPE), 0, SHAPE(R32_UINT, LINEAR, 64));
    VkBuffer buffer = owned_buffer_at(tensor.memory, 0, 256);
    const uint8_t *result;
    RUN(0, vkCmdFillBuffer(commands, buffer, 0, 256, 9); hand_over_tensor(commands, tensor.handle, IGNORED, IGNORED);
        result = reach(commands, &reader, tensor.view, AT(63)));
    assert_int_equal(result[0], 9);
    IS_SILENT();
    RUN(0, vkCmdFillBuffer(commands, buffer, 0, 256, 9); reach(commands, &reader, tensor.view, AT(63)));
    RAISES("alias-hazard");
}

static void optimal_tensors_agree_with_no_other_and_keep_away_from_linear_ones(void **state)
{
    struct accessor reader = word_accessor(1, false);
    const struct {
        VkTensorTilingARM tiling;
        VkDeviceSize offset;
        const char *id;
    } others[] = {{OPTIMAL, 0, "alias-clobber"},
                  {LINEAR, 0, "alias-clobber"},
                  {LINEAR, PAGE, "granularity-conflict"},
                  {OPTIMAL, PAGE},
                  {LINEAR, GRANULARITY}};
    for (size_t i = 0; i < COUNT(others); i++) {
        VkDeviceMemory memory = gpu_allocate(2 * GRANULARITY, DEVICE_LOCAL_TYPE);
        struct tensor first = tensor_at(memory, 0, SHAPE(R32_UINT, OPTIMAL, 64));
        struct tensor second = tensor_at(memory, others[i].offset, SHAPE(R32_UINT, others[i].tiling, 64));
        upload(&first, NULL);
        upload(&second, NULL);
        RUN(0, reach(commands, &reader, second.view, AT(0)));
        IS_SILENT();
        RUN(0, reach(commands, &reader, first.view, AT(0)));
        expect_rule(others[i].id ? others[i].id : "a neighbour", others[i].id, __LINE__);
    }
}

enum victim {
    TENSOR,
    VIEW,
    MEMORY,
    VICTIM_COUNT
};

/* With a bit for each victim. */
static void destroy(const struct tensor *tensor, uint32_t victims)
{
    vkDestroyTensorViewARM(gpu.device, victims >> VIEW & 1 ? tensor->view : NULL, NULL);
    vkDestroyTensorARM(gpu.device, victims >> TENSOR & 1 ? tensor->handle : NULL, NULL);
    vkFreeMemory(gpu.device, victims >> MEMORY & 1 ? tensor->memory : NULL, NULL);
}

static void work_stays_away_from_what_is_destroyed(void **state)
{
    struct accessor writer = word_accessor(1, true);
    struct tensor other = new_tensor(SHAPE(R32_UINT, LINEAR, 64));
    for (uint32_t i = 0; i < 2 * VICTIM_COUNT; i++) {
        bool copies = i >= VICTIM_COUNT;
        enum victim victim = i % VICTIM_COUNT;
        struct tensor tensor = unowned_tensor();
        VkCommandBuffer commands = gpu_begin();
        if (copies)
            copy_tensor(commands, &other, &tensor);
        else
            reach(commands, &writer, tensor.view, AT(0));
        destroy(&tensor, 1u << victim);
        gpu_run(commands);
        destroy(&tensor, ~(1u << victim));
        expect_rule("use-after-free", !copies || victim != VIEW, __LINE__);
    }
}

static void the_program_must_wait_before_it_destroys(void **state)
{
    static const char *const rules[] = {"VUID-vkDestroyTensorARM-tensor-09730",
                                        "VUID-vkDestroyTensorViewARM-tensorView-09750"};
    struct accessor writer = word_accessor(1, true);
    for (uint32_t i = 0; i < 2 * COUNT(rules); i++) {
        struct tensor tensor = unowned_tensor();
        VkCommandBuffer commands = gpu_begin();
        reach(commands, &writer, tensor.view, AT(0));
        MUST(vkEndCommandBuffer(commands));
        MUST(vkQueueSubmit(gpu.queues[0], 1,
                           &(VkSubmitInfo){STYPE(SUBMIT_INFO), .commandBufferCount = 1, .pCommandBuffers = &commands},
                           NULL));
        uint32_t early = i % 2 ? 1u << i / 2 : 0;
        destroy(&tensor, early);
        MUST(vkQueueWaitIdle(gpu.queues[0]));
        destroy(&tensor, ~early);
        expect_rule(rules[i / 2], early, __LINE__);
    }
}

static void imported_memory_has_the_exporters_elements(void **state)
{
    struct shape shape = for_aliasing(SHAPE(R32_UINT, OPTIMAL, 40, 40, 2));
    shape.chain =
        &(VkExternalMemoryTensorCreateInfoARM){STYPE(EXTERNAL_MEMORY_TENSOR_CREATE_INFO_ARM), NULL, OPAQUE_FD};
    VkExternalTensorPropertiesARM support = {STYPE(EXTERNAL_TENSOR_PROPERTIES_ARM)};
    VkTensorDescriptionARM description = {
        STYPE(TENSOR_DESCRIPTION_ARM), NULL, OPTIMAL, shape.format, shape.rank, shape.sizes, NULL, shape.usage};
    vkGetPhysicalDeviceExternalTensorPropertiesARM(
        gpu.physical,
        &(VkPhysicalDeviceExternalTensorInfoARM){STYPE(PHYSICAL_DEVICE_EXTERNAL_TENSOR_INFO_ARM), NULL, 0, &description,
                                                 OPAQUE_FD},
        &support);
    assert_int_equal(support.externalMemoryProperties.externalMemoryFeatures,
                     VK_EXTERNAL_MEMORY_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT);

    VkExportMemoryAllocateInfo export = {STYPE(EXPORT_MEMORY_ALLOCATE_INFO), NULL, OPAQUE_FD};
    VkImportMemoryFdInfoKHR import = {STYPE(IMPORT_MEMORY_FD_INFO_KHR), NULL, OPAQUE_FD};
    struct tensor first = tensor_at(allocate_with(BLOCK, 0, &export), 0, shape);
    MUST(vkGetMemoryFdKHR(
        gpu.device, &(VkMemoryGetFdInfoKHR){STYPE(MEMORY_GET_FD_INFO_KHR), NULL, first.memory, OPAQUE_FD}, &import.fd));
    struct tensor second = tensor_at(allocate_with(BLOCK, 0, &import), 0, shape);
    const uint8_t *elements = upload(&first, NULL);
    RUN(0, hand_over_tensor(commands, first.handle, 0, VK_QUEUE_FAMILY_EXTERNAL);
        hand_over_tensor(commands, second.handle, VK_QUEUE_FAMILY_EXTERNAL, 0));
    assert_memory_equal(download(&second), elements, sizeof(uint32_t[40][40][2]));
}

static void an_unprotected_shader_cannot_reach_a_protected_tensor(void **state)
{
    struct shape shape = SHAPE(R32_UINT, OPTIMAL, 4);
    shape.flags = TENSOR_FLAG(PROTECTED);
    struct tensor tensor = new_tensor(shape);
    struct accessor writer = word_accessor(1, true);
    RUN(0, reach(commands, &writer, tensor.view, AT(0)));
    RAISES("VUID-vkCmdDispatch-commandBuffer-02707");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_TENSORS(only_written_elements_are_defined_and_copies_carry_that),
        WITH_TENSORS(elements_that_are_dropped_or_outside_are_no_use),
        WITH_TENSORS(the_host_defines_nothing_in_an_optimal_tensor),
        WITH_TENSORS(zeroed_memory_is_defined_in_either_tiling),
        WITH_TENSORS(non_coherent_memory_needs_its_flush_and_its_invalidation),
        WITH_TENSORS(another_family_needs_a_release_and_an_acquire),
        WITH_TENSORS(a_linear_tensor_shares_a_buffers_bytes_after_a_barrier),
        WITH_TENSORS(optimal_tensors_agree_with_no_other_and_keep_away_from_linear_ones),
        WITH_TENSORS(work_stays_away_from_what_is_destroyed),
        WITH_TENSORS(the_program_must_wait_before_it_destroys),
        WITH_TENSORS(imported_memory_has_the_exporters_elements),
        WITH_TENSORS(an_unprotected_shader_cannot_reach_a_protected_tensor),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
