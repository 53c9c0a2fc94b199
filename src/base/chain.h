/* pNext chains and the two-call array idiom. */
#pragma once

#include <string.h>
#include <vulkan/vulkan_core.h>

#include "base/util.h"

#define FOR_EACH_IN_CHAIN(link, first) \
    for (VkBaseOutStructure * (link) = (VkBaseOutStructure *)(first); (link); (link) = (link)->pNext)

static inline void *chain_find(const void *first, VkStructureType type)
{
    FOR_EACH_IN_CHAIN (link, first)
        if (link->sType == type)
            return link;
    return NULL;
}

/* The structure of a type in the chain of `head`, or NULL. */
#define FIND_IN_CHAIN(head, type) chain_find((head)->pNext, VK_STRUCTURE_TYPE_##type)

/* Sets `*count` to the number of elements that the caller is to get, out of `available`. */
static inline VkResult enumerate_count(uint32_t available, uint32_t *count, const void *out)
{
    bool incomplete = out && *count < available;
    if (!incomplete)
        *count = available;
    return incomplete ? VK_INCOMPLETE : VK_SUCCESS;
}

static inline VkResult enumerate_array(const void *items, uint32_t available, size_t item_B, uint32_t *count, void *out)
{
    VkResult result = enumerate_count(available, count, out);
    if (out && *count)
        memcpy(out, items, *count * item_B);
    return result;
}
