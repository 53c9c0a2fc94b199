/* Values hang on their objects, and end with them. A slot's id is never used again, so a new slot begins empty. */
#include "api/api.h"

struct private_slot {
    struct object base;
    uint64_t id;
};

DEFINE_HANDLE_CASTS(private_slot, VkPrivateDataSlot, PRIVATE_DATA_SLOT)

VkResult tuff_CreatePrivateDataSlot(VkDevice device, const VkPrivateDataSlotCreateInfo *pCreateInfo,
                                    const VkAllocationCallbacks *pAllocator, VkPrivateDataSlot *pPrivateDataSlot)
{
    struct private_slot *slot = NEW_OBJECT(device, pAllocator, private_slot, PRIVATE_DATA_SLOT, 0);
    if (slot)
        slot->id = ++device_from_handle(device)->last_private_slot_id;
    *pPrivateDataSlot = private_slot_handle(slot);
    return created(slot);
}

DEFINE_PLAIN_DESTROY(PrivateDataSlot, privateDataSlot)

/* The link that points to the object's value for the slot, or else the last link. */
static struct private_value **find_value(uint64_t object, VkPrivateDataSlot slot)
{
    struct private_value **link = &object_from_handle(object)->private_data;
    while (*link && (*link)->slot_id != private_slot_from_handle(slot)->id)
        link = &(*link)->next;
    return link;
}

VkResult tuff_SetPrivateData(VkDevice device, VkObjectType objectType, uint64_t objectHandle,
                             VkPrivateDataSlot privateDataSlot, uint64_t data)
{
    struct device *parent = device_from_handle(device);
    pthread_mutex_lock(&parent->private_data_mutex);
    struct private_value **link = find_value(objectHandle, privateDataSlot);
    if (!*link)
        *link = host_alloc(&parent->allocator, sizeof(**link), VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
    struct private_value *value = *link;
    if (value) {
        value->slot_id = private_slot_from_handle(privateDataSlot)->id;
        value->value = data;
    }
    pthread_mutex_unlock(&parent->private_data_mutex);
    return created(value);
}

void tuff_GetPrivateData(VkDevice device, VkObjectType objectType, uint64_t objectHandle,
                         VkPrivateDataSlot privateDataSlot, uint64_t *pData)
{
    struct device *parent = device_from_handle(device);
    pthread_mutex_lock(&parent->private_data_mutex);
    const struct private_value *value = *find_value(objectHandle, privateDataSlot);
    *pData = value ? value->value : 0;
    pthread_mutex_unlock(&parent->private_data_mutex);
}
