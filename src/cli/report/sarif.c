/* SARIF 2.1.0, within what GitHub code scanning takes. */
#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "base/text.h"
#include "cli/finding_pages.h"
#include "cli/report/report.h"
#include "cli/report/sources.h"

#define SCHEMA_URI "https://json.schemastore.org/sarif-2.1.0.json"
/* GitHub refuses a file with more. */
#define MAX_RESULTS 25000
#define MAX_STEPS_OF_ORIGIN 8
#define CAUSE_ID 1

struct writer {
    struct sources sources;
    json_t *rules, *rule_indices;
    json_t *results, *fingerprint_counts;
};

/* A string in the making. One that fails is empty. */
struct draft {
    FILE *stream;
    char *text;
    size_t size_B;
};

static void draft_begin(struct draft *draft)
{
    *draft = (struct draft){0};
    draft->stream = open_memstream(&draft->text, &draft->size_B);
}

PRINTF_LIKE(2) static void put(struct draft *draft, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (draft->stream)
        vfprintf(draft->stream, format, arguments);
    va_end(arguments);
}

static json_t *draft_end(struct draft *draft)
{
    json_t *string = draft->stream && fclose(draft->stream) == 0 ? json_string(draft->text) : NULL;
    free(draft->text);
    return string;
}

/* Even in a plain message, brackets make links and braces make placeholders. */
static void put_escaped(struct draft *draft, const char *text, bool is_markdown)
{
    for (; *text; text++) {
        bool is_special = is_markdown ? ispunct((unsigned char)*text) : strchr("\\[]", *text) != NULL;
        if (*text == '{' || *text == '}')
            put(draft, "%c%c", *text, *text);
        else
            put(draft, "%s%c", is_special ? "\\" : "", *text);
    }
}

static json_t *plain_message(const char *first, const char *second)
{
    struct draft draft;
    draft_begin(&draft);
    put_escaped(&draft, first, false);
    put(&draft, "%s", *first && *second ? ": " : "");
    put_escaped(&draft, *first || *second ? second : "an unknown place", false);
    return json_pack("{s:o}", "text", draft_end(&draft));
}

static json_t *path_to_uri(const char *path)
{
    struct draft draft;
    draft_begin(&draft);
    for (const unsigned char *c = (const unsigned char *)path; *c; c++)
        put(&draft, isalnum(*c) || strchr("-._~/", *c) ? "%c" : "%%%02X", *c);
    return draft_end(&draft);
}

static bool is_in_repository(const struct writer *writer, const json_t *frame)
{
    return json_number(frame, "line") && *sources_repository_path(&writer->sources, frame).text;
}

/* The innermost that GitHub can show, or NULL. */
static const json_t *own_frame(const struct writer *writer, const json_t *origin)
{
    FOR_EACH_ELEMENT (frame, json_object_get(origin, "stack"))
        if (is_in_repository(writer, frame))
            return frame;
    return is_in_repository(writer, json_object_get(origin, "location")) ? json_object_get(origin, "location") : NULL;
}

/* GitHub refuses a whole file for one result without a place, so a name stands in where the repository has none. */
static struct source_path artifact_path(const struct writer *writer, const json_t *frame)
{
    struct source_path path = sources_repository_path(&writer->sources, frame);
    const char *name = path_base_name(json_text(frame, *json_text(frame, "file") ? "file" : "module"));
    if (!*path.text)
        snprintf(path.text, sizeof(path.text), "%s", name[strspn(name, ".")] ? name : "unknown");
    return path;
}

static const char *source_line(const json_t *frame)
{
    const json_t *source = json_object_get(frame, "source");
    const char *line = json_string_value(json_array_get(
        json_object_get(source, "lines"), json_number(frame, "line") - json_number(source, "first_line")));
    return line ? line : "";
}

/* Takes `message`, which may be NULL. */
static json_t *location_to_sarif(const struct writer *writer, const json_t *frame, json_t *message)
{
    json_int_t line = (json_int_t)CLAMP(json_number(frame, "line"), 1, INT32_MAX);
    const char *function = location_function(frame);
    return json_pack("{s:{s:{s:o, s:s}, s:{s:I, s:I}}, s:o*, s:o*}", "physicalLocation", "artifactLocation", "uri",
                     path_to_uri(artifact_path(writer, frame).text), "uriBaseId", "%SRCROOT%", "region", "startLine",
                     line, "endLine", line, "logicalLocations",
                     *function ? json_pack("[{s:s, s:s}]", "name", function, "kind", "function") : NULL, "message",
                     message);
}

