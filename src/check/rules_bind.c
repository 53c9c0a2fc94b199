#include <stdlib.h>

#include "base/chain.h"
#include "check/rules.h"
#include "check/rules_descriptor_buffer.h"
#include "check/wording.h"
#include "resource/buffer.h"
#include "resource/image.h"
#include "resource/tensor.h"

#define ID(original, extensible, rest) (form == FORM_ORIGINAL ? "VUID-" original "-" rest : "VUID-" extensible "-" rest)
#define BUFFER_ID(rest) ID("vkBindBufferMemory", "VkBindBufferMemoryInfo", rest)
#define TENSOR_ID(rest) "VUID-VkBindTensorMemoryInfoARM-" rest
#define IMAGE_ID(rest) ID("vkBindImageMemory", "VkBindImageMemoryInfo", rest)

/* One resource, or one plane, and the place that it is given. */
struct placement {
    const struct object *resource;
    VkMemoryRequirements requirements;
    bool is_bound, is_sparse, is_protected;
    struct memory_wishes wishes;
    const struct memory *memory;
    uint64_t offset_B;
};

struct placement_ids {
    const char *bound, *sparse, *offset, *type, *alignment, *size, *dedicated, *dedicated_kind, *protected_resource;
    const char *protected_memory, *tile_alignment, *tile_size, *nv_dedicated;
    struct handle_rule_ids handles;
};

static void check_dedication(const struct call *call, const struct placement_ids *ids, const struct placement *place)
{
    const struct memory *memory = place->memory;
    RULE(!place->wishes.likeness || (place->wishes.likeness == memory->dedicated_to_like && !place->offset_B),
         ids->nv_dedicated,
         "%s was created with dedicatedAllocation, so it needs offset 0 of memory that is dedicated to one like it",
         object_text(place->resource).text);
    /* No rule keeps tensors from the memory of other resources, or those from a tensor's. */
    if ((memory->dedicated_type == VK_OBJECT_TYPE_TENSOR_ARM) != (place->resource->type == VK_OBJECT_TYPE_TENSOR_ARM))
        return;
    if (!memory->dedicated_to ||
        !RULE(memory->dedicated_type == place->resource->type, ids->dedicated_kind, "%s is dedicated to %s",
              NAMED(memory), memory->dedicated_type == VK_OBJECT_TYPE_IMAGE ? "an image" : "a buffer"))
        return;
    if (RULE(memory->dedicated_to == place->resource, ids->dedicated, "%s is dedicated to another resource than %s",
             NAMED(memory), object_text(place->resource).text))
        RULE(!place->offset_B, ids->dedicated, "memoryOffset is %" PRIu64 ", but in dedicated memory it must be 0",
             place->offset_B);
}

static bool check_placement(const struct call *call, const struct placement_ids *ids, const struct placement *place)
{
    const struct memory *memory = place->memory;
    const VkMemoryRequirements *needs = &place->requirements;
    const struct object *resource = place->resource;
    uint32_t type = memory->type - call->device->description->memory.types;

    if (!RULE(!place->is_sparse, ids->sparse, "%s is sparse, so it is bound by vkQueueBindSparse",
              object_text(resource).text))
        return false;
    RULE(needs->memoryTypeBits >> type & 1, ids->type,
         "%s is of memory type %u, which the memoryTypeBits of %s, %#x, leave out", NAMED(memory), type,
         object_text(resource).text, needs->memoryTypeBits);
    RULE(place->offset_B % needs->alignment == 0, memory->is_tile_memory ? ids->tile_alignment : ids->alignment,
         "memoryOffset is %" PRIu64 ", but %s needs a multiple of %" PRIu64, place->offset_B,
         object_text(resource).text, needs->alignment);
    RULE(!place->is_protected || (memory->type->flags & VK_MEMORY_PROPERTY_PROTECTED_BIT), ids->protected_resource,
         "%s is protected, but memory type %u is not", object_text(resource).text, type);
    RULE(place->is_protected || !(memory->type->flags & VK_MEMORY_PROPERTY_PROTECTED_BIT), ids->protected_memory,
         "memory type %u is protected, but %s is not", type, object_text(resource).text);
    check_dedication(call, ids, place);
    check_handle_types(call, ids->handles, memory, resource, place->wishes.handle_types);
    if (RULE(place->offset_B < memory->size_B, ids->offset, "memoryOffset is %" PRIu64 ", but %s has %" PRIu64 " bytes",
             place->offset_B, NAMED(memory), memory->size_B))
        RULE(needs->size <= memory->size_B - place->offset_B, memory->is_tile_memory ? ids->tile_size : ids->size,
             "%s needs %" PRIu64 " bytes, but %s has %" PRIu64 " from offset %" PRIu64, object_text(resource).text,
             needs->size, NAMED(memory), memory->size_B - place->offset_B, place->offset_B);
    /* Views and recorded commands would go on using the first binding, unless an aperture shows them the second. */
    return RULE(!place->is_bound, ids->bound, "%s is bound already, and a binding cannot change",
                object_text(resource).text) ||
           place->wishes.is_bound_in_blocks;
}

