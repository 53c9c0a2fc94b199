#include "resource/stored_descriptor.h"

#include <string.h>
#include <xxhash.h>

#include "base/chain.h"
#include "resource/descriptor_table.h"
#include "resource/structure.h"
#include "resource/tensor.h"

#define TYPE(name) VK_DESCRIPTOR_TYPE_##name

static const struct {
    uint32_t parts;
    VkFlags usage;
} types[] = {
    [TYPE(SAMPLER)] = {STORED_SAMPLER},
    [TYPE(COMBINED_IMAGE_SAMPLER)] = {STORED_IMAGE | STORED_SAMPLER, VK_IMAGE_USAGE_SAMPLED_BIT},
    [TYPE(SAMPLED_IMAGE)] = {STORED_IMAGE, VK_IMAGE_USAGE_SAMPLED_BIT},
    [TYPE(STORAGE_IMAGE)] = {STORED_IMAGE, VK_IMAGE_USAGE_STORAGE_BIT},
    [TYPE(INPUT_ATTACHMENT)] = {STORED_IMAGE, VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT},
    [TYPE(UNIFORM_TEXEL_BUFFER)] = {STORED_TEXELS, VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT},
    [TYPE(STORAGE_TEXEL_BUFFER)] = {STORED_TEXELS, VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT},
    [TYPE(UNIFORM_BUFFER)] = {STORED_BUFFER, VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT},
    [TYPE(STORAGE_BUFFER)] = {STORED_BUFFER, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT},
};

static uint32_t parts_of(VkDescriptorType type)
{
    return (uint32_t)type < ARRAY_LEN(types) ? types[type].parts : 0;
}

VkFlags descriptor_type_usage(VkDescriptorType type)
{
    return (uint32_t)type < ARRAY_LEN(types) ? types[type].usage : 0;
}

const VkDescriptorAddressInfoEXT *described_range(const VkDescriptorGetInfoEXT *info)
{
    return parts_of(info->type) & (STORED_BUFFER | STORED_TEXELS) ? info->data.pStorageBuffer : NULL;
}

const VkDescriptorImageInfo *described_image(const VkDescriptorGetInfoEXT *info)
{
    return parts_of(info->type) & STORED_IMAGE ? info->data.pSampledImage : NULL;
}

VkSampler described_sampler(const VkDescriptorGetInfoEXT *info)
{
    if (!descriptor_type_has_sampler(info->type) || !info->data.pSampler)
        return VK_NULL_HANDLE;
    return info->type == TYPE(SAMPLER) ? *info->data.pSampler : info->data.pCombinedImageSampler->sampler;
}

static uint32_t seal_of(const struct stored_descriptor *stored)
{
    return (uint32_t)XXH3_64bits(stored, offsetof(struct stored_descriptor, seal));
}

void stored_descriptor_init(struct stored_descriptor *stored, const struct device *device,
                            const VkDescriptorGetInfoEXT *info)
{
    const VkDescriptorAddressInfoEXT *range = described_range(info);
    const VkDescriptorImageInfo *image = described_image(info);
    const struct sampler *sampler = sampler_from_handle(described_sampler(info));
    memset(stored, 0, sizeof(*stored));
    if (range && range->address) {
        stored->parts = parts_of(info->type);
        stored->range.address = range->address;
        stored->range.size_B = range->range;
        stored->range.usage = descriptor_type_usage(info->type);
        stored->range.format = stored->parts == STORED_TEXELS ? range->format : VK_FORMAT_UNDEFINED;
    }
    if (image && image->imageView) {
        stored->parts = STORED_IMAGE;
        stored->image.view_id = image_view_from_handle(image->imageView)->base.descriptor_id;
        stored->image.layout = image->imageLayout;
    }
    if (sampler) {
        stored->parts = parts_of(info->type);
        stored->image.sampler_id = sampler->base.descriptor_id;
    }
    const VkDescriptorGetTensorInfoARM *tensor = FIND_IN_CHAIN(info, DESCRIPTOR_GET_TENSOR_INFO_ARM);
    if (info->type == TYPE(TENSOR_ARM) && tensor && tensor->tensorView) {
        stored->parts = STORED_TENSOR;
        stored->image.view_id = tensor_view_from_handle(tensor->tensorView)->base.descriptor_id;
    }
    if (info->type == TYPE(ACCELERATION_STRUCTURE_KHR) && info->data.accelerationStructure) {
        stored->parts = STORED_STRUCTURE;
        stored->structure.id = descriptor_table_structure_id(device, info->data.accelerationStructure);
        stored->structure.address = stored->structure.id ? 0 : info->data.accelerationStructure;
    }
    if (stored->parts)
        stored->seal = seal_of(stored);
}

uint64_t stored_structure_address(const struct stored_descriptor *stored, const struct device *device)
{
    if (!stored->structure.id)
        return stored->structure.address;
    struct object_ref ref = descriptor_table_find(device, stored->structure.id);
    bool is_structure = ref.object && ref.object->type == VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR;
    return is_structure ? structure_from_handle(ref.object)->given_address : 0;
}

bool stored_descriptor_is_sealed(const struct stored_descriptor *stored)
{
    static const uint8_t null[sizeof(*stored)];
    return stored->parts ? stored->seal == seal_of(stored) : memcmp((const void *)stored, null, sizeof(null)) == 0;
}

bool stored_descriptor_view_texels(const struct stored_descriptor *stored, const struct buffer *buffer,
                                   struct buffer_view *view)
{
    if (!format_get(stored->range.format))
        return false;
    buffer_view_init(view, &(VkBufferViewCreateInfo){.buffer = (VkBuffer)buffer,
                                                     .format = stored->range.format,
                                                     .offset = stored->range.address - (uintptr_t)buffer->binding.data,
                                                     .range = stored->range.size_B});
    return true;
}
