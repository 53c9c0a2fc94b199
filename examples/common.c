#include "common.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "average.h"
#include "look_up.h"
#include "twice.h"

#define STYPE(name) .sType = VK_STRUCTURE_TYPE_##name
#define COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define EXTENSION(name) ((PFN_##name)vkGetInstanceProcAddr(instance, #name))
#define ALL_COMMANDS VK_PIPELINE_STAGE_ALL_COMMANDS_BIT
#define ALL_ACCESS (VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT)

VkPhysicalDevice physical;
VkDevice device;
struct queue main_queue, transfer_queue;
VkBufferUsageFlags buffer_usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |
                                  VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;

static VkInstance instance;
static const VkImageSubresourceRange whole_image = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};
static size_t object_count;
static struct object {
    VkObjectType type;
    void *handle;
} objects[64];

void check(VkResult result)
{
    if (result < 0) {
        fprintf(stderr, "Vulkan error %d\n", result);
        exit(2);
    }
}

bool wants_fix(int argc, char **argv)
{
    if (argc > 2 || (argc == 2 && strcmp(argv[1], "--fixed") != 0)) {
        fprintf(stderr, "Usage: %s [--fixed]\n", argv[0]);
        exit(2);
    }
    return argc == 2;
}

int compare(const char *what, uint32_t expected, uint32_t got)
{
    printf("%s: expected %08x, got %08x\n", what, expected, got);
    return got != expected;
}

/* Names an object, and has close_device() destroy it. */
static void keep(VkObjectType type, void *handle, const char *name)
{
    VkDebugUtilsObjectNameInfoEXT info = {STYPE(DEBUG_UTILS_OBJECT_NAME_INFO_EXT), .objectType = type,
                                          .objectHandle = (uintptr_t)handle, .pObjectName = name};
    check(EXTENSION(vkSetDebugUtilsObjectNameEXT)(device, &info));
    check(object_count < COUNT(objects) ? VK_SUCCESS : VK_ERROR_TOO_MANY_OBJECTS);
    objects[object_count++] = (struct object){type, handle};
}

/* The first family that only transfers, or else family 0. */
static uint32_t find_transfer_family(void)
{
    const VkQueueFlags kinds = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT;
    VkQueueFamilyProperties families[8];
    uint32_t count = COUNT(families);
    vkGetPhysicalDeviceQueueFamilyProperties(physical, &count, families);
    for (uint32_t i = 0; i < count; i++)
        if ((families[i].queueFlags & kinds) == VK_QUEUE_TRANSFER_BIT)
            return i;
    return 0;
}

static struct queue open_queue(uint32_t family)
{
    struct queue queue = {family};
    VkCommandPoolCreateInfo info = {STYPE(COMMAND_POOL_CREATE_INFO), .queueFamilyIndex = family};
    vkGetDeviceQueue(device, family, 0, &queue.handle);
    check(vkCreateCommandPool(device, &info, NULL, &queue.pool));
    keep(VK_OBJECT_TYPE_COMMAND_POOL, queue.pool, "commands");
    return queue;
}

void open_device(void)
{
    open_device_with(NULL, 0, NULL);
}

void open_device_with(const char *const *extensions, uint32_t extension_count, void *more_features)
{
    const char *extension = VK_EXT_DEBUG_UTILS_EXTENSION_NAME;
    VkApplicationInfo application = {STYPE(APPLICATION_INFO), .apiVersion = VK_API_VERSION_1_3};
    VkInstanceCreateInfo instance_info = {STYPE(INSTANCE_CREATE_INFO), .pApplicationInfo = &application,
                                          .enabledExtensionCount = 1, .ppEnabledExtensionNames = &extension};
    check(vkCreateInstance(&instance_info, NULL, &instance));
    check(vkEnumeratePhysicalDevices(instance, &(uint32_t){1}, &physical));
    check(physical ? VK_SUCCESS : VK_ERROR_INITIALIZATION_FAILED);

    const float priority = 1;
    uint32_t transfer_family = find_transfer_family();
    VkDeviceQueueCreateInfo queues[] = {{STYPE(DEVICE_QUEUE_CREATE_INFO), NULL, 0, 0, 1, &priority},
                                        {STYPE(DEVICE_QUEUE_CREATE_INFO), NULL, 0, transfer_family, 1, &priority}};
    VkPhysicalDeviceBufferDeviceAddressFeatures features = {STYPE(PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES),
                                                            more_features, .bufferDeviceAddress = VK_TRUE};
    VkDeviceCreateInfo info = {STYPE(DEVICE_CREATE_INFO),
                               &features,
                               .queueCreateInfoCount = transfer_family ? 2 : 1,
                               .pQueueCreateInfos = queues,
                               .enabledExtensionCount = extension_count,
                               .ppEnabledExtensionNames = extensions};
    check(vkCreateDevice(physical, &info, NULL, &device));
    main_queue = open_queue(0);
    transfer_queue = open_queue(transfer_family);
}

