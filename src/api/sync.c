/* Fences, semaphores and events, from the host. */
#include "api/api.h"
#include "exec/scheduler.h"

static struct sync_domain *domain_of(VkDevice device)
{
    return device_sync(device_from_handle(device));
}

static VkResult wait_on_host(VkDevice device, const struct sync_wait *wait)
{
    return result_unless_lost(device_from_handle(device), sync_wait(domain_of(device), wait));
}

/* Takes over the payload, which may be NULL. */
static struct sync_object *new_sync_object(VkDevice device, const VkAllocationCallbacks *allocator, VkObjectType type,
                                           struct payload *payload)
{
    struct sync_object *object =
        payload ? device_new_object(device_from_handle(device), allocator, type, sizeof(*object)) : NULL;
    if (object)
        object->permanent = payload;
    else
        payload_release(payload);
    return object;
}

static void destroy_sync_object(VkDevice device, const VkAllocationCallbacks *allocator, struct sync_object *object)
{
    payload_release(object->temporary);
    payload_release(object->permanent);
    device_free_object(device_from_handle(device), allocator, object);
}

VkResult tuff_CreateFence(VkDevice device, const VkFenceCreateInfo *pCreateInfo,
                          const VkAllocationCallbacks *pAllocator, VkFence *pFence)
{
    const VkExportFenceCreateInfo *export = FIND_IN_CHAIN(pCreateInfo, EXPORT_FENCE_CREATE_INFO);
    bool is_signaled = pCreateInfo->flags & VK_FENCE_CREATE_SIGNALED_BIT;
    *pFence = (VkFence)new_sync_object(device, pAllocator, VK_OBJECT_TYPE_FENCE,
                                       payload_create(SYNC_FENCE, is_signaled, export ? export->handleTypes : 0));
    return created(*pFence);
}

void tuff_DestroyFence(VkDevice device, VkFence fence, const VkAllocationCallbacks *pAllocator)
{
    if (fence)
        destroy_sync_object(device, pAllocator, fence_from_handle(fence));
}

VkResult tuff_ResetFences(VkDevice device, uint32_t fenceCount, const VkFence *pFences)
{
    for (uint32_t i = 0; i < fenceCount; i++) {
        struct sync_object *fence = fence_from_handle(pFences[i]);
        sync_object_import(fence, NULL, true);
        payload_reset(domain_of(device), fence->permanent);
    }
    return VK_SUCCESS;
}

VkResult tuff_GetFenceStatus(VkDevice device, VkFence fence)
{
    bool is_signaled = sync_read(domain_of(device), &sync_payload(fence_from_handle(fence))->counter, NULL);
    return result_unless_lost(device_from_handle(device), is_signaled ? VK_SUCCESS : VK_NOT_READY);
}

static struct sync_point fence_point(const void *fences, uint32_t index)
{
    return (struct sync_point){&sync_payload(fence_from_handle(((const VkFence *)fences)[index]))->counter, 1};
}

VkResult tuff_WaitForFences(VkDevice device, uint32_t fenceCount, const VkFence *pFences, VkBool32 waitAll,
                            uint64_t timeout)
{
    return wait_on_host(device, &(struct sync_wait){fence_point, pFences, fenceCount, !waitAll, timeout});
}

VkResult tuff_CreateSemaphore(VkDevice device, const VkSemaphoreCreateInfo *pCreateInfo,
                              const VkAllocationCallbacks *pAllocator, VkSemaphore *pSemaphore)
{
    const VkSemaphoreTypeCreateInfo *type = FIND_IN_CHAIN(pCreateInfo, SEMAPHORE_TYPE_CREATE_INFO);
    const VkExportSemaphoreCreateInfo *export = FIND_IN_CHAIN(pCreateInfo, EXPORT_SEMAPHORE_CREATE_INFO);
    enum sync_kind kind = semaphore_kind(pCreateInfo->pNext);
    struct payload *payload = payload_create(kind, kind == SYNC_TIMELINE_SEMAPHORE ? type->initialValue : 0,
                                             export ? export->handleTypes : 0);
    *pSemaphore = (VkSemaphore)new_sync_object(device, pAllocator, VK_OBJECT_TYPE_SEMAPHORE, payload);
    return created(*pSemaphore);
}

void tuff_DestroySemaphore(VkDevice device, VkSemaphore semaphore, const VkAllocationCallbacks *pAllocator)
{
    if (semaphore)
        destroy_sync_object(device, pAllocator, semaphore_from_handle(semaphore));
}

VkResult tuff_GetSemaphoreCounterValue(VkDevice device, VkSemaphore semaphore, uint64_t *pValue)
{
    *pValue = sync_read(domain_of(device), &sync_payload(semaphore_from_handle(semaphore))->counter, NULL);
    return result_unless_lost(device_from_handle(device), VK_SUCCESS);
}

VkResult tuff_SignalSemaphore(VkDevice device, const VkSemaphoreSignalInfo *pSignalInfo)
{
    sync_write(domain_of(device), &sync_payload(semaphore_from_handle(pSignalInfo->semaphore))->counter,
               pSignalInfo->value);
    return VK_SUCCESS;
}

static struct sync_point semaphore_point(const void *context, uint32_t index)
{
    const VkSemaphoreWaitInfo *info = context;
    return (struct sync_point){&sync_payload(semaphore_from_handle(info->pSemaphores[index]))->counter,
                               info->pValues[index]};
}

VkResult tuff_WaitSemaphores(VkDevice device, const VkSemaphoreWaitInfo *pWaitInfo, uint64_t timeout)
{
    bool any = pWaitInfo->flags & VK_SEMAPHORE_WAIT_ANY_BIT;
    return wait_on_host(device,
                        &(struct sync_wait){semaphore_point, pWaitInfo, pWaitInfo->semaphoreCount, any, timeout});
}

VkResult tuff_CreateEvent(VkDevice device, const VkEventCreateInfo *pCreateInfo,
                          const VkAllocationCallbacks *pAllocator, VkEvent *pEvent)
{
    *pEvent = event_handle(NEW_OBJECT(device, pAllocator, event, EVENT, 0));
    return created(*pEvent);
}

DEFINE_PLAIN_DESTROY(Event, event)

VkResult tuff_GetEventStatus(VkDevice device, VkEvent event)
{
    bool is_set = sync_read(domain_of(device), &event_from_handle(event)->counter, NULL);
    return result_unless_lost(device_from_handle(device), is_set ? VK_EVENT_SET : VK_EVENT_RESET);
}

VkResult tuff_SetEvent(VkDevice device, VkEvent event)
{
    sync_write(domain_of(device), &event_from_handle(event)->counter, 1);
    return VK_SUCCESS;
}

VkResult tuff_ResetEvent(VkDevice device, VkEvent event)
{
    sync_write(domain_of(device), &event_from_handle(event)->counter, 0);
    return VK_SUCCESS;
}
