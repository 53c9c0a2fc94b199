#include "device/gpu/facts.h"

#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "base/text_file.h"

bool refuse_file(struct reading *reading, const char *format, ...)
{
    char place[16] = "";
    if (reading->line)
        snprintf(place, sizeof(place), ":%u", reading->line);
    size_t length = snprintf(reading->error, sizeof(reading->error), "%.512s%s: ", reading->path, place);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reading->error + length, sizeof(reading->error) - length, format, arguments);
    va_end(arguments);
    return false;
}

void remark(struct reading *reading, enum remark_kind kind, const char *topic, const char *format, ...)
{
    json_t *topics = reading->remarks[kind];
    if (!topics)
        return;
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof(text), format, arguments);
    va_end(arguments);
    text_sanitize(text);
    if (!json_object_get(topics, topic))
        json_object_set_new(topics, topic, json_object());
    json_object_set_new(json_object_get(topics, topic), text, json_true());
}

const char *parse_number(const char *text, long double *value)
{
    static const char *const truths[] = {"false", "true"};
    for (size_t i = 0; i < ARRAY_LEN(truths); i++) {
        *value = i;
        if (strncasecmp(text, truths[i], strlen(truths[i])) == 0)
            return text + strlen(truths[i]);
    }
    locale_t plain = newlocale(LC_ALL_MASK, "C", NULL);
    if (!plain)
        return NULL;
    char *end;
    *value = strtold_l(text, &end, plain);
    freelocale(plain);
    return end > text && isfinite(*value) ? end : NULL;
}

const char *parse_api_version(const char *text, uint32_t *version)
{
    static const unsigned long ends[] = {1 << 7, 1 << 10, 1 << 12};
    unsigned long parts[ARRAY_LEN(ends)] = {0};
    size_t count = 0;
    do {
        text += count > 0;
        char *end;
        parts[count] = strtoul(text, &end, 10);
        if (end == text || parts[count] >= ends[count])
            return NULL;
        text = end;
    } while (++count < ARRAY_LEN(parts) && *text == '.');
    *version = VK_MAKE_API_VERSION(0, parts[0], parts[1], parts[2]);
    return count > 1 ? text : NULL;
}

void facts_copy_name(char name[MAX_DEVICE_NAME_B], const char *text)
{
    unsigned bad_line;
    char *plain = text_decode(text, strnlen(text, MAX_DEVICE_NAME_B - 1), &bad_line);
    snprintf(name, MAX_DEVICE_NAME_B, "%s", plain ? plain + strspn(plain, " \t") : "");
    free(plain);
    text_sanitize(name);
    for (size_t length = strlen(name); length && name[length - 1] == ' '; length--)
        name[length - 1] = '\0';
}

void facts_add_extension(struct gpu_facts *facts, struct reading *reading, const char *name)
{
    size_t index = find_extension(name);
    if (index != NOT_FOUND)
        facts->extensions[index] = true;
    else
        remark(reading, REMARK_LACKED, "extensions", "%.80s", name);
}

/* A feature without an entry belongs to an extension that Tuff lacks, which has its own remark. */
void facts_add_feature(struct gpu_facts *facts, const char *name, bool is_supported)
{
    size_t index = find_feature(name);
    if (index != NOT_FOUND && facts->features[index] != YES)
        facts->features[index] = is_supported ? YES : NO;
}

void facts_add_address_feature(struct gpu_facts *facts, const char *name, bool is_supported)
{
    char own_name[80];
    snprintf(own_name, sizeof(own_name), "%sEXT", name);
    facts_add_feature(facts, own_name, is_supported);
}

/* Sources print some numbers with the wrong signedness. */
static long double restore_sign(enum value_type type, long double value)
{
    if (type == VALUE_INT32 && value > INT32_MAX && value <= UINT32_MAX)
        return value - 0x1p32L;
    if (type == VALUE_UINT32 && value < 0)
        return value + 0x1p32L;
    return type == VALUE_UINT64 && value < 0 ? value + 0x1p64L : value;
}

void facts_add_limit(struct gpu_facts *facts, size_t index, size_t element, long double value)
{
    if (index == NOT_FOUND || element >= limit_table[index].count)
        return;
    struct stated_limit *limit = &facts->limits[index];
    limit->stated |= 1u << element;
    if (value != 0)
        limit->values[element] = restore_sign(limit_table[index].type, value);
}

size_t find_reported_limit(const char *name)
{
    static const char *const renamed[][2] = {
        {"supportedStages", "subgroupSupportedStages"},
        {"supportedOperations", "subgroupSupportedOperations"},
        {"quadOperationsInAllStages", "subgroupQuadOperationsInAllStages"},
    };
    for (size_t i = 0; i < ARRAY_LEN(renamed); i++)
        if (strcmp(name, renamed[i][0]) == 0)
            return find_limit(renamed[i][1]);
    return find_limit(name);
}
