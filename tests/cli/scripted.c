/* A Vulkan program for the tests of reports. It follows a script on its standard input, a command on each line.
 * Objects live in numbered slots. It frees nothing by itself. */
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "fetch.h"
#include "support/compute.h"

#define MAX_ARGUMENTS 8

static struct slot {
    VkObjectType type;
    void *handle;
    VkImageCreateInfo info;
} slots[1 << 17];

static bool is_protected;

/* SLOT SIZE TYPE. Prints the result unless that is success. */
static void allocate(const uint64_t *n, const char *text)
{
    VkMemoryAllocateInfo info = {STYPE(MEMORY_ALLOCATE_INFO), NULL, n[1], n[2]};
    VkDeviceMemory memory = NULL;
    VkResult result = vkAllocateMemory(gpu.device, &info, NULL, &memory); /* the allocation */
    if (result != VK_SUCCESS)
        printf("slot %" PRIu64 ": %d\n", n[0], result);
    slots[n[0]] = (struct slot){VK_OBJECT_TYPE_DEVICE_MEMORY, memory};
}

static VkBuffer new_buffer(uint64_t slot, uint64_t size, VkBufferCreateFlags flags)
{
    VkBufferCreateInfo info = {STYPE(BUFFER_CREATE_INFO), NULL, flags, size, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT};
    VkBuffer buffer;
    MUST(vkCreateBuffer(gpu.device, &info, NULL, &buffer));
    slots[slot] = (struct slot){VK_OBJECT_TYPE_BUFFER, buffer};
    return buffer;
}

/* SLOT SIZE MEMORY OFFSET */
static void add_buffer(const uint64_t *n, const char *text)
{
    VkBuffer buffer = new_buffer(n[0], n[1], is_protected ? VK_BUFFER_CREATE_PROTECTED_BIT : 0);
    MUST(vkBindBufferMemory(gpu.device, buffer, slots[n[2]].handle, n[3]));
}

/* SLOT SIZE MEMORY */
static void add_sparse_buffer(const uint64_t *n, const char *text)
{
    VkSparseBufferMemoryBindInfo bind = {new_buffer(n[0], n[1], VK_BUFFER_CREATE_SPARSE_BINDING_BIT), 1,
                                         &(VkSparseMemoryBind){0, n[1], slots[n[2]].handle}};
    VkBindSparseInfo info = {STYPE(BIND_SPARSE_INFO), .bufferBindCount = 1, .pBufferBinds = &bind};
    MUST(vkQueueBindSparse(gpu.queues[0], 1, &info, NULL));
    MUST(vkQueueWaitIdle(gpu.queues[0]));
}

/* SLOT FORMAT WIDTH HEIGHT MEMORY OFFSET. It has two layers. */
static void add_image(const uint64_t *n, const char *text)
{
    VkImageCreateInfo info = gpu_image_info(n[1], n[2], n[3]);
    info.flags = is_protected ? VK_IMAGE_CREATE_PROTECTED_BIT : 0;
    info.usage |= VK_IMAGE_USAGE_SAMPLED_BIT;
    info.arrayLayers = 2;
    VkImage image;
    MUST(vkCreateImage(gpu.device, &info, NULL, &image));
    MUST(vkBindImageMemory(gpu.device, image, slots[n[4]].handle, n[5]));
    slots[n[0]] = (struct slot){VK_OBJECT_TYPE_IMAGE, image, info};
}

/* SLOT :NAME */
static void name(const uint64_t *n, const char *text)
{
    VkDebugUtilsObjectNameInfoEXT info = {STYPE(DEBUG_UTILS_OBJECT_NAME_INFO_EXT), NULL, slots[n[0]].type,
                                          (uintptr_t)slots[n[0]].handle, text};
    MUST(vkSetDebugUtilsObjectNameEXT(gpu.device, &info));
}

/* SLOT */
static void drop(const uint64_t *n, const char *text)
{
    const struct slot *slot = &slots[n[0]];
    if (slot->type == VK_OBJECT_TYPE_DEVICE_MEMORY)
        vkFreeMemory(gpu.device, slot->handle, NULL);
    else if (slot->type == VK_OBJECT_TYPE_BUFFER)
        vkDestroyBuffer(gpu.device, slot->handle, NULL);
    else
        vkDestroyImage(gpu.device, slot->handle, NULL);
}

/* SLOT MEMORY FRAMES. Each frame replaces a buffer, and every other one with a larger one than ever. */
static void churn(const uint64_t *n, const char *text)
{
    for (uint64_t frame = 0; frame < n[2]; frame++) {
        add_buffer((uint64_t[]){n[0], frame % 2 ? 256 * frame : 256, n[1], 0}, NULL);
        drop(n, NULL);
    }
}

/* SLOT */
static void transition(const uint64_t *n, const char *text)
{
    gpu_transition(slots[n[0]].handle, slots[n[0]].info.format, VK_IMAGE_LAYOUT_UNDEFINED);
}

static VkImageAspectFlags aspect_of(const struct slot *image)
{
    return image->info.format == VK_FORMAT_D16_UNORM || image->info.format == VK_FORMAT_D32_SFLOAT ? DEPTH : COLOR;
}

