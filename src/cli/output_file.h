/* Reports on disk: whole, or not at all. */
#pragma once

#include <stdbool.h>

/* Tries the path before the program runs, so that a wrong one costs no time. False with a line on stderr. */
bool output_file_probe(const char *path);

/* Whether one would replace the other. */
bool output_files_collide(const char *first, const char *second);

/* Replaces the file with `text` and a newline. False with a line on stderr, and the old file as it was. */
bool output_file_write(const char *path, const char *text);
