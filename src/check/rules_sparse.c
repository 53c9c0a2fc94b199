/* The rules of vkQueueBindSparse. */
#include "base/chain.h"
#include "base/text.h"
#include "check/range.h"
#include "check/rules.h"
#include "check/wording.h"
#include "resource/buffer.h"
#include "resource/image.h"

#define RANGE_ID(rest) "VUID-VkSparseMemoryBind-" rest
#define BOX_ID(rest) "VUID-VkSparseImageMemoryBind-" rest
#define INFO_ID(rest) "VUID-VkSparseImageMemoryBindInfo-" rest

/* A resource that a batch binds. */
struct subject {
    const struct object *resource;
    VkMemoryRequirements needs;
    VkExternalMemoryHandleTypeFlags handle_types;
    uint32_t memory_index;
};

static void check_memory(const struct call *call, const struct subject *subject, const struct memory *memory,
                         const char *id, struct handle_rule_ids handle_ids)
{
    uint32_t type = memory->type - call->device->description->memory.types;
    if (RULE(!(memory->type->flags & VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT), RANGE_ID("memory-01097"),
             "%s is lazily allocated", NAMED(memory)))
        RULE(subject->needs.memoryTypeBits >> type & 1, id,
             "%s is of memory type %u, which the memoryTypeBits of %s, %#x, leave out", NAMED(memory), type,
             object_text(subject->resource).text, subject->needs.memoryTypeBits);
    check_handle_types(call, handle_ids, memory, subject->resource, subject->handle_types);
    RULE(subject->memory_index >= call->device->group_size || memory_has_instance(memory, subject->memory_index),
         "VUID-VkDeviceGroupBindSparseInfo-memoryDeviceIndex-01119",
         "memoryDeviceIndex is %u, but %s has no instance on that device", subject->memory_index, NAMED(memory));
}

static bool check_range_bind(const struct call *whole, const struct subject *subject, const VkSparseMemoryBind *bind)
{
    const struct memory *memory = memory_from_handle(bind->memory);
    const struct call about = call_about(whole, subject->resource, memory), *call = &about;
    bool is_buffer = subject->resource->type == VK_OBJECT_TYPE_BUFFER;
    uint64_t block_B = subject->needs.alignment, memory_offset_B = memory ? bind->memoryOffset : 0;
    bool is_safe = RULE(bind->size, RANGE_ID("size-01098"), "size is 0");
    is_safe &= RULE((bind->resourceOffset | memory_offset_B | (is_buffer ? bind->size : 0)) % block_B == 0,
                    is_buffer ? RANGE_ID("resourceOffset-09491") : RANGE_ID("resourceOffset-09492"),
                    "resourceOffset is %" PRIu64 ", memoryOffset %" PRIu64 " and size %" PRIu64
                    ", but the blocks of %s have %" PRIu64 " bytes",
                    bind->resourceOffset, memory_offset_B, bind->size, object_text(subject->resource).text, block_B);
    is_safe &= is_buffer || RULE(!(bind->flags & VK_SPARSE_MEMORY_BIND_METADATA_BIT),
                                 "VUID-VkSparseImageOpaqueMemoryBindInfo-pBinds-01103",
                                 "the bind is for metadata, and %s has none", object_text(subject->resource).text);
    is_safe &= check_range(call, "VkSparseMemoryBind", (struct range_ids){"resourceOffset-01099", "size-01100"},
                           subject->resource, subject->needs.size, bind->resourceOffset, bind->size);
    if (!memory)
        return is_safe;
    check_memory(call, subject, memory, RANGE_ID("memory-01096"),
                 (struct handle_rule_ids){RANGE_ID("memory-02730"), RANGE_ID("memory-02731")});
    return check_range(call, "VkSparseMemoryBind", (struct range_ids){"memoryOffset-01101", "size-01102"},
                       &memory->base, memory->size_B, bind->memoryOffset, bind->size) &&
           is_safe;
}

