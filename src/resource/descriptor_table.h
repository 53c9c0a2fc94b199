/* The ids by which descriptor buffers name views, samplers and captured acceleration structures. Unlike an address, an
 * id can be tested before it is followed, and can be had again in another process. Thread-safe. */
#pragma once

#include "device/device.h"

/* Both set `device->descriptor_table`. */
VkResult descriptor_table_create(struct device *device);
void descriptor_table_destroy(struct device *device);

/* Sets the object's `descriptor_id`, where the program has enabled descriptor buffers. `chain` is that of the
 * create-info, which may ask for a captured id. */
VkResult descriptor_table_add(struct device *device, struct object *object, const void *chain, bool is_captured);
/* Counts a buffer against the address space of descriptor buffers. */
void descriptor_table_add_buffer(struct device *device, VkBufferUsageFlags2 usage, uint64_t size_B);
/* Undoes either. Accepts any object. */
void descriptor_table_remove(struct device *device, struct object *object);

bool descriptor_id_is_captured(uint64_t id);

/* The bytes of all buffers that have any of the usages of descriptor buffers in `usage`. */
uint64_t descriptor_table_space_B(const struct device *device, VkBufferUsageFlags2 usage);

/* The object is NULL for an id that was never given or has been forgotten. While checks are on, it may be destroyed. */
struct object_ref descriptor_table_find(const struct device *device, uint64_t id);

/* Of the captured acceleration structure at this address, or 0. It searches all captured objects. */
uint64_t descriptor_table_structure_id(const struct device *device, uint64_t address);
