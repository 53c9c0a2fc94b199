#include "base/replayable_pages.h"

#include <stdatomic.h>
#include <sys/mman.h>

#include "base/checked.h"
#include "base/pages.h"

#define STEP_B PAGES_SMALLEST_MAPPING_B
#define MAX_ATTEMPTS 64

/* The region is the third eighth of the address space, whose size the stacks tell: they lie in its upper half. */
static uint64_t region_size_B(void)
{
    return UINT64_C(1) << (log2_floor((uintptr_t)__builtin_frame_address(0)) - 2);
}

static void *map_at(uint64_t address, uint64_t size_B)
{
    uint64_t region_B = region_size_B(), offset_B = address - 2 * region_B;
    if (address % STEP_B || offset_B >= region_B || size_B > region_B - offset_B)
        return NULL;
    void *wanted = (void *)(uintptr_t)address; /* NOLINT(performance-no-int-to-ptr) */
    void *pages = mmap(wanted, size_B, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED_NOREPLACE, -1, 0);
    /* An old kernel takes the address as a hint. */
    if (pages != wanted && pages != MAP_FAILED)
        munmap(pages, size_B);
    return pages == wanted ? pages : NULL;
}

/* New addresses only rise, so those of a capture never collide when they are replayed in another order. */
void *replayable_pages_alloc(uint64_t address, uint64_t size_B)
{
    static atomic_uint_fast64_t next_B;
    if (address)
        return map_at(address, size_B);
    uint64_t region_B = region_size_B(), step_B = size_align(size_add(size_B, STEP_B), STEP_B);
    void *pages = NULL;
    for (int attempt = 0; !pages && attempt < MAX_ATTEMPTS && step_B < region_B; attempt++) {
        pages = map_at(2 * region_B + atomic_fetch_add(&next_B, step_B) % region_B, size_B);
        /* What is in the way was replayed, and more may follow it. */
        step_B = MIN(2 * step_B, MAX(step_B, region_B / MAX_ATTEMPTS));
    }
    return pages;
}
