/* Addresses of memory and buffers that are captured in one process and replayed in another. */
#include <inttypes.h>
#include <stdlib.h>

#include "association/association_test.h"
#include "through_address.h"

#define REPLAYED VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT

static VkResult replay_memory(uint64_t address, VkDeviceMemory *memory)
{
    VkMemoryOpaqueCaptureAddressAllocateInfo replay = {STYPE(MEMORY_OPAQUE_CAPTURE_ADDRESS_ALLOCATE_INFO), NULL,
                                                       address};
    VkMemoryAllocateFlagsInfo flags = {STYPE(MEMORY_ALLOCATE_FLAGS_INFO), &replay,
                                       VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT |
                                           VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT};
    return try_allocate(BLOCK, 0, &flags, memory);
}

static VkDeviceMemory replayed_memory(uint64_t address)
{
    VkDeviceMemory memory;
    MUST(replay_memory(address, &memory));
    gpu_own(VK_OBJECT_TYPE_DEVICE_MEMORY, memory);
    return memory;
}

static uint64_t capture_memory(VkDeviceMemory memory)
{
    return vkGetDeviceMemoryOpaqueCaptureAddress(
        gpu.device,
        &(VkDeviceMemoryOpaqueCaptureAddressInfo){STYPE(DEVICE_MEMORY_OPAQUE_CAPTURE_ADDRESS_INFO), NULL, memory});
}

static uint64_t capture_buffer(VkBuffer buffer)
{
    return vkGetBufferOpaqueCaptureAddress(
        gpu.device, &(VkBufferDeviceAddressInfo){STYPE(BUFFER_DEVICE_ADDRESS_INFO), NULL, buffer});
}

static uint32_t word_after_store(VkDeviceAddress address, VkBuffer buffer)
{
    struct kernel kernel = kernel_create(SPIRV(through_address), 0, NULL);
    RUN(0, kernel_use(commands, &kernel);
        vkCmdPushConstants(commands, kernel.layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, 8, &address);
        vkCmdDispatch(commands, 1, 1, 1));
    return read_word(buffer, 0);
}

/* The opaque addresses of a memory, a buffer in it and a sparse buffer, and then the device addresses of the two. */
#define TRACE_FORMAT "%" PRIx64 " %" PRIx64 " %" PRIx64 " %" PRIx64 " %" PRIx64

static void make_resources(const uint64_t trace[5], VkDeviceMemory *memory, VkBuffer buffers[2])
{
    for (int i = 1; i >= 0; i--) {
        VkBufferCreateInfo info = buffer_info(REPLAYED | (i ? RESIDENT : 0), 1024);
        info.pNext = &(VkBufferOpaqueCaptureAddressCreateInfo){STYPE(BUFFER_OPAQUE_CAPTURE_ADDRESS_CREATE_INFO), NULL,
                                                               trace[1 + i]};
        buffers[i] = unbound_buffer(info);
    }
    *memory = replayed_memory(trace[0]);
    MUST(vkBindBufferMemory(gpu.device, buffers[0], *memory, 512));
    MUST(bind_bytes(buffers[1], 0, BLOCK, gpu_allocate(BLOCK, 0), 0));
}

static int replay_in_other_process(char *text)
{
    uint64_t trace[5];
    for (int i = 0; i < 5; i++)
        trace[i] = strtoull(text, &text, 16);
    open_strict(NULL);
    VkDeviceMemory memory;
    VkBuffer buffers[2];
    make_resources(trace, &memory, buffers);
    bool works = word_after_store(trace[3], buffers[0]) == 77 && word_after_store(trace[4], buffers[1]) == 77;
    return close_without_findings(NULL) || !works;
}

static void captured_addresses_work_in_another_process(void **state)
{
    VkDeviceMemory memory;
    VkBuffer buffers[2];
    replayed_memory(0);
    make_resources((uint64_t[5]){0}, &memory, buffers);
    char text[128];
    snprintf(text, sizeof(text), TRACE_FORMAT, capture_memory(memory), capture_buffer(buffers[0]),
             capture_buffer(buffers[1]), address_of(buffers[0]), address_of(buffers[1]));
    assert_int_equal(run_again(text, NULL, -1), 0);
}

