/* Gathers the findings of a run from its journal, and folds the repeats of one place. */
#pragma once

#include <limits.h>
#include <sys/types.h>

#include "check/finding.h"

struct gathering {
    char journal_path[PATH_MAX];
    off_t read_to;
    json_t *findings;       /* an array in the order of arrival, as a report holds it */
    json_t *by_place;       /* the same elements, by id and place */
    uint32_t process_count; /* of those that opened Tuff */
    uint64_t suppressed_count;
    bool has_device; /* one of them created a device */
};

/* Makes the journal, and names it in the environment. False, with a line on stderr, where that fails. */
bool gathering_begin(struct gathering *gathering);
/* Prints the findings that are new. */
void gathering_poll(struct gathering *gathering);
/* Takes the last findings and the final counts, and removes the journal. */
void gathering_end(struct gathering *gathering);
void gathering_release(struct gathering *gathering);

struct tally {
    uint64_t places, repeats;
};

struct tally gathering_tally(const struct gathering *gathering, enum severity severity);
