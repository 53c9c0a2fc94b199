/* What one or many runs have found. Its parts are JSON, as docs/reports.md describes them, and all its text is clean.
 * Adding is associative, so reports merge in any grouping. */
#pragma once

#include "check/finding.h"

#define REPORT_VERSION 1
#define BASE64_DIGITS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
#define MAX_MEMORY_MAPS 16
/* Of all maps together. A map beyond this keeps only the sums of its heaps. */
#define MAX_MAPPED_OBJECTS 500000

/* Declares `element` and `element_index`. What is no array has no elements. */
#define FOR_EACH_ELEMENT(element, array)                                                                   \
    for (json_t *element##_array = (json_t *)(array), *(element); element##_array; element##_array = NULL) \
        for (size_t element##_index = 0; ((element) = json_array_get(element##_array, element##_index));   \
             element##_index++)

struct report {
    json_t *runs;
    json_t *findings; /* in the order of arrival */
    json_t *by_place; /* the same elements, by id and place */
    json_t *maps;     /* the highest peak first */
};

void report_init(struct report *report);
void report_finish(struct report *report);

/* The element that a finding folds into, or NULL. */
json_t *report_find(const struct report *report, const json_t *finding);
/* Takes a finding with its "count" and "devices". The first of a place gives all but these. */
void report_add_finding(struct report *report, json_t *finding);
void finding_add_count(json_t *finding, const char *device, uint64_t count);
void report_add_map(struct report *report, json_t *map);

struct tally {
    uint64_t places, repeats;
};

struct tally report_tally(const struct report *report, enum severity severity);
/* Of a member of the runs. */
uint64_t report_sum(const struct report *report, const char *key);
/* An object with an array of runs for each device, in the order of arrival. */
json_t *report_runs_by_device(const struct report *report);
/* The first that is not 0. */
uint64_t runs_status(const json_t *runs);
bool run_has_checked(const json_t *run);

/* The whole document. */
json_t *report_to_json(const struct report *report);

/* These give text for the caller to free, or NULL where memory ran out. */
char *report_render_json(const struct report *report);
char *report_render_sarif(const struct report *report);
char *report_render_html(const struct report *report);

/* On stderr. The table has findings by device, and is left out unless there are several of those. */
void report_print_table(const struct report *report);
void report_print_summary(const struct report *report);
