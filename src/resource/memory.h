/* Device memory: the only storage that resources have. A device address is a host pointer into it. */
#pragma once

#include "base/checked.h"
#include "base/shared_file.h"
#include "device/device.h"
#include "resource/host_cache.h"

struct memory {
    struct object base;
    const struct memory_type *type;
    uint64_t size_B;
    uint8_t *data;                 /* as the device sees it; its instances follow one another */
    uint64_t pages_B;              /* that were allocated for `data`; 0 where that is the program's */
    struct host_cache *host_cache; /* NULL where the host sees `data` too */
    VkMemoryAllocateFlags flags;
    uint32_t device_mask; /* of those that have an instance */
    uint64_t instance_B;  /* from an instance to the next; 0 where there is one */
    VkExternalMemoryHandleTypeFlags export_types, import_type;
    VkObjectType dedicated_type;
    const void *dedicated_to;   /* only for comparing, since the resource may be gone */
    uint64_t dedicated_to_like; /* through VK_NV_dedicated_allocation: the resource's `likeness`, or 0 */
    bool is_of_swapchain;       /* it takes room in its heap, but is none of the program's allocations */
    bool is_tile_memory;
    bool is_mapped;
    uint64_t mapping_start_B, mapping_end_B;
    atomic_bool is_bound;  /* a resource has been bound to it */
    struct shadow *shadow; /* check/state/storage.h */

    /* resource/sharing.h */
    atomic_bool is_in_use; /* `data` may hold something */
    struct shared_file *file;
    uint64_t file_offset_B;
    bool *is_in_file; /* for each sparse block; NULL where all or none are */
};

DEFINE_HANDLE_CASTS(memory, VkDeviceMemory, DEVICE_MEMORY)

/* Of one member of a group. */
uint64_t heap_usage_B(const struct physical_device *physical, uint32_t heap);

void memory_source_init(struct memory_source *source, const struct device *device);
void memory_source_finish(struct memory_source *source);

struct memory_request {
    uint32_t type_index;
    uint64_t size_B;
    uint64_t address; /* to replay, or 0 */
    int fd;           /* these two are read according to `import_type` */
    void *host_pointer;
};

/* Takes a memory whose `flags`, handle types and `is_of_swapchain` are set, and `device_mask` unless that is the
 * default. It needs memory_release() even after a failure, which leaves a descriptor open. */
VkResult memory_init(struct memory *memory, struct device *device, const struct memory_request *request);
/* The two steps of freeing: its heap has the room again, and later the host. Only one thread may take the second at a
 * time while checks are on. */
void memory_leave_heap(struct memory *memory, struct device *device);
void memory_release(struct memory *memory, struct device *device);

/* Of `data`: in whole words. */
static inline uint64_t memory_backing_B(const struct memory *memory)
{
    return memory->instance_B ? size_mul(memory->instance_B, __builtin_popcount(memory->device_mask))
                              : size_align(memory->size_B, GARBAGE_WORD_B);
}

static inline bool memory_has_instance(const struct memory *memory, uint32_t device_index)
{
    return device_index < MAX_GROUP_SIZE && memory->device_mask >> device_index & 1;
}

/* Where in `data` an instance begins. The first stands in for one that it lacks. */
static inline uint64_t memory_instance_offset_B(const struct memory *memory, uint32_t device_index)
{
    return memory_has_instance(memory, device_index)
               ? memory->instance_B * __builtin_popcount(memory->device_mask & ((1u << device_index) - 1))
               : 0;
}

static inline bool memory_is_zeroed(const struct memory *memory)
{
    return memory->flags & VK_MEMORY_ALLOCATE_ZERO_INITIALIZE_BIT_EXT;
}

/* Then others may write it unseen. */
static inline bool memory_is_external(const struct memory *memory)
{
    return memory->export_types | memory->import_type;
}

static inline bool memory_is_host_visible(const struct memory *memory)
{
    return (memory->type->flags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) && !memory->instance_B;
}

static inline uint8_t *memory_host_data(const struct memory *memory)
{
    return memory->host_cache ? host_cache_data(memory->host_cache) : memory->data;
}
