/* The boilerplate of the examples. It works on any Vulkan 1.3 driver, and a Vulkan error ends the process.
 * What these functions create lasts until close_device(). */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <vulkan/vulkan_core.h>

#define DEVICE_LOCAL VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT
#define HOST_VISIBLE VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT
#define HOST_COHERENT (HOST_VISIBLE | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT)
#define TEXTURE_USAGE (VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT)

/* 0xRRGGBBAA, as shaders/average.comp writes it. */
#define ORANGE 0xff8000ff

struct queue {
    uint32_t family;
    VkQueue handle;
    VkCommandPool pool;
};

extern VkPhysicalDevice physical;
extern VkDevice device;
/* They are of one family where the device has no other. */
extern struct queue main_queue, transfer_queue;

void check(VkResult result);
/* Whether the one argument is --fixed. Any other ends the process. */
bool wants_fix(int argc, char **argv);
/* Prints both values, and gives the exit status. */
int compare(const char *what, uint32_t expected, uint32_t got);

/* Enables device addresses, and leaves robust buffer access off. */
void open_device(void);
/* The same, with extensions and a chain of further features. */
void open_device_with(const char *const *extensions, uint32_t extension_count, void *more_features);
void close_device(void);

struct buffer {
    VkBuffer handle;
    VkDeviceMemory memory;
    VkMemoryRequirements needs;
};

/* It is square, with one level and one layer, and optimally tiled. */
struct image {
    VkImage handle;
    VkMemoryRequirements needs;
};

/* In the first type that fits and has these properties. */
VkDeviceMemory allocate(const char *name, VkMemoryRequirements needs, VkMemoryPropertyFlags properties);
/* One allocation that either resource may begin. */
VkDeviceMemory allocate_for_both(const char *name, VkMemoryRequirements a, VkMemoryRequirements b);

extern VkBufferUsageFlags buffer_usage; /* of the buffers that follow */
struct buffer create_unbound_buffer(const char *name, VkDeviceSize size_B);
struct buffer create_buffer(const char *name, VkDeviceSize size_B, VkMemoryPropertyFlags properties);
void destroy_buffer(struct buffer buffer);
VkDeviceAddress address_of(struct buffer buffer);
/* Of a buffer in coherent memory. */
uint32_t first_word(struct buffer buffer);

struct image create_unbound_image(const char *name, VkFormat format, uint32_t side_px, VkImageUsageFlags usage);
struct image create_image(const char *name, VkFormat format, uint32_t side_px, VkImageUsageFlags usage);

/* A compute pipeline with its descriptors. */
struct shader {
    VkPipeline pipeline;
    VkPipelineLayout layout;
    VkDescriptorSet set;
};

/* Any shader with one storage buffer, and an address for its push constant. */
struct shader create_shader_on(const char *name, const uint32_t *code, size_t size_B, struct buffer buffer);
/* results[i] = 2 * numbers[i], in groups of 64. The push constant is the count. */
struct shader create_twice_shader(struct buffer numbers, struct buffer results);
/* The mean colour of a picture that is in SHADER_READ_ONLY_OPTIMAL. */
struct shader create_average_shader(struct image picture, struct buffer result);
/* The first word of a table. The push constant is the table's address. */
struct shader create_look_up_shader(struct buffer result);
/* Any shader from a tensor at binding 0 to one at binding 1. */
struct shader create_tensor_shader(const char *name, const uint32_t *code, size_t size_B, VkTensorViewARM from,
                                   VkTensorViewARM to);

/* The commands get the label. */
VkCommandBuffer begin_commands(struct queue queue, const char *label);
/* Makes their writes visible to the host, submits them and waits. */
void run_commands(struct queue queue, VkCommandBuffer commands);

void bind_shader(VkCommandBuffer commands, struct shader shader, const void *constants, uint32_t size_B);
void clear_to_orange(VkCommandBuffer commands, struct image image);
/* Both order all that comes before against all that comes after. */
void memory_barrier(VkCommandBuffer commands);
void transition(VkCommandBuffer commands, struct image image, VkImageLayout from, VkImageLayout to);
