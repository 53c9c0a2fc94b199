/* The rules of the resources that descriptors name. */
#include "check/image_region.h"
#include "check/range.h"
#include "check/wording.h"
#include "resource/descriptor.h"

#define WRITE_ID(number) "VUID-VkWriteDescriptorSet-descriptorType-" number
#define BUFFER_ID(rest) "VUID-VkDescriptorBufferInfo-" rest
#define IMAGE_ID(rest) "VUID-VkDescriptorImageInfo-" rest
#define TYPE(name) VK_DESCRIPTOR_TYPE_##name
#define LAYOUT(name) VK_IMAGE_LAYOUT_##name

static bool check_exists(const struct call *call, const struct object *object, const char *id)
{
    return RULE(!object->is_destroyed, id, "the descriptor names %s", destroyed_text(object).text);
}

void check_buffer_descriptor(const struct call *whole, VkDescriptorType type, const VkDescriptorBufferInfo *info)
{
    const struct buffer *buffer = buffer_from_handle(info->buffer);
    const struct call about = call_about(whole, buffer, NULL), *call = &about;
    if (!buffer) {
        RULE(call->device->features.nullDescriptor, BUFFER_ID("buffer-02998"),
             "buffer is VK_NULL_HANDLE, but the nullDescriptor feature is not enabled");
        RULE(info->offset == 0 && info->range == VK_WHOLE_SIZE, BUFFER_ID("buffer-02999"),
             "buffer is VK_NULL_HANDLE, so offset must be 0 and range VK_WHOLE_SIZE");
        return;
    }
    if (!check_exists(call, &buffer->base, BUFFER_ID("buffer-parameter")))
        return;

    const VkPhysicalDeviceLimits *limits = &call->device->description->properties.limits;
    bool is_uniform = type == TYPE(UNIFORM_BUFFER) || type == TYPE(UNIFORM_BUFFER_DYNAMIC);
    const char *kind = is_uniform ? "Uniform" : "Storage";
    VkBufferUsageFlags2 usage =
        is_uniform ? VK_BUFFER_USAGE_2_UNIFORM_BUFFER_BIT : VK_BUFFER_USAGE_2_STORAGE_BUFFER_BIT;
    uint64_t alignment_B =
        is_uniform ? limits->minUniformBufferOffsetAlignment : limits->minStorageBufferOffsetAlignment;
    uint32_t max_B = is_uniform ? limits->maxUniformBufferRange : limits->maxStorageBufferRange;
    uint64_t range_B = buffer_range_B(buffer, info->offset, info->range);

    RULE(buffer->binding.memory, WRITE_ID("00329"), "%s is not bound to memory", NAMED(buffer));
    RULE(buffer->usage & usage, is_uniform ? WRITE_ID("00330") : WRITE_ID("00331"), "%s lacks %s", NAMED(buffer),
         BUFFER_USAGE_TEXT(usage));
    RULE(info->offset % alignment_B == 0, is_uniform ? WRITE_ID("00327") : WRITE_ID("00328"),
         "the offset in %s is %" PRIu64 ", but min%sBufferOffsetAlignment is %" PRIu64, NAMED(buffer), info->offset,
         kind, alignment_B);
    RULE(range_B <= max_B, is_uniform ? WRITE_ID("00332") : WRITE_ID("00333"),
         "the range of %s is %" PRIu64 " bytes, but max%sBufferRange is %u", NAMED(buffer), range_B, kind, max_B);
    RULE(info->range, BUFFER_ID("range-00341"), "range is 0");
    check_range(call, "VkDescriptorBufferInfo", (struct range_ids){"offset-00340", "range-00342"}, &buffer->base,
                buffer->size_B, info->offset, range_B);
}

void check_texel_buffer_descriptor(const struct call *whole, VkDescriptorType type, const struct buffer_view *view)
{
    const struct call about = call_about(whole, view, NULL), *call = &about;
    if (!view || !check_exists(call, &view->base, WRITE_ID("02994")))
        return;
    bool is_uniform = type == TYPE(UNIFORM_TEXEL_BUFFER);
    VkBufferUsageFlags2 usage =
        is_uniform ? VK_BUFFER_USAGE_2_UNIFORM_TEXEL_BUFFER_BIT : VK_BUFFER_USAGE_2_STORAGE_TEXEL_BUFFER_BIT;
    RULE(view->usage & usage, is_uniform ? WRITE_ID("08765") : WRITE_ID("08766"), "the buffer view lacks %s",
         BUFFER_USAGE_TEXT(usage));
}

