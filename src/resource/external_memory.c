#include "resource/external_memory.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/dma_buf.h"
#include "device/messages.h"
#include "format/sparse_block.h"

#define MAGIC "Tuff memory 1"
#define LABEL_B 4096

#define REFUSE(...) \
    explain_failure(device->instance, VK_ERROR_INVALID_EXTERNAL_HANDLE, "vkAllocateMemory: " __VA_ARGS__)

/* Without the seal, its owner could take pages away from under a mapping. */
static uint64_t sealed_size_B(int fd)
{
    struct stat status;
    int seals = fcntl(fd, F_GET_SEALS);
    return seals >= 0 && (seals & F_SEAL_SHRINK) && fstat(fd, &status) == 0 ? (uint64_t)status.st_size : 0;
}

bool memory_label_read(struct memory_label *label, int fd)
{
    uint64_t file_B = sealed_size_B(fd);
    return file_B > LABEL_B && pread(fd, label, sizeof(*label), (off_t)(file_B - LABEL_B)) == sizeof(*label) &&
           strncmp(label->magic, MAGIC, sizeof(label->magic)) == 0 && label->size_B <= file_B - LABEL_B;
}

bool memory_label_suits(const struct memory_label *label, const struct device_description *description)
{
    return memcmp(label->driver_uuid, description->properties.driverUUID, VK_UUID_SIZE) == 0 &&
           memcmp(label->device_uuid, description->properties.deviceUUID, VK_UUID_SIZE) == 0;
}

bool host_pages_exist(const void *pointer, uint64_t size_B)
{
    return pointer && msync((void *)pointer, size_B, MS_ASYNC) == 0;
}

static uint64_t whole_pages_B(uint64_t size_B)
{
    return size_align(size_B, (uint64_t)getpagesize());
}

VkResult external_memory_create(struct memory *memory, struct device *device, const struct memory_request *request)
{
    struct memory_label label = {MAGIC, .size_B = request->size_B, request->type_index, memory->dedicated_type};
    memcpy(label.driver_uuid, device->description->properties.driverUUID, VK_UUID_SIZE);
    memcpy(label.device_uuid, device->description->properties.deviceUUID, VK_UUID_SIZE);
    uint64_t bytes_B = size_align(memory->pages_B, SPARSE_BLOCK_B);
    memory->file = shared_file_create("tuff-memory", bytes_B + LABEL_B);
    if (memory->file && pwrite(memory->file->fd, &label, sizeof(label), (off_t)bytes_B) == sizeof(label) &&
        shared_file_map(memory->file, 0, memory->data, memory->pages_B))
        return VK_SUCCESS;
    return explain_failure(device->instance, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                           "vkAllocateMemory: cannot make a file for exported memory: %s", strerror(errno));
}

/* The bytes that the descriptor has for a memory. */
static VkResult measure_import(const struct memory *memory, struct device *device, int fd, uint64_t *size_B)
{
    struct memory_label label;
    if (memory->import_type == VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT)
        return (*size_B = dma_buf_size_B(fd)) ? VK_SUCCESS : REFUSE("descriptor %d is not a dma-buf", fd);
    if (!memory_label_read(&label, fd))
        return REFUSE("descriptor %d is not memory that Tuff exported", fd);
    if (!memory_label_suits(&label, device->description))
        return REFUSE("descriptor %d is memory of another device, or of another version of Tuff", fd);
    *size_B = memory->instance_B && label.size_B >= memory->size_B ? sealed_size_B(fd) - LABEL_B : label.size_B;
    return VK_SUCCESS;
}

VkResult external_memory_import(struct memory *memory, struct device *device, const struct memory_request *request)
{
    uint64_t available_B = 0, needed_B = memory->instance_B ? memory_backing_B(memory) : memory->size_B;
    VkResult result = measure_import(memory, device, request->fd, &available_B);
    if (result != VK_SUCCESS)
        return result;
    if (available_B < needed_B)
        return REFUSE("descriptor %d has %" PRIu64 " bytes, but %" PRIu64 " are asked for", request->fd, available_B,
                      needed_B);
    if (!shared_file_map(&(struct shared_file){.fd = request->fd}, 0, memory->data, whole_pages_B(MAX(needed_B, 1))))
        return REFUSE("descriptor %d cannot be mapped for writing: %s", request->fd, strerror(errno));
    memory->file = shared_file_adopt(request->fd);
    if (!memory->file)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    fcntl(request->fd, F_SETFD, FD_CLOEXEC);
    return VK_SUCCESS;
}

VkResult external_memory_borrow(struct memory *memory, struct device *device, const struct memory_request *request)
{
    if (memory->import_type != VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT)
        return REFUSE("the device cannot import the handle type %#x", memory->import_type);
    if (memory->instance_B || memory->export_types)
        return REFUSE("a pointer of the host can be neither exported nor given several instances");
    if (!host_pages_exist(request->host_pointer, memory->size_B))
        return REFUSE("%p is not the start of a page with %" PRIu64 " bytes mapped from it", request->host_pointer,
                      memory->size_B);
    memory->data = request->host_pointer;
    return VK_SUCCESS;
}

VkResult external_memory_export(const struct memory *memory, struct device *device,
                                VkExternalMemoryHandleTypeFlagBits type, int *fd)
{
    bool has_dma_buf = memory->import_type == VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT;
    bool wants_dma_buf = type == VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT;
    *fd = -1;
    if (!(memory->export_types & type & FD_HANDLE_TYPES) || (has_dma_buf && !wants_dma_buf))
        return explain_failure(device->instance, VK_ERROR_VALIDATION_FAILED,
                               "vkGetMemoryFdKHR: the memory was not allocated for export as the handle type %#x",
                               type);
    *fd = wants_dma_buf && !has_dma_buf ? dma_buf_create(memory->file, whole_pages_B(memory->pages_B))
                                        : fcntl(memory->file->fd, F_DUPFD_CLOEXEC, 0);
    if (*fd >= 0)
        return VK_SUCCESS;
    return explain_failure(device->instance,
                           errno == EMFILE || errno == ENFILE ? VK_ERROR_TOO_MANY_OBJECTS : VK_ERROR_OUT_OF_HOST_MEMORY,
                           "vkGetMemoryFdKHR: cannot make a descriptor: %s", strerror(errno));
}