static bool check_range_binds(const struct call *call, const struct subject *subject, uint32_t count,
                              const VkSparseMemoryBind *binds)
{
    bool is_safe = true;
    for (uint32_t i = 0; is_safe && i < count; i++)
        is_safe = check_range_bind(call, subject, &binds[i]);
    return is_safe;
}

/* Gives the number of blocks. */
static bool check_box(const struct call *call, const struct image *image, const VkSparseImageMemoryBind *bind,
                      uint64_t *block_count)
{
    const struct image_shape *shape = &image->layout.shape;
    uint32_t plane = format_aspect_plane(shape->format, bind->subresource.aspectMask);
    VkExtent3D level = image_level_extent_px(shape, plane, bind->subresource.mipLevel);
    VkExtent3D block = sparse_block_extent_px(image->layout.planes[plane].format, shape->type, shape->sample_count);
    const struct {
        const char *offset_name, *extent_name;
        int32_t offset_px;
        uint32_t extent_px, block_px, level_px;
        const char *offset_id, *empty_id, *extent_id;
    } axes[] = {
        {"x", "width", bind->offset.x, bind->extent.width, block.width, level.width, BOX_ID("offset-01107"),
         BOX_ID("extent-09388"), BOX_ID("extent-01108")},
        {"y", "height", bind->offset.y, bind->extent.height, block.height, level.height, BOX_ID("offset-01109"),
         BOX_ID("extent-09389"), BOX_ID("extent-01110")},
        {"z", "depth", bind->offset.z, bind->extent.depth, block.depth, level.depth, BOX_ID("offset-01111"),
         BOX_ID("extent-09390"), BOX_ID("extent-01112")},
    };
    bool is_safe = true;
    *block_count = 1;
    for (size_t i = 0; i < ARRAY_LEN(axes); i++) {
        is_safe &= RULE(axes[i].offset_px % (int32_t)axes[i].block_px == 0, axes[i].offset_id,
                        "offset.%s is %d, which is no multiple of the block's %s, %u", axes[i].offset_name,
                        axes[i].offset_px, axes[i].extent_name, axes[i].block_px);
        is_safe &= RULE(axes[i].extent_px, axes[i].empty_id, "extent.%s is 0", axes[i].extent_name);
        RULE(axes[i].extent_px % axes[i].block_px == 0 ||
                 axes[i].offset_px + (int64_t)axes[i].extent_px == axes[i].level_px,
             axes[i].extent_id,
             "extent.%s is %u, which is no multiple of the block's, %u, and does not end at the level's, %u",
             axes[i].extent_name, axes[i].extent_px, axes[i].block_px, axes[i].level_px);
        *block_count = size_mul(*block_count, div_round_up(axes[i].extent_px, axes[i].block_px));
    }
    return is_safe;
}

static bool check_box_bind(const struct call *whole, const struct subject *subject, const VkSparseImageMemoryBind *bind)
{
    const struct image *image = (const struct image *)subject->resource;
    const struct image_shape *shape = &image->layout.shape;
    const struct memory *memory = memory_from_handle(bind->memory);
    const struct call about = call_about(whole, image, memory), *call = &about;
    const VkImageSubresource *part = &bind->subresource;
    uint64_t block_count = 0;
    bool is_safe = RULE(part->mipLevel < shape->level_count, INFO_ID("subresource-01722"),
                        "mipLevel is %u, but %s has %u levels", part->mipLevel, NAMED(image), shape->level_count);
    is_safe &= RULE(part->arrayLayer < shape->layer_count, INFO_ID("subresource-01723"),
                    "arrayLayer is %u, but %s has %u layers", part->arrayLayer, NAMED(image), shape->layer_count);
    is_safe &= RULE(!(part->aspectMask & ~(shape->format->aspects | format_plane_aspects(shape->format))),
                    INFO_ID("subresource-01106"), "aspectMask is %s, which %s lacks", ASPECTS_TEXT(part->aspectMask),
                    shape->format->name);
    if (!is_safe || !check_box(call, image, bind, &block_count))
        return false;
    if (!memory)
        return true;
    check_memory(call, subject, memory, BOX_ID("memory-01105"),
                 (struct handle_rule_ids){BOX_ID("memory-02732"), BOX_ID("memory-02733")});
    return RULE(bind->memoryOffset % SPARSE_BLOCK_B == 0 &&
                    size_add(bind->memoryOffset, size_mul(block_count, SPARSE_BLOCK_B)) <= memory->size_B,
                BOX_ID("memory-01105"),
                "%" PRIu64
                " blocks of 65536 bytes must begin at a multiple of that and fit, but memoryOffset is %" PRIu64
                " and %s has %" PRIu64 " bytes",
                block_count, bind->memoryOffset, NAMED(memory), memory->size_B);
}

