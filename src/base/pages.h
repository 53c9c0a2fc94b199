/* Large zeroed blocks that take host memory only where they are touched. */
#pragma once

#include <stdint.h>

#define PAGES_ALIGNMENT_B 4096
/* Below this, a mapping of its own would cost more than it saves, and the kernel limits their number. */
#define PAGES_SMALLEST_MAPPING_B UINT64_C(65536)

/* NULL where the address space has no room. */
void *pages_alloc(uint64_t size_B);
/* The same for a block that is to stay mostly untouched. A small one is aligned only as by malloc(). */
void *pages_reserve(uint64_t size_B);
void pages_free(void *pages, uint64_t size_B);
/* Gives the memory of a large block back, and keeps its addresses until pages_free(). */
void pages_retire(void *pages, uint64_t size_B);