static void destroy(struct object object)
{
#define DESTROY(NAME, function)                \
    case VK_OBJECT_TYPE_##NAME:                \
        function(device, object.handle, NULL); \
        break
    switch (object.type) {
        DESTROY(BUFFER, vkDestroyBuffer);
        DESTROY(COMMAND_POOL, vkDestroyCommandPool);
        DESTROY(DESCRIPTOR_POOL, vkDestroyDescriptorPool);
        DESTROY(DESCRIPTOR_SET_LAYOUT, vkDestroyDescriptorSetLayout);
        DESTROY(DEVICE_MEMORY, vkFreeMemory);
        DESTROY(IMAGE, vkDestroyImage);
        DESTROY(IMAGE_VIEW, vkDestroyImageView);
        DESTROY(PIPELINE, vkDestroyPipeline);
        DESTROY(PIPELINE_LAYOUT, vkDestroyPipelineLayout);
        DESTROY(SAMPLER, vkDestroySampler);
    default:
        break;
    }
}

void close_device(void)
{
    while (object_count)
        destroy(objects[--object_count]);
    vkDestroyDevice(device, NULL);
    vkDestroyInstance(instance, NULL);
}

VkDeviceMemory allocate(const char *name, VkMemoryRequirements needs, VkMemoryPropertyFlags properties)
{
    VkPhysicalDeviceMemoryProperties offered;
    vkGetPhysicalDeviceMemoryProperties(physical, &offered);
    uint32_t type = 0;
    while (type < offered.memoryTypeCount && !((needs.memoryTypeBits >> type & 1) &&
                                               (offered.memoryTypes[type].propertyFlags & properties) == properties))
        type++;
    check(type < offered.memoryTypeCount ? VK_SUCCESS : VK_ERROR_FEATURE_NOT_PRESENT);

    VkMemoryAllocateFlagsInfo flags = {STYPE(MEMORY_ALLOCATE_FLAGS_INFO),
                                       .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    VkMemoryAllocateInfo info = {STYPE(MEMORY_ALLOCATE_INFO), &flags, needs.size, type};
    VkDeviceMemory memory;
    check(vkAllocateMemory(device, &info, NULL, &memory));
    keep(VK_OBJECT_TYPE_DEVICE_MEMORY, memory, name);
    return memory;
}

VkDeviceMemory allocate_for_both(const char *name, VkMemoryRequirements a, VkMemoryRequirements b)
{
    VkMemoryRequirements both = {.size = a.size > b.size ? a.size : b.size,
                                 .memoryTypeBits = a.memoryTypeBits & b.memoryTypeBits};
    return allocate(name, both, DEVICE_LOCAL);
}

struct buffer create_unbound_buffer(const char *name, VkDeviceSize size_B)
{
    VkBufferCreateInfo info = {STYPE(BUFFER_CREATE_INFO), .size = size_B, .usage = buffer_usage};
    struct buffer buffer = {0};
    check(vkCreateBuffer(device, &info, NULL, &buffer.handle));
    keep(VK_OBJECT_TYPE_BUFFER, buffer.handle, name);
    vkGetBufferMemoryRequirements(device, buffer.handle, &buffer.needs);
    return buffer;
}

struct buffer create_buffer(const char *name, VkDeviceSize size_B, VkMemoryPropertyFlags properties)
{
    struct buffer buffer = create_unbound_buffer(name, size_B);
    buffer.memory = allocate(name, buffer.needs, properties);
    check(vkBindBufferMemory(device, buffer.handle, buffer.memory, 0));
    return buffer;
}

void destroy_buffer(struct buffer buffer)
{
    for (size_t i = 0; i < object_count; i++)
        if (objects[i].handle == buffer.handle || objects[i].handle == buffer.memory)
            objects[i].handle = NULL;
    vkDestroyBuffer(device, buffer.handle, NULL);
    vkFreeMemory(device, buffer.memory, NULL);
}

VkDeviceAddress address_of(struct buffer buffer)
{
    VkBufferDeviceAddressInfo info = {STYPE(BUFFER_DEVICE_ADDRESS_INFO), .buffer = buffer.handle};
    return vkGetBufferDeviceAddress(device, &info);
}

uint32_t first_word(struct buffer buffer)
{
    uint32_t *words;
    check(vkMapMemory(device, buffer.memory, 0, VK_WHOLE_SIZE, 0, (void **)&words));
    uint32_t word = words[0];
    vkUnmapMemory(device, buffer.memory);
    return word;
}

struct image create_unbound_image(const char *name, VkFormat format, uint32_t side_px, VkImageUsageFlags usage)
{
    VkImageCreateInfo info = {
        STYPE(IMAGE_CREATE_INFO),
        .imageType = VK_IMAGE_TYPE_2D,
        .format = format,
        .extent = {side_px, side_px, 1},
        .mipLevels = 1,
        .arrayLayers = 1,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .tiling = VK_IMAGE_TILING_OPTIMAL,
        .usage = usage,
    };
    struct image image;
    check(vkCreateImage(device, &info, NULL, &image.handle));
    keep(VK_OBJECT_TYPE_IMAGE, image.handle, name);
    vkGetImageMemoryRequirements(device, image.handle, &image.needs);
    return image;
}

struct image create_image(const char *name, VkFormat format, uint32_t side_px, VkImageUsageFlags usage)
{
    struct image image = create_unbound_image(name, format, side_px, usage);
    check(vkBindImageMemory(device, image.handle, allocate(name, image.needs, DEVICE_LOCAL), 0));
    return image;
}

#define MAX_BINDINGS 2

/* Its place in a list is its binding. */
struct descriptor {
    VkDescriptorType type;
    VkDescriptorBufferInfo buffer;
    VkDescriptorImageInfo image;
    const void *chain; /* of the write */
};

static struct descriptor storage_descriptor(struct buffer buffer)
{
    return (struct descriptor){VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, {buffer.handle, 0, VK_WHOLE_SIZE}};
}

static struct descriptor texture_descriptor(struct image image)
{
    struct descriptor descriptor = {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
                                    .image.imageLayout = VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL};
    VkImageViewCreateInfo view = {STYPE(IMAGE_VIEW_CREATE_INFO), .image = image.handle,
                                  .viewType = VK_IMAGE_VIEW_TYPE_2D, .format = VK_FORMAT_R8G8B8A8_UNORM,
                                  .subresourceRange = whole_image};
    check(vkCreateImageView(device, &view, NULL, &descriptor.image.imageView));
    keep(VK_OBJECT_TYPE_IMAGE_VIEW, descriptor.image.imageView, "whole image");
    check(vkCreateSampler(device, &(VkSamplerCreateInfo){STYPE(SAMPLER_CREATE_INFO)}, NULL, &descriptor.image.sampler));
    keep(VK_OBJECT_TYPE_SAMPLER, descriptor.image.sampler, "nearest");
    return descriptor;
}

/* The layout and the set, without a pipeline. */
static struct shader describe_shader(const char *name, const struct descriptor *descriptors, uint32_t count)
{
    VkDescriptorSetLayoutBinding bindings[MAX_BINDINGS];
    VkDescriptorPoolSize sizes[MAX_BINDINGS];
    for (uint32_t i = 0; i < count; i++) {
        bindings[i] = (VkDescriptorSetLayoutBinding){i, descriptors[i].type, 1, VK_SHADER_STAGE_COMPUTE_BIT};
        sizes[i] = (VkDescriptorPoolSize){descriptors[i].type, 1};
    }
    VkDescriptorSetLayout set_layout;
    VkDescriptorSetLayoutCreateInfo set_info = {STYPE(DESCRIPTOR_SET_LAYOUT_CREATE_INFO), NULL, 0, count, bindings};
    check(vkCreateDescriptorSetLayout(device, &set_info, NULL, &set_layout));
    keep(VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT, set_layout, name);

    struct shader shader = {0};
    VkPushConstantRange constants = {VK_SHADER_STAGE_COMPUTE_BIT, 0, sizeof(VkDeviceAddress)};
    VkPipelineLayoutCreateInfo info = {STYPE(PIPELINE_LAYOUT_CREATE_INFO), NULL, 0, 1, &set_layout, 1, &constants};
    check(vkCreatePipelineLayout(device, &info, NULL, &shader.layout));
    keep(VK_OBJECT_TYPE_PIPELINE_LAYOUT, shader.layout, name);

    VkDescriptorPool pool;
    VkDescriptorPoolCreateInfo pool_info = {STYPE(DESCRIPTOR_POOL_CREATE_INFO), NULL, 0, 1, count, sizes};
    check(vkCreateDescriptorPool(device, &pool_info, NULL, &pool));
    keep(VK_OBJECT_TYPE_DESCRIPTOR_POOL, pool, name);
    VkDescriptorSetAllocateInfo allocation = {STYPE(DESCRIPTOR_SET_ALLOCATE_INFO), NULL, pool, 1, &set_layout};
    check(vkAllocateDescriptorSets(device, &allocation, &shader.set));
    for (uint32_t i = 0; i < count; i++) {
        const struct descriptor *d = &descriptors[i];
        VkWriteDescriptorSet write = {
            STYPE(WRITE_DESCRIPTOR_SET), d->chain, shader.set, i, 0, 1, d->type, &d->image, &d->buffer};
        vkUpdateDescriptorSets(device, 1, &write, 0, NULL);
    }
    return shader;
}

static struct shader create_shader(const char *name, const uint32_t *code, size_t size_B,
                                   const struct descriptor *descriptors, uint32_t count)
{
    struct shader shader = describe_shader(name, descriptors, count);
    VkShaderModuleCreateInfo module = {STYPE(SHADER_MODULE_CREATE_INFO), .codeSize = size_B, .pCode = code};
    VkComputePipelineCreateInfo info = {
        STYPE(COMPUTE_PIPELINE_CREATE_INFO),
        .stage = {STYPE(PIPELINE_SHADER_STAGE_CREATE_INFO), .stage = VK_SHADER_STAGE_COMPUTE_BIT, .pName = "main"},
        .layout = shader.layout,
    };
    check(vkCreateShaderModule(device, &module, NULL, &info.stage.module));
    check(vkCreateComputePipelines(device, VK_NULL_HANDLE, 1, &info, NULL, &shader.pipeline));
    keep(VK_OBJECT_TYPE_PIPELINE, shader.pipeline, name);
    vkDestroyShaderModule(device, info.stage.module, NULL);
    return shader;
}

struct shader create_twice_shader(struct buffer numbers, struct buffer results)
{
    struct descriptor descriptors[] = {storage_descriptor(numbers), storage_descriptor(results)};
    return create_shader("twice", twice_spirv, sizeof(twice_spirv), descriptors, COUNT(descriptors));
}

struct shader create_average_shader(struct image picture, struct buffer result)
{
    struct descriptor descriptors[] = {texture_descriptor(picture), storage_descriptor(result)};
    return create_shader("average", average_spirv, sizeof(average_spirv), descriptors, COUNT(descriptors));
}

struct shader create_shader_on(const char *name, const uint32_t *code, size_t size_B, struct buffer buffer)
{
    struct descriptor descriptor = storage_descriptor(buffer);
    return create_shader(name, code, size_B, &descriptor, 1);
}

struct shader create_look_up_shader(struct buffer result)
{
    return create_shader_on("look up", look_up_spirv, sizeof(look_up_spirv), result);
}

struct shader create_tensor_shader(const char *name, const uint32_t *code, size_t size_B, VkTensorViewARM from,
                                   VkTensorViewARM to)
{
    VkWriteDescriptorSetTensorARM views[] = {{STYPE(WRITE_DESCRIPTOR_SET_TENSOR_ARM), NULL, 1, &from},
                                             {STYPE(WRITE_DESCRIPTOR_SET_TENSOR_ARM), NULL, 1, &to}};
    struct descriptor descriptors[] = {{VK_DESCRIPTOR_TYPE_TENSOR_ARM, .chain = &views[0]},
                                       {VK_DESCRIPTOR_TYPE_TENSOR_ARM, .chain = &views[1]}};
    return create_shader(name, code, size_B, descriptors, COUNT(descriptors));
}

VkCommandBuffer begin_commands(struct queue queue, const char *label)
{
    VkCommandBufferAllocateInfo info = {STYPE(COMMAND_BUFFER_ALLOCATE_INFO), .commandPool = queue.pool,
                                        .commandBufferCount = 1};
    VkDebugUtilsLabelEXT region = {STYPE(DEBUG_UTILS_LABEL_EXT), .pLabelName = label};
    VkCommandBuffer commands;
    check(vkAllocateCommandBuffers(device, &info, &commands));
    check(vkBeginCommandBuffer(commands, &(VkCommandBufferBeginInfo){STYPE(COMMAND_BUFFER_BEGIN_INFO)}));
    EXTENSION(vkCmdBeginDebugUtilsLabelEXT)(commands, &region);
    return commands;
}

void run_commands(struct queue queue, VkCommandBuffer commands)
{
    VkMemoryBarrier barrier = {STYPE(MEMORY_BARRIER), NULL, VK_ACCESS_MEMORY_WRITE_BIT, VK_ACCESS_HOST_READ_BIT};
    vkCmdPipelineBarrier(commands, ALL_COMMANDS, VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &barrier, 0, NULL, 0, NULL);
    EXTENSION(vkCmdEndDebugUtilsLabelEXT)(commands);
    check(vkEndCommandBuffer(commands));

    VkSubmitInfo info = {STYPE(SUBMIT_INFO), .commandBufferCount = 1, .pCommandBuffers = &commands};
    check(vkQueueSubmit(queue.handle, 1, &info, VK_NULL_HANDLE));
    check(vkQueueWaitIdle(queue.handle));
    vkFreeCommandBuffers(device, queue.pool, 1, &commands);
}

void bind_shader(VkCommandBuffer commands, struct shader shader, const void *constants, uint32_t size_B)
{
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, shader.pipeline);
    vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, shader.layout, 0, 1, &shader.set, 0, NULL);
    if (size_B)
        vkCmdPushConstants(commands, shader.layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, size_B, constants);
}

void clear_to_orange(VkCommandBuffer commands, struct image image)
{
    const VkClearColorValue orange = {.float32 = {1, 128 / 255.0f, 0, 1}};
    vkCmdClearColorImage(commands, image.handle, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, &orange, 1, &whole_image);
}

void memory_barrier(VkCommandBuffer commands)
{
    VkMemoryBarrier barrier = {STYPE(MEMORY_BARRIER), NULL, VK_ACCESS_MEMORY_WRITE_BIT, ALL_ACCESS};
    vkCmdPipelineBarrier(commands, ALL_COMMANDS, ALL_COMMANDS, 0, 1, &barrier, 0, NULL, 0, NULL);
}

void transition(VkCommandBuffer commands, struct image image, VkImageLayout from, VkImageLayout to)
{
    VkImageMemoryBarrier barrier = {
        STYPE(IMAGE_MEMORY_BARRIER),
        .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
        .dstAccessMask = ALL_ACCESS,
        .oldLayout = from,
        .newLayout = to,
        .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .image = image.handle,
        .subresourceRange = whole_image,
    };
    vkCmdPipelineBarrier(commands, ALL_COMMANDS, ALL_COMMANDS, 0, 0, NULL, 0, NULL, 1, &barrier);
}
