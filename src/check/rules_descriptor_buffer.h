/* The valid-usage rules of VK_EXT_descriptor_buffer. Call these only while checks are on. Those that return a bool say
 * whether the call can be carried out safely. */
#pragma once

#include "check/report.h"
#include "resource/stored_descriptor.h"

/* Of the create-infos of other objects. */
void check_descriptor_buffer_create_info(const struct call *call, const VkBufferCreateInfo *info);
void check_descriptor_capture(const struct call *call, VkObjectType type, const void *chain, bool is_captured);
/* For a bind of a resource whose descriptors can be captured. */
void check_captured_memory(const struct call *call, const struct memory *memory, const char *address_id,
                           const char *capture_id);

void check_capture_query(const struct call *call, const struct object *object, bool is_captured);
void check_stored_layout_query(const struct call *call, const struct set_layout *layout, bool is_of_binding);
bool check_descriptor_query(const struct call *call, const VkDescriptorGetInfoEXT *info, size_t size_B);

/* The usage in whichever form the program gave it. */
VkBufferUsageFlags2 descriptor_binding_usage(const VkDescriptorBufferBindingInfoEXT *info);
void check_descriptor_buffer_count(const struct call *call, uint32_t count);
/* `buffer` is NULL where none holds the address. */
bool check_descriptor_buffer_binding(const struct call *call, const VkDescriptorBufferBindingInfoEXT *info,
                                     const struct buffer *buffer);
/* `scope` is the command, or the structure that holds its parameters. `bound` has the descriptor buffers. */
bool check_descriptor_buffer_offset(const struct call *call, const char *scope,
                                    const VkSetDescriptorBufferOffsetsInfoEXT *info, uint32_t index,
                                    const union descriptor bound[MAX_DESCRIPTOR_BUFFERS]);
void check_embedded_samplers(const struct call *call, const char *scope, const struct pipeline_layout *layout,
                             uint32_t set);

/* For the first rule of each command. `id` follows the command's name. */
void check_descriptor_buffers_enabled(const struct call *call, const char *id);
