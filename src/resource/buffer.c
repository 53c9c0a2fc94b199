#include "resource/buffer.h"

#include "base/chain.h"
#include "base/checked.h"

VkBufferUsageFlags2 buffer_effective_usage(const VkBufferCreateInfo *info)
{
    const VkBufferUsageFlags2CreateInfo *usage2 = FIND_IN_CHAIN(info, BUFFER_USAGE_FLAGS_2_CREATE_INFO);
    return usage2 ? usage2->usage : info->usage;
}

VkMemoryRequirements buffer_memory_requirements(const struct device_description *description, uint64_t size_B)
{
    return (VkMemoryRequirements){
        .size = size_align(size_B, description->layout.buffer_alignment_B),
        .alignment = description->layout.buffer_alignment_B,
        .memoryTypeBits = description_memory_types(description, RESOURCE_BUFFER),
    };
}
