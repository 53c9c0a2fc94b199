#include "api/descriptor_update.h"

#include "api/api.h"
#include "check/checker.h"
#include "check/command_rules.h"
#include "check/rules_tensor.h"
#include "check/structure_rules.h"

/* Walks over elements, and on into the next binding where one ends. */
struct cursor {
    const struct descriptor_array *array;
    const struct set_binding *binding;
    uint32_t element;
};

static struct cursor cursor_at(const struct descriptor_array *array, uint32_t binding, uint32_t element)
{
    return (struct cursor){array, set_layout_binding(array->layout, binding), element};
}

static size_t element_size_B(VkDescriptorType type)
{
    return type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK ? 1 : sizeof(union descriptor);
}

/* The next element, which is a byte in an inline uniform block. NULL past the end of the set. */
static void *cursor_next(struct cursor *cursor)
{
    const struct set_layout *layout = cursor->array->layout;
    const struct set_binding *end = layout->bindings + layout->binding_count;
    if (!cursor->binding)
        return NULL;
    for (; cursor->binding < end && cursor->element >= cursor->binding->count; cursor->binding++)
        cursor->element -= cursor->binding->count;
    if (cursor->binding == end)
        return NULL;
    size_t offset_B =
        cursor->binding->first * sizeof(union descriptor) + cursor->element++ * element_size_B(cursor->binding->type);
    return offset_B < cursor->array->count * sizeof(union descriptor) ? (uint8_t *)cursor->array->descriptors + offset_B
                                                                      : NULL;
}

static void write_buffer(union descriptor *out, const VkDescriptorBufferInfo *info)
{
    const struct buffer *buffer = buffer_from_handle(info->buffer);
    *out = (union descriptor){0};
    if (!buffer || !buffer->binding.data || info->offset > buffer->size_B)
        return;

    out->range.data = buffer->binding.data + info->offset;
    out->range.size_B = MIN(info->range, buffer->size_B - info->offset);
    out->range.buffer = buffer;
    out->range.generation = buffer->base.generation;
    out->range.is_whole = info->range == VK_WHOLE_SIZE;
}

static void write_view(union descriptor *out, const void *view, VkImageLayout layout)
{
    out->view.object = view;
    out->view.generation = object_ref(view).generation;
    out->view.layout = layout;
}

static void write_image(union descriptor *out, const struct set_binding *binding, const VkDescriptorImageInfo *info)
{
    if (binding->type != VK_DESCRIPTOR_TYPE_SAMPLER)
        write_view(out, image_view_from_handle(info->imageView), info->imageLayout);
    if (descriptor_type_has_sampler(binding->type) && !binding->immutable_samplers)
        out->view.sampler = sampler_from_handle(info->sampler);
}

/* Shaders know a structure by its address alone. */
static void write_structure(const struct call *call, union descriptor *out, struct structure *structure)
{
    *out = (union descriptor){0};
    if (call_is_checked(call) && !check_structure_descriptor(call, structure))
        return;
    if (structure) {
        structures_place(call->device->checker, structure);
        out->structure_address = structure_address(structure);
    }
}

enum payload {
    PAYLOAD_IMAGE,
    PAYLOAD_BUFFER,
    PAYLOAD_TEXEL_BUFFER,
    PAYLOAD_TENSOR,
    PAYLOAD_STRUCTURE,
    PAYLOAD_BYTE
};

static enum payload payload_of(VkDescriptorType type)
{
    if (type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK)
        return PAYLOAD_BYTE;
    if (type == VK_DESCRIPTOR_TYPE_TENSOR_ARM)
        return PAYLOAD_TENSOR;
    if (type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR)
        return PAYLOAD_STRUCTURE;
    if (type == VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER || type == VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER)
        return PAYLOAD_TEXEL_BUFFER;
    if (type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER || type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER ||
        descriptor_type_is_dynamic(type))
        return PAYLOAD_BUFFER;
    return PAYLOAD_IMAGE;
}