static void check_view_of_slices(const struct call *call, VkDescriptorType type, const struct image_view *view)
{
    const struct features *enabled = &call->device->features;
    if (!RULE(view->type != VK_IMAGE_VIEW_TYPE_2D_ARRAY, IMAGE_ID("imageView-06712"),
              "a 2D array view of a 3D image serves only as an attachment") ||
        !RULE(type != TYPE(INPUT_ATTACHMENT), IMAGE_ID("imageView-07795"),
              "a 2D view of a 3D image cannot be an input attachment"))
        return;
    RULE(view->image->flags & VK_IMAGE_CREATE_2D_VIEW_COMPATIBLE_BIT_EXT, IMAGE_ID("imageView-07796"),
         "the view is of one slice of %s, which lacks VK_IMAGE_CREATE_2D_VIEW_COMPATIBLE_BIT_EXT", NAMED(view->image));
    if (type == TYPE(STORAGE_IMAGE))
        RULE(enabled->image2DViewOf3D, IMAGE_ID("descriptorType-06713"), "the image2DViewOf3D feature is not enabled");
    else
        RULE(enabled->sampler2DViewOf3D, IMAGE_ID("descriptorType-06714"),
             "the sampler2DViewOf3D feature is not enabled");
}

static bool is_read_only_depth_layout(VkImageLayout layout)
{
    return layout == LAYOUT(DEPTH_STENCIL_READ_ONLY_OPTIMAL) || layout == LAYOUT(DEPTH_READ_ONLY_OPTIMAL) ||
           layout == LAYOUT(STENCIL_READ_ONLY_OPTIMAL) ||
           layout == LAYOUT(DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL) ||
           layout == LAYOUT(DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL);
}

static void check_layout(const struct call *call, VkDescriptorType type, const struct image_view *view,
                         VkImageLayout layout)
{
    bool is_general = layout == LAYOUT(GENERAL) || layout == LAYOUT(RENDERING_LOCAL_READ) ||
                      (layout == LAYOUT(TENSOR_ALIASING_ARM) && type != TYPE(INPUT_ATTACHMENT));
    bool is_read_only = layout == LAYOUT(SHADER_READ_ONLY_OPTIMAL) || layout == LAYOUT(READ_ONLY_OPTIMAL) ||
                        layout == LAYOUT(ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT) || is_read_only_depth_layout(layout);
    const char *id = type == TYPE(SAMPLED_IMAGE)      ? WRITE_ID("04149")
                     : type == TYPE(INPUT_ATTACHMENT) ? WRITE_ID("04151")
                     : type == TYPE(STORAGE_IMAGE)    ? WRITE_ID("04152")
                                                      : WRITE_ID("04150");
    RULE(is_general || (is_read_only && type != TYPE(STORAGE_IMAGE)), id, "a shader cannot %s %s in %s",
         type == TYPE(STORAGE_IMAGE) ? "store to" : "read", NAMED(view->image), LAYOUT_TEXT(layout));
}

void check_described_view(const struct call *call, VkDescriptorType type, const struct image_view *view,
                          VkImageLayout layout)
{
    RULE(view->range.aspectMask != DEPTH_AND_STENCIL, IMAGE_ID("imageView-01976"),
         "the view of %s has both depth and stencil, but a shader reads one of them", NAMED(view->image));
    RULE(!is_read_only_depth_layout(layout) || !(view->range.aspectMask & VK_IMAGE_ASPECT_COLOR_BIT),
         IMAGE_ID("imageLayout-09426"), "%s is no layout for colour", LAYOUT_TEXT(layout));
    if (view->image->layout.shape.type == VK_IMAGE_TYPE_3D && view->type != VK_IMAGE_VIEW_TYPE_3D)
        check_view_of_slices(call, type, view);
}

