/* What the host asks about descriptors in buffers. */
#include "api/descriptor_buffer.h"

#include "api/api.h"
#include "check/rules_descriptor_buffer.h"
#include "resource/descriptor_table.h"
#include "resource/structure.h"
#include "resource/tensor.h"

void *with_descriptor_id(const struct call *call, const VkAllocationCallbacks *allocator, void *object,
                         const void *chain, bool is_captured, VkResult *result)
{
    if (object && call_is_checked(call))
        check_descriptor_capture(call, ((struct object *)object)->type, chain, is_captured);
    *result = object ? descriptor_table_add(call->device, object, chain, is_captured) : VK_ERROR_OUT_OF_HOST_MEMORY;
    if (*result == VK_SUCCESS)
        return object;
    resource_destroy(call, allocator, object);
    return NULL;
}

void tuff_GetDescriptorSetLayoutSizeEXT(VkDevice device, VkDescriptorSetLayout layout, VkDeviceSize *pLayoutSizeInBytes)
{
    if (is_checked(device))
        check_stored_layout_query(CALL(device, "vkGetDescriptorSetLayoutSizeEXT"), set_layout_from_handle(layout),
                                  false);
    *pLayoutSizeInBytes = set_layout_from_handle(layout)->descriptor_count * sizeof(struct stored_descriptor);
}

void tuff_GetDescriptorSetLayoutBindingOffsetEXT(VkDevice device, VkDescriptorSetLayout layout, uint32_t binding,
                                                 VkDeviceSize *pOffset)
{
    if (is_checked(device))
        check_stored_layout_query(CALL(device, "vkGetDescriptorSetLayoutBindingOffsetEXT"),
                                  set_layout_from_handle(layout), true);
    const struct set_binding *found = set_layout_binding(set_layout_from_handle(layout), binding);
    *pOffset = found ? found->first * sizeof(struct stored_descriptor) : 0;
}

void tuff_GetDescriptorEXT(VkDevice device, const VkDescriptorGetInfoEXT *pDescriptorInfo, size_t dataSize,
                           void *pDescriptor)
{
    struct stored_descriptor stored = {0};
    if (!is_checked(device) || check_descriptor_query(CALL(device, "vkGetDescriptorEXT"), pDescriptorInfo, dataSize))
        stored_descriptor_init(&stored, device_from_handle(device), pDescriptorInfo);
    memcpy(pDescriptor, &stored, MIN(dataSize, sizeof(stored)));
}

/* The address of a buffer is its memory's, unless it has an aperture. Descriptors name the others through views. */
static uint64_t captured_data(const struct object *object)
{
    const struct binding *binding =
        object->type == VK_OBJECT_TYPE_BUFFER ? &((const struct buffer *)object)->binding : NULL;
    return binding && binding->aperture ? (uintptr_t)binding->aperture->stand_in.data : object->descriptor_id;
}

static VkResult capture(VkDevice device, const char *command, const struct object *object, bool is_captured, void *out)
{
    if (is_checked(device))
        check_capture_query(CALL_ABOUT(device, command, object), object, is_captured);
    memcpy(out, &(uint64_t){captured_data(object)}, sizeof(uint64_t));
    return VK_SUCCESS;
}

VkResult tuff_GetBufferOpaqueCaptureDescriptorDataEXT(VkDevice device,
                                                      const VkBufferCaptureDescriptorDataInfoEXT *pInfo, void *pData)
{
    const struct buffer *buffer = buffer_from_handle(pInfo->buffer);
    return capture(device, "vkGetBufferOpaqueCaptureDescriptorDataEXT", &buffer->base,
                   buffer->flags & VK_BUFFER_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT, pData);
}

VkResult tuff_GetImageOpaqueCaptureDescriptorDataEXT(VkDevice device, const VkImageCaptureDescriptorDataInfoEXT *pInfo,
                                                     void *pData)
{
    const struct image *image = image_from_handle(pInfo->image);
    return capture(device, "vkGetImageOpaqueCaptureDescriptorDataEXT", &image->base,
                   image->flags & VK_IMAGE_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT, pData);
}

VkResult tuff_GetImageViewOpaqueCaptureDescriptorDataEXT(VkDevice device,
                                                         const VkImageViewCaptureDescriptorDataInfoEXT *pInfo,
                                                         void *pData)
{
    const struct object *view = &image_view_from_handle(pInfo->imageView)->base;
    return capture(device, "vkGetImageViewOpaqueCaptureDescriptorDataEXT", view,
                   descriptor_id_is_captured(view->descriptor_id), pData);
}

VkResult tuff_GetSamplerOpaqueCaptureDescriptorDataEXT(VkDevice device,
                                                       const VkSamplerCaptureDescriptorDataInfoEXT *pInfo, void *pData)
{
    const struct object *sampler = &sampler_from_handle(pInfo->sampler)->base;
    return capture(device, "vkGetSamplerOpaqueCaptureDescriptorDataEXT", sampler,
                   descriptor_id_is_captured(sampler->descriptor_id), pData);
}

VkResult tuff_GetTensorOpaqueCaptureDescriptorDataARM(VkDevice device,
                                                      const VkTensorCaptureDescriptorDataInfoARM *pInfo, void *pData)
{
    const struct tensor *tensor = tensor_from_handle(pInfo->tensor);
    return capture(device, "vkGetTensorOpaqueCaptureDescriptorDataARM", &tensor->base,
                   tensor->flags & VK_TENSOR_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_ARM, pData);
}

VkResult tuff_GetTensorViewOpaqueCaptureDescriptorDataARM(VkDevice device,
                                                          const VkTensorViewCaptureDescriptorDataInfoARM *pInfo,
                                                          void *pData)
{
    const struct object *view = &tensor_view_from_handle(pInfo->tensorView)->base;
    return capture(device, "vkGetTensorViewOpaqueCaptureDescriptorDataARM", view,
                   descriptor_id_is_captured(view->descriptor_id), pData);
}

VkResult tuff_GetAccelerationStructureOpaqueCaptureDescriptorDataEXT(
    VkDevice device, const VkAccelerationStructureCaptureDescriptorDataInfoEXT *pInfo, void *pData)
{
    const struct structure *structure = structure_from_handle(pInfo->accelerationStructure);
    return capture(device, "vkGetAccelerationStructureOpaqueCaptureDescriptorDataEXT", &structure->base,
                   structure->flags & CAPTURES_DESCRIPTORS, pData);
}
