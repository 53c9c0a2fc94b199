#include "contents/contents_test.h"

#include "bytes.h"
#include "texels.h"

static struct kernel byte_probe, texel_probe;
static VkBuffer sums;

void expect_only(const char *id, int line)
{
    for (const char *at = gpu.findings; *at; at = strchr(at, '\n') + 1)
        if (strncmp(at, id, strlen(id)) != 0)
            fail_msg("line %d: expected only %s, but got:\n%s", line, id, gpu.findings);
    expect_rule(id, true, line);
}

static VkBuffer new_buffer(VkDeviceMemory memory, VkDeviceSize offset, VkDeviceSize size, bool is_concurrent)
{
    VkBufferCreateInfo info = {STYPE(BUFFER_CREATE_INFO),
                               .size = size,
                               .usage = 2 * BUFFER_USAGE(INDIRECT_BUFFER) - 1 + BUFFER_USAGE(SHADER_DEVICE_ADDRESS),
                               .sharingMode = is_concurrent,
                               .queueFamilyIndexCount = 2,
                               .pQueueFamilyIndices = (uint32_t[]){0, 1}};
    VkBuffer buffer;
    MUST(vkCreateBuffer(gpu.device, &info, NULL, &buffer));
    MUST(vkBindBufferMemory(gpu.device, buffer, memory, offset));
    return buffer;
}

VkBuffer buffer_at(VkDeviceMemory memory, VkDeviceSize offset, VkDeviceSize size)
{
    return new_buffer(memory, offset, size, false);
}

VkImage image_at(VkDeviceMemory memory, VkDeviceSize offset, VkImageCreateInfo info)
{
    VkImage image;
    info.usage |= info.tiling == VK_IMAGE_TILING_OPTIMAL ? USAGE(STORAGE) | USAGE(SAMPLED) : 0;
    MUST(vkCreateImage(gpu.device, &info, NULL, &image));
    MUST(vkBindImageMemory(gpu.device, image, memory, offset));
    return image;
}

VkBuffer owned_buffer_at(VkDeviceMemory memory, VkDeviceSize offset, VkDeviceSize size)
{
    VkBuffer buffer = buffer_at(memory, offset, size);
    gpu_own(VK_OBJECT_TYPE_BUFFER, buffer);
    return buffer;
}

VkImage owned_image_at(VkDeviceMemory memory, VkDeviceSize offset, VkImageCreateInfo info)
{
    VkImage image = image_at(memory, offset, info);
    gpu_own(VK_OBJECT_TYPE_IMAGE, image);
    return image;
}

VkImageCreateInfo small_image(void)
{
    return gpu_image_info(VK_FORMAT_R32_UINT, 8, 8);
}

void run_on(uint32_t family, VkCommandBuffer commands)
{
    gpu_barrier(commands);
    MUST(vkEndCommandBuffer(commands));
    MUST(vkQueueSubmit(gpu.queues[family], 1,
                       &(VkSubmitInfo){STYPE(SUBMIT_INFO), .commandBufferCount = 1, .pCommandBuffers = &commands},
                       NULL));
    MUST(vkQueueWaitIdle(gpu.queues[family]));
    vkFreeCommandBuffers(gpu.device, gpu.pools[family], 1, &commands);
}

#define EVERYTHING \
    ALL_STAGES, VK_ACCESS_2_MEMORY_WRITE_BIT, ALL_STAGES, VK_ACCESS_2_MEMORY_READ_BIT | VK_ACCESS_2_MEMORY_WRITE_BIT

void hand_over_image(VkCommandBuffer commands, VkImage image, uint32_t level, VkImageLayout from, VkImageLayout to,
                     uint32_t src_family, uint32_t dst_family)
{
    VkImageMemoryBarrier2 barrier = {STYPE(IMAGE_MEMORY_BARRIER_2),
                                     NULL,
                                     EVERYTHING,
                                     from,
                                     to,
                                     src_family,
                                     dst_family,
                                     image,
                                     {COLOR, level, 1, 0, VK_REMAINING_ARRAY_LAYERS}};
    vkCmdPipelineBarrier2(commands, &(VkDependencyInfo){STYPE(DEPENDENCY_INFO), .imageMemoryBarrierCount = 1,
                                                        .pImageMemoryBarriers = &barrier});
}

void transition(VkCommandBuffer commands, VkImage image, uint32_t level, VkImageLayout from, VkImageLayout to)
{
    hand_over_image(commands, image, level, from, to, IGNORED, IGNORED);
}

void hand_over_buffer(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size,
                      uint32_t src_family, uint32_t dst_family)
{
    VkBufferMemoryBarrier2 barrier = {
        STYPE(BUFFER_MEMORY_BARRIER_2), NULL, EVERYTHING, src_family, dst_family, buffer, offset, size};
    vkCmdPipelineBarrier2(commands, &(VkDependencyInfo){STYPE(DEPENDENCY_INFO), .bufferMemoryBarrierCount = 1,
                                                        .pBufferMemoryBarriers = &barrier});
}

