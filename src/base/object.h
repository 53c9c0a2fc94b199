/* What every Vulkan object begins with. A handle is the object's address. */
#pragma once

#include <assert.h>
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
    bool has_own_allocator;             /* the program gave callbacks when it created the object */
    char *name;                         /* from VK_EXT_debug_utils; malloc'ed */
    struct private_value *private_data; /* from the device's allocator */
};

void object_init(struct object *object, VkObjectType type);
/* Frees what was attached to the object, and marks it dead. */
void object_finish(struct object *object, const VkAllocationCallbacks *device_allocator);

static inline struct object *object_from_handle(uint64_t handle)
{
    return (struct object *)(uintptr_t)handle; /* NOLINT(performance-no-int-to-ptr) */
}

/* Defines name_from_handle() and name_handle() for `struct name`, whose first member is `struct object base`. */
#define DEFINE_HANDLE_CASTS(name, Handle, object_type)                                      \
    static inline struct name *name##_from_handle(Handle handle)                            \
    {                                                                                       \
        assert(!handle || ((struct object *)handle)->type == VK_OBJECT_TYPE_##object_type); \
        return (struct name *)handle;                                                       \
    }                                                                                       \
    static inline Handle name##_handle(struct name *object)                                 \
    {                                                                                       \
        return (Handle)object;                                                              \
    }
