#include "exec/command_buffer.h"

#include "api/api.h"
#include "check/rules.h"

VkResult tuff_CreateCommandPool(VkDevice device, const VkCommandPoolCreateInfo *pCreateInfo,
                                const VkAllocationCallbacks *pAllocator, VkCommandPool *pCommandPool)
{
    struct command_pool *pool = NEW_OBJECT(device, pAllocator, command_pool, COMMAND_POOL, 0);
    if (!pool)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    pool->allocator = *device_allocator(device_from_handle(device), pAllocator);
    const struct queue_model *queues = &device_from_handle(device)->description->queues;
    pool->family = &queues->families[MIN(pCreateInfo->queueFamilyIndex, queues->family_count - 1)];
    pool->is_protected = pCreateInfo->flags & VK_COMMAND_POOL_CREATE_PROTECTED_BIT;
    if (is_checked(device) && pool->is_protected && !device_from_handle(device)->features.protectedMemory)
        rule_broken(CALL(device, "vkCreateCommandPool"), "VUID-VkCommandPoolCreateInfo-flags-02860",
                    "the pool is protected, but the protectedMemory feature is not enabled");
    list_init(&pool->buffers);
    *pCommandPool = command_pool_handle(pool);
    return VK_SUCCESS;
}

void tuff_DestroyCommandPool(VkDevice device, VkCommandPool commandPool, const VkAllocationCallbacks *pAllocator)
{
    struct command_pool *pool = command_pool_from_handle(commandPool);
    while (pool && !list_is_empty(&pool->buffers))
        command_buffer_destroy(CONTAINER_OF(pool->buffers.next, struct command_buffer, link));
    device_free_object(device_from_handle(device), pAllocator, pool);
}

VkResult tuff_ResetCommandPool(VkDevice device, VkCommandPool commandPool, VkCommandPoolResetFlags flags)
{
    struct list *buffers = &command_pool_from_handle(commandPool)->buffers;
    for (struct list *link = buffers->next; link != buffers; link = link->next)
        command_buffer_reset(CONTAINER_OF(link, struct command_buffer, link),
                             flags & VK_COMMAND_POOL_RESET_RELEASE_RESOURCES_BIT);
    return VK_SUCCESS;
}

void tuff_TrimCommandPool(VkDevice device, VkCommandPool commandPool, VkCommandPoolTrimFlags flags)
{
    /* The pool keeps no memory beyond that of its command buffers. */
}

VkResult tuff_AllocateCommandBuffers(VkDevice device, const VkCommandBufferAllocateInfo *pAllocateInfo,
                                     VkCommandBuffer *pCommandBuffers)
{
    struct command_pool *pool = command_pool_from_handle(pAllocateInfo->commandPool);
    for (uint32_t i = 0; i < pAllocateInfo->commandBufferCount; i++) {
        pCommandBuffers[i] = command_buffer_handle(command_buffer_create(device_from_handle(device), pool));
        if (!pCommandBuffers[i]) {
            tuff_FreeCommandBuffers(device, pAllocateInfo->commandPool, i, pCommandBuffers);
            memset(pCommandBuffers, 0, pAllocateInfo->commandBufferCount * sizeof(VkCommandBuffer));
            return VK_ERROR_OUT_OF_HOST_MEMORY;
        }
    }
    return VK_SUCCESS;
}

void tuff_FreeCommandBuffers(VkDevice device, VkCommandPool commandPool, uint32_t commandBufferCount,
                             const VkCommandBuffer *pCommandBuffers)
{
    for (uint32_t i = 0; i < commandBufferCount; i++)
        command_buffer_destroy(command_buffer_from_handle(pCommandBuffers[i]));
}

VkResult tuff_BeginCommandBuffer(VkCommandBuffer commandBuffer, const VkCommandBufferBeginInfo *pBeginInfo)
{
    struct command_buffer *commands = command_buffer_from_handle(commandBuffer);
    const VkDeviceGroupCommandBufferBeginInfo *group =
        FIND_IN_CHAIN(pBeginInfo, DEVICE_GROUP_COMMAND_BUFFER_BEGIN_INFO);
    command_buffer_reset(commands, false);
    if (!group)
        return VK_SUCCESS;
    if (commands->device->checker)
        check_device_mask(CALL(device_handle(commands->device), "vkBeginCommandBuffer"), group->deviceMask,
                          "VUID-VkDeviceGroupCommandBufferBeginInfo-deviceMask-00106",
                          "VUID-VkDeviceGroupCommandBufferBeginInfo-deviceMask-00107");
    command_buffer_set_device_mask(commands, group->deviceMask);
    commands->first_device_mask = commands->device_mask;
    return VK_SUCCESS;
}

VkResult tuff_EndCommandBuffer(VkCommandBuffer commandBuffer)
{
    return command_buffer_from_handle(commandBuffer)->result;
}

VkResult tuff_ResetCommandBuffer(VkCommandBuffer commandBuffer, VkCommandBufferResetFlags flags)
{
    command_buffer_reset(command_buffer_from_handle(commandBuffer),
                         flags & VK_COMMAND_BUFFER_RESET_RELEASE_RESOURCES_BIT);
    return VK_SUCCESS;
}

static void replay_secondary(struct replay *replay, const void *arguments)
{
    command_buffer_replay(command_buffer_from_handle(*(const VkCommandBuffer *)arguments), replay);
}

void tuff_CmdExecuteCommands(VkCommandBuffer commandBuffer, uint32_t commandBufferCount,
                             const VkCommandBuffer *pCommandBuffers)
{
    struct command_buffer *primary = command_buffer_from_handle(commandBuffer);
    const struct call *call = &(struct call){primary->device, "vkCmdExecuteCommands", .label = primary->labels.top};
    for (uint32_t i = 0; i < commandBufferCount; i++)
        if (!call_is_checked(call) ||
            RULE(command_buffer_from_handle(pCommandBuffers[i])->is_protected == primary->is_protected,
                 primary->is_protected ? "VUID-vkCmdExecuteCommands-commandBuffer-01820"
                                       : "VUID-vkCmdExecuteCommands-commandBuffer-01821",
                 "only one of commandBuffer and pCommandBuffers[%u] is protected", i))
            command_buffer_join_devices(primary, replay_secondary, &pCommandBuffers[i], sizeof(VkCommandBuffer));
}
