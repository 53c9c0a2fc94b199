/* What the tests of the ways to get memory share. What these create lasts until gpu_close(), unless they say not. */
#pragma once

#include "drawing/scene.h"

#define BLOCK UINT64_C(65536)
#define OPAQUE_FD VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT
#define HOST_POINTER VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT
#define SPARSE VK_BUFFER_CREATE_SPARSE_BINDING_BIT
#define RESIDENT (SPARSE | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT)
#define ALIASED (RESIDENT | VK_BUFFER_CREATE_SPARSE_ALIASED_BIT)

int open_unchecked(void **state);
#define UNCHECKED(test) cmocka_unit_test_setup_teardown(test, open_unchecked, close_without_findings)

/* For transfers, shaders and addresses. Neither of these has memory. */
VkBufferCreateInfo buffer_info(VkBufferCreateFlags flags, VkDeviceSize size);
VkBuffer unbound_buffer(VkBufferCreateInfo info);

/* This memory is not freed by gpu_close(). */
VkResult try_allocate(VkDeviceSize size, uint32_t type, const void *chain, VkDeviceMemory *memory);
VkDeviceMemory allocate_with(VkDeviceSize size, uint32_t type, const void *chain);
/* Allocates and frees. */
VkResult probe_allocate(VkDeviceSize size, uint32_t type, const void *chain);
uint8_t *map_all(VkDeviceMemory memory);

VkMemoryRequirements buffer_needs(VkBuffer buffer);
VkMemoryRequirements image_needs(VkImage image);

/* Submits one batch to the first queue, and waits. */
VkResult bind_batch(VkBindSparseInfo batch);
VkResult bind_bytes(VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size, VkDeviceMemory memory,
                    VkDeviceSize memory_offset);
VkResult bind_opaque(VkImage image, VkSparseMemoryBind bind);
VkResult bind_box(VkImage image, VkSparseImageMemoryBind bind);

void fill(VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size, uint32_t word);
uint32_t read_word(VkBuffer buffer, VkDeviceSize offset);

/* Makes a scene draw into another image of RGBA8, which is in the general layout. */
void scene_redirect(struct scene *scene, const struct gpu_image *image);

/* Runs this test program again with these arguments, and `fd` as descriptor 3 unless it is negative. Returns its exit
 * status. */
int run_again(const char *first, const char *second, int fd);

/* What the process has in memory. */
uint64_t resident_size_B(void);

/* Form 0 is the command of Vulkan 1.0, and 1 its successor. The scopes are those of their rules' ids. */
void bind_buffer_in_form(int form, VkBuffer buffer, VkDeviceMemory memory, VkDeviceSize offset);
void bind_image_in_form(int form, VkImage image, VkDeviceMemory memory, VkDeviceSize offset);

static inline const char *buffer_bind_scope(int form)
{
    return form ? "VkBindBufferMemoryInfo" : "vkBindBufferMemory";
}

static inline const char *image_bind_scope(int form)
{
    return form ? "VkBindImageMemoryInfo" : "vkBindImageMemory";
}

/* Creates and destroys. */
VkResult probe_image(const VkImageCreateInfo *info);
VkResult probe_buffer(const VkBufferCreateInfo *info);
