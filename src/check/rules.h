/* The valid-usage rules, by the structure that they govern. Call these only while checks are on, and after the
 * implicit rules. Those that return a bool say whether the call can be carried out safely, which it often can although
 * a rule is broken. */
#pragma once

#include "check/report.h"

void check_buffer_create_info(const struct call *call, const VkBufferCreateInfo *info);
void check_explicit_image_create_info(const struct call *call, const VkImageCreateInfo *info);
/* A part of that. */
void check_image_memory_chain(const struct call *call, const VkImageCreateInfo *info);
/* With the implicit rules too, for a create-info that came through no entry point. */
void check_image_create_info(const struct call *call, const VkImageCreateInfo *info);

bool check_buffer_view_create_info(const struct call *call, const VkBufferViewCreateInfo *info);
bool check_image_view_create_info(const struct call *call, const VkImageViewCreateInfo *info);
void check_image_view_handle_info(const struct call *call, const VkImageViewHandleInfoNVX *info);
bool check_subresource_range(const struct call *call, const VkImageSubresourceRange *range);

/* The ids follow the command's name. */
bool check_destroy(const struct call *call, const struct object *object, const VkAllocationCallbacks *allocator,
                   const char *missing_id, const char *surplus_id);

/* Most commands of Vulkan 1.0 have a successor with the same rules under other ids. */
enum command_form {
    FORM_ORIGINAL,
    FORM_EXTENSIBLE,
    FORM_WITHOUT_OBJECT, /* a query that takes a create-info */
};

struct image;
bool check_subresource_query(const struct call *call, enum command_form form, const struct image *image,
                             const VkImageSubresource *subresource);
void check_image_requirements_query(const struct call *call, enum command_form form,
                                    const VkImageMemoryRequirementsInfo2 *info);
void check_device_image_requirements_query(const struct call *call, const VkDeviceImageMemoryRequirements *info);
void check_modifier_query(const struct call *call, const struct image *image);
void check_memory_capture_address_query(const struct call *call, VkDeviceMemory handle);
void check_addresses_in_group(const struct call *call, bool is_enabled, const char *id);
void check_buffer_address_query(const struct call *call, const VkBufferDeviceAddressInfo *info);
void check_buffer_capture_address_query(const struct call *call, const VkBufferDeviceAddressInfo *info);

bool check_buffer_bind(const struct call *call, enum command_form form, const VkBindBufferMemoryInfo *info);
bool check_image_bind(const struct call *call, enum command_form form, const VkBindImageMemoryInfo *info);
bool check_tensor_bind(const struct call *call, const VkBindTensorMemoryInfoARM *info);
/* What one vkBindImageMemory2 must do as a whole. It goes before the binds. */
void check_image_bind_list(const struct call *whole, uint32_t count, const VkBindImageMemoryInfo *infos);

void check_memory_allocate_info(const struct call *call, const VkMemoryAllocateInfo *info);
void check_memory_map(const struct call *call, enum command_form form, const VkMemoryMapInfo *info);
void check_memory_unmap(const struct call *call, enum command_form form, VkDeviceMemory handle);
void check_mapped_range(const struct call *call, const VkMappedMemoryRange *range);
void check_commitment_query(const struct call *call, VkDeviceMemory handle);

void check_tile_memory_bind(const struct call *call, VkDeviceMemory handle);

void check_sparse_address_space(const struct call *call, const char *id, uint64_t size_B);
bool check_sparse_batch(const struct call *call, uint32_t family, const VkBindSparseInfo *info);

void check_external_allocation(const struct call *call, const VkMemoryAllocateInfo *info);
void check_memory_export(const struct call *call, const VkMemoryGetFdInfoKHR *info);
void check_memory_fd_query(const struct call *call, VkExternalMemoryHandleTypeFlagBits type);
void check_host_pointer_query(const struct call *call, VkExternalMemoryHandleTypeFlagBits type, const void *pointer);

struct handle_rule_ids {
    const char *exported, *imported;
};

/* For a bind of a resource that was created with `handle_types`. */
struct memory;
void check_handle_types(const struct call *call, struct handle_rule_ids ids, const struct memory *memory,
                        const struct object *resource, VkExternalMemoryHandleTypeFlags handle_types);

/* `zero_id` is NULL where the mask may be 0. */
void check_device_mask(const struct call *call, uint32_t mask, const char *invalid_id, const char *zero_id);
/* `pass_mask` is 0 outside a render pass instance. */
void check_device_mask_change(const struct call *call, uint32_t mask, uint32_t first_mask, uint32_t pass_mask);
void check_peer_memory_query(const struct call *call, uint32_t heap, uint32_t local, uint32_t remote);
void check_buffer_group_bind(const struct call *call, const VkBindBufferMemoryInfo *info);
bool check_image_group_bind(const struct call *call, const VkBindImageMemoryInfo *info);

/* Buffers and images have the same rules of sharing, under different ids. */
struct sharing_rule_ids {
    const char *pointer, *count, *indices;
};

void check_sharing(const struct call *call, const struct sharing_rule_ids *ids, VkSharingMode mode,
                   uint32_t family_count, const uint32_t *families);
