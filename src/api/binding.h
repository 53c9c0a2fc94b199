/* What the memory queries and bind calls of buffers and images share. */
#pragma once

#include "base/chain.h"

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
