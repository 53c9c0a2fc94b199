/* What the checks keep for a device. It exists only while they are on. */
#pragma once

#include "base/interval_tree.h"
#include "check/origin.h"
#include "check/state/hazards.h"
#include "check/state/lifetime.h"
#include "check/state/structures.h"
#include "device/device.h"

struct checker {
    struct device *device;
    bool follows_contents;  /* and layouts, ownership and aliases */
    bool follows_ownership; /* the device has queues of several families too */
    struct origins origins;
    struct list link; /* among those of the process */

    /* Guards the rest, the names of objects, and all in check/state that says nothing else. */
    pthread_mutex_t mutex;
    uint64_t tick; /* counts commands, submissions and destructions */
    struct graveyard graveyard;
    struct hazard_log hazards;
    struct structure_index structures;
    struct interval_tree addressable; /* the storage of buffers that have a device address, by that */
    struct list cached;               /* each `struct shadow` whose memory has a host cache */
};

/* Sets `device->checker` unless checks are off. */
VkResult checker_create(struct device *device, const VkDeviceCreateInfo *info);
/* Comes after the queues have stopped. */
void checker_destroy(struct device *device);

/* Of the call that this thread is in. */
static inline struct origin origin_here(struct checker *checker, const char *command)
{
    return (struct origin){command, call_stack_capture(&checker->origins)};
}
