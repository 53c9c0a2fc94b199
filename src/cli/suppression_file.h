/* The files of --suppress. docs/command.md describes the format. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

/* Appends a file's entries to an array. False, with a line on stderr, where the file is wrong. */
bool suppression_file_read(json_t *entries, const char *path);
/* Hands the entries to the processes that start from now on. */
bool suppressions_export(const json_t *entries);
