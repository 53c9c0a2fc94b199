/* The text of vulkaninfo, from 2016 on. Pasting changes its indentation, so only the words of a line count. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/short_names.h"
#include "base/text.h"
#include "device/gpu/dump.h"

#define NO_INDEX UINT32_MAX
#define ALL_IMAGES (UNPROTECTED_RESOURCES & ~RESOURCE_BUFFER)

enum section {
    IN_OTHER,
    IN_PROPERTIES,
    IN_EXTENSIONS,
    IN_QUEUES,
    IN_MEMORY,
    IN_FEATURES,
    IN_FORMATS,
};

/* "key[index] = value", "key: value" or "key". */
struct entry {
    const char *key, *value;
    uint32_t index;
    bool is_bare;
};

struct parser {
    struct gpu_facts *facts;
    struct reading *reading;
    struct dump_progress progress;
    enum section section;
    bool is_address_features;

    /* What the next lines add to, if they are bare names or numbers. */
    size_t limit, element;
    VkMemoryHeap *heap;
    struct stated_memory_type *type;
    VkImageTiling tiling;
    bool in_group[FORMAT_COUNT], group_has_features;
    size_t features_offset_B; /* in `struct format_features` */
};

static bool is_key(const struct entry *entry, const char *key)
{
    return strcmp(entry->key, key) == 0;
}

static struct entry split(char *line)
{
    char *end = line + strcspn(line, "=:"), *value = end + (*end != '\0');
    bool is_bare = !*end;
    while (end > line && strchr(BLANKS, end[-1]))
        end--;
    *end = '\0';
    struct entry entry = {line, value + strspn(value, BLANKS), NO_INDEX, is_bare};
    char *bracket = strchr(line, '[');
    if (bracket) {
        entry.index = (uint32_t)MIN(strtoul(bracket + 1, NULL, 10), NO_INDEX - 1);
        *bracket = '\0';
    }
    return entry;
}

static bool get_whole(struct parser *parser, const struct entry *entry, uint64_t max, uint64_t *out)
{
    long double number;
    if (!parse_number(entry->value, &number) || !is_whole_up_to(number, max))
        return refuse_file(parser->reading, "%.80s is '%.80s', which is no whole number in its range", entry->key,
                           entry->value);
    *out = (uint64_t)number;
    return true;
}

static bool get_count(struct parser *parser, const struct entry *entry, uint32_t *out)
{
    uint64_t wide = 0;
    bool is_valid = get_whole(parser, entry, UINT32_MAX, &wide);
    *out = (uint32_t)wide;
    return is_valid;
}

/* The number in "Things: count = 3", "Things count = 3" or "thingCount = 3". */
static uint32_t announced_count(const struct entry *entry)
{
    return (uint32_t)MIN(strtoul(entry->value + strcspn(entry->value, "0123456789"), NULL, 10), UINT32_MAX);
}

/* Versions differ in how much of the prefix they print. */
static const struct enum_entry *find_name(const struct flag_names *names, const char *word)
{
    for (const char *part = names->prefix; *part;) {
        size_t length = strcspn(part, "_") + 1;
        word += strncmp(word, part, length) == 0 ? length : 0;
        part += length;
    }
    return find_short_name(names->table, names->prefix, word);
}

/* Names for several bits, such as SHADER_STAGE_ALL, are printed where any of those is set. */
static uint64_t flag_value(const struct flag_names *names, const char *word)
{
    const struct enum_entry *entry = find_name(names, word);
    return entry && is_power_of_two((uint64_t)entry->value) ? (uint64_t)entry->value : 0;
}

/* Copies the next word of `text`, and returns what follows it. NULL where there is none. */
static const char *next_word(const char *text, char word[static 96])
{
    static const char separators[] = BLANKS "|,():";
    text += strspn(text, separators);
    size_t length = strcspn(text, separators);
    snprintf(word, 96, "%.*s", (int)MIN(length, 95), text);
    return length ? text + length : NULL;
}

