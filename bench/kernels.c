/* Compute shaders, and the wait for a new pipeline's first result. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "support/compute.h"
#include "support/random.h"
#include "workload.h"

#include "histogram.h"
#include "mandelbrot.h"
#include "matrix.h"
#include "reduction.h"
#include "resample.h"
#include "stream.h"

#define MATRIX_SIDE 512

/* Small whole numbers, whose sums are exact in any order. */
static struct gpu_buffer numbers(size_t count)
{
    struct gpu_buffer buffer = gpu_buffer(count * sizeof(float));
    for (size_t i = 0; i < count; i++)
        ((float *)buffer.data)[i] = (float)(i % 7);
    return buffer;
}

static struct kernel on_buffers(const uint32_t *code, size_t size, const struct gpu_buffer *in,
                                const struct gpu_buffer *out)
{
    return kernel_create(code, size, 2, (struct kernel_binding[]){kernel_buffer(in), kernel_buffer(out)});
}

static double time_kernel_s(VkCommandBuffer commands, struct kernel kernel, uint32_t x, uint32_t y)
{
    kernel_use(commands, &kernel);
    vkCmdDispatch(commands, x, y, 1);
    return time_commands_s(commands);
}

static double stream(void)
{
    const size_t count = (size_t)1 << 24;
    struct gpu_buffer x = numbers(count), y = gpu_buffer(x.size);
    double time_s = time_kernel_s(gpu_begin(), on_buffers(SPIRV(stream), &x, &y), 256, 256);
    for (size_t i = 0; i < count; i++)
        if (((float *)y.data)[i] != (float)(2 * (i % 7) + 1))
            return -1;
    return time_s;
}

static bool is_square(const struct gpu_buffer *a, const struct gpu_buffer *c, size_t side)
{
    for (size_t i = 0; i < side * side; i += 97) {
        float sum = 0;
        for (size_t k = 0; k < side; k++)
            sum += ((float *)a->data)[i - i % side + k] * ((float *)a->data)[k * side + i % side];
        if (((float *)c->data)[i] != sum)
            return false;
    }
    return true;
}

static double matrix_product(void)
{
    struct gpu_buffer a = numbers((size_t)MATRIX_SIDE * MATRIX_SIDE), c = gpu_buffer(a.size);
    double time_s = time_kernel_s(gpu_begin(), on_buffers(SPIRV(matrix), &a, &c), MATRIX_SIDE / 16, MATRIX_SIDE / 16);
    return is_square(&a, &c, MATRIX_SIDE) ? time_s : -1;
}

static double reduction(void)
{
    const size_t groups = 1 << 14;
    struct gpu_buffer x = numbers(256 * groups), sums = gpu_buffer(groups * sizeof(float));
    double time_s = time_kernel_s(gpu_begin(), on_buffers(SPIRV(reduction), &x, &sums), groups, 1), difference = 0;
    for (size_t i = 0; i < 256 * groups; i++)
        difference += ((float *)x.data)[i] - (i % 256 ? 0 : ((float *)sums.data)[i / 256]);
    return difference == 0 ? time_s : -1;
}

static double divergent_loop(void)
{
    const size_t side = 1536;
    struct gpu_buffer out = gpu_buffer(side * side * sizeof(uint32_t));
    struct kernel_binding binding = kernel_buffer(&out);
    double time_s = time_kernel_s(gpu_begin(), kernel_create(SPIRV(mandelbrot), 1, &binding), side / 8, side / 8);
    size_t inside = 0;
    for (size_t i = 0; i < side * side; i++)
        inside += ((uint32_t *)out.data)[i] == 256;
    /* The set has an area of about 1.51, and a finite count adds a little. */
    return fabs(9.0 * (double)inside / (double)(side * side) - 1.52) < 0.02 ? time_s : -1;
}

