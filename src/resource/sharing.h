/* Lets apertures show the pages of a memory.
 *
 * Memory begins as private pages, which can be huge and hold garbage for free. It moves into a file when it is first
 * needed at a second address: all of it while it holds nothing, and else the blocks that are asked for. */
#pragma once

#include "resource/memory.h"

/* Comes before anything can be written to it. */
void memory_begin_use(struct device *device, struct memory *memory);

/* Afterwards these bytes of `data` lie in `file`. It may wait for the commands that are running. */
VkResult memory_share(struct device *device, struct memory *memory, struct interval bytes);

/* For memory_release(). */
void memory_leave_file(struct memory *memory);