void clear_level(VkCommandBuffer commands, VkImage image, uint32_t level, VkImageLayout layout)
{
    vkCmdClearColorImage(commands, image, layout, &(VkClearColorValue){.uint32 = {5}}, 1,
                         &(VkImageSubresourceRange){COLOR, level, 1, 0, VK_REMAINING_ARRAY_LAYERS});
}

static struct kernel new_probe(const uint32_t *code, size_t size, VkDescriptorType type)
{
    VkDescriptorSetLayoutBinding bindings[] = {{0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_COMPUTE_BIT},
                                               {1, type, 1, VK_SHADER_STAGE_COMPUTE_BIT}};
    VkDescriptorSetLayout layout = kernel_set_layout(
        &(VkDescriptorSetLayoutCreateInfo){STYPE(DESCRIPTOR_SET_LAYOUT_CREATE_INFO), NULL,
                                           VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT, 2, bindings});
    struct kernel kernel = {kernel_layout(1, &layout)};
    MUST(kernel_compile(&kernel, code, size, NULL));
    return kernel;
}

void probes_create(void)
{
    byte_probe = new_probe(SPIRV(bytes), VK_DESCRIPTOR_TYPE_STORAGE_BUFFER);
    texel_probe = new_probe(SPIRV(texels), VK_DESCRIPTOR_TYPE_STORAGE_IMAGE);
    sums = new_buffer(gpu_allocate(256, DEVICE_LOCAL_TYPE), 0, 4, true);
    gpu_own(VK_OBJECT_TYPE_BUFFER, sums);
    RUN(0, vkCmdFillBuffer(commands, sums, 0, 4, 0));
}

static void run_probe(VkCommandBuffer commands, const struct kernel *probe, VkWriteDescriptorSet subject,
                      const uint32_t arguments[5], uint32_t group_count)
{
    subject.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET;
    subject.dstBinding = subject.descriptorCount = 1;
    VkWriteDescriptorSet writes[] = {subject,
                                     {STYPE(WRITE_DESCRIPTOR_SET), .descriptorCount = 1,
                                      .descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                                      .pBufferInfo = &(VkDescriptorBufferInfo){sums, 0, 4}}};
    kernel_use(commands, probe);
    vkCmdPushDescriptorSet(commands, VK_PIPELINE_BIND_POINT_COMPUTE, probe->layout, 0, 2, writes);
    vkCmdPushConstants(commands, probe->layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, 20, arguments);
    vkCmdDispatch(commands, group_count, 1, 1);
}

void probe_bytes(VkCommandBuffer commands, VkBuffer buffer, uint32_t first, uint32_t count, bool writes)
{
    run_probe(commands, &byte_probe,
              (VkWriteDescriptorSet){.descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                                     .pBufferInfo = &(VkDescriptorBufferInfo){buffer, 0, VK_WHOLE_SIZE}},
              (uint32_t[5]){first, count, writes}, (count + 63) / 64);
}

void probe_texels(VkCommandBuffer commands, VkImage image, uint32_t level, VkRect2D box, bool writes)
{
    VkImageViewCreateInfo info = {STYPE(IMAGE_VIEW_CREATE_INFO), .image = image, .viewType = VK_IMAGE_VIEW_TYPE_2D,
                                  .format = VK_FORMAT_R32_UINT, .subresourceRange = {COLOR, level, 1, 0, 1}};
    VkImageView view;
    MUST(vkCreateImageView(gpu.device, &info, NULL, &view));
    gpu_own(VK_OBJECT_TYPE_IMAGE_VIEW, view);
    run_probe(commands, &texel_probe,
              (VkWriteDescriptorSet){.descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_IMAGE,
                                     .pImageInfo = &(VkDescriptorImageInfo){NULL, view, GENERAL}},
              (uint32_t[5]){box.offset.x, box.offset.y, box.extent.width, box.extent.height, writes}, 1);
}

void flush_all(VkDeviceMemory memory)
{
    MUST(vkFlushMappedMemoryRanges(gpu.device, 1,
                                   &(VkMappedMemoryRange){STYPE(MAPPED_MEMORY_RANGE), NULL, memory, 0, VK_WHOLE_SIZE}));
}

void invalidate_all(VkDeviceMemory memory)
{
    MUST(vkInvalidateMappedMemoryRanges(
        gpu.device, 1, &(VkMappedMemoryRange){STYPE(MAPPED_MEMORY_RANGE), NULL, memory, 0, VK_WHOLE_SIZE}));
}
