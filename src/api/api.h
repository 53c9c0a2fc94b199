/* What every file of entry points needs. */
#pragma once

#include "base/chain.h"
#include "check/report.h"
#include "check/state/lifetime.h"
#include "device/device.h"
#include "device/messages.h"
#include "entry_points.h"

/* A zeroed `struct name` with `extra_B` bytes after it, or NULL. */
#define NEW_OBJECT(device_handle, allocator, name, object_type, extra_B)                                         \
    (struct name *)device_new_object(device_from_handle(device_handle), allocator, VK_OBJECT_TYPE_##object_type, \
                                     sizeof(struct name) + (extra_B))

/* The same for the objects of check/state/lifetime.h. */
#define NEW_RESOURCE(device_handle, allocator, name, object_type, extra_B)                                     \
    (struct name *)resource_create(device_from_handle(device_handle), allocator, VK_OBJECT_TYPE_##object_type, \
                                   sizeof(struct name) + (extra_B))

/* Defines vkDestroy<Type> for an object that owns nothing. `parameter` is the registry's name for the handle. */
#define DEFINE_PLAIN_DESTROY(Type, parameter)                                                              \
    void tuff_Destroy##Type(VkDevice device, Vk##Type(parameter), const VkAllocationCallbacks *pAllocator) \
    {                                                                                                      \
        device_free_object(device_from_handle(device), pAllocator, parameter);                             \
    }

/* The `struct call` for a rule. */
#define CALL(device_handle, name) (&(const struct call){.device = device_from_handle(device_handle), .command = (name)})

/* The same for a call about one or two objects, given by their handles. */
#define CALL_ABOUT(device_handle, name, ...) \
    (&(const struct call){.device = device_from_handle(device_handle), .command = (name), .objects = {__VA_ARGS__}})

static inline bool is_checked(VkDevice device)
{
    return device_from_handle(device)->checker;
}

static inline VkResult created(const void *object)
{
    return object ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}
