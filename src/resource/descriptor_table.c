#include "resource/descriptor_table.h"

#include <stdlib.h>
#include <string.h>

#include "base/chain.h"
#include "device/messages.h"
#include "resource/stored_descriptor.h"
#include "resource/structure.h"

#define PAGE_SLOTS 1024
#define BANK_PAGES 4096
#define BANK_SLOTS (BANK_PAGES * PAGE_SLOTS)

/* An id has the serial number in its high half, and the bank and the slot in its low half. */
struct slot {
    struct object_ref ref;
    uint32_t serial;
    bool is_taken;
};

/* Slots are given out in a circle, so that a freed one remembers its object for long. */
struct bank {
    struct slot *pages[BANK_PAGES];
    uint32_t taken_count, circle_count, next;
};

struct descriptor_table {
    pthread_mutex_t mutex;
    /* The second is for captured objects, so that no other takes a slot that a replay will ask for. */
    struct bank banks[2];
    uint32_t last_serial;
    atomic_uint_fast64_t sampler_space_B, resource_space_B, space_B;
};

VkResult descriptor_table_create(struct device *device)
{
    device->descriptor_table = calloc(1, sizeof(struct descriptor_table));
    if (!device->descriptor_table)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    pthread_mutex_init(&device->descriptor_table->mutex, NULL);
    return VK_SUCCESS;
}

void descriptor_table_destroy(struct device *device)
{
    struct descriptor_table *table = device->descriptor_table;
    if (!table)
        return;
    for (size_t bank = 0; bank < ARRAY_LEN(table->banks); bank++)
        for (size_t page = 0; page < BANK_PAGES; page++)
            free(table->banks[bank].pages[page]);
    pthread_mutex_destroy(&table->mutex);
    free(table);
    device->descriptor_table = NULL;
}

/* NULL where its page does not exist. */
static struct slot *slot_at(const struct descriptor_table *table, uint32_t index)
{
    struct slot *page = table->banks[index / BANK_SLOTS % 2].pages[index % BANK_SLOTS / PAGE_SLOTS];
    return page ? &page[index % PAGE_SLOTS] : NULL;
}

static bool is_taken(const struct descriptor_table *table, uint32_t index)
{
    return slot_at(table, index) && slot_at(table, index)->is_taken;
}

/* 0 where the bank is full. */
static uint64_t choose_id(struct descriptor_table *table, bool is_captured)
{
    struct bank *bank = &table->banks[is_captured];
    if (bank->taken_count == BANK_SLOTS)
        return 0;
    /* At least half of the circle stays free, which keeps the search short. */
    bank->circle_count = CLAMP(2 * bank->taken_count + PAGE_SLOTS, bank->circle_count, BANK_SLOTS);
    uint32_t index;
    do {
        bank->next %= bank->circle_count;
        index = is_captured * BANK_SLOTS + bank->next++;
    } while (is_taken(table, index));
    table->last_serial = table->last_serial % UINT32_MAX + 1;
    return (uint64_t)table->last_serial << 32 | index;
}

static VkResult take_id(struct descriptor_table *table, struct object *object, uint64_t id)
{
    uint32_t index = (uint32_t)id;
    struct bank *bank = &table->banks[index / BANK_SLOTS];
    struct slot **page = &bank->pages[index % BANK_SLOTS / PAGE_SLOTS];
    if (!id || (!*page && !(*page = calloc(PAGE_SLOTS, sizeof(struct slot)))))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    (*page)[index % PAGE_SLOTS] = (struct slot){object_ref(object), id >> 32, true};
    bank->taken_count++;
    object->descriptor_id = id;
    return VK_SUCCESS;
}

bool descriptor_id_is_captured(uint64_t id)
{
    return id >> 32 && (uint32_t)id / BANK_SLOTS == 1;
}

static VkResult replay_id(struct descriptor_table *table, struct object *object, const void *captured)
{
    uint64_t id;
    memcpy(&id, captured, sizeof(id));
    bool is_free = descriptor_id_is_captured(id) && !is_taken(table, (uint32_t)id);
    return is_free ? take_id(table, object, id) : VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS;
}

