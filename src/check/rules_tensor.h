/* The valid-usage rules of VK_ARM_tensors. Call these only while checks are on. Those that return a bool say whether
 * the call can be carried out safely. */
#pragma once

#include "check/report.h"
#include "resource/tensor.h"

/* `id` follows the command's name. */
void check_tensors_enabled(const struct call *call, const char *id);
void check_tensor_create_info(const struct call *call, const VkTensorCreateInfoARM *info);
bool check_tensor_view_create_info(const struct call *call, const VkTensorViewCreateInfoARM *info);
void check_tensor_dedication(const struct call *whole, const VkMemoryAllocateInfo *info);

bool check_tensor_copy(const struct call *call, const VkCopyTensorInfoARM *info);
void check_tensor_dependency(const struct call *call, const VkDependencyInfo *info);
/* `family` is that of the command buffer. */
void check_tensor_barrier(const struct call *whole, uint32_t family, const VkTensorMemoryBarrierARM *barrier);

bool check_tensor_write(const struct call *call, const VkWriteDescriptorSet *write);
/* For a view in a descriptor set, and for one in a descriptor buffer. */
bool check_tensor_descriptor(const struct call *call, VkTensorViewARM handle);
bool check_tensor_descriptor_query(const struct call *call, const VkDescriptorGetInfoEXT *info);
/* What a tensor or its view adds to the rules of other captures. `feature_id` follows the command's name. */
void check_tensor_capture(const struct call *call, const struct object *object, const char *feature_id);
