#include "robustness/shortage.h"

#include <errno.h>
#include <pthread.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* Declares the linker's two names for a function, and begins the definition of the one that the driver calls. */
#define WRAP(result, name, parameters)                         \
    result real_##name parameters __asm__("__real_" #name);    \
    result wrapped_##name parameters __asm__("__wrap_" #name); \
    result wrapped_##name parameters

__attribute__((visibility("default"))) struct shortage shortage;

static bool fails(const char *what)
{
    bool strikes = shortage_strikes(&shortage, what);
    if (strikes)
        errno = ENOMEM;
    return strikes;
}

static void *counted(void *block)
{
    shortage.block_count += block != NULL;
    return block;
}

static long in_pages_B(size_t size_B)
{
    return ((long)size_B + getpagesize() - 1) & -(long)getpagesize();
}

WRAP(void *, malloc, (size_t size_B))
{
    return fails("malloc") ? NULL : counted(real_malloc(size_B));
}

WRAP(void *, calloc, (size_t count, size_t size_B))
{
    return fails("calloc") ? NULL : counted(real_calloc(count, size_B));
}

WRAP(void *, aligned_alloc, (size_t alignment_B, size_t size_B))
{
    return fails("aligned_alloc") ? NULL : counted(real_aligned_alloc(alignment_B, size_B));
}

WRAP(int, posix_memalign, (void **block, size_t alignment_B, size_t size_B))
{
    int error = fails("posix_memalign") ? ENOMEM : real_posix_memalign(block, alignment_B, size_B);
    shortage.block_count += !error;
    return error;
}

WRAP(void *, realloc, (void *block, size_t size_B))
{
    void *moved = fails("realloc") ? NULL : real_realloc(block, size_B);
    return block ? moved : counted(moved);
}

WRAP(void *, reallocarray, (void *block, size_t count, size_t size_B))
{
    return wrapped_realloc(block, count * size_B);
}

WRAP(char *, strdup, (const char *text))
{
    return fails("strdup") ? NULL : counted(real_strdup(text));
}

WRAP(void, free, (void *block))
{
    shortage.block_count -= block != NULL;
    real_free(block);
}

WRAP(void *, tsearch, (const void *key, void **root, __compar_fn_t compare))
{
    return !tfind(key, root, compare) && fails("tsearch") ? NULL : real_tsearch(key, root, compare);
}

/* A fixed mapping takes the place of another. */
WRAP(void *, mmap64, (void *at, size_t size_B, int protection, int flags, int fd, off_t offset_B))
{
    bool is_new = !(flags & MAP_FIXED);
    void *pages = is_new && fails("mmap") ? MAP_FAILED : real_mmap64(at, size_B, protection, flags, fd, offset_B);
    shortage.mapped_B += is_new && pages != MAP_FAILED ? in_pages_B(size_B) : 0;
    return pages;
}

WRAP(int, munmap, (void *pages, size_t size_B))
{
    shortage.mapped_B -= in_pages_B(size_B);
    return real_munmap(pages, size_B);
}

WRAP(int, memfd_create, (const char *name, unsigned flags))
{
    return fails("memfd_create") ? -1 : real_memfd_create(name, flags);
}

WRAP(int, pthread_create, (pthread_t * thread, const pthread_attr_t *attributes, void *(*run)(void *), void *argument))
{
    return fails("pthread_create") ? EAGAIN : real_pthread_create(thread, attributes, run, argument);
}
