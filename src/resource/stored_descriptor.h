/* Descriptors as the program keeps them in its own buffers. They hold no address of the driver's, so the bytes can be
 * moved anywhere, and are the same in a replay. */
#pragma once

#include "resource/descriptor.h"

#define SAMPLER_DESCRIPTORS_USAGE VK_BUFFER_USAGE_2_SAMPLER_DESCRIPTOR_BUFFER_BIT_EXT
#define RESOURCE_DESCRIPTORS_USAGE VK_BUFFER_USAGE_2_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT
#define DESCRIPTORS_USAGE (SAMPLER_DESCRIPTORS_USAGE | RESOURCE_DESCRIPTORS_USAGE)

/* Shaders add this to the address of one, to tell it from a `union descriptor`. */
#define STORED_MARK 1

/* What a shader can take from one. */
enum stored_part {
    STORED_BUFFER = 1 << 0,
    STORED_TEXELS = 1 << 1,
    STORED_IMAGE = 1 << 2,
    STORED_SAMPLER = 1 << 3,
    STORED_TENSOR = 1 << 4, /* its view is in `image` */
    STORED_STRUCTURE = 1 << 5,
};

/* All zero is a null descriptor. Shaders load the range of a buffer as they do from a `union descriptor`. */
struct stored_descriptor {
    union {
        struct {
            uint64_t address, size_B;
            VkFormat format;
            VkBufferUsageFlags usage; /* helps the checks to tell aliases apart */
        } range;
        struct {
            uint64_t view_id, sampler_id; /* of resource/descriptor_table.h; either may be 0 */
            VkImageLayout layout;
        } image;
        struct {
            uint64_t address, id; /* only the id if it has one, since a replay may put it elsewhere */
        } structure;
    };
    uint32_t parts; /* enum stored_part */
    uint32_t seal;  /* a hash of the rest */
};

static_assert(sizeof(struct stored_descriptor) == sizeof(union descriptor), "both kinds of set have one layout");

/* What the buffer or the view of such a descriptor must have. */
VkFlags descriptor_type_usage(VkDescriptorType type);

/* The member of the union that the type selects, or NULL where it selects none of that kind. */
const VkDescriptorAddressInfoEXT *described_range(const VkDescriptorGetInfoEXT *info);
const VkDescriptorImageInfo *described_image(const VkDescriptorGetInfoEXT *info);
VkSampler described_sampler(const VkDescriptorGetInfoEXT *info);

void stored_descriptor_init(struct stored_descriptor *stored, const struct device *device,
                            const VkDescriptorGetInfoEXT *info);
/* Whether these are the bytes of a descriptor, which may be a null one. */
bool stored_descriptor_is_sealed(const struct stored_descriptor *stored);

/* 0 for a null descriptor, and for an id that names no acceleration structure. */
uint64_t stored_structure_address(const struct stored_descriptor *stored, const struct device *device);

/* Fills in all but `base`, for a descriptor whose address lies in the buffer. False for an unknown format. */
bool stored_descriptor_view_texels(const struct stored_descriptor *stored, const struct buffer *buffer,
                                   struct buffer_view *view);

/* A descriptor's address, from the handle that a shader has for it. NULL where that is not marked. */
static inline const struct stored_descriptor *stored_descriptor_at(const void *handle)
{
    return (uintptr_t)handle & STORED_MARK ? (const struct stored_descriptor *)((const char *)handle - STORED_MARK)
                                           : NULL;
}
