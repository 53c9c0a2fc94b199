#include "base/build_id.h"

#include <link.h>
#include <xxhash.h>

/* The linker defines this as the start of the binary that refers to it. */
extern const char __ehdr_start[];

uint64_t build_id(void)
{
    const char *start = __ehdr_start;
    const ElfW(Ehdr) *header = (const ElfW(Ehdr) *)start;
    const ElfW(Phdr) *segments = (const ElfW(Phdr) *)(start + header->e_phoff);
    uint64_t hash = 0;
    for (int i = 0; i < header->e_phnum; i++)
        if (segments[i].p_type == PT_NOTE)
            hash = XXH3_64bits_withSeed(start + segments[i].p_offset, segments[i].p_filesz, hash);
    return hash;
}
