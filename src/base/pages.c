#include "base/pages.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/checked.h"
#include "base/util.h"

#define HUGE_PAGE_B (2 * MIB)

static uint64_t mapping_size_B(uint64_t size_B)
{
    return size_align(size_B, (uint64_t)getpagesize());
}

static uint8_t *map(uint64_t size_B)
{
    void *pages = mmap(NULL, size_B, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return pages == MAP_FAILED ? NULL : pages;
}

/* A tile is a page, so an image in small pages would miss the TLB on every tile. */
static uint8_t *map_huge(uint64_t size_B)
{
    uint8_t *padded = map(size_add(size_B, HUGE_PAGE_B));
    if (!padded)
        return NULL;
    size_t head_B = -(uintptr_t)padded & (HUGE_PAGE_B - 1);
    if (head_B)
        munmap(padded, head_B);
    munmap(padded + head_B + size_B, HUGE_PAGE_B - head_B);
    madvise(padded + head_B, size_B, MADV_HUGEPAGE);
    return padded + head_B;
}

void *pages_alloc(uint64_t size_B)
{
    if (size_B >= HUGE_PAGE_B)
        return map_huge(mapping_size_B(size_B));
    if (size_B >= PAGES_SMALLEST_MAPPING_B)
        return map(mapping_size_B(size_B));
    void *pages;
    return posix_memalign(&pages, PAGES_ALIGNMENT_B, MAX(size_B, 1)) == 0 ? memset(pages, 0, size_B) : NULL;
}

void *pages_reserve(uint64_t size_B)
{
    return size_B >= PAGES_SMALLEST_MAPPING_B ? map(mapping_size_B(size_B)) : calloc(MAX(size_B, 1), 1);
}

void pages_free(void *pages, uint64_t size_B)
{
    if (pages && size_B >= PAGES_SMALLEST_MAPPING_B)
        munmap(pages, mapping_size_B(size_B));
    else
        free(pages);
}

void pages_retire(void *pages, uint64_t size_B)
{
    if (size_B >= PAGES_SMALLEST_MAPPING_B)
        (void)mmap(pages, size_B, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED, -1, 0);
}
