/* The rules of importing and exporting memory. */
#include "base/chain.h"
#include "base/dma_buf.h"
#include "check/rules.h"
#include "check/wording.h"
#include "device/image_support.h"
#include "resource/external_memory.h"

#define ALLOCATE_ID(rest) "VUID-VkMemoryAllocateInfo-" rest
#define FD_ID(rest) "VUID-VkImportMemoryFdInfoKHR-" rest
#define POINTER_ID(rest) "VUID-VkImportMemoryHostPointerInfoEXT-" rest
#define HANDLE_TYPES_TEXT(types) flags_text(&VkExternalMemoryHandleTypeFlagBits_names, types).text
#define POINTER_HANDLE_TYPES                                  \
    (VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT | \
     VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_MAPPED_FOREIGN_MEMORY_BIT_EXT)

void check_handle_types(const struct call *call, struct handle_rule_ids ids, const struct memory *memory,
                        const struct object *resource, VkExternalMemoryHandleTypeFlags handle_types)
{
    RULE(!memory->export_types || (memory->export_types & handle_types), ids.exported,
         "%s can be exported as %s, but %s was not created for that", NAMED(memory),
         HANDLE_TYPES_TEXT(memory->export_types), object_text(resource).text);
    RULE(has_all(handle_types, memory->import_type), ids.imported,
         "%s was imported as %s, but %s was not created for that", NAMED(memory),
         HANDLE_TYPES_TEXT(memory->import_type), object_text(resource).text);
}

/* Of any resource. */
static VkExternalMemoryProperties support_of(const struct call *call, VkExternalMemoryHandleTypeFlags types)
{
    return external_buffer_support(call->device->description, types & -types, 0);
}

static void check_dedicated_import(const struct call *call, const VkMemoryAllocateInfo *info,
                                   const struct memory_label *label)
{
    const VkMemoryDedicatedAllocateInfo *core = FIND_IN_CHAIN(info, MEMORY_DEDICATED_ALLOCATE_INFO);
    const VkDedicatedAllocationMemoryAllocateInfoNV *nv =
        FIND_IN_CHAIN(info, DEDICATED_ALLOCATION_MEMORY_ALLOCATE_INFO_NV);
    RULE(!((core && core->image) || (nv && nv->image)) || label->dedicated_type == VK_OBJECT_TYPE_IMAGE,
         core ? "VUID-VkMemoryDedicatedAllocateInfo-image-01878"
              : "VUID-VkDedicatedAllocationMemoryAllocateInfoNV-image-00654",
         "the import is dedicated to an image, but the exported memory was not");
    RULE(!((core && core->buffer) || (nv && nv->buffer)) || label->dedicated_type == VK_OBJECT_TYPE_BUFFER,
         core ? "VUID-VkMemoryDedicatedAllocateInfo-buffer-01879"
              : "VUID-VkDedicatedAllocationMemoryAllocateInfoNV-buffer-00655",
         "the import is dedicated to a buffer, but the exported memory was not");
    RULE(!FIND_IN_CHAIN(info, MEMORY_DEDICATED_ALLOCATE_INFO_TENSOR_ARM) ||
             label->dedicated_type == VK_OBJECT_TYPE_TENSOR_ARM,
         "VUID-VkMemoryDedicatedAllocateInfoTensorARM-tensor-09859",
         "the import is dedicated to a tensor, but the exported memory was not");
}

