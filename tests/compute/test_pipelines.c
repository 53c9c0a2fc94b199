/* Dispatches, descriptors, constants and pipeline caches. */
#include "support/compute.h"
#include "support/driver_test.h"

#include "addresses.h"
#include "descriptors.h"
#include "groups.h"

#define COMPUTE VK_SHADER_STAGE_COMPUTE_BIT
#define GRID_SIZE (64 * sizeof(uint32_t))

static uint32_t *zeroed(const struct gpu_buffer *buffer)
{
    return memset(buffer->data, 0, buffer->size);
}

/* groups.comp with 5 invocations in a group. */
static VkResult compile_groups(struct kernel *kernel, uint32_t factor, VkPipelineCache cache,
                               VkPipelineCreateFlags flags)
{
    const uint32_t values[] = {factor, 5};
    const VkSpecializationMapEntry entries[] = {{1, 0, 4}, {0, 4, 4}};
    VkSpecializationInfo specialization = {2, entries, sizeof(values), values};
    return kernel_compile(kernel, SPIRV(groups), &(struct kernel_options){&specialization, cache, flags});
}

static VkCommandBuffer begin_groups(const struct kernel *kernel, uint32_t addend)
{
    VkCommandBuffer commands = gpu_begin();
    kernel_use(commands, kernel);
    vkCmdPushConstants(commands, kernel->layout, COMPUTE, 0, sizeof(addend), &addend);
    return commands;
}

static struct kernel bind_one(const struct gpu_buffer *buffer)
{
    struct kernel_binding binding = kernel_buffer(buffer);
    return kernel_bind(1, &binding);
}

static void each_group_runs_once_from_its_base_or_from_a_buffer(void **state)
{
    struct gpu_buffer grid = gpu_buffer(GRID_SIZE), counts = gpu_buffer(16);
    const uint32_t *words = zeroed(&grid);
    struct kernel kernel = bind_one(&grid);
    MUST(compile_groups(&kernel, 10, NULL, VK_PIPELINE_CREATE_DISPATCH_BASE_BIT));
    VkCommandBuffer commands = begin_groups(&kernel, 1);
    vkCmdDispatchBase(commands, 1, 2, 1, 3, 2, 3);
    vkCmdDispatch(commands, 4, 0, 4);
    vkCmdUpdateBuffer(commands, counts.handle, 4, 12, (uint32_t[]){2, 1, 1});
    gpu_barrier(commands);
    vkCmdPushConstants(commands, kernel.layout, COMPUTE, 0, 4, &(uint32_t){2});
    vkCmdDispatchIndirect(commands, counts.handle, 4);
    gpu_run(commands);
    for (uint32_t i = 0; i < 64; i++)
        assert_int_equal(words[i], i < 2 ? 5 * 12 : i % 4 >= 1 && i / 4 % 4 >= 2 && i / 16 >= 1 ? 5 * 21 : 0);
}

static void a_shader_s_writes_need_an_invalidation(void **state)
{
    struct gpu_buffer grid = gpu_buffer_in(GRID_SIZE, gpu_memory_type(UINT32_MAX, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT,
                                                                      VK_MEMORY_PROPERTY_HOST_COHERENT_BIT));
    VkMappedMemoryRange range = {STYPE(MAPPED_MEMORY_RANGE), NULL, grid.memory, 0, VK_WHOLE_SIZE};
    struct kernel kernel = bind_one(&grid);
    MUST(compile_groups(&kernel, 1, NULL, 0));
    for (int frame = 0; frame < 2; frame++) {
        const uint32_t *words = zeroed(&grid);
        MUST(vkFlushMappedMemoryRanges(gpu.device, 1, &range));
        VkCommandBuffer commands = begin_groups(&kernel, 0);
        vkCmdDispatch(commands, 1, 1, 1);
        gpu_run(commands);
        assert_int_not_equal(words[0], 5);
        if (frame == 1) {
            MUST(vkInvalidateMappedMemoryRanges(gpu.device, 1, &range));
            assert_int_equal(words[0], 5);
        }
    }
}

static void a_dispatch_without_its_set_is_skipped_with_a_reason(void **state)
{
    struct gpu_buffer grid = gpu_buffer(GRID_SIZE);
    struct kernel kernel = bind_one(&grid);
    MUST(compile_groups(&kernel, 1, NULL, 0));
    kernel.set = VK_NULL_HANDLE;
    kernel_run(&kernel, 1, 1, 1);
    assert_contains(gpu.notes, "is not bound");
}

