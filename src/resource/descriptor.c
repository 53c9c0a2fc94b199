#include "resource/descriptor.h"

#include <stdlib.h>

#include "base/chain.h"

static int compare_bindings(const void *left, const void *right)
{
    uint32_t a = ((const struct set_binding *)left)->number, b = ((const struct set_binding *)right)->number;
    return (a > b) - (a < b);
}

static uint32_t immutable_sampler_count(const VkDescriptorSetLayoutBinding *binding)
{
    return descriptor_type_has_sampler(binding->descriptorType) && binding->pImmutableSamplers
               ? binding->descriptorCount
               : 0;
}

static void place_bindings(struct set_layout *layout)
{
    qsort(layout->bindings, layout->binding_count, sizeof(layout->bindings[0]), compare_bindings);
    for (struct set_binding *binding = layout->bindings; binding < layout->bindings + layout->binding_count;
         binding++) {
        binding->first = layout->descriptor_count;
        binding->first_dynamic = layout->dynamic_count;
        layout->descriptor_count += descriptor_slots(binding->type, binding->count);
        if (descriptor_type_is_dynamic(binding->type))
            layout->dynamic_count += binding->count;
    }
}

struct set_layout *set_layout_create(struct device *device, const VkDescriptorSetLayoutCreateInfo *info)
{
    size_t sampler_count = 0;
    for (uint32_t i = 0; i < info->bindingCount; i++)
        sampler_count += immutable_sampler_count(&info->pBindings[i]);
    struct set_layout *layout = device_new_object(device, NULL, VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT,
                                                  sizeof(*layout) + info->bindingCount * sizeof(struct set_binding) +
                                                      sampler_count * sizeof(struct sampler *));
    if (!layout)
        return NULL;

    const VkDescriptorSetLayoutBindingFlagsCreateInfo *flags =
        FIND_IN_CHAIN(info, DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO);
    const struct sampler **samplers = (const struct sampler **)&layout->bindings[info->bindingCount];
    layout->references = 1;
    layout->flags = info->flags;
    layout->binding_count = info->bindingCount;
    for (uint32_t i = 0; i < info->bindingCount; i++) {
        const VkDescriptorSetLayoutBinding *given = &info->pBindings[i];
        layout->bindings[i] = (struct set_binding){
            .number = given->binding,
            .type = given->descriptorType,
            .count = given->descriptorCount,
            .has_variable_count = flags && flags->bindingCount &&
                                  (flags->pBindingFlags[i] & VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT),
            .immutable_samplers = immutable_sampler_count(given) ? samplers : NULL,
        };
        for (uint32_t element = 0; element < immutable_sampler_count(given); element++)
            *samplers++ = sampler_from_handle(given->pImmutableSamplers[element]);
    }
    place_bindings(layout);
    return layout;
}

struct set_layout *set_layout_retain(struct set_layout *layout)
{
    if (layout)
        layout->references++;
    return layout;
}

void set_layout_release(struct device *device, struct set_layout *layout)
{
    if (layout && --layout->references == 0)
        device_free_object(device, NULL, layout);
}

const struct set_binding *set_layout_binding(const struct set_layout *layout, uint32_t number)
{
    if (number < layout->binding_count && layout->bindings[number].number == number)
        return &layout->bindings[number];
    return bsearch(&(struct set_binding){.number = number}, layout->bindings, layout->binding_count,
                   sizeof(layout->bindings[0]), compare_bindings);
}

uint32_t set_layout_descriptor_count(const struct set_layout *layout, uint32_t variable_count)
{
    const struct set_binding *last = layout->binding_count ? &layout->bindings[layout->binding_count - 1] : NULL;
    return last && last->has_variable_count ? last->first + descriptor_slots(last->type, variable_count)
                                            : layout->descriptor_count;
}

void set_layout_write_immutable_samplers(const struct set_layout *layout, union descriptor *descriptors,
                                         uint32_t descriptor_count)
{
    for (const struct set_binding *binding = layout->bindings; binding < layout->bindings + layout->binding_count;
         binding++)
        for (uint32_t i = 0; binding->immutable_samplers && i < binding->count && binding->first + i < descriptor_count;
             i++)
            descriptors[binding->first + i].view.sampler = binding->immutable_samplers[i];
}
