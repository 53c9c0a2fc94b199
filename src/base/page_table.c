#include "base/page_table.h"

#include <fcntl.h>
#include <unistd.h>

/* Of an entry of /proc/PID/pagemap. */
#define PRESENT (UINT64_C(1) << 63)
#define SWAPPED (UINT64_C(1) << 62)
#define OF_FILE (UINT64_C(1) << 61)

int page_table_open(void)
{
    int table = getpagesize() == PAGE_TABLE_PAGE_B ? open("/proc/self/pagemap", O_RDONLY | O_CLOEXEC) : -1;
    /* A sandbox may have the file and fill it with zeroes. */
    uint8_t own_stack = PAGE_WRITTEN;
    page_table_read(table, &own_stack, 1, &own_stack);
    if (own_stack == PAGE_WRITTEN)
        return table;
    close(table);
    return -1;
}

void page_table_close(int table)
{
    if (table >= 0)
        close(table);
}

void page_table_read(int table, const void *first_page, size_t count, uint8_t *states)
{
    uint64_t entries[PAGE_TABLE_BATCH];
    ssize_t size_B = (ssize_t)(count * sizeof(entries[0]));
    bool is_known =
        table >= 0 && pread(table, entries, size_B,
                            (off_t)((uintptr_t)first_page / PAGE_TABLE_PAGE_B * sizeof(entries[0]))) == size_B;
    for (size_t i = 0; i < count; i++)
        states[i] = !is_known                             ? PAGE_WRITTEN
                    : !(entries[i] & (PRESENT | SWAPPED)) ? PAGE_UNTOUCHED
                    : entries[i] & OF_FILE                ? PAGE_READ
                                                          : PAGE_WRITTEN;
}