VkResult descriptor_table_add(struct device *device, struct object *object, const void *chain, bool is_captured)
{
    struct descriptor_table *table = device->descriptor_table;
    if (!device->features.descriptorBuffer)
        return VK_SUCCESS;
    const VkOpaqueCaptureDescriptorDataCreateInfoEXT *replay =
        chain_find(chain, VK_STRUCTURE_TYPE_OPAQUE_CAPTURE_DESCRIPTOR_DATA_CREATE_INFO_EXT);
    pthread_mutex_lock(&table->mutex);
    VkResult result = is_captured && replay && replay->opaqueCaptureDescriptorData
                          ? replay_id(table, object, replay->opaqueCaptureDescriptorData)
                          : take_id(table, object, choose_id(table, is_captured));
    pthread_mutex_unlock(&table->mutex);
    if (result != VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS)
        return result;
    return explain_failure(device->instance, result,
                           "opaqueCaptureDescriptorData was not captured, or is that of an object that exists");
}

void descriptor_table_add_buffer(struct device *device, VkBufferUsageFlags2 usage, uint64_t size_B)
{
    struct descriptor_table *table = device->descriptor_table;
    if (usage & SAMPLER_DESCRIPTORS_USAGE)
        table->sampler_space_B += size_B;
    if (usage & RESOURCE_DESCRIPTORS_USAGE)
        table->resource_space_B += size_B;
    if (usage & DESCRIPTORS_USAGE)
        table->space_B += size_B;
}

void descriptor_table_remove(struct device *device, struct object *object)
{
    struct descriptor_table *table = device->descriptor_table;
    if (object->type == VK_OBJECT_TYPE_BUFFER)
        descriptor_table_add_buffer(device, ((struct buffer *)object)->usage, -((struct buffer *)object)->size_B);
    uint32_t index = (uint32_t)object->descriptor_id;
    struct slot *slot = object->descriptor_id ? slot_at(table, index) : NULL;
    if (!slot || slot->ref.object != object)
        return;
    pthread_mutex_lock(&table->mutex);
    slot->is_taken = false;
    if (!device->checker)
        slot->ref.object = NULL;
    table->banks[index / BANK_SLOTS].taken_count--;
    pthread_mutex_unlock(&table->mutex);
}

uint64_t descriptor_table_space_B(const struct device *device, VkBufferUsageFlags2 usage)
{
    const struct descriptor_table *table = device->descriptor_table;
    return usage == SAMPLER_DESCRIPTORS_USAGE    ? table->sampler_space_B
           : usage == RESOURCE_DESCRIPTORS_USAGE ? table->resource_space_B
                                                 : table->space_B;
}

struct object_ref descriptor_table_find(const struct device *device, uint64_t id)
{
    struct descriptor_table *table = device->descriptor_table;
    /* The slot of a valid descriptor does not change while it is used. */
    if (device->checker)
        pthread_mutex_lock(&table->mutex);
    const struct slot *slot = slot_at(table, (uint32_t)id);
    struct object_ref ref = slot && slot->serial == id >> 32 ? slot->ref : (struct object_ref){0};
    if (device->checker)
        pthread_mutex_unlock(&table->mutex);
    return ref;
}

static bool is_structure_at(const struct slot *slot, uint64_t address)
{
    return slot->is_taken && slot->ref.object->type == VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR &&
           structure_from_handle(slot->ref.object)->given_address == address;
}

uint64_t descriptor_table_structure_id(const struct device *device, uint64_t address)
{
    struct descriptor_table *table = device->descriptor_table;
    const struct bank *bank = &table->banks[1];
    uint64_t id = 0;
    pthread_mutex_lock(&table->mutex);
    for (uint32_t page = 0; bank->taken_count && !id && page < BANK_PAGES; page++)
        for (uint32_t i = 0; bank->pages[page] && !id && i < PAGE_SLOTS; i++)
            if (is_structure_at(&bank->pages[page][i], address))
                id = bank->pages[page][i].ref.object->descriptor_id;
    pthread_mutex_unlock(&table->mutex);
    return id;
}
