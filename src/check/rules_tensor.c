/* The rules of creating tensors and their views. Those of their use are in rules_tensor_use.c. */
#include "check/rules_tensor.h"

#include "base/chain.h"
#include "check/rules.h"
#include "check/rules_descriptor_buffer.h"
#include "check/wording.h"

#define CREATE_ID(rest) "VUID-VkTensorCreateInfoARM-" rest
#define DESCRIPTION_ID(rest) "VUID-VkTensorDescriptionARM-" rest
#define VIEW_ID(rest) "VUID-VkTensorViewCreateInfoARM-" rest
#define USAGE(name) VK_TENSOR_USAGE_##name##_BIT_ARM

void check_tensors_enabled(const struct call *call, const char *id)
{
    RULE(call->device->features.tensors, SCOPED_ID(call->command, id), "the tensors feature is not enabled");
}

static void check_format_features(const struct call *call, const char *id, VkFormat format, VkTensorUsageFlagsARM usage)
{
    static const struct {
        VkTensorUsageFlagsARM usage;
        VkFormatFeatureFlags2 feature;
    } needs[] = {
        {USAGE(TRANSFER_SRC), VK_FORMAT_FEATURE_2_TRANSFER_SRC_BIT},
        {USAGE(TRANSFER_DST), VK_FORMAT_FEATURE_2_TRANSFER_DST_BIT},
        {USAGE(IMAGE_ALIASING), VK_FORMAT_FEATURE_2_TENSOR_IMAGE_ALIASING_BIT_ARM},
        {USAGE(SHADER), VK_FORMAT_FEATURE_2_TENSOR_SHADER_BIT_ARM},
    };
    const struct device_description *description = call->device->description;
    VkFormatFeatureFlags2 features = description_format_features(description, format).tensor;
    VkTensorUsageFlagsARM lacking = 0;
    for (size_t i = 0; i < ARRAY_LEN(needs); i++)
        lacking |= features & needs[i].feature ? 0 : usage & needs[i].usage;
    RULE(!lacking, id, "the tensor has %s, which device %s does not offer for %s", TENSOR_USAGE_TEXT(lacking),
         description->name, FORMAT_TEXT(format));
}

/* Returns whether all are positive. */
static bool check_dimensions(const struct call *call, const VkTensorDescriptionARM *description)
{
    const struct properties *limits = &call->device->description->properties;
    uint64_t element_count = 1;
    RULE(description->dimensionCount <= limits->maxTensorDimensionCount, DESCRIPTION_ID("dimensionCount-09733"),
         "dimensionCount is %u, but maxTensorDimensionCount is %u", description->dimensionCount,
         limits->maxTensorDimensionCount);
    for (uint32_t i = 0; i < description->dimensionCount; i++) {
        int64_t size = description->pDimensions[i];
        if (!RULE(size > 0, DESCRIPTION_ID("pDimensions-09734"), "pDimensions[%u] is %" PRId64, i, size))
            return false;
        RULE((uint64_t)size <= limits->maxPerDimensionTensorElements, DESCRIPTION_ID("pDimensions-09883"),
             "pDimensions[%u] is %" PRId64 ", but maxPerDimensionTensorElements is %" PRIu64, i, size,
             limits->maxPerDimensionTensorElements);
        element_count = size_mul(element_count, size);
    }
    RULE(element_count <= limits->maxTensorElements, CREATE_ID("tensorElements-09721"),
         "the tensor has %s%" PRIu64 " elements, but maxTensorElements is %" PRIu64,
         element_count == SIZE_OVERFLOW ? "more than " : "", element_count, limits->maxTensorElements);
    return true;
}

static void check_strides(const struct call *call, const VkTensorDescriptionARM *description, uint32_t element_B)
{
    const struct properties *limits = &call->device->description->properties;
    const int64_t *strides_B = description->pStrides;
    uint32_t last = description->dimensionCount - 1;
    bool is_packed = RULE(strides_B[last] == element_B, DESCRIPTION_ID("pStrides-09736"),
                          "pStrides[%u] is %" PRId64 ", but an element has %u bytes", last, strides_B[last], element_B);
    uint64_t inner_B = 0; /* what one step holds */
    for (uint32_t i = last + 1; i-- > 0;) {
        RULE(strides_B[i] % element_B == 0, DESCRIPTION_ID("pStrides-09737"),
             "pStrides[%u] is %" PRId64 ", which is no multiple of the %u bytes of an element", i, strides_B[i],
             element_B);
        RULE(strides_B[i] > 0 && strides_B[i] <= limits->maxTensorStride, DESCRIPTION_ID("pStrides-09738"),
             "pStrides[%u] is %" PRId64 ", but must be from 1 to maxTensorStride, %" PRId64, i, strides_B[i],
             limits->maxTensorStride);
        if (strides_B[i] <= 0)
            return;
        RULE((uint64_t)strides_B[i] >= inner_B, DESCRIPTION_ID("pStrides-09739"),
             "pStrides[%u] is %" PRId64 ", but dimension %u takes %" PRIu64 " bytes, so elements would overlap", i,
             strides_B[i], i + 1, inner_B);
        is_packed &= i == last || (uint64_t)strides_B[i] == inner_B;
        inner_B = size_mul(strides_B[i], description->pDimensions[i]);
    }
    RULE(inner_B <= limits->maxTensorSize, DESCRIPTION_ID("pStrides-09884"),
         "the tensor takes %" PRIu64 " bytes, but maxTensorSize is %" PRIu64, inner_B, limits->maxTensorSize);
    RULE(is_packed || call->device->features.tensorNonPacked, DESCRIPTION_ID("None-09740"),
         "the tensor is not packed, but the tensorNonPacked feature is not enabled");
}

