#include "device/description.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include <xxhash.h>

#include "base/build_id.h"
#include "device/engine_support.h"
#include "format/sparse_block.h"

#define DEVICE_LOCAL VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT
#define VISIBLE VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT
#define COHERENT VK_MEMORY_PROPERTY_HOST_COHERENT_BIT
#define CACHED VK_MEMORY_PROPERTY_HOST_CACHED_BIT
#define LAZY VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT
#define LOCAL_TO_EACH (VK_MEMORY_HEAP_DEVICE_LOCAL_BIT | VK_MEMORY_HEAP_MULTI_INSTANCE_BIT)
#define TRANSFER_QUEUE (VK_QUEUE_TRANSFER_BIT | VK_QUEUE_SPARSE_BINDING_BIT)
#define COMPUTE_QUEUE (VK_QUEUE_COMPUTE_BIT | TRANSFER_QUEUE)
#define UNIVERSAL_QUEUE (VK_QUEUE_GRAPHICS_BIT | COMPUTE_QUEUE)

/* What sets an invented device apart. The rest of its description is what the engines support. */
struct invented_device {
    const char *name, *summary;
    uint32_t peer_count; /* the other members of its group */
    struct memory_model memory;
    struct layout_rules layout;
    uint32_t offset_alignment_B; /* of descriptors */
    struct queue_model queues;
    VkFormat missing_formats[4];
    bool lacks_scaled_images; /* USCALED and SSCALED are then formats of buffers alone, as on most GPUs */
};

static const struct invented_device strict = {
    .name = "strict",
    .summary = "as unforgiving as the specification allows",
    .memory.heap_count = 3,
    .memory.heaps = {{8 * GIB, VK_MEMORY_HEAP_DEVICE_LOCAL_BIT},
                     {8 * GIB, 0},
                     {256 * MIB, VK_MEMORY_HEAP_DEVICE_LOCAL_BIT}},
    .memory.type_count = 7,
    .memory.types = {{DEVICE_LOCAL, 0, UNPROTECTED_RESOURCES},
                     {VISIBLE | CACHED, 1, LINEAR_RESOURCES},
                     {VISIBLE | COHERENT, 1, LINEAR_RESOURCES},
                     {VISIBLE | COHERENT | CACHED, 1, LINEAR_RESOURCES},
                     {DEVICE_LOCAL | VISIBLE | COHERENT, 2, LINEAR_RESOURCES},
                     {DEVICE_LOCAL | LAZY, 0, RESOURCE_TRANSIENT_IMAGE},
                     {DEVICE_LOCAL | VK_MEMORY_PROPERTY_PROTECTED_BIT, 0, RESOURCE_PROTECTED}},
    .memory.max_resource_B = 8 * GIB,
    .memory.max_allocation_count = 4096,
    .memory.buffer_image_granularity_B = 65536,
    .memory.non_coherent_atom_B = 256,
    .layout.buffer_alignment_B = 256,
    .layout.linear_alignment_B = 256,
    .layout.optimal_alignment_B = 4096,
    .offset_alignment_B = 256,
    .layout.row_alignment_B = 256,
    .layout.always_pads_rows = true,
    .queues.family_count = 3,
    .queues.families = {{UNIVERSAL_QUEUE, 2, 64, {1, 1, 1}},
                        {COMPUTE_QUEUE, 2, 64, {1, 1, 1}},
                        {TRANSFER_QUEUE, 1, 64, {16, 16, 8}}},
    .queues.optimal_image_takers = {3, 3},
    .missing_formats = {VK_FORMAT_D24_UNORM_S8_UINT},
    .lacks_scaled_images = true,
};

static const struct invented_device plain = {
    .name = "plain",
    .summary = "one heap, coherent memory, one queue family, every format",
    .memory.heap_count = 1,
    .memory.heaps = {{16 * GIB, VK_MEMORY_HEAP_DEVICE_LOCAL_BIT}},
    .memory.type_count = 1,
    .memory.types = {{DEVICE_LOCAL | VISIBLE | COHERENT | CACHED, 0, UNPROTECTED_RESOURCES}},
    .memory.max_resource_B = 16 * GIB,
    .memory.max_allocation_count = UINT32_MAX,
    .memory.buffer_image_granularity_B = 1,
    .memory.non_coherent_atom_B = 64,
    .layout.buffer_alignment_B = 64,
    .layout.linear_alignment_B = 64,
    .layout.optimal_alignment_B = 64,
    .offset_alignment_B = 16,
    .layout.row_alignment_B = 64,
    .queues.family_count = 1,
    .queues.families = {{UNIVERSAL_QUEUE, 4, 64, {1, 1, 1}}},
};

