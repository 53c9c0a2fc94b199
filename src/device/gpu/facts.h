/* What a file says of a GPU. A reader gathers the facts, trusting none, and fit.h makes a device of them. */
#pragma once

#include <jansson.h>

#include "device/gpu/tables.h"

enum answer {
    UNSTATED,
    NO,
    YES,
};

struct stated_memory_type {
    struct memory_type type;
    uint32_t stated_kinds; /* those of `enum resource_kind` for which `holds` counts */
};

struct stated_limit {
    uint8_t stated; /* a bit for each element */
    long double values[MAX_LIMIT_VALUES];
};

struct stated_format {
    bool is_stated;
    bool has_memory; /* a memory type is said to take its optimal images */
    struct format_features features;
};

struct gpu_facts {
    char name[MAX_DEVICE_NAME_B], summary[MAX_DEVICE_NAME_B];
    uint32_t vendor_id, api_version, device_type, group_size;
    bool is_exhaustive; /* the GPU lacks each feature, promise and format that is not stated */

    uint32_t heap_count, type_count;
    VkMemoryHeap heaps[VK_MAX_MEMORY_HEAPS];
    struct stated_memory_type types[VK_MAX_MEMORY_TYPES];
    struct layout_rules layout; /* 0 where unstated */
    struct queue_model queues;
    bool states_image_takers;

    bool extensions[EXTENSION_COUNT];
    uint8_t features[FEATURE_COUNT]; /* enum answer */
    struct stated_limit limits[LIMIT_COUNT];
    struct stated_format formats[FORMAT_COUNT];
};

enum remark_kind {
    REMARK_TAKEN,
    REMARK_ASSUMED,
    REMARK_LACKED,
    REMARK_KIND_COUNT
};

/* One attempt to make a device of a file. */
struct reading {
    const char *path;   /* for messages */
    const char *choice; /* among several GPUs: a number or a part of a name; may be NULL */
    /* Each is NULL, or an object that gains a member for each topic, whose own keys are the remarks. */
    json_t *remarks[REMARK_KIND_COUNT];
    unsigned line; /* 0 where a fault has none */
    char error[1536];
};

/* Says why the file is refused, and returns false. */
bool refuse_file(struct reading *reading, const char *format, ...) PRINTF_LIKE(2);
void remark(struct reading *reading, enum remark_kind kind, const char *topic, const char *format, ...) PRINTF_LIKE(4);

/* Decimal, hexadecimal, "true" or "false", in any locale. Returns what follows it, or NULL. */
const char *parse_number(const char *text, long double *value);
/* "1.3" or "1.3.250". Returns what follows it, or NULL. */
const char *parse_api_version(const char *text, uint32_t *version);
static inline bool is_whole_up_to(long double value, uint64_t max)
{
    return value >= 0 && value <= max && value == (uint64_t)value;
}

/* Copies it as text that is safe for a terminal, and for one line of a description. */
void facts_copy_name(char name[MAX_DEVICE_NAME_B], const char *text);

/* These take any name, and remark on those that Tuff lacks. Sources repeat values, some as zeros that no driver filled
 * in, so a zero or a false never replaces another value. */
void facts_add_extension(struct gpu_facts *facts, struct reading *reading, const char *name);
void facts_add_feature(struct gpu_facts *facts, const char *name, bool is_supported);
/* For the members of VK_EXT_buffer_device_address, whose names are those of other features. */
void facts_add_address_feature(struct gpu_facts *facts, const char *name, bool is_supported);
void facts_add_limit(struct gpu_facts *facts, size_t index, size_t element, long double value);

/* Like find_limit(), but also by the names that older structures give. */
size_t find_reported_limit(const char *name);
