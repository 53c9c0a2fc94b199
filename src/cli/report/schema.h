/* The members of a JSON report, and their types. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

/* Makes a document safe to render: cleans its text, and drops the members that this version does not know. False, with
 * a line on stderr, where a member is missing or of another type. */
bool schema_conform(json_t *document, const char *name);
