/* Lists of changes to what the blocks of apertures show: the binds of a sparse batch, or the regions of an image that
 * is split among instances. A list is made and paid for in the program's call, which can fail, and applied later. */
#pragma once

#include "resource/image.h"

struct block_bind {
    struct object_ref resource;
    struct aperture *aperture;
    uint32_t device_index;
    struct interval blocks;
    struct backing first; /* its file is counted */
};

/* All zero is empty. */
struct block_binds {
    struct block_bind *binds;
    size_t count, capacity;
    uint64_t promised_mappings;
};

/* One resource instance, and the memory that its blocks are to show. */
struct block_target {
    const struct object *resource;
    struct aperture *aperture;
    uint32_t device_index;
    struct memory *memory; /* NULL to unbind */
    uint32_t memory_index; /* of its instance */
};

/* These refuse a range that is not whole blocks of both the resource and the memory. */
VkResult block_binds_add_bytes(struct block_binds *list, struct device *device, const struct block_target *target,
                               struct interval bytes, uint64_t memory_offset_B);
/* The blocks of a box take memory in turn, or with `keeps_places` where they would be if all the image did. */
VkResult block_binds_add_box(struct block_binds *list, struct device *device, const struct block_target *target,
                             const VkSparseImageMemoryBind *box, bool keeps_places);

/* Makes sure that the process has the mappings. */
VkResult block_binds_prepare(struct block_binds *list, struct device *device);
void block_bind_apply(const struct block_bind *bind);
void block_binds_finish(struct block_binds *list);

/* For an image with VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT. `regions` is NULL, or has a row for each device.
 */
VkResult block_binds_add_split_image(struct block_binds *list, struct device *device, struct image *image,
                                     const struct memory_place *place, const VkRect2D *regions);
