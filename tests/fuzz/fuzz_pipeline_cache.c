/* The initial data of a pipeline cache. What survives of it must still be the shader that it was. */
#include <stdlib.h>
#include <string.h>

#include "fuzz/device.h"
#include "support/compute.h"

#include "answer.h"

#define VARIANT_COUNT 3

static struct gpu_buffer result;
static struct kernel kernel;

static VkPipelineCache cache_of(const void *data, size_t size_B)
{
    VkPipelineCache cache;
    MUST(vkCreatePipelineCache(gpu.device,
                               &(VkPipelineCacheCreateInfo){STYPE(PIPELINE_CACHE_CREATE_INFO), NULL, 0, size_B, data},
                               NULL, &cache));
    return cache;
}

static void *data_of(VkPipelineCache cache, size_t *size_B)
{
    MUST(vkGetPipelineCacheData(gpu.device, cache, size_B, NULL));
    void *data = malloc(*size_B);
    MUST(vkGetPipelineCacheData(gpu.device, cache, size_B, data));
    return data;
}

static void run_variant(VkPipelineCache cache, uint32_t answer, VkPipelineCreateFlags flags)
{
    VkSpecializationInfo constants = {1, &(VkSpecializationMapEntry){.size = sizeof(answer)}, sizeof(answer), &answer};
    VkResult outcome = kernel_compile(&kernel, SPIRV(answer), &(struct kernel_options){&constants, cache, flags});
    if (outcome == VK_PIPELINE_COMPILE_REQUIRED)
        return;
    MUST(outcome);
    memset(result.data, 0, result.size);
    kernel_run(&kernel, 1, 1, 1);
    FUZZ_CHECK(memcmp(result.data, &answer, sizeof(answer)) == 0);
    gpu_release_newest(1);
}

void fuzz_set_up(void)
{
    fuzz_open_device();
    result = gpu_buffer(sizeof(uint32_t));
    kernel = kernel_bind(1, (struct kernel_binding[]){kernel_buffer(&result)});
    VkPipelineCache cache = cache_of(NULL, 0);
    for (uint32_t answer = 1; answer <= VARIANT_COUNT; answer++) {
        run_variant(cache, answer, 0);
        size_t size_B;
        void *data = data_of(cache, &size_B);
        fuzz_add_seed(data, size_B);
        free(data);
    }
    vkDestroyPipelineCache(gpu.device, cache, NULL);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size_B)
{
    VkPipelineCache cache = cache_of(data, size_B), merged = cache_of(NULL, 0);
    MUST(vkMergePipelineCaches(gpu.device, merged, 1, &cache));
    size_t kept_B;
    free(data_of(merged, &kept_B));
    FUZZ_CHECK(kept_B <= size_B || kept_B == sizeof(VkPipelineCacheHeaderVersionOne));
    run_variant(merged, 1 + size_B % VARIANT_COUNT, VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT);
    vkDestroyPipelineCache(gpu.device, cache, NULL);
    vkDestroyPipelineCache(gpu.device, merged, NULL);
    FUZZ_CHECK(!gpu.findings[0]);
    return 0;
}
