#include "base/dma_buf.h"

#include <fcntl.h>
#include <linux/magic.h>
#include <linux/udmabuf.h>
#include <sys/ioctl.h>
#include <sys/vfs.h>
#include <unistd.h>

#define DEVICE_PATH "/dev/udmabuf"

bool dma_buf_is_available(void)
{
    return access(DEVICE_PATH, R_OK | W_OK) == 0;
}

int dma_buf_create(const struct shared_file *file, uint64_t size_B)
{
    int device = open(DEVICE_PATH, O_RDWR | O_CLOEXEC);
    if (device < 0)
        return -1;
    int fd = ioctl(device, UDMABUF_CREATE,
                   &(struct udmabuf_create){.memfd = file->fd, .flags = UDMABUF_FLAGS_CLOEXEC, .size = size_B});
    close(device);
    return fd;
}

uint64_t dma_buf_size_B(int fd)
{
    struct statfs system;
    off_t size_B = fstatfs(fd, &system) == 0 && system.f_type == DMA_BUF_MAGIC ? lseek(fd, 0, SEEK_END) : 0;
    return size_B > 0 ? (uint64_t)size_B : 0;
}
