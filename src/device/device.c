#include "device/device.h"

void *device_new_object(struct device *device, const VkAllocationCallbacks *allocator, VkObjectType type, size_t size_B)
{
    struct object *object = host_alloc(device_allocator(device, allocator), size_B, VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
    if (!object)
        return NULL;
    object_init(object, type);
    object->has_own_allocator = allocator;
    return object;
}

void device_free_object(struct device *device, const VkAllocationCallbacks *allocator, void *object)
{
    if (!object)
        return;
    object_finish(object, &device->allocator);
    host_free(device_allocator(device, allocator), object);
}
