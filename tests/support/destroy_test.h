/* The test of the two rules that each kind of object has about the allocator at its end. */
#pragma once

#include <stdlib.h>

#include "support/rule_test.h"

static inline void *allocate(void *user, size_t size, size_t alignment, VkSystemAllocationScope scope)
{
    return aligned_alloc(alignment, (size + alignment - 1) / alignment * alignment);
}

static inline void release(void *user, void *memory)
{
    free(memory);
}

/* The object outlives the wrong call, so the right one can follow. */
static const VkAllocationCallbacks callbacks = {.pfnAllocation = allocate, .pfnFree = release};

#define CHECK_DESTROY(Type, info, missing_id, surplus_id)                                         \
    do {                                                                                          \
        Vk##Type own, plain;                                                                      \
        MUST(vkCreate##Type(gpu.device, info, &callbacks, &own));                                 \
        MUST(vkCreate##Type(gpu.device, info, NULL, &plain));                                     \
        BREAKS("vkDestroy" #Type "-" missing_id, vkDestroy##Type(gpu.device, own, NULL));         \
        BREAKS("vkDestroy" #Type "-" surplus_id, vkDestroy##Type(gpu.device, plain, &callbacks)); \
        KEEPS(vkDestroy##Type(gpu.device, own, &callbacks));                                      \
        KEEPS(vkDestroy##Type(gpu.device, plain, NULL));                                          \
    } while (0)