/* From the outermost of the calls to the innermost. */
static void add_steps(const struct writer *writer, json_t *steps, const json_t *origin, const char *event)
{
    size_t first = json_array_size(steps);
    FOR_EACH_ELEMENT (frame, json_object_get(origin, "stack")) {
        size_t count = json_array_size(steps) - first;
        if (count == MAX_STEPS_OF_ORIGIN || !is_in_repository(writer, frame))
            continue;
        json_t *message =
            count ? plain_message(location_function(frame), "") : plain_message(json_text(origin, "command"), event);
        json_array_insert_new(steps, first, json_pack("{s:o}", "location", location_to_sarif(writer, frame, message)));
    }
}

static const char *cause_text(const json_t *cause)
{
    return json_text(cause, *json_text(cause, "reason") ? "reason" : "kind");
}

static json_t *history_to_sarif(const struct writer *writer, const json_t *finding)
{
    const json_t *cause = json_object_get(finding, "cause");
    json_t *steps = json_array();
    add_steps(writer, steps, cause, cause_text(cause));
    add_steps(writer, steps, finding, json_text(finding, "message"));
    json_t *flows = json_array_size(steps) > 1 ? json_pack("[{s:[{s:O}]}]", "threadFlows", "locations", steps) : NULL;
    json_decref(steps);
    return flows;
}

static json_t *result_message(const json_t *finding, bool links_cause, bool is_markdown)
{
    const json_t *cause = json_object_get(finding, "cause");
    struct draft draft;
    draft_begin(&draft);
    put_escaped(&draft, json_text(finding, "command"), is_markdown);
    put(&draft, "%s", *json_text(finding, "command") ? ": " : "");
    put_escaped(&draft, json_text(finding, "message"), is_markdown);
    FOR_EACH_ELEMENT (label, json_object_get(finding, "labels")) {
        put(&draft, "%s", label_index ? "/" : ", under the label ");
        put_escaped(&draft, json_string_value(label), is_markdown);
    }
    put(&draft, ".");
    if (cause) {
        put(&draft, " It was ");
        put_escaped(&draft, json_text(cause, "kind"), is_markdown);
        put(&draft, " at %s", links_cause ? "[" : "");
        put_escaped(&draft, *json_text(cause, "command") ? json_text(cause, "command") : "an unknown call",
                    is_markdown);
        if (links_cause)
            put(&draft, "](%d)", CAUSE_ID);
        put(&draft, "%s", *json_text(cause, "reason") ? ": " : "");
        put_escaped(&draft, json_text(cause, "reason"), is_markdown);
        put(&draft, ".");
    }
    if (*json_text(finding, "fix")) {
        put(&draft, " Fix: ");
        put_escaped(&draft, json_text(finding, "fix"), is_markdown);
        put(&draft, ".");
    }
    return draft_end(&draft);
}

static uint64_t hash_text(uint64_t hash, const char *text)
{
    for (size_t length; *(text += strspn(text, " ")); text += length) {
        length = strcspn(text, " ");
        hash = XXH3_64bits_withSeed(text, length, hash);
    }
    return hash;
}

static uint64_t hash_origin(const struct writer *writer, uint64_t hash, const json_t *origin)
{
    const json_t *frame = own_frame(writer, origin);
    frame = frame ? frame : json_object_get(origin, "location");
    hash = hash_text(hash_text(hash, json_text(origin, "command")), artifact_path(writer, frame).text);
    return hash_text(hash_text(hash, json_text(frame, "function")), source_line(frame));
}

/* It outlasts edits elsewhere in the file. A hash of the line alone would join the bugs that meet in one call. */
static json_t *fingerprint(struct writer *writer, const json_t *finding)
{
    uint64_t hash = hash_origin(writer, hash_text(0, json_text(finding, "id")), finding);
    if (json_object_get(finding, "fix"))
        hash = hash_text(hash_origin(writer, hash, json_object_get(finding, "cause")),
                         name_stem(json_string_value(json_array_get(json_object_get(finding, "objects"), 0))).text);
    char key[32];
    snprintf(key, sizeof(key), "%016" PRIx64, hash);
    uint64_t occurrence = json_number(writer->fingerprint_counts, key) + 1;
    json_set_number(writer->fingerprint_counts, key, occurrence);
    return json_sprintf("%s:%" PRIu64, key, occurrence);
}

