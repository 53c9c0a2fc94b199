#include "check/finding.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "check/call_site.h"

#define MAX_PRINTED_CALLERS 6

const char *const severity_names[SEVERITY_COUNT] = {"warning", "error"};

static void add_labels(json_t *names, const struct debug_label *label)
{
    for (; label; label = label->outer)
        json_array_insert_new(names, 0, json_string(label->name));
}

void origin_to_json(json_t *json, const struct origin *origin)
{
    json_t *stack = call_stack_to_json(origin->stack), *labels = json_array();
    add_labels(labels, origin->label);
    add_labels(labels, origin->queue_label);
    json_object_set_new(json, "command", json_string(origin->command ? origin->command : ""));
    json_object_set_new(json, "location",
                        json_array_size(stack) ? json_deep_copy(json_array_get(stack, 0)) : json_object());
    json_object_set_new(json, "stack", stack);
    json_object_set_new(json, "labels", labels);
}

json_t *finding_to_json(const struct finding *finding)
{
    json_t *json = json_pack("{s:s, s:s, s:s}", "id", finding->id, "severity", severity_names[finding->severity],
                             "message", finding->message);
    origin_to_json(json, &finding->at);
    json_t *names = json_array();
    for (size_t i = 0; i < ARRAY_LEN(finding->objects); i++)
        if (finding->objects[i] && finding->objects[i]->name)
            json_array_append_new(names, json_string(finding->objects[i]->name));
    json_object_set_new(json, "objects", names);
    if (finding->cause.kind) {
        json_t *cause = json_pack("{s:s, s:s*}", "kind", finding->cause.kind, "reason", finding->cause.reason);
        origin_to_json(cause, &finding->cause.at);
        json_object_set_new(json, "cause", cause);
    }
    if (finding->fix)
        json_object_set_new(json, "fix", json_string(finding->fix));
    return json;
}

struct name_stem name_stem(const char *name)
{
    struct name_stem stem = {0};
    for (size_t length = 0; name && *name && length + 1 < sizeof(stem.text); name++)
        if (*name < '0' || *name > '9')
            stem.text[length++] = *name;
    return stem;
}

bool wants_color(FILE *stream)
{
    const char *no_color = getenv("NO_COLOR"), *terminal = getenv("TERM");
    return isatty(fileno(stream)) && !(no_color && *no_color) && !(terminal && strcmp(terminal, "dumb") == 0);
}

const char *json_text(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

uint64_t json_number(const json_t *object, const char *key)
{
    return (uint64_t)json_integer_value(json_object_get(object, key));
}

void json_set_number(json_t *object, const char *key, uint64_t value)
{
    json_object_set_new(object, key, json_integer((json_int_t)MIN(value, MAX_JSON_NUMBER)));
}

json_t *json_clean_string(const char *text)
{
    char *copy = text && *text ? strdup(text) : NULL;
    if (!copy)
        return NULL;
    text_sanitize(copy);
    json_t *string = json_string(copy);
    free(copy);
    return string;
}

/* Prints a text between two others, unless it is empty. */
static void put(FILE *stream, const char *before, const char *text, const char *after)
{
    char clean[2048];
    snprintf(clean, sizeof(clean), "%s", text ? text : "");
    text_sanitize(clean);
    if (*clean)
        fprintf(stream, "%s%s%s", before, clean, after);
}

const char *location_function(const json_t *location)
{
    return json_text(location, json_object_get(location, "demangled") ? "demangled" : "function");
}

void location_print(FILE *stream, const char *before_function, const json_t *location)
{
    json_int_t line = json_integer_value(json_object_get(location, "line"));
    char end[32];
    if (line)
        snprintf(end, sizeof(end), ":%" JSON_INTEGER_FORMAT ")", line);
    else
        snprintf(end, sizeof(end), "+%#" PRIx64 ")", (uint64_t)json_integer_value(json_object_get(location, "offset")));
    put(stream, before_function, location_function(location), "");
    put(stream, " (", path_base_name(json_text(location, line ? "file" : "module")), end);
}

static void put_origin(FILE *stream, const char *kind, const json_t *origin)
{
    const json_t *stack = json_object_get(origin, "stack"), *labels = json_object_get(origin, "labels");
    char heading[32];
    snprintf(heading, sizeof(heading), "%.8s at", kind);
    text_sanitize(heading);
    fprintf(stream, "  %-12s", heading);
    put(stream, "", *json_text(origin, "command") ? json_text(origin, "command") : "an unknown call", "");
    location_print(stream, " in ", json_object_get(origin, "location"));
    for (size_t i = 0; i < json_array_size(labels); i++) {
        fputs(i ? "/" : ", label \"", stream);
        put(stream, "", json_string_value(json_array_get(labels, i)), "");
    }
    fputs(json_array_size(labels) ? "\"" : "", stream);
    put(stream, ": ", json_text(origin, "reason"), "");
    fputc('\n', stream);
    for (size_t i = 1; i < json_array_size(stack) && i <= MAX_PRINTED_CALLERS; i++) {
        fprintf(stream, "%16sfrom", "");
        location_print(stream, " ", json_array_get(stack, i));
        fputc('\n', stream);
    }
}

void finding_print(FILE *stream, const json_t *finding)
{
    const json_t *cause = json_object_get(finding, "cause");
    bool has_color = wants_color(stream), is_error = strcmp(json_text(finding, "severity"), "error") == 0;
    /* In one piece, since the program may be printing too. */
    char *text = NULL;
    size_t size;
    FILE *whole = open_memstream(&text, &size);
    if (!whole)
        return;
    put(whole, !has_color ? "" : is_error ? "\033[1;31m" : "\033[1;33m", json_text(finding, "severity"), ": ");
    put(whole, "", json_text(finding, "id"), has_color ? "\033[0m" : "");
    put(whole, ": ", json_text(finding, "message"), "");
    fputc('\n', whole);
    put_origin(whole, json_object_get(finding, "fix") ? "used" : "called", finding);
    if (cause)
        put_origin(whole, json_text(cause, "kind"), cause);
    put(whole, "  fix         ", json_text(finding, "fix"), "\n");
    if (fclose(whole) == 0)
        fputs(text, stream);
    free(text);
}

void failed_allocation_print(FILE *stream, uint64_t number, const json_t *call)
{
    fprintf(stream, "note: allocation %" PRIu64 ", of %s, gets VK_ERROR_OUT_OF_DEVICE_MEMORY\n", number,
            size_text(json_number(call, "size")).text);
    put_origin(stream, "called", call);
}
