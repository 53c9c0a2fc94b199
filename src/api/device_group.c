/* Groups of physical devices. */
#include "api/api.h"
#include "api/recording.h"
#include "check/rules.h"

static uint32_t list_physical_devices(struct instance *instance, VkPhysicalDevice handles[MAX_GROUP_SIZE])
{
    uint32_t count = instance->physical_devices->description.group_size;
    for (uint32_t i = 0; i < count; i++)
        handles[i] = physical_device_handle(&instance->physical_devices[i]);
    return count;
}

VkResult tuff_EnumeratePhysicalDevices(VkInstance instance, uint32_t *pPhysicalDeviceCount,
                                       VkPhysicalDevice *pPhysicalDevices)
{
    VkPhysicalDevice handles[MAX_GROUP_SIZE];
    uint32_t count = list_physical_devices(instance_from_handle(instance), handles);
    return enumerate_array(handles, count, sizeof(VkPhysicalDevice), pPhysicalDeviceCount, pPhysicalDevices);
}

VkResult tuff_EnumeratePhysicalDeviceGroups(VkInstance instance, uint32_t *pPhysicalDeviceGroupCount,
                                            VkPhysicalDeviceGroupProperties *pPhysicalDeviceGroupProperties)
{
    VkPhysicalDeviceGroupProperties *group = pPhysicalDeviceGroupProperties;
    VkResult result = enumerate_count(1, pPhysicalDeviceGroupCount, group);
    if (group && *pPhysicalDeviceGroupCount) {
        *group = (VkPhysicalDeviceGroupProperties){group->sType, group->pNext};
        group->physicalDeviceCount = list_physical_devices(instance_from_handle(instance), group->physicalDevices);
        group->subsetAllocation = group->physicalDeviceCount > 1;
    }
    return result;
}

void tuff_GetDeviceGroupPeerMemoryFeatures(VkDevice device, uint32_t heapIndex, uint32_t localDeviceIndex,
                                           uint32_t remoteDeviceIndex, VkPeerMemoryFeatureFlags *pPeerMemoryFeatures)
{
    if (is_checked(device))
        check_peer_memory_query(CALL(device, "vkGetDeviceGroupPeerMemoryFeatures"), heapIndex, localDeviceIndex,
                                remoteDeviceIndex);
    *pPeerMemoryFeatures = VK_PEER_MEMORY_FEATURE_COPY_SRC_BIT | VK_PEER_MEMORY_FEATURE_COPY_DST_BIT |
                           VK_PEER_MEMORY_FEATURE_GENERIC_SRC_BIT | VK_PEER_MEMORY_FEATURE_GENERIC_DST_BIT;
}

void tuff_CmdSetDeviceMask(VkCommandBuffer commandBuffer, uint32_t deviceMask)
{
    struct recording recording = recording_of(commandBuffer, "vkCmdSetDeviceMask", NULL, NULL);
    struct command_buffer *commands = recording.commands;
    if (recording_checks(&recording, NULL, NULL))
        check_device_mask_change(&recording.transfer.call, deviceMask, commands->first_device_mask,
                                 commands->pass.device_mask);
    command_buffer_set_device_mask(commands, deviceMask);
}
