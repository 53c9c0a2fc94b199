/* Tuff's own description. Version 1 is released: whatever it takes today it must take for ever, with the same meaning.
 */
#include <stdlib.h>
#include <string.h>

#include "base/short_names.h"
#include "base/text.h"
#include "device/gpu/read.h"

#define SEPARATORS BLANKS ","

struct parser {
    struct gpu_facts *facts;
    struct reading *reading;
    const struct section *section;
    uint32_t index; /* of a numbered section */
    const char *key;
    char *value; /* what is left of it */
    bool in_group[FORMAT_COUNT];
    struct format_features group;
};

#define REFUSE(parser, ...) refuse_file((parser)->reading, __VA_ARGS__)

static char *take_word(struct parser *parser)
{
    parser->value += strspn(parser->value, SEPARATORS);
    char *word = parser->value;
    parser->value += strcspn(word, SEPARATORS);
    if (*parser->value)
        *parser->value++ = '\0';
    return *word ? word : NULL;
}

static bool has_word(const struct parser *parser)
{
    return parser->value[strspn(parser->value, SEPARATORS)];
}

static bool take_number(struct parser *parser, long double *number)
{
    const char *word = take_word(parser), *end = word ? parse_number(word, number) : NULL;
    if (end && !*end)
        return true;
    return word ? REFUSE(parser, "%s is '%.80s', which is no number", parser->key, word)
                : REFUSE(parser, "%s lacks a number", parser->key);
}

static bool take_up_to(struct parser *parser, uint32_t max, uint32_t *count)
{
    long double number = 0;
    if (!take_number(parser, &number))
        return false;
    if (!is_whole_up_to(number, max))
        return REFUSE(parser, "%s is %Lg, but must be a whole number from 0 to %u", parser->key, number, max);
    *count = (uint32_t)number;
    return true;
}

static bool take_count(struct parser *parser, uint32_t *count)
{
    return take_up_to(parser, UINT32_MAX, count);
}

static bool take_size(struct parser *parser, uint64_t *size_B)
{
    static const char *const units[] = {"bytes", "KiB", "MiB", "GiB", "TiB"};
    long double number = 0;
    const char *unit = parse_number(parser->value, &number);
    if (unit)
        unit += strspn(unit, BLANKS);
    int power = !unit ? -1 : *unit ? find_word(unit, units, ARRAY_LEN(units)) : 0;
    number *= power > 0 ? UINT64_C(1) << 10 * power : 1;
    if (power < 0 || number < 0 || number > UINT64_MAX)
        return REFUSE(parser, "size is '%.80s', but must be like '4096', '256 MiB' or '1.5 GiB'", parser->value);
    *size_B = (uint64_t)number;
    parser->value += strlen(parser->value);
    return true;
}

/* Adds to `flags`, so that a long list can take several lines. */
static bool take_wide_flags(struct parser *parser, const struct flag_names *names, uint64_t *flags)
{
    for (const char *word; (word = take_word(parser));) {
        const struct enum_entry *entry = find_short_name(names->table, names->prefix, word);
        if (!entry && strcmp(word, "none") != 0)
            return REFUSE(parser, "%s has '%.80s', which is no such flag", parser->key, word);
        *flags |= entry ? (uint64_t)entry->value : 0;
    }
    return true;
}

static bool take_flags(struct parser *parser, const struct flag_names *names, uint32_t *flags)
{
    uint64_t wide = *flags;
    bool is_valid = take_wide_flags(parser, names, &wide);
    *flags = (uint32_t)wide;
    return is_valid;
}

static bool is_key(const struct parser *parser, const char *key)
{
    return strcmp(parser->key, key) == 0;
}

static bool refuse_key(struct parser *parser, const char *keys)
{
    return REFUSE(parser, "'%.80s' is none of this section's keys: %s", parser->key, keys);
}

static bool read_identity(struct parser *parser)
{
    struct gpu_facts *facts = parser->facts;
    if (is_key(parser, "name") || is_key(parser, "summary")) {
        facts_copy_name(is_key(parser, "name") ? facts->name : facts->summary, parser->value);
        parser->value += strlen(parser->value);
        return true;
    }
    if (is_key(parser, "group-size"))
        return take_count(parser, &facts->group_size);
    const char *word = take_word(parser);
    if (is_key(parser, "vulkan")) {
        const char *end = word ? parse_api_version(word, &facts->api_version) : NULL;
        return (end && !*end) || REFUSE(parser, "vulkan must be a version such as 1.3 or 1.3.250");
    }
    if (!is_key(parser, "type"))
        return refuse_key(parser, "name, summary, type, vulkan, group-size");
    const struct enum_entry *type =
        word ? find_short_name(device_type_names.table, device_type_names.prefix, word) : NULL;
    facts->device_type = type ? (uint32_t)type->value : 0;
    return type || REFUSE(parser, "type must be discrete-gpu, integrated-gpu, virtual-gpu, cpu or other");
}

static bool read_heap(struct parser *parser)
{
    VkMemoryHeap *heap = &parser->facts->heaps[parser->index];
    if (is_key(parser, "size"))
        return take_size(parser, &heap->size);
    return is_key(parser, "flags") ? take_flags(parser, &heap_flag_names, &heap->flags)
                                   : refuse_key(parser, "size, flags");
}

