#include "binding/addressed.h"

struct gpu_buffer addressed_buffer(VkDeviceSize size, VkBufferUsageFlags usage, uint32_t type, bool is_owned)
{
    VkBufferCreateInfo info = {STYPE(BUFFER_CREATE_INFO), .size = size,
                               .usage = usage | BUFFER_USAGE(SHADER_DEVICE_ADDRESS)};
    struct gpu_buffer buffer = {.memory = gpu_allocate(size + PAGE, type), .size = size};
    MUST(vkCreateBuffer(gpu.device, &info, NULL, &buffer.handle));
    MUST(vkBindBufferMemory(gpu.device, buffer.handle, buffer.memory, 0));
    if (is_owned)
        gpu_own(VK_OBJECT_TYPE_BUFFER, buffer.handle);
    if (gpu.memory.memoryTypes[type].propertyFlags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT)
        MUST(vkMapMemory(gpu.device, buffer.memory, 0, VK_WHOLE_SIZE, 0, (void **)&buffer.data));
    return buffer;
}

size_t descriptor_size(void)
{
    VkPhysicalDeviceDescriptorBufferPropertiesEXT own = {STYPE(PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT)};
    vkGetPhysicalDeviceProperties2(gpu.physical,
                                   &(VkPhysicalDeviceProperties2){STYPE(PHYSICAL_DEVICE_PROPERTIES_2), &own});
    return own.samplerDescriptorSize;
}

void describe(void *out, VkDescriptorType type, const void *data)
{
    VkDescriptorGetInfoEXT info = {STYPE(DESCRIPTOR_GET_INFO_EXT), NULL, type, {data}};
    vkGetDescriptorEXT(gpu.device, &info, descriptor_size(), out);
}

void describe_range(void *out, VkDescriptorType type, VkDeviceAddress address, VkDeviceSize size)
{
    describe(out, type,
             &(VkDescriptorAddressInfoEXT){STYPE(DESCRIPTOR_ADDRESS_INFO_EXT), NULL, address, size, FORMAT(R32_UINT)});
}

VkDescriptorSetLayout lone_binding(VkDescriptorSetLayoutCreateFlags flags, VkDescriptorType type,
                                   const VkSampler *sampler)
{
    VkDescriptorSetLayoutBinding binding = {0, type, 1, VK_SHADER_STAGE_ALL, sampler};
    return kernel_set_layout(
        &(VkDescriptorSetLayoutCreateInfo){STYPE(DESCRIPTOR_SET_LAYOUT_CREATE_INFO), NULL, flags, 1, &binding});
}

void bind_descriptor_buffer(VkCommandBuffer commands, VkDeviceAddress address, VkBufferUsageFlags usage)
{
    vkCmdBindDescriptorBuffersEXT(
        commands, 1,
        &(VkDescriptorBufferBindingInfoEXT){STYPE(DESCRIPTOR_BUFFER_BINDING_INFO_EXT), NULL, address, usage});
}
