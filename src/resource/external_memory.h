/* Memory that is shared with other instances, processes or drivers.
 *
 * An opaque descriptor is a file in memory: the bytes, and after them a page that says what they are. */
#pragma once

#include "resource/memory.h"

#define FD_HANDLE_TYPES (VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT | VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT)

/* How the memory behind an opaque descriptor was allocated. */
struct memory_label {
    char magic[16];
    uint8_t driver_uuid[VK_UUID_SIZE], device_uuid[VK_UUID_SIZE];
    uint64_t size_B;
    uint32_t type_index;
    VkObjectType dedicated_type;
};

/* False where the descriptor is no memory of Tuff's. */
bool memory_label_read(struct memory_label *label, int fd);
bool memory_label_suits(const struct memory_label *label, const struct device_description *description);

/* Whether the process has pages there. */
bool host_pages_exist(const void *pointer, uint64_t size_B);

/* For memory_init(), once `data` has its pages. */
VkResult external_memory_create(struct memory *memory, struct device *device, const struct memory_request *request);
VkResult external_memory_import(struct memory *memory, struct device *device, const struct memory_request *request);
/* The same in place of pages. */
VkResult external_memory_borrow(struct memory *memory, struct device *device, const struct memory_request *request);

VkResult external_memory_export(const struct memory *memory, struct device *device,
                                VkExternalMemoryHandleTypeFlagBits type, int *fd);