static const struct invented_device pair = {
    .name = "pair",
    .summary = "a group of two devices with multi-instance heaps, and tile memory",
    .peer_count = 1,
    .memory.heap_count = 4,
    .memory.heaps = {{8 * GIB, LOCAL_TO_EACH},
                     {8 * GIB, 0},
                     {256 * MIB, LOCAL_TO_EACH},
                     {16 * MIB, LOCAL_TO_EACH | VK_MEMORY_HEAP_TILE_MEMORY_BIT_QCOM}},
    .memory.type_count = 6,
    .memory.types = {{DEVICE_LOCAL, 0, UNPROTECTED_RESOURCES},
                     {DEVICE_LOCAL, 3, UNPROTECTED_RESOURCES},
                     {VISIBLE | COHERENT, 1, LINEAR_RESOURCES},
                     {VISIBLE | CACHED, 1, LINEAR_RESOURCES},
                     {VISIBLE | COHERENT | CACHED, 1, LINEAR_RESOURCES},
                     {DEVICE_LOCAL | VISIBLE | COHERENT, 2, LINEAR_RESOURCES}},
    .memory.max_resource_B = 8 * GIB,
    .memory.max_allocation_count = 4096,
    .memory.buffer_image_granularity_B = 1024,
    .memory.non_coherent_atom_B = 64,
    .layout.buffer_alignment_B = 256,
    .layout.linear_alignment_B = 256,
    .layout.optimal_alignment_B = 4096,
    .offset_alignment_B = 64,
    .layout.row_alignment_B = 256,
    .queues.family_count = 3,
    .queues.families = {{UNIVERSAL_QUEUE, 2, 64, {1, 1, 1}},
                        {COMPUTE_QUEUE, 2, 64, {1, 1, 1}},
                        {TRANSFER_QUEUE, 1, 64, {1, 1, 1}}},
};

static const struct invented_device *const invented_devices[INVENTED_DEVICE_COUNT] = {&strict, &plain, &pair};

const char *invented_device_name(size_t index)
{
    return invented_devices[index]->name;
}

static void write_uuid(uint8_t uuid[VK_UUID_SIZE], const char *text)
{
    XXH128_canonical_t hash;
    XXH128_canonicalFromHash(&hash, XXH3_128bits(text, strlen(text)));
    memcpy(uuid, hash.digest, VK_UUID_SIZE);
}

void description_derive(struct device_description *description)
{
    struct properties *properties = &description->properties;
    snprintf(properties->deviceName, sizeof(properties->deviceName), "Tuff (%s)", description->name);
    write_uuid(properties->deviceUUID, properties->deviceName);
    write_uuid(properties->driverUUID, "Tuff " TUFF_VERSION);
    write_uuid(properties->optimalTilingLayoutUUID, "Tuff tiling " TUFF_VERSION);

    /* Each power of two between the two kinds' alignments, and that of sparse blocks. */
    properties->supportedImageAlignmentMask =
        (2 * description->layout.optimal_alignment_B -
         MIN(description->layout.linear_alignment_B, description->layout.optimal_alignment_B)) |
        SPARSE_BLOCK_B;
    properties->minImportedHostPointerAlignment = (uint64_t)getpagesize();
    properties->tileBufferTransfers = description->features.tileMemoryHeap;
}

/* Repeats the memory model and the alignments where Vulkan reports them. */
static void derive_limits(struct device_description *description, uint32_t offset_alignment_B)
{
    struct properties *properties = &description->properties;
    VkPhysicalDeviceLimits *limits = &properties->limits;
    properties->maxMemoryAllocationSize = description->memory.max_resource_B;
    properties->storageTexelBufferOffsetAlignmentBytes = offset_alignment_B;
    properties->uniformTexelBufferOffsetAlignmentBytes = offset_alignment_B;
    properties->descriptorBufferOffsetAlignment = MAX(offset_alignment_B, DESCRIPTOR_B);
    properties->minAccelerationStructureScratchOffsetAlignment = MIN(description->layout.buffer_alignment_B, 256);
    limits->maxMemoryAllocationCount = description->memory.max_allocation_count;
    limits->bufferImageGranularity = description->memory.buffer_image_granularity_B;
    limits->nonCoherentAtomSize = description->memory.non_coherent_atom_B;
    limits->minTexelBufferOffsetAlignment = offset_alignment_B;
    limits->minUniformBufferOffsetAlignment = offset_alignment_B;
    limits->minStorageBufferOffsetAlignment = offset_alignment_B;
}