bool check_buffer_bind(const struct call *call, enum command_form form, const VkBindBufferMemoryInfo *info)
{
    const struct buffer *buffer = buffer_from_handle(info->buffer);
    const struct memory *memory = memory_from_handle(info->memory);
    if (call->device->features.bufferDeviceAddress && (buffer->usage & VK_BUFFER_USAGE_2_SHADER_DEVICE_ADDRESS_BIT))
        RULE(memory->flags & VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT, BUFFER_ID("bufferDeviceAddress-03339"),
             "%s has a device address, but %s was allocated without VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT",
             NAMED(buffer), NAMED(memory));
    if (call->device->features.bufferDeviceAddressCaptureReplay &&
        (buffer->flags & VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT))
        RULE(memory->flags & VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT,
             BUFFER_ID("bufferDeviceAddressCaptureReplay-09200"),
             "the address of %s is to be replayed, but %s was allocated without "
             "VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT",
             NAMED(buffer), NAMED(memory));
    check_buffer_group_bind(call, info);

    if (buffer->flags & VK_BUFFER_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT)
        check_captured_memory(call, memory, BUFFER_ID("descriptorBufferCaptureReplay-08112"),
                              BUFFER_ID("buffer-09201"));
    const struct placement_ids ids = {
        .bound = BUFFER_ID("buffer-07459"),
        .sparse = BUFFER_ID("buffer-01030"),
        .offset = BUFFER_ID("memoryOffset-01031"),
        .type = BUFFER_ID("memory-01035"),
        .alignment = BUFFER_ID("None-10739"),
        .size = BUFFER_ID("None-10741"),
        .dedicated = BUFFER_ID("memory-01508"),
        .dedicated_kind = BUFFER_ID("memory-10925"),
        .protected_resource = BUFFER_ID("None-01898"),
        .protected_memory = BUFFER_ID("None-01899"),
        .tile_alignment = BUFFER_ID("memory-10740"),
        .tile_size = BUFFER_ID("memory-10742"),
        .nv_dedicated = BUFFER_ID("buffer-01038"),
        .handles = {BUFFER_ID("memory-02726"), BUFFER_ID("memory-02985")},
    };
    const struct placement place = {
        .resource = &buffer->base,
        .requirements = buffer_memory_requirements(buffer, call->device->description),
        .wishes = buffer->wishes,
        .is_bound = buffer->binding.memory,
        .is_sparse = buffer->flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT,
        .is_protected = buffer->flags & VK_BUFFER_CREATE_PROTECTED_BIT,
        .memory = memory,
        .offset_B = info->memoryOffset,
    };
    return check_placement(call, &ids, &place);
}

static VkImageAspectFlags bound_plane(const VkBindImageMemoryInfo *info)
{
    const VkBindImagePlaneMemoryInfo *plane = FIND_IN_CHAIN(info, BIND_IMAGE_PLANE_MEMORY_INFO);
    return plane ? plane->planeAspect : 0;
}

