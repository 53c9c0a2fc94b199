#include "cli/gather.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "check/journal.h"

bool gathering_begin(struct gathering *gathering)
{
    /* The program may change its folder, so the path must be absolute. */
    const char *wanted = getenv("TMPDIR");
    const char *folder = wanted && wanted[0] == '/' && access(wanted, W_OK) == 0 ? wanted : "/tmp";
    *gathering = (struct gathering){0};
    snprintf(gathering->journal_path, sizeof(gathering->journal_path), "%s/tuff-XXXXXX", folder);
    int fd = mkstemp(gathering->journal_path);
    if (fd < 0) {
        log_line("cannot make a temporary file in %s: %s", folder, strerror(errno));
        return false;
    }
    close(fd);
    gathering->findings = json_array();
    gathering->by_place = json_object();
    setenv(JOURNAL_VARIABLE, gathering->journal_path, 1);
    return true;
}

static void add_place(char *key, size_t size, const json_t *origin, const char *more)
{
    const json_t *location = json_object_get(origin, "location");
    json_int_t line = json_integer_value(json_object_get(location, "line"));
    size_t length = strlen(key);
    snprintf(key + length, size - length, " %s %s %" JSON_INTEGER_FORMAT " %s", json_text(origin, "command"),
             json_text(location, line ? "file" : "module"),
             line ? line : json_integer_value(json_object_get(location, "offset")), more);
    text_sanitize(key);
}

/* The report's element for a record, which is added and printed where it is new. NULL where it is no finding. */
static json_t *fold(struct gathering *gathering, json_t *record)
{
    if (!*json_text(record, "id") || find_word(json_text(record, "severity"), severity_names, SEVERITY_COUNT) < 0)
        return NULL;
    char place[4096];
    snprintf(place, sizeof(place), "%s", json_text(record, "id"));
    add_place(place, sizeof(place), record, "");
    if (json_object_get(record, "fix"))
        add_place(place, sizeof(place), json_object_get(record, "cause"),
                  name_stem(json_string_value(json_array_get(json_object_get(record, "objects"), 0))).text);
    json_t *element = json_object_get(gathering->by_place, place);
    if (!element) {
        finding_print(stderr, record);
        element = json_incref(record);
        json_object_set_new(element, "count", json_integer(0));
        json_object_set(gathering->by_place, place, element);
        json_array_append_new(gathering->findings, element);
    }
    return element;
}

static void print_record(void *gathering, json_t *record, uint64_t count)
{
    fold(gathering, record);
}

static void count_record(void *context, json_t *record, uint64_t count)
{
    struct gathering *gathering = context;
    json_t *total = json_object_get(fold(gathering, record), "count");
    if (total)
        json_integer_set(total, json_integer_value(total) + (json_int_t)count);
    if (json_object_get(record, "suppressed"))
        gathering->suppressed_count += count;
    json_int_t milestone = json_integer_value(json_object_get(record, "milestone"));
    gathering->process_count += milestone == MILESTONE_INSTANCE;
    gathering->has_device |= milestone == MILESTONE_DEVICE;
}

void gathering_poll(struct gathering *gathering)
{
    gathering->read_to = journal_read(gathering->journal_path, gathering->read_to, print_record, gathering);
}

void gathering_end(struct gathering *gathering)
{
    journal_read(gathering->journal_path, 0, count_record, gathering);
    /* A process that outlives the run then prints its own findings. */
    unlink(gathering->journal_path);
}

void gathering_release(struct gathering *gathering)
{
    json_decref(gathering->findings);
    json_decref(gathering->by_place);
}

struct tally gathering_tally(const struct gathering *gathering, enum severity severity)
{
    struct tally tally = {0};
    for (size_t i = 0; i < json_array_size(gathering->findings); i++) {
        json_t *finding = json_array_get(gathering->findings, i);
        if (strcmp(json_string_value(json_object_get(finding, "severity")), severity_names[severity]) == 0) {
            tally.places++;
            tally.repeats += (uint64_t)json_integer_value(json_object_get(finding, "count"));
        }
    }
    return tally;
}