/* Where a memory type is protected, so can each queue be that runs shaders. */
static void offer_protection(struct device_description *description)
{
    if (!description_memory_types(description, RESOURCE_PROTECTED))
        return;
    description->features.protectedMemory = true;
    for (uint32_t i = 0; i < description->queues.family_count; i++)
        if (description->queues.families[i].queueFlags & VK_QUEUE_COMPUTE_BIT)
            description->queues.families[i].queueFlags |= VK_QUEUE_PROTECTED_BIT;
}

static void choose_extensions(struct device_description *description)
{
    for (size_t i = 0; i < EXTENSION_COUNT; i++)
        description->extensions[i] = !extension_table[i].is_instance_extension;
    description->features.tileMemoryHeap = description->extensions[EXTENSION_QCOM_tile_memory_heap] =
        description_tile_memory_types(description) != 0;
}

void describe_invented_device(struct device_description *description, size_t index)
{
    const struct invented_device *invented = invented_devices[index];
    *description = (struct device_description){
        .group_size = 1 + invented->peer_count,
        .memory = invented->memory,
        .layout = invented->layout,
        .queues = invented->queues,
        .features = engine_features,
        .properties = engine_properties,
    };
    snprintf(description->name, sizeof(description->name), "%s", invented->name);
    snprintf(description->summary, sizeof(description->summary), "%s", invented->summary);
    for (size_t i = 0; i < FORMAT_COUNT; i++) {
        description->formats[i] = engine_format_features(&format_table[i]);
        if (invented->lacks_scaled_images && format_is_scaled(&format_table[i]))
            description->formats[i].linear = description->formats[i].optimal = 0;
    }
    for (size_t i = 0; i < ARRAY_LEN(invented->missing_formats) && invented->missing_formats[i]; i++)
        description->formats[format_index(format_get(invented->missing_formats[i]))] = (struct format_features){0};
    offer_protection(description);
    choose_extensions(description);
    derive_limits(description, invented->offset_alignment_B);
    description_derive(description);
}

void description_set_subgroup_size(struct device_description *description, uint32_t lanes)
{
    struct properties *properties = &description->properties;
    properties->subgroupSize = properties->minSubgroupSize = properties->maxSubgroupSize = lanes;
    properties->maxComputeWorkgroupSubgroups = properties->limits.maxComputeWorkGroupInvocations / lanes;

    /* Cached machine code suits one build of the compiler and one width. */
    char identity[128];
    snprintf(identity, sizeof(identity), "Tuff " TUFF_VERSION " %016" PRIx64 " %u", build_id(), lanes);
    write_uuid(properties->pipelineCacheUUID, identity);
}

void description_set_group_index(struct device_description *description, uint32_t index)
{
    description->properties.deviceUUID[VK_UUID_SIZE - 1] += index;
}

uint32_t description_tile_memory_types(const struct device_description *description)
{
    uint32_t bits = 0;
    for (uint32_t i = 0; i < description->memory.type_count; i++)
        bits |= (uint32_t)memory_type_is_tile_memory(&description->memory, &description->memory.types[i]) << i;
    return bits;
}

/* The host's copy of non-coherent memory belongs to one allocation, and follows one range of it. */
uint32_t description_shareable_memory_types(const struct device_description *description)
{
    uint32_t bits = 0;
    for (uint32_t i = 0; i < description->memory.type_count; i++) {
        const struct memory_type *type = &description->memory.types[i];
        bits |= (uint32_t)(!memory_type_is_non_coherent(type) && !(type->flags & LAZY)) << i;
    }
    return bits & ~description_tile_memory_types(description);
}

/* Where the host's memory has a heap of its own, only that. */
uint32_t description_host_pointer_types(const struct device_description *description)
{
    uint32_t coherent = 0, local = 0;
    for (uint32_t i = 0; i < description->memory.type_count; i++) {
        coherent |= (uint32_t)has_all(description->memory.types[i].flags, VISIBLE | COHERENT) << i;
        local |= (uint32_t)has_all(description->memory.types[i].flags, DEVICE_LOCAL) << i;
    }
    return coherent & ~local ? coherent & ~local : coherent;
}

uint32_t description_memory_types(const struct device_description *description, enum resource_kind kind)
{
    uint32_t bits = 0;
    for (uint32_t i = 0; i < description->memory.type_count; i++)
        if (description->memory.types[i].holds & kind)
            bits |= 1u << i;
    return bits;
}

struct format_features description_format_features(const struct device_description *description, VkFormat id)
{
    const struct format *format = format_get(id);
    return format ? description->formats[format_index(format)] : (struct format_features){0};
}
