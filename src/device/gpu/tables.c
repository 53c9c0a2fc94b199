#include "device/gpu/tables.h"

#include <stdio.h>
#include <string.h>

#include "base/text.h"

static const struct enum_entry resource_kinds[] = {
    {RESOURCE_BUFFER, "buffers", true},
    {RESOURCE_LINEAR_IMAGE, "linear", true},
    {RESOURCE_OPTIMAL_IMAGE, "optimal", true},
    {RESOURCE_DEPTH_IMAGE, "depth", true},
    {RESOURCE_TRANSIENT_IMAGE, "transient", true},
    {RESOURCE_PROTECTED, "protected", true},
};
static const struct enum_table resource_kind_table = {resource_kinds, ARRAY_LEN(resource_kinds)};

const struct flag_names device_type_names = {&VkPhysicalDeviceType_names, "VK_PHYSICAL_DEVICE_TYPE_"},
                        heap_flag_names = {&VkMemoryHeapFlagBits_names, "VK_MEMORY_HEAP_"},
                        memory_flag_names = {&VkMemoryPropertyFlagBits_names, "VK_MEMORY_PROPERTY_"},
                        queue_flag_names = {&VkQueueFlagBits_names, "VK_QUEUE_"},
                        format_feature_names = {&VkFormatFeatureFlagBits2_names, "VK_FORMAT_FEATURE_2_"},
                        resource_kind_names = {&resource_kind_table, ""};

long double limit_get(const struct properties *properties, const struct limit_info *limit, size_t element)
{
    const void *values = (const char *)properties + limit->offset_B;
    switch (limit->type) {
    case VALUE_INT32:
        return ((const int32_t *)values)[element];
    case VALUE_UINT64:
        return ((const uint64_t *)values)[element];
    case VALUE_FLOAT:
        return ((const float *)values)[element];
    default:
        return ((const uint32_t *)values)[element];
    }
}

void limit_set(struct properties *properties, const struct limit_info *limit, size_t element, long double value)
{
    void *values = (char *)properties + limit->offset_B;
    if (limit->type == VALUE_INT32)
        ((int32_t *)values)[element] = (int32_t)value;
    else if (limit->type == VALUE_UINT64)
        ((uint64_t *)values)[element] = (uint64_t)value;
    else if (limit->type == VALUE_FLOAT)
        ((float *)values)[element] = (float)value;
    else
        ((uint32_t *)values)[element] = (uint32_t)value;
}

size_t find_extension(const char *name)
{
    for (size_t i = 0; i < EXTENSION_COUNT; i++)
        if (!extension_table[i].is_instance_extension && strcmp(name, extension_table[i].properties.extensionName) == 0)
            return i;
    return NOT_FOUND;
}

size_t find_feature(const char *name)
{
    int index = find_word(name, feature_names, FEATURE_COUNT);
    return index < 0 ? NOT_FOUND : (size_t)index;
}

size_t find_limit(const char *name)
{
    for (size_t i = 0; i < LIMIT_COUNT; i++)
        if (strcmp(name, limit_table[i].name) == 0)
            return i;
    return NOT_FOUND;
}

static const char *plain_start(const char *name)
{
    const char *prefix = strstr(name, "FORMAT_");
    return prefix ? prefix + strlen("FORMAT_") : name;
}

static size_t plain_length(const char *start)
{
    static const char *const suffixes[] = {"_KHR", "_EXT", "_ARM"};
    const char *last = strrchr(start, '_');
    return last && find_word(last, suffixes, ARRAY_LEN(suffixes)) >= 0 ? (size_t)(last - start) : strlen(start);
}

size_t find_format(const char *name)
{
    name = plain_start(name);
    size_t length = plain_length(name);
    for (size_t i = 0; i < FORMAT_COUNT; i++) {
        const char *known = format_table[i].name + strlen("VK_FORMAT_");
        if (strncmp(known, name, length) == 0 && plain_length(known) == length)
            return i;
    }
    return NOT_FOUND;
}

struct enum_text format_plain_name(const struct format *format)
{
    struct enum_text out;
    const char *start = plain_start(format->name);
    snprintf(out.text, sizeof(out.text), "%.*s", (int)plain_length(start), start);
    return out;
}
