/* A device as data. The rest of the driver reads these values and assumes none of them. */
#pragma once

#include "device/capabilities.h"
#include "format/format.h"

#define DEFAULT_DEVICE "strict"
#define INVENTED_DEVICE_COUNT 3
#define MAX_DEVICE_NAME_B 128
#define MAX_QUEUE_FAMILIES 16
#define MAX_GROUP_SIZE 2

/* What a memory type can hold. */
enum resource_kind {
    RESOURCE_BUFFER = 1 << 0,
    RESOURCE_LINEAR_IMAGE = 1 << 1,
    RESOURCE_OPTIMAL_IMAGE = 1 << 2,   /* of colour */
    RESOURCE_DEPTH_IMAGE = 1 << 3,     /* optimal, of depth or stencil */
    RESOURCE_TRANSIENT_IMAGE = 1 << 4, /* any optimal one with VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT */
    RESOURCE_PROTECTED = 1 << 5,       /* any that is protected, which is then of no other kind */
};

#define LINEAR_RESOURCES (RESOURCE_BUFFER | RESOURCE_LINEAR_IMAGE)
#define UNPROTECTED_RESOURCES \
    (LINEAR_RESOURCES | RESOURCE_OPTIMAL_IMAGE | RESOURCE_DEPTH_IMAGE | RESOURCE_TRANSIENT_IMAGE)

struct memory_type {
    VkMemoryPropertyFlags flags;
    uint32_t heap;
    uint32_t holds; /* enum resource_kind */
};

struct memory_model {
    uint32_t heap_count, type_count;
    VkMemoryHeap heaps[VK_MAX_MEMORY_HEAPS];
    struct memory_type types[VK_MAX_MEMORY_TYPES];
    uint64_t max_resource_B; /* of one that is not sparse */
    uint32_t max_allocation_count;
    uint32_t buffer_image_granularity_B, non_coherent_atom_B;
};

/* Alignments are powers of two, from 16 to 4096. That of buffers covers those of descriptors' offsets. */
struct layout_rules {
    uint32_t buffer_alignment_B, linear_alignment_B, optimal_alignment_B;

    uint32_t row_alignment_B; /* of linear images */
    bool always_pads_rows;
};

struct queue_model {
    uint32_t family_count;
    VkQueueFamilyProperties families[MAX_QUEUE_FAMILIES];
    /* With maintenance9: for each family, a bit for each that may take its optimal images without a transfer. */
    uint32_t optimal_image_takers[MAX_QUEUE_FAMILIES];
};

struct format_features {
    VkFormatFeatureFlags2 linear, optimal, buffer;
    VkFormatFeatureFlags2 tensor; /* in either tiling */
};

struct device_description {
    char name[MAX_DEVICE_NAME_B], summary[MAX_DEVICE_NAME_B];
    uint32_t group_size; /* of the group of alike physical devices */
    bool extensions[EXTENSION_COUNT];
    struct memory_model memory;
    struct layout_rules layout;
    struct queue_model queues;
    struct features features;
    struct properties properties;
    struct format_features formats[FORMAT_COUNT]; /* by format_index() */
};

/* The name of a built-in device, or NULL past the last. */
const char *builtin_device_name(size_t index);

/* Takes the name of a built-in device or of a file. False, with a line on stderr, where there is no such device. */
bool description_load(struct device_description *description, const char *name);

/* The first built-in devices model no GPU, and offer whatever the engines support. */
const char *invented_device_name(size_t index);
void describe_invented_device(struct device_description *description, size_t index);

/* Sets the properties that follow from the name, the layout rules and the features. */
void description_derive(struct device_description *description);

/* Subgroups are as wide as the host's vectors, whatever the device. */
void description_set_subgroup_size(struct device_description *description, uint32_t lanes);

/* Makes it that of another member of its group. */
void description_set_group_index(struct device_description *description, uint32_t index);

static inline bool memory_type_is_non_coherent(const struct memory_type *type)
{
    return (type->flags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) && !(type->flags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
}

static inline bool memory_type_is_tile_memory(const struct memory_model *model, const struct memory_type *type)
{
    return model->heaps[type->heap].flags & VK_MEMORY_HEAP_TILE_MEMORY_BIT_QCOM;
}

/* These three give a bit for each memory type: those of tile memory, those that sparse and external resources can take,
 * and those that a pointer of the host can become. */
uint32_t description_tile_memory_types(const struct device_description *description);
uint32_t description_shareable_memory_types(const struct device_description *description);
uint32_t description_host_pointer_types(const struct device_description *description);

static inline enum resource_kind image_resource_kind(const struct format *format, VkImageTiling tiling)
{
    return tiling != VK_IMAGE_TILING_OPTIMAL              ? RESOURCE_LINEAR_IMAGE
           : format && format_is_depth_or_stencil(format) ? RESOURCE_DEPTH_IMAGE
                                                          : RESOURCE_OPTIMAL_IMAGE;
}

/* A bit for each memory type that can hold any of the kinds. */
uint32_t description_memory_types(const struct device_description *description, enum resource_kind kind);

/* All zero for a format that the device lacks. */
struct format_features description_format_features(const struct device_description *description, VkFormat id);
