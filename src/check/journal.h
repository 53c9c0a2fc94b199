/* The file through which the processes of a run hand their findings to the tuff command.
 *
 * It is a line for each record: a count in 20 digits, a space, and a JSON object. A record is in the file before the
 * Vulkan call returns, so it outlives a crash. The writers take turns by flock(), and hold no descriptor between
 * writes, which a program might close or pass on. The format is private to one version of Tuff. */
#pragma once

#include <jansson.h>
#include <limits.h>
#include <sys/types.h>

#include "base/util.h"

#define JOURNAL_VARIABLE "TUFF_JOURNAL"
/* The position of a record that is repeated for each allocation of device memory. Set only where one is to fail. */
#define ALLOCATION_COUNTER_VARIABLE "TUFF_JOURNAL_COUNTER"
/* The folder for pictures and ledgers. Set only where a report wants them. */
#define DETAILS_VARIABLE "TUFF_JOURNAL_DETAILS"

/* A record is a finding, a note for the summary, or has one of these as its "milestone". */
enum milestone {
    MILESTONE_INSTANCE = 1,
    MILESTONE_DEVICE,
    MILESTONE_END
};

/* Adds a record with a count of 1. Returns its position, or -1 where there is no journal to write to. */
off_t journal_append(const json_t *record);
/* Adds 1 to the count of a record. Returns the new count, or 0 where there is no journal. */
uint64_t journal_count_repeat(off_t position);

typedef void journal_visitor(void *context, json_t *record, uint64_t count);

/* Visits the whole records from `position` on, and returns the position after them. */
off_t journal_read(const char *path, off_t position, journal_visitor *visit, void *context);

bool details_are_wanted(void);
/* Opens a new file in the folder of the details, or gives -1. */
int details_create_file(const char *prefix, char path[PATH_MAX]);