static void make_descriptor_layouts(VkDescriptorSetLayout layouts[2])
{
    const VkDescriptorSetLayoutBinding bindings[] = {{9, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1000, COMPUTE},
                                                     {1, VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK, 48, COMPUTE},
                                                     {4, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC, 2, COMPUTE}};
    VkDescriptorSetLayoutBindingFlagsCreateInfo flags = {
        STYPE(DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO), NULL, 3,
        (VkDescriptorBindingFlags[3]){VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT}};
    layouts[0] = kernel_set_layout(
        &(VkDescriptorSetLayoutCreateInfo){STYPE(DESCRIPTOR_SET_LAYOUT_CREATE_INFO), &flags, 0, 3, bindings});
    layouts[1] = kernel_set_layout(&(VkDescriptorSetLayoutCreateInfo){
        STYPE(DESCRIPTOR_SET_LAYOUT_CREATE_INFO), NULL, VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT, 1,
        &(VkDescriptorSetLayoutBinding){0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, COMPUTE}});
}

/* Writes a set by a template, and gives a copy of it. Buffer descriptor i reads word 64 i of `source`. */
static VkDescriptorSet fill_set(VkDescriptorSetLayout layout, const struct gpu_buffer *source)
{
    struct data {
        uint32_t words[8];
        VkDescriptorBufferInfo buffers[8];
    } data;
    for (uint32_t i = 0; i < 8; i++) {
        data.words[i] = 100 + i;
        data.buffers[i] = (VkDescriptorBufferInfo){source->handle, (VkDeviceSize)256 * i, 4};
    }
    const VkDescriptorUpdateTemplateEntry entries[] = {
        {1, 16, 32, VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK},
        {4, 0, 2, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC, offsetof(struct data, buffers),
         2 * sizeof(data.buffers[0])},
        {9, 0, 8, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, offsetof(struct data, buffers), sizeof(data.buffers[0])},
    };
    VkDescriptorUpdateTemplate template;
    MUST(vkCreateDescriptorUpdateTemplate(
        gpu.device,
        &(VkDescriptorUpdateTemplateCreateInfo){STYPE(DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO), NULL, 0, 3, entries,
                                                .descriptorSetLayout = layout},
        NULL, &template));
    gpu_own(VK_OBJECT_TYPE_DESCRIPTOR_UPDATE_TEMPLATE, template);
    VkDescriptorSet written = kernel_set(layout, 8), copy = kernel_set(layout, 8);
    vkUpdateDescriptorSetWithTemplate(gpu.device, written, template, &data);
    for (const VkDescriptorUpdateTemplateEntry *e = entries; e < entries + 3; e++)
        vkUpdateDescriptorSets(gpu.device, 0, NULL, 1,
                               &(VkCopyDescriptorSet){STYPE(COPY_DESCRIPTOR_SET), NULL, written, e->dstBinding,
                                                      e->dstArrayElement, copy, e->dstBinding, e->dstArrayElement,
                                                      e->descriptorCount});
    return copy;
}

static void descriptors_of_every_kind_reach_the_shader(void **state)
{
    struct gpu_buffer source = gpu_buffer(4096), results[] = {gpu_buffer(128), gpu_buffer(128)};
    for (uint32_t i = 0; i < 1024; i++)
        ((uint32_t *)source.data)[i] = i;
    VkDescriptorSetLayout layouts[2];
    make_descriptor_layouts(layouts);
    struct kernel kernel = {kernel_layout(2, layouts)};
    VkDescriptorSet set = fill_set(layouts[0], &source);
    MUST(kernel_compile(&kernel, SPIRV(descriptors), NULL));

    VkCommandBuffer commands = gpu_begin();
    kernel_use(commands, &kernel);
    for (uint32_t round = 0; round < 2; round++) {
        struct kernel_binding target = kernel_buffer(&results[round]);
        vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, kernel.layout, 0, 1, &set, 2,
                                (uint32_t[]){256 * round, 1024});
        vkCmdPushDescriptorSet(commands, VK_PIPELINE_BIND_POINT_COMPUTE, kernel.layout, 1, 1,
                               &(VkWriteDescriptorSet){STYPE(WRITE_DESCRIPTOR_SET), .descriptorCount = 1,
                                                       .descriptorType = target.type, .pBufferInfo = &target.buffer});
        vkCmdDispatch(commands, 1, 1, 1);
    }
    gpu_run(commands);
    for (uint32_t i = 0; i < 16; i++) {
        const uint32_t lane = i % 8, expected[] = {100 + lane, lane % 2 ? 128 + 256 : 64 * (i / 8), 64 * lane, 1};
        assert_memory_equal(results[i / 8].data + sizeof(expected) * lane, expected, sizeof(expected));
    }
}