static bool read_api_version(struct parser *parser, const struct entry *entry)
{
    const char *bracket = strchr(entry->value, '(');
    return parse_api_version(entry->value, &parser->facts->api_version) ||
           (bracket && parse_api_version(bracket + 1, &parser->facts->api_version)) ||
           get_count(parser, entry, &parser->facts->api_version);
}

/* A line that holds an element of an array, or a bit of a mask. */
static void continue_limit(struct parser *parser, const char *word)
{
    const struct limit_info *limit = &limit_table[parser->limit];
    long double number = parser->facts->limits[parser->limit].values[0];
    if (limit->kind == LIMIT_MASK && is_whole_up_to(number, UINT32_MAX))
        facts_add_limit(parser->facts, parser->limit, 0,
                        (uint32_t)number | flag_value(&(struct flag_names){limit->bits, limit->prefix}, word));
    else if (parse_number(word, &number))
        facts_add_limit(parser->facts, parser->limit, parser->element++, number);
}

static void read_limit(struct parser *parser, const struct entry *entry)
{
    long double number;
    if (!entry->is_bare) {
        parser->limit = find_reported_limit(entry->key);
        parser->element = 0;
    }
    if (parser->limit == NOT_FOUND)
        return;
    if (entry->is_bare)
        continue_limit(parser, entry->key);
    else if (parse_number(entry->value, &number))
        facts_add_limit(parser->facts, parser->limit, entry->index == NO_INDEX ? 0 : entry->index, number);
}

/* Later structures repeat these keys for other things, such as a layered driver. */
static bool read_property(struct parser *parser, const struct entry *entry)
{
    struct gpu_facts *facts = parser->facts;
    if (is_key(entry, "apiVersion") && !facts->api_version)
        return read_api_version(parser, entry);
    if (is_key(entry, "vendorID") && !*facts->name)
        return get_count(parser, entry, &facts->vendor_id);
    if (is_key(entry, "deviceType") && !*facts->name) {
        const struct enum_entry *type = find_name(&device_type_names, entry->value);
        facts->device_type = type ? (uint32_t)type->value : VK_PHYSICAL_DEVICE_TYPE_OTHER;
    } else if (is_key(entry, "deviceName") && !*facts->name) {
        facts_copy_name(facts->name, entry->value);
    } else {
        read_limit(parser, entry);
    }
    return true;
}

static VkQueueFlags parse_queue_flags(const char *text)
{
    static const char letters[] = "GCDS"; /* of the first versions, in the order of the bits */
    VkQueueFlags flags = 0;
    char word[96];
    while ((text = next_word(text, word))) {
        flags |= strcmp(word, "SPARSE") == 0 ? VK_QUEUE_SPARSE_BINDING_BIT : flag_value(&queue_flag_names, word);
        for (size_t i = 0; !word[strspn(word, "GCDS.")] && letters[i]; i++)
            flags |= strchr(word, letters[i]) ? 1u << i : 0;
    }
    return flags;
}

static bool read_granularity(struct parser *parser, const struct entry *entry, VkExtent3D *unit)
{
    uint32_t *sizes[] = {&unit->width, &unit->height, &unit->depth};
    const char *rest = entry->value;
    char word[96];
    for (size_t i = 0; i < ARRAY_LEN(sizes); i++) {
        rest = next_word(rest, word);
        if (!get_count(parser, &(struct entry){entry->key, word}, sizes[i]))
            return false;
    }
    return true;
}

/* Numbered things must come in order, or lines have been lost. */
static bool begin_numbered(struct parser *parser, const struct entry *entry, uint32_t *count, uint32_t max_count)
{
    if (entry->index != *count)
        return refuse_file(parser->reading,
                           "%.40s[%u] stands where number %u should, so lines are missing; " DUMP_ADVICE, entry->key,
                           entry->index, *count);
    if (*count == max_count)
        return refuse_file(parser->reading, "Tuff takes at most %u of %.40s", max_count, entry->key);
    ++*count;
    return true;
}

