#include "cli/gather.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "check/journal.h"
#include "check/picture.h"
#include "cli/report/memory_map.h"
#include "cli/report/pictures.h"

static void remove_temporary_files(const struct gathering *gathering)
{
    /* A process that outlives the run then prints its own findings. */
    unlink(gathering->journal_path);
    DIR *listing = gathering->wants_details ? opendir(gathering->details_path) : NULL;
    if (!listing)
        return;
    for (const struct dirent *entry; (entry = readdir(listing));)
        unlinkat(dirfd(listing), entry->d_name, 0);
    closedir(listing);
    rmdir(gathering->details_path);
}

static bool start_counting_allocations(void)
{
    json_t *counter = json_pack("{s:b}", "allocations", true);
    off_t position = journal_append(counter);
    json_decref(counter);
    char text[32];
    snprintf(text, sizeof(text), "%jd", (intmax_t)position);
    return position >= 0 && setenv(ALLOCATION_COUNTER_VARIABLE, text, 1) == 0;
}

static bool make_temporary_files(struct gathering *gathering)
{
    int fd = mkstemp(gathering->journal_path);
    if (fd < 0)
        return false;
    close(fd);
    return setenv(JOURNAL_VARIABLE, gathering->journal_path, 1) == 0 &&
           (!gathering->wants_details ||
            (mkdtemp(gathering->details_path) && setenv(DETAILS_VARIABLE, gathering->details_path, 1) == 0)) &&
           (!json_object_get(gathering->run, "fail_allocation") || start_counting_allocations());
}

bool gathering_begin(struct gathering *gathering)
{
    /* The program may change its folder, so the path must be absolute. */
    const char *wanted = getenv("TMPDIR");
    const char *folder = wanted && wanted[0] == '/' && access(wanted, W_OK) == 0 ? wanted : "/tmp";
    snprintf(gathering->journal_path, sizeof(gathering->journal_path), "%s/tuff-XXXXXX", folder);
    snprintf(gathering->details_path, sizeof(gathering->details_path), "%s/tuff-XXXXXX", folder);
    /* These may be those of a tuff that runs this one. */
    unsetenv(DETAILS_VARIABLE);
    unsetenv(ALLOCATION_COUNTER_VARIABLE);
    if (make_temporary_files(gathering))
        return true;
    log_line("cannot make a temporary file in %s: %s", folder, strerror(errno));
    remove_temporary_files(gathering);
    return false;
}

/* Removes the picture's file either way, since a thousand processes may raise the same finding. */
static void take_picture(struct gathering *gathering, json_t *finding, bool is_new)
{
    json_t *picture = json_object_get(finding, "picture"), *png = NULL;
    if (picture && gathering->wants_details) {
        char path[2 * PATH_MAX];
        snprintf(path, sizeof(path), "%s/%s", gathering->details_path, path_base_name(json_text(picture, "file")));
        png = is_new && gathering->picture_count++ < MAX_PICTURES ? picture_develop(path) : NULL;
        unlink(path);
    }
    json_object_del(picture, "file");
    if (json_object_set_new(picture, "png", png) != 0)
        json_object_del(finding, "picture");
}

static void annotate(const struct gathering *gathering, json_t *origin)
{
    if (gathering->sources)
        sources_annotate(gathering->sources, origin);
}

/* The report's element for a record, which is added and printed where it is new. NULL where it is no finding. */
static json_t *fold(struct gathering *gathering, json_t *record)
{
    if (!*json_text(record, "id") || find_word(json_text(record, "severity"), severity_names, SEVERITY_COUNT) < 0)
        return NULL;
    json_t *known = report_find(gathering->report, record);
    if (!known)
        finding_print(stderr, record);
    take_picture(gathering, record, !known);
    if (known)
        return known;
    annotate(gathering, record);
    annotate(gathering, json_object_get(record, "cause"));
    json_set_number(record, "count", 0);
    json_object_set_new(record, "devices", json_object());
    report_add_finding(gathering->report, record);
    return record;
}

static json_t *take_record(struct gathering *gathering, json_t *record)
{
    json_t *call = json_object_get(record, "failed_allocation");
    json_t *wish = json_object_get(gathering->run, "fail_allocation");
    if (call && wish && !json_object_get(wish, "call")) {
        failed_allocation_print(stderr, json_number(wish, "number"), call);
        annotate(gathering, call);
        json_object_set(wish, "call", call);
    }
    return fold(gathering, record);
}

static void print_record(void *gathering, json_t *record, uint64_t count)
{
    take_record(gathering, record);
}

static void count_record(void *context, json_t *record, uint64_t count)
{
    struct gathering *gathering = context;
    json_t *finding = take_record(gathering, record), *run = gathering->run;
    if (finding)
        finding_add_count(finding, json_text(run, "device"), count);
    if (json_object_get(record, "suppressed"))
        json_set_number(run, "suppressed", json_number(run, "suppressed") + count);
    if (json_object_get(record, "allocations"))
        json_set_number(json_object_get(run, "fail_allocation"), "allocations", count - 1);
    if (json_number(record, "milestone") == MILESTONE_INSTANCE)
        json_set_number(run, "processes", json_number(run, "processes") + 1);
    if (json_number(record, "milestone") == MILESTONE_DEVICE)
        json_object_set_new(run, "created_device", json_true());
}

void gathering_poll(struct gathering *gathering)
{
    gathering->read_to = journal_read(gathering->journal_path, gathering->read_to, print_record, gathering);
}

void gathering_end(struct gathering *gathering)
{
    json_object_update_new(gathering->run,
                           json_pack("{s:i, s:b, s:i}", "processes", 0, "created_device", false, "suppressed", 0));
    json_set_number(json_object_get(gathering->run, "fail_allocation"), "allocations", 0);
    journal_read(gathering->journal_path, 0, count_record, gathering);
    if (gathering->wants_details)
        memory_maps_add(gathering->report, gathering->details_path, json_text(gathering->run, "device"));
    remove_temporary_files(gathering);
}
