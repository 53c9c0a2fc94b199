/* The valid-usage rules, by the structure that they govern. Call these only while checks are on, and after the
 * implicit rules. Those that return a bool say whether the call can be carried out safely, which it often can although
 * a rule is broken. */
#pragma once

#include "check/report.h"

void check_buffer_create_info(const struct call *call, const VkBufferCreateInfo *info);
void check_explicit_image_create_info(const struct call *call, const VkImageCreateInfo *info);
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
void check_buffer_address_query(const struct call *call, const VkBufferDeviceAddressInfo *info);
void check_buffer_capture_address_query(const struct call *call, const VkBufferDeviceAddressInfo *info);

bool check_buffer_bind(const struct call *call, enum command_form form, const VkBindBufferMemoryInfo *info);
bool check_image_bind(const struct call *call, enum command_form form, const VkBindImageMemoryInfo *info);
/* What one vkBindImageMemory2 must do as a whole. It goes before the binds. */
void check_image_bind_list(const struct call *whole, uint32_t count, const VkBindImageMemoryInfo *infos);

void check_memory_allocate_info(const struct call *call, const VkMemoryAllocateInfo *info);
void check_memory_map(const struct call *call, enum command_form form, const VkMemoryMapInfo *info);
void check_memory_unmap(const struct call *call, enum command_form form, VkDeviceMemory handle);
void check_mapped_range(const struct call *call, const VkMappedMemoryRange *range);
void check_commitment_query(const struct call *call, VkDeviceMemory handle);

/* Buffers and images have the same rules of sharing, under different ids. */
struct sharing_rule_ids {
    const char *pointer, *count, *indices;
};

void check_sharing(const struct call *call, const struct sharing_rule_ids *ids, VkSharingMode mode,
                   uint32_t family_count, const uint32_t *families);
