/* The instance, its physical devices, and logical devices: the state that every layer shares. */
#pragma once

#include <stdatomic.h>

#include "base/clock.h"
#include "base/garbage.h"
#include "base/object.h"
#include "base/pool.h"
#include "base/watchdog.h"
#include "device/description.h"
#include "device/settings.h"

struct physical_device {
    struct object base;
    struct instance *instance;
    uint32_t index; /* among the instance's */
    struct device_description description;
};

struct instance {
    struct object base;
    VkAllocationCallbacks allocator;
    uint32_t api_version; /* that the program asked for */
    bool extensions[EXTENSION_COUNT];
    struct settings settings;
    pthread_mutex_t messenger_mutex;
    struct list messengers;
    struct physical_device physical_devices[MAX_GROUP_SIZE]; /* as many as the first's `group_size` */
};

/* Findings of queues, which wait for a thread of the program. See device/messages.h. */
struct message_queue {
    pthread_mutex_t mutex;
    struct list waiting;
    atomic_uint count;
};

/* What resource/memory.c needs while checks are on. */
struct memory_source {
    struct garbage_file garbage;
    int page_table;
    /* Freed memory whose addresses are not yet given out again, so that a stale one can be told from a valid one. */
    struct {
        void *pages;
        uint64_t size_B;
    } retired[64];
    uint32_t next_retired;
};

/* What resource/aperture.h keeps for a device. */
struct apertures {
    pthread_rwlock_t gate;
    bool takes_turns;              /* only one at a time may enter */
    atomic_uint device_index;      /* whose turn it is */
    atomic_uint_fast64_t sparse_B; /* of all that are in blocks, and whose resources have not been destroyed */
    atomic_bool is_soiled;         /* a shader has written to a hole of a buffer */

    pthread_mutex_t mutex;
    struct list holed_buffers, others;
    struct shared_file *pool; /* resource/sharing.c; NULL until it is needed */
    uint64_t pool_used_B;
};

/* See device/lost.h. */
struct lost_state {
    atomic_bool is_lost, is_announced;
    char reason[768];
};

struct device {
    struct object base;
    struct instance *instance;
    uint32_t group_size;
    struct physical_device *physical[MAX_GROUP_SIZE]; /* by device index */
    const struct device_description *description;
    VkAllocationCallbacks allocator;
    bool extensions[EXTENSION_COUNT]; /* the instance's too */
    struct features features;         /* as enabled */
    enum check_level checks;
    enum simd_level simd;
    struct pool pool;
    struct watchdog watchdog; /* of shaders */
    struct lost_state lost;
    struct scheduler *scheduler;               /* exec/scheduler.h */
    struct descriptor_table *descriptor_table; /* resource/descriptor_table.h */
    atomic_uint_fast64_t allocation_count;
    struct checker *checker; /* check/checker.h; NULL while checks are off */
    struct clock host_knows; /* the work that the program has waited for */
    struct message_queue messages;
    struct memory_source memory_source;
    struct apertures apertures;
    pthread_mutex_t private_data_mutex;
    atomic_uint_fast64_t last_private_slot_id;
    atomic_uint last_view_index, last_sampler_index; /* in the handles of VK_NVX_image_view_handle */
};

DEFINE_HANDLE_CASTS(instance, VkInstance, INSTANCE)
DEFINE_HANDLE_CASTS(physical_device, VkPhysicalDevice, PHYSICAL_DEVICE)
DEFINE_HANDLE_CASTS(device, VkDevice, DEVICE)

/* A bit for each device of the group. */
static inline uint32_t device_full_mask(const struct device *device)
{
    return (1u << device->group_size) - 1;
}

static inline const VkAllocationCallbacks *device_allocator(const struct device *device,
                                                            const VkAllocationCallbacks *given)
{
    return given ? given : &device->allocator;
}

/* A zeroed child object of `size_B` bytes that begins with a `struct object`, or NULL. `allocator` may be NULL. */
void *device_new_object(struct device *device, const VkAllocationCallbacks *allocator, VkObjectType type,
                        size_t size_B);
/* Accepts NULL. */
void device_free_object(struct device *device, const VkAllocationCallbacks *allocator, void *object);