static json_t *rule_to_sarif(const char *id, const char *severity)
{
    const struct finding_page *page = finding_page(id);
    const char *summary = page             ? page->summary
                          : is_rule_id(id) ? RULE_SUMMARY
                                           : "A finding of another version of Tuff.";
    const char *help = page ? page->text : is_rule_id(id) ? RULE_HELP : summary;
    return json_pack("{s:s, s:s, s:{s:s}, s:{s:s}, s:{s:s, s:s}, s:o*, s:{s:s}, s:{s:[s, s], s:s, s:s}}", "id", id,
                     "name", id, "shortDescription", "text", is_rule_id(id) ? id : summary, "fullDescription", "text",
                     summary, "help", "text", help, "markdown", help, "helpUri",
                     is_rule_id(id) ? json_sprintf(RULE_URL "%s", id) : NULL, "defaultConfiguration", "level", severity,
                     "properties", "tags", "correctness", "vulkan", "precision", "very-high", "problem.severity",
                     severity);
}

static json_int_t rule_index(struct writer *writer, const json_t *finding)
{
    const char *id = json_text(finding, "id");
    if (!json_object_get(writer->rule_indices, id)) {
        json_set_number(writer->rule_indices, id, json_array_size(writer->rules));
        json_array_append_new(writer->rules, rule_to_sarif(id, json_text(finding, "severity")));
    }
    return (json_int_t)json_number(writer->rule_indices, id);
}

static json_t *result_to_sarif(struct writer *writer, const json_t *finding)
{
    const json_t *cause = json_object_get(finding, "cause");
    const json_t *at = own_frame(writer, finding), *cause_at = own_frame(writer, cause);
    at = at ? at : cause_at ? cause_at : json_object_get(finding, "location");
    json_t *related = cause_at ? location_to_sarif(writer, cause_at, plain_message(cause_text(cause), "")) : NULL;
    json_set_number(related, "id", CAUSE_ID);
    return json_pack(
        "{s:s, s:I, s:s, s:{s:o, s:o}, s:[o], s:o*, s:o*, s:{s:o}, s:I, s:{s:O}}", "ruleId", json_text(finding, "id"),
        "ruleIndex", rule_index(writer, finding), "level", json_text(finding, "severity"), "message", "text",
        result_message(finding, related, false), "markdown", result_message(finding, related, true), "locations",
        location_to_sarif(writer, at, NULL), "relatedLocations", related ? json_pack("[o]", related) : NULL,
        "codeFlows", history_to_sarif(writer, finding), "partialFingerprints", "primaryLocationLineHash",
        fingerprint(writer, finding), "occurrenceCount", (json_int_t)CLAMP(json_number(finding, "count"), 1, INT32_MAX),
        "properties", "devices", json_object_get(finding, "devices"));
}

static bool add_results(struct writer *writer, const struct report *report)
{
    for (int severity = SEVERITY_COUNT; severity-- > 0;) {
        FOR_EACH_ELEMENT (finding, report->findings) {
            if (strcmp(json_text(finding, "severity"), severity_names[severity]) == 0 &&
                json_array_size(writer->results) < MAX_RESULTS &&
                json_array_append_new(writer->results, result_to_sarif(writer, finding)) != 0)
                return false;
        }
    }
    if (json_array_size(report->findings) > MAX_RESULTS)
        log_line("the SARIF has only %d of the %zu findings, errors first, since GitHub takes no more", MAX_RESULTS,
                 json_array_size(report->findings));
    return true;
}

char *report_render_sarif(const struct report *report)
{
    struct writer writer = {.rules = json_array(),
                            .rule_indices = json_object(),
                            .results = json_array(),
                            .fingerprint_counts = json_object()};
    sources_init(&writer.sources);
    bool is_whole = add_results(&writer, report);
    json_t *log = json_pack("{s:s, s:s, s:[{s:{s:{s:s, s:s, s:o}}, s:s, s:o}]}", "$schema", SCHEMA_URI, "version",
                            "2.1.0", "runs", "tool", "driver", "name", "Tuff", "semanticVersion", TUFF_VERSION, "rules",
                            writer.rules, "columnKind", "unicodeCodePoints", "results", writer.results);
    char *text = is_whole ? json_dumps(log, JSON_INDENT(2)) : NULL;
    json_decref(log);
    json_decref(writer.rule_indices);
    json_decref(writer.fingerprint_counts);
    sources_finish(&writer.sources);
    return text;
}