static void check_description(const struct call *call, const VkTensorDescriptionARM *description)
{
    const struct format *format = format_get(description->format);
    bool is_linear = description->tiling == VK_TENSOR_TILING_LINEAR_ARM;
    bool aliases = description->usage & USAGE(IMAGE_ALIASING);
    RULE(format && format->plane_count == 1 && format_channel_count(format) == 1, DESCRIPTION_ID("format-09735"),
         "format is %s, but must have one component", FORMAT_TEXT(description->format));
    RULE(is_linear || !description->pStrides, CREATE_ID("pDescription-09720"),
         "the tiling is optimal, but pStrides is not NULL");
    RULE(!is_linear || !aliases, DESCRIPTION_ID("tiling-09742"), "the tiling is linear, so usage cannot have %s",
         TENSOR_USAGE_TEXT(USAGE(IMAGE_ALIASING)));
    if (!(description->usage & USAGE(SHADER)))
        check_format_features(call, CREATE_ID("pDescription-09728"), description->format, description->usage);
    if (!description->dimensionCount || !check_dimensions(call, description))
        return;
    int64_t innermost = description->pDimensions[description->dimensionCount - 1];
    RULE(is_linear || !aliases || innermost <= 4, DESCRIPTION_ID("tiling-09741"),
         "the innermost dimension has %" PRId64 " elements, but the texels of an aliased image have at most 4",
         innermost);
    if (format && description->pStrides)
        check_strides(call, description, format->block_B);
}

void check_tensor_create_info(const struct call *call, const VkTensorCreateInfoARM *info)
{
    static const struct sharing_rule_ids sharing = {CREATE_ID("sharingMode-09722"), CREATE_ID("sharingMode-09723"),
                                                    CREATE_ID("sharingMode-09725")};
    const VkExternalMemoryTensorCreateInfoARM *external = FIND_IN_CHAIN(info, EXTERNAL_MEMORY_TENSOR_CREATE_INFO_ARM);
    VkExternalMemoryHandleTypeFlags types = external ? external->handleTypes : 0;
    check_description(call, info->pDescription);
    check_sharing(call, &sharing, info->sharingMode, info->queueFamilyIndexCount, info->pQueueFamilyIndices);
    check_descriptor_capture(call, VK_OBJECT_TYPE_TENSOR_ARM, info->pNext,
                             info->flags & VK_TENSOR_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_ARM);
    /* Each type counts as compatible with itself. */
    RULE(!(types & (types - 1)) ||
             has_all(
                 external_tensor_support(call->device->description, types & -types, info->flags).compatibleHandleTypes,
                 types),
         CREATE_ID("pNext-09864"), "no memory of a tensor can have all of %s",
         flags_text(&VkExternalMemoryHandleTypeFlagBits_names, types).text);
    RULE(call->device->features.protectedMemory || !(info->flags & VK_TENSOR_CREATE_PROTECTED_BIT_ARM),
         CREATE_ID("protectedMemory-09729"), "the tensor is protected, but the protectedMemory feature is not enabled");
}

bool check_tensor_view_create_info(const struct call *call, const VkTensorViewCreateInfoARM *info)
{
    const struct tensor *tensor = tensor_from_handle(info->tensor);
    const struct format *format = format_get(info->format);
    if (tensor->flags & VK_TENSOR_CREATE_MUTABLE_FORMAT_BIT_ARM)
        RULE(format && format->class_id == tensor->format->class_id, VIEW_ID("tensor-09744"),
             "format is %s, which is not compatible with the %s of %s", FORMAT_TEXT(info->format), tensor->format->name,
             NAMED(tensor));
    else
        RULE(format == tensor->format, VIEW_ID("tensor-09743"),
             "format is %s, but %s is of %s and lacks VK_TENSOR_CREATE_MUTABLE_FORMAT_BIT_ARM",
             FORMAT_TEXT(info->format), NAMED(tensor), tensor->format->name);
    RULE(tensor->usage & USAGE(SHADER), VIEW_ID("usage-09747"), "%s lacks %s", NAMED(tensor),
         TENSOR_USAGE_TEXT(USAGE(SHADER)));
    check_format_features(call, VIEW_ID("usage-09748"), info->format, tensor->usage);
    return RULE(tensor->binding.memory, VIEW_ID("tensor-09749"), "%s is not bound to memory", NAMED(tensor));
}

void check_tensor_dedication(const struct call *whole, const VkMemoryAllocateInfo *info)
{
    const VkMemoryDedicatedAllocateInfoTensorARM *dedicated =
        FIND_IN_CHAIN(info, MEMORY_DEDICATED_ALLOCATE_INFO_TENSOR_ARM);
    const struct tensor *tensor = dedicated ? tensor_from_handle(dedicated->tensor) : NULL;
    if (!tensor)
        return;
    const struct call about = call_about(whole, tensor, NULL), *call = &about;
    uint64_t needed_B = tensor_memory_requirements(tensor, call->device->description).size;
    RULE(info->allocationSize == needed_B, "VUID-VkMemoryDedicatedAllocateInfoTensorARM-allocationSize-09710",
         "allocationSize is %" PRIu64 ", but %s needs exactly %" PRIu64, info->allocationSize, NAMED(tensor), needed_B);
}