static void check_fd_import(const struct call *call, const VkMemoryAllocateInfo *info,
                            const VkImportMemoryFdInfoKHR *import)
{
    struct memory_label label;
    if (!RULE(import->handleType & FD_HANDLE_TYPES, FD_ID("handleType-00669"),
              "handleType is %s, which is no descriptor", HANDLE_TYPES_TEXT(import->handleType)) ||
        !RULE(support_of(call, import->handleType).externalMemoryFeatures, FD_ID("handleType-09862"),
              "the device cannot import %s", HANDLE_TYPES_TEXT(import->handleType)))
        return;
    bool is_opaque = import->handleType == VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT;
    if (!RULE(is_opaque ? memory_label_read(&label, import->fd) : dma_buf_size_B(import->fd) > 0,
              FD_ID("handleType-00670"), "descriptor %d is not of %s", import->fd,
              HANDLE_TYPES_TEXT(import->handleType)))
        return;
    if (!is_opaque) {
        RULE(info->memoryTypeIndex < VK_MAX_MEMORY_TYPES &&
                 description_shareable_memory_types(call->device->description) >> info->memoryTypeIndex & 1,
             ALLOCATE_ID("memoryTypeIndex-00648"), "memoryTypeIndex is %u, which vkGetMemoryFdPropertiesKHR leaves out",
             info->memoryTypeIndex);
    } else if (RULE(memory_label_suits(&label, call->device->description), FD_ID("fd-00668"),
                    "descriptor %d was exported from another device", import->fd)) {
        RULE(label.size_B == info->allocationSize && label.type_index == info->memoryTypeIndex,
             ALLOCATE_ID("allocationSize-01742"),
             "%" PRIu64 " bytes of memory type %u are imported, but %" PRIu64 " of type %u were exported",
             info->allocationSize, info->memoryTypeIndex, label.size_B, label.type_index);
        check_dedicated_import(call, info, &label);
    }
}

static void check_pointer_import(const struct call *call, const VkMemoryAllocateInfo *info,
                                 const VkImportMemoryHostPointerInfoEXT *import)
{
    const struct device_description *description = call->device->description;
    const VkDedicatedAllocationMemoryAllocateInfoNV *dedicated =
        FIND_IN_CHAIN(info, DEDICATED_ALLOCATION_MEMORY_ALLOCATE_INFO_NV);
    uint64_t alignment_B = description->properties.minImportedHostPointerAlignment;
    if (RULE(import->handleType & POINTER_HANDLE_TYPES, POINTER_ID("handleType-01748"),
             "handleType is %s, which is no pointer", HANDLE_TYPES_TEXT(import->handleType)))
        RULE(support_of(call, import->handleType).externalMemoryFeatures, POINTER_ID("handleType-01747"),
             "the device cannot import %s", HANDLE_TYPES_TEXT(import->handleType));
    if (RULE((uintptr_t)import->pHostPointer % alignment_B == 0, POINTER_ID("pHostPointer-01749"),
             "pHostPointer is %p, but minImportedHostPointerAlignment is %" PRIu64, import->pHostPointer, alignment_B))
        RULE(host_pages_exist(import->pHostPointer, info->allocationSize), POINTER_ID("handleType-01750"),
             "the process does not have %" PRIu64 " bytes at %p", info->allocationSize, import->pHostPointer);
    RULE(info->allocationSize % alignment_B == 0, ALLOCATE_ID("allocationSize-01745"),
         "allocationSize is %" PRIu64 ", which is no multiple of minImportedHostPointerAlignment, %" PRIu64,
         info->allocationSize, alignment_B);
    RULE(info->memoryTypeIndex < VK_MAX_MEMORY_TYPES &&
             description_host_pointer_types(description) >> info->memoryTypeIndex & 1,
         ALLOCATE_ID("memoryTypeIndex-01744"), "memoryTypeIndex is %u, but the types for a pointer of the host are %#x",
         info->memoryTypeIndex, description_host_pointer_types(description));
    RULE(!dedicated || (!dedicated->image && !dedicated->buffer), ALLOCATE_ID("pNext-02805"),
         "a pointer of the host cannot be dedicated through VK_NV_dedicated_allocation");
}

