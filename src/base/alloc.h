/* Host memory through the program's allocation callbacks. */
#pragma once

#include <vulkan/vulkan_core.h>

#include "base/util.h"

/* malloc and free. */
extern const VkAllocationCallbacks default_allocator;

/* Zeroed memory, aligned for any type, or NULL. */
void *host_alloc(const VkAllocationCallbacks *allocator, size_t size_B, VkSystemAllocationScope scope);
void host_free(const VkAllocationCallbacks *allocator, void *memory);

/* Many small allocations that are freed together. Not thread-safe. */
struct arena {
    const VkAllocationCallbacks *allocator;
    struct arena_chunk *chunks;
    size_t used_B; /* of the first chunk */
};

/* Zeroed memory, aligned for any type, or NULL. */
void *arena_alloc(struct arena *arena, size_t size_B);
/* Ends every allocation, but keeps the newest chunk for the next ones. */
void arena_reset(struct arena *arena);
void arena_release(struct arena *arena);
