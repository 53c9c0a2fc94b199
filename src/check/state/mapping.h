/* What the host does with mapped memory. These take the mutex, and do nothing while checks are off. */
#pragma once

#include "check/report.h"
#include "resource/memory.h"

void mapping_begin(const struct call *call, struct memory *memory);
void mapping_flush(const struct call *call, struct memory *memory, struct interval bytes);
void mapping_invalidate(const struct call *call, struct memory *memory, struct interval bytes);

struct storage;
struct tracker;

/* With the mutex held, after the tracker has written bytes within `hull` of memory that has a host cache. */
void mapping_end_device_write(struct tracker *tracker, const struct object *resource, const struct storage *storage,
                              struct interval hull);

/* Reports where the host has read stale bytes. Nothing shows when it did, so the finding goes to this call. */
void mapping_report_stale_reads(const struct call *call, struct memory *memory);
/* `command` is NULL at the end of the process. */
void mapping_report_all_stale_reads(struct checker *checker, const char *command);
