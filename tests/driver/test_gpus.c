/* What the driver does otherwise as a real GPU than as an invented device. */
#include <time.h>

#include "support/driver_test.h"

static int open_named(void **state)
{
    gpu_open(&(struct gpu_options){.device = *state, .checks = "all"});
    return 0;
}

#define ON(device, test) cmocka_unit_test_prestate_setup_teardown(test, open_named, close_without_findings, device)

static uint64_t take_timestamp(void)
{
    VkQueryPool pool;
    MUST(vkCreateQueryPool(gpu.device,
                           &(VkQueryPoolCreateInfo){STYPE(QUERY_POOL_CREATE_INFO), NULL, 0, VK_QUERY_TYPE_TIMESTAMP, 1},
                           NULL, &pool));
    gpu_own(VK_OBJECT_TYPE_QUERY_POOL, pool);
    VkCommandBuffer commands = gpu_begin();
    vkCmdResetQueryPool(commands, pool, 0, 1);
    vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, pool, 0);
    gpu_run(commands);
    uint64_t ticks;
    MUST(vkGetQueryPoolResults(gpu.device, pool, 0, 1, sizeof(ticks), &ticks, sizeof(ticks), VK_QUERY_RESULT_64_BIT));
    return ticks;
}

static double host_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return 1e9 * (double)now.tv_sec + (double)now.tv_nsec;
}

static void timestamps_have_the_period_and_the_bits_of_the_gpu(void **state)
{
    const uint64_t valid = (UINT64_C(1) << 36) - 1;
    const long pause_ns = 5000000;
    double period_ns = gpu.properties.limits.timestampPeriod, start_ns = host_ns();
    uint64_t first = take_timestamp();
    nanosleep(&(struct timespec){0, pause_ns}, NULL);
    uint64_t second = take_timestamp();
    double measured_ns = (double)((second - first) & valid) * period_ns;
    assert_true(period_ns > 50 && first <= valid && second <= valid);
    assert_true(measured_ns >= (double)pause_ns - period_ns && measured_ns <= host_ns() - start_ns + period_ns);
}

static uint32_t sparse_aspect_count(VkSampleCountFlagBits samples)
{
    uint32_t count = 0;
    vkGetPhysicalDeviceSparseImageFormatProperties(gpu.physical, VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_TYPE_2D, samples,
                                                   VK_IMAGE_USAGE_SAMPLED_BIT, VK_IMAGE_TILING_OPTIMAL, &count, NULL);
    return count;
}

static void sparse_images_follow_the_features(void **state)
{
    VkPhysicalDeviceFeatures features;
    vkGetPhysicalDeviceFeatures(gpu.physical, &features);
    assert_int_equal(sparse_aspect_count(VK_SAMPLE_COUNT_1_BIT), features.sparseResidencyImage2D);
    assert_int_equal(sparse_aspect_count(VK_SAMPLE_COUNT_4_BIT), features.sparseResidency4Samples);
}

static void no_handle_is_offered_without_its_extension(void **state)
{
    VkExternalBufferProperties buffer = {STYPE(EXTERNAL_BUFFER_PROPERTIES)};
    vkGetPhysicalDeviceExternalBufferProperties(
        gpu.physical,
        &(VkPhysicalDeviceExternalBufferInfo){STYPE(PHYSICAL_DEVICE_EXTERNAL_BUFFER_INFO),
                                              .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT,
                                              .handleType = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT},
        &buffer);
    assert_int_equal(buffer.externalMemoryProperties.externalMemoryFeatures, 0);

    VkExternalFenceProperties fence = {STYPE(EXTERNAL_FENCE_PROPERTIES)};
    vkGetPhysicalDeviceExternalFenceProperties(
        gpu.physical,
        &(VkPhysicalDeviceExternalFenceInfo){STYPE(PHYSICAL_DEVICE_EXTERNAL_FENCE_INFO),
                                             .handleType = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT},
        &fence);
    assert_int_equal(fence.externalFenceFeatures, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON("intel", timestamps_have_the_period_and_the_bits_of_the_gpu),
        ON("nvidia", sparse_images_follow_the_features),
        ON("amd", sparse_images_follow_the_features),
        ON("apple", sparse_images_follow_the_features),
        ON("apple", no_handle_is_offered_without_its_extension),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
