/* One Vulkan device, reached through the system's loader, for the tests and the benchmark. It works on any driver.
 * What these functions create lasts until gpu_close(). A Vulkan error ends the process. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define VK_NO_PROTOTYPES
#include <vulkan/vulkan_core.h>

#define GLOBAL_COMMAND(name) extern PFN_##name name;
#define INSTANCE_COMMAND GLOBAL_COMMAND
#define PHYSICAL_DEVICE_COMMAND GLOBAL_COMMAND
#define DEVICE_COMMAND GLOBAL_COMMAND
#include "command_list.inc"
#undef GLOBAL_COMMAND
#undef INSTANCE_COMMAND
#undef PHYSICAL_DEVICE_COMMAND
#undef DEVICE_COMMAND

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define STYPE(name) .sType = VK_STRUCTURE_TYPE_##name
#define MUST(call)                                        \
    ({                                                    \
        while (gpu_must(call, #call, __FILE__, __LINE__)) \
            continue;                                     \
    })

#define TRANSFER_USAGE (VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT)
#define COLOR VK_IMAGE_ASPECT_COLOR_BIT
#define DEPTH VK_IMAGE_ASPECT_DEPTH_BIT
#define STENCIL VK_IMAGE_ASPECT_STENCIL_BIT
#define GENERAL VK_IMAGE_LAYOUT_GENERAL
#define COHERENT (VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT)

struct gpu_options {
    const char *device, *checks; /* for Tuff; NULL for its defaults */
    bool without_features;       /* else every feature and every extension is enabled */
    bool without_extensions, without_unified_layouts, without_null_descriptors;
    bool with_displays;        /* X11 and Wayland too, which makes Mesa's implicit layer connect to them */
    bool with_maintenance9;    /* which is left out otherwise, since it relaxes the rules of ownership */
    bool with_protected_queue; /* that of the first family */
    bool with_second_queue;    /* in the first family; the caller gets it */
    const char *name_part;     /* of the physical device; NULL for the first */
    bool as_group;             /* of all physical devices */
    void *more_features;       /* a chain; all that the device has of them, or with `without_features` as given */
    uint32_t api_version;      /* 0 for 1.4 */
    const VkAllocationCallbacks *allocator;
};

struct gpu {
    VkInstance instance;
    VkPhysicalDevice physical;
    VkDevice device;
    VkPhysicalDeviceProperties properties;
    VkPhysicalDeviceMemoryProperties memory;
    uint32_t family_count;
    VkQueue queues[8]; /* the first of each family */
    VkCommandPool pools[8];
    /* Where it is set, an error ends nothing, and this says whether to make the call again. */
    bool (*on_error)(VkResult result, const char *call);
    /* What the debug messenger got since gpu_forget_messages(), a line each: "ID: text". */
    char findings[1 << 14], notes[1 << 14];
};

extern struct gpu gpu;

struct gpu_buffer {
    VkBuffer handle;
    VkDeviceMemory memory;
    VkDeviceSize size;
    uint8_t *data; /* mapped */
};

struct gpu_image {
    VkImage handle;
    VkDeviceMemory memory;
    VkImageCreateInfo info;
};

/* Returns whether to make the call again. */
bool gpu_must(VkResult result, const char *call, const char *file, int line);

void gpu_open(const struct gpu_options *options);
void gpu_close(void);
void gpu_forget_messages(void);
/* Has gpu_close() destroy an object. */
void gpu_own(VkObjectType type, void *handle);
/* Destroys all that gpu_close() would, and keeps the device. */
void gpu_release_objects(void);
/* The same for only the last few. */
void gpu_release_newest(size_t count);

/* The first type among `bits` that has all of `wanted` and none of `unwanted`. */
uint32_t gpu_memory_type(uint32_t bits, VkMemoryPropertyFlags wanted, VkMemoryPropertyFlags unwanted);
VkDeviceMemory gpu_allocate(VkDeviceSize size, uint32_t type);

/* A mapped buffer for any use, in coherent memory or in a given type. */
struct gpu_buffer gpu_buffer(VkDeviceSize size);
struct gpu_buffer gpu_buffer_in(VkDeviceSize size, uint32_t type);

/* An optimal 2D image for transfers, with one level, layer and sample. */
VkImageCreateInfo gpu_image_info(VkFormat format, uint32_t width, uint32_t height);
/* Without memory. */
VkImage gpu_unbound_image(const VkImageCreateInfo *info);
/* With memory, in the general layout. */
struct gpu_image gpu_image(VkImageCreateInfo info);
void gpu_transition(VkImage image, VkFormat format, VkImageLayout from);
/* Of all levels and layers. */
VkImageView gpu_view(const struct gpu_image *image, VkImageViewType type, VkImageAspectFlags aspects);

VkCommandBuffer gpu_begin_on(uint32_t family);
VkCommandBuffer gpu_begin(void);
/* Orders everything before it against everything after it, the host included. */
void gpu_barrier(VkCommandBuffer commands);
void gpu_submit_and_wait(VkCommandBuffer commands);
/* Ends, submits, waits for and frees what gpu_begin() gave. */
void gpu_run(VkCommandBuffer commands);

/* A level of one aspect with all its layers, tightly packed. */
VkBufferImageCopy gpu_whole_level(const struct gpu_image *image, VkImageAspectFlags aspect, uint32_t level);
void gpu_upload(const struct gpu_image *image, VkBufferImageCopy region, const void *data, size_t size);
uint8_t *gpu_download(const struct gpu_image *image, VkBufferImageCopy region, size_t size);
