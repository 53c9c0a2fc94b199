/* Large zeroed blocks that take host memory only where they are touched. */
#pragma once

#include <stdint.h>

#define PAGES_ALIGNMENT_B 4096

/* NULL where the address space has no room. */
void *pages_alloc(uint64_t size_B);
void pages_free(void *pages, uint64_t size_B);