/* SLOT X Y WIDTH HEIGHT :BLOCK. Fills a box of the second layer with a block, which is in hexadecimal. */
static void fill(const uint64_t *n, const char *text)
{
    size_t block_B = strlen(text) / 2;
    struct gpu_buffer staging = gpu_buffer(n[3] * n[4] * block_B);
    for (size_t i = 0; i < staging.size; i++)
        staging.data[i] =
            i < block_B ? strtol((char[3]){text[2 * i], text[2 * i + 1]}, NULL, 16) : staging.data[i - block_B];
    VkBufferImageCopy box = {0, 0, 0, {aspect_of(&slots[n[0]]), 0, 1, 1}, {n[1], n[2], 0}, {n[3], n[4], 1}};
    VkCommandBuffer commands = gpu_begin();
    vkCmdCopyBufferToImage(commands, staging.handle, slots[n[0]].handle, GENERAL, 1, &box);
    gpu_run(commands);
}

static struct kernel fetching_kernel(const struct slot *slot, VkBuffer result, VkBool32 is_integer)
{
    VkSampler sampler;
    MUST(vkCreateSampler(gpu.device, &(VkSamplerCreateInfo){STYPE(SAMPLER_CREATE_INFO)}, NULL, &sampler));
    gpu_own(VK_OBJECT_TYPE_SAMPLER, sampler);
    struct gpu_image image = {slot->handle, .info = slot->info};
    struct kernel_binding texture = {
        VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
        .image = {sampler, gpu_view(&image, VK_IMAGE_VIEW_TYPE_2D_ARRAY, aspect_of(slot)), GENERAL}};
    struct kernel kernel = kernel_bind(
        3,
        (struct kernel_binding[]){{VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, {result, 0, VK_WHOLE_SIZE}}, texture, texture});
    VkSpecializationInfo constants = {1, &(VkSpecializationMapEntry){0, 0, 4}, 4, &is_integer};
    MUST(kernel_compile(&kernel, SPIRV(fetch), &(struct kernel_options){&constants}));
    return kernel;
}

/* SLOT X Y BUFFER IS_INTEGER :LABEL. A shader copies a texel of the second layer to the buffer. */
static void fetch(const uint64_t *n, const char *text)
{
    struct kernel kernel = fetching_kernel(&slots[n[0]], slots[n[3]].handle, n[4]);
    VkCommandPoolCreateInfo pool_info = {STYPE(COMMAND_POOL_CREATE_INFO), NULL,
                                         is_protected ? VK_COMMAND_POOL_CREATE_PROTECTED_BIT : 0};
    VkCommandPool usual = gpu.pools[0];
    MUST(vkCreateCommandPool(gpu.device, &pool_info, NULL, &gpu.pools[0]));
    VkCommandBuffer commands = gpu_begin();
    vkCmdBeginDebugUtilsLabelEXT(commands, &(VkDebugUtilsLabelEXT){STYPE(DEBUG_UTILS_LABEL_EXT), NULL, text});
    kernel_use(commands, &kernel);
    vkCmdPushConstants(commands, kernel.layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, 12, (uint32_t[]){n[1], n[2], 1});
    vkCmdDispatch(commands, 1, 1, 1); /* the use */
    vkCmdEndDebugUtilsLabelEXT(commands);
    MUST(vkEndCommandBuffer(commands));
    VkProtectedSubmitInfo protection = {STYPE(PROTECTED_SUBMIT_INFO), NULL, is_protected};
    VkSubmitInfo info = {STYPE(SUBMIT_INFO), &protection, .commandBufferCount = 1, .pCommandBuffers = &commands};
    MUST(vkQueueSubmit(gpu.queues[0], 1, &info, NULL));
    MUST(vkQueueWaitIdle(gpu.queues[0]));
    vkDestroyCommandPool(gpu.device, gpu.pools[0], NULL);
    gpu.pools[0] = usual;
}

/* The child runs the next command alone. */
static bool is_child;

static void split(const uint64_t *n, const char *text)
{
    is_child = fork() == 0;
    if (!is_child) {
        wait(NULL);
        MUST(scanf("%*[^\n]\n") == 0 || feof(stdin) ? VK_SUCCESS : VK_ERROR_UNKNOWN);
    }
}

/* :COMMAND */
static void shell(const uint64_t *n, const char *text)
{
    MUST(system(text) == 0 ? VK_SUCCESS : VK_ERROR_UNKNOWN);
}

static void die(const uint64_t *n, const char *text)
{
    raise(SIGKILL);
}

static void obey(char *line)
{
    static const struct {
        const char *word;
        void (*run)(const uint64_t *numbers, const char *text);
    } commands[] = {{"allocate", allocate},
                    {"buffer", add_buffer},
                    {"sparse", add_sparse_buffer},
                    {"image", add_image},
                    {"name", name},
                    {"drop", drop},
                    {"churn", churn},
                    {"transition", transition},
                    {"fill", fill},
                    {"fetch", fetch},
                    {"fork", split},
                    {"shell", shell},
                    {"die", die}};
    line[strcspn(line, "\n")] = '\0';
    char *text = line + strcspn(line, ":"), *rest = line + strcspn(line, " ");
    uint64_t numbers[MAX_ARGUMENTS];
    for (size_t i = 0; i < MAX_ARGUMENTS; i++)
        numbers[i] = strtoull(rest, &rest, 10);
    size_t i = 0;
    while (strncmp(line, commands[i].word, strlen(commands[i].word)) != 0)
        MUST(++i < COUNT(commands) ? VK_SUCCESS : VK_ERROR_UNKNOWN);
    commands[i].run(numbers, text + (*text == ':'));
}

int main(int argc, char **argv)
{
    is_protected = argc > 1 && strcmp(argv[1], "--protected") == 0;
    gpu_open(&(struct gpu_options){.with_protected_queue = is_protected});
    for (char line[1024]; fgets(line, sizeof(line), stdin);) {
        bool is_last = is_child;
        obey(line);
        fflush(stdout);
        if (is_last)
            break;
    }
    _exit(0);
}