static bool read_queue(struct parser *parser, const struct entry *entry)
{
    static const char *const keys[] = {"queueFlags", "queueCount", "timestampValidBits", "minImageTransferGranularity"};
    struct queue_model *queues = &parser->facts->queues;
    if (entry->index != NO_INDEX && (is_key(entry, "queueProperties") || is_key(entry, "VkQueueFamilyProperties"))) {
        parser->progress.missing_members += ARRAY_LEN(keys);
        return begin_numbered(parser, entry, &queues->family_count, MAX_QUEUE_FAMILIES);
    }
    if (!queues->family_count)
        return true;
    VkQueueFamilyProperties *family = &queues->families[queues->family_count - 1];
    if (is_key(entry, "optimalImageTransferToQueueFamilies")) {
        parser->facts->states_image_takers = true;
        return get_count(parser, entry, &queues->optimal_image_takers[queues->family_count - 1]);
    }
    int key = find_word(entry->key, keys, ARRAY_LEN(keys));
    parser->progress.missing_members -= key >= 0;
    if (key == 0)
        family->queueFlags = parse_queue_flags(entry->value);
    if (key == 1 || key == 2)
        return get_count(parser, entry, key == 1 ? &family->queueCount : &family->timestampValidBits);
    return key != 3 || read_granularity(parser, entry, &family->minImageTransferGranularity);
}

/* Older versions print all that a tiling takes on one line, and newer ones a line for each. */
static void read_usable_for(struct parser *parser, const char *text)
{
    uint32_t *holds = &parser->type->type.holds;
    uint32_t sole_kind = strstr(text, "transient only") ? RESOURCE_TRANSIENT_IMAGE : 0;
    char word[96];
    for (const char *rest = text; (rest = next_word(rest, word));) {
        size_t index = find_format(word);
        if (strstr(word, "OPTIMAL") || strstr(word, "LINEAR")) {
            parser->tiling = strstr(word, "LINEAR") ? VK_IMAGE_TILING_LINEAR : VK_IMAGE_TILING_OPTIMAL;
        } else if (parser->tiling == VK_IMAGE_TILING_LINEAR) {
            *holds |= strcmp(word, "color") == 0 ? RESOURCE_LINEAR_IMAGE : 0;
            *holds &= ~(strcmp(word, "only") == 0 ? RESOURCE_LINEAR_IMAGE : 0);
        } else if (strcmp(word, "color") == 0) {
            *holds |= RESOURCE_OPTIMAL_IMAGE;
        } else if (index != NOT_FOUND && format_is_depth_or_stencil(&format_table[index])) {
            *holds |= RESOURCE_DEPTH_IMAGE;
            parser->facts->formats[index].has_memory = true;
        } else if (strcmp(word, "only") == 0) {
            *holds = sole_kind;
        }
    }
}

static bool read_memory_type(struct parser *parser, const struct entry *entry)
{
    struct stated_memory_type *stated = parser->type;
    if (is_key(entry, "heapIndex") || is_key(entry, "propertyFlags")) {
        parser->progress.missing_members--;
        return get_count(parser, entry, is_key(entry, "heapIndex") ? &stated->type.heap : &stated->type.flags);
    }
    if (is_key(entry, "usable for")) {
        /* A lazy type holds transient images, also where the driver had none for vulkaninfo to try. */
        stated->stated_kinds = stated->type.flags & VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT ? 0 : ALL_IMAGES;
        parser->tiling = VK_IMAGE_TILING_OPTIMAL;
    } else if (stated->stated_kinds) {
        read_usable_for(parser, entry->key);
        read_usable_for(parser, entry->value);
    }
    return true;
}

