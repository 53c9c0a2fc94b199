/* How commands tell the checks what they do to memory. Shaders have check/shader_access.h.
 *
 * Each function is one command of a tracker, whose `at` the caller has set. Work that would reach a destroyed object is
 * left out. */
#pragma once

#include "check/state/barrier.h"
#include "check/state/carry.h"
#include "resource/block_binds.h"

/* A box of a surface, or else `size_B` bytes at `data`. All zero is no operand. */
struct operand {
    struct use use;
    const struct surface *surface;
    struct box box;
    const uint8_t *data;
    uint64_t size_B;
};

struct transfer_access {
    enum engine engine;
    struct operand src, dst;
    tap_finder *find_taps; /* NULL for a copy */
    void (*run)(struct device *device, const void *operation);
    const void *operation;
};

/* For a queue or, with NO_FAMILY, for the host. */
void tracker_init(struct tracker *tracker, struct checker *checker, uint8_t family, uint32_t queue_index);
/* Makes it the host's, for what a call does at once. Returns it, or NULL while checks are off. */
struct tracker *tracker_of_host(struct tracker *tracker, const struct call *call);
/* Adds all that the tracker has done, or knows to be done. */
void tracker_read_clock(const struct tracker *tracker, struct clock *clock);
/* Marks the time of a submission, for `submitted_tick`. */
uint64_t access_tick(struct checker *checker);

/* Runs the operation. `tracker` is NULL while checks are off. */
void access_transfer(struct device *device, struct tracker *tracker, const struct transfer_access *access);

/* Reads the parameters of an indirect command. False where they are undefined or gone. */
bool access_fetch(struct tracker *tracker, const struct operand *from, void *parameters);
/* The same for conditional rendering. */
bool access_predicate(struct tracker *tracker, const struct operand *from, uint32_t *predicate);

/* Comes before a swapchain's image is read for the window, which leaves out alpha where it is opaque. The swapchain
 * waits for its presents, so this use cannot outlive the image, and the program need not have waited for it. */
void access_present(struct tracker *tracker, const struct image *image, bool is_opaque);

/* A load or store operation of DONT_CARE, or with no kind one that only names the attachment. */
void access_attachment(struct tracker *tracker, const struct operand *attachment, const enum loss_kind *discard);

/* The barriers of one command. */
void access_barriers(struct tracker *tracker, const struct barrier *barriers, uint32_t count);

/* Applies the binds. `tracker` is NULL while checks are off. */
void access_block_binds(struct tracker *tracker, const struct block_binds *list);

/* Needed only where the device has tile memory. */
void access_end_batch(struct tracker *tracker);
