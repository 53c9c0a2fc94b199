/* Tensors and their views. */
#pragma once

#include "layout/tensor_layout.h"
#include "resource/binding.h"

struct tensor {
    struct object base;
    VkTensorCreateFlagsARM flags;
    VkTensorUsageFlagsARM usage;
    const struct format *format;
    bool is_linear, is_concurrent;
    struct tensor_layout layout;
    struct memory_wishes wishes;
    struct binding binding;
};

/* Shaders load `data` and `layout`. */
struct tensor_view {
    struct object base;
    uint8_t *data;
    struct tensor_layout layout;
    const struct format *format;
    VkTensorUsageFlagsARM usage;
    struct object_ref tensor_ref;
};

DEFINE_HANDLE_CASTS(tensor, VkTensorARM, TENSOR_ARM)
DEFINE_HANDLE_CASTS(tensor_view, VkTensorViewARM, TENSOR_VIEW_ARM)

/* Fills in all but `base` and `binding`, and needs no cleaning up. Returns NULL, or the reason why there is no such
 * tensor. */
const char *tensor_init(struct tensor *tensor, const VkTensorCreateInfoARM *info);

VkMemoryRequirements tensor_memory_requirements(const struct tensor *tensor,
                                                const struct device_description *description);

/* All zero where such a tensor cannot have the handle type. */
VkExternalMemoryProperties external_tensor_support(const struct device_description *description,
                                                   VkExternalMemoryHandleTypeFlags type, VkTensorCreateFlagsARM flags);

/* Fills in all but `base`. The format must be known. */
void tensor_view_init(struct tensor_view *view, const VkTensorViewCreateInfoARM *info);

/* What a shader takes the elements for. */
enum element_kind {
    ELEMENT_BOOL,
    ELEMENT_INTEGER, /* without a sign, which suits the formats with one too */
    ELEMENT_SIGNED,
    ELEMENT_FLOAT,
};

bool tensor_format_suits(const struct format *format, enum element_kind kind, uint32_t element_B);
