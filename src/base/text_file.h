/* Reading a text file as people, their editors and their shells save it. */
#pragma once

#include <stddef.h>

/* The bytes as text, for the caller to free. UTF-16 and UTF-32 become UTF-8, with or without a byte-order mark; other
 * bytes stay as they are, so the text may not be valid UTF-8. Lines end in '\n', and spaces that do not break become
 * plain ones. NULL where memory runs out, or where the bytes are no text: `bad_line` is then not 0. */
char *text_decode(const void *bytes, size_t size_B, unsigned *bad_line);

/* The same for a file, which may be a pipe. NULL, with a line on stderr, also where it is larger than `max_B`. */
char *text_file_read(const char *path, size_t max_B);
