/* Reports of the Vulkan Hardware Database. Their versions differ in which members they have, and in whether a number
 * is a JSON number, a decimal string or a hexadecimal one. */
#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "device/gpu/read.h"

/* Some versions have a 32nd bit, which is a piece of the wide flags or their sign. */
#define NARROW_FEATURES 0x7fffffff

struct parser {
    struct gpu_facts *facts;
    struct reading *reading;
};

static bool get_number(const json_t *value, long double *number)
{
    if (json_is_string(value)) {
        const char *end = parse_number(json_string_value(value), number);
        return end && !*end;
    }
    *number = json_is_true(value) ? 1 : json_number_value(value);
    return json_is_number(value) || json_is_boolean(value);
}

static bool get_whole(struct parser *parser, const json_t *object, const char *key, uint64_t max, uint64_t *out)
{
    long double number;
    if (!get_number(json_object_get(object, key), &number) || !is_whole_up_to(number, max))
        return refuse_file(parser->reading, "in the report, a \"%s\" is missing or is no whole number in its range",
                           key);
    *out = (uint64_t)number;
    return true;
}

static bool get_count(struct parser *parser, const json_t *object, const char *key, uint32_t *out)
{
    uint64_t wide = 0;
    bool is_valid = get_whole(parser, object, key, UINT32_MAX, &wide);
    *out = (uint32_t)wide;
    return is_valid;
}

