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

static void act(const char *word)
{
    if (strcmp(word, "bug") == 0) {
        make_empty_buffer();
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
