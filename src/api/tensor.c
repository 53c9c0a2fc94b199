#include "resource/tensor.h"

#include "api/api.h"
#include "api/binding.h"
#include "api/descriptor_buffer.h"
#include "api/recording.h"
#include "check/rules_tensor.h"
#include "exec/transfer_commands.h"

static VkResult describe(const struct call *call, const char *feature_id, struct tensor *tensor,
                         const VkTensorCreateInfoARM *info)
{
    if (call_is_checked(call)) {
        check_tensors_enabled(call, feature_id);
        check_tensor_create_info(call, info);
    }
    const char *refusal = tensor_init(tensor, info);
    if (refusal)
        return explain_failure(call->device->instance, VK_ERROR_VALIDATION_FAILED, "%s: %s", call->command, refusal);
    if (tensor->layout.size_B > call->device->description->properties.maxTensorSize)
        return explain_failure(call->device->instance, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                               "%s: the tensor takes more than maxTensorSize", call->command);
    return VK_SUCCESS;
}

VkResult tuff_CreateTensorARM(VkDevice device, const VkTensorCreateInfoARM *pCreateInfo,
                              const VkAllocationCallbacks *pAllocator, VkTensorARM *pTensor)
{
    const struct call *call = CALL(device, "vkCreateTensorARM");
    struct tensor *tensor = NEW_RESOURCE(device, pAllocator, tensor, TENSOR_ARM, 0);
    VkResult result = tensor ? describe(call, "tensors-09832", tensor, pCreateInfo) : VK_ERROR_OUT_OF_HOST_MEMORY;
    *pTensor = result == VK_SUCCESS ? tensor_handle(tensor) : VK_NULL_HANDLE;
    if (result != VK_SUCCESS)
        resource_destroy(call, pAllocator, tensor);
    return result;
}

DEFINE_CHECKED_DESTROY(TensorARM, tensor, "09731", "09732")

void tuff_GetTensorMemoryRequirementsARM(VkDevice device, const VkTensorMemoryRequirementsInfoARM *pInfo,
                                         VkMemoryRequirements2 *pMemoryRequirements)
{
    write_memory_requirements(
        device, pMemoryRequirements,
        tensor_memory_requirements(tensor_from_handle(pInfo->tensor), device_from_handle(device)->description));
}

void tuff_GetDeviceTensorMemoryRequirementsARM(VkDevice device, const VkDeviceTensorMemoryRequirementsARM *pInfo,
                                               VkMemoryRequirements2 *pMemoryRequirements)
{
    const struct call *call = CALL(device, "vkGetDeviceTensorMemoryRequirementsARM");
    struct tensor tensor;
    bool exists = describe(call, "tensors-09831", &tensor, pInfo->pCreateInfo) == VK_SUCCESS;
    write_memory_requirements(device, pMemoryRequirements,
                              exists ? tensor_memory_requirements(&tensor, call->device->description)
                                     : (VkMemoryRequirements){0});
}

static VkResult bind(VkDevice device, const VkBindTensorMemoryInfoARM *info)
{
    const struct call *call = CALL_ABOUT(device, "vkBindTensorMemoryARM", info->tensor, info->memory);
    if (is_checked(device) && !check_tensor_bind(call, info))
        return VK_ERROR_VALIDATION_FAILED;
    struct tensor *tensor = tensor_from_handle(info->tensor);
    struct memory_place place = {memory_from_handle(info->memory), info->memoryOffset};
    VkResult result = binding_attach(call->device, &tensor->binding, &place, tensor->layout.size_B);
    return result == VK_SUCCESS ? storage_bind_tensor(call, tensor) : result;
}

VkResult tuff_BindTensorMemoryARM(VkDevice device, uint32_t bindInfoCount, const VkBindTensorMemoryInfoARM *pBindInfos)
{
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < bindInfoCount; i++)
        note_bind_result(NULL, bind(device, &pBindInfos[i]), &result);
    return result;
}

void tuff_GetPhysicalDeviceExternalTensorPropertiesARM(VkPhysicalDevice physicalDevice,
                                                       const VkPhysicalDeviceExternalTensorInfoARM *pExternalTensorInfo,
                                                       VkExternalTensorPropertiesARM *pExternalTensorProperties)
{
    VkExternalMemoryProperties *out = &pExternalTensorProperties->externalMemoryProperties;
    *out = external_tensor_support(&physical_device_from_handle(physicalDevice)->description,
                                   pExternalTensorInfo->handleType, pExternalTensorInfo->flags);
    out->compatibleHandleTypes |= pExternalTensorInfo->handleType;
}

VkResult tuff_CreateTensorViewARM(VkDevice device, const VkTensorViewCreateInfoARM *pCreateInfo,
                                  const VkAllocationCallbacks *pAllocator, VkTensorViewARM *pView)
{
    const struct call *call = CALL_ABOUT(device, "vkCreateTensorViewARM", pCreateInfo->tensor);
    *pView = VK_NULL_HANDLE;
    if (is_checked(device) && !check_tensor_view_create_info(call, pCreateInfo))
        return VK_ERROR_VALIDATION_FAILED;
    if (!format_get(pCreateInfo->format))
        return explain_failure(call->device->instance, VK_ERROR_VALIDATION_FAILED,
                               "vkCreateTensorViewARM: format %d is unknown", pCreateInfo->format);
    struct tensor_view *view = NEW_RESOURCE(device, pAllocator, tensor_view, TENSOR_VIEW_ARM, 0);
    if (view)
        tensor_view_init(view, pCreateInfo);
    VkResult result;
    *pView = with_descriptor_id(call, pAllocator, view, pCreateInfo->pNext,
                                pCreateInfo->flags & VK_TENSOR_VIEW_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_ARM,
                                &result);
    return result;
}

DEFINE_CHECKED_DESTROY(TensorViewARM, tensorView, "09751", "09752")

/* A region can only be the whole. */
void tuff_CmdCopyTensorARM(VkCommandBuffer commandBuffer, const VkCopyTensorInfoARM *pCopyTensorInfo)
{
    struct recording recording = recording_of(commandBuffer, "vkCmdCopyTensorARM", NULL, NULL);
    const struct tensor *src = tensor_from_handle(pCopyTensorInfo->srcTensor);
    const struct tensor *dst = tensor_from_handle(pCopyTensorInfo->dstTensor);
    if (recording_checks(&recording, src, dst) && !check_tensor_copy(&recording.transfer.call, pCopyTensorInfo))
        return;
    /* The specification forbids this without an id. */
    if (src->layout.element_B != dst->layout.element_B) {
        explain_failure(recording.commands->device->instance, VK_ERROR_VALIDATION_FAILED,
                        "vkCmdCopyTensorARM: the copy is left out, since %s and %s differ in size", src->format->name,
                        dst->format->name);
        return;
    }
    struct tensor_copy copy = {{dst->binding.data, dst->layout}, {src->binding.data, src->layout}};
    record_tensor_copy(recording.commands, &copy,
                       (struct transfer_uses){use_of(dst, ANY_LAYOUT), use_of(src, ANY_LAYOUT)});
}
