/* Reading JSON reports, which may come from anywhere. Nothing in one makes Tuff open a file. */
#pragma once

#include "cli/report/report.h"

#define MAX_REPORT_B (256 * MIB)
#define MAX_REPORT_DEPTH 32
#define MAX_REPORT_VALUES 8000000

/* Both merge into `report`. False, with a line on stderr and `report` as it was, where the input is wrong. */
bool report_read_file(struct report *report, const char *path);
/* `text` is UTF-8, and `name` is for messages. */
bool report_read_text(struct report *report, const char *text, size_t size_B, const char *name);
