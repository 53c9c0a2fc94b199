#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/short_names.h"
#include "base/text.h"
#include "device/engine_support.h"
#include "device/gpu/read.h"

#define LINE_WIDTH 120

/* Words that fill lines, each of which begins with the key if there is one. */
struct word_list {
    FILE *out;
    const char *key;
    size_t column;
};

static void add_word(struct word_list *list, const char *word)
{
    if (list->column && list->column + 1 + strlen(word) > LINE_WIDTH) {
        fputc('\n', list->out);
        list->column = 0;
    }
    if (!list->column && list->key)
        list->column = (size_t)fprintf(list->out, "%s =", list->key);
    list->column += (size_t)fprintf(list->out, "%s%s", list->column ? " " : "", word);
}

static void end_list(struct word_list *list)
{
    if (list->column)
        fputc('\n', list->out);
}

static void write_flags(FILE *out, const char *key, const struct flag_names *names, uint64_t flags)
{
    struct word_list list = {out, key};
    for (uint64_t rest = flags; rest; rest &= rest - 1)
        add_word(&list, short_name(enum_text(names->table, (int64_t)(rest & -rest)).text, names->prefix).text);
    if (!flags)
        add_word(&list, "none");
    end_list(&list);
}

static void write_identity(FILE *out, const struct device_description *device)
{
    uint32_t version = device->properties.apiVersion;
    fprintf(out, DESCRIPTION_MARK " " DESCRIPTION_VERSION "\nname = %s\n", device->name);
    if (*device->summary)
        fprintf(out, "summary = %s\n", device->summary);
    fprintf(out, "type = %s\n",
            short_name(enum_text(device_type_names.table, device->properties.deviceType).text, device_type_names.prefix)
                .text);
    fprintf(out, "vulkan = %u.%u.%u\n", VK_API_VERSION_MAJOR(version), VK_API_VERSION_MINOR(version),
            VK_API_VERSION_PATCH(version));
    if (device->group_size > 1)
        fprintf(out, "group-size = %u\n", device->group_size);
}

static void write_memory(FILE *out, const struct memory_model *model)
{
    for (uint32_t i = 0; i < model->heap_count; i++) {
        fprintf(out, "\n[heap %u]\nsize = %s\n", i, size_text(model->heaps[i].size).text);
        write_flags(out, "flags", &heap_flag_names, model->heaps[i].flags);
    }
    for (uint32_t i = 0; i < model->type_count; i++) {
        fprintf(out, "\n[memory-type %u]\nheap = %u\n", i, model->types[i].heap);
        write_flags(out, "flags", &memory_flag_names, model->types[i].flags);
        write_flags(out, "holds", &resource_kind_names, model->types[i].holds);
    }
}

static void write_queues(FILE *out, const struct queue_model *queues)
{
    for (uint32_t i = 0; i < queues->family_count; i++) {
        const VkQueueFamilyProperties *family = &queues->families[i];
        VkExtent3D unit = family->minImageTransferGranularity;
        fprintf(out, "\n[queue-family %u]\ncount = %u\n", i, family->queueCount);
        write_flags(out, "flags", &queue_flag_names, family->queueFlags);
        fprintf(out, "granularity = %u %u %u\ntimestamp-bits = %u\n", unit.width, unit.height, unit.depth,
                family->timestampValidBits);
        if (!queues->optimal_image_takers[i])
            continue;
        fputs("passes-images-to =", out);
        FOR_EACH_BIT (bit, queues->optimal_image_takers[i])
            fprintf(out, " %u", log2_floor(bit));
        fputc('\n', out);
    }
}

static void write_layout(FILE *out, const struct layout_rules *rules)
{
    fprintf(out,
            "\n[layout]\nbuffer-alignment = %u\nlinear-image-alignment = %u\noptimal-image-alignment = %u\n"
            "row-alignment = %u\nalways-pad-rows = %s\n",
            rules->buffer_alignment_B, rules->linear_alignment_B, rules->optimal_alignment_B, rules->row_alignment_B,
            rules->always_pads_rows ? "true" : "false");
}

