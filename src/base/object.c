#include "base/object.h"

#include <stdlib.h>
#include <vulkan/vk_icd.h>

void object_init(struct object *object, VkObjectType type)
{
    *object = (struct object){.loader_data = ICD_LOADER_MAGIC, .type = type};
}

void object_drop_private_data(struct object *object, const VkAllocationCallbacks *device_allocator)
{
    while (object->private_data) {
        struct private_value *value = object->private_data;
        object->private_data = value->next;
        host_free(device_allocator, value);
    }
}

void object_finish(struct object *object, const VkAllocationCallbacks *device_allocator)
{
    object_drop_private_data(object, device_allocator);
    free(object->name);
    *object = (struct object){.type = VK_OBJECT_TYPE_UNKNOWN};
}
