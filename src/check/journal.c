#include "check/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#define COUNT_DIGITS 20

static int open_locked(void)
{
    const char *path = secure_getenv(JOURNAL_VARIABLE);
    int fd = path ? open(path, O_RDWR | O_CLOEXEC) : -1;
    while (fd >= 0 && flock(fd, LOCK_EX) != 0 && errno == EINTR)
        continue;
    return fd;
}

/* A child that another thread forked meanwhile shares the lock, so closing alone might not release it. */
static void close_unlocked(int fd)
{
    flock(fd, LOCK_UN);
    close(fd);
}

off_t journal_append(const json_t *record)
{
    int fd = open_locked();
    if (fd < 0)
        return -1;
    char *json = json_dumps(record, JSON_COMPACT), *line = NULL;
    int length = json ? asprintf(&line, "%0*d %s\n", COUNT_DIGITS, 1, json) : -1;
    off_t position = lseek(fd, 0, SEEK_END);
    bool is_written = length > 0 && write(fd, line, (size_t)length) == length;
    /* Half a line would swallow the next record. */
    while (!is_written && ftruncate(fd, position) != 0 && errno == EINTR)
        continue;
    close_unlocked(fd);
    if (length >= 0)
        free(line);
    free(json);
    return is_written ? position : -1;
}

void journal_count_repeat(off_t position)
{
    int fd = open_locked();
    if (fd < 0)
        return;
    char digits[COUNT_DIGITS + 1] = "";
    if (pread(fd, digits, COUNT_DIGITS, position) == COUNT_DIGITS) {
        snprintf(digits, sizeof(digits), "%0*llu", COUNT_DIGITS, strtoull(digits, NULL, 10) + 1);
        while (pwrite(fd, digits, COUNT_DIGITS, position) < 0 && errno == EINTR)
            continue;
    }
    close_unlocked(fd);
}

off_t journal_read(const char *path, off_t position, journal_visitor *visit, void *context)
{
    FILE *file = fopen(path, "re");
    if (!file)
        return position;
    fseeko(file, position, SEEK_SET);
    char *line = NULL;
    size_t capacity = 0;
    for (ssize_t length; (length = getline(&line, &capacity, file)) > 0 && line[length - 1] == '\n';) {
        json_t *record = length > COUNT_DIGITS ? json_loads(line + COUNT_DIGITS, 0, NULL) : NULL;
        if (record)
            visit(context, record, strtoull(line, NULL, 10));
        json_decref(record);
        position += length;
    }
    free(line);
    fclose(file);
    return position;
}
