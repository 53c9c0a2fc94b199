/* Usage: run_kernels [--without-features] GROUPS INPUT OUTPUT_SIZE MODULE...
 * Runs each SPIR-V module with the input file at binding 0 and zeroes at binding 1, and prints a line for it: the
 * output in hexadecimal, or "refused" and the driver's reason. With 0 groups it only compiles. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "support/compute.h"

static struct gpu_buffer read_file(const char *path, size_t *size)
{
    FILE *file = fopen(path, "rb");
    MUST(file && fseek(file, 0, SEEK_END) == 0 ? VK_SUCCESS : VK_ERROR_UNKNOWN);
    *size = (size_t)ftell(file);
    struct gpu_buffer buffer = gpu_buffer(*size ? *size : 1);
    rewind(file);
    MUST(fread(buffer.data, 1, *size, file) == *size ? VK_SUCCESS : VK_ERROR_UNKNOWN);
    fclose(file);
    return buffer;
}

int main(int argc, char **argv)
{
    bool is_bare = argc > 1 && strcmp(argv[1], "--without-features") == 0;
    argc -= is_bare;
    argv += is_bare;
    gpu_open(&(struct gpu_options){.without_features = is_bare});
    for (int i = 4; i < argc; i++) {
        size_t size;
        struct gpu_buffer input = read_file(argv[2], &size), output = gpu_buffer(strtoul(argv[3], NULL, 10));
        struct gpu_buffer code = read_file(argv[i], &size);
        struct kernel kernel = kernel_bind(2, (struct kernel_binding[]){kernel_buffer(&input), kernel_buffer(&output)});
        memset(output.data, 0, output.size);
        gpu_forget_messages();
        if (kernel_compile(&kernel, (const uint32_t *)code.data, size, NULL) == VK_SUCCESS) {
            kernel_run(&kernel, (uint32_t)strtoul(argv[1], NULL, 10), 1, 1);
            for (size_t k = 0; k < output.size; k++)
                printf("%02x", output.data[k]);
            putchar('\n');
        } else {
            printf("refused %s", gpu.notes);
        }
        fflush(stdout);
        gpu_release_objects();
    }
    gpu_close();
    return 0;
}
