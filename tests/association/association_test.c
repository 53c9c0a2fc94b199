#include "association/association_test.h"

#include <spawn.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

int open_unchecked(void **state)
{
    gpu_open(&(struct gpu_options){.device = "strict", .checks = "off"});
    return 0;
}

VkBufferCreateInfo buffer_info(VkBufferCreateFlags flags, VkDeviceSize size)
{
    return (VkBufferCreateInfo){STYPE(BUFFER_CREATE_INFO), NULL, flags, size,
                                BUFFER_USAGE(TRANSFER_SRC) | BUFFER_USAGE(TRANSFER_DST) | BUFFER_USAGE(STORAGE_BUFFER) |
                                    BUFFER_USAGE(STORAGE_TEXEL_BUFFER) |
                                    (flags ? BUFFER_USAGE(SHADER_DEVICE_ADDRESS) : 0)};
}

VkBuffer unbound_buffer(VkBufferCreateInfo info)
{
    VkBuffer buffer;
    MUST(vkCreateBuffer(gpu.device, &info, NULL, &buffer));
    gpu_own(VK_OBJECT_TYPE_BUFFER, buffer);
    return buffer;
}

VkResult try_allocate(VkDeviceSize size, uint32_t type, const void *chain, VkDeviceMemory *memory)
{
    *memory = VK_NULL_HANDLE;
    return vkAllocateMemory(gpu.device, &(VkMemoryAllocateInfo){STYPE(MEMORY_ALLOCATE_INFO), chain, size, type}, NULL,
                            memory);
}

VkDeviceMemory allocate_with(VkDeviceSize size, uint32_t type, const void *chain)
{
    VkDeviceMemory memory;
    MUST(try_allocate(size, type, chain, &memory));
    gpu_own(VK_OBJECT_TYPE_DEVICE_MEMORY, memory);
    return memory;
}

VkResult probe_allocate(VkDeviceSize size, uint32_t type, const void *chain)
{
    VkDeviceMemory memory;
    VkResult result = try_allocate(size, type, chain, &memory);
    vkFreeMemory(gpu.device, memory, NULL);
    return result;
}

uint8_t *map_all(VkDeviceMemory memory)
{
    void *data;
    MUST(vkMapMemory(gpu.device, memory, 0, VK_WHOLE_SIZE, 0, &data));
    return data;
}

VkMemoryRequirements buffer_needs(VkBuffer buffer)
{
    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(gpu.device, buffer, &needs);
    return needs;
}

VkMemoryRequirements image_needs(VkImage image)
{
    VkMemoryRequirements needs;
    vkGetImageMemoryRequirements(gpu.device, image, &needs);
    return needs;
}

VkResult bind_batch(VkBindSparseInfo batch)
{
    batch.sType = VK_STRUCTURE_TYPE_BIND_SPARSE_INFO;
    VkResult result = vkQueueBindSparse(gpu.queues[0], 1, &batch, NULL);
    MUST(vkQueueWaitIdle(gpu.queues[0]));
    return result;
}

VkResult bind_bytes(VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size, VkDeviceMemory memory,
                    VkDeviceSize memory_offset)
{
    VkSparseMemoryBind bind = {offset, size, memory, memory_offset};
    return bind_batch((VkBindSparseInfo){.bufferBindCount = 1, &(VkSparseBufferMemoryBindInfo){buffer, 1, &bind}});
}

VkResult bind_opaque(VkImage image, VkSparseMemoryBind bind)
{
    return bind_batch(
        (VkBindSparseInfo){.imageOpaqueBindCount = 1, &(VkSparseImageOpaqueMemoryBindInfo){image, 1, &bind}});
}

VkResult bind_box(VkImage image, VkSparseImageMemoryBind bind)
{
    return bind_batch((VkBindSparseInfo){.imageBindCount = 1, &(VkSparseImageMemoryBindInfo){image, 1, &bind}});
}

void fill(VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size, uint32_t word)
{
    RUN(0, vkCmdFillBuffer(commands, buffer, offset, size, word));
}

uint32_t read_word(VkBuffer buffer, VkDeviceSize offset)
{
    struct gpu_buffer staging = gpu_buffer(4);
    RUN(0, vkCmdCopyBuffer(commands, buffer, staging.handle, 1, &(VkBufferCopy){offset, 0, 4}));
    return *(const uint32_t *)staging.data;
}

void scene_redirect(struct scene *scene, const struct gpu_image *image)
{
    scene->color_image = *image;
    scene->color.imageView = gpu_view(image, VK_IMAGE_VIEW_TYPE_2D, COLOR);
}

int run_again(const char *first, const char *second, int fd)
{
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    if (fd >= 0)
        posix_spawn_file_actions_adddup2(&actions, fd, 3);
    pid_t child;
    int status;
    assert_int_equal(posix_spawn(&child, "/proc/self/exe", &actions, NULL,
                                 (char *[]){"again", (char *)first, (char *)second, NULL}, environ),
                     0);
    posix_spawn_file_actions_destroy(&actions);
    assert_int_equal(waitpid(child, &status, 0), child);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

uint64_t resident_size_B(void)
{
    char line[128] = "";
    FILE *file = fopen("/proc/self/statm", "r");
    assert_non_null(file);
    assert_non_null(fgets(line, sizeof(line), file));
    fclose(file);
    return strtoull(line + strcspn(line, " "), NULL, 10) * getpagesize();
}

void bind_buffer_in_form(int form, VkBuffer buffer, VkDeviceMemory memory, VkDeviceSize offset)
{
    if (form)
        vkBindBufferMemory2(gpu.device, 1,
                            &(VkBindBufferMemoryInfo){STYPE(BIND_BUFFER_MEMORY_INFO), NULL, buffer, memory, offset});
    else
        vkBindBufferMemory(gpu.device, buffer, memory, offset);
}

void bind_image_in_form(int form, VkImage image, VkDeviceMemory memory, VkDeviceSize offset)
{
    if (form)
        vkBindImageMemory2(gpu.device, 1,
                           &(VkBindImageMemoryInfo){STYPE(BIND_IMAGE_MEMORY_INFO), NULL, image, memory, offset});
    else
        vkBindImageMemory(gpu.device, image, memory, offset);
}

VkResult probe_image(const VkImageCreateInfo *info)
{
    VkImage image;
    VkResult result = vkCreateImage(gpu.device, info, NULL, &image);
    vkDestroyImage(gpu.device, image, NULL);
    return result;
}

VkResult probe_buffer(const VkBufferCreateInfo *info)
{
    VkBuffer buffer;
    VkResult result = vkCreateBuffer(gpu.device, info, NULL, &buffer);
    vkDestroyBuffer(gpu.device, buffer, NULL);
    return result;
}
