/* What the entry points of buffers and images share. */
#pragma once

#include "api/api.h"
#include "check/rules.h"
#include "check/state/storage.h"

/* Defines vkDestroy<Type>. An object that would go back to the wrong allocator is kept. */
#define DEFINE_CHECKED_DESTROY(Type, parameter, missing_number, surplus_number)                                       \
    void tuff_Destroy##Type(VkDevice device, Vk##Type(parameter), const VkAllocationCallbacks *pAllocator)            \
    {                                                                                                                 \
        if (!(parameter) || !is_checked(device) ||                                                                    \
            check_destroy(CALL_ABOUT(device, "vkDestroy" #Type, parameter), (struct object *)(parameter), pAllocator, \
                          #parameter "-" missing_number, #parameter "-" surplus_number))                              \
            resource_destroy(CALL(device, "vkDestroy" #Type), pAllocator, parameter);                                 \
    }

static inline void write_memory_requirements(VkMemoryRequirements2 *out, VkMemoryRequirements requirements)
{
    out->memoryRequirements = requirements;
    VkMemoryDedicatedRequirements *dedicated = FIND_IN_CHAIN(out, MEMORY_DEDICATED_REQUIREMENTS);
    if (dedicated)
        dedicated->prefersDedicatedAllocation = dedicated->requiresDedicatedAllocation = VK_FALSE;
}

/* Reports the result of one bind of several. The call as a whole gives the first failure. */
static inline void note_bind_result(const void *chain, VkResult result, VkResult *of_call)
{
    const VkBindMemoryStatus *status = chain_find(chain, VK_STRUCTURE_TYPE_BIND_MEMORY_STATUS);
    if (status)
        *status->pResult = result;
    if (*of_call == VK_SUCCESS)
        *of_call = result;
}
