/* Runs each workload once for each allocation that it makes, and fails that one. A call that then gives an error is
 * made again, so the workload must reach its right result all the same, with no finding and no leak. */
#include <dlfcn.h>

#include "robustness/objects.h"
#include "robustness/shortage.h"
#include "robustness/workloads.h"
#include "tensors/tensor_test.h"

#define CALLBACK "the allocation callback"

static struct shortage *driver;
static atomic_long callback_block_count;
static bool callbacks_may_fail, is_closing;
static jmp_buf given_up;
static struct {
    unsigned run_count, error_count, loss_count;
} tally;

static void *allocate(void *user_data, size_t size, size_t alignment, VkSystemAllocationScope scope)
{
    void *block = callbacks_may_fail && shortage_strikes(driver, CALLBACK) ? NULL : malloc(size);
    callback_block_count += block != NULL;
    return block;
}

/* Only the loader uses it. */
static void *reallocate(void *user_data, void *block, size_t size, size_t alignment, VkSystemAllocationScope scope)
{
    callback_block_count += !block;
    return realloc(block, size);
}

static void release(void *user_data, void *block)
{
    callback_block_count -= block != NULL;
    free(block);
}

static bool is_right_error(VkResult result, const char *what)
{
    /* Device memory is the host's, but never that of the callbacks. */
    return result == VK_ERROR_OUT_OF_HOST_MEMORY ||
           (result == VK_ERROR_OUT_OF_DEVICE_MEMORY && strcmp(what, CALLBACK) != 0) ||
           (result == VK_ERROR_DEVICE_LOST && strcmp(what, CALLBACK) != 0 && strstr(gpu.notes, "ran out of memory"));
}

static bool on_error(VkResult result, const char *call)
{
    if (!driver->what || !is_right_error(result, driver->what))
        fail_msg("after a failure of %s, %s gave %d\n%s%s", driver->what ? driver->what : "nothing", call, result,
                 gpu.findings, gpu.notes);
    if (is_closing)
        return false;
    *(result == VK_ERROR_DEVICE_LOST ? &tally.loss_count : &tally.error_count) += 1;
    /* What was recorded is gone. */
    if (result == VK_ERROR_DEVICE_LOST || strstr(call, "vkEndCommandBuffer"))
        longjmp(given_up, result);
    return true;
}

/* Compiling would take most of the time, so pipelines without a cache get one whose data goes from run to run. */
static struct {
    VkPipelineCache handle;
    uint8_t data[1 << 20];
    size_t size;
    PFN_vkCreateComputePipelines create_compute;
    PFN_vkCreateGraphicsPipelines create_graphics;
} cache;

static VkResult create_compute(VkDevice device, VkPipelineCache own, uint32_t count,
                               const VkComputePipelineCreateInfo *infos, const VkAllocationCallbacks *allocator,
                               VkPipeline *pipelines)
{
    return cache.create_compute(device, own ? own : cache.handle, count, infos, allocator, pipelines);
}

static VkResult create_graphics(VkDevice device, VkPipelineCache own, uint32_t count,
                                const VkGraphicsPipelineCreateInfo *infos, const VkAllocationCallbacks *allocator,
                                VkPipeline *pipelines)
{
    return cache.create_graphics(device, own ? own : cache.handle, count, infos, allocator, pipelines);
}

static void open_with_cache(struct gpu_options options)
{
    open_with_tensors(options);
    cache.handle = NEW(PipelineCache, PIPELINE_CACHE, NULL, 0, cache.size, cache.data);
    cache.create_compute = vkCreateComputePipelines;
    cache.create_graphics = vkCreateGraphicsPipelines;
    vkCreateComputePipelines = create_compute;
    vkCreateGraphicsPipelines = create_graphics;
}

static void run_to_the_end(const struct workload *workload)
{
    if (setjmp(given_up) != VK_ERROR_DEVICE_LOST)
        workload->run();
}

/* Returns whether the workload made that many allocations. With 0, none fails. */
static bool run_failing(const struct workload *workload, struct gpu_options options, long number)
{
    int file_count = count_entries("fd");
    long block_count = driver->block_count, mapped_B = driver->mapped_B;
    driver->what = NULL;
    is_closing = callbacks_may_fail = false;
    open_with_cache(options);
    driver->countdown = number;
    callbacks_may_fail = true;
    run_to_the_end(workload);
    is_closing = true;
    if (!number) {
        cache.size = sizeof(cache.data);
        MUST(vkGetPipelineCacheData(gpu.device, cache.handle, &cache.size, cache.data));
    }
    gpu_close();
    driver->countdown = 0;
    tally.run_count++;
    if (gpu.findings[0] || callback_block_count || driver->block_count != block_count || driver->mapped_B != mapped_B ||
        count_entries("fd") != file_count)
        fail_msg("allocation %ld, by %s, leaves %ld + %ld blocks, %ld mapped bytes, %d files and these findings:\n%s",
                 number, driver->what, callback_block_count, driver->block_count - block_count,
                 driver->mapped_B - mapped_B, count_entries("fd") - file_count, gpu.findings);
    return driver->what;
}

static void survives_each_failure(void **state)
{
    static const VkAllocationCallbacks callbacks = {NULL, allocate, reallocate, release};
    const struct gpu_options ways[] = {{.checks = "all", .allocator = &callbacks}, {.checks = "off"}};
    for (size_t i = 0; i < COUNT(ways); i++) {
        unsigned errors_before = tally.error_count;
        cache.size = 0;
        run_failing(*state, ways[i], 0);
        for (long number = 1; run_failing(*state, ways[i], number); number++)
            continue;
        assert_true(tally.error_count > errors_before);
    }
}

static void instances_and_devices_survive_each_failure(void **state)
{
    long number = 0, block_count = driver->block_count;
    do {
        driver->what = NULL;
        driver->countdown = ++number;
        gpu_open(&(struct gpu_options){.checks = "all"});
        driver->countdown = 0;
        struct gpu_buffer buffer = gpu_buffer(4);
        fill(buffer.handle, 0, 4, 7);
        assert_int_equal(*buffer.data, 7);
        gpu_close();
        assert_int_equal(driver->block_count, block_count);
    } while (driver->what);
    assert_true(number > 2);
}

int main(int argc, char **argv)
{
    /* A failed test leaves its device open, and its objects to the next. */
    setenv("CMOCKA_TEST_ABORT", "1", 1);
    /* The loader finds it loaded. */
    driver = dlsym(dlopen(argv[1], RTLD_NOW), "shortage");
    if (!driver)
        return 1;
    gpu.on_error = on_error;
    setenv("TUFF_THREADS", "2", 1);
    cmocka_set_test_filter(argc > 2 ? argv[2] : NULL);
    struct CMUnitTest tests[32] = {cmocka_unit_test(instances_and_devices_survive_each_failure)};
    size_t count = 1;
    for (const struct workload *workload = workloads; workload->name; workload++)
        tests[count++] = (struct CMUnitTest){workload->name, survives_each_failure, .initial_state = (void *)workload};
    int failure_count = _cmocka_run_group_tests("allocations", tests, count, NULL, NULL);
    printf("%u runs: %u gave an error, and %u lost the device\n", tally.run_count, tally.error_count, tally.loss_count);
    return failure_count;
}
