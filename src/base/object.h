/* What every Vulkan object begins with. A handle is the object's address. */
#pragma once

#include <assert.h>
#include <stdatomic.h>
#include <vulkan/vulkan_core.h>

#include "base/alloc.h"

struct private_value {
    struct private_value *next;
    uint64_t slot_id;
    uint64_t value;
};

struct object {
    uintptr_t loader_data; /* the loader overwrites this in dispatchable objects */
    VkObjectType type;
    atomic_uint generation;             /* of its place, in check/state/lifetime.h */
    atomic_bool is_destroyed;           /* likewise */
    bool has_own_allocator;             /* the program gave callbacks when it created the object */
    uint32_t ledger_slot;               /* from check/ledger.h, or 0 */
    const struct device *device;        /* of the objects of check/state/lifetime.h, while checks are on */
    uint64_t descriptor_id;             /* from resource/descriptor_table.h, or 0 */
    char *name;                         /* from VK_EXT_debug_utils; malloc'ed */
    struct private_value *private_data; /* from the device's allocator */
};

void object_init(struct object *object, VkObjectType type);
void object_drop_private_data(struct object *object, const VkAllocationCallbacks *device_allocator);
/* Frees what was attached to the object, and marks it dead. */
void object_finish(struct object *object, const VkAllocationCallbacks *device_allocator);

/* A pointer to a resource that tells, while checks are on, whether that still exists. */
struct object_ref {
    const struct object *object;
    uint32_t generation;
};

/* Accepts NULL. */
static inline struct object_ref object_ref(const void *object)
{
    return (struct object_ref){object, object ? ((const struct object *)object)->generation : 0};
}

static inline bool object_is_alive(struct object_ref ref)
{
    return !ref.object->is_destroyed && ref.object->generation == ref.generation;
}

static inline struct object *object_from_handle(uint64_t handle)
{
    return (struct object *)(uintptr_t)handle; /* NOLINT(performance-no-int-to-ptr) */
}

/* For a handle that the program gave. A number that cannot be an object's address is not followed. */
static inline bool object_has_type(const void *handle, VkObjectType type)
{
    const uintptr_t first_mapped_address = 4096;
    return (uintptr_t)handle >= first_mapped_address && (uintptr_t)handle % _Alignof(struct object) == 0 &&
           ((const struct object *)handle)->type == type;
}

/* The analyser would conclude from this test that any handle may be null. */
#ifdef __clang_analyzer__
#define ASSERT_NULL_OR_TYPE(handle, object_type) ((void)0)
#else
#define ASSERT_NULL_OR_TYPE(handle, object_type) assert(!(handle) || ((struct object *)(handle))->type == (object_type))
#endif

/* Defines name_from_handle() and name_handle() for `struct name`, whose first member is `struct object base`. */
#define DEFINE_HANDLE_CASTS(name, Handle, object_type)             \
    static inline struct name *name##_from_handle(Handle handle)   \
    {                                                              \
        ASSERT_NULL_OR_TYPE(handle, VK_OBJECT_TYPE_##object_type); \
        return (struct name *)handle;                              \
    }                                                              \
    static inline Handle name##_handle(struct name *object)        \
    {                                                              \
        return (Handle)object;                                     \
    }
