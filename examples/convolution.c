/* Blurs an image through tensors that alias it and the result, and compares each texel with the host's. It has no bug.
 *
 * Nothing is copied between an image and its tensor: in the layout for aliasing, they are the same contents. */
#include <stdlib.h>

#include "common.h"

#include "blur.h"

#define STYPE(name) .sType = VK_STRUCTURE_TYPE_##name
#define COMMAND(name) ((PFN_##name)vkGetDeviceProcAddr(device, #name))
#define SIDE_PX 80
#define CHANNELS 4
#define PICTURE_B (SIDE_PX * SIDE_PX * CHANNELS)

/* An image, and a tensor of [y][x][channel] in the same memory. */
struct picture {
    struct image image;
    VkTensorARM tensor;
    VkTensorViewARM view;
};

static struct picture create_picture(const char *name, VkImageUsageFlags usage)
{
    struct picture picture = {
        create_unbound_image(name, VK_FORMAT_R8G8B8A8_UNORM, SIDE_PX, usage | VK_IMAGE_USAGE_TENSOR_ALIASING_BIT_ARM)};
    VkTensorDescriptionARM description = {
        STYPE(TENSOR_DESCRIPTION_ARM),
        .tiling = VK_TENSOR_TILING_OPTIMAL_ARM,
        .format = VK_FORMAT_R8_UINT,
        .dimensionCount = 3,
        .pDimensions = (int64_t[]){SIDE_PX, SIDE_PX, CHANNELS},
        .usage = VK_TENSOR_USAGE_SHADER_BIT_ARM | VK_TENSOR_USAGE_IMAGE_ALIASING_BIT_ARM,
    };
    VkTensorCreateInfoARM info = {STYPE(TENSOR_CREATE_INFO_ARM), .pDescription = &description};
    check(COMMAND(vkCreateTensorARM)(device, &info, NULL, &picture.tensor));

    VkTensorMemoryRequirementsInfoARM query = {STYPE(TENSOR_MEMORY_REQUIREMENTS_INFO_ARM), .tensor = picture.tensor};
    VkMemoryRequirements2 needs = {STYPE(MEMORY_REQUIREMENTS_2)};
    COMMAND(vkGetTensorMemoryRequirementsARM)(device, &query, &needs);
    VkBindTensorMemoryInfoARM bind = {STYPE(BIND_TENSOR_MEMORY_INFO_ARM), .tensor = picture.tensor,
                                      .memory = allocate_for_both(name, picture.image.needs, needs.memoryRequirements)};
    check(COMMAND(vkBindTensorMemoryARM)(device, 1, &bind));
    check(vkBindImageMemory(device, picture.image.handle, bind.memory, 0));

    VkTensorViewCreateInfoARM view = {STYPE(TENSOR_VIEW_CREATE_INFO_ARM), .tensor = picture.tensor,
                                      .format = description.format};
    check(COMMAND(vkCreateTensorViewARM)(device, &view, NULL, &picture.view));
    return picture;
}

static void destroy_tensor(struct picture picture)
{
    COMMAND(vkDestroyTensorViewARM)(device, picture.view, NULL);
    COMMAND(vkDestroyTensorARM)(device, picture.tensor, NULL);
}

/* From the buffer, and back into it. */
static void blur(struct buffer staging)
{
    const VkImageLayout aliasing = VK_IMAGE_LAYOUT_TENSOR_ALIASING_ARM;
    const VkBufferImageCopy whole = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                     .imageExtent = {SIDE_PX, SIDE_PX, 1}};
    struct picture sharp = create_picture("sharp", VK_IMAGE_USAGE_TRANSFER_DST_BIT);
    struct picture blurred = create_picture("blurred", VK_IMAGE_USAGE_TRANSFER_SRC_BIT);
    struct shader shader = create_tensor_shader("blur", blur_spirv, sizeof(blur_spirv), sharp.view, blurred.view);

    VkCommandBuffer commands = begin_commands(main_queue, "blur");
    transition(commands, sharp.image, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
    vkCmdCopyBufferToImage(commands, staging.handle, sharp.image.handle, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, 1,
                           &whole);
    transition(commands, sharp.image, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, aliasing);
    transition(commands, blurred.image, VK_IMAGE_LAYOUT_UNDEFINED, aliasing);
    bind_shader(commands, shader, NULL, 0);
    vkCmdDispatch(commands, SIDE_PX / 16, SIDE_PX / 4, 1);
    transition(commands, blurred.image, aliasing, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL);
    vkCmdCopyImageToBuffer(commands, blurred.image.handle, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, staging.handle, 1,
                           &whole);
    run_commands(main_queue, commands);
    destroy_tensor(sharp);
    destroy_tensor(blurred);
}

/* Rings, and black outside the picture. */
static uint8_t pattern(int y, int x, int channel)
{
    return y < 0 || y >= SIDE_PX || x < 0 || x >= SIDE_PX ? 0 : (uint8_t)(x * x + y * y + 60 * channel);
}

static uint8_t blurred_pattern(int y, int x, int channel)
{
    int sum = 0;
    for (int dy = -1; dy <= 1; dy++)
        for (int dx = -1; dx <= 1; dx++)
            sum += (2 - abs(dy)) * (2 - abs(dx)) * pattern(y + dy, x + dx, channel);
    return (uint8_t)(sum / 16);
}

int main(void)
{
    VkPhysicalDeviceShaderFloat16Int8Features bytes = {STYPE(PHYSICAL_DEVICE_SHADER_FLOAT16_INT8_FEATURES),
                                                       .shaderInt8 = true};
    VkPhysicalDeviceTensorFeaturesARM tensors = {STYPE(PHYSICAL_DEVICE_TENSOR_FEATURES_ARM), &bytes,
                                                 .shaderTensorAccess = true, .tensors = true};
    open_device_with(&(const char *){VK_ARM_TENSORS_EXTENSION_NAME}, 1, &tensors);
    struct buffer staging = create_buffer("staging", (VkDeviceSize)PICTURE_B, HOST_COHERENT);
    uint8_t *mapped;
    check(vkMapMemory(device, staging.memory, 0, VK_WHOLE_SIZE, 0, (void **)&mapped));
    for (int i = 0; i < PICTURE_B; i++)
        mapped[i] = pattern(i / CHANNELS / SIDE_PX, i / CHANNELS % SIDE_PX, i % CHANNELS);

    blur(staging);
    uint32_t wrong_count = 0;
    for (int i = 0; i < PICTURE_B; i++)
        wrong_count += mapped[i] != blurred_pattern(i / CHANNELS / SIDE_PX, i / CHANNELS % SIDE_PX, i % CHANNELS);
    close_device();
    return compare("wrong bytes", 0, wrong_count);
}
