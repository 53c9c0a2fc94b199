/* Features, limits, extensions and formats by name. gen/gpu_tables.py writes the tables and the four predicates. */
#pragma once

#include "base/enum_names.h"
#include "device/description.h"
#include "limit_count.h"

#define NOT_FOUND SIZE_MAX
#define MAX_LIMIT_VALUES 3
#define FEATURE_COUNT (sizeof(struct features) / sizeof(VkBool32))
#define FEATURE_INDEX(name) (offsetof(struct features, name) / sizeof(VkBool32))

enum value_type {
    VALUE_BOOL,
    VALUE_UINT32,
    VALUE_INT32,
    VALUE_UINT64,
    VALUE_FLOAT,
};

/* How a GPU's value and Tuff's combine. */
enum limit_kind {
    LIMIT_UPPER,
    LIMIT_LOWER,
    LIMIT_RANGE,
    LIMIT_MASK,
    LIMIT_PROMISE, /* true where both are */
    LIMIT_ALIGNMENT,
    LIMIT_EXACT, /* Tuff does as the GPU does */
};

struct limit_info {
    const char *name;
    uint16_t offset_B; /* in `struct properties` */
    uint8_t count;
    enum value_type type;
    enum limit_kind kind;
    const struct enum_table *bits; /* of a mask, whose names begin with `prefix` */
    const char *prefix;
};

/* Bits that have names. */
struct flag_names {
    const struct enum_table *table;
    const char *prefix;
};

extern const struct limit_info limit_table[LIMIT_COUNT];
extern const char *const feature_names[FEATURE_COUNT];
extern const struct flag_names device_type_names, heap_flag_names, memory_flag_names, queue_flag_names,
    format_feature_names, resource_kind_names;

/* Whether the device has what the extension depends on. */
bool extension_is_possible(const struct device_description *device, size_t index);
/* Whether the device has a version or an extension that defines the feature, or one that demands it. */
bool feature_is_possible(const struct device_description *device, size_t index);
bool feature_is_required(const struct device_description *device, size_t index);

/* Whether the device has a version or an extension that defines the limit. */
bool limit_is_visible(const struct device_description *device, size_t index);

static inline bool feature_get(const struct features *features, size_t index)
{
    return ((const VkBool32 *)features)[index];
}

static inline void feature_set(struct features *features, size_t index, bool value)
{
    ((VkBool32 *)features)[index] = value;
}

/* A long double holds each type exactly. `value` must lie in the type's range. */
long double limit_get(const struct properties *properties, const struct limit_info *limit, size_t element);
void limit_set(struct properties *properties, const struct limit_info *limit, size_t element, long double value);

/* Each gives an index, or NOT_FOUND. A format's name may lack "VK_FORMAT_", and may have any vendor's suffix. */
size_t find_extension(const char *name);
size_t find_feature(const char *name);
size_t find_limit(const char *name);
size_t find_format(const char *name);

/* Without the prefix, and without the suffix that it would lose on becoming part of Vulkan. */
struct enum_text format_plain_name(const struct format *format);