static double histogram(void)
{
    const size_t count = (size_t)1 << 23;
    struct gpu_buffer words = gpu_buffer(count * 4), bins = gpu_buffer(256 * sizeof(uint32_t));
    struct random random = {1};
    uint32_t expected[256] = {0};
    for (size_t i = 0; i < count; i++)
        expected[(((uint32_t *)words.data)[i] = random_word(&random)) >> 24]++;
    VkCommandBuffer commands = gpu_begin();
    vkCmdFillBuffer(commands, bins.handle, 0, VK_WHOLE_SIZE, 0);
    gpu_barrier(commands);
    double time_s = time_kernel_s(commands, on_buffers(SPIRV(histogram), &words, &bins), count / 256 / 16, 1);
    return memcmp(bins.data, expected, sizeof(expected)) == 0 ? time_s : -1;
}

static double resample_into(bool is_discarded)
{
    VkImageCreateInfo info = gpu_image_info(VK_FORMAT_R8G8B8A8_UNORM, PICTURE_SIDE / 2 + 256, PICTURE_SIDE / 2 + 256);
    info.usage |= VK_IMAGE_USAGE_STORAGE_BIT;
    struct gpu_image source = picture_image(1), target = gpu_image(info);
    VkSampler sampler;
    MUST(vkCreateSampler(gpu.device,
                         &(VkSamplerCreateInfo){STYPE(SAMPLER_CREATE_INFO), .magFilter = VK_FILTER_LINEAR,
                                                .minFilter = VK_FILTER_LINEAR,
                                                .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
                                                .addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE},
                         NULL, &sampler));
    gpu_own(VK_OBJECT_TYPE_SAMPLER, sampler);
    struct kernel_binding bindings[] = {
        {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
         .image = {sampler, gpu_view(&source, VK_IMAGE_VIEW_TYPE_2D, COLOR), GENERAL}},
        {VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, .image = {NULL, gpu_view(&target, VK_IMAGE_VIEW_TYPE_2D, COLOR), GENERAL}},
    };
    VkCommandBuffer commands = gpu_begin();
    VkImageMemoryBarrier discard = {STYPE(IMAGE_MEMORY_BARRIER), .dstAccessMask = VK_ACCESS_SHADER_WRITE_BIT,
                                    .newLayout = GENERAL, .image = target.handle,
                                    .subresourceRange = {COLOR, 0, 1, 0, 1}};
    if (is_discarded)
        vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT, VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT, 0, 0,
                             NULL, 0, NULL, 1, &discard);
    double time_s = time_kernel_s(commands, kernel_create(SPIRV(resample), 2, bindings), info.extent.width / 16,
                                  info.extent.height / 16);
    return picture_checked(time_s, &target, 0, (uint8_t[]){192, 64, 95, 255});
}

static double resample(void)
{
    return resample_into(false);
}

/* The checks have most to do where a shader writes what was undefined. */
static double resample_anew(void)
{
    return resample_into(true);
}

/* Once only: a second time, a driver might find the shader in a cache of its own. */
static double first_result(void)
{
    struct gpu_buffer a = numbers((size_t)16 * 16), c = gpu_buffer(a.size);
    struct kernel kernel = kernel_bind(2, (struct kernel_binding[]){kernel_buffer(&a), kernel_buffer(&c)});
    double start_s = now_s();
    MUST(kernel_compile(&kernel, SPIRV(matrix), NULL));
    kernel_run(&kernel, 1, 1, 1);
    double time_s = now_s() - start_s;
    return is_square(&a, &c, 16) ? time_s : -1;
}

/* The first result comes first, so that it includes the start of the compiler. */
const struct workload kernel_workloads[] = {
    {"first-result", "latency", first_result},
    {"stream", "compute", stream},
    {"matrix-product", "compute", matrix_product},
    {"reduction", "compute", reduction},
    {"divergent-loop", "compute", divergent_loop},
    {"histogram", "compute", histogram},
    {"resample", "compute", resample},
    {"resample-anew", "compute", resample_anew},
    {NULL},
};
