/* The file in which a process keeps its allocations and resources, for the map of its memory at peak use.
 *
 * The process has it mapped, so it is up to date however the process ends. The peak is only a time: an entry belongs to
 * it if it was born by then and died later. The format is private to one version of Tuff. */
#pragma once

#include <vulkan/vulkan_core.h>

#include "base/util.h"

#define LEDGER_PREFIX "ledger-"
#define LEDGER_NAME_B 96
#define MAX_LEDGER_ENTRIES (1u << 21)

enum entry_kind {
    ENTRY_MEMORY,
    ENTRY_BUFFER,
    ENTRY_LINEAR_IMAGE,
    ENTRY_OPTIMAL_IMAGE,
    ENTRY_TENSOR,
    ENTRY_KIND_COUNT
};

enum memory_trait {
    TRAIT_DEDICATED = 1 << 0,
    TRAIT_IMPORTED = 1 << 1,
    TRAIT_EXPORTED = 1 << 2,
    TRAIT_SWAPCHAIN = 1 << 3,
    TRAIT_MULTI_INSTANCE = 1 << 4,
    TRAIT_SPARSE = 1 << 5, /* blocks of it have been bound, which the ledger does not follow */
};

struct ledger_memory {
    uint64_t bound_B;
    uint32_t type_index, heap;
    VkMemoryPropertyFlags properties;
    uint32_t traits;
};

/* A resource, or a plane of a disjoint image. */
struct ledger_binding {
    uint64_t memory_born; /* tells the memory from a later one in its slot */
    uint64_t offset_B, data_B;
    uint32_t memory_slot, alignment_B;
    VkFormat format;
    VkExtent3D extent_px;
    uint32_t layer_count;
    uint8_t level_count, sample_count, plane;
};

struct ledger_entry {
    uint64_t born, died; /* ticks; 0 for not yet */
    uint64_t object;     /* its address */
    uint64_t size_B;
    uint32_t kind;
    uint32_t next; /* the slot of the next plane, or once it has died of the next in its list; 0 for none */
    union {
        struct ledger_memory memory;
        struct ledger_binding binding;
    };
    char name[LEDGER_NAME_B];
};

struct ledger_header {
    uint64_t peak_tick, peak_B;
    uint32_t entry_count; /* slot 0 is never used */
    uint32_t pid;
    uint32_t has_stopped; /* it ran out of room, and so may have missed the peak */
    uint32_t heap_count;
    VkMemoryHeap heaps[VK_MAX_MEMORY_HEAPS];
    char program[LEDGER_NAME_B];
};

struct ledger_file {
    struct ledger_header header;
    struct ledger_entry entries[];
};

static inline bool ledger_entry_is_at_peak(const struct ledger_header *header, const struct ledger_entry *entry)
{
    return entry->born && entry->born <= header->peak_tick && (!entry->died || entry->died > header->peak_tick);
}
