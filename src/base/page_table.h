/* What the kernel knows of the pages of a private file mapping: whether the process has read or written them. */
#pragma once

#include "base/util.h"

#define PAGE_TABLE_PAGE_B UINT64_C(4096)
#define PAGE_TABLE_BATCH 512

enum page_state {
    PAGE_UNTOUCHED,
    PAGE_READ,   /* it, or a page near it in the same mapping */
    PAGE_WRITTEN /* so the process has a copy of its own */
};

/* A file descriptor, or -1 where the kernel does not tell. */
int page_table_open(void);
void page_table_close(int table);

/* The states of up to PAGE_TABLE_BATCH pages. Where it cannot tell, they count as written. */
void page_table_read(int table, const void *first_page, size_t count, uint8_t *states);