static void write_limit(FILE *out, const struct properties *properties, const struct limit_info *limit)
{
    long double first = limit_get(properties, limit, 0);
    if (first == 0 && (limit->type == VALUE_BOOL || limit_get(&engine_properties, limit, 0) == 0))
        return;
    if (limit->kind == LIMIT_MASK) {
        write_flags(out, limit->name, &(struct flag_names){limit->bits, limit->prefix}, (uint64_t)first);
        return;
    }
    fprintf(out, "%s =", limit->name);
    for (size_t i = 0; i < limit->count; i++) {
        if (limit->type == VALUE_BOOL)
            fputs(" true", out);
        else
            fprintf(out, limit->type == VALUE_FLOAT ? " %.9Lg" : " %.0Lf", limit_get(properties, limit, i));
    }
    fputc('\n', out);
}

static void write_capabilities(FILE *out, const struct device_description *device)
{
    fputs("\n[limits]\n", out);
    for (size_t i = 0; i < LIMIT_COUNT; i++)
        if (limit_is_visible(device, i))
            write_limit(out, &device->properties, &limit_table[i]);

    struct word_list extensions = {out}, features = {out};
    fputs("\n[extensions]\n", out);
    for (size_t i = 0; i < EXTENSION_COUNT; i++)
        if (device->extensions[i])
            add_word(&extensions, extension_table[i].properties.extensionName);
    end_list(&extensions);
    fputs("\n[features]\n", out);
    for (size_t i = 0; i < FEATURE_COUNT; i++)
        if (feature_get(&device->features, i))
            add_word(&features, feature_names[i]);
    end_list(&features);
}

static void write_format_features(FILE *out, struct format_features features)
{
    VkFormatFeatureFlags2 common = features.linear & features.optimal;
    const struct {
        const char *key;
        VkFormatFeatureFlags2 bits;
    } rows[] = {{"images", common},
                {"linear", features.linear & ~common},
                {"optimal", features.optimal & ~common},
                {"buffers", features.buffer},
                {"tensors", features.tensor}};
    for (size_t i = 0; i < ARRAY_LEN(rows); i++)
        if (rows[i].bits)
            write_flags(out, rows[i].key, &format_feature_names, rows[i].bits);
}

static bool are_equal(const struct format_features *a, const struct format_features *b)
{
    return memcmp(a, b, sizeof(*a)) == 0;
}

/* Formats with the same features share a section. */
static void write_formats(FILE *out, const struct format_features formats[FORMAT_COUNT])
{
    bool is_written[FORMAT_COUNT] = {false};
    for (size_t first = 0; first < FORMAT_COUNT; first++) {
        if (is_written[first] || are_equal(&formats[first], &(struct format_features){0}))
            continue;
        struct word_list names = {out};
        fputs("\n[formats]\n", out);
        for (size_t i = first; i < FORMAT_COUNT; i++) {
            if (are_equal(&formats[i], &formats[first])) {
                is_written[i] = true;
                add_word(&names, format_plain_name(&format_table[i]).text);
            }
        }
        end_list(&names);
        write_format_features(out, formats[first]);
    }
}

char *write_description(const struct device_description *device)
{
    char *text = NULL;
    size_t size_B;
    FILE *out = open_memstream(&text, &size_B);
    if (!out)
        return NULL;
    write_identity(out, device);
    write_memory(out, &device->memory);
    write_queues(out, &device->queues);
    write_layout(out, &device->layout);
    write_capabilities(out, device);
    write_formats(out, device->formats);
    fputs("\n[end]\n", out);
    bool has_failed = ferror(out);
    if (fclose(out) == 0 && !has_failed)
        return text;
    free(text);
    return NULL;
}
