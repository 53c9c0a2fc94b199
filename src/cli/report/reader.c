#include "cli/report/reader.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/text.h"
#include "base/text_file.h"
#include "cli/report/schema.h"

#define NO_REPORT "'%s' is not a report of 'tuff run --json'"

/* Comes before the parser, whose tree takes many times the room of the text. */
static bool is_within_limits(const char *text, size_t size_B, const char *name)
{
    int64_t depth = 0;
    size_t value_count = 0;
    bool is_in_string = false;
    for (size_t i = 0; i < size_B && depth <= MAX_REPORT_DEPTH && value_count <= MAX_REPORT_VALUES; i++) {
        if (is_in_string && text[i] == '\\') {
            i++;
        } else if (text[i] == '"') {
            is_in_string = !is_in_string;
        } else if (!is_in_string) {
            bool opens = text[i] == '{' || text[i] == '[';
            depth += opens - (text[i] == '}' || text[i] == ']');
            value_count += opens || text[i] == ',';
        }
    }
    if (depth > MAX_REPORT_DEPTH)
        log_line(NO_REPORT ": it is nested more than %d deep", name, MAX_REPORT_DEPTH);
    else if (value_count > MAX_REPORT_VALUES)
        log_line("'%s' is too large: it has more than %d values", name, MAX_REPORT_VALUES);
    return depth <= MAX_REPORT_DEPTH && value_count <= MAX_REPORT_VALUES;
}

static json_t *parse(const char *text, size_t size_B, const char *name)
{
    size_t first = 0;
    while (first < size_B && text[first] && strchr(" \t\r\n", text[first]))
        first++;
    if (first == size_B || text[first] != '{') {
        log_line(NO_REPORT ": it %s", name, first == size_B ? "is empty" : "does not begin with '{'");
        return NULL;
    }
    if (!is_within_limits(text, size_B, name))
        return NULL;
    json_error_t error;
    json_t *document = json_loadb(text, size_B, JSON_REJECT_DUPLICATES, &error);
    if (document)
        return document;
    enum json_error_code code = json_error_code(&error);
    if (code == json_error_end_of_input_expected)
        log_line("%s:%d: more follows the end of the report; give each report as a file of its own", name, error.line);
    else if (code == json_error_premature_end_of_input || (size_t)error.position >= size_B)
        log_line("'%s' is cut short: it ends on line %d, within the report", name, error.line);
    else
        log_line("%s:%d: this is not JSON: %s", name, error.line, error.text);
    return NULL;
}

static bool has_known_version(const json_t *document, const char *name)
{
    const json_t *version = json_object_get(document, "version");
    bool is_ours = json_object_get(document, "findings") || json_object_get(document, "tuff_version");
    if (json_is_string(version) && json_object_get(document, "runs") && !is_ours)
        log_line(NO_REPORT ": it looks like SARIF, which Tuff only writes", name);
    else if (!is_ours || !version)
        log_line(NO_REPORT ": it lacks a \"version\" or \"findings\"", name);
    else if (json_integer_value(version) < 1)
        log_line("'%s' is not a valid report: .version must be a whole number, such as %d", name, REPORT_VERSION);
    else if (json_integer_value(version) > REPORT_VERSION)
        log_line("'%s' is a report of version %" JSON_INTEGER_FORMAT ", and this Tuff reads up to %d; use a newer Tuff",
                 name, json_integer_value(version), REPORT_VERSION);
    else
        return true;
    return false;
}

/* Tuff 0.1.0 wrote no "runs": its report was one. */
static json_t *only_run(json_t *document)
{
    static const char *const keys[] = {"device", "checks", "program_status", "processes", "suppressed"};
    json_t *run =
        json_pack("{s:s, s:s, s:i, s:i, s:i}", keys[0], "unknown", keys[1], "all", keys[2], 0, keys[3], 1, keys[4], 0);
    json_object_update_existing(run, document);
    json_object_set_new(run, "created_device", json_boolean(json_number(run, "processes")));
    return run;
}

static void merge(struct report *report, json_t *document)
{
    if (!json_array_size(json_object_get(document, "runs")))
        json_object_set_new(document, "runs", json_pack("[o]", only_run(document)));
    json_t *runs = json_object_get(document, "runs");
    json_array_extend(report->runs, runs);
    FOR_EACH_ELEMENT (finding, json_object_get(document, "findings")) {
        if (!json_object_get(finding, "devices"))
            json_object_set_new(finding, "devices",
                                json_pack("{s:I}", json_text(json_array_get(runs, 0), "device"),
                                          (json_int_t)json_number(finding, "count")));
        report_add_finding(report, finding);
    }
    FOR_EACH_ELEMENT (map, json_object_get(document, "memory"))
        report_add_map(report, map);
}

bool report_read_text(struct report *report, const char *text, size_t size_B, const char *name)
{
    json_t *document = parse(text, size_B, name);
    bool is_valid = document && has_known_version(document, name) && schema_conform(document, name);
    if (is_valid)
        merge(report, document);
    json_decref(document);
    return is_valid;
}

bool report_read_file(struct report *report, const char *path)
{
    /* The reader takes room for as much as it may read, and most reports are small. */
    struct stat status;
    bool is_small = stat(path, &status) == 0 && S_ISREG(status.st_mode) && (uint64_t)status.st_size <= MIB;
    char *text = text_file_read(path, is_small ? MIB : MAX_REPORT_B);
    bool is_read = text && report_read_text(report, text, strlen(text), path);
    free(text);
    return is_read;
}
