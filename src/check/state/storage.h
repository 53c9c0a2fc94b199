/* The memory that each resource is bound to, and what the checks know of it. Offsets count from the memory's start.
 *
 * Buffers and linear images agree on what bytes mean, so they share one record of what is undefined, in the memory's
 * shadow. An optimal image has a record of its own. For resources that are bound in blocks, see blocks.h.
 *
 * In a group, a resource has a storage for each instance of memory that it is attached to. */
#pragma once

#include "base/byte_map.h"
#include "check/checker.h"
#include "resource/buffer.h"
#include "resource/image.h"
#include "resource/tensor.h"

struct shadow {
    struct memory *memory;
    struct byte_map lost; /* a `struct loss` for each undefined byte; only where contents are followed */
    struct interval_tree bound;
    struct interval_tree holders; /* the optimal images whose contents the memory holds now, which never overlap */
    bool has_losses;              /* other than bytes that were never written */
    uint32_t *showings;           /* for each sparse block, how many blocks of resources show it; may be NULL */
    atomic_bool was_mapped;
    struct origin mapped_at;
    struct list link; /* in the checker, with a host cache */

    /* Around the untransferred bytes of coherent memory, and when each queue first left some there, or 0. */
    struct interval untransferred;
    uint64_t untransferred_ticks[CLOCK_SLOT_COUNT];
};

struct subresource {
    VkImageLayout layout, released_from;
    uint8_t owner, released_to;          /* families, or NO_FAMILY */
    bool is_known_defined;               /* in an optimal image */
    const struct loss *clobber;          /* by an alias; then it needs a transition from UNDEFINED */
    const struct image *changed_through; /* NULL where others may have changed the layout */
    struct origin changed_at;
};

/* A level of a plane. */
struct storage_level {
    struct surface surface;
    VkImageAspectFlags aspect;
    uint32_t level;
    uint32_t slices_each, count; /* of its subresources */
    struct subresource *subresources;
};

/* A buffer, a tensor, an image, or a plane of a disjoint image. Images that alias consistently share one. */
struct storage {
    struct interval_node bound, holder, addressable; /* `bound.bytes` is where it lies */
    struct object_ref memory;
    struct shadow *shadow;
    const struct object *resource; /* the last to be bound to it or to leave it */
    uint32_t resource_count;
    struct origin bound_at;
    bool is_linear; /* it has no record of its own */
    bool is_holder, is_exclusive;
    bool holds_writes; /* of a holder: it has had more than transitions since it became one */
    /* Where it is bound in blocks. The shadow is then that of the stand-in, and `memory` is the resource. */
    const struct aperture *aperture;
    bool may_share_blocks;
    bool is_behind_blocks; /* it is that of a `struct backed` */
    bool is_given_up;      /* the host had no memory for its records */
    struct byte_map *lost; /* the shadow's or `own_lost`; NULL until the first use, or where it is not followed */

    struct origin *claimed_at; /* for each family: where it last wrote, took or released any of it; may be NULL */

    /* Of a buffer: for each byte that the device wrote, which family has it. See ownership.h. */
    struct byte_map claims;

    /* Of an image */
    struct byte_map own_lost;
    struct image_shape shape;
    VkImageCreateFlags flags;
    VkImageUsageFlags usage;
    uint32_t first_plane, level_count, clobbered_count;
    struct storage_level *levels; /* from the first use on */
};

/* These four take the mutex. While checks are off, the binds only tell check/ledger.h. */
VkResult shadow_create(struct device *device, struct memory *memory);
VkResult storage_bind_buffer(const struct call *call, struct buffer *buffer);
VkResult storage_bind_image(const struct call *call, struct image *image);
VkResult storage_bind_tensor(const struct call *call, struct tensor *tensor);

/* The two steps of the end of any object in lifetime.h. */
void storage_unbind(struct checker *checker, struct object *object);
void storage_release(struct object *object);

/* One for each plane. NULL unless it is a buffer, an image or a tensor. */
const struct binding *bindings_of(const struct object *resource);
/* The one of those that has the storage. */
const struct binding *binding_with(const struct storage *storage, const struct object *resource);
/* Of a buffer or an image, on the device whose turn it is, without repeats. Returns how many it has. */
uint32_t storages_of(const struct object *resource, struct storage *storages[MAX_PLANES]);
/* The one that holds an address. */
struct storage *storage_at(const struct object *resource, const uint8_t *data);

/* What to add to an address of the resource, for that of the same byte in the storage's memory. */
ptrdiff_t storage_shift_B(const struct storage *storage, const struct object *resource);
/* Whether the devices of a group all have this one storage for the resource. */
bool storage_serves_group(const struct storage *storage, const struct object *resource);

static inline struct storage *binding_storage(const struct binding *binding, const struct object *resource)
{
    return binding->storages[binding->aperture ? resource->device->apertures.device_index : 0];
}

/* Makes the records that a first use needs. Returns whether its contents are followed. */
bool storage_prepare(struct checker *checker, struct storage *storage, const struct object *resource);

/* Of two images. */
bool storages_are_alike(const struct storage *a, const struct storage *b);
/* Whether any other resource is bound to these bytes. */
bool storage_is_aliased(const struct storage *storage, struct interval bytes);

/* A whole memory as a buffer would see it, for contents.h alone. */
static inline struct storage storage_of_bytes(struct shadow *shadow)
{
    return (struct storage){.shadow = shadow, .resource_count = 1, .is_linear = true, .lost = &shadow->lost};
}

static inline struct interval shadow_bytes(const struct shadow *shadow, const uint8_t *data, uint64_t size_B)
{
    uint64_t start_B = data - shadow->memory->data;
    return (struct interval){start_B, start_B + size_B};
}

/* A subresource of an image that has been prepared. */
struct part {
    struct storage *storage;
    const struct storage_level *level;
    uint32_t index; /* in the level */
};

/* The one that holds a byte of its storage. */
struct part part_at(struct storage *storage, uint64_t at_B);

static inline struct subresource *part_state(struct part part)
{
    return &part.level->subresources[part.index];
}

/* With its padding. */
struct interval part_bytes(struct part part);
/* In the level's surface. */
struct box part_box(struct part part);

/* The next one in the storage, or one without a level. */
struct part part_after(struct part part);

#define FOR_EACH_PART(part, of) for (struct part(part) = {of, (of)->levels}; (part).level; (part) = part_after(part))

struct part_text {
    char text[256];
};

/* `image "bloom" (level 3, layer 0)`. */
struct part_text part_text(const struct object *image, struct part part);
