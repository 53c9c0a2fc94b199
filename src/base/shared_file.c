#include "base/shared_file.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

/* Past this limit the kernel would send a signal. */
static bool is_within_limit(uint64_t size_B)
{
    struct rlimit limit;
    return size_B <= INT64_MAX && (getrlimit(RLIMIT_FSIZE, &limit) != 0 || size_B <= limit.rlim_cur);
}

struct shared_file *shared_file_create(const char *name, uint64_t size_B)
{
    int fd = is_within_limit(size_B) ? memfd_create(name, MFD_CLOEXEC | MFD_ALLOW_SEALING) : -1;
    if (fd < 0)
        return NULL;
    bool is_sized = ftruncate(fd, (off_t)size_B) == 0 && fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW) == 0;
    struct shared_file *file = is_sized ? shared_file_adopt(fd) : NULL;
    if (!file)
        close(fd);
    return file;
}

struct shared_file *shared_file_adopt(int fd)
{
    struct shared_file *file = malloc(sizeof(*file));
    if (file)
        *file = (struct shared_file){1, fd};
    return file;
}

struct shared_file *shared_file_retain(struct shared_file *file)
{
    if (file)
        file->references++;
    return file;
}

void shared_file_release(struct shared_file *file)
{
    if (!file || --file->references)
        return;
    if (file->fd >= 0)
        close(file->fd);
    free(file);
}

bool shared_file_map(const struct shared_file *file, uint64_t offset_B, void *at, uint64_t size_B)
{
    int flags = MAP_FIXED | MAP_NORESERVE | (file ? MAP_SHARED : MAP_PRIVATE | MAP_ANONYMOUS);
    return mmap(at, size_B, PROT_READ | PROT_WRITE, flags, file ? file->fd : -1, file ? (off_t)offset_B : 0) !=
           MAP_FAILED;
}

void shared_file_erase(const struct shared_file *file, uint64_t offset_B, uint64_t size_B)
{
    fallocate(file->fd, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, (off_t)offset_B, (off_t)size_B);
}