static bool read_memory(struct parser *parser, const struct entry *entry)
{
    struct gpu_facts *facts = parser->facts;
    bool is_heap = starts_with(entry->key, "memoryHeap"), is_type = starts_with(entry->key, "memoryType");
    if ((is_heap || is_type) && entry->index == NO_INDEX) {
        *(is_heap ? &parser->progress.heap_count : &parser->progress.type_count) = announced_count(entry);
    } else if (is_heap || is_type) {
        if (!(is_heap ? begin_numbered(parser, entry, &facts->heap_count, VK_MAX_MEMORY_HEAPS)
                      : begin_numbered(parser, entry, &facts->type_count, VK_MAX_MEMORY_TYPES)))
            return false;
        parser->heap = is_heap ? &facts->heaps[entry->index] : NULL;
        parser->type = is_type ? &facts->types[entry->index] : NULL;
        parser->progress.missing_members += is_heap ? 1 : 2;
    } else if (parser->type) {
        return read_memory_type(parser, entry);
    } else if (parser->heap && is_key(entry, "size")) {
        parser->progress.missing_members--;
        return get_whole(parser, entry, UINT64_MAX, &parser->heap->size);
    } else if (parser->heap) {
        parser->heap->flags |= flag_value(&heap_flag_names, entry->key);
    }
    return true;
}

static void read_feature(struct parser *parser, const struct entry *entry)
{
    static const char *const misprints[][2] = {{"iheritedQueries", "inheritedQueries"},
                                               {"vertexSideEffects", "vertexPipelineStoresAndAtomics"},
                                               {"tessellationSideEffects", "fragmentStoresAndAtomics"}};
    const char *name = entry->key;
    long double number;
    for (size_t i = 0; i < ARRAY_LEN(misprints); i++)
        name = is_key(entry, misprints[i][0]) ? misprints[i][1] : name;
    if (!parse_number(entry->value, &number))
        return;
    parser->progress.is_in_empty_structure = false;
    (parser->is_address_features ? facts_add_address_feature : facts_add_feature)(parser->facts, name, number != 0);
}

static bool is_format_name(const char *word)
{
    return starts_with(word, "FORMAT_") && !starts_with(word, "FORMAT_FEATURE_");
}

static void add_format(struct parser *parser, const char *key)
{
    char word[96];
    next_word(key, word);
    if (parser->group_has_features)
        memset(parser->in_group, 0, sizeof(parser->in_group));
    parser->group_has_features = false;
    parser->progress.missing_formats -= parser->progress.missing_formats > 0;
    size_t index = find_format(word);
    if (index != NOT_FOUND)
        parser->in_group[index] = parser->facts->formats[index].is_stated = true;
}

/* One or more formats, and then three lists of features. */
static void read_format(struct parser *parser, const struct entry *entry)
{
    static const struct {
        const char *key;
        size_t offset_B;
    } lists[] = {{"linearTiling", offsetof(struct format_features, linear)},
                 {"optimalTiling", offsetof(struct format_features, optimal)},
                 {"bufferFeatures", offsetof(struct format_features, buffer)}};
    if (is_format_name(entry->key))
        add_format(parser, entry->key);
    if (is_key(entry, "Common Format Group"))
        parser->progress.missing_formats = UINT32_MAX;
    if (is_key(entry, "Unsupported Formats"))
        parser->progress.missing_formats = announced_count(entry);
    for (size_t i = 0; i < ARRAY_LEN(lists); i++) {
        if (starts_with(entry->key, lists[i].key)) {
            parser->features_offset_B = lists[i].offset_B;
            parser->group_has_features = true;
        }
    }
    uint64_t bit = strstr(entry->key, "FORMAT_FEATURE_") ? flag_value(&format_feature_names, entry->key) : 0;
    for (size_t i = 0; bit && parser->group_has_features && i < FORMAT_COUNT; i++)
        if (parser->in_group[i])
            *(VkFormatFeatureFlags2 *)((char *)&parser->facts->formats[i].features + parser->features_offset_B) |= bit;
}

static void begin_structure(struct parser *parser, const char *name)
{
    bool has_features = strstr(name, "Features");
    parser->section = has_features ? IN_FEATURES : IN_PROPERTIES;
    parser->limit = NOT_FOUND;
    parser->is_address_features =
        strstr(name, "BufferDeviceAddressFeaturesEXT") || strstr(name, "BufferAddressFeatures");
    parser->progress.is_in_empty_structure = has_features;
    const char *minor = starts_with(name, "VkPhysicalDeviceVulkan1") ? name + strlen("VkPhysicalDeviceVulkan1") : "";
    if (*minor >= '1' && *minor <= '9')
        parser->progress.core_minors |= 1u << (*minor - '0');
}

