/* Buffers of any usage with their addresses, and descriptors of them. What these create lasts until gpu_close(). */
#pragma once

#include "drawing/scene.h"

#define TYPE(name) VK_DESCRIPTOR_TYPE_##name
#define SAMPLER_DESCRIPTORS VK_BUFFER_USAGE_SAMPLER_DESCRIPTOR_BUFFER_BIT_EXT
#define RESOURCE_DESCRIPTORS VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT
#define DESCRIPTORS (SAMPLER_DESCRIPTORS | RESOURCE_DESCRIPTORS)
#define STORED_SET VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT
#define PUSHED_SET (STORED_SET | VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT)
#define EMBEDDED_SET (STORED_SET | VK_DESCRIPTOR_SET_LAYOUT_CREATE_EMBEDDED_IMMUTABLE_SAMPLERS_BIT_EXT)
#define COMPUTE VK_PIPELINE_BIND_POINT_COMPUTE

/* Mapped where its type allows. The buffer itself is left to the caller unless `is_owned`. */
struct gpu_buffer addressed_buffer(VkDeviceSize size, VkBufferUsageFlags usage, uint32_t type, bool is_owned);

/* That of every type, on Tuff. */
size_t descriptor_size(void);
void describe(void *out, VkDescriptorType type, const void *data);
void describe_range(void *out, VkDescriptorType type, VkDeviceAddress address, VkDeviceSize size);

/* Of one binding, for all stages. */
VkDescriptorSetLayout lone_binding(VkDescriptorSetLayoutCreateFlags flags, VkDescriptorType type,
                                   const VkSampler *sampler);
/* Binds the buffer at index 0. */
void bind_descriptor_buffer(VkCommandBuffer commands, VkDeviceAddress address, VkBufferUsageFlags usage);