void check_external_allocation(const struct call *call, const VkMemoryAllocateInfo *info)
{
    const VkExportMemoryAllocateInfo *export = FIND_IN_CHAIN(info, EXPORT_MEMORY_ALLOCATE_INFO);
    const VkImportMemoryFdInfoKHR *fd = FIND_IN_CHAIN(info, IMPORT_MEMORY_FD_INFO_KHR);
    const VkImportMemoryHostPointerInfoEXT *pointer = FIND_IN_CHAIN(info, IMPORT_MEMORY_HOST_POINTER_INFO_EXT);
    const VkMemoryAllocateFlagsInfo *flags = FIND_IN_CHAIN(info, MEMORY_ALLOCATE_FLAGS_INFO);
    const VkMemoryOpaqueCaptureAddressAllocateInfo *replay =
        FIND_IN_CHAIN(info, MEMORY_OPAQUE_CAPTURE_ADDRESS_ALLOCATE_INFO);
    bool imports_fd = fd && fd->handleType, imports_pointer = pointer && pointer->handleType,
         exports = export && export->handleTypes;
    if (exports) {
        VkExternalMemoryProperties support = support_of(call, export->handleTypes);
        RULE((support.externalMemoryFeatures & VK_EXTERNAL_MEMORY_FEATURE_EXPORTABLE_BIT) &&
                 has_all(support.compatibleHandleTypes, export->handleTypes),
             "VUID-VkExportMemoryAllocateInfo-handleTypes-09860", "the device cannot export %s",
             HANDLE_TYPES_TEXT(export->handleTypes));
    }
    if (!imports_fd && !imports_pointer) {
        RULE(info->allocationSize > 0,
             exports ? ALLOCATE_ID("allocationSize-07899") : ALLOCATE_ID("allocationSize-07897"),
             "allocationSize is 0");
        return;
    }
    RULE(!imports_fd || !imports_pointer, ALLOCATE_ID("None-06657"), "both a descriptor and a pointer are imported");
    RULE(!flags || !(flags->flags & VK_MEMORY_ALLOCATE_ZERO_INITIALIZE_BIT_EXT),
         "VUID-VkMemoryAllocateFlagsInfo-flags-10760", "imported memory cannot be zero-initialised");
    RULE(!replay || !replay->opaqueCaptureAddress,
         imports_pointer ? ALLOCATE_ID("pNext-03332") : ALLOCATE_ID("opaqueCaptureAddress-03333"),
         "imported memory cannot be given an opaqueCaptureAddress");
    if (imports_fd)
        check_fd_import(call, info, fd);
    if (imports_pointer)
        check_pointer_import(call, info, pointer);
}

void check_memory_export(const struct call *call, const VkMemoryGetFdInfoKHR *info)
{
    const struct memory *memory = memory_from_handle(info->memory);
    if (RULE(info->handleType & FD_HANDLE_TYPES, "VUID-VkMemoryGetFdInfoKHR-handleType-00672",
             "handleType is %s, which is no descriptor", HANDLE_TYPES_TEXT(info->handleType)))
        RULE(info->handleType & memory->export_types, "VUID-VkMemoryGetFdInfoKHR-handleType-00671",
             "%s was not allocated for export as %s", NAMED(memory), HANDLE_TYPES_TEXT(info->handleType));
}

void check_memory_fd_query(const struct call *call, VkExternalMemoryHandleTypeFlagBits type)
{
    RULE(type != VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT, "VUID-vkGetMemoryFdPropertiesKHR-handleType-00674",
         "an opaque descriptor has the memory type that it was exported with, and cannot be asked");
}

void check_host_pointer_query(const struct call *call, VkExternalMemoryHandleTypeFlagBits type, const void *pointer)
{
    uint64_t alignment_B = call->device->description->properties.minImportedHostPointerAlignment;
    RULE(type & POINTER_HANDLE_TYPES, "VUID-vkGetMemoryHostPointerPropertiesEXT-handleType-01752",
         "handleType is %s, which is no pointer", HANDLE_TYPES_TEXT(type));
    RULE((uintptr_t)pointer % alignment_B == 0, "VUID-vkGetMemoryHostPointerPropertiesEXT-pHostPointer-01753",
         "pHostPointer is %p, but minImportedHostPointerAlignment is %" PRIu64, pointer, alignment_B);
}
