/* The rules of copies, barriers and descriptors of tensors. */
#include "base/chain.h"
#include "check/rules_tensor.h"
#include "check/state/barrier.h"
#include "check/wording.h"

#define COPY_ID(rest) "VUID-VkCopyTensorInfoARM-" rest
#define BARRIER_ID(number) "VUID-VkTensorMemoryBarrierARM-tensor-" number

struct operand_rules {
    VkFormatFeatureFlags2 feature;
    VkTensorUsageFlagsARM usage;
    const char *feature_id, *usage_id, *bound_id;
};

static bool check_operand(const struct call *call, const struct operand_rules *rules, const struct tensor *tensor)
{
    const struct device_description *description = call->device->description;
    RULE(description_format_features(description, tensor->format->id).tensor & rules->feature, rules->feature_id,
         "%s is of %s, in which device %s copies no tensors", NAMED(tensor), tensor->format->name, description->name);
    RULE(tensor->usage & rules->usage, rules->usage_id, "%s lacks %s", NAMED(tensor), TENSOR_USAGE_TEXT(rules->usage));
    return RULE(tensor->binding.memory, rules->bound_id, "%s is not bound to memory", NAMED(tensor));
}

static bool check_shapes(const struct call *call, const struct tensor *src, const struct tensor *dst)
{
    const struct tensor_layout *from = &src->layout, *to = &dst->layout;
    bool is_alike = RULE(from->rank == to->rank, COPY_ID("dimensionCount-09684"), "%s has %u dimensions, but %s has %u",
                         NAMED(src), from->rank, NAMED(dst), to->rank);
    for (uint32_t i = 0; is_alike && i < from->rank; i++)
        is_alike = RULE(from->sizes[i] == to->sizes[i], COPY_ID("pDimensions-09685"),
                        "dimension %u has %u elements in %s, but %u in %s", i, from->sizes[i], NAMED(src), to->sizes[i],
                        NAMED(dst));
    return is_alike;
}

static bool check_offset(const struct call *call, const char *id, const char *name, const uint64_t *offset,
                         uint32_t count)
{
    bool is_zero = true;
    for (uint32_t i = 0; offset && is_zero && i < count; i++)
        is_zero =
            RULE(!offset[i], id, "%s[%u] is %" PRIu64 ", but only whole tensors can be copied", name, i, offset[i]);
    return is_zero;
}

/* Returns whether the region is the whole. */
static bool check_region(const struct call *call, const VkTensorCopyARM *region, const struct tensor_layout *src,
                         const struct tensor_layout *dst)
{
    uint32_t count = region->dimensionCount, rank = MAX(src->rank, dst->rank);
    RULE(count || !(region->pSrcOffset || region->pDstOffset || region->pExtent),
         "VUID-VkTensorCopyARM-dimensionCount-09955", "dimensionCount is 0, but an offset or an extent is given");
    RULE(!count || count == rank, COPY_ID("pRegions-09954"), "dimensionCount is %u, but the tensors have %u dimensions",
         count, rank);
    bool is_whole = true;
    for (uint32_t i = 0; region->pExtent && is_whole && i < MIN(count, src->rank); i++)
        is_whole = RULE(region->pExtent[i] == src->sizes[i], COPY_ID("pRegions-09689"),
                        "pExtent[%u] is %" PRIu64 ", but all %u elements must be copied", i, region->pExtent[i],
                        src->sizes[i]);
    is_whole &= check_offset(call, COPY_ID("pRegions-09687"), "pSrcOffset", region->pSrcOffset, count);
    return check_offset(call, COPY_ID("pRegions-09688"), "pDstOffset", region->pDstOffset, count) && is_whole;
}

bool check_tensor_copy(const struct call *call, const VkCopyTensorInfoARM *info)
{
    static const struct operand_rules src_rules = {VK_FORMAT_FEATURE_2_TRANSFER_SRC_BIT,
                                                   VK_TENSOR_USAGE_TRANSFER_SRC_BIT_ARM, COPY_ID("srcTensor-09690"),
                                                   COPY_ID("srcTensor-09691"), COPY_ID("srcTensor-09694")};
    static const struct operand_rules dst_rules = {VK_FORMAT_FEATURE_2_TRANSFER_DST_BIT,
                                                   VK_TENSOR_USAGE_TRANSFER_DST_BIT_ARM, COPY_ID("dstTensor-09692"),
                                                   COPY_ID("dstTensor-09693"), COPY_ID("dstTensor-09695")};
    const struct tensor *src = tensor_from_handle(info->srcTensor), *dst = tensor_from_handle(info->dstTensor);
    bool is_safe = check_operand(call, &src_rules, src);
    is_safe &= check_operand(call, &dst_rules, dst);
    is_safe &= check_shapes(call, src, dst);
    RULE(info->regionCount == 1, COPY_ID("regionCount-09686"), "regionCount is %u, but must be 1", info->regionCount);
    for (uint32_t i = 0; i < info->regionCount; i++)
        is_safe &= check_region(call, &info->pRegions[i], &src->layout, &dst->layout);
    return is_safe && info->regionCount;
}

