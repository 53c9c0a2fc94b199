#include "base/text.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/* Marks of direction, and separators of lines and paragraphs. */
static bool rearranges_text(uint32_t code)
{
    return code == 0x61c || code == 0x200e || code == 0x200f || (code >= 0x2028 && code <= 0x202e) ||
           (code >= 0x2066 && code <= 0x2069);
}

/* The length of the printable UTF-8 character at `text`, or 0. */
static size_t printable_length(const unsigned char *text)
{
    static const uint32_t first_printable[] = {[1] = 0x20, [2] = 0xa0, [3] = 0x800, [4] = 0x10000};
    if (text[0] < 0x80)
        return text[0] >= first_printable[1] && text[0] != 0x7f;
    if (text[0] < 0xc0 || text[0] > 0xf4)
        return 0;

    size_t length = text[0] < 0xe0 ? 2 : text[0] < 0xf0 ? 3 : 4;
    uint32_t code = text[0] & (0x7fu >> length);
    for (size_t i = 1; i < length; i++) {
        if ((text[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (text[i] & 0x3f);
    }
    bool is_surrogate = code >= 0xd800 && code <= 0xdfff;
    return code >= first_printable[length] && code <= 0x10ffff && !is_surrogate && !rearranges_text(code) ? length : 0;
}

void text_sanitize(char *text)
{
    while (*text) {
        size_t length = printable_length((const unsigned char *)text);
        if (length)
            text += length;
        else
            *text++ = '?';
    }
}

void log_line_v(const char *format, va_list arguments)
{
    char line[2048];
    vsnprintf(line, sizeof(line), format, arguments);
    text_sanitize(line);
    fprintf(stderr, "tuff: %s\n", line);
}

void log_line(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    log_line_v(format, arguments);
    va_end(arguments);
}

struct size_text size_text(uint64_t size_B)
{
    static const char *const units[] = {"bytes", "KiB", "MiB", "GiB"};
    size_t unit = 0;
    for (; size_B && size_B % KIB == 0 && unit + 1 < ARRAY_LEN(units); unit++)
        size_B /= KIB;
    struct size_text out;
    snprintf(out.text, sizeof(out.text), "%" PRIu64 " %s", size_B, units[unit]);
    return out;
}

int find_word(const char *word, const char *const *words, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (strcmp(word, words[i]) == 0)
            return (int)i;
    return -1;
}

const char *path_base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}
