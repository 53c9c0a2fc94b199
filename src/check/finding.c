#include "check/finding.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"

const char *const severity_names[SEVERITY_COUNT] = {"warning", "error"};

bool wants_color(FILE *stream)
{
    const char *no_color = getenv("NO_COLOR"), *terminal = getenv("TERM");
    return isatty(fileno(stream)) && !(no_color && *no_color) && !(terminal && strcmp(terminal, "dumb") == 0);
}

static void describe_site(char *out, size_t size, const struct call_site *site)
{
    const char *slash = strrchr(site->file, '/');
    int length = *site->function ? snprintf(out, size, " in %s", site->function) : snprintf(out, size, "%s", "");
    if (site->line)
        snprintf(out + length, size - length, " (%s:%u)", slash ? slash + 1 : site->file, site->line);
    else if (*site->module)
        snprintf(out + length, size - length, " (%s+%#" PRIx64 ")", site->module, site->offset);
}

void finding_print(FILE *stream, const struct finding *finding)
{
    static const char *const colors[SEVERITY_COUNT] = {"\033[1;33m", "\033[1;31m"};
    bool has_color = wants_color(stream);
    char site[sizeof(struct call_site) + 64];
    describe_site(site, sizeof(site), &finding->site);
    fprintf(stream, "%s%s: %s%s: %s\n  called at   %s%s\n", has_color ? colors[finding->severity] : "",
            severity_names[finding->severity], finding->id, has_color ? "\033[0m" : "", finding->message,
            finding->command, site);
}

static const char *or_null(const char *text)
{
    return *text ? text : NULL;
}

json_t *finding_to_json(const struct finding *finding)
{
    const struct call_site *site = &finding->site;
    json_t *line = site->line ? json_integer(site->line) : NULL;
    /* With a line, the address would only keep the repeats of an unrolled loop apart. */
    json_t *offset = site->line ? NULL : json_integer((json_int_t)site->offset);
    return json_pack("{s:s, s:s, s:s, s:s, s:{s:s*, s:s*, s:o*, s:s*, s:o*}}", "id", finding->id, "severity",
                     severity_names[finding->severity], "message", finding->message, "command", finding->command,
                     "location", "function", or_null(site->function), "file", or_null(site->file), "line", line,
                     "module", or_null(site->module), "offset", offset);
}

static void read_string(char *out, size_t size, json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    snprintf(out, size, "%s", text ? text : "");
    text_sanitize(out);
}

#define READ_STRING(out, object, key) read_string(out, sizeof(out), object, key)

bool finding_from_json(struct finding *finding, json_t *json)
{
    char severity[16];
    json_t *location = json_object_get(json, "location");
    READ_STRING(finding->id, json, "id");
    READ_STRING(severity, json, "severity");
    READ_STRING(finding->message, json, "message");
    READ_STRING(finding->command, json, "command");
    READ_STRING(finding->site.function, location, "function");
    READ_STRING(finding->site.file, location, "file");
    READ_STRING(finding->site.module, location, "module");
    finding->site.line = (uint32_t)json_integer_value(json_object_get(location, "line"));
    finding->site.offset = (uint64_t)json_integer_value(json_object_get(location, "offset"));
    int index = find_word(severity, severity_names, SEVERITY_COUNT);
    finding->severity = index;
    return *finding->id && index >= 0;
}
