#include "wsi/shared_memory.h"

#include <sys/mman.h>
#include <unistd.h>

int shared_memory_init(struct shared_memory *memory, size_t size_B)
{
    int fd = memfd_create("tuff-frames", MFD_CLOEXEC);
    if (fd < 0)
        return -1;
    void *data =
        ftruncate(fd, (off_t)size_B) == 0 ? mmap(NULL, size_B, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0) : MAP_FAILED;
    if (data == MAP_FAILED) {
        close(fd);
        return -1;
    }
    *memory = (struct shared_memory){data, size_B};
    return fd;
}

void shared_memory_finish(struct shared_memory *memory)
{
    if (memory->data)
        munmap(memory->data, memory->size_B);
}