static void follow_headings(struct parser *parser, const struct entry *entry)
{
    static const char *const others[] = {"Presentable Surfaces", "Device Groups", "Groups", "Tooling Info",
                                         "Video Profiles",       "Display ",      "Layers"};
    if (is_key(entry, "VkPhysicalDeviceMemoryProperties")) {
        parser->section = IN_MEMORY;
    } else if (starts_with(entry->key, "VkPhysicalDevice")) {
        begin_structure(parser, entry->key);
    } else if (starts_with(entry->key, "Device Extensions")) {
        parser->section = IN_EXTENSIONS;
        parser->progress.has_extensions = true;
        parser->progress.missing_extensions = announced_count(entry);
    } else if (is_key(entry, "VkQueueFamilyProperties")) {
        parser->section = IN_QUEUES;
    } else if (is_key(entry, "Format Properties") || (parser->section == IN_FEATURES && is_format_name(entry->key))) {
        parser->section = IN_FORMATS;
    }
    for (size_t i = 0; i < ARRAY_LEN(others); i++)
        if (starts_with(entry->key, others[i]))
            parser->section = IN_OTHER;
}

static bool read_entry(struct parser *parser, const struct entry *entry)
{
    follow_headings(parser, entry);
    switch (parser->section) {
    case IN_PROPERTIES:
        return read_property(parser, entry);
    case IN_QUEUES:
        return read_queue(parser, entry);
    case IN_MEMORY:
        return read_memory(parser, entry);
    case IN_EXTENSIONS:
        if (starts_with(entry->key, "VK_") && parser->progress.missing_extensions) {
            parser->progress.missing_extensions--;
            facts_add_extension(parser->facts, parser->reading, entry->key);
        }
        return true;
    case IN_FEATURES:
        read_feature(parser, entry);
        return true;
    case IN_FORMATS:
        read_format(parser, entry);
        return true;
    default:
        return true;
    }
}

static bool repeats_earlier_type(const struct gpu_facts *facts, const struct stated_memory_type *stated)
{
    for (const struct stated_memory_type *earlier = facts->types; earlier < stated; earlier++)
        if (earlier->type.flags == stated->type.flags && earlier->type.heap == stated->type.heap)
            return true;
    return false;
}

/* Some versions find no type for linear images on any GPU. Drivers repeat types for purposes of their own, and those
 * take neither images nor common buffers. */
static void interpret_usable_for(struct gpu_facts *facts)
{
    uint32_t held = 0;
    for (uint32_t i = 0; i < facts->type_count; i++)
        held |= facts->types[i].type.holds;
    for (struct stated_memory_type *stated = facts->types; stated < facts->types + facts->type_count; stated++) {
        if (held && stated->stated_kinds && !stated->type.holds && repeats_earlier_type(facts, stated))
            stated->stated_kinds |= RESOURCE_BUFFER;
        else
            stated->stated_kinds &= held & RESOURCE_LINEAR_IMAGE ? ALL_IMAGES
                                    : held                       ? ALL_IMAGES & ~RESOURCE_LINEAR_IMAGE
                                                                 : 0;
    }
}

bool read_vulkaninfo(struct gpu_facts *facts, char *text, struct reading *reading)
{
    char *rest = dump_choose_gpu(text, reading);
    if (!rest)
        return false;
    struct parser parser = {.facts = facts, .reading = reading, .limit = NOT_FOUND};
    for (char *line; (line = take_line(&rest, reading));) {
        struct entry entry = split(line);
        /* A last line that makes no sense is where the dump was cut. */
        if (*entry.key && !read_entry(&parser, &entry) && rest)
            return false;
    }
    interpret_usable_for(facts);
    return dump_is_whole(facts, &parser.progress, reading);
}
