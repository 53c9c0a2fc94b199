/* An aperture is a range of addresses that belongs to one resource, and shows the pages of memory that are bound to it.
 * So the engines find every resource in one piece, and the kernel's page tables do what a GPU's would.
 *
 * A resource has one if it is sparse, if it needs its address before its memory, or if the devices of a group attach it
 * to different instances. Those devices take turns, and the apertures show what the one whose turn it is sees.
 *
 * A *hole* is a block without memory. It is private zeroes, so whatever writes must skip it, or scrub it afterwards.
 *
 * Thread-safe. */
#pragma once

#include "format/sparse_block.h"
#include "resource/memory.h"

/* What a block shows on one device. All zero is a hole. */
struct backing {
    /* The memory may have been freed, and another queue may be changing these. */
    struct memory *_Atomic memory;
    atomic_uint generation;
    _Atomic uint64_t offset_B; /* in the memory's `data` */

    struct shared_file *file; /* counted */
    uint64_t file_offset_B;
};

struct aperture {
    struct memory stand_in; /* for the memory of a resource that is bound in blocks; `data` is the range */
    struct apertures *all;
    struct list link;
    uint64_t block_B, block_count; /* SPARSE_BLOCK_B, or one block for all */
    struct backing *blocks[MAX_GROUP_SIZE];
    struct interval ever_bound; /* blocks */
    uint64_t sparse_B;          /* that it counts for against sparseAddressSpaceSize */
    bool allows_holes;
};

enum aperture_flags {
    APERTURE_IN_BLOCKS = 1,
    APERTURE_ALLOWS_HOLES = 2,
    APERTURE_IS_BUFFER = 4,
    APERTURE_IS_REPLAYABLE = 8,
};

void apertures_init(struct apertures *all, const struct device *device);
void apertures_finish(struct apertures *all);

/* Whatever reaches resources on behalf of a device does so between these two, and leaves while it waits. */
void apertures_enter(struct apertures *all, uint32_t device_index);
void apertures_leave(struct apertures *all);
/* The same for a command that the host runs. */
void apertures_enter_as_host(struct device *device, uint32_t device_index);
void apertures_leave_as_host(struct device *device);
/* Between the two, passes the turn to another device. */
void apertures_select(struct apertures *all, uint32_t device_index);
/* Waits until all have left, and keeps them out until apertures_leave(). */
void apertures_pause(struct apertures *all);

/* replayable_pages_alloc(), which waits for addresses that running commands still keep from being freed. */
void *apertures_take_replayable_pages(struct apertures *all, uint64_t address, uint64_t size_B);

/* `address` is one to replay, or 0. The aperture begins as one hole. */
VkResult aperture_create(struct device *device, uint32_t flags, uint64_t address, uint64_t size_B,
                         struct aperture **created);
/* The two steps of its end: when its resource is destroyed, and when no command can reach it. They accept NULL. */
void aperture_retire(struct aperture *aperture);
void aperture_destroy(struct aperture *aperture);

/* What blocks show from `offset_B` of a memory on, which has been shared. Without memory they are holes. */
struct backing backing_of(struct memory *memory, uint64_t offset_B);
/* Makes `blocks` show `first` and what follows it. False, with nothing changed, where the kernel refuses. */
bool aperture_bind(struct aperture *aperture, uint32_t device_index, struct interval blocks,
                   const struct backing *first);
/* Whether a mapping ends before this block, so that a bind from or up to it splits none. */
bool aperture_has_seam(struct aperture *aperture, uint32_t device_index, uint64_t block);

/* The rest is about the device whose turn it is, in an aperture of sparse blocks. */

static inline const struct backing *aperture_backing(const struct aperture *aperture, uint64_t at_B)
{
    return &aperture->blocks[aperture->all->device_index][at_B >> SPARSE_BLOCK_LOG2];
}

static inline bool aperture_has_hole_at(const struct aperture *aperture, const uint8_t *data)
{
    return !atomic_load_explicit(&aperture_backing(aperture, data - aperture->stand_in.data)->memory,
                                 memory_order_relaxed);
}

/* Whether the first byte of `run` lies in a hole. Shortens the run to the bytes that are alike. */
bool aperture_is_hole(const struct aperture *aperture, struct interval *run);
/* Makes the holes among the bytes zero again. */
void aperture_scrub(const struct aperture *aperture, struct interval bytes);

/* The buffer that allows holes and has this address, or NULL. Then `around` is narrowed to addresses that none has. */
const struct aperture *apertures_find_holed_buffer(struct apertures *all, uint64_t address, struct interval *around);
/* For when `is_soiled` is set. */
void apertures_scrub_buffers(struct apertures *all);
