#include "cli/report/sources.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/text.h"
#include "cli/report/report.h"

#define CONTEXT_LINES 3
#define MAX_QUOTED_FRAMES 4
#define MAX_LINE_B 240
#define MAX_SOURCE_B (64 * MIB)
#define TAB_WIDTH 4

/* Shortens an absolute path to the nearest folder that has a .git. */
static bool climb_to_checkout(struct source_path *path)
{
    for (char *slash; (slash = strrchr(path->text, '/')); *slash = '\0') {
        char marker[PATH_MAX + 8];
        snprintf(marker, sizeof(marker), "%s/.git", path->text);
        if (access(marker, F_OK) == 0)
            return true;
    }
    return false;
}

void sources_init(struct sources *sources)
{
    *sources = (struct sources){.known = json_object()};
    if (!getcwd(sources->root.text, sizeof(sources->root.text)))
        sources->root.text[0] = '\0';
    struct source_path checkout = sources->root;
    sources->is_in_checkout = climb_to_checkout(&checkout);
    if (sources->is_in_checkout)
        sources->root = checkout;
}

void sources_finish(struct sources *sources)
{
    json_decref(sources->known);
}

/* Appends the parts of `more`, each after a slash. A ".." takes one away, if there is one. */
static void walk(struct source_path *path, const char *more)
{
    for (size_t length; *more; more += length + (more[length] == '/')) {
        length = strcspn(more, "/");
        size_t end = strlen(path->text);
        if (length == 2 && strncmp(more, "..", 2) == 0)
            *(end ? strrchr(path->text, '/') : path->text) = '\0';
        else if (length > 1 || (length == 1 && *more != '.'))
            snprintf(path->text + end, sizeof(path->text) - end, "/%.*s", (int)length, more);
    }
}

/* A name that is relative to no known folder was, as a rule, mapped to the root or compiled in a folder below it. */
static struct source_path absolute_path(const struct sources *sources, const json_t *frame)
{
    const char *file = json_text(frame, "file"), *directory = json_text(frame, "directory");
    struct source_path path = {""}, relative = {""};
    walk(&path, *file == '/' ? "" : *directory == '/' ? directory : sources->root.text);
    walk(&relative, file);
    walk(&path, *directory == '/' ? file : relative.text);
    return path;
}

static struct source_path within(const char *root, const char *path)
{
    struct source_path inner = {""};
    size_t length = strlen(root);
    if (length > 1 && strncmp(path, root, length) == 0 && path[length] == '/')
        snprintf(inner.text, sizeof(inner.text), "%s", path + length + 1);
    return inner;
}

struct source_path sources_repository_path(const struct sources *sources, const json_t *frame)
{
    if (!*json_text(frame, "path"))
        return within(sources->root.text, *json_text(frame, "file") ? absolute_path(sources, frame).text : "");
    struct source_path given = {""};
    walk(&given, json_text(frame, "path"));
    memmove(given.text, given.text + 1, strlen(given.text));
    return given;
}

static json_t *quote_line(const char *line)
{
    char text[MAX_LINE_B + TAB_WIDTH + 1];
    size_t length = 0;
    for (; *line && *line != '\r' && *line != '\n' && length < MAX_LINE_B; line++) {
        do
            text[length++] = *line == '\t' ? ' ' : *line;
        while (*line == '\t' && length % TAB_WIDTH);
    }
    text[length] = '\0';
    text_sanitize(text);
    return json_string(text);
}

/* Anything but a regular file might never end. */
static FILE *open_source(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && (uint64_t)status.st_size <= MAX_SOURCE_B
               ? fopen(path, "re")
               : NULL;
}

/* NULL where the file has no such line. */
static json_t *quote(const char *path, uint64_t wanted)
{
    static const char byte_order_mark[] = "\xef\xbb\xbf";
    FILE *file = open_source(path);
    if (!file)
        return NULL;
    uint64_t first = MAX(wanted, CONTEXT_LINES + 1) - CONTEXT_LINES, number = 0;
    json_t *lines = json_array();
    char *line = NULL;
    for (size_t capacity = 0; number < wanted + CONTEXT_LINES && getline(&line, &capacity, file) > 0;) {
        bool has_mark = strncmp(line, byte_order_mark, strlen(byte_order_mark)) == 0;
        if (++number >= first)
            json_array_append_new(lines, quote_line(line + (has_mark ? strlen(byte_order_mark) : 0)));
    }
    free(line);
    fclose(file);
    json_t *source = number >= wanted ? json_pack("{s:I, s:O}", "first_line", (json_int_t)first, "lines", lines) : NULL;
    json_decref(lines);
    return source;
}

static bool find_file(const struct sources *sources, const json_t *frame, struct source_path *real)
{
    /* The kernel knows better than walk() where ".." leads from a link. */
    char named[2 * PATH_MAX];
    snprintf(named, sizeof(named), "%s/%s", json_text(frame, "directory"), json_text(frame, "file"));
    struct source_path built = absolute_path(sources, frame);
    if ((*json_text(frame, "directory") == '/' && realpath(named, real->text)) || realpath(built.text, real->text))
        return true;
    /* CI may have built the program in a checkout elsewhere. A bare name is too often that of another file. */
    for (const char *tail = built.text; tail && tail != strrchr(built.text, '/'); tail = strchr(tail + 1, '/')) {
        snprintf(named, sizeof(named), "%s%s", sources->root.text, tail);
        if (*tail && sources->is_in_checkout && realpath(named, real->text))
            return true;
    }
    return false;
}

static json_t *look_up(const struct sources *sources, const json_t *frame)
{
    struct source_path real, root = sources->root;
    if (!find_file(sources, frame, &real))
        return json_object();
    struct source_path checkout = real;
    if (!sources->is_in_checkout && climb_to_checkout(&checkout))
        root = checkout;
    return json_pack("{s:o*, s:o*}", "path", json_clean_string(within(root.text, real.text).text), "source",
                     quote(real.text, json_number(frame, "line")));
}

void sources_annotate(struct sources *sources, json_t *origin)
{
    size_t quoted_count = 0;
    FOR_EACH_ELEMENT (frame, json_object_get(origin, "stack")) {
        if (!json_number(frame, "line") || !*json_text(frame, "file"))
            continue;
        char key[2 * PATH_MAX];
        snprintf(key, sizeof(key), "%" PRIu64 " %s %s", json_number(frame, "line"), json_text(frame, "directory"),
                 json_text(frame, "file"));
        if (!json_object_get(sources->known, key))
            json_object_set_new(sources->known, key, look_up(sources, frame));
        json_t *known = json_object_get(sources->known, key);
        json_object_update(frame, known);
        /* Libraries outside the repository must not use up the lines. */
        bool is_wanted = json_object_get(known, "path") || !quoted_count;
        if (json_object_get(known, "source") && (!is_wanted || quoted_count++ >= MAX_QUOTED_FRAMES))
            json_object_del(frame, "source");
    }
}
