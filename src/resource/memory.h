/* Device memory: the only storage that resources have. A device address is a host pointer into it. */
#pragma once

#include "base/checked.h"
#include "device/device.h"
#include "resource/host_cache.h"

struct memory {
    struct object base;
    const struct memory_type *type;
    uint64_t size_B;
    uint8_t *data;                 /* as the device sees it */
    struct host_cache *host_cache; /* NULL where the host sees `data` too */
    VkMemoryAllocateFlags flags;
    VkObjectType dedicated_type;
    const void *dedicated_to; /* only for comparing, since the resource may be gone */
    bool is_of_swapchain;     /* it takes room in its heap, but is none of the program's allocations */
    bool is_mapped;
    uint64_t mapping_start_B, mapping_end_B;
    atomic_bool is_bound;  /* a resource has been bound to it */
    struct shadow *shadow; /* check/state/storage.h */
};

DEFINE_HANDLE_CASTS(memory, VkDeviceMemory, DEVICE_MEMORY)

/* Where a resource, or a plane of one, lies. */
struct binding {
    struct memory *memory;
    uint8_t *data;
    struct storage *storage; /* check/state/storage.h */
};

uint64_t heap_usage_B(uint32_t heap);

void memory_source_init(struct memory_source *source, const struct device *device);
void memory_source_finish(struct memory_source *source);

/* Takes a memory whose `flags` and `is_of_swapchain` are set. It needs memory_release() even after a failure. */
VkResult memory_init(struct memory *memory, struct device *device, uint32_t type_index, uint64_t size_B);
/* The two steps of freeing: its heap has the room again, and later the host. Only one thread may take the second at a
 * time while checks are on. */
void memory_leave_heap(struct memory *memory, struct device *device);
void memory_release(struct memory *memory, struct device *device);

/* Of `data`: in whole words. */
static inline uint64_t memory_backing_B(const struct memory *memory)
{
    return size_align(memory->size_B, GARBAGE_WORD_B);
}

static inline bool memory_is_zeroed(const struct memory *memory)
{
    return memory->flags & VK_MEMORY_ALLOCATE_ZERO_INITIALIZE_BIT_EXT;
}

static inline bool memory_is_host_visible(const struct memory *memory)
{
    return memory->type->flags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT;
}

static inline uint8_t *memory_host_data(const struct memory *memory)
{
    return memory->host_cache ? host_cache_data(memory->host_cache) : memory->data;
}

/* Refuses a range that leaves the memory, since the resource would then reach the program's own data. */
VkResult memory_bind(struct device *device, struct binding *binding, struct memory *memory, uint64_t offset_B,
                     uint64_t size_B);
