/* The end of a report on stderr: the table of findings by device, and the summary. */
#include <inttypes.h>
#include <string.h>

#include "base/checked.h"
#include "base/text.h"
#include "cli/report/report.h"

#define MAX_COLUMNS 32
#define MAX_HEADING_B 16

struct column {
    const char *device;
    const json_t *runs;
    char heading[MAX_HEADING_B + 1];
    int width;
    bool has_checked;
};

static void measure(struct column *column, const struct report *report)
{
    snprintf(column->heading, sizeof(column->heading), "%s", path_base_name(column->device));
    text_sanitize(column->heading);
    uint64_t most = runs_status(column->runs);
    FOR_EACH_ELEMENT (finding, report->findings)
        most = MAX(most, json_number(json_object_get(finding, "devices"), column->device));
    column->width = MAX((int)strlen(column->heading), snprintf(NULL, 0, "%" PRIu64, most));
    FOR_EACH_ELEMENT (run, column->runs)
        column->has_checked |= run_has_checked(run);
}

static void print_row(const json_t *finding, const struct column *columns, size_t count)
{
    for (const struct column *column = columns; column < columns + count; column++) {
        uint64_t repeats = json_number(json_object_get(finding, "devices"), column->device);
        if (repeats)
            fprintf(stderr, "%*" PRIu64 "  ", column->width, repeats);
        else
            fprintf(stderr, "%*s  ", column->width, column->has_checked ? "." : "?");
    }
    fprintf(stderr, "%s: %s", json_text(finding, "severity"), json_text(finding, "id"));
    location_print(stderr, " in ", json_object_get(finding, "location"));
    fputc('\n', stderr);
}

static void print_columns(const struct report *report, const struct column *columns, size_t count)
{
    for (size_t i = 0; i < count; i++)
        fprintf(stderr, "%s%*s", i ? "  " : "\n", columns[i].width, columns[i].heading);
    fputc('\n', stderr);
    FOR_EACH_ELEMENT (finding, report->findings)
        print_row(finding, columns, count);
    for (size_t i = 0; i < count; i++)
        fprintf(stderr, "%*" PRIu64 "  ", columns[i].width, runs_status(columns[i].runs));
    fputs("the program's exit status\n\n", stderr);
}

void report_print_table(const struct report *report)
{
    json_t *devices = report_runs_by_device(report), *runs;
    if (json_object_size(devices) > 1 && json_object_size(devices) <= MAX_COLUMNS) {
        struct column columns[MAX_COLUMNS];
        size_t count = 0;
        const char *device;
        json_object_foreach (devices, device, runs) {
            columns[count] = (struct column){device, runs};
            measure(&columns[count++], report);
        }
        print_columns(report, columns, count);
    }
    json_decref(devices);
}

struct sentence {
    char text[1024];
};

PRINTF_LIKE(2) static void say(struct sentence *sentence, const char *format, ...)
{
    size_t length = strlen(sentence->text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sentence->text + length, sizeof(sentence->text) - length, format, arguments);
    va_end(arguments);
}

static const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

static void say_findings(struct sentence *sentence, const struct report *report)
{
    struct tally errors = report_tally(report, SEVERITY_ERROR), warnings = report_tally(report, SEVERITY_WARNING);
    uint64_t places = errors.places + warnings.places, repeats = size_add(errors.repeats, warnings.repeats);
    if (places)
        say(sentence, "%" PRIu64 " error%s and %" PRIu64 " warning%s", errors.places, plural(errors.places),
            warnings.places, plural(warnings.places));
    else
        say(sentence, "no findings");
    if (repeats > places)
        say(sentence, ", raised %" PRIu64 " times", repeats);
    if (report_sum(report, "suppressed"))
        say(sentence, "; %" PRIu64 " suppressed", report_sum(report, "suppressed"));
}

/* Only where no run came to the allocation does this say that there was none, so that a loop can end on those words. */
static void say_failed_allocations(struct sentence *sentence, const struct report *report)
{
    const json_t *last = NULL, *call = NULL;
    uint64_t failed_count = 0, most = 0;
    FOR_EACH_ELEMENT (run, report->runs) {
        const json_t *wish = json_object_get(run, "fail_allocation");
        last = wish ? wish : last;
        call = json_object_get(wish, "call") ? json_object_get(wish, "call") : call;
        failed_count += json_object_get(wish, "call") != NULL;
        most = MAX(most, json_number(wish, "allocations"));
    }
    if (failed_count && json_array_size(report->runs) > 1)
        say(sentence, "; an allocation failed on demand in %" PRIu64 " run%s", failed_count, plural(failed_count));
    else if (failed_count)
        say(sentence, "; allocation %" PRIu64 " of %" PRIu64 " failed on demand, in %s", json_number(last, "number"),
            most, json_text(call, "command"));
    else if (last)
        say(sentence, "; there was no allocation %" PRIu64 " to fail, only %" PRIu64, json_number(last, "number"),
            most);
}

static void say_one_run(struct sentence *sentence, const struct report *report, const json_t *run)
{
    bool is_empty = !json_array_size(report->findings);
    if (is_empty && !json_number(run, "processes")) {
        say(sentence, "no process opened Tuff, so nothing was checked");
    } else if (is_empty && !json_is_true(json_object_get(run, "created_device"))) {
        say(sentence, "no process created a device on Tuff, so nothing was checked");
    } else {
        if (is_empty && !run_has_checked(run))
            say(sentence, "checks were off, so nothing was checked");
        else
            say_findings(sentence, report);
        say(sentence, " (device %s)", json_text(run, "device"));
    }
    int signal = (int)MIN(json_number(run, "signal"), INT8_MAX);
    if (signal)
        say(sentence, "; the program was killed by signal %d (%s)", signal, strsignal(signal));
}

static void say_many_runs(struct sentence *sentence, const struct report *report)
{
    size_t unchecked_count = 0, failed_count = 0;
    FOR_EACH_ELEMENT (run, report->runs) {
        unchecked_count += !run_has_checked(run);
        failed_count += json_number(run, "program_status") != 0;
    }
    json_t *devices = report_runs_by_device(report);
    say_findings(sentence, report);
    say(sentence, " (%zu runs on ", json_array_size(report->runs));
    if (json_object_size(devices) == 1)
        say(sentence, "device %s)", json_text(json_array_get(report->runs, 0), "device"));
    else
        say(sentence, "%zu devices)", json_object_size(devices));
    json_decref(devices);
    if (unchecked_count)
        say(sentence, "; nothing was checked in %zu run%s", unchecked_count, plural(unchecked_count));
    if (failed_count)
        say(sentence, "; the program failed in %zu run%s", failed_count, plural(failed_count));
}

void report_print_summary(const struct report *report)
{
    struct sentence sentence = {""};
    if (json_array_size(report->runs) == 1)
        say_one_run(&sentence, report, json_array_get(report->runs, 0));
    else
        say_many_runs(&sentence, report);
    say_failed_allocations(&sentence, report);
    log_line("%s", sentence.text);
}
