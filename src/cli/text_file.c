#include "cli/text_file.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

static bool read_bytes(const char *path, char *bytes, size_t max_B, size_t *size_B)
{
    FILE *file = fopen(path, "rbe");
    *size_B = file ? fread(bytes, 1, max_B + 1, file) : 0;
    bool has_failed = !file || ferror(file);
    if (has_failed)
        log_line("cannot read '%s': %s", path, strerror(errno));
    else if (*size_B > max_B)
        log_line("'%s' is larger than %s", path, size_text(max_B).text);
    if (file)
        fclose(file);
    return !has_failed && *size_B <= max_B;
}

static bool starts_with(const char *bytes, size_t size_B, const char *mark)
{
    return size_B >= strlen(mark) && memcmp(bytes, mark, strlen(mark)) == 0;
}

/* `text` has room for twice the bytes. Returns false at the first that are no text. */
static bool decode(char *bytes, size_t size_B, char *text)
{
    bool is_wide = starts_with(bytes, size_B, "\xff\xfe") || starts_with(bytes, size_B, "\xfe\xff");
    size_t mark_B = starts_with(bytes, size_B, "\xef\xbb\xbf") ? 3 : 0, left_B = size_B - mark_B, room_B = 2 * size_B;
    char *in = bytes + mark_B, *out = text;
    iconv_t converter = iconv_open("UTF-8", is_wide ? "UTF-16" : "UTF-8");
    if ((intptr_t)converter == -1)
        return false;
    iconv(converter, &in, &left_B, &out, &room_B);
    iconv_close(converter);
    *out = '\0';
    return left_B == 0 && strlen(text) == (size_t)(out - text);
}

/* Returns the number of lines. */
static unsigned unify_line_ends(char *text)
{
    unsigned count = 1;
    char *out = text;
    for (const char *in = text; *in; in++) {
        in += in[0] == '\r' && in[1] == '\n';
        *out = *in == '\r' ? '\n' : *in;
        count += *out++ == '\n';
    }
    *out = '\0';
    return count;
}

char *text_file_read(const char *path, size_t max_B)
{
    char *bytes = malloc(max_B + 1), *text = calloc(2, max_B + 1);
    size_t size_B;
    bool is_text = false;
    if (!bytes || !text) {
        log_line("cannot read '%s': out of memory", path);
    } else if (read_bytes(path, bytes, max_B, &size_B)) {
        is_text = decode(bytes, size_B, text);
        unsigned last_line = unify_line_ends(text);
        if (!is_text)
            log_line("%s:%u: this is not text in UTF-8, nor in UTF-16 with a byte-order mark", path, last_line);
    }
    free(bytes);
    if (is_text)
        return text;
    free(text);
    return NULL;
}