static struct subject subject_of_image(const struct call *call, VkImage handle, uint32_t memory_index)
{
    const struct image *image = image_from_handle(handle);
    return (struct subject){&image->base, image_memory_requirements(image, call->device->description, 0),
                            image->wishes.handle_types, memory_index};
}

static bool check_box_binds(const struct call *whole, const VkSparseImageMemoryBindInfo *info, uint32_t memory_index)
{
    const struct call about = call_about(whole, info->image, NULL), *call = &about;
    const struct image *image = image_from_handle(info->image);
    struct subject subject = subject_of_image(call, info->image, memory_index);
    bool is_safe = RULE(image->layout.shape.has_mip_tail, INFO_ID("image-02901"),
                        "%s lacks VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT, so it has no blocks of texels", NAMED(image));
    for (uint32_t i = 0; is_safe && i < info->bindCount; i++)
        is_safe = check_box_bind(call, &subject, &info->pBinds[i]);
    return is_safe;
}

bool check_sparse_batch(const struct call *call, uint32_t family, const VkBindSparseInfo *info)
{
    const struct device *device = call->device;
    const VkDeviceGroupBindSparseInfo *group = FIND_IN_CHAIN(info, DEVICE_GROUP_BIND_SPARSE_INFO);
    uint32_t memory_index = group ? group->memoryDeviceIndex : 0;
    RULE(device->description->queues.families[family].queueFlags & VK_QUEUE_SPARSE_BINDING_BIT,
         "VUID-vkQueueBindSparse-queuetype", "queue family %u lacks VK_QUEUE_SPARSE_BINDING_BIT", family);
    bool is_safe = !group || RULE(MAX(group->resourceDeviceIndex, memory_index) < device->group_size,
                                  "VUID-VkDeviceGroupBindSparseInfo-resourceDeviceIndex-01118",
                                  "the device indices are %u and %u, but the group has a size of %u",
                                  group->resourceDeviceIndex, memory_index, device->group_size);
    for (uint32_t i = 0; is_safe && i < info->bufferBindCount; i++) {
        const struct buffer *buffer = buffer_from_handle(info->pBufferBinds[i].buffer);
        struct subject subject = {&buffer->base, buffer_memory_requirements(buffer, device->description),
                                  buffer->wishes.handle_types, memory_index};
        is_safe = check_range_binds(call, &subject, info->pBufferBinds[i].bindCount, info->pBufferBinds[i].pBinds);
    }
    for (uint32_t i = 0; is_safe && i < info->imageOpaqueBindCount; i++) {
        struct subject subject = subject_of_image(call, info->pImageOpaqueBinds[i].image, memory_index);
        is_safe =
            check_range_binds(call, &subject, info->pImageOpaqueBinds[i].bindCount, info->pImageOpaqueBinds[i].pBinds);
    }
    for (uint32_t i = 0; is_safe && i < info->imageBindCount; i++)
        is_safe = check_box_binds(call, &info->pImageBinds[i], memory_index);
    return is_safe;
}

void check_sparse_address_space(const struct call *call, const char *id, uint64_t size_B)
{
    uint64_t limit_B = call->device->description->properties.limits.sparseAddressSpaceSize,
             used_B = call->device->apertures.sparse_B;
    RULE(size_add(used_B, size_B) <= limit_B, id,
         "it needs %s, but sparse resources have %s already, and sparseAddressSpaceSize is %s", size_text(size_B).text,
         size_text(used_B).text, size_text(limit_B).text);
}