static VkDeviceAddress address_of(const struct gpu_buffer *buffer)
{
    return vkGetBufferDeviceAddress(
        gpu.device, &(VkBufferDeviceAddressInfo){STYPE(BUFFER_DEVICE_ADDRESS_INFO), NULL, buffer->handle});
}

static void device_addresses_can_be_followed(void **state)
{
    struct node {
        VkDeviceAddress next;
        uint32_t value, visits;
    };
    struct gpu_buffer ring = gpu_buffer(4 * sizeof(struct node)), sums = gpu_buffer(40 * sizeof(uint32_t));
    struct node *nodes = (struct node *)ring.data;
    for (uint32_t i = 0; i < 4; i++)
        nodes[i] = (struct node){address_of(&ring) + (i + 3) % 4 * sizeof(struct node), 1u << 8 * i};
    struct kernel kernel = {kernel_layout(0, NULL)};
    MUST(kernel_compile(&kernel, SPIRV(addresses), NULL));
    VkCommandBuffer commands = gpu_begin();
    kernel_use(commands, &kernel);
    vkCmdPushConstants(commands, kernel.layout, COMPUTE, 0, 16,
                       (VkDeviceAddress[]){address_of(&ring), address_of(&sums)});
    vkCmdDispatch(commands, 1, 1, 1);
    gpu_run(commands);
    for (uint32_t i = 0, sum = 0; i < 40; sum += nodes[3 * i++ % 4].value) {
        assert_int_equal(((uint32_t *)sums.data)[i], sum);
        assert_int_equal(nodes[i % 4].visits, 10);
    }
}

static VkPipelineCache new_cache(const void *data, size_t size)
{
    VkPipelineCache cache;
    MUST(vkCreatePipelineCache(gpu.device,
                               &(VkPipelineCacheCreateInfo){STYPE(PIPELINE_CACHE_CREATE_INFO), NULL, 0, size, data},
                               NULL, &cache));
    gpu_own(VK_OBJECT_TYPE_PIPELINE_CACHE, cache);
    return cache;
}

static bool is_cached(struct kernel *kernel, uint32_t factor, VkPipelineCache cache)
{
    VkResult result = compile_groups(kernel, factor, cache, VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT);
    assert_true(result == VK_SUCCESS || result == VK_PIPELINE_COMPILE_REQUIRED);
    return result == VK_SUCCESS;
}

static void a_cache_holds_code_and_refuses_damaged_or_foreign_data(void **state)
{
    static uint8_t data[1 << 16];
    size_t size = sizeof(data);
    struct gpu_buffer grid = gpu_buffer(GRID_SIZE);
    const uint32_t *words = zeroed(&grid);
    struct kernel kernel = bind_one(&grid);
    VkPipelineCache first = new_cache(NULL, 0), merged = new_cache(NULL, 0);
    MUST(compile_groups(&kernel, 3, first, 0));
    MUST(vkMergePipelineCaches(gpu.device, merged, 1, &first));
    MUST(vkGetPipelineCacheData(gpu.device, merged, &size, data));

    assert_false(is_cached(&kernel, 4, new_cache(data, size)));
    assert_true(is_cached(&kernel, 3, new_cache(data, size)));
    VkCommandBuffer commands = begin_groups(&kernel, 0);
    vkCmdDispatch(commands, 1, 1, 1);
    gpu_run(commands);
    assert_int_equal(words[0], 15);

    for (size_t at = 0; at < size; at += at < 128 ? 1 : 37) {
        assert_false(is_cached(&kernel, 3, new_cache(data, at)));
        data[at] ^= 0x10;
        assert_false(is_cached(&kernel, 3, new_cache(data, size)));
        data[at] ^= 0x10;
    }
    size--;
    assert_int_equal(vkGetPipelineCacheData(gpu.device, merged, &size, data), VK_INCOMPLETE);
    assert_int_equal(size, sizeof(VkPipelineCacheHeaderVersionOne));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STRICT(each_group_runs_once_from_its_base_or_from_a_buffer),
        ON_STRICT(a_shader_s_writes_need_an_invalidation),
        ON_STRICT(a_dispatch_without_its_set_is_skipped_with_a_reason),
        ON_STRICT(descriptors_of_every_kind_reach_the_shader),
        ON_STRICT(device_addresses_can_be_followed),
        ON_STRICT(a_cache_holds_code_and_refuses_damaged_or_foreign_data),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