static bool check_plane(const struct call *call, enum command_form form, const VkBindImageMemoryInfo *info,
                        const struct image *image)
{
    const VkBindImagePlaneMemoryInfo *plane = FIND_IN_CHAIN(info, BIND_IMAGE_PLANE_MEMORY_INFO);
    bool is_disjoint = image->flags & VK_IMAGE_CREATE_DISJOINT_BIT;
    if (!plane) {
        RULE(!is_disjoint || !format_is_multi_planar(image->layout.shape.format),
             form == FORM_ORIGINAL ? "VUID-vkBindImageMemory-image-01608" : "VUID-VkBindImageMemoryInfo-image-07736",
             "%s is disjoint, so each plane needs a bind of its own, with VkBindImagePlaneMemoryInfo", NAMED(image));
        return true;
    }
    const struct format *format = image->layout.shape.format;
    if (!RULE(is_disjoint, "VUID-VkBindImageMemoryInfo-pNext-01618",
              "one plane is bound, but %s lacks VK_IMAGE_CREATE_DISJOINT_BIT", NAMED(image)))
        return true;
    if (image->layout.shape.modifier)
        return RULE(
            format_has_memory_plane(format, plane->planeAspect), "VUID-VkBindImagePlaneMemoryInfo-planeAspect-02284",
            "planeAspect is %s, which is not one memory plane of %s", ASPECTS_TEXT(plane->planeAspect), NAMED(image));
    return RULE(format_has_plane(format, plane->planeAspect) ||
                    (format->plane_count == 1 && plane->planeAspect == VK_IMAGE_ASPECT_PLANE_0_BIT),
                "VUID-VkBindImagePlaneMemoryInfo-planeAspect-02283", "planeAspect is %s, which is not one plane of %s",
                ASPECTS_TEXT(plane->planeAspect), format->name);
}

bool check_image_bind(const struct call *call, enum command_form form, const VkBindImageMemoryInfo *info)
{
    const struct image *image = image_from_handle(info->image);
    if (!check_plane(call, form, info, image) || !check_image_group_bind(call, info))
        return false;

    static const struct {
        const char *type, *alignment, *size;
    } requirement_ids[] = {
        {"VUID-vkBindImageMemory-memory-01047", "VUID-vkBindImageMemory-None-10735",
         "VUID-vkBindImageMemory-None-10737"},
        {"VUID-VkBindImageMemoryInfo-pNext-01615", "VUID-VkBindImageMemoryInfo-pNext-01616",
         "VUID-VkBindImageMemoryInfo-pNext-01617"},
        {"VUID-VkBindImageMemoryInfo-pNext-01619", "VUID-VkBindImageMemoryInfo-pNext-01620",
         "VUID-VkBindImageMemoryInfo-pNext-01621"},
    };
    if (image->flags & VK_IMAGE_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT)
        check_captured_memory(call, memory_from_handle(info->memory), IMAGE_ID("image-08113"), IMAGE_ID("image-09202"));
    VkImageAspectFlags plane = bound_plane(info);
    size_t row = form == FORM_ORIGINAL ? 0 : plane ? 2 : 1;
    const struct placement_ids ids = {
        .bound = IMAGE_ID("image-07460"),
        .sparse = IMAGE_ID("image-01045"),
        .offset = IMAGE_ID("memoryOffset-01046"),
        .type = requirement_ids[row].type,
        .alignment = requirement_ids[row].alignment,
        .size = requirement_ids[row].size,
        .dedicated = IMAGE_ID("memory-02628"),
        .dedicated_kind = IMAGE_ID("memory-10926"),
        .protected_resource = IMAGE_ID("None-01901"),
        .protected_memory = IMAGE_ID("None-01902"),
        .tile_alignment =
            form == FORM_ORIGINAL ? "VUID-vkBindImageMemory-memory-10736" : "VUID-VkBindImageMemoryInfo-pNext-12329",
        .tile_size =
            form == FORM_ORIGINAL ? "VUID-vkBindImageMemory-memory-10738" : "VUID-VkBindImageMemoryInfo-pNext-12330",
        .nv_dedicated = IMAGE_ID("image-01050"),
        .handles = {IMAGE_ID("memory-02728"), IMAGE_ID("memory-02989")},
    };
    const struct placement place = {
        .resource = &image->base,
        .requirements = image_memory_requirements(image, call->device->description, plane),
        .wishes = image->wishes,
        .is_bound = image->bindings[format_aspect_plane(image->layout.shape.format, plane)].memory,
        .is_sparse = image->flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT,
        .is_protected = image->flags & VK_IMAGE_CREATE_PROTECTED_BIT,
        .memory = memory_from_handle(info->memory),
        .offset_B = info->memoryOffset,
    };
    return check_placement(call, &ids, &place);
}

