/* How Tuff's memory and time grow with large allocations and many resources. Prints "what: figure" for each. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "workload.h"

#define MIB (UINT64_C(1) << 20)
#define TOUCHED (256 * MIB)
#define SMALL_SIZE 256

static double resident_mib(void)
{
    char line[256] = "", *rest;
    FILE *file = fopen("/proc/self/statm", "re");
    MUST(file && fgets(line, sizeof(line), file) ? VK_SUCCESS : VK_ERROR_UNKNOWN);
    fclose(file);
    strtoull(line, &rest, 10);
    return strtod(rest, NULL) * getpagesize() / MIB;
}

static void flush(const struct gpu_buffer *buffer)
{
    MUST(vkFlushMappedMemoryRanges(
        gpu.device, 1, &(VkMappedMemoryRange){STYPE(MAPPED_MEMORY_RANGE), NULL, buffer->memory, 0, VK_WHOLE_SIZE}));
}

/* Each page of the image is left with defined and undefined bytes, which is when the checks need bits for it. */
static void upload(const char *what, VkMemoryPropertyFlags unwanted)
{
    double before = resident_mib();
    struct gpu_buffer staging = gpu_buffer_in(
        TOUCHED / 2, gpu_memory_type(UINT32_MAX, unwanted ? VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT : COHERENT, unwanted));
    struct gpu_image image = gpu_image(gpu_image_info(VK_FORMAT_R8G8B8A8_UNORM, 8192, TOUCHED / 2 / 8192 / 4));
    memset(staging.data, 1, staging.size);
    flush(&staging);
    VkCommandBuffer commands = gpu_begin();
    for (int32_t y = 0; y < (int32_t)image.info.extent.height; y += 32)
        vkCmdCopyBufferToImage(commands, staging.handle, image.handle, GENERAL, 1,
                               &(VkBufferImageCopy){0, 0, 0, {COLOR, 0, 0, 1}, {0, y, 0}, {8192, 31, 1}});
    gpu_run(commands);
    printf("%s:%.0f MiB\n", what, resident_mib() - before);
    gpu_release_objects();
}

static void barely_touch(void)
{
    double before = resident_mib(), start_s = now_s();
    struct gpu_buffer buffer = gpu_buffer(4096 * MIB);
    memset(buffer.data, 1, 4096);
    VkCommandBuffer commands = gpu_begin();
    vkCmdCopyBuffer(commands, buffer.handle, buffer.handle, 1, &(VkBufferCopy){0, 3000 * MIB, 4096});
    gpu_run(commands);
    printf("memory for 4 GiB that are mapped and barely touched:%.0f MiB\n", resident_mib() - before);
    gpu_release_objects();
    printf("time for that:%.1f ms\n", (now_s() - start_s) * 1e3);
}

static void use_many_buffers(void *context)
{
    const uint32_t count = *(uint32_t *)context;
    VkBuffer *buffers = calloc(count, sizeof(VkBuffer));
    VkDeviceMemory memory = gpu_allocate((VkDeviceSize)count * SMALL_SIZE, 0);
    VkBufferCreateInfo info = {STYPE(BUFFER_CREATE_INFO), .size = SMALL_SIZE,
                               .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    VkCommandBuffer commands = gpu_begin();
    for (uint32_t i = 0; i < count; i++) {
        MUST(vkCreateBuffer(gpu.device, &info, NULL, &buffers[i]));
        MUST(vkBindBufferMemory(gpu.device, buffers[i], memory, (VkDeviceSize)i * SMALL_SIZE));
        vkCmdFillBuffer(commands, buffers[i], 0, SMALL_SIZE, i);
    }
    gpu_run(commands);
    for (uint32_t i = 0; i < count; i++)
        vkDestroyBuffer(gpu.device, buffers[i], NULL);
    free(buffers);
    gpu_release_objects();
}

int main(void)
{
    gpu_open(&(struct gpu_options){.without_features = true, .without_extensions = true});
    upload("memory for 256 MiB touched, half of them mapped", 0);
    upload("the same where the mapping is not coherent", VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
    barely_touch();
    for (uint32_t count = 10000; count <= 100000; count *= 10)
        printf("life of each of %u buffers in one allocation:%.2f us\n", count,
               best_time_s(use_many_buffers, &count) / count * 1e6);
    gpu_close();
    fputs(gpu.findings, stderr);
    return gpu.findings[0] != '\0';
}
