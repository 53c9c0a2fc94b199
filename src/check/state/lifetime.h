/* The lives of memory, buffers, images, tensors, views, samplers and swapchains while checks are on.
 *
 * Commands and descriptors point to these without counting. So a destroyed one is only marked. What it owns goes once
 * the commands that were running have ended, and its place is later given to an object of the same type alone. */
#pragma once

#include "check/report.h"
#include "check/state/tracker.h"

struct life_queue {
    struct life *first, **end;
    size_t count;
};

#define LIFE_TYPE_COUNT 11
#define LIFE_SIZE_COUNT 8

struct graveyard {
    struct list running; /* trackers, oldest command first */
    struct life_queue dying;
    struct life_queue dead[LIFE_TYPE_COUNT][LIFE_SIZE_COUNT];
};

void graveyard_init(struct graveyard *graveyard);
void graveyard_finish(struct checker *checker);

/* These two stand in for device_new_object() and device_free_object(), with checks on or off. They take the mutex. */
void *resource_create(struct device *device, const VkAllocationCallbacks *allocator, VkObjectType type, size_t size_B);
void resource_destroy(const struct call *call, const VkAllocationCallbacks *allocator, void *handle);
/* For one that goes with its owner: the rule that is broken if it is in use then. */
void resource_set_in_use_rule(void *object, const char *id);

/* Between these, whatever was alive at any time since the first stays usable. */
void lifetime_begin_command(struct tracker *tracker, enum engine engine);
void lifetime_end_command(struct tracker *tracker);

/* The buffer or image behind a use, or NULL with a finding where it, the view or the memory is gone. */
const struct object *lifetime_reach(struct tracker *tracker, struct object_ref ref);

/* The same for memory that lies behind a resource. */
bool lifetime_reach_memory(struct tracker *tracker, struct object_ref memory, const struct object *resource);

/* The buffer that was destroyed last among those which had this address, or NULL. */
const struct object *lifetime_find_dead_buffer(const struct checker *checker, uint64_t address);
