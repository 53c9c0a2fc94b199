/* Where a resource, or a plane of one, lies, and what buffers, images and tensors share in getting there. */
#pragma once

#include "resource/aperture.h"

struct binding {
    struct memory *memory; /* the aperture's stand-in, where it is bound in blocks */
    uint8_t *data;
    uint64_t offsets_B[MAX_GROUP_SIZE]; /* in the memory's `data`, for each device of the group */
    struct aperture *aperture;          /* or NULL */
    bool allows_holes;
    struct storage *storages[MAX_GROUP_SIZE]; /* check/state/storage.h */
};

/* What narrows the memory that a resource can take. */
struct memory_wishes {
    VkExternalMemoryHandleTypeFlags handle_types;
    bool is_bound_in_blocks;
    bool allows_tile_memory;
    /* Through VK_NV_dedicated_allocation, which compares resources by their parameters: a hash of those, or 0. */
    uint64_t likeness;
};

uint32_t memory_types_for(const struct device_description *description, enum resource_kind kind,
                          const struct memory_wishes *wishes);

/* The memory that a bind names. */
struct memory_place {
    struct memory *memory;
    uint64_t offset_B;
    const uint32_t *device_indices; /* for each device, the instance that it attaches to; NULL for the default */
};

/* Refuses a range that leaves the memory, since the resource would then reach the program's own data. */
VkResult memory_place_check(struct device *device, const struct memory_place *place, uint64_t size_B);
/* Where in the memory's `data` the resource begins for a device. */
uint64_t memory_place_offset_B(const struct memory_place *place, uint32_t device_index);

/* Keeps an aperture that the binding has. */
VkResult binding_attach(struct device *device, struct binding *binding, const struct memory_place *place,
                        uint64_t size_B);

/* Gives a resource addresses before it has memory. `flags` are those of aperture_create(). */
VkResult binding_reserve(struct device *device, struct binding *binding, uint32_t flags, uint64_t address,
                         uint64_t size_B);
/* Makes a reserved one in blocks count as bound, whatever those show. */
void binding_stand_in(struct binding *binding);

static inline bool binding_is_in_blocks(const struct binding *binding)
{
    return binding->aperture && binding->memory == &binding->aperture->stand_in;
}

/* NULL unless writes must look out for holes. */
static inline const struct aperture *binding_holes(const struct binding *binding)
{
    return binding->allows_holes ? binding->aperture : NULL;
}
