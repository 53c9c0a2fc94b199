#include "cli/suppression_file.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "base/text_file.h"
#include "check/suppressions.h"

#define FORMAT_VERSION "1"
#define MAX_FILE_B (1 << 20)
#define MAX_EXPORTED_B (120 << 10) /* Linux takes 128 KiB in one variable */
#define MAX_PATTERN_B 1024
#define BLANKS " \t"

struct parser {
    const char *path;
    unsigned line;
    const char *at;
};

#define REFUSE(parser, format, ...) (log_line("%s:%u: " format, (parser)->path, (parser)->line, ##__VA_ARGS__), false)

static bool has_more(struct parser *parser)
{
    parser->at += strspn(parser->at, BLANKS);
    return *parser->at && *parser->at != '#';
}

/* Only `*` and `?` are wild, so the other characters that fnmatch() knows get a backslash. */
static bool read_pattern(struct parser *parser, char pattern[2 * MAX_PATTERN_B + 1])
{
    bool is_quoted = *parser->at == '"';
    const char *start = parser->at + is_quoted;
    size_t length = strcspn(start, is_quoted ? "\"" : BLANKS);
    if (is_quoted && !start[length])
        return REFUSE(parser, "a quotation mark is not closed");
    if (length == 0 || length > MAX_PATTERN_B)
        return REFUSE(parser, "a pattern must have 1 to %d bytes", MAX_PATTERN_B);
    for (size_t i = 0; i < length; i++) {
        if (start[i] == '[' || start[i] == '\\')
            *pattern++ = '\\';
        *pattern++ = start[i];
    }
    *pattern = '\0';
    parser->at = start + length + is_quoted;
    return true;
}

static bool is_id_pattern(const char *pattern)
{
    return !pattern[strspn(pattern, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_*?")];
}

static bool read_field(struct parser *parser, json_t *entry)
{
    static const char *const keys[] = {"id", "object", "function"};
    char key[16] = "id", pattern[2 * MAX_PATTERN_B + 1];
    size_t length = strcspn(parser->at, BLANKS "=\""), gap = strspn(parser->at + length, BLANKS);
    if (parser->at[length + gap] == '=') {
        snprintf(key, sizeof(key), "%.*s", (int)length, parser->at);
        if (find_word(key, keys, ARRAY_LEN(keys)) < 0)
            return REFUSE(parser, "'%s' is none of id, object and function", key);
        parser->at += length + gap + 1;
        parser->at += strspn(parser->at, BLANKS);
    }
    if (!read_pattern(parser, pattern))
        return false;
    if (json_object_get(entry, key))
        return REFUSE(parser, "'%s' would be a second %s; a pattern with spaces needs quotation marks", pattern, key);
    if (strcmp(key, "id") == 0 && !is_id_pattern(pattern))
        return REFUSE(parser, "'%s' matches no id: those have only ASCII letters, digits, '-' and '_'", pattern);
    return json_object_set_new(entry, key, json_string(pattern)) == 0 ||
           REFUSE(parser, "this is not text in UTF-8 or UTF-16; save the file as UTF-8");
}

static bool read_line(struct parser *parser, json_t *entries)
{
    if (!has_more(parser))
        return true;
    char version[16];
    int length = 0;
    if (sscanf(parser->at, "version%*[ \t=]%15s%n", version, &length) == 1) {
        parser->at += length;
        if (strcmp(version, FORMAT_VERSION) != 0)
            return REFUSE(parser, "the file is of version %s, but this Tuff reads version " FORMAT_VERSION, version);
        return !has_more(parser) || REFUSE(parser, "the version needs a line of its own");
    }
    json_t *entry = json_object();
    json_array_append_new(entries, entry);
    while (has_more(parser)) {
        if (!read_field(parser, entry))
            return false;
    }
    return true;
}

bool suppression_file_read(json_t *entries, const char *path)
{
    char *text = text_file_read(path, MAX_FILE_B), *rest = text;
    struct parser parser = {.path = path};
    bool is_valid = text;
    while (is_valid && (parser.at = strsep(&rest, "\n"))) {
        parser.line++;
        is_valid = read_line(&parser, entries);
    }
    free(text);
    return is_valid;
}

bool suppressions_export(const json_t *entries)
{
    char *text = json_dumps(entries, JSON_COMPACT);
    bool fits = text && strlen(text) <= MAX_EXPORTED_B;
    if (fits)
        setenv(SUPPRESSIONS_VARIABLE, text, 1);
    else
        log_line("the suppressions take more than %d KiB; join some with wildcards", MAX_EXPORTED_B >> 10);
    free(text);
    return fits;
}
