/* What the tests of the findings at execution share. */
#pragma once

#include "support/compute.h"
#include "support/rule_test.h"

#define DEVICE_LOCAL_TYPE 0
#define NON_COHERENT_TYPE 1
#define COHERENT_TYPE 2
#define PAGE UINT64_C(4096)
#define GRANULARITY UINT64_C(65536)
#define IGNORED VK_QUEUE_FAMILY_IGNORED
#define ALL_STAGES VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT

/* The findings so far are all of this id, and there is one at least. */
#define RAISES(id) expect_only(id, __LINE__)
#define IS_SILENT() expect_rule("a valid use", false, __LINE__)

void expect_only(const char *id, int line);

/* These two are not destroyed by gpu_close(). The image has storage, sampled and transfer usage, and is UNDEFINED. */
VkBuffer buffer_at(VkDeviceMemory memory, VkDeviceSize offset, VkDeviceSize size);
VkImage image_at(VkDeviceMemory memory, VkDeviceSize offset, VkImageCreateInfo info);
/* The same, but they are. */
VkBuffer owned_buffer_at(VkDeviceMemory memory, VkDeviceSize offset, VkDeviceSize size);
VkImage owned_image_at(VkDeviceMemory memory, VkDeviceSize offset, VkImageCreateInfo info);

/* R32_UINT, of 8x8 texels. */
VkImageCreateInfo small_image(void);

/* As gpu_run(), on any family. */
void run_on(uint32_t family, VkCommandBuffer commands);
#define RUN(family, statement)                           \
    do {                                                 \
        VkCommandBuffer commands = gpu_begin_on(family); \
        statement;                                       \
        run_on(family, commands);                        \
    } while (0)

/* These barriers order everything. An image's is for one level. */
void transition(VkCommandBuffer commands, VkImage image, uint32_t level, VkImageLayout from, VkImageLayout to);
void hand_over_image(VkCommandBuffer commands, VkImage image, uint32_t level, VkImageLayout from, VkImageLayout to,
                     uint32_t src_family, uint32_t dst_family);
void hand_over_buffer(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size,
                      uint32_t src_family, uint32_t dst_family);
void clear_level(VkCommandBuffer commands, VkImage image, uint32_t level, VkImageLayout layout);

/* Shaders that use or write exactly the given bytes, or texels of a small_image(). Call probes_create() first. */
void probes_create(void);
void probe_bytes(VkCommandBuffer commands, VkBuffer buffer, uint32_t first, uint32_t count, bool writes);
void probe_texels(VkCommandBuffer commands, VkImage image, uint32_t level, VkRect2D box, bool writes);

#define WHOLE_IMAGE ((VkRect2D){{0, 0}, {8, 8}})

void flush_all(VkDeviceMemory memory);
void invalidate_all(VkDeviceMemory memory);
