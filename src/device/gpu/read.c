#include "device/gpu/read.h"

#include <stdlib.h>
#include <string.h>

#include "device/gpu/fit.h"

#define MARGIN BLANKS ">"

static const struct {
    const char *name, *text;
} builtin_gpus[] = {
#include "device/gpu/builtin_gpus.inc"
};

bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

const char *line_content(const char *line)
{
    return line + strspn(line, MARGIN);
}

const char *next_line(const char *line)
{
    const char *end = strchr(line, '\n');
    return end ? end + 1 : NULL;
}

char *take_line(char **rest, struct reading *reading)
{
    char *line = strsep(rest, "\n");
    if (!line)
        return NULL;
    reading->line++;
    line += strspn(line, MARGIN);
    for (size_t length = strlen(line); length && strchr(BLANKS, line[length - 1]); length--)
        line[length - 1] = '\0';
    return line;
}

bool is_chosen(const struct reading *reading, unsigned number, const char *name)
{
    const char *choice = reading->choice;
    if (!choice)
        return true;
    /* Longer numbers are parts of names, as in "RTX 3070". */
    size_t digit_count = strspn(choice, "0123456789");
    return digit_count && digit_count <= 2 && !choice[digit_count] ? strtoul(choice, NULL, 10) == number
                                                                   : strcasestr(name, choice) != NULL;
}

/* Not a loader's warning that was wrapped before a brace. */
static bool is_json_object(const char *line)
{
    line += strspn(line, BLANKS);
    line += *line == '[';
    line += strspn(line, BLANKS);
    return *line == '{' && line[1 + strspn(line + 1, BLANKS "\n")] == '"';
}

static bool is_description(const char *line)
{
    line = line_content(line);
    return starts_with(line, DESCRIPTION_MARK) && strspn(line + strlen(DESCRIPTION_MARK), BLANKS "=");
}

static char *find_line(char *text, bool (*matches)(const char *line), struct reading *reading)
{
    unsigned skipped_count = 0;
    for (const char *line = text; line; line = next_line(line), skipped_count++) {
        if (matches(line)) {
            reading->line = skipped_count;
            return text + (line - text);
        }
    }
    return NULL;
}

static bool explain_other_text(const char *text, struct reading *reading)
{
    bool is_dump = strstr(text, "VULKANINFO") || strstr(text, "VULKAN INFO") || strstr(text, "Instance Extensions");
    if (!text[strspn(text, BLANKS "\n")])
        return refuse_file(reading, "the file is empty; " DUMP_ADVICE);
    if (strstr(text, "<title>vulkaninfo"))
        return refuse_file(reading, "this is the page of 'vulkaninfo --html', which Tuff does not read; " DUMP_ADVICE);
    if (strcasestr(text, "<html"))
        return refuse_file(reading, "this is a web page; download the report as JSON, or the dump as raw text");
    if (strstr(text, "maxImageDimension") || strstr(text, "queueFlags") || strstr(text, "memoryTypes"))
        return refuse_file(reading, "the dump is cut short: its beginning is missing; " DUMP_ADVICE);
    if (strstr(text, "deviceName") && strstr(text, "apiVersion"))
        return refuse_file(reading,
                           "this is what 'vulkaninfo --summary' prints, which has no memory types; " DUMP_ADVICE);
    if (is_dump)
        return refuse_file(reading, "the dump is cut short before its first GPU, or vulkaninfo failed; " DUMP_ADVICE);
    return refuse_file(reading, "this is no report of the Vulkan Hardware Database, no text of vulkaninfo and no "
                                "description that begins with '" DESCRIPTION_MARK " " DESCRIPTION_VERSION "'");
}

/* Text that is saved from a terminal or a CI log keeps the codes that set a colour or erase the rest of a line. */
static void drop_colours(char *text)
{
    char *out = text;
    for (const char *in = text; *in;) {
        const char *last = in[0] == '\x1b' && in[1] == '[' ? in + 2 + strspn(in + 2, "0123456789;:") : NULL;
        if (last && (*last == 'm' || *last == 'K'))
            in = last + 1;
        else
            *out++ = *in++;
    }
    *out = '\0';
}

static bool read_facts(struct gpu_facts *facts, char *text, struct reading *reading)
{
    drop_colours(text);
    char *description = find_line(text, is_description, reading);
    if (!description && find_line(text, is_vulkaninfo_gpu, reading)) {
        reading->line = 0;
        return read_vulkaninfo(facts, text, reading);
    }
    char *json = description || strcasestr(text, "<html") ? NULL : find_line(text, is_json_object, reading);
    if (!description && !json)
        return explain_other_text(text, reading);
    if (!(description ? read_description(facts, description, reading) : read_report(facts, json, reading)))
        return false;
    reading->line = 0;
    return is_chosen(reading, 0, facts->name) ||
           refuse_file(reading, "its only GPU is %s, which '#%s' does not name", facts->name, reading->choice);
}

bool read_device(struct device_description *device, char *text, struct reading *reading)
{
    struct gpu_facts *facts = calloc(1, sizeof(*facts));
    reading->line = 0;
    bool is_read = facts ? read_facts(facts, text, reading) && fit_device(device, facts, reading)
                         : refuse_file(reading, "out of memory");
    free(facts);
    return is_read;
}

const char *builtin_device_name(size_t index)
{
    if (index < INVENTED_DEVICE_COUNT)
        return invented_device_name(index);
    index -= INVENTED_DEVICE_COUNT;
    return index < ARRAY_LEN(builtin_gpus) ? builtin_gpus[index].name : NULL;
}

bool read_builtin(struct device_description *device, const char *name)
{
    for (size_t i = 0; i < INVENTED_DEVICE_COUNT; i++) {
        if (strcmp(name, invented_device_name(i)) == 0) {
            describe_invented_device(device, i);
            return true;
        }
    }
    for (size_t i = 0; i < ARRAY_LEN(builtin_gpus); i++) {
        if (strcmp(name, builtin_gpus[i].name) == 0) {
            char *text = strdup(builtin_gpus[i].text);
            bool is_read = text && read_device(device, text, &(struct reading){.path = name});
            free(text);
            return is_read;
        }
    }
    return false;
}
