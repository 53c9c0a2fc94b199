#include "base/text_file.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/text.h"

#define BYTE_ORDER_MARK 0xfeff
#define REPLACEMENT_CHARACTER 0xfffd
#define SAMPLED_UNIT_COUNT 64

struct encoding {
    size_t unit_B;
    bool is_big_endian;
};

static uint32_t read_unit(const uint8_t *bytes, struct encoding encoding)
{
    uint32_t unit = 0;
    for (size_t i = 0; i < encoding.unit_B; i++)
        unit = unit << 8 | bytes[encoding.is_big_endian ? i : encoding.unit_B - 1 - i];
    return unit;
}

/* Without a mark, most of the first characters must be ASCII. Text of single bytes has no zeros, and so has none. */
static bool is_encoded_as(const uint8_t *bytes, size_t size_B, struct encoding encoding)
{
    size_t count = MIN(size_B / encoding.unit_B, SAMPLED_UNIT_COUNT), ascii_count = 0;
    for (size_t i = 0; i < count; i++)
        ascii_count += read_unit(bytes + i * encoding.unit_B, encoding) - 1 < 0x7f;
    return count && (read_unit(bytes, encoding) == BYTE_ORDER_MARK || 2 * ascii_count > count);
}

static struct encoding detect_encoding(const uint8_t *bytes, size_t size_B)
{
    static const struct encoding wide[] = {{4, false}, {4, true}, {2, false}, {2, true}};
    for (size_t i = 0; i < ARRAY_LEN(wide); i++)
        if (is_encoded_as(bytes, size_B, wide[i]))
            return wide[i];
    return (struct encoding){1};
}

static char *write_utf8(char *out, uint32_t code)
{
    static const uint8_t leads[] = {0, 0xc0, 0xe0, 0xf0};
    if (code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff))
        code = REPLACEMENT_CHARACTER;
    int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *out++ = (char)(leads[more] | code >> 6 * more);
    while (more--)
        *out++ = (char)(0x80 | (code >> 6 * more & 0x3f));
    return out;
}

/* Returns the end of what it wrote. */
static char *widen_to_utf8(char *out, const uint8_t *bytes, size_t size_B, struct encoding encoding)
{
    size_t count = size_B / encoding.unit_B;
    for (size_t i = 0; i < count; i++) {
        uint32_t code = read_unit(bytes + i * encoding.unit_B, encoding);
        uint32_t next = i + 1 < count ? read_unit(bytes + (i + 1) * encoding.unit_B, encoding) : 0;
        if (code >> 10 == 0xd800 >> 10 && next >> 10 == 0xdc00 >> 10) {
            code = 0x10000 + ((code & 0x3ff) << 10 | (next & 0x3ff));
            i++;
        }
        out = write_utf8(out, code);
    }
    return size_B % encoding.unit_B ? write_utf8(out, REPLACEMENT_CHARACTER) : out;
}

/* Up to the first zero. Files that were joined have marks in their middle. Returns the number of lines. */
static unsigned unify(char *text)
{
    static const struct {
        const char *found, *meant;
    } spellings[] = {{"\r\r\n", "\n"}, {"\r\n", "\n"}, {"\r", "\n"}, {"\xef\xbb\xbf", ""}, {"\xc2\xa0", " "}};
    unsigned line_count = 1;
    char *out = text;
    for (const char *in = text; *in;) {
        size_t i = *in == '\r' || (*in & 0x80) ? 0 : ARRAY_LEN(spellings);
        while (i < ARRAY_LEN(spellings) && strncmp(in, spellings[i].found, strlen(spellings[i].found)) != 0)
            i++;
        char next = *(i < ARRAY_LEN(spellings) ? spellings[i].meant : in);
        in += i < ARRAY_LEN(spellings) ? strlen(spellings[i].found) : 1;
        line_count += next == '\n';
        if (next)
            *out++ = next;
    }
    *out = '\0';
    return line_count;
}

char *text_decode(const void *bytes, size_t size_B, unsigned *bad_line)
{
    struct encoding encoding = detect_encoding(bytes, size_B);
    char *text = malloc(size_B + size_B / 2 + sizeof("\xef\xbf\xbd"));
    *bad_line = 0;
    if (!text)
        return NULL;
    char *end = encoding.unit_B == 1 ? mempcpy(text, bytes, size_B) : widen_to_utf8(text, bytes, size_B, encoding);
    while (end > text && (end[-1] == '\0' || end[-1] == '\x1a')) /* padding, and the end of a file in DOS */
        end--;
    *end = '\0';
    bool has_zero = strlen(text) < (size_t)(end - text);
    unsigned last_line = unify(text);
    if (!has_zero)
        return text;
    *bad_line = last_line;
    free(text);
    return NULL;
}

/* `bytes` has room for one more than `max_B`. */
static bool read_bytes(const char *path, char *bytes, size_t max_B, size_t *size_B)
{
    FILE *file = fopen(path, "rbe");
    struct stat status;
    bool is_too_large = file && fstat(fileno(file), &status) == 0 && (uint64_t)status.st_size > max_B;
    *size_B = is_too_large ? max_B + 1 : file ? fread(bytes, 1, max_B + 1, file) : 0;
    bool has_failed = !file || ferror(file);
    if (has_failed)
        log_line("cannot read '%s': %s", path, strerror(errno));
    else if (*size_B > max_B)
        log_line("'%s' is larger than %s", path, size_text(max_B).text);
    if (file)
        fclose(file);
    return !has_failed && *size_B <= max_B;
}

char *text_file_read(const char *path, size_t max_B)
{
    char *bytes = calloc(1, max_B + 1);
    size_t size_B;
    unsigned bad_line = 0;
    if (bytes && !read_bytes(path, bytes, max_B, &size_B)) {
        free(bytes);
        return NULL;
    }
    char *text = bytes ? text_decode(bytes, size_B, &bad_line) : NULL;
    if (bad_line)
        log_line("%s:%u: this is not text in UTF-8 or UTF-16; if the file is compressed, unpack it", path, bad_line);
    else if (!text)
        log_line("cannot read '%s': out of memory", path);
    free(bytes);
    return text;
}