static bool read_memory_type(struct parser *parser)
{
    struct stated_memory_type *stated = &parser->facts->types[parser->index];
    if (is_key(parser, "heap"))
        return take_count(parser, &stated->type.heap);
    if (is_key(parser, "flags"))
        return take_flags(parser, &memory_flag_names, &stated->type.flags);
    stated->stated_kinds = UINT32_MAX;
    return is_key(parser, "holds") ? take_flags(parser, &resource_kind_names, &stated->type.holds)
                                   : refuse_key(parser, "heap, flags, holds");
}

static bool read_queue_family(struct parser *parser)
{
    VkQueueFamilyProperties *family = &parser->facts->queues.families[parser->index];
    VkExtent3D *unit = &family->minImageTransferGranularity;
    if (is_key(parser, "count"))
        return take_count(parser, &family->queueCount);
    if (is_key(parser, "flags"))
        return take_flags(parser, &queue_flag_names, &family->queueFlags);
    if (is_key(parser, "granularity"))
        return take_count(parser, &unit->width) && take_count(parser, &unit->height) &&
               take_count(parser, &unit->depth);
    if (is_key(parser, "timestamp-bits"))
        return take_count(parser, &family->timestampValidBits);
    if (!is_key(parser, "passes-images-to"))
        return refuse_key(parser, "count, flags, granularity, timestamp-bits, passes-images-to");
    for (uint32_t taker = 0; has_word(parser);) {
        if (!take_up_to(parser, MAX_QUEUE_FAMILIES - 1, &taker))
            return false;
        parser->facts->queues.optimal_image_takers[parser->index] |= 1u << taker;
    }
    return true;
}

static bool read_layout(struct parser *parser)
{
    struct layout_rules *rules = &parser->facts->layout;
    if (is_key(parser, "buffer-alignment"))
        return take_count(parser, &rules->buffer_alignment_B);
    if (is_key(parser, "linear-image-alignment"))
        return take_count(parser, &rules->linear_alignment_B);
    if (is_key(parser, "optimal-image-alignment"))
        return take_count(parser, &rules->optimal_alignment_B);
    if (is_key(parser, "row-alignment"))
        return take_count(parser, &rules->row_alignment_B);
    if (!is_key(parser, "always-pad-rows"))
        return refuse_key(parser, "buffer-alignment, linear-image-alignment, optimal-image-alignment, row-alignment, "
                                  "always-pad-rows");
    uint32_t pads = 0;
    bool is_valid = take_up_to(parser, 1, &pads);
    rules->always_pads_rows = pads;
    return is_valid;
}

static bool read_limit(struct parser *parser)
{
    size_t index = find_limit(parser->key);
    if (index == NOT_FOUND)
        return REFUSE(parser, "'%.80s' is no limit that a description can set", parser->key);
    const struct limit_info *limit = &limit_table[index];
    struct stated_limit *stated = &parser->facts->limits[index];
    stated->stated = (1u << limit->count) - 1;
    if (limit->kind == LIMIT_MASK) {
        uint32_t bits = (uint32_t)stated->values[0];
        bool is_valid = take_flags(parser, &(struct flag_names){limit->bits, limit->prefix}, &bits);
        stated->values[0] = bits;
        return is_valid;
    }
    for (long double *value = stated->values; value < stated->values + limit->count; value++) {
        if (!take_number(parser, value))
            return false;
        long double magnitude = limit->type == VALUE_INT32 && *value < 0 ? -*value : *value;
        if (limit->type != VALUE_FLOAT && !is_whole_up_to(magnitude, UINT64_MAX))
            return REFUSE(parser, "%s cannot be %Lg", limit->name, *value);
    }
    return true;
}

static bool read_format_features(struct parser *parser)
{
    static const char *const keys[] = {"linear", "optimal", "buffers", "tensors"};
    struct format_features *group = &parser->group;
    VkFormatFeatureFlags2 *sets[] = {&group->linear, &group->optimal, &group->buffer, &group->tensor}, bits = 0;
    int index = find_word(parser->key, keys, ARRAY_LEN(keys));
    if (index < 0 && !is_key(parser, "images"))
        return refuse_key(parser, "images, linear, optimal, buffers, tensors");
    if (!take_wide_flags(parser, &format_feature_names, &bits))
        return false;
    *sets[index < 0 ? 0 : index] |= bits;
    *sets[index < 0 ? 1 : index] |= bits;
    return true;
}

static bool add_extension(struct parser *parser, const char *name)
{
    size_t index = find_extension(name);
    if (index != NOT_FOUND)
        parser->facts->extensions[index] = true;
    return index != NOT_FOUND;
}

static bool add_feature(struct parser *parser, const char *name)
{
    facts_add_feature(parser->facts, name, true);
    return find_feature(name) != NOT_FOUND;
}

static bool add_format(struct parser *parser, const char *name)
{
    size_t index = find_format(name);
    if (index != NOT_FOUND)
        parser->in_group[index] = true;
    return index != NOT_FOUND;
}