void check_image_descriptor(const struct call *whole, VkDescriptorType type, const VkDescriptorImageInfo *info)
{
    const struct image_view *view = type == TYPE(SAMPLER) ? NULL : image_view_from_handle(info->imageView);
    if (!view)
        return;
    const struct call about = call_about(whole, view, view->base.is_destroyed ? NULL : view->image), *call = &about;
    bool is_storage = type == TYPE(STORAGE_IMAGE), is_input = type == TYPE(INPUT_ATTACHMENT);
    if (!check_exists(call, &view->base, is_input ? WRITE_ID("07683") : WRITE_ID("02996")))
        return;
    VkImageUsageFlags usage = is_storage ? VK_IMAGE_USAGE_STORAGE_BIT
                              : is_input ? VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT
                                         : VK_IMAGE_USAGE_SAMPLED_BIT;
    RULE(view->usage & usage,
         is_storage ? WRITE_ID("00339")
         : is_input ? WRITE_ID("00338")
                    : WRITE_ID("00337"),
         "the view of %s lacks %s", NAMED(view->image), IMAGE_USAGE_TEXT(usage));
    RULE(!view->has_swizzle || !(is_storage || is_input), WRITE_ID("00336"),
         "the view of %s has a swizzle, which only sampled images can have", NAMED(view->image));
    check_layout(call, type, view, info->imageLayout);
    check_described_view(call, type, view, info->imageLayout);
}

static void check_dynamic_offset(const struct call *call, const char *scope, const struct set_binding *binding,
                                 const union descriptor *descriptor, uint32_t offset_B)
{
    const VkPhysicalDeviceLimits *limits = &call->device->description->properties.limits;
    bool is_uniform = binding->type == TYPE(UNIFORM_BUFFER_DYNAMIC);
    uint64_t alignment_B =
        is_uniform ? limits->minUniformBufferOffsetAlignment : limits->minStorageBufferOffsetAlignment;
    RULE(offset_B % alignment_B == 0, SCOPED_ID(scope, is_uniform ? "pDynamicOffsets-01971" : "pDynamicOffsets-01972"),
         "the dynamic offset of binding %u is %u, but min%sBufferOffsetAlignment is %" PRIu64, binding->number,
         offset_B, is_uniform ? "Uniform" : "Storage", alignment_B);
    const struct buffer *buffer = descriptor->range.buffer;
    uint64_t rest_B =
        buffer ? buffer->size_B - (descriptor->range.data - buffer->binding.data) - descriptor->range.size_B : 0;
    if (descriptor->range.is_whole)
        RULE(!offset_B, SCOPED_ID(scope, "pDescriptorSets-06715"),
             "the dynamic offset of binding %u is %u, but its range is VK_WHOLE_SIZE, which leaves no room",
             binding->number, offset_B);
    else if (descriptor->range.data)
        RULE(offset_B <= rest_B, SCOPED_ID(scope, "pDescriptorSets-01979"),
             "the dynamic offset of binding %u is %u, but its buffer has %" PRIu64 " bytes after the range",
             binding->number, offset_B, rest_B);
}

void check_dynamic_offsets(const struct call *call, const char *scope, const VkBindDescriptorSetsInfo *info)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < info->descriptorSetCount; i++) {
        const struct descriptor_set *set = descriptor_set_from_handle(info->pDescriptorSets[i]);
        for (uint32_t k = 0; set && set->layout->dynamic_count && k < set->layout->binding_count; k++) {
            const struct set_binding *binding = &set->layout->bindings[k];
            for (uint32_t element = 0; descriptor_type_is_dynamic(binding->type) && element < binding->count;
                 element++, count++) {
                if (count < info->dynamicOffsetCount && binding->first + element < set->descriptor_count)
                    check_dynamic_offset(call, scope, binding, &set->descriptors[binding->first + element],
                                         info->pDynamicOffsets[count]);
            }
        }
    }
    RULE(count == info->dynamicOffsetCount, SCOPED_ID(scope, "dynamicOffsetCount-00359"),
         "dynamicOffsetCount is %u, but the sets have %u dynamic descriptors", info->dynamicOffsetCount, count);
}
