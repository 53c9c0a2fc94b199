#include "resource/tensor.h"

#include "base/chain.h"
#include "device/image_support.h"

const char *tensor_init(struct tensor *tensor, const VkTensorCreateInfoARM *info)
{
    const VkExternalMemoryTensorCreateInfoARM *external = FIND_IN_CHAIN(info, EXTERNAL_MEMORY_TENSOR_CREATE_INFO_ARM);
    const VkTensorDescriptionARM *description = info->pDescription;
    tensor->flags = info->flags;
    tensor->usage = description->usage;
    tensor->format = format_get(description->format);
    tensor->is_linear = description->tiling == VK_TENSOR_TILING_LINEAR_ARM;
    tensor->is_concurrent = info->sharingMode == VK_SHARING_MODE_CONCURRENT;
    tensor->wishes = (struct memory_wishes){.handle_types = external ? external->handleTypes : 0};
    return tensor_layout_init(&tensor->layout, description);
}

static uint32_t memory_types_of(const struct tensor *tensor, const struct device_description *description)
{
    if (tensor->flags & VK_TENSOR_CREATE_PROTECTED_BIT_ARM)
        return memory_types_for(description, RESOURCE_PROTECTED, &tensor->wishes);
    uint32_t of_buffers = memory_types_for(description, RESOURCE_BUFFER, &tensor->wishes);
    if (tensor->is_linear)
        return of_buffers | memory_types_for(description, RESOURCE_LINEAR_IMAGE, &tensor->wishes);
    /* Unlike an optimal image, any tensor must be able to take coherent memory. */
    return memory_types_for(description, RESOURCE_OPTIMAL_IMAGE, &tensor->wishes) |
           (of_buffers & description_host_pointer_types(description));
}

VkMemoryRequirements tensor_memory_requirements(const struct tensor *tensor,
                                                const struct device_description *description)
{
    const struct layout_rules *rules = &description->layout;
    uint64_t alignment_B = tensor->is_linear ? rules->buffer_alignment_B : rules->optimal_alignment_B;
    return (VkMemoryRequirements){
        .size = size_align(tensor->layout.size_B, alignment_B),
        .alignment = alignment_B,
        .memoryTypeBits = memory_types_of(tensor, description),
    };
}

VkExternalMemoryProperties external_tensor_support(const struct device_description *description,
                                                   VkExternalMemoryHandleTypeFlags type, VkTensorCreateFlagsARM flags)
{
    return external_buffer_support(description, type,
                                   flags & VK_TENSOR_CREATE_PROTECTED_BIT_ARM ? VK_BUFFER_CREATE_PROTECTED_BIT : 0);
}

void tensor_view_init(struct tensor_view *view, const VkTensorViewCreateInfoARM *info)
{
    const struct tensor *tensor = tensor_from_handle(info->tensor);
    view->data = tensor->binding.data;
    view->layout = tensor->layout;
    view->format = format_get(info->format);
    view->usage = tensor->usage;
    view->tensor_ref = object_ref(tensor);
}

bool tensor_format_suits(const struct format *format, enum element_kind kind, uint32_t element_B)
{
    bool is_bool = format->id == VK_FORMAT_R8_BOOL_ARM;
    if (is_bool || kind == ELEMENT_BOOL)
        return is_bool && kind == ELEMENT_BOOL;
    return format->block_B == element_B && (kind == ELEMENT_FLOAT    ? format->numeric == NUMERIC_SFLOAT
                                            : kind == ELEMENT_SIGNED ? format->numeric == NUMERIC_SINT
                                                                     : format_is_integer(format));
}