bool check_tensor_bind(const struct call *call, const VkBindTensorMemoryInfoARM *info)
{
    static const struct placement_ids ids = {
        .bound = TENSOR_ID("tensor-09712"),
        .offset = TENSOR_ID("memoryOffset-09713"),
        .type = TENSOR_ID("memory-09714"),
        .alignment = TENSOR_ID("memoryOffset-09715"),
        .size = TENSOR_ID("size-09716"),
        .dedicated = TENSOR_ID("memory-09806"),
        .protected_resource = TENSOR_ID("tensor-09718"),
        .protected_memory = TENSOR_ID("tensor-09719"),
        .tile_alignment = TENSOR_ID("memoryOffset-09715"),
        .tile_size = TENSOR_ID("size-09716"),
        .handles = {TENSOR_ID("memory-09895"), TENSOR_ID("memory-09896")},
    };
    const struct tensor *tensor = tensor_from_handle(info->tensor);
    const struct placement place = {
        .resource = &tensor->base,
        .requirements = tensor_memory_requirements(tensor, call->device->description),
        .wishes = tensor->wishes,
        .is_bound = tensor->binding.memory,
        .is_protected = tensor->flags & VK_TENSOR_CREATE_PROTECTED_BIT_ARM,
        .memory = memory_from_handle(info->memory),
        .offset_B = info->memoryOffset,
    };
    if (tensor->flags & VK_TENSOR_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_ARM)
        check_captured_memory(call, place.memory, TENSOR_ID("tensor-09943"), TENSOR_ID("tensor-09944"));
    return check_placement(call, &ids, &place);
}

struct bind_key {
    const struct image *image;
    VkImageAspectFlags plane;
};

static int compare_keys(const void *left, const void *right)
{
    const struct bind_key *a = left, *b = right;
    if (a->image != b->image)
        return (uintptr_t)a->image < (uintptr_t)b->image ? -1 : 1;
    return (a->plane > b->plane) - (a->plane < b->plane);
}

void check_image_bind_list(const struct call *whole, uint32_t count, const VkBindImageMemoryInfo *infos)
{
    struct bind_key *keys = calloc(MAX(count, 1), sizeof(*keys));
    if (!keys)
        return;
    for (uint32_t i = 0; i < count; i++)
        keys[i] = (struct bind_key){image_from_handle(infos[i].image), bound_plane(&infos[i])};
    qsort(keys, count, sizeof(*keys), compare_keys);

    VkImageAspectFlags planes = 0;
    for (uint32_t i = 0; i < count; i++) {
        const struct image *image = keys[i].image;
        const struct call about = call_about(whole, image, NULL), *call = &about;
        RULE(i == 0 || compare_keys(&keys[i - 1], &keys[i]) != 0, "VUID-vkBindImageMemory2-pBindInfos-04006",
             "%s%s is in pBindInfos twice", keys[i].plane ? "a plane of " : "", NAMED(image));
        planes |= keys[i].plane
                      ? VK_IMAGE_ASPECT_PLANE_0_BIT << format_aspect_plane(image->layout.shape.format, keys[i].plane)
                      : 0;
        if (i + 1 < count && keys[i + 1].image == image)
            continue;
        VkImageAspectFlags missing = format_plane_aspects(image->layout.shape.format) & ~planes;
        RULE(!image->layout.shape.is_disjoint || !planes || !missing, "VUID-vkBindImageMemory2-pBindInfos-02858",
             "%s is disjoint, but this call does not bind its %s", NAMED(image), ASPECTS_TEXT(missing));
        planes = 0;
    }
    free(keys);
}
