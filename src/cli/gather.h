/* Gathers what the processes of one run hand over into a report. */
#pragma once

#include <limits.h>
#include <sys/types.h>

#include "cli/report/report.h"
#include "cli/report/sources.h"

struct gathering {
    /* The caller sets these. */
    struct report *report;
    json_t *run;             /* with its "device", and any "fail_allocation" with its "number"; gets the counts */
    struct sources *sources; /* NULL where no report wants them */
    bool wants_details;      /* pictures and memory maps */

    char journal_path[PATH_MAX], details_path[PATH_MAX];
    off_t read_to;
    uint32_t picture_count;
};

/* Makes the journal, and names it in the environment. False, with a line on stderr, where that fails. */
bool gathering_begin(struct gathering *gathering);
/* Prints the findings that are new to the report. */
void gathering_poll(struct gathering *gathering);
/* Takes the last findings, the final counts and the maps, and removes the temporary files. */
void gathering_end(struct gathering *gathering);