/* Template data need not be aligned, so each element is copied out first. */
static void write_elements(struct cursor cursor, enum payload payload, uint32_t count, const void *data,
                           size_t stride_B)
{
    const struct call *call = &cursor.array->call;
    bool is_checking = call_is_checked(call);
    for (uint32_t i = 0; i < count; i++) {
        const uint8_t *in = (const uint8_t *)data + i * stride_B;
        void *out = cursor_next(&cursor);
        union {
            VkDescriptorImageInfo image;
            VkDescriptorBufferInfo buffer;
            VkBufferView view;
            VkTensorViewARM tensor;
            struct structure *structure;
        } info;
        if (!out || payload != payload_of(cursor.binding->type))
            return;
        if (payload == PAYLOAD_BYTE) {
            *(uint8_t *)out = *in;
        } else if (payload == PAYLOAD_STRUCTURE) {
            memcpy(&info.structure, in, sizeof(VkAccelerationStructureKHR));
            write_structure(call, out, info.structure);
        } else if (payload == PAYLOAD_TEXEL_BUFFER) {
            memcpy(&info.view, in, sizeof(VkBufferView));
            write_view(out, info.view, ANY_LAYOUT);
            if (is_checking)
                check_texel_buffer_descriptor(call, cursor.binding->type, buffer_view_from_handle(info.view));
        } else if (payload == PAYLOAD_TENSOR) {
            memcpy(&info.tensor, in, sizeof(VkTensorViewARM));
            write_view(out, !is_checking || check_tensor_descriptor(call, info.tensor) ? info.tensor : NULL,
                       ANY_LAYOUT);
        } else if (payload == PAYLOAD_BUFFER) {
            write_buffer(out, memcpy(&info.buffer, in, sizeof(info.buffer)));
            if (is_checking)
                check_buffer_descriptor(call, cursor.binding->type, &info.buffer);
        } else {
            write_image(out, cursor.binding, memcpy(&info.image, in, sizeof(info.image)));
            if (is_checking)
                check_image_descriptor(call, cursor.binding->type, &info.image);
        }
    }
}

void descriptors_write(const struct descriptor_array *array, const VkWriteDescriptorSet *write)
{
    const VkWriteDescriptorSetInlineUniformBlock *block =
        FIND_IN_CHAIN(write, WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK);
    const VkWriteDescriptorSetTensorARM *tensors = FIND_IN_CHAIN(write, WRITE_DESCRIPTOR_SET_TENSOR_ARM);
    const VkWriteDescriptorSetAccelerationStructureKHR *structures =
        FIND_IN_CHAIN(write, WRITE_DESCRIPTOR_SET_ACCELERATION_STRUCTURE_KHR);
    const struct {
        const void *data;
        size_t stride_B;
    } sources[] = {
        [PAYLOAD_IMAGE] = {write->pImageInfo, sizeof(VkDescriptorImageInfo)},
        [PAYLOAD_BUFFER] = {write->pBufferInfo, sizeof(VkDescriptorBufferInfo)},
        [PAYLOAD_TEXEL_BUFFER] = {write->pTexelBufferView, sizeof(VkBufferView)},
        [PAYLOAD_TENSOR] = {tensors ? tensors->pTensorViews : NULL, sizeof(VkTensorViewARM)},
        [PAYLOAD_STRUCTURE] = {structures ? structures->pAccelerationStructures : NULL,
                               sizeof(VkAccelerationStructureKHR)},
        [PAYLOAD_BYTE] = {block ? block->pData : NULL, 1},
    };
    enum payload payload = payload_of(write->descriptorType);
    if (payload == PAYLOAD_TENSOR && call_is_checked(&array->call) && !check_tensor_write(&array->call, write))
        return;
    if (sources[payload].data)
        write_elements(cursor_at(array, write->dstBinding, write->dstArrayElement), payload, write->descriptorCount,
                       sources[payload].data, sources[payload].stride_B);
}

