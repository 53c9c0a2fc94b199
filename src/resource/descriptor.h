/* Descriptors, and the layouts that arrange them. A set is an array of descriptors of one size. */
#pragma once

#include "device/engine_support.h"
#include "resource/buffer.h"
#include "resource/image.h"
#include "resource/sampler.h"

#define MAX_SETS 8
#define MAX_DYNAMIC_BUFFERS 32
#define MAX_PUSH_CONSTANTS_B 256

/* All zero where it is null or was never written. */
union descriptor {
    struct {
        uint8_t *data;
        uint64_t size_B;
        const struct buffer *buffer;
        uint32_t generation; /* of the buffer */
        bool is_whole;       /* given as VK_WHOLE_SIZE */
    } range;
    struct {
        const struct object *object; /* a view of an image, a buffer or a tensor */
        const struct sampler *sampler;
        uint32_t generation; /* of the view */
        VkImageLayout layout;
    } view;
    uint64_t structure_address;
    uint8_t inline_data[DESCRIPTOR_B];
};

struct set_binding {
    uint32_t number;
    VkDescriptorType type;
    uint32_t count;         /* bytes for an inline uniform block */
    uint32_t first;         /* descriptor of the set */
    uint32_t first_dynamic; /* dynamic offset of the set */
    bool has_variable_count;
    const struct sampler **immutable_samplers; /* or NULL */
};

/* Sets and pipeline layouts may outlive the handle, so it is counted, and comes from the device's allocator. */
struct set_layout {
    struct object base;
    atomic_uint references;
    VkDescriptorSetLayoutCreateFlags flags;
    uint32_t descriptor_count, dynamic_count;
    uint32_t binding_count;
    struct set_binding bindings[]; /* by rising number */
};

struct descriptor_set {
    struct object base;
    struct list link; /* in the pool */
    struct set_layout *layout;
    uint32_t descriptor_count;
    union descriptor descriptors[];
};

struct pipeline_layout {
    struct object base;
    uint32_t set_count;
    uint32_t stored_sets;              /* a bit for each that lies in a descriptor buffer */
    struct set_layout *sets[MAX_SETS]; /* any may be NULL */
};

DEFINE_HANDLE_CASTS(set_layout, VkDescriptorSetLayout, DESCRIPTOR_SET_LAYOUT)
DEFINE_HANDLE_CASTS(descriptor_set, VkDescriptorSet, DESCRIPTOR_SET)
DEFINE_HANDLE_CASTS(pipeline_layout, VkPipelineLayout, PIPELINE_LAYOUT)

static inline bool descriptor_type_is_dynamic(VkDescriptorType type)
{
    return type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC || type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
}

static inline bool descriptor_type_has_sampler(VkDescriptorType type)
{
    return type == VK_DESCRIPTOR_TYPE_SAMPLER || type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
}

/* Whether its sets lie in descriptor buffers, as resource/stored_descriptor.h describes. */
static inline bool set_layout_is_stored(const struct set_layout *layout)
{
    const VkDescriptorSetLayoutCreateFlags in_the_driver =
        VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT |
        VK_DESCRIPTOR_SET_LAYOUT_CREATE_EMBEDDED_IMMUTABLE_SAMPLERS_BIT_EXT;
    return (layout->flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT) &&
           !(layout->flags & in_the_driver);
}

/* The descriptors that `count` elements of a type take. */
static inline uint32_t descriptor_slots(VkDescriptorType type, uint32_t count)
{
    return type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK ? div_round_up(count, sizeof(union descriptor)) : count;
}

/* NULL where memory ran out. */
struct set_layout *set_layout_create(struct device *device, const VkDescriptorSetLayoutCreateInfo *info);
/* Both accept NULL. */
struct set_layout *set_layout_retain(struct set_layout *layout);
void set_layout_release(struct device *device, struct set_layout *layout);

/* NULL where the layout has no such binding. */
const struct set_binding *set_layout_binding(const struct set_layout *layout, uint32_t number);
/* The descriptors of a set whose last binding, if its count is variable, has `variable_count`. */
uint32_t set_layout_descriptor_count(const struct set_layout *layout, uint32_t variable_count);
void set_layout_write_immutable_samplers(const struct set_layout *layout, union descriptor *descriptors,
                                         uint32_t descriptor_count);
