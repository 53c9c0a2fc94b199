/* Turns the ledgers of a run into maps of memory at peak use. */
#pragma once

#include "cli/report/report.h"

/* Adds a map for each process that has a ledger in `folder`, if its peak is among the highest. */
void memory_maps_add(struct report *report, const char *folder, const char *device);