static const struct section {
    const char *name;
    bool (*read_key)(struct parser *parser);
    bool (*add_name)(struct parser *parser, const char *name); /* false where Tuff has no such name */
    size_t count_offset_B;                                     /* in the facts, of a numbered section */
    uint32_t max_count;
} sections[] = {
    {"", read_identity},
    {"heap", read_heap, NULL, offsetof(struct gpu_facts, heap_count), VK_MAX_MEMORY_HEAPS},
    {"memory-type", read_memory_type, NULL, offsetof(struct gpu_facts, type_count), VK_MAX_MEMORY_TYPES},
    {"queue-family", read_queue_family, NULL, offsetof(struct gpu_facts, queues.family_count), MAX_QUEUE_FAMILIES},
    {"layout", read_layout},
    {"limits", read_limit},
    {"extensions", NULL, add_extension},
    {"features", NULL, add_feature},
    {"formats", read_format_features, add_format},
};

static void end_section(struct parser *parser)
{
    for (size_t i = 0; i < FORMAT_COUNT; i++)
        if (parser->in_group[i])
            parser->facts->formats[i] = (struct stated_format){.is_stated = true, .features = parser->group};
    memset(parser->in_group, 0, sizeof(parser->in_group));
    parser->group = (struct format_features){0};
}

static bool number_section(struct parser *parser)
{
    const struct section *section = parser->section;
    uint32_t *count = (uint32_t *)((char *)parser->facts + section->count_offset_B);
    if (!take_up_to(parser, section->max_count - 1, &parser->index))
        return false;
    if (parser->index != *count)
        return REFUSE(parser, "the next %s must be number %u, not %u", section->name, *count, parser->index);
    ++*count;
    if (section->read_key == read_queue_family)
        parser->facts->queues.families[parser->index] = (VkQueueFamilyProperties){0, 1, 64, {1, 1, 1}};
    return true;
}

static bool begin_section(struct parser *parser, char *line)
{
    size_t length = strlen(line);
    if (line[length - 1] != ']')
        return REFUSE(parser, "the name of a section must end in ']'");
    line[length - 1] = '\0';
    end_section(parser);
    parser->value = line + 1;
    parser->key = take_word(parser);
    for (size_t i = 1; parser->key && i < ARRAY_LEN(sections); i++) {
        parser->section = &sections[i];
        if (is_key(parser, sections[i].name))
            return !sections[i].max_count || number_section(parser);
    }
    return REFUSE(parser, "the sections are heap, memory-type, queue-family, layout, limits, extensions, features, "
                          "formats and end");
}

static bool read_names(struct parser *parser)
{
    if (!parser->section->add_name)
        return REFUSE(parser, "'%.80s' is not of the form 'key = value'", parser->value);
    for (const char *name; (name = take_word(parser));)
        if (!parser->section->add_name(parser, name))
            return REFUSE(parser, "'%.80s' is none of the %s that this Tuff knows", name, parser->section->name);
    return true;
}

static bool read_line(struct parser *parser, char *line)
{
    char *sign = strchr(line, '=');
    if (*line == '[')
        return begin_section(parser, line);
    if (!sign || !parser->section->read_key)
        return read_names(parser);
    parser->key = line;
    parser->value = sign + 1 + strspn(sign + 1, BLANKS);
    while (sign > line && strchr(BLANKS, sign[-1]))
        sign--;
    *sign = '\0';
    return parser->section->read_key(parser);
}

/* A name may hold '#', so its line takes no comment. */
static void strip_comment(char *line)
{
    if (starts_with(line, "name") || starts_with(line, "summary"))
        return;
    size_t length = strcspn(line, "#");
    while (length && strchr(BLANKS, line[length - 1]))
        length--;
    line[length] = '\0';
}

static bool read_version(char *line, struct reading *reading)
{
    strip_comment(line);
    line += strlen(DESCRIPTION_MARK);
    line += strspn(line, BLANKS "=");
    return strcmp(line, DESCRIPTION_VERSION) == 0 ||
           refuse_file(reading, "the description is of version '%.20s', but this Tuff reads version %s", line,
                       DESCRIPTION_VERSION);
}

bool read_description(struct gpu_facts *facts, char *text, struct reading *reading)
{
    struct parser parser = {facts, reading, sections};
    facts->is_exhaustive = facts->states_image_takers = true;
    if (!read_version(take_line(&text, reading), reading))
        return false;
    remark(reading, REMARK_TAKEN, "source", "a description of version " DESCRIPTION_VERSION);
    bool is_whole = text && strstr(text, "[end]");
    for (char *line; is_whole && (line = take_line(&text, reading));) {
        strip_comment(line);
        if (strcmp(line, "[end]") == 0) {
            end_section(&parser);
            return true;
        }
        parser.value = line;
        if (*line && !read_line(&parser, line))
            return false;
        if (has_word(&parser))
            return REFUSE(&parser, "'%.80s' is too much for %s", take_word(&parser), parser.key);
    }
    reading->line = 0;
    return refuse_file(reading, "the description is cut short: it lacks the line '[end]'; 'tuff devices --export' "
                                "writes a whole one");
}
