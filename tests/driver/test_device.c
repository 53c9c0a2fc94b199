/* Devices, entry points, allocation callbacks and private data. */
#include <dirent.h>

#include "support/driver_test.h"

static void commands_follow_the_version_and_the_extensions(void **state)
{
    gpu_open(
        &(struct gpu_options){.api_version = VK_API_VERSION_1_1, .without_features = true, .without_extensions = true});
    assert_non_null(vkBindBufferMemory2);
    assert_null(vkBindBufferMemory2KHR);
    assert_null(vkMapMemory2);
    assert_null(vkGetDeviceProcAddr(gpu.device, "vkGetPhysicalDeviceProperties"));
    assert_null(vkGetDeviceProcAddr(gpu.device, "vkNoSuchCommand"));
    gpu_close();

    gpu_open(&(struct gpu_options){0});
    assert_non_null(vkMapMemory2);
    assert_ptr_equal(vkCopyMemoryToImageEXT, vkCopyMemoryToImage);
    gpu_close();
}

static void a_missing_feature_is_named(void **state)
{
    VkDeviceQueueCreateInfo queue = {STYPE(DEVICE_QUEUE_CREATE_INFO), .queueCount = 1, .pQueuePriorities = &(float){1}};
    VkDeviceCreateInfo info = {STYPE(DEVICE_CREATE_INFO), .queueCreateInfoCount = 1, .pQueueCreateInfos = &queue,
                               .pEnabledFeatures = &(VkPhysicalDeviceFeatures){.geometryShader = true}};
    VkDevice device;
    assert_int_equal(vkCreateDevice(gpu.physical, &info, NULL, &device), VK_ERROR_FEATURE_NOT_PRESENT);
    assert_contains(gpu.notes, "geometryShader");
}

static struct {
    long live;
    bool fails;
} heap;

static void *counted_reallocate(void *user_data, void *old, size_t size, size_t alignment,
                                VkSystemAllocationScope scope)
{
    heap.live += !old && !heap.fails;
    return heap.fails ? NULL : realloc(old, size);
}

static void *counted_allocate(void *user_data, size_t size, size_t alignment, VkSystemAllocationScope scope)
{
    return counted_reallocate(user_data, NULL, size, alignment, scope);
}

static void counted_free(void *user_data, void *memory)
{
    heap.live -= memory != NULL;
    free(memory);
}

static void objects_come_from_the_allocation_callbacks(void **state)
{
    const VkAllocationCallbacks callbacks = {NULL, counted_allocate, counted_reallocate, counted_free};
    gpu_open(&(struct gpu_options){.allocator = &callbacks});
    long before = heap.live;
    struct gpu_buffer buffer = gpu_buffer(64);
    assert_int_equal(heap.live, before + 2);

    VkCommandBuffer commands = gpu_begin();
    VkImageCreateInfo info = gpu_image_info(VK_FORMAT_R8_UNORM, 1, 1);
    VkImage image;
    heap.fails = true;
    assert_int_equal(vkCreateImage(gpu.device, &info, NULL, &image), VK_ERROR_OUT_OF_HOST_MEMORY);
    vkCmdFillBuffer(commands, buffer.handle, 0, 4, 0);
    assert_int_equal(vkEndCommandBuffer(commands), VK_ERROR_OUT_OF_HOST_MEMORY);
    heap.fails = false;
    gpu_close();
    assert_int_equal(heap.live, 0);
}

static void private_data_belongs_to_an_object_and_a_slot(void **state)
{
    uint64_t objects[] = {(uint64_t)gpu_buffer(4).handle, (uint64_t)gpu_buffer(4).handle}, value;
    MUST(vkSetDebugUtilsObjectNameEXT(gpu.device,
                                      &(VkDebugUtilsObjectNameInfoEXT){STYPE(DEBUG_UTILS_OBJECT_NAME_INFO_EXT), NULL,
                                                                       VK_OBJECT_TYPE_BUFFER, objects[0], "name"}));
    for (int round = 0; round < 2; round++) {
        VkPrivateDataSlot slot;
        MUST(vkCreatePrivateDataSlot(gpu.device, &(VkPrivateDataSlotCreateInfo){STYPE(PRIVATE_DATA_SLOT_CREATE_INFO)},
                                     NULL, &slot));
        for (int i = 0; i < 2; i++) {
            vkGetPrivateData(gpu.device, VK_OBJECT_TYPE_BUFFER, objects[i], slot, &value);
            assert_int_equal(value, 0);
            MUST(vkSetPrivateData(gpu.device, VK_OBJECT_TYPE_BUFFER, objects[i], slot, 40 + i));
        }
        vkGetPrivateData(gpu.device, VK_OBJECT_TYPE_BUFFER, objects[0], slot, &value);
        assert_int_equal(value, 40);
        vkDestroyPrivateDataSlot(gpu.device, slot, NULL);
    }
}

static int thread_count(void)
{
    DIR *threads = opendir("/proc/self/task");
    int count = 0;
    for (const struct dirent *entry; (entry = readdir(threads));)
        count += entry->d_name[0] != '.';
    closedir(threads);
    return count;
}

static void threads_start_with_the_first_work(void **state)
{
    int before = thread_count();
    setenv("TUFF_THREADS", "3", 1);
    gpu_open(&(struct gpu_options){0});
    unsetenv("TUFF_THREADS");
    assert_int_equal(thread_count(), before);
    VkCommandBuffer commands = gpu_begin();
    vkCmdFillBuffer(commands, gpu_buffer(1 << 24).handle, 0, VK_WHOLE_SIZE, 0);
    gpu_run(commands);
    assert_int_equal(thread_count(), before + 3);
    gpu_close();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_start_with_the_first_work),
        cmocka_unit_test(commands_follow_the_version_and_the_extensions),
        ON_STRICT(a_missing_feature_is_named),
        cmocka_unit_test(objects_come_from_the_allocation_callbacks),
        ON_STRICT(private_data_belongs_to_an_object_and_a_slot),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
