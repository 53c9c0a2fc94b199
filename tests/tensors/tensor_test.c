#include "tensors/tensor_test.h"

struct random seeded;

void open_with_tensors(struct gpu_options options)
{
    VkPhysicalDeviceDescriptorBufferTensorFeaturesARM stored = {
        STYPE(PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_TENSOR_FEATURES_ARM)};
    VkPhysicalDeviceTensorFeaturesARM features = {STYPE(PHYSICAL_DEVICE_TENSOR_FEATURES_ARM), &stored,
                                                  .shaderTensorAccess = true, .tensors = true};
    options.more_features = &features;
    options.device = options.device ? options.device : "strict";
    options.checks = options.checks ? options.checks : "all";
    gpu_open(&options);
    seeded = (struct random){7};
}

int open_tensors(void **state)
{
    open_with_tensors((struct gpu_options){0});
    return 0;
}

int open_tensors_unchecked(void **state)
{
    open_with_tensors((struct gpu_options){.checks = "off"});
    return 0;
}

int open_tensors_on_plain(void **state)
{
    open_with_tensors((struct gpu_options){.device = "plain"});
    return 0;
}

struct shape for_aliasing(struct shape shape)
{
    shape.usage |= TENSOR_USAGE(IMAGE_ALIASING);
    return shape;
}

uint32_t element_size_B(VkFormat format)
{
    return format == FORMAT(R8_BOOL_ARM) || format < FORMAT(R16_UNORM) ? 1
           : format < FORMAT(R32_UINT)                                 ? 2
           : format < FORMAT(R64_UINT)                                 ? 4
                                                                       : 8;
}

size_t element_count(const struct shape *shape)
{
    size_t count = 1;
    for (uint32_t i = 0; i < shape->rank; i++)
        count *= shape->sizes[i];
    return count;
}

size_t element_offset_B(const struct shape *shape, size_t index)
{
    if (!shape->strides[0])
        return index * element_size_B(shape->format);
    size_t offset_B = 0;
    for (uint32_t i = shape->rank; i-- > 0; index /= shape->sizes[i])
        offset_B += index % shape->sizes[i] * shape->strides[i];
    return offset_B;
}

VkResult try_tensor(const struct shape *shape, const VkAllocationCallbacks *allocator, VkTensorARM *tensor)
{
    VkTensorDescriptionARM description = {
        STYPE(TENSOR_DESCRIPTION_ARM), .tiling = shape->tiling,
        .format = shape->format,       .dimensionCount = shape->rank,
        .pDimensions = shape->sizes,   .pStrides = shape->strides[0] ? shape->strides : NULL,
        .usage = shape->usage};
    VkTensorCreateInfoARM info = {
        STYPE(TENSOR_CREATE_INFO_ARM), shape->chain,   shape->flags, &description, shape->sharing,
        shape->family_count,           shape->families};
    return vkCreateTensorARM(gpu.device, &info, allocator, tensor);
}

VkResult try_view(VkTensorViewCreateInfoARM info, VkTensorViewARM *view)
{
    info.sType = VK_STRUCTURE_TYPE_TENSOR_VIEW_CREATE_INFO_ARM;
    return vkCreateTensorViewARM(gpu.device, &info, NULL, view);
}

VkMemoryRequirements tensor_needs(VkTensorARM tensor)
{
    VkMemoryRequirements2 needs = {STYPE(MEMORY_REQUIREMENTS_2)};
    vkGetTensorMemoryRequirementsARM(
        gpu.device, &(VkTensorMemoryRequirementsInfoARM){STYPE(TENSOR_MEMORY_REQUIREMENTS_INFO_ARM), NULL, tensor},
        &needs);
    return needs.memoryRequirements;
}

VkResult try_bind(VkTensorARM tensor, VkDeviceMemory memory, VkDeviceSize offset)
{
    return vkBindTensorMemoryARM(
        gpu.device, 1, &(VkBindTensorMemoryInfoARM){STYPE(BIND_TENSOR_MEMORY_INFO_ARM), NULL, tensor, memory, offset});
}

struct tensor unbound_tensor(struct shape shape)
{
    struct tensor tensor = {.shape = shape};
    MUST(try_tensor(&shape, NULL, &tensor.handle));
    gpu_own(VK_OBJECT_TYPE_TENSOR_ARM, tensor.handle);
    return tensor;
}