static const char *get_text(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

static bool get_length(struct parser *parser, const json_t *array, const char *what, uint32_t max, uint32_t *count)
{
    if (json_array_size(array) > max)
        return refuse_file(parser->reading, "the GPU has %zu %s, but Tuff takes at most %u", json_array_size(array),
                           what, max);
    *count = (uint32_t)json_array_size(array);
    return true;
}

static bool read_identity(struct parser *parser, const json_t *properties)
{
    struct gpu_facts *facts = parser->facts;
    facts_copy_name(facts->name, get_text(properties, "deviceName"));
    return get_count(parser, properties, "apiVersion", &facts->api_version) &&
           get_count(parser, properties, "vendorID", &facts->vendor_id) &&
           get_count(parser, properties, "deviceType", &facts->device_type);
}

static bool read_memory(struct parser *parser, const json_t *memory)
{
    struct gpu_facts *facts = parser->facts;
    const json_t *heaps = json_object_get(memory, "memoryHeaps"), *types = json_object_get(memory, "memoryTypes");
    bool is_valid = get_length(parser, heaps, "heaps", VK_MAX_MEMORY_HEAPS, &facts->heap_count) &&
                    get_length(parser, types, "memory types", VK_MAX_MEMORY_TYPES, &facts->type_count);
    for (uint32_t i = 0; is_valid && i < facts->heap_count; i++)
        is_valid = get_whole(parser, json_array_get(heaps, i), "size", UINT64_MAX, &facts->heaps[i].size) &&
                   get_count(parser, json_array_get(heaps, i), "flags", &facts->heaps[i].flags);
    for (uint32_t i = 0; is_valid && i < facts->type_count; i++)
        is_valid = get_count(parser, json_array_get(types, i), "heapIndex", &facts->types[i].type.heap) &&
                   get_count(parser, json_array_get(types, i), "propertyFlags", &facts->types[i].type.flags);
    return is_valid;
}

static bool read_queue_family(struct parser *parser, const json_t *entry, VkQueueFamilyProperties *family)
{
    const json_t *unit = json_object_get(entry, "minImageTransferGranularity");
    return get_count(parser, entry, "queueFlags", &family->queueFlags) &&
           get_count(parser, entry, "queueCount", &family->queueCount) &&
           get_count(parser, entry, "timestampValidBits", &family->timestampValidBits) &&
           get_count(parser, unit, "width", &family->minImageTransferGranularity.width) &&
           get_count(parser, unit, "height", &family->minImageTransferGranularity.height) &&
           get_count(parser, unit, "depth", &family->minImageTransferGranularity.depth);
}

static bool read_queues(struct parser *parser, const json_t *families)
{
    struct queue_model *queues = &parser->facts->queues;
    bool is_valid = get_length(parser, families, "queue families", MAX_QUEUE_FAMILIES, &queues->family_count);
    for (uint32_t i = 0; is_valid && i < queues->family_count; i++)
        is_valid = read_queue_family(parser, json_array_get(families, i), &queues->families[i]);
    return is_valid;
}

static void read_limit(struct gpu_facts *facts, const char *name, const json_t *value)
{
    size_t index = find_reported_limit(name), count = json_is_array(value) ? json_array_size(value) : 1;
    long double number;
    for (size_t i = 0; i < MIN(count, MAX_LIMIT_VALUES); i++)
        if (get_number(json_is_array(value) ? json_array_get(value, i) : value, &number))
            facts_add_limit(facts, index, i, number);
}

static void read_limits(struct gpu_facts *facts, json_t *limits)
{
    for (void *at = json_object_iter(limits); at; at = json_object_iter_next(limits, at))
        read_limit(facts, json_object_iter_key(at), json_object_iter_value(at));
}

static void read_features(struct gpu_facts *facts, json_t *features)
{
    long double number;
    for (void *at = json_object_iter(features); at; at = json_object_iter_next(features, at))
        if (get_number(json_object_iter_value(at), &number))
            facts_add_feature(facts, json_object_iter_key(at), number != 0);
}

/* A report may have the structures of a later version than the GPU's, which no driver filled in. */
static void read_core_versions(struct gpu_facts *facts, const json_t *report)
{
    for (uint32_t minor = 1; minor <= VK_API_VERSION_MINOR(VK_HEADER_VERSION_COMPLETE); minor++) {
        char key[16];
        snprintf(key, sizeof(key), "core1%u", minor);
        if (facts->api_version < VK_MAKE_API_VERSION(0, 1, MAX(minor, 2), 0))
            return;
        read_features(facts, json_object_get(json_object_get(report, key), "features"));
        read_limits(facts, json_object_get(json_object_get(report, key), "properties"));
    }
}

/* Extensions that Tuff lacks reuse the names of others' members. */
static bool is_of_known_extension(const json_t *entry)
{
    return find_extension(get_text(entry, "extension")) != NOT_FOUND;
}

static void read_extended(struct gpu_facts *facts, const json_t *extended)
{
    const json_t *features = json_object_get(extended, "devicefeatures2");
    const json_t *properties = json_object_get(extended, "deviceproperties2");
    long double number;
    for (size_t i = 0; i < json_array_size(features); i++) {
        const json_t *entry = json_array_get(features, i);
        bool is_address = strcmp(get_text(entry, "extension"), VK_EXT_BUFFER_DEVICE_ADDRESS_EXTENSION_NAME) == 0;
        if (get_number(json_object_get(entry, "supported"), &number))
            (is_address ? facts_add_address_feature : facts_add_feature)(facts, get_text(entry, "name"), number != 0);
    }
    for (size_t i = 0; i < json_array_size(properties); i++) {
        const json_t *entry = json_array_get(properties, i);
        if (is_of_known_extension(entry))
            read_limit(facts, get_text(entry, "name"), json_object_get(entry, "value"));
    }
}

static bool get_format_features(const json_t *object, const char *key, VkFormatFeatureFlags2 *features)
{
    long double number;
    if (!get_number(json_object_get(object, key), &number))
        return false;
    number += number < 0 ? 0x1p32L : 0;
    *features = is_whole_up_to(number, UINT64_MAX) ? (uint64_t)number & NARROW_FEATURES : 0;
    return true;
}

static void read_formats(struct gpu_facts *facts, const json_t *formats)
{
    for (size_t i = 0; i < json_array_size(formats); i++) {
        const json_t *pair = json_array_get(formats, i), *sets = json_array_get(pair, 1);
        long double id;
        bool has_id = get_number(json_array_get(pair, 0), &id) && is_whole_up_to(id, INT32_MAX);
        const struct format *format = has_id ? format_get((VkFormat)id) : NULL;
        struct format_features features = {0};
        if (format && get_format_features(sets, "linearTilingFeatures", &features.linear) &&
            get_format_features(sets, "optimalTilingFeatures", &features.optimal) &&
            get_format_features(sets, "bufferFeatures", &features.buffer))
            facts->formats[format_index(format)] = (struct stated_format){.is_stated = true, .features = features};
    }
}

static bool is_report(const json_t *root, struct reading *reading)
{
    static const char *const members[] = {"properties", "memory", "queues", "features", "extensions"};
    if (json_object_get(root, "capabilities"))
        return refuse_file(
            reading, "this is a Vulkan profile, as from 'vulkaninfo --json', which has no memory types; " DUMP_ADVICE);
    if (json_object_get(root, "VkPhysicalDeviceProperties") || json_object_get(root, "Vulkan Instance Version"))
        return refuse_file(reading, "this is JSON of vulkaninfo, whose text Tuff reads; " DUMP_ADVICE);
    for (size_t i = 0; i < ARRAY_LEN(members); i++)
        if (!json_object_get(root, members[i]))
            return refuse_file(reading,
                               "this JSON has no \"%s\", so it is no whole report of the Vulkan Hardware "
                               "Database; download that again, or " DUMP_ADVICE,
                               members[i]);
    return true;
}

static bool read_root(struct parser *parser, const json_t *report)
{
    struct gpu_facts *facts = parser->facts;
    const json_t *properties = json_object_get(report, "properties"), *names = json_object_get(report, "extensions");
    if (!is_report(report, parser->reading) || !read_identity(parser, properties) ||
        !read_memory(parser, json_object_get(report, "memory")) ||
        !read_queues(parser, json_object_get(report, "queues")))
        return false;
    const char *version = get_text(json_object_get(report, "environment"), "reportversion");
    remark(parser->reading, REMARK_TAKEN, "source", "a report of the Vulkan Hardware Database%s%.8s",
           *version ? " in format " : "", version);
    for (size_t i = 0; i < json_array_size(names); i++)
        facts_add_extension(facts, parser->reading, get_text(json_array_get(names, i), "extensionName"));
    read_features(facts, json_object_get(report, "features"));
    read_limits(facts, json_object_get(properties, "limits"));
    if (facts->api_version >= VK_API_VERSION_1_1)
        read_limits(facts, json_object_get(properties, "subgroupProperties"));
    read_extended(facts, json_object_get(report, "extended"));
    read_core_versions(facts, report);
    read_formats(facts, json_object_get(report, "formats"));
    return true;
}

/* The size of the object at `text`, found without building anything. 0 where it is refused. */
static size_t measure_B(const char *text, struct reading *reading)
{
    unsigned depth = 0;
    bool is_in_string = false;
    for (const char *at = text; *at; at++) {
        if (is_in_string && *at == '\\' && at[1])
            at++;
        else if (*at == '"' || (is_in_string && *at == '\n'))
            is_in_string = !is_in_string;
        else if (!is_in_string && (*at == '{' || *at == '[') && ++depth > MAX_JSON_DEPTH)
            return refuse_file(reading, "the JSON is nested more than %d deep", MAX_JSON_DEPTH);
        else if (!is_in_string && (*at == '}' || *at == ']') && --depth == 0)
            return (size_t)(at + 1 - text);
    }
    if (strstr(text, "vulkan/profiles"))
        return refuse_file(reading, "this is a part of a Vulkan profile, which has no memory types; " DUMP_ADVICE);
    return refuse_file(reading, "the JSON is cut short; download the report again, or " DUMP_ADVICE);
}

/* Text in a code page is in names and comments, and is no reason to refuse the numbers. */
static void mend_encoding(char *text)
{
    /* In Shift JIS, the second byte of a character may be a backslash. */
    for (char *at = text; (at = strchr(at + 1, '\\'));)
        if ((at[-1] & 0x80) && !strchr("\"\\/bfnrtu", at[1]))
            *at = '?';
    for (char *line = text; line;) {
        char *end = line + strcspn(line, "\n\t"), separator = *end;
        *end = '\0';
        text_sanitize(line);
        *end = separator;
        line = separator ? end + 1 : NULL;
    }
}

bool read_report(struct gpu_facts *facts, char *text, struct reading *reading)
{
    unsigned lines_above = reading->line;
    reading->line = 0;
    text = strchr(text, '{');
    size_t size_B = measure_B(text, reading);
    if (!size_B)
        return false;
    if (text[size_B + strspn(text + size_B, BLANKS "\n,")] == '{')
        return refuse_file(reading, "the file has several reports; save the one to use in a file of its own");
    mend_encoding(text);

    /* As reals, since Jansson refuses integers above INT64_MAX. Only limits far beyond Tuff's lose digits. */
    json_error_t error;
    json_t *report = json_loadb(text, size_B, JSON_DECODE_INT_AS_REAL | JSON_ALLOW_NUL, &error);
    if (!report) {
        reading->line = lines_above + (unsigned)MAX(error.line, 1);
        return refuse_file(reading, "the JSON is broken at column %d: %s", error.column, error.text);
    }
    bool is_read = read_root(&(struct parser){facts, reading}, report);
    json_decref(report);
    return is_read;
}
