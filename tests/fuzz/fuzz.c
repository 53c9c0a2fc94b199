#include "fuzz/fuzz.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

__attribute__((weak)) void fuzz_set_up(void)
{
}

const char *fuzz_file(const void *data, size_t size_B)
{
    static int file = -1;
    static char path[32];
    if (file < 0) {
        file = memfd_create("input", MFD_CLOEXEC);
        snprintf(path, sizeof(path), "/proc/self/fd/%d", file);
    }
    FUZZ_CHECK(ftruncate(file, 0) == 0 && pwrite(file, data, size_B, 0) == (ssize_t)size_B);
    return path;
}

void fuzz_fail(const char *condition, const char *file, int line)
{
    /* libFuzzer is told to close stderr, which the readers fill with their refusals. */
    printf("%s:%d: this does not hold: %s\n", file, line, condition);
    fflush(stdout);
    abort();
}