static struct tensor bind_and_view(struct tensor tensor, VkDeviceMemory memory, VkDeviceSize offset)
{
    tensor.memory = memory;
    MUST(try_bind(tensor.handle, memory, offset));
    if (tensor.shape.usage & TENSOR_USAGE(SHADER)) {
        MUST(try_view((VkTensorViewCreateInfoARM){.tensor = tensor.handle, .format = tensor.shape.format},
                      &tensor.view));
        gpu_own(VK_OBJECT_TYPE_TENSOR_VIEW_ARM, tensor.view);
    }
    return tensor;
}

struct tensor tensor_at(VkDeviceMemory memory, VkDeviceSize offset, struct shape shape)
{
    return bind_and_view(unbound_tensor(shape), memory, offset);
}

struct tensor new_tensor(struct shape shape)
{
    struct tensor tensor = unbound_tensor(shape);
    VkMemoryRequirements needs = tensor_needs(tensor.handle);
    uint32_t type = gpu_memory_type(needs.memoryTypeBits, shape.tiling == LINEAR ? COHERENT : 0, 0);
    return bind_and_view(tensor, gpu_allocate(needs.size, type), 0);
}

struct tensor unowned_tensor(void)
{
    struct tensor tensor = {.shape = SHAPE(R32_UINT, OPTIMAL, 64)};
    MUST(try_tensor(&tensor.shape, NULL, &tensor.handle));
    MUST(try_allocate(PAGE, DEVICE_LOCAL_TYPE, NULL, &tensor.memory));
    MUST(try_bind(tensor.handle, tensor.memory, 0));
    MUST(try_view((VkTensorViewCreateInfoARM){.tensor = tensor.handle, .format = FORMAT(R32_UINT)}, &tensor.view));
    return tensor;
}

void copy_tensor(VkCommandBuffer commands, const struct tensor *src, const struct tensor *dst)
{
    vkCmdCopyTensorARM(commands, &(VkCopyTensorInfoARM){STYPE(COPY_TENSOR_INFO_ARM), NULL, src->handle, dst->handle, 1,
                                                        &(VkTensorCopyARM){STYPE(TENSOR_COPY_ARM)}});
}

void hand_over_tensor(VkCommandBuffer commands, VkTensorARM tensor, uint32_t src_family, uint32_t dst_family)
{
    VkTensorMemoryBarrierARM barrier = {STYPE(TENSOR_MEMORY_BARRIER_ARM),
                                        .srcStageMask = ALL_STAGES,
                                        .srcAccessMask = VK_ACCESS_2_MEMORY_WRITE_BIT,
                                        .dstStageMask = ALL_STAGES,
                                        .dstAccessMask = VK_ACCESS_2_MEMORY_READ_BIT | VK_ACCESS_2_MEMORY_WRITE_BIT,
                                        .srcQueueFamilyIndex = src_family,
                                        .dstQueueFamilyIndex = dst_family,
                                        .tensor = tensor};
    VkTensorDependencyInfoARM list = {STYPE(TENSOR_DEPENDENCY_INFO_ARM), NULL, 1, &barrier};
    /* Both forms get their turn. */
    vkCmdPipelineBarrier2(commands,
                          &(VkDependencyInfo){STYPE(DEPENDENCY_INFO), src_family ? (void *)&barrier : (void *)&list});
}

static struct tensor staging_for(const struct tensor *tensor)
{
    struct shape shape = {tensor->shape.format, LINEAR, tensor->shape.rank,
                          .usage = TENSOR_USAGE(TRANSFER_SRC) | TENSOR_USAGE(TRANSFER_DST)};
    memcpy(shape.sizes, tensor->shape.sizes, sizeof(shape.sizes));
    return new_tensor(shape);
}

const uint8_t *upload(const struct tensor *tensor, const void *elements)
{
    struct tensor staging = staging_for(tensor);
    size_t size_B = element_count(&tensor->shape) * element_size_B(tensor->shape.format);
    uint8_t *data = map_all(staging.memory);
    if (elements)
        memcpy(data, elements, size_B);
    else
        random_fill(&seeded, data, size_B);
    RUN(0, copy_tensor(commands, &staging, tensor));
    return data;
}

const uint8_t *download(const struct tensor *tensor)
{
    struct tensor staging = staging_for(tensor);
    RUN(0, copy_tensor(commands, tensor, &staging));
    return map_all(staging.memory);
}
