#include "fuzz/device.h"

#include <stdlib.h>
#include <string.h>

void fuzz_open_device(void)
{
    VkPhysicalDeviceCornerSampledImageFeaturesNV corners = {STYPE(PHYSICAL_DEVICE_CORNER_SAMPLED_IMAGE_FEATURES_NV)};
    VkPhysicalDeviceImageAlignmentControlFeaturesMESA alignment = {
        STYPE(PHYSICAL_DEVICE_IMAGE_ALIGNMENT_CONTROL_FEATURES_MESA), &corners};
    VkPhysicalDeviceTensorFeaturesARM tensors = {STYPE(PHYSICAL_DEVICE_TENSOR_FEATURES_ARM), &alignment};
    gpu_open(&(struct gpu_options){.device = "strict", .checks = "all", .more_features = &tensors});
    atexit(gpu_close);
}

void fuzz_read(void *out, size_t out_B, const uint8_t *data, size_t size_B)
{
    memcpy(memset(out, 0, out_B), data, size_B < out_B ? size_B : out_B);
    gpu_forget_messages();
}

void fuzz_link(const void **chain, void *structure, uint32_t *links)
{
    if (*links & 1) {
        memcpy((uint8_t *)structure + offsetof(VkBaseInStructure, pNext), chain, sizeof(*chain));
        *chain = structure;
    }
    *links >>= 1;
}

bool fuzz_succeeded(VkResult result)
{
    FUZZ_CHECK(result == VK_SUCCESS || gpu.findings[0] || gpu.notes[0]);
    return result == VK_SUCCESS;
}

VkDeviceMemory fuzz_allocate(VkMemoryRequirements needs, uint32_t choice)
{
    FUZZ_CHECK(needs.alignment && !(needs.alignment & (needs.alignment - 1)));
    FUZZ_CHECK(gpu.findings[0] || (needs.size && needs.memoryTypeBits));
    uint32_t type = choice % gpu.memory.memoryTypeCount;
    if (!(needs.memoryTypeBits >> type & 1))
        type = needs.memoryTypeBits ? __builtin_ctz(needs.memoryTypeBits) : 0;
    VkMemoryAllocateFlagsInfo flags = {STYPE(MEMORY_ALLOCATE_FLAGS_INFO),
                                       .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    VkMemoryAllocateInfo info = {STYPE(MEMORY_ALLOCATE_INFO), &flags, needs.size, type};
    VkDeviceMemory memory;
    return needs.size <= MAX_BOUND_B && fuzz_succeeded(vkAllocateMemory(gpu.device, &info, NULL, &memory)) ? memory
                                                                                                           : NULL;
}

bool fuzz_needs_agree(VkMemoryRequirements a, VkMemoryRequirements b)
{
    return a.size == b.size && a.alignment == b.alignment && a.memoryTypeBits == b.memoryTypeBits;
}
