/* Reading a text file as people and their editors save it. */
#pragma once

#include <stddef.h>

/* The text as UTF-8 with '\n' between lines, for the caller to free. The file is UTF-8, or UTF-16 with a byte-order
 * mark. NULL, with a line on stderr, where it cannot be read or is larger than `max_B`. */
char *text_file_read(const char *path, size_t max_B);