static void an_address_is_available_only_while_it_is_free(void **state)
{
    VkDeviceMemory first, second;
    MUST(replay_memory(0, &first));
    uint64_t address = capture_memory(first);
    const uint64_t wrong[] = {address, address + 1, BLOCK, (uintptr_t)&first & -BLOCK, -BLOCK};
    for (size_t i = 0; i < COUNT(wrong); i++)
        assert_int_equal(replay_memory(wrong[i], &second), VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS);
    vkFreeMemory(gpu.device, first, NULL);
    assert_int_equal(capture_memory(replayed_memory(address)), address);

    VkBufferCreateInfo info = buffer_info(REPLAYED | RESIDENT, BLOCK);
    VkBufferOpaqueCaptureAddressCreateInfo replay = {STYPE(BUFFER_OPAQUE_CAPTURE_ADDRESS_CREATE_INFO), NULL,
                                                     capture_buffer(unbound_buffer(info))};
    info.pNext = &replay;
    assert_int_equal(probe_buffer(&info), VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS);
}

static void rules_of_capture(void **state)
{
    for (int i = 0; i < 4; i++) {
        int form = i % 2, is_broken = i / 2;
        bind_buffer_in_form(form, unbound_buffer(buffer_info(REPLAYED, 256)),
                            is_broken ? gpu_allocate(256, 0) : replayed_memory(0), 0);
        expect_scoped_rule(buffer_bind_scope(form), "bufferDeviceAddressCaptureReplay-09200", form, is_broken,
                           __LINE__);
    }
    BREAKS("vkGetDeviceMemoryOpaqueCaptureAddress-pInfo-10727", capture_memory(gpu_allocate(256, 0)));
    BREAKS("VkDeviceMemoryOpaqueCaptureAddressInfo-memory-03336", capture_memory(allocate_with(256, 0, NULL)));
}

static int open_with_first_extension(void **state)
{
    VkPhysicalDeviceBufferDeviceAddressFeaturesEXT features = {
        STYPE(PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES_EXT), NULL, true, true};
    gpu_open(&(struct gpu_options){
        .device = "strict", .checks = "all", .without_features = true, .more_features = &features});
    return 0;
}

static void the_first_extension_gives_an_address_before_memory(void **state)
{
    VkBufferDeviceAddressCreateInfoEXT replay = {STYPE(BUFFER_DEVICE_ADDRESS_CREATE_INFO_EXT)};
    VkBufferCreateInfo info = buffer_info(REPLAYED, 1000);
    info.pNext = &replay;
    VkBuffer buffer;
    MUST(vkCreateBuffer(gpu.device, &info, NULL, &buffer));
    replay.deviceAddress = address_of(buffer);
    assert_int_equal(probe_buffer(&info), VK_ERROR_INVALID_DEVICE_ADDRESS_EXT);
    vkDestroyBuffer(gpu.device, buffer, NULL);

    buffer = unbound_buffer(info);
    VkMemoryRequirements needs = buffer_needs(buffer);
    VkDeviceMemory memory = gpu_allocate(needs.alignment + needs.size, COHERENT_TYPE);
    const uint8_t *data = map_all(memory);
    MUST(vkBindBufferMemory(gpu.device, buffer, memory, needs.alignment));
    assert_int_equal(word_after_store(replay.deviceAddress, buffer), 77);
    assert_int_equal(data[needs.alignment], 77);
    BREAKS("vkGetBufferOpaqueCaptureAddress-None-03326", capture_buffer(buffer));
    info.flags = 0;
    BREAKS("VkBufferCreateInfo-deviceAddress-02604", probe_buffer(&info));
}

int main(int argc, char **argv)
{
    if (argc > 1)
        return replay_in_other_process(argv[1]);
    const struct CMUnitTest tests[] = {
        ON_STRICT(captured_addresses_work_in_another_process),
        ON_STRICT(an_address_is_available_only_while_it_is_free),
        UNCHECKED(an_address_is_available_only_while_it_is_free),
        ON_STRICT(rules_of_capture),
        cmocka_unit_test_setup_teardown(the_first_extension_gives_an_address_before_memory, open_with_first_extension,
                                        close_without_findings),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
