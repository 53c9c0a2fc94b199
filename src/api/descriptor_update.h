/* Writing descriptors, to a set or to the pushed set of a command buffer. */
#pragma once

#include "check/report.h"
#include "resource/descriptor.h"

struct descriptor_array {
    const struct set_layout *layout;
    union descriptor *descriptors;
    uint32_t count;
    struct call call; /* that writes to it */
};

struct update_template {
    struct object base;
    VkPipelineBindPoint bind_point;
    uint32_t entry_count;
    VkDescriptorUpdateTemplateEntry entries[];
};

DEFINE_HANDLE_CASTS(update_template, VkDescriptorUpdateTemplate, DESCRIPTOR_UPDATE_TEMPLATE)

void descriptors_write(const struct descriptor_array *array, const VkWriteDescriptorSet *write);
void descriptors_write_by_template(const struct descriptor_array *array, const struct update_template *template,
                                   const void *data);