void check_tensor_dependency(const struct call *call, const VkDependencyInfo *info)
{
    RULE(!FIND_IN_CHAIN(info, TENSOR_DEPENDENCY_INFO_ARM) || !FIND_IN_CHAIN(info, TENSOR_MEMORY_BARRIER_ARM),
         "VUID-VkDependencyInfo-pNext-09754",
         "the chain has both a VkTensorDependencyInfoARM and a VkTensorMemoryBarrierARM");
}

void check_tensor_barrier(const struct call *whole, uint32_t family, const VkTensorMemoryBarrierARM *barrier)
{
    const struct tensor *tensor = tensor_from_handle(barrier->tensor);
    const struct call about = call_about(whole, tensor, NULL), *call = &about;
    uint32_t src = barrier->srcQueueFamilyIndex, dst = barrier->dstQueueFamilyIndex;
    uint32_t count = call->device->description->queues.family_count;
    RULE(tensor->binding.memory, BARRIER_ID("09758"), "%s is not bound to memory", NAMED(tensor));
    /* The rules leave out the families of external memory, which the text allows. */
    if ((src == VK_QUEUE_FAMILY_IGNORED && dst == VK_QUEUE_FAMILY_IGNORED) || family_is_outside(src) ||
        family_is_outside(dst))
        return;
    if (RULE(!tensor->is_concurrent, BARRIER_ID("09755"),
             "%s is concurrent, but the queue families are %d and %d rather than VK_QUEUE_FAMILY_IGNORED",
             NAMED(tensor), (int)src, (int)dst) &&
        RULE(src < count && dst < count, BARRIER_ID("09756"),
             "the queue families are %d and %d, but must both be ignored or both be among the device's %u", (int)src,
             (int)dst, count))
        RULE(src == family || dst == family, BARRIER_ID("09757"),
             "the queue families are %u and %u, but the command buffer is for family %u", src, dst, family);
}

bool check_tensor_write(const struct call *call, const VkWriteDescriptorSet *write)
{
    const VkWriteDescriptorSetTensorARM *views = FIND_IN_CHAIN(write, WRITE_DESCRIPTOR_SET_TENSOR_ARM);
    const char *id = "VUID-VkWriteDescriptorSet-descriptorType-09945";
    return RULE(views, id, "the descriptors are of tensors, but the chain has no VkWriteDescriptorSetTensorARM") &&
           RULE(views->tensorViewCount == write->descriptorCount, id,
                "tensorViewCount is %u, but descriptorCount is %u", views->tensorViewCount, write->descriptorCount) &&
           RULE(views->pTensorViews, "VUID-VkWriteDescriptorSetTensorARM-pTensorViews-parameter",
                "pTensorViews is NULL");
}

static bool check_described_view(const struct call *whole, VkTensorViewARM handle, const char *null_id,
                                 const char *handle_id)
{
    const struct object *view = object_has_type(handle, VK_OBJECT_TYPE_TENSOR_VIEW_ARM) ? (void *)handle : NULL;
    const struct call about = call_about(whole, view, NULL), *call = &about;
    if (!handle)
        return RULE(call->device->features.nullDescriptor, null_id,
                    "the view is VK_NULL_HANDLE, but the nullDescriptor feature is not enabled");
    return RULE(view, handle_id, "the handle is no tensor view") &&
           RULE(!view->is_destroyed, handle_id, "the descriptor names %s", destroyed_text(view).text);
}

bool check_tensor_descriptor(const struct call *call, VkTensorViewARM handle)
{
    return check_described_view(call, handle, "VUID-VkWriteDescriptorSetTensorARM-nullDescriptor-09898",
                                "VUID-VkWriteDescriptorSetTensorARM-pTensorViews-parameter") &&
           RULE(!handle || tensor_view_from_handle(handle)->base.device == call->device,
                "VUID-vkUpdateDescriptorSets-pDescriptorWrites-12324", "the view belongs to another device");
}

bool check_tensor_descriptor_query(const struct call *call, const VkDescriptorGetInfoEXT *info)
{
    const VkDescriptorGetTensorInfoARM *tensor = FIND_IN_CHAIN(info, DESCRIPTOR_GET_TENSOR_INFO_ARM);
    return RULE(tensor, "VUID-VkDescriptorGetInfoEXT-type-09701",
                "the descriptor is of a tensor, but the chain has no VkDescriptorGetTensorInfoARM") &&
           check_described_view(call, tensor->tensorView, "VUID-VkDescriptorGetTensorInfoARM-nullDescriptor-09899",
                                "VUID-VkDescriptorGetTensorInfoARM-tensorView-parameter");
}

void check_tensor_capture(const struct call *call, const struct object *object, const char *feature_id)
{
    const struct device *device = call->device;
    RULE(device->features.descriptorBufferTensorDescriptors, SCOPED_ID(call->command, feature_id),
         "the descriptorBufferTensorDescriptors feature is not enabled");
    RULE(device->group_size == 1 || device->features.bufferDeviceAddressMultiDevice,
         SCOPED_ID(call->command, object->type == VK_OBJECT_TYPE_TENSOR_ARM ? "device-09704" : "device-09708"),
         "the device is a group of %u, but the bufferDeviceAddressMultiDevice feature is not enabled",
         device->group_size);
}
