/* Descriptor pools. Sets are allocated one by one, so a pool runs out of sets, but never of descriptors. */
#include "api/api.h"
#include "resource/descriptor.h"

struct descriptor_pool {
    struct object base;
    VkAllocationCallbacks allocator;
    struct list sets;
    uint32_t sets_left;
};

DEFINE_HANDLE_CASTS(descriptor_pool, VkDescriptorPool, DESCRIPTOR_POOL)

VkResult tuff_CreateDescriptorPool(VkDevice device, const VkDescriptorPoolCreateInfo *pCreateInfo,
                                   const VkAllocationCallbacks *pAllocator, VkDescriptorPool *pDescriptorPool)
{
    struct descriptor_pool *pool = NEW_OBJECT(device, pAllocator, descriptor_pool, DESCRIPTOR_POOL, 0);
    if (!pool)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    pool->allocator = *device_allocator(device_from_handle(device), pAllocator);
    pool->sets_left = pCreateInfo->maxSets;
    list_init(&pool->sets);
    *pDescriptorPool = descriptor_pool_handle(pool);
    return VK_SUCCESS;
}

static void free_set(struct device *device, struct descriptor_pool *pool, struct descriptor_set *set)
{
    list_remove(&set->link);
    pool->sets_left++;
    set_layout_release(device, set->layout);
    device_free_object(device, &pool->allocator, set);
}

VkResult tuff_ResetDescriptorPool(VkDevice device, VkDescriptorPool descriptorPool, VkDescriptorPoolResetFlags flags)
{
    struct descriptor_pool *pool = descriptor_pool_from_handle(descriptorPool);
    while (pool && !list_is_empty(&pool->sets))
        free_set(device_from_handle(device), pool, CONTAINER_OF(pool->sets.next, struct descriptor_set, link));
    return VK_SUCCESS;
}

void tuff_DestroyDescriptorPool(VkDevice device, VkDescriptorPool descriptorPool,
                                const VkAllocationCallbacks *pAllocator)
{
    tuff_ResetDescriptorPool(device, descriptorPool, 0);
    device_free_object(device_from_handle(device), pAllocator, descriptorPool);
}

static VkResult allocate_set(VkDevice device, struct descriptor_pool *pool, struct set_layout *layout,
                             uint32_t variable_count, VkDescriptorSet *out)
{
    if (!pool->sets_left)
        return VK_ERROR_OUT_OF_POOL_MEMORY;
    uint32_t count = set_layout_descriptor_count(layout, variable_count);
    struct descriptor_set *set =
        NEW_OBJECT(device, &pool->allocator, descriptor_set, DESCRIPTOR_SET, count * sizeof(union descriptor));
    if (!set)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    set->layout = set_layout_retain(layout);
    set->descriptor_count = count;
    set_layout_write_immutable_samplers(layout, set->descriptors, count);
    list_append(&pool->sets, &set->link);
    pool->sets_left--;
    *out = descriptor_set_handle(set);
    return VK_SUCCESS;
}

VkResult tuff_AllocateDescriptorSets(VkDevice device, const VkDescriptorSetAllocateInfo *pAllocateInfo,
                                     VkDescriptorSet *pDescriptorSets)
{
    const VkDescriptorSetAllocateInfo *info = pAllocateInfo;
    const VkDescriptorSetVariableDescriptorCountAllocateInfo *variable =
        FIND_IN_CHAIN(info, DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO);
    for (uint32_t i = 0; i < info->descriptorSetCount; i++) {
        VkResult result = allocate_set(
            device, descriptor_pool_from_handle(info->descriptorPool), set_layout_from_handle(info->pSetLayouts[i]),
            variable && variable->descriptorSetCount ? variable->pDescriptorCounts[i] : 0, &pDescriptorSets[i]);
        if (result != VK_SUCCESS) {
            tuff_FreeDescriptorSets(device, info->descriptorPool, i, pDescriptorSets);
            memset(pDescriptorSets, 0, info->descriptorSetCount * sizeof(VkDescriptorSet));
            return result;
        }
    }
    return VK_SUCCESS;
}

VkResult tuff_FreeDescriptorSets(VkDevice device, VkDescriptorPool descriptorPool, uint32_t descriptorSetCount,
                                 const VkDescriptorSet *pDescriptorSets)
{
    for (uint32_t i = 0; i < descriptorSetCount; i++)
        if (pDescriptorSets[i])
            free_set(device_from_handle(device), descriptor_pool_from_handle(descriptorPool),
                     descriptor_set_from_handle(pDescriptorSets[i]));
    return VK_SUCCESS;
}
