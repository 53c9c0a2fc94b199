/* Device memory: the only storage that resources have. A device address is a host pointer into it. */
#pragma once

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
    bool is_mapped;
    uint64_t mapping_start_B, mapping_end_B;
    atomic_bool is_bound; /* a resource has been bound to it */
    /* With a host cache, under the device's cached_memory_mutex */
    struct list link;
    uint64_t storage_start_B, storage_end_B; /* around every resource that shaders may write */
};

DEFINE_HANDLE_CASTS(memory, VkDeviceMemory, DEVICE_MEMORY)

/* Where a resource, or a plane of one, lies. */
struct binding {
    struct memory *memory;
    uint8_t *data;
};

uint64_t heap_usage_B(uint32_t heap);

/* The memory begins zeroed. */
VkResult memory_init(struct memory *memory, struct device *device, uint32_t type_index, uint64_t size_B);
void memory_finish(struct memory *memory, struct device *device);

static inline uint8_t *memory_host_data(const struct memory *memory)
{
    return memory->host_cache ? host_cache_data(memory->host_cache) : memory->data;
}

/* Refuses a range that leaves the memory, since the resource would then reach the program's own data. */
VkResult memory_bind(struct device *device, struct binding *binding, struct memory *memory, uint64_t offset_B,
                     uint64_t size_B);
/* Notes that shaders may write a range that is bound. */
void memory_allow_storage(struct device *device, const struct binding *binding, uint64_t size_B);
