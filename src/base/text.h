/* Text for people: messages on stderr, and sizes. */
#pragma once

#include <stdarg.h>

#include "base/util.h"

/* Makes `text` safe for a terminal and for JSON, in place: control characters and broken UTF-8 become '?'. */
void text_sanitize(char *text);

/* Prints "tuff: " and one sanitised line on stderr. */
void log_line(const char *format, ...) PRINTF_LIKE(1);
void log_line_v(const char *format, va_list arguments);

/* What follows the last slash. */
const char *path_base_name(const char *path);

struct size_text {
    char text[32];
};

/* "256 MiB" where a unit divides the size, else "1000 bytes". */
struct size_text size_text(uint64_t size_B);

/* The index of `word` in `words`, or -1. */
int find_word(const char *word, const char *const *words, size_t count);
