#include "check/rules_protected.h"

#include <string.h>

#include "base/chain.h"
#include "check/checker.h"
#include "resource/tensor.h"

bool resource_is_protected(const struct object *resource)
{
    if (resource->type == VK_OBJECT_TYPE_BUFFER)
        return ((const struct buffer *)resource)->flags & VK_BUFFER_CREATE_PROTECTED_BIT;
    if (resource->type == VK_OBJECT_TYPE_TENSOR_ARM)
        return ((const struct tensor *)resource)->flags & VK_TENSOR_CREATE_PROTECTED_BIT_ARM;
    return resource->type == VK_OBJECT_TYPE_IMAGE &&
           (((const struct image *)resource)->flags & VK_IMAGE_CREATE_PROTECTED_BIT);
}

void check_protected_queues(const struct call *call, const VkDeviceCreateInfo *info)
{
    const VkQueueFamilyProperties *families = call->device->description->queues.families;
    for (uint32_t i = 0; i < info->queueCreateInfoCount; i++) {
        const VkDeviceQueueCreateInfo *queues = &info->pQueueCreateInfos[i];
        if (!queues->queueCount || !(queues->flags & VK_DEVICE_QUEUE_CREATE_PROTECTED_BIT))
            continue;
        RULE(call->device->features.protectedMemory, "VUID-VkDeviceQueueCreateInfo-flags-02861",
             "the queues are protected, but the protectedMemory feature is not enabled");
        RULE(families[queues->queueFamilyIndex].queueFlags & VK_QUEUE_PROTECTED_BIT,
             "VUID-VkDeviceQueueCreateInfo-flags-06449",
             "the queues are protected, but family %u lacks VK_QUEUE_PROTECTED_BIT", queues->queueFamilyIndex);
    }
}

void check_protected_allocation(const struct call *call, const VkMemoryAllocateInfo *info)
{
    const struct memory_model *model = &call->device->description->memory;
    const VkMemoryAllocateFlagsInfo *flags = FIND_IN_CHAIN(info, MEMORY_ALLOCATE_FLAGS_INFO);
    uint32_t type = info->memoryTypeIndex;
    if (type >= model->type_count || !(model->types[type].flags & VK_MEMORY_PROPERTY_PROTECTED_BIT))
        return;
    RULE(call->device->features.protectedMemory, "VUID-VkMemoryAllocateInfo-memoryTypeIndex-01872",
         "memory type %u is protected, but the protectedMemory feature is not enabled", type);
    RULE(!flags || !(flags->flags & VK_MEMORY_ALLOCATE_ZERO_INITIALIZE_BIT_EXT),
         "VUID-VkMemoryAllocateFlagsInfo-flags-10761", "memory type %u is protected, so it cannot be zeroed", type);
}

#define ID(number) "commandBuffer-" number

/* A command shares its row with its successor, whose name begins with its own. So longer names come first. */
static const struct transfer_ids {
    const char *command;
    const char *protected_src, *protected_dst, *unprotected_dst;
} transfer_ids[] = {
    {"vkCmdCopyBufferToImage", ID("01828"), ID("01829"), ID("01830")},
    {"vkCmdCopyImageToBuffer", ID("01831"), ID("01832"), ID("01833")},
    {"vkCmdCopyBuffer", ID("01822"), ID("01823"), ID("01824")},
    {"vkCmdCopyImage", ID("01825"), ID("01826"), ID("01827")},
    {"vkCmdBlitImage", ID("01834"), ID("01835"), ID("01836")},
    {"vkCmdResolveImage", ID("01837"), ID("01838"), ID("01839")},
    {"vkCmdClearColorImage", NULL, ID("01805"), ID("01806")},
    {"vkCmdClearDepthStencilImage", NULL, ID("01807"), ID("01808")},
    {"vkCmdFillBuffer", NULL, ID("01811"), ID("01812")},
    {"vkCmdUpdateBuffer", NULL, ID("01813"), ID("01814")},
};

static const struct transfer_ids *transfer_ids_of(const char *command)
{
    const struct transfer_ids *ids = transfer_ids;
    while (ids + 1 < transfer_ids + ARRAY_LEN(transfer_ids) &&
           strncmp(command, ids->command, strlen(ids->command)) != 0)
        ids++;
    return ids;
}

static const char *protection_text(bool is_protected)
{
    return is_protected ? "protected" : "unprotected";
}

bool check_protected_transfer(const struct transfer_call *transfer, const void *src, const void *dst)
{
    bool may_read = !src || transfer->is_protected || !resource_is_protected(src);
    bool may_write = transfer->is_protected == resource_is_protected(dst);
    if (may_read && may_write)
        return true;
    const char *command = transfer->call.command;
    const struct transfer_ids *ids = transfer_ids_of(command);
    if (!may_read)
        WHOLE_RULE(false, command, ids->protected_src, "%s is protected, but the command buffer that reads it is not",
                   object_text(src).text);
    WHOLE_RULE(may_write, command, transfer->is_protected ? ids->unprotected_dst : ids->protected_dst,
               "%s is %s, but the command buffer that writes it is %s", object_text(dst).text,
               protection_text(!transfer->is_protected), protection_text(transfer->is_protected));
    return false;
}

bool check_unprotected_command(const struct transfer_call *transfer, const char *id)
{
    const struct call *call = &transfer->call;
    return RULE(!transfer->is_protected, SCOPED_ID(call->command, id),
                "a protected command buffer cannot hold this command");
}

void check_protected_pipeline(const struct transfer_call *transfer, VkPipelineCreateFlags2 flags)
{
    const struct call *call = &transfer->call;
    if (!call->device->features.pipelineProtectedAccess)
        return;
    if (transfer->is_protected)
        RULE(!(flags & VK_PIPELINE_CREATE_2_NO_PROTECTED_ACCESS_BIT),
             "VUID-vkCmdBindPipeline-pipelineProtectedAccess-07408",
             "the command buffer is protected, but the pipeline has VK_PIPELINE_CREATE_NO_PROTECTED_ACCESS_BIT");
    else
        RULE(!(flags & VK_PIPELINE_CREATE_2_PROTECTED_ACCESS_ONLY_BIT),
             "VUID-vkCmdBindPipeline-pipelineProtectedAccess-07409",
             "the command buffer is unprotected, but the pipeline has VK_PIPELINE_CREATE_PROTECTED_ACCESS_ONLY_BIT");
}

/* Returns false. */
static bool report_access(const struct tracker *tracker, const struct object *resource, const char *id,
                          const char *fault)
{
    struct finding finding = {.severity = SEVERITY_ERROR, .at = tracker->at, .objects = {resource}};
    report_finding(tracker->checker->device, &finding, SCOPED_ID(tracker->at.command, id), "%s is %s, but %s",
                   object_text(resource).text, protection_text(resource_is_protected(resource)), fault);
    return false;
}

bool check_protected_access(const struct tracker *tracker, const struct object *resource, bool writes,
                            bool is_by_vertices)
{
    if (!tracker->is_protected)
        return !resource_is_protected(resource) ||
               report_access(tracker, resource, ID("02707"), "an unprotected command buffer uses it");
    if (writes && !resource_is_protected(resource))
        return report_access(tracker, resource, ID("02712"), "a protected command buffer writes it");
    return !writes || !is_by_vertices || report_access(tracker, resource, ID("02713"), "a vertex shader writes it");
}

bool check_protected_attachment_clear(const struct tracker *tracker, const struct object *image)
{
    return tracker->is_protected == resource_is_protected(image) ||
           report_access(tracker, image, tracker->is_protected ? ID("02505") : ID("02504"),
                         "the command buffer that clears it is not");
}
