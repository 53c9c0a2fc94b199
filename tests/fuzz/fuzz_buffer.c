/* The create-infos of buffers and their views. */
#include "fuzz/device.h"

#define TEXEL_USAGE (VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT)

struct input {
    uint64_t size_B, wide_usage, view_offset_B, view_range_B, view_usage;
    uint32_t flags, usage, view_format, sharing, family_count, families[3];
    uint32_t links, handle_types, is_dedicated, memory_type;
};

void fuzz_set_up(void)
{
    fuzz_open_device();
    struct input input = {4096,
                          TEXEL_USAGE | VK_BUFFER_USAGE_TRANSFER_DST_BIT,
                          256,
                          VK_WHOLE_SIZE,
                          VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT,
                          .usage = TEXEL_USAGE | VK_BUFFER_USAGE_TRANSFER_DST_BIT,
                          VK_FORMAT_R32_UINT,
                          .family_count = 2,
                          {0, 1}};
    fuzz_add_seed(&input, sizeof(input));
    input.links = 15;
    input.sharing = VK_SHARING_MODE_CONCURRENT;
    input.handle_types = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT;
    fuzz_add_seed(&input, sizeof(input));
    input.links = 1;
    input.flags = VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT;
    fuzz_add_seed(&input, sizeof(input));
}

static void use_buffer(VkBuffer buffer, struct input *in)
{
    VkBufferViewCreateInfo info = {STYPE(BUFFER_VIEW_CREATE_INFO), .buffer = buffer, in->view_format, in->view_offset_B,
                                   in->view_range_B};
    VkBufferUsageFlags2CreateInfo usage = {STYPE(BUFFER_USAGE_FLAGS_2_CREATE_INFO), NULL, in->view_usage};
    fuzz_link(&info.pNext, &usage, &in->links);
    VkBufferView view;
    if (fuzz_succeeded(vkCreateBufferView(gpu.device, &info, NULL, &view)))
        vkDestroyBufferView(gpu.device, view, NULL);
    if (in->size_B > MAX_BOUND_B)
        return;
    VkCommandBuffer commands = gpu_begin();
    vkCmdFillBuffer(commands, buffer, in->view_offset_B, in->view_range_B, 7);
    gpu_run(commands);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size_B)
{
    struct input in;
    fuzz_read(&in, sizeof(in), data, size_B);
    VkBufferCreateInfo info = {STYPE(BUFFER_CREATE_INFO),
                               NULL,
                               in.flags,
                               in.size_B,
                               in.usage,
                               in.sharing,
                               in.family_count % (COUNT(in.families) + 1),
                               in.families};
    VkBufferUsageFlags2CreateInfo usage = {STYPE(BUFFER_USAGE_FLAGS_2_CREATE_INFO), NULL, in.wide_usage};
    VkExternalMemoryBufferCreateInfo external = {STYPE(EXTERNAL_MEMORY_BUFFER_CREATE_INFO), NULL, in.handle_types};
    VkDedicatedAllocationBufferCreateInfoNV dedicated = {STYPE(DEDICATED_ALLOCATION_BUFFER_CREATE_INFO_NV), NULL,
                                                         in.is_dedicated};
    fuzz_link(&info.pNext, &usage, &in.links);
    fuzz_link(&info.pNext, &external, &in.links);
    fuzz_link(&info.pNext, &dedicated, &in.links);

    VkMemoryRequirements2 foreseen = {STYPE(MEMORY_REQUIREMENTS_2)};
    vkGetDeviceBufferMemoryRequirements(
        gpu.device, &(VkDeviceBufferMemoryRequirements){STYPE(DEVICE_BUFFER_MEMORY_REQUIREMENTS), NULL, &info},
        &foreseen);
    VkBuffer buffer;
    if (!fuzz_succeeded(vkCreateBuffer(gpu.device, &info, NULL, &buffer)))
        return 0;
    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(gpu.device, buffer, &needs);
    FUZZ_CHECK(needs.size >= in.size_B && (gpu.findings[0] || fuzz_needs_agree(needs, foreseen.memoryRequirements)));
    VkDeviceMemory memory = fuzz_allocate(needs, in.memory_type);
    if (memory)
        fuzz_succeeded(vkBindBufferMemory(gpu.device, buffer, memory, 0));
    use_buffer(buffer, &in);
    vkDestroyBuffer(gpu.device, buffer, NULL);
    vkFreeMemory(gpu.device, memory, NULL);
    return 0;
}
