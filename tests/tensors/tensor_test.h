/* What the tests of tensors share. What these create lasts until gpu_close(), unless they say not. */
#pragma once

#include "association/association_test.h"

#define MAX_RANK 8
#define LINEAR VK_TENSOR_TILING_LINEAR_ARM
#define OPTIMAL VK_TENSOR_TILING_OPTIMAL_ARM
#define TENSOR_USAGE(name) VK_TENSOR_USAGE_##name##_BIT_ARM
#define TENSOR_FLAG(name) VK_TENSOR_CREATE_##name##_BIT_ARM
#define ALIASING_LAYOUT VK_IMAGE_LAYOUT_TENSOR_ALIASING_ARM
#define TENSOR_DESCRIPTOR VK_DESCRIPTOR_TYPE_TENSOR_ARM

/* With the features of tensors, and as the rest of the options say. */
void open_with_tensors(struct gpu_options options);
int open_tensors(void **state);
int open_tensors_unchecked(void **state);
int open_tensors_on_plain(void **state);
#define WITH(open, test) cmocka_unit_test_setup_teardown(test, open, close_without_findings)
#define WITH_TENSORS(test) WITH(open_tensors, test)

struct shape {
    VkFormat format;
    VkTensorTilingARM tiling;
    uint32_t rank;
    int64_t sizes[MAX_RANK + 1], strides[MAX_RANK + 1]; /* without strides, it is packed */
    VkTensorUsageFlagsARM usage;
    VkTensorCreateFlagsARM flags;
    VkSharingMode sharing;
    uint32_t family_count;
    const uint32_t *families;
    const void *chain;
};

/* For shaders and transfers. The sizes follow the tiling. */
#define SHAPE(format, tiling, ...)                     \
    ((struct shape){FORMAT(format),                    \
                    tiling,                            \
                    COUNT(((int64_t[]){__VA_ARGS__})), \
                    {__VA_ARGS__},                     \
                    .usage = TENSOR_USAGE(SHADER) | TENSOR_USAGE(TRANSFER_SRC) | TENSOR_USAGE(TRANSFER_DST)})

/* The same, for aliasing an optimal image. */
struct shape for_aliasing(struct shape shape);
uint32_t element_size_B(VkFormat format);
size_t element_count(const struct shape *shape);
/* Of a linear one, for the element that has this place in packed order. */
size_t element_offset_B(const struct shape *shape, size_t index);

struct tensor {
    VkTensorARM handle;
    VkTensorViewARM view; /* where it is bound and for shaders */
    VkDeviceMemory memory;
    struct shape shape;
};

/* These two are not destroyed by gpu_close(). */
VkResult try_tensor(const struct shape *shape, const VkAllocationCallbacks *allocator, VkTensorARM *tensor);
VkResult try_view(VkTensorViewCreateInfoARM info, VkTensorViewARM *view);

VkMemoryRequirements tensor_needs(VkTensorARM tensor);
VkResult try_bind(VkTensorARM tensor, VkDeviceMemory memory, VkDeviceSize offset);
struct tensor unbound_tensor(struct shape shape);
struct tensor tensor_at(VkDeviceMemory memory, VkDeviceSize offset, struct shape shape);
/* In a memory of its own, which is coherent where the tensor is linear. */
struct tensor new_tensor(struct shape shape);
/* Of 64 words. Neither it, its view nor its memory is destroyed by gpu_close(). */
struct tensor unowned_tensor(void);

void copy_tensor(VkCommandBuffer commands, const struct tensor *src, const struct tensor *dst);
/* A barrier on all of its accesses. */
void hand_over_tensor(VkCommandBuffer commands, VkTensorARM tensor, uint32_t src_family, uint32_t dst_family);

/* These move packed elements, through a copy on the first queue. Without elements, the first makes random ones. */
const uint8_t *upload(const struct tensor *tensor, const void *elements);
const uint8_t *download(const struct tensor *tensor);

extern struct random seeded;
