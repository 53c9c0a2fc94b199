/* The valid-usage rules, by the structure that they govern. Call these only while checks are on. */
#pragma once

#include "check/report.h"

void check_buffer_create_info(const struct call *call, const VkBufferCreateInfo *info);
void check_image_create_info(const struct call *call, const VkImageCreateInfo *info);

/* Buffers and images have the same rules of sharing, under different ids. */
struct sharing_rule_ids {
    const char *mode, *pointer, *count, *indices;
};

void check_sharing(const struct call *call, const struct sharing_rule_ids *ids, VkSharingMode mode,
                   uint32_t family_count, const uint32_t *families);
