/* From return addresses to functions, files and lines. Slow at first: it reads the program's debug information.
 * Thread-safe. */
#pragma once

#include <jansson.h>

#include "check/origin.h"

/* Both accept NULL. Inlined functions count as frames. */

/* An array of locations, innermost first, as docs/reports.md describes them. */
json_t *call_stack_to_json(const struct call_stack *stack);
/* `pattern` is for fnmatch(). */
bool call_stack_has_function(const struct call_stack *stack, const char *pattern);
