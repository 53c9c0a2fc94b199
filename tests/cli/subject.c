/* A Vulkan program for the tests of `tuff run`. It does what its arguments say, in order. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/gpu.h"

static void make_empty_buffer(void)
{
    VkBufferCreateInfo info = {STYPE(BUFFER_CREATE_INFO), .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    VkBuffer buffer;
    vkCreateBuffer(gpu.device, &info, NULL, &buffer); /* the place of the finding */
    vkDestroyBuffer(gpu.device, buffer, NULL);
}

static void unmap_twice(const char *name)
{
    VkDeviceMemory memory = gpu_buffer(4).memory;
    vkSetDebugUtilsObjectNameEXT(gpu.device, &(VkDebugUtilsObjectNameInfoEXT){STYPE(DEBUG_UTILS_OBJECT_NAME_INFO_EXT),
                                                                              NULL, VK_OBJECT_TYPE_DEVICE_MEMORY,
                                                                              (uintptr_t)memory, name});
    vkUnmapMemory(gpu.device, memory);
    vkUnmapMemory(gpu.device, memory);
}

static void act(const char *word)
{
    if (strcmp(word, "bug") == 0) {
        make_empty_buffer();
    } else if (strncmp(word, "bug-on-", strlen("bug-on-")) == 0) {
        unmap_twice(word + strlen("bug-on-"));
    } else if (strncmp(word, "bugs-", strlen("bugs-")) == 0) {
        for (long count = strtol(word + strlen("bugs-"), NULL, 10); count > 0; count--, gpu_forget_messages())
            make_empty_buffer();
    } else if (strcmp(word, "messages") == 0) {
        fputs(gpu.findings, stdout);
    } else if (strcmp(word, "name") == 0) {
        puts(gpu.properties.deviceName);
    } else if (strcmp(word, "kill") == 0) {
        raise(SIGKILL);
    } else if (strcmp(word, "quit") == 0) {
        _exit(0);
    } else if (strcmp(word, "close-descriptors") == 0) {
        closefrom(STDERR_FILENO);
    } else if (strcmp(word, "bug-in-fork") == 0) {
        if (fork() == 0) {
            make_empty_buffer();
            _exit(0);
        }
        wait(NULL);
    } else {
        _exit((int)strtol(word, NULL, 10));
    }
}

int main(int argc, char **argv)
{
    gpu_open(&(struct gpu_options){0});
    for (int i = 1; i < argc; i++)
        act(argv[i]);
    gpu_close();
    return 0;
}