void descriptors_write_by_template(const struct descriptor_array *array, const struct update_template *template,
                                   const void *data)
{
    for (uint32_t i = 0; i < template->entry_count; i++) {
        const VkDescriptorUpdateTemplateEntry *entry = &template->entries[i];
        enum payload payload = payload_of(entry->descriptorType);
        write_elements(cursor_at(array, entry->dstBinding, entry->dstArrayElement), payload, entry->descriptorCount,
                       (const uint8_t *)data + entry->offset, payload == PAYLOAD_BYTE ? 1 : entry->stride);
    }
}

static struct descriptor_array array_of_set(const struct call *call, VkDescriptorSet handle)
{
    struct descriptor_set *set = descriptor_set_from_handle(handle);
    return (struct descriptor_array){set->layout, set->descriptors, set->descriptor_count, *call};
}

static void copy_descriptors(const struct call *call, const VkCopyDescriptorSet *copy)
{
    struct descriptor_array src_array = array_of_set(call, copy->srcSet), dst_array = array_of_set(call, copy->dstSet);
    struct cursor src = cursor_at(&src_array, copy->srcBinding, copy->srcArrayElement);
    struct cursor dst = cursor_at(&dst_array, copy->dstBinding, copy->dstArrayElement);
    for (uint32_t i = 0; i < copy->descriptorCount; i++) {
        void *in = cursor_next(&src), *out = cursor_next(&dst);
        if (!in || !out || src.binding->type != dst.binding->type)
            return;
        memmove(out, in, element_size_B(dst.binding->type));
        if (dst.binding->immutable_samplers)
            ((union descriptor *)out)->view.sampler = dst.binding->immutable_samplers[dst.element - 1];
    }
}

void tuff_UpdateDescriptorSets(VkDevice device, uint32_t descriptorWriteCount,
                               const VkWriteDescriptorSet *pDescriptorWrites, uint32_t descriptorCopyCount,
                               const VkCopyDescriptorSet *pDescriptorCopies)
{
    const struct call *call = CALL(device, "vkUpdateDescriptorSets");
    for (uint32_t i = 0; i < descriptorWriteCount; i++) {
        struct descriptor_array array = array_of_set(call, pDescriptorWrites[i].dstSet);
        descriptors_write(&array, &pDescriptorWrites[i]);
    }
    for (uint32_t i = 0; i < descriptorCopyCount; i++)
        copy_descriptors(call, &pDescriptorCopies[i]);
}

VkResult tuff_CreateDescriptorUpdateTemplate(VkDevice device, const VkDescriptorUpdateTemplateCreateInfo *pCreateInfo,
                                             const VkAllocationCallbacks *pAllocator,
                                             VkDescriptorUpdateTemplate *pDescriptorUpdateTemplate)
{
    uint32_t count = pCreateInfo->descriptorUpdateEntryCount;
    struct update_template *template = NEW_OBJECT(device, pAllocator, update_template, DESCRIPTOR_UPDATE_TEMPLATE,
                                                  count * sizeof(VkDescriptorUpdateTemplateEntry));
    if (!template)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    template->bind_point = pCreateInfo->pipelineBindPoint;
    template->entry_count = count;
    for (uint32_t i = 0; i < count; i++)
        template->entries[i] = pCreateInfo->pDescriptorUpdateEntries[i];
    *pDescriptorUpdateTemplate = update_template_handle(template);
    return VK_SUCCESS;
}

DEFINE_PLAIN_DESTROY(DescriptorUpdateTemplate, descriptorUpdateTemplate)

void tuff_UpdateDescriptorSetWithTemplate(VkDevice device, VkDescriptorSet descriptorSet,
                                          VkDescriptorUpdateTemplate descriptorUpdateTemplate, const void *pData)
{
    struct descriptor_array array = array_of_set(CALL(device, "vkUpdateDescriptorSetWithTemplate"), descriptorSet);
    descriptors_write_by_template(&array, update_template_from_handle(descriptorUpdateTemplate), pData);
}
