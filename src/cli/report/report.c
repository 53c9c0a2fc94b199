#include "cli/report/report.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/checked.h"
#include "base/text.h"
#include "device/settings.h"

void report_init(struct report *report)
{
    *report = (struct report){json_array(), json_array(), json_object(), json_array()};
}

void report_finish(struct report *report)
{
    json_decref(report->runs);
    json_decref(report->findings);
    json_decref(report->by_place);
    json_decref(report->maps);
}

struct place {
    char text[4096];
};

static void add_origin(struct place *place, const json_t *origin, const char *more)
{
    const json_t *location = json_object_get(origin, "location");
    uint64_t line = json_number(location, "line");
    size_t length = strlen(place->text);
    snprintf(place->text + length, sizeof(place->text) - length, " %s %s %" PRIu64 " %s", json_text(origin, "command"),
             json_text(location, line ? "file" : "module"), line ? line : json_number(location, "offset"), more);
}

static struct place place_of(const json_t *finding)
{
    struct place place;
    snprintf(place.text, sizeof(place.text), "%s %s", json_text(finding, "severity"), json_text(finding, "id"));
    add_origin(&place, finding, "");
    if (json_object_get(finding, "fix"))
        add_origin(&place, json_object_get(finding, "cause"),
                   name_stem(json_string_value(json_array_get(json_object_get(finding, "objects"), 0))).text);
    text_sanitize(place.text);
    return place;
}

json_t *report_find(const struct report *report, const json_t *finding)
{
    return json_object_get(report->by_place, place_of(finding).text);
}

static void add_to_member(json_t *object, const char *key, uint64_t amount)
{
    json_set_number(object, key, size_add(json_number(object, key), amount));
}

void finding_add_count(json_t *finding, const char *device, uint64_t count)
{
    add_to_member(finding, "count", count);
    add_to_member(json_object_get(finding, "devices"), device, count);
}

void report_add_finding(struct report *report, json_t *finding)
{
    json_t *known = report_find(report, finding), *devices = json_object_get(finding, "devices");
    if (!known) {
        json_object_set(report->by_place, place_of(finding).text, finding);
        json_array_append(report->findings, finding);
        return;
    }
    add_to_member(known, "count", json_number(finding, "count"));
    const char *device;
    json_t *count;
    json_object_foreach (devices, device, count)
        add_to_member(json_object_get(known, "devices"), device, (uint64_t)json_integer_value(count));
}

void report_add_map(struct report *report, json_t *map)
{
    size_t rank = json_array_size(report->maps);
    while (rank && json_number(json_array_get(report->maps, rank - 1), "size") < json_number(map, "size"))
        rank--;
    json_array_insert(report->maps, rank, map);
    json_array_remove(report->maps, MAX_MEMORY_MAPS);

    /* A map that has lost its list still counts, or the grouping of a merge would decide which lists stay. */
    uint64_t total = 0;
    FOR_EACH_ELEMENT (kept, report->maps) {
        uint64_t count = json_number(kept, "allocation_count") + json_number(kept, "resource_count");
        total += count > MAX_MAPPED_OBJECTS ? 0 : count;
        if (MAX(count, total) > MAX_MAPPED_OBJECTS)
            json_object_del(kept, "allocations");
    }
}

struct tally report_tally(const struct report *report, enum severity severity)
{
    struct tally tally = {0};
    FOR_EACH_ELEMENT (finding, report->findings) {
        if (strcmp(json_text(finding, "severity"), severity_names[severity]) == 0) {
            tally.places++;
            tally.repeats = size_add(tally.repeats, json_number(finding, "count"));
        }
    }
    return tally;
}

uint64_t report_sum(const struct report *report, const char *key)
{
    uint64_t sum = 0;
    FOR_EACH_ELEMENT (run, report->runs)
        sum = MIN(sum + json_number(run, key), MAX_JSON_NUMBER);
    return sum;
}

json_t *report_runs_by_device(const struct report *report)
{
    json_t *devices = json_object();
    FOR_EACH_ELEMENT (run, report->runs) {
        if (!json_object_get(devices, json_text(run, "device")))
            json_object_set_new(devices, json_text(run, "device"), json_array());
        json_array_append(json_object_get(devices, json_text(run, "device")), run);
    }
    return devices;
}

uint64_t runs_status(const json_t *runs)
{
    FOR_EACH_ELEMENT (run, runs)
        if (json_number(run, "program_status"))
            return json_number(run, "program_status");
    return 0;
}

bool run_has_checked(const json_t *run)
{
    return json_is_true(json_object_get(run, "created_device")) &&
           strcmp(json_text(run, "checks"), check_level_names[CHECKS_OFF]) != 0;
}

static json_t *device_list(const struct report *report)
{
    char *text = NULL;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    if (!stream)
        return NULL;
    json_t *devices = report_runs_by_device(report), *runs;
    const char *device;
    json_object_foreach (devices, device, runs)
        fprintf(stream, "%s%s", ftell(stream) ? ", " : "", device);
    json_decref(devices);
    json_t *list = fclose(stream) == 0 ? json_string(text) : NULL;
    free(text);
    return list;
}

static const char *least_checks(const struct report *report)
{
    int least = CHECKS_ALL;
    FOR_EACH_ELEMENT (run, report->runs) {
        int level = find_word(json_text(run, "checks"), check_level_names, CHECK_LEVEL_COUNT);
        least = level < 0 ? least : MIN(least, level);
    }
    return check_level_names[least];
}

json_t *report_to_json(const struct report *report)
{
    return json_pack("{s:i, s:s, s:o, s:s, s:I, s:I, s:I, s:O, s:O, s:O}", "version", REPORT_VERSION, "tuff_version",
                     TUFF_VERSION, "device", device_list(report), "checks", least_checks(report), "program_status",
                     (json_int_t)runs_status(report->runs), "processes", (json_int_t)report_sum(report, "processes"),
                     "suppressed", (json_int_t)report_sum(report, "suppressed"), "findings", report->findings, "runs",
                     report->runs, "memory", report->maps);
}

/* People read the findings, so those are indented. The maps would take twice the room. */
char *report_render_json(const struct report *report)
{
    json_t *document = report_to_json(report);
    json_object_del(document, "memory");
    char *head = json_dumps(document, JSON_INDENT(2)), *maps = json_dumps(report->maps, JSON_COMPACT), *text;
    if (!head || !maps ||
        asprintf(&text, "%.*s,\n  \"memory\": %s\n}", (int)(strlen(head) - strlen("\n}")), head, maps) < 0)
        text = NULL;
    free(head);
    free(maps);
    json_decref(document);
    return text;
}
