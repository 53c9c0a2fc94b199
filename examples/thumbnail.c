/* Clears a picture, shrinks it to one texel and reads that back. It has two bugs that many GPUs forgive:
 *
 * - It takes VK_FORMAT_D24_UNORM_S8_UINT for granted. The fix is to ask vkGetPhysicalDeviceFormatProperties.
 * - It reads host-visible memory that may not be coherent. The fix is vkInvalidateMappedMemoryRanges. */
#include <stdio.h>
#include <stdlib.h>
#include <vulkan/vulkan_core.h>

#define SIDE 64

static VkInstance instance;
static VkPhysicalDevice physical;
static VkDevice device;

struct image {
    VkImage handle;
    VkDeviceMemory memory;
};

static void check(VkResult result)
{
    if (result != VK_SUCCESS) {
        fprintf(stderr, "Vulkan error %d\n", result);
        exit(1);
    }
}

static void open_device(void)
{
    check(vkCreateInstance(&(VkInstanceCreateInfo){.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO}, NULL, &instance));
    vkEnumeratePhysicalDevices(instance, &(uint32_t){1}, &physical);
    VkDeviceQueueCreateInfo queue = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &(float){1}};
    VkDeviceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .queueCreateInfoCount = 1, .pQueueCreateInfos = &queue};
    check(vkCreateDevice(physical, &info, NULL, &device));
}

static VkDeviceMemory allocate(VkMemoryRequirements requirements, VkMemoryPropertyFlags wanted)
{
    VkPhysicalDeviceMemoryProperties properties;
    vkGetPhysicalDeviceMemoryProperties(physical, &properties);
    uint32_t type = 0;
    while (!(requirements.memoryTypeBits >> type & 1) || !(properties.memoryTypes[type].propertyFlags & wanted))
        type++;
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, requirements.size, type};
    VkDeviceMemory memory;
    check(vkAllocateMemory(device, &info, NULL, &memory));
    return memory;
}

static struct image create_image(VkFormat format, uint32_t side, VkImageTiling tiling, VkImageUsageFlags usage)
{
    VkImageCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = format,
        .extent = {side, side, 1},
        .mipLevels = 1,
        .arrayLayers = 1,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .tiling = tiling,
        .usage = usage,
    };
    struct image image;
    VkMemoryRequirements requirements;
    check(vkCreateImage(device, &info, NULL, &image.handle));
    vkGetImageMemoryRequirements(device, image.handle, &requirements);
    image.memory = allocate(requirements, tiling == VK_IMAGE_TILING_LINEAR ? VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT
                                                                           : VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
    check(vkBindImageMemory(device, image.handle, image.memory, 0));
    return image;
}

static void destroy_image(struct image image)
{
    vkDestroyImage(device, image.handle, NULL);
    vkFreeMemory(device, image.memory, NULL);
}

static const VkImageSubresourceRange whole = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};

static void barrier(VkCommandBuffer commands, VkImage image, VkImageLayout from)
{
    VkImageMemoryBarrier info = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
        .oldLayout = from,
        .newLayout = VK_IMAGE_LAYOUT_GENERAL,
        .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .image = image,
        .subresourceRange = whole,
    };
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT,
                         VK_PIPELINE_STAGE_TRANSFER_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 0, NULL, 0, NULL, 1, &info);
}

static void record(VkCommandBuffer commands, VkImage picture, VkImage thumbnail)
{
    const VkImageSubresourceLayers layer = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
    const VkImageBlit shrink = {layer, {{0, 0, 0}, {SIDE, SIDE, 1}}, layer, {{0, 0, 0}, {1, 1, 1}}};
    const VkClearColorValue orange = {.float32 = {1, 128 / 255.0f, 0, 1}};
    check(vkBeginCommandBuffer(commands,
                               &(VkCommandBufferBeginInfo){.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO}));
    barrier(commands, picture, VK_IMAGE_LAYOUT_UNDEFINED);
    barrier(commands, thumbnail, VK_IMAGE_LAYOUT_UNDEFINED);
    vkCmdClearColorImage(commands, picture, VK_IMAGE_LAYOUT_GENERAL, &orange, 1, &whole);
    barrier(commands, picture, VK_IMAGE_LAYOUT_GENERAL);
    vkCmdBlitImage(commands, picture, VK_IMAGE_LAYOUT_GENERAL, thumbnail, VK_IMAGE_LAYOUT_GENERAL, 1, &shrink,
                   VK_FILTER_LINEAR);
    barrier(commands, thumbnail, VK_IMAGE_LAYOUT_GENERAL);
    check(vkEndCommandBuffer(commands));
}

static void render(VkImage picture, VkImage thumbnail)
{
    VkCommandPool pool;
    VkCommandBuffer commands;
    VkQueue queue;
    check(vkCreateCommandPool(device, &(VkCommandPoolCreateInfo){.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO},
                              NULL, &pool));
    VkCommandBufferAllocateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandPool = pool, .commandBufferCount = 1};
    check(vkAllocateCommandBuffers(device, &info, &commands));
    record(commands, picture, thumbnail);
    vkGetDeviceQueue(device, 0, 0, &queue);
    VkSubmitInfo submit = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
    check(vkQueueSubmit(queue, 1, &submit, VK_NULL_HANDLE));
    check(vkQueueWaitIdle(queue));
    vkDestroyCommandPool(device, pool, NULL);
}

int main(void)
{
    const VkImageUsageFlags transfers = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
    open_device();
    struct image picture = create_image(VK_FORMAT_R8G8B8A8_UNORM, SIDE, VK_IMAGE_TILING_OPTIMAL, transfers);
    struct image depth = create_image(VK_FORMAT_D24_UNORM_S8_UINT, SIDE, VK_IMAGE_TILING_OPTIMAL,
                                      VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT);
    struct image thumbnail = create_image(VK_FORMAT_R8G8B8A8_UNORM, 1, VK_IMAGE_TILING_LINEAR, transfers);
    render(picture.handle, thumbnail.handle);

    VkSubresourceLayout layout;
    unsigned char *texel;
    vkGetImageSubresourceLayout(device, thumbnail.handle, &(VkImageSubresource){VK_IMAGE_ASPECT_COLOR_BIT, 0, 0},
                                &layout);
    check(vkMapMemory(device, thumbnail.memory, layout.offset, VK_WHOLE_SIZE, 0, (void **)&texel));
    printf("thumbnail: expected ff8000ff, got %02x%02x%02x%02x\n", texel[0], texel[1], texel[2], texel[3]);

    destroy_image(thumbnail);
    destroy_image(depth);
    destroy_image(picture);
    vkDestroyDevice(device, NULL);
    vkDestroyInstance(instance, NULL);
    return 0;
}
